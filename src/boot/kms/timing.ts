/** Decides where in the scan a commit falls, so that its verdict never depends on what happened to run before it. */
import type { Block, WordWrite } from '../../core/block.ts';
import type { Field } from '../../core/registers.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import type { Machine } from '../machine/machine.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';

/** Ample for a driver to write the registers of all planes. */
const QUIET_NS = 4e6;
/** Two screens whose fields are no longer than two quiet times may never both be quiet. */
const MOST_FIELDS = 4;
const LONGEST_FIELD_NS = 100e6;

export function sets({ register, mask }: Field, { offset, value }: WordWrite): boolean {
  return offset === register.offset && (value & mask) !== 0;
}

export class CommitTiming {
  readonly #video: VideoBlocks;
  /** When each screen's blocks will next load their registers. */
  readonly #nextLoadNs = new Map<number, number>();
  #loads = 0;

  constructor(private readonly machine: Pick<Machine, 'video' | 'interject'>) {
    const { paths, timeline } = (this.#video = machine.video).chip;
    paths.fieldStarted.on(({ screen, raster: { timing } }) => {
      this.#loads++;
      if (timing) this.#nextLoadNs.set(screen, timeline.nowNs + timing.lineNs * timing.linesPerField);
    });
  }

  /** Holds the CPU until no block is about to load, and then runs `commit`. */
  async run<Result>(commit: () => Promise<Result>, isPreempted = false): Promise<Result> {
    const isNear = (ns: number): boolean => ns >= this.#video.nowNs && ns < this.#video.nowNs + QUIET_NS;
    for (let fields = 0; fields < MOST_FIELDS && [...this.#nextLoadNs.values()].some(isNear); fields++)
      this.#passLoad();
    const stop = isPreempted ? this.#video.chip.bus.writing.on((...write) => this.#preempt(...write)) : undefined;
    try {
      return await commit();
    } finally {
      stop?.();
    }
  }

  /** A field begins right after the driver asks for a load, as now and then it does on a board. */
  #preempt(block: Block, write: WordWrite): void {
    const { frontEnds, backEnds } = this.#video.chip;
    const isAmong = (blocks: readonly Block[]): boolean => blocks.includes(block);
    const request = isAmong(frontEnds) ? DEFE.FRM_CTRL.REG_RDY_EN : isAmong(backEnds) && DEBE.REGBUFFCTL.REGLOADCTL;
    if (request && sets(request, write) && !block.registers.pending.isSet(request))
      this.machine.interject(() => Promise.resolve(this.#passLoad(this.#nextLoadNs.size)));
  }

  #passLoad(count = 1): void {
    const video = this.#video;
    const [target, limitNs] = [this.#loads + count, video.nowNs + LONGEST_FIELD_NS];
    while (this.#loads < target && video.nowNs < limitNs)
      video.runTo(Math.min(limitNs, Math.max(video.nowNs + 1, video.chip.timeline.nextEventNs)));
  }
}
