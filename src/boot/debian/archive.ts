/** One release of Debian, whose packages are fetched once and kept in that release's own cache. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { describeBytes, listSome, quote } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { Apt, type Download } from './apt.ts';
import { cacheFolder, makeOnce } from './cache.ts';
import { findKeyring, findMirror } from './mirror.ts';
import { RELEASES, type Release } from './releases.ts';
import { runTool } from './tool.ts';

/** Where messages and progress go; the command's terminal is one. */
export interface Reporter {
  say(message: string): void;
  progress(label: string, done: number, total?: number): void;
}

export interface ArchiveOptions {
  readonly release?: Release;
  readonly mirror?: string;
  readonly reporter?: Reporter;
}

export interface PackageRequest {
  /** Each is `NAME` or `NAME=VERSION`. */
  readonly packages: readonly string[];
  /** The guest's armhf by default. */
  readonly architecture?: 'armhf' | 'host';
  /** Also fetches all that they depend on, or only the dependencies whose names match, and theirs in turn. */
  readonly dependencies?: 'all' | RegExp;
}

export interface Package {
  readonly name: string;
  readonly version: string;
  /** The name of its .deb file. */
  readonly file: string;
}

export interface Fetched {
  readonly folder: string;
  readonly packages: readonly Package[];
}

const MANIFEST = 'packages.json';
const PACKAGE_NAME = /^[a-z0-9][a-z0-9+.-]*[a-z0-9+](=[\w.+:~-]+)?$/;
const MIB = 2 ** 20;

export class Archive {
  readonly release: Release;
  /** This release's cache. */
  readonly folder: string;

  constructor(private readonly options: ArchiveOptions = {}) {
    this.release = options.release ?? RELEASES[0];
    this.folder = join(cacheFolder(), this.release);
  }

  /** A folder of the cache that holds the packages' .deb files. `name` must stand for this one request. */
  download(name: string, request: PackageRequest): Promise<Fetched> {
    return this.#once(name, (result, scratch) => this.#download(request, result, scratch));
  }

  /** A folder of the cache that holds the packages' files, as they would lie below `/`. No script of theirs is run. */
  unpack(name: string, request: PackageRequest): Promise<Fetched> {
    return this.#once(name, async (result, scratch) => {
      const downloads = await this.#download(request, scratch, scratch);
      for (const [index, { file }] of downloads.entries()) {
        this.options.reporter?.progress('unpacking package', index + 1, downloads.length);
        await runTool('dpkg-deb', ['-x', join(scratch, file), result], { purpose: `unpack ${file}` });
      }
      return downloads;
    });
  }

  async #once(name: string, fill: (result: string, scratch: string) => Promise<Download[]>): Promise<Fetched> {
    const folder = await makeOnce(join(this.folder, name), async (result, scratch) => {
      const packages = (await fill(result, scratch)).map(({ name, version, file }) => ({ name, version, file }));
      onFile('write', result, () => writeFileSync(join(result, MANIFEST), JSON.stringify(packages), { flag: 'wx' }));
    });
    const manifest = join(folder, MANIFEST);
    if (!existsSync(manifest)) throw incompleteCache(folder);
    return {
      folder,
      packages: onFile('read', manifest, () => JSON.parse(readFileSync(manifest, 'utf8')) as Package[]),
    };
  }

  async #download(request: PackageRequest, into: string, scratch: string): Promise<Download[]> {
    const { release, options } = this;
    const { reporter } = options;
    const misspelled = request.packages.find((name) => !PACKAGE_NAME.test(name));
    if (misspelled !== undefined) throw new InputError(`${quote(misspelled)} is not the name of a Debian package`);
    const mirror = await findMirror(options.mirror);
    const settings = { release, mirror, keyring: findKeyring(), architecture: await architectureOf(request) };
    reporter?.say(`fetching ${listSome(request.packages)} from Debian ${release} into ${this.folder}`);
    const apt = await Apt.open(join(scratch, 'apt'), settings, (share) =>
      reporter?.progress('reading the index, percent:', Math.floor(100 * share)),
    );

    const downloads = await apt.resolve(await withChosenDependencies(apt, request), request.dependencies === 'all');
    const bytes = downloads.reduce((sum, each) => sum + each.bytes, 0);
    reporter?.say(`downloading ${listSome(downloads.map(({ name }) => name))} (${describeBytes(bytes)})`);
    await apt.download(downloads, into, (share) =>
      reporter?.progress('downloaded, in MiB:', Math.floor((share * bytes) / MIB), Math.ceil(bytes / MIB)),
    );
    return downloads;
  }
}

export function incompleteCache(folder: string): InputError {
  return new InputError(`the cache ${folder} is incomplete; delete it to fetch it again`);
}

async function architectureOf({ architecture = 'armhf' }: PackageRequest): Promise<string> {
  if (architecture !== 'host') return architecture;
  return (await runTool('dpkg', ['--print-architecture'], { purpose: "learn the host's architecture" })).trim();
}

async function withChosenDependencies(apt: Apt, { packages, dependencies }: PackageRequest): Promise<string[]> {
  const names = new Set(packages);
  if (dependencies instanceof RegExp)
    for (const name of names)
      for (const needed of await apt.dependenciesOf(name)) if (dependencies.test(needed)) names.add(needed);
  return [...names];
}
