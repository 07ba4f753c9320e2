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

export interface KernelModule {
  readonly name: string;
  readonly image: Buffer;
  readonly parameters: string;
}

const MODULE_FILE = /\.ko(\.(gz|xz|zst))?$/;
/** Only these are opened to see what they drive; a distribution has thousands of others. */
const DISPLAY_DRIVER = /^(sun[4-8]i|sunxi|panel|display_connector|simple_bridge|lvds|dumb_vga|pinctrl_sun)/;
const UNPACKERS: Readonly<Partial<Record<string, string>>> = { '.xz': 'xz', '.zst': 'zstd' };

const canonical = (name: string): string => name.replaceAll('-', '_');

function unpack(path: string): Buffer {
  const bytes = readWholeFile(path);
  if (path.endsWith('.gz')) return onFile('read', path, () => gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes }));
  const tool = UNPACKERS[extname(path)];
  if (!tool) return bytes;
  const { status, stdout, error } = spawnSync(tool, ['-dc'], { input: bytes, maxBuffer: LIMITS.fileBytes });
  if (status === 0) return stdout;
  throw new InputError(`cannot read ${path}: ${error && !stdout ? `unpacking it needs ${tool}` : 'it is damaged'}`);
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

/** The modules below a folder: an installed lib/modules/RELEASE, or a build tree. */
export class ModuleFolder {
  readonly #paths = new Map<string, string>();
  readonly #images = new Map<string, Buffer>();

  constructor(private readonly folder: string) {
    this.#search(folder);
    if (this.#paths.size === 0) throw new InputError(`${folder} holds no kernel modules (.ko files)`);
  }

  /** The names of the modules that drive any of these devices. */
  driversOf(compatibles: readonly string[]): string[] {
    const aliases = new Set(compatibles.map((compatible) => `of:N*T*C${compatible}`));
    const drives = (name: string): boolean => infoOf(this.#image(name), 'alias').some((alias) => aliases.has(alias));
    return [...this.#paths.keys()].filter((name) => DISPLAY_DRIVER.test(name) && drives(name));
  }

  /** The `compatible` strings of the panels that the modules know. */
  get panels(): string[] {
    return [...this.#paths.keys()]
      .filter((name) => name.startsWith('panel'))
      .flatMap((name) => infoOf(this.#image(name), 'alias'))
      .flatMap((alias) => /^of:N\*T\*C(.*[^*])$/.exec(alias)?.slice(1) ?? []);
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
      const image = this.#image(name);
      for (const needed of infoOf(image, 'depends').join().split(',')) if (needed) visit(canonical(needed), name);
      const parameters = [...commandLine.matchAll(/(?:^|\s)([\w-]+)\.((?:[^\s"]|"[^"]*")+)/g)]
        .filter(([, owner]) => canonical(owner) === name)
        .map(([, , parameter]) => parameter);
      ordered.push({ name, image, parameters: parameters.join(' ') });
    };
    for (const name of names) visit(canonical(name));
    return ordered;
  }

  /** Links to folders are not followed: `build` and `source` lead to whole kernel trees. */
  #search(folder: string): void {
    for (const entry of onFile('read', folder, () => readdirSync(folder, { withFileTypes: true }))) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) this.#search(path);
      else if (MODULE_FILE.test(path)) this.#paths.set(canonical(basename(path).replace(MODULE_FILE, '')), path);
    }
  }

  #image(name: string): Buffer {
    const image = this.#images.get(name) ?? unpack(this.#paths.get(name) as string);
    this.#images.set(name, image);
    return image;
  }
}
