/** Runs one job on frame after frame, with the same buffers. */
import type { PixelNode } from '../pixel/graph.ts';
import type { Chip } from '../soc/chip.ts';
import { writeBacksOf } from './decode.ts';
import { FRONT_END } from './front-end.ts';
import { blankImage, rearrange, type Image } from './image.ts';
import type { Job } from './job.ts';
import { playPass, viewOf } from './run.ts';

export interface FrameStream {
  /** The job's first input, which a reader fills in place. */
  readonly input: Image;
  /** The result for what `input` holds during the call. */
  next(): Promise<Uint8Array>;
}

/** On the CPU, with the DEFE's passes decoded once and shared among the chip's threads. A result lasts until the next. */
export class JobStream implements FrameStream {
  readonly input: Image;
  readonly #output: Image;
  readonly #rearranged?: Image;
  readonly #writeBacks: (ReturnType<typeof writeBacksOf> | undefined)[];

  constructor(
    private readonly chip: Chip,
    private readonly job: Job,
    format: string,
  ) {
    this.input = viewOf(chip, job.inputs[0]);
    this.#output = viewOf(chip, job.output);
    this.#rearranged = format === job.output.format ? undefined : blankImage({ ...job.output, format });
    this.#writeBacks = job.passes.map((pass) => (pass.block === FRONT_END ? writeBacksOf(chip, pass) : undefined));
  }

  async next(): Promise<Uint8Array> {
    return this.nextNow();
  }

  nextNow(): Uint8Array {
    const { passes } = this.job;
    const compute = (node: PixelNode): Uint8Array => this.chip.pixels.borrow({ node, asRgba: false });
    for (const [index, writeBacks] of this.#writeBacks.entries()) {
      // A last pass that makes the whole frame in one piece need not go through DRAM.
      if (writeBacks?.length === 1 && index === passes.length - 1 && !this.#rearranged)
        return compute(writeBacks[0][0]);
      if (!writeBacks) playPass(this.chip, passes[index]);
      for (const [node, { addressBits }] of writeBacks ?? []) this.chip.dram.write(addressBits / 8, compute(node));
    }
    if (!this.#rearranged) return this.#output.data;
    rearrange(this.#output, this.#rearranged);
    return this.#rearranged.data;
  }
}
