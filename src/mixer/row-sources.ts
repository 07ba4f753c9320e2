/**
 * The mixer's row pipeline. It stands beside the pixel graph and borrows its stages, because a job must keep alpha
 * everywhere, scan in either direction, and see its own writes when input and output overlap.
 */
import type { Pointer } from '../core/heap.ts';
import type { Picture, PixelNode, Size } from '../pixel/graph.ts';
import type { Matrix } from '../pixel/matrix.ts';
import { solid } from '../pixel/nodes.ts';
import { rowTransform } from '../pixel/stages/colour.ts';
import { openStage } from '../pixel/stages/index.ts';
import { buffered, type StageContext } from '../pixel/stages/stage.ts';

export const ALPHA = 0xff000000;

/** Gives a row of 0xAARRGGBB pixels, which stays valid until another row is asked for. */
export type RowSource = (y: number) => Pointer;

/** Makes row sources of one width. Their buffers last as long as the heap's scope. */
export class RowSources {
  constructor(
    readonly context: StageContext,
    readonly width: number,
  ) {}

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

  /** The bits of `mask` from `ones`, and the rest from `zeros`. */
  selected(ones: RowSource, zeros: RowSource, mask: number): RowSource {
    return this.computed((to, y) => this.context.kernels.selectBits(to, ones(y), zeros(y), this.width, mask));
  }

  withAlpha(from: RowSource, alpha: number | undefined): RowSource {
    return alpha === undefined ? from : this.masked(from, ~ALPHA, alpha << 24);
  }

  /** Through a colour matrix, with the result opaque. */
  converted(from: RowSource, matrix: Matrix): RowSource {
    const transform = rowTransform(this.context, matrix, this.width);
    return this.computed((to, y) => transform(to, from(y)));
  }

  convertedWithAlpha(from: RowSource, matrix: Matrix): RowSource {
    return this.selected(from, this.converted(from, matrix), ALPHA);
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
