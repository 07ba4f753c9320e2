/** Fetches Debian's armhf packages with the host's apt, into a cache of our own: it needs no root and changes no setting. */
import { spawn } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';
import { onAbort } from '../media/cleanup.ts';
import { onFile } from '../media/file-errors.ts';
import type { LinuxFiles } from './linux/linux.ts';

export const DEFAULT_BOARD = 'olinuxino-lime2';
const KERNEL_PACKAGE = 'linux-image-armmp';
const UBOOT_IMAGE = 'u-boot-sunxi-with-spl.bin';

type Say = (message: string) => void;

function cacheFolder(): string {
  const { A20SIM_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(A20SIM_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'a20sim'), 'debian');
}

function run(command: string, args: readonly string[], cwd: string): Promise<string> {
  const child = spawn(command, args, { cwd, env: { ...process.env, LC_ALL: 'C' }, stdio: ['ignore', 'pipe', 'pipe'] });
  const withdraw = onAbort(() => child.kill('SIGKILL'));
  let [output, complaint] = ['', ''];
  child.stdout.on('data', (chunk: Buffer) => (output += chunk.toString()));
  child.stderr.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
  return new Promise<string>((resolve, reject) => {
    child.on('error', () =>
      reject(new InputError(`--debian needs ${command}; on other systems, name the files with --kernel or --uboot`)),
    );
    child.on('close', (status) => {
      if (status === 0) resolve(output);
      else reject(new InputError(`${command} could not get Debian's armhf packages:\n${complaint.trim()}`));
    });
  }).finally(withdraw);
}

/** Downloads and unpacks packages; a kernel's package stands for the image that it depends on. */
async function download(packages: readonly string[], work: string): Promise<string> {
  for (const folder of ['lists/partial', 'cache/archives/partial']) mkdirSync(join(work, folder), { recursive: true });
  writeFileSync(join(work, 'status'), '');
  const settings = {
    'APT::Architecture': 'armhf',
    'APT::Architectures': 'armhf',
    'Dir::State::Lists': join(work, 'lists'),
    'Dir::State::Status': join(work, 'status'),
    'Dir::Cache': join(work, 'cache'),
  };
  const options = Object.entries(settings).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  // Other sources of the host's may have nothing for armhf; the download says so if ours has none.
  const failure = await run('apt-get', [...options, 'update'], work).then(
    () => undefined,
    (error: Error) => error,
  );
  const names = [];
  try {
    for (const name of packages) {
      const needs = name === KERNEL_PACKAGE ? await run('apt-cache', [...options, 'depends', name], work) : '';
      names.push(/Depends: (linux-image-\S+)/.exec(needs)?.[1] ?? name);
    }
    await run('apt-get', [...options, 'download', ...names], work);
  } catch (error) {
    throw failure ?? error;
  }
  for (const file of readdirSync(work).filter((name) => name.endsWith('.deb')))
    await run('dpkg-deb', ['-x', file, 'root'], work);
  return join(work, 'root');
}

/** A folder appears in the cache whole or not at all, also when two commands fetch at once. */
async function cached(name: string, packages: readonly string[], say: Say): Promise<string> {
  const cache = cacheFolder();
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;
  say(`fetching Debian's ${packages.join(' and ')} into ${folder}`);
  onFile('write', cache, () => mkdirSync(cache, { recursive: true }));
  const work = onFile('write', cache, () => mkdtempSync(join(cache, '.fetching-')));
  const remove = (): void => rmSync(work, { recursive: true, force: true, maxRetries: 3 });
  const withdraw = onAbort(remove);
  try {
    const root = await download(packages, work);
    if (!existsSync(folder)) onFile('write', folder, () => renameSync(root, folder));
    return folder;
  } finally {
    remove();
    withdraw();
  }
}

function find(root: string, shape: RegExp): string[] {
  const paths = onFile('read', root, () => readdirSync(root, { recursive: true, encoding: 'utf8' }));
  const found = paths.filter((path) => shape.test(path)).map((path) => join(root, path));
  if (found.length === 0) throw new InputError(`the cache ${root} is incomplete; delete it to fetch it again`);
  return found;
}

/** U-Boot and Linux spell boards differently: `A20-OLinuXino_MICRO` and `sun7i-a20-olinuxino-micro`. */
function boardName(name: string): string {
  return name
    .toLowerCase()
    .replaceAll('_', '-')
    .replace(/^(sun7i-)?(a20-|linksprite-)?|\.dtb$/g, '');
}

function chooseBoard(board: string, paths: readonly string[], nameOf: (path: string) => string): string {
  const names = paths.map((path) => boardName(nameOf(path)));
  if (names.includes(boardName(board))) return paths[names.indexOf(boardName(board))];
  throw new InputError(
    `Debian has no board ${quote(board)}${suggest(board, names) || `; expected one of ${names.join(', ')}`}`,
  );
}

export async function debianLinux(board: string, say: Say): Promise<LinuxFiles> {
  const root = await cached('linux', [KERNEL_PACKAGE, 'busybox-static'], say);
  const [[kernel], [modules], [busybox]] = [/vmlinuz-[^/]+$/, /lib\/modules\/[^/]+$/, /bin\/busybox$/].map((shape) =>
    find(root, shape),
  );
  const dtb = chooseBoard(board, find(root, /sun7i-a20-[^/]+\.dtb$/), (path) => basename(path));
  return { kernel, modules, busybox, dtb };
}

export async function debianUboot(board: string, say: Say): Promise<string> {
  const root = await cached('u-boot', ['u-boot-sunxi'], say);
  const images = find(root, new RegExp(`/${UBOOT_IMAGE}$`)).filter((path) =>
    readFileSync(path).includes('allwinner,sun7i-a20\0'),
  );
  return chooseBoard(board, images, (path) => basename(dirname(path)));
}
