/** Turns a frame of Y, Cb and Cr into the codes that a DAC gets. Line 0 is the standards' line 1. */
import { clamp, modulo } from '../core/integers.ts';
import { frameRow, type Frame } from '../pixel/frame.ts';
import { filterLuma, type Taps } from './luma-filter.ts';
import type { TvePlan } from './plan.ts';
import { cosine, lowPass, sine, SINE_BITS } from './subcarrier.ts';

export type Signal = 'CVBS' | 'luma' | 'chroma' | 'Y' | 'Pb' | 'Pr';

const [MID_SCALE, FULL_SCALE] = [512, 1023];
/** Signals 4, 5 and 6 carry green, blue and red when they carry RGB. Lane 0 is a pixel's low byte. */
export const RGB_LANES: Partial<Record<Signal, number>> = { Pr: 2, Y: 1, Pb: 0 };

/** How one signal is made. */
interface Recipe {
  /** The code for each value of one lane, whose position in a pixel is `shift`. */
  readonly codes: Int32Array;
  readonly shift: number;
  readonly blank: number;
  readonly verticalBlank: number;
  readonly hasSync: boolean;
  /** The share of chroma that is added. */
  readonly quarters: number;
  readonly filters?: readonly Taps[];
}

/** `zero` gives the code `foot`, and `steps` further on the code has risen by `swing`. */
function ramp(foot: number, swing: number, zero: number, steps: number, [least, most] = [0, 255]): Int32Array {
  return Int32Array.from(
    { length: 256 },
    (_, value) => foot + Math.round(((clamp(value, least, most) - zero) * swing) / steps),
  );
}

function recipeFor({ levels, rgb, clampsLuma, colour, lumaFilter, notch }: TvePlan, signal: Signal): Recipe {
  const { black, white, blank, verticalBlank } = levels;
  const centred = { blank: MID_SCALE, verticalBlank: MID_SCALE, hasSync: false, quarters: 0 };
  const lane = RGB_LANES[signal];
  if (rgb && lane !== undefined) {
    const [foot, hasSync] = [rgb.hasSetup ? black : blank, ((rgb.syncOn >> lane) & 1) === 1];
    return { codes: ramp(foot, white - foot, 0, 255), shift: 8 * lane, blank, verticalBlank, hasSync, quarters: 0 };
  }
  if (signal === 'chroma') return { ...centred, codes: ramp(MID_SCALE, 0, 0, 1), shift: 0, quarters: 2 };
  if (signal === 'Pb' || signal === 'Pr') {
    return { ...centred, codes: ramp(MID_SCALE, white - blank, 128, 224), shift: signal === 'Pb' ? 8 : 0 };
  }
  const codes = ramp(black, white - black, 16, 219, clampsLuma ? [16, 235] : undefined);
  const isComposite = signal === 'CVBS';
  const filters = [lumaFilter, isComposite ? notch : undefined].filter((taps) => taps !== undefined);
  return {
    codes,
    shift: 16,
    blank,
    verticalBlank,
    hasSync: true,
    quarters: isComposite ? colour.quarters : 0,
    filters,
  };
}

/** Whether a signal is made from R, G and B, and not from Y, Cb and Cr. */
export function needsRgb({ rgb }: TvePlan, signal: Signal): boolean {
  return rgb !== undefined && RGB_LANES[signal] !== undefined;
}

type Pulse = 'equalising' | 'broad';

/** The pulse of the vertical sync that lies in a half line, if any. */
function verticalPulse(
  { lines, interlaced, broadStart, broadHalves, equalisers }: TvePlan,
  half: number,
): Pulse | undefined {
  const fieldHalves = interlaced ? lines : 2 * lines;
  const since = modulo(half - broadStart, fieldHalves);
  if (since < (broadHalves ?? equalisers)) return 'broad';
  const equalises = broadHalves === undefined && (since < 2 * equalisers || since >= fieldHalves - equalisers);
  return equalises ? 'equalising' : undefined;
}

/** The row of the frame that a line shows. */
function rowOfLine({ lines, interlaced, firstLine, height }: TvePlan, line: number): number | undefined {
  const secondField = Math.ceil(lines / 2);
  const field = Number(line >= secondField);
  const row = interlaced ? 2 * (line - field * secondField - firstLine) + field : line - firstLine;
  return row >= 0 && row < height ? row : undefined;
}

const CHROMA_SHIFT = SINE_BITS + 6;

function addChroma(
  line: Int32Array,
  us: Int32Array,
  vs: Int32Array,
  first: number,
  increment: number,
  quarters: number,
  sign: number,
): void {
  const count = Math.min(us.length, line.length);
  for (let at = 0, angle = first; at < count; at++, angle = (angle + increment) | 0) {
    // Amplitudes come in 256ths of a code, and are cut to 16ths so that the sum fits 32 bits.
    const sum = (Math.imul(us[at] >> 4, sine(angle)) + Math.imul(Math.imul(sign, vs[at] >> 4), cosine(angle))) | 0;
    line[at] += (Math.imul(quarters, sum) + (1 << (CHROMA_SHIFT - 1))) >> CHROMA_SHIFT;
  }
}

function clip(codes: Uint16Array, line: Int32Array): void {
  for (let at = 0; at < line.length; at++) codes[at] = Math.max(0, Math.min(line[at], FULL_SCALE));
}

class LineEncoder {
  readonly line: Int32Array;
  readonly #recipe: Recipe;
  readonly #u: Int32Array;
  readonly #v: Int32Array;
  /** The pixel that each active sample shows. */
  readonly #columns: Int32Array;

  constructor(
    private readonly plan: TvePlan,
    signal: Signal,
  ) {
    this.#recipe = recipeFor(plan, signal);
    this.line = new Int32Array(plan.lineSamples);
    [this.#u, this.#v] = [new Int32Array(plan.activeSamples), new Int32Array(plan.activeSamples)];
    this.#columns = new Int32Array(plan.activeSamples).map((_, at) => at / plan.samplesPerPixel);
  }

  /** `count` is the number of lines since the encoder started. */
  encode(count: number, pixels: Uint32Array | undefined): void {
    const { plan, line } = this;
    const { codes, shift, blank, verticalBlank, quarters, filters = [] } = this.#recipe;
    const { activeStart, activeSamples, colour } = plan;
    const columns = this.#columns;
    line.fill(pixels ? blank : verticalBlank);
    for (let at = 0; pixels && at < activeSamples; at++) {
      line[activeStart + at] = codes[(pixels[columns[at]] >> shift) & 255];
    }
    if (pixels) for (const taps of filters) filterLuma(line.subarray(activeStart, activeStart + activeSamples), taps);
    if (quarters > 0) {
      const phase =
        colour.startPhase + Math.imul(colour.increment, Math.imul(count % colour.resetLines, plan.lineSamples));
      this.#addColour(phase, colour.alternates && count % 2 === 1 ? -1 : 1, pixels);
    }
    this.#addSync(count % plan.lines);
  }

  #addColour(phase: number, sign: number, pixels: Uint32Array | undefined): void {
    const { plan } = this;
    const { activeStart, activeSamples, burstStart, burstSamples } = plan;
    const { tint, gains, burst, filterSpan } = plan.colour;
    const [us, vs, columns, [uGain, vGain]] = [this.#u, this.#v, this.#columns, gains];
    const [burstU, burstV] = burst.map((level) => new Int32Array(burstSamples).fill(level));
    this.#modulate(burstStart, burstU, burstV, phase, sign);
    if (!pixels) return;

    for (let at = 0; at < activeSamples; at++) {
      const pixel = pixels[columns[at]];
      us[at] = Math.imul(((pixel >> 8) & 255) - 128, uGain);
      vs[at] = Math.imul((pixel & 255) - 128, vGain);
    }
    lowPass(us, filterSpan);
    lowPass(vs, filterSpan);
    this.#modulate(activeStart, us, vs, phase + tint, sign);
  }

  #modulate(start: number, us: Int32Array, vs: Int32Array, phase: number, sign: number): void {
    const increment = this.plan.colour.increment | 0;
    const angle = (phase + Math.imul(increment, start)) | 0;
    addChroma(this.line.subarray(start), us, vs, angle, increment, this.#recipe.quarters, sign);
  }

  #addSync(index: number): void {
    const { plan, line } = this;
    const { syncSamples, lineSamples, triLevel, levels } = plan;
    const { hasSync, verticalBlank } = this.#recipe;
    const hold = (level: number, start: number, length: number): unknown =>
      hasSync && line.fill(level, start, start + length);
    const parts = plan.interlaced ? 2 : 1;
    const partSamples = Math.floor(lineSamples / parts);

    for (let part = 0; part < parts; part++) {
      const [pulse, start] = [verticalPulse(plan, 2 * index + part), part * partSamples];
      if (!pulse && part > 0) continue;
      if (pulse) line.fill(verticalBlank, start, part + 1 < parts ? partSamples : lineSamples);
      if (triLevel) {
        hold(levels.sync, start, syncSamples);
        hold(triLevel.high, start + syncSamples, syncSamples);
        if (pulse) hold(levels.sync, start + triLevel.broadStart, triLevel.broadSamples);
      } else {
        const widths = { equalising: syncSamples >> 1, broad: Math.max(0, partSamples - syncSamples) };
        hold(levels.sync, start, pulse ? widths[pulse] : syncSamples);
      }
    }
  }
}

/** One frame of a signal, from pixels of the plan's size. Its number sets the phase of the subcarrier and of PAL's switch. */
export function encodeFrame(plan: TvePlan, signal: Signal, frame: Frame, number: number): Uint16Array {
  const { lines, lineSamples } = plan;
  const samples = new Uint16Array(lines * lineSamples);
  const encoder = new LineEncoder(plan, signal);
  const { line } = encoder;
  for (let index = 0; index < lines; index++) {
    const row = rowOfLine(plan, index);
    encoder.encode(number * lines + index, row === undefined ? undefined : frameRow(frame, row));
    clip(samples.subarray(index * lineSamples), line);
  }
  return samples;
}
