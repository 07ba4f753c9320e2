/** Measures one trait of a table at a time, by scaling a chart made for it. */
import { sequence } from '../../core/integers.ts';
import type { GreyImage, Samples } from '../metrics.ts';
import { samplesOf, toGrey } from '../planes.ts';
import { bandEdge } from '../response.ts';
import { sum, type Axis } from '../table.ts';
import type { Scalable } from './colour.ts';
import { positionsOf, ratioOf, SIDE, type Geometry } from './geometry.ts';
import { AMPLITUDE, MID_GREY } from './subjects.ts';

/**
 * A measurement. It yields each plane that it wants scaled by the table under test, and is given the result, so the
 * same one serves the CPU, which answers at once, and the GPU, which has to be awaited.
 */
export type Trial<Result> = Generator<[input: Scalable, geometry: Geometry], Result, GreyImage>;

/** Runs a trial for each item, in turn. */
export function* tryEach<Item, Result>(items: readonly Item[], trial: (item: Item) => Trial<Result>): Trial<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(yield* trial(item));
  return results;
}

export function* scaled(input: Scalable, geometry: Geometry): Trial<GreyImage> {
  return yield [input, geometry];
}

/** The scaler's reach, in input samples. Outputs this near an edge see it repeated. */
const REACH = 4;

export function marginOf(geometry: Geometry, axis: Axis): number {
  return Math.ceil((REACH + 1) * ratioOf(geometry, axis));
}

/** Each profile fills a band as wide as the longest filter, so that its neighbours do not reach its middle line. */
const [BAND, MIDDLE_LINE] = [2 * REACH, REACH - 1];

/** Scales patterns that vary along one axis only, and gives each one's line of outputs. */
function* scaleProfiles(
  geometry: Geometry,
  axis: Axis,
  shades: readonly ((at: number) => number)[],
): Trial<number[][]> {
  const isAcross = axis === 'horizontal';
  const other = { [isAcross ? 'height' : 'width']: BAND * shades.length };
  const strip = { ...geometry, from: { ...geometry.from, ...other }, to: { ...geometry.to, ...other } };
  const profiles = shades.map((shade) => sequence(geometry.from[SIDE[axis]]).map(shade));
  const chart = samplesOf(strip.from, (x, y) => profiles[Math.floor((isAcross ? y : x) / BAND)][isAcross ? x : y]);
  const { data, width } = yield* scaled(toGrey(chart), strip);
  return shades.map((_, band) => {
    const line = band * BAND + MIDDLE_LINE;
    return sequence(geometry.to[SIDE[axis]]).map((at) => data[isAcross ? line * width + at : at * width + line]);
  });
}

/** A prime, so that the edges fall on many phases; and wide enough that they do not meet in one output. */
const BAR = 11;
const STEP = 128;

/** The furthest that an edge rings beyond its two levels, as a percentage of the step. */
export function* overshootOf(geometry: Geometry, axis: Axis): Trial<number> {
  const bars = (at: number): number => MID_GREY + (Math.floor(at / BAR) % 2 ? STEP : -STEP) / 2;
  const [line] = yield* scaleProfiles(geometry, axis, [bars]);
  return (100 * Math.max(0, ...line.map((value) => Math.abs(value - MID_GREY) - STEP / 2))) / STEP;
}

export interface ToneResponse {
  readonly lossDb: number;
  /** The spread of the gain from one output to the next, as a percentage of its mean. */
  readonly ripplePercent: number;
  /** How far right or down the picture has moved from where a centred scaler puts it, in output pixels. */
  readonly shiftPixels: number;
}

/** The tone's frequency, as a share of the band that both sizes can hold. */
export const TONE = 2 / 3;
/** A sine and a cosine would give each output's gain; more turns average out the rounding to 8 bits. */
const TURNS = 8;

export function* toneResponseOf(geometry: Geometry, axis: Axis): Trial<ToneResponse> {
  const ratio = ratioOf(geometry, axis);
  const radians = 2 * Math.PI * TONE * bandEdge(ratio);
  const turns = sequence(TURNS).map((turn) => (Math.PI * turn) / TURNS);
  const tones = turns.map((turn) => (at: number) => MID_GREY + AMPLITUDE * Math.cos(radians * at + turn));
  const lines = yield* scaleProfiles(geometry, axis, tones);
  const outputs = positionsOf({ ...geometry, align: 'centre' }, axis).map((position, at) => {
    const along = (wave: (angle: number) => number): number =>
      (2 * sum(turns.map((turn, line) => (lines[line][at] - MID_GREY) * wave(radians * position + turn)))) /
      (TURNS * AMPLITUDE);
    return { re: along(Math.cos), im: along(Math.sin) };
  });
  const inside = outputs.slice(marginOf(geometry, axis), -marginOf(geometry, axis));
  const gains = inside.map(({ re, im }) => Math.hypot(re, im));
  const gain = Math.max(sum(gains) / gains.length, 1 / AMPLITUDE);
  return {
    lossDb: -20 * Math.log10(gain),
    ripplePercent: (100 * (Math.max(...gains) - Math.min(...gains))) / gain,
    shiftPixels: (Math.atan2(sum(inside.map(({ im }) => im)), sum(inside.map(({ re }) => re))) / radians) * ratio,
  };
}

const TILE = 8;

/**
 * The power on a scaled zone plate that is not the true pattern, in dB relative to the plate. Each tile may have the
 * pattern at a strength of its own, so that softness does not count.
 */
export function aliasingOf(output: Samples, truth: Samples): number {
  const columns = Math.ceil(output.width / TILE);
  const tiles = sequence(columns * Math.ceil(output.height / TILE)).map(() => ({ seen: 0, shared: 0, wanted: 0 }));
  for (let y = 0, at = 0; y < output.height; y++) {
    for (let x = 0; x < output.width; x++, at++) {
      const tile = tiles[Math.floor(y / TILE) * columns + Math.floor(x / TILE)];
      const seen = output.data[at] - MID_GREY;
      const wanted = truth.data[at] - MID_GREY;
      tile.seen += seen * seen;
      tile.shared += seen * wanted;
      tile.wanted += wanted * wanted;
    }
  }
  const stray = sum(tiles.map(({ seen, shared, wanted }) => seen - (wanted > 0 ? shared ** 2 / wanted : 0)));
  return 10 * Math.log10(Math.max(stray, 1) / output.data.length / (AMPLITUDE ** 2 / 2));
}
