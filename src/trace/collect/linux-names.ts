/** Works out bits of the CCU and the pin controller from what Linux says of its clocks and pins. */
import { CCU } from '../../ccu/registers.ts';
import { insertField, type Field } from '../../core/registers.ts';
import { PIO } from '../../pio/registers.ts';
import { findEntry } from '../../soc/catalogue.ts';
import type { Action } from '../events.ts';

interface ClockFields {
  readonly gate: Field;
  readonly select?: Field;
  /** The parents, at the codes that Linux writes for them. */
  readonly parents?: readonly string[];
  readonly divider?: Field;
}

const ENGINE = ['pll-video0', 'pll-video1', 'pll-ddr-other'];
const DISPLAY = ['pll-video0', 'pll-video1', 'pll-video0-2x', 'pll-video1-2x'];
const SENSOR = ['osc24M', 'pll-video0', 'pll-video1', '', '', 'pll-video0-2x', 'pll-video1-2x'];

type ModuleClock = Record<'SCLK_GATING' | 'CLK_SRC_SEL', Field> & { readonly CLK_DIV_RATIO_M?: Field };

function module({ SCLK_GATING, CLK_SRC_SEL, CLK_DIV_RATIO_M }: ModuleClock, parents: string[]): ClockFields {
  return { gate: SCLK_GATING, select: CLK_SRC_SEL, parents, divider: CLK_DIV_RATIO_M };
}

function channel1(tcon: string, fields: typeof CCU.LCD0_CH1_CLK): Record<string, ClockFields> {
  const { SCLK2_GATING, SCLK2_SRC_SEL, CLK_DIV_RATIO_M, SCLK1_GATING, SCLK1_SRC_SEL } = fields;
  return {
    [`${tcon}-ch1-sclk2`]: { gate: SCLK2_GATING, select: SCLK2_SRC_SEL, parents: DISPLAY, divider: CLK_DIV_RATIO_M },
    [`${tcon}-ch1-sclk1`]: { gate: SCLK1_GATING, divider: SCLK1_SRC_SEL },
  };
}

function gates(bus: string, fields: readonly Field[]): Record<string, ClockFields> {
  const nameOf = ({ name }: Field): string => (name === 'HDMI' ? 'hdmi0' : name.replace(/^(?=[BF]E)/, 'de-'));
  return Object.fromEntries(fields.map((gate) => [`${bus}-${nameOf(gate).toLowerCase()}`, { gate }]));
}

/** By their names in `drivers/clk/sunxi-ng/ccu-sun4i-a10.c`. */
export const LINUX_CLOCKS: Readonly<Record<string, ClockFields>> = {
  'pll-video0': { gate: CCU.PLL3_CFG.ENABLE },
  'pll-video1': { gate: CCU.PLL7_CFG.ENABLE },
  ...gates('ahb', CCU.AHB_GATING1.fields),
  ...gates('dram', CCU.DRAM_CLK.fields),
  'de-be0': module(CCU.BE0_CLK, ENGINE),
  'de-be1': module(CCU.BE1_CLK, ENGINE),
  'de-fe0': module(CCU.FE0_CLK, ENGINE),
  'de-fe1': module(CCU.FE1_CLK, ENGINE),
  'de-mp': module(CCU.MP_CLK, ENGINE),
  'tcon0-ch0-sclk': module(CCU.LCD0_CH0_CLK, DISPLAY),
  'tcon1-ch0-sclk': module(CCU.LCD1_CH0_CLK, DISPLAY),
  ...channel1('tcon0', CCU.LCD0_CH1_CLK),
  ...channel1('tcon1', CCU.LCD1_CH1_CLK),
  'csi-sclk': module(CCU.CSI_SCLK, ['pll-video0', 'pll-ve', 'pll-ddr-other', 'pll-periph']),
  csi0: module(CCU.CSI0_CLK, SENSOR),
  csi1: module(CCU.CSI1_CLK, SENSOR),
  hdmi: module(CCU.HDMI_CLK, DISPLAY),
};

const VIDEO_PLLS = [CCU.PLL3_CFG, CCU.PLL7_CFG];
const FRACTIONAL_HZ = [270e6, 297e6];
const PLL_STEP_HZ = 3e6;

export interface LinuxClock {
  readonly name: string;
  readonly hz: number;
  readonly parent: string;
  readonly parentHz: number;
  /** Kernels before 5.14 say only whether a driver uses a clock. */
  readonly isOn?: boolean;
}

/** A value that is not one of the field's leaves it unknown. */
function known(block: string, field: Field | undefined, value: number): Action[] {
  if (!field || !Number.isInteger(value) || value < 0 || value >= 2 ** field.width) return [];
  const address = (findEntry(block)?.base ?? 0) + field.register.offset;
  return [{ kind: 'stateBits', address, value: insertField(field, 0, value), mask: field.mask }];
}

function pllState({ MODE_SEL, FRAC_SET, FACTOR_M }: typeof CCU.PLL3_CFG, hz: number): Action[] {
  const fraction = FRACTIONAL_HZ.indexOf(hz);
  // Either mode makes these two rates. Linux prefers the fractional one.
  const rate = fraction >= 0 ? known('CCU', FRAC_SET, fraction) : known('CCU', FACTOR_M, hz / PLL_STEP_HZ);
  return rate.length > 0 ? [...rate, ...known('CCU', MODE_SEL, Number(fraction < 0))] : [];
}

export function clockState({ name, hz, parent, parentHz, isOn }: LinuxClock): Action[] {
  if (!Object.hasOwn(LINUX_CLOCKS, name)) return [];
  const { gate, select, parents = [], divider } = LINUX_CLOCKS[name];
  const pll = VIDEO_PLLS.find(({ ENABLE }) => ENABLE === gate);
  const rate = pll ? pllState(pll, hz) : [];
  // One known bit would make the model trust the rest of a PLL's register.
  if (pll && rate.length === 0) return [];
  return [
    ...rate,
    ...known('CCU', gate, Number(isOn)),
    ...known('CCU', select, parents.indexOf(parent === 'hosc' ? 'osc24M' : parent)),
    ...known('CCU', divider, Math.round(parentHz / hz) - 1),
  ];
}

export function pinState(pin: string, pinFunction: string): Action[] {
  const select = Object.values(PIO)
    .flatMap(({ fields }) => fields)
    .find(({ name }) => name === `${pin}_SELECT`);
  const [code] = Object.entries(select?.values ?? {}).find(([, name]) => name === pinFunction) ?? [];
  return known('PIO', select, Number(code));
}
