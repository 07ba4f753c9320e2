/** Turns the pictures that a camera is given into the samples that it sends. */
import { InputError } from '../../core/errors.ts';
import { describeSize } from '../../core/text.ts';
import { formatNamed } from '../../pixel/formats.ts';
import type { Size } from '../../pixel/graph.ts';
import { resizeImage } from '../../pixel/image.ts';
import { applyRow, rgbToYcbcr, ycbcrToRgb } from '../../pixel/matrix.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { contiguousSurface, extentsOf, type ComponentSurface } from '../../pixel/surface.ts';

/** What a camera looks at. An `RgbaImage` is one. */
export interface CameraFrame extends Size {
  /** Rows and planes with no padding. */
  readonly data: Uint8Array;
  /** `RGBA` by default, `GREY`, or DRM's name of a YUV format. */
  readonly format?: string;
}

interface Component {
  readonly data: Uint8Array;
  readonly start: number;
  readonly step: number;
  readonly stride: number;
  /** Pixels to a sample, as powers of two. */
  readonly shifts: readonly [across: number, down: number];
  readonly rows: number;
}

/** The components of a picture, by their letters: R, G and B, or Y, U and V, or for grey all six. */
export interface Samples extends Size {
  readonly components: Readonly<Record<string, Component>>;
}

const NEUTRAL: Component = { data: Uint8Array.of(128), start: 0, step: 0, stride: 0, shifts: [0, 0], rows: 1 };

function interleaved({ width, height, data }: CameraFrame, letters: string, step: number): Samples {
  const component = (start: number): Component => {
    return { data, start: start % step, step, stride: step * width, shifts: [0, 0], rows: height };
  };
  return { width, height, components: Object.fromEntries([...letters].map((each, at) => [each, component(at)])) };
}

function yuvSamples({ width, height, data }: CameraFrame, surface: ComponentSurface): Samples {
  const entries = surface.components.map(({ storage, offset, step, ...size }, index): [string, Component] => {
    const shifts = [Math.ceil(Math.log2(width / size.width)), Math.ceil(Math.log2(height / size.height))] as const;
    const [start, stride] = [storage.addressBits / 8 + offset, storage.strideBits / 8];
    return ['YUV'[index], { data, start, step, stride, shifts, rows: size.height }];
  });
  return { width, height, components: Object.fromEntries(entries) };
}

function samplesOf(frame: CameraFrame): Samples {
  const { width, height, data, format = 'RGBA' } = frame;
  const expectBytes = (bytes: number): void => {
    if (data.length !== bytes || bytes === 0)
      throw new InputError(`a ${describeSize(frame)} ${format} frame needs ${bytes} bytes, not ${data.length}`);
  };
  if (format === 'RGBA' || format === 'GREY') {
    expectBytes((format === 'RGBA' ? 4 : 1) * width * height);
    if (format === 'RGBA') return interleaved(frame, 'RGB', 4);
    return { width, height, components: { ...interleaved(frame, 'YRGB', 1).components, U: NEUTRAL, V: NEUTRAL } };
  }
  const surface = contiguousSurface('a camera', formatNamed(format), frame, 0);
  if (surface.kind !== 'components') throw new InputError(`a camera takes RGBA, GREY or YUV frames, not ${format}`);
  expectBytes(Math.max(...extentsOf(surface).map(({ end }) => end)));
  return yuvSamples(frame, surface);
}

/** The frame at a size, as `RGB` or as limited-range BT.601 `YUV`. Samples that need neither change are not touched. */
export function prepareSamples(frame: CameraFrame, size: Size, letters: 'RGB' | 'YUV'): Samples {
  const samples = samplesOf(frame);
  const own = letters[0] in samples.components ? letters : letters === 'RGB' ? 'YUV' : 'RGB';
  if (own === letters && sameSize(frame, size)) return samples;

  const { width, height } = frame;
  const full = new Uint8Array(4 * width * height);
  for (let y = 0; y < height; y++) packLine(full.subarray(4 * width * y, 4 * width * (y + 1)), samples, `${own}X`, y);
  const image = resizeImage({ width, height, data: full }, size);
  if (own !== letters) {
    const [{ data }, matrix] = [image, letters === 'YUV' ? rgbToYcbcr() : ycbcrToRgb()];
    for (let at = 0; at < data.length; at += 4) {
      const [a, b, c] = [data[at], data[at + 1], data[at + 2]];
      for (let lane = 0; lane < 3; lane++) data[at + lane] = applyRow(matrix, lane, a, b, c);
    }
  }
  return interleaved(image, letters, 4);
}

/** The samples for one place of a pattern. The first is that of pixel `x`, at `start + (x >> shift) * step`. */
interface Place {
  readonly data: Uint8Array;
  readonly start: number;
  readonly x: number;
  readonly shift: number;
  readonly step: number;
}

/**
 * Fills a line with a pattern such as `UYVY`, `RG` or `YUVX`. Chroma is repeated or dropped, never filtered.
 * In an `interlaced` 4:2:0 picture, the rows of chroma belong to each field in turn.
 */
export function packLine(line: Uint8Array, samples: Samples, pattern: string, y: number, interlaced = false): void {
  const hasTwoLumas = pattern.indexOf('Y') !== pattern.lastIndexOf('Y');
  const isMosaic = pattern.length === 2;
  const places = [...pattern].map((letter, place): Place => {
    const { data, start, step, stride, shifts, rows } = letter === 'X' ? NEUTRAL : samples.components[letter];
    const row = Math.min(rows - 1, interlaced && shifts[1] ? 2 * (y >> 2) + (y & 1) : y >> shifts[1]);
    const x = isMosaic ? place : Number(pattern.indexOf(letter) < place);
    return { data, start: start + stride * row, x, shift: shifts[0], step };
  });
  const isPlanar = hasTwoLumas && places.every(({ step }) => step === 1) && places[pattern.indexOf('U')].shift === 1;
  const done = isPlanar ? packPlanes(line, places, pattern) : 0;
  const pixels = isMosaic || hasTwoLumas ? 2 : 1;
  places.forEach(({ data, start, x: first, shift, step }, place) => {
    for (let to = 2 * done + place, x = first + done; to < line.length; to += places.length, x += pixels) {
      line[to] = data[start + (x >> shift) * step];
    }
  });
}

/** The usual case, from planes with half-width chroma, four pixels at a time. Returns how many pixels it packed. */
function packPlanes(line: Uint8Array, places: readonly Place[], pattern: string): number {
  const order = [...'YUV'].map((letter) => pattern.indexOf(letter));
  const [luma, blue, red] = order.map((place) => viewOf(places[place].data.subarray(places[place].start)));
  const [yShift, uShift, vShift] = order.map((place) => 8 * place);
  const words = viewOf(line);
  const pixels = 4 * (line.length >> 3);
  for (let x = 0; x < pixels; x += 4) {
    const y = luma.getInt32(x, true);
    const u = blue.getUint16(x >> 1, true);
    const v = red.getUint16(x >> 1, true);
    const first = (y & 0xff) | ((y & 0xff00) << 8);
    const second = ((y >> 16) & 0xff) | ((y >> 8) & 0xff0000);
    words.setInt32(2 * x, (first << yShift) | ((u & 0xff) << uShift) | ((v & 0xff) << vShift), true);
    words.setInt32(2 * x + 4, (second << yShift) | ((u >> 8) << uShift) | ((v >> 8) << vShift), true);
  }
  return pixels;
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
