import type { Heap, Pointer } from '../../core/heap.ts';

export interface UnpackKernels {
  /** Copies every `step`th byte. */
  pickBytes(to: Pointer, from: Pointer, count: number, step: number): void;
  /** Copies `count` runs of `runBytes` each, which start `pitch` bytes apart, to lie next to each other. */
  gatherRuns(to: Pointer, from: Pointer, count: number, runBytes: number, pitch: number): void;
  /** Writes `count` bytes of each row in turn. */
  zipBytes(to: Pointer, first: Pointer, second: Pointer, count: number): void;
  /** From 3 or 4-byte pixels: byte n of `order` says which input byte becomes byte n. Then the bits of `set` are set. */
  shufflePixels(to: Pointer, from: Pointer, count: number, pixelBytes: number, order: number, set: number): void;
  /** From 16-bit pixels: `channels` has a 16-bit shift, mask and gain in sixteenths for blue, green, red and alpha. */
  widenPixels(to: Pointer, from: Pointer, count: number, channels: Pointer, set: number): void;
  /** Gives pixels of 1, 2 or 4 bits a byte each, from bit `first` on. `reversal` is XORed into each place in a byte. */
  spreadBits(to: Pointer, from: Pointer, count: number, bits: number, first: number, reversal: number): void;
  /** Turns the low 4 bits of bytes into pixels. `channels` has 16 blues, then greens, reds and alphas. */
  lookUpNibbles(to: Pointer, from: Pointer, count: number, channels: Pointer): void;
  /** Turns bytes into the pixels of a 256-word palette. */
  lookUpIndices(to: Pointer, from: Pointer, count: number, palette: Pointer): void;
  /** Each channel indexes a 256-word table and takes its own byte of the word. */
  lookUpChannels(to: Pointer, from: Pointer, count: number, table: Pointer): void;
}

export function unpackKernels({ bytes, view }: Heap): UnpackKernels {
  return {
    pickBytes(to, from, count, step) {
      for (let x = 0; x < count; x++) bytes[to + x] = bytes[from + x * step];
    },

    gatherRuns(to, from, count, runBytes, pitch) {
      for (let run = 0; run < count; run++)
        bytes.copyWithin(to + run * runBytes, from + run * pitch, from + run * pitch + runBytes);
    },

    zipBytes(to, first, second, count) {
      for (let x = 0; x < count; x++)
        [bytes[to + 2 * x], bytes[to + 2 * x + 1]] = [bytes[first + x], bytes[second + x]];
    },

    shufflePixels(to, from, count, pixelBytes, order, set) {
      for (let x = 0; x < count; x++) {
        let pixel = set;
        for (let shift = 0; shift < 32; shift += 8) {
          pixel |= bytes[from + x * pixelBytes + ((order >>> shift) & 3)] << shift;
        }
        view.setInt32(to + 4 * x, pixel, true);
      }
    },

    widenPixels(to, from, count, channels, set) {
      const table = new Uint16Array(bytes.buffer, channels, 12);
      for (let x = 0; x < count; x++) {
        const word = view.getUint16(from + 2 * x, true);
        let pixel = set;
        for (let channel = 0; channel < 4; channel++) {
          const value = (word >>> table[3 * channel]) & table[3 * channel + 1];
          pixel |= ((value * table[3 * channel + 2]) >>> 4) << (8 * channel);
        }
        view.setInt32(to + 4 * x, pixel, true);
      }
    },

    spreadBits(to, from, count, bits, first, reversal) {
      for (let x = 0, bit = first; x < count; x++, bit += bits) {
        bytes[to + x] = (bytes[from + (bit >> 3)] >> ((bit & 7) ^ reversal)) & ((1 << bits) - 1);
      }
    },

    lookUpNibbles(to, from, count, channels) {
      for (let at = 0; at < 4 * count; at++)
        bytes[to + at] = bytes[channels + 16 * (at & 3) + (bytes[from + (at >> 2)] & 15)];
    },

    lookUpIndices(to, from, count, palette) {
      for (let x = 0; x < count; x++) view.setInt32(to + 4 * x, view.getInt32(palette + 4 * bytes[from + x]));
    },

    lookUpChannels(to, from, count, table) {
      for (let at = 0; at < 4 * count; at++) bytes[to + at] = bytes[table + 4 * bytes[from + at] + (at & 3)];
    },
  };
}
