/** Works out how many phases a list of rows has, and what stands for 1, from the weights themselves. */
import { mean, sum } from '../table.ts';

type Rows = readonly { readonly taps: readonly number[] }[];

export const PHASE_COUNTS = [4, 8, 16, 32, 64, 128, 256];

export function isNumeric(rows: Rows): boolean {
  return rows.length > 0 && rows.every(({ taps }) => Array.isArray(taps) && taps.every(Number.isFinite));
}

/** Where each row puts its output, in samples past the tap that phase 0 lies on. A table's rows go from 0 towards 1. */
export function positionsOf(rows: Rows): number[] {
  return rows.map(({ taps }) => sum(taps.map((weight, tap) => weight * (tap + 1 - taps.length / 2))) / sum(taps));
}

/** How closely the rows' positions follow a ramp that starts again every `phases` rows, from -1 to 1. */
export function sweepOf(rows: Rows, phases: number): number {
  const [positions, ramp] = [positionsOf(rows), rows.map((_, row) => row % phases)].map((values) => {
    const middle = mean(values);
    return values.map((value) => value - middle);
  });
  const product = (a: number[], b: number[]): number => sum(a.map((value, row) => value * b[row]));
  return product(positions, ramp) / Math.sqrt(product(positions, positions) * product(ramp, ramp)) || 0;
}

/** A ramp of twice or half the right length reaches 0.5, and the steps of a nearest-neighbour table 0.87. */
export const CLEAR_SWEEP = 0.75;

/** The rows to a table, if the list is plainly one table or several of the same length. */
export function phasesIn(rows: Rows): number | undefined {
  if (!isNumeric(rows)) return undefined;
  return PHASE_COUNTS.find((phases) => rows.length % phases === 0 && sweepOf(rows, phases) > CLEAR_SWEEP);
}

/** Tables that were rounded tap by tap miss their unity by a little. */
const SUM_TOLERANCE = 1 / 32;

export function isNear(total: number, unity: number): boolean {
  return Math.abs(total - unity) <= unity * SUM_TOLERANCE;
}

/** The power of two that the usual row sums to, if there is one. */
export function unityOf(rows: Rows): number | undefined {
  const totals = rows.map(({ taps }) => sum(taps)).sort((a, b) => a - b);
  const usual = totals[totals.length >> 1];
  const unity = 2 ** Math.round(Math.log2(usual));
  return unity >= 1 && isNear(usual, unity) ? unity : undefined;
}

/** Whether most rows have one sum, as whole rows do and the halves of wider ones do not. */
export function areWholeRows(rows: Rows): boolean {
  const unity = unityOf(rows) ?? NaN;
  return 4 * rows.filter(({ taps }) => isNear(sum(taps), unity)).length > 3 * rows.length;
}
