/** Rows as a reader found them, each with its line, before they are known to be a table. */
import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import type { Axis } from '../table.ts';

export interface FoundRow {
  readonly taps: readonly number[];
  readonly line?: number;
}

export interface FoundTable extends Partial<Record<Axis, readonly FoundRow[]>> {
  readonly phase?: Readonly<Record<Axis, number>>;
  readonly chroma?: FoundTable;
  /** The rows name no axis. */
  readonly isOneFilter?: boolean;
  /** They are laid out for another scaler, even if they need no conversion. */
  readonly isForeign?: boolean;
  /** What the reader had to decide. */
  readonly notes?: readonly string[];
  /** A reason to refuse the table, if its rows give none that is more exact. */
  readonly doubt?: Error;
}

export function inGroups<Item>(items: readonly Item[], size: number): Item[][] {
  return sequence(Math.ceil(items.length / size)).map((group) => items.slice(group * size, (group + 1) * size));
}

/** The candidate nearest to a count, for guessing what a table of the wrong length was meant to be. */
export function nearest(count: number, candidates: readonly number[]): number {
  return candidates.reduce((best, each) => (Math.abs(each - count) < Math.abs(best - count) ? each : best));
}

export function faultIn(file: string, message: string, line?: number): InputError {
  return line === undefined ? new InputError(`${file}: ${message}`) : new InputError(message, { file, line });
}

/** Rows that name no axis: 4 taps serve both, as in the mixer's driver. Wider ones can only be horizontal. */
export function forBothAxes(rows: readonly FoundRow[]): FoundTable {
  const isWide = 2 * rows.filter(({ taps }) => taps?.length > 5).length > rows.length;
  return { horizontal: rows, vertical: isWide ? undefined : rows, isOneFilter: true };
}
