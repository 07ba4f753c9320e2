/** `a20sim/accel`: other ways to compute the model's frames and the library's operations, in Node. */
import type { A20, FrameOptions } from '../api/a20.ts';
import type { ImageInput } from '../ops/image.ts';
import * as operations from '../ops/operations.ts';
import type { BlendOptions, BlitOptions, ConvertOptions } from '../ops/operations.ts';
import type { DeinterlaceOptions, RotateOptions, ScaleOptions } from '../ops/operations.ts';
import type { ImageResult } from '../ops/run.ts';
import type { RgbaImage } from '../pixel/image.ts';
import { openView, withView } from '../view/view.ts';
import { openDevice } from './gpu/device.ts';
import { runStepsOn } from './gpu/jobs/job.ts';
import { GpuRenderer } from './gpu/renderer.ts';
import { startThreads } from './threads/team.ts';

export { allowRelaxedSimd } from './relaxed-simd.ts';

/**
 * Has `a20.frame()` use so many threads, the caller's included. The chip must have been made with
 * `sharedMemory: true`. The result stops the threads; they do not keep the process alive.
 */
export function useThreads(a20: A20, threads: number): Promise<() => Promise<void>> {
  return startThreads(a20.chip.pixels, threads);
}

/** Each operation takes what the library's function of that name takes, and gives the same bytes. */
export interface Gpu {
  /** The adapter, as its driver names it. */
  readonly name: string;
  /** There is no GPU, and a software driver runs the shaders: the same bytes, more slowly than `A20.frame`. */
  readonly software: boolean;
  /** The same bytes as `a20.frame(options)`. The chip is read during the call, so it may run on before the result. */
  frame(a20: A20, options?: FrameOptions): Promise<RgbaImage>;
  scale(image: ImageInput, options?: ScaleOptions): Promise<ImageResult>;
  convert(image: ImageInput, format: string, options?: ConvertOptions): Promise<ImageResult>;
  deinterlace(frame: ImageInput, options?: DeinterlaceOptions): Promise<ImageResult>;
  rotate(image: ImageInput, degrees: number, options?: RotateOptions): Promise<ImageResult>;
  blit(background: ImageInput, foreground: ImageInput, options?: BlitOptions): Promise<ImageResult>;
  blend(background: ImageInput, foreground: ImageInput, options?: BlendOptions): Promise<ImageResult>;
}

/**
 * Finds a GPU, or else a software driver. It needs the package `webgpu`; if that or a driver is missing,
 * it rejects with an `InputError` that says what to install. There is nothing to close.
 *
 * ```ts
 * const gpu = await openGpu();
 * const { width, height, data } = await gpu.frame(a20);
 * ```
 */
export async function openGpu(): Promise<Gpu> {
  const device = await openDevice();
  const { name, software } = device.adapter;
  return {
    name,
    software,
    frame: async ({ chip }, options) =>
      withView(openView(chip, options), (picture) => new GpuRenderer(device, chip).toImage(picture)),
    scale: async (...args) => runStepsOn(device, operations.scaleSteps(...args)),
    convert: async (...args) => runStepsOn(device, operations.convertSteps(...args)),
    deinterlace: async (...args) => runStepsOn(device, operations.deinterlaceSteps(...args)),
    rotate: async (...args) => runStepsOn(device, operations.rotateSteps(...args)),
    blit: async (...args) => runStepsOn(device, operations.blitSteps(...args)),
    blend: async (...args) => runStepsOn(device, operations.blendSteps(...args)),
  };
}
