/** What can be told of a picture's file without decoding it. */
import { LIMITS } from '../core/limits.ts';
import type { Size } from '../pixel/graph.ts';

export const PICTURE_NAME = /\.(png|jpe?g|webp|gif|tiff?|avif)$/i;

const PNG_SIGNATURE = '\x89PNG\r\n\x1a\n';

function textAt(bytes: Uint8Array, at: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(at, at + length));
}

/** By its name, or by a signature long enough that a raw frame buffer will not have it by chance. */
export function isPicture(name: string, head: Uint8Array = new Uint8Array()): boolean {
  const start = textAt(head, 0, 12);
  return (
    PICTURE_NAME.test(name) ||
    start.startsWith(PNG_SIGNATURE) ||
    /^\xff\xd8\xff...(JFIF|Exif)|^RIFF....WEBP|^GIF8[79]a/s.test(start) ||
    hasJpegSegments(head)
  );
}

/** By a short signature, for input that cannot be a raw frame buffer. */
export function startsLikePicture(head: Uint8Array): boolean {
  return isPicture('', head) || /^(\xff\xd8\xff|II\*\0|MM\0\*|....ftypavif)/s.test(textAt(head, 0, 12));
}

const [JPEG_START, JPEG_SCAN] = [0xd8, 0xda];

/** A JPEG need not name itself, so its segments are followed as far as the start of its scan. */
function hasJpegSegments(bytes: Uint8Array): boolean {
  if (bytes[0] !== 0xff || bytes[1] !== JPEG_START) return false;
  let at = 2;
  while (bytes[at] === 0xff && bytes[at + 1] >= 0xc0 && bytes[at + 1] !== JPEG_START) {
    if (bytes[at + 1] === JPEG_SCAN) return at > 2;
    at += bytes[at + 1] === 0xff ? 1 : 2 + 256 * bytes[at + 2] + bytes[at + 3];
  }
  return false;
}

/** The kind of file, if it holds more than one frame. */
export function animationIn(bytes: Uint8Array): 'GIF' | 'PNG' | 'WebP' | undefined {
  const start = textAt(bytes, 0, 16);
  if (/^GIF8[79]a/.test(start)) return hasSecondGifImage(bytes) ? 'GIF' : undefined;
  if (start.startsWith(PNG_SIGNATURE)) return pngFrameCount(bytes) > 1 ? 'PNG' : undefined;
  return /^RIFF....WEBPVP8X/s.test(start) && bytes[20] & 2 ? 'WebP' : undefined;
}

/** An animated PNG counts its frames in an acTL chunk, ahead of its pixels. */
function pngFrameCount(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = PNG_SIGNATURE.length; at + 12 <= bytes.length; at += 12 + view.getUint32(at))
    if (textAt(bytes, at + 4, 4) === 'acTL') return view.getUint32(at + 8);
  return 1;
}

const [GIF_EXTENSION, GIF_IMAGE] = [0x21, 0x2c];

function hasSecondGifImage(bytes: Uint8Array): boolean {
  const paletteBytes = (flags: number): number => (flags & 0x80 ? 6 << (flags & 7) : 0);
  let [at, images] = [13 + paletteBytes(bytes[10]), 0];
  while (bytes[at] === GIF_EXTENSION || bytes[at] === GIF_IMAGE) {
    if (bytes[at] === GIF_IMAGE && ++images > 1) return true;
    at += bytes[at] === GIF_IMAGE ? 11 + paletteBytes(bytes[at + 9]) : 2;
    while (bytes[at] > 0) at += 1 + bytes[at];
    at++;
  }
  return false;
}

export function checkPictureSize({ width, height }: Size): void {
  if (Math.max(width, height) <= LIMITS.pictureSide) return;
  throw new Error(`at ${width}x${height}, it is over ${LIMITS.pictureSide} pixels a side`);
}
