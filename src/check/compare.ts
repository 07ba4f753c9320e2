/** Compares a screen with the picture that was asked for, allowing for what scaling and YUV do to it. */
import type { Size } from '../pixel/graph.ts';
import type { RgbaImage } from '../pixel/image.ts';
import { sameSize } from '../pixel/nodes.ts';
import type { Chip } from '../soc/chip.ts';
import type { Output } from '../view/screens.ts';

export interface Area extends Size {
  readonly x: number;
  readonly y: number;
}

/** A part of the screen that was filtered, so that its detail may have moved by up to `radius` pixels. */
export interface SoftArea extends Area {
  readonly radius: number;
}

export interface Comparison {
  /** Whether no difference is visible. Pictures of different sizes never match. */
  readonly matches: boolean;
  /** How many pixels differ visibly, and the box round them. */
  readonly pixels: number;
  readonly area?: Area;
  /** The screen, faded, with those pixels in red. Missing if the sizes differ. */
  readonly diff?: RgbaImage;
}

/** In codes: above what dithering to 5 bits does, and below the gap between BT.601 and BT.709 or the two ranges. */
const VISIBLE = 10;
/** Filters ring at single pixels, so in a soft area it takes a patch to count. */
const SMALLEST_PATCH = 32;

/** The areas of a screen that pass a scaler, a YUV conversion or a filter. */
export function softAreas(chip: Chip, output: Output): SoftArea[] {
  const plan = output.backEnd?.plan();
  if (!plan) return [];
  const whole =
    plan.deflicker || plan.outputMatrix ? [{ x: 0, y: 0, width: output.width, height: output.height, radius: 1 }] : [];
  const layers = plan.layers.flatMap(({ source, x, y, width, height }) => {
    if (source.kind === 'yuv') return [{ x, y, width, height, radius: Math.max(1, source.chromaStep / 2) }];
    if (source.kind !== 'frontEnd') return [];
    // The scaler puts output 0 on input 0, which is up to half a source sample from where a centred filter has it.
    const { channels } = chip.frontEnds[source.index].plan();
    const ratio = Math.max(...channels.flatMap(({ input }) => [width / input.width, height / input.height]));
    return [{ x, y, width, height, radius: Math.min(8, Math.ceil(ratio / 2)) }];
  });
  return [...whole, ...layers];
}

type Combination = 'least' | 'most' | 'mean';

/** Combines each value with its neighbours up to `radius` away, across and then down. */
function spread({ width, height }: Size, data: Uint8Array, radius: number, how: Combination): Uint8Array {
  const rowBytes = 4 * width;
  const across = new Uint8Array(data.length);
  const down = new Uint8Array(data.length);
  for (let y = 0; y < height; y++) {
    for (let lane = 0; lane < 3; lane++) spreadLine(data, across, y * rowBytes + lane, 4, width, radius, how);
  }
  for (let x = 0; x < rowBytes; x++) if (x % 4 !== 3) spreadLine(across, down, x, rowBytes, height, radius, how);
  return down;
}

function spreadLine(
  from: Uint8Array,
  to: Uint8Array,
  start: number,
  step: number,
  length: number,
  radius: number,
  how: Combination,
): void {
  for (let place = 0, at = start; place < length; place++, at += step) {
    const first = at - step * Math.min(radius, place);
    const last = at + step * Math.min(radius, length - 1 - place);
    let value = from[first];
    if (how === 'mean') for (let other = first + step; other <= last; other += step) value += from[other];
    else if (how === 'least')
      for (let other = first + step; other <= last; other += step) value = Math.min(value, from[other]);
    else for (let other = first + step; other <= last; other += step) value = Math.max(value, from[other]);
    to[at] = how === 'mean' ? Math.round((value * step) / (last - first + step)) : value;
  }
}

/** Tells whether a pixel differs visibly. With a radius both pictures are blurred, and each may take a neighbour's value. */
function judgeFor(screen: RgbaImage, asked: RgbaImage, radius: number): (pixel: number) => boolean {
  const [a, b] = [screen, asked].map(({ data }) => {
    if (radius === 0) return { value: data, least: data, most: data };
    const value = spread(screen, data, radius + 1, 'mean');
    return { value, least: spread(screen, value, radius, 'least'), most: spread(screen, value, radius, 'most') };
  });
  return (pixel) => {
    for (let at = 4 * pixel; at < 4 * pixel + 3; at++) {
      const outside = Math.max(
        a.value[at] - b.most[at],
        b.least[at] - a.value[at],
        b.value[at] - a.most[at],
        a.least[at] - b.value[at],
      );
      // Filters differ most at edges, where the eye is least able to tell.
      const contrast = Math.max(a.most[at] - a.least[at], b.most[at] - b.least[at]);
      if (outside > VISIBLE + contrast / 2) return true;
    }
    return false;
  };
}

function radiusMap({ width, height }: Size, soft: readonly SoftArea[]): Uint8Array {
  const radii = new Uint8Array(width * height);
  for (const area of soft.toSorted((a, b) => a.radius - b.radius)) {
    const [left, right] = [Math.max(0, area.x), Math.min(width, area.x + area.width)];
    for (let y = Math.max(0, area.y); y < Math.min(height, area.y + area.height) && left < right; y++) {
      radii.fill(Math.ceil(area.radius), y * width + left, y * width + right);
    }
  }
  return radii;
}

/** Outside the soft areas every pixel must be in its place. Alpha is ignored. */
export function comparePictures(screen: RgbaImage, asked: RgbaImage, soft: readonly SoftArea[] = []): Comparison {
  const { width, height } = screen;
  if (!sameSize(screen, asked)) return { matches: false, pixels: width * height };
  const radii = radiusMap(screen, soft);
  const judges: ((pixel: number) => boolean)[] = [];
  const data = new Uint8Array(screen.data.length);
  for (let at = 0; at < data.length; at++) data[at] = at % 4 === 3 ? 255 : 192 + (screen.data[at] >> 2);
  let [sharp, blurred, left, top, right, bottom] = [0, 0, width, height, 0, 0];
  radii.forEach((radius, pixel) => {
    if (!(judges[radius] ??= judgeFor(screen, asked, radius))(pixel)) return;
    if (radius === 0) sharp++;
    else blurred++;
    const x = pixel % width;
    const y = Math.floor(pixel / width);
    left = Math.min(left, x);
    top = Math.min(top, y);
    right = Math.max(right, x + 1);
    bottom = y + 1;
    data[4 * pixel] = 255;
    data[4 * pixel + 1] = data[4 * pixel + 2] = 0;
  });
  const pixels = sharp + blurred;
  const area = pixels > 0 ? { x: left, y: top, width: right - left, height: bottom - top } : undefined;
  return { matches: sharp === 0 && blurred < SMALLEST_PATCH, pixels, area, diff: { width, height, data } };
}
