import type { Dram } from '../../core/dram.ts';
import type { Heap, Pointer } from '../../core/heap.ts';
import { clamp, sequence } from '../../core/integers.ts';
import type { PixelNode } from '../graph.ts';
import type { Kernels } from '../kernels/table.ts';

/**
 * Produces row `y` of a node, in any order. It returns `into`, having written the row there, or the place where the
 * row already lies and will stay for the whole frame. Pulling row by row keeps a pipeline's work in cache.
 */
export type Rows = (y: number, into: Pointer) => Pointer;

export interface StageContext {
  readonly heap: Heap;
  readonly dram: Dram;
  readonly kernels: Kernels;
  open(node: PixelNode): Rows;
}

export function rowBytes({ width, depth }: PixelNode): number {
  return width * depth;
}

/** Opens a node with a buffer of its own; a row stays valid until the next is asked for. */
export function buffered(context: StageContext, node: PixelNode): (y: number) => Pointer {
  const rows = context.open(node);
  const buffer = context.heap.allocate(rowBytes(node));
  return (y) => rows(y, buffer);
}

/** Opens a node for a reader that holds up to `span` consecutive rows at once. Rows past an edge repeat it. */
export function lineBuffer(context: StageContext, node: PixelNode, span: number): (y: number) => Pointer {
  const rows = context.open(node);
  const slots = 2 ** Math.ceil(Math.log2(span));
  const lastLine = node.height - 1;
  const lines = sequence(slots).map(() => ({ y: -1, buffer: context.heap.allocate(rowBytes(node)), row: 0 }));
  return (wanted) => {
    const y = clamp(wanted, 0, lastLine);
    const line = lines[y & (slots - 1)];
    if (line.y !== y) line.row = rows(y, line.buffer);
    line.y = y;
    return line.row;
  };
}

/** A stage that turns each row of one source into one row. */
export function mapRows(
  context: StageContext,
  source: PixelNode,
  map: (to: Pointer, from: Pointer, y: number) => void,
): Rows {
  const rowOf = buffered(context, source);
  return (y, into) => {
    map(into, rowOf(y), y);
    return into;
  };
}

/** How far a kernel may reach to either side of a padded row. */
const MARGIN_BYTES = 16;

/** Opens a node whose rows continue with their edge pixels on both sides, so that kernels need no edge cases. */
export function padded(context: StageContext, node: PixelNode): (y: number) => Pointer {
  const { heap } = context;
  const rows = context.open(node);
  const [start, length] = [heap.allocate(rowBytes(node) + 2 * MARGIN_BYTES) + MARGIN_BYTES, rowBytes(node)];
  return (y) => {
    heap.copy(start, rows(y, start), length);
    for (let at = 0; at < MARGIN_BYTES; at++) {
      heap.bytes[start - 1 - at] = heap.bytes[start - 1 - at + node.depth];
      heap.bytes[start + length + at] = heap.bytes[start + length + at - node.depth];
    }
    return start;
  };
}
