/** Opens the user's traces, dumps, scripts and memory images. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../core/errors.ts';
import { describeBytes, quote } from '../core/text.ts';
import type { Chip } from '../soc/chip.ts';
import { isGzip } from '../trace/bytes.ts';
import { isRegmapDump } from '../trace/forms/debugfs.ts';
import { loadMemory, type Input, type MemoryContent } from '../trace/player.ts';
import { onFile } from './file-errors.ts';
import { noteInput, notePixels } from './input-guard.ts';
import { isPicture } from './picture-files.ts';
import { decodePicture } from './pictures.ts';
import { readChunks, readWholeFile } from './read-file.ts';

function tooLarge(path: string, dramBytes: number): InputError {
  return new InputError(`${path} holds more than the ${describeBytes(dramBytes)} of DRAM`);
}

/** Raw bytes, gzipped or not, or a picture. */
export async function readMemoryFile(path: string, dramBytes: number): Promise<MemoryContent> {
  const stats = onFile('read', path, () => statSync(path));
  if (stats.isCharacterDevice()) throw new InputError(`cannot read ${path}: it is a device`);
  if (stats.size > dramBytes) throw tooLarge(path, dramBytes);
  notePixels(path);
  const bytes = readWholeFile(path, dramBytes);
  if (isPicture(path, bytes)) return decodePicture(bytes, path);
  if (!isGzip(bytes) && !path.endsWith('.gz')) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: dramBytes });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(path, dramBytes);
    throw new InputError(`cannot read ${path}: the gzip data is damaged or cut short`);
  }
}

/** Raw files larger than this go into DRAM piece by piece, and are never held twice. */
const STREAMED_BYTES = 2 ** 25;

export async function loadMemoryFile(chip: Chip, path: string, address: number, format?: string): Promise<void> {
  const { size } = onFile('read', path, () => statSync(path));
  notePixels(path);
  if (size > STREAMED_BYTES && !format) {
    let done = 0;
    for await (const chunk of readChunks(path, new Uint8Array(2 ** 20))) {
      if (done === 0 && (isGzip(chunk) || isPicture(path, chunk))) break;
      chip.dram.write(chip.dram.deviceAddress(address, size) + done, chunk);
      done += chunk.length;
    }
    if (done > 0) return;
  }
  loadMemory(chip, address, await readMemoryFile(path, chip.dram.size), format);
}

/** A script is often someone else's, so it may name only files in the folder of the one that the user gave, or below. */
function within(root: string, folder: string, file: string): string {
  const path = isAbsolute(file) ? file : join(folder, file);
  const steps = relative(
    realpathSync(root),
    onFile('read', path, () => realpathSync(path)),
  );
  if (steps.split(sep)[0] !== '..' && !isAbsolute(steps)) return path;
  throw new InputError(
    `${quote(file)} lies outside the script's folder; move it there, or give it on the command line`,
  );
}

function fileInput(path: string, root: string, dramBytes: number): Input {
  // Now, since --at may stop before the file is read.
  noteInput(path);
  return {
    name: path,
    chunks: () => readChunks(path),
    include: (file) => fileInput(within(root, dirname(path), file), root, dramBytes),
    load: (file) => readMemoryFile(within(root, dirname(path), file), dramBytes),
  };
}

/** A folder that cannot be listed stands for its own dump, which the player then passes over with a note. */
function dumpsBelow(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return dumpsBelow(path);
      if (isRegmapDump(path)) return entry.isFile() || entry.isSymbolicLink() ? path : [];
      return entry.isSymbolicLink() && existsSync(join(path, 'registers')) ? join(path, 'registers') : [];
    });
  } catch {
    return [join(folder, 'registers')];
  }
}

/** A folder stands for the regmap debugfs dumps below it. */
function expand(path: string): string[] {
  if (!onFile('read', path, () => statSync(path)).isDirectory()) return [path];
  const dumps = dumpsBelow(path).sort();
  if (dumps.length === 0) throw new InputError(`${path} is a folder, and holds no regmap "registers" files`);
  return dumps;
}

/** `-` is standard input, whose script may name files in the current folder. */
export function openInputs(paths: readonly string[], stdin: AsyncIterable<Uint8Array>, dramBytes: number): Input[] {
  return paths.flatMap((path) =>
    path === '-'
      ? [{ ...fileInput('<stdin>', '.', dramBytes), chunks: () => stdin }]
      : expand(path).map((file) => fileInput(file, dirname(file), dramBytes)),
  );
}
