/** Packs a picture as a surface holds it: what a program would do before it shows the buffer. */
import type { Dram } from '../core/dram.ts';
import { resizeSmoothly } from './enlarge.ts';
import { resizeImage, type RgbaImage } from './image.ts';
import { applyRow, rgbToYcbcr, routingMatrix } from './matrix.ts';
import { forEachRun, swappedAddress, type Storage } from './storage.ts';
import { planesOf, type ComponentSurface, type IndexedSurface, type PackedSurface } from './surface.ts';
import type { Surface } from './surface.ts';

/** Puts bytes at a device address. */
export type Put = (address: number, bytes: Uint8Array) => void;

/** Sets the bytes of one row of one plane. */
type RowPacker = (row: Uint8Array, y: number, storage: Storage) => void;

/** Paints a picture, resized to the surface. `put` decides whether the bytes count as written. */
export function paintSurface(surface: Surface, picture: RgbaImage, put: Put): void {
  // A palette may lack the colours between two pixels, and no scaler reads a palette's indices.
  const image = (surface.kind === 'indexed' ? resizeImage : resizeSmoothly)(picture, surface);
  const pack =
    surface.kind === 'packed'
      ? wordPacker(surface, image)
      : surface.kind === 'indexed'
        ? indexPacker(surface, image)
        : componentPacker(surface, image);

  for (const { storage, rowBytes, rows } of planesOf(surface)) {
    const row = new Uint8Array(rowBytes);
    for (let y = 0; y < rows; y++) {
      pack(row.fill(0xff), y, storage);
      putRow(storage, y, row, put);
    }
  }
}

export function putRow(storage: Storage, y: number, row: Uint8Array, put: Put): void {
  const { byteSwap } = storage;
  forEachRun(storage, y, row.length, (address, column, length) => {
    if (!byteSwap) return put(address, row.subarray(column, column + length));
    for (let i = 0; i < length; i++)
      put(swappedAddress(address + i, byteSwap), row.subarray(column + i, column + i + 1));
  });
}

export function writeTo(dram: Dram): Put {
  return (address, bytes) => dram.write(address, bytes);
}

function wordPacker({ format, width }: PackedSurface, { data }: RgbaImage): RowPacker {
  const pixelBytes = format.bits / 8;
  const [red, green, blue, alpha] = [format.red, format.green, format.blue, format.alpha].map((channel) =>
    new Int32Array(256).map((_, value) => (channel ? (value >> (8 - channel.bits)) << channel.shift : 0)),
  );
  const pixels = new DataView(data.buffer, data.byteOffset);
  return (row, y) => {
    const words = new DataView(row.buffer, row.byteOffset);
    // Test cards and desktops have long runs of one colour.
    let [last, word] = [~pixels.getInt32(4 * y * width), 0];
    for (let to = 0, at = 4 * y * width, end = row.length; to < end; to += pixelBytes, at += 4) {
      const pixel = pixels.getInt32(at);
      if (pixel !== last) word = red[data[at]] | green[data[at + 1]] | blue[data[at + 2]] | alpha[data[at + 3]];
      last = pixel;
      if (pixelBytes === 4) words.setInt32(to, word, true);
      else words.setInt16(to, word, true);
      if (pixelBytes === 3) row[to + 2] = word >> 16;
    }
  };
}

function indexPacker({ bits, reversed, colours, width }: IndexedSurface, { data }: RgbaImage): RowPacker {
  const palette = new Uint8Array(colours.slice(0, 2 ** bits).buffer);
  const pixels = new DataView(data.buffer, data.byteOffset);
  const found = new Map<number, number>();

  function nearest(at: number): number {
    let [best, least] = [0, Infinity];
    for (let entry = 0; entry < palette.length; entry += 4) {
      const [blue, green, red] = [
        palette[entry] - data[at + 2],
        palette[entry + 1] - data[at + 1],
        palette[entry + 2] - data[at],
      ];
      const distance = red ** 2 + green ** 2 + blue ** 2 + (palette[entry + 3] - data[at + 3]) ** 2;
      if (distance < least) [best, least] = [entry / 4, distance];
    }
    found.set(pixels.getInt32(at), best);
    return best;
  }

  return (row, y) => {
    row.fill(0);
    for (let bit = 0, at = 4 * y * width; bit < width * bits; bit += bits, at += 4) {
      row[bit >> 3] |= (found.get(pixels.getInt32(at)) ?? nearest(at)) << ((bit & 7) ^ (reversed ? 8 - bits : 0));
    }
  };
}

function componentPacker({ components, isRgb }: ComponentSurface, image: RgbaImage): RowPacker {
  const matrix = isRgb ? routingMatrix(1, 0, 2) : rgbToYcbcr();
  const [luma, chroma] = components.slice(0, 2).map((component) => resizeImage(image, component));
  return (row, y, plane) => {
    components.forEach(({ storage, offset, step, width, height }, index) => {
      if (storage !== plane || y >= height) return;
      const { data } = index === 0 ? luma : chroma;
      for (let x = 0, at = 4 * y * width; x < width; x++, at += 4) {
        row[offset + x * step] = applyRow(matrix, index, data[at], data[at + 1], data[at + 2]);
      }
    });
  };
}
