/** C's integer expressions, as device tree source and the initialisers of a driver's tables have them. */
import { InputError } from '../core/errors.ts';
import { quote } from '../core/text.ts';

const truth = (condition: boolean): bigint => BigInt(condition);
const shift = (count: bigint): bigint => BigInt.asUintN(6, count);

/** From the loosest binding to the tightest. */
const LEVELS: readonly Readonly<Partial<Record<string, (a: bigint, b: bigint) => bigint>>>[] = [
  { '||': (a, b) => truth(!!a || !!b) },
  { '&&': (a, b) => truth(!!a && !!b) },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => truth(a === b), '!=': (a, b) => truth(a !== b) },
  {
    '<': (a, b) => truth(a < b),
    '>': (a, b) => truth(a > b),
    '<=': (a, b) => truth(a <= b),
    '>=': (a, b) => truth(a >= b),
  },
  { '<<': (a, b) => BigInt.asIntN(64, a << shift(b)), '>>': (a, b) => a >> shift(b) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b },
];
const MOST_TOKENS = 300;

function literal(token: string): bigint | undefined {
  if (/^'.'$/.test(token)) return BigInt(token.charCodeAt(1));
  const digits = /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)u?l{0,2}$/i.exec(token)?.[1];
  return digits === undefined ? undefined : BigInt(digits.replace(/^0(?=\d)/, '0o'));
}

/** The first name in an expression. Its value comes from a header that was not read. */
export function nameIn(text: string): string | undefined {
  return /(?<![\w'])[a-z_]\w*/i.exec(text)?.[0];
}

export function evaluateC(text: string): bigint {
  const tokens = text.match(/'.'|\w+|<<|>>|[<>=!]=|&&|\|\||\S/g) ?? [];
  const failure = (): InputError => new InputError(`expected a whole number, found ${quote(text.trim())}`);
  let at = 0;
  const takes = (token: string): boolean => tokens[at] === token && ++at > 0;

  const operand = (): bigint => {
    if (takes('-')) return -operand();
    if (takes('+')) return operand();
    if (takes('~')) return ~operand();
    if (takes('!')) return truth(!operand());
    const isGroup = takes('(');
    const value = isGroup ? choice() : literal(tokens[at++] ?? '');
    if (value === undefined || (isGroup && !takes(')'))) throw failure();
    return value;
  };
  const chain = (level: number): bigint => {
    if (level === LEVELS.length) return operand();
    let value = chain(level + 1);
    while (Object.hasOwn(LEVELS[level], tokens[at] ?? '')) {
      const [symbol, right] = [tokens[at++], chain(level + 1)];
      if (right === 0n && '/%'.includes(symbol)) throw new InputError(`${quote(text.trim())} divides by zero`);
      value = LEVELS[level][symbol]?.(value, right) ?? value;
    }
    return value;
  };
  const choice = (): bigint => {
    const condition = chain(0);
    if (!takes('?')) return condition;
    const first = choice();
    if (!takes(':')) throw failure();
    const second = choice();
    return condition ? first : second;
  };

  if (tokens.length > MOST_TOKENS) throw failure();
  const value = choice();
  if (at < tokens.length) throw failure();
  return value;
}
