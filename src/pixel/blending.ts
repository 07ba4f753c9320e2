/**
 * A way to blend, as data. At alpha a, each colour channel becomes
 * min(255, floor((top * weights[2a] + below * weights[2a + 1] + bias) / divisor)). Alpha 255 always gives the top.
 */
export interface Blending {
  readonly weights: Uint16Array;
  readonly bias: number;
  readonly divisor: number;
}

function blending(divisor: number, bias: number, weigh: (alpha: number) => [top: number, below: number]): Blending {
  return { weights: Uint16Array.from({ length: 512 }, (_, at) => weigh(at >> 1)[at & 1]), bias, divisor };
}

const stretched = (alpha: number): [number, number] => [alpha + (alpha >> 7), 256 - alpha - (alpha >> 7)];

export const BLENDINGS = {
  /** What a layer that names no blending gets. */
  shift: blending(256, 0, stretched),
  'shift-nearest': blending(256, 128, stretched),
  divide: blending(255, 0, (alpha) => [alpha, 255 - alpha]),
  'divide-nearest': blending(255, 127, (alpha) => [alpha, 255 - alpha]),
  'plus-one': blending(256, 0, (alpha) => [alpha + 1, 255 - alpha]),
  '256ths': blending(256, 0, (alpha) => (alpha === 255 ? [256, 0] : [alpha, 256 - alpha])),
  premultiplied: blending(255, 127, (alpha) => [255, 255 - alpha]),
};
