import { InputError } from '../../core/errors.ts';
import { hex, quote } from '../../core/text.ts';
import { MARK } from '../collect/format.ts';
import { damaged, skipped, type Action, type Form, type LineContext } from '../events.ts';
import { hexNumber, hexValue } from '../numbers.ts';
import { physical } from './devices.ts';
import { accesses, type Exchange, type Width } from './exchange.ts';
import { wordsOfRow, type RowWords } from './row-words.ts';

const ROW = /^(0x[0-9a-f]+|[0-9a-f]{8}|[0-9a-f]{16})(?: <[^>]*>)?:(\s.*)$/i;
const MODIFY = /^\s+((?:[0-9a-f]{2}){1,2}|(?:[0-9a-f]{8}){1,2}) \?\s*(\S*)$/i;
/** What is left of a row that has lost its start, or all but its start. */
const HEADLESS = /^(?:[0-9a-fx]{0,9}:? *)?(?:(?:0x)?[0-9a-f]{8}(?:\s+|$)){2}|^(?:[0-9a-fx]*:? +)*[0-9a-f]+ +\S*\.{4}/i;
const BARE_ADDRESS = /^(?:0x?)?[0-9a-f]{0,16}:?$/i;
/** sunxi_dump leaves this many spaces for each word before the range. */
const BLANK_WORD = 11;
const LONGEST_RUN = 0x10000;
const LOWEST_ADDRESS = 0x20000;
const FULL_ROWS = [16, 32];

const bytesOf = ({ words, width }: RowWords): number => words.length * width;

/** Rows of `ADDRESS: VALUE VALUE...`, from U-Boot, memtool, sunxi-fel, sunxi_dump, pcimem, OpenOCD, gdb and QEMU. */
export function rowsForm(exchange: Exchange): Form {
  let last: { next: number; width: Width; value: bigint } | undefined;
  let above: { row: RowWords; address: number; line: number } | undefined;
  /** pcimem printed `...`, which stands for repeats of the value above. */
  let isRepeating = false;

  function repeatUpTo(end: number): Action[] {
    const actions: Action[] = [];
    for (; last && last.next < end && actions.length < LONGEST_RUN; last.next += last.width) {
      actions.push(...accesses('state', last.next, last.width, last.value));
    }
    return actions;
  }

  /** A row with no text column is short of words if it ends before the next begins, among rows that do not. */
  function judged(row: RowWords, label: number, skippedBytes: number, { next, isUnfinished }: LineContext): RowWords {
    if (row.damage || (row.hasText && !row.showsMore)) return row;
    const missing = (hasLostItsEnd?: boolean): RowWords => ({
      ...row,
      words: hasLostItsEnd && !row.hasText ? row.words : [],
      damage: 'words are missing',
    });
    const [, nextLabel, nextRest] = ROW.exec(next) ?? [];
    const stride = parseInt(nextLabel, 16) - label;
    const isAfterFullRow = above !== undefined && above.line > exchange.line && bytesOf(above.row) === stride;
    const bytes = skippedBytes + bytesOf(row);
    if (FULL_ROWS.includes(stride) && bytes < stride) {
      const following = nextRest.match(new RegExp(`\\s(?:0x)?[0-9a-f]{${2 * row.width}}(?!\\S)`, 'gi')) ?? [];
      // Where the other rows have a text column, this one has lost its end. Elsewhere any word may be the lost one.
      const hasLostItsEnd = (isAfterFullRow && above?.row.hasText) || /\.\./.test(nextRest);
      const isFirst = exchange.dump?.bytes === exchange.bytesDue && exchange.bytesDue > stride && bytes > 4;
      if (isAfterFullRow || isFirst || following.length * row.width >= stride) return missing(hasLostItsEnd);
    }
    // The last row should hold all that its command still owes.
    const isLast = nextLabel === undefined && !next.startsWith(MARK);
    if (isLast && bytes < exchange.bytesDue && exchange.bytesDue <= 16)
      return missing(isUnfinished || above?.row.hasText);
    const endsEarly = isUnfinished && !row.hasText && bytes < 16 && above?.row.hasText && above.line > exchange.line;
    return endsEarly ? { ...row, damage: 'the input ends in it' } : row;
  }

  function readRow(address: number, label: string, rest: string, context: LineContext): Action[] {
    const skippedBytes = /^\s*0x/i.test(rest) ? 4 * Math.floor(rest.search(/\S/) / BLANK_WORD) : 0;
    const start = address + skippedBytes;
    const isInRun = above !== undefined && above.line > exchange.line && Math.abs(address - above.address) <= 32;
    const expected = exchange.dump?.width ?? (isInRun ? above?.row.width : undefined);
    const found = wordsOfRow(rest.trim(), /^0x/i.test(label) ? 32 : 16, expected);
    const row = judged(found, parseInt(label, 16), skippedBytes, context);
    const { words, width, damage } = row;
    above = { row, address, line: context.number };
    exchange.printed(bytesOf(row), damage !== undefined);

    const actions = isRepeating ? repeatUpTo(start) : [];
    isRepeating = false;
    for (const [index, word] of words.entries()) {
      last = { next: start + (index + 1) * width, width, value: hexValue(word, width) };
      actions.push(...accesses('state', start + index * width, width, last.value));
    }
    if (damage) {
      const unknown = hex(start + bytesOf(row));
      actions.push(damaged(`this row is damaged (${damage}), so its registers from ${unknown} on are unknown`));
    }
    if (row.wasEdited) actions.push(skipped("a row's text column differs from its values, which were used", 'edited'));
    return actions;
  }

  function readRemains(line: string, { previous, next, isUnfinished }: LineContext): Action[] | undefined {
    const isBelowRow = above?.line === previous;
    const isCut =
      isBelowRow &&
      BARE_ADDRESS.test(line) &&
      (isUnfinished || line.endsWith(':') || ROW.test(next)) &&
      /^0/.test(line);
    const isNearRow = isBelowRow || ROW.test(next) || exchange.dump !== undefined;
    if (!isCut && !(isNearRow && line.length < 200 && HEADLESS.test(line))) return undefined;
    exchange.printed(0, true);
    return [damaged(`${quote(line)} is only a part of a row, and was skipped`)];
  }

  return {
    read(line, context) {
      if (line === '...' && last && !above?.row.hasText && bytesOf(above?.row as RowWords) <= 8) {
        // With the command at hand, the run can be filled to its end at once; later rows then overwrite their part.
        const end = exchange.requests.at(0)?.end;
        isRepeating = end === undefined;
        return repeatUpTo(end ?? 0);
      }
      const [, label, rest] = ROW.exec(line) ?? [];
      if (!label) return readRemains(line, context);
      const address = physical(exchange.offsetBase + hexNumber(label, 'address'));
      if (address < LOWEST_ADDRESS && label.length < 8) {
        throw new InputError(
          `${label} is only an offset; expected a full address, or the command that names the block on a line above`,
        );
      }
      exchange.answer(address);
      if (exchange.isWriting(address) && !/\s\S+\s+\S/.test(rest) && /0x/i.test(rest)) return [];
      // U-Boot's mm and nm show a value, and take a new one after the question mark.
      const [, old, typed] = MODIFY.exec(rest) ?? [];
      if (!old) return readRow(address, label, rest, context);
      const [isTyped, width] = [/^(0x)?[0-9a-f]+$/i.test(typed), (old.length / 2) as Width];
      return accesses(isTyped ? 'write' : 'state', address, width, hexValue(isTyped ? typed : old, width));
    },
  };
}
