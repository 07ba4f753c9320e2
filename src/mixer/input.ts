/** One input channel, from memory to its block in the output window. */
import { roundUp } from '../core/integers.ts';
import type { Picture, Plane } from '../pixel/graph.ts';
import { routingMatrix, type Matrix } from '../pixel/matrix.ts';
import { fetchBytes, join, pick, scaleAcross, scaleDown, throughPalette, windowOf } from '../pixel/nodes.ts';
import { scalePlane, type Scaler } from '../pixel/scaling.ts';
import { buffered, lineBuffer, type StageContext } from '../pixel/stages/stage.ts';
import { readSurface } from '../pixel/surface.ts';
import type { PixelWork } from './pixel-work.ts';
import type { Channel, Source } from './plan.ts';
import { RowSources, throughGraph, type RowSource } from './row-sources.ts';

/** A transposed block is held in bands of this size. A 4K frame needs one, and the largest block nine. */
const BAND_BYTES = 32 * 2 ** 20;

/** `period` is the number of pixels after which each row starts again, because the job has overwritten the rest. */
export function openChannel(context: StageContext, channel: Channel, fill: number, period?: number): RowSource {
  const { source, matrix, scaler } = channel;
  const sources = new RowSources(context, channel.turned.width);
  const read = source ? turn(sources, decode(source, matrix), channel) : sources.solid(fill);
  const feed = adjust(sources, period ? repeat(sources, read, period) : read, channel);
  return scaler ? scale(context, feed, channel, scaler) : feed;
}

/** The channel's colour converter and its alpha. */
export function adjust<Pixels>(work: PixelWork<Pixels>, from: Pixels, channel: Channel): Pixels {
  const { source, matrix, alphaMode, globalAlpha } = channel;
  const converted = matrix && source?.surface.kind !== 'components' ? work.convertedWithAlpha(from, matrix) : from;
  if (alphaMode === 'global') return work.withAlpha(converted, globalAlpha);
  return alphaMode === 'product' ? work.faded(converted, globalAlpha) : converted;
}

/** YUV in components has no alpha to keep, so the channel's matrix takes the place of the one that merges it. */
export function decode({ surface, widening, palette }: Source, matrix: Matrix | undefined): Picture {
  const picture = readSurface(surface, widening);
  if (picture.op === 'merge') return { ...picture, matrix: matrix ?? routingMatrix(0, 1, 2) };
  if (!palette || surface.kind !== 'packed') return picture;
  const { storage, format, width, height } = surface;
  const step = format.bits / 8;
  return throughPalette(pick(fetchBytes(storage, width * step, height), 0, step, width), palette);
}

function turn(sources: RowSources, picture: Picture, { mirrorsX, mirrorsY, transposes }: Channel): RowSource {
  const { context, width } = sources;
  const upright = mirrorsY ? windowOf(picture, { top: picture.height - 1, lineStep: -1 }) : picture;
  if (transposes) {
    const columns = transpose(context, upright);
    return mirrorsX ? (y) => columns(picture.width - 1 - y) : columns;
  }
  const rows = buffered(context, upright);
  if (mirrorsX) return sources.computed((to, y) => context.kernels.reversePixels(to, rows(y), width));
  let [held, row] = [-1, 0];
  return (y) => (y === held ? row : (row = rows((held = y))));
}

/** Gives the columns of a picture as rows. */
function transpose(context: StageContext, picture: Picture): RowSource {
  const { heap, kernels } = context;
  // An odd number of cache lines, so that the rows do not all fall into the same sets.
  const stride = roundUp(4 * picture.height, 64) | 64;
  const bandRows = Math.min(picture.width, Math.floor(BAND_BYTES / stride));
  const band = heap.allocate(bandRows * stride);
  const lineAt = lineBuffer(context, picture, 4);
  let heldFrom = -1;

  return (column) => {
    const first = column - (column % bandRows);
    if (first !== heldFrom) {
      heldFrom = first;
      const count = Math.min(bandRows, picture.width - first);
      const from = (y: number): number => lineAt(y) + 4 * first;
      for (let y = 0; y < picture.height; y += 4) {
        kernels.transposePixels(band + 4 * y, stride, from(y), from(y + 1), from(y + 2), from(y + 3), count);
      }
    }
    return band + (column - first) * stride;
  };
}

function repeat(sources: RowSources, from: RowSource, period: number): RowSource {
  const { heap } = sources.context;
  const bytes = 4 * sources.width;
  return sources.computed((to, y) => {
    heap.copy(to, from(y), 4 * period);
    for (let done = 4 * period; done < bytes; done *= 2) heap.copy(to + done, to, Math.min(done, bytes - done));
  });
}

/** The display engine's filters work on planes, so the four lanes go through them side by side. */
function scale(context: StageContext, from: RowSource, { turned, width }: Channel, scaler: Scaler): RowSource {
  const planes = throughGraph(context, from, turned, (source) => {
    const lanes = [0, 1, 2, 3].map((lane) => pick(source, lane, 4));
    const sideBySide = (pass: (lane: Plane) => Plane): Plane => join(lanes.map(pass), 'sideBySide');
    if (scaler.carry) return sideBySide((lane) => scalePlane(lane, scaler));
    return scaleDown(
      sideBySide((lane) => scaleAcross(lane, scaler.across)),
      scaler.down,
    );
  });
  return new RowSources(context, width).computed((to, y) => context.kernels.zipPlanes(to, planes(y), width));
}
