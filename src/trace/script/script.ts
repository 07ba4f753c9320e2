import type { AccessBytes } from '../../core/bus.ts';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { hex, quote } from '../../core/text.ts';
import type { Action, Form, TimeUnit } from '../events.ts';
import { evaluateWord, readAssignment, readTarget } from './assignment.ts';
import { evaluate, splitList } from './expression.ts';

/** What a script and the files that it includes share. */
export type Variables = Map<string, number>;

const UNITS: Readonly<Record<string, readonly [TimeUnit, number]>> = {
  frame: ['frames', 1],
  field: ['fields', 1],
  line: ['lines', 1],
  ns: ['ns', 1],
  us: ['ns', 1e3],
  ms: ['ns', 1e6],
};

const bytesIn = (bits: string): AccessBytes => (Number(bits) / 8) as AccessBytes;
const unquoted = (name: string): string => name.replace(/^"(.*)"$/, '$1');

function argumentsIn(list: string, usage: string): string[] {
  const parts = splitList(list);
  if (parts.length === usage.split(',').length) return parts;
  throw new InputError(`expected "${usage}", found ${parts.length} values`);
}

/** Each statement's shape is narrow enough that a sentence which starts with its keyword does not match. */
const STATEMENTS: readonly (readonly [RegExp, (parts: string[], variables: Variables) => Action[]])[] = [
  [
    /^([a-z]\w*\.[\w.]+(?:\[[^\]]*\][\w.]*)?|0x\w+|\([^=]*\))\s*([|&]?=)(.*)$/i,
    ([left, operator, right], variables) => readAssignment(left, operator, right.trim(), variables),
  ],
  [
    /^let\s+([a-z_]\w*)\s*=(.*)$/i,
    ([name, value], variables) => {
      variables.set(name, evaluate(value, variables));
      return [];
    },
  ],
  [
    /^load\s+("[^"]+"|[^\s"]+?)\s*@([^@:]+)(?::\s*(\w+))?$/i,
    ([file, address, format], variables) => [
      { kind: 'load', file: unquoted(file), address: evaluateWord(address, variables), format },
    ],
  ],
  [
    /^write(8|16|32)\s([^,]+,.+)$/i,
    ([bits, list], variables) => {
      const [address, text] = argumentsIn(list, `write${bits} ADDRESS, VALUE`);
      const [bytes, value] = [bytesIn(bits), evaluateWord(text, variables)];
      if (value >= 2 ** (8 * bytes)) throw new InputError(`${hex(value, 1)} does not fit ${bits} bits`);
      return [{ kind: 'write', address: evaluateWord(address, variables), bytes, value }];
    },
  ],
  [
    /^fill\s([^,]+,[^,]+,.+)$/i,
    ([list], variables) => {
      const [address, bytes, value] = argumentsIn(list, 'fill ADDRESS, BYTES, WORD').map((part) =>
        evaluateWord(part, variables),
      );
      if (bytes % 4 !== 0) throw new InputError(`fill writes whole words, so its length cannot be ${bytes}`);
      return [{ kind: 'write', address, bytes: 4, value, count: bytes / 4 }];
    },
  ],
  [
    /^wait\s+(\d\S*|\(.*\)|\w+(?= ))\s*(frame|field|line|[nmu]s)s?(?:\s+on\s+screen\s+([01]))?$/i,
    ([count, name, screen], variables) => {
      const [unit, scale] = UNITS[name.toLowerCase()];
      return [
        {
          kind: 'wait',
          count: evaluateWord(count, variables) * scale,
          unit,
          screen: screen ? Number(screen) : undefined,
        },
      ];
    },
  ],
  [
    /^read(8|16|32)?\s+(\w+\.\S+|0x\w+)$/i,
    ([bits = '32', target], variables) =>
      readTarget(target, variables).addresses.map((address) => ({ kind: 'read', address, bytes: bytesIn(bits) })),
  ],
  [/^cold start$/, () => [{ kind: 'coldStart' }]],
  [/^mark\s+(\S+)$/, ([name]) => [{ kind: 'marker', name }]],
  [/^include\s+("[^"]+"|\S+\.\S+)$/i, ([file]) => [{ kind: 'include', file: unquoted(file) }]],
];

export const SCRIPT_STATEMENTS =
  'BLOCK.REGISTER = VALUE, let, load FILE@ADDRESS, write8, write16, fill, wait N frames, read, mark or include';

/** An assignment goes on after a comma, `=`, `|`, `&` or an open brace. */
function continues(text: string): boolean {
  return STATEMENTS[0][0].test(text) && (/[,=|&]$/.test(text) || (text.includes('{') && !text.includes('}')));
}

/** The form made for people to write. A semicolon ends a statement, as the end of a line does. */
export function scriptForm(variables: Variables): Form {
  let unfinished = '';
  return {
    read(line) {
      const code = line.replace(/\/\*.{0,400}?\*\/|(?:^|\s|(?<=;))(?:#|\/\/).*/g, ' ').trim();
      const text = unfinished ? `${unfinished} ${code}`.trim() : code;
      unfinished = '';
      if (text.length > LIMITS.lineLength)
        throw new InputError(`a statement may have at most ${LIMITS.lineLength} characters`);
      if (text === '') return line.startsWith('/*') ? [] : undefined;
      const texts = (text.match(/(?:"[^"]*"|[^;])+/g) ?? []).map((part) => part.trim()).filter((part) => part);
      const statements = texts.flatMap((part) => {
        const found = STATEMENTS.find(([shape]) => shape.test(part));
        return found ? { read: found[1], parts: found[0].exec(part)?.slice(1) ?? [] } : [];
      });
      if (statements.length < texts.length) return undefined;
      if (!text.endsWith(';') && continues(texts[texts.length - 1])) {
        unfinished = texts[texts.length - 1];
        statements.pop();
      }
      return statements.flatMap(({ read, parts }) => read(parts, variables));
    },

    end() {
      if (unfinished) throw new InputError(`expected a value or "}" to finish ${quote(unfinished)}`);
      return [];
    },
  };
}
