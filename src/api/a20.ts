import type { AssumptionInUse } from '../core/assumptions.ts';
import type { AccessBytes } from '../core/bus.ts';
import type { Dram } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import type { Finding } from '../core/findings.ts';
import { knownOptions, type OptionNames } from '../core/options.ts';
import { extractField, insertField } from '../core/registers.ts';
import type { OwnBytes, RgbaImage } from '../pixel/image.ts';
import { Chip, type ChipOptions } from '../soc/chip.ts';
import { decodeRegisters, type DecodedRegister } from '../explain/decode.ts';
import { explain, type Explanation } from '../explain/explain.ts';
import { fieldValue, findTarget } from '../soc/names.ts';
import { openView, withView, type ViewOptions } from '../view/view.ts';
import { loadMemory, Player } from '../trace/player.ts';

export type A20Options = ChipOptions;
export type FrameOptions = ViewOptions;

export interface Frame extends RgbaImage {
  readonly data: OwnBytes;
}

const CHIP_OPTIONS: OptionNames<A20Options> = {
  dramBytes: true,
  backend: true,
  assume: true,
  profile: true,
  coldStart: true,
  sharedMemory: true,
};
const FRAME_OPTIONS: OptionNames<FrameOptions> = { screen: true, tap: true, panel: true, testCards: true };

function checked(value: number, what: string, least = 0, most = 2 ** 32 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${what} cannot be ${value}; expected a whole number from ${least} to ${most}`);
}

/**
 * The A20's video blocks as a CPU sees them. No register value makes it throw: a bad set-up gives a wrong picture or
 * none, and findings. Only a bad argument is an `InputError`. Time stands still unless it is told to run.
 *
 * ```ts
 * const a20 = new A20();
 * a20.write32(0x01e60808, (271 << 16) | 479);
 * a20.set('DEBE0.BACKCOLOR', 0x2050a0);
 * a20.settle();
 * const { width, height, data } = a20.frame();
 * ```
 */
export class A20 {
  /** @internal */
  readonly chip: Chip;

  constructor(options?: A20Options);
  /** @internal */
  constructor(options: A20Options, dram: Dram); // eslint-disable-line @typescript-eslint/unified-signatures
  constructor(options?: A20Options, dram?: Dram) {
    this.chip = new Chip(knownOptions('A20', options ?? {}, CHIP_OPTIONS), dram);
  }

  /** Reads a register, or DRAM from 0x40000000. Any other address reads 0. */
  read32(address: number): number {
    return this.#read(address, 4);
  }

  read16(address: number): number {
    return this.#read(address, 2);
  }

  read8(address: number): number {
    return this.#read(address, 1);
  }

  /** Writes a register with all its side effects, or DRAM. Any other address is skipped with a note. */
  write32(address: number, value: number): void {
    this.#write(address, value, 4);
  }

  write16(address: number, value: number): void {
    this.#write(address, value, 2);
  }

  write8(address: number, value: number): void {
    this.#write(address, value, 1);
  }

  /** Reads a register or a field by name: `TCON0.DEBUG.TCON0_LINE`. */
  get(name: string): number {
    const { address, field } = findTarget(name);
    return field ? extractField(field, this.read32(address)) : this.read32(address);
  }

  /** Writes a register, or one field and no other bits: `set('DEBE0.ATTCTL1[0].LAY_FBFMT', 'RGB565')`. */
  set(name: string, value: number | string): void {
    const { address, field } = findTarget(name);
    const block = this.chip.bus.blockAt(address);
    if (!field || !block) return this.write32(address, Number(value));
    const word = insertField(field, 0, fieldValue(field, value));
    this.chip.bus.writeWord(block, { offset: address - block.base, value: word, mask: field.mask });
  }

  /** Plays a trace, a dump or a script that names no files, and lets the hardware settle. `name` appears in messages. */
  play(text: string, name = 'input'): void {
    new Player(this.chip).playText(text, name);
    this.settle();
  }

  /** Copies bytes to a CPU address in DRAM. */
  writeMemory(address: number, bytes: ArrayBufferView): void {
    loadMemory(this.chip, address, new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  }

  /** A copy of the bytes at a CPU address in DRAM. */
  readMemory(address: number, length: number): OwnBytes {
    return this.chip.dram.read(this.chip.dram.deviceAddress(address, checked(length, 'a length')), length) as OwnBytes;
  }

  /** Packs a picture at a CPU address, in a DRM format or else as the block that reads that address expects it. */
  loadPicture(address: number, picture: RgbaImage, format?: string): void {
    const { width, height, data } = picture;
    if (data.length !== 4 * checked(width, 'a width', 1) * checked(height, 'a height', 1)) {
      throw new InputError(
        `a ${width}x${height} picture needs ${4 * width * height} bytes of RGBA, not ${data.length}`,
      );
    }
    loadMemory(this.chip, address, picture, format);
  }

  /** Virtual time since the chip was made. */
  get nowNs(): number {
    return this.chip.timeline.nowNs;
  }

  /** Lets virtual time pass. */
  runFor(ns: number): void {
    if (!(ns >= 0 && Number.isFinite(ns))) throw new InputError(`time cannot run for ${ns} ns`);
    this.chip.pacing.runFor(ns);
  }

  /**
   * Runs to the end of a frame, `count` times: the display's, or the camera's or a DEFE's when no display runs.
   * No pixels are computed unless a block writes them to memory.
   */
  runFrames(count = 1, screen?: number): void {
    this.chip.pacing.runFrames(checked(count, 'a count of frames'), screen);
  }

  /** Runs until all that was written has taken effect: jobs are done, and each screen has shown a whole frame of it. */
  settle(): void {
    this.chip.pacing.settle();
  }

  /** What the screen shows, from the registers that the hardware has loaded and from memory as it is now. */
  frame(options: FrameOptions = {}): Frame {
    const view = openView(this.chip, knownOptions('frame', options, FRAME_OPTIONS));
    return withView(view, (picture) => this.chip.pixels.toImage(picture)) as Frame;
  }

  /** The level of an interrupt line, by the GIC's number: 76 for TCON0. */
  interruptLevel(line: number): boolean {
    return this.chip.interrupts.level(line);
  }

  /** Calls `listener` when a line changes level, at that moment of virtual time. The result removes the listener. */
  onInterrupt(listener: (line: number, level: boolean) => void): () => void {
    return this.chip.interrupts.changed.on(listener);
  }

  /** The pipeline, the mode, and why a screen is black. */
  explain(): Explanation {
    return explain(this.chip);
  }

  /** Every register that was written or dumped, decoded field by field. */
  registers(): DecodedRegister[] {
    return decodeRegisters(this.chip);
  }

  /** What the hardware has noticed so far, such as writes that were lost. */
  get findings(): readonly Finding[] {
    return this.chip.findings.all;
  }

  /** The assumptions on which the results so far have depended. */
  get assumptions(): AssumptionInUse[] {
    return this.chip.assumptions.used;
  }

  /** The kernels in use. */
  get backend(): string {
    return this.chip.pixels.backend;
  }

  #read(address: number, bytes: AccessBytes): number {
    return this.chip.bus.read(checked(address, 'an address'), bytes);
  }

  /** A negative value is taken as two's complement, which is what JavaScript's `|` and `<<` give. */
  #write(address: number, value: number, bytes: AccessBytes): void {
    const bits = 8 * bytes;
    const word = checked(value, `a ${bits}-bit value`, -(2 ** (bits - 1)), 2 ** bits - 1) >>> 0;
    this.chip.bus.write(checked(address, 'an address'), word, bytes);
  }
}
