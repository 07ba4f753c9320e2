/** Builds the guest's first file system. */
import { InputError } from '../../core/errors.ts';
import { roundUp } from '../../core/integers.ts';
import { describeBytes } from '../../core/text.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { guestProgram } from '../machine/hypervisor.ts';
import { unwrapImage } from '../uimage.ts';
import { FILE_TYPE, joinArchives, packArchive, type ArchiveEntry } from './cpio.ts';

export interface InitrdFiles {
  readonly initrd?: string;
  /** A static BusyBox, for a guest that has no initrd of its own. */
  readonly busybox?: string;
  /** Packages and the user's files, which lie over all else. */
  readonly added?: readonly ArchiveEntry[];
}

export const AGENT = 'a20sim-agent';

const [MIB, PAGE_BYTES] = [2 ** 20, 4096];
/** What the kernel and its pool of contiguous memory take before anything is unpacked. */
const KERNEL_BYTES = 96 * MIB;
/** The initrd must end within the 768 MiB that the kernel maps, and starts 130 MiB into them. */
const MOST_BYTES = 600 * MIB;

/** The archive and the files that come out of it are in memory at the same time. */
function expectRoom(added: readonly ArchiveEntry[], dramBytes: number): void {
  const unpacked = added.reduce((sum, { content }) => sum + roundUp(content?.length ?? 0, PAGE_BYTES) + 1024, 0);
  const needed = 2 * unpacked + KERNEL_BYTES;
  const what = `the packages and files for the guest take ${describeBytes(unpacked)}`;
  if (unpacked > MOST_BYTES) throw new InputError(`${what}; its RAM can take in ${describeBytes(MOST_BYTES)} at most`);
  if (needed <= dramBytes) return;
  const enough = needed > 1024 * MIB ? '2G' : needed > 512 * MIB ? '1G' : '512M';
  throw new InputError(
    `${what}, and twice that while they are unpacked, which does not fit in ${describeBytes(dramBytes)} of RAM; add --dram ${enough}`,
  );
}

export function buildInitrd({ initrd, busybox, added }: InitrdFiles, dramBytes: number): Buffer {
  const entries: ArchiveEntry[] = [
    { name: 'dev', mode: FILE_TYPE.folder },
    { name: 'dev/console', mode: FILE_TYPE.device, device: [5, 1] },
    { name: AGENT, mode: FILE_TYPE.program, content: guestProgram('agent.elf') },
  ];
  if (busybox && !initrd) {
    entries.push({ name: 'bin', mode: FILE_TYPE.folder });
    entries.push({ name: 'bin/busybox', mode: FILE_TYPE.program, content: readWholeFile(busybox) });
    entries.push({ name: 'bin/sh', mode: FILE_TYPE.link, content: Buffer.from('busybox') });
  }
  if (added) expectRoom(added, dramBytes);
  const own = initrd ? [unwrapImage(readWholeFile(initrd), initrd).content] : [];
  return joinArchives([packArchive(entries), ...own, ...(added ? [packArchive(added)] : [])]);
}
