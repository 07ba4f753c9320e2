/** Reads memory as it lies: tiles, swapped bytes, and pixels smaller than a byte. */
import type { NodeOf } from '../../../pixel/graph.ts';
import type { Storage } from '../../../pixel/storage.ts';
import { constants, LANES, MOVES, shader, type Op, type Scope, type Shader } from '../shader.ts';

/** Defines `first`, the word that positions count from, and `bit`, the position of the byte at `column` of row `y`. */
function locate(scope: Scope, storage: Storage, rowBytes: number, rows: number): string {
  const { addressBits, strideBits, tiles } = storage;
  if (!tiles) {
    const { word, firstBit, pitchBits } = scope.place(storage, rowBytes, rows);
    return `${constants(scope, { first: word, firstBit, pitchBits })}
      let bit = u32(firstBit + y * pitchBits + 8 * column);`;
  }
  // To memory, a row of tiles is one long row. A tile's sides are powers of two.
  const { width, height } = tiles;
  const tileRows = {
    ...storage,
    addressBits: addressBits - 8 * tiles.y * width,
    strideBits: strideBits + 8 * (height - 1) * width,
  };
  const length = Math.ceil((tiles.x + rowBytes) / width) * width * height;
  const { word, firstBit, pitchBits } = scope.place(tileRows, length, Math.ceil((tiles.y + rows) / height));
  return `${constants(scope, { first: word, firstBit, pitchBits })}
    let at = vec2i(column, y) + ${scope.vector([tiles.x, tiles.y])}.xy;
    let sides = vec2u(${scope.vector([width, height].map(Math.log2))}.xy);
    let tile = at >> sides;
    let inner = at - (tile << sides);
    let bit = u32(firstBit + tile.y * pitchBits + 8 * ((((tile.x << sides.y) + inner.y) << sides.x) + inner.x));`;
}

function byteAtBit({ byteSwap = 0 }: Storage): string {
  return `byteIn(heap[u32(first) + (bit >> 5)], i32(bit >> 3) ^ ${byteSwap})`;
}

/** The run of 2 or 4 bytes at `bit`, which must lie within a word, as the low channels of a pixel. */
function bytesAtBit({ byteSwap = 0 }: Storage, count: number): string {
  const swapped = `channels(heap[u32(first) + (bit >> 5)]).${LANES.map((lane) => 'xyzw'[lane ^ byteSwap]).join('')}`;
  return count === 4 ? swapped : `channels(packed(${swapped}) >> (bit & 24))`;
}

/** Whether each run of so many bytes in a row lies within a word. */
function isAligned({ addressBits, strideBits, tiles }: Storage, bytes: number): boolean {
  return [addressBits, strideBits, 8 * (tiles?.x ?? 0), 32].every((bits) => bits % (8 * bytes) === 0);
}

export const fetchOp: Op<'fetch'> = (node) => {
  const { storage, width, height } = node;
  const body = (scope: Scope): string => `
    let column = x; ${locate(scope, storage, width, height)}
    return ${scope.isWide ? bytesAtBit(storage, 4) : byteAtBit(storage)};`;
  return shader(node, [], body, { ...MOVES, widens: isAligned(storage, 4) });
};

export const fetchBitsOp: Op<'fetchBits'> = (node) => {
  const { storage, bits, width, height } = node;
  const [start, step] = [storage.addressBits % 8, storage.strideBits % 8];
  const body = (scope: Scope): string => `
    ${constants(scope, { bits, reversal: node.reversed ? 8 - bits : 0, start, step })}
    let place = ((start + y * step) & 7 & -bits) + x * bits;
    let column = place >> 3;
    ${locate(scope, storage, Math.ceil((width * bits) / 8) + 1, height)}
    return (${byteAtBit(storage)} >> u32((place & 7) ^ reversal)) & ((1 << u32(bits)) - 1);`;
  return shader(node, [], body, MOVES);
};

/** Pixels of 2 or 4 bytes in one load each, as the low channels of a picture. Nothing if some straddle two words. */
export function fetchWhole({ storage, width, height }: NodeOf<'fetch'>, pixelBytes: number): Shader | undefined {
  if (!isAligned(storage, pixelBytes)) return undefined;
  const body = (scope: Scope): string => `
    let column = x * ${pixelBytes}; ${locate(scope, storage, width, height)}
    return ${bytesAtBit(storage, pixelBytes)};`;
  return shader({ width: width / pixelBytes, height, depth: 4 }, [], body, MOVES);
}
