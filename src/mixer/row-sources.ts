/**
 * The mixer's row pipeline. It stands beside the pixel graph and borrows its stages, because a job must keep alpha
 * everywhere, scan in either direction, and see its own writes when input and output overlap.
 */
import type { Pointer } from '../core/heap.ts';
import type { Blending } from '../pixel/blending.ts';
import type { ColourKey, Picture, PixelNode, Size } from '../pixel/graph.ts';
import { PIXEL_ALPHA } from '../pixel/kernels/blend.ts';
import type { Subtraction } from '../pixel/kernels/blit.ts';
import type { Matrix } from '../pixel/matrix.ts';
import { solid } from '../pixel/nodes.ts';
import { rowTransform } from '../pixel/stages/colour.ts';
import { openStage } from '../pixel/stages/index.ts';
import { buffered, type StageContext } from '../pixel/stages/stage.ts';
import { PixelWork } from './pixel-work.ts';
import type { RopNode } from './rop.ts';

/** Gives a row of 0xAARRGGBB pixels, which stays valid until another row is asked for. */
export type RowSource = (y: number) => Pointer;

/** Makes row sources of one width. Their buffers last as long as the heap's scope. */
export class RowSources extends PixelWork<RowSource> {
  constructor(
    readonly context: StageContext,
    readonly width: number,
  ) {
    super();
  }

  /** A feed with a buffer of its own, which computes a row once however many ask for it in turn. */
  computed(compute: (to: Pointer, y: number) => void): RowSource {
    const row = this.context.heap.allocate(4 * this.width);
    let held = -1;
    return (y) => {
      if (y !== held) compute(row, (held = y));
      return row;
    };
  }

  solid(colour: number): RowSource {
    const row = this.context.heap.allocate(4 * this.width);
    this.context.kernels.fillPixels(row, this.width, colour);
    return () => row;
  }

  masked(from: RowSource, keep: number, flip: number): RowSource {
    if (keep === ~0 && flip === 0) return from;
    return this.computed((to, y) => this.context.kernels.maskPixels(to, from(y), this.width, keep, flip));
  }

  selected(ones: RowSource, zeros: RowSource, mask: number): RowSource {
    return this.computed((to, y) => this.context.kernels.selectBits(to, ones(y), zeros(y), this.width, mask));
  }

  converted(from: RowSource, matrix: Matrix): RowSource {
    const transform = rowTransform(this.context, matrix, this.width);
    return this.computed((to, y) => transform(to, from(y)));
  }

  faded(from: RowSource, alpha: number): RowSource {
    return this.computed((to, y) => this.context.kernels.scaleAlpha(to, from(y), this.width, alpha));
  }

  combined(a: RowSource, b: RowSource, { operation, flipA, flipB, flipResult }: RopNode): RowSource {
    const { combinePixels } = this.context.kernels;
    return this.computed((to, y) => combinePixels(to, a(y), b(y), this.width, operation, flipA, flipB, flipResult));
  }

  subtracted(a: RowSource, b: RowSource, how: Subtraction): RowSource {
    return this.computed((to, y) => this.context.kernels.subtractPixels(to, a(y), b(y), this.width, how));
  }

  keyed(matched: RowSource, unmatched: RowSource, probe: RowSource, key: ColourKey): RowSource {
    const { low, high, tested, outside } = key;
    return this.computed((to, y) => {
      this.context.kernels.selectByKey(to, matched(y), unmatched(y), probe(y), this.width, low, high, tested, outside);
    });
  }

  over(high: RowSource, low: RowSource, lowFloor: number): RowSource {
    return this.computed((to, y) => this.context.kernels.blendOver(to, low(y), high(y), this.width, lowFloor));
  }

  blendedBy(high: RowSource, low: RowSource, blending: Blending): RowSource {
    const { blendPixelsBy } = this.context.kernels;
    return this.computed((to, y) => blendPixelsBy(to, low(y), high(y), this.width, PIXEL_ALPHA, blending));
  }
}

/** Runs graph nodes on a feed. The nodes must use each of its rows at once, as `pick` does, and not hold on to it. */
export function throughGraph(
  { heap, dram, kernels }: StageContext,
  from: RowSource,
  size: Size,
  build: (source: Picture) => PixelNode,
): (y: number) => Pointer {
  const standIn = solid(size, 0);
  const context: StageContext = {
    heap,
    dram,
    kernels,
    open: (node) => (node === standIn ? from : openStage(node, context)),
  };
  return buffered(context, build(standIn));
}
