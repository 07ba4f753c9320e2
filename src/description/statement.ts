/** What someone asked the hardware for, in whatever form they said it. */
import type { SourceLocation } from '../core/errors.ts';
import type { Fault } from '../core/faults.ts';
import type { DisplayMode } from '../core/mode.ts';
import type { NamedTimings } from '../core/standard-modes.ts';
import type { Size } from '../pixel/graph.ts';

export const OUTPUT_KINDS = ['lcd', 'lvds', 'hdmi', 'dvi', 'vga', 'composite', 'svideo', 'ypbpr'] as const;
export type OutputKind = (typeof OUTPUT_KINDS)[number];

export const isPanelOutput = (kind?: OutputKind): boolean => kind === 'lcd' || kind === 'lvds';
export const isHdmiOutput = (kind?: OutputKind): boolean => kind === 'hdmi' || kind === 'dvi';
export const isTvOutput = (kind?: OutputKind): boolean => kind === 'composite' || kind === 'svideo' || kind === 'ypbpr';

export type ColourSystem = 'pal' | 'pal-nc' | 'ntsc' | 'pal-m';
export type PanelBus = 'parallel' | 'serial RGB' | 'CCIR656' | 'i80' | 'TTL';

/** What a statement says about a panel; each part is optional. */
export interface AskedPanel {
  /** The bits of a pixel that the panel takes. Below 24, the TCON dithers. */
  readonly depth?: 16 | 18 | 24;
  readonly deLow?: boolean;
  /** Data changes on the falling edge of the clock, for a panel that samples on the rising one. */
  readonly drivesOnFallingEdge?: boolean;
  /** The delay of the clock pin, in thirds of a period. */
  readonly clockPhase?: number;
  /** Masks of pins. */
  readonly invertedData?: number;
  readonly floatingPins?: number;
  readonly swapsRedBlue?: boolean;
  readonly bus?: PanelBus;
  /** The further settings of a serial, i80 or TTL bus, by the names of the TCON's fields. */
  readonly busFields?: Readonly<Record<string, number>>;
  /** 256 entries of 0xRRGGBB. */
  readonly gamma?: readonly number[];
  readonly dualLink?: boolean;
  readonly jeida?: boolean;
  readonly lvds18Bit?: boolean;
  readonly crossedPairs?: boolean;
}

export interface AskedPins {
  readonly source: SourceLocation;
  /** By the pin's name, such as `PD24`. */
  readonly functions: ReadonlyMap<string, { readonly name: string; readonly source: SourceLocation }>;
  /** Whether nothing else on the board sets a pin of this output up. */
  readonly isComplete: boolean;
}

/** The parts of a timing that have to fit a register. */
export type Quantity = 'clock' | 'width' | 'height' | `${'h' | 'v'}${'sync' | 'back' | 'total'}`;

/** A setting as its file spells it. */
export interface Key {
  readonly name: string;
  readonly source: SourceLocation;
}

export interface AskedMode {
  readonly source: SourceLocation;
  readonly timing: DisplayMode;
  /** Present if only a size and a rate were given, so that `timing` is one choice among several. */
  readonly byName?: NamedTimings;
  /** The monitor chooses the mode, and `timing` only stands in for its choice. */
  readonly isAnyMode?: boolean;
  /** U-Boot gives channel 0 the opposite of the sync polarities that its string names. */
  readonly isUBoot?: boolean;
  readonly output?: OutputKind;
  /** Other outputs that would also do. */
  readonly alsoOn?: readonly OutputKind[];
  /** The output to set up if none is named. By default it is a parallel panel. */
  readonly usualOutput?: OutputKind;
  /** Another mode that the monitor takes, to suggest if this one is too fast. */
  readonly slower?: DisplayMode;
  readonly screen?: number;
  readonly colourSystem?: ColourSystem;
  /** The code of the signal on each of the TV encoder's four DACs. */
  readonly dacs?: readonly number[];
  readonly panel?: AskedPanel;
  readonly sizeMm?: Size;
  readonly pins?: AskedPins;
  readonly keys?: Readonly<Partial<Record<Quantity, Key>>>;
}

interface Area extends Size {
  readonly x: number;
  readonly y: number;
}

export interface AskedPlane {
  readonly source: SourceLocation;
  readonly name: string;
  /** The four characters of DRM's code. */
  readonly fourcc: string;
  readonly isTiled: boolean;
  /** For each plane of the format; the address is missing if the kernel does not print it. */
  readonly memory: readonly { readonly address?: number; readonly pitch: number }[];
  readonly from: Area;
  readonly to: Area;
  readonly isRotated: boolean;
  readonly encoding?: string;
  readonly range?: string;
}

export interface AskedScreen {
  readonly source: SourceLocation;
  readonly screen: number;
  /** Missing if the screen is to be off. */
  readonly mode?: AskedMode;
  /** From the bottom up. */
  readonly planes: readonly AskedPlane[];
}

/** What a board's file, or a mode alone, says about the display. */
export interface Description {
  readonly kind: 'modes';
  /** Such as `a device tree`. */
  readonly form: string;
  readonly source: SourceLocation;
  /** The modes that the board offers, the one that it starts with first. There may be none. */
  readonly modes: readonly AskedMode[];
  /** What is wrong with it, and what could not be read or used. */
  readonly faults: readonly Fault[];
  /** The name of the chip, if it is for another than the A20. */
  readonly otherChip?: string;
  readonly dramMHz?: number;
}

export type Statement = Description | { readonly kind: 'drm'; readonly screens: readonly AskedScreen[] };

/** A line that has been cleaned and trimmed, with single spaces. */
export interface Line {
  readonly text: string;
  readonly source: SourceLocation;
}

/** The timing of the TCON, which sends once the pixels that HDMI repeats in 480i and 576i. */
export function withoutRepeats(mode: DisplayMode): DisplayMode {
  if (!mode.interlaced || mode.hdisplay !== 1440 || mode.vdisplay > 576) return mode;
  const { clockKHz, hsyncStart, hsyncEnd, htotal } = mode;
  const half = (value: number): number => Math.round(value / 2);
  return {
    ...mode,
    clockKHz: clockKHz / 2,
    hdisplay: 720,
    hsyncStart: half(hsyncStart),
    hsyncEnd: half(hsyncEnd),
    htotal: half(htotal),
  };
}
