/** The timing codes of ITU-R BT.656: FF 00 00 XY, where XY is 1, F, V, H and four bits of protection. */
import { concatenate } from '../core/bytes.ts';
import { sequence } from '../core/integers.ts';
import { lanesOf, type PinEvent, type PinFrame, type Receiver, type SignalFormat } from './signal.ts';

export const [F, V, H] = [0x40, 0x20, 0x10];
export const CODE_CLOCKS = 4;
/** No window reaches further, since HOR_START and HOR_LEN have 13 bits each. */
const LONGEST_LINE = 2 ** 14;

/** The whole of XY for its F, V and H. */
export function protect(code: number): number {
  const [f, v, h] = [F, V, H].map((bit) => Number((code & bit) !== 0));
  return 0x80 | (code & (F | V | H)) | ((v ^ h) << 3) | ((f ^ h) << 2) | ((f ^ v) << 1) | (f ^ v ^ h);
}

/** Where the next whole code starts among every `step`th byte from `from`; -1 if there is none. */
export function findCode(bytes: Uint8Array, from: number, step: number): number {
  const last = bytes.length - CODE_CLOCKS * step + (from % step);
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at <= last; at = bytes.indexOf(0xff, at + 1)) {
    if ((at - from) % step === 0 && bytes[at + step] === 0 && bytes[at + 2 * step] === 0) return at;
  }
  return -1;
}

/** Follows the codes of one stream, which may be cut anywhere. */
class Stream {
  /** The end of the last piece: a line that is still open, or what may be the start of a code. */
  #rest: Uint8Array = new Uint8Array();
  #inLine = false;
  /** A field counts only if its start was seen, so a stream that is joined halfway waits for the next. */
  #sawBlanking = false;
  #open?: { readonly field: number; readonly channel: number; readonly lines: Uint8Array[] };

  constructor(private readonly signal: SignalFormat) {}

  receive(piece: Uint8Array, isLast: boolean): PinEvent[] {
    const lanes = lanesOf(this.signal);
    const bytes = this.#rest.length > 0 ? concatenate([this.#rest, piece]) : piece;
    const events: PinEvent[] = [];
    const clockAt = (at: number): number => (Math.max(0, at - this.#rest.length) / lanes) * this.signal.channels;
    let from = 0;
    for (let at = findCode(bytes, 0, lanes); at >= 0; at = findCode(bytes, from, lanes)) {
      this.#endLine(bytes.subarray(from, at));
      this.#takeCode(bytes[at + 3 * lanes], clockAt(at), events);
      from = at + CODE_CLOCKS * lanes;
    }
    if (isLast || bytes.length - from > LONGEST_LINE * lanes) this.#endLine(bytes.subarray(from));
    if (isLast) this.#endField(clockAt(bytes.length), events);
    const rest = bytes.slice(this.#inLine ? from : Math.max(from, bytes.length - 3 * lanes));
    this.#rest = this.#inLine || rest.includes(0xff) ? rest : new Uint8Array();
    return events;
  }

  #takeCode(code: number, clock: number, events: PinEvent[]): void {
    const { channels } = this.signal;
    const channel = code & (channels - 1);
    if (channels === 1 && code !== protect(code)) events.push({ kind: 'bad-code', clock, channel, code });
    const field = Number(((code & F) !== 0) === (this.signal.field === 'high'));
    if (code & V || field !== this.#open?.field) this.#endField(clock, events);
    if (code & V) this.#sawBlanking = true;
    else if (this.#sawBlanking && !this.#open) {
      this.#open = { field, channel, lines: [] };
      events.push({ kind: 'field-start', clock, channel, field });
    }
    this.#inLine = (code & (V | H)) === 0;
  }

  #endLine(line: Uint8Array): void {
    if (this.#inLine && this.#open && this.#open.lines.length < LONGEST_LINE) this.#open.lines.push(line);
    this.#inLine = false;
  }

  #endField(clock: number, events: PinEvent[]): void {
    if (this.#open) events.push({ kind: 'field-end', clock, channel: this.#open.channel, lines: this.#open.lines });
    this.#open = undefined;
  }
}

/** Finds lines and fields by their timing codes, in one stream or in several that take turns. */
export class Bt656Receiver implements Receiver {
  readonly #streams: Stream[];

  constructor(signal: SignalFormat) {
    this.#streams = sequence(signal.channels).map(() => new Stream(signal));
  }

  receive(data: Uint8Array, { isLast = false }: PinFrame): PinEvent[] {
    const count = this.#streams.length;
    return this.#streams
      .flatMap((stream, slot) => stream.receive(count === 1 ? data : everyNth(data, slot, count), isLast))
      .sort((a, b) => a.clock - b.clock);
  }
}

function everyNth(data: Uint8Array, first: number, step: number): Uint8Array {
  const picked = new Uint8Array(Math.ceil(Math.max(0, data.length - first) / step));
  for (let at = 0; at < picked.length; at++) picked[at] = data[first + at * step];
  return picked;
}
