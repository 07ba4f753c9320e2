import type { Assumption } from './assumptions.ts';

/** `w1c` and `w0c` flags are cleared by writing 1 or 0; the hardware clears a `self-clearing` bit when it has acted. */
export type Access = 'rw' | 'ro' | 'wo' | 'w1c' | 'w0c' | 'self-clearing';

export interface FieldTraits {
  readonly access?: Access;
  /** Two's complement. */
  readonly signed?: boolean;
  /** The field holds one less than the quantity that it names. */
  readonly minusOne?: boolean;
  /** The meaning of each code; a code that is missing is reserved. */
  readonly values?: Readonly<Record<number, string>>;
  /** Acts at once although its register is latched. */
  readonly immediate?: boolean;
  /** Why the model only stores this field. A field without a reason has an effect, and a test holds it to that. */
  readonly stored?: string;
  /** For a field that changes nothing in the model: the name of the rule that judges its value. */
  readonly checkedBy?: string;
  /** The assumption on which the field's effect rests. */
  readonly assumption?: Assumption;
}

export interface FieldSpec extends FieldTraits {
  readonly about: string;
  readonly shift: number;
  readonly width: number;
  readonly mask: number;
}

export interface Field extends FieldSpec {
  readonly name: string;
  readonly register: Register;
}

export interface RegisterTraits {
  readonly about: string;
  /** Page of the A20 User Manual, revision 1.2; for a register that the manual lacks, the driver that shows it. */
  readonly page: number | string;
  /** `undefined` is the manual's "UDF": the model starts it at 0. The default is 0. */
  readonly reset?: number | 'undefined';
  /** The load that makes a written value active. Without one, writes act at once. */
  readonly latch?: string;
  /** For an array: the number of registers and the bytes from one to the next (4 by default). */
  readonly count?: number;
  readonly stride?: number;
}

export interface RegisterSpec<Name extends string> extends RegisterTraits {
  readonly offset: number;
  readonly specs: Readonly<Record<Name, FieldSpec>>;
}

export interface Register extends RegisterTraits {
  readonly name: string;
  readonly offset: number;
  readonly count: number;
  readonly stride: number;
  readonly fields: readonly Field[];
}

/** A register whose fields are also its properties, as in `MODCTL.LAY0_EN`. */
export type RegisterWith<Name extends string> = Register & Readonly<Record<Name, Field>>;
export type RegisterMap = Readonly<Record<string, Register>>;
export type FieldValues<R extends Register> = Record<Exclude<keyof R, keyof Register>, number>;

/** Declares a field at one bit or at `[high, low]`. */
export function field(bits: number | readonly [number, number], about: string, traits: FieldTraits = {}): FieldSpec {
  const [high, low] = typeof bits === 'number' ? [bits, bits] : bits;
  const width = high - low + 1;
  if (low < 0 || high > 31 || width < 1) throw new RangeError(`"${about}" has impossible bits ${high}:${low}`);
  if (Object.keys(traits.values ?? {}).some((code) => Number(code) >= 2 ** width)) {
    throw new RangeError(`"${about}" has a code that does not fit ${width} bits`);
  }
  return { ...traits, about, shift: low, width, mask: (2 ** width - 1) * 2 ** low };
}

export function register<Name extends string>(
  offset: number,
  traits: RegisterTraits,
  specs: Record<Name, FieldSpec>,
): RegisterSpec<Name> {
  return { ...traits, offset, specs };
}

type Declared<Specs> = {
  readonly [R in keyof Specs]: Specs[R] extends RegisterSpec<infer Name> ? RegisterWith<Name> : never;
};

/** Names the registers and fields of a block after their keys. */
export function registerMap<Specs extends Record<string, RegisterSpec<string>>>(specs: Specs): Declared<Specs> {
  const entries = Object.entries(specs).map(([name, spec]) => [name, declare(name, spec)]);
  return Object.fromEntries(entries) as Declared<Specs>;
}

function declare(name: string, { specs, count = 1, stride = 4, ...traits }: RegisterSpec<string>): Register {
  const fields: Field[] = [];
  const declared: Register = { ...traits, name, count, stride, fields };
  let taken = 0;
  for (const [fieldName, spec] of Object.entries(specs)) {
    if (taken & spec.mask) throw new RangeError(`${name}.${fieldName} overlaps another field`);
    taken |= spec.mask;
    fields.push({ ...spec, name: fieldName, register: declared });
  }
  return Object.assign(declared, Object.fromEntries(fields.map((each) => [each.name, each])));
}

export function offsetOf({ offset, stride }: Register, index = 0): number {
  return offset + index * stride;
}

export function nameOf({ name, count }: Register, index = 0): string {
  return count > 1 ? `${name}[${index}]` : name;
}

export function extractField({ shift, width, signed }: FieldSpec, word: number): number {
  const topAligned = word << (32 - shift - width);
  return signed ? topAligned >> (32 - width) : topAligned >>> (32 - width);
}

export function insertField({ shift, mask }: FieldSpec, word: number, value: number): number {
  return ((word & ~mask) | ((value << shift) & mask)) >>> 0;
}

/** The word that has these field values and zeros elsewhere. */
export function encode<R extends Register>(target: R, values: Partial<FieldValues<R>>): number {
  const byName: Partial<Record<string, number>> = values;
  return target.fields.reduce((word, each) => insertField(each, word, byName[each.name] ?? 0), 0);
}
