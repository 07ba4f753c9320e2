/** Register values taken apart by their declarations. */
import type { Block } from '../core/block.ts';
import type { SourceLocation } from '../core/errors.ts';
import type { Slot } from '../core/register-layout.ts';
import { extractField, nameOf, type Field } from '../core/registers.ts';
import { hex } from '../core/text.ts';
import type { Chip } from '../soc/chip.ts';

export interface DecodedField {
  readonly name: string;
  readonly bits: string;
  readonly value: number;
  /** The name of a code, or the quantity that a count less one stands for. */
  readonly meaning?: string;
  readonly about: string;
}

export interface DecodedRegister {
  /** As a script names it. */
  readonly name: string;
  readonly address: number;
  /** As the CPU reads it back. */
  readonly value: number;
  /** What the hardware works with, when a load has yet to make it `value`. */
  readonly active?: number;
  readonly about: string;
  readonly source?: SourceLocation;
  readonly fields: readonly DecodedField[];
}

export function describeBits({ shift, width }: Field): string {
  return width === 1 ? `${shift}` : `${shift + width - 1}:${shift}`;
}

export function decodeField(field: Field, word: number): DecodedField {
  const value = extractField(field, word);
  const meaning = field.values ? (field.values[value] ?? 'reserved') : field.minusOne ? `${value + 1}` : undefined;
  return { name: field.name, bits: describeBits(field), value, meaning, about: field.about };
}

export function decodeRegister({ name, base, registers }: Block, { register, index, offset }: Slot): DecodedRegister {
  const [value, active] = [registers.pending.word(register, index), registers.active.word(register, index)];
  return {
    name: `${name}.${nameOf(register, index)}`,
    address: base + offset,
    value,
    active: active === value ? undefined : active,
    about: register.about,
    source: registers.culprit(register, index).source,
    fields: register.fields.map((field) => decodeField(field, value)),
  };
}

/** Tables longer than this show only their entries that are not zero. */
const SHORT_ARRAY = 8;

/** Every register that the input mentions. */
export function decodeRegisters(chip: Chip): DecodedRegister[] {
  return chip.blocks.flatMap((block) =>
    block.registers.layout.slots.flatMap((slot) => {
      if (!slot || block.registers.knownBits(slot.offset) === 0) return [];
      const isBlankEntry =
        slot.register.count > SHORT_ARRAY && block.registers.pending.word(slot.register, slot.index) === 0;
      return isBlankEntry ? [] : [decodeRegister(block, slot)];
    }),
  );
}

export function registerLines(registers: readonly DecodedRegister[]): string[] {
  return registers.flatMap(({ name, address, value, active, about, fields }) => [
    `${hex(address)}  ${name} = ${hex(value)}${active === undefined ? '' : ` (not loaded; active ${hex(active)})`}  ${about}`,
    ...fields.map((field) => {
      const shown = field.value > 0xffff ? hex(field.value) : `${field.value}`;
      const setting = `${field.name} = ${shown}${field.meaning === undefined ? '' : ` (${field.meaning})`}`;
      return `${field.bits.padStart(10)}    ${setting.padEnd(40)} ${field.about}`;
    }),
  ]);
}
