/** Opens a tar or zip archive of regmap's debugfs folder. */
import { unzipSync } from 'fflate';
import { concatenate } from '../core/bytes.ts';
import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { describeBytes, listSome } from '../core/text.ts';
import { streamOf, uncompressed } from './bytes.ts';
import { isRegmapDump } from './forms/debugfs.ts';
import type { Input } from './player.ts';

type Member = readonly [path: string, bytes: Uint8Array];

const BLOCK = 512;
/** Offsets and lengths in a ustar header. */
const TAR = { name: [0, 100], size: [124, 12], type: [156, 1], magic: [257, 6], prefix: [345, 155] } as const;
const OTHER_COMPRESSIONS = {
  xz: [0xfd, 0x37, 0x7a, 0x58],
  zstd: [0x28, 0xb5, 0x2f, 0xfd],
  '7z': [0x37, 0x7a, 0xbc, 0xaf],
};

function textAt(bytes: Uint8Array, [start, length]: readonly [number, number]): string {
  return new TextDecoder().decode(bytes.subarray(start, start + length)).split('\0')[0];
}

const isTar = (head: Uint8Array): boolean =>
  head.length >= BLOCK && head[99] === 0 && textAt(head, TAR.magic).trim() === 'ustar';
const isZip = (head: Uint8Array): boolean => textAt(head, [0, 4]) === 'PK\x03\x04';

export const isArchive = (head: Uint8Array): boolean => isTar(head) || isZip(head);

function* tarMembers(archive: Uint8Array): Iterable<Member> {
  let longName: string | undefined;
  for (let at = 0; archive[at] !== 0;) {
    const header = archive.subarray(at, at + BLOCK);
    const size = parseInt(textAt(header, TAR.size), 8);
    const content = archive.subarray(at + BLOCK, at + BLOCK + size);
    if (header.length < BLOCK || content.length !== size) throw new RangeError('the archive has no end');
    at += BLOCK * (1 + Math.ceil(size / BLOCK));

    const type = textAt(header, TAR.type);
    // GNU tar keeps other things where POSIX has the first part of a long path.
    const prefix = textAt(header, TAR.magic) === 'ustar' ? textAt(header, TAR.prefix) : '';
    if (type === '0' || type === '')
      yield [longName ?? [prefix, textAt(header, TAR.name)].filter((part) => part).join('/'), content];
    const text = type === 'L' || type === 'x' ? textAt(content, [0, 4096]) : undefined;
    longName = type === 'x' ? /^\d+ path=(.*)$/m.exec(text ?? '')?.[1] : text;
  }
}

function zipMembers(archive: Uint8Array, file: string): Member[] {
  let total = 0;
  const members = unzipSync(archive, {
    filter({ name, originalSize }) {
      if ((total += originalSize) > LIMITS.archiveBytes) throw tooLarge(file);
      return !name.endsWith('/');
    },
  });
  return Object.entries(members);
}

function tooLarge(file: string): InputError {
  return new InputError(`${file}: an archive may hold at most ${describeBytes(LIMITS.archiveBytes)}; unpack it first`);
}

async function membersOf(chunks: AsyncIterable<Uint8Array>, file: string): Promise<Member[]> {
  const pieces = [];
  let total = 0;
  for await (const chunk of chunks) {
    if ((total += chunk.length) > LIMITS.archiveBytes) throw tooLarge(file);
    pieces.push(chunk);
  }
  const archive = concatenate(pieces);
  try {
    const members = isZip(archive) ? zipMembers(archive, file) : [...tarMembers(archive)];
    // macOS adds a file of attributes for each of the user's.
    return members.filter(([path]) => !/(?:^|\/)\._/.test(path));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${file}: the archive is damaged or cut short`);
  }
}

function refuseOtherCompression(head: Uint8Array, file: string): void {
  const [kind = /^BZh\d1AY/.test(textAt(head, [0, 8])) ? 'bzip2' : undefined] =
    Object.entries(OTHER_COMPRESSIONS).find(([, magic]) => magic.every((byte, at) => head[at] === byte)) ?? [];
  if (kind) throw new InputError(`${file} is compressed with ${kind}; unpack it first, or use gzip or zip`);
}

/** An archive stands for the regmap dumps in it, or else for its only file. Any other input stands for itself. */
export async function unpack(input: Input): Promise<Input[]> {
  const [head, chunks] = await uncompressed(input.chunks(), input.name);
  refuseOtherCompression(head, input.name);
  if (!isArchive(head)) return [{ ...input, chunks: () => chunks }];
  const members = await membersOf(chunks, input.name);
  const dumps = members.length === 1 ? members : members.filter(([path]) => isRegmapDump(path));
  if (dumps.length === 0) {
    const names = listSome(members.map(([path]) => path)) || 'nothing';
    throw new InputError(
      `${input.name} holds no regmap "registers" files, but ${names}; unpack it and name the inputs`,
    );
  }
  return dumps
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, bytes]) => ({ name: `${input.name}/${path.replace(/^\.?\//, '')}`, chunks: () => streamOf(bytes) }));
}
