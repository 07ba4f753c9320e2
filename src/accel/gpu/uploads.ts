/** Brings the memory that a graph reads to the device. The bytes go up as they lie, and each only once. */
import type { Dram } from '../../core/dram.ts';
import { modulo, roundUp } from '../../core/integers.ts';
import type { Storage } from '../../pixel/storage.ts';
import type { Layout } from './program.ts';
import type { Placement } from './shader.ts';

/** Rows are sent with the padding between them, unless that makes the upload more than this much larger. */
const MOST_PADDING = 1.25;

export class Uploads {
  readonly #ranges: { start: number; end: number; word: number; sram?: Uint8Array }[] = [];
  readonly #gathered = new Map<string, Placement>();

  constructor(
    private readonly layout: Layout,
    private readonly dram: Dram,
  ) {}

  place(storage: Storage, rowBytes: number, rows: number): Placement {
    const { addressBits, strideBits, sram } = storage;
    const spanBits = (rows - 1) * strideBits + 8 * rowBytes;
    if (strideBits < 0 || spanBits > MOST_PADDING * 8 * rowBytes * rows) return this.#gather(storage, rowBytes, rows);

    const [start, end] = [4 * Math.floor(addressBits / 32), 4 * Math.ceil((addressBits + spanBits) / 32)];
    let range = this.#ranges.find((each) => each.sram === sram && each.start <= start && end <= each.end);
    if (!range) {
      range = { start, end, sram, word: this.layout.upload(this.#bytes(sram, start, end - start)) };
      this.#ranges.push(range);
    }
    return { word: range.word + (start - range.start) / 4, firstBit: modulo(addressBits, 32), pitchBits: strideBits };
  }

  /** Packs rows that lie far apart. Each keeps its place in a word, on which byte swaps and small pixels depend. */
  #gather({ addressBits, strideBits, sram }: Storage, rowBytes: number, rows: number): Placement {
    const key = `${addressBits} ${strideBits} ${rowBytes} ${rows}`;
    const known = sram ? undefined : this.#gathered.get(key);
    if (known) return known;

    const length = roundUp(rowBytes, 4) + 4;
    const [firstBit, pitchBits] = [modulo(addressBits, 32), 8 * length + modulo(strideBits, 32)];
    const startOf = (first: number, pitch: number, y: number): number => 4 * Math.floor((first + y * pitch) / 32);
    const bytes = new Uint8Array(startOf(firstBit, pitchBits, rows));
    for (let y = 0; y < rows; y++)
      bytes.set(this.#bytes(sram, startOf(addressBits, strideBits, y), length), startOf(firstBit, pitchBits, y));
    const placement = { word: this.layout.upload(bytes), firstBit, pitchBits };
    if (!sram) this.#gathered.set(key, placement);
    return placement;
  }

  /** In place, unless they wrap round the end of the memory. */
  #bytes(sram: Uint8Array | undefined, address: number, length: number): Uint8Array {
    const { heap, size } = this.dram;
    const memory = sram ?? heap.bytes.subarray(heap.dramStart, heap.dramStart + size);
    const start = modulo(address, memory.length);
    if (start + length <= memory.length) return memory.subarray(start, start + length);
    if (!sram) return this.dram.read(address, length);
    return new Uint8Array(length).map((_, at) => sram[(start + at) % sram.length]);
  }
}
