/** How alike two planes are. */
import { InputError } from '../core/errors.ts';
import { describeSize } from '../core/text.ts';
import type { Size } from '../pixel/graph.ts';
import { sameSize } from '../pixel/nodes.ts';

/** One sample a pixel, from 0 to 255; a reference's need not be whole. */
export interface Samples extends Size {
  readonly data: Uint8Array | Float64Array;
}

export interface GreyImage extends Size {
  readonly data: Uint8Array;
}

export interface Likeness {
  /** Of the differences. */
  readonly meanSquare: number;
  readonly ssim: number;
}

/** Compares several planes with one truth of their size. */
export type CompareMany = (outputs: readonly Samples[], truth: Samples) => Promise<Likeness[]>;

const PEAK = 255;

function checkPair(a: Samples, b: Samples, leastSide: number): void {
  if (!sameSize(a, b)) throw new InputError(`cannot compare ${describeSize(a)} with ${describeSize(b)}`);
  if (a.data.length !== a.width * a.height || b.data.length !== a.data.length)
    throw new InputError(`a ${describeSize(a)} plane needs ${a.width * a.height} samples, one a pixel`);
  if (Math.min(a.width, a.height) < leastSide)
    throw new InputError(`cannot compare planes of ${describeSize(a)}; each side needs ${leastSide} pixels`);
}

/** Loops that meet only one type of array run several times faster. */
export function floats({ data }: Samples): Float64Array {
  return data instanceof Float64Array ? data : new Float64Array(data);
}

/** In dB; infinite for equal planes. */
export function psnr(a: Samples, b: Samples): number {
  checkPair(a, b, 1);
  const [first, second] = [floats(a), floats(b)];
  let squares = 0;
  for (let at = 0; at < first.length; at++) squares += (first[at] - second[at]) * (first[at] - second[at]);
  return psnrOf(squares / a.data.length);
}

export function psnrOf(meanSquare: number): number {
  return 10 * Math.log10(PEAK ** 2 / meanSquare);
}

const BLOCK = 4;
const WINDOW_PIXELS = (2 * BLOCK) ** 2;
/** Wang's constants, as ffmpeg applies them: its first is 64 times smaller than the paper's. */
export const SSIM_CONSTANTS = [(0.01 * PEAK) ** 2 / WINDOW_PIXELS, (0.03 * PEAK) ** 2];
const [C1, C2] = SSIM_CONSTANTS;

/** For each 4x4 block, the sums of a, b, a^2 + b^2 and ab. */
function blockSums(a: Samples, b: Samples, columns: number, rows: number): Float64Array {
  const sums = new Float64Array(4 * columns * rows);
  const [first, second, { width }] = [floats(a), floats(b), a];
  for (let y = 0; y < rows * BLOCK; y++) {
    for (let x = 0; x < columns * BLOCK; x++) {
      const p = first[y * width + x];
      const q = second[y * width + x];
      const at = 4 * ((y >> 2) * columns + (x >> 2));
      sums[at] += p;
      sums[at + 1] += q;
      sums[at + 2] += p * p + q * q;
      sums[at + 3] += p * q;
    }
  }
  return sums;
}

/** The mean over flat 8x8 windows set 4 pixels apart, which is ffmpeg's form of SSIM. */
export function ssim(a: Samples, b: Samples): number {
  checkPair(a, b, 2 * BLOCK);
  const [columns, rows] = [Math.floor(a.width / BLOCK), Math.floor(a.height / BLOCK)];
  const sums = blockSums(a, b, columns, rows);
  const mean = (at: number): number =>
    (sums[at] + sums[at + 4] + sums[at + 4 * columns] + sums[at + 4 * columns + 4]) / WINDOW_PIXELS;
  const unbiased = WINDOW_PIXELS / (WINDOW_PIXELS - 1);
  let total = 0;
  for (let y = 0; y < rows - 1; y++) {
    for (let x = 0, at = 4 * y * columns; x < columns - 1; x++, at += 4) {
      const product = mean(at) * mean(at + 1);
      const squares = mean(at) ** 2 + mean(at + 1) ** 2;
      const variances = (mean(at + 2) - squares) * unbiased;
      const covariance = (mean(at + 3) - product) * unbiased;
      total += ((2 * product + C1) * (2 * covariance + C2)) / ((squares + C1) * (variances + C2));
    }
  }
  return total / ((columns - 1) * (rows - 1));
}
