/** Finds a probe's sections in a console log, and takes from each only what its checksums vouch for. */
import { crc32 } from '../core/bytes.ts';
import { quote } from '../core/text.ts';
import { bytesOf, MARKER } from './commands.ts';

/** What the console shows from one marker to the next. */
export interface Section {
  /** The marker's words: a name, and what else it says. */
  readonly words: readonly string[];
  /** The commands that the prompt echoed. A script echoes none. */
  readonly typed: string[];
  /** By address, the words that `md` printed. */
  readonly dumped: Map<number, number>;
  readonly sums: { readonly address: number; readonly length: number; readonly crc: number }[];
}

const MARKED = new RegExp(`${MARKER} +(\\S.*)$`);
const TYPED = /(?:^|[\s>#])((?:mw\.[bl]|cp\.[bl]|md\.l|crc32|sleep)(?: +[\da-f.]+){1,3})$/;
const SUM = /crc32 for ([\da-f]{8}) \.\.\. ([\da-f]{8}) ==> ([\da-f]{8})/;
const ROW = /\b([\da-f]{8}):((?: [\da-f]{8}(?= |$)){1,4})/;

const fromHex = (digits: string): number => parseInt(digits, 16);

export function splitLog(lines: Iterable<string>): Section[] {
  const sections: Section[] = [];
  for (const raw of lines) {
    const line = raw.toLowerCase().replace(/\s+/g, ' ').trim();
    const section = sections.at(-1);
    const [marked, sum, row, typed] = [MARKED, SUM, ROW, TYPED].map((pattern) => pattern.exec(line));
    if (row) {
      const words = row[2].trim().split(' ');
      // Where a marker was lost, the next section's rows follow, and must not replace these.
      for (const [at, word] of words.entries()) {
        const address = fromHex(row[1]) + 4 * at;
        if (!section?.dumped.has(address)) section?.dumped.set(address, fromHex(word));
      }
    } else if (marked) {
      // A typed marker shows twice, as the command and as its output.
      const isRepeat = section?.words.join(' ') === marked[1] && section.typed.length + section.sums.length === 0;
      if (!isRepeat) sections.push({ words: marked[1].split(' '), typed: [], dumped: new Map(), sums: [] });
    } else if (sum) {
      const [address, last, crc] = sum.slice(1).map(fromHex);
      section?.sums.push({ address, length: last + 1 - address, crc });
    } else if (typed) section?.typed.push(typed[1]);
  }
  return sections;
}

export function sumIn({ sums }: Section, address: number, length: number): number | undefined {
  return sums.find((sum) => sum.address === address && sum.length === length)?.crc;
}

/** Why the echo shows that the board did not get these lines as they are. What follows them is another section's. */
export function lostLine({ typed }: Section, lines: readonly string[]): string | undefined {
  if (typed.length === 0) return undefined;
  const lost = lines.find((line, at) => typed[at] !== line);
  return lost && `the log does not show the line ${quote(lost)} in its place`;
}

/** A dump that the section shows whole, and whose checksum is right. */
export function dumpIn(section: Section, address: number, length: number): Uint8Array | undefined {
  const words = new Uint32Array(length / 4);
  for (let at = 0; at < words.length; at++) {
    const word = section.dumped.get(address + 4 * at);
    if (word === undefined) return undefined;
    words[at] = word;
  }
  return crc32(bytesOf(words)) === sumIn(section, address, length) ? bytesOf(words) : undefined;
}
