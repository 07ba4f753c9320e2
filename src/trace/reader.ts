import { InputError, locate, type SourceLocation } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { quote } from '../core/text.ts';
import { skipped, type Action, type Form, type TraceEvent } from './events.ts';
import { accessLogsForm } from './forms/access-logs.ts';
import { commandsForm } from './forms/commands.ts';
import { debugfsForm } from './forms/debugfs.ts';
import { Exchange } from './forms/exchange.ts';
import { ftraceForm } from './forms/ftrace.ts';
import { repliesForm } from './forms/replies.ts';
import { rowsForm } from './forms/rows.ts';
import { vendorLogForm } from './forms/vendor-log.ts';
import { SCRIPT_STATEMENTS, scriptForm, type Variables } from './script/script.ts';
import { cleanAlone } from './text/cleaner.ts';
import { isBinary } from './text/line.ts';

export const EXPECTED_FORMS =
  'an ftrace regmap event, a command such as mw or devmem, a row of a dump, or BLOCK.REGISTER = VALUE';

/** No form needs a longer gap, and capping it keeps every pattern quick. */
const LONG_GAP = /\s{80,}/g;
const COMMENT = /^(#|\/\/|```|-{2,}|={3,})/;

const LOOKS_LIKE_DATA = /\b(0x)?f?0?1[ce][0-9a-f]{5}\b|\b0x[0-9a-f]{4}|\b(reg|val)=\w|^[a-z]+\d\.\w+.*=/i;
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

/** Turns the lines of one input into events. The form is found line by line, so one file may mix them. */
export class TraceReader {
  readonly #forms: readonly Form[];
  /** In a script, every line must mean something. Elsewhere prose may surround the data. */
  readonly #isScript: boolean;
  #line = 0;

  constructor(
    readonly file: string,
    variables: Variables = new Map(),
  ) {
    this.#isScript = file.endsWith('.a20');
    const exchange = new Exchange();
    const pasted = [
      ftraceForm(),
      rowsForm(exchange),
      debugfsForm(file),
      commandsForm(exchange),
      repliesForm(exchange),
      vendorLogForm(),
      accessLogsForm(),
    ];
    this.#forms = this.#isScript ? [scriptForm(variables), ...pasted] : [...pasted, scriptForm(variables)];
  }

  read(raw: string): TraceEvent[] {
    const source = { file: this.file, line: ++this.#line };
    try {
      return this.#actions(raw).map((action) => ({ action, source }));
    } catch (error) {
      throw locate(error, source);
    }
  }

  end(): void {
    const source: SourceLocation = { file: this.file, line: this.#line };
    try {
      for (const form of this.#forms) form.end?.();
    } catch (error) {
      throw locate(error, source);
    }
  }

  #actions(raw: string): readonly Action[] {
    if (raw.length > LIMITS.lineLength) throw new InputError(`a line may have at most ${LIMITS.lineLength} characters`);
    if (isBinary(raw)) throw new InputError('expected text, found binary data; a frame buffer goes after --mem');
    const line = cleanLine(raw);
    if (line === '' || (this.#isScript && COMMENT.test(line))) return [];
    for (const form of this.#forms) {
      const actions = form.read(line);
      if (actions) return actions;
    }
    if (COMMENT.test(line)) return [];
    if (this.#isScript) throw new InputError(`expected ${SCRIPT_STATEMENTS}; found ${quote(line)}`);
    if (!LOOKS_LIKE_DATA.test(line)) return [skipped(`skipped ${quote(line)}; expected ${EXPECTED_FORMS}`, this.file)];
    if ((line.match(WORD)?.length ?? 0) < WORDS_IN_A_SENTENCE)
      throw new InputError(`expected ${EXPECTED_FORMS}; found ${quote(line)}`);
    return [
      skipped(`skipped ${quote(line)} as prose, though it seems to mention a register; expected ${EXPECTED_FORMS}`),
    ];
  }
}
