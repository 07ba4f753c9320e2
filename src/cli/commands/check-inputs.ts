/** Reads what `check --asked` and `setup` are given. */
import { existsSync } from 'node:fs';
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { openDocument } from '../../description/open.ts';
import { findStatement, linesOf, STATEMENT_FORMS, statementOf } from '../../description/read.ts';
import type { Statement } from '../../description/statement.ts';
import { openInputs } from '../../media/inputs.ts';
import { isPicture } from '../../media/picture-files.ts';
import { decodePicture } from '../../media/pictures.ts';
import { readChunks, readWholeFile, readWholeStream } from '../../media/read-file.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { readPlainText } from '../../trace/lines.ts';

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
    const name = '<command line>';
    const statement = findStatement({ name, content: linesOf(given.split('\n'), name) });
    if (statement) return statement;
    throw new InputError(`${quote(given)} is neither a file nor a mode; expected ${STATEMENT_FORMS}`);
  }
  const [bytes, name] = [await readBytes(given, stdin), given === '-' ? '<stdin>' : given];
  if (isPicture(name, bytes)) return decodePicture(bytes, name);
  // As an input, the file knows the way to those that it includes.
  const [input] = openInputs([given], stdin, 0);
  return statementOf(await openDocument(input, bytes));
}
