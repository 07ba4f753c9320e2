/** Works out the writes that bring a display up from any earlier state. */
import { CCU } from '../ccu/registers.ts';
import { DRAM_BASE } from '../core/dram.ts';
import { nameOfMode } from '../core/mode.ts';
import { hex } from '../core/text.ts';
import { DEBE } from '../debe/registers.ts';
import { chooseMode } from '../description/choose.ts';
import { isHdmiOutput, isTvOutput, type AskedMode, type Statement } from '../description/statement.ts';
import { rgbToYcbcr, type ColourStandard } from '../pixel/matrix.ts';
import { TCON } from '../tcon/registers.ts';
import type { ClockPlan } from './clocks.ts';
import { programHdmi } from './hdmi.ts';
import { describeLayers, planLayers, type LayerOptions, type Layers } from './layer-plan.ts';
import { programLayers } from './layers.ts';
import { planOutput, type OutputPlan, type PlanOptions } from './plan.ts';
import { Program, type Step } from './program.ts';
import { programPins, programTcon } from './tcon.ts';
import { programTelevision, programVga } from './television.ts';

/** By default the output is what the mode names; else HDMI for a mode by name, and a parallel panel for a timing. */
export interface SetupOptions extends PlanOptions, LayerOptions {
  /** The CPU's address of the XRGB8888 frame buffer. */
  readonly address?: number;
}

export interface Setup {
  readonly plan: OutputPlan;
  readonly summary: readonly string[];
  readonly steps: readonly Step[];
}

export const DEFAULT_FRAME_BUFFER = 0x7e00_0000;
/** In the fields that choose a clock's source. Two more doubles the rate, which PLL6 always is. */
const SOURCE_CODES = { PLL3: 0, PLL7: 1, PLL6: 1 };

/** Of the modes that a statement has, it takes the first for the output and the screen chosen. */
export function setupFor(statement: Statement, options: SetupOptions = {}): Setup {
  return setupOfMode(chooseMode(statement, options), options);
}

export function setupOfMode(mode: AskedMode, options: SetupOptions = {}): Setup {
  const [program, plan] = [new Program(), planOutput(mode, options)];
  const { asked, output, screen, channel, timing } = plan;
  const { address = DEFAULT_FRAME_BUFFER } = options;
  const layers = planLayers({ width: timing.hdisplay, height: timing.vdisplay }, address, options);

  programClocks(program, plan);
  programPins(program, plan);
  programBackEnd(program, plan, address - DRAM_BASE, layers);
  programTcon(program, plan);
  if (isHdmiOutput(output)) programHdmi(program, plan);
  if (output === 'vga') programVga(program, plan);
  if (isTvOutput(output)) programTelevision(program, plan);
  program.heading('Start');
  const TCON_GAMMA_EN = Number(channel === 0 && asked.panel?.gamma !== undefined);
  program.write(`TCON${screen}`, TCON.GCTL, { TCON_EN: 1, TCON_GAMMA_EN, IO_MAP_SEL: channel });
  return { plan, summary: summaryOf(plan, address, layers), steps: program.steps };
}

function summaryOf(
  { asked, output, screen, timing, clock, isHalved }: OutputPlan,
  address: number,
  layers: Layers,
): string[] {
  const mhz = Number((clock.kHz / (isHalved ? 2000 : 1000)).toFixed(3));
  const { byName, pins, panel } = asked;
  const lines = [
    `${nameOfMode(timing)} on ${output}, from TCON${screen} at ${mhz} MHz. The frame buffer is XRGB8888 at ${hex(address)}.`,
    ...describeLayers(layers),
    byName?.formula && `No standard lists this mode, so its timing was made up by ${byName.formula}.`,
    byName &&
      asked.timing !== byName.timings[0] &&
      'The blanking is reduced, as this output cannot carry the normal timing.',
    clock.pll === 'PLL6' &&
      `PLL6 is set to ${12 * clock.factor} MHz. SATA, the SD cards and the memory bus may run from it, and change with it.`,
    output === 'lcd' && panel?.bus === 'i80' && "The i80 panel's own start-up commands are not sent here.",
    `${pins?.functions.size ? 'Backlight' : 'Pins, backlight'} and panel power are the board's, and are not set here.`,
  ];
  return lines.filter((line) => typeof line === 'string');
}

function programPll(program: Program, { pll, factor }: Pick<ClockPlan, 'pll' | 'factor'>): void {
  if (pll !== 'PLL6') return program.write('CCU', CCU[`${pll}_CFG`], { ENABLE: 1, MODE_SEL: 1, FACTOR_M: factor });
  const { ENABLE, BYPASS_EN, FACTOR_N, FACTOR_K } = CCU.PLL6_CFG;
  const k = factor > 31 ? 2 : 1;
  program.update('CCU', [
    { field: FACTOR_N, value: factor / k },
    { field: FACTOR_K, value: k - 1 },
    { field: BYPASS_EN, value: 0 },
    { field: ENABLE, value: 1 },
  ]);
}

function programClocks(program: Program, { output, screen, channel, clock, isHalved }: OutputPlan): void {
  const { AHB_GATING1: AHB, DRAM_CLK } = CCU;
  const own = <Each>(first: Each, second: Each): Each => (screen ? second : first);
  const isHdmi = isHdmiOutput(output);
  const [tconClock, source] = [
    own(CCU.LCD0_CH0_CLK, CCU.LCD1_CH0_CLK),
    SOURCE_CODES[clock.pll] + (clock.doubled ? 2 : 0),
  ];
  const engines = [own(CCU.BE0_CLK, CCU.BE1_CLK), own(CCU.FE0_CLK, CCU.FE1_CLK)];
  // Only TCON0 has the register that routes TCON1 to an encoder.
  const needsTcon0 = screen === 1 && channel === 1;

  const enginePll = clock.pll === 'PLL7' ? 'PLL3' : 'PLL7';
  program.heading(`Clocks: ${clock.pll} makes the pixel clock, and ${enginePll} runs the display engine at 297 MHz`);
  for (const register of [tconClock, ...engines]) program.write('CCU', register, 0);
  programPll(program, clock);
  programPll(program, { pll: enginePll, factor: 99 });
  const encoder = isHdmi ? [AHB.HDMI] : channel === 1 ? [AHB.TVE0] : [];
  program.set(
    'CCU',
    ...own([AHB.LCD0, AHB.BE0, AHB.FE0], [AHB.LCD1, AHB.BE1, AHB.FE1]),
    ...encoder,
    ...(needsTcon0 ? [AHB.LCD0] : []),
  );
  program.set('CCU', ...own([DRAM_CLK.BE0, DRAM_CLK.FE0], [DRAM_CLK.BE1, DRAM_CLK.FE1]));
  for (const register of engines)
    program.write('CCU', register, { SCLK_GATING: 1, RST: 1, CLK_SRC_SEL: SOURCE_CODES[enginePll] });
  program.write('CCU', tconClock, { SCLK_GATING: 1 - channel, RST: 1, CLK_SRC_SEL: channel ? 0 : source });
  if (needsTcon0) program.set('CCU', CCU.LCD0_CH0_CLK.RST);
  if (output === 'lvds') program.write('CCU', CCU.LVDS_CLK, { LVDS_RST: 1 });
  if (isHdmi) program.write('CCU', CCU.HDMI_CLK, { SCLK_GATING: 1 });
  if (channel === 0) return;
  program.write('CCU', own(CCU.LCD0_CH1_CLK, CCU.LCD1_CH1_CLK), {
    SCLK2_GATING: 1,
    SCLK2_SRC_SEL: source,
    SCLK1_GATING: 1,
    SCLK1_SRC_SEL: Number(isHalved),
    CLK_DIV_RATIO_M: clock.divider - 1,
  });
}

function programBackEnd(program: Program, plan: OutputPlan, address: number, layers: Layers): void {
  const { screen, output, timing } = plan;
  const [name, { hdisplay: width, vdisplay: height }] = [`DEBE${screen}`, timing];
  const interlaced = Number(timing.interlaced === true);
  program.heading('Back end. Most registers have no reset value; all load by themselves in every field');
  program.clear(name, DEBE.MODCTL, 0x200);
  program.write(name, DEBE.MODCTL, { DEBE_EN: 1 });
  program.write(name, DEBE.DISSIZE, { DIS_WIDTH: width - 1, DIS_HEIGHT: height - 1 });
  program.write(name, DEBE.LAYSIZE, { LAY_WIDTH: width - 1, LAY_HEIGHT: height - 1 });
  program.write(name, DEBE.LAYLINEWIDTH, 32 * width);
  program.write(name, DEBE.LAYFB_L32ADD, address << 3);
  program.write(name, DEBE.LAYFB_H4ADD, { LAY0FB_H4ADD: address >>> 29 });
  program.write(name, DEBE.ATTCTL1, { LAY_FBFMT: 9 });
  if (isTvOutput(output)) programYcbcr(program, name, height > 576 ? 'BT.709' : 'BT.601');
  const enables = programLayers(program, screen, layers);
  const scan = { ITLMOD_EN: interlaced, DEFLK_EN: interlaced };
  program.write(name, DEBE.MODCTL, { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1, OUT_SEL: screen, ...scan, ...enables });
}

function programYcbcr(program: Program, name: string, standard: ColourStandard): void {
  const { rows, shift } = rgbToYcbcr(standard);
  const registers = [
    [DEBE.OCRCOEF, DEBE.OCRCONS],
    [DEBE.OCGCOEF, DEBE.OCGCONS],
    [DEBE.OCBCOEF, DEBE.OCBCONS],
  ];
  registers.forEach(([weights, constant], row) => {
    for (let column = 0; column < 3; column++) {
      program.write(name, weights, Math.round(rows[row][column] / 2 ** (shift - 10)) & weights.fields[0].mask, column);
    }
    program.write(name, constant, rows[row][3] >> (shift - 4));
  });
  program.write(name, DEBE.OCCTL, { OC_EN: 1 });
}
