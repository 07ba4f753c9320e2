/** Asks the kernel's Makefiles which source files go into which module, and which into the kernel itself. */
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { runTool } from '../debian/tool.ts';
import { ADDED_OPTIONS, cleanEnvironment } from './kbuild.ts';

/** A module, or one object of the kernel itself. Paths start at the top of the tree. */
export interface Unit {
  /** Such as `drivers/gpu/drm/drm.ko`; a built-in unit has none. */
  readonly module?: string;
  readonly sources: readonly string[];
  readonly makefile: string;
  /** The compiler flags that the Makefiles add for it. */
  readonly flags: readonly string[];
}

/** Prints a line for each entry of a Makefile's lists, with the parts and the flags of that entry. */
const QUERY = `
include include/config/auto.conf
include scripts/Kbuild.include
include $(asked)
parts = $($(1:.o=-objs)) $($(1:.o=-y)) $(if $(filter m,$2),$($(1:.o=-m)))
flags = $(ccflags-y) $(foreach part,$1 $(call parts,$1,$2),$(CFLAGS_$(part)))
entries = $(foreach entry,$1,$(info entry|$2|$(entry)|$(call parts,$(entry),$2)|$(call flags,$(entry),$2)))
$(call entries,$(sort $(obj-y) $(lib-y) $(lib-m)),y)
$(call entries,$(filter-out $(obj-y),$(sort $(obj-m))),m)
$(info inherited|$(subdir-ccflags-y))
a20sim-query: ; @:
`;

/** What the top Makefile would pass down. Of the machines, only the A20's ever runs. */
const TOP_SETTINGS = [
  'srctree=.',
  'objtree=.',
  'ARCH=arm',
  'SRCARCH=arm',
  'ARCH_CORE=arch/arm/mach-sunxi/',
  'ARCH_LIB=lib/ arch/arm/lib/',
];

interface Listing {
  readonly makefile: string;
  readonly inherited: readonly string[];
  readonly entries: readonly { isBuiltIn: boolean; name: string; parts: string[]; flags: string[] }[];
}

/** `isBuiltIn` tells whether the kernel itself can have objects from that folder. */
type FolderFilter = (folder: string, isBuiltIn: boolean) => boolean;

const words = (text = ''): string[] => text.split(/\s+/).filter((word) => word);

export const isInside = (path: string, folder: string): boolean => folder === '.' || path.startsWith(`${folder}/`);

export class Units {
  readonly #listings = new Map<string, Promise<Listing | undefined>>();

  constructor(readonly root: string) {}

  /** The units of the Makefiles that lie on the way to any of these paths. */
  onTheWayTo(paths: readonly string[]): Promise<Unit[]> {
    return this.within((folder) => paths.some((path) => isInside(path, folder)));
  }

  /** The units of the folders that the configuration builds and `isWanted` accepts, each after its parent. */
  within(isWanted: FolderFilter): Promise<Unit[]> {
    return this.#walk('.', true, [], isWanted);
  }

  async #walk(
    folder: string,
    mayBeBuiltIn: boolean,
    above: readonly string[],
    isWanted: FolderFilter,
  ): Promise<Unit[]> {
    if (!this.#listings.has(folder)) this.#listings.set(folder, this.#list(folder));
    const listing = await this.#listings.get(folder);
    if (!listing) return [];
    const inherited = [...above, ...listing.inherited];
    const units: Unit[] = [];
    for (const { isBuiltIn, name, parts, flags } of listing.entries) {
      const path = posix.join(folder, name).replace(/\/$/, '');
      if (name.endsWith('/')) {
        const isLinked = mayBeBuiltIn && isBuiltIn;
        if (isWanted(path, isLinked)) units.push(...(await this.#walk(path, isLinked, inherited, isWanted)));
      } else if (mayBeBuiltIn || !isBuiltIn) {
        const sources = (parts.length > 0 ? parts : [name]).map((object) => this.#sourceOf(posix.join(folder, object)));
        const module = isBuiltIn ? undefined : path.replace(/\.o$/, '.ko');
        units.push({ module, sources, makefile: listing.makefile, flags: [...inherited, ...flags] });
      }
    }
    return units;
  }

  #sourceOf(object: string): string {
    const assembly = object.replace(/\.o$/, '.S');
    return existsSync(join(this.root, assembly)) ? assembly : object.replace(/\.o$/, '.c');
  }

  async #list(folder: string): Promise<Listing | undefined> {
    const makefile = ['Kbuild', 'Makefile']
      .map((name) => posix.join(folder, name))
      .find((path) => existsSync(join(this.root, path)));
    if (!makefile) return undefined;
    const settings = [`asked=${makefile}`, `src=${folder}`, `obj=${folder}`, ...TOP_SETTINGS, ...ADDED_OPTIONS];
    const text = await runTool('make', ['-rR', '--file=/dev/null', ...settings, `--eval=${QUERY}`, 'a20sim-query'], {
      cwd: this.root,
      purpose: `read ${makefile}`,
      environment: cleanEnvironment(),
    });
    const lines = text.split('\n').map((line) => line.split('|'));
    const entries = lines
      .filter(([kind]) => kind === 'entry')
      .map(([, how, name, parts, flags]) => ({
        isBuiltIn: how === 'y',
        name,
        parts: words(parts),
        flags: words(flags),
      }));
    return { makefile, entries, inherited: words(lines.find(([kind]) => kind === 'inherited')?.[1]) };
  }
}
