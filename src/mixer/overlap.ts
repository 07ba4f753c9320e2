/** How a job's output lies over its inputs. */
import { modulo } from '../core/integers.ts';
import type { Channel, Output } from './plan.ts';
import { bitPlanesOf, type BitPlane } from './surfaces.ts';

/** A block that is written so many pixels to the right of, and rows below, where it is read. */
export interface Move {
  readonly right: number;
  readonly down: number;
}

/** Bits from one address to another, the short way round DRAM. */
function distance(from: number, to: number, dramBytes: number): number {
  return modulo(to - from + 4 * dramBytes, 8 * dramBytes) - 4 * dramBytes;
}

function sharesBits(read: BitPlane, written: BitPlane, dramBytes: number): boolean {
  const first = distance(written.storage.addressBits, read.storage.addressBits, dramBytes);
  const { strideBits } = written.storage;
  const spanOf = ({ storage, rows, rowBits }: BitPlane): number => (rows - 1) * storage.strideBits + rowBits;
  if (first >= spanOf(written) || first + spanOf(read) <= 0) return false;
  for (let y = 0; y < read.rows; y++) {
    const start = first + y * read.storage.strideBits;
    const lastBit = start + read.rowBits - 1;
    const row = strideBits && Math.min(written.rows - 1, Math.floor(lastBit / strideBits));
    if (lastBit >= 0 && row * strideBits + written.rowBits > start) return true;
  }
  return false;
}

export function overlaps({ source }: Channel, output: Output, dramBytes: number): boolean {
  const written = bitPlanesOf(output.surface);
  const read = source ? bitPlanesOf(source.surface) : [];
  return read.some((plane) => written.some((other) => sharesBits(plane, other, dramBytes)));
}

/** Missing unless the channel's pixels are only shifted: same depth and stride, no rotation, no scaling. */
export function moveOf(channel: Channel, output: Output, dramBytes: number): Move | undefined {
  const { source, mirrorsX, mirrorsY, transposes, scaler } = channel;
  if (!source || mirrorsX || mirrorsY || transposes || scaler) return undefined;
  const [[read], [written]] = [source.surface, output.surface].map(bitPlanesOf);
  const { strideBits } = read.storage;
  if (read.sampleBits !== written.sampleBits || strideBits !== written.storage.strideBits) return undefined;
  if (strideBits < read.rowBits && read.rows > 1) return undefined;

  const target = written.storage.addressBits + channel.y * strideBits + channel.x * read.sampleBits;
  const bits = distance(read.storage.addressBits, target, dramBytes);
  // A step down and to the left can be shorter than a row, but two blocks in one row both fit inside the stride.
  const inOneRow = Math.abs(bits) + read.rowBits <= strideBits || read.rows === 1;
  const down = inOneRow ? 0 : Math.round(bits / strideBits);
  return { right: Math.trunc((bits - down * strideBits) / read.sampleBits), down };
}

/** The distance of a move to the right along a row, if it is one that the hardware gets wrong. */
export function unsafeShift(channel: Channel, output: Output, dramBytes: number): number | undefined {
  const move = moveOf(channel, output, dramBytes);
  if (!move || move.down !== 0 || move.right <= 1 || move.right >= channel.width || output.leftwards) return undefined;
  return overlaps(channel, output, dramBytes) ? move.right : undefined;
}
