/** Copies the host's files into a guest. */
import { lstatSync, readdirSync, readlinkSync, statSync, type Stats } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { describeBytes } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { readWholeFile } from '../../media/read-file.ts';
import type { GuestFiles } from './guest-files.ts';

export interface Copy {
  readonly host: string;
  /** An absolute path. */
  readonly guest: string;
}

/** The kernel's own file systems are mounted here, and would hide whatever was put below them. */
const MOUNTED = /^\/(dev|proc|sys)(\/|$)/;

interface Found extends Copy {
  readonly stats: Stats;
}

/** A link inside a folder is listed as a link, so nothing outside that folder is read. */
function walk(host: string, guest: string, stats: Stats): Found[] {
  const names = stats.isDirectory() ? onFile('read', host, () => readdirSync(host).sort()) : [];
  const below = names.flatMap((name) => {
    const path = join(host, name);
    const own = onFile('read', path, () => lstatSync(path));
    return walk(path, posix.join(guest, name), own);
  });
  return [{ host, guest, stats }, ...below];
}

/** A file goes into the guest's path if that is a folder or ends in `/`. A folder's content goes below that path. */
export function putFiles(files: GuestFiles, { host, guest }: Copy, dramBytes: number): void {
  const stats = onFile('read', host, () => statSync(host));
  const goesInside = !stats.isDirectory() && (guest.endsWith('/') || files.isFolder(guest));
  const found = walk(host, posix.resolve(guest, goesInside ? basename(resolve(host)) : '.'), stats);
  const bytes = found.reduce((sum, each) => sum + each.stats.size, 0);
  if (bytes > dramBytes) {
    const room = `the guest has only ${describeBytes(dramBytes)} of RAM (--dram)`;
    throw new InputError(`cannot put ${host} into the guest: it holds ${describeBytes(bytes)}, and ${room}`);
  }
  for (const { host, guest, stats } of found) {
    const refuse = (why: string): InputError => new InputError(`cannot put ${host} at ${guest}: ${why}`);
    if (MOUNTED.test(guest)) throw refuse('the kernel mounts a file system of its own there');
    if (stats.isDirectory()) files.addFolder(guest);
    else if (files.isFolder(guest)) throw refuse('the guest has a folder there');
    else if (stats.isSymbolicLink()) files.addLink(guest, readlinkSync(host));
    else if (stats.isFile()) files.addFile(guest, readWholeFile(host, dramBytes), stats.mode);
    else throw refuse('it is a device, pipe or socket');
  }
}
