import type { RuleTable } from './faults.ts';
import type { Inspection } from './inspection.ts';
import type { Field, Register } from './registers.ts';
import type { Timeline, Timer } from './timeline.ts';

export const BUSY_RULES = {
  busy: {
    name: 'written-while-busy',
    severity: 'error',
    about:
      'A block was reprogrammed, restarted or stopped while a mixer job or a write-back was under way. ' +
      "In the second half of the job's modelled time it is a warning, and for a buffered register it is a note.",
    effect: 'on a board the result is cut short or corrupt',
    evidence: 'manual, pages 314, 483 and 497; the author of fbturbo measured at most one pixel a clock',
    fix: "Wait for the block's interrupt, or poll its status, before writing to it again.",
  },
} as const satisfies RuleTable;

/** The time that passes when a driver reads the status of a busy block. */
export const POLL_NS = 1000;

function describeNs(ns: number): string {
  const [unit, scale] = ns >= 1e6 ? ['ms', 1e6] : ns >= 1e3 ? ['us', 1e3] : ['ns', 1];
  return `${Number((ns / scale).toPrecision(3))} ${unit}`;
}

/**
 * The time for which a block is busy. Many callers keep no clock, so a job in which no time has passed is over as soon
 * as its driver comes back to the block. Once time has passed, the job lasts as long as it would on the chip.
 */
export class BusyTime {
  readonly #end: Timer;
  #startNs = 0;

  constructor(
    private readonly timeline: Timeline,
    ended: () => void,
  ) {
    this.#end = timeline.timer(ended);
  }

  get running(): boolean {
    return this.#end.armed;
  }

  /** Whether it is running, and the caller has let time pass since it began. */
  get isTimed(): boolean {
    return this.running && this.timeline.nowNs > this.#startNs;
  }

  start(durationNs: number): void {
    this.#startNs = this.timeline.nowNs;
    this.#end.dueNs = this.#startNs + durationNs;
  }

  cancel(): void {
    this.#end.cancel();
  }

  /** Ends it now, as if its time were up. */
  finish(): void {
    if (!this.running) return;
    this.#end.cancel();
    this.#end.fire();
  }

  finishIfUntimed(): void {
    if (!this.isTimed) this.finish();
  }

  /** Takes a read of the status. Time moves on, so that a loop that only polls comes to an end. */
  polled(): void {
    if (this.isTimed) this.timeline.runFor(POLL_NS);
  }

  /** Reports a write that came too early. `deed` says what it did: "MP is started again". */
  flagWrite(look: Inspection, deed: string, target: Field | Register, index = 0, isBuffered = false): void {
    const [elapsedNs, totalNs] = [this.timeline.nowNs - this.#startNs, this.#end.dueNs - this.#startNs];
    const message = `${deed} ${describeNs(elapsedNs)} into a job that takes about ${describeNs(totalNs)}`;
    // The blame is this write, even where it leaves the field's value as it was.
    const register = 'register' in target ? target.register : target;
    const place = { ...look.place(register, index), field: target === register ? undefined : target.name };
    const key = `${look.name} ${place.field ?? 'settings'}`;
    const details = isBuffered
      ? ({ severity: 'note', effect: 'the register is buffered, so only the next job gets the new value' } as const)
      : ({ severity: 2 * elapsedNs < totalNs ? 'error' : 'warning' } as const);
    look.add(BUSY_RULES.busy, { ...place, message, key }, details);
  }
}
