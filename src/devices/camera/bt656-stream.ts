import { concatenate } from '../../core/bytes.ts';
import { sequence } from '../../core/integers.ts';
import { CODE_CLOCKS, F, findCode, V } from '../../capture/bt656.ts';
import { lanesOf, type CameraSource, type Expectation, type PinFrame } from '../../capture/signal.ts';

const BT656_HZ = 27_000_000;
/** Bytes that show no frame's start are passed on in pieces of this size. */
const LONGEST_FRAME_BYTES = 2 ** 24;

/** Puts recorded bytes on the data pins as they are. It only looks at them to count frames. */
export class Bt656Stream implements CameraSource {
  readonly #chunks: Iterator<Uint8Array>;
  #unsent: Uint8Array = new Uint8Array();
  #isFirst = true;

  /** The clock is by default 27 MHz for each channel. */
  constructor(
    chunks: Iterable<Uint8Array>,
    private readonly clockHz?: number,
  ) {
    this.#chunks = chunks[Symbol.iterator]();
  }

  next({ signal }: Expectation): PinFrame | undefined {
    const lanes = lanesOf(signal);
    const step = lanes * signal.channels;
    let end = this.#frameEnd(step);
    while (end === undefined && this.#readMore()) end = this.#frameEnd(step);
    const data = this.#unsent.subarray(0, end);
    this.#unsent = this.#unsent.subarray(data.length);
    this.#isFirst = false;
    const clockHz = this.clockHz ?? BT656_HZ * signal.channels;
    return data.length > 0 ? { data, lanes, clockHz, isLast: end === undefined } : undefined;
  }

  /** A frame ends where the active lines of the next field 1 start. */
  #frameEnd(step: number): number | undefined {
    const bytes = this.#unsent;
    let [starts, wasBlank] = [0, !this.#isFirst];
    for (let at = findCode(bytes, 0, step); at >= 0; at = findCode(bytes, at + CODE_CLOCKS * step, step)) {
      const code = bytes[at + 3 * step];
      if (wasBlank && (code & (F | V)) === 0 && ++starts === 2) return at;
      wasBlank = (code & V) !== 0;
    }
    return bytes.length > LONGEST_FRAME_BYTES ? LONGEST_FRAME_BYTES - (LONGEST_FRAME_BYTES % step) : undefined;
  }

  /** Doubles what is held, so that small chunks cost few searches. Each is copied, since its owner may use it again. */
  #readMore(): boolean {
    const pieces = [this.#unsent];
    for (let added = 0; added <= this.#unsent.length;) {
      const next = this.#chunks.next();
      if (next.done) break;
      pieces.push(new Uint8Array(next.value));
      added += next.value.length;
    }
    this.#unsent = concatenate(pieces);
    return pieces.length > 1;
  }
}

/** BT.656 keeps 0x00 for its codes, which tells it from other files. */
export function looksLikeBt656(head: Uint8Array): boolean {
  const zeros = head.filter((byte) => byte === 0).length;
  return [1, 2, 4].some((step) => {
    let codes = 0;
    for (const slot of sequence(step)) {
      for (let at = findCode(head, slot, step); at >= 0; at = findCode(head, at + step, step)) codes++;
    }
    return codes >= 2 && zeros <= 2 * (codes + 2 * step);
  });
}
