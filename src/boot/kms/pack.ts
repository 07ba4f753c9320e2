/** Draws the suite's pictures and lays them out in memory. It knows DRM's formats, and nothing of the model. */
import { clamp, roundUp } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import type { Content } from './commit.ts';
import { MODIFIER } from './device.ts';
import { formatOf, isYuv, type RgbFormat, type YuvFormat } from './fourcc.ts';

/** One component. */
export interface Samples extends Size {
  readonly values: Uint8Array;
  /** Brings the values to the scale of a byte. */
  readonly gain: number;
}

export interface PackedBuffer {
  readonly bytes: Uint8Array;
  readonly planes: readonly { readonly pitch: number; readonly offset: number }[];
  /** What the bytes mean: R, G, B and perhaps A, or Y, U and V. */
  readonly components: Readonly<Partial<Record<string, Samples>>>;
}

interface Rows {
  readonly bytes: Uint8Array;
  readonly rowBytes: number;
}

/** Fills unused bytes, and is loud in any format. */
const JUNK = 0xe7;
const TILE = 32;
const GRID = 24;

interface Drawing {
  readonly planes: readonly Rows[];
  readonly components: Record<string, Samples>;
}

/** A component's level: a middle, a wave across plus a wave down, and the grid's lines; all times `light`. */
interface Pattern {
  readonly middle: number;
  readonly swing?: number;
  readonly wavelength?: number;
  readonly line?: number;
  readonly light?: (x: number) => number;
}

/** Each component and seed has waves of its own lengths and phases, so no shift or swap maps a picture onto itself. */
function draw(content: Content, component: number, pattern: Pattern, [across, down] = [1, 1]): Samples {
  const { middle, swing = 0, wavelength = 100, light = () => 1 } = pattern;
  const [width, height] = [Math.ceil(content.width / across), Math.ceil(content.height / down)];
  const wave = (count: number, step: number, length: number, phase: number): Float32Array =>
    Float32Array.from(
      { length: count },
      (_, at) => (middle + swing * Math.sin((2 * Math.PI * at * step) / length + phase)) / 2,
    );
  const columns = wave(width, across, wavelength + 14 * component, 2.4 * content.seed + component);
  const rows = wave(height, down, wavelength + 31 - 10 * component, 1.1 * content.seed + 2 * component);
  const lights = Float32Array.from(columns, (_, x) => light(x));
  const line = content.isSharp ? (pattern.line ?? 0) : 0;
  const [crossed, lined] = [
    columns.map((level, x) => level + (x % GRID === 5 ? line : 0)),
    columns.map((level) => level + line),
  ];
  const values = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const [row, levels, wave] = [values.subarray(y * width), y % GRID === 3 ? lined : crossed, rows[y]];
    if (swing === 0 && line === 0 && y > 0) row.set(values.subarray(0, width));
    else for (let x = 0; x < width; x++) row[x] = lights[x] * (levels[x] + wave) + 0.5;
  }
  return { width, height, values, gain: 1 };
}

/** Shifts a component into each pixel's word. */
function append(words: Uint32Array, { values }: Samples, bits: number): void {
  for (let at = 0; at < values.length; at++) words[at] = (words[at] << bits) | values[at];
}

function littleEndian(words: Uint32Array, pixelBytes: number): Uint8Array {
  if (pixelBytes === 4) return new Uint8Array(words.buffer);
  const bytes = new Uint8Array(words.length * pixelBytes);
  for (let byte = 0; byte < pixelBytes; byte++)
    for (let pixel = 0; pixel < words.length; pixel++) bytes[pixel * pixelBytes + byte] = words[pixel] >>> (8 * byte);
  return bytes;
}

function drawRgb(content: Content, { channels }: RgbFormat): Drawing {
  const { width, height, isTinted } = content;
  const fade = (x: number): number => clamp((0.95 - x / width) / 0.3, 0, 1);
  const alphaTop = 2 ** (channels.find(([letter]) => letter === 'A')?.[1] ?? 0) - 1;
  const alpha = (x: number): number => (alphaTop ? Math.round(fade(x) * alphaTop) / alphaTop : 1);
  const light = (x: number): number => (isTinted ? alpha(x) : Math.floor(alpha(x)));
  const words = new Uint32Array(width * height);
  const components: Record<string, Samples> = {};
  for (const [letter, bits] of channels) {
    const [top, colour] = [2 ** bits - 1, 'RGB'.indexOf(letter)];
    const wavy = { middle: 0.42 * top, swing: 0.42 * top, wavelength: 113, line: 0.16 * top, light };
    // Padding holds the fade too, so that hardware that takes it for alpha shows it.
    const samples = draw(content, colour, colour < 0 ? { middle: top, light: letter === 'A' ? alpha : fade } : wavy);
    append(words, samples, bits);
    if (letter !== 'X') components[letter] = { ...samples, gain: 255 / top };
  }
  const pixelBytes = channels.reduce((sum, [, bits]) => sum + bits, 0) / 8;
  return { planes: [{ bytes: littleEndian(words, pixelBytes), rowBytes: width * pixelBytes }], components };
}

function drawYuv(content: Content, { planes, across, down }: YuvFormat): Drawing {
  const chroma = (component: number): Samples =>
    draw(content, component, { middle: 128, swing: 48, wavelength: 163 }, [across, down]);
  const components: Record<string, Samples> = {
    Y: draw(content, 0, { middle: 118, swing: 60, wavelength: 97, line: 36 }),
    U: chroma(1),
    V: chroma(2),
  };
  const interleave = (order: string): Rows => {
    const groups = components[order === 'Y' ? 'Y' : 'U'].width;
    const { height } = components[order.includes('Y') ? 'Y' : 'U'];
    const bytes = new Uint8Array(groups * order.length * height).fill(JUNK);
    [...order].forEach((letter, place) => {
      if (letter === 'X') return;
      const { values, width } = components[letter];
      const [each, nth] = [order, order.slice(0, place)].map((letters) => letters.split(letter).length - 1);
      for (let y = 0; y < height; y++) {
        for (let group = 0; group < groups; group++)
          bytes[(y * groups + group) * order.length + place] =
            values[y * width + Math.min(width - 1, group * each + nth)];
      }
    });
    return { bytes, rowBytes: groups * order.length };
  };
  return { planes: planes.map(interleave), components };
}

export function pack(content: Content): PackedBuffer {
  const format = formatOf(content);
  const { planes, components } = isYuv(format) ? drawYuv(content, format) : drawRgb(content, format);
  const { padding = 0 } = content;
  const isTiled = content.modifier === MODIFIER.tiled;
  let end = 0;
  const places = planes.map(({ bytes, rowBytes }) => {
    const [pitch, offset] = [roundUp(rowBytes + padding, isTiled ? TILE : 4), end + (isTiled ? TILE : 1) * padding];
    end = offset + pitch * roundUp(bytes.length / rowBytes, isTiled ? TILE : 1);
    return { pitch, offset };
  });
  if (!isTiled && end === planes[0].bytes.length) return { bytes: planes[0].bytes, planes: places, components };

  const buffer = new Uint8Array(end).fill(JUNK);
  planes.forEach(({ bytes, rowBytes }, index) => {
    const { pitch, offset } = places[index];
    const run = isTiled ? TILE : rowBytes;
    for (let y = 0; y < bytes.length / rowBytes; y++) {
      for (let x = 0; x < rowBytes; x += run) {
        const to = isTiled ? (y - (y % TILE)) * pitch + x * TILE + (y % TILE) * TILE : y * pitch;
        buffer.set(bytes.subarray(y * rowBytes + x, y * rowBytes + Math.min(x + run, rowBytes)), offset + to);
      }
    }
  });
  return { bytes: buffer, planes: places, components };
}
