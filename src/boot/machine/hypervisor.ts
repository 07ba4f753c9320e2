import { readFileSync } from 'node:fs';
import { DRAM_BASE } from '../../core/dram.ts';
import { Cpu, MAILBOX } from './cpu.ts';
import { Qemu } from './qemu.ts';
import { Ram } from './ram.ts';

const BLOCK_BYTES = 2 ** 21;
/** Offsets in the stub's block. The first two are also in guest/hyp.S. */
const [MAILBOX_AT, STAGE2_AT, LEVEL2_AT] = [0x1000, 0x2000, 0x3000];
const TABLE = 3;
/** Cacheable memory that the guest may read, write and run. */
const MEMORY_BLOCK = 0x7fd;

/** Stage 2 on; interrupts, WFI and SMC come to the stub. */
const HCR = (1 << 0) | (1 << 4) | (1 << 13) | (1 << 19);
const HCR_VIRTUAL_IRQ = 1 << 7;
/** On an idle host most answers come within this many looks at the mailbox, which is cheaper than sleeping. */
const LOOKS = 0x4000;
const WATCH_MS = 0.1;
const ANSWERED = Uint8Array.of(1);

/** One of the ready-built programs in guest/. */
export function guestProgram(name: 'hyp.bin' | 'agent.elf'): Buffer {
  return readFileSync(new URL(`../../../guest/${name}`, import.meta.url));
}

/** The stub with its stage-2 tables, which map DRAM and SRAM and nothing else: every other access traps. */
function stubImage(stub: number, sram: number): Buffer {
  const image = Buffer.alloc(LEVEL2_AT + 4 * 0x1000);
  guestProgram('hyp.bin').copy(image);
  for (let table = 0; table < 4; table++)
    image.writeUInt32LE(stub + LEVEL2_AT + table * 0x1000 + TABLE, STAGE2_AT + 8 * table);
  const map = (from: number, to: number): number =>
    image.writeUInt32LE(to + MEMORY_BLOCK, LEVEL2_AT + (8 * from) / BLOCK_BYTES);
  map(0, sram);
  for (let address = DRAM_BASE; address < stub; address += BLOCK_BYTES) map(address, address);
  return image;
}

/** Watching pays only while both processes have a core. On a busy host each would just keep the other from running. */
class Watches {
  static readonly #MOST_MISSES = 8;
  static readonly #RETRY_INTERVAL = 32;
  #misses = 0;
  #rests = 0;

  isWorthIt(): boolean {
    // The second try of each pair finds the stub awake.
    return this.#misses < Watches.#MOST_MISSES || this.#rests++ % Watches.#RETRY_INTERVAL < 2;
  }

  note(wasInTime: boolean): void {
    this.#misses = wasInTime ? 0 : this.#misses + 1;
  }
}

/** A Cortex-A7 with DRAM and SRAM, which runs until it needs anything else. */
export class Hypervisor {
  readonly cpu = new Cpu();
  /** The guest's DRAM, then a block for the stub and one for SRAM. */
  readonly ram: Ram;
  /** Where `ram` holds what the guest sees at address 0. */
  readonly sram: number;
  readonly #stub: number;
  readonly #mailbox = Buffer.from(this.cpu.words.buffer);
  readonly #answer = this.#mailbox.subarray(0, 4 * MAILBOX.answered);
  readonly #flag = Buffer.alloc(1);
  readonly #watches = new Watches();
  #qemu?: Qemu;

  constructor(dramBytes: number) {
    this.ram = new Ram(dramBytes + 2 * BLOCK_BYTES);
    this.#stub = DRAM_BASE + dramBytes;
    this.sram = this.#stub + BLOCK_BYTES;
    this.ram.write(this.#stub, stubImage(this.#stub, this.sram));
  }

  /** QEMU writes a device tree of its own over the first MiB of DRAM as it starts, so load nothing there before. */
  async start(): Promise<Qemu> {
    if (!this.#qemu) await (this.#qemu = new Qemu(this.ram, this.#stub)).exited();
    return this.#qemu;
  }

  /** Lets the CPU run from the state in `cpu`, and puts there the state in which it comes back. */
  async run(isInterrupted: boolean): Promise<void> {
    const mailbox = this.#stub + MAILBOX_AT;
    const qemu = this.#qemu ?? (await this.start());
    this.cpu.words[MAILBOX.hcr] = HCR | (isInterrupted ? HCR_VIRTUAL_IRQ : 0);
    const isWatching = this.#watches.isWorthIt();
    this.cpu.words[MAILBOX.looks] = isWatching ? LOOKS : 0;
    this.ram.write(mailbox, this.#answer);
    this.ram.write(mailbox + this.#answer.length, ANSWERED);
    qemu.answered();
    const hasExited = isWatching && this.#watchForExit(mailbox + this.#answer.length);
    if (isWatching) this.#watches.note(hasExited);
    if (!hasExited || qemu.hasMuchToSay) await qemu.exited();
    this.ram.read(mailbox, this.#mailbox.length, this.#mailbox);
  }

  /** Looking at the mailbox for a moment is much quicker than being woken. */
  #watchForExit(answered: number): boolean {
    const endMs = performance.now() + WATCH_MS;
    do if (this.ram.read(answered, 1, this.#flag)[0] === 0) return true;
    while (performance.now() < endMs);
    return false;
  }

  async close(): Promise<void> {
    await this.#qemu?.close();
    this.ram.close();
  }
}
