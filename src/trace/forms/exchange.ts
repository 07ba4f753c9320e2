import type { AccessBytes } from '../../core/bus.ts';
import { LIMITS } from '../../core/limits.ts';
import { hex } from '../../core/text.ts';
import { damaged, type Action } from '../events.ts';

export type Width = AccessBytes | 8;

/** An access that a command asked for, kept until the lines that it printed have been read. */
export interface Request {
  readonly address: number;
  readonly width: Width;
  /** Its output repeats the old or the new value, and adds nothing. */
  readonly isWrite?: boolean;
  /** Just past the last byte asked for. */
  readonly end?: number;
}

/** What the forms of a pasted terminal session share: output often means nothing without the command before it. */
export class Exchange {
  /** The requests of the last command line, in the order in which they will print. */
  requests: Request[] = [];
  /** The last command was rwmem, whose output looks like a script's assignments. */
  printsAssignments = false;
  /** What to add to offsets in a file that maps one block. */
  offsetBase = 0;

  /** The line of the last command. */
  line = 0;
  /** The last command failed, so what follows is its complaint. */
  wasRefused = false;
  /** The rows that the last command asked for. */
  dump?: { readonly width?: Width; readonly bytes?: number };

  #printedBytes = 0;
  #wasDamageTold = false;
  #answered = new Set<number>();
  /** A list of commands has no output at all, and that is no damage. */
  #showsOutput = false;
  #hasPrompt = false;
  /** What earlier commands behind a prompt did not print. It counts once the input turns out to show output. */
  #doubts: Action[] = [];

  /** Starts a command line, and reports what the one before it should have printed and did not. */
  begin(line: number, hasPrompt = false): Action[] {
    const missing = this.#missingOutput();
    this.requests = [];
    this.printsAssignments = this.wasRefused = this.#wasDamageTold = false;
    this.offsetBase = this.#printedBytes = 0;
    this.dump = undefined;
    this.#answered.clear();
    if (missing && (this.#showsOutput || this.#hasPrompt) && this.#doubts.length < LIMITS.findingsPerRule)
      this.#doubts.push(damaged(missing, this.line));
    [this.line, this.#hasPrompt] = [line, hasPrompt];
    return this.#showsOutput ? this.#doubts.splice(0) : [];
  }

  expectRows(width?: Width, bytes?: number): void {
    // Several dumps on one line may differ in width, and their sizes add up.
    const { dump = { width, bytes: 0 } } = this;
    const total = bytes === undefined || dump.bytes === undefined ? undefined : dump.bytes + bytes;
    this.dump = { width: dump.width === width ? width : undefined, bytes: total };
  }

  /** How many of the bytes that the last command asked for have yet to be printed. */
  get bytesDue(): number {
    return (this.dump?.bytes ?? 0) - this.#printedBytes;
  }

  printed(bytes: number, isDamaged: boolean): void {
    this.#printedBytes += bytes;
    this.#wasDamageTold ||= isDamaged;
    this.#showsOutput = true;
  }

  answer(address: number): void {
    if (this.requests.length > 0) this.#answered.add(address);
    this.#showsOutput = true;
  }

  #missingOutput(): string | undefined {
    if (this.#wasDamageTold || this.wasRefused) return undefined;
    const bytes = this.dump?.bytes ?? 0;
    if (this.#printedBytes < bytes)
      return `only ${this.#printedBytes} of the ${bytes} bytes that this line asks for follow it; the rest is unknown`;
    const read = this.requests.find(({ isWrite, address }) => !isWrite && !this.#answered.has(address));
    return read && `no value follows the read of ${hex(read.address)}, so the register is unknown`;
  }

  isWriting(address: number): boolean {
    return this.requests.some((request) => request.isWrite && request.address === address);
  }
}

/** The bus is 32 bits wide, so a 64-bit value is two words. */
export function accesses(kind: 'write' | 'state', address: number, width: Width, value: bigint | number): Action[] {
  if (width !== 8) return [{ kind, address, bytes: width, value: Number(value) }];
  const wide = BigInt(value);
  return [...accesses(kind, address, 4, wide & 0xffffffffn), ...accesses(kind, address + 4, 4, wide >> 32n)];
}
