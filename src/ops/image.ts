/** Pictures as the library takes and gives them. */
import { InputError } from '../core/errors.ts';
import { describeSize } from '../core/text.ts';
import { formatNamed, type PackedFormat, type PixelFormat } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { contiguousSurface, extentsOf, type ComponentSurface, type Surface } from '../pixel/surface.ts';

export interface Shape extends Size {
  /** A DRM name, such as `XRGB8888` or `NV12`. ffmpeg's names, such as `rgba`, are taken too. */
  readonly format: string;
}

export interface Rectangle extends Size {
  readonly x: number;
  readonly y: number;
}

export function whole({ width, height }: Size): Rectangle {
  return { x: 0, y: 0, width, height };
}

/** Lines and planes follow each other in `data` with no padding. */
export interface Image extends Shape {
  readonly data: Uint8Array;
}

/** Any typed array will do. Without a format it holds R, G, B, A bytes, as a canvas does: DRM's `ABGR8888`. */
export interface ImageInput extends Size {
  readonly data: ArrayBufferView;
  readonly format?: string;
  /** With the format `raw`, which sharp's `info` has: 3 for R, G, B bytes, and 4 with alpha. */
  readonly channels?: number;
}

/** The size fields have 13 bits. */
export const LONGEST_SIDE = 8192;

export function checkShape({ width, height, format }: Shape, what: string): Shape {
  if ([width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE))
    return { width, height, format: formatNamed(String(format)).name };
  const size = describeSize({ width, height });
  throw new InputError(`${what} cannot be ${size}; the hardware takes 1 to ${LONGEST_SIDE} pixels a side`);
}

export function surfaceOf(shape: Shape, address = 0): Surface {
  return contiguousSurface('a picture', formatNamed(shape.format), shape, address);
}

export function byteLength(shape: Shape): number {
  return Math.max(...extentsOf(surfaceOf(shape)).map(({ end }) => end));
}

export function checkImage(image: ImageInput, what: string): Image {
  if (!ArrayBuffer.isView(image?.data)) throw new InputError(`${what} needs a typed array as its data`);
  const { width, height, channels } = image;
  const format = image.format ?? 'raw';
  const plain = channels === 3 && image.data.byteLength === 3 * width * height ? 'BGR888' : 'ABGR8888';
  const shape = checkShape({ width, height, format: format === 'raw' ? plain : format }, what);
  const data = new Uint8Array(image.data.buffer, image.data.byteOffset, image.data.byteLength);
  if (data.length === byteLength(shape)) return { ...shape, data };
  throw new InputError(
    `${what} has ${data.length} bytes, but ${describeSize(shape)} ${shape.format} needs ${byteLength(shape)}`,
  );
}

export function isRgb(format: PixelFormat): format is PackedFormat {
  return 'bits' in format;
}

/** Pixels to a chroma sample, across and down. */
export function subsamplingOf(format: PixelFormat): readonly [number, number] {
  return isRgb(format) ? [1, 1] : format.subsampling;
}

export function hasAlpha({ format }: Shape): boolean {
  const named = formatNamed(format);
  return isRgb(named) ? named.alpha !== undefined : format === 'AYUV';
}

/** One component: every `step`th byte. */
interface Lane {
  readonly data: Uint8Array;
  readonly offset: number;
  readonly step: number;
}

function lanesOf(image: Image): Lane[] {
  const { data } = image;
  const format = formatNamed(image.format);
  if (isRgb(format))
    return [format.red, format.green, format.blue].map(({ shift }) => ({
      data,
      offset: shift >> 3,
      step: format.bits >> 3,
    }));
  const { components } = surfaceOf(image) as ComponentSurface;
  return components.map(({ storage, offset, step }) => ({ data, offset: storage.addressBits / 8 + offset, step }));
}

export function copyLane(source: Lane, target: Lane, count: number): void {
  const from = source.data.subarray(source.offset);
  const to = target.data.subarray(target.offset);
  const [fromStep, toStep] = [source.step, target.step];
  if (fromStep === 1 && toStep === 1) to.set(from.subarray(0, count));
  else for (let pixel = 0; pixel < count; pixel++) to[pixel * toStep] = from[pixel * fromStep];
}

/** Moves bytes between two layouts of three samples a pixel, such as RGB888 and XRGB8888. Padding is left as it is. */
export function rearrange(source: Image, target: Image): void {
  const lanes = lanesOf(target);
  lanesOf(source).forEach((lane, index) => copyLane(lane, lanes[index], source.width * source.height));
}

export function blankImage({ width, height, format }: Shape): Image {
  return { width, height, format, data: new Uint8Array(byteLength({ width, height, format })) };
}
