import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import { insertField, type Field, type Register } from '../../core/registers.ts';
import { hex, quote } from '../../core/text.ts';
import { addressOf, codeNamed, fieldValue, findField, findRegister } from '../../soc/names.ts';
import type { Action } from '../events.ts';
import { evaluate, splitList } from './expression.ts';

type Variables = ReadonlyMap<string, number>;

const TARGET = /^(\w+)\.(\w+)(?:\[([^\]]*)\])?(?:\.(\w+))?$/;

/** A 32-bit value; a negative one stands for its two's complement. */
export function evaluateWord(text: string, variables: Variables): number {
  const value = evaluate(text, variables);
  if (value >= -(2 ** 31) && value < 2 ** 32) return value >>> 0;
  throw new InputError(`${value < 0 ? value : hex(value)} does not fit 32 bits`);
}

interface Target {
  /** One address, or several for `[*]` and `[a..b]`. */
  readonly addresses: number[];
  /** Where a list of values goes. */
  addressAfter(steps: number): number;
  readonly register?: Register;
  readonly field?: Field;
}

export function readTarget(text: string, variables: Variables): Target {
  if (/^[\d(]/.test(text)) {
    const address = evaluateWord(text, variables);
    return { addresses: [address], addressAfter: (steps) => address + 4 * steps };
  }
  const [, block, name, indices, field] = TARGET.exec(text) ?? [];
  if (!block) throw new InputError(`expected BLOCK.REGISTER[INDEX].FIELD or an address, found ${quote(text)}`);
  const named = findRegister(block, name);
  const { register } = named;
  const [first = named.index, last = first] =
    indices === '*' ? [0, register.count - 1] : (indices?.split('..').map((bound) => evaluate(bound, variables)) ?? []);
  const count = (addressOf(named, last) - addressOf(named, first)) / register.stride + 1;
  if (count < 1) throw new InputError(`the range [${indices}] runs backwards`);
  const addressAfter = (steps: number): number => addressOf(named, (first ?? 0) + steps);
  return {
    addresses: sequence(count).map(addressAfter),
    addressAfter,
    register,
    field: field ? findField(register, field) : undefined,
  };
}

function readFieldValue(field: Field, text: string, variables: Variables): number {
  const isName =
    !variables.has(text) && (codeNamed(field, text) !== undefined || (field.values && /^[a-z][\w-]*$/i.test(text)));
  return fieldValue(field, isName ? text : evaluate(text, variables));
}

function readFields(register: Register, text: string, variables: Variables): number {
  const entries = splitList(text).filter((entry) => entry.trim());
  return entries.reduce((word, entry) => {
    const [, name, value] = /^\s*(\w+)\s*[:=](.*)$/.exec(entry) ?? [];
    if (!name) throw new InputError(`expected "FIELD: VALUE", found ${quote(entry.trim())}`);
    const field = findField(register, name);
    return insertField(field, word, readFieldValue(field, value.trim(), variables));
  }, 0);
}

/** `|=` sets the bits of its value, and `&=` clears the others. The rest of the word stays as it is, known or not. */
function changeBits(operator: string, address: number, value: number, within: number): Action {
  const mask = ((operator === '|=' ? value : ~value) & within) >>> 0;
  return { kind: 'writeBits', address, value: operator === '|=' ? mask : 0, mask };
}

/** `TARGET = VALUE`, `TARGET = { FIELD: VALUE, ... }`, or `TARGET = A, B, ...` for successive registers. */
export function readAssignment(left: string, operator: string, right: string, variables: Variables): Action[] {
  const { addresses, addressAfter, register, field } = readTarget(left, variables);
  const write = (address: number, value: number): Action => {
    const word = field ? insertField(field, 0, value) : value;
    if (operator !== '=') return changeBits(operator, address, word, field?.mask ?? ~0);
    return field
      ? { kind: 'writeBits', address, value: word, mask: field.mask }
      : { kind: 'write', address, bytes: 4, value };
  };

  if (right.startsWith('{')) {
    if (!register || field) throw new InputError('a list of fields needs a whole register, by name, on the left');
    if (!right.endsWith('}')) throw new InputError('expected "}" at the end of the list of fields');
    const word = readFields(register, right.slice(1, -1), variables);
    return addresses.map((address) => write(address, word));
  }
  const values = splitList(right).map((text) =>
    field && operator !== '&=' ? readFieldValue(field, text.trim(), variables) : evaluateWord(text, variables),
  );
  if (values.length === 1) return addresses.map((address) => write(address, values[0]));
  if (addresses.length > 1 && addresses.length !== values.length) {
    throw new InputError(`expected one value or ${addresses.length}, found ${values.length}`);
  }
  return values.map((value, steps) => write(addressAfter(steps), value));
}
