/** Runs the kernel's own build system in a prepared source tree. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { findOnPath } from '../../media/ffmpeg.ts';
import { onFile } from '../../media/file-errors.ts';
import { runTool } from '../debian/tool.ts';

export interface Compiler {
  /** The value of CROSS_COMPILE. */
  readonly prefix: string;
  readonly version: string;
}

const PREFIXES = ['arm-linux-gnueabihf-', 'arm-linux-gnueabi-'];
/** The host's programs that a build needs, with the Debian and Ubuntu package of each. */
const PACKAGES = { make: 'make', gcc: 'gcc', flex: 'flex', bison: 'bison', bc: 'bc', patch: 'patch', xz: 'xz-utils' };
/** Debian leaves the camera's driver out. No C code tests the option, so setting it for make is enough. */
export const ADDED_OPTIONS = ['CONFIG_VIDEO_SUN4I_CSI=m'];
/** These only keep make from building tools that need OpenSSL or libelf; the C code still sees Debian's configuration. */
const UNUSED_TOOLS = [
  'MODULE_SIG_FORMAT',
  'SYSTEM_TRUSTED_KEYRING',
  'DTC',
  'DEBUG_INFO_BTF',
  'DEBUG_INFO_BTF_MODULES',
  'RUST',
];

function askCompiler(prefix: string, flag: string): string {
  return spawnSync(`${prefix}gcc`, [flag], { encoding: 'utf8' }).stdout?.split('\n')[0] ?? '';
}

/** Names everything that is missing at once. `task` completes "... needs". */
export function requireCompiler(task: string): Compiler {
  // A developer's shell may have CROSS_COMPILE set for another architecture.
  const prefix = [process.env.CROSS_COMPILE || [], PREFIXES]
    .flat()
    .find((each) => askCompiler(each, '-dumpmachine').startsWith('arm'));
  const missing = Object.entries(PACKAGES).filter(([program]) => !findOnPath(program));
  if (prefix === undefined) missing.unshift([`the cross compiler ${PREFIXES[0]}gcc`, 'gcc-arm-linux-gnueabihf']);
  if (prefix !== undefined && missing.length === 0) return { prefix, version: askCompiler(prefix, '--version') };
  const [programs, packages] = [missing.map(([program]) => program), missing.map(([, name]) => name)];
  throw new InputError(`${task} needs ${programs.join(', ')} (apt install ${packages.join(' ')})`);
}

/** A developer's ARCH, KBUILD_OUTPUT, LLVM or MAKEFLAGS are meant for another tree. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => /^(PATH|HOME|TMPDIR|CCACHE_.*)$/.test(name)),
  );
}

export class Kbuild {
  constructor(
    readonly root: string,
    private readonly compiler: Compiler,
  ) {}

  /** Builds the tools that modules need, and leaves the configuration exactly as it is. */
  async prepare(): Promise<void> {
    await this.#make(['may-sync-config=', 'modules_prepare'], "prepare the kernel's source");
  }

  /** Builds files such as `drivers/gpu/drm/drm.ko` that lie below one top folder. Returns the compiler's warnings. */
  build(top: string, targets: readonly string[], purpose: string): Promise<string> {
    return this.#make([`M=${top}`, ...targets.map((target) => target.slice(top.length + 1))], purpose);
  }

  async #make(args: readonly string[], purpose: string): Promise<string> {
    const read = (path: string): string => onFile('read', path, () => readFileSync(join(this.root, path), 'utf8'));
    // Debugging information doubles the time. Only kernels that derive symbol versions from it need it.
    const unused = [...UNUSED_TOOLS, ...(read('.config').includes('\nCONFIG_GENDWARFKSYMS=y') ? [] : ['DEBUG_INFO'])];
    const settings = [
      'ARCH=arm',
      `CROSS_COMPILE=${this.compiler.prefix}`,
      `KERNELRELEASE=${/"(.*)"/.exec(read('include/generated/utsrelease.h'))?.[1]}`,
      // Debian's compiler has another name even when it is the same one, which make would warn of.
      'CC_VERSION_TEXT=gcc',
      'CONFIG_CC_VERSION_TEXT=gcc',
      ...ADDED_OPTIONS,
      ...unused.map((option) => `CONFIG_${option}=`),
    ];
    let warnings = '';
    await runTool('make', ['--silent', `--jobs=${availableParallelism()}`, ...settings, ...args], {
      cwd: this.root,
      purpose,
      environment: cleanEnvironment(),
      onComplaint: (text) => (warnings += text),
    });
    return warnings;
  }
}

/** Paths by their top folder: one run of make serves each. */
export function byTopFolder(paths: readonly string[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const path of paths) {
    const [top] = path.split('/');
    groups.set(top, [...(groups.get(top) ?? []), path]);
  }
  return groups;
}
