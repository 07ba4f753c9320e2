export const GIC_BASE = 0x01c81000;
export const GIC_BYTES = 0x3000;

const LINES = 160;
const NONE = 1023;
const SOFTWARE_LINES = 16;

const DISTRIBUTOR = { type: 0x004, enable: 0x100, disable: 0x180, pend: 0x200, target: 0x800, software: 0xf00 };
const CPU_INTERFACE = { acknowledge: 0x100c, end: 0x1010 };

/** As much of a GIC-400 as one CPU needs: level-triggered lines of equal priority, served one at a time. */
export class Gic {
  readonly #raised = new Set<number>();
  readonly #enabled = new Set<number>();
  /** Raised by software, until they are acknowledged. */
  readonly #latched = new Set<number>();
  #active = NONE;

  /** Whether the CPU's interrupt input is asserted. */
  get isInterrupting(): boolean {
    return this.#next !== NONE;
  }

  set(line: number, level: boolean): void {
    if (level) this.#raised.add(line);
    else this.#raised.delete(line);
  }

  read(offset: number): number {
    if (offset === DISTRIBUTOR.type) return LINES / 32 - 1;
    if (offset >= DISTRIBUTOR.target && offset < DISTRIBUTOR.target + LINES) return 0x01010101;
    if (offset !== CPU_INTERFACE.acknowledge) return 0;
    const line = this.#next;
    if (line !== NONE) this.#active = line;
    this.#latched.delete(line);
    return line;
  }

  write(offset: number, value: number): void {
    const bank = offset & ~0x7f;
    if (offset === CPU_INTERFACE.end) this.#active = NONE;
    if (offset === DISTRIBUTOR.software) this.#latched.add(value % SOFTWARE_LINES);
    for (let index = 0; index < 32 && bank <= DISTRIBUTOR.pend; index++) {
      const line = 8 * (offset - bank) + index;
      if (((value >>> index) & 1) === 0) continue;
      if (bank === DISTRIBUTOR.enable) this.#enabled.add(line);
      if (bank === DISTRIBUTOR.disable) this.#enabled.delete(line);
      if (bank === DISTRIBUTOR.pend) this.#latched.add(line);
    }
  }

  get #next(): number {
    let next = NONE;
    if (this.#active !== NONE) return next;
    for (const pending of [this.#raised, this.#latched]) {
      for (const line of pending) if (line < next && (line < SOFTWARE_LINES || this.#enabled.has(line))) next = line;
    }
    return next;
  }
}
