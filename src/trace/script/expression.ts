import { InputError } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';

type Operator = (a: bigint, b: bigint) => bigint;

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw new InputError('division by zero');
  return divisor;
}

function shiftCount(count: bigint): bigint {
  if (count < 0n || count > 63n) throw new InputError(`cannot shift by ${count}`);
  return count;
}

function genmask(high: bigint, low: bigint): bigint {
  if (low > high) throw new InputError(`GENMASK takes the high bit first, so it cannot be (${high}, ${low})`);
  return (2n << shiftCount(high)) - (1n << shiftCount(low));
}

/** From the loosest binding to the tightest, as in C. */
const PRECEDENCE: readonly Readonly<Partial<Record<string, Operator>>>[] = [
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '<<': (a, b) => a << shiftCount(b), '>>': (a, b) => a >> shiftCount(b) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => a / nonZero(b), '%': (a, b) => a % nonZero(b) },
];
/** The kernel's macros, and the number of arguments of each. */
const MACROS: Readonly<Record<string, readonly [count: number, (...values: bigint[]) => bigint]>> = {
  BIT: [1, (bit) => 1n << shiftCount(bit)],
  GENMASK: [2, genmask],
};
const MAX_TOKENS = 500;
const NUMBER = /^(0x[0-9a-f_]*[0-9a-f]|0b[01_]*[01]|\d[\d_]*)u?l{0,2}$/i;

/** Evaluates integer arithmetic with C's operators. It is exact beyond 32 bits, which bit addresses need. */
export function evaluate(text: string, variables: ReadonlyMap<string, number>): number {
  const tokens = text.match(/\w+|<<|>>|\S/g) ?? [];
  if (tokens.length > MAX_TOKENS) throw new InputError(`an expression may have at most ${MAX_TOKENS} parts`);
  let next = 0;
  const unexpected = (wanted: string): InputError =>
    new InputError(`expected ${wanted}, found ${next < tokens.length ? quote(tokens[next]) : 'the end of the line'}`);

  function take(token: string): void {
    if (tokens[next] !== token) throw unexpected(quote(token));
    next++;
  }

  function macro(spelled: string): bigint {
    const name = spelled.toUpperCase().replace(/_ULL$/, '');
    if (!Object.hasOwn(MACROS, name)) throw new InputError(`unknown macro ${quote(spelled)}; expected BIT or GENMASK`);
    const [count, apply] = MACROS[name];
    const values = [];
    while (values.length < count) {
      take(values.length === 0 ? '(' : ',');
      values.push(binary(0));
    }
    take(')');
    return apply(...values);
  }

  function operand(): bigint {
    const token = tokens.at(next) ?? '';
    if (!/^[\w(~-]/.test(token) || (/^\d/.test(token) && !NUMBER.test(token))) throw unexpected('a number');
    next++;
    if (token === '-') return -operand();
    if (token === '~') return ~operand();
    if (NUMBER.test(token)) return BigInt(token.replace(/[_ul]/gi, ''));
    if (token === '(') {
      const value = binary(0);
      take(')');
      return value;
    }
    if (tokens[next] === '(') return macro(token);
    const value = variables.get(token);
    if (value === undefined)
      throw new InputError(`unknown name ${quote(token)}${suggest(token, [...variables.keys()])}`);
    return BigInt(value);
  }

  function binary(level: number): bigint {
    if (level === PRECEDENCE.length) return operand();
    let value = binary(level + 1);
    while (Object.hasOwn(PRECEDENCE[level], tokens[next])) {
      value = (PRECEDENCE[level][tokens[next++]] as Operator)(value, binary(level + 1));
    }
    return value;
  }

  const value = Number(binary(0));
  if (next < tokens.length) throw unexpected('an operator');
  if (!Number.isSafeInteger(value)) throw new InputError(`${quote(text)} is too large`);
  return value;
}

/** The parts of a list. A comma between parentheses belongs to a macro. */
export function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if (character === ',' && depth <= 0) parts.push('');
    else parts[parts.length - 1] += character;
    depth += Number(character === '(') - Number(character === ')');
  }
  return parts;
}
