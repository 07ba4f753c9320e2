/** The last step of every reader: from rows as they were found to a checked table. */
import { PHASES } from '../../pixel/polyphase.ts';
import { AXES, bankFault, checkTable, mapAxes, type CoefficientTable } from '../table.ts';
import { convertRows } from './convert.ts';
import { CLEAR_SWEEP, sweepOf } from './layout.ts';
import { faultIn, type FoundTable } from './rows.ts';

/** Checks rows that must be in the hardware's layout already. */
export function tableFrom(found: FoundTable, file: string): CoefficientTable {
  const table = mapAxes((axis) => found[axis]?.map(({ taps }) => taps)) as CoefficientTable;
  for (const axis of AXES) {
    const fault = bankFault(table[axis], axis);
    if (fault) throw faultIn(file, fault.message, (found[axis]?.[fault.row] ?? found[axis]?.at(-1))?.line);
  }
  const { phase, chroma } = found;
  return checkTable({ ...table, ...(phase && { phase }), ...(chroma && { chroma: tableFrom(chroma, `${file}#CH1`) }) });
}

/** Converts rows in another layout first, and tells `onNote` what that took. */
export function convertedTableFrom(found: FoundTable, file: string, onNote: (note: string) => void): CoefficientTable {
  const across = found.horizontal && convertRows(found.horizontal, 'horizontal', file);
  // Eight taps in the hardware's own layout are a horizontal table whose vertical one was lost.
  const lent = found.isOneFilter && (across || found.isForeign) ? found.horizontal : undefined;
  const vertical = found.vertical ?? lent;
  const down = vertical && convertRows(vertical, 'vertical', file, found.isOneFilter);
  const rows = { horizontal: across?.rows ?? found.horizontal, vertical: down?.rows ?? vertical };
  const table = tableFrom({ ...found, ...rows }, file);
  if (found.doubt) throw found.doubt;

  const notes = [...(found.notes ?? [])];
  if (!found.vertical) notes.push('it has no vertical table, so one was made from the horizontal');
  const areAlike = across?.said === down?.said;
  if (across) notes.push(`the ${areAlike ? '' : 'horizontal '}table ${across.said}`);
  if (down && !areAlike) notes.push(`the vertical table ${down.said}`);
  for (const axis of AXES)
    if (sweepOf(rows[axis] ?? [], PHASES) < -CLEAR_SWEEP)
      notes.push(
        `the ${axis} rows move towards the tap before, and the hardware's towards the next; the taps may be reversed`,
      );
  for (const note of notes) onNote(`${file}: ${note}`);
  return table;
}
