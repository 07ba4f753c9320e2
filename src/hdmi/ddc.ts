import type { WordWrite } from '../core/block.ts';
import type { RegisterFile } from '../core/register-file.ts';
import type { Field, Register } from '../core/registers.ts';
import { HDMI } from './registers.ts';

const {
  DDC_CTRL: CTRL,
  DDC_INT_STATUS: FLAGS,
  DDC_FIFO_CTRL: FIFO_CTRL,
  DDC_FIFO_STATUS: FIFO,
  DDC_EXREG: LINES,
} = HDMI;

const FIFO_BYTES = 16;
const BYTE_LANES = [0, 8, 16, 24];

interface Command {
  readonly reads: boolean;
  readonly sendsOffset?: boolean;
  readonly sendsSegment?: boolean;
}

/** By code (page 475); 0 aborts. Nothing says what is special about code 1, so it is taken as an explicit read. */
const COMMANDS: readonly (Command | undefined)[] = [
  undefined,
  { reads: true, sendsOffset: true },
  { reads: false, sendsOffset: true },
  { reads: false },
  { reads: true, sendsOffset: true },
  { reads: true },
  { reads: true, sendsOffset: true, sendsSegment: true },
  { reads: true, sendsSegment: true },
];

/** The far end of the cable, as the transmitter sees it. */
export interface HdmiSink {
  readonly edid: Uint8Array;
  /** Whether its EDID announces HDMI, and not only DVI. */
  readonly takesHdmi: boolean;
  /** A START and a 7-bit address on the DDC bus. Returns whether it is acknowledged. */
  start(address: number): boolean;
  write(byte: number): void;
  read(): number;
  stop(): void;
}

/** The I2C master with which the transmitter talks to a monitor. */
export class Ddc {
  monitor?: HdmiSink;
  #fifo: number[] = [];
  /** Set from a write of DDC_START until the addresses have been sent. A dump's start bit is only state. */
  #starting = false;
  #transfer?: { readonly reads: boolean; remaining: number };

  constructor(private readonly registers: RegisterFile) {}

  get interrupts(): boolean {
    const { active } = this.registers;
    return (active.word(FLAGS) & active.get(HDMI.DDC_INT_MASK.ENABLES)) !== 0;
  }

  /** Takes the bytes of a CPU read from the FIFO. */
  pop(mask: number): number {
    let word = 0;
    for (const shift of BYTE_LANES.filter((lane) => (mask >>> lane) & 0xff)) {
      if (this.#writes) this.registers.set(FLAGS.ILLEGAL_FIFO_OP, 1);
      else if (this.#fifo.length === 0) this.registers.set(FLAGS.RX_FIFO_UNDERFLOW, 1);
      else word |= (this.#fifo.shift() as number) << shift;
    }
    return word >>> 0;
  }

  written(register: Register, write: WordWrite): void {
    const isSet = (field: Field): boolean =>
      field.register === register && (write.value & write.mask & field.mask) !== 0;
    if (register === HDMI.DDC_FIFO_ACCESS) this.#push(write);
    if (isSet(FIFO_CTRL.FIFO_CLEAR)) this.#fifo = [];
    if (isSet(CTRL.DDC_START) && (!this.#transfer || !this.#command)) this.#starting = true;
    if (isSet(CTRL.DDC_SW_RST)) this.#reset();
    if (register === CTRL && this.registers.ifOff(CTRL.DDC_EN, '')) this.#end();
    this.registers.set(FIFO_CTRL.FIFO_CLEAR, 0);
    this.registers.set(CTRL.DDC_SW_RST, 0);
  }

  /** Moves what bytes can move, and shows the result in the status registers. */
  run(hasClock: boolean): void {
    if (hasClock && this.#starting) this.#begin();
    if (hasClock) this.#move();

    const { registers } = this;
    const { RX_TRIGGER_THRESH, TX_TRIGGER_THRESH } = registers.active.fields(FIFO_CTRL);
    const level = this.#fifo.length;
    const requests = this.#writes ? level < TX_TRIGGER_THRESH : level > RX_TRIGGER_THRESH;
    if (requests) registers.set(FLAGS.FIFO_REQUEST, 1);
    registers.set(FIFO.FIFO_REQUEST_READY, Number(requests));
    registers.set(FIFO.FIFO_FULL, Number(level === FIFO_BYTES));
    registers.set(FIFO.FIFO_EMPTY, Number(level === 0));
    registers.set(FIFO.FIFO_LEVEL, level);
    registers.set(CTRL.DDC_START, Number(this.#starting || this.#transfer !== undefined));
    registers.set(LINES.BUS_BUSY, Number(this.#transfer !== undefined));
    registers.set(LINES.SCL_STATUS, Number(!this.#holdsLow(LINES.SCL_CONTROL_EN, LINES.SCL_CONTROL)));
    registers.set(LINES.SDA_STATUS, Number(!this.#holdsLow(LINES.SDA_CONTROL_EN, LINES.SDA_CONTROL)));
  }

  get #writes(): boolean {
    return this.registers.active.isSet(CTRL.DDC_FIFO_DIR);
  }

  get #command(): Command | undefined {
    return COMMANDS[this.registers.active.get(HDMI.DDC_COMMAND.COMMAND)];
  }

  get #linesAreDead(): boolean {
    const { SCL_EN, SDA_EN } = HDMI.DDC_LINE_CTRL;
    return (
      [SCL_EN, SDA_EN].some((pad) => this.registers.ifOff(pad, '')) ||
      this.#holdsLow(LINES.SCL_CONTROL_EN, LINES.SCL_CONTROL) ||
      this.#holdsLow(LINES.SDA_CONTROL_EN, LINES.SDA_CONTROL)
    );
  }

  #holdsLow(enable: Field, level: Field): boolean {
    return this.registers.active.isSet(enable) && !this.registers.active.isSet(level);
  }

  #push({ value, mask }: WordWrite): void {
    for (const shift of BYTE_LANES.filter((lane) => (mask >>> lane) & 0xff)) {
      if (!this.#writes) this.registers.set(FLAGS.ILLEGAL_FIFO_OP, 1);
      else if (this.#fifo.length === FIFO_BYTES) this.registers.set(FLAGS.TX_FIFO_OVERFLOW, 1);
      else this.#fifo.push((value >>> shift) & 0xff);
    }
  }

  #reset(): void {
    this.#end();
    this.#fifo = [];
    for (const flag of FLAGS.fields) this.registers.set(flag, 0);
  }

  #begin(): void {
    const [command, { monitor }, { active }] = [this.#command, this, this.registers];
    const { SEGMENT, SEGMENT_ADDR, OFFSET, SLAVE_ADDR } = active.fields(HDMI.DDC_SLAVE_ADDR);
    if (!command) return this.#end();
    if (this.#linesAreDead) return this.#end(FLAGS.BUS_ERROR);
    if (command.reads === this.#writes) return this.#end(FLAGS.ILLEGAL_FIFO_OP);
    if (command.sendsSegment && monitor?.start(SEGMENT_ADDR >> 1)) monitor.write(SEGMENT);
    if (!monitor?.start(SLAVE_ADDR)) return this.#end(FLAGS.ACK_ERROR);
    if (command.sendsOffset) monitor.write(OFFSET);
    this.#starting = false;
    this.#transfer = { reads: command.reads, remaining: active.get(HDMI.DDC_BYTE_COUNTER.BYTES) };
  }

  #move(): void {
    const [transfer, fifo] = [this.#transfer, this.#fifo];
    if (!transfer) return;
    for (; transfer.remaining > 0; transfer.remaining--) {
      if (fifo.length === (transfer.reads ? FIFO_BYTES : 0)) return;
      if (transfer.reads) fifo.push(this.monitor?.read() ?? 0xff);
      else if (this.monitor) this.monitor.write(fifo.shift() as number);
      else return this.#end(FLAGS.ACK_ERROR);
    }
    this.#end(FLAGS.TRANSFER_COMPLETE);
  }

  #end(flag?: Field): void {
    this.monitor?.stop();
    this.#starting = false;
    this.#transfer = undefined;
    if (flag) this.registers.set(flag, 1);
  }
}
