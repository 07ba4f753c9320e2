/** Reads users' files, with a bound wherever one is held whole: a name may as well be a pipe or `/dev/zero`. */
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { describeBytes } from '../core/text.ts';
import { fileError, onFile } from './file-errors.ts';
import { noteInput } from './input-guard.ts';

const CHUNK_BYTES = 2 ** 16;

function tooLarge(name: string, mostBytes: number): InputError {
  return new InputError(`${name} is too large: it may have at most ${describeBytes(mostBytes)}`);
}

/** A file's bytes, a piece at a time. With `reused`, each piece lies there and lasts until the next is read. */
export async function* readChunks(path: string, reused?: Uint8Array): AsyncIterable<Uint8Array> {
  noteInput(path);
  try {
    const file = await open(path);
    try {
      for (;;) {
        const buffer = reused ?? new Uint8Array(CHUNK_BYTES);
        // Before Node 20.12, a typed array with no length beside it reads nothing.
        const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
        if (bytesRead === 0) return;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

/** The same for a reader that cannot wait. */
export function* readChunksNow(path: string, reused?: Uint8Array): Generator<Uint8Array, void> {
  const descriptor = onFile('read', path, () => openSync(path, 'r'));
  try {
    for (;;) {
      const chunk = reused ?? new Uint8Array(CHUNK_BYTES);
      const count = onFile('read', path, () => readSync(descriptor, chunk));
      if (count === 0) return;
      yield chunk.subarray(0, count);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The first bytes of a regular file. A pipe's cannot be looked at and read again, so it gives nothing. */
export function readHead(path: string, bytes: number): Uint8Array | undefined {
  if (!onFile('read', path, () => statSync(path)).isFile()) return undefined;
  const [head = new Uint8Array()] = readChunksNow(path, new Uint8Array(bytes));
  return head;
}

export function readWholeFile(path: string, mostBytes: number = LIMITS.fileBytes): Buffer {
  const stats = onFile('read', path, () => statSync(path));
  noteInput(path);
  if (stats.size > mostBytes) throw tooLarge(path, mostBytes);
  if (stats.isFile()) return onFile('read', path, () => readFileSync(path));
  const chunks: Uint8Array[] = [];
  let total = 0;
  for (const chunk of readChunksNow(path, new Uint8Array(CHUNK_BYTES))) {
    if ((total += chunk.length) > mostBytes) throw tooLarge(path, mostBytes);
    chunks.push(chunk.slice());
  }
  return Buffer.concat(chunks);
}

export async function readWholeStream(stream: AsyncIterable<Uint8Array>, name: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let total = 0;
  for await (const chunk of stream) {
    if ((total += chunk.length) > LIMITS.fileBytes) throw tooLarge(name, LIMITS.fileBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
