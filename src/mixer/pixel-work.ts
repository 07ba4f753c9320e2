import type { Blending } from '../pixel/blending.ts';
import type { ColourKey } from '../pixel/graph.ts';
import type { Subtraction } from '../pixel/kernels/blit.ts';
import type { Matrix } from '../pixel/matrix.ts';
import type { RopNode } from './rop.ts';

export const ALPHA = 0xff000000;

/**
 * The steps that the mixer's logic is built from, each on sources of 0xAARRGGBB pixels of one size. A source is a
 * feed of rows on the CPU, and a shader on the GPU. The kernels that are named here define the results.
 */
export abstract class PixelWork<Source> {
  abstract solid(colour: number): Source;
  /** `maskPixels`. */
  abstract masked(from: Source, keep: number, flip: number): Source;
  /** The bits of `mask` from `ones`, and the rest from `zeros`. */
  abstract selected(ones: Source, zeros: Source, mask: number): Source;
  /** Through a colour matrix, with the result opaque. */
  abstract converted(from: Source, matrix: Matrix): Source;
  /** `scaleAlpha`. */
  abstract faded(from: Source, alpha: number): Source;
  /** `combinePixels`. */
  abstract combined(a: Source, b: Source, node: RopNode): Source;
  /** `subtractPixels`. */
  abstract subtracted(a: Source, b: Source, how: Subtraction): Source;
  /** `selectByKey`. */
  abstract keyed(matched: Source, unmatched: Source, probe: Source, key: ColourKey): Source;
  /** `blendOver`. */
  abstract over(high: Source, low: Source, lowFloor: number): Source;
  /** `blendPixelsBy`, at the high pixels' alpha. */
  abstract blendedBy(high: Source, low: Source, blending: Blending): Source;

  withAlpha(from: Source, alpha: number | undefined): Source {
    return alpha === undefined ? from : this.masked(from, ~ALPHA, alpha << 24);
  }

  convertedWithAlpha(from: Source, matrix: Matrix): Source {
    return this.selected(from, this.converted(from, matrix), ALPHA);
  }
}
