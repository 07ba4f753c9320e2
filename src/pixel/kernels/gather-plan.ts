import { clamp, roundUp, sequence } from '../../core/integers.ts';
import { locateOutput, PHASES, type ScaleAxis } from '../polyphase.ts';

const WINDOW_BYTES = 16;
const WORDS = 8;
/** A swizzle index beyond the vector gives 0, which widens the sample beside it to 16 bits. */
const ZERO_HIGH_BYTE = 0x8000;
/** 128 x 255 + 32 still fits a signed 16-bit lane. */
const MOST_NARROW_WEIGHT = 128;

interface Tap {
  readonly offset: number;
  readonly weight: number;
}

const NO_TAP: Tap = { offset: 0, weight: 0 };

/** A horizontal filter laid out for SIMD. Edge repetition is folded in, and taps that weigh nothing are left out. */
export interface GatherPlan {
  /** The weights are pairs of bytes, as relaxed SIMD takes them. */
  readonly hasBytePairs: boolean;
  /** Eight outputs at a time in 16-bit lanes, or four in 32-bit ones. */
  readonly groupSize: 4 | 8;
  /** For each group of outputs: where its 16-byte window of the input starts, and the byte at which its table does. */
  readonly groups: Int32Array;
  /** Swizzle indices and weights, a pair of taps at a time. Groups that are alike share one, so all stay in cache. */
  readonly tables: Int16Array;
  readonly pairs: number;
}

/** Gives nothing when four neighbouring outputs span more than a vector, as in a steep reduction. */
export function planGathers(axis: ScaleAxis, inputs: number, isRelaxed: boolean): GatherPlan | undefined {
  const rows = liveTaps(axis);
  const total = (taps: Tap[], sign: number): number =>
    taps.reduce((sum, { weight }) => sum + Math.max(0, sign * weight), 0);
  const isNarrow = rows.every((taps) => Math.max(total(taps, 1), total(taps, -1)) <= MOST_NARROW_WEIGHT);
  return (
    (isNarrow ? planGroups(axis, inputs, rows, 8, isRelaxed) : undefined) ?? planGroups(axis, inputs, rows, 4, false)
  );
}

function planGroups(
  axis: ScaleAxis,
  inputs: number,
  rows: Tap[][],
  groupSize: 4 | 8,
  hasBytePairs: boolean,
): GatherPlan | undefined {
  const pairs = Math.max(1, ...rows.map((taps) => Math.ceil(taps.length / 2)));
  const count = roundUp(axis.outputs, 16) / groupSize;
  const groups = new Int32Array(2 * count);
  const tables: number[] = [];
  const places = new Map<string, number>();

  for (let group = 0; group < count; group++) {
    const outputs = sequence(groupSize).map((lane) => {
      const { sample, row } = locateOutput(axis, Math.min(group * groupSize + lane, axis.outputs - 1));
      return rows[row].map(({ offset, weight }) => ({ offset: clamp(sample + offset, 0, inputs - 1), weight }));
    });
    const start = Math.min(inputs - 1, ...outputs.map((taps) => taps.at(0)?.offset ?? Infinity));
    if (outputs.some((taps) => (taps.at(-1)?.offset ?? 0) >= start + WINDOW_BYTES)) return undefined;

    const key = outputs
      .map((taps) => taps.map(({ offset, weight }) => (offset - start) * 256 + weight + 128))
      .join(' ');
    if (!places.has(key)) {
      places.set(key, 2 * tables.length);
      for (let pair = 0; pair < pairs; pair++) tables.push(...pairTable(outputs, pair, start, hasBytePairs));
    }
    groups.set([start, places.get(key) as number], 2 * group);
  }
  return { hasBytePairs, groupSize, groups, tables: Int16Array.from(tables), pairs };
}

/** What `narrowPair` or a `tapPair` in `../assembly` reads. */
function pairTable(outputs: Tap[][], pair: number, start: number, hasBytePairs: boolean): number[] {
  const pairs = outputs.map((taps) => [taps[2 * pair] ?? NO_TAP, taps[2 * pair + 1] ?? NO_TAP]);
  const indexOf = ({ offset }: Tap): number => Math.max(0, offset - start);
  if (outputs.length < WORDS) {
    const taps = pairs.flat();
    return [...taps.map((tap) => indexOf(tap) | ZERO_HIGH_BYTE), ...taps.map(({ weight }) => weight)];
  }
  const indices = pairs.map(([first, second]) => indexOf(first) | (indexOf(second) << 8));
  if (hasBytePairs)
    return [...indices, ...pairs.map(([first, second]) => (first.weight & 0xff) | (second.weight << 8))];
  return [
    ...indices,
    ...pairs.map(([first]) => first.weight),
    ...pairs.map(([first, second]) => second.weight - 256 * first.weight),
  ];
}

/** For a steep reduction: each output has its own window of eight samples. */
export interface SpreadPlan {
  readonly starts: Int32Array;
  /** Eight weights for each output. Taps that fall on one sample, at an edge, are added up. */
  readonly table: Int16Array;
}

/** Gives nothing when one output's taps span more than eight samples, which takes unusual tap offsets. */
export function planSpread(axis: ScaleAxis, inputs: number): SpreadPlan | undefined {
  const rows = liveTaps(axis);
  const starts = new Int32Array(roundUp(axis.outputs, 4));
  const table = new Int16Array(8 * starts.length);
  for (let x = 0; x < axis.outputs; x++) {
    const { sample, row } = locateOutput(axis, x);
    starts[x] = clamp(sample + (rows[row].at(0)?.offset ?? 0), 0, inputs - 1);
    for (const { offset, weight } of rows[row]) {
      const index = clamp(sample + offset, 0, inputs - 1) - starts[x];
      if (index >= 8) return undefined;
      table[8 * x + index] += weight;
    }
  }
  return { starts, table };
}

/** For each phase, its non-zero taps from left to right. */
function liveTaps({ offsets, coefficients }: ScaleAxis): Tap[][] {
  return Array.from({ length: PHASES }, (_, row) =>
    offsets
      .map((offset, tap) => ({ offset, weight: coefficients[row * offsets.length + tap] }))
      .filter(({ weight }) => weight !== 0)
      .sort((a, b) => a.offset - b.offset),
  );
}
