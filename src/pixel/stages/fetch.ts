import type { NodeOf } from '../graph.ts';
import { fetchBytes } from '../nodes.ts';
import { forEachRun, swappedAddress, type Tiles } from '../storage.ts';
import { mapRows, type Rows, type StageContext } from './stage.ts';

export function fetchStage(node: NodeOf<'fetch'>, context: StageContext): Rows {
  const { storage, width } = node;
  const { addressBits, strideBits, byteSwap, sram, tiles } = storage;
  if (sram && !byteSwap && !tiles) return sramRows(node, sram, context);
  if (sram || (byteSwap && tiles)) return byteByByte(node, context);
  if (tiles) return tiledRows(node, tiles, context);
  const addressOf = (y: number): number => Math.floor((addressBits + y * strideBits) / 8);
  if (!byteSwap) return rowsInPlace(node, context) ?? ((y, into) => context.dram.locate(addressOf(y), width, into));

  const { heap, dram, kernels } = context;
  const words = Math.ceil(width / 4) + 1;
  const [swapped, order] = [heap.allocate(4 * words), 0x03020100 ^ (0x01010101 * byteSwap)];
  return (y, into) => {
    const skipped = addressOf(y) & 3;
    kernels.shufflePixels(swapped, dram.locate(addressOf(y) - skipped, 4 * words, swapped), words, 4, order, 0);
    heap.copy(into, swapped + skipped, width);
    return into;
  };
}

/** The usual buffer, whose rows start on bytes and stay clear of the end of DRAM. */
function rowsInPlace({ storage, width, height }: NodeOf<'fetch'>, { heap, dram }: StageContext): Rows | undefined {
  const [start, stride] = [dram.wrap(Math.floor(storage.addressBits / 8)), storage.strideBits / 8];
  if (!Number.isInteger(stride) || stride < 0 || start + (height - 1) * stride + width > dram.size) return undefined;
  const first = heap.dramStart + start;
  return (y) => first + y * stride;
}

function sramRows(node: NodeOf<'fetch'>, sram: Uint8Array, context: StageContext): Rows {
  const [{ storage, width }, wrapping] = [node, byteByByte(node, context)];
  return (y, into) => {
    const start = Math.floor((storage.addressBits + y * storage.strideBits) / 8);
    if (start < 0 || start + width > sram.length) return wrapping(y, into);
    context.heap.bytes.set(sram.subarray(start, start + width), into);
    return into;
  };
}

function byteByByte({ storage, width }: NodeOf<'fetch'>, { heap, dram }: StageContext): Rows {
  const { byteSwap = 0, sram } = storage;
  const byteAt = (address: number): number =>
    sram ? sram[address % sram.length] : heap.bytes[heap.dramStart + dram.wrap(address)];
  return (y, into) => {
    forEachRun(storage, y, width, (address, column, length) => {
      for (let i = 0; i < length; i++) heap.bytes[into + column + i] = byteAt(swappedAddress(address + i, byteSwap));
    });
    return into;
  };
}

function tiledRows(node: NodeOf<'fetch'>, tiles: Tiles, context: StageContext): Rows {
  const { heap, dram, kernels } = context;
  const [skipped, pitch] = [tiles.x % tiles.width, tiles.width * tiles.height];
  const count = Math.ceil((skipped + node.width) / tiles.width);
  const [gathered, wrapping] = [heap.allocate(count * tiles.width), byteByByte(node, context)];
  return (y, into) => {
    let start = 0;
    forEachRun(node.storage, y, 1, (address) => (start = dram.wrap(address - skipped)));
    if (start + count * pitch > dram.size) return wrapping(y, into);
    kernels.gatherRuns(gathered, heap.dramStart + start, count, tiles.width, pitch);
    heap.copy(into, gathered + skipped, node.width);
    return into;
  };
}

export function fetchBitsStage(node: NodeOf<'fetchBits'>, context: StageContext): Rows {
  const { storage, bits, width, height } = node;
  const { addressBits, strideBits } = storage;
  const { spreadBits } = context.kernels;
  const reversal = node.reversed ? 8 - bits : 0;
  // One byte more, since a row may start inside a byte.
  const packed = fetchBytes(storage, Math.ceil((width * bits) / 8) + 1, height);

  return mapRows(context, packed, (to, from, y) =>
    spreadBits(to, from, width, bits, (addressBits + y * strideBits) & 7 & -bits, reversal),
  );
}

export function pickStage({ source, offset, step, width }: NodeOf<'pick'>, context: StageContext): Rows {
  const { pickBytes } = context.kernels;
  return mapRows(context, source, (to, from) => pickBytes(to, from + offset, width, step));
}
