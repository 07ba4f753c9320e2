import { InputError } from '../core/errors.ts';

const MAGIC = 0x27051956;
const HEADER_BYTES = 64;

export function isImage(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_BYTES && new DataView(bytes.buffer, bytes.byteOffset).getUint32(0) === MAGIC;
}

/** Takes off the header that `mkimage` puts on a kernel, an initrd or U-Boot itself, if there is one. */
export function unwrapImage(bytes: Buffer, name: string): { content: Buffer; loadAddress?: number } {
  if (!isImage(bytes)) return { content: bytes };
  const end = HEADER_BYTES + bytes.readUInt32BE(12);
  if (end > bytes.length) throw new InputError(`${name} is cut short`);
  return { content: bytes.subarray(HEADER_BYTES, end), loadAddress: bytes.readUInt32BE(16) };
}
