/** Builds modules in a copy of the source, and keeps its list of exported symbols true. */
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { listSome } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { canonical } from '../linux/modules.ts';
import { Includes } from './includes.ts';
import { byTopFolder, Kbuild, type Compiler } from './kbuild.ts';
import { Units } from './units.ts';
import type { WorkTree } from './work-tree.ts';

const SYMBOL_LIST = 'Module.symvers';

export const moduleName = (path: string): string => canonical(basename(path, '.ko'));

/** Each line of the list is a symbol's version, its name and its module, among other things. */
function readSymbols(path: string): string[][] {
  const lines = onFile('read', path, () => readFileSync(path, 'latin1')).split('\n');
  return lines.filter((line) => line).map((line) => line.split('\t'));
}

export class ModuleBuild {
  /** The symbols that are gone or have another version than in Debian's build. A module that imports one will not load. */
  readonly changedSymbols = new Set<string>();
  warnings = '';

  readonly #kbuild: Kbuild;

  /** The modules are copied to `result`, below `kernel/` as in an installation. */
  constructor(
    private readonly tree: WorkTree,
    compiler: Compiler,
    private readonly result: string,
  ) {
    this.#kbuild = new Kbuild(tree.root, compiler);
  }

  /** Takes paths such as `drivers/gpu/drm/drm.ko`. Returns whether a symbol changed that had not before. */
  async build(modules: readonly string[]): Promise<boolean> {
    const count = this.changedSymbols.size;
    const includes = new Includes(this.tree.root);
    for (const unit of await new Units(this.tree.root).onTheWayTo(modules))
      if (unit.module && modules.includes(unit.module))
        this.tree.openFoldersOf([unit.module, ...includes.filesTiedToTheirFolder(unit)]);
    for (const [top, group] of byTopFolder(modules)) await this.#buildGroup(top, group);
    for (const module of modules) {
      const copy = join(this.result, 'kernel', module);
      onFile('write', copy, () => {
        mkdirSync(dirname(copy), { recursive: true });
        copyFileSync(join(this.tree.root, module), copy);
      });
    }
    return this.changedSymbols.size > count;
  }

  /** The old exports of these modules are taken off the list first, so that a use of a removed one is a build error. */
  async #buildGroup(top: string, modules: readonly string[]): Promise<void> {
    const { root } = this.tree;
    const names = modules.map(moduleName);
    const all = readSymbols(join(root, SYMBOL_LIST));
    const isOwn = ([, , module]: readonly string[]): boolean => names.includes(moduleName(module));
    const others = all.filter((line) => !isOwn(line));
    this.#writeSymbols(others);
    this.warnings += await this.#kbuild.build(top, modules, `build ${listSome(modules.map((path) => basename(path)))}`);
    const exported = readSymbols(join(root, top, SYMBOL_LIST));
    this.#writeSymbols([...others, ...exported]);
    const versions = new Map(exported.map(([version, symbol]) => [symbol, version]));
    for (const [version, symbol] of all.filter(isOwn))
      if (versions.get(symbol) !== version) this.changedSymbols.add(symbol);
  }

  /** The old file is a hard link into the cache. */
  #writeSymbols(lines: readonly string[][]): void {
    const path = join(this.tree.root, SYMBOL_LIST);
    onFile('write', path, () => {
      rmSync(path);
      writeFileSync(path, lines.map((line) => `${line.join('\t')}\n`).join(''), 'latin1');
    });
  }
}
