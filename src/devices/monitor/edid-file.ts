/** Reads an EDID as people save one: binary, or the hex that edid-decode, xrandr, xxd, hexdump -C or i2cdump prints. */
import { InputError } from '../../core/errors.ts';
import { EDID_BLOCK_BYTES, EDID_HEADER } from './edid.ts';

export const MOST_EDID_BYTES = 256 * EDID_BLOCK_BYTES;
const HEADER_HEX = /00\s*(?:ff\s*){6}00/i;
/** The dressing of a C array, invisible characters, and a terminal's colour codes. */
const NOISE = /0x|[,\u200b\ufeff]|\p{Cc}\[[\d;]*m/giu;
/** An offset, up to 16 bytes, and perhaps the same bytes as text. */
const ROW = /^(?:([0-9a-f]+):\s+|([0-9a-f]{6,8})\s+(?=[0-9a-f]{2}\s))?((?:[0-9a-f]{2}\s*){1,16})/i;

function decodeText(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** From the line with the header to the first line that is not hex. */
function parseHex(text: string): number[] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(NOISE, ' ').trim());
  const first = lines.findIndex((line) => HEADER_HEX.test(line));
  const bytes: number[] = [];
  for (const line of first < 0 ? [] : lines.slice(first)) {
    if (line === '' || line === '*') continue;
    const [, labelled, counted, row] = ROW.exec(line) ?? [];
    const offset = parseInt(labelled ?? counted, 16);
    const digits = Number.isNaN(offset) ? line : row;
    // A dump leaves out rows that repeat the one before.
    while (bytes.length >= 16 && bytes.length < Math.min(offset, MOST_EDID_BYTES)) bytes.push(bytes[bytes.length - 16]);
    if (!/^[0-9a-f\s]+$/i.test(digits) || (/^00[0-9a-f]{4,6}$/i.test(line) && parseInt(line, 16) === bytes.length))
      break;
    for (const [pair] of digits.replace(/\s/g, '').matchAll(/../g)) bytes.push(parseInt(pair, 16));
  }
  return bytes;
}

/** Checksums are not looked at, since a bad EDID is worth giving to a driver. */
export function parseEdid(content: Uint8Array, name: string): Uint8Array {
  const fromHex = parseHex(decodeText(content));
  const hasHeader = EDID_HEADER.every((byte, at) => content[at] === byte);
  if (!hasHeader && fromHex.length === 0) {
    throw new InputError(
      `${name} holds no EDID: it has the header 00 ff ff ff ff ff ff 00 neither as bytes nor as hex`,
    );
  }
  const edid = hasHeader ? content : Uint8Array.from(fromHex);
  if (edid.length % EDID_BLOCK_BYTES === 0 && edid.length <= MOST_EDID_BYTES) return edid;
  throw new InputError(`${name} holds ${edid.length} bytes of EDID; expected 1 to 256 blocks of ${EDID_BLOCK_BYTES}`);
}
