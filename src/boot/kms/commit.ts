/** What the suite asks of a driver, in DRM's terms alone. */
import type { Size } from '../../pixel/graph.ts';
import type { Connector, Layout, KmsMode, Plane } from './device.ts';

export interface Rectangle extends Size {
  readonly x: number;
  readonly y: number;
}

export type Encoding = 'ITU-R BT.601 YCbCr' | 'ITU-R BT.709 YCbCr' | 'ITU-R BT.2020 YCbCr';
export type ColourRange = 'YCbCr limited range' | 'YCbCr full range';
export type BlendMode = 'Pre-multiplied' | 'Coverage' | 'None';

export const OPAQUE = 0xffff;

/** A frame buffer and the picture in it. */
export interface Content extends Layout, Size {
  /** Pictures with different seeds differ everywhere. */
  readonly seed: number;
  /** Adds lines one pixel wide, which show any shift, and on which no two scalers agree. */
  readonly isSharp: boolean;
  /** Whether the part that fades out keeps its colour. A black one looks the same, premultiplied or not. */
  readonly isTinted?: boolean;
  /** Unused bytes after each row and before each plane. */
  readonly padding?: number;
}

/** An option that is left out has DRM's default, and is not set unless the plane has the property. */
export interface Layer {
  readonly plane: Plane;
  readonly content: Content;
  readonly source: Rectangle;
  readonly target: Rectangle;
  readonly alpha?: number;
  readonly blend?: BlendMode;
  readonly encoding?: Encoding;
  readonly range?: ColourRange;
  /** Never asked for: a known fault predicts that the layer's area may show anything. */
  readonly isGarbled?: boolean;
}

export const DEFAULTS = {
  alpha: OPAQUE,
  blend: 'Pre-multiplied',
  encoding: 'ITU-R BT.601 YCbCr',
  range: 'YCbCr limited range',
} as const satisfies Partial<Layer>;

/** The names of the plane properties behind those options. */
export const PROPERTY_OF = {
  alpha: 'alpha',
  blend: 'pixel blend mode',
  encoding: 'COLOR_ENCODING',
  range: 'COLOR_RANGE',
} as const;

export interface Screen {
  /** The CRTC's index. */
  readonly pipe: number;
  readonly connector: Connector;
  readonly mode: KmsMode;
  /** From the bottom up. */
  readonly layers: readonly Layer[];
}

/** The whole state of the device: what it does not mention is off. */
export interface Commit {
  readonly name: string;
  readonly screens: readonly Screen[];
  /** Commits without blocking, and waits for the event. */
  readonly isFlip?: boolean;
  /** Stops the driver for a field after each of its requests for a load. */
  readonly isPreempted?: boolean;
}

/** Commits that follow one another, after one that is not judged. */
export interface Case {
  readonly name: string;
  readonly start: Commit;
  readonly commits: readonly Commit[];
}

export function isScaled({ source, target }: Layer): boolean {
  return source.width !== target.width || source.height !== target.height;
}
