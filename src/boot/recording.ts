import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import type { AccessBytes } from '../core/bus.ts';
import type { SourceLocation } from '../core/errors.ts';
import { hex } from '../core/text.ts';
import type { OutputFile } from '../media/output-file.ts';
import type { OutputFolder } from './output-folder.ts';

const LINES_PER_WRITE = 4096;
/** A script's numbers have 32 bits. */
const LONGEST_WAIT_NS = 4e9;

/** Writes all that the video blocks saw as a script, with the memory that they read beside it. */
export class Recording {
  readonly #script: OutputFile;
  readonly #saved = new Set<string>();
  #unwritten: string[] = [];
  #lines = 0;
  /** Time is written only when something follows it, so memory that was read during it is loaded before it. */
  #waitNs = 0;

  constructor(private readonly folder: OutputFolder) {
    this.#script = folder.open('trace.a20');
    this.#add('# Recorded by a20sim boot, format 1. A comment on a read is the value that the guest got.');
    this.#add('cold start');
  }

  /** The line that the next access will have, unless it makes a block read memory, whose `load` then has it. */
  get nextAccess(): SourceLocation {
    this.#writeTime();
    return { file: this.#script.path, line: this.#lines + 1 };
  }

  read(address: number, value: number, bytes: AccessBytes): void {
    this.#add(`read${bytes === 4 ? '' : 8 * bytes} ${hex(address)} # ${hex(value, 2 * bytes)}`);
  }

  write(address: number, value: number, bytes: AccessBytes): void {
    const [where, what] = [hex(address), hex(value, 2 * bytes)];
    this.#add(bytes === 4 && address % 4 === 0 ? `${where} = ${what}` : `write${8 * bytes} ${where}, ${what}`);
  }

  wait(ns: number): void {
    this.#waitNs += ns;
  }

  mark(name: string): void {
    this.#writeTime();
    this.#add(`mark ${name}`);
  }

  /** A file is named after its content, so a buffer that comes back is saved once. */
  load(address: number, bytes: Uint8Array): void {
    const name = `mem-${createHash('sha256').update(bytes).digest('hex').slice(0, 16)}.bin.gz`;
    if (!this.#saved.has(name)) this.folder.add(name, gzipSync(bytes, { level: 1 }));
    this.#saved.add(name);
    this.#add(`load ${name}@${hex(address)}`);
  }

  /** Returns the script's path. */
  finish(): string {
    this.#writeTime();
    this.#flush();
    this.folder.commit();
    return this.#script.path;
  }

  #writeTime(): void {
    while (this.#waitNs > 0) {
      const ns = Math.min(this.#waitNs, LONGEST_WAIT_NS);
      this.#add(`wait ${ns} ns`);
      this.#waitNs -= ns;
    }
  }

  #add(line: string): void {
    this.#lines++;
    if (this.#unwritten.push(`${line}\n`) >= LINES_PER_WRITE) this.#flush();
  }

  #flush(): void {
    this.#script.write(Buffer.from(this.#unwritten.join('')));
    this.#unwritten = [];
  }
}
