/** A buffer as a block understands it. The same description serves to fetch it, to paint into it and to explain it. */
import type { Range } from '../core/ranges.ts';
import type { ComponentFormat, PackedFormat, PixelFormat } from './formats.ts';
import type { Picture, Plane, Size, Widening } from './graph.ts';
import { routingMatrix, ycbcrToRgb } from './matrix.ts';
import { fetchBytes, merge, pick, scaleAcross, scaleDown, throughPalette, unpack } from './nodes.ts';
import { enlargingAxis } from './polyphase.ts';
import { extentOf, linearStorage, type Storage } from './storage.ts';

interface Named extends Size {
  /** Who reads it: `DEBE0 layer 1`. */
  readonly owner: string;
  readonly formatName: string;
}

export interface PackedSurface extends Named {
  readonly kind: 'packed';
  readonly format: PackedFormat;
  readonly storage: Storage;
}

export interface IndexedSurface extends Named {
  readonly kind: 'indexed';
  readonly bits: number;
  /** The first pixel is in a byte's high bits. */
  readonly reversed: boolean;
  /** 256 entries. */
  readonly colours: Uint32Array;
  readonly storage: Storage;
}

/** One component: every `step`th byte of a plane's rows. */
export interface Component extends Size {
  readonly storage: Storage;
  readonly offset: number;
  readonly step: number;
}

export interface ComponentSurface extends Named {
  readonly kind: 'components';
  /** Y, U and V; or G, R and B, which is the hardware's order. */
  readonly components: readonly Component[];
  readonly isRgb: boolean;
}

export type Surface = PackedSurface | IndexedSurface | ComponentSurface;

/** Rows of bytes that a surface occupies. */
export interface SurfacePlane {
  readonly storage: Storage;
  readonly rowBytes: number;
  readonly rows: number;
}

export function packedSurface(owner: string, format: PackedFormat, size: Size, storage: Storage): PackedSurface {
  return { kind: 'packed', owner, formatName: format.name, width: size.width, height: size.height, format, storage };
}

export function chromaSize({ subsampling }: ComponentFormat, { width, height }: Size): Size {
  return { width: Math.ceil(width / subsampling[0]), height: Math.ceil(height / subsampling[1]) };
}

/** `storages` has one entry for each of the format's planes. */
export function componentSurface(
  owner: string,
  format: ComponentFormat,
  size: Size,
  storages: readonly Storage[],
  chroma = chromaSize(format, size),
): ComponentSurface {
  const isRgb = format.planes.join('').includes('G');
  const components = [...(isRgb ? 'GRB' : 'YUV')].map((letter, index) => {
    const plane = format.planes.findIndex((bytes) => bytes.includes(letter));
    const bytes = format.planes[plane];
    const { width, height } = index === 0 ? size : chroma;
    const step = bytes.length / (bytes.split(letter).length - 1);
    return { storage: storages[plane], offset: bytes.indexOf(letter), step, width, height };
  });
  const { width, height } = size;
  return { kind: 'components', owner, formatName: format.name, width, height, components, isRgb };
}

/** A buffer whose lines and planes follow each other with no padding. */
export function contiguousSurface(owner: string, format: PixelFormat, size: Size, address: number): Surface {
  if ('bits' in format) {
    return packedSurface(owner, format, size, linearStorage(address, (size.width * format.bits) / 8));
  }
  const chroma = chromaSize(format, size);
  const storages = format.planes.map((bytes) => {
    const stride = bytes.length * (bytes === 'Y' ? size.width : chroma.width);
    const storage = linearStorage(address, stride);
    address += stride * (bytes.includes('Y') ? size.height : chroma.height);
    return storage;
  });
  return componentSurface(owner, format, size, storages);
}

export function planesOf(surface: Surface): SurfacePlane[] {
  if (surface.kind !== 'components') {
    const bits = surface.kind === 'packed' ? surface.format.bits : surface.bits;
    return [{ storage: surface.storage, rowBytes: Math.ceil((surface.width * bits) / 8), rows: surface.height }];
  }
  return [...new Set(surface.components.map(({ storage }) => storage))].map((storage) => {
    const held = surface.components.filter((component) => component.storage === storage);
    const rowBytes = Math.max(...held.map(({ width, step }) => width * step));
    return { storage, rowBytes, rows: Math.max(...held.map(({ height }) => height)) };
  });
}

/** Whether a byte holds several pixels. A row may then start inside a byte, and reach one beyond its `rowBytes`. */
export function sharesBytes(surface: Surface): boolean {
  return surface.kind === 'indexed' && surface.bits < 8;
}

/** The range of DRAM that each plane spans, before wrapping. On-chip memory has none. */
export function extentsOf(surface: Surface): Range[] {
  return planesOf(surface)
    .filter(({ storage }) => !storage.sram)
    .map(({ storage, rowBytes, rows }) => extentOf(storage, rowBytes, rows));
}

export function readComponent({ storage, offset, step, width, height }: Component): Plane {
  return pick(fetchBytes(storage, width * step, height), offset, step, width);
}

export function readIndices({ storage, bits, reversed, width, height }: IndexedSurface): Plane {
  if (bits === 8) return fetchBytes(storage, width, height);
  return { op: 'fetchBits', depth: 1, width, height, storage, bits, reversed };
}

/** The picture that a surface holds. YUV is taken as limited-range BT.601, with its chroma repeated. */
export function readSurface(surface: Surface, widening: Widening = 'replicate'): Picture {
  const { width, height } = surface;
  if (surface.kind === 'indexed') return throughPalette(readIndices(surface), surface.colours);
  if (surface.kind === 'packed') {
    return unpack(fetchBytes(surface.storage, (width * surface.format.bits) / 8, height), surface.format, widening);
  }
  const enlarging = (to: number, from: number): ReturnType<typeof enlargingAxis> =>
    enlargingAxis(to, 2 ** Math.ceil(Math.log2(to / from)), 'repeat');
  const planes = surface.components.map((each) =>
    scaleDown(scaleAcross(readComponent(each), enlarging(width, each.width)), enlarging(height, each.height)),
  );
  return merge(planes, surface.isRgb ? routingMatrix(1, 0, 2) : ycbcrToRgb());
}
