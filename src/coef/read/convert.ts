/** Turns rows that were made for another scaler into 32 phases of weights in 64ths, or says why it cannot. */
import { sequence } from '../../core/integers.ts';
import { PHASES, UNIT_WEIGHT } from '../../pixel/polyphase.ts';
import { quantise } from '../generate.ts';
import { mean, sum, TAPS, type Axis } from '../table.ts';
import { CLEAR_SWEEP, isNear, isNumeric, PHASE_COUNTS, positionsOf, sweepOf, unityOf } from './layout.ts';
import { faultIn, type FoundRow } from './rows.ts';

export interface Conversion {
  readonly rows: readonly FoundRow[];
  /** What was found and done, as the rest of a sentence that begins "the table". */
  readonly said: string;
}

const figure = (value: number): number => Number(value.toFixed(2));

/** The first row again, one sample on: it is the row that would follow the last. */
function rowAfterLast(taps: readonly number[]): number[] {
  return [0, ...taps];
}

/** Some tables end with the row for a whole sample, which is the next sample's phase 0. */
function withoutClosingRow(rows: readonly FoundRow[]): readonly FoundRow[] {
  const closing = rowAfterLast(rows[0].taps);
  const isClosed = rows[rows.length - 1].taps.every((weight, tap) => Math.abs(weight - closing[tap]) < 1e-6);
  return isClosed && PHASE_COUNTS.includes(rows.length - 1) ? rows.slice(0, -1) : rows;
}

/** The weights at one of the hardware's phases. Between two rows of the file they lie on a straight line. */
function weightsAt(rows: readonly (readonly number[])[], phase: number): number[] {
  const place = (phase * rows.length) / PHASES;
  const [before, after = rowAfterLast(rows[0])] = rows.slice(Math.floor(place));
  return sequence(before.length + 1).map(
    (tap) => (1 - (place % 1)) * (before[tap] ?? 0) + (place % 1) * (after[tap] ?? 0),
  );
}

/** Centres a row of `own` taps on another number of taps. A weight that falls outside goes to the outermost tap. */
function onTaps(weights: readonly number[], own: number, taps: number): number[] {
  const row = sequence(taps).fill(0);
  weights.forEach((weight, tap) => (row[Math.max(0, Math.min(taps - 1, tap + (taps - own) / 2))] += weight));
  return row;
}

/** A cut file, half of a symmetric table, or a table with another origin would convert to a wrong one. */
function checkSweep(rows: readonly FoundRow[], unity: number, axis: Axis, file: string): void {
  const positions = positionsOf(rows);
  const [first, last] = [positions[0], positions[rows.length - 1]];
  const isCentred = Math.abs(mean(positions) - (1 - 1 / rows.length) / 2) < 0.12;
  // A blurring filter moves less from row to row, since its taps cut it short.
  const isSharp = Math.max(...rows[0].taps) > 0.7 * unity;
  if (sweepOf(rows, rows.length) > CLEAR_SWEEP && isCentred && (!isSharp || last - first > 0.6)) return;
  throw faultIn(
    file,
    `the ${axis} table has ${rows.length} rows, not ${PHASES}, and they are not ${rows.length} phases from one sample ` +
      `to the next: they go from ${figure(first)} to ${figure(last)}. Rows may be missing, or in another order`,
    rows[0].line,
  );
}

function checkGain(rows: readonly FoundRow[], unity: number, axis: Axis, file: string): void {
  const totals = rows.map(({ taps }) => figure(sum(taps)));
  const strays = sequence(rows.length).filter((row) => !isNear(sum(rows[row].taps), unity));
  if (strays.length === 0) return;
  const message =
    strays.length > 2
      ? `the ${axis} rows sum to between ${Math.min(...totals)} and ${Math.max(...totals)}. A filter that changes ` +
        `the brightness, as a scanline effect does, is not converted`
      : `${axis} row ${strays[0]} (${rows[strays[0]].taps.join(', ')}) sums to ${totals[strays[0]]}; expected ${unity}`;
  throw faultIn(file, message, rows[strays[0]].line);
}

/**
 * Gives nothing for rows that are in the hardware's layout, or in no known layout: those are checked as they are.
 * `narrows` lets more taps than the axis has be folded into its own.
 */
export function convertRows(
  found: readonly FoundRow[],
  axis: Axis,
  file: string,
  narrows = false,
): Conversion | undefined {
  if (!isNumeric(found)) return undefined;
  const rows = withoutClosingRow(found);
  const own = rows[0].taps.length;
  if (!PHASE_COUNTS.includes(rows.length) || rows.some(({ taps }) => taps.length !== own) || own % 2 || !own)
    return undefined;
  const taps = own > TAPS.mixer[axis] ? TAPS.defe[axis] : TAPS.mixer[axis];
  const isRounded = 2 * rows.filter((row) => row.taps.every(Number.isInteger)).length >= rows.length;
  const unity = unityOf(rows);
  const isNative = found.length === PHASES && own === taps && isRounded;
  if (isNative && (unity ?? UNIT_WEIGHT) === UNIT_WEIGHT) return undefined;
  if (own > taps && !narrows)
    throw faultIn(file, `the ${axis} rows have ${own} taps, and the hardware has ${taps}`, rows[0].line);

  checkGain(rows, unity ?? 2 ** Math.round(Math.log2(sum(rows[0].taps))), axis, file);
  if (rows.length !== PHASES) checkSweep(rows, unity ?? UNIT_WEIGHT, axis, file);
  const exact = rows.map((row) => row.taps.map((weight) => (weight * UNIT_WEIGHT) / sum(row.taps)));
  const wanted = sequence(PHASES).map((phase) => onTaps(weightsAt(exact, phase), own, taps));
  const converted = wanted.map((weights, phase) => ({
    taps: quantise(weights),
    line: rows[Math.floor((phase * rows.length) / PHASES)].line,
  }));

  // Each row of the file is compared with the row that the hardware would use at its place, and each new row with its exact weights.
  const widest = Math.max(own, taps);
  const errors = exact.flatMap((weights, row) => {
    const used = onTaps(converted[Math.floor((row * PHASES) / rows.length)].taps, taps, widest);
    return onTaps(weights, own, widest).map((weight, tap) => Math.abs(weight - used[tap]));
  });
  errors.push(
    ...wanted.flatMap((weights, phase) => weights.map((weight, tap) => Math.abs(weight - converted[phase].taps[tap]))),
  );
  const steps = [
    found.length > rows.length && 'dropped its closing row',
    rows.length < PHASES && `interpolated to ${PHASES} phases`,
    rows.length > PHASES && `kept 1 phase in ${rows.length / PHASES}`,
    own < taps && `padded to ${taps} taps`,
    own > taps && `folded its outer taps into the middle ${taps}`,
    (unity !== UNIT_WEIGHT || !isRounded || rows.some((row) => sum(row.taps) !== unity)) &&
      `rounded to ${UNIT_WEIGHT}ths`,
  ].filter((step) => step);
  const error = `the largest error in a weight is ${figure(Math.max(...errors))}/${UNIT_WEIGHT}`;
  return {
    rows: converted,
    said: `has ${rows.length} phases of ${own} taps at unity ${unity}; the conversion ${steps.join(' and ')}, and ${error}`,
  };
}
