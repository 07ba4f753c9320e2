/**
 * What a block's plan becomes: a graph of pixel operations. It is plain data, so it can be printed, cut at any node
 * to see that stage, and handed to any back end. A node may feed several others.
 */
import type { Blending } from './blending.ts';
import type { PackedFormat } from './formats.ts';
import type { DiagonalThresholds, MotionThresholds } from './kernels/deinterlace.ts';
import type { Dcti, Peaking } from './kernels/enhance.ts';
import type { Matrix } from './matrix.ts';
import type { Carry, ScaleAxis } from './polyphase.ts';
import type { Storage } from './storage.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** One byte a pixel. */
export type Plane = Size & { readonly depth: 1 } & (PlaneOp | WindowOp<Plane> | JoinOp<Plane>);
/** One 0xAARRGGBB word a pixel. YCbCr travels on the same three lanes. */
export type Picture = Size & { readonly depth: 4 } & (PictureOp | WindowOp<Picture> | JoinOp<Picture>);
export type PixelNode = Plane | Picture;

type PlaneOp =
  | { readonly op: 'fetch'; readonly storage: Storage }
  /** Pixels of 1, 2 or 4 bits, one to a byte. With `reversed`, the first is in the high bits. */
  | { readonly op: 'fetchBits'; readonly storage: Storage; readonly bits: number; readonly reversed: boolean }
  /** Every `step`th byte of the source's rows, whatever its depth. */
  | { readonly op: 'pick'; readonly source: PixelNode; readonly offset: number; readonly step: number }
  /** With `carry`, the source is the pass in the other direction, whose sums are taken in place of its bytes. */
  | { readonly op: 'scaleAcross'; readonly source: Plane; readonly axis: ScaleAxis; readonly carry?: Carry }
  | { readonly op: 'scaleDown'; readonly source: Plane; readonly axis: ScaleAxis; readonly carry?: Carry }
  /** On the lines that the field lacks, 255 where the other field's pixel will not do. */
  | ({ readonly op: 'motion'; readonly source: Plane } & MotionSearch)
  | ({ readonly op: 'deinterlace'; readonly source: Plane } & Deinterlacing)
  | { readonly op: 'peak'; readonly source: Plane; readonly peaking: Peaking }
  | { readonly op: 'levels'; readonly source: Plane; readonly table: Uint8Array }
  /** Steepens the edges of U (component 0) or V (1); the sources are both. */
  | { readonly op: 'steepen'; readonly sources: readonly Plane[]; readonly component: number; readonly dcti: Dcti };

type PictureOp =
  | { readonly op: 'unpack'; readonly source: PixelNode; readonly format: PackedFormat; readonly widening: Widening }
  | { readonly op: 'palette'; readonly source: Plane; readonly colours: Uint32Array }
  | { readonly op: 'merge'; readonly sources: readonly Plane[]; readonly matrix: Matrix }
  | { readonly op: 'matrix'; readonly source: Picture; readonly matrix: Matrix }
  /** Each channel indexes the 256 words and takes its own byte. */
  | { readonly op: 'lookUp'; readonly source: Picture; readonly table: Uint32Array }
  | { readonly op: 'compose'; readonly background: number; readonly layers: readonly Layer[] }
  /** Vertical (1, 2, 1) / 4, to the nearest code unless it `truncates`. */
  | { readonly op: 'deflicker'; readonly source: Picture; readonly truncates?: boolean }
  | ({ readonly op: 'keystone'; readonly source: Picture } & Keystone)
  | ({ readonly op: 'dither'; readonly source: Picture } & Dither);

/** Row y is the source's row floor(top + y * lineStep), from column `left`. Past an edge, that edge repeats. */
interface WindowOp<Source> {
  readonly op: 'window';
  readonly source: Source;
  readonly left: number;
  readonly top: number;
  readonly lineStep: number;
}

/** Sources of one size, taking turns by line, or set next to each other. Two planes may also take turns by column. */
interface JoinOp<Source> {
  readonly op: 'join';
  readonly sources: readonly Source[];
  readonly by: Joint;
}

export type Joint = 'lines' | 'columns' | 'stacked' | 'sideBySide';

/** How a channel of fewer than 8 bits gets its low bits. */
export type Widening = 'replicate' | 'zeros';

/** Layers are listed from the bottom up. At each pixel, only the topmost layer of each `pipe` takes part. */
export interface Layer {
  readonly source: Picture;
  readonly x: number;
  readonly y: number;
  readonly pipe: number;
  /** 0 to 255 in place of the pixels' own alpha. */
  readonly alpha: number | 'pixel';
  /** How it is blended onto what lies below. Without it, as `blendPixels` does. */
  readonly blending?: Blending;
  /** Where pipes 0 and 1 both have a pixel, this layer shows only if the other one's matches. */
  readonly key?: ColourKey;
}

/** `tested` and `outside` hold 0xff for each channel that must lie between the bounds, or beyond them. */
export interface ColourKey {
  readonly low: number;
  readonly high: number;
  readonly tested: number;
  readonly outside: number;
}

export interface Dither {
  /** 0xff for each channel that is cut to 5 bits and not 6. */
  readonly fiveBit: number;
  /** Eight 16-bit patterns, one for each eighth of a step. Pixel (x, y) uses bit x + 5y + phase, modulo 16. */
  readonly patterns: readonly number[];
  readonly phase: number;
  /** Without dithering, the low bits are just dropped. */
  readonly dithered: boolean;
}

/** Line y is squeezed to `firstWidth + y * slope / 4096` pixels and centred on the background. */
export interface Keystone {
  readonly firstWidth: number;
  readonly slope: number;
  readonly background: number;
  /** Eight phases, each four signed weights from the low byte up. */
  readonly coefficients: Uint32Array;
}

export interface MotionSearch {
  /** The parity of the lines that are kept. */
  readonly field: number;
  /** The frame before. Without it, combing is the only sign of motion. */
  readonly previous?: Plane;
  /** Non-zero where a decoder saw motion. Without it, any pixel may have moved. */
  readonly flags?: Plane;
  readonly thresholds: MotionThresholds;
}

export interface Deinterlacing {
  readonly field: number;
  /** A `motion` node as wide as the source. Without it, every missing pixel is interpolated. */
  readonly motion?: Plane;
  readonly diagonal?: DiagonalThresholds;
}

export type NodeOf<Op extends PixelNode['op']> = PixelNode & { readonly op: Op };
