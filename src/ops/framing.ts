/** Works out which part of a picture is scaled, to what size, and where it lies in the result. */
import { oneOf } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { describeSize } from '../core/text.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { checkShape, subsamplingOf, whole, type Rectangle, type Shape } from './image.ts';

/** The names are sharp's, and CSS's. */
export const FITS = ['fill', 'inside', 'outside', 'cover', 'contain'] as const;

export interface FramingOptions extends Partial<Shape> {
  /** The part of the source to take; all of it by default. */
  readonly crop?: Rectangle;
  /**
   * `fill`, the default, stretches. The others keep the aspect: `inside` and `outside` change the result's size,
   * `cover` cuts the picture, and `contain` puts bars round it. With only one side given, the other follows from it.
   */
  readonly fit?: (typeof FITS)[number];
}

export interface Framing {
  /** The part of the source that is scaled. */
  readonly crop: Rectangle;
  readonly target: Shape;
  /** Where that part lies in the target. It is all of the target unless there are bars. */
  readonly place: Rectangle;
}

export function checkCrop({ x, y, width, height }: Rectangle, source: Size): Rectangle {
  if (![x, y, width, height].every((value) => typeof value === 'number'))
    throw new InputError('a crop needs the numbers x, y, width and height');
  const isInside =
    x >= 0 && y >= 0 && width > 0 && height > 0 && x + width <= source.width && y + height <= source.height;
  if (isInside && [x, y, width, height].every(Number.isInteger)) return { x, y, width, height };
  throw new InputError(`a crop of ${width}x${height} at ${x},${y} does not lie in the ${describeSize(source)} picture`);
}

/** A length that the caller did not choose covers whole chroma samples, as video encoders need. */
function nearestLength(length: number, pitch: number): number {
  return pitch * Math.max(1, Math.round(length / pitch));
}

/** A rectangle of about this size in the middle of another, on a format's chroma grid. */
function centred(size: Size, within: Rectangle, format: string): Rectangle {
  const [[x, width], [y, height]] = (['width', 'height'] as const).map((side, axis) => {
    const pitch = subsamplingOf(formatNamed(format))[axis];
    const length = size[side] > within[side] - 0.5 ? Infinity : nearestLength(size[side], pitch);
    const spare = Math.max(0, within[side] - length);
    return [pitch * Math.floor(spare / 2 / pitch), within[side] - spare];
  });
  return { x: within.x + x, y: within.y + y, width, height };
}

/** `pixelAspect` is the width of a source pixel over its height. A fit gives square pixels. */
export function planFraming(source: Shape, options: FramingOptions, pixelAspect = 1): Framing {
  const crop = checkCrop(options.crop ?? whole(source), source);
  const { width = crop.width, height = crop.height, format = source.format } = options;
  const box = checkShape({ width, height, format }, 'the result');
  const fit = oneOf(options.fit ?? 'fill', FITS, 'fit');
  if (fit === 'fill') return { crop, target: box, place: whole(box) };

  const shown = { width: crop.width * pixelAspect, height: crop.height };
  const [across, down] = [width / shown.width, height / shown.height];
  const [least, most] = [Math.min(across, down), Math.max(across, down)];
  const hasBothSides = options.width !== undefined && options.height !== undefined;
  if (hasBothSides && fit === 'cover') {
    const kept = { width: width / most / pixelAspect, height: height / most };
    return { crop: centred(kept, crop, source.format), target: box, place: whole(box) };
  }
  if (hasBothSides && fit === 'contain') {
    const size = { width: shown.width * least, height: shown.height * least };
    return { crop, target: box, place: centred(size, whole(box), box.format) };
  }
  const keepsWidth = hasBothSides ? across === (fit === 'inside' ? least : most) : options.width !== undefined;
  const [pitchAcross, pitchDown] = subsamplingOf(formatNamed(box.format));
  // Rounding the side that follows must not take it out of the box, or into it.
  const bounded = (length: number, bound: number): number =>
    !hasBothSides ? length : fit === 'inside' ? Math.min(length, bound) : Math.max(length, bound);
  const size = keepsWidth
    ? { height: bounded(nearestLength(shown.height * across, pitchDown), height) }
    : { width: bounded(nearestLength(shown.width * down, pitchAcross), width) };
  const target = checkShape({ ...box, ...size }, 'the result');
  return { crop, target, place: whole(target) };
}
