/** A V4L2 capture client. The structures are those of the kernel's videodev2.h on 32-bit ARM, written as lists of words. */
import { sequence } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import { attempt, CallError, type Agent } from '../linux/agent.ts';
import { OPEN } from '../linux/files.ts';
import { GuestFailure } from '../machine/failure.ts';

const [IN, OUT] = [1, 2];
/** Each request's number, the bytes of its structure and their direction. */
const REQUESTS = {
  QUERYCAP: [0, 104, OUT],
  ENUM_FMT: [2, 64, IN | OUT],
  S_FMT: [5, 204, IN | OUT],
  REQBUFS: [8, 20, IN | OUT],
  QUERYBUF: [9, 80, IN | OUT],
  QBUF: [15, 80, IN | OUT],
  DQBUF: [17, 80, IN | OUT],
  STREAMON: [18, 4, IN],
  STREAMOFF: [19, 4, IN],
  SUBDEV_S_FMT: [5, 88, IN | OUT],
} as const;

const [CAPTURE_MPLANE, CAN_CAPTURE_MPLANE] = [9, 0x1000];
const [MEMORY_MMAP, FIELD_NONE, FORMAT_ACTIVE, BUS_YUYV, FLAG_ERROR, POLL_IN] = [1, 1, 1, 0x2008, 0x40, 1];
/** Places in the structures, in words. */
const AT = {
  deviceCaps: 22,
  fourcc: 11,
  planeFormats: 6,
  planeCount: 46,
  flags: 3,
  sequence: 14,
  planes: 16,
  length: 17,
};
const [MOST_PLANES, PLANE_WORDS, PLANE_FORMAT_WORDS] = [8, 15, 5];
const NODES = 8;
const PROBE_SECONDS = 15;

export interface Format extends Size {
  readonly fourcc: string;
  readonly planes: readonly { readonly bytes: number; readonly pitch: number }[];
}

/** Where the planes of a buffer are mapped in the guest. */
export type Mapping = readonly { readonly address: number; readonly bytes: number }[];

export interface Delivery {
  readonly index: number;
  readonly sequence: number;
  readonly isError: boolean;
  readonly bytesUsed: readonly number[];
}

/** A request that the driver refused. */
export class Refusal extends Error {
  constructor(
    readonly request: string,
    readonly code: string,
  ) {
    super(`the driver refuses VIDIOC_${request} (${code})`);
  }
}

const wordsOf = (bytes: Buffer): number[] => sequence(bytes.length >> 2).map((at) => bytes.readUInt32LE(4 * at));
const fourccOf = (word: number): string => Buffer.from(Uint32Array.of(word).buffer).toString('latin1');

async function request(
  agent: Agent,
  descriptor: number,
  name: keyof typeof REQUESTS,
  words: readonly number[],
): Promise<number[]> {
  const [number, bytes, direction] = REQUESTS[name];
  const address = agent.putWords(sequence(bytes / 4).map((at) => words.at(at) ?? 0));
  const code = ((direction << 30) | (bytes << 16) | ('V'.charCodeAt(0) << 8) | number) >>> 0;
  const result = await attempt(agent.call('ioctl', descriptor, code, address));
  if (result instanceof CallError) throw new Refusal(name, result.code);
  return wordsOf(agent.read(address, bytes));
}

async function unlessRefused<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

async function openNode(agent: Agent, path: string): Promise<number | undefined> {
  const descriptor = await attempt(agent.call('open', agent.put(path), OPEN.readWrite | OPEN.nonBlocking));
  return descriptor instanceof CallError ? undefined : descriptor;
}

export class CaptureDevice {
  #buffers: Mapping[] = [];

  private constructor(
    private readonly agent: Agent,
    private readonly descriptor: number,
  ) {}

  /** Opens the first node that captures through the multi-planar interface, as sun4i-csi does. */
  static async open(agent: Agent): Promise<CaptureDevice> {
    for (let waited = 0; waited <= PROBE_SECONDS; waited++) {
      for (const node of sequence(NODES)) {
        const descriptor = await openNode(agent, `/dev/video${node}`);
        if (descriptor === undefined) continue;
        const capabilities = await unlessRefused(request(agent, descriptor, 'QUERYCAP', []));
        if (capabilities && capabilities[AT.deviceCaps] & CAN_CAPTURE_MPLANE)
          return new CaptureDevice(agent, descriptor);
        await agent.call('close', descriptor);
      }
      await agent.sleep(1000);
    }
    throw new GuestFailure(
      'no camera came up; the kernel needs DEVTMPFS, VIDEO_SUN4I_CSI, VIDEO_OV7670 and I2C_MV64XXX',
    );
  }

  async fourccs(): Promise<string[]> {
    const found = [];
    for (const index of sequence(256)) {
      const words = await unlessRefused(this.#request('ENUM_FMT', [index, CAPTURE_MPLANE]));
      if (!words) break;
      found.push(fourccOf(words[AT.fourcc]));
    }
    return found;
  }

  /** Sets the sensor, the CSI's input and the capture node alike, as media-ctl and v4l2-ctl would. Returns what the node took. */
  async setFormat(fourcc: string, { width, height }: Size): Promise<Format> {
    const { agent } = this;
    for (const node of sequence(NODES)) {
      const subdevice = await openNode(agent, `/dev/v4l-subdev${node}`);
      if (subdevice === undefined) break;
      await request(agent, subdevice, 'SUBDEV_S_FMT', [FORMAT_ACTIVE, 0, width, height, BUS_YUYV, FIELD_NONE]).finally(
        () => agent.call('close', subdevice),
      );
    }
    const words = await this.#request('S_FMT', [
      CAPTURE_MPLANE,
      width,
      height,
      Buffer.from(fourcc, 'latin1').readUInt32LE(),
      FIELD_NONE,
    ]);
    const planes = sequence(Math.min(MOST_PLANES, words[AT.planeCount] & 0xff)).map((plane) => {
      const [bytes, pitch] = words.slice(AT.planeFormats + plane * PLANE_FORMAT_WORDS);
      return { bytes, pitch };
    });
    return { width: words[1], height: words[2], fourcc: fourccOf(words[3]), planes };
  }

  /** Frees the buffers that it has, and maps new ones. The driver may give more than were asked for. */
  async allocate(count: number): Promise<readonly Mapping[]> {
    const { agent } = this;
    for (const { address, bytes } of this.#buffers.splice(0).flat()) await agent.call('munmap', address, bytes);
    const [granted] = await this.#request('REQBUFS', [count, CAPTURE_MPLANE, MEMORY_MMAP]);
    for (const index of sequence(granted)) {
      const mapping = [];
      for (const [, bytes, offset] of (await this.#bufferRequest('QUERYBUF', index)).planes)
        mapping.push({ address: await agent.mapFile(this.descriptor, BigInt(offset), bytes), bytes });
      this.#buffers.push(mapping);
    }
    return [...this.#buffers];
  }

  async queue(index: number): Promise<void> {
    await this.#bufferRequest('QBUF', index);
  }

  /** Gives nothing if no buffer is ready in time. */
  async dequeue(milliseconds: number): Promise<Delivery | undefined> {
    const { agent } = this;
    if ((await agent.call('poll', agent.putWords([this.descriptor, POLL_IN]), 1, milliseconds)) === 0) return undefined;
    const { words, planes } = await this.#bufferRequest('DQBUF', 0);
    const isError = (words[AT.flags] & FLAG_ERROR) !== 0;
    return { index: words[0], sequence: words[AT.sequence], isError, bytesUsed: planes.map(([used]) => used) };
  }

  async stream(isOn: boolean): Promise<void> {
    await this.#request(isOn ? 'STREAMON' : 'STREAMOFF', [CAPTURE_MPLANE]);
  }

  async close(): Promise<void> {
    await unlessRefused(this.allocate(0));
    await this.agent.call('close', this.descriptor);
  }

  async #bufferRequest(
    name: 'QUERYBUF' | 'QBUF' | 'DQBUF',
    index: number,
  ): Promise<{ words: number[]; planes: number[][] }> {
    const list = this.agent.put(new Uint8Array(4 * PLANE_WORDS * MOST_PLANES));
    const unused = new Array<number>(AT.planes - 3).fill(0);
    const words = await this.#request(name, [index, CAPTURE_MPLANE, ...unused, MEMORY_MMAP, list, MOST_PLANES]);
    const planes = sequence(Math.min(MOST_PLANES, words[AT.length])).map((plane) =>
      wordsOf(this.agent.read(list + 4 * PLANE_WORDS * plane, 4 * PLANE_WORDS)),
    );
    return { words, planes };
  }

  #request(name: keyof typeof REQUESTS, words: readonly number[]): Promise<number[]> {
    return request(this.agent, this.descriptor, name, words);
  }
}
