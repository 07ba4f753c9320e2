/** Boards for the probe's tests: the model behind a prompt, a data cache, and a pseudo-terminal. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { Dram } from '../../src/core/dram.ts';
import { allTrials } from '../../src/probe/catalogue.ts';
import { splitLog } from '../../src/probe/log.ts';
import { Predictor } from '../../src/probe/predict.ts';
import { coldChip, ModelPrompt, type Memory } from '../../src/probe/prompt.ts';
import { profileFromLog } from '../../src/probe/read.ts';
import { probeLines } from '../../src/probe/script.ts';

export const COVERED = allTrials().flatMap(({ settles }) => settles ?? []);

export const mixtures = fc.record(
  Object.fromEntries(COVERED.map(({ name, choices }) => [name, fc.constantFrom(...Object.keys(choices))])),
);

const dram = new Dram(2 ** 28);
const predictor = new Predictor();

/** Valid until the next is made. */
export const modelBoard = (assume = {}) => new ModelPrompt(coldChip({ assume }, dram.clear()));
export const consoleOf = (assume = {}, lines = probeLines()) => modelBoard(assume).transcript(lines);
export const readLog = (lines: string[]) => profileFromLog(splitLog(lines), 'log', predictor);
export const choicesIn = ({ results }) =>
  Object.fromEntries(results.map(({ assumption, choice }) => [assumption, choice]));
export const having = ({ results }, verdict: string) =>
  results.filter((result) => result.verdict === verdict).map(({ assumption }) => assumption);

const [LINE, WAYS, SETS] = [64, 8, 512];

/** The A20's L2 cache: 256 KiB, write-back, allocating on reads and writes, and replacing at random. */
export class WriteBackCache implements Memory {
  readonly #tags = new Int32Array(SETS * WAYS).fill(-1);
  readonly #dirty = new Uint8Array(SETS * WAYS);
  readonly #data = new Uint8Array(SETS * WAYS * LINE);
  #random = 20;

  constructor(private readonly dram: Dram) {}

  read(address: number, length: number) {
    const bytes = new Uint8Array(length);
    this.#visit(address, length, (_slot, at, done, count) => bytes.set(this.#data.subarray(at, at + count), done));
    // A prefetcher runs on past the end.
    this.#visit(address + length, 4 * LINE, () => undefined);
    return bytes;
  }

  write(address: number, bytes: Uint8Array) {
    this.#visit(address, bytes.length, (slot, at, done, count) => {
      this.#data.set(bytes.subarray(done, done + count), at);
      this.#dirty[slot] = 1;
    });
  }

  #visit(address: number, length: number, visit: (slot: number, at: number, done: number, count: number) => void) {
    for (let done = 0; done < length;) {
      const offset = (address + done) % LINE;
      const [slot, count] = [this.#hold((address + done - offset) / LINE), Math.min(LINE - offset, length - done)];
      visit(slot, slot * LINE + offset, done, count);
      done += count;
    }
  }

  #hold(line: number) {
    const first = (line % SETS) * WAYS;
    for (let slot = first; slot < first + WAYS; slot++) if (this.#tags[slot] === line) return slot;
    this.#random = (Math.imul(this.#random, 1664525) + 1013904223) >>> 0;
    const slot = first + (this.#random >>> 29);
    const held = this.#data.subarray(slot * LINE, (slot + 1) * LINE);
    if (this.#dirty[slot]) this.dram.write(this.#tags[slot] * LINE, held);
    const { bytes, dramStart } = this.dram.heap;
    held.set(bytes.subarray(dramStart + line * LINE, dramStart + (line + 1) * LINE));
    [this.#tags[slot], this.#dirty[slot]] = [line, 0];
    return slot;
  }
}

/** U-Boot's line editor in front of a prompt: it takes characters, and gives what comes back. */
export function lineEditor(run: (line: string) => string[] | undefined) {
  let [line, last, isHung] = ['', '', false];
  return (typed: string) =>
    [...typed]
      .map((character) => {
        if (isHung) return '';
        if (character === '\x03') return ((line = ''), '<INTERRUPT>\r\n=> ');
        if (character !== '\r') return ((line += character), character);
        const printed = run((last = line || last));
        [line, isHung] = ['', !printed];
        return printed ? ['', ...printed, '=> '].join('\r\n') : '\r\n';
      })
      .join('');
}

/** A pseudo-terminal, of which `script` holds the board's end. */
export async function openPty(hear: (typed: string) => void) {
  const child = spawn('script', ['-qfc', 'stty raw -echo; tty; exec sleep 3600', '/dev/null']);
  const [said] = await once(child.stdout.setEncoding('latin1'), 'data');
  child.stdout.on('data', hear);
  return {
    device: said.trim(),
    send: (text: string) => child.stdin.write(text, 'latin1'),
    close: () => child.kill(),
  };
}
