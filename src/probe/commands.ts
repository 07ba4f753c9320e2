import { crc32 } from '../core/bytes.ts';
/** The six commands that a probe uses, as lines for U-Boot's prompt. Numbers there are hexadecimal with no prefix. */

export const MARKER = 'a20sim-probe';
export const [OPENING, CLOSING] = ['opening', 'closing'];
/** The first thing that any probe prints. */
export const PROBE_START = `${MARKER} ${OPENING}`;

const number = (value: number): string => value.toString(16);
export const eightDigits = (value: number): string => number(value).padStart(8, '0');

export function writeWords(address: number, value: number, count = 1): string {
  return `mw.l ${number(address)} ${number(value >>> 0)}${count > 1 ? ` ${number(count)}` : ''}`;
}

export function writeByte(address: number, value: number): string {
  return `mw.b ${number(address)} ${number(value)}`;
}

export function copy(from: number, to: number, bytes: number): string {
  const isAligned = (from | to | bytes) % 4 === 0;
  return `cp.${isAligned ? 'l' : 'b'} ${number(from)} ${number(to)} ${number(isAligned ? bytes / 4 : bytes)}`;
}

export function dump(address: number, bytes: number): string {
  return `md.l ${number(address)} ${number(bytes / 4)}`;
}

export function checksum(address: number, bytes: number): string {
  return `crc32 ${number(address)} ${number(bytes)}`;
}

export function sleep(seconds: number): string {
  return `sleep ${seconds}`;
}

export function mark(...words: string[]): string {
  return `echo ${MARKER} ${words.join(' ')}`;
}

/** Tells lines from those of any other version of the same experiment. */
export function fingerprint(lines: readonly string[]): string {
  return eightDigits(crc32(new TextEncoder().encode(lines.join('\n'))));
}

/** Writes words in the order given, with one line for each run of equal values at successive addresses. */
export function writeRuns(words: readonly (readonly [address: number, value: number])[]): string[] {
  const lines: string[] = [];
  for (let at = 0, count; at < words.length; at += count) {
    const [address, value] = words[at];
    for (count = 1; words[at + count]?.[0] === address + 4 * count && words[at + count][1] === value;) count++;
    lines.push(writeWords(address, value, count));
  }
  return lines;
}

/** Repeats the first `period` bytes up to `length`. No copy overlaps its source, since versions of `cp` differ there. */
export function repeatBytes(address: number, period: number, length: number): string[] {
  const lines: string[] = [];
  for (let done = period; done < length; done *= 2)
    lines.push(copy(address, address + done, Math.min(done, length - done)));
  return lines;
}

const MATCH_WORDS = 4;

/** Puts words in memory with fills, and with copies of what is there already. Gives up beyond `mostLines`. */
export function writeMemory(address: number, words: Uint32Array, mostLines = Infinity): string[] | undefined {
  const lines: string[] = [];
  const firstSeen = new Map<string, number>();
  const agreeing = (from: number, at: number, most: number): number => {
    let count = 0;
    while (count < most && at + count < words.length && words[from + count] === words[at + count]) count++;
    return count;
  };
  for (let at = 0; at < words.length;) {
    if (lines.length >= mostLines) return undefined;
    const run = 1 + agreeing(at, at + 1, Infinity);
    // A run is known by its length and by what follows it, so that rows of bars find each other.
    const key = `${run} ${words.subarray(at + run - 1, at + run - 1 + MATCH_WORDS).join()}`;
    const from = firstSeen.get(key) ?? at;
    const match = agreeing(from, at, at - from);
    if (from === at) firstSeen.set(key, at);
    const to = address + 4 * at;
    lines.push(match > run ? copy(address + 4 * from, to, 4 * match) : writeWords(to, words[at], run));
    at += Math.max(match, run);
  }
  return lines;
}

/** Little-endian words, padded with zeros. */
export function wordsOf(bytes: Uint8Array): Uint32Array {
  const words = new Uint32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  return words;
}

export function bytesOf(words: Uint32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}
