/** Parts one row of a dump into its values and its text column, and judges whether it is whole. */
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import type { Width } from './exchange.ts';

export interface RowWords {
  readonly width: Width;
  /** The values from the row's start that can be trusted, without `0x`. */
  readonly words: readonly string[];
  /** Whether a text column follows the values. */
  readonly hasText: boolean;
  /** What is wrong with the rest of the row. */
  readonly damage?: string;
  /** The text column is too long for the values, though that alone proves nothing. */
  readonly showsMore?: boolean;
  /** The text column shows other bytes than the values do. */
  readonly wasEdited?: boolean;
}

const DIGITS = [8, 16, 4, 2];
const FULL_ROW = /^([\da-f]{8}) ([\da-f]{8}) ([\da-f]{8}) ([\da-f]{8}) {2,}(.{1,16})$/i;
const isHex = (word: string): boolean => /^[0-9a-f]+$/i.test(word);
const squeezed = (text: string): string => text.replace(/\s/g, '').toUpperCase();

/** The text column that a dump prints for some words, less its spaces. */
function textColumn(words: readonly string[]): string {
  let text = '';
  for (const word of words) {
    for (let at = word.length - 2; at >= 0; at -= 2) {
      const byte = parseInt(word.slice(at, at + 2), 16);
      text += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
    }
  }
  return squeezed(text);
}

function differs(text: string, words: readonly string[]): boolean {
  if (!/[^.]/.test(text)) return false;
  const [printed, shown] = [squeezed(text), textColumn(words)];
  return printed.length === shown.length && printed !== shown;
}

/** The length that most values have. A lone value may be cut, so there the length of the rows around it counts. */
function digitsOf(tokens: readonly string[], expected?: Width): number {
  const values = tokens.slice(0, 16).filter(isHex);
  const count = (digits: number): number => values.filter(({ length }) => length === digits).length;
  if (expected && (values.length <= 1 || count(2 * expected) > 0)) return 2 * expected;
  return DIGITS.reduce((best, digits) => (count(digits) > count(best) ? digits : best));
}

/** The text column may itself look like hexadecimal. Two spaces set it off, unless a web page has collapsed them. */
function valueCount(rest: string, tokens: readonly string[], digits: number, rowBytes: number): number {
  const isSpacedOut = new RegExp(`^\\S+\\s{2,}[0-9a-f]{${digits}}\\s`, 'i').test(rest);
  const most = Math.min((2 * rowBytes) / digits, (isSpacedOut ? tokens : rest.split(/\s{2,}/)[0].split(/\s+/)).length);
  for (let at = 1; at < most; at++) {
    const isText = /[^\w]/.test(tokens[at]) || squeezed(tokens.slice(at).join('')) === textColumn(tokens.slice(0, at));
    if (isText) return at;
  }
  return most;
}

/** `rest` follows the address. `expected` is the width that the command or the row above gives. */
export function wordsOfRow(rest: string, rowBytes: number, expected?: Width): RowWords {
  // Most rows of a long dump are full ones of U-Boot's, and need none of the judging below.
  const full = (expected ?? 4) === 4 && rowBytes === 16 ? FULL_ROW.exec(rest) : null;
  if (full) return { width: 4, words: full.slice(1, 5), hasText: true, wasEdited: differs(full[5], full.slice(1, 5)) };
  const hasPrefixes = /^0x/i.test(rest) || rest === '0';
  // A board that resets, or a command that is interrupted, prints the next prompt right after the last digit.
  const tokens = rest
    .replace(/^([\dxa-f\s]+)=> ?$/i, '$1')
    .split(/\s+/)
    .map((token) => (hasPrefixes ? token.replace(/^0x/i, '') : token));
  const digits = digitsOf(tokens, expected);
  const count = hasPrefixes ? tokens.length : valueCount(rest, tokens, digits, rowBytes);
  // sunxi-fel pads its last row with underscores.
  const values = tokens.slice(0, count).filter((word) => word !== '__');
  const garbled = values.find((word) => word !== '' && !isHex(word));
  if (garbled?.includes('.')) return { width: 4, words: [], hasText: true, damage: 'only its text column is left' };
  if (garbled !== undefined) throw new InputError(`expected a hexadecimal value, found ${quote(garbled)}`);

  const [width, column] = [(digits / 2) as Width, tokens.slice(count)];
  const text = /^(?:<-|<=|#|\/\/|\/\*|-+>?$)/.test(column[0] ?? '') && !column[0].includes('..') ? '' : column.join('');
  const row = { width, words: values, hasText: text !== '' };
  if (/[0-9a-f]{8}:[0-9a-f]{8}/i.test(text)) return { ...row, words: [], damage: 'two rows have run together' };
  const shown = textColumn(values);
  const hasRemark = column
    .slice(0, 16)
    .some((_, at) => squeezed(column.slice(0, at).join('')) === shown && /[a-z]{3}/i.test(column[at]));
  const showsMore = count * width < 16 && text.includes('.') && text.length > shown.length && !hasRemark;
  // A row that was printed short is padded, so that its text lines up with the others'.
  if (showsMore && text.length <= 16 && !/\s{6}/.test(rest) && (/[^.]/.test(text) || !/[^.]/.test(shown)))
    return { ...row, words: [], damage: 'its text column shows that words are missing' };
  const odd = values.findIndex(({ length }) => length !== digits);
  if (odd >= 0) {
    const damage = `the value ${quote(values[odd])} ${values[odd].length < digits ? 'is cut short' : 'is too long'}`;
    return { ...row, words: values.slice(0, odd), damage };
  }
  return { ...row, showsMore, wasEdited: differs(text, values) };
}
