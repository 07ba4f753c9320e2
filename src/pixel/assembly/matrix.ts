import {
  clampToBytes,
  held,
  storePixels,
  storeUpTo,
  weightPair,
  zipHigh16,
  zipHigh8,
  zipLow16,
  zipLow8,
} from './lanes';

export function entry(matrix: usize, index: i32): i32 {
  return load<i32>(matrix + 4 * index);
}

/** One matrix row for four pixels: `pairs` holds two inputs a lane, and `thirds` the last one in its low half. */
function weigh(pairs: v128, thirds: v128, pairWeights: v128, thirdWeight: v128, bias: v128, shift: i32): v128 {
  const sum = i32x4.add(i32x4.dot_i16x8_s(pairs, pairWeights), i32x4.dot_i16x8_s(thirds, thirdWeight));
  return i32x4.shr_s(i32x4.add(sum, bias), shift);
}

function scaledSum(pairs: v128, weights: v128, rest: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(pairs, weights), rest), 10);
}

/** Red ignores U and blue ignores V, which halves the work. */
export function isYuvToRgb(matrix: usize): bool {
  return entry(matrix, 1) == 0 && entry(matrix, 8) == 0 && entry(matrix, 12) == 10;
}

/** Returns how many pixels it did: whole vectors only. */
function mergeYuv(to: usize, y: usize, u: usize, v: usize, count: i32, matrix: usize): i32 {
  const red = weightPair(entry(matrix, 0), entry(matrix, 2));
  const green = weightPair(entry(matrix, 3), entry(matrix, 4));
  const greenV = weightPair(0, entry(matrix, 5));
  const blue = weightPair(entry(matrix, 6), entry(matrix, 7));
  const redBias = held(i32x4.splat(entry(matrix, 9)));
  const greenBias = held(i32x4.splat(entry(matrix, 10)));
  const blueBias = held(i32x4.splat(entry(matrix, 11)));
  const opaque = held(i16x8.splat(255));
  const zero = i32x4.splat(0);
  let x = 0;
  for (; x + 8 <= count; x += 8, to += 32) {
    const ys = v128.load(y + x);
    const yu = zipLow8(ys, v128.load(u + x));
    const yv = zipLow8(ys, v128.load(v + x));
    const yuLow = zipLow8(yu, zero);
    const yuHigh = zipHigh8(yu, zero);
    const yvLow = zipLow8(yv, zero);
    const yvHigh = zipHigh8(yv, zero);
    const reds = i16x8.narrow_i32x4_s(scaledSum(yvLow, red, redBias), scaledSum(yvHigh, red, redBias));
    const blues = i16x8.narrow_i32x4_s(scaledSum(yuLow, blue, blueBias), scaledSum(yuHigh, blue, blueBias));
    const greens = i16x8.narrow_i32x4_s(
      scaledSum(yuLow, green, i32x4.add(i32x4.dot_i16x8_s(yvLow, greenV), greenBias)),
      scaledSum(yuHigh, green, i32x4.add(i32x4.dot_i16x8_s(yvHigh, greenV), greenBias)),
    );
    inline.always(storePixels(to, reds, greens, blues, opaque, 32));
  }
  return x;
}

export function mergePlanes(to: usize, first: usize, second: usize, third: usize, count: i32, matrix: usize): void {
  const done = isYuvToRgb(matrix) ? mergeYuv(to, first, second, third, count, matrix) : 0;
  if (done < count) mergeAny(to + 4 * done, first + done, second + done, third + done, count - done, matrix);
}

function mergeAny(to: usize, first: usize, second: usize, third: usize, count: i32, matrix: usize): void {
  const redPair = weightPair(entry(matrix, 0), entry(matrix, 1));
  const redThird = weightPair(entry(matrix, 2), 0);
  const greenPair = weightPair(entry(matrix, 3), entry(matrix, 4));
  const greenThird = weightPair(entry(matrix, 5), 0);
  const bluePair = weightPair(entry(matrix, 6), entry(matrix, 7));
  const blueThird = weightPair(entry(matrix, 8), 0);
  const redBias = held(i32x4.splat(entry(matrix, 9)));
  const greenBias = held(i32x4.splat(entry(matrix, 10)));
  const blueBias = held(i32x4.splat(entry(matrix, 11)));
  const shift = entry(matrix, 12);
  const opaque = held(i16x8.splat(255));

  for (let x = 0; x < count; x += 8, to += 32) {
    const a = v128.load8x8_u(first + x);
    const b = v128.load8x8_u(second + x);
    const c = v128.load8x8_u(third + x);
    const lowPairs = zipLow16(a, b);
    const highPairs = zipHigh16(a, b);
    const lowThirds = zipLow16(c, c);
    const highThirds = zipHigh16(c, c);
    const red = i16x8.narrow_i32x4_s(
      inline.always(weigh(lowPairs, lowThirds, redPair, redThird, redBias, shift)),
      inline.always(weigh(highPairs, highThirds, redPair, redThird, redBias, shift)),
    );
    const green = i16x8.narrow_i32x4_s(
      inline.always(weigh(lowPairs, lowThirds, greenPair, greenThird, greenBias, shift)),
      inline.always(weigh(highPairs, highThirds, greenPair, greenThird, greenBias, shift)),
    );
    const blue = i16x8.narrow_i32x4_s(
      inline.always(weigh(lowPairs, lowThirds, bluePair, blueThird, blueBias, shift)),
      inline.always(weigh(highPairs, highThirds, bluePair, blueThird, blueBias, shift)),
    );
    inline.always(storePixels(to, red, green, blue, opaque, 4 * (count - x)));
  }
}

export function transformPixels(to: usize, from: usize, count: i32, matrix: usize): void {
  const redPair = weightPair(entry(matrix, 2), entry(matrix, 0));
  const redThird = weightPair(entry(matrix, 1), 0);
  const greenPair = weightPair(entry(matrix, 5), entry(matrix, 3));
  const greenThird = weightPair(entry(matrix, 4), 0);
  const bluePair = weightPair(entry(matrix, 8), entry(matrix, 6));
  const blueThird = weightPair(entry(matrix, 7), 0);
  const redBias = held(i32x4.splat(entry(matrix, 9)));
  const greenBias = held(i32x4.splat(entry(matrix, 10)));
  const blueBias = held(i32x4.splat(entry(matrix, 11)));
  const shift = entry(matrix, 12);
  const byte = held(i16x8.splat(255));
  const opaque = held(i32x4.splat(255));
  const toPixels = i8x16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);

  for (let at = 0; at < 4 * count; at += 16) {
    const pixels = v128.load(from + at);
    const blueRed = v128.and(pixels, byte);
    const greenAlpha = i16x8.shr_u(pixels, 8);
    const channels = clampToBytes(
      inline.always(weigh(blueRed, greenAlpha, bluePair, blueThird, blueBias, shift)),
      inline.always(weigh(blueRed, greenAlpha, greenPair, greenThird, greenBias, shift)),
      inline.always(weigh(blueRed, greenAlpha, redPair, redThird, redBias, shift)),
      opaque,
    );
    inline.always(storeUpTo(to + at, i8x16.swizzle(channels, toPixels), 4 * count - at));
  }
}
