import { InputError } from '../core/errors.ts';
import { clamp, sequence } from '../core/integers.ts';
import { quote, suggest } from '../core/text.ts';
import { PHASES, UNIT_WEIGHT } from '../pixel/polyphase.ts';
import { forChannels, type Alignment, type SourceOptions } from './channels.ts';
import { FILTER_NAMES, filterNamed, isFilterName, type Filter } from './filters.ts';
import { LINUX_TABLE } from './linux.ts';
import { fitTable, mapAxes, oneOf, SCALERS, sum, tapDistance, TAPS } from './table.ts';
import type { Axis, Bank, CoefficientTable, Scaler } from './table.ts';

/** Output size over input size: below 1 for a reduction. One number serves both axes. */
export type Ratio = number | Readonly<Record<Axis, number>>;

export interface GenerateOptions extends SourceOptions {
  /** 1 by default. Every enlargement has the same table as 1. */
  readonly ratio?: Ratio;
  /** `defe` by default. */
  readonly scaler?: Scaler;
  /** With a `source`, the initial phases to give: `centre` by default. */
  readonly align?: Alignment;
}

function ratioAlong(ratio: Ratio, axis: Axis): number {
  const value = typeof ratio === 'number' ? ratio : ratio?.[axis];
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InputError(`a ratio cannot be ${value}; expected output size over input size, such as 0.5`);
}

export const TABLE_NAMES: readonly string[] = [...FILTER_NAMES, 'linux'];

export function ratiosOf(ratio: Ratio = 1): Record<Axis, number> {
  return mapAxes((axis) => ratioAlong(ratio, axis));
}

/** Makes a table whose rows all sum to 64. `linux` names the table that Linux and U-Boot load at every ratio. */
export function generateTable(filter: string, options: GenerateOptions = {}): CoefficientTable {
  const scaler = oneOf(options.scaler ?? 'defe', SCALERS, 'scaler');
  const isLinux = /^linux$/i.test(filter);
  if (!isLinux && !isFilterName(filter))
    throw new InputError(`unknown filter ${quote(filter)}${suggest(filter, TABLE_NAMES)}`);
  return forChannels(ratiosOf(options.ratio), options, (ratio) =>
    isLinux
      ? fitTable(structuredClone(LINUX_TABLE), scaler)
      : mapAxes((axis) => generateBank(filterNamed(filter), ratio[axis], TAPS[scaler][axis])),
  );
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
