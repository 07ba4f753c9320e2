/** Works out the writes that bring a display up from any earlier state. */
import { CCU } from '../ccu/registers.ts';
import { DRAM_BASE } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { hex } from '../core/text.ts';
import { DEBE } from '../debe/registers.ts';
import { nameOfMode, type DisplayMode } from '../core/mode.ts';
import { rgbToYcbcr } from '../pixel/matrix.ts';
import { CHANNELS, TCON } from '../tcon/registers.ts';
import { withoutRepeats, type AskedMode, type OutputKind, type Statement } from '../check/asked/statement.ts';
import { planClock, type ClockPlan } from './clocks.ts';
import { fieldLines, programComposite, programDither, programHdmi, programLvds, programVga } from './encoders.ts';
import { Program, type Step } from './program.ts';

export interface SetupOptions {
  /** By default what the mode names; else HDMI for a mode by name, and a parallel panel for a timing. */
  readonly output?: OutputKind;
  readonly screen?: number;
  /** The CPU's address of the XRGB8888 frame buffer. */
  readonly address?: number;
}

export interface Setup {
  readonly summary: readonly string[];
  readonly steps: readonly Step[];
}

export const DEFAULT_FRAME_BUFFER = 0x7e00_0000;
const FASTEST_TMDS_KHZ = 165_000;
const SLOWEST_TMDS_KHZ = 25_000;

/** The TCON's timings for composite video, by the lines of a frame, as U-Boot has them. */
const TELEVISION: Readonly<Partial<Record<number, DisplayMode>>> = {
  480: {
    clockKHz: 13_500,
    hdisplay: 720,
    hsyncStart: 740,
    hsyncEnd: 742,
    htotal: 858,
    vdisplay: 480,
    vsyncStart: 488,
    vsyncEnd: 492,
    vtotal: 525,
    interlaced: true,
  },
  576: {
    clockKHz: 13_500,
    hdisplay: 720,
    hsyncStart: 725,
    hsyncEnd: 727,
    htotal: 864,
    vdisplay: 576,
    vsyncStart: 580,
    vsyncEnd: 584,
    vtotal: 625,
    interlaced: true,
  },
};

interface Job {
  readonly program: Program;
  readonly asked: AskedMode;
  readonly output: OutputKind;
  readonly screen: number;
  readonly channel: number;
  /** As the TCON scans it. */
  readonly timing: DisplayMode;
  readonly clock: ClockPlan;
  /** The encoder takes two clocks for each pixel. */
  readonly isHalved: boolean;
}

function timingFor({ timing, isByName }: AskedMode, output: OutputKind): DisplayMode {
  const own = withoutRepeats(timing);
  if (output !== 'composite') return own;
  const standard = TELEVISION[own.vdisplay];
  const isStandard =
    own.hdisplay === 720 &&
    (isByName || (own.interlaced && own.htotal === standard?.htotal && own.vtotal === standard.vtotal));
  if (standard && isStandard) return isByName ? standard : { ...own, clockKHz: standard.clockKHz };
  throw new InputError(`composite video cannot carry ${nameOfMode(own)}; expected pal, ntsc, pal-m or pal-nc`);
}

function clockFor(kHz: number, output: OutputKind, { panel }: AskedMode): ClockPlan {
  if (output === 'lvds') return planClock(kHz, 7, 7);
  if (output === 'lcd')
    return planClock(kHz, kHz > 100_000 && !((panel?.ioPolarity ?? 0) & TCON.TCON0_IO_POL.DCLK_SEL.mask) ? 4 : 6, 127);
  if ((output === 'hdmi' || output === 'dvi') && (kHz < SLOWEST_TMDS_KHZ || kHz > FASTEST_TMDS_KHZ)) {
    throw new InputError(`HDMI carries ${SLOWEST_TMDS_KHZ} to ${FASTEST_TMDS_KHZ} kHz, not ${kHz}`);
  }
  return planClock(kHz, 1, 15);
}

/** Of the modes that a statement has, it takes the first for the output and the screen chosen. */
export function setupFor(statement: Statement, options: SetupOptions = {}): Setup {
  const modes = statement.kind === 'modes' ? statement.modes : statement.screens.flatMap(({ mode }) => mode ?? []);
  const family = (kind?: OutputKind): string | undefined => (kind === 'lvds' ? 'lcd' : kind === 'dvi' ? 'hdmi' : kind);
  const fit = ({ output, screen }: AskedMode): number =>
    2 * Number(options.output !== undefined && family(output) === family(options.output)) +
    Number(options.screen !== undefined && screen === options.screen);
  const [mode] = modes.toSorted((a, b) => fit(b) - fit(a));
  if (!mode) throw new InputError('the DRM state has no active CRTC, and so no mode');
  return planSetup(mode, options);
}

function planSetup(asked: AskedMode, options: SetupOptions): Setup {
  const { output = asked.output ?? (asked.isByName ? 'hdmi' : 'lcd'), screen = asked.screen ?? 0 } = options;
  const { address = DEFAULT_FRAME_BUFFER } = options;
  const timing = timingFor(asked, output);
  const bytes = 4 * timing.hdisplay * timing.vdisplay;
  if (address < DRAM_BASE || address + bytes > 3 * DRAM_BASE || address % 4 !== 0) {
    throw new InputError(
      `a frame buffer cannot be at ${hex(address)}; expected a multiple of 4 in DRAM, from ${hex(DRAM_BASE)}`,
    );
  }
  const isHdmi = output === 'hdmi' || output === 'dvi';
  const isHalved = output === 'composite' || (isHdmi && timing !== asked.timing);
  const clock = clockFor(timing.clockKHz * (isHalved ? 2 : 1), output, asked);
  const [program, channel] = [new Program(), output === 'lcd' || output === 'lvds' ? 0 : 1];
  const job = { program, asked, output, screen, channel, timing, clock, isHalved };

  programClocks(job);
  programBackEnd(job, address - DRAM_BASE);
  programTcon(job);
  if (output === 'lvds') programLvds(program, `TCON${screen}`, asked.panel ?? {});
  if (isHdmi) programHdmi(program, asked.timing, clock, isHalved ? 2 : 1, output === 'dvi');
  if (output === 'vga') programVga(program);
  if (output === 'composite') programComposite(program, timing.vdisplay === 576, asked.colourSystem);
  program.heading('Start');
  program.write(`TCON${screen}`, TCON.GCTL, { TCON_EN: 1, IO_MAP_SEL: channel });

  const mhz = Number((clock.kHz / (isHalved ? 2000 : 1000)).toFixed(3));
  const summary = [
    `${nameOfMode(timing)} on ${output}, from TCON${screen} at ${mhz} MHz. The frame buffer is XRGB8888 at ${hex(address)}.`,
    "Pins, backlight and panel power are the board's, and are not set here.",
  ];
  return { summary, steps: program.steps };
}

function programClocks({ program, output, screen, channel, clock, isHalved }: Job): void {
  const { AHB_GATING1: AHB, DRAM_CLK } = CCU;
  const own = <Each>(first: Each, second: Each): Each => (screen ? second : first);
  const isHdmi = output === 'hdmi' || output === 'dvi';
  const [tconClock, source] = [own(CCU.LCD0_CH0_CLK, CCU.LCD1_CH0_CLK), clock.doubled ? 2 : 0];
  const engines = [own(CCU.BE0_CLK, CCU.BE1_CLK), own(CCU.FE0_CLK, CCU.FE1_CLK)];
  // Only TCON0 has the register that routes TCON1 to an encoder.
  const needsTcon0 = screen === 1 && channel === 1;

  program.heading('Clocks: PLL3 makes the pixel clock, and PLL7 runs the display engine at 297 MHz');
  for (const register of [tconClock, ...engines]) program.write('CCU', register, 0);
  program.write('CCU', CCU.PLL3_CFG, { ENABLE: 1, MODE_SEL: 1, FACTOR_M: clock.factor });
  program.write('CCU', CCU.PLL7_CFG, { ENABLE: 1, MODE_SEL: 1, FACTOR_M: 99 });
  const encoder = isHdmi ? [AHB.HDMI] : channel === 1 ? [AHB.TVE0] : [];
  program.set(
    'CCU',
    ...own([AHB.LCD0, AHB.BE0, AHB.FE0], [AHB.LCD1, AHB.BE1, AHB.FE1]),
    ...encoder,
    ...(needsTcon0 ? [AHB.LCD0] : []),
  );
  program.set('CCU', ...own([DRAM_CLK.BE0, DRAM_CLK.FE0], [DRAM_CLK.BE1, DRAM_CLK.FE1]));
  for (const register of engines) program.write('CCU', register, { SCLK_GATING: 1, RST: 1, CLK_SRC_SEL: 1 });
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

function programBackEnd({ program, screen, output, timing }: Job, address: number): void {
  const [name, { hdisplay: width, vdisplay: height }] = [`DEBE${screen}`, timing];
  const interlaced = Number(timing.interlaced === true);
  program.heading('Back end: one layer. Most registers have no reset value; all load by themselves in every field');
  program.clear(name, DEBE.MODCTL, 0x200);
  program.write(name, DEBE.MODCTL, { DEBE_EN: 1 });
  program.write(name, DEBE.DISSIZE, { DIS_WIDTH: width - 1, DIS_HEIGHT: height - 1 });
  program.write(name, DEBE.LAYSIZE, { LAY_WIDTH: width - 1, LAY_HEIGHT: height - 1 });
  program.write(name, DEBE.LAYLINEWIDTH, 32 * width);
  program.write(name, DEBE.LAYFB_L32ADD, address << 3);
  program.write(name, DEBE.LAYFB_H4ADD, { LAY0FB_H4ADD: address >>> 29 });
  program.write(name, DEBE.ATTCTL1, { LAY_FBFMT: 9 });
  if (output === 'composite') programYcbcr(program, name);
  const scan = { ITLMOD_EN: interlaced, DEFLK_EN: interlaced };
  program.write(name, DEBE.MODCTL, { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1, OUT_SEL: screen, ...scan });
}

function programYcbcr(program: Program, name: string): void {
  const { rows, shift } = rgbToYcbcr('BT.601');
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

function programTcon({ program, asked, output, screen, channel, timing, clock }: Job): void {
  const { hdisplay, hsyncStart, hsyncEnd, htotal, vtotal } = timing;
  const [name, fields, lines] = [`TCON${screen}`, CHANNELS[channel], fieldLines(timing)];
  const [width, height, interlaced] = [hdisplay - 1, lines.picture - 1, Number(timing.interlaced === true)];
  program.heading(`TCON, channel ${channel}`);
  if (channel === 0) {
    program.write(name, TCON.TCON0_DCLK, { TCON0_DCLK_EN: 15, TCON0_DCLK_DIV: clock.divider });
    program.write(name, TCON.TCON0_BASIC0, { TCON0_X: width, TCON0_Y: height });
  } else {
    program.write(name, TCON.TCON1_BASIC0, { TCON1_XI: width, TCON1_YI: height });
    program.write(name, TCON.TCON1_BASIC1, { LS_XO: width, LS_YO: height });
    program.write(name, TCON.TCON1_BASIC2, { TCON1_XO: width, TCON1_YO: height });
    program.write(
      'TCON0',
      TCON.MUX,
      output === 'hdmi' || output === 'dvi' ? { HDMI_SRC: screen } : { TVE0_SRC: screen },
    );
  }
  program.write(name, fields.line, { HT: htotal - 1, HBP: htotal - hsyncStart - 1 });
  program.write(name, fields.field, { VT: interlaced ? vtotal : 2 * vtotal, VBP: lines.back - 1 });
  program.write(name, fields.sync, { HSPW: hsyncEnd - hsyncStart - 1, VSPW: lines.sync - 1 });

  const { panel = {} } = asked;
  const isHigh = (named?: boolean): number => Number((named ?? false) !== (asked.isUBoot === true && channel === 0));
  const polarity = { IO1_INV: isHigh(timing.hsyncHigh), IO0_INV: isHigh(timing.vsyncHigh) };
  program.write(name, fields.polarity, (channel === 0 ? panel.ioPolarity : undefined) ?? polarity);
  const floating = { IO3_OUTPUT_TRI_EN: 1, IO2_OUTPUT_TRI_EN: 1, DATA_OUTPUT_TRI_EN: 0xffffff };
  if (channel === 0 || output === 'vga') program.write(name, fields.tristate, channel === 0 ? 0 : floating);
  if (channel === 0 && panel.depth && panel.depth !== 24) programDither(program, name, panel.depth);

  const control = { INTERLACE_EN: interlaced, START_DELAY: Math.max(1, Math.min(30, lines.blank - 2)) };
  if (channel === 0) program.write(name, TCON.TCON0_CTL, { TCON0_EN: 1, ...control });
  else program.write(name, TCON.TCON1_CTL, { TCON1_EN: 1, ...control });
}
