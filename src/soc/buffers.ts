import type { Dram } from '../core/dram.ts';
import { FaultTracker } from '../core/fault-tracker.ts';
import { fault, type RuleTable } from '../core/faults.ts';
import { describeSize, hex } from '../core/text.ts';
import type { PixelEngine } from '../pixel/engine.ts';
import type { PixelFormat } from '../pixel/formats.ts';
import type { RgbaImage } from '../pixel/image.ts';
import { sameSize, sizeOf } from '../pixel/nodes.ts';
import { paintSurface, writeTo } from '../pixel/paint.ts';
import { forEachRun } from '../pixel/storage.ts';
import { contiguousSurface, extentsOf, planesOf, type Surface } from '../pixel/surface.ts';
import { testCard } from '../pixel/test-card.ts';

export const BUFFER_RULES = {
  pictureResized: {
    name: 'picture-resized',
    severity: 'note',
    about: 'A picture that was loaded for a buffer has another size, and was resized to fill it.',
  },
} as const satisfies RuleTable;

/** The device address at which a surface starts. */
export function startOf(surface: Surface, dram: Dram): number {
  return dram.wrap(Math.floor(planesOf(surface)[0].storage.addressBits / 8));
}

/** How many of the bytes that a surface occupies in DRAM were never loaded or written. */
export function unloadedBytes(surface: Surface, dram: Dram): { unloaded: number; total: number } {
  const planes = planesOf(surface).filter(({ storage }) => !storage.sram);
  const total = planes.reduce((sum, { rowBytes, rows }) => sum + rowBytes * rows, 0);
  if (extentsOf(surface).every(({ start, end }) => dram.writtenIn(start, end - start) === end - start))
    return { unloaded: 0, total };
  let unloaded = total;
  for (const { storage, rowBytes, rows } of planes) {
    for (let y = 0; y < rows; y++)
      forEachRun(storage, y, rowBytes, (address, _, length) => (unloaded -= dram.writtenIn(address, length)));
  }
  return { unloaded, total };
}

/** Puts pictures into the buffers that the registers describe, and remembers what the blocks wrote. */
export class Buffers {
  readonly #waiting = new Map<number, RgbaImage>();
  readonly #known = new Map<number, Surface>();

  constructor(
    private readonly pixels: PixelEngine,
    private readonly faults: FaultTracker,
  ) {
    pixels.reading.on((surfaces) => surfaces.forEach((surface) => this.#deliver(surface)));
    pixels.wrote.on((surface) => this.#remember(surface));
  }

  /** The device addresses of pictures that no block has read yet. */
  get undelivered(): number[] {
    return [...this.#waiting.keys()];
  }

  /** The buffer at a device address, as the last block to write it or the last picture load understood it. */
  surfaceAt(address: number): Surface | undefined {
    return this.#known.get(address);
  }

  /** Without a format, the picture waits for a block to read its address, and is packed as that block expects. */
  loadPicture(cpuAddress: number, picture: RgbaImage, format?: PixelFormat): void {
    const { dram } = this.pixels;
    const address = dram.deviceAddress(cpuAddress);
    this.#waiting.delete(address);
    if (!format) return void this.#waiting.set(address, picture);
    const surface = contiguousSurface('a picture', format, picture, address);
    dram.deviceAddress(cpuAddress, Math.max(...extentsOf(surface).map(({ end }) => end)) - address);
    this.#paint(surface, picture);
  }

  /** Lends a test card to each surface that has nothing loaded at all. The function returned takes them back. */
  lendTestCards(surfaces: readonly Surface[]): () => void {
    const { dram } = this.pixels;
    const lent: [address: number, length: number][] = [];
    for (const surface of surfaces) {
      const label = [
        surface.owner,
        `${surface.formatName} ${describeSize(surface)}`,
        hex(dram.cpuAddress(startOf(surface, dram))),
        'not loaded',
      ];
      paintSurface(surface, testCard(surface, label), (address, bytes) => {
        if (dram.writtenIn(address, bytes.length) > 0) return;
        dram.lend(address, bytes);
        lent.push([address, bytes.length]);
      });
    }
    return () => {
      const zeros = new Uint8Array(lent.reduce((longest, [, length]) => Math.max(longest, length), 0));
      for (const [address, length] of lent) dram.lend(address, zeros.subarray(0, length));
    };
  }

  #deliver(surface: Surface): void {
    if (this.#waiting.size === 0 || planesOf(surface)[0].storage.sram) return;
    const { dram } = this.pixels;
    const start = startOf(surface, dram);
    for (const [address, picture] of this.#waiting) {
      const whole = surroundingBuffer(surface, picture, address, start);
      if (!whole && address !== start) continue;
      this.#waiting.delete(address);
      this.#paint(whole ?? surface, picture);
      if (whole || sameSize(surface, picture)) continue;
      const message = `the ${describeSize(picture)} picture at ${hex(dram.cpuAddress(address))} was resized to the ${describeSize(surface)} of ${surface.owner}`;
      this.faults.report(fault(BUFFER_RULES.pictureResized, { message }));
    }
  }

  #paint(surface: Surface, picture: RgbaImage): void {
    paintSurface(surface, picture, writeTo(this.pixels.dram));
    this.#remember(surface);
  }

  #remember(surface: Surface): void {
    this.#known.set(startOf(surface, this.pixels.dram), surface);
  }
}

/** The whole frame buffer, if a picture at `address` fits the surface's stride and the surface is a part of it. */
function surroundingBuffer(surface: Surface, picture: RgbaImage, address: number, start: number): Surface | undefined {
  if (surface.kind === 'components' || start < address) return undefined;
  const { storage, width, height } = surface;
  const bits = surface.kind === 'packed' ? surface.format.bits : surface.bits;
  const [left, top] = [
    ((8 * (start - address)) % storage.strideBits) / bits,
    Math.floor((8 * (start - address)) / storage.strideBits),
  ];
  const fits =
    picture.width * bits <= storage.strideBits && left + width <= picture.width && top + height <= picture.height;
  return fits ? { ...surface, ...sizeOf(picture), storage: { ...storage, addressBits: 8 * address } } : undefined;
}
