/** The source of exactly the kernel that boots, with Debian's configuration, ready for building modules. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { onFile } from '../../media/file-errors.ts';
import { incompleteCache, type Archive, type Fetched, type PackageRequest, type Reporter } from '../debian/archive.ts';
import { makeOnce } from '../debian/cache.ts';
import { debianKernelPackages } from '../debian/guests.ts';
import { runTool } from '../debian/tool.ts';
import { Kbuild, type Compiler } from './kbuild.ts';

export interface KernelVersion {
  /** As `uname -r` prints it: `6.1.0-37-armmp`. */
  readonly release: string;
  /** That of Debian's packages: `6.1.140-1`. */
  readonly version: string;
  /** The cache's folder of the kernel itself. */
  readonly folder: string;
}

/** What the headers' package has of a finished build. */
const BUILD_PRODUCTS = ['.config', 'Module.symvers', 'include', 'arch'];

export async function kernelVersion(archive: Archive): Promise<KernelVersion> {
  const { folder, packages } = await debianKernelPackages(archive);
  const image = packages.find(({ name }) => /^linux-image-\d/.test(name));
  if (!image) throw incompleteCache(folder);
  return { release: image.name.replace('linux-image-', ''), version: image.version, folder };
}

/** An archive keeps only its newest kernels, so the one in the cache may have outlived its source. */
async function fetchMatching(
  archive: Archive,
  kernel: KernelVersion,
  name: string,
  request: PackageRequest,
): Promise<Fetched> {
  try {
    return await archive.unpack(`${name}-${kernel.version}`, request);
  } catch (error) {
    if (!(error instanceof InputError) || !error.message.startsWith('cannot find')) throw error;
    const remedy = `If Debian has replaced this kernel, delete ${kernel.folder} to fetch the current one.`;
    throw new InputError(`${error.message}\n${remedy}`);
  }
}

function entryOf(folder: string, shape: RegExp): string {
  const name = onFile('read', folder, () => readdirSync(folder)).find((each) => shape.test(each));
  if (name === undefined) throw incompleteCache(folder);
  return join(folder, name);
}

/** The host's compiler may be older than Debian's. These features only add checks and hints, and move no field. */
function forgetCompilerHints(root: string): void {
  const feature = /^.*CONFIG_CC_HAS_(ASSUME|COUNTED_BY|MULTIDIMENSIONAL_NONSTRING|MIN_FUNCTION_ALIGNMENT).*\n/gm;
  for (const path of ['generated/autoconf.h', 'config/auto.conf'].map((name) => join(root, 'include', name)))
    onFile('write', path, () => writeFileSync(path, readFileSync(path, 'utf8').replace(feature, '')));
}

/** Returns the tree's folder in the cache. Nothing may be written there: see `WorkTree`. */
export async function prepareSource(archive: Archive, compiler: Compiler, reporter: Reporter): Promise<string> {
  const kernel = await kernelVersion(archive);
  const { release, version } = kernel;
  return makeOnce(join(archive.folder, `tree-${version}`), async (root) => {
    // A rebuild adds +bN to the version of the packages that hold programs, and not to that of the source.
    const source = `linux-source-${/^\d+\.\d+/.exec(release)?.[0]}=${version.replace(/\+b\d+$/, '')}`;
    const headers = await fetchMatching(archive, kernel, 'headers', {
      packages: [`linux-headers-${release}=${version}`],
    });
    const sources = await fetchMatching(archive, kernel, 'source', { packages: [source] });
    const tarball = entryOf(join(sources.folder, 'usr/src'), /^linux-source-.*\.tar\.xz$/);
    reporter.say(`unpacking and preparing the source of Linux ${version}; this is done once`);
    const flags = ['--extract', '--no-same-owner', '--strip-components=1', '--use-compress-program=xz -T0'];
    await runTool('tar', [...flags, '--file', tarball], { cwd: root, purpose: `unpack ${basename(tarball)}` });
    const built = entryOf(join(headers.folder, 'usr/src'), /armmp$/);
    // From sid on, the configuration is a link into the kernel's own packages.
    const config = [join(built, '.config'), join(kernel.folder, `usr/lib/modules/${release}/config`)].find(existsSync);
    const copy = (from: string, name: string): Promise<string> =>
      runTool('cp', ['-RT', from, join(root, name)], { purpose: "copy the kernel's configuration" });
    for (const name of BUILD_PRODUCTS) await copy((name === '.config' && config) || join(built, name), name);
    forgetCompilerHints(root);
    await new Kbuild(root, compiler).prepare();
  });
}
