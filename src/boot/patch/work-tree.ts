/** A copy of the kernel's source that costs only as much as is used of it. */
import { linkSync, lstatSync, mkdirSync, readdirSync, readlinkSync, symlinkSync, unlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { onFile } from '../../media/file-errors.ts';

/** Trace headers are included again through a macro, by a path that starts here and leads up. */
const TRACE_FOLDER = 'include/trace';

/**
 * A folder is a link into the original until it is opened; then it is a real one, and its files are hard links. `patch`
 * and the compiler replace files and never change them, so the original stays as it is.
 */
export class WorkTree {
  constructor(
    readonly original: string,
    readonly root: string,
  ) {
    this.#copy('.');
    this.#open(TRACE_FOLDER);
  }

  /** Needed for each file that is written, and for each that reaches for another through `..`. */
  openFoldersOf(files: readonly string[]): void {
    for (const folder of new Set(files.map((file) => posix.dirname(posix.normalize(file))))) this.#open(folder);
  }

  #open(folder: string): void {
    let path = '.';
    for (const name of folder.split('/')) {
      path = posix.join(path, name);
      const place = join(this.root, path);
      const stats = name === '..' || name.length > 255 ? undefined : lstatSync(place, { throwIfNoEntry: false });
      if (stats?.isDirectory()) continue;
      if (!stats?.isSymbolicLink() || readlinkSync(place) !== join(this.original, path)) return;
      unlinkSync(place);
      this.#copy(path);
    }
  }

  #copy(folder: string): void {
    onFile('write', join(this.root, folder), () => {
      mkdirSync(join(this.root, folder));
      for (const entry of readdirSync(join(this.original, folder), { withFileTypes: true })) {
        const [from, to] = [this.original, this.root].map((tree) => join(tree, folder, entry.name));
        if (entry.isDirectory()) symlinkSync(from, to);
        else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(from), to);
        else linkSync(from, to);
      }
    });
  }
}
