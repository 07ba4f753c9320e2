/** A serial line, set up with `stty` so that no native module is needed. */
import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { isatty, ReadStream } from 'node:tty';
import { InputError } from '../core/errors.ts';
import { onFile } from './file-errors.ts';

/** Eight bits, no parity, no flow control, and no waiting for a carrier. */
const SETTINGS = ['raw', '-echo', 'cs8', '-parenb', '-cstopb', '-crtscts', '-ixon', '-ixoff', 'clocal', 'cread'];

export class SerialPort {
  /** All that has arrived, a character for each byte. */
  received = '';
  /** Whether the device has gone. */
  isLost = false;
  readonly #stream: ReadStream;
  #wake?: () => void;

  constructor(path: string, baud: number) {
    const { O_RDWR, O_NOCTTY, O_NONBLOCK } = constants;
    const descriptor = onFile('read', path, () => openSync(path, O_RDWR | O_NOCTTY | O_NONBLOCK));
    const stty = isatty(descriptor)
      ? spawnSync('stty', [`${baud}`, ...SETTINGS], { stdio: [descriptor, 'ignore', 'pipe'], encoding: 'utf8' })
      : undefined;
    if (stty?.status !== 0) {
      closeSync(descriptor);
      if (!stty) throw new InputError(`${path} is not a serial port; expected a device such as /dev/ttyUSB0`);
      throw new InputError(
        `cannot set ${path} to ${baud} baud: ${stty.error ? 'there is no stty' : stty.stderr.trim()}`,
      );
    }
    const lose = (): void => {
      this.isLost = true;
      this.#wake?.();
    };
    this.#stream = new ReadStream(descriptor, { writable: true });
    this.#stream.setEncoding('latin1').on('error', lose).on('end', lose);
    this.#stream.on('data', (text: string) => {
      this.received += text;
      this.#wake?.();
    });
  }

  send(text: string): void {
    if (!this.isLost) this.#stream.write(text, 'latin1');
  }

  /** Waits for more to arrive. Gives false if nothing does in that time. */
  async more(seconds: number): Promise<boolean> {
    const before = this.received.length;
    if (this.isLost) return false;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, 1000 * seconds);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    return this.received.length > before;
  }

  close(): void {
    this.#stream.destroy();
  }
}
