/** A colour matrix: each output is clamp((weights . inputs + bias) >> shift). */
export interface Matrix {
  /** For the red, green and blue lanes: three weights of at most 16 bits, then the bias. */
  readonly rows: readonly (readonly number[])[];
  readonly shift: number;
  /** So many low bits of each product are cleared before the sum, which rounds it towards minus infinity. */
  readonly droppedBits?: number;
}

export type MatrixRounding = 'nearest' | 'truncate' | 'sixteenths-nearest' | 'sixteenths-truncate';

/** The layout that the kernels read: nine weights, three biases, the shift. */
export function matrixTable({ rows, shift }: Matrix): Int32Array {
  return Int32Array.of(...rows.flatMap((row) => row.slice(0, 3)), ...rows.map((row) => row[3]), shift);
}

/** The form that the DEFE, DEBE and mixer share: weights in 1024ths, then a constant in sixteenths. */
export function hardwareMatrix(rows: readonly (readonly number[])[], rounding: MatrixRounding): Matrix {
  const half = rounding.endsWith('nearest') ? 512 : 0;
  const matrix = { rows: rows.map(([a, b, c, constant]) => [a, b, c, 64 * constant + half]), shift: 10 };
  return rounding.startsWith('sixteenths') ? { ...matrix, droppedBits: 6 } : matrix;
}

/** Sends input `red` to the red lane, and so on. */
export function routingMatrix(red: number, green: number, blue: number): Matrix {
  return { rows: [red, green, blue].map((input) => [0, 1, 2, 3].map((at) => (at === input ? 1 : 0))), shift: 0 };
}

/** The same matrix for inputs that come in another order: input n is the old input `order[n]`. */
export function reorderInputs(matrix: Matrix, order: readonly number[]): Matrix {
  return { ...matrix, rows: matrix.rows.map((row) => [...order.map((input) => row[input]), row[3]]) };
}

export type ColourStandard = 'BT.601' | 'BT.709';

export type ColourRange = 'limited' | 'full';

/** The code of black, and the codes from there to white and from grey to the end of Cb or Cr. */
const SWINGS = { limited: { black: 16, luma: 219, chroma: 112 }, full: { black: 0, luma: 255, chroma: 127.5 } };
const LUMA_WEIGHTS = { 'BT.601': { kr: 0.299, kb: 0.114 }, 'BT.709': { kr: 0.2126, kb: 0.0722 } };
const STANDARD_SHIFT = 13;

function quantise(weights: readonly number[], inputZeros: readonly number[], outputZero: number): number[] {
  const fixed = weights.map((weight) => Math.round(weight * 2 ** STANDARD_SHIFT));
  const offset = fixed.reduce((sum, weight, input) => sum + weight * inputZeros[input], 0);
  return [...fixed, (outputZero + 0.5) * 2 ** STANDARD_SHIFT - offset];
}

/** Y, Cb, Cr to full-range R, G, B, as the standard defines it. It models no register. */
export function ycbcrToRgb(standard: ColourStandard = 'BT.601', range: ColourRange = 'limited'): Matrix {
  const { black, luma, chroma } = SWINGS[range];
  const { kr, kb } = LUMA_WEIGHTS[standard];
  const [y, cb, cr] = [255 / luma, (255 / chroma) * (1 - kb), (255 / chroma) * (1 - kr)];
  const kg = 1 - kr - kb;
  const weights = [
    [y, 0, cr],
    [y, (-cb * kb) / kg, (-cr * kr) / kg],
    [y, cb, 0],
  ];
  return { rows: weights.map((row) => quantise(row, [black, 128, 128], 0)), shift: STANDARD_SHIFT };
}

/** The inverse of `ycbcrToRgb`: Y comes out on the red lane, Cb on green and Cr on blue. */
export function rgbToYcbcr(standard: ColourStandard = 'BT.601', range: ColourRange = 'limited'): Matrix {
  const { black, luma, chroma } = SWINGS[range];
  const { kr, kb } = LUMA_WEIGHTS[standard];
  const kg = 1 - kr - kb;
  const row = (weights: number[], gain: number, zero: number): number[] =>
    quantise(
      weights.map((weight) => (weight * gain) / 255),
      [0, 0, 0],
      zero,
    );
  const rows = [
    row([kr, kg, kb], luma, black),
    row([-kr, -kg, 1 - kb], chroma / (1 - kb), 128),
    row([1 - kr, -kg, -kb], chroma / (1 - kr), 128),
  ];
  return { rows, shift: STANDARD_SHIFT };
}

/** One lane of one pixel, for code outside the kernels. */
export function applyRow(matrix: Matrix, lane: number, a: number, b: number, c: number): number {
  const row = matrix.rows[lane];
  const kept = -1 << (matrix.droppedBits ?? 0);
  const sum = ((row[0] * a) & kept) + ((row[1] * b) & kept) + ((row[2] * c) & kept) + row[3];
  return Math.max(0, Math.min(255, sum >> matrix.shift));
}
