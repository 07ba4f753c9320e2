/** The files that are added to a guest. They exist only in memory, so no name or link among them can reach the host. */
import { posix } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { FILE_TYPE, type ArchiveEntry } from '../linux/cpio.ts';

const [TYPE_BITS, PERMISSION_BITS, REGULAR] = [0o170000, 0o7777, 0o100000];
/** As many as Linux follows in one path. */
const MOST_LINKS = 40;

const hasType = (entry: ArchiveEntry | undefined, mode: number): boolean =>
  entry !== undefined && (entry.mode & TYPE_BITS) === (mode & TYPE_BITS);

export class GuestFiles {
  /** By absolute path, with no link among its folders. A folder comes before what it holds. */
  readonly #entries = new Map<string, ArchiveEntry>();

  get entries(): ArchiveEntry[] {
    return [...this.#entries.values()];
  }

  has(path: string): boolean {
    return this.#entries.has(this.#place(path));
  }

  isFolder(path: string): boolean {
    const real = this.#follow(path);
    return real === '/' || hasType(this.#entries.get(real), FILE_TYPE.folder);
  }

  /** The names in a folder. */
  list(folder: string): string[] {
    const real = this.#follow(folder);
    return [...this.#entries.keys()].filter((path) => posix.dirname(path) === real).map((path) => posix.basename(path));
  }

  addFolder(path: string): void {
    if (!this.isFolder(path)) this.#add(this.#follow(path), FILE_TYPE.folder);
  }

  addFile(path: string, content: Uint8Array, permissions = 0o644): void {
    this.#add(path, REGULAR | (permissions & PERMISSION_BITS), content);
  }

  /** Like dpkg, it lets a folder stand where a link was to go. */
  addLink(path: string, target: string): void {
    if (!hasType(this.#entries.get(this.#place(path)), FILE_TYPE.folder))
      this.#add(path, FILE_TYPE.link, Buffer.from(target));
  }

  #add(path: string, mode: number, content?: Uint8Array): void {
    const place = this.#place(path);
    if (place === '/') return;
    this.addFolder(posix.dirname(place));
    this.#entries.set(place, { name: place.slice(1), mode, content });
  }

  /** Where an entry of this name lies: links are followed in its folders, but not in its last part. */
  #place(path: string, links = { left: MOST_LINKS }): string {
    const absolute = posix.resolve('/', path);
    return absolute === '/' ? '/' : posix.join(this.#follow(posix.dirname(absolute), links), posix.basename(absolute));
  }

  #follow(path: string, links = { left: MOST_LINKS }): string {
    const place = this.#place(path, links);
    const entry = this.#entries.get(place);
    if (!entry?.content || !hasType(entry, FILE_TYPE.link)) return place;
    if (links.left-- === 0) throw new InputError(`the links at ${place} in the guest lead round in a circle`);
    return this.#follow(posix.resolve(posix.dirname(place), Buffer.from(entry.content).toString()), links);
  }
}

/** What programs expect of any system, and no package brings. */
export function baseSystem(): GuestFiles {
  const files = new GuestFiles();
  for (const folder of ['tmp', 'run', 'root', 'var/tmp', 'var/cache', 'usr/bin', 'usr/sbin', 'bin', 'sbin'])
    files.addFolder(folder);
  return files;
}
