/** The fields of the TCON that a panel's description settles. `setup` writes them, and `--asked` compares them. */
import type { Field } from '../core/registers.ts';
import { TCON } from '../tcon/registers.ts';
import type { AskedPanel, PanelBus } from './statement.ts';

const { TCON0_IO_POL: POLARITY, TCON0_LVDS_IF: LVDS, TCON0_HV_IF: HV, TCON0_CTL: CONTROL } = TCON;

/** The registers that hold the settings of each bus. */
export const BUS_REGISTERS = [
  HV,
  TCON.TCON0_CPU_IF,
  TCON.TCON0_TTL0,
  TCON.TCON0_TTL1,
  TCON.TCON0_TTL2,
  TCON.TCON0_TTL3,
  TCON.TCON0_TTL4,
];
const BUS_FIELDS = new Map(BUS_REGISTERS.flatMap(({ fields }) => fields.map((field) => [field.name, field])));
const INTERFACES: Readonly<Partial<Record<PanelBus, number>>> = { i80: 1, TTL: 2 };

export const busField = (name: string): Field => BUS_FIELDS.get(name) as Field;

export interface Setting {
  readonly field: Field;
  readonly value: number;
  /** What a value of the field means, in words. */
  readonly say: (value: number) => string;
}

function setting(field: Field, value: number | boolean | undefined, ...meanings: string[]): Setting[] {
  const say = (code: number): string => meanings[code] ?? `${field.name} = ${field.values?.[code] ?? code}`;
  return value === undefined ? [] : [{ field, value: Number(value), say }];
}

export function polaritySettings(panel: AskedPanel): Setting[] {
  const phases = [0, 120, 240].map((degrees, code) => `clock phase ${code} (${degrees} degrees)`);
  const edges = ['rising', 'falling'].map((edge) => `data driven on the ${edge} edge of the clock`);
  return [
    ...setting(POLARITY.DCLK_SEL, panel.clockPhase, ...phases),
    ...setting(POLARITY.IO3_INV, panel.deLow, 'DE active high', 'DE active low'),
    ...setting(POLARITY.IO2_INV, panel.drivesOnFallingEdge, ...edges),
    ...setting(POLARITY.DATA_INV, panel.invertedData, 'no data pin inverted'),
  ];
}

export function lvdsSettings(panel: AskedPanel): Setting[] {
  // With 18 bits there is only one mapping.
  const jeida = panel.lvds18Bit ? undefined : panel.jeida;
  return [
    ...setting(LVDS.TCON0_LVDS_DUAL, panel.dualLink, 'one LVDS link', 'two LVDS links'),
    ...setting(LVDS.TCON0_LVDS_MODE, jeida, 'the NS (VESA) mapping', 'the JEIDA mapping'),
    ...setting(LVDS.TCON0_LVDS_BITWIDTH, panel.lvds18Bit, '24 bits on LVDS', '18 bits on LVDS'),
  ];
}

export function pairSettings({ crossedPairs }: AskedPanel): Setting[] {
  const say = (value: number): string => (value ? 'crossed pairs' : 'straight pairs');
  const field = TCON.LVDS_ANA1.LINK0_CROSS;
  return crossedPairs === undefined ? [] : [{ field, value: crossedPairs ? 0x1f : 0, say }];
}

export function busSettings({ bus, busFields = {}, swapsRedBlue }: AskedPanel): Setting[] {
  const isSerial = bus === 'serial RGB' || bus === 'CCIR656';
  const code = bus && (INTERFACES[bus] ?? 0);
  return [
    ...setting(CONTROL.TCON0_IF, code, 'an HV bus', 'an i80 bus', 'a TTL bus'),
    ...setting(CONTROL.TCON0_RB_SWAP, swapsRedBlue, 'red and blue in order', 'red and blue swapped'),
    ...setting(HV.HV_MODE, code === 0 ? isSerial : undefined, 'a parallel bus', 'a serial bus'),
    ...setting(HV.SERIAL_MODE, isSerial ? bus === 'CCIR656' : undefined, 'serial RGB', 'CCIR656'),
    ...Object.entries(busFields).flatMap(([name, value]) => setting(busField(name), value)),
  ];
}
