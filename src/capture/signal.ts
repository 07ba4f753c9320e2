/** What passes between a camera and a capture block. */
import type { Size } from '../pixel/graph.ts';

export const YUV_ORDERS = ['YUYV', 'YVYU', 'UYVY', 'VYUY'] as const;

export const MOSAICS = ['RGGB', 'GRBG', 'BGGR', 'GBRG'] as const;
const LEVELS = ['high', 'low'] as const;

/** The ways in which one signal can differ from another. */
export const SIGNAL_CHOICES = {
  /** What the data pins carry. `YUV444` and `RGB` take 24 of them. */
  format: [...YUV_ORDERS, 'YUV444', 'RGB', ...MOSAICS],
  /** The width of the bus for YUV 4:2:2. */
  bits: [8, 16],
  /** HREF, VREF and FIELD pins, or BT.656 timing codes. */
  sync: ['separate', 'embedded'],
  /** Streams that share the bus, with embedded sync. */
  channels: [1, 2, 4],
  /** The levels while data is valid. */
  href: LEVELS,
  vref: LEVELS,
  /** The edge of the clock at which the data is steady. */
  edge: ['rising', 'falling'],
  /** The level of FIELD, or of F, in field 2. */
  field: LEVELS,
  scan: ['progressive', 'top-first', 'bottom-first'],
} as const;

export type SignalFormat = { readonly [Name in keyof typeof SIGNAL_CHOICES]: (typeof SIGNAL_CHOICES)[Name][number] };

export type TvStandard = 'NTSC' | 'PAL';

export function isMosaic(format: string): boolean {
  return MOSAICS.some((mosaic) => mosaic === format);
}

/** The mosaic that has the same code in INPUT_SEQ. */
export function asMosaic(format: SignalFormat['format']): SignalFormat['format'] {
  return MOSAICS[YUV_ORDERS.findIndex((order) => order === format)] ?? format;
}

/** Bytes on the bus in each clock. */
export function lanesOf({ format, bits }: SignalFormat): number {
  return format === 'YUV444' || format === 'RGB' ? 3 : isMosaic(format) ? 1 : bits / 8;
}

/** The components that repeat along line `y`, from the lowest lane of the first clock. */
export function patternOf({ format, bits }: SignalFormat, y = 0): string {
  if (isMosaic(format)) return y & 1 ? format.slice(2) : format.slice(0, 2);
  if (format === 'YUV444' || format === 'RGB') return format === 'RGB' ? 'GBR' : 'YUV';
  return bits === 8 ? format : format.indexOf('U') < format.indexOf('V') ? 'YUYV' : 'YVYU';
}

export function bytesPerPixel(signal: SignalFormat): number {
  return isMosaic(signal.format) ? 1 : lanesOf(signal) === 3 ? 3 : 2;
}

/** The part of each field that a channel takes, in clocks and lines. */
export interface Window extends Size {
  readonly left: number;
  readonly top: number;
}

/** What a block's registers are set up to receive. */
export interface Expectation {
  readonly signal: SignalFormat;
  /** One for each channel. */
  readonly windows: readonly Window[];
  /** The block takes the bytes as they come, so the registers do not say what they mean. */
  readonly isRaw?: boolean;
  readonly standard?: TvStandard;
}

/** Clocks for which the sync pins hold their levels. */
export interface Span {
  readonly clocks: number;
  readonly href: boolean;
  readonly vref: boolean;
  readonly field: boolean;
}

/** All that is on the pins for the length of one frame, blanking included. It lasts until its fields have ended. */
export interface PinFrame {
  /** `lanes` bytes for each clock. */
  readonly data: Uint8Array;
  readonly lanes: number;
  readonly clockHz: number;
  /** The edge at which the data is steady; both, if it is missing. */
  readonly edge?: SignalFormat['edge'];
  /** Missing if the sync pins are idle. */
  readonly spans?: readonly Span[];
  /** Nothing follows, so a field that is still open ends with it. */
  readonly isLast?: boolean;
  /** What the camera means to send. It serves findings and labels, and never decides what reaches memory. */
  readonly signal?: SignalFormat;
}

export interface IdleSync {
  readonly fps: number;
  readonly interlaced: boolean;
}

/** Something that drives a capture block's pins. */
export interface CameraSource {
  /** What the TV decoder detects; by default, the standard that it is set to. */
  readonly standard?: TvStandard;
  /** Every so many frames, memory cannot keep up with the source. */
  readonly overflowEvery?: number;
  /** The pace of its vertical sync before the first frame is taken from it; nothing if the block could not see one. */
  idleSync?(expected: Expectation): IdleSync | undefined;
  /** The next frame, or nothing once the source has ended. */
  next(expected: Expectation): PinFrame | undefined;
}

/** What a receiver makes of the pins, at a clock counted from the start of their frame. */
export type PinEvent = { readonly clock: number; readonly channel: number } & (
  | { readonly kind: 'field-start'; readonly field: number }
  | { readonly kind: 'field-end'; readonly lines: readonly Uint8Array[] }
  | { readonly kind: 'bad-code'; readonly code: number }
);

export interface Receiver {
  /** `data` is the frame's, as the block's own lanes see it. */
  receive(data: Uint8Array, frame: PinFrame): PinEvent[];
}
