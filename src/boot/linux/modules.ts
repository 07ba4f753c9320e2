/** Finds the modules that a device tree needs by what each says of itself, so that neither depmod nor an install is needed. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { quote, suggest } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { builtModules } from '../kernel-tree.ts';

export interface KernelModule {
  readonly name: string;
  readonly image: Buffer;
  readonly parameters: string;
}

const MODULE_FILE = /\.ko(\.(gz|xz|zst))?$/;
/** Only these are opened to see what they drive; a distribution has thousands of others. */
const DISPLAY_DRIVER = /^(sun[4-8]i|sunxi|panel|display_connector|simple_bridge|lvds|dumb_vga|pinctrl_sun)/;
const UNPACKERS: Readonly<Partial<Record<string, string>>> = { '.xz': 'xz', '.zst': 'zstd' };

export const canonical = (name: string): string => name.replaceAll('-', '_');

function unpack(path: string): Buffer {
  const bytes = readWholeFile(path);
  if (path.endsWith('.gz')) return onFile('read', path, () => gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes }));
  const tool = UNPACKERS[extname(path)];
  if (!tool) return bytes;
  const { status, stdout, error } = spawnSync(tool, ['-dc'], { input: bytes, maxBuffer: LIMITS.fileBytes });
  if (status === 0) return stdout;
  throw new InputError(`cannot read ${path}: ${error && !stdout ? `unpacking it needs ${tool}` : 'it is damaged'}`);
}

/** A signature follows the module. It ends with its own length, in the last 4 of 12 bytes, and then this text. */
export function lengthWithoutSignature(image: Buffer): number {
  const marker = '~Module signature appended~\n';
  const end = image.length - marker.length;
  if (end < 12 || image.toString('latin1', end) !== marker) return image.length;
  return Math.max(0, end - 12 - image.readUInt32BE(end - 4));
}

/** The values that a module's .modinfo section gives for a key. */
function infoOf(image: Buffer, key: string): string[] {
  const values = [];
  for (let at = image.indexOf(`${key}=`); at >= 0; at = image.indexOf(`${key}=`, at + 1)) {
    const isInsideWord = /\w/.test(image.toString('latin1', at - 1, at));
    if (!isInsideWord) values.push(image.toString('latin1', at + key.length + 1, image.indexOf(0, at)));
  }
  return values;
}

/** Paths by module name. Links to folders are not followed: `build` and `source` lead to whole kernel trees. */
export function modulesBelow(folder: string, found = new Map<string, string>()): Map<string, string> {
  const add = (path: string): unknown => found.set(canonical(basename(path).replace(MODULE_FILE, '')), path);
  const built = builtModules(folder);
  built?.forEach(add);
  for (const entry of built ? [] : onFile('read', folder, () => readdirSync(folder, { withFileTypes: true }))) {
    if (entry.isDirectory()) modulesBelow(join(folder, entry.name), found);
    else if (MODULE_FILE.test(entry.name)) add(join(folder, entry.name));
  }
  return found;
}

/** The modules below a folder: an installed lib/modules/RELEASE, or a build tree. */
export class ModuleFolder {
  /** Each module's files, the one that counts first. */
  readonly #paths = new Map<string, readonly string[]>();
  readonly #images = new Map<string, readonly Buffer[]>();

  /** A module in one of the `overlays` takes the place of any earlier one with its name. */
  constructor(
    private readonly folder: string,
    overlays: readonly string[] = [],
  ) {
    for (const layer of [folder, ...overlays]) {
      const found = modulesBelow(layer);
      if (found.size === 0) throw new InputError(`${layer} holds no kernel modules (.ko files)`);
      for (const [name, path] of found) this.#paths.set(name, [path, ...(this.#paths.get(name) ?? [])]);
    }
  }

  has(name: string): boolean {
    return this.#paths.has(canonical(name));
  }

  /** The names of the modules that drive any of these devices. */
  driversOf(compatibles: readonly string[]): string[] {
    const aliases = new Set(compatibles.map((compatible) => `of:N*T*C${compatible}`));
    const drives = (name: string): boolean => this.#aliases(name).some((alias) => aliases.has(alias));
    return [...this.#paths.keys()].filter((name) => DISPLAY_DRIVER.test(name) && drives(name));
  }

  /** The `compatible` strings of the panels that the modules know. */
  get panels(): string[] {
    return [...this.#paths.keys()].filter((name) => name.startsWith('panel')).flatMap((name) => this.panelsOf(name));
  }

  panelsOf(module: string): string[] {
    return this.#aliases(module).flatMap((alias) => /^of:N\*T\*C(.*[^*])$/.exec(alias)?.slice(1) ?? []);
  }

  /** Each after those that it needs. As with modprobe, `name.parameter=value` on the command line reaches a module. */
  inLoadOrder(names: readonly string[], commandLine: string): KernelModule[] {
    const [seen, ordered] = [new Set<string>(), [] as KernelModule[]];
    const visit = (name: string, user?: string): void => {
      if (seen.has(name)) return;
      seen.add(name);
      if (!this.#paths.has(name)) {
        const more = user ? `, which ${user} needs` : suggest(name, [...this.#paths.keys()]);
        throw new InputError(`${this.folder} has no module ${quote(name)}${more}`);
      }
      const [image] = this.#versions(name);
      for (const needed of infoOf(image, 'depends').join().split(',')) if (needed) visit(canonical(needed), name);
      const parameters = [...commandLine.matchAll(/(?:^|\s)([\w-]+)\.((?:[^\s"]|"[^"]*")+)/g)]
        .filter(([, owner]) => canonical(owner) === name)
        .map(([, , parameter]) => parameter);
      ordered.push({ name, image, parameters: parameters.join(' ') });
    };
    for (const name of names) visit(canonical(name));
    return ordered;
  }

  /** A module that was built out of its tree may have lost its aliases, so those of the one below it count too. */
  #aliases(name: string): string[] {
    return [...new Set(this.#versions(name).flatMap((image) => infoOf(image, 'alias')))];
  }

  #versions(name: string): readonly Buffer[] {
    const images = this.#images.get(name) ?? (this.#paths.get(name) ?? []).map(unpack);
    this.#images.set(name, images);
    return images;
  }
}
