/** Unpacks a zImage on the host. Its own decompressor would take longer in QEMU than all the rest of the boot. */
import { spawnSync } from 'node:child_process';
import { gunzipSync } from 'node:zlib';

export interface UnpackedKernel {
  readonly image: Buffer;
  /** Where in DRAM it expects to be. */
  readonly offset: number;
}

/** A zImage's header points to a table of tagged entries, which boot loaders and kexec read. */
const TABLE = { magic: 0x45454545, magicAt: 0x34, pointerAt: 0x38 };
/** The entry's words: its length, this tag, where the unpacked size is, the size of the BSS, and TEXT_OFFSET (5.10). */
const SIZES = { tag: 0x5a534c4b, words: 5 };
const LARGEST_BYTES = 96 * 2 ** 20;
/** The decompressor's own code holds the magic number too. */
const MOST_TRIES = 4;

const FORMATS = [
  {
    magic: Buffer.from('\xfd7zXZ\0', 'latin1'),
    unpack: (input: Buffer): Buffer | undefined => {
      const { status, stdout } = spawnSync('xz', ['-dc', '--single-stream'], { input, maxBuffer: LARGEST_BYTES });
      return status === 0 ? stdout : undefined;
    },
  },
  {
    magic: Buffer.of(0x1f, 0x8b, 0x08, 0x00),
    unpack: (input: Buffer): Buffer | undefined => {
      try {
        return gunzipSync(input, { maxOutputLength: LARGEST_BYTES });
      } catch {
        return undefined;
      }
    },
  },
];

/** Undefined if the zImage is too old, is packed in another way or needs a missing `xz`; it then unpacks itself. */
export function unpackKernel(zImage: Buffer): UnpackedKernel | undefined {
  const word = (at: number): number => (at + 4 <= zImage.length ? zImage.readUInt32LE(at) : 0);
  const entry = word(TABLE.pointerAt);
  if (word(TABLE.magicAt) !== TABLE.magic || word(entry) < SIZES.words || word(entry + 4) !== SIZES.tag)
    return undefined;
  const [sizeAt, offset] = [word(entry + 8), word(entry + 16)];
  for (const { magic, unpack } of FORMATS) {
    let start = zImage.indexOf(magic);
    for (let tries = 0; start >= 0 && tries < MOST_TRIES; tries++, start = zImage.indexOf(magic, start + 1)) {
      const image = unpack(zImage.subarray(start, sizeAt + 4));
      if (image?.length === word(sizeAt) && offset + image.length <= LARGEST_BYTES) return { image, offset };
    }
  }
  return undefined;
}
