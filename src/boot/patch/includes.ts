/** Follows `#include` lines. It takes every branch of an `#if`, so it may find too much, but not too little. */
import { readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Unit } from './units.ts';

const SEARCHED = ['arch/arm/include', 'include'].flatMap((folder) =>
  ['', '/generated', '/uapi', '/generated/uapi'].map((below) => folder + below),
);
/** The compiler is told to read these before every source file. */
const IMPLIED = ['include/linux/kconfig.h', 'include/linux/compiler_types.h'];
const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*([<"])([^>"\n]+)[>"]/gm;

function foldersIn(flags: readonly string[]): string[] {
  return [...flags.join(' ').matchAll(/(?:^| )-I ?(\S+)/g)].map(([, folder]) => posix.normalize(folder));
}

export class Includes {
  readonly #isFile = new Map<string, boolean>();
  readonly #climbers = new Set<string>();
  /** For each list of extra folders, the files that a file includes directly. */
  readonly #graphs = new Map<string, Map<string, string[]>>();

  constructor(private readonly root: string) {}

  /** Those of a unit's source files that are one of `files`, or include one by any detour. */
  sourcesUsing(unit: Unit, files: ReadonlySet<string>): string[] {
    return unit.sources.filter((source) => {
      const reached = this.#reach([source], unit);
      return [...files].some((file) => reached.has(file));
    });
  }

  /** A unit's sources, and the headers of theirs that include a file by a path with `..` in it. */
  filesTiedToTheirFolder(unit: Unit): string[] {
    return [...unit.sources, ...[...this.#reach(unit.sources, unit)].filter((file) => this.#climbers.has(file))];
  }

  #reach(sources: readonly string[], { flags }: Unit): Set<string> {
    const [reached, folders] = [new Set([...sources, ...IMPLIED]), foldersIn(flags)];
    for (const path of reached) for (const included of this.#includedBy(path, folders)) reached.add(included);
    return reached;
  }

  #includedBy(path: string, folders: readonly string[]): string[] {
    const graph = this.#graphs.get(folders.join()) ?? new Map<string, string[]>();
    this.#graphs.set(folders.join(), graph);
    let included = graph.get(path);
    if (included) return included;
    const text = this.#exists(path) ? readFileSync(join(this.root, path), 'latin1') : '';
    included = [...text.matchAll(INCLUDE)].flatMap(([, opening, name]) => {
      if (name.includes('..')) this.#climbers.add(path);
      const places = [...(opening === '"' ? [posix.dirname(path)] : []), ...SEARCHED, ...folders];
      const candidates = places.map((folder) => posix.join(folder, name));
      // A file that a patch has deleted may have been any of them.
      return candidates.find((candidate) => this.#exists(candidate)) ?? candidates;
    });
    graph.set(path, included);
    return included;
  }

  #exists(path: string): boolean {
    if (!this.#isFile.has(path)) this.#isFile.set(path, isFile(join(this.root, path)));
    return this.#isFile.get(path) === true;
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
