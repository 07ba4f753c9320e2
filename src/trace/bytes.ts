/** Streams of bytes, gzipped or not. */
import { concatenate } from '../core/bytes.ts';
import { InputError } from '../core/errors.ts';

export type Chunks = AsyncIterable<Uint8Array>;

/** Enough to tell a tar archive. */
const HEAD_BYTES = 512;

export async function* streamOf(bytes: Uint8Array): Chunks {
  yield bytes;
}

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b && head[2] === 8;
}

/** The first bytes of a stream, and the whole stream again. */
async function peek(chunks: Chunks): Promise<[head: Uint8Array, whole: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  for (let length = 0; length < HEAD_BYTES;) {
    const next = await iterator.next();
    if (next.done) break;
    seen.push(next.value);
    length += next.value.length;
  }
  async function* whole(): Chunks {
    try {
      yield* seen;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [concatenate(seen.map((chunk) => chunk.subarray(0, HEAD_BYTES))), whole()];
}

async function* gunzip(chunks: Chunks, file: string): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  const compressed = new ReadableStream<BufferSource>({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value as BufferSource);
    },
    cancel: async () => void (await iterator.return?.()),
  });
  try {
    yield* compressed.pipeThrough(new DecompressionStream('gzip'));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${file}: the gzip data is damaged or cut short`);
  }
}

/** The first bytes of a file's content, and all of it. */
export async function uncompressed(chunks: Chunks, file: string): Promise<[head: Uint8Array, whole: Chunks]> {
  const [head, whole] = await peek(chunks);
  return isGzip(head) ? peek(gunzip(whole, file)) : [head, whole];
}
