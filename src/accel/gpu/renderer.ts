/** Runs pixel graphs and the library's jobs on the device. Memory goes up as it lies, and only the result comes down. */
import type { CompareMany } from '../../coef/metrics.ts';
import { describeBytes, describeSize } from '../../core/text.ts';
import { blankImage } from '../../ops/image.ts';
import type { Job } from '../../ops/job.ts';
import { JobStream, type FrameStream } from '../../ops/stream.ts';
import type { Picture, PixelNode, Size } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Chip } from '../../soc/chip.ts';
import { openDevice, type Device } from './device.ts';
import { GpuJob } from './jobs/job.ts';
import { openComparer } from './likeness.ts';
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
    private readonly chip: Chip,
    private readonly note: (message: string) => void = () => undefined,
  ) {}

  async toImage(picture: Picture): Promise<RgbaImage> {
    const data = this.#compute(picture, (words) => mapped(4, words, () => 'return value.zyxw;'));
    return data
      ? { width: picture.width, height: picture.height, data: await data }
      : this.chip.pixels.toImage(picture);
  }

  async toBytes(node: PixelNode): Promise<Uint8Array> {
    return this.#compute(node, (result) => result) ?? this.chip.pixels.toBytes(node);
  }

  openStream(job: Job, format: string): FrameStream {
    const onDevice = new GpuJob(this.device, this.chip, job);
    if (this.#fits(onDevice.program, job.output)) {
      const input = blankImage(job.inputs[0]);
      return { input, next: () => onDevice.run([input], format) };
    }
    const stream = new JobStream(this.chip, job, format);
    // Several frames may be in flight, and the CPU would write them all to one place.
    return { input: stream.input, next: async () => stream.nextNow().slice() };
  }

  readonly compareMany: CompareMany = async (outputs, truth) => (await openComparer(this.device))(outputs, truth);

  /** The device and its buffers serve the whole process, so nothing is left to do. */
  async close(): Promise<void> {}

  /** Nothing if the CPU has to do it. */
  #compute(node: PixelNode, finish: (result: Shader) => Shader): Promise<Uint8Array> | undefined {
    if (node.width === 0 || node.height === 0) return undefined;
    const layout = new Layout();
    const uploads = new Uploads(layout, this.chip.pixels.dram);
    const program = new Program(layout, (...rows) => uploads.place(...rows));
    const result = tally.timed(() => program.store(finish(new Lowering().lower(node))));
    return this.#fits(program, node) ? this.device.run(program, result) : undefined;
  }

  #fits(program: Program, frame: Size): boolean {
    if (this.device.fits(program)) return true;
    tally.fallbacks++;
    const [needed, capacity] = [4 * program.layout.words, this.device.capacity].map((bytes) => describeBytes(bytes));
    if (!this.#hasNotedSize)
      this.note(
        `a frame of ${describeSize(frame)} needs ${needed}, but the GPU takes ${capacity}; the CPU computes it`,
      );
    this.#hasNotedSize = true;
    return false;
  }
}

/** Opens the device, and says so if it is only a software driver. */
export async function openGpuRenderer(chip: Chip, note: (message: string) => void): Promise<GpuRenderer> {
  const device = await openDevice();
  const { name, software } = device.adapter;
  if (software) note(`no GPU was found; the shaders run on the software driver ${name}, which is slower than auto`);
  return new GpuRenderer(device, chip, note);
}
