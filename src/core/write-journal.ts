import type { SourceLocation } from './errors.ts';
import type { Culprit } from './faults.ts';
import type { RegisterFile } from './register-file.ts';
import { nameOf } from './registers.ts';

const WRITES_KEPT = 4096;

/** The latest writes to a chip, from which to tell the one with which a fault began or ended. */
export class WriteJournal {
  /** How many writes there have been. It serves as the time. */
  count = 0;

  readonly #files: RegisterFile[] = [];
  readonly #offsets: number[] = [];
  readonly #sources: (SourceLocation | undefined)[] = [];

  add(registers: RegisterFile, offset: number, source: SourceLocation | undefined): void {
    const at = this.count++ % WRITES_KEPT;
    this.#files[at] = registers;
    this.#offsets[at] = offset;
    this.#sources[at] = source;
  }

  /** Of the writes from number `since` on: the last to one of these places, or else to their blocks, or else of all. */
  lastWrite(since: number, places: readonly Culprit[]): SourceLocation | undefined {
    let toBlock: SourceLocation | undefined;
    const blocks = places.map(({ register }) => register?.split('.')[0]);
    for (let number = this.count - 1; number >= Math.max(since, this.count - WRITES_KEPT); number--) {
      const at = number % WRITES_KEPT;
      const { blockName } = this.#files[at];
      const slot = blocks.includes(blockName) && this.#files[at].slotAt(this.#offsets[at]);
      if (!slot) continue;
      const name = `${blockName}.${nameOf(slot.register, slot.index)}`;
      if (places.some(({ register }) => register === name)) return this.#sources[at];
      toBlock ??= this.#sources[at];
    }
    return toBlock ?? (this.count > since ? this.#sources[(this.count - 1) % WRITES_KEPT] : undefined);
  }
}
