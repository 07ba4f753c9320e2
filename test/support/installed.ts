/** The package as a user gets it, in an empty folder and without the optional packages. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { findOnPath } from '../../src/media/ffmpeg.ts';

/** What `npm run` adds would tie a command to this repository. */
function plainEnvironment() {
  const isOurs = (name: string) =>
    /^(npm_(package|lifecycle|config_local_prefix|command)|INIT_CWD|NODE_PATH)/.test(name);
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name))),
    PATH: folders.join(delimiter),
  };
}

const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', args, { cwd, env: plainEnvironment(), encoding: 'utf8', stdio: 'pipe' });

/** `tools` is a folder of programs that come before the machine's own. */
export function emptyProject(...tools: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'a20sim-user-'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const plain = plainEnvironment();
  const bin = join(folder, 'node_modules/.bin');
  return { folder, bin, env: { ...plain, PATH: [bin, ...tools, plain.PATH].join(delimiter) } };
}

/** The package is already built, and building it again would take `dist` from the tests that run meanwhile. */
export function packInto(folder: string) {
  return npm('.', 'pack', '--silent', '--ignore-scripts', '--pack-destination', folder).trim().split('\n').at(-1);
}

export function install() {
  const user = emptyProject();
  npm(user.folder, 'install', '--omit=optional', '--no-audit', `./${packInto(user.folder)}`);
  return user;
}

/** A project with another Node in its `bin`: conda-forge's build, or without micromamba the one that npm's `node` fetches. */
export function otherNode(version: string, ...packages: string[]) {
  const tools = emptyProject();
  const micromamba = findOnPath('micromamba');
  const wanted = micromamba ? packages : [`node-${process.platform}-${process.arch}@${version}`, ...packages];
  if (wanted.length > 0) npm(tools.folder, 'install', '--no-audit', '--ignore-scripts', ...wanted);
  if (micromamba) {
    const prefix = join(tools.folder, 'conda');
    const spec = version === 'latest' ? 'nodejs' : `nodejs=${version}`;
    execFileSync(micromamba, ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', spec]);
    mkdirSync(tools.bin, { recursive: true });
    symlinkSync(join(prefix, 'bin/node'), join(tools.bin, 'node'));
  }
  return tools;
}

/** npm 12 and pnpm, with a Node that is new enough for them. */
export const newestTools = () => otherNode('latest', 'npm@12', 'pnpm@12');
