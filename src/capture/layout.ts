/** How the bytes of a field are dealt out to the three FIFOs, and where each FIFO's rows lie in memory. */
import { componentFormat, type Sampling } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { linearStorage, type Storage } from '../pixel/storage.ts';
import { componentSurface, type Surface, type SurfacePlane } from '../pixel/surface.ts';
import { bytesPerPixel, lanesOf, patternOf, type SignalFormat, type Window } from './signal.ts';

export interface Output {
  readonly kind: 'raw' | 'bayer' | 'interleaved' | 'planar' | 'combined';
  readonly sampling: Sampling;
  /** Fields to a buffer. */
  readonly fields: 1 | 2;
  /** The side of a tile, in bytes. */
  readonly tile?: number;
}

export interface Masks {
  readonly bytes: number;
  readonly lines: number;
}

export const KEEP_ALL: Masks = { bytes: 0xffff, lines: 0xf };

export function isMasked({ bytes, lines }: Masks): boolean {
  return bytes !== KEEP_ALL.bytes || lines !== KEEP_ALL.lines;
}

/** All that a frame takes from the registers as it starts. */
export interface CapturePlan {
  readonly owner: string;
  readonly signal: SignalFormat;
  readonly window: Window;
  readonly masks: Masks;
  readonly output: Output;
  readonly strideBytes: number;
  /** By FIFO, as they were written. */
  readonly addresses: readonly number[];
}

/** From each of some lines, some bytes go to a row of one FIFO. */
export interface Route {
  readonly fifo: number;
  /** One byte or a pair from every `step`. */
  readonly offsets: readonly number[];
  readonly step: number;
  readonly lines: Progression;
  readonly rows: Progression;
}

interface Progression {
  readonly first: number;
  readonly step: number;
}

const EVERY: Progression = { first: 0, step: 1 };
const everyOther = (first: number): Progression => ({ first, step: 2 });

/** Red, green and blue go to FIFO 0, 1 and 2 (page 355); green is on every line. */
export function mosaicRoutes(mosaic: string): Route[] {
  return [...mosaic].map((colour, site) => {
    const lines = everyOther(site >> 1);
    return { fifo: 'RGB'.indexOf(colour), offsets: [site & 1], step: 2, lines, rows: colour === 'G' ? lines : EVERY };
  });
}

export function lumaRoute(signal: SignalFormat, rows = EVERY): Route {
  return { fifo: 0, offsets: [patternOf(signal).indexOf('Y')], step: bytesPerPixel(signal), lines: EVERY, rows };
}

export function routesOf({ signal, output }: CapturePlan, field: number): Route[] {
  const { kind, sampling, fields } = output;
  if (kind === 'bayer') return mosaicRoutes(signal.format);
  if (kind === 'raw' || kind === 'interleaved') {
    return [{ fifo: kind === 'raw' ? 0 : field, offsets: [0], step: 1, lines: EVERY, rows: EVERY }];
  }
  const rows = fields === 2 ? everyOther(field) : EVERY;
  const step = bytesPerPixel(signal) * (sampling === 444 ? 1 : 2);
  const lines = sampling === 420 ? everyOther(0) : EVERY;
  const chroma = (kind === 'planar' ? ['U', 'V'] : ['UV']).map((letters, index) => {
    const offsets = [...letters].map((letter) => patternOf(signal).indexOf(letter));
    return { fifo: 1 + index, offsets, step, lines, rows };
  });
  return [lumaRoute(signal, rows), ...chroma];
}

/** How many bytes or pairs a route finds in a line. */
export function groupsIn({ offsets, step }: Route, lineBytes: number): number {
  return Math.max(0, Math.ceil((lineBytes - Math.max(...offsets)) / step));
}

function kept(count: number, mask: number, bits: number): number {
  let total = 0;
  for (let bit = 0; bit < bits; bit++) if ((mask >> bit) & 1) total += Math.ceil((count - bit) / bits);
  return total;
}

/** The bytes and lines of a full field that pass the window and the masks. */
export function keptSize({ signal, window, masks }: CapturePlan): Size {
  return { width: kept(window.width * lanesOf(signal), masks.bytes, 16), height: kept(window.height, masks.lines, 4) };
}

export function storageOf({ output, strideBytes, addresses }: CapturePlan, fifo: number): Storage {
  const { kind, sampling, tile } = output;
  const address = addresses[fifo] - (addresses[fifo] & 3);
  const isHalf = kind === 'bayer' || (kind === 'planar' && sampling !== 444 && fifo > 0);
  if (!tile) return linearStorage(address, isHalf ? strideBytes >>> 1 : strideBytes);
  const tiles = { width: tile, height: tile, x: 0, y: 0 };
  return { ...linearStorage(address, strideBytes * tile - (tile - 1) * tile), tiles };
}

/** What each FIFO that is in use writes in a full frame. */
export function planesOfPlan(plan: CapturePlan): SurfacePlane[] {
  const { width, height } = keptSize(plan);
  const planes: SurfacePlane[] = [];
  for (const route of [...routesOf(plan, 0), ...(plan.output.fields === 2 ? routesOf(plan, 1) : [])]) {
    const { fifo, offsets, lines, rows } = route;
    const count = Math.ceil((height - lines.first) / lines.step);
    planes[fifo] = {
      storage: storageOf(plan, fifo),
      rowBytes: Math.max(planes[fifo]?.rowBytes ?? 0, offsets.length * groupsIn(route, width)),
      rows: Math.max(planes[fifo]?.rows ?? 0, count > 0 ? rows.first + (count - 1) * rows.step + 1 : 0),
    };
  }
  return planes;
}

const GREYS = Uint32Array.from({ length: 256 }, (_, level) => 0xff000000 | (level * 0x010101));

/** The pictures in a buffer. Raw bytes show as grey, unless `carried` names the packed YUV that they hold. */
export function surfacesOf(plan: CapturePlan, carried?: string): Surface[] {
  const { owner, signal, output } = plan;
  const planes = planesOfPlan(plan);
  if (planes.some(({ rowBytes, rows }) => rowBytes * rows === 0)) return [];
  const packed = (order: string, { storage, rowBytes, rows }: SurfacePlane): Surface =>
    componentSurface(owner, componentFormat(order, 422), { width: Math.ceil(rowBytes / 2), height: rows }, [storage]);
  const [{ storage, rowBytes: width, rows: height }] = planes;

  if (output.kind === 'interleaved') return planes.map((plane) => packed(patternOf(signal), plane));
  if (output.kind === 'raw' && carried) return [packed(carried, planes[0])];
  if (output.kind === 'raw') {
    const grey = { bits: 8, reversed: false, colours: GREYS };
    return [{ kind: 'indexed', owner, formatName: 'raw bytes', width, height, storage, ...grey }];
  }
  if (output.kind === 'bayer') {
    const components = [planes[1], planes[0], planes[2]].map(({ storage, rowBytes, rows }) => {
      return { storage, offset: 0, step: 1, width: rowBytes, height: rows };
    });
    return [{ kind: 'components', owner, formatName: 'Bayer planes', ...keptSize(plan), components, isRgb: true }];
  }
  const linear = componentFormat(output.kind === 'planar' ? 'Y U V' : 'Y UV', output.sampling);
  const format = output.tile ? { ...linear, name: `${linear.name} in ${output.tile}x${output.tile} tiles` } : linear;
  const storages = planes.map((plane) => plane.storage);
  return [componentSurface(owner, format, { width, height }, storages)];
}
