/** One of the A20's I2C controllers, as a master with 7-bit addresses. A byte takes no time. */
import type { BoardDevice } from '../machine/board.ts';

export const TWI1 = { base: 0x01c2b000, bytes: 0x400, line: 40 };

const REGISTER = { data: 0x08, control: 0x0c, status: 0x10, reset: 0x18 };
const CONTROL = { acknowledge: 0x04, flag: 0x08, stop: 0x10, start: 0x20, interrupts: 0x80 };
/** The codes that controllers of this family share, and that Linux's i2c-mv64xxx expects. */
const STATUS = {
  started: 0x08,
  restarted: 0x10,
  writeAccepted: 0x18,
  writeRefused: 0x20,
  sent: 0x28,
  readAccepted: 0x40,
  readRefused: 0x48,
  received: 0x50,
  receivedLast: 0x58,
  idle: 0xf8,
};

/** A chip on the bus. */
export interface I2cTarget {
  readonly address: number;
  /** `index` counts the bytes since the chip was addressed. */
  receive(byte: number, index: number): void;
  send(): number;
}

export class Twi implements BoardDevice {
  #control = 0;
  #status = STATUS.idle;
  #data = 0;
  #sentBytes = 0;

  constructor(
    readonly place: BoardDevice['place'],
    private readonly target: I2cTarget,
  ) {}

  get isInterrupting(): boolean {
    return (this.#control & CONTROL.flag) !== 0 && (this.#control & CONTROL.interrupts) !== 0;
  }

  read(offset: number): number {
    if (offset === REGISTER.data) return this.#data;
    if (offset === REGISTER.control) return this.#control;
    return offset === REGISTER.status ? this.#status : 0;
  }

  write(offset: number, value: number): void {
    if (offset === REGISTER.data) this.#data = value & 0xff;
    if (offset === REGISTER.reset) [this.#control, this.#status] = [0, STATUS.idle];
    if (offset === REGISTER.control) this.#writeControl(value);
  }

  /** The bus is held for as long as the flag is set. Writing 0 clears it; START and STOP clear themselves. */
  #writeControl(value: number): void {
    const wasHeld = (this.#control & CONTROL.flag) !== 0;
    this.#control = value & ~(CONTROL.start | CONTROL.stop) & (wasHeld ? 0xff : ~CONTROL.flag);
    if (this.#control & CONTROL.flag) return;
    if (value & CONTROL.stop) this.#status = STATUS.idle;
    if (value & CONTROL.start) this.#hold(this.#status === STATUS.idle ? STATUS.started : STATUS.restarted);
    else if (wasHeld) this.#transferByte();
  }

  #transferByte(): void {
    const [status, { target }] = [this.#status, this];
    if (status === STATUS.started || status === STATUS.restarted) {
      const [isPresent, isRead] = [this.#data >> 1 === target.address, (this.#data & 1) === 1];
      this.#sentBytes = 0;
      if (isRead) this.#hold(isPresent ? STATUS.readAccepted : STATUS.readRefused);
      else this.#hold(isPresent ? STATUS.writeAccepted : STATUS.writeRefused);
    } else if (status === STATUS.writeAccepted || status === STATUS.sent) {
      target.receive(this.#data, this.#sentBytes++);
      this.#hold(STATUS.sent);
    } else if (status === STATUS.readAccepted || status === STATUS.received) {
      this.#data = target.send();
      this.#hold(this.#control & CONTROL.acknowledge ? STATUS.received : STATUS.receivedLast);
    }
  }

  #hold(status: number): void {
    this.#status = status;
    this.#control |= CONTROL.flag;
  }
}
