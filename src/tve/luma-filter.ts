/** The filters on luma, as one row of taps. No source gives the real ones: see the assumption tve-luma-filters. */
import { clamp, sequence } from '../core/integers.ts';
import { cosine, SINE_BITS } from './subcarrier.ts';

const UNIT = 2 ** SINE_BITS;
/** The subcarriers of NTSC and PAL, as phase steps. Drivers' dumps have the notch at codes 2 and 5 for them. */
const [NTSC, PAL] = [0x21f07c1f, 0x2a098acb];

/** Taps in 4096ths, an odd number of them, centred on the sample. */
export type Taps = readonly number[];

export const INTERPOLATOR: Taps = [UNIT / 4, UNIT / 2, UNIT / 4];

/** Takes a band out around the frequency that `centre` names, and leaves flat areas exactly as they are. */
export function notchTaps(centre: number, isWide: boolean): Taps {
  const step = NTSC + Math.round(((centre - 2) * (PAL - NTSC)) / 3);
  const span = isWide ? 8 : 16;
  const taps = sequence(2 * span - 1).map((at) => {
    const distance = Math.abs(at - span + 1);
    return distance && -Math.round((2 * (span - distance) * cosine(Math.imul(step, distance))) / span ** 2);
  });
  return taps.with(span - 1, UNIT - taps.reduce((sum, tap) => sum + tap, 0));
}

/** In place; the edges repeat. */
export function filterLuma(codes: Int32Array, taps: Taps): void {
  const [source, reach] = [codes.slice(), taps.length >> 1];
  for (let at = 0; at < codes.length; at++) {
    let sum = UNIT / 2;
    for (let tap = 0; tap < taps.length; tap++) sum += taps[tap] * source[clamp(at + tap - reach, 0, codes.length - 1)];
    codes[at] = sum >> SINE_BITS;
  }
}
