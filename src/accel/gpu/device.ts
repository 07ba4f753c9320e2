/** Runs programs on one WebGPU device. Buffers and compiled passes are kept from frame to frame. */
import { roundUp } from '../../core/integers.ts';
import { findAdapter, type FoundAdapter } from './adapter.ts';
import { importPeer } from './peers.ts';
import type { Pass } from './pass.ts';
import type { Program, Region, Upload } from './program.ts';
import { tally } from './tally.ts';

// WebGPU's flags, which Node has no globals for.
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [0x01, 0x04, 0x08, 0x40, 0x80];
const COMPUTE_STAGE = 0x4;

/** Every device can bind this much as uniforms, at multiples of this alignment. */
const [SETTINGS_BYTES, SETTINGS_ALIGNMENT] = [16_384, 256];
/** Shaders count a buffer's bits in 32. */
const MOST_BYTES = 2 ** 29;
const PIPELINES_KEPT = 256;
const READ_BUFFERS_KEPT = 4;
const ERROR_KINDS = ['validation', 'out-of-memory', 'internal'] as const;

interface Buffers {
  readonly heap: GPUBuffer;
  readonly settings: GPUBuffer;
  readonly group: GPUBindGroup;
}

export class Device {
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  readonly #bindings: GPUBindGroupLayout;
  #buffers?: Buffers;
  /** A frame in flight holds one of these until its bytes are copied out. */
  #idleReadBuffers: GPUBuffer[] = [];

  constructor(
    readonly adapter: FoundAdapter,
    readonly device: GPUDevice,
  ) {
    this.#bindings = device.createBindGroupLayout({
      entries: [
        { binding: 0, visibility: COMPUTE_STAGE, buffer: { type: 'storage' } },
        { binding: 1, visibility: COMPUTE_STAGE, buffer: { type: 'uniform', hasDynamicOffset: true } },
      ],
    });
  }

  /** The most bytes that a program can use. */
  get capacity(): number {
    const { maxStorageBufferBindingSize, maxBufferSize } = this.device.limits;
    return Math.min(maxStorageBufferBindingSize, maxBufferSize, MOST_BYTES);
  }

  fits({ layout, passes }: Program): boolean {
    return 4 * layout.words <= this.capacity && passes.every(({ settings }) => settings.byteLength <= SETTINGS_BYTES);
  }

  /**
   * Uploads and queues a program during the call, so its inputs may change at once, and further programs may be queued
   * while it runs. The result is the rows of a region, with no padding.
   */
  async run(program: Program, result: Region, inputs: readonly Upload[] = [], into?: Uint8Array): Promise<Uint8Array> {
    const length = 4 * result.pitchWords * result.rows;
    const readBuffer = await this.checked(async () => {
      const buffer = this.#readBuffer(length);
      this.#submit(program, inputs, (encoder, heap) =>
        encoder.copyBufferToBuffer(heap, 4 * result.word, buffer, 0, length),
      );
      await buffer.mapAsync(MAP_READ, 0, length);
      return buffer;
    });
    tally.readBacks++;
    tally.readBackBytes += length;
    return tally.timed(() => {
      const bytes = copyRows(new Uint8Array(readBuffer.getMappedRange(0, length)), result, into);
      readBuffer.unmap();
      this.#idleReadBuffers.push(readBuffer);
      if (this.#idleReadBuffers.length > READ_BUFFERS_KEPT) this.#idleReadBuffers.shift()?.destroy();
      return bytes;
    });
  }

  /** WebGPU throws nothing when a call fails, and would give zeros. So it is asked about what `work` did at once. */
  async checked<Result>(work: () => Promise<Result>): Promise<Result> {
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    const result = work();
    const errors = Promise.all(ERROR_KINDS.map(() => this.device.popErrorScope()));
    await Promise.allSettled([result, errors]);
    const error = (await errors).find(Boolean);
    if (!error) return result;
    // Whatever was made in vain must not serve the next frame.
    this.#pipelines.clear();
    this.#buffers = undefined;
    throw new Error(`the GPU failed: ${error.message}`);
  }

  #submit(
    { layout, passes }: Program,
    inputs: readonly Upload[],
    finish: (encoder: GPUCommandEncoder, heap: GPUBuffer) => void,
  ): void {
    const { device } = this;
    const commands = tally.timed(() => {
      const { words, offsets } = settingsOf(passes);
      const { heap, settings, group } = this.#buffersFor(4 * layout.words, words.byteLength + SETTINGS_BYTES);
      this.#write(settings, 0, new Uint8Array(words.buffer));
      for (const { word, bytes } of [...layout.uploads, ...inputs]) this.#write(heap, 4 * word, bytes);

      const encoder = device.createCommandEncoder();
      const compute = encoder.beginComputePass();
      passes.forEach(({ source, workgroups }, index) => {
        compute.setPipeline(this.#pipelineFor(source));
        compute.setBindGroup(0, group, [offsets[index]]);
        compute.dispatchWorkgroups(...workgroups);
      });
      compute.end();
      finish(encoder, heap);
      return encoder.finish();
    });
    tally.dispatches += passes.length;
    device.queue.submit([commands]);
  }

  #write(buffer: GPUBuffer, offset: number, bytes: Uint8Array): void {
    tally.uploadedBytes += bytes.length;
    // Dawn takes no view of the memory that threads share.
    const own = bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
    this.device.queue.writeBuffer(buffer, offset, own as Uint8Array<ArrayBuffer>);
  }

  #pipelineFor(source: string): GPUComputePipeline {
    const pipeline = this.#pipelines.get(source) ?? this.#compile(source);
    // A map keeps its order, so the first entry is the one that has been idle longest.
    this.#pipelines.delete(source);
    this.#pipelines.set(source, pipeline);
    if (this.#pipelines.size > PIPELINES_KEPT) this.#pipelines.delete([...this.#pipelines.keys()][0]);
    return pipeline;
  }

  #compile(code: string): GPUComputePipeline {
    const { device } = this;
    tally.compiledPasses++;
    return device.createComputePipeline({
      layout: device.createPipelineLayout({ bindGroupLayouts: [this.#bindings] }),
      compute: { module: device.createShaderModule({ code }) },
    });
  }

  /** The queue runs in order, so all the frames in flight share these. They only ever grow. */
  #buffersFor(heapBytes: number, settingsBytes: number): Buffers {
    const old = this.#buffers;
    if (old && old.heap.size >= heapBytes && old.settings.size >= settingsBytes) return old;
    const grown = (buffer: GPUBuffer | undefined, bytes: number, usage: number): GPUBuffer => {
      if (buffer && buffer.size >= bytes) return buffer;
      buffer?.destroy();
      return this.#create(Math.max(bytes, Math.min(this.capacity, roundUp(1.25 * bytes, 2 ** 16))), usage);
    };
    const heap = grown(old?.heap, heapBytes, STORAGE | COPY_SRC | COPY_DST);
    const settings = grown(old?.settings, settingsBytes, UNIFORM | COPY_DST);
    const entries = [
      { binding: 0, resource: { buffer: heap } },
      { binding: 1, resource: { buffer: settings, size: SETTINGS_BYTES } },
    ];
    return (this.#buffers = {
      heap,
      settings,
      group: this.device.createBindGroup({ layout: this.#bindings, entries }),
    });
  }

  #readBuffer(bytes: number): GPUBuffer {
    const idle = this.#idleReadBuffers.find(({ size }) => size >= bytes);
    this.#idleReadBuffers = this.#idleReadBuffers.filter((buffer) => buffer !== idle);
    return idle ?? this.#create(bytes, MAP_READ | COPY_DST);
  }

  #create(size: number, usage: number): GPUBuffer {
    tally.allocatedBytes += size;
    return this.device.createBuffer({ size, usage });
  }
}

function settingsOf(passes: readonly Pass[]): { words: Int32Array; offsets: number[] } {
  let end = 0;
  const offsets = passes.map(({ settings }) => {
    const offset = end;
    end += roundUp(settings.byteLength, SETTINGS_ALIGNMENT);
    return offset;
  });
  const words = new Int32Array(end / 4);
  passes.forEach(({ settings }, index) => words.set(settings, offsets[index] / 4));
  return { words, offsets };
}

function copyRows(mapped: Uint8Array, { pitchWords, rowBytes, rows }: Region, into?: Uint8Array): Uint8Array {
  const [bytes, pitch] = [into ?? new Uint8Array(rowBytes * rows), 4 * pitchWords];
  if (pitch === rowBytes) bytes.set(mapped);
  else for (let y = 0; y < rows; y++) bytes.set(mapped.subarray(y * pitch, y * pitch + rowBytes), y * rowBytes);
  return bytes;
}

let shared: Promise<Device> | undefined;

/** The process's one device, with the passes that it has compiled so far. It does not keep the process alive. */
export function openDevice(): Promise<Device> {
  return (shared ??= connect());
}

async function connect(): Promise<Device> {
  const { create } = await importPeer('webgpu', () => import('webgpu'));
  const found = await findAdapter(create);
  const { maxStorageBufferBindingSize, maxBufferSize } = found.adapter.limits;
  const requiredLimits = { maxStorageBufferBindingSize, maxBufferSize };
  return new Device(found, await found.adapter.requestDevice({ requiredLimits }));
}
