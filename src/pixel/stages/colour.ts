import type { Heap, Pointer } from '../../core/heap.ts';
import type { Channel } from '../formats.ts';
import type { NodeOf, Widening } from '../graph.ts';
import { applyRow, matrixTable, type Matrix } from '../matrix.ts';
import { BLACK } from '../nodes.ts';
import { buffered, mapRows, type Rows, type StageContext } from './stage.ts';

/** What a short channel is multiplied by, in sixteenths. Replicating 5 bits is v * 33 / 4, for one. */
export function wideningGain({ bits }: Channel, widening: Widening): number {
  if (bits === 1) return 255 * 16;
  const padded = 2 ** (12 - bits);
  return widening === 'zeros' ? padded : padded + padded / 2 ** bits;
}

export function unpackStage({ source, format, widening, width }: NodeOf<'unpack'>, context: StageContext): Rows {
  if (format.name === 'ARGB8888') return context.open(source);
  const { heap, kernels } = context;
  const channels = [format.blue, format.green, format.red, format.alpha ?? format.blue];
  const set = format.alpha ? 0 : BLACK;

  if (format.bits === 16) {
    const entries = channels.flatMap((each) => [each.shift, 2 ** each.bits - 1, wideningGain(each, widening)]);
    const table = heap.store(Uint16Array.from(entries));
    return mapRows(context, source, (to, from) => kernels.widenPixels(to, from, width, table, set));
  }
  const order = channels.reduce((word, { shift }, at) => word | ((shift / 8) << (8 * at)), 0);
  return mapRows(context, source, (to, from) => kernels.shufflePixels(to, from, width, format.bits / 8, order, set));
}

export function paletteStage({ source, colours, width }: NodeOf<'palette'>, context: StageContext): Rows {
  if (source.op === 'fetchBits') {
    const channels = context.heap.store(new Uint8Array(64).map((_, at) => colours[at & 15] >>> (8 * (at >> 4))));
    return mapRows(context, source, (to, from) => context.kernels.lookUpNibbles(to, from, width, channels));
  }
  const palette = context.heap.store(colours);
  return mapRows(context, source, (to, from) => context.kernels.lookUpIndices(to, from, width, palette));
}

export function lookUpStage({ source, table, width }: NodeOf<'lookUp'>, context: StageContext): Rows {
  const stored = context.heap.store(table);
  return mapRows(context, source, (to, from) => context.kernels.lookUpChannels(to, from, width, stored));
}

export function mergeStage({ sources, matrix, width }: NodeOf<'merge'>, context: StageContext): Rows {
  const [first, second, third] = sources.map((source) => buffered(context, source));
  if (matrix.droppedBits) {
    return (y, into) => convertPlainly(context.heap, into, [first(y), second(y), third(y)], 1, width, matrix);
  }
  const table = context.heap.store(matrixTable(matrix));
  const { mergePlanes } = context.kernels;
  return (y, into) => {
    mergePlanes(into, first(y), second(y), third(y), width, table);
    return into;
  };
}

export function matrixStage({ source, matrix, width }: NodeOf<'matrix'>, context: StageContext): Rows {
  return mapRows(context, source, rowTransform(context, matrix, width));
}

/** Prepares to put rows of `count` pixels through a matrix. */
export function rowTransform(
  context: StageContext,
  matrix: Matrix,
  count: number,
): (to: Pointer, from: Pointer) => void {
  const { heap, kernels } = context;
  if (matrix.droppedBits) return (to, from) => convertPlainly(heap, to, [from + 2, from + 1, from], 4, count, matrix);
  const table = heap.store(matrixTable(matrix));
  return (to, from) => kernels.transformPixels(to, from, count, table);
}

/** For a matrix that drops bits of its products, which the kernels cannot do. Each input's samples lie `step` apart. */
function convertPlainly(
  { bytes }: Heap,
  to: Pointer,
  [first, second, third]: readonly Pointer[],
  step: number,
  count: number,
  matrix: Matrix,
): Pointer {
  for (let x = 0; x < count; x++) {
    const [a, b, c] = [bytes[first + x * step], bytes[second + x * step], bytes[third + x * step]];
    for (let lane = 0; lane < 3; lane++) bytes[to + 4 * x + 2 - lane] = applyRow(matrix, lane, a, b, c);
    bytes[to + 4 * x + 3] = 255;
  }
  return to;
}

export function ditherStage(node: NodeOf<'dither'>, context: StageContext): Rows {
  const { source, patterns, phase, fiveBit, width } = node;
  // Twice round, so that any 16 positions lie in a row.
  const carries = Uint8Array.from({ length: 32 }, (_, position) =>
    patterns.reduce((byte, pattern, eighths) => byte | (((pattern >> (position & 15)) & 1) << eighths), 0),
  );
  const table = context.heap.store(carries);
  const dithered = node.dithered ? 0xffffff : 0;
  return mapRows(context, source, (to, from, y) => {
    context.kernels.ditherPixels(to, from, width, table + ((5 * y + phase) & 15), fiveBit, dithered);
  });
}
