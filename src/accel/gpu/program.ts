/** Fuses shaders into passes, and lays out all that they read and write in the device's one buffer. */
import { roundUp } from '../../core/integers.ts';
import { PassWriter, type Pass } from './pass.ts';
import { shader, type Scope, type Shader } from './shader.ts';

/** Rows that start on words of the buffer. */
export interface Region {
  readonly word: number;
  readonly pitchWords: number;
  readonly rowBytes: number;
  readonly rows: number;
}

export interface Upload {
  readonly word: number;
  /** Whole words. */
  readonly bytes: Uint8Array;
}

/** The device's buffer as one program uses it. */
export class Layout {
  readonly uploads: Upload[] = [];
  words = 0;

  allocate(bytes: number): number {
    const word = this.words;
    this.words += Math.ceil(bytes / 4);
    return word;
  }

  upload(values: ArrayBufferView): number {
    const word = this.allocate(values.byteLength);
    this.uploads.push({ word, bytes: inWholeWords(values) });
    return word;
  }
}

export function inWholeWords({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  if (byteLength % 4 === 0) return bytes;
  const padded = new Uint8Array(roundUp(byteLength, 4));
  padded.set(bytes);
  return padded;
}

export class Program {
  readonly passes: Pass[] = [];
  readonly #readers = new Map<Shader, number>();
  readonly #stored = new Map<Shader, Shader>();

  constructor(
    readonly layout: Layout,
    readonly place: Scope['place'],
  ) {}

  /** Counts who reads what. Declare all the results that share work before storing the first. */
  declare(result: Shader): void {
    const readers = this.#readers.get(result) ?? 0;
    this.#readers.set(result, readers + 1);
    if (readers === 0) for (const input of new Set(result.inputs)) this.declare(input);
  }

  /** Adds the passes that compute a shader. */
  store(result: Shader, region = this.#regionFor(result)): Region {
    if (!this.#readers.has(result)) this.declare(result);
    this.passes.push(new PassWriter(this).write(result, region));
    return region;
  }

  /** What `reader` calls for an input: the input itself, or a copy that an earlier pass stored. */
  resolve(input: Shader, reader: Shader): Shader {
    if (this.#isCheap(input) || !(reader.rereads || this.#isShared(input))) return input;
    let copy = this.#stored.get(input);
    if (!copy) this.#stored.set(input, (copy = readBack(input, this.store(input))));
    return copy;
  }

  #isShared(input: Shader): boolean {
    return (this.#readers.get(input) ?? 0) > 1;
  }

  #isCheap({ onlyMoves, inputs }: Shader): boolean {
    return onlyMoves === true && inputs.every((input) => this.#isShared(input) || this.#isCheap(input));
  }

  #regionFor({ width, height, depth }: Shader): Region {
    const pitchWords = Math.ceil((width * depth) / 4);
    return { word: this.layout.allocate(4 * pitchWords * height), pitchWords, rowBytes: width * depth, rows: height };
  }
}

/** Reads what an earlier pass stored. */
export function readBack(original: Shader, { word, pitchWords }: Region): Shader {
  const body = (scope: Scope): string => {
    const row = `${scope.int(word)} + y * ${scope.int(pitchWords)}`;
    if (original.depth === 4) return `return channels(heap[${row} + x]);`;
    return scope.isWide ? `return channels(heap[${row} + (x >> 2)]);` : `return byteIn(heap[${row} + (x >> 2)], x);`;
  };
  return shader(original, [], body, { onlyMoves: true, widens: original.depth === 1 });
}
