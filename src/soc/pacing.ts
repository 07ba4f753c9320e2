import { CaptureBlock } from '../capture/capture-block.ts';
import type { Bus } from '../core/bus.ts';
import type { Pacer, Timeline } from '../core/timeline.ts';
import type { DisplayPaths, Scan } from './display-paths.ts';

export interface PacedBlocks {
  readonly timeline: Timeline;
  readonly bus: Bus;
  readonly paths: DisplayPaths;
  /** Whose frames count when no display runs, in order of preference. */
  readonly otherPacers: readonly (Pacer | CaptureBlock)[];
  /** Whether some block has a job that ends by itself. */
  hasJob(): boolean;
}

/** An interrupt handler may keep the blocks busy for ever; settling gives up on jobs after this long. */
const LONGEST_JOB_NS = 1e9;

/** Moves virtual time in the units that people think in. */
export class Pacing {
  /** For each scan, how many changes the bus had seen when its current frame began, and when its last whole one did. */
  readonly #seen = new Map<Scan, { began: number; frame: number; shown: number }>();

  constructor(private readonly blocks: PacedBlocks) {
    blocks.paths.fieldStarted.on((scan) => {
      if (scan.raster.parity === 0) {
        this.#seen.set(scan, { shown: this.#shown(scan), began: blocks.bus.changes, frame: scan.raster.frames });
      }
    });
  }

  /** The scan of a screen, or of the first that runs. */
  scan(screen?: number): Scan | undefined {
    const running = this.#runningScans();
    return running.find((scan) => scan.screen === screen) ?? running.at(0);
  }

  runFor(ns: number): void {
    this.#prepare();
    this.blocks.timeline.runFor(ns);
  }

  /** Counts the display's frames, or another block's when no display runs. Returns false if nothing makes that many. */
  runFrames(count: number, screen?: number): boolean {
    const scan = this.scan(screen);
    const other = this.blocks.otherPacers
      .map((block) => (block instanceof CaptureBlock ? block.pacer : block))
      .find((pacer) => pacer?.running);
    const pacer = scan?.channel ? scan.raster : (other ?? scan?.raster);
    if (!pacer) return false;
    const target = pacer.frames + count;
    this.blocks.timeline.runUntil(() => pacer.frames >= target || !pacer.running);
    // A clip that ends leaves the rest of the count to whatever else runs.
    return pacer.frames >= target || (!pacer.running && this.runFrames(target - pacer.frames, screen));
  }

  /** Runs to the start of a screen's vertical blank, `count` times. */
  runFields(count: number, screen?: number): boolean {
    const raster = this.scan(screen)?.raster;
    if (!raster) return this.runFrames(count);
    const target = raster.fields + count;
    this.blocks.timeline.runUntil(() => raster.fields >= target || !raster.running);
    return true;
  }

  runLines(count: number, screen?: number): boolean {
    const lineNs = this.scan(screen)?.raster.timing?.lineNs;
    if (lineNs !== undefined) this.runFor(count * lineNs);
    return lineNs !== undefined;
  }

  /**
   * Runs until jobs are done and every screen has shown a whole frame of all that was written so far. A screen also
   * waits for each camera's first frame; with no screen, no time passes for a camera's sake.
   */
  settle(): void {
    const { timeline, bus } = this.blocks;
    const [scans, changes, deadlineNs] = [this.#runningScans(), bus.changes, timeline.nowNs + LONGEST_JOB_NS];
    timeline.runUntil(() => !this.blocks.hasJob() || timeline.nowNs > deadlineNs);
    const ports = scans.length > 0 ? this.#captureBlocks.flatMap((block) => block.ports) : [];
    timeline.runUntil(() => ports.every(({ running, frames }) => !running || frames > 0));
    timeline.runUntil(() => scans.every((scan) => !scan.raster.running || this.#shown(scan) >= changes));
  }

  #shown(scan: Scan): number {
    const seen = this.#seen.get(scan);
    return !seen ? -1 : scan.raster.frames > seen.frame ? seen.began : seen.shown;
  }

  #runningScans(): Scan[] {
    this.#prepare();
    return this.blocks.paths.scans.filter(({ raster }) => raster.running);
  }

  /** Catches up with the writes since time last passed. */
  #prepare(): void {
    this.blocks.paths.updateStandIns();
    for (const block of this.#captureBlocks) block.inspectSetUp();
  }

  get #captureBlocks(): CaptureBlock[] {
    return this.blocks.otherPacers.filter((block) => block instanceof CaptureBlock);
  }
}
