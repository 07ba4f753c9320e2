/** Turns a file's bytes into clean lines, however it was saved: gzip, UTF-8 or UTF-16, any line ending. */
import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { describeBytes } from '../core/text.ts';
import { streamOf, uncompressed, type Chunks } from './bytes.ts';
import { TextCleaner } from './text/cleaner.ts';
import type { CleanLine } from './text/line.ts';
import { LineSplitter } from './text/splitter.ts';

const PIECE_BYTES = 2 ** 16;

/** The lines of a text, each with what the cleaner knows about it. */
export function cleanText(text: string): CleanLine[] {
  const [splitter, cleaner] = [new LineSplitter(), new TextCleaner()];
  const lines = splitter.push(text).concat(splitter.end());
  const unfinished = lines.pop();
  return cleaner.push(lines).concat(cleaner.end(unfinished));
}

/** The lines of a text, cleaned. Line N of the text is at index N - 1. */
export function splitLines(text: string): string[] {
  return cleanText(text).map((line) => line.text);
}

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0 && third !== 0 && fourth === 0))
    return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0 && third === 0 && fourth !== 0))
    return 'utf-16be';
  return 'utf-8';
}

/** Yields the text of a file, a piece at a time. */
export async function* readDecoded(chunks: Chunks, file: string, mostBytes = LIMITS.textBytes): AsyncIterable<string> {
  const [head, bytes] = await uncompressed(chunks, file);
  const decoder = new TextDecoder(encodingOf(head));
  let total = 0;
  for await (const chunk of bytes) {
    total += chunk.length;
    if (total > mostBytes) throw new InputError(`${file} is over ${describeBytes(mostBytes)} of text`);
    for (let at = 0; at < chunk.length; at += PIECE_BYTES)
      yield decoder.decode(chunk.subarray(at, at + PIECE_BYTES), { stream: true });
  }
  yield decoder.decode();
}

/** Yields the lines as they were saved, in batches. They are for showing a file; a reader takes `readLines`. */
export async function* readRawLines(chunks: Chunks, file: string): AsyncIterable<string[]> {
  const splitter = new LineSplitter();
  for await (const text of readDecoded(chunks, file)) yield splitter.push(text);
  const last = splitter.end();
  yield last.at(-1) === '' ? last.slice(0, -1) : last;
}

/** Yields lines in batches, each with what the cleaner knows about it. It holds only a few thousand at a time. */
export async function* readCleanLines(chunks: Chunks, file: string): AsyncIterable<CleanLine[]> {
  const [splitter, cleaner] = [new LineSplitter(), new TextCleaner()];
  for await (const text of readDecoded(chunks, file)) {
    const lines = splitter.push(text);
    yield cleaner.push(lines);
    // The reader will refuse an overlong line, so it need not wait for more of them.
    if (lines.some((line) => line.length > LIMITS.lineLength)) yield cleaner.end();
  }
  const last = splitter.end();
  const unfinished = last.pop();
  yield cleaner.push(last).concat(cleaner.end(unfinished));
}

/** Yields cleaned lines in batches, one for each line of the file. */
export async function* readLines(chunks: Chunks, file: string): AsyncIterable<string[]> {
  for await (const lines of readCleanLines(chunks, file)) if (lines.length > 0) yield lines.map(({ text }) => text);
}

async function readWhole(chunks: Chunks | Uint8Array, file: string): Promise<string> {
  let text = '';
  const stream = chunks instanceof Uint8Array ? streamOf(chunks) : chunks;
  for await (const piece of readDecoded(stream, file, LIMITS.wholeTextBytes)) text += piece;
  return text;
}

/** A whole text as it was saved, with plain line feeds. It is for JSON and shell scripts, which must not be cleaned. */
export async function readPlainText(chunks: Chunks | Uint8Array, file: string): Promise<string> {
  const text = await readWhole(chunks, file);
  return text.replace(/\r\n?/g, '\n');
}

/** All the cleaned lines of a text that is held whole. One that is too long is refused before any of it is cleaned. */
export async function readAllLines(chunks: Chunks | Uint8Array, file: string): Promise<string[]> {
  const text = await readWhole(chunks, file);
  for (let [count, ending] = [0, /\r{0,2}\n|\r/g]; ending.test(text);)
    if (++count > LIMITS.wholeTextLines) throw new InputError(`${file} has over ${LIMITS.wholeTextLines} lines`);
  return splitLines(text);
}

/** The text of bytes that are already in memory and not compressed. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}
