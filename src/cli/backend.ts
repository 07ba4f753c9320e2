/** The flags that choose how pixels are computed. */
import { Option, type Command } from 'commander';
import { allowRelaxedSimd } from '../accel/relaxed-simd.ts';
import type { CompareMany } from '../coef/metrics.ts';
import { MAX_THREADS } from '../core/heap.ts';
import type { Profile } from '../core/profile.ts';
import type { Job } from '../ops/job.ts';
import { JobStream, type FrameStream } from '../ops/stream.ts';
import { BACKENDS, type BackendChoice } from '../pixel/engine.ts';
import type { Picture } from '../pixel/graph.ts';
import type { RgbaImage } from '../pixel/image.ts';
import type { Chip, ChipOptions } from '../soc/chip.ts';
import { integerFrom } from './arguments.ts';
import { profileOption } from './profile.ts';

export interface BackendOptions {
  readonly backend?: BackendChoice | 'gpu';
  readonly threads?: number;
  readonly profile?: Profile;
}

/** Computes whole frames. Memory is read during each call, so it may change while the result is awaited. */
export interface Renderer {
  /** So many results may be outstanding at once. Asking for one more spoils the oldest. */
  readonly framesInFlight: number;
  toImage(picture: Picture): Promise<RgbaImage>;
  /** For a job of the library. `format` is that of its results. */
  openStream(job: Job, format: string): FrameStream;
  /** Where the back end has a way of its own to score tables. */
  readonly compareMany?: CompareMany;
  close(): Promise<void>;
}

export function addBackendOptions(command: Command): Command {
  const backend = new Option('--backend <name>', 'the kernels to use; all give the same bytes');
  return command
    .addOption(profileOption())
    .addOption(backend.choices([...BACKENDS, 'gpu']).default('auto'))
    .option('--threads <count>', 'threads that compute each frame on the CPU', integerFrom(1, MAX_THREADS), 1);
}

export function chipOptionsFor({
  backend,
  threads = 1,
  profile,
}: BackendOptions): Pick<ChipOptions, 'backend' | 'sharedMemory' | 'profile'> {
  // What blocks write to memory is computed on the CPU, whatever renders the frames.
  return backend === 'gpu' ? { backend: 'auto', profile } : { backend, sharedMemory: threads > 1, profile };
}

export async function openRenderer(
  chip: Chip,
  { backend, threads = 1 }: BackendOptions,
  note: (message: string) => void,
): Promise<Renderer> {
  if (backend === 'gpu') return (await import('../accel/gpu/renderer.ts')).openGpuRenderer(chip, note);
  const { pixels } = chip;
  allowRelaxedSimd();
  const stop = threads > 1 ? await (await import('../accel/threads/team.ts')).startThreads(pixels, threads) : undefined;
  return {
    framesInFlight: 1,
    toImage: async (node) => ({ width: node.width, height: node.height, data: pixels.borrow({ node, asRgba: true }) }),
    openStream: (job, format) => new JobStream(chip, job, format),
    close: async () => stop?.(),
  };
}
