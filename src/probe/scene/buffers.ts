/** Moves a scene's buffers to memory that is free on any board, and writes the lines that fill them. */
import { DRAM_BASE, type Dram } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import { modulo, roundUp } from '../../core/integers.ts';
import { RangeSet, type Range } from '../../core/ranges.ts';
import { describeBytes, hex } from '../../core/text.ts';
import { bytesOf, checksum, repeatBytes, wordsOf, writeMemory, writeWords } from '../commands.ts';
import { noiseBytes, UNTOUCHED } from '../rig.ts';
import { WORKSPACE } from '../workspace.ts';

/** A buffer keeps its place within a page, and so every alignment that a block could care about. */
const PAGE = 4096;
/** Typing this many takes about three minutes. */
const MOST_LINES = 6000;
/** A prime, so that no two rows of a picture are alike. */
const PATTERN_BYTES = 251;

interface Move extends Range {
  readonly to: number;
}

/** All addresses here are the devices' own. */
export class SceneBuffers {
  readonly #moves: Move[] = [];
  #end = WORKSPACE.scene - DRAM_BASE;

  constructor(
    private readonly dram: Dram,
    private readonly read: readonly Range[],
    private readonly written: readonly Range[],
  ) {
    const pages = new RangeSet();
    for (const { start, end } of [...read, ...written].map((range) => this.#wrapped(range)))
      pages.add(start - modulo(start, PAGE), roundUp(end, PAGE));
    for (const range of pages.ranges) this.#moves.push({ ...range, to: this.allocate(range.end - range.start) });
  }

  /** The CPU address after the last buffer. */
  get end(): number {
    return DRAM_BASE + this.#end;
  }

  allocate(bytes: number): number {
    const start = this.#end;
    this.#end += roundUp(bytes, PAGE);
    if (this.end <= WORKSPACE.sceneEnd) return start;
    const most = describeBytes(WORKSPACE.sceneEnd - WORKSPACE.scene);
    throw new InputError(`the scene's buffers span more than the ${most} that a probe may use`);
  }

  /** Where an address lies after the move. One that the scene does not use goes to spare memory. */
  moved(address: number): number {
    const at = this.dram.wrap(address);
    const move = this.#moves.find(({ start, end }) => at >= start && at < end);
    return move ? move.to + at - move.start : WORKSPACE.spare - DRAM_BASE;
  }

  /** The lines that fill the buffers and checksum them, and a note for each buffer that gets a pattern instead. */
  fill(): { lines: string[]; notes: string[] } {
    const [lines, notes] = [[] as string[], [] as string[]];
    const [inputs, outputs] = [this.read, this.written].map((ranges) => this.#asWords(ranges));
    // What a job writes starts as a marker, so that a board that does nothing cannot agree.
    for (const { start, end } of outputs)
      lines.push(writeWords(DRAM_BASE + this.moved(start), UNTOUCHED, (end - start) / 4));
    for (const { start, end } of inputs) {
      const [to, length] = [DRAM_BASE + this.moved(start), end - start];
      const isLoaded = this.dram.writtenIn(start, length) > 0;
      const exact = isLoaded && writeMemory(to, wordsOf(this.dram.read(start, length)), MOST_LINES - lines.length);
      lines.push(...(exact || patternLines(to, length)), checksum(to, length));
      const why = isLoaded ? 'would take too long to type' : 'is not loaded';
      if (!exact) notes.push(`the buffer at ${hex(this.dram.cpuAddress(start))} ${why}, so a pattern takes its place`);
    }
    return { lines, notes };
  }

  #wrapped({ start, end }: Range): Range {
    const first = this.dram.wrap(start);
    return { start: first, end: first + end - start };
  }

  #asWords(ranges: readonly Range[]): readonly Range[] {
    const words = new RangeSet();
    for (const { start, end } of ranges.map((range) => this.#wrapped(range))) words.add(start & ~3, roundUp(end, 4));
    return words.ranges;
  }
}

function patternLines(address: number, length: number): string[] {
  const first = bytesOf(wordsOf(Uint8Array.from(noiseBytes(PATTERN_BYTES)))).subarray(0, length);
  return [...(writeMemory(address, wordsOf(first)) ?? []), ...repeatBytes(address, PATTERN_BYTES, length)];
}
