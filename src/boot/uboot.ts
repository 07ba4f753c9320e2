/** Starts U-Boot proper as its first stage would. That stage only brings up DRAM, and is not run. */
import { InputError } from '../core/errors.ts';
import { hex, quote } from '../core/text.ts';
import { readWholeFile } from '../media/read-file.ts';
import { PROBE_START } from '../probe/commands.ts';
import { otherChipOf } from './boards.ts';
import { GuestFailure } from './machine/failure.ts';
import type { Machine } from './machine/machine.ts';
import { unwrapImage } from './uimage.ts';

/** The first stage's header, which stays in SRAM for U-Boot to read. */
const HEADER = { magic: 4, length: 0x10, signature: 0x14, dramMegabytes: 0x24, bytes: 0x60 };
const [BOOT_MAGIC, SIGNATURE_WITH_DRAM_SIZE] = ['eGON.BT0', 'SPL\x03'];
const LEAST_FIRST_STAGE_BYTES = 0x8000;
/** A background task may print after a prompt, on the same line. */
const [PROMPT, INTERRUPTED_PROMPT] = [/[>#$] $/, /^(=>|\S+ ?[>#]) cyclic function/];
const [AUTOBOOT, KERNEL_STARTS] = [/stop autoboot/, /^Starting kernel/];
/**
 * Linux gets the command line in its device tree, which stays where it is. The CPU has no secure state to leave here,
 * and "sec" keeps U-Boot from trying.
 */
const BEFORE_LINUX = 'setenv bootargs; setenv fdt_high ffffffff; setenv bootm_boot_mode sec';
/** `scriptaddr` on every sunxi board with 256 MiB or more. */
export const SCRIPT_ADDRESS = 0x43100000;
/** A probe has thousands of lines, and drawing them on the screen would take most of its time. */
const BEFORE_PROBE = 'setenv stdout serial\nsetenv stdin serial\n';

function findSecondStage(image: Buffer, path: string): { content: Buffer; loadAddress: number } {
  const other = otherChipOf(image);
  if (other) throw new InputError(`${path} is not for the A20; it is for ${other}`);
  const hasFirstStage = image.length > HEADER.bytes && image.toString('latin1', HEADER.magic, 12) === BOOT_MAGIC;
  const start = hasFirstStage ? Math.max(LEAST_FIRST_STAGE_BYTES, image.readUInt32LE(HEADER.length)) : 0;
  const { content, loadAddress } = unwrapImage(image.subarray(start), path);
  if (loadAddress !== undefined) return { content, loadAddress };
  throw new InputError(`${path} holds no 32-bit U-Boot; expected u-boot-sunxi-with-spl.bin or u-boot.img`);
}

function firstStageHeader(dramBytes: number): Buffer {
  const header = Buffer.alloc(HEADER.bytes);
  header.write(BOOT_MAGIC, HEADER.magic, 'latin1');
  header.write(SIGNATURE_WITH_DRAM_SIZE, HEADER.signature, 'latin1');
  header.writeUInt32LE(dramBytes / 2 ** 20, HEADER.dramMegabytes);
  return header;
}

export class UBoot {
  readonly #stage: { content: Buffer; loadAddress: number };
  /** The last whole line since something was typed. */
  #lastLine = '';

  constructor(
    private readonly machine: Machine,
    path: string,
  ) {
    this.#stage = findSecondStage(readWholeFile(path), path);
    machine.board.console.line.on((line) => line.trim() !== '' && (this.#lastLine = line));
  }

  /** Runs U-Boot to its prompt. */
  async start(): Promise<void> {
    const { video, hypervisor, cpu, board } = this.machine;
    const { content, loadAddress } = this.#stage;
    video.chip.dram.deviceAddress(loadAddress, content.length);
    hypervisor.ram.write(hypervisor.sram, firstStageHeader(video.chip.dram.size));
    hypervisor.ram.write(loadAddress, content);
    cpu.enter(loadAddress, []);

    const isCountingDown = (): boolean => AUTOBOOT.test(board.console.unfinished) || AUTOBOOT.test(this.#lastLine);
    await this.#runUntil('booting', () => this.#isAtPrompt || (board.uart.isAwaitingInput && isCountingDown()));
    if (!this.#isAtPrompt) this.#type(' ');
    await this.#runUntil('stopping autoboot', () => this.#isAtPrompt);
  }

  /** Types each line at the prompt, and waits for the next prompt. `script` is put at `SCRIPT_ADDRESS` first. */
  async run(commands: string, script?: Buffer): Promise<void> {
    if (script) this.machine.hypervisor.ram.write(SCRIPT_ADDRESS, script);
    const text = (script ?? commands).includes(PROBE_START) ? BEFORE_PROBE + commands : commands;
    for (const command of text.split(/\r?\n/).filter((line) => line.trim() !== '')) {
      this.#type(`${command}\r`);
      await this.#runUntil(`running ${quote(command)}`, () => this.#isAtPrompt);
    }
  }

  /** Has U-Boot start a zImage that is in memory. It edits the device tree on the way, as it does on a board. */
  async startLinux(kernelAt: number, treeAt: number): Promise<void> {
    await this.run(BEFORE_LINUX);
    this.#type(`bootz ${hex(kernelAt)} - ${hex(treeAt)}\r`);
    await this.#runUntil('starting Linux', () => this.#isAtPrompt || KERNEL_STARTS.test(this.#lastLine));
    if (!KERNEL_STARTS.test(this.#lastLine)) throw new GuestFailure(`U-Boot does not start Linux: ${this.#lastLine}`);
  }

  get #isAtPrompt(): boolean {
    const { uart, console } = this.machine.board;
    if (!uart.isAwaitingInput) return false;
    return console.unfinished === '' ? INTERRUPTED_PROMPT.test(this.#lastLine) : PROMPT.test(console.unfinished);
  }

  #type(text: string): void {
    this.#lastLine = '';
    this.machine.board.type(text);
  }

  async #runUntil(activity: string, isReached: () => boolean): Promise<void> {
    if ((await this.machine.run(activity, isReached)) !== 'reached')
      throw new GuestFailure(`U-Boot shut down while ${activity}`);
  }
}
