/** Runs jobs on a chip. */
import { DRAM_BASE } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import type { Profile } from '../core/profile.ts';
import type { BackendChoice } from '../pixel/engine.ts';
import type { OwnBytes } from '../pixel/image.ts';
import { Chip } from '../soc/chip.ts';
import { byteLength, rearrange, type Image, type Shape } from './image.ts';
import { JOB_DRAM_BYTES, type Job, type JobBuffer, type Pass } from './job.ts';

export interface RunOptions {
  /** The kernels to use; all give the same bytes. */
  readonly backend?: BackendChoice;
  /** The rules that `a20sim probe` found on a board. */
  readonly profile?: Profile;
  /** Takes the result's bytes, to spare an allocation. It may be an input's own array. */
  readonly into?: Uint8Array | Uint8ClampedArray;
}

/** An operation's picture, and the register writes that made it. */
export interface ImageResult extends Image {
  readonly data: OwnBytes;
  readonly job: Job;
}

/** A chip is slow to make and holds on to its pages, so one is shared for as long as the collector leaves it. */
const idleChips = new Map<BackendChoice, WeakRef<Chip>>();

function chipWith(backend: BackendChoice, profile?: Profile): Chip {
  const idle = idleChips.get(backend)?.deref();
  const chip =
    idle && idle.options.profile === profile ? idle : new Chip({ backend, profile, dramBytes: JOB_DRAM_BYTES });
  idleChips.set(backend, new WeakRef(chip));
  return chip;
}

/** A buffer's bytes, in place in DRAM. */
export function viewOf({ dram }: Chip, buffer: JobBuffer): Image {
  const start = dram.deviceAddress(buffer.address, buffer.bytes);
  dram.written.add(start, start + buffer.bytes);
  const at = dram.heap.dramStart + buffer.address - DRAM_BASE;
  return { ...buffer, data: dram.heap.bytes.subarray(at, at + buffer.bytes) };
}

function transfer(source: Image, target: Image): void {
  if (source.format === target.format) target.data.set(source.data);
  else rearrange(source, target);
}

export function playPass({ bus, pacing }: Chip, { writes }: Pass): void {
  for (const { address, value } of writes) bus.write(address, value, 4);
  pacing.settle();
}

/** The array that takes a result: a new one, or the bytes of the caller's. */
export function resultBytes(shape: Shape, into: RunOptions['into']): OwnBytes {
  if (into === undefined) return new Uint8Array(byteLength(shape));
  const bytes = into instanceof Uint8ClampedArray ? new Uint8Array(into.buffer, into.byteOffset, into.length) : into;
  if (bytes instanceof Uint8Array && bytes.length === byteLength(shape)) return bytes as OwnBytes;
  throw new InputError(`"into" must be a Uint8Array of ${byteLength(shape)} bytes, or a Uint8ClampedArray`);
}

export function runJob(job: Job, inputs: readonly Image[], format: string, options: RunOptions): ImageResult {
  const shape: Shape = { width: job.output.width, height: job.output.height, format };
  const { backend = 'auto' } = options;
  const data = resultBytes(shape, options.into);

  const chip = chipWith(backend, options.profile);
  job.inputs.forEach((buffer, index) => transfer(inputs[index], viewOf(chip, buffer)));
  for (const pass of job.passes) playPass(chip, pass);
  transfer(viewOf(chip, job.output), { ...shape, data });
  return { ...shape, data, job };
}

/** An operation that yields each job and is given its result, so that it serves the CPU and the GPU, which is awaited. */
export type Steps = Generator<Parameters<typeof runJob>, ImageResult, ImageResult>;

export function runSteps(steps: Steps): ImageResult {
  let next = steps.next();
  while (!next.done) next = steps.next(runJob(...next.value));
  return next.value;
}
