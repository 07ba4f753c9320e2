/** The flags that say which part of a picture is scaled and to what shape, and what they mean for a video's tags. */
import { InvalidArgumentError } from 'commander';
import { nearestFraction, type VideoShape } from '../../../media/y4m.ts';
import { planFraming, type Framing, type FramingOptions } from '../../../ops/framing.ts';
import { LONGEST_SIDE, type Rectangle, type Shape } from '../../../ops/image.ts';
import type { Size } from '../../../pixel/graph.ts';
import { parseSizeUpTo } from '../../arguments.ts';

export interface GeometryFlags extends Pick<FramingOptions, 'crop' | 'fit'> {
  readonly size?: Partial<Size>;
  /** A pixel's width over its height in the output, or `auto` for the one that keeps the picture's shape. */
  readonly pixelAspect?: number | 'auto';
}

/** `640x360`, or one side alone as `640x` or `x360`. ffmpeg's `640x-1` and `640:-2` mean the same. */
export function parseSides(text: string): Partial<Size> {
  const [, width, height] = /^(\d+)[x:](?:-[12])?$|^(?:-[12])?[x:](\d+)$/i.exec(text) ?? [];
  if (width) return { width: parseSizeUpTo(LONGEST_SIDE, `${width}x1`).width };
  if (height) return { height: parseSizeUpTo(LONGEST_SIDE, `1x${height}`).height };
  return parseSizeUpTo(LONGEST_SIDE, text.replace(/^(\d+):(\d+)$/, '$1x$2'));
}

/** ImageMagick's `WxH+X+Y`, or ffmpeg's `W:H:X:Y`. */
export function parseCrop(text: string): Rectangle {
  const numbers = (/^(\d+)x(\d+)\+(\d+)\+(\d+)$/i.exec(text) ?? /^(\d+):(\d+):(\d+):(\d+)$/.exec(text))?.slice(1);
  if (!numbers) throw new InvalidArgumentError('Expected a size and a corner, such as 640x360+100+50.');
  const [width, height, x, y] = numbers.map(Number);
  return { x, y, width, height };
}

export function parseColour(text: string): number {
  const [, digits] = /^(?:#|0x)?([\da-f]{6})$/i.exec(text) ?? [];
  if (digits) return parseInt(digits, 16);
  throw new InvalidArgumentError('Expected six hexadecimal digits, such as 2050a0.');
}

export function parsePixelAspect(text: string): number | 'auto' {
  const [, width, height] = /^([1-9]\d{0,4})[:/]([1-9]\d{0,4})$/.exec(text) ?? [];
  if (width || text === 'auto') return width ? Number(width) / Number(height) : 'auto';
  throw new InvalidArgumentError('Expected a ratio such as 64:45, or auto.');
}

function aspectOf({ pixelAspect: [width, height] = [1, 1] }: VideoShape): number {
  return width / height;
}

function fitOf({ size, fit }: GeometryFlags): FramingOptions['fit'] {
  const hasOneSide = size && !(size.width && size.height);
  return hasOneSide && (fit ?? 'fill') === 'fill' ? 'inside' : (fit ?? 'fill');
}

export function framingFor(video: VideoShape, from: Shape, format: string, flags: GeometryFlags): Framing {
  const wanted = typeof flags.pixelAspect === 'number' ? flags.pixelAspect : 1;
  return planFraming(from, { ...flags.size, format, crop: flags.crop, fit: fitOf(flags) }, aspectOf(video) / wanted);
}

/** Square pixels stay square, as a picture's do. Any others change so that a player shows the same shape. */
export function pixelAspectAfter(
  video: VideoShape,
  { crop, place }: Framing,
  flags: GeometryFlags,
): VideoShape['pixelAspect'] {
  if (typeof flags.pixelAspect === 'number') return nearestFraction(flags.pixelAspect);
  if (fitOf(flags) !== 'fill' || (aspectOf(video) === 1 && !flags.pixelAspect)) return undefined;
  return nearestFraction((aspectOf(video) * crop.width * place.height) / (crop.height * place.width));
}

/** Scaling down the picture blends the fields. A move by an odd number of lines swaps them. */
export function scanAfter({ scan }: VideoShape, { crop, place }: Framing): VideoShape['scan'] {
  if (scan === 'progressive' || crop.height !== place.height) return 'progressive';
  return (crop.y + place.y) % 2 === 0 ? scan : scan === 'top-first' ? 'bottom-first' : 'top-first';
}
