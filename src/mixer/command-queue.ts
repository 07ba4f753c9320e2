/** The list in memory from which the mixer can take its register writes. Its format is the assumption mixer-command-queue. */
import type { Dram } from '../core/dram.ts';
import { hex } from '../core/text.ts';
import { MIXER } from './registers.ts';

const ENTRY_BYTES = 8;
const END = 0xffffffff;
const WINDOW_BYTES = 0x1000;
/** Far more than any real list, and few enough that a runaway one ends. */
const MOST_ENTRIES = 2 ** 16;
const OWN_OFFSETS = [MIXER.CMDQUECTL, MIXER.CMDQUESTS, MIXER.CMDQUEADD].map(({ offset }) => offset);

export type Command =
  | { readonly kind: 'write'; readonly offset: number; readonly value: number }
  /** `problem` says why a list ended without its end mark. */
  | { readonly kind: 'end'; readonly problem?: string };

export class CommandQueue {
  #taken = 0;

  constructor(
    private readonly dram: Dram,
    private readonly address: number,
    readonly startNs: number,
  ) {}

  next(): Command {
    const { dram } = this;
    const at = dram.wrap((this.address & ~3) + ENTRY_BYTES * this.#taken++);
    const entry = `entry ${this.#taken - 1} of the command queue, at ${hex(dram.cpuAddress(at))},`;
    if (dram.written.overlap(at, at + 4) < 4) return { kind: 'end', problem: `${entry} was never written` };
    const [offset, value] = new Uint32Array(Uint8Array.from(dram.read(at, ENTRY_BYTES)).buffer);
    if (offset === END) return { kind: 'end' };
    if (this.#taken > MOST_ENTRIES) return { kind: 'end', problem: `${entry} is still not the end of the list` };
    const isRegister = offset % 4 === 0 && offset < WINDOW_BYTES && !OWN_OFFSETS.includes(offset);
    return isRegister
      ? { kind: 'write', offset, value }
      : { kind: 'end', problem: `${entry} names the offset ${hex(offset)}, which it cannot write` };
  }
}
