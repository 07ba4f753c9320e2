import type { Heap, Pointer } from '../../core/heap.ts';
import type { Blending } from '../blending.ts';

/** As `blendPixels`' alpha: take each pixel's own. */
export const PIXEL_ALPHA = -1;

/** Masks here hold 0xff in the byte of each channel that they apply to. */
export interface BlendKernels {
  fillPixels(to: Pointer, count: number, colour: number): void;
  /** (top * w + below * (256 - w)) >> 8 with w = alpha + (alpha >> 7). The result is opaque. */
  blendPixels(to: Pointer, below: Pointer, top: Pointer, count: number, alpha: number): void;
  /** The same by any rule. It has no SIMD form. */
  blendPixelsBy(to: Pointer, below: Pointer, top: Pointer, count: number, alpha: number, blending: Blending): void;
  /** A probe pixel matches when each `tested` channel lies from `low` to `high`, or does not if it is in `outside`. */
  selectByKey(
    to: Pointer,
    matched: Pointer,
    unmatched: Pointer,
    probe: Pointer,
    count: number,
    low: number,
    high: number,
    tested: number,
    outside: number,
  ): void;
  /**
   * Cuts channels to 6 bits, or 5 if in `fiveBit`. A `dithered` channel first goes up a step if bit k of
   * `carries[x % 16]` is set, where k eighths of a step are about to be lost.
   */
  ditherPixels(to: Pointer, from: Pointer, count: number, carries: Pointer, fiveBit: number, dithered: number): void;
}

const channelOf = (word: number, channel: number): number => (word >>> (8 * channel)) & 0xff;

export function blendKernels({ bytes, view }: Heap): BlendKernels {
  return {
    fillPixels(to, count, colour) {
      for (let x = 0; x < count; x++) view.setInt32(to + 4 * x, colour, true);
    },

    blendPixels(to, below, top, count, alpha) {
      for (let at = 0; at < 4 * count; at += 4) {
        const a = alpha === PIXEL_ALPHA ? bytes[top + at + 3] : alpha;
        const weight = a + (a >> 7);
        for (let i = at; i < at + 3; i++) {
          bytes[to + i] = (bytes[top + i] * weight + bytes[below + i] * (256 - weight)) >> 8;
        }
        bytes[to + at + 3] = 255;
      }
    },

    blendPixelsBy(to, below, top, count, alpha, { weights, bias, divisor }) {
      for (let at = 0; at < 4 * count; at += 4) {
        const a = alpha === PIXEL_ALPHA ? bytes[top + at + 3] : alpha;
        for (let i = at; i < at + 3; i++) {
          const sum = bytes[top + i] * weights[2 * a] + bytes[below + i] * weights[2 * a + 1] + bias;
          bytes[to + i] = Math.min(255, Math.floor(sum / divisor));
        }
        bytes[to + at + 3] = 255;
      }
    },

    selectByKey(to, matched, unmatched, probe, count, low, high, tested, outside) {
      for (let at = 0; at < 4 * count; at += 4) {
        let matches = true;
        for (let channel = 0; channel < 4; channel++) {
          const value = bytes[probe + at + channel];
          const inside = value >= channelOf(low, channel) && value <= channelOf(high, channel);
          if (channelOf(tested, channel) && inside === (channelOf(outside, channel) !== 0)) matches = false;
        }
        view.setInt32(to + at, view.getInt32((matches ? matched : unmatched) + at));
      }
    },

    ditherPixels(to, from, count, carries, fiveBit, dithered) {
      for (let x = 0; x < count; x++) {
        for (let channel = 0; channel < 3; channel++) {
          const value = bytes[from + 4 * x + channel];
          const step = channelOf(fiveBit, channel) ? 8 : 4;
          const eighths = (value & (step - 1)) * (8 / step);
          const carry = channelOf(dithered, channel) ? (bytes[carries + (x & 15)] >> eighths) & 1 : 0;
          bytes[to + 4 * x + channel] = Math.min(255, value + carry * step) & -step;
        }
        bytes[to + 4 * x + 3] = bytes[from + 4 * x + 3];
      }
    },
  };
}
