import { clamp, modulo } from '../core/integers.ts';

export const PHASES = 32;
/** A step of one input sample, in factors and phases. */
export const UNIT_STEP = 0x10000;
/** A weight of 1.0. */
export const UNIT_WEIGHT = 64;
/** The bias that rounds a filter's sum to the nearest code. */
export const ROUND_TO_NEAREST = UNIT_WEIGHT / 2;

/** One direction of a 32-phase filter. Output n lies at `phase + n * factor` in the input. */
export interface ScaleAxis {
  readonly outputs: number;
  readonly phase: number;
  readonly factor: number;
  /** Where each tap reads, relative to the sample at or before the output: at most 8 across and 4 down. */
  readonly offsets: readonly number[];
  /** 32 rows of one weight a tap. */
  readonly coefficients: Int8Array;
  /** Added to the sum before it is shifted right by 6. */
  readonly bias: number;
  /** What taps read beyond the input, as `sampleAt` defines it. Without it the edge sample repeats. */
  readonly edge?: Edge;
}

/** Before samples a, b, c lie: `mirror` c b a, `reflect` c b, `zero` zeros. */
export type Edge = 'mirror' | 'reflect' | 'zero';

/**
 * What a scaler keeps between its passes, when that is more than a byte. With f fraction bits, the first pass gives
 * (sum + (bias >> f)) >> (6 - f), which is signed, or if `clamped` lies from 0 to 255 << f. The second pass gives
 * (sum + (bias << f)) >> (6 + f), clamped to a byte. Every sum fits 32 signed bits.
 */
export interface Carry {
  readonly fractionBits: number;
  readonly clamped: boolean;
}

/** As `sampleAt`'s result: the tap reads 0. */
export const NO_SAMPLE = -1;

/** The sample that a tap at `index` reads, of `inputs` in all. */
export function sampleAt({ edge }: ScaleAxis, index: number, inputs: number): number {
  if (edge === undefined || (index >= 0 && index < inputs)) return clamp(index, 0, inputs - 1);
  if (edge === 'zero') return NO_SAMPLE;
  const period = edge === 'mirror' ? 2 * inputs : Math.max(1, 2 * inputs - 2);
  const folded = modulo(index, period);
  return folded < inputs ? folded : period - folded - Number(edge === 'mirror');
}

/** The weighted sum for one output, without the bias. */
export function weighTaps(axis: ScaleAxis, output: number, inputs: number, read: (sample: number) => number): number {
  const { offsets, coefficients } = axis;
  const { sample, row } = locateOutput(axis, output);
  let sum = 0;
  for (let tap = 0; tap < offsets.length; tap++) {
    const at = sampleAt(axis, sample + offsets[tap], inputs);
    if (at !== NO_SAMPLE) sum += coefficients[row * offsets.length + tap] * read(at);
  }
  return sum;
}

export function locateOutput(
  { phase, factor }: Pick<ScaleAxis, 'phase' | 'factor'>,
  output: number,
): { sample: number; row: number } {
  // The position needs up to 38 bits, so it cannot be shifted.
  const rows = Math.floor((phase + output * factor) / (UNIT_STEP / PHASES));
  return { sample: Math.floor(rows / PHASES), row: rows & (PHASES - 1) };
}

/** Whether the filter passes `inputs` samples through unchanged. */
export function isIdentity(axis: ScaleAxis, inputs: number): boolean {
  if (axis.factor !== UNIT_STEP || axis.outputs !== inputs) return false;
  const { sample, row } = locateOutput(axis, 0);
  const weights = axis.coefficients.subarray(row * axis.offsets.length, (row + 1) * axis.offsets.length);
  const live = weights.filter((weight) => weight !== 0);
  return live.length === 1 && live[0] === UNIT_WEIGHT && sample + axis.offsets[weights.indexOf(UNIT_WEIGHT)] === 0;
}

/** Enlarges by a power of two, repeating each sample or running a straight line to the next. */
export function enlargingAxis(outputs: number, ratio: number, method: 'repeat' | 'linear'): ScaleAxis {
  const coefficients = Int8Array.from({ length: 2 * PHASES }, (_, at) => {
    const next = method === 'linear' ? (at >> 1) * (UNIT_WEIGHT / PHASES) : 0;
    return at & 1 ? next : UNIT_WEIGHT - next;
  });
  return { outputs, phase: 0, factor: UNIT_STEP / ratio, offsets: [0, 1], coefficients, bias: ROUND_TO_NEAREST };
}
