/** Keeps a command from writing over a text that it reads, under whatever name or link. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { closeSync, fstatSync, openSync, readSync, statSync, type BigIntStats } from 'node:fs';
import { InputError } from '../core/errors.ts';
import { isArchive } from '../trace/archives.ts';
import { isGzip } from '../trace/bytes.ts';
import { decodeText } from '../trace/lines.ts';
import { isPicture } from './picture-files.ts';

/** The names of files, by their identities. */
interface Files {
  readonly inputs: Map<string, string>;
  readonly outputs: Map<string, string>;
  readonly pixels: Set<string>;
}

const current = new AsyncLocalStorage<Files>();
const HEAD_BYTES = 512;
const STANDARD_INPUT = 0;

function identityOf(file: string | number): string | undefined {
  let stats: BigIntStats;
  try {
    stats = typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    // Whoever opens the file will say what is wrong with it.
    return undefined;
  }
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** A picture or a video may be replaced by its own result. */
function holdsText(path: string): boolean {
  const descriptor = openSync(path, 'r');
  const bytes = new Uint8Array(HEAD_BYTES);
  const head = bytes.subarray(0, readSync(descriptor, bytes));
  closeSync(descriptor);
  const text = decodeText(head);
  if (isPicture(path, head) || text.startsWith('YUV4MPEG2')) return false;
  // A serial log may start with a few stray NULs.
  return isGzip(head) || isArchive(head) || text.split('\0').length <= 17;
}

function note(side: 'inputs' | 'outputs', file: string | number, name: string): void {
  const files = current.getStore();
  const identity = files && identityOf(file);
  if (!files || identity === undefined || files.pixels.has(identity)) return;
  files[side].set(identity, name);
  const [input, output] = [files.inputs.get(identity), files.outputs.get(identity)];
  if (input === undefined || output === undefined || !holdsText(output)) return;
  const which = input === output ? 'an input of this command' : `the same file as the input ${input}`;
  throw new InputError(`cannot write ${output}: it is ${which}; choose another name for the output`);
}

/** Runs a command under the guard. Outside it, as in the library, the functions below do nothing. */
export function guardInputs<Result>(command: () => Result): Result {
  return current.run({ inputs: new Map(), outputs: new Map(), pixels: new Set() }, command);
}

/** Each of these throws if the file is a text that is both read and written. */
export const noteInput = (path: string): void => note('inputs', path, path);
export const noteOutput = (path: string): void => note('outputs', path, path);
export const noteStandardInput = (): void => note('inputs', STANDARD_INPUT, '<stdin>');

/** Says that a file holds memory or pixels, whatever its bytes look like, so it may be replaced. */
export function notePixels(path: string): void {
  const identity = identityOf(path);
  if (identity !== undefined) current.getStore()?.pixels.add(identity);
}
