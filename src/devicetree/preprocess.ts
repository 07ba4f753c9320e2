/** The part of the C preprocessor that device tree source uses: comments, includes, macros and conditions. */
import { InputError, locate, type SourceLocation } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { quote } from '../core/text.ts';
import { evaluateC } from './expression.ts';

export interface SourceLine {
  readonly text: string;
  readonly source: SourceLocation;
}

/** The lines of the file that an include names, or nothing if it cannot be had. */
export type Includer = (name: string, from: SourceLocation) => readonly SourceLine[] | undefined;

interface Macro {
  readonly parameters?: readonly string[];
  readonly body: string;
}

const INCLUDE = /^\s*(?:#\s*include|\/include\/)\s*["<]([^">]+)[">]/;
/** Properties such as `#address-cells` also start with a hash. */
const DIRECTIVE =
  /^\s*#\s*(define|undef|ifdef|ifndef|if|elif|else|endif|error|warning|pragma|line|\d+)(?![\w-])\s*(.*)/;
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const MOST_EXPANSIONS = 200_000;

export function includeOn(text: string): string | undefined {
  return INCLUDE.exec(text)?.[1];
}

export function withoutComments(lines: readonly SourceLine[]): SourceLine[] {
  const whole = lines.map(({ text }) => text).join('\n');
  const bare = whole.replace(STRING_OR_COMMENT, (found) =>
    found[0] === '"' ? found : ` ${found.replace(/[^\n]/g, '')}`,
  );
  return lines.length === 0 ? [] : bare.split('\n').map((text, index) => ({ text, source: lines[index].source }));
}

/** The arguments of the call whose bracket opens at `start`, and the place after its end. */
function argumentsAt(text: string, start: number): [values: string[], end: number] | undefined {
  const values = [''];
  for (let [at, depth] = [start + 1, 0]; at < text.length; at++) {
    if (text[at] === ')' && depth === 0) return [values, at + 1];
    depth += Number(text[at] === '(') - Number(text[at] === ')');
    if (text[at] === ',' && depth === 0) values.push('');
    else values[values.length - 1] += text[at];
  }
  return undefined;
}

export class Preprocessor {
  /** The includes that could not be had. */
  readonly missing: SourceLine[] = [];
  readonly #macros = new Map<string, Macro>();
  #includes = 0;
  #expansions = 0;

  constructor(private readonly includer?: Includer) {}

  run(lines: readonly SourceLine[], depth = 0): SourceLine[] {
    const bare = withoutComments(lines);
    const result: SourceLine[][] = [];
    /** For each open condition: whether its present branch counts, and whether any has. */
    const conditions: { isOn: boolean; wasOn: boolean }[] = [];
    for (let at = 0; at < bare.length; at++) {
      const { source } = bare[at];
      let { text } = bare[at];
      while (text.trimEnd().endsWith('\\') && at + 1 < bare.length)
        text = `${text.trimEnd().slice(0, -1)} ${bare[++at].text}`;
      const [, directive, rest] = DIRECTIVE.exec(text) ?? [];
      const isOn = conditions.every((each) => each.isOn);
      const included = includeOn(text);
      try {
        if (directive === 'endif') conditions.pop();
        else if (/^(if|el)/.test(directive ?? '')) {
          const wasOn = directive.startsWith('if') ? !isOn : (conditions.pop()?.wasOn ?? true);
          const holds = !wasOn && this.#holds(directive, rest.trim());
          conditions.push({ isOn: holds, wasOn: wasOn || holds });
        } else if (!isOn) continue;
        else if (directive) this.#obey(directive, rest.trim());
        else if (included) result.push(this.#include(included, source, depth));
        else result.push([{ text: this.#expand(text), source }]);
      } catch (error) {
        throw locate(error, source);
      }
    }
    return result.flat();
  }

  #include(name: string, source: SourceLocation, depth: number): SourceLine[] {
    if (depth >= LIMITS.includeDepth || ++this.#includes > LIMITS.includes)
      throw new InputError(`too many includes; does ${quote(name)} include itself?`);
    const lines = this.includer?.(name, source);
    if (!lines) this.missing.push({ text: name, source });
    return this.run(lines ?? [], depth + 1);
  }

  #holds(directive: string, text: string): boolean {
    if (directive.endsWith('def')) return this.#macros.has(text) === (directive === 'ifdef');
    if (directive === 'else') return true;
    const asked = text.replace(/\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))/g, (_, first?: string, second?: string) =>
      String(Number(this.#macros.has(first ?? second ?? ''))),
    );
    return evaluateC(this.#expand(asked).replace(/\b[a-z_]\w*/gi, '0')) !== 0n;
  }

  #obey(directive: string, text: string): void {
    if (directive === 'error') throw new InputError(`#error ${quote(text)}`);
    if (directive === 'undef') this.#macros.delete(text);
    const [, name, parameters, body] = /^(\w+)(?:\(([^)]*)\))?(.*)/.exec(text) ?? [];
    if (directive === 'define' && name)
      this.#macros.set(name, { parameters: parameters?.split(',').map((each) => each.trim()), body: body.trim() });
  }

  /** `open` has the macros that are being expanded, which do not expand again. */
  #expand(text: string, open: readonly string[] = []): string {
    const word = /"(?:[^"\\]|\\.)*"|\w+/g;
    let [result, done] = ['', 0];
    for (let match = word.exec(text); match; match = word.exec(text)) {
      const macro = open.includes(match[0]) ? undefined : this.#macros.get(match[0]);
      if (!macro) continue;
      const bracket = word.lastIndex + text.slice(word.lastIndex).search(/\S|$/);
      const call = macro.parameters && text[bracket] === '(' ? argumentsAt(text, bracket) : undefined;
      if (macro.parameters && !call) continue;
      if (++this.#expansions > MOST_EXPANSIONS || open.length > 100 || result.length > LIMITS.lineLength)
        throw new InputError(`the macro ${quote(match[0])} expands without end`);
      const values = call?.[0].map((value) => this.#expand(value.trim(), open));
      const body = macro.body
        .replace(/\w+/g, (name) => values?.[macro.parameters?.indexOf(name) ?? -1] ?? name)
        .replace(/\s*##\s*/g, '');
      result += text.slice(done, match.index) + this.#expand(body, [...open, match[0]]);
      done = word.lastIndex = call?.[1] ?? word.lastIndex;
    }
    return result + text.slice(done);
  }
}
