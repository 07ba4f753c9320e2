/** Decides which modules a patch changes, and builds them. */
import { basename } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { listSome } from '../../core/text.ts';
import type { Reporter } from '../debian/archive.ts';
import type { KernelModule } from '../linux/modules.ts';
import type { Trees } from './built-in.ts';
import { Includes } from './includes.ts';
import { moduleName, type ModuleBuild } from './module-build.ts';
import type { Unit } from './units.ts';

/** The modules that a guest loads. */
export interface Loading {
  /** Where in the source each of the kernel's modules is built, by its name. */
  readonly places: ReadonlyMap<string, string>;
  /** With `isPatched`, by what the modules that have been built so far say of themselves. */
  loaded(isPatched: boolean): readonly KernelModule[];
}

export interface Rebuilt {
  /** Their paths in the source. */
  readonly modules: readonly string[];
  readonly notes: readonly string[];
}

const CONFIGURATION = /(^|\/)Kconfig[^/]*$|^arch\/arm\/configs\//;
const recipeOf = (unit?: Unit): string => JSON.stringify([unit?.sources, unit?.flags]);
const fileNames = (modules: readonly string[]): string => listSome(modules.map((path) => basename(path)));

/** The modules, of those that are loaded or that have a touched file as a source, whose code the patch can change. */
async function affectedModules(trees: Trees, includes: Includes, loaded: readonly string[]): Promise<string[]> {
  const { original, patched, touched } = trees;
  const paths = [...loaded, ...touched];
  const [before, after] = [await original.onTheWayTo(paths), await patched.onTheWayTo(paths)];
  const gone = loaded.find((path) => !after.some(({ module }) => module === path));
  if (gone) throw new InputError(`the guest loads ${gone}, which the patched Makefiles do not build; try --linux TREE`);
  const files = new Set(touched);
  const isAffected = (unit: Unit, path: string): boolean =>
    unit.sources.some((source) => files.has(source)) ||
    recipeOf(unit) !== recipeOf(before.find(({ module }) => module === path)) ||
    (loaded.includes(path) && includes.sourcesUsing(unit, files).length > 0);
  return after.flatMap((unit) => (unit.module && isAffected(unit, unit.module) ? [unit.module] : []));
}

/** Building one module can change what others import, and what the guest has to load, so it goes on until nothing changes. */
export async function rebuild(
  trees: Trees,
  loading: Loading,
  build: Pick<ModuleBuild, 'build' | 'changedSymbols'>,
  reporter: Reporter,
): Promise<Rebuilt> {
  const includes = new Includes(trees.patched.root);
  const built = new Set<string>();
  for (let haveSymbolsChanged = false; ;) {
    const loaded = loading.loaded(built.size > 0);
    const placesOf = (modules: readonly KernelModule[]): string[] =>
      modules.flatMap(({ name }) => loading.places.get(name) ?? []);
    const importers = loaded.filter(({ image }) =>
      [...build.changedSymbols].some((symbol) => image.includes(`${symbol}\0`)),
    );
    const wanted = [...(await affectedModules(trees, includes, placesOf(loaded))), ...placesOf(importers)];
    const added = [...new Set(wanted)].filter((module) => !built.has(module));
    if (added.length === 0 && !haveSymbolsChanged) return conclude(trees, includes, [...built], loaded);
    if (added.length > 0) reporter.say(`building ${fileNames(added)}`);
    for (const module of added) built.add(module);
    haveSymbolsChanged = await build.build([...built]);
  }
}

/** A run in which no patched code is loaded would pass, and prove nothing. */
async function conclude(
  trees: Trees,
  includes: Includes,
  modules: string[],
  loaded: readonly KernelModule[],
): Promise<Rebuilt> {
  const { patched, touched } = trees;
  const idle = modules.filter((path) => !loaded.some(({ name }) => name === moduleName(path)));
  const notLoaded = `the guest does not load ${fileNames(idle)} (see --load, --panel and --camera)`;
  if (idle.length === modules.length) {
    const why = idle.length > 0 ? notLoaded : `no module that the guest loads is built from ${listSome(touched)}`;
    throw new InputError(
      `the patch changes nothing that this run would test: ${touched.length > 0 ? why : 'it leaves every file as it was'}`,
    );
  }
  const units = (await patched.onTheWayTo(modules)).filter(({ module }) => module && modules.includes(module));
  const isCompiled = (file: string): boolean =>
    units.some((unit) => includes.sourcesUsing(unit, new Set([file])).length > 0);
  const unused = touched.filter((file) => /\.[chS]$/.test(file) && !isCompiled(file));
  const options = touched.filter((file) => CONFIGURATION.test(file));
  const notes = [
    idle.length > 0 && `part of the patch is compiled but not run: ${notLoaded}`,
    unused.length > 0 &&
      `part of the patch is not tested: no module that the guest loads is built from ${listSome(unused)}`,
    options.length > 0 &&
      `the configuration stays Debian's, so ${listSome(options)} has no effect; --linux TREE takes your own`,
  ];
  return { modules, notes: notes.filter((note) => note !== false) };
}
