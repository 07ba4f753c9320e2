import { Checker } from '../../check/checker.ts';
import type { AccessBytes } from '../../core/bus.ts';
import { DRAM_BASE } from '../../core/dram.ts';
import { modulo, roundUp } from '../../core/integers.ts';
import type { Range } from '../../core/ranges.ts';
import { surfacesOf as backEndSurfaces } from '../../debe/plan.ts';
import { surfacesOf as frontEndSurfaces } from '../../defe/plan.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { forEachRun } from '../../pixel/storage.ts';
import { extentsOf, planesOf, sharesBytes, type Surface } from '../../pixel/surface.ts';
import type { Chip } from '../../soc/chip.ts';
import { openView, withView } from '../../view/view.ts';
import type { Recording } from '../recording.ts';
import { ClockHistory } from './clock-history.ts';
import type { Memory } from './ram.ts';

/** The model as a guest's hardware. All that reaches it passes through here, and so into the recording. */
export class VideoBlocks {
  /** Whole nanoseconds, so that a replay's waits add up to the very same times. */
  nowNs = 0;
  readonly checker: Checker;
  readonly clocks: ClockHistory;
  #spare = Buffer.alloc(0);

  constructor(
    readonly chip: Chip,
    private readonly memory: Memory,
    private readonly recording?: Recording,
  ) {
    chip.pixels.reading.on((surfaces) => surfaces.forEach((surface) => this.#fetch(extentsOf(surface))));
    chip.pixels.readingBytes.on((ranges) => this.#fetch(ranges));
    chip.pixels.wrote.on((surface) => this.#deliver(surface));
    chip.paths.fieldStarted.on(() => this.#fetchNewBuffers());
    // It comes last, so that it finds each buffer already fetched.
    this.checker = new Checker(chip);
    this.clocks = new ClockHistory(chip);
    chip.startCold();
  }

  answersAt(address: number): boolean {
    return this.chip.bus.blockAt(address) !== undefined;
  }

  read(address: number, bytes: AccessBytes): number {
    const beforeNs = this.chip.timeline.nowNs;
    const value = this.chip.bus.read(address, bytes, this.recording?.nextAccess);
    // Polling a busy block moves the model's time on, and does so again in a replay.
    this.nowNs += Math.round(this.chip.timeline.nowNs - beforeNs);
    this.recording?.read(address, value, bytes);
    return value;
  }

  write(address: number, value: number, bytes: AccessBytes): void {
    this.chip.bus.write(address, value, bytes, this.recording?.nextAccess);
    this.recording?.write(address, value, bytes);
  }

  /** Time never runs backwards. */
  runTo(timeNs: number): void {
    const ns = Math.ceil(timeNs) - this.nowNs;
    if (ns <= 0) return;
    this.chip.timeline.runFor(ns);
    this.recording?.wait(ns);
    this.nowNs += ns;
  }

  /** Holds the CPU until each screen has shown a whole frame of all that was written, as a replay does when it ends. */
  settle(): void {
    const { pacing, timeline } = this.chip;
    pacing.settle();
    const endNs = Math.max(this.nowNs, Math.ceil(timeline.nowNs));
    timeline.runFor(Math.max(0, endNs - timeline.nowNs));
    this.recording?.wait(endNs - this.nowNs);
    this.nowNs = endNs;
  }

  /** What a screen shows, from the guest's memory as it is now. */
  picture(screen?: number): RgbaImage {
    return withView(openView(this.chip, { screen }), (picture) => this.chip.pixels.toImage(picture));
  }

  mark(name: string): void {
    this.recording?.mark(name);
  }

  /** The model has its own DRAM, into which a buffer is copied just before a block reads it. */
  #fetch(extents: readonly Range[]): void {
    const { dram } = this.chip;
    for (const [address, length] of this.#runsOf(extents)) {
      if (this.#spare.length < length) this.#spare = Buffer.alloc(length);
      const bytes = this.memory.read(DRAM_BASE + address, length, this.#spare.subarray(0, length));
      const isNew = (): boolean =>
        dram.writtenIn(address, length) < length || !bytes.equals(dram.read(address, length));
      if (this.recording && isNew()) this.recording.load(DRAM_BASE + address, bytes);
      dram.write(address, bytes);
    }
  }

  /** A field that nobody looks at computes no pixels, but it must not seem to read memory that nothing has filled. */
  #fetchNewBuffers(): void {
    const { backEnds, frontEnds, dram } = this.chip;
    const surfaces = [
      ...backEnds.flatMap((block) => (block.obstacle ? [] : backEndSurfaces(block.plan()))),
      ...frontEnds.flatMap((block) => (block.obstacle ? [] : frontEndSurfaces(block.plan()))),
    ];
    for (const extents of surfaces.map(extentsOf))
      if (this.#runsOf(extents).some(([address, length]) => dram.writtenIn(address, length) < length))
        this.#fetch(extents);
  }

  /** Only the surface's own bytes are the block's: what lies between its rows stays the guest's. */
  #deliver(surface: Surface): void {
    const { dram } = this.chip;
    for (const { storage, rowBytes, rows } of planesOf(surface).filter(({ storage }) => !storage.sram)) {
      for (let y = 0; y < rows; y++) {
        forEachRun(storage, y, rowBytes + Number(sharesBytes(surface)), (address, _, length) => {
          for (const [start, count] of this.#wrapped(address, length))
            this.memory.write(DRAM_BASE + start, dram.read(start, count));
        });
      }
    }
  }

  /** Whole words, since a block may swap the bytes within them. */
  #runsOf(extents: readonly Range[]): [address: number, length: number][] {
    return extents.flatMap(({ start, end }) => {
      const first = start - modulo(start, 4);
      return this.#wrapped(first, roundUp(end - first, 4));
    });
  }

  #wrapped(address: number, length: number): [address: number, length: number][] {
    const { dram } = this.chip;
    const [start, total] = [dram.wrap(address), Math.min(length, dram.size)];
    const first = Math.min(total, dram.size - start);
    const runs: [number, number][] = [
      [start, first],
      [0, total - first],
    ];
    return runs.filter(([, count]) => count > 0);
  }
}
