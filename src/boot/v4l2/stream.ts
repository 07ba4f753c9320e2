/** One opening of the camera, in which every frame that the driver delivers is judged. */
import type { Size } from '../../pixel/graph.ts';
import type { Scene } from '../camera/ov7670.ts';
import type { Agent } from '../linux/agent.ts';
import type { CaptureDevice, Delivery, Format, Mapping } from './device.ts';
import { Verdict } from './judge.ts';
import { readFrame } from './layouts.ts';

/** A buffer is filled with this before it is queued, so that a frame which never came does not pass for an old one. */
const UNWRITTEN = 0xa5;
/** Many frames of the sensor. */
const PATIENCE_MS = 1500;

/** The frames that the sensor has begun, oldest first. */
export type Scenes = readonly Scene[];

/** The driver did something wrong, after which the case cannot go on. */
export class WrongCapture extends Error {}

/** The driver took another format or size than was asked for, as it may. */
export class Adjusted extends Error {}

export class Stream {
  /** That on the last frame; on the wrong one, if there was one. */
  verdict?: Verdict;
  #format?: Format;
  #buffers: readonly Mapping[] = [];
  /** For each buffer that the driver has, the first of the scenes that it may hold. */
  readonly #queued = new Map<number, number>();
  /** For each buffer that the client has, what it held when the client got it. */
  readonly #held = new Map<number, Buffer>();
  #last?: { readonly sequence: number; readonly scene: number };
  #delivered = 0;

  constructor(
    private readonly device: CaptureDevice,
    private readonly agent: Agent,
    private readonly scenes: Scenes,
  ) {}

  /** How many buffers the driver has. */
  get queued(): number {
    return this.#queued.size;
  }

  async configure(fourcc: string, size: Size, buffers: number): Promise<void> {
    await this.device.allocate(0);
    const format = (this.#format = await this.device.setFormat(fourcc, size));
    if (format.fourcc !== fourcc || format.width !== size.width || format.height !== size.height)
      throw new Adjusted(`the driver makes it ${format.fourcc} at ${format.width}x${format.height}`);
    this.#buffers = await this.device.allocate(buffers);
    this.#held.clear();
  }

  /** Queues every buffer, and turns the stream on. */
  async start(): Promise<void> {
    for (const index of this.#buffers.keys()) await this.queue(index);
    this.#last = undefined;
    await this.device.stream(true);
  }

  /** The driver gives back all the buffers that it has. */
  async stop(): Promise<void> {
    await this.device.stream(false);
    for (const index of this.#queued.keys()) this.#held.set(index, Buffer.concat(this.#read(index)));
    this.#queued.clear();
  }

  async queue(index: number): Promise<void> {
    for (const { address, bytes } of this.#buffers[index]) this.agent.write(address, Buffer.alloc(bytes, UNWRITTEN));
    this.#held.delete(index);
    // The frame that has begun may still be in its vertical blank.
    this.#queued.set(index, Math.max(0, this.scenes.length - 1));
    await this.device.queue(index);
  }

  /** Waits for a frame and judges it. Returns its buffer, which the client then has. */
  async take(): Promise<number> {
    const delivery = await this.device.dequeue(PATIENCE_MS);
    const name = `frame ${++this.#delivered}`;
    if (!delivery)
      throw new WrongCapture(`${name} did not come in ${PATIENCE_MS} ms, with ${this.queued} buffers queued`);
    const problem = this.#judge(delivery);
    if (problem) throw new WrongCapture(`${name} (buffer ${delivery.index}): ${problem}`);
    return delivery.index;
  }

  /** Takes frames, and queues each buffer again at once. */
  async run(frames: number): Promise<void> {
    for (let frame = 0; frame < frames; frame++) await this.queue(await this.take());
  }

  /** Lets time pass. Returns the buffers that something wrote to although the client had them. */
  async idle(milliseconds: number): Promise<number[]> {
    await this.agent.sleep(milliseconds);
    return [...this.#held]
      .filter(([index, bytes]) => !bytes.equals(Buffer.concat(this.#read(index))))
      .map(([index]) => index);
  }

  #read(index: number): Buffer[] {
    return this.#buffers[index].map(({ address, bytes }) => this.agent.read(address, bytes));
  }

  #judge({ index, sequence, isError, bytesUsed }: Delivery): string | undefined {
    const [format, since, last] = [this.#format as Format, this.#queued.get(index), this.#last];
    if (since === undefined) return 'the buffer was not queued';
    const planes = this.#read(index);
    const whole = Buffer.concat(planes);
    this.#queued.delete(index);
    this.#held.set(index, whole);

    const frame = readFrame(
      format,
      planes.map((bytes, plane) => bytes.subarray(0, bytesUsed[plane])),
    );
    const first = Math.min(this.scenes.length - 1, Math.max(since, (last?.scene ?? -1) + 1));
    // The newest frame is the likeliest, and is the one shown if none fits.
    let [best, scene]: [Verdict | undefined, number] = [undefined, first];
    for (let at = this.scenes.length - 1; at >= Math.max(0, first) && best?.wrongSamples !== 0; at--) {
      if (best && this.scenes[at] === this.scenes[at + 1]) continue;
      const verdict = new Verdict(frame, this.scenes[at]);
      if (!best || verdict.wrongSamples < best.wrongSamples) [best, scene] = [verdict, at];
    }
    this.verdict = best;
    this.#last = { sequence, scene };

    if (isError) return 'the driver marks it as damaged';
    if (!best || whole.every((byte) => byte === UNWRITTEN)) return 'nothing was written to the buffer';
    if (last && sequence <= last.sequence) return `its sequence number is ${sequence}, after ${last.sequence}`;
    return best.problem;
  }
}
