import type { Assumption, Assumptions } from './assumptions.ts';
import type { Dram } from './dram.ts';
import type { SourceLocation } from './errors.ts';
import { FaultTracker } from './fault-tracker.ts';
import type { Fault, RuleTable } from './faults.ts';
import { foldGaps, Inspection } from './inspection.ts';
import type { InterruptSource } from './interrupts.ts';
import { RegisterFile } from './register-file.ts';
import type { Slot } from './register-layout.ts';
import type { Register, RegisterMap } from './registers.ts';
import { UNKNOWN_SUPPLY, type Supply } from './supply.ts';
import type { Timeline } from './timeline.ts';

/** All that a block knows of the chip around it. */
export interface BlockContext {
  readonly name: string;
  readonly base: number;
  readonly interrupt: InterruptSource;
  readonly timeline: Timeline;
  readonly dram: Dram;
  readonly faults: FaultTracker;
  readonly assumptions: Assumptions;
}

/** What a kind of block declares. The lists of rules and assumptions, and their pages in the docs, derive from these. */
export interface BlockDefinition {
  readonly title: string;
  readonly rules: readonly RuleTable[];
  readonly assumptions: readonly Readonly<Record<string, Assumption>>[];
}

export interface BlockShape {
  readonly map: RegisterMap;
  /** Size of the address window. */
  readonly bytes: number;
  readonly keepsUndeclared?: boolean;
}

/** A write as a block sees it: `value` is shifted to its place in the word, and `mask` marks the bits that it covers. */
export interface WordWrite {
  readonly offset: number;
  readonly value: number;
  readonly mask: number;
  readonly source?: SourceLocation;
}

/** A piece of hardware on the bus. The declarations give its plain behaviour; a subclass adds the side effects. */
export abstract class Block<Context extends BlockContext = BlockContext> {
  readonly name: string;
  readonly base: number;
  readonly bytes: number;
  readonly registers: RegisterFile;
  #supply = UNKNOWN_SUPPLY;

  protected constructor(
    protected readonly context: Context,
    { map, bytes, keepsUndeclared }: BlockShape,
  ) {
    this.name = context.name;
    this.base = context.base;
    this.bytes = bytes;
    this.registers = new RegisterFile(context.name, map, bytes, keepsUndeclared);
  }

  get supply(): Supply {
    return this.#supply;
  }

  /** Takes new clocks and gates. A dump (`live` false) only states that a reset is held, and wipes nothing. */
  setSupply(supply: Supply, live: boolean): void {
    const entersReset = live && supply.inReset !== undefined && this.#supply.inReset === undefined;
    this.#supply = supply;
    if (entersReset) this.reset();
    this.update();
  }

  /** A CPU read of the word at `offset`; `mask` marks the bytes asked for. */
  read(offset: number, _mask: number): number {
    return this.registers.read(offset);
  }

  write(write: WordWrite): void {
    const previous = this.registers.read(write.offset);
    const slot = this.registers.slotAt(write.offset);
    if (slot && this.bringsUp?.(slot.register, write)) this.registers.isSetUpHere = !this.registers.hasGaps;
    this.registers.write(write.offset, write.value, write.mask, write.source);
    if (slot) this.written?.(slot, previous, write);
    this.update();
  }

  /** Takes a value from a dump, which triggers nothing. */
  restore({ offset, value, mask, source }: WordWrite): void {
    this.registers.restore(offset, value, mask, source);
    this.update();
  }

  /** Takes the value that a traced read returned on the real chip, which knows better than the model when a job ended. */
  observed?(read: WordWrite): void;

  /** For `explain`: what a block outside the display paths is set up to do, a line at a time; none if it is idle. */
  describe?(): string[];

  /** Applies the block's own rules, which are in its `rules.ts`, to its present state. */
  abstract inspect(look: Inspection): void;

  /** Applies rules to something that happens once, such as the start of a job. */
  protected inspectEvent(inspect: (look: Inspection) => void): void {
    for (const fault of this.#faultsOf(inspect)) this.context.faults.report(fault);
  }

  /** Applies rules to an aspect of the state that the hardware acts on again and again. */
  protected inspectState(aspect: string, inspect: (look: Inspection) => void): void {
    this.context.faults.track(`${this.name} ${aspect}`, this.#faultsOf(inspect));
  }

  #faultsOf(inspect: (look: Inspection) => void): Fault[] {
    const look = new Inspection(this.registers);
    inspect(look);
    return foldGaps(look.faults);
  }

  /** Whether a write is the one with which a driver brings the block up. Later on, drivers only modify registers. */
  protected bringsUp?(register: Register, write: WordWrite): boolean;

  protected reset(): void {
    this.registers.reset();
  }

  /** The side effects of a write to a declared register, whose value was `previous`. */
  protected written?(slot: Slot, previous: number, write: WordWrite): void;

  /** Brings what follows from the registers and the supply up to date: the interrupt line, timers. */
  protected abstract update(): void;
}
