import { held, storeSixteen, storeUpTo } from './lanes';

export function maskPixels(to: usize, from: usize, count: i32, keep: i32, flip: i32): void {
  const kept = held(i32x4.splat(keep));
  const flipped = held(i32x4.splat(flip));
  for (let at = 0; at < 4 * count; at += 16) {
    inline.always(storeUpTo(to + at, v128.xor(v128.and(v128.load(from + at), kept), flipped), 4 * count - at));
  }
}

export function selectBits(to: usize, ones: usize, zeros: usize, count: i32, mask: i32): void {
  const masks = held(i32x4.splat(mask));
  for (let at = 0; at < 4 * count; at += 16) {
    const chosen = v128.bitselect(v128.load(ones + at), v128.load(zeros + at), masks);
    inline.always(storeUpTo(to + at, chosen, 4 * count - at));
  }
}

function combine(operation: i32, a: v128, b: v128): v128 {
  switch (operation) {
    case 0:
      return v128.and(a, b);
    case 1:
      return v128.or(a, b);
    case 2:
      return v128.xor(a, b);
    case 3:
      return i8x16.add(v128.and(a, b), i8x16.shr_u(v128.xor(a, b), 1));
    case 4:
      return i32x4.add(v128.and(a, b), i32x4.shr_u(v128.xor(a, b), 1));
    case 5:
      return i8x16.narrow_i16x8_u(
        i16x8.shr_u(i16x8.extmul_low_i8x16_u(a, b), 8),
        i16x8.shr_u(i16x8.extmul_high_i8x16_u(a, b), 8),
      );
    case 6:
      return i32x4.shuffle(i64x2.extmul_low_i32x4_u(a, b), i64x2.extmul_high_i32x4_u(a, b), 1, 3, 5, 7);
    case 7:
      return i8x16.sub_sat_u(a, b);
    default:
      return i32x4.sub(i32x4.max_u(a, b), b);
  }
}

export function combinePixels(
  to: usize,
  a: usize,
  b: usize,
  count: i32,
  operation: i32,
  flipA: i32,
  flipB: i32,
  flipResult: i32,
): void {
  const flipsA = held(i32x4.splat(flipA));
  const flipsB = held(i32x4.splat(flipB));
  const flips = held(i32x4.splat(flipResult));
  for (let at = 0; at < 4 * count; at += 16) {
    const first = v128.xor(v128.load(a + at), flipsA);
    const second = v128.xor(v128.load(b + at), flipsB);
    inline.always(
      storeUpTo(to + at, v128.xor(inline.always(combine(operation, first, second)), flips), 4 * count - at),
    );
  }
}

/** Divides 16-bit lanes of at most 255 x 255 by 255, to the nearest. `half` holds 128s. */
function over255(values: v128, half: v128): v128 {
  const raised = i16x8.add(values, half);
  return i16x8.shr_u(i16x8.add(raised, i16x8.shr_u(raised, 8)), 8);
}

export function scaleAlpha(to: usize, from: usize, count: i32, alpha: i32): void {
  const gain = held(i16x8.splat(<i16>alpha));
  const half = held(i16x8.splat(128));
  const alphaByte = held(i32x4.splat(0xff000000));
  for (let at = 0; at < 4 * count; at += 16) {
    const pixels = v128.load(from + at);
    const scaled = i16x8.shl(inline.always(over255(i16x8.mul(i16x8.shr_u(pixels, 8), gain), half)), 8);
    inline.always(storeUpTo(to + at, v128.bitselect(scaled, pixels, alphaByte), 4 * count - at));
  }
}

/** Over opaque pixels the weights add up to 255, so no division is left. */
function overOpaque(low: v128, high: v128, byte: v128, half: v128): v128 {
  const weight = i8x16.swizzle(high, i8x16(3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1));
  const rest = v128.xor(weight, byte);
  const blueRed = i16x8.add(i16x8.mul(v128.and(high, byte), weight), i16x8.mul(v128.and(low, byte), rest));
  const greenAlpha = i16x8.add(i16x8.mul(i16x8.shr_u(high, 8), weight), i16x8.mul(i16x8.shr_u(low, 8), rest));
  return v128.or(inline.always(over255(blueRed, half)), i16x8.shl(inline.always(over255(greenAlpha, half)), 8));
}

/**
 * SIMD has no integer division. This one is exact: the dividend is below 2^24, and a quotient that is not whole lies
 * at least 1/65025 from the next integer, which is more than single precision can round away below 256.
 */
function weighChannel(low: v128, high: v128, lowWeight: v128, highWeight: v128, shift: i32): v128 {
  const byte = i32x4.splat(255);
  const whole = i32x4.add(lowWeight, highWeight);
  const lowPart = i32x4.mul(v128.and(i32x4.shr_u(low, shift), byte), lowWeight);
  const highPart = i32x4.mul(v128.and(i32x4.shr_u(high, shift), byte), highWeight);
  const sum = i32x4.add(i32x4.add(lowPart, highPart), i32x4.shr_u(whole, 1));
  const quotient = f32x4.div(f32x4.convert_i32x4_s(sum), f32x4.convert_i32x4_s(whole));
  return i32x4.shl(i32x4.trunc_sat_f32x4_s(quotient), shift);
}

function overTranslucent(low: v128, high: v128, lowFloor: v128, half: v128): v128 {
  const byte = i32x4.splat(255);
  const highAlpha = i32x4.shr_u(high, 24);
  const lowAlpha = i32x4.shr_u(low, 24);
  const rest = v128.xor(highAlpha, byte);
  const lowWeight = i16x8.mul(v128.or(lowAlpha, lowFloor), rest);
  const highWeight = v128.bitselect(byte, i16x8.mul(highAlpha, byte), i32x4.eq(lowWeight, i32x4.splat(0)));
  const alpha = i32x4.add(highAlpha, inline.always(over255(i16x8.mul(lowAlpha, rest), half)));
  const blue = inline.always(weighChannel(low, high, lowWeight, highWeight, 0));
  const green = inline.always(weighChannel(low, high, lowWeight, highWeight, 8));
  const red = inline.always(weighChannel(low, high, lowWeight, highWeight, 16));
  return v128.or(v128.or(blue, green), v128.or(red, i32x4.shl(alpha, 24)));
}

export function blendOver(to: usize, low: usize, high: usize, count: i32, lowFloor: i32): void {
  const byte = held(i16x8.splat(255));
  const half = held(i16x8.splat(128));
  const opaque = held(i32x4.splat(0xff000000));
  const floors = held(i32x4.splat(lowFloor));
  for (let at = 0; at < 4 * count; at += 16) {
    const lows = v128.load(low + at);
    const highs = v128.load(high + at);
    const mixed = v128.any_true(v128.andnot(opaque, lows))
      ? inline.always(overTranslucent(lows, highs, floors, half))
      : v128.or(inline.always(overOpaque(lows, highs, byte, half)), opaque);
    inline.always(storeUpTo(to + at, mixed, 4 * count - at));
  }
}

export function reversePixels(to: usize, from: usize, count: i32): void {
  let x = 0;
  for (; x + 4 <= count; x += 4) {
    const pixels = v128.load(from + 4 * (count - 4 - x));
    v128.store(to + 4 * x, i32x4.shuffle(pixels, pixels, 3, 2, 1, 0));
  }
  for (; x < count; x++) store<u32>(to + 4 * x, load<u32>(from + 4 * (count - 1 - x)));
}

export function transposePixels(to: usize, stride: usize, a: usize, b: usize, c: usize, d: usize, count: i32): void {
  for (let x = 0; x < count; x += 4, to += 4 * stride) {
    const first = v128.load(a + 4 * x);
    const second = v128.load(b + 4 * x);
    const third = v128.load(c + 4 * x);
    const fourth = v128.load(d + 4 * x);
    const upperLeft = i32x4.shuffle(first, second, 0, 4, 1, 5);
    const upperRight = i32x4.shuffle(first, second, 2, 6, 3, 7);
    const lowerLeft = i32x4.shuffle(third, fourth, 0, 4, 1, 5);
    const lowerRight = i32x4.shuffle(third, fourth, 2, 6, 3, 7);
    v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 0, 2));
    if (x + 1 < count) v128.store(to + stride, i64x2.shuffle(upperLeft, lowerLeft, 1, 3));
    if (x + 2 < count) v128.store(to + 2 * stride, i64x2.shuffle(upperRight, lowerRight, 0, 2));
    if (x + 3 < count) v128.store(to + 3 * stride, i64x2.shuffle(upperRight, lowerRight, 1, 3));
  }
}

export function zipPlanes(to: usize, from: usize, count: i32): void {
  for (let x = 0; x < count; x += 16, to += 64) {
    const blue = v128.load(from + x);
    const green = v128.load(from + count + x);
    const red = v128.load(from + 2 * count + x);
    const alpha = v128.load(from + 3 * count + x);
    inline.always(storeSixteen(to, blue, green, red, alpha, 4 * (count - x)));
  }
}

/** Eight of the swizzle indices of `gatherBytes`. */
function gatherIndices(first: i32, step: i32, size: i32, order: i32): i64 {
  let indices: i64 = 0;
  for (let at = first + 7; at >= first; at--) {
    indices = (indices << 8) | (<i64>(((at / size) * step + (order >>> (8 * (at % size)))) & 0xff));
  }
  return indices;
}

export function gatherBytes(to: usize, from: usize, count: i32, step: i32, size: i32, order: i32): void {
  const indices = i64x2(gatherIndices(0, step, size, order), gatherIndices(8, step, size, order));
  const gathered = (16 / step) * size;
  // Each store runs on past what it gathered, into bytes that the next ones write.
  for (let at = 0; at < count; at += gathered, from += 16) {
    inline.always(storeUpTo(to + at, i8x16.swizzle(v128.load(from), indices), count - at));
  }
}

/** `values` has a channel of eight pixels, and the low bytes of `width` and `shift` say where it goes. */
function narrowChannel(values: v128, width: i32, shift: i32): v128 {
  return i16x8.shl(i16x8.shr_u(values, 8 - (width & 0xff)), shift & 0xff);
}

export function narrowPixels(to: usize, from: usize, count: i32, widths: i32, shifts: i32, bias: i32): void {
  const biases = held(i32x4.splat(bias));
  const byte = held(i16x8.splat(255));
  for (let at = 0; at < 2 * count; at += 16, from += 32) {
    const left = i8x16.add_sat_u(v128.load(from), biases);
    const right = i8x16.add_sat_u(v128.load(from, 16), biases);
    const blueGreen = i16x8.shuffle(left, right, 0, 2, 4, 6, 8, 10, 12, 14);
    const redAlpha = i16x8.shuffle(left, right, 1, 3, 5, 7, 9, 11, 13, 15);
    const blue = narrowChannel(v128.and(blueGreen, byte), widths, shifts);
    const green = narrowChannel(i16x8.shr_u(blueGreen, 8), widths >> 8, shifts >> 8);
    const red = narrowChannel(v128.and(redAlpha, byte), widths >> 16, shifts >> 16);
    const alpha = narrowChannel(i16x8.shr_u(redAlpha, 8), widths >> 24, shifts >> 24);
    inline.always(storeUpTo(to + at, v128.or(v128.or(blue, green), v128.or(red, alpha)), 2 * count - at));
  }
}
