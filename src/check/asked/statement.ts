/** What someone asked the hardware for, in whatever form they said it. */
import type { SourceLocation } from '../../core/errors.ts';
import type { DisplayMode } from '../../core/mode.ts';
import type { Area } from '../compare.ts';

export const OUTPUT_KINDS = ['lcd', 'lvds', 'hdmi', 'dvi', 'vga', 'composite'] as const;
export type OutputKind = (typeof OUTPUT_KINDS)[number];

export type ColourSystem = 'pal' | 'pal-nc' | 'ntsc' | 'pal-m';

/** What a statement says about a panel; each part is optional. */
export interface AskedPanel {
  /** The bits of a pixel that the panel takes. */
  readonly depth?: 16 | 18 | 24;
  /** TCON0_IO_POL, whole. */
  readonly ioPolarity?: number;
  readonly dualLink?: boolean;
  readonly jeida?: boolean;
  readonly lvds18Bit?: boolean;
  readonly crossedPairs?: boolean;
}

export interface AskedMode {
  readonly source: SourceLocation;
  readonly timing: DisplayMode;
  /** Only a size and a rate were given, so the rest of the timing is one choice among several. */
  readonly isByName?: boolean;
  /** U-Boot gives channel 0 the opposite of the sync polarities that its string names. */
  readonly isUBoot?: boolean;
  readonly output?: OutputKind;
  readonly screen?: number;
  readonly colourSystem?: ColourSystem;
  readonly panel?: AskedPanel;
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

export type Statement =
  /** The modes that a board offers, the one that it starts with first. */
  | { readonly kind: 'modes'; readonly modes: readonly AskedMode[] }
  | { readonly kind: 'drm'; readonly screens: readonly AskedScreen[] };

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
