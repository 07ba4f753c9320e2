/** Tells which board, and which chip, a device tree or a U-Boot is for. */
import { basename } from 'node:path';
import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';
import { readWholeFile } from '../media/read-file.ts';
import { parseTree } from './linux/device-tree.ts';

export const DEFAULT_BOARD = 'olinuxino-lime2';

const A20 = 'allwinner,sun7i-a20';
const TREE_MAGIC = Buffer.of(0xd0, 0x0d, 0xfe, 0xed);
/** What U-Boot prints about the CPU, which older ones with no device tree hold too. */
const CPU_LINE = /CPU: +(Allwinner [AHRVF]\w+)/;
/** The first stage's header names its device tree, also when a 64-bit U-Boot follows it. */
const SUNXI_TREE_NAME = /\bsun\d+i(?:v)?-([a-z]\w+)-[\w-]+/;

function treesIn(image: Buffer): { compatible: string[]; model?: string }[] {
  const trees = [];
  for (let at = image.indexOf(TREE_MAGIC); at >= 0; at = image.indexOf(TREE_MAGIC, at + 1)) {
    try {
      const root = parseTree(image.subarray(at), '');
      trees.push({ compatible: root.strings('compatible'), model: root.strings('model').at(0) });
    } catch (error) {
      // Code that looks for the magic number holds it too.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return trees.filter(({ compatible }) => compatible.length > 0);
}

/** Names what a device tree or a U-Boot image is for, if that is known not to be an A20. */
export function otherChipOf(image: Buffer): string | undefined {
  const trees = treesIn(image);
  if (trees.some(({ compatible }) => compatible.includes(A20))) return undefined;
  for (const { compatible, model } of trees) return `${compatible.at(-1)}${model ? ` (${model})` : ''}`;
  const text = image.toString('latin1');
  const named = SUNXI_TREE_NAME.exec(text.slice(0, 0x100))?.[1].toUpperCase();
  const chip = named ? `Allwinner ${named}` : CPU_LINE.exec(text)?.[1];
  return chip === 'Allwinner A20' ? undefined : chip;
}

/** U-Boot and Linux spell boards differently: `A20-OLinuXino_MICRO` and `sun7i-a20-olinuxino-micro`. */
function boardName(name: string): string {
  return name
    .toLowerCase()
    .replaceAll('_', '-')
    .replace(/^(sun7i-)?(a20-)?(linksprite-)?|\.dtb$/g, '');
}

/** As above, for a file of any Allwinner chip: `sun8i-h3-orangepi-pc.dtb` is `orangepi-pc`. */
const withoutChip = (name: string): string => boardName(name).replace(/^sun\d+iv?-(h2-plus|\w+)-/, '');

export interface BoardFiles {
  /** Who has them, for messages. */
  readonly owner: string;
  /** Device trees or U-Boot images, for any chip. */
  readonly paths: readonly string[];
  readonly nameOf?: (path: string) => string;
  isForA20(path: string): boolean;
}

export const isA20Tree = (path: string): boolean => basename(path).startsWith('sun7i-a20-');

/** The first of the files that is for the board. */
export function chooseBoard(board: string, files: BoardFiles): string {
  const { owner, paths, nameOf = (path) => basename(path) } = files;
  const wanted = boardName(board);
  const named = paths.filter((path) => [boardName, withoutChip].some((spell) => spell(nameOf(path)) === wanted));
  const found = named.find((path) => files.isForA20(path));
  if (found) return found;
  const other = named.length > 0 && otherChipOf(readWholeFile(named[0]));
  if (other) throw new InputError(`the board ${quote(board)} is not an A20 board; it has ${other}`);
  const names = [...new Set(paths.filter((path) => files.isForA20(path)).map((path) => boardName(nameOf(path))))];
  const hint = names.length > 0 ? suggest(wanted, names) || `; expected one of ${names.join(', ')}` : '';
  throw new InputError(`${owner} has no A20 board ${quote(board)}${hint}`);
}
