/** Reads and fetches all that a boot needs before the machine starts. */
import { Archive } from '../../boot/debian/archive.ts';
import { debianLinux, debianUboot } from '../../boot/debian/guests.ts';
import { builtLinux } from '../../boot/kernel-tree.ts';
import type { LinuxFiles } from '../../boot/linux/linux.ts';
import { readOutcomes, type Outcomes } from '../../boot/suite/compare.ts';
import { SCRIPT_ADDRESS } from '../../boot/uboot.ts';
import { isImage } from '../../boot/uimage.ts';
import { InputError } from '../../core/errors.ts';
import { readChunks, readHead, readWholeFile } from '../../media/read-file.ts';
import { readPlainText } from '../../trace/lines.ts';
import type { Terminal } from '../terminal.ts';
import type { BootOptions } from './boot.ts';

const MOST_SCRIPT_BYTES = 2 ** 23;

/** U-Boot, Linux, or the one and then the other. */
export interface Guest {
  readonly uboot?: string;
  /** A script image for U-Boot's `source`. */
  readonly script?: Buffer;
  readonly linux?: LinuxFiles;
}

/** The release that `--debian` names. Nothing is fetched until it is asked for a package. */
export function openArchive({ debian, mirror }: BootOptions, terminal: Terminal): Archive {
  return new Archive({ release: debian === true ? undefined : debian, mirror, reporter: terminal });
}

/** Of Debian, a tree of one's own takes only BusyBox. */
async function findBuiltLinux(tree: string, options: BootOptions, archive: Archive): Promise<LinuxFiles> {
  const { board, dtb, initrd, suite } = options;
  const built = builtLinux(tree, { board, dtb, needsDisplay: suite === 'kms' });
  const [modules, ...overlays] = [built.modules ?? [], options.modules ?? []].flat();
  const busybox = options.debian ? (await debianLinux(archive)).busybox : undefined;
  return { ...built, modules, overlays, initrd, busybox };
}

async function findLinux(options: BootOptions, archive: Archive): Promise<LinuxFiles> {
  if (options.linux !== undefined) return findBuiltLinux(options.linux, options, archive);
  const { kernel, dtb, initrd, board } = options;
  const [modules, ...overlays] = options.modules ?? [];
  if (kernel && dtb && !options.debian) return { kernel, dtb, modules, overlays, initrd };
  const debian = await debianLinux(archive, board);
  // Debian's modules fit no other kernel.
  const own = kernel ? { kernel, modules, overlays } : { overlays: options.modules };
  return { ...debian, ...own, dtb: dtb ?? debian.dtb, initrd };
}

function readScript({ uboot, runFile }: BootOptions): Buffer | undefined {
  const head = uboot && runFile !== undefined && runFile !== '-' ? readHead(runFile, 64) : undefined;
  return head && isImage(head) ? readWholeFile(runFile as string, MOST_SCRIPT_BYTES) : undefined;
}

export async function findGuest(options: BootOptions, terminal: Terminal): Promise<Guest> {
  const image = options.uboot ?? options.afterUboot;
  const archive = openArchive(options, terminal);
  const uboot = image === true ? await debianUboot(archive, options.board) : image;
  return { uboot, script: readScript(options), linux: options.uboot ? undefined : await findLinux(options, archive) };
}

/** A text file however it was saved, with plain line feeds; `-` is standard input. */
async function readText(path: string, terminal: Terminal): Promise<string> {
  return readPlainText(path === '-' ? terminal.streams.stdin : readChunks(path), path);
}

/** What `--run` or `--run-file` gives. */
export async function readCommands(options: BootOptions, terminal: Terminal): Promise<string | undefined> {
  const { run, runFile } = options;
  if (runFile === undefined) return run;
  if (readScript(options)) return `source ${SCRIPT_ADDRESS.toString(16)}`;
  const text = await readText(runFile, terminal);
  if (text.includes('\0')) throw new InputError(`${runFile} is not a text file of commands`);
  if (text.trim() === '') throw new InputError(`${runFile} holds no commands`);
  return text;
}

/** The outcomes in the report that `--compare` names. */
export async function readEarlier({ compare, suite }: BootOptions, terminal: Terminal): Promise<Outcomes | undefined> {
  return compare === undefined || !suite ? undefined : readOutcomes(await readText(compare, terminal), compare, suite);
}
