import type { Block, WordWrite } from '../core/block.ts';
import type { RegisterView } from '../core/register-file.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Field, Register } from '../core/registers.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE } from '../defe/registers.ts';

/** Flags and requests, which change in every frame and say nothing about the picture. */
const isTransient = ({ access = 'rw' }: Field): boolean => access !== 'rw';
/** Tables longer than this are not compared from field to field. */
const LONGEST_TABLE = 32;
/** A read this many lines before a write is part of the same read-modify-write. */
const READ_MODIFY_LINES = 2;

/** Of an address, a block's own rules see at most its place in a tile. */
const ADDRESS_BITS = new Map<Register, number>([
  [DEFE.BUF_ADDR, 0x3ff],
  [DEBE.LAYFB_L32ADD, 0],
  [DEBE.LAYFB_H4ADD, 0],
  [DEBE.IYUVADD, 0],
]);

/** Numbers that stand for a block's active settings: all of them, and those apart from its buffers' addresses. */
export interface Digests {
  readonly all: number;
  readonly own: number;
}

/** Words to compare, and the bits of each that count. */
interface Words {
  readonly offsets: Int32Array;
  readonly masks: Int32Array;
}

function wordsOf(slots: readonly Slot[], maskOf: (register: Register) => number): Words {
  return {
    offsets: Int32Array.from(slots, ({ offset }) => offset),
    masks: Int32Array.from(slots, ({ register }) => maskOf(register)),
  };
}

function settingBits({ fields }: Register): number {
  return fields.reduce((bits, field) => (isTransient(field) ? bits : bits | field.mask), 0);
}

/** Two multiplicative hashes of the masked words, joined into 53 bits. It can go on from an earlier digest. */
function digest(view: RegisterView, { offsets, masks }: Words, earlier = 2 ** 32 + 1): number {
  let low = earlier | 0;
  let high = Math.floor(earlier / 2 ** 32);
  for (let at = 0; at < offsets.length; at++) {
    const word = view.at(offsets[at]) & masks[at];
    low = Math.imul(low ^ (low >>> 15) ^ word, 0x2c1b3c6d) + at;
    high = Math.imul(high ^ (high >>> 13), 0x297a2d39) + word;
  }
  return (high & 0x1fffff) * 2 ** 32 + (low >>> 0);
}

/** What the input has done to one block so far. */
export class History {
  /** By offset: whether a write gave the word a value of its own, or only modified an undefined one. */
  readonly #written = new Map<number, boolean>();
  readonly #own: Words;
  readonly #addresses: Words;
  #revision = -1;
  #digests: Digests = { all: 0, own: 0 };

  constructor(private readonly block: Block) {
    const slots = block.registers.layout.slots.filter((slot) => slot && slot.register.count <= LONGEST_TABLE) as Slot[];
    const addresses = slots.filter(({ register }) => ADDRESS_BITS.has(register));
    this.#own = wordsOf(slots, (register) => ADDRESS_BITS.get(register) ?? settingBits(register));
    this.#addresses = wordsOf(addresses, settingBits);
  }

  get digests(): Digests {
    const { active, revision } = this.block.registers;
    if (revision === this.#revision) return this.#digests;
    this.#revision = revision;
    const own = digest(active, this.#own);
    return (this.#digests = { own, all: digest(active, this.#addresses, own) });
  }

  writing(write: WordWrite): void {
    const { registers } = this.block;
    const slot = registers.slotAt(write.offset);
    if (!slot) return;
    if (slot.register.reset !== 'undefined' || this.#written.get(write.offset)) return;
    const { source: read } = registers.culprit(slot.register, slot.index);
    const follows = read && read.file === write.source?.file && write.source.line - read.line <= READ_MODIFY_LINES;
    const wasModified = this.#written.has(write.offset) && write.value !== 0;
    this.#written.set(write.offset, !registers.isSetUpHere || write.value === 0 || !(follows || wasModified));
  }

  /** Whether a write or a dump has settled every bit of the word at an offset. */
  isGiven(offset: number): boolean {
    const { registers } = this.block;
    const slot = registers.slotAt(offset) as Slot;
    return this.#written.get(offset) ?? registers.culprit(slot.register, slot.index).source !== undefined;
  }
}
