export const UART_BASE = 0x01c28000;
export const UART_BYTES = 0x400;
export const UART_LINE = 33;

const [DATA, INTERRUPT_ENABLE, INTERRUPT_ID, LINE_CONTROL, MODEM_CONTROL, LINE_STATUS, MODEM_STATUS, SCRATCH] = [
  0x00, 0x04, 0x08, 0x0c, 0x10, 0x14, 0x18, 0x1c,
];
const CAUSE = { none: 1, sent: 2, received: 4 };
const [ON_RECEIVED, ON_SENT] = [1, 2];
const DIVISOR_ACCESS = 0x80;
const LOOPBACK = 0x10;
const IDLE_POLLS = 8;

/** UART0: a 16550A that sends each byte in no time. */
export class Uart {
  readonly #stored = new Map<number, number>();
  readonly #divisor = [13, 0];
  readonly #input: number[] = [];
  #hasSent = false;
  /** Reads of the line status since a byte last came or went. */
  #polls = 0;

  constructor(private readonly send: (byte: number) => void) {}

  get isInterrupting(): boolean {
    return this.#cause !== CAUSE.none;
  }

  /** Whether the guest has read all that was typed, and does nothing here but poll for more. */
  get isAwaitingInput(): boolean {
    return !this.#hasInput && this.#polls >= IDLE_POLLS;
  }

  /** Whether a written byte is just sent, and the line status just says so. */
  get isPlain(): boolean {
    return !this.#hasInput && !this.#isDivisor(DATA) && !(this.#get(MODEM_CONTROL) & LOOPBACK);
  }

  type(text: string): void {
    for (const byte of Buffer.from(text)) this.#input.push(byte);
  }

  read(offset: number): number {
    this.#polls = offset === LINE_STATUS ? this.#polls + 1 : 0;
    if (this.#isDivisor(offset)) return this.#divisor[offset / 4];
    if (offset === DATA) return this.#input.shift() ?? 0;
    if (offset === LINE_STATUS) return 0x60 | Number(this.#hasInput);
    // With the outputs looped back, Linux's probe expects CTS and DCD alone.
    if (offset === MODEM_STATUS) return this.#get(MODEM_CONTROL) & LOOPBACK ? 0x90 : 0xb0;
    if (offset !== INTERRUPT_ID) return this.#get(offset);
    const cause = this.#cause;
    if (cause === CAUSE.sent) this.#hasSent = false;
    return (this.#get(INTERRUPT_ID) & 1 ? 0xc0 : 0) | cause;
  }

  write(offset: number, value: number): void {
    this.#polls = 0;
    if (this.#isDivisor(offset)) return void (this.#divisor[offset / 4] = value & 0xff);
    const startsSending = offset === INTERRUPT_ENABLE && value & ~this.#get(offset) & ON_SENT;
    if (offset === DATA || startsSending) this.#hasSent = true;
    if (offset === DATA && !(this.#get(MODEM_CONTROL) & LOOPBACK)) this.send(value & 0xff);
    if (offset !== DATA && offset <= SCRATCH)
      this.#stored.set(offset, value & (offset === INTERRUPT_ENABLE ? 0x0f : 0xff));
  }

  get #hasInput(): boolean {
    return this.#input.length > 0;
  }

  get #cause(): number {
    const enabled = this.#get(INTERRUPT_ENABLE);
    if (enabled & ON_RECEIVED && this.#hasInput) return CAUSE.received;
    return enabled & ON_SENT && this.#hasSent ? CAUSE.sent : CAUSE.none;
  }

  #isDivisor(offset: number): boolean {
    return offset <= INTERRUPT_ENABLE && (this.#get(LINE_CONTROL) & DIVISOR_ACCESS) !== 0;
  }

  #get(offset: number): number {
    return this.#stored.get(offset) ?? 0;
  }
}
