import type { Pacer, Timeline, Timer } from '../core/timeline.ts';
import { Bt656Receiver } from './bt656.ts';
import { lanesOf, type CameraSource, type Expectation, type PinEvent, type PinFrame, type Receiver } from './signal.ts';
import { SyncReceiver } from './sync-receiver.ts';

/** The block behind a port. */
export interface PortListener {
  expectation(): Expectation;
  /** A frame is about to pass; `events` is all that the receiver finds in it. */
  frameArrives?(frame: PinFrame, expected: Expectation, events: readonly PinEvent[]): void;
  happen(event: PinEvent): void;
}

/** A camera's connector. It plays the source's frames in virtual time, at a few events each. */
export class Port implements Pacer {
  /** Frames that the source has sent. */
  frames = 0;

  readonly #timer: Timer;
  #source?: CameraSource;
  /** The frames of earlier sources. */
  #framesBefore = 0;
  #receiver?: { readonly key: string; readonly receiver: Receiver };
  /** The frame that is passing, with the events still to come, last first. */
  #current?: { readonly startNs: number; readonly clockNs: number; readonly clocks: number; events: PinEvent[] };

  constructor(
    private readonly timeline: Timeline,
    private readonly listener: PortListener,
  ) {
    this.#timer = timeline.timer(() => this.#step());
  }

  get source(): CameraSource | undefined {
    return this.#source;
  }

  get running(): boolean {
    return this.#timer.armed;
  }

  /** Whether memory cannot keep up with the frame that is passing. */
  get overflows(): boolean {
    return (this.frames - this.#framesBefore + 1) % (this.#source?.overflowEvery ?? Infinity) === 0;
  }

  connect(source: CameraSource | undefined): void {
    this.stop();
    this.#framesBefore = this.frames;
    this.#source = source;
  }

  /** The source is asked for its first frame only when time passes. */
  start(): void {
    if (this.#source && !this.running && !this.#current) this.#timer.dueNs = this.timeline.nowNs;
  }

  stop(): void {
    this.#timer.cancel();
    this.#current = this.#receiver = undefined;
  }

  #step(): void {
    const current = this.#current;
    if (!current) return this.#startFrame();
    const event = current.events.pop();
    if (!event) {
      this.frames++;
      this.#current = undefined;
    }
    this.#schedule();
    if (event) this.listener.happen(event);
  }

  #startFrame(): void {
    const expected = this.listener.expectation();
    const frame = this.#source?.next(expected);
    if (!frame) return this.connect(undefined);
    const events = this.#receiverFor(expected).receive(onLanes(frame, lanesOf(expected.signal)), frame);
    const clocks = frame.data.length / frame.lanes;
    this.#current = { startNs: this.timeline.nowNs, clockNs: 1e9 / frame.clockHz, clocks, events: events.toReversed() };
    this.#schedule();
    this.listener.frameArrives?.(frame, expected, events);
  }

  #schedule(): void {
    const current = this.#current;
    this.#timer.dueNs = current
      ? current.startNs + (current.events.at(-1)?.clock ?? current.clocks) * current.clockNs
      : this.timeline.nowNs;
  }

  #receiverFor({ signal }: Expectation): Receiver {
    const key = JSON.stringify(signal);
    if (this.#receiver?.key !== key) {
      const receiver = signal.sync === 'embedded' ? new Bt656Receiver(signal) : new SyncReceiver(signal);
      this.#receiver = { key, receiver };
    }
    return this.#receiver.receiver;
  }
}

/** Lanes that the camera does not drive read 0, and those that the block does not read are lost. */
function onLanes({ data, lanes: driven }: PinFrame, lanes: number): Uint8Array {
  if (driven === lanes) return data;
  const clocks = Math.floor(data.length / driven);
  const seen = new Uint8Array(clocks * lanes);
  for (let lane = 0; lane < Math.min(driven, lanes); lane++) {
    for (let clock = 0; clock < clocks; clock++) seen[clock * lanes + lane] = data[clock * driven + lane];
  }
  return seen;
}
