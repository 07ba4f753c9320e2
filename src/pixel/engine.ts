import type { BlockContext } from '../core/block.ts';
import type { Dram } from '../core/dram.ts';
import { Emitter } from '../core/emitter.ts';
import { InputError } from '../core/errors.ts';
import { FRAME_BYTES, type Heap, type Pointer } from '../core/heap.ts';
import { sequence } from '../core/integers.ts';
import type { Range } from '../core/ranges.ts';
import { quote } from '../core/text.ts';
import type { Picture, PixelNode } from './graph.ts';
import type { RgbaImage } from './image.ts';
import { simdKernels } from './kernels/simd.ts';
import { referenceKernels, type Kernels } from './kernels/table.ts';
import { putRow, writeTo } from './paint.ts';
import { openStage } from './stages/index.ts';
import { buffered, mapRows, rowBytes, type Rows, type StageContext } from './stages/stage.ts';
import type { Storage } from './storage.ts';
import type { Surface } from './surface.ts';

export const BACKENDS = ['auto', 'reference', 'simd'] as const;
export type BackendChoice = (typeof BACKENDS)[number];

/** The context of a block that moves pixels. */
export interface PixelBlockContext extends BlockContext {
  readonly pixels: PixelEngine;
}

const TO_RGBA_BYTES = 0x03000102;

/** One frame to be computed into the heap's frame area. */
export interface FrameJob {
  readonly node: PixelNode;
  /** As R, G, B, A bytes, and not as the model's own words. */
  readonly asRgba: boolean;
}

/** Other threads. `share` must have `computeRows` called, here or there, for each row of the job. */
export interface Team {
  share(job: FrameJob): void;
}

/** Runs pixel graphs against DRAM with one table of kernels. */
export class PixelEngine implements StageContext {
  /** A block emits this just before it reads buffers; it is the last moment to put something in them. */
  readonly reading = new Emitter<[surfaces: readonly Surface[]]>();
  /** The same for bytes that are no picture, such as flags, or those of which a job keeps some bits. */
  readonly readingBytes = new Emitter<[ranges: readonly Range[]]>();
  /** A block emits this once it has written a buffer. */
  readonly wrote = new Emitter<[surface: Surface]>();
  team?: Team;
  #kernels?: Kernels;

  constructor(
    readonly dram: Dram,
    private readonly choice: BackendChoice = 'auto',
  ) {
    if (!BACKENDS.includes(choice)) {
      throw new InputError(`unknown back end ${quote(choice)}; expected ${BACKENDS.join(', ')}`);
    }
    if (choice === 'simd' && !this.heap.memory) {
      throw new InputError('the SIMD back end needs WebAssembly memory, which this system refuses (ulimit -v?)');
    }
  }

  get heap(): Heap {
    return this.dram.heap;
  }

  /** The kernels that run. */
  get backend(): Exclude<BackendChoice, 'auto'> {
    return this.choice !== 'reference' && this.heap.memory ? 'simd' : 'reference';
  }

  get kernels(): Kernels {
    if (this.#kernels) return this.#kernels;
    const { heap } = this;
    const reference = referenceKernels(heap);
    const simd = this.backend === 'simd' && heap.memory ? simdKernels(heap, heap.memory, reference) : undefined;
    return (this.#kernels = { ...reference, ...simd });
  }

  open(node: PixelNode): Rows {
    return openStage(node, this);
  }

  /** Computes a node from top to bottom. A row is valid only during its visit. */
  forEachRow(node: PixelNode, visit: (row: Pointer, y: number) => void): void {
    this.heap.scoped(() => {
      const rowOf = buffered(this, node);
      for (let y = 0; y < node.height; y++) visit(rowOf(y), y);
    });
  }

  /** Computes some rows of a job. The rows are asked for one by one, so that threads can claim them as they go. */
  computeRows(job: FrameJob, lines: Iterable<number>): void {
    const length = rowBytes(job.node);
    const { heap } = this;
    heap.scoped(() => {
      const rows = this.#openJob(job);
      for (const y of lines) {
        const to = heap.frameStart + y * length;
        heap.copy(to, rows(y, to), length);
      }
    });
  }

  /** A frame's bytes where they were computed, which spares a copy. They are valid until the next frame. */
  borrow(job: FrameJob): Uint8Array {
    const length = rowBytes(job.node) * job.node.height;
    if (length > FRAME_BYTES) return this.#copyOut(job, new Uint8Array(length));
    if (this.team) this.team.share(job);
    else this.computeRows(job, sequence(job.node.height));
    return this.heap.bytes.subarray(this.heap.frameStart, this.heap.frameStart + length);
  }

  /** A node's bytes, row after row. */
  toBytes(node: PixelNode, into?: Uint8Array): Uint8Array {
    return this.#copyOut({ node, asRgba: false }, into);
  }

  toImage(picture: Picture, into?: Uint8Array): RgbaImage {
    return { width: picture.width, height: picture.height, data: this.#copyOut({ node: picture, asRgba: true }, into) };
  }

  /** Writes a node's rows to DRAM, each before the next is computed. */
  store(node: PixelNode, storage: Storage): void {
    const put = writeTo(this.dram);
    this.forEachRow(node, (row, y) => putRow(storage, y, this.heap.bytes.subarray(row, row + rowBytes(node)), put));
  }

  #openJob({ node, asRgba }: FrameJob): Rows {
    if (!asRgba) return this.open(node);
    return mapRows(this, node, (to, from) => this.kernels.shufflePixels(to, from, node.width, 4, TO_RGBA_BYTES, 0));
  }

  #copyOut(job: FrameJob, into: Uint8Array = new Uint8Array(rowBytes(job.node) * job.node.height)): Uint8Array {
    const length = rowBytes(job.node);
    if (this.team && length * job.node.height <= FRAME_BYTES) {
      into.set(this.borrow(job));
      return into;
    }
    this.heap.scoped(() => {
      const [rows, buffer] = [this.#openJob(job), this.heap.allocate(length)];
      for (let y = 0; y < job.node.height; y++) {
        const row = rows(y, buffer);
        into.set(this.heap.bytes.subarray(row, row + length), y * length);
      }
    });
    return into;
  }
}
