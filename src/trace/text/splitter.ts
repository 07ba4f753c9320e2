import { LIMITS } from '../../core/limits.ts';
import { isPrompted, startsData } from './shapes.ts';

const firstWords = (text: string): string => text.trim().split(/\s+/, 2).join(' ');

/** A carriage return between two lines of data ends a line. Any other is a terminal's, which draws the line again. */
function endsLine(before: string, after: string): boolean {
  // eslint-disable-next-line no-control-regex -- a line editor moves the cursor and erases
  if (/[\b]|\x1b\[\d*[A-DJKP]/.test(before + after) || isPrompted(before)) return false;
  const isData = (text: string): boolean => startsData(text) || /^[-\d][-\d\s.,;]*$|^[\w-]+ ?=/.test(text);
  return isData(before) && isData(after) && firstWords(before) !== firstWords(after);
}

function splitAtReturns(line: string): string[] {
  if (!line.includes('\r') || line.length > LIMITS.lineLength) return [line];
  const [first, ...parts] = line.split('\r');
  const lines = [first];
  for (const [at, part] of parts.entries()) {
    if (endsLine(at === 0 ? first : parts[at - 1], part)) lines.push(part);
    else lines[lines.length - 1] += `\r${part}`;
  }
  return lines;
}

/** Cuts text into lines as it arrives. A text with no line feed in it has carriage returns for line endings. */
export class LineSplitter {
  #rest = '';
  #ending?: 'feed' | 'return';

  /** Gives the lines that `text` completes. */
  push(text: string): string[] {
    this.#rest += text;
    if (!this.#ending && /\n[^]/.test(this.#rest.slice(0, LIMITS.lineLength))) this.#ending = 'feed';
    if (!this.#ending && this.#rest.length <= LIMITS.lineLength) return [];
    this.#ending ??= 'return';
    // A carriage return at the end may be half of a line ending.
    const held = this.#rest.endsWith('\r') ? '\r' : '';
    const lines = this.#split(held ? this.#rest.slice(0, -1) : this.#rest, false);
    // An overlong line is passed on unfinished, for the reader to refuse.
    this.#rest = lines[lines.length - 1].length > LIMITS.lineLength ? '' : lines.pop() + held;
    return lines;
  }

  /** Gives the remaining lines. The last is what follows the last line ending, and may be empty. */
  end(): string[] {
    const isOneLine = this.#rest.endsWith('\n') && this.#rest.trimEnd().split('\r', 3).length < 3;
    this.#ending ??= isOneLine ? 'feed' : 'return';
    return this.#split(this.#rest.replace(/\r$/, '\n'), true);
  }

  #split(text: string, isLast: boolean): string[] {
    if (!text.includes('\r')) return text.split('\n');
    if (this.#ending === 'return') return text.split(/\r?\n|\r/);
    const lines = text.split(/\r{0,8}\n/);
    return lines.flatMap((line, at) => (isLast || at < lines.length - 1 ? splitAtReturns(line) : line));
  }
}
