import { InputError } from '../core/errors.ts';
import { clamp, sequence } from '../core/integers.ts';
import { quote, suggest } from '../core/text.ts';
import { PHASES, UNIT_WEIGHT } from '../pixel/polyphase.ts';
import { FILTER_NAMES, filterNamed, isFilterName, type Filter } from './filters.ts';
import { LINUX_TABLE } from './linux.ts';
import { fitTable, mapAxes, oneOf, SCALERS, sum, tapDistance, TAPS } from './table.ts';
import type { Axis, Bank, CoefficientTable, Scaler } from './table.ts';

/** Output size over input size: below 1 for a reduction. One number serves both axes. */
export type Ratio = number | Readonly<Record<Axis, number>>;

export interface GenerateOptions {
  /** 1 by default. Every enlargement has the same table as 1. */
  readonly ratio?: Ratio;
  /** `defe` by default. */
  readonly scaler?: Scaler;
}

export function ratioAlong(ratio: Ratio, axis: Axis): number {
  const value = typeof ratio === 'number' ? ratio : ratio?.[axis];
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InputError(`a ratio cannot be ${value}; expected output size over input size, such as 0.5`);
}

export const TABLE_NAMES: readonly string[] = [...FILTER_NAMES, 'linux'];

/**
 * Makes a table whose rows all sum to 64. `filter` is `nearest`, `bilinear`, `bicubic[:B,C]`, `catmull-rom`,
 * `mitchell`, `b-spline`, `hermite`, `lanczos[:LOBES]` or `kaiser[:BETA]`. `linux` is the table that Linux and U-Boot
 * load at every ratio.
 */
export function generateTable(filter: string, { ratio = 1, scaler = 'defe' }: GenerateOptions = {}): CoefficientTable {
  const taps = TAPS[oneOf(scaler, SCALERS, 'scaler')];
  if (/^linux$/i.test(filter)) return fitTable(LINUX_TABLE, scaler);
  if (!isFilterName(filter)) throw new InputError(`unknown filter ${quote(filter)}${suggest(filter, TABLE_NAMES)}`);
  return mapAxes((axis) => generateBank(filterNamed(filter), ratioAlong(ratio, axis), taps[axis]));
}

function generateBank(filter: Filter, ratio: number, taps: number): Bank {
  const reach = taps / 2;
  const kernel = filter(reach);
  const stretch = kernel.isPoint ? 1 : Math.max(1, 1 / ratio);
  // A kernel wider than the taps fades over their last half sample; a hard cut would make phase 0 lopsided.
  const fade = (x: number): number => (kernel.radius * stretch > reach ? clamp(2 * (reach - Math.abs(x)), 0, 1) : 1);
  return sequence(PHASES).map((phase) => {
    const distances = sequence(taps).map((tap) => tapDistance(tap, taps, phase));
    return quantise(distances.map((x) => kernel.at(x / stretch) * fade(x)));
  });
}

/** The nearest whole weights that sum to 64: the taps that rounding moved furthest give way. */
export function quantise(weights: readonly number[]): number[] {
  const exact = weights.map((weight) => (weight * UNIT_WEIGHT) / sum(weights));
  if (!exact.every((weight) => Math.abs(weight) < 2 ** 31))
    throw new InputError(`the weights ${weights.join(', ')} cannot be scaled to a sum of ${UNIT_WEIGHT}`);
  // Adding 0 turns -0 into 0.
  const row = exact.map((weight) => Math.round(weight) + 0);
  for (let step; (step = Math.sign(UNIT_WEIGHT - sum(row))) !== 0;) {
    // Coarse enough that a tie falls the same way whatever the last bits of Math.sin are.
    const wants = exact.map((weight, tap) => Math.round(1e9 * step * (weight - row[tap])));
    row[wants.indexOf(Math.max(...wants))] += step;
  }
  return row;
}
