/** Puts Debian's armhf packages into a guest. None of their scripts is run, on the host or in the guest. */
import { createHash } from 'node:crypto';
import { join, posix } from 'node:path';
import { Parser, type ReadEntry } from 'tar';
import { InputError } from '../../core/errors.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { incompleteCache, type Archive, type Reporter } from '../debian/archive.ts';
import { makeOnce } from '../debian/cache.ts';
import { runTool } from '../debian/tool.ts';
import type { GuestFiles } from './guest-files.ts';

/** No program needs these, and they would take the guest's memory. */
const DOCUMENTS = /^\/usr\/share\/(doc|man|info|locale|lintian|bug)\//;
/** The guest's shell stays BusyBox, whichever other shell a package pulls in. */
const SHELL = /^(\/usr)?\/bin\/sh$/;
const LOADER = 'ld-linux-armhf.so.3';
const ACCOUNTS = { passwd: 'root:x:0:0:root:/root:/bin/sh\n', group: 'root:x:0:\nvideo:x:44:\n' };
const PARTS = { data: '--fsys-tarfile', control: '--ctrl-tarfile' };

export interface Member {
  readonly path: string;
  readonly type: ReadEntry['type'];
  readonly permissions?: number;
  readonly target: string;
  readonly content: Buffer;
}

/** The members of a tar archive, in their order. */
export function readTar(bytes: Buffer): Promise<Member[]> {
  const members: Member[] = [];
  const onReadEntry = (entry: ReadEntry): void => {
    const chunks: Buffer[] = [];
    entry.on('data', (chunk) => chunks.push(chunk));
    entry.on('end', () => {
      const { path, type, mode: permissions, linkpath: target = '' } = entry;
      const content = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      members.push({ path: posix.resolve('/', path), type, permissions, target, content });
    });
  };
  return new Promise((resolve, reject) => {
    const parser = new Parser({ strict: true, onReadEntry });
    parser.on('error', reject).on('end', () => resolve(members));
    parser.end(bytes);
  });
}

export function addMembers(files: GuestFiles, members: readonly Member[]): void {
  for (const { path, type, permissions, target, content } of members) {
    if (DOCUMENTS.test(path) || SHELL.test(path)) continue;
    if (type === 'Directory') files.addFolder(path);
    else if (type === 'SymbolicLink') files.addLink(path, target);
    else if (type === 'Link') files.addLink(path, posix.resolve('/', target));
    else if (type === 'File') files.addFile(path, content, permissions);
  }
}

/** The links that a package's `postinst` asks update-alternatives for. Libraries such as libblas.so.3 are found by one. */
export function alternativesIn(script: string): [link: string, target: string][] {
  const requests = script.replaceAll('\\\n', ' ').matchAll(/--(?:install|slave)\s+(\/[^\s$]+)\s+\S+\s+(\/[^\s$]+)\s/g);
  return [...requests].map(([, link, target]) => [link, target]);
}

/** From trixie on, packages count on /bin, /sbin and /lib leading into /usr. */
function linkIntoUsr(files: GuestFiles): void {
  const programs = ['bin', 'sbin'].flatMap((folder) =>
    files.list(`/usr/${folder}`).map((name) => `/${folder}/${name}`),
  );
  for (const path of [...programs, `/lib/${LOADER}`])
    if (!files.has(path) && files.has(`/usr${path}`)) files.addLink(path, `/usr${path}`);
}

/** Fetches the packages and all that they depend on, unless the cache has this very set. */
export async function addPackages(
  files: GuestFiles,
  names: readonly string[],
  archive: Archive,
  reporter: Reporter,
): Promise<void> {
  const wanted = [...new Set(names)].sort();
  const key = `packages-${createHash('sha256').update(wanted.join()).digest('hex').slice(0, 16)}`;
  const { folder, packages } = await archive.download(key, { packages: wanted, dependencies: 'all' });
  const tars = await makeOnce(join(folder, 'unpacked'), async (result) => {
    for (const [index, { file }] of packages.entries()) {
      reporter.progress('unpacking package', index + 1, packages.length);
      for (const [part, flag] of Object.entries(PARTS)) {
        const outputFile = join(result, `${index}-${part}.tar`);
        await runTool('dpkg-deb', [flag, join(folder, file)], { purpose: `unpack ${file}`, outputFile });
      }
    }
  });
  const read = (index: number, part: keyof typeof PARTS): Promise<Member[]> =>
    readTar(readWholeFile(join(tars, `${index}-${part}.tar`))).catch((error: unknown) => {
      throw error instanceof InputError ? error : incompleteCache(folder);
    });

  const alternatives = [];
  for (const index of packages.keys()) {
    addMembers(files, await read(index, 'data'));
    const script = (await read(index, 'control')).find(({ path }) => path === '/postinst');
    alternatives.push(...alternativesIn(script?.content.toString() ?? ''));
  }
  for (const [link, target] of alternatives) if (!files.has(link) && files.has(target)) files.addLink(link, target);
  for (const [name, text] of Object.entries(ACCOUNTS)) files.addFile(`/etc/${name}`, Buffer.from(text));
  linkIntoUsr(files);
}
