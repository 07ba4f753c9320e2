/** Looks at the start of an input to see whether it holds registers, without using the input up. */
import { concatenate } from '../core/bytes.ts';
import { InputError } from '../core/errors.ts';
import { chipInBanner, otherChipFault } from '../description/chips.ts';
import { MOST_DESCRIPTION_BYTES, openDocument } from '../description/open.ts';
import { isBinaryForm, type Document } from '../description/read.ts';
import type { Chip } from '../soc/chip.ts';
import { readLines } from '../trace/lines.ts';
import type { Input } from '../trace/player.ts';
import { TraceReader } from '../trace/reader.ts';
import { isBinary } from '../trace/text/line.ts';

/** Enough to tell the binary forms by. */
const HEAD_BYTES = 64;
/** Lower addresses are offsets, as in the rows of an EDID's hex dump. */
const FIRST_DEVICE = 0x0100_0000;

/** Gives nothing in place of a mistake, which the player will come to and report. */
function unlessMistaken<Result>(error: unknown): Result | undefined {
  if (error instanceof InputError) return undefined;
  throw error;
}

export class SniffedInput {
  readonly #seen: Uint8Array[] = [];
  #bytes = 0;
  #rest?: AsyncIterator<Uint8Array>;
  #isAtEnd = false;
  #document?: Promise<Document | undefined>;

  constructor(
    private readonly input: Input,
    private readonly chip: Chip,
  ) {}

  /** The whole input, with what has been looked at. */
  async *chunks(): AsyncIterable<Uint8Array> {
    const rest = this.#rest ?? this.input.chunks()[Symbol.asyncIterator]();
    try {
      yield* this.#seen.splice(0);
      if (!this.#isAtEnd) yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }

  /** The input as a document, if it is small and makes no register access. */
  document(): Promise<Document | undefined> {
    return (this.#document ??= this.#sniff());
  }

  async #sniff(): Promise<Document | undefined> {
    if (this.input.name.endsWith('.a20')) return undefined;
    while (this.#bytes < HEAD_BYTES && (await this.#pull()));
    if (isBinaryForm(concatenate(this.#seen))) while (await this.#pull());
    else if (!(await this.#isOnlyWords())) return undefined;
    return this.#isAtEnd
      ? openDocument(this.input, concatenate(this.#seen)).catch(unlessMistaken<Document>)
      : undefined;
  }

  /** Returns false at the end, and once more has been seen than any description has. */
  async #pull(): Promise<boolean> {
    if (this.#isAtEnd || this.#bytes > MOST_DESCRIPTION_BYTES) return false;
    const next = await (this.#rest ??= this.input.chunks()[Symbol.asyncIterator]()).next();
    if (next.done) return !(this.#isAtEnd = true);
    this.#bytes += next.value.length;
    return this.#seen.push(new Uint8Array(next.value)) > 0;
  }

  async #isOnlyWords(): Promise<boolean> {
    const { name } = this.input;
    let failure: unknown;
    const pull = (): Promise<boolean> => this.#pull().catch((error) => ((failure = error), false));
    async function* replay(seen: readonly Uint8Array[]): AsyncIterable<Uint8Array> {
      for (let at = 0; at < seen.length || (await pull()); at++) yield seen[at];
    }
    const reader = new TraceReader(name);
    let [count, characters, isWords] = [0, 0, true];
    try {
      for await (const lines of readLines(replay(this.#seen), name)) {
        for (const line of lines) {
          this.#noteBanner(line, ++count);
          characters += line.length + 1;
          isWords &&= characters <= MOST_DESCRIPTION_BYTES && !isBinary(line) && !accesses(reader, line);
        }
        if (!isWords) break;
      }
    } catch (error) {
      isWords = unlessMistaken<boolean>(error) ?? false;
    }
    if (failure) throw failure;
    return isWords;
  }

  /** A console log says which chip it comes from. */
  #noteBanner(text: string, line: number): void {
    const name = /Allwinner|soc=|-pinctrl /.test(text) ? chipInBanner(text) : undefined;
    const { chip, input } = this;
    if (name && name !== 'A20' && !chip.findings.all.some(({ rule }) => rule === 'other-chip'))
      chip.faults.report(otherChipFault(name, 'the log says so', { file: input.name, line }));
  }
}

function accesses(reader: TraceReader, line: string): boolean {
  try {
    return reader
      .read(line)
      .some(({ action }) => ('address' in action ? (action.address ?? 0) >= FIRST_DEVICE : action.kind !== 'remark'));
  } catch (error) {
    return unlessMistaken<boolean>(error) ?? false;
  }
}
