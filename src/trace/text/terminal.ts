/** Replays the control codes in one line of a terminal's log, and gives the text that the terminal showed. */
import type { CleanLine } from './line.ts';
import { isCommand, isPrompted, startsLine } from './shapes.ts';

/* eslint-disable no-control-regex -- control codes are the subject */
const NEEDS_REPLAY = /[^\t -\]_-~]|#01[15]|\\x09/;
const TOKEN = /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b[\]P_k][^\x07\x1b]{0,400}(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]|[^]/gu;
const INVISIBLE = /[\0-\x08\n-\x1f\xad\u200b-\u200f\u2060\ufeff]/;
const ERASES = /^\x1b\[[012]?[JK]/;
/* eslint-enable no-control-regex */

/** Control codes as `cat -v`, syslog and `/dev/kmsg` spell them. */
const SPELLED: readonly (readonly [RegExp, string])[] = [
  [/\^\[(?=\[[\d;?]*[a-z@])/gi, '\x1b'],
  [/\^H(?![A-Z_]{2})/g, '\b'],
  [/(\^M|#015)+$/g, ''],
  [/(?<=^|[\]\s]|#011)#011|(?<=[\];\s]|\\x09)\\x09/g, '\t'],
];

/** What word processors and web pages put in place of plain characters. */
const TYPOGRAPHY: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' '],
  [/[“”„]/g, '"'],
  [/[‘’]/g, "'"],
  [/[\u2010\u2011\u2013\u2212]/g, '-'],
];

/** No terminal in use is narrower than this. */
export const NARROWEST_TERMINAL = 40;
const FARTHEST_MOVE = 1000;

/** The cells of one line, which may cover several rows of the screen, and the cursor among them. */
class LineBuffer {
  readonly cells: string[] = [];
  #cursor = 0;
  /** Where the cursor's row starts. */
  #row = 0;
  #columns = 0;

  put(character: string): void {
    while (this.cells.length < this.#cursor) this.cells.push(' ');
    this.cells[this.#cursor++] = character;
  }

  moveBy(count: number): void {
    this.#cursor = Math.max(0, Math.min(this.#cursor + count, this.cells.length + FARTHEST_MOVE));
  }

  rubOut(): void {
    if (this.#cursor > 0) this.cells.splice(--this.#cursor, 1);
  }

  /** At the right edge, readline prints one character too many and then returns, to force the cursor down a row. */
  carriageReturn(following: string): void {
    const { cells } = this;
    const edge = this.#cursor - 1;
    const isRedrawn = ERASES.test(following) || following.startsWith(cells.slice(0, 4).join(''));
    const isAtEdge = edge - this.#row >= NARROWEST_TERMINAL && edge === cells.length - 1 && !isRedrawn;
    const isForced = cells[edge] === ' ' ? cells[edge - 1] !== ' ' || !startsLine(following) : false;
    if (isAtEdge && (isForced || cells[edge] === following[0]) && !/^\S*[#$>] /.test(following))
      [this.#columns, this.#row] = [edge - this.#row, edge];
    this.#cursor = this.#row;
  }

  /** An ECMA-48 control sequence. Those that neither move nor erase, such as colours, change nothing. */
  control(command: string, parameter: number): void {
    const { cells } = this;
    const count = Math.min(parameter || 1, FARTHEST_MOVE);
    if (command === 'C') this.moveBy(count);
    else if (command === 'D') this.moveBy(-count);
    else if (command === 'G') this.#cursor = this.#row + count - 1;
    else if (command === 'P') cells.splice(this.#cursor, count);
    else if (command === '@' && cells.length < 4 * FARTHEST_MOVE) cells.splice(this.#cursor, 0, ...' '.repeat(count));
    else if (command === 'X') cells.fill(' ', this.#cursor, this.#cursor + count);
    else if (command === 'A' && this.#row > 0) {
      this.#row = Math.max(0, this.#row - count * this.#columns);
      this.moveBy(-count * this.#columns);
    } else if (command === 'K' || command === 'J') {
      if (parameter === 1) cells.fill(' ', this.#row, this.#cursor + 1);
      else cells.length = Math.min(cells.length, parameter === 0 ? this.#cursor : this.#row);
    }
  }
}

function replay(text: string): string {
  const line = new LineBuffer();
  for (const { 0: token, 1: parameter, 2: command, index } of text.matchAll(TOKEN)) {
    if (command) line.control(command, parseInt(parameter) || 0);
    else if (token === '\b') line.moveBy(-1);
    else if (token === '\x7f') line.rubOut();
    else if (token === '\r') line.carriageReturn(text.slice(index + 1, index + 100));
    else if (token === '\x03') for (const character of '^C') line.put(character);
    else if (!INVISIBLE.test(token)) line.put(token);
  }
  const shown = line.cells.join('');
  // A character is erased by printing a space over it.
  return text.includes('\b') ? shown.trimEnd() : shown;
}

function replaceAll(text: string, table: readonly (readonly [RegExp, string])[]): string {
  return table.reduce((result, [pattern, plain]) => result.replace(pattern, plain), text);
}

export function asShown(raw: string): string {
  return NEEDS_REPLAY.test(raw) ? replaceAll(replay(replaceAll(raw, SPELLED)), TYPOGRAPHY) : raw;
}

/** The columns that a text covers, with a tab stop every eight. */
export function columnsOf(text: string): number {
  if (!text.includes('\t')) return text.length;
  return text.split('\t').reduce((column, part, at) => (at > 0 ? column + 8 - (column % 8) : 0) + part.length, 0);
}

const INTERRUPT = /(?:\^C)+ *$|<INTERRUPT> *$/;

/** Ctrl-C drops a command that is being typed, and cuts the output of one that runs. */
export function undoInterrupt(line: CleanLine): void {
  if (!line.text.includes('^C') && !line.text.includes('<INT')) return;
  const text = line.text.replace(/^(?:\^C)+/, '');
  const before = text.replace(INTERRUPT, '');
  const wasTyped = isPrompted(before) || isCommand(before) || /[#$%>] |\bdevmem/.test(before.replace(/: .*/, ''));
  line.text = before !== text && wasTyped ? '' : before;
  line.isUnfinished ||= before !== text;
}
