import type { SourceLocation } from './errors.ts';
import type { Culprit, Obstacle } from './faults.ts';
import { layoutOf, type RegisterLayout, type Slot } from './register-layout.ts';
import {
  extractField,
  insertField,
  nameOf,
  offsetOf,
  type Field,
  type FieldValues,
  type Register,
  type RegisterMap,
} from './registers.ts';

/** Reads one copy of a block's registers. */
export class RegisterView {
  readonly #words: Uint32Array;

  constructor(words: Uint32Array) {
    this.#words = words;
  }

  word(register: Register, index = 0): number {
    return this.at(offsetOf(register, index));
  }

  at(offset: number): number {
    return this.#words[offset >>> 2];
  }

  get(field: Field, index = 0): number {
    return extractField(field, this.word(field.register, index));
  }

  isSet(field: Field, index = 0): boolean {
    return this.get(field, index) !== 0;
  }

  fields<R extends Register>(register: R, index = 0): FieldValues<R> {
    const word = this.word(register, index);
    const values: Record<string, number> = {};
    for (const field of register.fields) values[field.name] = extractField(field, word);
    return values as FieldValues<R>;
  }

  /** A copy of `count` consecutive words, by default those of an array register. */
  table(first: Register, count = first.count): Uint32Array {
    return this.#words.slice(first.offset >>> 2, (first.offset >>> 2) + count);
  }
}

interface Change {
  readonly bits: number;
  readonly source?: SourceLocation;
}

/** The registers of one block: what was written, what the hardware has loaded, and what no input ever mentioned. */
export class RegisterFile {
  /** The values that the CPU wrote and reads back. */
  readonly pending: RegisterView;
  /** The values that the hardware works with. */
  readonly active: RegisterView;
  readonly layout: RegisterLayout;
  /** The input shows the block being brought up, so a register that it leaves out has its reset value. */
  isSetUpHere = false;
  /** The input has lost writes to this block, so what it leaves out may have any value. */
  hasGaps = false;

  readonly #pending: Uint32Array;
  readonly #active: Uint32Array;
  readonly #knownBits: Uint32Array;
  /** For each word, its share of the revision. */
  readonly #revisionsOf: Float64Array;
  readonly #sources = new Map<number, SourceLocation | undefined>();
  /** For each word, the writes that gave its bits their values, the latest first. */
  readonly #changes = new Map<number, readonly Change[]>();
  /** For each word, how many writes the block had taken when it was last written. */
  readonly #writtenAt = new Map<number, number>();
  #writes = 0;
  readonly #awaitingLoad = new Set<Slot>();
  #mentioned = false;
  #revision = 0;

  /** With `keepsUndeclared`, bits outside the declarations read back as written; otherwise they read 0. */
  constructor(
    readonly blockName: string,
    map: RegisterMap,
    bytes: number,
    readonly keepsUndeclared = false,
  ) {
    this.layout = layoutOf(map);
    // A window is mostly empty. Words past the arrays read as 0 and ignore writes, like any undeclared one.
    const words = keepsUndeclared ? bytes / 4 : this.layout.slots.length;
    this.#pending = new Uint32Array(words);
    this.#active = new Uint32Array(words);
    this.#knownBits = new Uint32Array(words);
    this.#revisionsOf = new Float64Array(words);
    this.pending = new RegisterView(this.#pending);
    this.active = new RegisterView(this.#active);
    this.reset();
  }

  /** Whether any input has named a register of this block. */
  get mentioned(): boolean {
    return this.#mentioned;
  }

  /** Grows whenever a write, dump, load or reset changes an active value; the hardware's own flags do not count. */
  get revision(): number {
    return this.#revision;
  }

  /** The same without the changes to some words, for what does not depend on those. */
  revisionApartFrom(offsets: readonly number[]): number {
    return offsets.reduce((revision, offset) => revision - this.#revisionsOf[offset >>> 2], this.#revision);
  }

  slotAt(offset: number): Slot | undefined {
    return this.layout.slots[offset >>> 2];
  }

  reset(): void {
    this.#pending.fill(0).set(this.layout.resetValues);
    this.#active.set(this.#pending);
    this.#awaitingLoad.clear();
    this.#changes.clear();
    this.#revision++;
  }

  /** Takes every register as known, as it is after power-on. */
  knowEverything(): void {
    this.#knownBits.fill(0xffffffff);
    this.#mentioned = true;
  }

  /** Takes one word, or all, as unknown again. The values stay, as the best guess for a picture. */
  forget(offset?: number): void {
    if (offset === undefined) this.#knownBits.fill(0);
    else this.#knownBits[offset >>> 2] = 0;
    [this.isSetUpHere, this.hasGaps] = [false, true];
    this.#revision++;
  }

  read(offset: number): number {
    return (this.#pending[offset >>> 2] & ~(this.slotAt(offset)?.writeOnly ?? 0)) >>> 0;
  }

  /** A CPU write to the bits in `mask`. */
  write(offset: number, value: number, mask: number, source?: SourceLocation): void {
    const word = offset >>> 2;
    const slot = this.slotAt(offset);
    const written = mask & ((slot?.writable ?? 0) | this.#undeclaredBits(slot));
    const cleared = slot ? mask & ((value & slot.clearedByOne) | (~value & slot.clearedByZero)) : 0;
    this.#noteChange(word, written & (value ^ this.#pending[word]), source);
    this.#writtenAt.set(word, ++this.#writes);
    this.#pending[word] = (this.#pending[word] & ~written & ~cleared) | (value & written);
    this.#activate(word, ~(slot?.latched ?? 0));
    if (slot && this.#pending[word] !== this.#active[word]) this.#awaitingLoad.add(slot);
    this.#learn(word, mask, source);
  }

  /** A value from a dump: pending and active at once, whatever the access kind. */
  restore(offset: number, value: number, mask: number, source?: SourceLocation): void {
    const word = offset >>> 2;
    const slot = this.slotAt(offset);
    const restored = mask & ((slot?.declared ?? 0) | this.#undeclaredBits(slot));
    this.#pending[word] = (this.#pending[word] & ~restored) | (value & restored);
    this.#changes.delete(word);
    this.#activate(word, restored);
    this.#learn(word, mask, source);
  }

  /** The hardware's own change to a field: a flag, a counter or a bit that clears itself. */
  set(field: Field, value: number, index = 0): void {
    const word = offsetOf(field.register, index) >>> 2;
    this.#pending[word] = insertField(field, this.#pending[word], value);
    this.#active[word] = insertField(field, this.#active[word], value);
  }

  /** Makes active what was written to the registers of one latch. */
  load(latch: string): void {
    for (const slot of this.#awaitingLoad) {
      if (slot.register.latch !== latch) continue;
      this.#activate(slot.offset >>> 2, slot.latched);
      this.#awaitingLoad.delete(slot);
    }
  }

  /** The registers of one latch whose written value is not the active one. */
  unloaded(latch: string): Slot[] {
    return [...this.#awaitingLoad].filter(
      ({ register, offset }) => register.latch === latch && this.#pending[offset >>> 2] !== this.#active[offset >>> 2],
    );
  }

  knownBits(offset: number): number {
    return this.#knownBits[offset >>> 2] ?? 0;
  }

  isKnown(field: Field, index = 0): boolean {
    return (this.knownBits(offsetOf(field.register, index)) & field.mask) !== 0;
  }

  /** A place to blame: a register with its last write, or a field with the write that gave it its value. */
  culprit(target: Field | Register, index = 0): Culprit {
    const [register, field] = 'register' in target ? [target.register, target] : [target, undefined];
    const word = offsetOf(register, index) >>> 2;
    const change = field && this.#changes.get(word)?.find(({ bits }) => bits & field.mask);
    const source = change?.source ?? this.#sources.get(word);
    return { register: `${this.blockName}.${nameOf(register, index)}`, field: field?.name, source };
  }

  /** Whether the word at `offset` was written after all of the others. */
  wasWrittenAfter(offset: number, others: readonly Slot[]): boolean {
    const time = (at: number): number => this.#writtenAt.get(at >>> 2) ?? 0;
    return others.every((other) => time(other.offset) < time(offset));
  }

  /** An obstacle that ends with the field's name and active value. */
  obstacle(field: Field, message: string, index = 0): Obstacle {
    const culprit = this.culprit(field, index);
    return { message: `${message} (${culprit.register}.${field.name} = ${this.active.get(field, index)})`, ...culprit };
  }

  /** An obstacle if an enable bit is known to be 0. One that no input mentions may well be on. */
  ifOff(field: Field, message: string, index = 0): Obstacle | undefined {
    const off = this.isKnown(field, index) && !this.active.isSet(field, index);
    return off ? this.obstacle(field, message, index) : undefined;
  }

  #undeclaredBits(slot: Slot | undefined): number {
    return this.keepsUndeclared ? ~(slot?.declared ?? 0) : 0;
  }

  #noteChange(word: number, bits: number, source: SourceLocation | undefined): void {
    if (bits === 0 || !source) return;
    const changes: Change[] = [{ bits, source }];
    for (const earlier of this.#changes.get(word) ?? []) {
      if (earlier.bits & ~bits) changes.push({ bits: earlier.bits & ~bits, source: earlier.source });
    }
    this.#changes.set(word, changes);
  }

  #activate(word: number, mask: number): void {
    const changed = (this.#active[word] ^ this.#pending[word]) & mask;
    this.#active[word] ^= changed;
    if (!changed) return;
    this.#revision++;
    this.#revisionsOf[word]++;
  }

  #learn(word: number, mask: number, source: SourceLocation | undefined): void {
    this.#knownBits[word] |= mask;
    this.#sources.set(word, source);
    this.#mentioned = true;
  }
}
