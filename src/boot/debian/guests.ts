/** Finds a board's kernel and U-Boot in Debian's packages. */
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import type { LinuxFiles } from '../linux/linux.ts';
import { incompleteCache, type Archive, type Fetched } from './archive.ts';

export const DEFAULT_BOARD = 'olinuxino-lime2';
const UBOOT_IMAGE = 'u-boot-sunxi-with-spl.bin';

function find(root: string, shape: RegExp): string[] {
  const paths = onFile('read', root, () => readdirSync(root, { recursive: true, encoding: 'utf8' }));
  const found = paths.filter((path) => shape.test(path)).map((path) => join(root, path));
  if (found.length === 0) throw incompleteCache(root);
  return found;
}

/** U-Boot and Linux spell boards differently: `A20-OLinuXino_MICRO` and `sun7i-a20-olinuxino-micro`. */
function boardName(name: string): string {
  return name
    .toLowerCase()
    .replaceAll('_', '-')
    .replace(/^(sun7i-)?(a20-|linksprite-)?|\.dtb$/g, '');
}

function chooseBoard(board: string, paths: readonly string[], nameOf: (path: string) => string): string {
  const names = paths.map((path) => boardName(nameOf(path)));
  if (names.includes(boardName(board))) return paths[names.indexOf(boardName(board))];
  throw new InputError(
    `Debian has no board ${quote(board)}${suggest(board, names) || `; expected one of ${names.join(', ')}`}`,
  );
}

/** The kernel is one package up to trixie. In sid it is split into linux-base, linux-binary and linux-modules. */
export function debianKernelPackages(archive: Archive): Promise<Fetched> {
  const dependencies = /^linux-(image|base|binary|modules)-.*armmp$/;
  return archive.unpack('linux', { packages: ['linux-image-armmp', 'busybox-static'], dependencies });
}

export async function debianLinux(archive: Archive, board = DEFAULT_BOARD): Promise<LinuxFiles> {
  const { folder } = await debianKernelPackages(archive);
  const shapes = [/^boot\/vmlinuz-[^/]+$|\/vmlinuz$/, /lib\/modules\/[^/]+$/, /bin\/busybox$/];
  const [[kernel], [modules], [busybox]] = shapes.map((shape) => find(folder, shape));
  const dtb = chooseBoard(board, find(folder, /sun7i-a20-[^/]+\.dtb$/), (path) => basename(path));
  return { kernel, modules, busybox, dtb };
}

export async function debianUboot(archive: Archive, board = DEFAULT_BOARD): Promise<string> {
  const { folder } = await archive.unpack('u-boot', { packages: ['u-boot-sunxi'] });
  const images = find(folder, new RegExp(`/${UBOOT_IMAGE}$`)).filter((path) =>
    readFileSync(path).includes('allwinner,sun7i-a20\0'),
  );
  return chooseBoard(board, images, (path) => basename(dirname(path)));
}
