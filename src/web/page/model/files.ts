/** A project's files, as the player wants them. */
import { DEFAULT_DRAM_BYTES } from '../../../core/dram.ts';
import { InputError, type SourceLocation } from '../../../core/errors.ts';
import { describeBytes } from '../../../core/text.ts';
import { isPicture } from '../../../media/picture-files.ts';
import { isGzip } from '../../../trace/bytes.ts';
import { readRawLines } from '../../../trace/lines.ts';
import type { Input, MemoryContent } from '../../../trace/player.ts';
import { ignoreMistake, nameBeside, type Project, type ProjectFile } from '../../project.ts';
import { decodePicture } from './pictures.ts';

type Bytes = Uint8Array<ArrayBuffer>;

/** Lines of a file around one of them. */
export interface Excerpt extends SourceLocation {
  readonly firstLine: number;
  readonly lines: readonly string[];
  readonly hasMore: boolean;
}

const CHUNK_BYTES = 32 * 1024;
const EXCERPT = { reach: 150, lineLength: 400 };

export function baseName(name: string): string {
  return name.slice(name.search(/[^\\/]*$/));
}

export class Files {
  readonly #bytes = new Map<string, Promise<Bytes>>();
  readonly #memory = new Map<string, Promise<MemoryContent>>();

  /** What was read for an `earlier` project is kept if this one has it too. */
  constructor(
    readonly project: Project,
    earlier?: Files,
  ) {
    for (const { url } of project.files) {
      const [bytes, memory] = earlier ? [earlier.#bytes.get(url), earlier.#memory.get(url)] : [];
      if (bytes) this.#bytes.set(url, bytes);
      if (memory) this.#memory.set(url, memory);
    }
  }

  /** Dropped files have no folders, so the last part of a name will do where the whole is not found. */
  find(name: string): ProjectFile | undefined {
    const { files } = this.project;
    return files.find((file) => file.name === name) ?? files.find((file) => file.name === baseName(name));
  }

  bytes(name: string): Promise<Bytes> {
    return this.#cached(this.#bytes, name, async ({ url, text }) => {
      if (text !== undefined) return new TextEncoder().encode(text);
      const response = await fetch(url).catch(() => undefined);
      if (!response?.ok) throw new InputError(`cannot read ${name}: it has changed, or its server has gone`);
      return new Uint8Array(await response.arrayBuffer());
    });
  }

  memory(name: string): Promise<MemoryContent> {
    return this.#cached(this.#memory, name, async ({ decoded, clip }) => {
      const bytes = await this.bytes(name);
      if (!decoded && !clip && isPicture(name, bytes)) return decodePicture(bytes, name);
      const data = isGzip(bytes) || name.endsWith('.gz') ? await this.#gunzip(bytes, name) : bytes;
      return decoded ? { ...decoded, data } : data;
    });
  }

  /** `afterChunk` hears what share of the input has been handed over. */
  input(name: string, afterChunk?: (share: number) => Promise<void>): Input {
    const read = (): Promise<Bytes> => this.bytes(name);
    return {
      name: this.find(name)?.name ?? name,
      async *chunks() {
        const bytes = await read();
        for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
          yield bytes.subarray(at, at + CHUNK_BYTES);
          await afterChunk?.(at / bytes.length);
        }
      },
      include: (file) => this.input(nameBeside(name, file), afterChunk),
      load: (file) => this.memory(nameBeside(name, file)),
    };
  }

  /** A file's whole text, unless it is binary or has more than `most` characters. */
  async text(name: string, most: number): Promise<string | undefined> {
    const file = this.find(name);
    if (!file || file.text !== undefined) return file?.text;
    if (file.decoded || file.clip) return undefined;
    let text = '';
    try {
      for await (const lines of readRawLines(this.input(name).chunks(), name)) {
        text += lines.map((line) => `${line}\n`).join('');
        if (text.length > most || lines.some((line) => line.includes('\0'))) return undefined;
      }
    } catch (error) {
      return void ignoreMistake(error);
    }
    return text;
  }

  async excerpt({ file, line }: SourceLocation): Promise<Excerpt> {
    const [firstLine, lastLine] = [Math.max(1, line - EXCERPT.reach), line + EXCERPT.reach];
    const lines: string[] = [];
    let count = 0;
    try {
      for await (const batch of readRawLines(this.input(file).chunks(), file)) {
        for (const text of batch) {
          if (++count >= firstLine && count <= lastLine) lines.push(text.slice(0, EXCERPT.lineLength));
        }
        if (count > lastLine) break;
      }
    } catch (error) {
      ignoreMistake(error);
    }
    return { file, line, firstLine, lines, hasMore: count > lastLine };
  }

  async #cached<Value>(
    cache: Map<string, Promise<Value>>,
    name: string,
    make: (file: ProjectFile) => Promise<Value>,
  ): Promise<Value> {
    const file = this.find(name);
    if (!file) {
      const known = Object.entries(this.project.unreadable ?? {}).find(([other]) => other === name);
      throw new InputError(known?.[1] ?? `cannot read ${name}: drop it on the page too`);
    }
    const value = cache.get(file.url) ?? make(file);
    cache.set(file.url, value);
    value.catch(() => cache.delete(file.url));
    return value;
  }

  async #gunzip(bytes: Bytes, name: string): Promise<Bytes> {
    const { dram = DEFAULT_DRAM_BYTES } = this.project;
    let total = 0;
    const limit = new TransformStream<Bytes, Bytes>({
      transform: (chunk, out) => ((total += chunk.length) > dram ? out.error() : out.enqueue(chunk)),
    });
    try {
      const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')).pipeThrough(limit);
      return new Uint8Array(await new Response(stream).arrayBuffer());
    } catch {
      if (total > dram) throw new InputError(`${name} holds more than the ${describeBytes(dram)} of DRAM`);
      throw new InputError(`cannot read ${name}: the gzip data is damaged or cut short`);
    }
  }
}
