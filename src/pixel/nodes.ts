/** Makes graph nodes, working out their sizes and leaving out those that would change nothing. */
import type { PackedFormat } from './formats.ts';
import type { Deinterlacing, Dither, Joint, Keystone, Layer, MotionSearch } from './graph.ts';
import type { Picture, PixelNode, Plane, Size, Widening } from './graph.ts';
import type { Dcti, Peaking } from './kernels/enhance.ts';
import type { Matrix } from './matrix.ts';
import { isIdentity, type ScaleAxis } from './polyphase.ts';
import type { Storage } from './storage.ts';

export const BLACK = 0xff000000;

export function sizeOf({ width, height }: Size): Size {
  return { width, height };
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

export function fetchBytes(storage: Storage, width: number, height: number): Plane {
  return { op: 'fetch', depth: 1, width, height, storage };
}

export function pick(source: PixelNode, offset: number, step: number, width = source.width): Plane {
  if (source.depth === 1 && offset === 0 && step === 1 && width === source.width) return source;
  return { op: 'pick', depth: 1, width, height: source.height, source, offset, step };
}

export function lane(source: Picture, name: 'red' | 'green' | 'blue' | 'alpha'): Plane {
  return pick(source, ['blue', 'green', 'red', 'alpha'].indexOf(name), 4);
}

export function scaleAcross(source: Plane, axis: ScaleAxis): Plane {
  if (isIdentity(axis, source.width)) return source;
  return { op: 'scaleAcross', depth: 1, width: axis.outputs, height: source.height, source, axis };
}

export function scaleDown(source: Plane, axis: ScaleAxis): Plane {
  if (isIdentity(axis, source.height)) return source;
  return { op: 'scaleDown', depth: 1, width: source.width, height: axis.outputs, source, axis };
}

export function findMotion(source: Plane, search: MotionSearch): Plane {
  return { op: 'motion', depth: 1, ...sizeOf(source), source, ...search };
}

export function deinterlace(source: Plane, settings: Deinterlacing): Plane {
  return { op: 'deinterlace', depth: 1, ...sizeOf(source), source, ...settings };
}

export function peak(source: Plane, peaking: Peaking): Plane {
  return { op: 'peak', depth: 1, ...sizeOf(source), source, peaking };
}

export function mapLevels(source: Plane, table: Uint8Array): Plane {
  return { op: 'levels', depth: 1, ...sizeOf(source), source, table };
}

export function steepen(chroma: readonly Plane[], dcti: Dcti): Plane[] {
  return chroma.map((plane, component) => ({
    op: 'steepen',
    depth: 1,
    ...sizeOf(plane),
    sources: chroma,
    component,
    dcti,
  }));
}

/** Reads the source's bytes as pixels of a format. */
export function unpack(source: PixelNode, format: PackedFormat, widening: Widening = 'replicate'): Picture {
  const width = (source.width * source.depth * 8) / format.bits;
  return { op: 'unpack', depth: 4, width, height: source.height, source, format, widening };
}

export function throughPalette(source: Plane, colours: Uint32Array): Picture {
  return { op: 'palette', depth: 4, ...sizeOf(source), source, colours };
}

/** The first plane gives the size; the others are cut or extended to it. */
export function merge(planes: readonly Plane[], matrix: Matrix): Picture {
  const size = sizeOf(planes[0]);
  return { op: 'merge', depth: 4, ...size, sources: planes.map((plane) => windowOf(plane, size)), matrix };
}

export function transform(source: Picture, matrix: Matrix): Picture {
  return { op: 'matrix', depth: 4, ...sizeOf(source), source, matrix };
}

export function lookUp(source: Picture, table: Uint32Array): Picture {
  return { op: 'lookUp', depth: 4, ...sizeOf(source), source, table };
}

/** A table for `lookUp`, from a function of a channel's value and of its position in the word (0 is blue). */
export function channelTable(map: (value: number, channel: number) => number): Uint32Array {
  return new Uint32Array(Uint8Array.from({ length: 1024 }, (_, at) => map(at >> 2, at & 3)).buffer);
}

export function compose(size: Size, background: number, layers: readonly Layer[]): Picture {
  return { op: 'compose', depth: 4, ...sizeOf(size), background: (background | BLACK) >>> 0, layers };
}

export function solid(size: Size, colour: number): Picture {
  return compose(size, colour, []);
}

export function opaqueLayer(source: Picture, x = 0, y = 0): Layer {
  return { source, x, y, pipe: 0, alpha: 255 };
}

/** Cuts a picture to a size, or pads it with black on the right and below. */
export function fit(source: Picture, size: Size): Picture {
  return sameSize(source, size) ? source : compose(size, BLACK, [opaqueLayer(source)]);
}

export function deflicker(source: Picture, truncates = false): Picture {
  return { op: 'deflicker', depth: 4, ...sizeOf(source), source, truncates };
}

export function keystone(source: Picture, settings: Keystone): Picture {
  return { op: 'keystone', depth: 4, ...sizeOf(source), source, ...settings };
}

export function dither(source: Picture, settings: Dither): Picture {
  return { op: 'dither', depth: 4, ...sizeOf(source), source, ...settings };
}

export interface Window extends Partial<Size> {
  readonly left?: number;
  readonly top?: number;
  readonly lineStep?: number;
}

export function windowOf<Node extends PixelNode>(source: Node, window: Window): Node {
  const { left = 0, top = 0, lineStep = 1, width = source.width, height = source.height } = window;
  if (left === 0 && top === 0 && lineStep === 1 && sameSize(source, { width, height })) return source;
  return { op: 'window', depth: source.depth, width, height, source, left, top, lineStep } as Node;
}

/** The even (0) or odd (1) lines. */
export function fieldOf<Node extends PixelNode>(source: Node, parity: number): Node {
  return windowOf(source, { top: parity, lineStep: 2, height: Math.ceil(source.height / 2) });
}

export function join<Node extends PixelNode>(sources: readonly Node[], by: Joint): Node {
  const [{ depth, width, height }] = sources;
  const [across, down] = by === 'columns' || by === 'sideBySide' ? [sources.length, 1] : [1, sources.length];
  return { op: 'join', depth, width: width * across, height: height * down, sources, by } as PixelNode as Node;
}

/** The nodes that feed one. */
export function inputsOf(node: PixelNode): readonly PixelNode[] {
  if ('layers' in node) return node.layers.map(({ source }) => source);
  if (node.op === 'motion') return [node.source, node.previous, node.flags].filter((input) => input !== undefined);
  if (node.op === 'deinterlace' && node.motion) return [node.source, node.motion];
  return 'sources' in node ? node.sources : 'source' in node ? [node.source] : [];
}
