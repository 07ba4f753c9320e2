/** One pending event of a block. */
export class Timer {
  dueNs = Infinity;

  constructor(readonly fire: () => void) {}

  get armed(): boolean {
    return this.dueNs !== Infinity;
  }

  cancel(): void {
    this.dueNs = Infinity;
  }
}

/** Something that counts frames while it runs: a display, a camera. */
export interface Pacer {
  readonly running: boolean;
  readonly frames: number;
}

/** Virtual time. It stands still between calls to `runFor` and `runUntil`; of all accesses, only polling a busy block moves it. */
export class Timeline {
  #nowNs = 0;
  readonly #timers: Timer[] = [];
  readonly #afterEvent: () => void;

  constructor(afterEvent: () => void = () => undefined) {
    this.#afterEvent = afterEvent;
  }

  get nowNs(): number {
    return this.#nowNs;
  }

  /** When the next event is due; `Infinity` if nothing runs. */
  get nextEventNs(): number {
    return this.#earliest()?.dueNs ?? Infinity;
  }

  timer(fire: () => void): Timer {
    const timer = new Timer(fire);
    this.#timers.push(timer);
    return timer;
  }

  runFor(ns: number): void {
    const endNs = this.#nowNs + ns;
    this.runUntil(() => this.nextEventNs > endNs);
    this.#nowNs = Math.max(this.#nowNs, endNs);
  }

  /** Fires events one at a time until `done` holds or none is left. */
  runUntil(done: () => boolean): void {
    while (!done()) {
      const next = this.#earliest();
      if (!next) return;
      this.#nowNs = Math.max(this.#nowNs, next.dueNs);
      next.cancel();
      next.fire();
      this.#afterEvent();
    }
  }

  #earliest(): Timer | undefined {
    let earliest: Timer | undefined;
    for (const timer of this.#timers) if (timer.dueNs < (earliest?.dueNs ?? Infinity)) earliest = timer;
    return earliest;
  }
}
