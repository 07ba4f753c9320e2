/** An operation as a driver would program it. */
import { DRAM_BASE } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { roundUp } from '../core/integers.ts';
import {
  encode,
  insertField,
  nameOf,
  offsetOf,
  type Field,
  type FieldValues,
  type Register,
} from '../core/registers.ts';
import { describeBytes, describeSize, hex } from '../core/text.ts';
import { formatNamed } from '../pixel/formats.ts';
import { planesOf, type SurfacePlane } from '../pixel/surface.ts';
import { findEntry, type CatalogueEntry } from '../soc/catalogue.ts';
import type { RegisterMatrix } from './colour.ts';
import { byteLength, subsamplingOf, surfaceOf, type Rectangle, type Shape } from './image.ts';

export interface RegisterWrite {
  /** Such as `DEFE0.CH0_INSIZE`. */
  readonly name: string;
  readonly address: number;
  readonly value: number;
}

/** One run of one block. The last write starts it, and it must end before the next pass begins. */
export interface Pass {
  readonly block: string;
  readonly writes: readonly RegisterWrite[];
}

export interface JobBuffer extends Shape {
  /** The CPU's address. */
  readonly address: number;
  readonly bytes: number;
}

/**
 * Put the inputs in memory, make each pass's writes, and read the output. A buffer's format differs from the
 * caller's only where no block takes that layout; the library then rearranges the same bytes.
 */
export interface Job {
  readonly inputs: readonly JobBuffer[];
  readonly passes: readonly Pass[];
  readonly output: JobBuffer;
}

/** The most that an A20 can have. */
export const JOB_DRAM_BYTES = 2 ** 31;
const FIRST_ADDRESS = DRAM_BASE + 0x100_0000;
const PAGE_BYTES = 0x1000;

/** A rectangle of a buffer, which a pass reads in place. */
interface BufferPart extends JobBuffer {
  readonly within?: Rectangle;
}

/** The corner must lie on a chroma sample. */
export function partOf(buffer: JobBuffer, { x, y, width, height }: Rectangle): BufferPart {
  return { ...buffer, width, height, within: { x, y, width: buffer.width, height: buffer.height } };
}

/** Where a buffer's planes lie, as a block addresses them. `x` and `y` move the start into the picture. */
export function devicePlanes(buffer: BufferPart, x = 0, y = 0): SurfacePlane[] {
  const { within = { ...buffer, x: 0, y: 0 } } = buffer;
  const format = formatNamed(buffer.format);
  const shape = { width: within.width, height: within.height, format: buffer.format };
  return planesOf(surfaceOf(shape, buffer.address - DRAM_BASE)).map(({ storage, ...plane }, index) => {
    const [across, down] = index === 0 ? [1, 1] : subsamplingOf(format);
    const pixelBits = 'bits' in format ? format.bits : sampleBits(format.planes[index]);
    const skipped = ((within.y + y) / down) * storage.strideBits + ((within.x + x) / across) * pixelBits;
    return { ...plane, storage: { ...storage, addressBits: storage.addressBits + skipped } };
  });
}

/** From one sample to the next in a plane that is spelled like `Y`, `UV` or `YUYV`. */
function sampleBits(spelling: string): number {
  return (8 * spelling.length) / Math.max(1, spelling.split('Y').length - 1);
}

export class PassWriter implements Pass {
  readonly writes: RegisterWrite[] = [];

  constructor(readonly block: string) {}

  /** Writes a whole word, or these fields and zeros elsewhere. */
  set<R extends Register>(register: R, value: number | Partial<FieldValues<R>>, index = 0): void {
    const { base } = findEntry(this.block) as CatalogueEntry;
    this.writes.push({
      name: `${this.block}.${nameOf(register, index)}`,
      address: base + offsetOf(register, index),
      value: typeof value === 'number' ? value >>> 0 : encode(register, value),
    });
  }

  setAll(register: Register, words: readonly number[]): void {
    words.forEach((word, index) => this.set(register, word, index));
  }

  /** Each row has an array of three weights, and a constant. */
  setMatrix(weights: readonly Field[], constants: readonly Field[], matrix: RegisterMatrix): void {
    matrix.forEach((row, lane) => {
      this.setAll(
        weights[lane].register,
        row.slice(0, 3).map((weight) => insertField(weights[lane], 0, weight)),
      );
      this.set(constants[lane].register, insertField(constants[lane], 0, row[3]));
    });
  }
}

export class JobBuilder {
  readonly #inputs: JobBuffer[] = [];
  readonly #passes: Pass[] = [];
  #free = FIRST_ADDRESS;

  allocate({ width, height, format }: Shape): JobBuffer {
    const buffer = { address: this.#free, bytes: byteLength({ width, height, format }), width, height, format };
    this.#free += roundUp(buffer.bytes, PAGE_BYTES);
    if (this.#free > DRAM_BASE + JOB_DRAM_BYTES)
      throw new InputError(`the operation's buffers do not fit the chip's ${describeBytes(JOB_DRAM_BYTES)} of DRAM`);
    return buffer;
  }

  input(shape: Shape): JobBuffer {
    const buffer = this.allocate(shape);
    this.#inputs.push(buffer);
    return buffer;
  }

  pass(block: string): PassWriter {
    const pass = new PassWriter(block);
    this.#passes.push(pass);
    return pass;
  }

  finish(output: JobBuffer): Job {
    return { inputs: this.#inputs, passes: this.#passes.map(({ block, writes }) => ({ block, writes })), output };
  }
}

/** A job as a register script, for `a20sim run` or `A20.play`. */
export function jobScript({ inputs, passes, output }: Job): string {
  const describe = (role: string, buffer: JobBuffer): string =>
    `# ${role}: ${describeSize(buffer)} ${buffer.format}, ${buffer.bytes} bytes at ${hex(buffer.address)}`;
  const lines = [
    ...inputs.map((buffer) => describe('input', buffer)),
    describe('output', output),
    // Long enough for the largest picture; a driver would wait for the interrupt.
    ...passes.flatMap(({ writes }) => [
      '',
      ...writes.map(({ name, value }) => `${name} = ${hex(value)}`),
      'wait 1000 ms',
    ]),
  ];
  return `${lines.join('\n')}\n`;
}
