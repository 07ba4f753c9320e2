/** The steps for the TV encoder. The magic numbers are those of U-Boot and the vendor driver. */
import { fieldRateHz, type DisplayMode } from '../core/mode.ts';
import { isStandardRaster } from '../core/standard-modes.ts';
import { TVE } from '../tve/registers.ts';
import type { OutputPlan } from './plan.ts';
import type { Program } from './program.ts';

/** For 525 lines, then 625. */
const COMPOSITE = [
  [TVE.FILTERS, 0x120, 0x120],
  [TVE.PORCH, 0x00760020, 0x008a0018],
  [TVE.LINES, 0x0016020d, 0x00160271],
  [TVE.LEVEL, 0x00f0011a, 0x00fc00fc],
  [TVE.DAC1, 0x18181818, 0x18181818],
  [TVE.BURST_LEVEL, 0x004f, 0x2828],
  [TVE.SYNC_WIDTHS, 0x0016447e, 0x0016447e],
  [TVE.CHROMA_GAIN, 0xa0a0, 0xe0e0],
  [TVE.SYNC_LEVEL, 0x001000f0, 0x001000fc],
  [TVE.ACTIVE, 0x5a0, 0x5a0],
  [TVE.CHROMA, 2, 2],
  [TVE.COMPONENT, 0x101, 0x101],
  [TVE.RESYNC, 0x000e000c, 0x800d000c],
  [TVE.SLAVE, 0, 0],
] as const;
const SUBCARRIERS = { ntsc: 0x21f07c1f, pal: 0x2a098acb, 'pal-m': 0x21e6efe3, 'pal-nc': 0x21f69446 };

/** The code of the signal on each DAC, unless the board says otherwise; 7 is none. */
const USUAL_DACS = { composite: [7, 7, 7, 0], svideo: [7, 1, 2, 7], ypbpr: [4, 5, 6, 7], vga: [4, 5, 6, 7] };
const NO_SIGNAL = 7;

const HD_REGISTERS = [TVE.CFG0, TVE.PORCH, TVE.HD_VSYNC, TVE.LINES, TVE.SYNC_WIDTHS, TVE.ACTIVE, TVE.RESYNC, TVE.LEVEL];
const HD: Readonly<Partial<Record<string, readonly number[]>>> = {
  '720p60': [0x4000a, 0x1040046, 0x5000046, 0x1902ee, 0xdc280228, 0x500, 0xc0008, 0xfc00fc],
  '720p50': [0x4000a, 0x1040190, 0x5000190, 0x1902ee, 0xdc280228, 0x500, 0xe000c, 0xfc00fc],
  '1080i60': [0x4000c, 0xc0002c, 0x370002c, 0x140465, 0x582c442c, 0x780, 0xe0008, 0xfc00fc],
  '1080i50': [0x4000c, 0xc001e4, 0x3700108, 0x140465, 0x582c442c, 0x780, 0xe0008, 0xfc00fc],
  '1080p60': [0x4000e, 0xc0002c, 0x7bc002c, 0x290465, 0x582c022c, 0x780, 0xe000c, 0xfc00c0],
  '1080p50': [0x4000e, 0xc001e4, 0x7bc01e4, 0x290465, 0x582c022c, 0x780, 0xe000c, 0xfc00c0],
};

/** Such as `720p60`, if the encoder has that mode as YPbPr beyond 480i and 576i. */
export function componentStandardOf(mode: DisplayMode): string | undefined {
  const name = `${mode.vdisplay}${mode.interlaced ? 'i' : 'p'}${Math.round(fieldRateHz(mode))}`;
  const isEnhanced = mode.hdisplay === 720 && ['480p60', '576p50'].includes(name);
  return isStandardRaster(mode) && (isEnhanced || HD[name]) ? name : undefined;
}

/** Output n feeds DAC n. It ends with the write that enables the encoder. */
function programDacs(program: Program, { asked, output }: OutputPlan, analogue: number): void {
  const dacs = asked.dacs ?? USUAL_DACS[output as keyof typeof USUAL_DACS];
  const bitsFor = (bits: (signal: number, dac: number) => number): number =>
    dacs.reduce((word, signal, dac) => (signal === NO_SIGNAL ? word : word | bits(signal, dac)), 0);
  program.write('TVE0', TVE.DAC0, analogue | bitsFor((signal, dac) => (signal << (3 * dac + 4)) | (1 << dac)));
  const isAllRouted = output !== 'vga';
  program.write('TVE0', TVE.EN, isAllRouted ? 0x43211 : 1 | bitsFor((_, dac) => (dac + 1) << (4 * dac + 4)));
}

export function programVga(program: Program, plan: OutputPlan): void {
  program.heading('TV encoder, as three DACs');
  program.write('TVE0', TVE.CFG0, { BYPASS: 1 });
  program.write('TVE0', TVE.DAC1, 0);
  programDacs(program, plan, 0x403e0000);
}

function programHighDefinition(program: Program, words: readonly number[]): void {
  HD_REGISTERS.forEach((register, at) => program.write('TVE0', register, words[at]));
  program.write('TVE0', TVE.FILTERS, 0x01be0124);
  program.write('TVE0', TVE.DAC1, 0x18181818);
  program.write('TVE0', TVE.CHROMA_GAIN, 0xa0a0);
  program.write('TVE0', TVE.CHROMA, 0);
  program.write('TVE0', TVE.COMPONENT, 0x101);
  program.write('TVE0', TVE.RGB_CTRL, 0x07000000);
}

function programStandardDefinition(program: Program, { asked, output, timing }: OutputPlan): void {
  const column = Number(timing.vdisplay === 576);
  const { colourSystem = column ? 'pal' : 'ntsc' } = asked;
  const mode = output === 'ypbpr' ? 0x07040000 + (timing.interlaced ? 0 : 2) : 0x07030000;
  // The mode comes first, since changing it reloads other registers.
  program.write('TVE0', TVE.CFG0, mode + column);
  for (const [register, ...values] of COMPOSITE) program.write('TVE0', register, values[column]);
  program.write('TVE0', TVE.CHROMA_FREQ, SUBCARRIERS[colourSystem]);
  if (colourSystem === 'pal-m') program.write('TVE0', TVE.PHASE_RESET, 0);
  if (output === 'ypbpr') program.write('TVE0', TVE.LEVEL, 0xfc00fc);
  if (timing.interlaced) return;
  program.write('TVE0', TVE.LINES, 0x2c0000 | timing.vtotal);
  if (column) program.write('TVE0', TVE.RESYNC, 0x800b000c);
}

export function programTelevision(program: Program, plan: OutputPlan): void {
  const { asked, output, timing } = plan;
  const words = HD[componentStandardOf(timing) ?? ''];
  const system = asked.colourSystem ?? (timing.vdisplay === 576 ? 'pal' : 'ntsc');
  program.heading(`TV encoder, ${output === 'ypbpr' ? 'YPbPr' : system.toUpperCase()}`);
  if (words) programHighDefinition(program, words);
  else programStandardDefinition(program, plan);
  programDacs(program, plan, 0x403f0000);
}
