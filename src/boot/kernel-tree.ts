/** Finds what a boot needs in a kernel tree that has been built. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../core/errors.ts';
import { onFile } from '../media/file-errors.ts';
import { readWholeFile } from '../media/read-file.ts';
import { chooseBoard, DEFAULT_BOARD, isA20Tree } from './boards.ts';
import type { LinuxFiles } from './linux/linux.ts';

const BOOT = 'arch/arm/boot';
/** Linux 6.5 moved the device trees into a folder for each vendor. */
const TREE_FOLDERS = ['dts/allwinner', 'dts'];
const BUILD = 'make ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf- zImage dtbs modules';

/** Without one of these built in, the kernel stays silent or never starts a process. */
export const BUILT_IN_OPTIONS = [
  'MACH_SUN7I',
  'SUN4I_A10_CCU',
  'AEABI',
  'BINFMT_ELF',
  'BLK_DEV_INITRD',
  'DEVTMPFS',
  'PRINTK',
  'SERIAL_8250_CONSOLE',
  'SERIAL_8250_DW',
];
/** The display's drivers may be modules. */
export const DISPLAY_OPTIONS = ['DRM_SUN4I', 'DRM_SUN4I_BACKEND'];

export interface TreeChoice {
  readonly board?: string;
  /** Takes the place of the board's. */
  readonly dtb?: string;
  readonly needsDisplay: boolean;
}

/** A tree that lacks its .config is taken on trust. */
function checkConfiguration(tree: string, needsDisplay: boolean): void {
  const path = join(tree, '.config');
  if (!existsSync(path)) return;
  const text = readWholeFile(path).toString('latin1');
  const values = new Map([...text.matchAll(/^CONFIG_(\w+)=([ym])\s*$/gm)].map(([, name, value]) => [name, value]));
  const display = DISPLAY_OPTIONS.filter((name) => needsDisplay && !values.has(name));
  const missing = [...BUILT_IN_OPTIONS.filter((name) => values.get(name) !== 'y'), ...display];
  if (missing.length > 0)
    throw new InputError(`${path} lacks ${missing.map((name) => `CONFIG_${name}=y`).join(', ')}; see docs/boot.md`);
  if (DISPLAY_OPTIONS.some((name) => values.get(name) === 'm') && !builtModules(tree)?.length)
    throw new InputError(`the modules of ${tree} are not built; run ${BUILD}`);
}

/** The newest comes first, since a bisection leaves the trees of older commits behind. */
function deviceTrees(tree: string): string[] {
  return TREE_FOLDERS.map((folder) => join(tree, BOOT, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => onFile('read', folder, () => readdirSync(folder)).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.dtb'))
    .map((path) => ({ path, builtAt: onFile('read', path, () => statSync(path)).mtimeMs }))
    .sort((a, b) => b.builtAt - a.builtAt)
    .map(({ path }) => path);
}

/**
 * The modules of the last build, if this is a kernel's build tree. Other .ko files in it are left over from another
 * configuration or commit. Since Linux 6.2 the list names the objects.
 */
export function builtModules(tree: string): string[] | undefined {
  const list = join(tree, 'modules.order');
  if (!existsSync(join(tree, BOOT)) || !existsSync(list)) return undefined;
  const names = readWholeFile(list).toString().split('\n');
  return names
    .map((name) =>
      join(
        tree,
        name
          .trim()
          .replace(/^kernel\/(?=drivers)/, '')
          .replace(/\.o$/, '.ko'),
      ),
    )
    .filter((path) => path.endsWith('.ko') && existsSync(path));
}

export function builtLinux(tree: string, { board = DEFAULT_BOARD, dtb, needsDisplay }: TreeChoice): LinuxFiles {
  onFile('read', tree, () => readdirSync(tree));
  const kernel = join(tree, BOOT, 'zImage');
  if (!existsSync(kernel))
    throw new InputError(`${tree} has no ${BOOT}/zImage; run ${BUILD}, and name the output folder if you use O=`);
  checkConfiguration(tree, needsDisplay);
  const hasModules = (builtModules(tree) ?? []).length > 0;
  const paths = dtb === undefined ? deviceTrees(tree) : [dtb];
  if (paths.length === 0) throw new InputError(`${tree} has no compiled device trees; run ${BUILD}`);
  return {
    kernel,
    dtb: dtb ?? chooseBoard(board, { owner: tree, paths, isForA20: isA20Tree }),
    modules: hasModules ? tree : undefined,
  };
}
