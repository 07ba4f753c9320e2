/** The part of a TV that gets U and V out of the subcarrier. */
import { sequence } from '../../core/integers.ts';
import { SUBCARRIER_PULL_HZ, type ColourSystem } from '../../tve/standards.ts';
import { cosine, lowPass, sine, SINE_BITS } from '../../tve/subcarrier.ts';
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

export interface DecodedLine {
  /** B - Y over 1.772 and R - Y over 1.402, in codes, scaled so that the burst has its standard size. */
  readonly blue: Float64Array;
  readonly red: Float64Array;
  /** The part of each sample that is chroma. */
  readonly chroma: Float64Array;
}

export class ColourDecoder {
  readonly #increment: number;
  readonly #scratch: readonly Int32Array[];
  /** Lines to fill in turn: the one asked for, and the two before it, which a delay line may still hold. */
  readonly #lines: DecodedLine[];
  readonly #bursts = new Map<number, Phasor>();

  constructor(
    readonly system: ColourSystem,
    private readonly samples: Uint16Array,
    private readonly rateHz: number,
    private readonly lock: Lock,
  ) {
    this.#increment = Math.round((2 ** 32 * system.subcarrierHz) / rateHz);
    this.#scratch = sequence(5).map(() => new Int32Array(lock.lineSamples));
    const blank = (): Float64Array => new Float64Array(lock.lineSamples);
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
    const { lineSamples, syncHeight } = this.lock;
    const twoCycles = Math.round((2 * this.rateHz) / this.system.subcarrierHz);
    const [luma, along, across, sines, cosines] = this.#scratch;
    const [levels, increment] = [this.samples.subarray(start, start + lineSamples), this.#increment | 0];
    luma.fill(0, levels.length).set(levels);
    lowPass(luma, twoCycles);
    for (let at = 0, phase = Math.imul(increment, start); at < lineSamples; at++, phase = (phase + increment) | 0) {
      const level = 2 * ((at < levels.length ? levels[at] : 0) - luma[at]);
      sines[at] = sine(phase);
      cosines[at] = cosine(phase);
      along[at] = Math.imul(level, sines[at]);
      across[at] = Math.imul(level, cosines[at]);
    }
    lowPass(along, twoCycles);
    lowPass(across, twoCycles);

    // The burst lies along -U; where it swings, the mean of two lines does, and its side gives the sign of V.
    const burst = this.#burst(start);
    const [x, y] = this.system.alternates ? add(burst, this.#burst(start - lineSamples)) : burst;
    const sign = this.system.alternates && against(burst, [-x, -y])[1] < 0 ? -1 : 1;
    const gain = size(burst) > 1 ? syncHeight / 2 / (size(burst) * size([x, y]) * UNIT) : 0;
    const line = this.#lines.shift() as DecodedLine;
    this.#lines.push(line);
    const [{ blue, red, chroma }, blueGain, redGain] = [line, -gain / U_PER_PB, (-gain / V_PER_PR) * sign];
    for (let at = 0; at < lineSamples; at++) {
      blue[at] = blueGain * (along[at] * x + across[at] * y);
      red[at] = redGain * (across[at] * x - along[at] * y);
      chroma[at] = (along[at] * sines[at] + across[at] * cosines[at]) / (UNIT * UNIT);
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
    const [from, to] = [BURST_FROM_S, BURST_TO_S].map((seconds) => lineStart + Math.round(seconds * this.rateHz));
    const centred = (valueAt: (at: number) => number): number[] => {
      const values = sequence(to - from).map((offset) => valueAt(from + offset));
      const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
      return values.map((value) => value - mean);
    };
    const levels = centred((at) => this.samples[at] ?? 0);
    const [s, c] = [sine, cosine].map((wave) => centred((at) => wave(Math.imul(this.#increment, at)) / UNIT));
    const dot = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
    const [ss, cc, sc, ls, lc] = [dot(s, s), dot(c, c), dot(s, c), dot(levels, s), dot(levels, c)];
    return [(ls * cc - lc * sc) / (ss * cc - sc * sc), (lc * ss - ls * sc) / (ss * cc - sc * sc)];
  }
}
