/** The registers of the jobs that experiments share. Where a driver has a way to do the job, these follow it. */
import { CCU } from '../ccu/registers.ts';
import { packBytes, set, sizeWord, table } from '../core/experiment.ts';
import type { Area, Filter, FrontEndJob, Scan, Setting } from '../core/experiment.ts';
import { sequence } from '../core/integers.ts';
import { CHANNELS, DEFE } from '../defe/registers.ts';
import { MIXER } from '../mixer/registers.ts';
import { PHASES, UNIT_STEP } from '../pixel/polyphase.ts';
import { TCON } from '../tcon/registers.ts';

const UNCHANGED = { across: [0, 0, 0, 64, 0, 0, 0, 0], down: [0, 64, 0, 0] };
const PLANES = [0, 1, 2];

function scalerSettings({ size, output = size, across = {}, down = {} }: Omit<FrontEndJob, 'planes'>): Setting[] {
  const weights = (filter: Filter, plain: readonly number[], firstTap: number): number[] =>
    sequence(PHASES).map((phase) => packBytes((filter.weights?.(phase) ?? plain).slice(firstTap, firstTap + 4)));
  return CHANNELS.flatMap((channel) => [
    set(channel.INSIZE, sizeWord(size)),
    set(channel.OUTSIZE, sizeWord(output)),
    set(channel.HORZFACT, (across.step ?? 1) * UNIT_STEP),
    set(channel.VERTFACT, (down.step ?? 1) * UNIT_STEP),
    set(channel.HORZPHASE, { PHASE: (across.phase ?? 0) * UNIT_STEP }),
    set(channel.VERTPHASE, { PHASE: (down.phase ?? 0) * UNIT_STEP }),
    ...table(channel.HORZCOEF0, weights(across, UNCHANGED.across, 0)),
    ...table(channel.HORZCOEF1, weights(across, UNCHANGED.across, 4)),
    ...table(channel.VERTCOEF, weights(down, UNCHANGED.down, 0)),
  ]);
}

function matrixSettings(rows: FrontEndJob['matrix']): Setting[] {
  if (!rows) return [set(DEFE.BYPASS, { CSC_BYPASS_EN: 1 })];
  const constants = [DEFE.CSC_COEF03, DEFE.CSC_COEF13, DEFE.CSC_COEF23];
  return [DEFE.CSC_COEF0, DEFE.CSC_COEF1, DEFE.CSC_COEF2].flatMap((weights, row) => [
    ...PLANES.map((column) => set(weights, { COEF: rows[row][column] }, column)),
    set(constants[row], { CONT: rows[row][3] }),
  ]);
}

/** Planar 4:4:4 in. A job that names one plane has it in all three. */
export function frontEndSettings(job: FrontEndJob): Setting[] {
  return [
    set(DEFE.EN, 1),
    set(DEFE.AGTH_SEL, { LINEBUF_AGTH: Number(job.verticalFirst ?? false) }),
    ...PLANES.map((plane) => set(DEFE.BUF_ADDR, job.planes[plane] ?? job.planes[0], plane)),
    ...PLANES.map((plane) => set(DEFE.LINESTRD, job.stride ?? job.size[0], plane)),
    ...scalerSettings(job),
    ...matrixSettings(job.matrix),
  ];
}

/** A DEBE's picture, unscaled, to ARGB words: the vendor driver's screen capture. */
export function captureSettings(size: Area, address: number): Setting[] {
  return [
    set(DEFE.EN, 1),
    set(DEFE.INPUT_FMT, { DATA_MOD: 1, DATA_FMT: 5, DATA_PS: 1 }),
    set(DEFE.OUTPUT_FMT, { DATA_FMT: 1, BYTE_SEQ: 1 }),
    set(DEFE.WB_ADDR, address),
    ...scalerSettings({ size }),
    ...matrixSettings(undefined),
  ];
}

/** The mixer copies bytes as one row of ARGB pixels. */
export function copySettings(from: number, to: number, bytes: number): Setting[] {
  const size = sizeWord([bytes / 4, 1]);
  return [
    set(MIXER.IDMA_L32ADD, 8 * from),
    set(MIXER.IDMALINEWIDTH, 8 * bytes),
    set(MIXER.IDMASIZE, size),
    set(MIXER.IDMASET, { IDMA_EN: 1 }),
    set(MIXER.ROPIDX0CTL, { NOD4_CTL: 1, NOD6_CTL: 1 }),
    set(MIXER.OUTSIZE, size),
    set(MIXER.OUTL32ADD, 8 * to),
    set(MIXER.OUTLINEWIDTH, 8 * bytes),
  ];
}

const [BLANK_LINES, START_DELAY] = [32, 28];

/** A field lasts about 2 ms. An interlaced scan uses channel 1, as drivers do. */
export function scanSettings({ size: [width, height], interlaced, settings = [] }: Scan): Setting[] {
  const size = ((width - 1) << 16) | (height - 1);
  const [line, field] = [{ HBP: 15 }, { VT: 2 * (height + BLANK_LINES), VBP: 15 }];
  const channel = interlaced
    ? [
        set(CCU.LCD1_CH1_CLK, { SCLK2_GATING: 1, SCLK2_SRC_SEL: 1, SCLK1_GATING: 1, CLK_DIV_RATIO_M: 15 }),
        ...[TCON.TCON1_BASIC0, TCON.TCON1_BASIC1, TCON.TCON1_BASIC2].map((register) => set(register, size)),
        set(TCON.TCON1_BASIC3, { ...line, HT: 1023 }),
        set(TCON.TCON1_BASIC4, { ...field, VT: field.VT + 1 }),
        set(TCON.TCON1_CTL, { TCON1_EN: 1, INTERLACE_EN: 1, START_DELAY }),
      ]
    : [
        set(TCON.TCON0_DCLK, { TCON0_DCLK_EN: 15, TCON0_DCLK_DIV: 127 }),
        set(TCON.TCON0_BASIC0, size),
        set(TCON.TCON0_BASIC1, { ...line, HT: 127 }),
        set(TCON.TCON0_BASIC2, field),
        set(TCON.TCON0_CTL, { TCON0_EN: 1, START_DELAY }),
      ];
  return [...channel, ...settings];
}
