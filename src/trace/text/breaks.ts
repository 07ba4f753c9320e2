/** Mends lines that were broken: by the terminal's right edge, by a mailer, or by a message from the kernel. */
import type { Draft } from './line.ts';
import { KERNEL_STAMP, splitMargin } from './margins.ts';
import {
  isBareValue,
  isCommand,
  isPromptedCommand,
  isWhole,
  startsData,
  startsForCertain,
  startsLine,
} from './shapes.ts';
import { columnsOf, NARROWEST_TERMINAL } from './terminal.ts';

const MOST_PIECES = 8;
const NEIGHBOURS = 8;
const MOST_MESSAGES = 40;

const stampAt = (text: string): number => (text.includes(']') ? text.search(KERNEL_STAMP) : -1);
const stampsIn = ({ margin }: Draft): number => (margin.includes(']') ? margin.split(KERNEL_STAMP).length - 1 : 0);
const isBarePrompt = (text: string): boolean => /[#$%>❯✗~] ?$/.test(text) && isPromptedCommand(`${text.trim()} cat x`);

const isOneWord = (text: string): boolean => !/\S\s/.test(text);
const isOnePrompt = (head: string, rest: string): boolean => !startsLine(head) && isPromptedCommand(head + rest);
const isProse = (text: string): boolean => /(?:\b[a-z]+,? ){3}|^```|^(?:---|\+\+\+|@@) /i.test(text);
const around = (lines: readonly Draft[], at: number): Draft[] =>
  lines.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS);

/** Spaces that every line nearby starts with were added later, as for Markdown's code. */
function unindented(lines: readonly Draft[], at: number): string {
  const { text, margin } = lines[at];
  if (!text.startsWith('  ')) return text;
  const isAlike = (line: Draft): boolean => line.text.trim() !== '' && Math.abs(line.margin.length - margin.length) < 2;
  const others = around(lines, at).filter((line) => isAlike(line) && (line.text[0] === ' ' || !isProse(line.text)));
  return text.slice(Math.min(text.length, ...others.map((line) => line.text.search(/[^ ]/))));
}

/** The rest of a line has a margin only if that was added later, to every line. Any other is part of its text. */
function restIn(lines: readonly Draft[], at: number, first: Draft): string {
  const { margin, text } = lines[at];
  if (margin === '' || margin === first.margin) return unindented(lines, at);
  const shape = (part: string): string => part.replace(/[\d ]/g, '0');
  if (first.margin === '' || shape(margin[0]) !== shape(first.margin[0])) return margin + text;
  // The rest may start with something that only looks like a margin, such as a message's stamp.
  const own = shape(margin).startsWith(shape(first.margin)) ? margin.slice(first.margin.length) : '';
  return own.trim() === '' ? unindented(lines, at) : own + text;
}

/** Whether `rest` cannot be a line of its own. A value that one space parts from a command is that command's. */
function isFragment(head: string, rest: string): boolean {
  // Three dots are a line of pcimem's, unless they finish a dump's text column.
  if (rest === '...') return /: [\da-f ]{11,} {2}\S/i.test(head);
  if (!isBareValue(rest)) return !startsLine(rest);
  return /\S\s\S/.test(head.slice(-2) + rest.slice(0, 2)) && isWhole(head + rest);
}

/** The two as one complete line, or as one with a kernel's stamp across the break. A space there may have been trimmed. */
function completed(head: string, rest: string): string | undefined {
  if (rest.trim() === '') return undefined;
  const open = head.lastIndexOf('[');
  if (open >= 0 && !head.includes(']', open) && stampAt(head.slice(open) + rest) === 0) return head + rest;
  return [head + rest, `${head.trimEnd()} ${rest.trimStart()}`].find((text) => isWhole(text, head.length));
}

/** Prose around a paste is not bound by the terminal's width, and a space at the edge may have been trimmed. */
function isWidest(lines: readonly Draft[], at: number): boolean {
  const { columns } = lines[at];
  const isWider = (line: Draft): boolean => line.columns > columns + 1 && !/(?:\b[a-z]+,? ){4}/i.test(line.text);
  return columns >= NARROWEST_TERMINAL - 1 && !around(lines, at).some(isWider);
}

/** A message may end right at the edge. Then the next line is not more of it, but the end of the line that it interrupted. */
function isInterruptedEnd(head: string, lines: readonly Draft[], at: number, first: Draft): boolean {
  const [rest, after] = [at, at + 1].map((index) => (index < lines.length ? restIn(lines, index, first) : '```'));
  const isWrapped = lines[at].columns >= first.columns;
  if (isWrapped && !isWhole(head) && isWhole(head + rest + after)) return true;
  return finishes(head, rest) && !/[g-z]/i.test(rest.slice(0, 3)) && !(finishes(head, after) && !startsData(after));
}

/** Joins the pieces of wrapped lines, in the place of the first. */
export class Wrapping {
  /** The terminal's width, with and without the margins, once a line has shown it. */
  #edge?: { readonly columns: number; readonly textColumns?: number; readonly stamps: number };

  /** Looks ahead for the width, since the first wrapped line may be of a shape that does not give it away. */
  survey(lines: readonly Draft[]): void {
    for (let at = 0; at < lines.length - 1 && !this.#edge; at++) {
      const [line, next] = [lines[at], lines[at + 1]];
      const joined = this.#joined(lines, at);
      if (!joined?.text.startsWith(line.text + restIn(lines, at + 1, line)) || !isWidest(lines, at)) continue;
      const textColumns =
        next.margin === '' ? undefined : columnsOf(line.text) + line.margin.length - next.margin.length;
      this.#edge = { columns: line.columns, textColumns, stamps: stampsIn(next) };
    }
  }

  join(lines: readonly Draft[], at: number): void {
    const joined = this.#joined(lines, at);
    if (!joined) return;
    lines[at].text = joined.text;
    lines[at].isUnfinished = lines[at + joined.pieces - 1].isUnfinished;
    lines[at].lastColumns = lines[at + joined.pieces - 1].columns;
    for (let piece = 1; piece < joined.pieces; piece++) Object.assign(lines[at + piece], { text: '', isJoined: true });
  }

  #joined(lines: readonly Draft[], at: number): { text: string; pieces: number } | undefined {
    const [first, edge] = [lines[at], this.#edge];
    let { text } = first;
    let best;
    for (let pieces = 2; pieces <= MOST_PIECES && text !== ''; pieces++) {
      const [last, next] = [lines[at + pieces - 2], lines.at(at + pieces - 1)];
      if (!next || next.isPlain || next.isOpaque || first.isOpaque || next.text === '' || startsForCertain(next.text))
        break;
      if (last.columns < Math.max(first.columns - 1, NARROWEST_TERMINAL / 2) || next.columns > first.columns + 1) break;
      const isAtEdge = last.columns === edge?.columns || columnsOf(last.text) === edge?.textColumns;
      const rest = restIn(lines, at + pieces - 1, first);
      if (text.endsWith('^C') || (isPromptedCommand(rest) && !isBarePrompt(text))) break;
      // In a kernel's log, a line with a stamp is a new one.
      const isStamped = stampsIn(next) > (edge?.stamps ?? 0);
      if (isStamped && (stampsIn(next) > stampsIn(first) || isWhole(text) || !completed(text, rest))) break;
      if (stampAt(text) > 0 && isInterruptedEnd(text.slice(0, stampAt(text)), lines, at + pieces - 1, first)) break;
      const isInMessage = stampAt(text) > 0 || stampsIn(first) > stampsIn(next);
      const isLoose =
        isFragment(text, rest) ||
        (isAtEdge &&
          ((isBarePrompt(text) && isCommand(rest)) ||
            (isInMessage && !startsData(rest)) ||
            (stampAt(rest) > 0 && !isWhole(text) && !isInMessage)));
      // A line that is complete as it stands goes on only if it reached the edge.
      if (isWhole(text) && !(isLoose && (isAtEdge || isWidest(lines, at)))) break;
      if (isWhole(text) && stampAt(rest) > 0 && !finishes(text, rest)) break;
      const whole = isInMessage && stampAt(text) > 0 ? undefined : completed(text, rest);
      text = whole ?? text + rest;
      if (whole !== undefined || (isAtEdge && isLoose)) best = { text, pieces };
    }
    return best;
  }
}

function headOf({ text }: Draft): string | undefined {
  const stamp = stampAt(text);
  return stamp > 0 ? text.slice(0, stamp) : undefined;
}

/** The kernel prints wherever the cursor is, and the interrupted line goes on below its message. */
export class KernelMessages {
  /** What stood before the stamp in the line above, less its digits. */
  #above?: string;

  lift(lines: readonly Draft[], at: number): void {
    const line = lines[at];
    const head = line.isOpaque ? undefined : headOf(line);
    const [above, below] = [this.#above, lines.at(at + 1)];
    this.#above = head?.replace(/\d/g, '');
    if (head === undefined && !(below && line.text !== '' && stampsIn(below) > stampsIn(line))) return;

    const showMessage = (): void => {
      const [margin, text] = splitMargin(line.text.slice(head?.length ?? line.text.length));
      Object.assign(line, { margin: line.margin + margin, text });
    };
    // What stands before the stamp in line after line is a margin of a kind that is not known.
    const isRepeated = head !== undefined && [above, below && headOf(below)?.replace(/\d/g, '')].includes(this.#above);
    if (isRepeated && /[g-wyz]/i.test(head) && !startsLine(head) && !head.includes('/regmap')) return showMessage();

    const start = head ?? line.text;
    const wasInterrupted = head !== undefined;
    const end = findEnd(lines, at, start, wasInterrupted);
    const next = lines.at(end);
    const joined = next && !next.isOpaque ? rejoined(start, restIn(lines, end, line), wasInterrupted) : undefined;
    if (next && joined !== undefined) {
      Object.assign(next, { margin: line.margin, text: joined });
      showMessage();
    } else if (wasInterrupted && isBarePrompt(start)) showMessage();
    else Object.assign(line, { text: start, isUnfinished: !wasInterrupted && line.isUnfinished });
  }
}

/** Whether `rest` makes a complete line of `head`. A head with no space in it may be a path or a prompt. */
function finishes(head: string, rest: string): boolean {
  const text = rest.slice(0, stampAt(rest) < 0 ? undefined : stampAt(rest));
  if (text === '') return isWhole(head);
  if (startsForCertain(text)) return false;
  if (isPromptedCommand(text)) return isOnePrompt(head, text);
  return completed(head, text) !== undefined || (!isWhole(head) && isWhole(head + text) && isOneWord(head));
}

/** The place of the first line after the messages that follow a line. It blanks a message's wrapped end. */
function findEnd(lines: readonly Draft[], at: number, head: string, holdsMessage: boolean): number {
  const following = (index: number): number => (lines[index + 1]?.isJoined ? following(index + 1) : index + 1);
  const isMessage = (index: number): boolean => index < lines.length && stampsIn(lines[index]) > stampsIn(lines[at]);
  let [message, end] = [holdsMessage ? at : -1, following(at)];
  for (; isMessage(end) && end < at + MOST_MESSAGES; end = following(end)) message = end;

  const after = following(end);
  const mayWrap = message >= 0 && lines[message].lastColumns === undefined && isWidest(lines, message);
  if (!mayWrap || after >= lines.length || isMessage(after)) return end;
  // The interrupted line has an end, if only an empty one. So of two loose lines, the first is the message's.
  const [first, second] = [end, after].map((index) => restIn(lines, index, lines[at]));
  const isLoose = (text: string): boolean => text === '' || !startsLine(text);
  const isTail =
    first !== '' && !startsData(first) && (!finishes(head, first) || (/^\d$/.test(first) && /^[\da-f]+$/.test(second)));
  if (!isTail || !(finishes(head, second) || (isLoose(second) && second !== '' && /[g-z]/i.test(first)))) return end;
  lines[end].text = '';
  return after;
}

function rejoined(head: string, rest: string, wasInterrupted: boolean): string | undefined {
  if (rest.trim() === '' || startsForCertain(rest)) return undefined;
  if (isPromptedCommand(rest)) return wasInterrupted && isOnePrompt(head, rest) ? head + rest : undefined;
  if (isBarePrompt(head)) return isCommand(rest) && wasInterrupted ? head + rest : undefined;
  const isLoose = isFragment(head, rest);
  if (isWhole(head) && !isLoose) return undefined;
  const whole = completed(head, rest);
  if (whole !== undefined || !wasInterrupted) return whole;
  // With no shape to go by, a whole line is left whole unless the rest is more of its last word or of its text column.
  if (isWhole(head)) return isProse(rest) && stampAt(rest) < 0 ? undefined : head + rest;
  return isLoose || !startsData(rest) || isOneWord(head) ? head + rest : undefined;
}
