/** Recognises what a programmed colour matrix does, by the colours that it gives. */
import { applyRow, rgbToYcbcr, type ColourStandard, type Matrix } from './matrix.ts';

export interface Conversion {
  readonly standard: ColourStandard;
  readonly range: 'limited' | 'full';
  /** The largest difference from that standard's colours, in codes. */
  readonly distance: number;
}

type Colour = readonly number[];

const STANDARDS = ['BT.601', 'BT.709'] as const;
/** The corners of a cube well inside the gamut, so that clipping hides nothing. */
const PROBES: readonly Colour[] = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
  [1, 2, 4].map((bit) => (bits & bit ? 224 : 32)),
);

export function applyMatrix(matrix: Matrix, [a, b, c]: Colour): number[] {
  return [0, 1, 2].map((lane) => applyRow(matrix, lane, a, b, c));
}

const ENCODINGS = STANDARDS.flatMap((standard) => {
  const limited = PROBES.map((rgb) => applyMatrix(rgbToYcbcr(standard), rgb));
  const full = limited.map(([y, ...chroma]) => [
    Math.round(((y - 16) * 255) / 219),
    ...chroma.map((value) => Math.round(128 + ((value - 128) * 255) / 224)),
  ]);
  return [
    { standard, range: 'limited', colours: limited },
    { standard, range: 'full', colours: full },
  ] as const;
});

function distanceOf(matrix: Matrix, inputs: readonly Colour[], outputs: readonly Colour[]): number {
  let largest = 0;
  inputs.forEach(([a, b, c], probe) => {
    for (let lane = 0; lane < 3; lane++) {
      largest = Math.max(largest, Math.abs(applyRow(matrix, lane, a, b, c) - outputs[probe][lane]));
    }
  });
  return largest;
}

function nearest(distance: (colours: readonly Colour[]) => number): Conversion {
  return ENCODINGS.map(({ standard, range, colours }) => ({ standard, range, distance: distance(colours) })).reduce(
    (best, next) => (next.distance < best.distance ? next : best),
  );
}

/** The conversion from Y, Cb, Cr to R, G, B that a matrix comes nearest to. */
export function nearestDecoding(matrix: Matrix): Conversion {
  return nearest((colours) => distanceOf(matrix, colours, PROBES));
}

/** The conversion from R, G, B to Y, Cb, Cr that a matrix comes nearest to. */
export function nearestEncoding(matrix: Matrix): Conversion {
  return nearest((colours) => distanceOf(matrix, PROBES, colours));
}

/** How far apart the lanes are that a matrix makes of mid grey, given as Y, Cb, Cr. */
export function tintOfGrey(matrix: Matrix): number {
  const lanes = applyMatrix(matrix, [126, 128, 128]);
  return Math.max(...lanes) - Math.min(...lanes);
}

/** Whether all colours come out as one. */
export function isFlat({ rows }: Matrix): boolean {
  return rows.every(([a, b, c]) => a === 0 && b === 0 && c === 0);
}

/** Both conversions of a standard as registers hold them: weights in 1024ths, and constants in 16ths. */
function registerForms(standard: ColourStandard, isFull: boolean): number[][][] {
  const [kr, kb] = standard === 'BT.601' ? [0.299, 0.114] : [0.2126, 0.0722];
  const kg = 1 - kr - kb;
  const [black, luma, chroma] = isFull ? [0, 1, 1] : [16, 219 / 255, 224 / 255];
  const decode = (cb: number, cr: number): number[] => [
    1 / luma,
    cb / chroma,
    cr / chroma,
    -black / luma - (128 * (cb + cr)) / chroma,
  ];
  const [y, cb, cr] = [
    [kr * luma, kg * luma, kb * luma, black],
    [...[-kr, -kg, 1 - kb].map((weight) => (chroma * weight) / (2 - 2 * kb)), 128],
    [...[1 - kr, -kg, -kb].map((weight) => (chroma * weight) / (2 - 2 * kr)), 128],
  ];
  const green = decode((-kb * (2 - 2 * kb)) / kg, (-kr * (2 - 2 * kr)) / kg);
  const forms = [
    [green, decode(0, 2 - 2 * kr), decode(2 - 2 * kb, 0)],
    [y, cb, cr],
    [cr, y, cb],
  ];
  return forms.map((rows) => rows.map((row) => row.map((value, column) => value * (column < 3 ? 1024 : 16))));
}

const REGISTER_FORMS = STANDARDS.flatMap((standard) =>
  [false, true].flatMap((isFull) => registerForms(standard, isFull)),
);
/** In codes at full scale. Drivers round their coefficients in different ways. */
const ROUNDING = 3;

/**
 * The one coefficient in which a matrix differs from a standard one, if all the others agree with it.
 * The rows are as registers hold them: G, R, B from YUV; or Y, Cb, Cr or Cr, Y, Cb from RGB.
 */
export function oddCoefficient(rows: readonly (readonly number[])[]): { row: number; column: number } | undefined {
  const departures = REGISTER_FORMS.map((form) =>
    rows.flatMap((values, row) =>
      values.flatMap((value, column) =>
        Math.abs(value - form[row][column]) / (column < 3 ? 4 : 16) > ROUNDING ? [{ row, column }] : [],
      ),
    ),
  );
  return departures.some(({ length }) => length === 0) ? undefined : departures.find(({ length }) => length === 1)?.[0];
}
