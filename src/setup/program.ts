import type { SourceLocation } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import {
  encode,
  insertField,
  offsetOf,
  type Field,
  type FieldValues,
  type Register,
  type RegisterMap,
} from '../core/registers.ts';
import { DESCRIPTION_RULES, DescriptionError } from '../description/rules.ts';
import { findEntry, type CatalogueEntry } from '../soc/catalogue.ts';

export interface Change {
  readonly field: Field;
  readonly value: number;
  /** The line of the description that asks for it. */
  readonly source?: SourceLocation;
}

export interface Write {
  readonly kind: 'write';
  readonly block: string;
  readonly register: Register;
  readonly index: number;
  readonly address: number;
  readonly value: number;
  /** Present if only these bits are meant, and others in the word serve other blocks. */
  readonly only?: readonly Change[];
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
    for (const { name, width, minusOne, signed } of register.fields) {
      const [value, most] = [byName[name] ?? 0, 2 ** width - 1];
      if ((signed || value >= 0) && value <= most) continue;
      const more = Number(minusOne === true);
      throw new DescriptionError(
        DESCRIPTION_RULES.fit,
        `the mode does not fit ${block}.${register.name}.${name}: it needs ${value + more}, and the most is ${most + more}`,
      );
    }
    const value = typeof values === 'number' ? values >>> 0 : encode(register, values);
    this.steps.push({ kind: 'write', block, register, index, address: addressOf(block, register, index), value });
  }

  /** Writes a word to whichever of a block's registers is at an address. */
  writeAt(block: string, map: RegisterMap, address: number, value: number): void {
    for (const register of Object.values(map)) {
      const index = sequence(register.count).findIndex((each) => addressOf(block, register, each) === address);
      if (index >= 0) return this.write(block, register, value, index);
    }
  }

  /** Sets bits of one register. */
  set(block: string, ...fields: Field[]): void {
    this.update(
      block,
      fields.map((field) => ({ field, value: 1 })),
    );
  }

  /** Changes fields of one register. A tool that writes whole words gives the other bits their reset values. */
  update(block: string, only: readonly Change[]): void {
    const { register } = only[0].field;
    const reset = register.reset === 'undefined' ? 0 : (register.reset ?? 0);
    const value = only.reduce((word, { field, value }) => insertField(field, word, value), reset);
    this.steps.push({ kind: 'write', block, register, index: 0, address: addressOf(block, register, 0), value, only });
  }

  clear(block: string, first: Register, words: number): void {
    this.steps.push({ kind: 'clear', address: addressOf(block, first, 0), words });
  }

  wait(microseconds: number): void {
    this.steps.push({ kind: 'wait', microseconds });
  }
}
