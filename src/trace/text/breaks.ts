/** Mends lines that were broken: by the terminal's right edge, by a mailer, or by a message from the kernel. */
import type { Draft } from './line.ts';
import { KERNEL_STAMP, splitMargin } from './margins.ts';
import { isBareValue, isCommand, isPrompted, isWhole, startsForCertain, startsLine } from './shapes.ts';
import { NARROWEST_TERMINAL } from './terminal.ts';

const MOST_PIECES = 8;
const NEIGHBOURS = 8;
const MOST_MESSAGES = 40;

/** The rest of a line has a margin only if that was added later, to every line. Any other is part of its text. */
function restIn({ margin, text }: Draft, first: Draft): string {
  return margin === '' || margin[0] === first.margin[0] ? text : margin + text;
}

/** Whether `rest` cannot be a line of its own. A value that one space parts from a command is that command's. */
function isFragment(head: string, rest: string): boolean {
  // Three dots are a line of pcimem's, unless they finish a dump's text column.
  if (rest === '...') return /: [\da-f ]{11,} {2}\S/i.test(head);
  return isBareValue(rest)
    ? /\S \S/.test(head.slice(-2) + rest.slice(0, 2)) && isWhole(head + rest)
    : !startsLine(rest);
}

/** The two as one complete line. A space at the break may have been trimmed. */
function completed(head: string, rest: string): string | undefined {
  if (rest.trim() === '') return undefined;
  return [head + rest, `${head.trimEnd()} ${rest.trimStart()}`].find((text) => isWhole(text, head.length));
}

/** Joins the pieces of wrapped lines, in the place of the first. */
export class Wrapping {
  /** The terminal's width, once a line has shown it. */
  #columns?: number;

  /** Looks ahead for the width, since the first wrapped line may be of a shape that does not give it away. */
  survey(lines: readonly Draft[]): void {
    for (let at = 0; at < lines.length && this.#columns === undefined; at++) {
      const joined = this.#joined(lines, at);
      if (joined?.text.startsWith(lines[at].text + restIn(lines[at + 1], lines[at])) && isWidest(lines, at))
        this.#columns = lines[at].columns;
    }
  }

  join(lines: readonly Draft[], at: number): void {
    const joined = this.#joined(lines, at);
    if (!joined) return;
    lines[at].text = joined.text;
    lines[at].isUnfinished = lines[at + joined.pieces - 1].isUnfinished;
    for (let piece = 1; piece < joined.pieces; piece++) lines[at + piece].text = '';
  }

  #joined(lines: readonly Draft[], at: number): { text: string; pieces: number } | undefined {
    const first = lines[at];
    let { text } = first;
    let best;
    for (let pieces = 2; pieces <= MOST_PIECES && text !== ''; pieces++) {
      const [last, next] = [lines[at + pieces - 2], lines.at(at + pieces - 1)];
      if (!next || next.isOpaque || first.isOpaque || next.text === '' || startsForCertain(next.text)) break;
      if (last.columns < Math.max(first.columns - 1, NARROWEST_TERMINAL / 2) || next.columns > first.columns + 1) break;
      if (KERNEL_STAMP.test(next.margin)) break;
      const rest = restIn(next, first);
      const isAtEdge = last.columns === this.#columns;
      const isLoose = isFragment(text, rest) || (isAtEdge && isBarePrompt(text) && isCommand(rest));
      // A line that is complete as it stands goes on only if it reached the edge.
      if (isWhole(text) && !(isLoose && (isAtEdge || isWidest(lines, at)))) break;
      const whole = completed(text, rest);
      text = whole ?? text + rest;
      if (whole !== undefined || (isAtEdge && isLoose)) best = { text, pieces };
    }
    return best;
  }
}

/** Prose around a paste is not bound by the terminal's width, and a space at the edge may have been trimmed. */
function isWidest(lines: readonly Draft[], at: number): boolean {
  const { columns } = lines[at];
  const isWider = (line: Draft): boolean => line.columns > columns + 1 && !/(?:\b[a-z]+,? ){4}/i.test(line.text);
  return columns >= NARROWEST_TERMINAL - 1 && !lines.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS).some(isWider);
}

const isMessage = ({ margin }: Draft): boolean => margin !== '' && KERNEL_STAMP.test(margin);
const headOf = ({ text }: Draft): string | undefined => {
  const stamp = text.includes(']') ? text.search(KERNEL_STAMP) : -1;
  return stamp > 0 ? text.slice(0, stamp) : undefined;
};

/** The kernel prints wherever the cursor is, and the interrupted line goes on below its message. */
export class KernelMessages {
  /** What stood before the stamp in the line above, less its digits. */
  #above?: string;

  lift(lines: readonly Draft[], at: number): void {
    const line = lines[at];
    const head = line.isOpaque ? undefined : headOf(line);
    const [above, below] = [this.#above, lines.at(at + 1)];
    this.#above = head?.replace(/\d/g, '');
    if (head === undefined && !(below && isMessage(below) && !isMessage(line) && line.text !== '')) return;

    const showMessage = (): void => {
      const [margin, text] = splitMargin(line.text.slice(head?.length ?? line.text.length));
      Object.assign(line, { margin: line.margin + margin, text });
    };
    // What stands before the stamp in line after line is a margin of a kind that is not known.
    const isRepeated = head !== undefined && [above, below && headOf(below)?.replace(/\d/g, '')].includes(this.#above);
    if (isRepeated && !startsLine(head)) return showMessage();

    const next = lines.slice(at + 1, at + MOST_MESSAGES).find((each) => !isMessage(each));
    const start = head ?? line.text;
    const rest = next && !next.isOpaque ? restIn(next, line) : '';
    const joined = startsForCertain(rest) ? undefined : rejoined(start, rest, head !== undefined);
    if (next && joined !== undefined) {
      Object.assign(next, { margin: line.margin, text: joined });
      showMessage();
    } else if (head !== undefined && isBarePrompt(head)) showMessage();
    else Object.assign(line, { text: start, isUnfinished: head === undefined && line.isUnfinished });
  }
}

const isBarePrompt = (text: string): boolean => isPrompted(text) && /[#$%>] ?$/.test(text);

function rejoined(head: string, rest: string, wasInterrupted: boolean): string | undefined {
  if (isBarePrompt(head)) return isCommand(rest) && wasInterrupted ? head + rest : undefined;
  const isLoose = isFragment(head, rest);
  const whole = isLoose || !isWhole(head) ? completed(head, rest) : undefined;
  return whole ?? (isLoose && wasInterrupted ? head + rest : undefined);
}
