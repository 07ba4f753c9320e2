/** The picture that a commit asks for, from DRM's documented rules in floating point. It shares no code with the model. */
import { clamp, sequence } from '../../core/integers.ts';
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
  const places = Array.from({ length: count }, (_, at) => {
    const centre = sourceStart + ((start + at - targetStart + 0.5) * sourceLength) / targetLength;
    return clamp(centre / step - 0.5, least, most);
  });
  return {
    first: Int32Array.from(places, Math.floor),
    second: Int32Array.from(places, Math.ceil),
    share: Float32Array.from(places, (place) => place % 1),
  };
}

/** The pictures are smooth wherever they are resampled, so a bilinear filter is as good as any. */
function resample(
  { values, width }: Samples,
  { source, target }: Layer,
  area: Rectangle,
  steps: readonly number[],
): Float32Array {
  const across = taps([source.x, source.width], [target.x, target.width], [area.x, area.width], steps[0]);
  const down = taps([source.y, source.height], [target.y, target.height], [area.y, area.height], steps[1]);
  const result = new Float32Array(area.width * area.height);
  for (let y = 0, at = 0; y < area.height; y++) {
    const [upper, lower, below] = [down.first[y] * width, down.second[y] * width, down.share[y]];
    for (let x = 0; x < area.width; x++) {
      const left = across.first[x];
      const right = across.second[x];
      const top = values[upper + left] + (values[upper + right] - values[upper + left]) * across.share[x];
      const bottom = values[lower + left] + (values[lower + right] - values[lower + left]) * across.share[x];
      result[at++] = top + (bottom - top) * below;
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
function coloursOf(layer: Layer, { components }: PackedBuffer, area: Rectangle): Float32Array[] {
  const format = formatOf(layer.content);
  const colours = [...(isYuv(format) ? 'YUV' : 'RGBA')].flatMap((letter) => {
    const component = components[letter];
    const steps = isYuv(format) && letter !== 'Y' ? [format.across, format.down] : [1, 1];
    if (!component) return [];
    const isAsStored =
      !isYuv(format) && !isScaled(layer) && area.width === component.width && area.height === component.height;
    return [isAsStored ? component.values : resample(component, layer, area, steps)];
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
  /** Red, green and blue. */
  readonly colours: readonly Float32Array[];
  readonly tolerance: Uint8Array;
}

function paint(canvas: Canvas, layer: Layer, buffer: PackedBuffer): void {
  const area = visiblePart(layer.target, canvas);
  const colours = coloursOf(layer, buffer, area);
  const { blend = DEFAULTS.blend, alpha = OPAQUE } = layer;
  const [coverage, own, strength] = [blend === 'None' ? undefined : colours.at(3), toleranceOf(layer), alpha / OPAQUE];
  for (let y = 0; y < area.height && area.width > 0; y++) {
    const [from, to] = [y * area.width, (area.y + y) * canvas.width + area.x];
    if (!coverage && strength === 1) {
      canvas.colours.forEach((below, c) => below.set(colours[c].subarray(from, from + area.width), to));
      canvas.tolerance.fill(own, to, to + area.width);
      continue;
    }
    for (let x = 0; x < area.width; x++) {
      const hides = coverage ? (strength * coverage[from + x]) / 255 : strength;
      const adds = blend === 'Coverage' ? hides : strength;
      for (let c = 0; c < 3; c++)
        canvas.colours[c][to + x] = adds * colours[c][from + x] + (1 - hides) * canvas.colours[c][to + x];
      canvas.tolerance[to + x] = hides === 1 ? own : Math.max(own, canvas.tolerance[to + x]) + TOLERANCE.rounding;
    }
  }
}

/** Layers from the bottom up, over black. */
export function compose(size: Size, layers: readonly Layer[], bufferOf: (content: Content) => PackedBuffer): Asked {
  const pixels = size.width * size.height;
  const [red, green, blue] = sequence(3).map(() => new Float32Array(pixels));
  const tolerance = new Uint8Array(pixels);
  for (const layer of layers)
    paint({ ...size, colours: [red, green, blue], tolerance }, layer, bufferOf(layer.content));
  const data = new Uint8ClampedArray(4 * pixels).fill(255);
  for (let at = 0; at < pixels; at++) {
    data[4 * at] = red[at];
    data[4 * at + 1] = green[at];
    data[4 * at + 2] = blue[at];
  }
  return { image: { ...size, data: new Uint8Array(data.buffer) }, tolerance };
}
