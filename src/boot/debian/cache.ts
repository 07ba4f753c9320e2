import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onAbort } from '../../media/cleanup.ts';
import { fileError, onFile } from '../../media/file-errors.ts';

const WORK_PREFIX = '.fetching-';
/** Work that is this old belongs to a command that was killed. */
const ABANDONED_MS = 24 * 3600 * 1000;

export function cacheFolder(): string {
  const { A20SIM_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(A20SIM_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'a20sim'), 'debian');
}

const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });

function removeAbandoned(parent: string): void {
  for (const name of readdirSync(parent).filter((each) => each.startsWith(WORK_PREFIX))) {
    const changed = statSync(join(parent, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - changed > ABANDONED_MS) remove(join(parent, name));
  }
}

/**
 * Has `fill` make a folder, unless it exists. The folder appears whole or not at all, also when the command is
 * interrupted or two commands make it at once. `fill` gets an empty folder for the result, and one for scratch work.
 */
export async function makeOnce(
  folder: string,
  fill: (result: string, scratch: string) => Promise<void>,
): Promise<string> {
  if (existsSync(folder)) return folder;
  const parent = dirname(folder);
  const work = onFile('write', parent, () => {
    mkdirSync(parent, { recursive: true });
    removeAbandoned(parent);
    return mkdtempSync(join(parent, WORK_PREFIX));
  });
  const withdraw = onAbort(() => remove(work));
  try {
    const [result, scratch] = [join(work, 'result'), join(work, 'scratch')];
    for (const each of [result, scratch]) onFile('write', each, () => mkdirSync(each));
    await fill(result, scratch);
    try {
      renameSync(result, folder);
    } catch (error) {
      if (!existsSync(folder)) throw fileError(error, 'write', folder);
    }
    return folder;
  } finally {
    remove(work);
    withdraw();
  }
}
