/** The flags of `boot` that move files into and out of the guest. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { posix } from 'node:path';
import type { Copy } from '../../boot/clients/put.ts';
import { InputError } from '../../core/errors.ts';
import { repeatable } from '../arguments.ts';
import type { BootOptions } from './boot.ts';

export interface ClientOptions {
  readonly package?: readonly string[];
  readonly put?: readonly Copy[];
  readonly get?: readonly Copy[];
  readonly record?: string;
}

/** Commands start in `/`, so that is where a relative path in the guest starts too. */
function splitCopy(text: string, shape: string): [string, string] {
  const colon = text.includes(':/') ? text.lastIndexOf(':/') : text.lastIndexOf(':');
  if (colon < 1 || colon === text.length - 1) throw new InvalidArgumentError(`Expected ${shape}.`);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

function parsePut(text: string): Copy {
  const [host, guest] = splitCopy(text, 'HOST:GUEST, such as clip.mp4:/tmp/clip.mp4');
  return { host, guest: posix.join('/', guest) };
}

function parseGet(text: string): Copy {
  const [guest, host] = splitCopy(text, 'GUEST:HOST, such as /tmp/frame.yuv:frame.yuv');
  if (host === '-') throw new InvalidArgumentError('Expected a file; standard output carries the console.');
  return { host, guest: posix.resolve('/', guest) };
}

export function addClientOptions(command: Command): void {
  const copying = (flags: string, about: string, parse: (text: string) => unknown): Option =>
    new Option(flags, `${about}; repeatable`).argParser(repeatable(parse)).conflicts('uboot');
  command
    .optionsGroup('Real clients:')
    .addOption(copying('--package <name>', 'add a Debian armhf package and all that it depends on', String))
    .addOption(copying('--put <host:guest>', 'copy a file or a folder into the guest', parsePut))
    .addOption(copying('--get <guest:host>', 'copy a file out of the guest at the end', parseGet))
    .option('--record <file>', "write the screen as a video, one frame for each of the guest's");
}

export function checkClientFlags(options: BootOptions): void {
  const { debian, get, initrd, record, run, runFile, suite } = options;
  if (options.package && !debian) throw new InputError('--package needs --debian');
  if (get && initrd && !run && !runFile && !suite)
    throw new InputError("--get needs --run here: once the initrd's /init has taken over, no file can be read");
  if (record === '-' || record?.trim() === '') throw new InputError('--record needs a file, such as screen.mp4');
}
