/** Writes a screen as a video, with one frame for each that the guest's display scans. */
import type { Raster } from '../../core/raster.ts';
import { describeSize } from '../../core/text.ts';
import { openFrameSink, type FrameSink } from '../../media/video-output.ts';
import type { Size } from '../../pixel/graph.ts';
import { resizeImage, type RgbaImage } from '../../pixel/image.ts';
import { listOutputs, type Output } from '../../view/screens.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';

interface Reel extends Size {
  readonly sink: FrameSink;
  readonly screen: number;
  readonly frameNs: number;
}

/** Rates that differ by less count as one: a PLL seldom hits a mode's clock exactly. */
const RATE_TOLERANCE = 0.005;

function blackImage({ width, height }: Size): RgbaImage {
  return { width, height, data: Buffer.alloc(4 * width * height, Buffer.of(0, 0, 0, 255)) };
}

/** The picture as large as it fits into a size, on black. */
export function letterbox(image: RgbaImage, size: Size): RgbaImage {
  if (image.width === size.width && image.height === size.height) return image;
  const scale = Math.min(size.width / image.width, size.height / image.height);
  const [width, height] = [image.width, image.height].map((side) => Math.max(1, Math.round(side * scale)));
  const [{ data }, result] = [resizeImage(image, { width, height }), blackImage(size)];
  const [left, top] = [(size.width - width) >> 1, (size.height - height) >> 1];
  for (let y = 0; y < height; y++)
    result.data.set(data.subarray(4 * width * y, 4 * width * (y + 1)), 4 * ((top + y) * size.width + left));
  return result;
}

function frameNsOf({ raster: { timing } }: Output): number {
  return timing ? timing.lineNs * timing.linesPerField * (timing.interlaced ? 2 : 1) : Infinity;
}

export class ScreenVideo {
  #reel?: Reel;
  #written = 0;
  #hasChangedMode = false;
  /** The scan of each frame that has begun since the last look. */
  readonly #begun: Raster[] = [];
  #writtenAtNs = 0;

  constructor(
    private readonly path: string,
    private readonly video: VideoBlocks,
    private readonly screen?: number,
  ) {
    // A frame counts once its registers are loaded. Counted at the blanking before that, a flip would race the look.
    video.chip.paths.fieldStarted.on(({ raster }) => void (raster.parity === 0 && this.#begun.push(raster)));
  }

  /** Writes the frames that have begun since the last call. The video starts with the first that has a signal. */
  async catchUp(): Promise<void> {
    const { chip, nowNs } = this.video;
    const begun = this.#begun.splice(0);
    const isOverdue = this.#reel !== undefined && nowNs - this.#writtenAtNs >= this.#reel.frameNs;
    if (!isOverdue && begun.length === 0) return;

    const wanted = this.#reel?.screen ?? this.screen;
    const output = listOutputs(chip).find(
      ({ screen, noSignal, raster }) => !noSignal && raster.running && (wanted ?? screen) === screen,
    );
    if (!output) return this.#writeDarkness();
    const count = begun.filter((raster) => raster === output.raster).length;
    if (count === 0) return;
    const image = this.video.picture(output.screen);
    const reel = (this.#reel ??= this.#open(image, output));
    const isSameRate = Math.abs(frameNsOf(output) / reel.frameNs - 1) < RATE_TOLERANCE;
    this.#hasChangedMode ||= !isSameRate || image.width !== reel.width || image.height !== reel.height;
    await this.#write(reel, letterbox(image, reel), count);
    this.#writtenAtNs = nowNs;
  }

  /** Says what was written; nothing if no screen ever had a signal. */
  async finish(): Promise<string | undefined> {
    await this.catchUp();
    const reel = this.#reel;
    if (!reel) return undefined;
    await reel.sink.finish();
    const facts = `${this.#written} frames of ${describeSize(reel)} at ${(1e9 / reel.frameNs).toFixed(2)} Hz`;
    const caveat = this.#hasChangedMode ? '; the mode changed, and later frames were fitted to the first' : '';
    return `wrote ${this.path} (${facts}${caveat})`;
  }

  #open({ width, height }: Size, output: Output): Reel {
    const frameNs = frameNsOf(output);
    const framesPerSecond = Math.round(1e12 / frameNs) / 1000;
    const sink = openFrameSink(this.path, { width, height, format: 'RGBA', framesPerSecond, scan: 'progressive' });
    return { sink, width, height, frameNs, screen: output.screen };
  }

  /** A screen without a signal is black for as long as that lasts. */
  async #writeDarkness(): Promise<void> {
    const reel = this.#reel;
    if (!reel) return;
    const count = Math.floor((this.video.nowNs - this.#writtenAtNs) / reel.frameNs);
    this.#writtenAtNs += count * reel.frameNs;
    await this.#write(reel, blackImage(reel), count);
  }

  async #write({ sink }: Reel, { data }: RgbaImage, count: number): Promise<void> {
    for (let copy = 0; copy < count; copy++) await sink.write(data);
    this.#written += count;
  }
}
