/** Reads what `check --asked` and `setup` are given. */
import { existsSync } from 'node:fs';
import { readStatement, STATEMENT_FORMS } from '../../check/asked/read.ts';
import { readModeLine } from '../../check/asked/mode-strings.ts';
import type { Statement } from '../../check/asked/statement.ts';
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { isPicture } from '../../media/picture-files.ts';
import { decodePicture } from '../../media/pictures.ts';
import { readChunks, readWholeFile, readWholeStream } from '../../media/read-file.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { readAllLines, readPlainText } from '../../trace/lines.ts';

/** `-` is standard input. */
async function readBytes(path: string, stdin: AsyncIterable<Uint8Array>): Promise<Buffer> {
  return path === '-' ? readWholeStream(stdin, '<stdin>') : readWholeFile(path);
}

export async function readText(path: string, stdin: AsyncIterable<Uint8Array>): Promise<string> {
  return readPlainText(path === '-' ? stdin : readChunks(path), path);
}

/** `given` names a file, or else is itself a mode. */
export async function readAsked(given: string, stdin: AsyncIterable<Uint8Array>): Promise<Statement | RgbaImage> {
  if (given !== '-' && !existsSync(given)) {
    const mode = readModeLine({ text: given.trim().replace(/\s+/g, ' '), source: { file: '<command line>', line: 1 } });
    if (mode) return { kind: 'modes', modes: [mode] };
    throw new InputError(`${quote(given)} is neither a file nor a mode; expected ${STATEMENT_FORMS}`);
  }
  const [bytes, name] = [await readBytes(given, stdin), given === '-' ? '<stdin>' : given];
  return isPicture(name, bytes) ? decodePicture(bytes, name) : readStatement(await readAllLines(bytes, name), name);
}
