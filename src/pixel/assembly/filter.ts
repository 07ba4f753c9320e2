import { clampToBytes, held, storeUpTo, weightPair, zipHigh8, zipLow8 } from './lanes';

/**
 * One pair of taps for eight outputs. A swizzle puts both samples into each lane, which is weighed whole; the second
 * weight makes up for what the first did to the high byte.
 */
function narrowPair(window: v128, pair: usize): v128 {
  const samples = i8x16.swizzle(window, v128.load(pair));
  return i16x8.add(i16x8.mul(samples, v128.load(pair, 16)), i16x8.mul(i16x8.shr_u(samples, 8), v128.load(pair, 32)));
}

function eightOutputs(from: usize, group: usize, tables: usize, pairs: i32, bias: v128): v128 {
  const window = v128.load(from + load<u32>(group));
  const table = tables + load<u32>(group, 4);
  let sum = i16x8.add(bias, narrowPair(window, table));
  if (pairs > 1) sum = i16x8.add(sum, narrowPair(window, table + 48));
  if (pairs > 2) sum = i16x8.add(sum, narrowPair(window, table + 96));
  if (pairs > 3) sum = i16x8.add(sum, narrowPair(window, table + 144));
  // Held, or the next group's loads would all come first and spill.
  return held(i16x8.shr_s(sum, 6));
}

function filterEights(to: usize, from: usize, count: i32, groups: usize, tables: usize, pairs: i32, bias: v128): void {
  const end = to + (count & ~15);
  for (; to < end; to += 16, groups += 16) {
    const low = inline.always(eightOutputs(from, groups, tables, pairs, bias));
    const high = inline.always(eightOutputs(from, groups + 8, tables, pairs, bias));
    v128.store(to, i8x16.narrow_i16x8_u(low, high));
  }
  if (!(count & 15)) return;
  const low = eightOutputs(from, groups, tables, pairs, bias);
  storeUpTo(to, i8x16.narrow_i16x8_u(low, eightOutputs(from, groups + 8, tables, pairs, bias)), count & 15);
}

/** Runs a table that `planGathers` made for groups of eight. Each case is inlined with its own constant, which unrolls the taps. */
export function filterInEights(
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

/** One pair of taps for four outputs: a swizzle that gathers the samples, then their weights. */
function tapPair(window: v128, pair: usize): v128 {
  return i32x4.dot_i16x8_s(i8x16.swizzle(window, v128.load(pair)), v128.load(pair, 16));
}

function fourOutputs(from: usize, group: usize, tables: usize, pairs: i32, bias: v128): v128 {
  const window = v128.load(from + load<u32>(group));
  const table = tables + load<u32>(group, 4);
  let sum = i32x4.add(bias, tapPair(window, table));
  if (pairs > 1) sum = i32x4.add(sum, tapPair(window, table + 32));
  if (pairs > 2) sum = i32x4.add(sum, tapPair(window, table + 64));
  if (pairs > 3) sum = i32x4.add(sum, tapPair(window, table + 96));
  return held(i32x4.shr_s(sum, 6));
}

function filterFours(to: usize, from: usize, count: i32, groups: usize, tables: usize, pairs: i32, bias: v128): void {
  for (let x = 0; x < count; x += 16, groups += 32) {
    const a = inline.always(fourOutputs(from, groups, tables, pairs, bias));
    const b = inline.always(fourOutputs(from, groups + 8, tables, pairs, bias));
    const c = inline.always(fourOutputs(from, groups + 16, tables, pairs, bias));
    const d = inline.always(fourOutputs(from, groups + 24, tables, pairs, bias));
    inline.always(storeUpTo(to + x, clampToBytes(a, b, c, d), count - x));
  }
}

/** The same for groups of four. */
export function filterInFours(
  to: usize,
  from: usize,
  count: i32,
  groups: usize,
  tables: usize,
  pairs: i32,
  bias: i32,
): void {
  const biases = held(i32x4.splat(bias));
  if (pairs == 1) inline.always(filterFours(to, from, count, groups, tables, 1, biases));
  else if (pairs == 2) inline.always(filterFours(to, from, count, groups, tables, 2, biases));
  else if (pairs == 3) inline.always(filterFours(to, from, count, groups, tables, 3, biases));
  else inline.always(filterFours(to, from, count, groups, tables, 4, biases));
}

function oneOutput(from: usize, start: usize, weights: usize): v128 {
  return i32x4.dot_i16x8_s(v128.load8x8_u(from + load<u32>(start)), v128.load(weights));
}

function addNeighbours(a: v128, b: v128): v128 {
  return i32x4.add(i32x4.shuffle(a, b, 0, 2, 4, 6), i32x4.shuffle(a, b, 1, 3, 5, 7));
}

/** Runs a table made by `planSpread`. */
export function filterSpread(to: usize, from: usize, count: i32, starts: usize, table: usize, bias: i32): void {
  const biases = held(i32x4.splat(bias));
  for (let x = 0; x < count; x += 4, starts += 16, table += 64) {
    const ab = addNeighbours(oneOutput(from, starts, table), oneOutput(from, starts + 4, table + 16));
    const cd = addNeighbours(oneOutput(from, starts + 8, table + 32), oneOutput(from, starts + 12, table + 48));
    const sums = i32x4.shr_s(i32x4.add(addNeighbours(ab, cd), biases), 6);
    const bytes = clampToBytes(sums, sums, sums, sums);
    if (count - x >= 4) v128.store32_lane(to + x, bytes, 0);
    else storeUpTo(to + x, bytes, count - x);
  }
}

export function squeezePixels(to: usize, from: usize, count: i32, factor: i32, coefficients: usize): void {
  const half = held(i32x4.splat(32));
  for (let x = 0, position = 0; x < count; x++, position += factor) {
    const pixels = v128.load(from + 4 * (position >> 16) - 4);
    const weights = v128.load8x8_s(coefficients + 4 * ((position >> 13) & 7));
    const left = i8x16.swizzle(pixels, i8x16(0, -1, 4, -1, 1, -1, 5, -1, 2, -1, 6, -1, 3, -1, 7, -1));
    const right = i8x16.swizzle(pixels, i8x16(8, -1, 12, -1, 9, -1, 13, -1, 10, -1, 14, -1, 11, -1, 15, -1));
    const sum = i32x4.add(
      i32x4.dot_i16x8_s(left, i32x4.shuffle(weights, weights, 0, 0, 0, 0)),
      i32x4.dot_i16x8_s(right, i32x4.shuffle(weights, weights, 1, 1, 1, 1)),
    );
    const channels = i32x4.shr_s(i32x4.add(sum, half), 6);
    store<u32>(to + 4 * x, i32x4.extract_lane(clampToBytes(channels, channels, channels, channels), 0) | 0xff000000);
  }
}

function highBytes(words: v128): v128 {
  return i16x8.shr_u(words, 8);
}

function weighNarrow(a: v128, b: v128, c: v128, d: v128, w0: v128, w1: v128, w2: v128, w3: v128): v128 {
  return i16x8.add(i16x8.add(i16x8.mul(a, w0), i16x8.mul(b, w1)), i16x8.add(i16x8.mul(c, w2), i16x8.mul(d, w3)));
}

function sixteenDown(
  line0: usize,
  line1: usize,
  line2: usize,
  line3: usize,
  w0: v128,
  w1: v128,
  w2: v128,
  w3: v128,
  bias: v128,
): v128 {
  const a = v128.load(line0);
  const b = v128.load(line1);
  const c = v128.load(line2);
  const d = v128.load(line3);
  const odd = inline.always(weighNarrow(highBytes(a), highBytes(b), highBytes(c), highBytes(d), w0, w1, w2, w3));
  // Weighing two samples as one word gives the even one's sum plus 256 times the odd one's.
  const even = i16x8.sub(inline.always(weighNarrow(a, b, c, d, w0, w1, w2, w3)), i16x8.shl(odd, 8));
  const bytes = i8x16.narrow_i16x8_u(i16x8.shr_s(i16x8.add(even, bias), 6), i16x8.shr_s(i16x8.add(odd, bias), 6));
  return i8x16.swizzle(bytes, i8x16(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15));
}

function weighWide(ab: v128, cd: v128, w01: v128, w23: v128, bias: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.add(i32x4.dot_i16x8_s(ab, w01), i32x4.dot_i16x8_s(cd, w23)), bias), 6);
}

/** 128 x 255 + 32 still fits a signed 16-bit lane, and every useful filter's four weights stay below that. */
export function fitsNarrowLanes(weights: i32): bool {
  let positive = 0;
  let negative = 0;
  for (let shift = 0; shift < 32; shift += 8) {
    const weight = <i32>(<i8>(weights >> shift));
    positive += max(weight, 0);
    negative -= min(weight, 0);
  }
  return positive <= 128 && negative <= 128;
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
  const c0 = <i32>(<i8>weights);
  const c1 = <i32>(<i8>(weights >> 8));
  const c2 = <i32>(<i8>(weights >> 16));
  const c3 = weights >> 24;
  const zero = i32x4.splat(0);

  if (fitsNarrowLanes(weights)) {
    const w0 = held(i16x8.splat(<i16>c0));
    const w1 = held(i16x8.splat(<i16>c1));
    const w2 = held(i16x8.splat(<i16>c2));
    const w3 = held(i16x8.splat(<i16>c3));
    const biases = held(i16x8.splat(<i16>bias));
    let x = 0;
    for (; x < (count & ~15); x += 16) {
      const bytes = inline.always(sixteenDown(line0 + x, line1 + x, line2 + x, line3 + x, w0, w1, w2, w3, biases));
      v128.store(to + x, bytes);
    }
    storeUpTo(to + x, sixteenDown(line0 + x, line1 + x, line2 + x, line3 + x, w0, w1, w2, w3, biases), count - x);
    return;
  }

  const w01 = weightPair(c0, c1);
  const w23 = weightPair(c2, c3);
  const biases = held(i32x4.splat(bias));
  for (let x = 0; x < count; x += 8) {
    const ab = zipLow8(v128.load(line0 + x), v128.load(line1 + x));
    const cd = zipLow8(v128.load(line2 + x), v128.load(line3 + x));
    const low = weighWide(zipLow8(ab, zero), zipLow8(cd, zero), w01, w23, biases);
    const high = weighWide(zipHigh8(ab, zero), zipHigh8(cd, zero), w01, w23, biases);
    storeUpTo(to + x, clampToBytes(low, high, zero, zero), min(8, count - x));
  }
}
