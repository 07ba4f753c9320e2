import type { Block, WordWrite } from './block.ts';
import { DRAM_BASE, type Dram } from './dram.ts';
import { Emitter } from './emitter.ts';
import type { SourceLocation } from './errors.ts';
import { FaultTracker } from './fault-tracker.ts';
import { fault, placeOf, type Obstacle, type RuleTable } from './faults.ts';
import type { Interrupts } from './interrupts.ts';
import { hex } from './text.ts';

export type AccessBytes = 1 | 2 | 4;

export const BUS_RULES = {
  outsideModel: {
    name: 'address-outside-model',
    severity: 'note',
    about: 'An access went to an address that belongs to no video block, and was skipped.',
  },
  unaligned: {
    name: 'unaligned-access',
    severity: 'error',
    about: 'A register was accessed at an address that is not a multiple of the access size, and was skipped.',
    evidence: 'ARMv7-A faults on an unaligned access to device memory',
  },
  unreachable: {
    name: 'write-without-clock',
    severity: 'error',
    about: 'A register was written while its block had no bus clock or was held in reset, so the write is lost.',
    evidence: 'Linux commit 4c7f16d14a33',
    fix: 'Open the gates and release the reset in the CCU first.',
  },
} as const satisfies RuleTable;

/** The smallest window of a block. The CCU and the pin controller share 4 KiB. */
const PAGE_BYTES = 0x400;

/** The CPU's view of the chip: the blocks' registers, and DRAM from 0x40000000. */
export class Bus {
  /** Fires just before a write reaches its block. */
  readonly writing = new Emitter<[block: Block, write: WordWrite]>();

  readonly #pages = new Map<number, Block>();

  constructor(
    readonly blocks: readonly Block[],
    private readonly dram: Dram,
    private readonly faults: FaultTracker,
    private readonly interrupts: Interrupts,
  ) {
    for (const block of blocks) {
      for (let at = 0; at < block.bytes; at += PAGE_BYTES) this.#pages.set((block.base + at) / PAGE_BYTES, block);
    }
  }

  /** Counts the writes and dumped values that reached a block. */
  get changes(): number {
    return this.faults.journal.count;
  }

  blockAt(address: number): Block | undefined {
    const block = this.#pages.get(Math.floor(address / PAGE_BYTES));
    return block && address < block.base + block.bytes ? block : undefined;
  }

  read(address: number, bytes: AccessBytes, source?: SourceLocation): number {
    if (address >= DRAM_BASE) {
      return this.dram.read(address - DRAM_BASE, bytes).reduceRight((value, byte) => value * 256 + byte, 0);
    }
    const block = this.#decode(address, bytes, source);
    if (!block || accessObstacle(block)) return 0;
    const { offset, mask } = inWord(block, address, 0, bytes);
    const value = (block.read(offset, mask) & mask) >>> (8 * (address & 3));
    this.interrupts.deliver();
    return value;
  }

  write(address: number, value: number, bytes: AccessBytes, source?: SourceLocation): void {
    if (address >= DRAM_BASE) return this.#writeDram(address, value, bytes);
    const block = this.#decode(address, bytes, source);
    if (block) this.writeWord(block, inWord(block, address, value, bytes, source));
  }

  /** Writes some bits of a register and leaves the others, known or not, as they are. */
  writeWord(block: Block, write: WordWrite): void {
    const obstacle = accessObstacle(block);
    if (obstacle) {
      const slot = block.registers.slotAt(write.offset);
      this.faults.report(
        fault(BUS_RULES.unreachable, {
          ...(slot && block.registers.culprit(slot.register, slot.index)),
          source: write.source,
          key: `${block.name} ${obstacle.message}`,
          related: [placeOf(obstacle)],
          message: `a write to ${block.name} is lost: ${obstacle.message}`,
        }),
      );
      return;
    }
    this.faults.journal.add(block.registers, write.offset, write.source);
    this.writing.emit(block, write);
    block.write(write);
    this.interrupts.deliver();
  }

  /** Takes a value from a dump: it needs no clock and has no side effects. */
  restore(address: number, value: number, bytes: AccessBytes, source?: SourceLocation): void {
    if (address >= DRAM_BASE) return this.#writeDram(address, value, bytes);
    const block = this.#decode(address, bytes, source);
    if (!block) return;
    const word = inWord(block, address, value, bytes, source);
    this.faults.journal.add(block.registers, word.offset, source);
    block.restore(word);
    this.interrupts.deliver();
  }

  /** The same for some bits of a register. */
  restoreBits(address: number, value: number, mask: number, source?: SourceLocation): void {
    const block = this.#decode(address, 4, source);
    if (!block) return;
    this.faults.journal.add(block.registers, address - block.base, source);
    block.restore({ offset: address - block.base, value, mask, source });
  }

  /** Replays a traced read. Its value is the only evidence for bits that nothing has written, so those adopt it. */
  observe(address: number, value: number, bytes: AccessBytes, source?: SourceLocation): void {
    const block = this.blockAt(address);
    if (!block || address % bytes !== 0 || accessObstacle(block)) return void this.read(address, bytes, source);
    const seen = inWord(block, address, value, bytes, source);
    block.observed?.(seen);
    this.read(address, bytes, source);
    const mask = seen.mask & ~block.registers.knownBits(seen.offset);
    if (mask) block.restore({ ...seen, mask });
  }

  #writeDram(address: number, value: number, bytes: AccessBytes): void {
    this.dram.write(address - DRAM_BASE, Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24).slice(0, bytes));
  }

  #decode(address: number, bytes: AccessBytes, source?: SourceLocation): Block | undefined {
    const block = this.blockAt(address);
    if (!block) {
      const message = `${hex(address)} is outside the modelled blocks; skipped`;
      this.faults.report(fault(BUS_RULES.outsideModel, { message, source, key: `${Math.floor(address / 0x1000)}` }));
    } else if (address % bytes !== 0) {
      const message = `a ${8 * bytes}-bit access at ${hex(address)} is not aligned; skipped`;
      this.faults.report(fault(BUS_RULES.unaligned, { message, source }));
      return undefined;
    }
    return block;
  }
}

function accessObstacle({ supply }: Block): Obstacle | undefined {
  return supply.unreachable ?? supply.inReset;
}

function inWord(block: Block, address: number, value: number, bytes: AccessBytes, source?: SourceLocation): WordWrite {
  const shift = 8 * (address & 3);
  const mask = (0xffffffff >>> (32 - 8 * bytes)) << shift;
  return { offset: (address - block.base) & ~3, value: ((value << shift) & mask) >>> 0, mask: mask >>> 0, source };
}
