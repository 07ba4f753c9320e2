/** Walks the guest's own page tables (ARMv7-A Architecture Reference Manual, B3.5 and B3.6). */
import { hex } from '../../core/text.ts';
import { MAILBOX, type Cpu } from './cpu.ts';
import { GuestFailure } from './failure.ts';
import type { Memory } from './ram.ts';

const PAGE_BYTES = 0x1000;

/** The bits of `base` from `bits` up, and those of `address` below. */
function splice(base: number, address: number, bits: number): number {
  return base - (base % 2 ** bits) + (address % 2 ** bits);
}

/** Memory as the code that trapped sees it. */
export class VirtualMemory implements Memory {
  constructor(
    private readonly cpu: Cpu,
    private readonly physical: Memory,
  ) {}

  read(address: number, length: number): Buffer {
    const pieces: Buffer[] = [];
    this.#eachPage(address, length, (start, _, count) => pieces.push(this.physical.read(start, count)));
    return Buffer.concat(pieces);
  }

  write(address: number, bytes: Uint8Array): void {
    this.#eachPage(address, bytes.length, (start, done, count) =>
      this.physical.write(start, bytes.subarray(done, done + count)),
    );
  }

  translate(address: number): number | undefined {
    const { words } = this.cpu;
    if ((words[MAILBOX.sctlr] & 1) === 0) return address;
    return words[MAILBOX.ttbcr] >>> 31 ? this.#walkLong(address) : this.#walkShort(address);
  }

  #eachPage(address: number, length: number, visit: (start: number, done: number, count: number) => void): void {
    for (let done = 0; done < length;) {
      const start = this.translate(address + done);
      if (start === undefined) throw new GuestFailure(`the guest has nothing mapped at ${hex(address + done)}`);
      const count = Math.min(length - done, PAGE_BYTES - (start % PAGE_BYTES));
      visit(start, done, count);
      done += count;
    }
  }

  #walkShort(address: number): number | undefined {
    const { words } = this.cpu;
    const split = words[MAILBOX.ttbcr] & 7;
    const isHigh = split > 0 && address >= 2 ** (32 - split);
    const table = isHigh ? splice(words[MAILBOX.ttbr1], 0, 14) : splice(words[MAILBOX.ttbr0], 0, 14 - split);
    const first = this.#word(table + 4 * (address >>> 20));
    if (first & 2) return splice(first, address, first & (1 << 18) ? 24 : 20);
    if ((first & 1) === 0) return undefined;
    const second = this.#word(splice(first, 4 * (address >>> 12), 10));
    return second & 3 ? splice(second, address, second & 2 ? 12 : 16) : undefined;
  }

  /** The A20 has no memory above 4 GiB, so the low word of each descriptor is enough. */
  #walkLong(address: number): number | undefined {
    const { words } = this.cpu;
    const [low, high] = [words[MAILBOX.ttbcr] & 7, (words[MAILBOX.ttbcr] >>> 16) & 7];
    const isHigh = high > 0 ? address >= 2 ** 32 - 2 ** (32 - high) : address >= 2 ** (32 - low);
    const span = 32 - (isHigh ? high : low);
    let table = splice(words[isHigh ? MAILBOX.ttbr1 : MAILBOX.ttbr0], 0, 3);
    for (let bits = span > 30 ? 30 : 21; ; bits -= 9) {
      const entry = this.#word(table + 8 * (((address % 2 ** span) >>> bits) & 511));
      if ((entry & 1) === 0) return undefined;
      if (bits === 12 || (entry & 2) === 0) return splice(entry, address, bits);
      table = splice(entry, 0, 12);
    }
  }

  #word(address: number): number {
    return this.physical.read(address, 4).readUInt32LE();
  }
}
