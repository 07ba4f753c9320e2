/** Tells how colours are coded on three lanes, from what a few known colours have become there. */
import { applyMatrix } from './conversions.ts';
import { rgbToYcbcr, type ColourRange, type ColourStandard } from './matrix.ts';

/** The codes on the red, green and blue lanes. */
export type Colour = readonly number[];

/** In full-range RGB. The primaries lie inside the gamut, so that clipping hides nothing. */
export const KNOWN_COLOURS: readonly Colour[] = [
  [0, 0, 0],
  [255, 255, 255],
  [224, 32, 32],
  [32, 224, 32],
  [32, 32, 224],
];

export const RGB = 'RGB';
/** The order of the TV encoder's lanes, and that of HDMI's. */
export const [YCBCR, CRYCB] = ['Y, Cb, Cr', 'Cr, Y, Cb'];

export interface Coding {
  /** What the lanes carry, such as `RGB`, `G, R, B` or `Cr, Y, Cb`. Missing if it is neither RGB nor YCbCr. */
  readonly lanes?: string;
  /** Missing if black and white are at the ends of neither range, as after a brightness control. */
  readonly range?: ColourRange;
  /** For YCbCr: the nearest standard, and the largest difference from its colours, in codes. */
  readonly nearest?: { readonly standard: ColourStandard; readonly distance: number };
}

const LANES = [0, 1, 2];
/** Drivers round their coefficients in different ways. */
export const ROUNDING_CODES = 3;
/** A picture control may tint grey this much. */
const TINT_CODES = 24;

/** The known colours as Y, Cb, Cr, in each standard and range. */
export const KNOWN_YCBCR = (['limited', 'full'] as const).flatMap((range) =>
  (['BT.601', 'BT.709'] as const).map((standard) => ({
    standard,
    colours: KNOWN_COLOURS.map((rgb) => applyMatrix(rgbToYcbcr(standard, range), rgb)),
  })),
);

function rangeOf(black: Colour, white: Colour): ColourRange | undefined {
  const isAt = (codes: Colour, level: number): boolean =>
    codes.every((code) => Math.abs(code - level) <= ROUNDING_CODES);
  if (isAt(black, 0) && isAt(white, 255)) return 'full';
  return isAt(black, 16) && isAt(white, 235) ? 'limited' : undefined;
}

function asYcbcr(colours: readonly Colour[], luma: number): Coding {
  const [black, white, red, , blue] = colours;
  const blueness = (lane: number): number => blue[lane] - red[lane];
  const [cb, cr] = [(luma + 1) % 3, (luma + 2) % 3].sort((a, b) => blueness(b) - blueness(a));
  const order = [luma, cb, cr];
  const [nearest] = KNOWN_YCBCR.map(({ standard, colours: expected }) => ({
    standard,
    distance: Math.max(
      ...colours.flatMap((colour, at) => order.map((lane, part) => Math.abs(colour[lane] - expected[at][part]))),
    ),
  })).sort((a, b) => a.distance - b.distance);
  const lanes = LANES.map((lane) => ['Y', 'Cb', 'Cr'][order.indexOf(lane)]).join(', ');
  return { lanes, range: rangeOf([black[luma]], [white[luma]]), nearest };
}

function asRgb([black, white, ...primaries]: readonly Colour[]): Coding {
  const strongest = LANES.map((lane) => {
    const codes = primaries.map((colour) => colour[lane]);
    return 'RGB'[codes.indexOf(Math.max(...codes))];
  });
  // With no saturation left, as in a grey-scale mode, every lane follows green.
  const isReordered = new Set(strongest).size === 3 && strongest.join('') !== RGB;
  return { lanes: isReordered ? strongest.join(', ') : RGB, range: rangeOf(black, white) };
}

/** `colours` are the known colours, in their order, after some stages. */
export function codingOf(colours: readonly Colour[]): Coding {
  const [black, white] = colours;
  const moving = LANES.filter((lane) => [black, white].some((grey) => Math.abs(grey[lane] - 128) >= TINT_CODES));
  if (moving.length === 1) return asYcbcr(colours, moving[0]);
  // White may be tinted on purpose, as a night light does, but RGB keeps black neutral.
  return Math.max(...black) - Math.min(...black) <= 2 * TINT_CODES ? asRgb(colours) : {};
}
