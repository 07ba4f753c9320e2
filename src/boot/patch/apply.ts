/** Reads patches as people save them, and applies them with `patch`. */
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { onFile } from '../../media/file-errors.ts';
import { readWholeFile, readWholeStream } from '../../media/read-file.ts';
import { runTool } from '../debian/tool.ts';
import { cleanEnvironment } from './kbuild.ts';
import type { WorkTree } from './work-tree.ts';

export interface Patch {
  readonly name: string;
  /** One character for each byte. */
  readonly text: string;
}

const CHANGE = /^(@@ -\d|rename from |copy from |(new|deleted) file mode )/m;
/** What `git diff --color` leaves in a file. */
const COLOUR = new RegExp(`${String.fromCharCode(0x1b)}\\[[\\d;]*m`, 'g');
const COVER_LETTER = /^Subject: \[[^\]]*\b0+\/\d+\]/m;

/** White space is part of a patch, so only what an editor or a mail program has added is undone. */
export function decodePatch(saved: Buffer, name: string): string {
  const isPacked = saved[0] === 0x1f && saved[1] === 0x8b;
  const bytes = isPacked ? onFile('read', name, () => gunzipSync(saved, { maxOutputLength: LIMITS.fileBytes })) : saved;
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  let text = (wide ? Buffer.from(new TextDecoder(wide).decode(bytes)) : bytes).toString('latin1');
  text = text.replace(/^\xef\xbb\xbf/, '').replace(/\r+\n?/g, '\n');
  const mails = text.split(/^(?=From \S+ .*\d{4}$)/m).map(decodeMail);
  return mails
    .join('')
    .replace(COLOUR, '')
    .replace(/[^\n]$/, '$&\n');
}

/** A mail that was saved from a list may have its body encoded. */
function decodeMail(mail: string): string {
  const end = mail.indexOf('\n\n') + 2;
  const [head, body] = [mail.slice(0, end), mail.slice(end)];
  const encoding = /^Content-Transfer-Encoding: *(\S+)/im.exec(head)?.[1].toLowerCase();
  if (encoding === 'base64') return head + Buffer.from(body, 'base64').toString('latin1').replaceAll('\r\n', '\n');
  if (encoding !== 'quoted-printable') return mail;
  const byte = (_: string, code: string): string => (code === '\n' ? '' : String.fromCharCode(parseInt(code, 16)));
  return head + body.replace(/=([0-9A-F]{2}|\n)/g, byte);
}

/** A folder stands for the patches in it, as `git format-patch -o` leaves them. */
function filesAt(path: string): string[] {
  if (path === '-' || !onFile('read', path, () => statSync(path)).isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => /\.(patch|diff)$/.test(name));
  if (names.length === 0) throw new InputError(`the folder ${path} holds no .patch or .diff file`);
  return names.sort().map((name) => join(path, name));
}

/** `-` is standard input. The cover letter of a series is left out. */
export async function readPatches(paths: readonly string[], stdin: AsyncIterable<Uint8Array>): Promise<Patch[]> {
  const patches = [];
  for (const path of paths.flatMap(filesAt)) {
    const name = path === '-' ? 'standard input' : path;
    const text = decodePatch(path === '-' ? await readWholeStream(stdin, name) : readWholeFile(path), name);
    if (CHANGE.test(text)) patches.push({ name, text });
    else if (!COVER_LETTER.test(text))
      throw new InputError(`${name} holds no changes; expected the output of git format-patch, git diff or diff -u`);
  }
  if (patches.length === 0) throw new InputError('a cover letter changes nothing; give the patches of its series too');
  return patches;
}

function contentOf(path: string): Buffer | undefined {
  return existsSync(path) ? readFileSync(path) : undefined;
}

export interface Applied {
  /** The files that now differ from the original's, the new and the deleted ones too. */
  readonly touched: readonly string[];
  readonly notes: readonly string[];
}

/** Every word that could be the name of a file to patch, with and without its first folder. */
function namesIn({ text }: Patch): string[] {
  const words =
    (text.match(/^(diff|---|\+\+\+|\*\*\*|rename|copy|Index:) .*/gm) ?? []).join(' ').match(/[\w.+,@/-]+/g) ?? [];
  return words.flatMap((word) => [word, word.replace(/^[^/]*\/+/, '')]);
}

/** The backups that `patch` makes in `scratch` tell which files it wrote. */
export async function applyPatches(patches: readonly Patch[], tree: WorkTree, scratch: string): Promise<Applied> {
  const { root, original } = tree;
  tree.openFoldersOf(patches.flatMap(namesIn));
  const [backups, input] = [join(scratch, 'backups'), join(scratch, 'input.patch')];
  const flags = ['-p1', '--batch', '--forward', '--get=0', '--reject-file=-', '--backup', `--prefix=${backups}/`];
  const notes = [];
  mkdirSync(backups);
  for (const { name, text } of patches) {
    onFile('write', input, () => writeFileSync(input, text, 'latin1'));
    const options = { cwd: root, purpose: `apply ${name}`, environment: cleanEnvironment() };
    const said = await runTool('patch', [...flags, `--input=${input}`], options);
    if (said.includes(' with fuzz '))
      notes.push(`${name} does not fit this kernel exactly; patch says:\n${said.trim()}`);
  }
  const written = readdirSync(backups, { recursive: true, encoding: 'utf8' }).filter((path) =>
    statSync(join(backups, path)).isFile(),
  );
  const differs = (path: string): boolean => {
    const [before, after] = [contentOf(join(original, path)), contentOf(join(root, path))];
    return before && after ? !before.equals(after) : before !== after;
  };
  return { touched: written.filter(differs).sort(), notes };
}
