import type { RegisterFile } from '../../core/register-file.ts';
import { TCON } from '../registers.ts';

const { WR_FLAG, RD_FLAG, CA } = TCON.TCON0_CPU_IF;
const [{ DATA_RD0 }, { DATA_RD1 }] = [TCON.TCON0_CPU_RD0, TCON.TCON0_CPU_RD1];
const MOST_CYCLES_KEPT = 2 ** 20;

/** A cycle that software started on the i80 bus. */
export interface I80Cycle {
  readonly kind: 'read' | 'write';
  /** 0 for a command, 1 for its data. */
  readonly a1: number;
  /** The levels of D23 to D0 in a write, or in a read that a panel answered. */
  readonly pins: number;
}

/** What a panel puts on D23 to D0 in a read: the `index`th, from 0, since the command that had these pins. */
export type I80Answer = (command: number, index: number) => number;

/** The commands that software sends to an i80 panel. */
export class CommandPort {
  /** The cycles that have gone out, oldest first. A panel's set-up comes first, so it is the later ones that are dropped. */
  readonly cycles: I80Cycle[] = [];
  /** Without a panel that answers, the data registers keep their values. */
  answer?: I80Answer;
  #pending?: I80Cycle;
  #command = { pins: 0, reads: 0 };

  constructor(private readonly registers: RegisterFile) {}

  start(kind: I80Cycle['kind'], pins = 0): void {
    this.#pending = { kind, a1: this.registers.active.get(CA), pins };
  }

  run(hasClock: boolean): void {
    if (!this.#pending) return;
    if (hasClock) this.#complete(this.#pending);
    this.registers.set(WR_FLAG, Number(this.#pending?.kind === 'write'));
    this.registers.set(RD_FLAG, Number(this.#pending?.kind === 'read'));
  }

  abandon(): void {
    this.#pending = undefined;
  }

  #complete(cycle: I80Cycle): void {
    let { pins } = cycle;
    this.#pending = undefined;
    if (cycle.kind === 'write' && cycle.a1 === 0) this.#command = { pins, reads: 0 };
    if (cycle.kind === 'read' && this.answer) {
      pins = this.answer(this.#command.pins, this.#command.reads++) & DATA_RD0.mask;
      for (const data of [DATA_RD0, DATA_RD1]) this.registers.set(data, pins);
    }
    if (this.cycles.length < MOST_CYCLES_KEPT) this.cycles.push({ ...cycle, pins });
  }
}
