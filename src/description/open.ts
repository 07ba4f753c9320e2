/** Gathers a file that may hold a description, with the files that it includes. */
import { concatenate } from '../core/bytes.ts';
import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { includeOn } from '../devicetree/preprocess.ts';
import { readAllLines } from '../trace/lines.ts';
import type { Input } from '../trace/player.ts';
import { isBinaryForm, isDeviceTree, linesOf, type Document } from './read.ts';
import type { Line } from './statement.ts';

/** The largest real ones, a kernel's .config or its list of panels, are a tenth of this. */
export const MOST_DESCRIPTION_BYTES = 4 * 2 ** 20;

type Place = Pick<Input, 'name' | 'include'>;

/** Gives nothing if the file is not at hand, which the reader will then say. */
async function readIncluded(from: Place, name: string): Promise<[Place, Line[]] | undefined> {
  try {
    const input = from.include?.(name);
    const chunks: Uint8Array[] = [];
    let total = 0;
    for await (const chunk of input?.chunks() ?? []) {
      if ((total += chunk.length) > MOST_DESCRIPTION_BYTES) return undefined;
      chunks.push(Uint8Array.from(chunk));
    }
    return input && [input, linesOf(await readAllLines(concatenate(chunks), input.name), input.name)];
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export async function openDocument(place: Place, bytes: Uint8Array): Promise<Document> {
  const { name } = place;
  if (isBinaryForm(bytes)) return { name, content: bytes };
  const content = linesOf(await readAllLines(bytes, name), name);
  if (!isDeviceTree({ name, content })) return { name, content };

  const included = new Map<string, readonly Line[] | undefined>();
  const queue: [Place, readonly Line[]][] = [[place, content]];
  for (const [from, lines] of queue) {
    for (const file of lines.flatMap(({ text }) => includeOn(text) ?? [])) {
      if (included.has(file) || included.size >= LIMITS.includes) continue;
      const found = await readIncluded(from, file);
      included.set(file, found?.[1]);
      if (found) queue.push(found);
    }
  }
  return { name, content, includer: (file) => included.get(file) };
}
