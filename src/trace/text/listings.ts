/** Margins that only a run of lines gives away: line numbers, and the first column of a patch. */
import type { Draft } from './line.ts';
import { splitMargin } from './margins.ts';
import { startsData } from './shapes.ts';

function widenMargin(line: Draft, length: number, keepsPlus: boolean): void {
  const [more, text] = splitMargin(line.text.slice(length), keepsPlus);
  line.margin += line.text.slice(0, length) + more;
  line.text = text;
}

const LINE_NUMBER = /^\s*L?([1-9]\d{0,6})(?:[.)](?: |$)|: ?|\s*[|│] ?|\t| +|$)/;
/** A table's row may begin with its index, and a dump's with its offset. */
const ONLY_NUMBERS = /^[-+\d\s.,;e]*$|^[\da-f]{2}$|^[\da-fx]{8}$/i;
const SHORTEST_RUN = 2;

function hasNumber(margin: string, number?: number): boolean {
  const found = margin === '' ? undefined : /(?:^|[\s+])(\d+)[:.)|] /.exec(margin)?.[1];
  return found !== undefined && (number === undefined || Number(found) === number);
}

/** Takes off numbers that count up by one from line to line. */
export class LineNumbers {
  #expected?: number;
  #marginAbove = '';

  strip(lines: readonly Draft[], at: number): void {
    const numbered = (index: number): RegExpExecArray | null => LINE_NUMBER.exec(lines[index]?.text ?? '');
    const match = lines[at].isPlain ? null : numbered(at);
    const [number, expected] = [Number(match?.[1]), this.#expected];
    const [above, { margin }] = [this.#marginAbove, lines[at]];
    this.#marginAbove = margin;
    // A line that gave itself away has lost its number already.
    const isTaken = expected !== undefined && hasNumber(margin, expected);
    this.#expected = isTaken ? expected + 1 : undefined;
    if (!match || isTaken || hasNumber(margin, number)) return;
    const isInRun = hasNumber(above, number - 1) || hasNumber(lines.at(at + 1)?.margin ?? '', number + 1);
    if (number !== expected && !(isInRun && !hasNumber(margin))) {
      let [length, hasText] = [0, false];
      for (let next; length < 8 && Number((next = numbered(at + length))?.[1]) === number + length; length++)
        hasText ||= !ONLY_NUMBERS.test(lines[at + length].text.slice(next?.[0].length).trim());
      if (length < SHORTEST_RUN || !hasText) return;
    }
    this.#expected = number + 1;
    widenMargin(lines[at], match[0].length, true);
  }
}

const HUNK = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/;
const PATCH_HEADER =
  /^(?:diff --git |index [\da-f]+\.\.[\da-f]+|(?:---|\+\+\+) \S*[/.]|new file mode \d|\\ No newline)/;
const BULLET_AT_END = /- +$/;
const LONGEST_REMOVAL = 32;

/** Reads a patch as the text that it leaves: without the removed lines, and without the mark of the added ones. */
export class Patch {
  /** The lines of the hunk, old and new counted apart, that are still to come. */
  #left = 0;

  apply(lines: readonly Draft[], at: number): void {
    const line = lines[at];
    const hunk = line.text[0] === '@' ? HUNK.exec(line.text) : null;
    if (hunk) this.#left = Number(hunk[1] ?? 1) + Number(hunk[2] ?? 1);
    if (hunk || PATCH_HEADER.test(line.text)) line.text = '';
    else if (line.text[0] === '+') {
      this.#left--;
      widenMargin(line, 1, false);
    } else if (this.#left > 0 ? isMinus(line) : isReplaced(lines, at)) {
      this.#left--;
      line.text = '';
    } else if (this.#left > 0) this.#left -= 2;
  }
}

const isMinus = ({ margin, text }: Draft): boolean => text[0] === '-' || (margin !== '' && BULLET_AT_END.test(margin));

/** In a piece of a patch with no header, removed lines stand right above the added ones. */
function isReplaced(lines: readonly Draft[], at: number): boolean {
  const { text } = lines[at];
  if (!isMinus(lines[at]) || (/^-[\d.]|^-\w*sh: /.test(text) && !startsData(text.slice(1)))) return false;
  return lines.slice(at, at + LONGEST_REMOVAL).find((line) => !isMinus(line))?.text[0] === '+';
}
