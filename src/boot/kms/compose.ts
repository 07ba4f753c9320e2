/** The picture that a commit asks for, from DRM's documented rules in floating point. It shares no code with the model. */
import { clamp } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { DEFAULTS, isScaled, OPAQUE, type Content, type Encoding, type Layer, type Rectangle } from './commit.ts';
import { formatOf, isYuv } from './fourcc.ts';
import type { PackedBuffer, Samples } from './pack.ts';

/** How far a component on screen may be from the one asked for, where DRM leaves the hardware some freedom. */
export const TOLERANCE = {
  /** Blending and the widening of short components may round either way. */
  rounding: 2,
  /** Chroma may be sited and interpolated in any usual way. */
  chroma: 10,
  /** A scaler may use any filter, and align the corners or the centres of pixels. */
  filter: 14,
} as const;

export interface Asked {
  readonly image: RgbaImage;
  /** For each pixel. */
  readonly tolerance: Uint8Array;
}

/** The shares of red and blue in luma. */
const WEIGHTS: Readonly<Record<Encoding, readonly [number, number]>> = {
  'ITU-R BT.601 YCbCr': [0.299, 0.114],
  'ITU-R BT.709 YCbCr': [0.2126, 0.0722],
  'ITU-R BT.2020 YCbCr': [0.2627, 0.0593],
};

interface Taps {
  readonly first: Int32Array;
  readonly second: Int32Array;
  readonly share: Float32Array;
}

/** For each visible pixel along an axis: the two samples round its centre, which never lie outside the source. */
function taps(from: readonly number[], to: readonly number[], visible: readonly number[], step: number): Taps {
  const [[sourceStart, sourceLength], [targetStart, targetLength], [start, count]] = [from, to, visible];
  const [least, most] = [Math.floor(sourceStart / step), Math.ceil((sourceStart + sourceLength) / step) - 1];
  const [first, second, share] = [new Int32Array(count), new Int32Array(count), new Float32Array(count)];
  for (let at = 0; at < count; at++) {
    const centre = sourceStart + ((start + at - targetStart + 0.5) * sourceLength) / targetLength;
    const place = clamp(centre / step - 0.5, least, most);
    first[at] = Math.floor(place);
    second[at] = Math.ceil(place);
    share[at] = place - first[at];
  }
  return { first, second, share };
}

/** Room for each component of the layer that is being painted. Fresh arrays would keep the garbage collector busy. */
const rooms: Float32Array[] = [];

function roomFor(component: number, length: number): Float32Array {
  if ((rooms.at(component)?.length ?? -1) < length) rooms[component] = new Float32Array(length);
  return rooms[component].subarray(0, length);
}

/** The pictures are smooth wherever they are resampled, so a bilinear filter is as good as any. */
function resample(
  { values, width, gain }: Samples,
  { source, target }: Layer,
  area: Rectangle,
  steps: readonly number[],
  result: Float32Array,
): Float32Array {
  const across = taps([source.x, source.width], [target.x, target.width], [area.x, area.width], steps[0]);
  const down = taps([source.y, source.height], [target.y, target.height], [area.y, area.height], steps[1]);
  for (let y = 0, at = 0; y < area.height; y++) {
    const [upper, lower, below] = [down.first[y] * width, down.second[y] * width, down.share[y]];
    for (let x = 0; x < area.width; x++) {
      const left = across.first[x];
      const right = across.second[x];
      const top = values[upper + left] + (values[upper + right] - values[upper + left]) * across.share[x];
      const bottom = values[lower + left] + (values[lower + right] - values[lower + left]) * across.share[x];
      result[at++] = gain * (top + (bottom - top) * below);
    }
  }
  return result;
}

/** Turns Y, U and V into R, G and B in place. */
function convert([first, second, third]: readonly Float32Array[], layer: Layer): void {
  const [red, blue] = WEIGHTS[layer.encoding ?? DEFAULTS.encoding];
  const [black, lumaSpan, chromaSpan] =
    (layer.range ?? DEFAULTS.range) === DEFAULTS.range ? [16, 219, 224] : [0, 255, 255];
  for (let at = 0; at < first.length; at++) {
    const y = (first[at] - black) / lumaSpan;
    const b = y + (2 * (1 - blue) * (second[at] - 128)) / chromaSpan;
    const r = y + (2 * (1 - red) * (third[at] - 128)) / chromaSpan;
    first[at] = 255 * clamp(r, 0, 1);
    second[at] = 255 * clamp((y - red * r - blue * b) / (1 - red - blue), 0, 1);
    third[at] = 255 * clamp(b, 0, 1);
  }
}

/** R, G, B and perhaps A, for the part of a layer that is on screen. */
function coloursOf(layer: Layer, { components }: PackedBuffer, area: Rectangle): ArrayLike<number>[] {
  const format = formatOf(layer.content);
  const stored = [...'RGBA'].flatMap((letter) => components[letter] ?? []);
  const isAsStored = ({ width, height, gain }: Samples): boolean =>
    gain === 1 && area.width === width && area.height === height;
  if (!isYuv(format) && !isScaled(layer) && stored.every(isAsStored)) return stored.map(({ values }) => values);
  const colours = [...(isYuv(format) ? 'YUV' : 'RGBA')].flatMap((letter, index) => {
    const component = components[letter];
    const steps = isYuv(format) && letter !== 'Y' ? [format.across, format.down] : [1, 1];
    if (!component) return [];
    return [resample(component, layer, area, steps, roomFor(index, area.width * area.height))];
  });
  if (isYuv(format)) convert(colours, layer);
  return colours;
}

function toleranceOf(layer: Layer): number {
  const format = formatOf(layer.content);
  if (isScaled(layer)) return TOLERANCE.filter;
  if (isYuv(format)) return format.across > 1 ? TOLERANCE.chroma : TOLERANCE.rounding;
  return format.channels.every(([, bits]) => bits === 8) ? 0 : TOLERANCE.rounding;
}

function visiblePart({ x, y, width, height }: Rectangle, screen: Size): Rectangle {
  const [left, top] = [Math.max(0, x), Math.max(0, y)];
  const [right, bottom] = [Math.min(screen.width, x + width), Math.min(screen.height, y + height)];
  return { x: left, y: top, width: Math.max(0, right - left), height: Math.max(0, bottom - top) };
}

interface Canvas extends Size {
  /** RGBA. */
  readonly data: Uint8ClampedArray;
  readonly tolerance: Uint8Array;
}

const ANYTHING = 255;
const OPAQUE_BLACK = new Uint32Array(Uint8Array.of(0, 0, 0, 255).buffer)[0];

function paint(canvas: Canvas, layer: Layer, buffer: PackedBuffer): void {
  const { data, tolerance } = canvas;
  const area = visiblePart(layer.target, canvas);
  const [red, green, blue, ...rest] = coloursOf(layer, buffer, area);
  const { blend = DEFAULTS.blend, alpha = OPAQUE, isGarbled } = layer;
  const [coverage, strength] = [blend === 'None' ? undefined : rest.at(0), alpha / OPAQUE];
  const own = isGarbled ? ANYTHING : toleranceOf(layer);
  for (let y = 0; y < area.height && area.width > 0; y++) {
    const [start, end] = [y * area.width, (y + 1) * area.width];
    let to = (area.y + y) * canvas.width + area.x;
    if (!coverage && strength === 1) {
      tolerance.fill(own, to, to + area.width);
      for (let from = start, at = 4 * to; from < end; from++, at += 4) {
        data[at] = red[from];
        data[at + 1] = green[from];
        data[at + 2] = blue[from];
      }
      continue;
    }
    for (let from = start; from < end; from++, to++) {
      const hides = coverage ? (strength * coverage[from]) / 255 : strength;
      const adds = blend === 'Coverage' ? hides : strength;
      data[4 * to] = adds * red[from] + (1 - hides) * data[4 * to];
      data[4 * to + 1] = adds * green[from] + (1 - hides) * data[4 * to + 1];
      data[4 * to + 2] = adds * blue[from] + (1 - hides) * data[4 * to + 2];
      tolerance[to] = hides === 1 ? own : Math.min(ANYTHING, Math.max(own, tolerance[to]) + TOLERANCE.rounding);
    }
  }
}

/** Most commits have the same desktop at the bottom, which is painted once. */
const desktops = new WeakMap<PackedBuffer, Canvas & { readonly key: string }>();

function canvasWith(size: Size, layer?: Layer, buffer?: PackedBuffer): Canvas {
  const key = JSON.stringify([size, { ...layer, plane: null, content: null }]);
  const kept = buffer && desktops.get(buffer);
  if (kept?.key === key) return { ...size, data: kept.data.slice(), tolerance: kept.tolerance.slice() };
  const pixels = new Uint32Array(size.width * size.height).fill(OPAQUE_BLACK);
  const canvas = { ...size, data: new Uint8ClampedArray(pixels.buffer), tolerance: new Uint8Array(pixels.length) };
  if (!layer || !buffer) return canvas;
  paint(canvas, layer, buffer);
  desktops.set(buffer, { ...canvas, key });
  return canvasWith(size, layer, buffer);
}

/** Layers from the bottom up, over black. */
export function compose(size: Size, layers: readonly Layer[], bufferOf: (content: Content) => PackedBuffer): Asked {
  const lowest = layers.at(0);
  const canvas = canvasWith(size, lowest, lowest && bufferOf(lowest.content));
  for (const layer of layers.slice(1)) paint(canvas, layer, bufferOf(layer.content));
  return { image: { ...size, data: new Uint8Array(canvas.data.buffer) }, tolerance: canvas.tolerance };
}
