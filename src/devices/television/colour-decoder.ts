/** The part of a TV that gets U and V out of the subcarrier. */
import { sequence } from '../../core/integers.ts';
import { SUBCARRIER_PULL_HZ, type ColourSystem } from '../../tve/standards.ts';
import { cosine, divided, lowPass, roundingFor, sine, SINE_BITS } from '../../tve/subcarrier.ts';
import type { Lock } from './sync-separator.ts';

/** An amplitude and a phase against the TV's own oscillator: the parts along its sine and its cosine. */
type Phasor = readonly [number, number];

/** Inside the burst of every system. */
const [BURST_FROM_S, BURST_TO_S] = [5.7e-6, 7.7e-6];
const TRIAL_LINES = 64;
const UNIT = 2 ** SINE_BITS;
/** U is 0.492 (B - Y), and V is 0.877 (R - Y). */
const [U_PER_PB, V_PER_PR] = [0.492 * 1.772, 0.877 * 1.402];

const add = (a: Phasor, b: Phasor): Phasor => [a[0] + b[0], a[1] + b[1]];
const size = ([x, y]: Phasor): number => Math.sqrt(x * x + y * y);
/** `a` turned back by the phase of `b`, times the size of `b`. */
const against = (a: Phasor, b: Phasor): Phasor => [a[0] * b[0] + a[1] * b[1], a[1] * b[0] - a[0] * b[1]];

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function centre(values: Float64Array): void {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  for (let at = 0; at < values.length; at++) values[at] -= sum / values.length;
}

/**
 * Multiplies what the samples have beyond `luma` by the oscillator's sine and cosine. Each product is summed along the
 * line twice over, so that three look-ups give its triangular low-pass at any place.
 */
function demodulate(
  levels: Int32Array,
  luma: Int32Array,
  [along, across]: readonly Float64Array[],
  start: number,
  increment: number,
): void {
  let alongOnce = 0;
  let alongTwice = 0;
  let acrossOnce = 0;
  let acrossTwice = 0;
  for (let at = 0, phase = start; at < levels.length; at++, phase = (phase + increment) | 0) {
    const level = (levels[at] - luma[at]) << 1;
    along[at] = alongTwice += alongOnce;
    across[at] = acrossTwice += acrossOnce;
    alongOnce += Math.imul(level, sine(phase));
    acrossOnce += Math.imul(level, cosine(phase));
  }
}

/** Each has a value for each pixel of a row. */
export interface DecodedLine {
  /** B - Y over 1.772 and R - Y over 1.402, in codes, scaled so that the burst has its standard size. */
  readonly blue: Float64Array;
  readonly red: Float64Array;
  /** The part of the pixel's sample that is chroma. */
  readonly chroma: Float64Array;
}

export class ColourDecoder {
  readonly #increment: number;
  readonly #twoCycles: number;
  /** The first sample of a line that the picture depends on. */
  readonly #first: number;
  readonly #scratch: readonly Int32Array[];
  readonly #sums: readonly Float64Array[];
  /** Lines to fill in turn: the one asked for, and the two before it, which a delay line may still hold. */
  readonly #lines: DecodedLine[];
  /** The samples of a burst, and the oscillator's sine and cosine over it. */
  readonly #window: readonly Float64Array[];
  readonly #bursts = new Map<number, Phasor>();

  constructor(
    readonly system: ColourSystem,
    private readonly samples: Uint16Array,
    private readonly rateHz: number,
    private readonly lock: Lock,
  ) {
    this.#increment = Math.round((2 ** 32 * system.subcarrierHz) / rateHz);
    this.#twoCycles = Math.round((2 * rateHz) / system.subcarrierHz);
    // A pixel depends on two filters in a row, each of which reaches two cycles to either side.
    this.#first = lock.columns[0] - 2 * this.#twoCycles;
    const end = Math.min(lock.lineSamples, lock.columns[lock.columns.length - 1] + 2 * this.#twoCycles);
    this.#scratch = sequence(2).map(() => new Int32Array(end - this.#first));
    this.#sums = sequence(2).map(() => new Float64Array(end - this.#first));
    const burstSamples = Math.round(BURST_TO_S * rateHz) - Math.round(BURST_FROM_S * rateHz);
    this.#window = sequence(3).map(() => new Float64Array(burstSamples));
    const blank = (): Float64Array => new Float64Array(lock.columns.length);
    this.#lines = sequence(3).map(() => ({ blue: blank(), red: blank(), chroma: blank() }));
  }

  /** Whether the burst is strong enough, at this system's frequency, and swings only if it should. */
  get locks(): boolean {
    const { lineSamples, syncHeight, standard } = this.lock;
    const first = this.lock.startOfRow(standard.height >> 1);
    const bursts = sequence(TRIAL_LINES + 2).map((line) => this.#burst(first + line * lineSamples));
    const turn = (lines: number): Phasor =>
      sequence(TRIAL_LINES)
        .map((line) => against(bursts[line + lines], bursts[line]))
        .reduce(add);
    const [overOne, overTwo] = [turn(1), turn(2)];
    const errorHz = (Math.atan2(overTwo[1], overTwo[0]) / (4 * Math.PI)) * (this.rateHz / lineSamples);
    const steadiness = overOne[0] / size(overTwo);
    return (
      Math.sqrt(size(overTwo) / TRIAL_LINES) > syncHeight / 8 &&
      Math.abs(errorHz) < SUBCARRIER_PULL_HZ &&
      Math.abs(steadiness - (this.system.alternates ? 0 : 1)) < 0.5
    );
  }

  decode(start: number): DecodedLine {
    const { lineSamples, syncHeight, columns } = this.lock;
    const [twoCycles, first] = [this.#twoCycles, this.#first];
    const [levels, luma] = this.#scratch;
    const [received, increment] = [
      this.samples.subarray(start + first, start + first + levels.length),
      this.#increment | 0,
    ];
    levels.fill(0, received.length).set(received);
    luma.set(levels);
    lowPass(luma, twoCycles);
    demodulate(levels, luma, this.#sums, Math.imul(increment, start + first), increment);

    // The burst lies along -U; where it swings, the mean of two lines does, and its side gives the sign of V.
    const burst = this.#burst(start);
    const [x, y] = this.system.alternates ? add(burst, this.#burst(start - lineSamples)) : burst;
    const sign = this.system.alternates && against(burst, [-x, -y])[1] < 0 ? -1 : 1;
    const gain = size(burst) > 1 ? syncHeight / 2 / (size(burst) * size([x, y]) * UNIT) : 0;
    const line = this.#lines.shift() as DecodedLine;
    this.#lines.push(line);
    const [{ blue, red, chroma }, blueGain, redGain] = [line, -gain / U_PER_PB, (-gain / V_PER_PR) * sign];
    const [[alongSums, acrossSums], rounding, share] = [this.#sums, roundingFor(twoCycles), 1 / twoCycles ** 2];
    // In every standard, the porches keep the picture more than two cycles from the line's ends.
    for (let column = 0; column < columns.length; column++) {
      const at = columns[column] - first;
      const phase = Math.imul(increment, start + first + at);
      const along = divided(
        alongSums[at + twoCycles] - 2 * alongSums[at] + alongSums[at - twoCycles] + rounding,
        share,
      );
      const across = divided(
        acrossSums[at + twoCycles] - 2 * acrossSums[at] + acrossSums[at - twoCycles] + rounding,
        share,
      );
      blue[column] = blueGain * (along * x + across * y);
      red[column] = redGain * (across * x - along * y);
      chroma[column] = (along * sine(phase) + across * cosine(phase)) / (UNIT * UNIT);
    }
    return line;
  }

  #burst(lineStart: number): Phasor {
    const burst = this.#bursts.get(lineStart) ?? this.#fitBurst(lineStart);
    this.#bursts.set(lineStart, burst);
    return burst;
  }

  /** The phasor that fits the burst best, by least squares, since the window holds no whole number of cycles. */
  #fitBurst(lineStart: number): Phasor {
    const from = lineStart + Math.round(BURST_FROM_S * this.rateHz);
    const to = from + this.#window[0].length;
    const [levels, s, c] = this.#window;
    for (let at = from; at < to; at++) {
      const phase = Math.imul(this.#increment, at);
      levels[at - from] = this.samples[at] ?? 0;
      s[at - from] = sine(phase) / UNIT;
      c[at - from] = cosine(phase) / UNIT;
    }
    this.#window.forEach(centre);
    const [ss, cc, sc, ls, lc] = [dot(s, s), dot(c, c), dot(s, c), dot(levels, s), dot(levels, c)];
    return [(ls * cc - lc * sc) / (ss * cc - sc * sc), (lc * ss - ls * sc) / (ss * cc - sc * sc)];
  }
}
