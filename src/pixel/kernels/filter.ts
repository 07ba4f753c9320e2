import type { Heap, Pointer } from '../../core/heap.ts';
import { clampByte } from '../../core/integers.ts';
import { ROUND_TO_NEAREST, weighTaps, type ScaleAxis } from '../polyphase.ts';

export type RowFilter = (to: Pointer, from: Pointer) => void;

export interface FilterKernels {
  /** Prepares a horizontal polyphase filter for rows of `inputs` bytes. */
  horizontalFilter(axis: ScaleAxis, inputs: number): RowFilter;
  /** Weighs four lines by the four signed bytes of `weights`, lowest first: clamp((sum + bias) >> 6). */
  filterLines(
    to: Pointer,
    line0: Pointer,
    line1: Pointer,
    line2: Pointer,
    line3: Pointer,
    count: number,
    weights: number,
    bias: number,
  ): void;
  /** Resamples a padded row with 8 phases of 4 taps, the second on the sample itself. The result is opaque. */
  squeezePixels(to: Pointer, from: Pointer, count: number, factor: number, coefficients: Pointer): void;
}

export function filterKernels({ bytes, view }: Heap): FilterKernels {
  return {
    horizontalFilter(axis, inputs) {
      return (to, from) => {
        const read = (sample: number): number => bytes[from + sample];
        for (let x = 0; x < axis.outputs; x++) {
          bytes[to + x] = clampByte((weighTaps(axis, x, inputs, read) + axis.bias) >> 6);
        }
      };
    },

    filterLines(to, line0, line1, line2, line3, count, weights, bias) {
      const [w0, w1, w2, w3] = [24, 16, 8, 0].map((shift) => (weights << shift) >> 24);
      for (let x = 0; x < count; x++) {
        const sum = w0 * bytes[line0 + x] + w1 * bytes[line1 + x] + w2 * bytes[line2 + x] + w3 * bytes[line3 + x];
        bytes[to + x] = clampByte((sum + bias) >> 6);
      }
    },

    squeezePixels(to, from, count, factor, coefficients) {
      for (let x = 0, position = 0; x < count; x++, position += factor) {
        const weights = coefficients + 4 * ((position >> 13) & 7);
        for (let channel = 0; channel < 3; channel++) {
          let sum = ROUND_TO_NEAREST;
          for (let tap = 0; tap < 4; tap++) {
            const sample = (position >> 16) + tap - 1;
            sum += view.getInt8(weights + tap) * bytes[from + 4 * sample + channel];
          }
          bytes[to + 4 * x + channel] = clampByte(sum >> 6);
        }
        bytes[to + 4 * x + 3] = 255;
      }
    },
  };
}
