import { lanesOf, type PinEvent, type PinFrame, type Receiver, type SignalFormat } from './signal.ts';

/** Finds lines and fields by HREF and VREF, which mark valid data and are not sync pulses. */
export class SyncReceiver implements Receiver {
  /** The lines so far, while VREF is valid. */
  #lines?: Uint8Array[];

  constructor(private readonly signal: SignalFormat) {}

  receive(data: Uint8Array, { spans = [], edge }: PinFrame): PinEvent[] {
    const { signal } = this;
    const lanes = lanesOf(signal);
    const lag = edge && edge !== signal.edge ? 1 : 0;
    const events: PinEvent[] = [];
    let clock = 0;
    let lineStart: number | undefined;

    const endLine = (): void => {
      if (lineStart === undefined) return;
      this.#lines?.push(data.subarray(lanes * Math.max(0, lineStart - lag), lanes * (clock - lag)));
      lineStart = undefined;
    };

    for (const span of spans) {
      const inField = span.vref === (signal.vref === 'high');
      if (inField && span.href === (signal.href === 'high')) lineStart ??= clock;
      else endLine();
      if (inField && !this.#lines) {
        events.push({
          kind: 'field-start',
          clock,
          channel: 0,
          field: Number(span.field === (signal.field === 'high')),
        });
        this.#lines = [];
      } else if (!inField && this.#lines) {
        events.push({ kind: 'field-end', clock, channel: 0, lines: this.#lines });
        this.#lines = undefined;
      }
      clock += span.clocks;
    }
    endLine();
    return events;
  }
}
