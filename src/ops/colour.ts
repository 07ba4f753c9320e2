/** Colour matrices in the form that the DEFE's and the mixer's registers take. */
import { oneOf, sum } from '../coef/table.ts';
import { sequence } from '../core/integers.ts';
import { rgbToYcbcr, ycbcrToRgb, type ColourStandard } from '../pixel/matrix.ts';

export const STANDARDS = ['BT.601', 'BT.709'] as const satisfies ColourStandard[];
export const RANGES = ['limited', 'full'] as const;

/** What ffmpeg and WebCodecs call them. */
const OTHER_NAMES = {
  bt601: 'BT.601',
  bt470bg: 'BT.601',
  smpte170m: 'BT.601',
  bt709: 'BT.709',
  tv: 'limited',
  pc: 'full',
} as const;

/** A standard or a range by our name for it. A name that is not known is passed on. */
export function ownName(name: string): string {
  return Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name as keyof typeof OTHER_NAMES] : name;
}

/** How YUV is coded, on whichever side has it. RGB always has the full range. */
export interface ColourOptions {
  /** `BT.601` by default. */
  readonly standard?: (typeof STANDARDS)[number] | 'bt601' | 'bt470bg' | 'smpte170m' | 'bt709';
  /** `limited` (16 to 235) by default. */
  readonly range?: (typeof RANGES)[number] | 'tv' | 'pc';
}

/** Three rows, each of three weights in 1024ths and a constant in sixteenths. */
export type RegisterMatrix = readonly (readonly number[])[];

export const UNIT_GAIN = 1024;
const IDENTITY = sequence(3).map((row) => sequence(4).map((column) => (row === column ? UNIT_GAIN : 0)));

/** Rows and columns run R, G, B or Y, U, V. */
export function colourMatrix(fromRgb: boolean, toRgb: boolean, options: ColourOptions): RegisterMatrix {
  const standard = oneOf(ownName(options.standard ?? 'BT.601'), STANDARDS, 'colour standard') as ColourStandard;
  const isFull = oneOf(ownName(options.range ?? 'limited'), RANGES, 'range') === 'full';
  if (fromRgb === toRgb) return IDENTITY;

  const { rows, shift } = toRgb ? ycbcrToRgb(standard) : rgbToYcbcr(standard);
  const spans = isFull ? [255 / 219, 255 / 224, 255 / 224] : [1, 1, 1];
  const zeros = [isFull ? 0 : 16, 128, 128];
  return rows.map((row, output) => {
    const weights = sequence(3).map((input) =>
      Math.round(((row[input] * UNIT_GAIN) / 2 ** shift) * (toRgb ? 1 / spans[input] : spans[output])),
    );
    const offset = toRgb ? -sum(weights.map((weight, input) => weight * zeros[input])) / UNIT_GAIN : zeros[output];
    return [...weights, Math.round(16 * offset)];
  });
}

/** The same matrix for a block's lanes: lane n carries component `from[n]` in, and component `to[n]` out. */
export function onLanes(matrix: RegisterMatrix, from: readonly number[], to: readonly number[]): RegisterMatrix {
  return to.map((output) => [...from.map((input) => matrix[output][input]), matrix[output][3]]);
}

export function changesNothing(matrix: RegisterMatrix): boolean {
  return matrix.every((row, output) => row.every((value, column) => value === IDENTITY[output][column]));
}
