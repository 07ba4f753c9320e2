/** Searches the integer tables by simulated annealing. */
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import { PHASES, UNIT_WEIGHT } from '../pixel/polyphase.ts';
import { forChannels } from './channels.ts';
import { generateTable, ratiosOf, type GenerateOptions } from './generate.ts';
import type { GreyImage } from './metrics.ts';
import { seededRandom } from './random.ts';
import { bandEdge, kernelOf, referenceTaps, responseOf } from './response.ts';
import { FREQUENCIES, spectrumOf, TYPICAL_SPECTRUM } from './spectrum.ts';
import { AXES, LEAST_WEIGHT, mapAxes, MOST_WEIGHT, oneOf, sum, tapDistance } from './table.ts';
import type { Axis, Bank, CoefficientTable } from './table.ts';

/** What each fault costs, beside a cost of 1 for straying from the reference scaler on pictures. */
export interface Tradeoff {
  readonly aliasing: number;
  readonly blur: number;
  readonly ringing: number;
}

export const TRADEOFFS = {
  balanced: { aliasing: 0.1, blur: 0.05, ringing: 0 },
  sharp: { aliasing: 0.1, blur: 4, ringing: 0 },
  smooth: { aliasing: 10, blur: 0, ringing: 0 },
  'no-ringing': { aliasing: 0.1, blur: 0.05, ringing: 100 },
} as const satisfies Record<string, Tradeoff>;
export type TradeoffName = keyof typeof TRADEOFFS;

export interface OptimizeOptions extends GenerateOptions {
  /** `balanced` by default. Weights that are left out are its. */
  readonly tradeoff?: TradeoffName | Partial<Tradeoff>;
  /** The same seed gives the same table; 1 by default. */
  readonly seed?: number;
  /** Pictures whose spectrum to fit, in place of a typical photograph's. */
  readonly pictures?: readonly GreyImage[];
  readonly onProgress?: (done: number, total: number) => void;
}

/** Rows past the middle are the mirror images of those before it. */
const OWN_ROWS = PHASES / 2 + 1;
/** Each row aims partly at the mean of all rows, so the search goes round until that has settled. */
const SWEEPS = 4;
const MOVES = 2000;
const LARGEST_WEIGHT = 1e6;

export function tradeoffOf(choice: OptimizeOptions['tradeoff'] = 'balanced'): Tradeoff {
  if (typeof choice === 'string')
    return TRADEOFFS[oneOf(choice, Object.keys(TRADEOFFS) as TradeoffName[], 'trade-off')];
  for (const [name, weight] of Object.entries(choice)) {
    oneOf(name, Object.keys(TRADEOFFS.balanced), 'weight');
    if (!(weight >= 0 && weight <= LARGEST_WEIGHT))
      throw new InputError(`the weight of ${name} cannot be ${weight}; expected 0 to ${LARGEST_WEIGHT}`);
  }
  return { ...TRADEOFFS.balanced, ...choice };
}

/** Starts from Lanczos. The search sees spectra only, never the bench's charts or pictures. */
export function optimizeTable(options: OptimizeOptions = {}): CoefficientTable {
  const { seed = 1, source, onProgress } = options;
  if (!Number.isInteger(seed)) throw new InputError(`a seed cannot be ${seed}; expected a whole number`);
  let done = 0;
  const onRow = (): void => onProgress?.(++done, (source ? 2 : 1) * AXES.length * SWEEPS * OWN_ROWS);
  return forChannels(ratiosOf(options.ratio), options, (ratio) => searchTable(ratio, options, onRow));
}

function searchTable(ratio: Record<Axis, number>, options: OptimizeOptions, onRow: () => void): CoefficientTable {
  const { scaler, seed = 1, pictures = [] } = options;
  const start = generateTable('lanczos', { ratio, scaler });
  const [tradeoff, random] = [tradeoffOf(options.tradeoff), seededRandom(seed)];
  return mapAxes((axis) => {
    const goal = { ratio: ratio[axis], tradeoff, spectrum: meanSpectrum(pictures, axis) };
    const bank = [...start[axis]];
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      const costOf = rowCosts(bank, goal);
      for (let phase = 0; phase < OWN_ROWS; phase++) {
        bank[phase] = anneal(bank[phase], costOf(phase), random);
        if (phase > 0 && phase < PHASES / 2) bank[PHASES - phase] = bank[phase].toReversed();
        onRow();
      }
    }
    return bank;
  });
}

function meanSpectrum(pictures: readonly GreyImage[], axis: Axis): readonly number[] {
  const spectra = pictures.map((picture) => spectrumOf(picture, axis)).filter((spectrum) => spectrum !== undefined);
  if (spectra.length === 0) return TYPICAL_SPECTRUM;
  return FREQUENCIES.map((_, bin) => sum(spectra.map((spectrum) => spectrum[bin])) / spectra.length);
}

interface Goal {
  readonly ratio: number;
  readonly tradeoff: Tradeoff;
  readonly spectrum: readonly number[];
}

type Cost = (row: Int32Array) => number;

/**
 * At each frequency a row's response is pulled towards the reference's; against blur, towards 1 inside the band; and
 * against aliasing, towards 0 outside it and the other rows' inside it. Those squared errors make a quadratic form.
 */
function rowCosts(bank: Bank, { ratio, tradeoff, spectrum }: Goal): (phase: number) => Cost {
  const [kernel, taps] = [kernelOf(bank), sequence(bank[0].length)];
  // A whole step uses one row for every output, so the rows need not agree, and 1:1 stays exact.
  const changesPhase = !Number.isInteger(1 / ratio);
  const bins = FREQUENCIES.map((frequency, bin) => {
    const isInBand = frequency < bandEdge(ratio);
    const aliasing = isInBand && !changesPhase ? 0 : tradeoff.aliasing / FREQUENCIES.length;
    const blur = isInBand ? tradeoff.blur / FREQUENCIES.length : 0;
    const pull = isInBand ? blur + (aliasing * responseOf(kernel, frequency).re) / PHASES : 0;
    return { frequency, power: spectrum[bin], weight: spectrum[bin] + aliasing + blur, pull };
  });
  const coupling = Float64Array.from(taps, (lag) =>
    sum(bins.map(({ frequency, weight }) => weight * Math.cos(2 * Math.PI * frequency * lag))),
  );

  return (phase) => {
    const reference = referenceTaps(phase / PHASES, ratio);
    const wanted = bins.map(({ frequency }) => responseOf(reference, frequency));
    const pulls = Float64Array.from(taps, (tap) =>
      bins.reduce((total, { frequency, power, pull }, bin) => {
        const angle = 2 * Math.PI * frequency * tapDistance(tap, taps.length, phase);
        return total + (power * wanted[bin].re + pull) * Math.cos(angle) + power * wanted[bin].im * Math.sin(angle);
      }, 0),
    );
    return (row) => {
      let cost = tradeoff.ringing * ringingOf(row);
      for (let a = 0; a < row.length; a++) {
        cost -= 2 * UNIT_WEIGHT * row[a] * pulls[a];
        for (let b = 0; b < row.length; b++) cost += row[a] * row[b] * coupling[Math.abs(a - b)];
      }
      return cost;
    };
  };
}

/** The squares of how far a step's response leaves its two levels, in 64ths. */
function ringingOf(row: Int32Array): number {
  let total = 0;
  for (let tap = 0, level = 0; tap < row.length; tap++) {
    level += row[tap];
    total += Math.max(0, -level, level - UNIT_WEIGHT) ** 2;
  }
  return total;
}

/** In the cost's units, where moving one 64th between neighbouring taps of the best row costs about 1. */
const [HOTTEST, COLDEST] = [4, 0.01];
const COOLING = (COLDEST / HOTTEST) ** (1 / MOVES);

/** A move takes a 64th from one tap and gives it to another, so every row that is tried sums to 64. */
function anneal(start: readonly number[], costOf: Cost, random: () => number): readonly number[] {
  const row = Int32Array.from(start);
  let cost = costOf(row);
  let [best, least] = [start, cost];
  for (let temperature = HOTTEST; temperature > COLDEST; temperature *= COOLING) {
    const from = Math.floor(random() * row.length);
    const to = Math.floor(random() * row.length);
    if (from === to || row[from] === LEAST_WEIGHT || row[to] === MOST_WEIGHT) continue;
    row[from]--;
    row[to]++;
    const tried = costOf(row);
    if (random() < Math.exp((cost - tried) / temperature)) cost = tried;
    else {
      row[from]++;
      row[to]--;
    }
    // The margin keeps a tie, such as a row and its mirror image, from hanging on the last bits of Math.cos.
    if (cost < least - 1e-6) [best, least] = [[...row], cost];
  }
  return best;
}
