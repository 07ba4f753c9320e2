import { held, storeSixteen, storeUpTo, zipHigh16, zipLow16, zipLow8 } from './lanes';

export function pickBytes(to: usize, from: usize, count: i32, step: i32): void {
  if (step == 2) {
    const byte = held(i16x8.splat(255));
    for (let x = 0; x < count; x += 16, from += 32) {
      const picked = i8x16.narrow_i16x8_u(v128.and(v128.load(from), byte), v128.and(v128.load(from, 16), byte));
      inline.always(storeUpTo(to + x, picked, count - x));
    }
  } else if (step == 4) {
    const byte = held(i32x4.splat(255));
    for (let x = 0; x < count; x += 16, from += 64) {
      const low = i16x8.narrow_i32x4_s(v128.and(v128.load(from), byte), v128.and(v128.load(from, 16), byte));
      const high = i16x8.narrow_i32x4_s(v128.and(v128.load(from, 32), byte), v128.and(v128.load(from, 48), byte));
      inline.always(storeUpTo(to + x, i8x16.narrow_i16x8_u(low, high), count - x));
    }
  } else {
    for (let x = 0; x < count; x++) store<u8>(to + x, load<u8>(from + x * step));
  }
}

export function gatherRuns(to: usize, from: usize, count: i32, runBytes: i32, pitch: i32): void {
  for (let run = 0; run < count; run++, to += runBytes, from += pitch) {
    for (let at = 0; at < runBytes; at += 16) inline.always(storeUpTo(to + at, v128.load(from + at), runBytes - at));
  }
}

export function zipBytes(to: usize, first: usize, second: usize, count: i32): void {
  for (let x = 0; x < count; x += 8) {
    inline.always(storeUpTo(to + 2 * x, zipLow8(v128.load(first + x), v128.load(second + x)), 2 * (count - x)));
  }
}

export function shufflePixels(to: usize, from: usize, count: i32, pixelBytes: i32, order: i32, set: i32): void {
  const step = 0x01010101 * pixelBytes;
  const sources = i8x16.add(i32x4.splat(order), i32x4(0, step, 2 * step, 3 * step));
  const ones = held(i32x4.splat(set));
  for (let at = 0; at < 4 * count; at += 16, from += 4 * pixelBytes) {
    inline.always(storeUpTo(to + at, v128.or(i8x16.swizzle(v128.load(from), sources), ones), 4 * count - at));
  }
}

function widenChannel(words: v128, channel: usize): v128 {
  const value = v128.and(i16x8.shr_u(words, load<u16>(channel)), v128.load16_splat(channel, 2));
  return i16x8.shr_u(i16x8.mul(value, v128.load16_splat(channel, 4)), 4);
}

export function widenPixels(to: usize, from: usize, count: i32, channels: usize, set: i32): void {
  const ones = held(i32x4.splat(set));
  for (let at = 0; at < 4 * count; at += 32, from += 16) {
    const words = v128.load(from);
    const blue = inline.always(widenChannel(words, channels));
    const green = inline.always(widenChannel(words, channels + 6));
    const red = inline.always(widenChannel(words, channels + 12));
    const alpha = inline.always(widenChannel(words, channels + 18));
    const blueGreen = v128.or(blue, i16x8.shl(green, 8));
    const redAlpha = v128.or(red, i16x8.shl(alpha, 8));
    inline.always(storeUpTo(to + at, v128.or(zipLow16(blueGreen, redAlpha), ones), 4 * count - at));
    inline.always(storeUpTo(to + at + 16, v128.or(zipHigh16(blueGreen, redAlpha), ones), 4 * count - at - 16));
  }
}

/** Each lane takes its pixel's byte and masks the pixel. Folding the byte in halves then brings that to the low bits. */
export function spreadBits(to: usize, from: usize, count: i32, bits: i32, first: i32, reversal: i32): void {
  const mask = (1 << bits) - 1;
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const places = i8x16.add(i16x8.mul(lanes, i16x8.splat(<i16>bits)), i8x16.splat(<i8>first));
  const shifts = v128.xor(v128.and(places, i8x16.splat(7)), i8x16.splat(<i8>reversal));
  const lowestBits = i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), shifts);
  const masks = held(i16x8.mul(lowestBits, i16x8.splat(<i16>mask)));
  const sources = held(i8x16.shr_u(places, 3));
  const lowBits = held(i8x16.splat(<i8>mask));
  const nibbles = held(i8x16.splat(15));
  for (let x = 0; x < count; x += 16, from += 2 * bits) {
    let values = v128.and(i8x16.swizzle(v128.load(from), sources), masks);
    values = v128.and(v128.or(values, i16x8.shr_u(values, 4)), nibbles);
    if (bits < 4) values = v128.or(values, i16x8.shr_u(values, 2));
    if (bits < 2) values = v128.or(values, i16x8.shr_u(values, 1));
    inline.always(storeUpTo(to + x, v128.and(values, lowBits), count - x));
  }
}

export function lookUpNibbles(to: usize, from: usize, count: i32, channels: usize): void {
  const blues = held(v128.load(channels));
  const greens = held(v128.load(channels, 16));
  const reds = held(v128.load(channels, 32));
  const alphas = held(v128.load(channels, 48));
  const nibbles = held(i8x16.splat(15));
  for (let x = 0; x < count; x += 16, to += 64) {
    const indices = v128.and(v128.load(from + x), nibbles);
    const blue = i8x16.swizzle(blues, indices);
    const green = i8x16.swizzle(greens, indices);
    const red = i8x16.swizzle(reds, indices);
    const alpha = i8x16.swizzle(alphas, indices);
    inline.always(storeSixteen(to, blue, green, red, alpha, 4 * (count - x)));
  }
}

// WebAssembly SIMD has no gather, so look-ups in longer tables are scalar.

export function lookUpBytes(to: usize, from: usize, count: i32, table: usize): void {
  for (let x = 0; x < count; x++) store<u8>(to + x, load<u8>(table + <usize>load<u8>(from + x)));
}

export function lookUpIndices(to: usize, from: usize, count: i32, palette: usize): void {
  for (let x = 0; x < count; x++) store<u32>(to + 4 * x, load<u32>(palette + 4 * <usize>load<u8>(from + x)));
}

export function lookUpChannels(to: usize, from: usize, count: i32, table: usize): void {
  for (let at = 0; at < 4 * count; at += 4) {
    const pixel = load<u32>(from + at);
    const blue = <u32>load<u8>(table + ((pixel << 2) & 0x3fc));
    const green = <u32>load<u8>(table + ((pixel >> 6) & 0x3fc), 1);
    const red = <u32>load<u8>(table + ((pixel >> 14) & 0x3fc), 2);
    const alpha = <u32>load<u8>(table + ((pixel >> 22) & 0x3fc), 3);
    store<u32>(to + at, blue | (green << 8) | (red << 16) | (alpha << 24));
  }
}
