/** Finds a board's kernel and U-Boot in Debian's packages. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { onFile } from '../../media/file-errors.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { chooseBoard, DEFAULT_BOARD, isA20Tree, otherChipOf } from '../boards.ts';
import type { LinuxFiles } from '../linux/linux.ts';
import { incompleteCache, type Archive, type Fetched } from './archive.ts';

/** The thousands of modules and documents are not looked at. */
const UNSEARCHED = ['kernel', 'share'];

function pathsBelow(folder: string): string[] {
  return onFile('read', folder, () => readdirSync(folder, { withFileTypes: true })).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() && !UNSEARCHED.includes(entry.name) ? [path, ...pathsBelow(path)] : [path];
  });
}

/** The paths of each shape; there must be some. */
function find(root: string, ...shapes: RegExp[]): string[][] {
  const paths = pathsBelow(root);
  const found = shapes.map((shape) => paths.filter((path) => shape.test(path)));
  if (found.some(({ length }) => length === 0)) throw incompleteCache(root);
  return found;
}

/** The kernel is one package up to trixie. In sid it is split into linux-base, linux-binary and linux-modules. */
export function debianKernelPackages(archive: Archive): Promise<Fetched> {
  const dependencies = /^linux-(image|base|binary|modules)-.*armmp$/;
  return archive.unpack('linux', { packages: ['linux-image-armmp', 'busybox-static'], dependencies });
}

export async function debianLinux(archive: Archive, board = DEFAULT_BOARD): Promise<LinuxFiles> {
  const { folder } = await debianKernelPackages(archive);
  const shapes = [/\/boot\/vmlinuz-[^/]+$|\/vmlinuz$/, /\/lib\/modules\/[^/]+$/, /\/bin\/busybox$/, /\.dtb$/];
  const [[kernel], [modules], [busybox], paths] = find(folder, ...shapes);
  const dtb = chooseBoard(board, { owner: `Debian ${archive.release}'s kernel`, paths, isForA20: isA20Tree });
  return { kernel, modules, busybox, dtb };
}

export async function debianUboot(archive: Archive, board = DEFAULT_BOARD): Promise<string> {
  const { folder } = await archive.unpack('u-boot', { packages: ['u-boot-sunxi'] });
  return chooseBoard(board, {
    owner: `Debian ${archive.release}'s U-Boot`,
    paths: find(folder, /\/u-boot-sunxi-with-spl\.bin$/)[0],
    nameOf: (path) => basename(dirname(path)),
    isForA20: (path) => otherChipOf(readWholeFile(path)) === undefined,
  });
}
