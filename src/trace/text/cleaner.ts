/**
 * The one cleaner behind every reader of text. It undoes what terminals, logs, mail, Markdown and patches do to a
 * text. It gives one line for each that it takes, so that messages keep the line numbers of the user's file.
 */
import { LIMITS } from '../../core/limits.ts';
import { KernelMessages, Wrapping } from './breaks.ts';
import { isBinary, type CleanLine, type Draft } from './line.ts';
import { LineNumbers, Patch } from './listings.ts';
import { splitMargin, withoutCodeMarks } from './margins.ts';
import { asShown, columnsOf, undoInterrupt } from './terminal.ts';

/** Lines are cleaned in blocks of a fixed size, so the result does not depend on how the input arrives. */
const BLOCK = 1024;
/** How far each pass stays behind the one before, whose results it looks ahead to. */
const LOOKAHEAD = 48;

/** A trace may have millions of lines, and nearly all are like this. */
const PLAIN_EVENT = /^ *[a-z<][\w<>/:.-]*-\d+ +\[\d{3}\] [\w.]+ +\d+\.\d+: \w+: [\w .,=-]+$/i;

function draftOf(raw: string, keepsPlus: boolean): Draft {
  if (raw.length > LIMITS.lineLength || isBinary(raw)) return { text: raw, margin: '', columns: 0, isOpaque: true };
  if (raw === '' || PLAIN_EVENT.test(raw)) return { text: raw, margin: '', columns: raw.length, isPlain: true };
  const shown = asShown(raw);
  const [margin, text] = splitMargin(shown, keepsPlus);
  return { text, margin, columns: columnsOf(shown), isUnfinished: false };
}

export class TextCleaner {
  #lines: Draft[] = [];
  /** A numbered listing may be in a patch, and a patch in a numbered listing. */
  readonly #numbers = [new LineNumbers(), new LineNumbers()];
  readonly #patch = new Patch();
  readonly #wrapping = new Wrapping();
  readonly #messages = new KernelMessages();
  /** Each pass, and the first line that it has yet to see. */
  readonly #passes: { next: number; begin?(lines: Draft[]): void; run(lines: Draft[], at: number): void }[] = [
    { next: 0, run: (lines, at) => this.#numbers[0].strip(lines, at) },
    { next: 0, run: (lines, at) => this.#patch.apply(lines, at) },
    { next: 0, run: (lines, at) => this.#numbers[1].strip(lines, at) },
    { next: 0, begin: (lines) => this.#wrapping.survey(lines), run: (lines, at) => this.#wrapping.join(lines, at) },
    { next: 0, run: (lines, at) => this.#messages.lift(lines, at) },
    { next: 0, run: (lines, at) => undoInterrupt(lines[at]) },
    { next: 0, run: (lines, at) => void (lines[at].text = withoutCodeMarks(lines[at].text)) },
  ];

  /** Takes lines as they were saved, and gives those that are ready. The others follow from a later call. */
  push(rawLines: readonly string[]): CleanLine[] {
    const ready: CleanLine[] = [];
    for (const raw of rawLines) {
      this.#lines.push(draftOf(raw, true));
      if (this.#lines.length >= BLOCK) ready.push(...this.#clean(LOOKAHEAD));
    }
    return ready;
  }

  /** Gives the remaining lines. `unfinished` is the text after the last line ending, if there is any. */
  end(unfinished = ''): CleanLine[] {
    if (unfinished !== '') this.#lines.push({ ...draftOf(unfinished, true), isUnfinished: true });
    return this.#clean(0);
  }

  #clean(lookahead: number): CleanLine[] {
    const lines = this.#lines;
    let end = lines.length;
    for (const pass of this.#passes) {
      end -= lookahead;
      pass.begin?.(lines);
      for (; pass.next < end; pass.next++) pass.run(lines, pass.next);
    }
    for (const pass of this.#passes) pass.next -= end;
    this.#lines = lines.slice(end);
    return lines.slice(0, end);
  }
}

/** Cleans as much as can be told from one line alone. */
export function cleanAlone(raw: string): CleanLine {
  const { text, margin } = draftOf(raw, false);
  return { text: withoutCodeMarks(text), margin };
}
