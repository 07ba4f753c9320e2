import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';
import { Emitter } from '../core/emitter.ts';
import { LIMITS } from '../core/limits.ts';

const LINES_KEPT = 20;
const [BACKSPACE, LINE_FEED, RETURN] = Buffer.from('\b\n\r');

/** The serial console as lines of plain text. */
export class SerialConsole {
  /** An echo is a command that was typed, after its prompt. */
  readonly line = new Emitter<[text: string, isEcho: boolean]>();
  readonly #decoder = new StringDecoder();
  #lines: string[] = [];
  #unfinished = '';
  #isEchoing = false;

  /** What has come since the last line ended, such as a prompt. */
  get unfinished(): string {
    return this.#unfinished;
  }

  get lastLines(): string[] {
    return [...this.#lines, stripVTControlCharacters(this.#unfinished)].filter((line) => line.trim() !== '');
  }

  expectEcho(): void {
    this.#isEchoing = true;
  }

  receive(byte: number): void {
    if (byte === BACKSPACE) this.#unfinished = this.#unfinished.slice(0, -1);
    else if (byte !== LINE_FEED && byte !== RETURN) this.#unfinished += this.#decoder.write(Buffer.of(byte));
    if (byte === LINE_FEED || this.#unfinished.length >= LIMITS.lineLength) this.#endLine();
  }

  #endLine(): void {
    const text = stripVTControlCharacters(this.#unfinished);
    this.#unfinished = '';
    this.#lines = [...this.#lines.slice(1 - LINES_KEPT), text];
    this.line.emit(text, this.#isEchoing);
    this.#isEchoing = false;
  }
}
