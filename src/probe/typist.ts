/** Types lines at U-Boot's prompt over a line with no flow control, one at a time. */
import { InputError } from '../core/errors.ts';
import { quote } from '../core/text.ts';
import { dump, eightDigits } from './commands.ts';
import { WORKSPACE } from './workspace.ts';

export interface Line {
  /** All that has arrived so far. */
  readonly received: string;
  readonly isLost: boolean;
  send(text: string): void;
  /** Waits for more to arrive. Gives false if nothing does in that time. */
  more(seconds: number): Promise<boolean>;
}

/** The board fell silent, or its line went away. */
export class NoAnswer extends Error {}

const CANCEL = '\x03';
const SECONDS = { quiet: 0.25, echo: 1, answer: 3 };
const RETYPES = 3;
/** No line of a probe prints nearly this much, so something else is talking. */
const MOST_OUTPUT = 2 ** 20;
/** A prompt ends like `=> ` or `sun7i# `. */
const PROMPT = /\n([^\r\n]*[>#$] ?)$/;

export class Typist {
  #prompt = '';
  /** Whether characters come back as they are typed. Then a damaged line is seen before it runs. */
  #echoes = false;

  /** `patience` is the longest silence, in seconds, that is not taken for a hang. */
  constructor(
    private readonly line: Line,
    private readonly patience: number,
  ) {}

  /** Stops autoboot if need be, and types nothing but a harmless read until the answer shows that this is U-Boot. */
  async connect(onWaiting: () => void): Promise<void> {
    const { line } = this;
    const question = dump(WORKSPACE.start, 4);
    const deadline = Date.now() + 1000 * this.patience;
    for (let tries = 0; Date.now() < deadline && !line.isLost; tries++) {
      if (tries === 1) onWaiting();
      line.send(CANCEL);
      await this.#untilQuiet();
      // A prompt that takes no Ctrl-C refuses the first line for that, and answers the second.
      for (let asked = 0; asked < 2; asked++) {
        const start = line.received.length;
        line.send(question);
        this.#echoes = await this.#until(start, (text) => text.includes(question), SECONDS.quiet);
        line.send('\r');
        await this.#until(start, (text) => PROMPT.test(text), this.#echoes ? SECONDS.answer : SECONDS.quiet);
        await this.#untilQuiet();
        const answer = line.received.slice(start);
        this.#prompt = PROMPT.exec(answer)?.[1] ?? '';
        if (!this.#prompt) break;
        if (answer.includes(`${eightDigits(WORKSPACE.start)}: `)) return;
      }
    }
    const last = line.received
      .slice(-200)
      .trim()
      .split(/[\r\n]+/)
      .at(-1);
    throw new InputError(
      last
        ? `found no U-Boot prompt; the last that came was ${quote(last)}. Check the baud rate, and reset the board while this waits`
        : 'nothing came from the board; check the cable and the device, and that no other program has it open',
    );
  }

  /** Runs one line, and gives what it printed. */
  async run(command: string): Promise<string> {
    const { line } = this;
    await this.#type(command);
    const start = line.received.length;
    line.send('\r');
    if (!(await this.#until(start, (text) => text.endsWith(`\n${this.#prompt}`), this.patience)))
      throw new NoAnswer(`${line.isLost ? 'the serial port closed' : 'no prompt came back'} after ${quote(command)}`);
    return line.received.slice(start);
  }

  async readWord(address: number): Promise<number> {
    const read = async (): Promise<string | undefined> =>
      new RegExp(`${eightDigits(address)}: ([\\da-f]{8})`).exec(await this.run(dump(address, 4)))?.[1];
    const [first, second] = [await read(), await read()];
    if (first && first === second) return parseInt(first, 16);
    throw new InputError('the serial line garbles what the board prints; check the cable and the baud rate');
  }

  async #type(command: string): Promise<void> {
    const { line } = this;
    for (let tries = 0; tries <= RETYPES; tries++) {
      const start = line.received.length;
      line.send(command);
      if (!this.#echoes) return;
      await this.#until(start, (text) => text.length >= command.length, SECONDS.echo);
      if (line.received.slice(start) === command) return;
      line.send(CANCEL);
      await this.#until(start, (text) => text.endsWith(`\n${this.#prompt}`), SECONDS.answer);
    }
    throw new NoAnswer(
      line.isLost ? 'the serial port closed' : `the board does not echo ${quote(command)} as it was typed`,
    );
  }

  async #until(start: number, isComplete: (text: string) => boolean, silence: number): Promise<boolean> {
    const { line } = this;
    while (!isComplete(line.received.slice(start)))
      if (line.received.length - start > MOST_OUTPUT || !(await line.more(silence))) return false;
    return true;
  }

  /** A board that is booting may talk for longer than this waits; `connect` then tries again. */
  async #untilQuiet(): Promise<void> {
    const deadline = Date.now() + 1000 * SECONDS.answer;
    while (Date.now() < deadline && (await this.line.more(SECONDS.quiet)));
  }
}
