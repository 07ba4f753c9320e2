import type { Heap, Pointer } from '../../core/heap.ts';

/** The operations of `combinePixels`, numbered as the mixer's nodes number them (manual, page 328). */
// prettier-ignore
export const OPERATIONS = [
  'and', 'or', 'xor', 'add-bytes', 'add-words', 'multiply-bytes', 'multiply-words', 'subtract-bytes', 'subtract-words',
] as const;

/** A subtraction that does not stop at 0. The flips are those of `combinePixels`. */
export interface Subtraction {
  readonly byBytes: boolean;
  readonly halved: boolean;
  readonly flipA: number;
  readonly flipB: number;
  readonly flipResult: number;
}

/** The kernels that only the mixer needs. Unlike the display engine's, they carry alpha through. */
export interface BlitKernels {
  /** (pixel & keep) ^ flip. */
  maskPixels(to: Pointer, from: Pointer, count: number, keep: number, flip: number): void;
  /** Takes the bits of `mask` from `ones`, and the others from `zeros`. */
  selectBits(to: Pointer, ones: Pointer, zeros: Pointer, count: number, mask: number): void;
  /** combine(operation, a ^ flipA, b ^ flipB) ^ flipResult. */
  combinePixels(
    to: Pointer,
    a: Pointer,
    b: Pointer,
    count: number,
    operation: number,
    flipA: number,
    flipB: number,
    flipResult: number,
  ): void;
  /** a - b in two's complement. It has no SIMD form. */
  subtractPixels(to: Pointer, a: Pointer, b: Pointer, count: number, how: Subtraction): void;
  /** Multiplies each pixel's alpha by `alpha` / 255, to the nearest code. */
  scaleAlpha(to: Pointer, from: Pointer, count: number, alpha: number): void;
  /**
   * Porter and Duff's "over" on colours that are not premultiplied, to the nearest code; the high colour where both
   * are transparent. The bits of `lowFloor` are set in the low alpha when it weighs colour: 255 takes it as opaque.
   */
  blendOver(to: Pointer, low: Pointer, high: Pointer, count: number, lowFloor: number): void;
  /** The pixels in the opposite order. Not in place. */
  reversePixels(to: Pointer, from: Pointer, count: number): void;
  /** Pixel x of each of four rows goes, in order, to the 16 bytes at `to + x * stride`. */
  transposePixels(to: Pointer, stride: number, a: Pointer, b: Pointer, c: Pointer, d: Pointer, count: number): void;
  /** Makes pixels of four runs of `count` bytes that follow each other: blue, green, red, alpha. */
  zipPlanes(to: Pointer, from: Pointer, count: number): void;
  /** Writes `count` bytes, `size` (1, 2 or 4) for every `step` (4, 8 or 16) read. Byte n of `order` is an offset. */
  gatherBytes(to: Pointer, from: Pointer, count: number, step: number, size: number, order: number): void;
  /** To 16-bit pixels, after adding `bias` with saturation. Each word has a byte for blue, green, red and alpha. */
  narrowPixels(to: Pointer, from: Pointer, count: number, widths: number, shifts: number, bias: number): void;
  /**
   * Packs the top `bits` of each pixel's red plus `bias`, from bit `first` on, and leaves the other bits of the first
   * and last byte alone. `reversal` is XORed into each position inside a byte.
   */
  packBits(
    to: Pointer,
    from: Pointer,
    count: number,
    bits: number,
    first: number,
    reversal: number,
    bias: number,
  ): void;
}

const byteOf = (word: number, index: number): number => (word >>> (8 * index)) & 0xff;
const over255 = (value: number): number => Math.floor((value + 127) / 255);

function eachByte(a: number, b: number, operate: (a: number, b: number) => number): number {
  let word = 0;
  for (let index = 0; index < 4; index++) word |= operate(byteOf(a, index), byteOf(b, index)) << (8 * index);
  return word;
}

function highProduct(a: number, b: number): number {
  // Each partial product stays below 2^48, so it is exact in a double.
  return Math.floor((a * (b >>> 16) + Math.floor((a * (b & 0xffff)) / 0x10000)) / 0x10000);
}

/** By `OPERATIONS`, on unsigned words. Sums and products keep their high part, and differences stop at 0. */
const OPERATORS: readonly ((a: number, b: number) => number)[] = [
  (a, b) => a & b,
  (a, b) => a | b,
  (a, b) => a ^ b,
  (a, b) => eachByte(a, b, (x, y) => (x + y) >> 1),
  (a, b) => Math.floor((a + b) / 2),
  (a, b) => eachByte(a, b, (x, y) => (x * y) >> 8),
  highProduct,
  (a, b) => eachByte(a, b, (x, y) => Math.max(0, x - y)),
  (a, b) => Math.max(0, a - b),
];

export function combine(operation: number, a: number, b: number): number {
  return OPERATORS[operation](a >>> 0, b >>> 0);
}

export function blitKernels({ bytes, view }: Heap): BlitKernels {
  const get = (row: Pointer, x: number): number => view.getInt32(row + 4 * x, true);
  const set = (row: Pointer, x: number, pixel: number): void => view.setInt32(row + 4 * x, pixel, true);

  return {
    maskPixels(to, from, count, keep, flip) {
      for (let x = 0; x < count; x++) set(to, x, (get(from, x) & keep) ^ flip);
    },

    selectBits(to, ones, zeros, count, mask) {
      for (let x = 0; x < count; x++) set(to, x, (get(ones, x) & mask) | (get(zeros, x) & ~mask));
    },

    combinePixels(to, a, b, count, operation, flipA, flipB, flipResult) {
      for (let x = 0; x < count; x++) set(to, x, combine(operation, get(a, x) ^ flipA, get(b, x) ^ flipB) ^ flipResult);
    },

    subtractPixels(to, a, b, count, { byBytes, halved, flipA, flipB, flipResult }) {
      const subtract = (x: number, y: number): number => Math.floor((x - y) / (halved ? 2 : 1));
      for (let x = 0; x < count; x++) {
        const [left, right] = [(get(a, x) ^ flipA) >>> 0, (get(b, x) ^ flipB) >>> 0];
        const result = byBytes ? eachByte(left, right, (p, q) => subtract(p, q) & 0xff) : subtract(left, right);
        set(to, x, result ^ flipResult);
      }
    },

    scaleAlpha(to, from, count, alpha) {
      for (let x = 0; x < count; x++) {
        const pixel = get(from, x);
        set(to, x, (pixel & 0xffffff) | (over255((pixel >>> 24) * alpha) << 24));
      }
    },

    blendOver(to, low, high, count, lowFloor) {
      for (let at = 0; at < 4 * count; at += 4) {
        const [highAlpha, lowAlpha] = [bytes[high + at + 3], bytes[low + at + 3]];
        const lowWeight = (lowAlpha | lowFloor) * (255 - highAlpha);
        const highWeight = lowWeight === 0 ? 1 : 255 * highAlpha;
        const whole = highWeight + lowWeight;
        for (let i = at; i < at + 3; i++) {
          bytes[to + i] = Math.floor(
            (bytes[high + i] * highWeight + bytes[low + i] * lowWeight + (whole >> 1)) / whole,
          );
        }
        bytes[to + at + 3] = highAlpha + over255(lowAlpha * (255 - highAlpha));
      }
    },

    reversePixels(to, from, count) {
      for (let x = 0; x < count; x++) set(to, x, get(from, count - 1 - x));
    },

    transposePixels(to, stride, a, b, c, d, count) {
      [a, b, c, d].forEach((row, y) => {
        for (let x = 0; x < count; x++) set(to + x * stride, y, get(row, x));
      });
    },

    zipPlanes(to, from, count) {
      for (let at = 0; at < 4 * count; at++) bytes[to + at] = bytes[from + (at & 3) * count + (at >> 2)];
    },

    gatherBytes(to, from, count, step, size, order) {
      for (let at = 0; at < count; at++) {
        bytes[to + at] = bytes[from + Math.floor(at / size) * step + byteOf(order, at % size)];
      }
    },

    narrowPixels(to, from, count, widths, shifts, bias) {
      for (let x = 0; x < count; x++) {
        let word = 0;
        for (let channel = 0; channel < 4; channel++) {
          const value = Math.min(255, bytes[from + 4 * x + channel] + byteOf(bias, channel));
          word |= (value >> (8 - byteOf(widths, channel))) << byteOf(shifts, channel);
        }
        view.setUint16(to + 2 * x, word, true);
      }
    },

    packBits(to, from, count, bits, first, reversal, bias) {
      for (let x = 0, bit = first; x < count; x++, bit += bits) {
        const value = Math.min(255, bytes[from + 4 * x + 2] + bias) >> (8 - bits);
        const [at, shift] = [to + (bit >> 3), (bit & 7) ^ reversal];
        bytes[at] = (bytes[at] & ~(((1 << bits) - 1) << shift)) | (value << shift);
      }
    },
  };
}
