import { InputError } from './errors.ts';
import { Heap, type Pointer, type Sharing } from './heap.ts';
import { modulo } from './integers.ts';
import { RangeSet } from './ranges.ts';
import { describeBytes, hex } from './text.ts';

/** The CPU's address of the byte that devices call 0. */
export const DRAM_BASE = 0x4000_0000;
export const DEFAULT_DRAM_BYTES = 2 ** 30;
const MAX_DRAM_BYTES = 2 ** 31;

/** Main memory as devices see it: addressed from 0 and wrapping at its size (Linux commit 4690803b09c6). */
export class Dram {
  /** The bytes that were ever loaded or written. */
  readonly written = new RangeSet();
  #heap?: Heap;

  constructor(
    readonly size: number = DEFAULT_DRAM_BYTES,
    private readonly sharing?: Sharing,
  ) {
    if (!Number.isInteger(Math.log2(size)) || size < 2 ** 20 || size > MAX_DRAM_BYTES) {
      throw new InputError(`DRAM cannot be ${describeBytes(size)}; expected a power of two from 1M to 2G`);
    }
  }

  /** Made on first use: it costs the garbage collector a full pass, and checking registers needs none. */
  get heap(): Heap {
    return (this.#heap ??= new Heap(this.size, this.sharing));
  }

  wrap(address: number): number {
    return modulo(address, this.size);
  }

  cpuAddress(address: number): number {
    return DRAM_BASE + this.wrap(address);
  }

  /** The device address of a range that a user gave in CPU addresses. */
  deviceAddress(cpuAddress: number, length = 1): number {
    const address = cpuAddress - DRAM_BASE;
    if (Number.isInteger(address) && address >= 0 && length >= 0 && address + length <= this.size) return address;
    const span = `${hex(DRAM_BASE)} to ${hex(DRAM_BASE + this.size - 1)}`;
    const what = length > 1 ? `${describeBytes(length)} at ${hex(cpuAddress)}` : hex(cpuAddress);
    const hint =
      address < 0
        ? `; if that is a device address, the CPU's is ${hex(cpuAddress + DRAM_BASE)}`
        : this.size < MAX_DRAM_BYTES
          ? '; does the board have more (--dram 2G)?'
          : '';
    throw new InputError(`${what} does not lie in DRAM (${span})${hint}`);
  }

  /** Where kernels find `length` bytes: in place, or copied to `spare` if they wrap round the end. */
  locate(address: number, length: number, spare: Pointer): Pointer {
    const start = this.wrap(address);
    if (start + length <= this.size) return this.heap.dramStart + start;
    this.readInto(address, this.heap.bytes.subarray(spare, spare + length));
    return spare;
  }

  read(address: number, length: number): Uint8Array {
    return this.readInto(address, new Uint8Array(length));
  }

  readInto(address: number, bytes: Uint8Array): Uint8Array {
    this.#eachRun(address, bytes.length, (start, end, done) => bytes.set(this.#view(start, end), done));
    return bytes;
  }

  write(address: number, bytes: Uint8Array): void {
    this.#eachRun(address, bytes.length, (start, end, done) => {
      this.#view(start, end).set(bytes.subarray(done, done + end - start));
      this.written.add(start, end);
    });
  }

  /** The same for bytes that are in the heap already. It makes no views, which cost as much as copying a row. */
  writeFrom(address: number, from: Pointer, length: number): void {
    const { heap } = this;
    const start = this.wrap(address);
    if (start + length > this.size) return this.write(address, heap.bytes.subarray(from, from + length));
    heap.copy(heap.dramStart + start, from, length);
    this.written.add(start, start + length);
  }

  /** Changes bytes without counting them as written, for content that is only on loan. */
  lend(address: number, bytes: Uint8Array): void {
    this.#eachRun(address, bytes.length, (start, end, done) => {
      this.#view(start, end).set(bytes.subarray(done, done + end - start));
    });
  }

  /** Returns to zeros that were never written. */
  clear(): this {
    for (const { start, end } of this.written.ranges) this.#view(start, end).fill(0);
    this.written.clear();
    return this;
  }

  /** How many bytes of a range were ever written. */
  writtenIn(address: number, length: number): number {
    let count = 0;
    this.#eachRun(address, Math.min(length, this.size), (start, end) => (count += this.written.overlap(start, end)));
    return count;
  }

  #view(start: number, end: number): Uint8Array {
    return this.heap.bytes.subarray(this.heap.dramStart + start, this.heap.dramStart + end);
  }

  #eachRun(address: number, length: number, visit: (start: number, end: number, done: number) => void): void {
    for (let done = 0; done < length;) {
      const start = this.wrap(address + done);
      const end = Math.min(this.size, start + length - done);
      visit(start, end, done);
      done += end - start;
    }
  }
}
