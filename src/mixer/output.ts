/** Packs the window's rows and writes them to memory. */
import type { Pointer } from '../core/heap.ts';
import { modulo } from '../core/integers.ts';
import type { Channel, PackedFormat } from '../pixel/formats.ts';
import { putRow, writeTo } from '../pixel/paint.ts';
import type { StageContext } from '../pixel/stages/stage.ts';
import { linearStorage, swappedAddress, type Storage } from '../pixel/storage.ts';
import type { ComponentSurface, IndexedSurface, PackedSurface } from '../pixel/surface.ts';
import type { PixelWork } from './pixel-work.ts';
import type { Output } from './plan.ts';
import { RowSources, type RowSource } from './row-sources.ts';
import { bitPlanesOf, lanesOf } from './surfaces.ts';

type RowWriter = (row: Pointer, y: number) => void;

const SAME_ORDER = 0x03020100;
const NO_CHANNEL: Channel = { shift: 0, bits: 0 };

const wordOf = (bytes: readonly number[]): number => bytes.reduce((word, byte, at) => word | (byte << (8 * at)), 0);
const halfStep = (bits: number): number => 128 >> bits;

/** Each row is written before the next is computed, so that a job whose blocks overlap reads its own output. */
export function writeWindow(context: StageContext, window: RowSource, output: Output): void {
  const { surface, rounds, bottomUp } = output;
  const rows = convertOutput(new RowSources(context, surface.width), window, output);
  const packer = new Packer(context, surface.width);
  const write =
    surface.kind === 'packed'
      ? packer.words(surface, rounds)
      : surface.kind === 'indexed'
        ? packer.levels(surface, rounds)
        : packer.components(surface);

  for (let count = 0; count < surface.height; count++) {
    const y = bottomUp ? surface.height - 1 - count : count;
    write(rows(y), y);
  }
}

/** The output converter. Only a packed format has a place for alpha. */
export function convertOutput<Source>(work: PixelWork<Source>, window: Source, { surface, matrix }: Output): Source {
  if (!matrix) return window;
  return surface.kind === 'packed' ? work.convertedWithAlpha(window, matrix) : work.converted(window, matrix);
}

/** How `narrowPixels` makes a format of 16 bits. */
export function narrowingFor(format: PackedFormat, rounds: boolean): { widths: number; shifts: number; bias: number } {
  const channels = [format.blue, format.green, format.red, format.alpha ?? NO_CHANNEL];
  return {
    widths: wordOf(channels.map(({ bits }) => bits)),
    shifts: wordOf(channels.map(({ shift }) => shift)),
    bias: rounds ? wordOf(channels.map(({ bits }) => halfStep(bits))) : 0,
  };
}

class Packer {
  readonly #packed: Pointer;

  constructor(
    private readonly context: StageContext,
    private readonly width: number,
  ) {
    this.#packed = context.heap.allocate(4 * width);
  }

  words({ format, storage }: PackedSurface, rounds: boolean): RowWriter {
    const { width } = this;
    const { kernels } = this.context;
    if (format.name === 'ARGB8888') return (row, y) => this.#put(storage, y, 4 * width, row);
    if (format.bits === 32) {
      const order = wordOf(lanesOf(format));
      return (row, y) => {
        kernels.shufflePixels(this.#packed, row, width, 4, order, 0);
        this.#put(storage, y, 4 * width);
      };
    }
    const { widths, shifts, bias } = narrowingFor(format, rounds);
    return (row, y) => {
      kernels.narrowPixels(this.#packed, row, width, widths, shifts, bias);
      this.#put(storage, y, 2 * width);
    };
  }

  levels({ bits, reversed, storage }: IndexedSurface, rounds: boolean): RowWriter {
    const { heap, dram, kernels } = this.context;
    return (row, y) => {
      const start = storage.addressBits + y * storage.strideBits;
      const first = modulo(start, 8) & -bits;
      const length = Math.ceil((first + this.width * bits) / 8);
      for (const at of [0, length - 1]) {
        const address = swappedAddress(Math.floor(start / 8) + at, storage.byteSwap ?? 0);
        heap.bytes[this.#packed + at] = heap.bytes[heap.dramStart + dram.wrap(address)];
      }
      kernels.packBits(
        this.#packed,
        row,
        this.width,
        bits,
        first,
        reversed ? 8 - bits : 0,
        rounds ? halfStep(bits) : 0,
      );
      this.#put(storage, y, length);
    };
  }

  components(surface: ComponentSurface): RowWriter {
    const writers = bitPlanesOf(surface).map(({ storage, rowBits, rows }): RowWriter => {
      const { step, size, order } = gatherFor(surface, storage);
      const lines = rows < surface.height ? 2 : 1;
      return (row, y) => {
        if (y % lines !== 0) return;
        this.context.kernels.gatherBytes(this.#packed, row, rowBits / 8, step, size, order);
        this.#put(storage, y / lines, rowBits / 8);
      };
    });
    return (row, y) => writers.forEach((write) => write(row, y));
  }

  #put({ addressBits, strideBits, byteSwap = 0 }: Storage, y: number, length: number, from = this.#packed): void {
    const { heap, dram, kernels } = this.context;
    const address = dram.wrap(Math.floor((addressBits + y * strideBits) / 8));
    if (!byteSwap) return dram.writeFrom(address, from, length);

    // Whole words are swapped in bulk, and only the ends go byte by byte.
    const head = Math.min(length, modulo(-address, 4));
    const tail = length - ((length - head) % 4);
    kernels.shufflePixels(from + head, from + head, (tail - head) / 4, 4, SAME_ORDER ^ (0x01010101 * byteSwap), 0);
    for (const [start, end, swap] of [
      [0, head, byteSwap],
      [head, tail, 0],
      [tail, length, byteSwap],
    ]) {
      const storage = { ...linearStorage(address + start, 0), byteSwap: swap };
      putRow(storage, 0, heap.bytes.subarray(from + start, from + end), writeTo(dram));
    }
  }
}

/** How `gatherBytes` makes one plane from pixels that have Y, U and V in the places of red, green and blue. */
export function gatherFor(surface: ComponentSurface, plane: Storage): { step: number; size: number; order: number } {
  const held = surface.components
    .map((component, index) => ({ ...component, lane: 2 - index }))
    .filter(({ storage }) => storage === plane);
  const last = held[held.length - 1];
  const offsets: number[] = [];
  for (const { offset, step, lane } of held) {
    for (let pixel = 0; offset + pixel * step < last.step; pixel++) offsets[offset + pixel * step] = 4 * pixel + lane;
  }
  const pixels = held.length === 3 ? 2 : 2 ** Math.ceil(Math.log2(surface.width / last.width));
  return { step: 4 * pixels, size: last.step, order: wordOf(offsets) };
}
