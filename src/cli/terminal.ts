import type { Writable } from 'node:stream';
import { describeLocation } from '../core/errors.ts';
import type { Finding } from '../core/findings.ts';
import { printable } from '../core/text.ts';
import { fileError } from '../media/file-errors.ts';
import { writeWholeFile } from '../media/output-file.ts';

export interface Streams {
  readonly stdin: AsyncIterable<Uint8Array>;
  readonly stdout: Writable & { readonly isTTY?: boolean };
  readonly stderr: Writable & { readonly isTTY?: boolean };
}

/** 1 is a check or a comparison that failed; 2 is an unusable argument or input; 125 makes `git bisect run` skip. */
export const EXIT = { done: 0, failed: 1, unusable: 2, unjudged: 125 } as const;

/** The reader of standard output has gone, as `head` does. That is no fault, and nothing more need be made. */
export class ClosedPipe extends Error {}

const PROGRESS_INTERVAL_MS = 100;

/** Results go to standard output and messages to standard error. Text from users' files cannot drive the terminal. */
export class Terminal {
  exitCode: number = EXIT.done;
  #progressAt = 0;

  constructor(readonly streams: Streams) {}

  /** Settles once the stream has taken the data, so that a buffer can be used again. */
  write(data: Uint8Array | string): Promise<void> {
    return new Promise((resolve, reject) => {
      this.streams.stdout.write(data, (error) => {
        if (!error) resolve();
        else
          reject(
            'code' in error && error.code === 'EPIPE' ? new ClosedPipe() : fileError(error, 'write', 'standard output'),
          );
      });
    });
  }

  /** Writes a whole result to a file, or to standard output for `-`. */
  async save(path: string, data: Uint8Array | string): Promise<void> {
    if (path === '-') await this.write(data);
    else writeWholeFile(path, data);
  }

  print(lines: readonly string[]): Promise<void> {
    return this.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }

  printJson(value: object): Promise<void> {
    return this.write(`${JSON.stringify(value, null, 2)}\n`);
  }

  say(message: string): void {
    this.endProgress();
    this.streams.stderr.write(`${printable(message)}\n`);
  }

  note(message: string): void {
    this.say(`note: ${message}`);
  }

  sayFinding({ severity, message, source, count }: Finding): void {
    const place = source ? `${describeLocation(source)}: ` : '';
    this.say(`${place}${severity}: ${message}${count > 1 ? ` (and ${count - 1} more like it)` : ''}`);
  }

  /** Shows one line that replaces itself, and only on a terminal. */
  progress(label: string, done: number, total?: number): void {
    const now = Date.now();
    if (!this.streams.stderr.isTTY || now - this.#progressAt < PROGRESS_INTERVAL_MS) return;
    this.#progressAt = now;
    const share = total ? ` of ${total} (${Math.floor((100 * done) / total)}%)` : '';
    this.streams.stderr.write(`\r\x1b[K${label} ${done}${share}`);
  }

  endProgress(): void {
    if (this.#progressAt > 0) this.streams.stderr.write('\r\x1b[K');
    this.#progressAt = 0;
  }
}
