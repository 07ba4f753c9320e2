/** Builds modules for Debian's kernel, and keeps them in the cache. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { onFile } from '../../media/file-errors.ts';
import { incompleteCache, type Archive, type Reporter } from '../debian/archive.ts';
import { makeOnce } from '../debian/cache.ts';
import { modulesBelow, type KernelModule } from '../linux/modules.ts';
import { applyPatches, type Patch } from './apply.ts';
import { expectModulesOnly } from './built-in.ts';
import { requireCompiler } from './kbuild.ts';
import { ModuleBuild, moduleName } from './module-build.ts';
import { rebuild, type Rebuilt } from './rebuild.ts';
import { kernelVersion, prepareSource } from './source.ts';
import { Units } from './units.ts';
import { WorkTree } from './work-tree.ts';

export interface PatchedModules extends Rebuilt {
  /** It lies over the kernel's own modules. */
  readonly folder: string;
}

export interface Guest {
  /** The folder of Debian's modules. */
  readonly modules: string;
  /** The modules that it loads when these folders lie over those that it has. */
  loadedWith(overlays: readonly string[]): readonly KernelModule[];
}

export const CSI_MODULE = 'drivers/media/platform/sunxi/sun4i-csi/sun4i-csi.ko';
const SUMMARY = 'summary.json';

/** An installation has each module below `kernel/`, at the path that it has in the source. */
function placesOf(installed: string): Map<string, string> {
  const paths = [...modulesBelow(installed).values()].map((path) =>
    relative(join(installed, 'kernel'), path).replace(/\.ko\.\w+$/, '.ko'),
  );
  return new Map([CSI_MODULE, ...paths].map((path) => [moduleName(path), path]));
}

export class Builder {
  constructor(
    private readonly archive: Archive,
    private readonly reporter: Reporter,
  ) {}

  /** A folder with the camera's driver, unpatched. */
  async cameraDriver(): Promise<string> {
    const { archive, reporter } = this;
    const { version } = await kernelVersion(archive);
    return makeOnce(join(archive.folder, `sun4i-csi-${version}`), async (result, scratch) => {
      const compiler = requireCompiler("Debian's kernel has no sun4i-csi, and building it");
      const source = await prepareSource(archive, compiler, reporter);
      reporter.say('building sun4i-csi.ko');
      await new ModuleBuild(new WorkTree(source, join(scratch, 'linux')), compiler, result).build([CSI_MODULE]);
    });
  }

  async patched(patches: readonly Patch[], guest: Guest): Promise<PatchedModules> {
    const { archive, reporter } = this;
    const compiler = requireCompiler('--patch');
    const { version } = await kernelVersion(archive);
    const names = guest.loadedWith([]).map(({ name }) => name);
    const inputs = JSON.stringify([version, compiler.version, names.sort(), patches]);
    const key = createHash('sha256').update(inputs).digest('hex').slice(0, 16);

    const folder = await makeOnce(join(archive.folder, 'patched', key), async (result, scratch) => {
      const source = await prepareSource(archive, compiler, reporter);
      const tree = new WorkTree(source, join(scratch, 'linux'));
      const { touched, notes } = await applyPatches(patches, tree, scratch);
      const trees = { tree, original: new Units(source), patched: new Units(tree.root), touched };
      await expectModulesOnly(trees, compiler, scratch);
      const build = new ModuleBuild(tree, compiler, result);
      const loaded = (isPatched: boolean): readonly KernelModule[] => guest.loadedWith(isPatched ? [result] : []);
      const rebuilt = await rebuild(trees, { places: placesOf(guest.modules), loaded }, build, reporter);
      const warnings = build.warnings.trim() ? [`the compiler warns:\n${build.warnings.trim()}`] : [];
      const summary: Rebuilt = { modules: rebuilt.modules, notes: [...notes, ...warnings, ...rebuilt.notes] };
      onFile('write', result, () => writeFileSync(join(result, SUMMARY), JSON.stringify(summary)));
    });
    const summary = join(folder, SUMMARY);
    if (!existsSync(summary)) throw incompleteCache(folder);
    return { folder, ...onFile('read', summary, () => JSON.parse(readFileSync(summary, 'utf8')) as Rebuilt) };
  }
}
