export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

export function clampByte(value: number): number {
  return value < 0 ? 0 : value > 255 ? 255 : value;
}

/** Reads the low `bits` of a word as two's complement. */
export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

/** The remainder that is never negative; safe beyond 32 bits, where bit addresses live. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** 0, 1, ... count - 1. */
export function sequence(count: number): number[] {
  // Array.from is ten times slower, and each field's plan makes many.
  const numbers: number[] = [];
  for (let index = 0; index < count; index++) numbers.push(index);
  return numbers;
}

/** EDID blocks and infoframes are valid when this is 0. */
export function byteSum(bytes: Iterable<number>): number {
  return [...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;
}
