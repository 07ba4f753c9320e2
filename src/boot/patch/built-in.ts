/** Makes sure that a patch changes only modules. The kernel itself is Debian's, and would silently stay as it is. */
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { listSome, plural } from '../../core/text.ts';
import { Includes } from './includes.ts';
import { byTopFolder, Kbuild, type Compiler } from './kbuild.ts';
import { isInside, type Unit, type Units } from './units.ts';
import { WorkTree } from './work-tree.ts';

export interface Trees {
  readonly tree: WorkTree;
  readonly original: Units;
  readonly patched: Units;
  readonly touched: readonly string[];
}

/** So many built-in files that include a touched header are compiled, to see whether their code changes. */
const MOST_COMPARED = 24;
const BOARD_TREE = /^arch\/arm\/boot\/dts\/(.*\/)?(sun7i|sunxi|axp)|^include\/dt-bindings\/.*sun[47]i/;
/** These shape the whole build, and the decompressor and the link of the kernel. */
const WHOLE_BUILD =
  /^(Makefile|arch\/arm\/(Makefile|boot\/compressed\/.*|tools\/.*)|.*\.lds(\.[hS])?|scripts\/(Makefile.*|mod\/.*))$/;
const SHARED_HEADER = /^(arch\/arm\/)?include\//;

function needsWholeKernel(why: string): InputError {
  return new InputError(
    `${why}, and --patch rebuilds only modules; build the patched kernel yourself and boot it with --linux TREE`,
  );
}

const builtIn = (units: readonly Unit[]): Unit[] => units.filter(({ module }) => !module);

/** A header under include/ may be used anywhere. Any other file is used by the Makefiles above and below it. */
function unitsNear(units: Units, files: readonly string[]): Promise<Unit[]> {
  const isAnywhere = files.some((file) => SHARED_HEADER.test(file));
  const homes = files.filter((file) => /\.[chS]$/.test(file)).map((file) => posix.dirname(file));
  return units.within(
    (folder, isBuiltIn) =>
      isBuiltIn &&
      (isAnywhere || files.some((file) => isInside(file, folder)) || homes.some((home) => isInside(folder, home))),
  );
}

async function expectSameObjects({ original, patched, touched }: Trees): Promise<void> {
  const described = async (units: Units): Promise<string[]> =>
    builtIn(await units.onTheWayTo(touched)).flatMap(({ sources, flags }) =>
      sources.map((source) => [source, ...flags].join(' ')),
    );
  const [before, after] = [await described(original), await described(patched)];
  const changed = [
    ...before.filter((each) => !after.includes(each)),
    ...after.filter((each) => !before.includes(each)),
  ];
  if (changed.length > 0)
    throw needsWholeKernel(`the patch changes whether or how ${changed[0].split(' ')[0]} is built into the kernel`);
}

async function assemblyOf(sources: readonly string[], kbuild: Kbuild): Promise<string[]> {
  const targets = sources.map((source) => source.replace(/\.[cS]$/, '.s'));
  for (const [top, group] of byTopFolder(targets)) await kbuild.build(top, group, `compile ${listSome(sources)}`);
  // The compiler numbers its temporaries, labels and comments by all the declarations that it has read.
  const withoutNumbering = (text: string): string =>
    text.replace(/@.*/g, '').replace(/(\.LF[BE]|__UNIQUE_ID_[a-z_]+)\d+/g, '$1');
  return targets.map((target) => withoutNumbering(readFileSync(join(kbuild.root, target), 'latin1')));
}

export async function expectModulesOnly(trees: Trees, compiler: Compiler, scratch: string): Promise<void> {
  const { tree, patched, touched } = trees;
  const board = touched.find((file) => BOARD_TREE.test(file));
  if (board)
    throw needsWholeKernel(`the patch changes ${board}, which is part of the boards' device trees (see also --dtb)`);
  const general = touched.find((file) => WHOLE_BUILD.test(file));
  if (general) throw needsWholeKernel(`the patch changes ${general}, which is part of the whole kernel's build`);

  const near = builtIn(await unitsNear(patched, touched));
  const own = touched.find((file) => near.some(({ sources }) => sources.includes(file)));
  if (own) throw needsWholeKernel(`the patch changes ${own}, which is built into Debian's kernel`);
  await expectSameObjects(trees);

  const [includes, files] = [new Includes(patched.root), new Set(touched)];
  const users = [...new Set(near.flatMap((unit) => includes.sourcesUsing(unit, files)))];
  if (users.length === 0) return;
  const headers = listSome(
    touched.filter((file) => near.some((unit) => includes.sourcesUsing(unit, new Set([file])).length > 0)),
  );
  if (users.length > MOST_COMPARED)
    throw needsWholeKernel(
      `the patch changes ${headers}, which ${plural(users.length, 'file')} built into Debian's kernel include`,
    );
  const unpatched = new WorkTree(tree.original, join(scratch, 'original'));
  const tied = near
    .filter(({ sources }) => sources.some((source) => users.includes(source)))
    .flatMap((unit) => includes.filesTiedToTheirFolder(unit));
  for (const each of [tree, unpatched]) each.openFoldersOf(tied);
  const before = await assemblyOf(users, new Kbuild(unpatched.root, compiler));
  const after = await assemblyOf(users, new Kbuild(patched.root, compiler));
  const changed = users.filter((_, index) => before[index] !== after[index]);
  if (changed.length > 0)
    throw needsWholeKernel(
      `through ${headers} the patch changes the code of ${listSome(changed)}, which is built into Debian's kernel`,
    );
}
