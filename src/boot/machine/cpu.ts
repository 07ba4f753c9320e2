/** Indices of the words of the mailbox, which guest/hyp.S lays out. */
export const MAILBOX = {
  userStack: 13,
  supervisorStack: 15,
  pc: 17,
  cpsr: 18,
  hcr: 19,
  slice: 20,
  counter: 21,
  looks: 23,
  textRoom: 24,
  textLength: 25,
  answered: 26,
  syndrome: 27,
  faultAddress: 28,
  faultPage: 29,
  timerControl: 30,
  timerDeadline: 31,
  sctlr: 33,
  ttbcr: 34,
  ttbr0: 35,
  ttbr1: 36,
  text: 37,
  words: 101,
} as const;

export const MODE = { user: 0x10, supervisor: 0x13 } as const;

const THUMB = 1 << 5;
const IT_BITS = 0x0600fc00;
/** The CPU's counter ticks once for each instruction. Linux learns this rate from its device tree. */
export const COUNTER_HZ = 384e6;
const TICKS_PER_NS = COUNTER_HZ / 1e9;

/** The guest's CPU as it stood when it last left for the host. */
export class Cpu {
  readonly words = new Uint32Array(MAILBOX.words);

  get mode(): number {
    return this.words[MAILBOX.cpsr] & 0x1f;
  }

  get isThumb(): boolean {
    return (this.words[MAILBOX.cpsr] & THUMB) !== 0;
  }

  get pc(): number {
    return this.words[MAILBOX.pc];
  }

  /** Why it left: the HSR, or 0 when its slice of time ran out. */
  get syndrome(): number {
    return this.words[MAILBOX.syndrome];
  }

  /** The physical address of the access that trapped. */
  get faultAddress(): number {
    return ((this.words[MAILBOX.faultPage] << 8) | (this.words[MAILBOX.faultAddress] & 0xfff)) >>> 0;
  }

  get nowNs(): number {
    return this.#ticks(MAILBOX.counter) / TICKS_PER_NS;
  }

  /** When the CPU's own timer interrupts; `Infinity` if it is off or masked. */
  get alarmNs(): number {
    const isArmed = (this.words[MAILBOX.timerControl] & 3) === 1;
    return isArmed ? Math.ceil(this.#ticks(MAILBOX.timerDeadline) / TICKS_PER_NS) : Infinity;
  }

  /** What it has sent to the UART since it last left. */
  get text(): Uint8Array {
    const room = new Uint8Array(this.words.buffer, 4 * MAILBOX.text);
    return room.subarray(0, this.words[MAILBOX.textLength]);
  }

  /** Lets the stub gather the console's text, which spares two exits for each byte. */
  gatherText(isAllowed: boolean): void {
    this.words[MAILBOX.textRoom] = isAllowed ? 4 * (MAILBOX.words - MAILBOX.text) : 0;
    this.words[MAILBOX.textLength] = 0;
  }

  /** Sets the time at which it goes on, and the time at which it must come back. */
  schedule(fromNs: number, untilNs: number): void {
    const ticks = Math.ceil(fromNs * TICKS_PER_NS);
    this.words[MAILBOX.counter] = ticks;
    this.words[MAILBOX.counter + 1] = ticks / 2 ** 32;
    this.words[MAILBOX.slice] = Math.max(0, Math.ceil(untilNs * TICKS_PER_NS) - ticks) + 1;
  }

  /** Starts in SVC mode with interrupts masked, as a boot loader does. */
  enter(address: number, args: readonly number[]): void {
    this.words.set(args);
    this.words[MAILBOX.pc] = address;
    this.words[MAILBOX.cpsr] = 0x1c0 | MODE.supervisor;
  }

  get(register: number): number {
    return this.words[this.#slot(register)];
  }

  set(register: number, value: number): void {
    this.words[this.#slot(register)] = value;
  }

  /** Moves past the instruction that trapped, and one step through the IT block that it may be in. */
  skip(bytes: number): void {
    const cpsr = this.words[MAILBOX.cpsr];
    const state = ((cpsr >>> 8) & 0xfc) | ((cpsr >>> 25) & 3);
    const next = (state & 7) === 0 ? 0 : (state & 0xe0) | ((state << 1) & 0x1f);
    this.words[MAILBOX.cpsr] = (cpsr & ~IT_BITS) | ((next & 0xfc) << 8) | ((next & 3) << 25);
    this.words[MAILBOX.pc] += bytes;
  }

  #slot(register: number): number {
    if (register < 13) return register;
    if (register === 15) return MAILBOX.pc;
    return (this.mode === MODE.supervisor ? MAILBOX.supervisorStack : MAILBOX.userStack) + register - 13;
  }

  #ticks(index: number): number {
    return this.words[index] + this.words[index + 1] * 2 ** 32;
  }
}
