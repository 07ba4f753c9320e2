import { sequence } from './integers.ts';

const CRC_TABLE = Int32Array.from(sequence(256), (byte) =>
  sequence(8).reduce((rest) => (rest >>> 1) ^ (rest & 1 ? 0xedb88320 : 0), byte),
);

/** The CRC of zlib and of U-Boot's `crc32`. */
export function crc32(bytes: Uint8Array): number {
  let rest = ~0;
  for (let at = 0; at < bytes.length; at++) rest = (rest >>> 8) ^ CRC_TABLE[(rest ^ bytes[at]) & 0xff];
  return ~rest >>> 0;
}

export function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
