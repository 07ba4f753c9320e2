// Shared by the kernels. This folder is AssemblyScript; `../kernels` has the reference and the contract of each kernel.

/** Stores the first `room` bytes of a vector, or all of it, so that no kernel writes past the end of its row. */
export function storeUpTo(to: usize, lanes: v128, room: i32): void {
  if (room >= 16) return v128.store(to, lanes);
  const tail = held(lanes);
  if (room <= 0) return;
  if (room & 8) v128.store64_lane(to, tail, 0);
  let rest = room & 8 ? i64x2.extract_lane(tail, 1) : i64x2.extract_lane(tail, 0);
  if (room & 4) store<u32>(to + (room & 8), <u32>rest);
  rest >>= 8 * (room & 4);
  if (room & 2) store<u16>(to + (room & 12), <u16>rest);
  if (room & 1) store<u8>(to + (room & 14), <u8>(rest >> (8 * (room & 2))));
}

/**
 * The same vector, computed here and now. V8 otherwise moves work to where it is used: a splat into each round of a
 * loop, a sum into each branch. It cannot move a choice whose outcome it does not know.
 */
export function held(lanes: v128): v128 {
  return memory.size() ? lanes : i32x4.splat(0);
}

/** The absolute difference of each pair of bytes. */
export function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

export function zipLow8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

export function zipHigh8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

export function zipLow16(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

export function zipHigh16(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** Two 16-bit weights in every 32-bit lane, as `dot_i16x8_s` takes them. */
export function weightPair(first: i32, second: i32): v128 {
  return held(i32x4.splat((first & 0xffff) | (second << 16)));
}

/** Sixteen 32-bit values as bytes, clamped to 0-255. */
export function clampToBytes(a: v128, b: v128, c: v128, d: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

/** Clamps eight 16-bit values of each channel, and stores them as pixels. */
export function storePixels(to: usize, red: v128, green: v128, blue: v128, alpha: v128, room: i32): void {
  const blueRed = i8x16.narrow_i16x8_u(blue, red);
  const greenAlpha = i8x16.narrow_i16x8_u(green, alpha);
  const blueGreen = zipLow8(blueRed, greenAlpha);
  const redAlpha = zipHigh8(blueRed, greenAlpha);
  inline.always(storeUpTo(to, zipLow16(blueGreen, redAlpha), room));
  inline.always(storeUpTo(to + 16, zipHigh16(blueGreen, redAlpha), room - 16));
}

/** Stores sixteen bytes of each channel as pixels. */
export function storeSixteen(to: usize, blue: v128, green: v128, red: v128, alpha: v128, room: i32): void {
  inline.always(storeUpTo(to, zipLow16(zipLow8(blue, green), zipLow8(red, alpha)), room));
  inline.always(storeUpTo(to + 16, zipHigh16(zipLow8(blue, green), zipLow8(red, alpha)), room - 16));
  inline.always(storeUpTo(to + 32, zipLow16(zipHigh8(blue, green), zipHigh8(red, alpha)), room - 32));
  inline.always(storeUpTo(to + 48, zipHigh16(zipHigh8(blue, green), zipHigh8(red, alpha)), room - 48));
}
