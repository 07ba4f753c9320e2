import { InputError, locate } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { quote } from '../core/text.ts';
import { collectedForm } from './collect/form.ts';
import { refused, skipped, unreadable, type Action, type Form, type LineContext, type TraceEvent } from './events.ts';
import { accessLogsForm } from './forms/access-logs.ts';
import { commandsForm } from './forms/commands.ts';
import { debugfsForm } from './forms/debugfs.ts';
import { Exchange } from './forms/exchange.ts';
import { ftraceForm } from './forms/ftrace.ts';
import { concerns, refusalIn } from './forms/refusals.ts';
import { isChatter, repliesForm } from './forms/replies.ts';
import { rowsForm } from './forms/rows.ts';
import { vendorLogForm } from './forms/vendor-log.ts';
import { SCRIPT_STATEMENTS, scriptForm, type Variables } from './script/script.ts';
import { cleanAlone } from './text/cleaner.ts';
import { isBinary, type CleanLine } from './text/line.ts';
import { KERNEL_STAMP } from './text/margins.ts';
import { startsData } from './text/shapes.ts';

export const EXPECTED_FORMS =
  'an ftrace regmap event, a command such as mw or devmem, a row of a dump, or BLOCK.REGISTER = VALUE';

/** No form needs a longer gap, and capping it keeps every pattern quick. */
const LONG_GAP = /\s{80,}/g;
const COMMENT = /^(#|\/\/|```|-{2,}|={3,})/;

const NAMES_REGISTER = /(?<![\w@])(0x)?f?0?1[ce][0-9a-f]{5}\b(?!\.[a-z])|\b(reg|val)=\w|^[a-z]+\d\.\w+.*=/i;
const HAS_VALUE = /\b0x[0-9a-f]{4}/i;
const REGISTER_TOOL = /^(?:devmem2?|memtool|pcimem|rwmem|sunxi-fel)$/;
const WORD = /(?<![\w.])[a-z']*[g-z][a-z']*(?![\w=(])/gi;
const WORDS_IN_A_SENTENCE = 3;

export { isBinary };

function trimmed(text: string): string {
  return (text.length > 200 ? text.replace(LONG_GAP, '  ') : text).trim();
}

/** One line, trimmed, less what terminals, logs and mail add to it. `readLines` and `splitLines` clean a whole text. */
export function cleanLine(raw: string): string {
  return trimmed(cleanAlone(raw).text);
}

/** The error for a line that cannot be read, as opposed to a file that cannot. */
export class BadLine extends InputError {}

interface Entry {
  readonly line: CleanLine;
  readonly text: string;
  readonly number: number;
}

const isFromKernel = ({ line }: Entry): boolean => line.margin !== '' && KERNEL_STAMP.test(line.margin);

/** Turns the lines of one input into events. The form is found line by line, so one file may mix them. */
export class TraceReader {
  readonly #forms: readonly Form[];
  readonly #exchange = new Exchange();
  /** In a script, every line must mean something. Elsewhere prose may surround the data. */
  readonly #isScript: boolean;
  #line = 0;
  #previous = 0;
  /** A line waits for the next, which may show that it was refused or cut. */
  #held?: Entry;

  constructor(
    readonly file: string,
    variables: Variables = new Map(),
    private readonly skipsBadLines = false,
  ) {
    this.#isScript = file.endsWith('.a20');
    const exchange = this.#exchange;
    const pasted = [
      collectedForm(exchange),
      ftraceForm(),
      rowsForm(exchange),
      debugfsForm(file, exchange),
      commandsForm(exchange),
      repliesForm(exchange),
      vendorLogForm(),
      accessLogsForm(),
    ];
    this.#forms = this.#isScript ? [scriptForm(variables), ...pasted] : [...pasted, scriptForm(variables)];
  }

  /** Reads a line as it was saved, at once and on its own evidence. */
  read(raw: string): TraceEvent[] {
    return this.#events(this.#entry(cleanAlone(raw)));
  }

  /** Takes the next line of a cleaned text, and gives the events of the one before it. */
  push(line: CleanLine): TraceEvent[] {
    const [held, entry] = [this.#held, this.#entry(line)];
    if (entry.text === '') return [];
    if (held && this.#isAside(entry, held)) return this.#placed(entry, () => this.#aside(entry));
    this.#held = entry;
    return held ? this.#events(held, entry) : [];
  }

  /** Gives the events of the last line, and what the end of the input shows. */
  end(): TraceEvent[] {
    const last = this.#held ? this.#events(this.#held) : [];
    this.#held = undefined;
    return last.concat(this.#forms.flatMap((form) => this.#placed({ number: this.#line }, () => form.end?.() ?? [])));
  }

  #entry(line: CleanLine): Entry {
    const text = line.text.length > LIMITS.lineLength ? line.text : trimmed(line.text);
    return { line, text, number: ++this.#line };
  }

  /** Whether a line only comes between a command and its outcome. */
  #isAside(entry: Entry, held: Entry): boolean {
    if (this.#isScript) return false;
    if (isChatter(entry.text)) return true;
    if (!isFromKernel(entry) || isFromKernel(held) || refusalIn(entry.text)?.program) return false;
    return /^\S+ +\S+ +\S/.test(entry.text) && !startsData(entry.text) && !/\b(?:reg|val|addr)=|^::/.test(entry.text);
  }

  #aside({ text }: Entry): Action[] {
    return isChatter(text) ? [] : [this.#prose(text)];
  }

  #prose(text: string): Action {
    return skipped(`skipped ${quote(text)}; expected ${EXPECTED_FORMS}`, this.file);
  }

  #events(entry: Entry, following?: Entry): TraceEvent[] {
    const { number, line } = entry;
    const next = following && following.text.length < 1000 ? following.text : '';
    const context: LineContext = {
      number,
      previous: this.#previous,
      next,
      refusal: refusalIn(next),
      isUnfinished: line.isUnfinished === true,
    };
    this.#previous = number;
    if (!this.skipsBadLines && line.text.length <= LIMITS.lineLength && isBinary(line.text))
      throw new InputError('expected text, found binary data; a frame buffer goes after --mem', {
        file: this.file,
        line: number,
      });
    return this.#placed(entry, () => this.#actions(entry, context));
  }

  #placed({ number }: Pick<Entry, 'number'>, read: () => readonly Action[]): TraceEvent[] {
    const source = { file: this.file, line: number };
    try {
      return read().map((action) => ({
        action,
        source: action.kind === 'remark' && action.line ? { file: this.file, line: action.line } : source,
      }));
    } catch (error) {
      if (!(error instanceof InputError) || error.source) throw locate(error, source);
      if (!this.skipsBadLines) throw new BadLine(error.reason, source);
      return [{ action: unreadable(`this line was skipped: ${error.reason}`), source }];
    }
  }

  #actions(entry: Entry, context: LineContext): readonly Action[] {
    const { text } = entry;
    if (text.length > LIMITS.lineLength)
      throw new InputError(`a line may have at most ${LIMITS.lineLength} characters`);
    if (isBinary(text)) throw new InputError('expected text, found binary data');
    if (text === '' || (this.#isScript && COMMENT.test(text))) return [];
    for (const form of this.#forms) {
      const actions = form.read(text, context);
      if (actions) return actions;
    }
    if (COMMENT.test(text)) return [];
    if (this.#isScript) throw new InputError(`expected ${SCRIPT_STATEMENTS}; found ${quote(text)}`);
    return this.#unknown(entry, context);
  }

  /** A line of no known form is prose, unless it seems to hold an access. */
  #unknown(entry: Entry, { refusal }: LineContext): Action[] {
    const { text } = entry;
    const own = refusalIn(text);
    if (this.#exchange.wasRefused && (own || !/[#$>%] /.test(text))) return [];
    if (REGISTER_TOOL.test(own?.program ?? '')) return [refused(own?.program ?? '', text)];
    const namesRegister = NAMES_REGISTER.test(text);
    if (namesRegister && refusal && concerns(refusal, text)) {
      this.#exchange.wasRefused = true;
      return [refused(text, refusal.text)];
    }
    const isPlain = isFromKernel(entry)
      ? !namesRegister || /\bat MMIO/.test(text)
      : !namesRegister && !HAS_VALUE.test(text);
    if (isPlain) return [this.#prose(text)];
    const words = text.match(WORD)?.length ?? 0;
    // A boot log is full of addresses in DRAM, with few words around them.
    const isBootLog = isFromKernel(entry) || (!namesRegister && words > 0 && /\b0x[4-9ab][0-9a-f]{7}\b/i.test(text));
    if (words < WORDS_IN_A_SENTENCE && !isBootLog)
      throw new InputError(`expected ${EXPECTED_FORMS}; found ${quote(text)}`);
    return [
      skipped(`skipped ${quote(text)} as prose, though it seems to mention a register; expected ${EXPECTED_FORMS}`),
    ];
  }
}
