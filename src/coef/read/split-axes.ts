/** Finds the two axes in rows that name neither: side by side, one below the other, or one filter for both. */
import { PHASES } from '../../pixel/polyphase.ts';
import { sum } from '../table.ts';
import { isNumeric, phasesIn } from './layout.ts';
import { faultIn, forBothAxes, inGroups, nearest, type FoundRow, type FoundTable } from './rows.ts';

function isMostly(rows: readonly FoundRow[], test: (taps: readonly number[]) => boolean): boolean {
  return 4 * rows.filter(({ taps }) => test(taps)).length > 3 * rows.length;
}

/** Side by side, the last four taps sum to the same as all those before them. */
function holdsBoth(taps: readonly number[]): boolean {
  const [across, down] = [sum(taps.slice(0, -4)), sum(taps.slice(-4))];
  return taps.length >= 8 && Math.abs(across - down) <= down / 16;
}

export function splitAxes(rows: readonly FoundRow[], file: string): FoundTable {
  if (!isNumeric(rows)) return forBothAxes(rows);
  if (isMostly(rows, holdsBoth)) {
    const across = nearest(rows[rows.length >> 1].taps.length, [12, 10, 8]) - 4;
    return {
      horizontal: rows.map(({ taps, line }) => ({ taps: taps.slice(0, across), line })),
      vertical: rows.map(({ taps, line }) => ({ taps: taps.slice(across), line })),
    };
  }
  const wide = rows.filter(({ taps }) => taps.length > 5);
  if (4 * Math.min(wide.length, rows.length - wide.length) > rows.length)
    return { horizontal: wide, vertical: rows.filter((row) => !wide.includes(row)) };

  const phases =
    phasesIn(rows) ?? (rows.length > 1.5 * PHASES && rows.length !== 2 * PHASES + 1 ? PHASES : rows.length);
  const tables = inGroups(rows, phases);
  if (tables.length === 1) return forBothAxes(rows);
  if (tables.length > 2 && rows.length % phases === 0)
    throw faultIn(
      file,
      `it holds ${tables.length} tables of ${phases} phases; keep one, or the horizontal and then the vertical`,
    );
  const notes = phases === PHASES ? [] : ['it holds two tables, taken as the horizontal and the vertical'];
  return { horizontal: tables[0], vertical: rows.slice(phases), notes };
}
