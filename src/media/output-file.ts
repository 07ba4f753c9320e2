import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  closeSync,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { onAbort } from './cleanup.ts';
import { onFile } from './file-errors.ts';
import { noteOutput } from './input-guard.ts';

/** A file that appears whole or not at all: it is written under another name, and renamed by `commit`. */
export class OutputFile {
  /** Where the bytes go until then. It has the same extension, for tools that go by that. */
  readonly temporaryPath: string;
  readonly #target: string;
  readonly #withdraw: () => void;
  #descriptor?: number;

  constructor(readonly path: string) {
    noteOutput(path);
    const existing = onFile('write', path, () => statSync(path, { throwIfNoEntry: false }));
    // A device or a pipe cannot be replaced, and a link should keep pointing where it does.
    const isSpecial = existing !== undefined && !existing.isFile();
    this.#target = existing && !isSpecial ? realpathSync(path) : path;
    const hidden = `.a20sim-${randomBytes(6).toString('hex')}${extname(path).replace(/[^.\w]/g, '')}`;
    this.temporaryPath = isSpecial ? path : join(dirname(this.#target), hidden);
    this.#withdraw = onAbort(() => this.discard());
    this.#descriptor = onFile('write', path, () => openSync(this.temporaryPath, isSpecial ? 'w' : 'wx'));
    if (existing && !isSpecial) chmodSync(this.temporaryPath, existing.mode);
  }

  write(bytes: Uint8Array): void {
    onFile('write', this.path, () => {
      for (let done = 0; done < bytes.length;) done += writeSync(this.#descriptor as number, bytes, done);
    });
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  commit(): void {
    onFile('write', this.path, () => {
      this.close();
      if (this.temporaryPath !== this.#target) renameSync(this.temporaryPath, this.#target);
    });
    this.#withdraw();
  }

  discard(): void {
    this.close();
    if (this.temporaryPath !== this.#target && existsSync(this.temporaryPath)) rmSync(this.temporaryPath);
    this.#withdraw();
  }
}

/** Writes a file under its temporary name. Several can be staged, and committed once all are whole. */
export function stageFile(path: string, bytes: Uint8Array | string): OutputFile {
  const file = new OutputFile(path);
  try {
    file.write(typeof bytes === 'string' ? Buffer.from(bytes) : bytes);
    file.close();
  } catch (error) {
    file.discard();
    throw error;
  }
  return file;
}

export function writeWholeFile(path: string, bytes: Uint8Array | string): void {
  stageFile(path, bytes).commit();
}
