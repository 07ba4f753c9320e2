import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { onFile } from '../media/file-errors.ts';
import { OutputFile, stageFile } from '../media/output-file.ts';

/** Files that appear in a folder together, once all are whole. Whatever else the folder holds stays. */
export class OutputFolder {
  readonly #files: OutputFile[] = [];

  constructor(readonly path: string) {
    onFile('write', path, () => mkdirSync(path, { recursive: true }));
  }

  open(name: string): OutputFile {
    const file = new OutputFile(join(this.path, name));
    this.#files.push(file);
    return file;
  }

  /** Returns the file's path. */
  add(name: string, bytes: Uint8Array): string {
    const file = stageFile(join(this.path, name), bytes);
    this.#files.push(file);
    return file.path;
  }

  commit(): void {
    for (const file of this.#files.splice(0)) file.commit();
  }
}
