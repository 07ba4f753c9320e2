/** The whole probe, as lines and as a script image. */
import { crc32 } from '../core/bytes.ts';
import { allTrials, type Trial } from './catalogue.ts';
import { CLOSING, mark, OPENING } from './commands.ts';
import { closingLines, openingLines, type Gates } from './workspace.ts';

export interface ProbeLineOptions {
  /** AHB_GATING1 and DRAM_CLK as they read on the board. With these, no other gate changes even for a while. */
  readonly gates?: Gates;
}

export function sectionOf({ name, fingerprint, lines }: Pick<Trial, 'name' | 'fingerprint' | 'lines'>): string[] {
  return [mark(name, fingerprint), ...lines];
}

/** The lines of every experiment, for U-Boot's prompt. */
export function probeLines({ gates }: ProbeLineOptions = {}): string[] {
  return [
    mark(OPENING),
    ...openingLines(gates),
    ...allTrials().flatMap(sectionOf),
    mark(CLOSING),
    ...closingLines(),
    mark('done'),
  ];
}

const [IMAGE_MAGIC, HEADER_BYTES] = [0x27051956, 64];
const [LINUX, ARM, SCRIPT, UNCOMPRESSED] = [5, 2, 6, 0];

/** What `mkimage -A arm -T script -C none` makes: a header, a list of one length, and the text. */
export function scriptImage(lines: readonly string[]): Uint8Array {
  const text = new TextEncoder().encode(`${lines.join('\n')}\n`);
  const image = new Uint8Array(HEADER_BYTES + 8 + text.length);
  const view = new DataView(image.buffer);
  view.setUint32(HEADER_BYTES, text.length);
  image.set(text, HEADER_BYTES + 8);
  view.setUint32(0, IMAGE_MAGIC);
  view.setUint32(12, image.length - HEADER_BYTES);
  view.setUint32(24, crc32(image.subarray(HEADER_BYTES)));
  image.set([LINUX, ARM, SCRIPT, UNCOMPRESSED, ...new TextEncoder().encode('a20sim probe')], 28);
  view.setUint32(4, crc32(image.subarray(0, HEADER_BYTES)));
  return image;
}
