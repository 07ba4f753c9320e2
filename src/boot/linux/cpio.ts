/** Writes the "newc" archives that Linux unpacks as its first file system. */
import { roundUp } from '../../core/integers.ts';

export const FILE_TYPE = { folder: 0o040755, program: 0o100755, link: 0o120777, device: 0o020600 } as const;

export interface ArchiveEntry {
  readonly name: string;
  readonly mode: number;
  /** A file's bytes, or where a link points. */
  readonly content?: Uint8Array;
  readonly device?: readonly [major: number, minor: number];
}

function padded(bytes: Uint8Array): Buffer {
  return Buffer.concat([bytes], roundUp(bytes.length, 4));
}

/** The kernel unpacks one archive after another, if each starts on a word. */
export function joinArchives(archives: readonly Uint8Array[]): Buffer {
  return Buffer.concat(archives.map(padded));
}

export function packArchive(entries: readonly ArchiveEntry[]): Buffer {
  return joinArchives(
    [...entries, { name: 'TRAILER!!!', mode: 0 }].flatMap((entry: ArchiveEntry, index) => {
      const { name, mode, content = new Uint8Array(), device = [0, 0] } = entry;
      const [owner, group, links, modified, checksum] = [0, 0, 1, 0, 0];
      const nameBytes = Buffer.byteLength(name) + 1;
      const fields = [
        index + 1,
        mode,
        owner,
        group,
        links,
        modified,
        content.length,
        0,
        0,
        ...device,
        nameBytes,
        checksum,
      ];
      return [
        Buffer.from(`070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`),
        content,
      ];
    }),
  );
}
