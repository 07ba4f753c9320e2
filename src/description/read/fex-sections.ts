/** The sections of the vendor's board file, from its text (script.fex) or its compiled form (script.bin). */
import { InputError, type SourceLocation } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import { quote } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError } from '../rules.ts';
import type { Key, Line } from '../statement.ts';

const HEADING = /^\[(\w+)\]\s*(?:[;#].*)?$/;
const DISPLAY_HEADING = /^\[(\w+_para\d?|disp_init|product|target)\]/i;

export class Section {
  readonly values = new Map<string, Line>();
  readonly #read = new Set<string>();

  constructor(
    readonly name: string,
    readonly source: SourceLocation,
  ) {}

  /** The keys that have a value, and that nothing has asked for. */
  get unread(): string[] {
    return [...this.values].filter(([key, { text }]) => text !== '' && !this.#read.has(key)).map(([key]) => key);
  }

  /** A key with no value counts as missing, as it does for the driver. */
  line(key: string): Line | undefined {
    this.#read.add(key);
    const line = this.values.get(key);
    return line?.text ? line : undefined;
  }

  key(name: string): Key {
    return { name, source: this.values.get(name)?.source ?? this.source };
  }

  number(key: string, most = 0xffffffff): number | undefined {
    const line = this.line(key);
    if (!line) return undefined;
    if (!/^(\d+|0x[\da-f]+)$/i.test(line.text))
      throw new InputError(`expected a number for ${key}, found ${quote(line.text)}`, line.source);
    if (Number(line.text) > most) this.refuse(key, `must be from 0 to ${most}`);
    return Number(line.text);
  }

  required(key: string): number {
    const value = this.number(key);
    if (value === undefined) throw new DescriptionError(RULES.value, `[${this.name}] lacks ${key}`, this.source);
    return value;
  }

  flag(key: string): boolean | undefined {
    const value = this.number(key);
    return value === undefined ? undefined : value !== 0;
  }

  refuse(key: string, why: string): never {
    throw new DescriptionError(RULES.value, `${key} = ${this.values.get(key)?.text} ${why}`, this.key(key).source);
  }
}

export type Sections = ReadonlyMap<string, Section>;

export function isFex(lines: readonly Line[]): boolean {
  return lines.some(
    ({ text }) => DISPLAY_HEADING.test(text) || /^(lcd_dclk_freq|screen0_output_type) ?= ?\d/i.test(text),
  );
}

export function sectionsOfText(lines: readonly Line[]): Sections {
  const sections = new Map<string, Section>();
  const open = (name: string, source: SourceLocation): Section =>
    sections.get(name) ?? (sections.set(name, new Section(name, source)).get(name) as Section);
  let heading: string | undefined;
  for (const { text, source } of lines) {
    const name = HEADING.exec(text)?.[1].toLowerCase();
    if (name) open((heading = name), source);
    const [, key, value] = /^(\w+) ?=([^;#]*)/.exec(text) ?? [];
    if (!key) continue;
    // People paste values without their heading.
    const section = open(heading ?? (/^(screen|disp_|fb)/i.test(key) ? 'disp_init' : 'lcd0_para'), source);
    section.values.set(key.toLowerCase(), { text: value.trim(), source });
  }
  return sections;
}

/** A script.bin starts with the number of its sections, three more words, and a table of names and places. */
const [HEADER_BYTES, NAME_BYTES, ENTRY_BYTES] = [16, 32, 40];
const VALUE_TYPE = { number: 1, string: 2, pin: 4 };
const MOST_ENTRIES = 1024;

const textAt = (bytes: Uint8Array, at: number, length: number): string =>
  new TextDecoder().decode(bytes.subarray(at, at + length)).split('\0')[0];

export function isScriptBin(bytes: Uint8Array): boolean {
  if (bytes.length < HEADER_BYTES + ENTRY_BYTES) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = view.getUint32(0, true);
  const firstEntries = 4 * view.getUint32(HEADER_BYTES + NAME_BYTES + 4, true);
  const isNamed = /^\w+$/.test(textAt(bytes, HEADER_BYTES, NAME_BYTES));
  return count > 0 && count <= MOST_ENTRIES && isNamed && firstEntries === HEADER_BYTES + ENTRY_BYTES * count;
}

/** It has no lines, so all that is in it is placed on line 1. */
export function sectionsOfBinary(bytes: Uint8Array, file: string): Sections {
  const [view, source] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), { file, line: 1 }];
  const word = (at: number): number => view.getUint32(at, true);
  const table = (at: number, count: number): [name: string, first: number, second: number][] => {
    if (count > MOST_ENTRIES) throw new RangeError('a table is too long');
    return sequence(count)
      .map((index) => at + ENTRY_BYTES * index)
      .map((entry) => [textAt(bytes, entry, NAME_BYTES).toLowerCase(), word(entry + 32), word(entry + 36)]);
  };
  const valueAt = (at: number, type: number, words: number): string => {
    if (type === VALUE_TYPE.number) return String(word(at));
    if (type === VALUE_TYPE.string) return `"${textAt(bytes, at, Math.min(4 * words, 256))}"`;
    if (type !== VALUE_TYPE.pin) return '';
    const [port, pin, use] = [word(at), word(at + 4), word(at + 8) | 0];
    return `port:${port <= 26 ? `P${String.fromCharCode(64 + port)}` : 'power'}${pin}<${use < 0 ? 'default' : use}>`;
  };
  try {
    return new Map(
      table(HEADER_BYTES, word(0)).map(([name, count, place]) => {
        const section = new Section(name, source);
        for (const [key, at, shape] of table(4 * place, count))
          section.values.set(key, { text: valueAt(4 * at, shape >>> 16, shape & 0xffff), source });
        return [name, section];
      }),
    );
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`the script.bin ${file} is damaged or cut short`) : error;
  }
}
