/** Runs pixel graphs on the device. Memory goes up as it lies, and only the result comes down. */
import { describeBytes, describeSize } from '../../core/text.ts';
import type { PixelEngine } from '../../pixel/engine.ts';
import type { Picture, PixelNode } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { openDevice, type Device } from './device.ts';
import { mapped } from './ops/colour.ts';
import { Lowering } from './ops/index.ts';
import { Layout, Program } from './program.ts';
import type { Shader } from './shader.ts';
import { tally } from './tally.ts';
import { Uploads } from './uploads.ts';

/** One frame is computed while the one before is read back and the one after is uploaded. */
const FRAMES_IN_FLIGHT = 3;

/** Memory is read during each call, so it may change while the result is awaited. */
export class GpuRenderer {
  readonly framesInFlight = FRAMES_IN_FLIGHT;
  #hasNotedSize = false;

  constructor(
    private readonly device: Device,
    private readonly pixels: PixelEngine,
    private readonly note: (message: string) => void = () => undefined,
  ) {}

  async toImage(picture: Picture): Promise<RgbaImage> {
    const data = this.#compute(picture, (words) => mapped(4, words, () => 'return value.zyxw;'));
    return data ? { width: picture.width, height: picture.height, data: await data } : this.pixels.toImage(picture);
  }

  async toBytes(node: PixelNode): Promise<Uint8Array> {
    return this.#compute(node, (result) => result) ?? this.pixels.toBytes(node);
  }

  /** The device and its buffers serve the whole process, so nothing is left to do. */
  async close(): Promise<void> {}

  /** Nothing if the CPU has to do it. */
  #compute(node: PixelNode, finish: (result: Shader) => Shader): Promise<Uint8Array> | undefined {
    if (node.width === 0 || node.height === 0) return undefined;
    const layout = new Layout();
    const uploads = new Uploads(layout, this.pixels.dram);
    const program = new Program(layout, (...rows) => uploads.place(...rows));
    const result = tally.timed(() => program.store(finish(new Lowering().lower(node))));
    if (this.device.fits(program)) return this.device.run(program, result);

    tally.fallbacks++;
    const [needed, capacity] = [4 * layout.words, this.device.capacity].map((bytes) => describeBytes(bytes));
    if (!this.#hasNotedSize)
      this.note(`a frame of ${describeSize(node)} needs ${needed}, but the GPU takes ${capacity}; the CPU computes it`);
    this.#hasNotedSize = true;
    return undefined;
  }
}

/** Opens the device, and says so if it is only a software driver. */
export async function openGpuRenderer(pixels: PixelEngine, note: (message: string) => void): Promise<GpuRenderer> {
  const device = await openDevice();
  const { name, software } = device.adapter;
  if (software) note(`no GPU was found; the shaders run on the software driver ${name}, which is slower than auto`);
  return new GpuRenderer(device, pixels, note);
}
