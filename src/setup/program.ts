import { InputError } from '../core/errors.ts';
import { encode, insertField, offsetOf, type Field, type FieldValues, type Register } from '../core/registers.ts';
import { findEntry, type CatalogueEntry } from '../soc/catalogue.ts';

export interface Write {
  readonly kind: 'write';
  readonly block: string;
  readonly register: Register;
  readonly index: number;
  readonly address: number;
  readonly value: number;
  /** Present if only these bits are meant, and others in the word serve other blocks. */
  readonly only?: readonly Field[];
}

export type Step =
  | Write
  | { readonly kind: 'heading'; readonly text: string }
  | { readonly kind: 'clear'; readonly address: number; readonly words: number }
  | { readonly kind: 'wait'; readonly microseconds: number };

const addressOf = (block: string, register: Register, index: number): number =>
  (findEntry(block) as CatalogueEntry).base + offsetOf(register, index);

/** A list of steps that is built by the names of registers and fields. */
export class Program {
  readonly steps: Step[] = [];

  heading(text: string): void {
    this.steps.push({ kind: 'heading', text });
  }

  write<R extends Register>(block: string, register: R, values: Partial<FieldValues<R>> | number, index = 0): void {
    const byName: Partial<Record<string, number>> = typeof values === 'number' ? {} : values;
    for (const { name, width, minusOne } of register.fields) {
      const [value, most] = [byName[name] ?? 0, 2 ** width - 1];
      if (value >= 0 && value <= most) continue;
      const more = Number(minusOne === true);
      throw new InputError(
        `the mode does not fit ${block}.${register.name}.${name}: it needs ${value + more}, and the most is ${most + more}`,
      );
    }
    const value = typeof values === 'number' ? values >>> 0 : encode(register, values);
    this.steps.push({ kind: 'write', block, register, index, address: addressOf(block, register, index), value });
  }

  /** Sets bits of one register. */
  set(block: string, ...only: Field[]): void {
    const [{ register }] = only;
    const value = only.reduce((word, field) => insertField(field, word, 1), 0);
    this.steps.push({ kind: 'write', block, register, index: 0, address: addressOf(block, register, 0), value, only });
  }

  clear(block: string, first: Register, words: number): void {
    this.steps.push({ kind: 'clear', address: addressOf(block, first, 0), words });
  }

  wait(microseconds: number): void {
    this.steps.push({ kind: 'wait', microseconds });
  }
}
