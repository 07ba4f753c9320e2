// Faster forms of the three kernels that scale video, for runtimes with relaxed SIMD. They all rest on one instruction,
// which multiplies pairs of bytes and adds them. What it does with samples above 127 is up to the processor: x86 takes
// them as unsigned, as these kernels need. So they are used only where `weighsPairsExactly` says so.
import { fitsNarrowLanes, filterLines as filterLinesPlainly } from '../filter';
import { held, storePixels, storeUpTo, zipHigh8, zipLow8 } from '../lanes';
import { entry, isYuvToRgb, mergePlanes as mergePlanesPlainly } from '../matrix';

/** Each 16-bit lane gets its two unsigned samples times its two signed weights. */
function weighPairs(samples: v128, weights: v128): v128 {
  return i16x8.relaxed_dot_i8x16_i7x16_s(weights, samples);
}

function bytePair(first: i32, second: i32): v128 {
  return held(i16x8.splat(<i16>((first & 0xff) | (second << 8))));
}

/** Tries every weight on every sample, in either place of a pair. */
export function weighsPairsExactly(): bool {
  for (let weight = -128; weight < 128; weight++) {
    const rest = abs(weight) - 128;
    for (let sample = 0; sample < 256; sample++) {
      const expected = i16x8.splat(<i16>(weight * sample + rest * (255 - sample)));
      if (v128.any_true(v128.xor(weighPairs(bytePair(sample, 255 - sample), bytePair(weight, rest)), expected)))
        return false;
      if (v128.any_true(v128.xor(weighPairs(bytePair(255 - sample, sample), bytePair(rest, weight)), expected)))
        return false;
    }
  }
  return true;
}

function tapPair(window: v128, indices: v128, weights: v128): v128 {
  return weighPairs(i8x16.relaxed_swizzle(window, indices), weights);
}

function eightOutputs(window: v128, table: usize, pairs: i32, bias: v128): v128 {
  let sum = i16x8.add(bias, tapPair(window, v128.load(table), v128.load(table, 16)));
  if (pairs > 1) sum = i16x8.add(sum, tapPair(window, v128.load(table, 32), v128.load(table, 48)));
  if (pairs > 2) sum = i16x8.add(sum, tapPair(window, v128.load(table, 64), v128.load(table, 80)));
  if (pairs > 3) sum = i16x8.add(sum, tapPair(window, v128.load(table, 96), v128.load(table, 112)));
  return i16x8.shr_s(sum, 6);
}

function sixteenOutputs(from: usize, groups: usize, tables: usize, pairs: i32, bias: v128): v128 {
  const left = v128.load(from + load<u32>(groups));
  const right = v128.load(from + load<u32>(groups, 8));
  return i8x16.narrow_i16x8_u(
    inline.always(eightOutputs(left, tables + load<u32>(groups, 4), pairs, bias)),
    inline.always(eightOutputs(right, tables + load<u32>(groups, 12), pairs, bias)),
  );
}

function filterEights(to: usize, from: usize, count: i32, groups: usize, tables: usize, pairs: i32, bias: v128): void {
  const end = to + (count & ~15);
  for (; to < end; to += 16, groups += 16) {
    v128.store(to, inline.always(sixteenOutputs(from, groups, tables, pairs, bias)));
  }
  if (count & 15) storeUpTo(to, sixteenOutputs(from, groups, tables, pairs, bias), count & 15);
}

/** As `filterInEights`, for a table whose weights are pairs of bytes. */
export function filterInBytePairs(
  to: usize,
  from: usize,
  count: i32,
  groups: usize,
  tables: usize,
  pairs: i32,
  bias: i32,
): void {
  const biases = held(i16x8.splat(<i16>bias));
  if (pairs == 1) inline.always(filterEights(to, from, count, groups, tables, 1, biases));
  else if (pairs == 2) inline.always(filterEights(to, from, count, groups, tables, 2, biases));
  else if (pairs == 3) inline.always(filterEights(to, from, count, groups, tables, 3, biases));
  else inline.always(filterEights(to, from, count, groups, tables, 4, biases));
}

function weighLines(upper: v128, lower: v128, upperWeights: v128, lowerWeights: v128, bias: v128): v128 {
  return i16x8.shr_s(i16x8.add(i16x8.add(weighPairs(upper, upperWeights), weighPairs(lower, lowerWeights)), bias), 6);
}

function sixteenDown(a: usize, b: usize, c: usize, d: usize, upper: v128, lower: v128, bias: v128): v128 {
  const first = v128.load(a);
  const second = v128.load(b);
  const third = v128.load(c);
  const fourth = v128.load(d);
  return i8x16.narrow_i16x8_u(
    inline.always(weighLines(zipLow8(first, second), zipLow8(third, fourth), upper, lower, bias)),
    inline.always(weighLines(zipHigh8(first, second), zipHigh8(third, fourth), upper, lower, bias)),
  );
}

export function filterLines(
  to: usize,
  line0: usize,
  line1: usize,
  line2: usize,
  line3: usize,
  count: i32,
  weights: i32,
  bias: i32,
): void {
  if (!fitsNarrowLanes(weights)) return filterLinesPlainly(to, line0, line1, line2, line3, count, weights, bias);
  const upper = bytePair(weights, weights >> 8);
  const lower = bytePair(weights >> 16, weights >> 24);
  const biases = held(i16x8.splat(<i16>bias));
  let x = 0;
  for (; x < (count & ~15); x += 16) {
    v128.store(to + x, inline.always(sixteenDown(line0 + x, line1 + x, line2 + x, line3 + x, upper, lower, biases)));
  }
  if (x < count)
    storeUpTo(to + x, sixteenDown(line0 + x, line1 + x, line2 + x, line3 + x, upper, lower, biases), count - x);
}

// A matrix weight is too wide for a byte, so it is split as 32 * coarse + fine. Then the sum, shifted right by 10, is
// (coarse sum + (fine sum >> 5)) >> 5, and every step fits 16 bits.

function splits(matrix: usize, row: i32): bool {
  const bias = entry(matrix, 9 + row);
  let coarse = 0;
  let least = bias;
  let most = bias;
  for (let column = 0; column < 3; column++) {
    const weight = entry(matrix, 3 * row + column);
    coarse += abs(weight >> 5);
    least += 255 * min(weight, 0);
    most += 255 * max(weight, 0);
  }
  return (bias & 31) == 0 && coarse < 128 && least >= -(1 << 20) && most < 1 << 20;
}

function coarsePair(first: i32, second: i32): v128 {
  return bytePair(first >> 5, second >> 5);
}

function finePair(first: i32, second: i32): v128 {
  return bytePair(first & 31, second & 31);
}

function joinSums(coarse: v128, fine: v128, bias: v128): v128 {
  return i16x8.shr_s(i16x8.add(i16x8.add(coarse, bias), i16x8.shr_u(fine, 5)), 5);
}

/** Returns how many pixels it did: whole vectors only. */
function mergeYuv(to: usize, y: usize, u: usize, v: usize, count: i32, matrix: usize): i32 {
  const redCoarse = coarsePair(entry(matrix, 0), entry(matrix, 2));
  const redFine = finePair(entry(matrix, 0), entry(matrix, 2));
  const greenCoarse = coarsePair(entry(matrix, 3), entry(matrix, 4));
  const greenFine = finePair(entry(matrix, 3), entry(matrix, 4));
  const greenVCoarse = coarsePair(0, entry(matrix, 5));
  const greenVFine = finePair(0, entry(matrix, 5));
  const blueCoarse = coarsePair(entry(matrix, 6), entry(matrix, 7));
  const blueFine = finePair(entry(matrix, 6), entry(matrix, 7));
  const redBias = held(i16x8.splat(<i16>(entry(matrix, 9) >> 5)));
  const greenBias = held(i16x8.splat(<i16>(entry(matrix, 10) >> 5)));
  const blueBias = held(i16x8.splat(<i16>(entry(matrix, 11) >> 5)));
  const opaque = held(i16x8.splat(255));
  let x = 0;
  for (; x + 8 <= count; x += 8, to += 32) {
    const ys = v128.load(y + x);
    const yu = zipLow8(ys, v128.load(u + x));
    const yv = zipLow8(ys, v128.load(v + x));
    const reds = joinSums(weighPairs(yv, redCoarse), weighPairs(yv, redFine), redBias);
    const blues = joinSums(weighPairs(yu, blueCoarse), weighPairs(yu, blueFine), blueBias);
    const greens = joinSums(
      i16x8.add(weighPairs(yu, greenCoarse), weighPairs(yv, greenVCoarse)),
      i16x8.add(weighPairs(yu, greenFine), weighPairs(yv, greenVFine)),
      greenBias,
    );
    inline.always(storePixels(to, reds, greens, blues, opaque, 32));
  }
  return x;
}

export function mergePlanes(to: usize, first: usize, second: usize, third: usize, count: i32, matrix: usize): void {
  const suits = isYuvToRgb(matrix) && splits(matrix, 0) && splits(matrix, 1) && splits(matrix, 2);
  const done = suits ? mergeYuv(to, first, second, third, count, matrix) : 0;
  if (done < count) mergePlanesPlainly(to + 4 * done, first + done, second + done, third + done, count - done, matrix);
}
