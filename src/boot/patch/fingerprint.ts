/** Tells whether the cached report on the unpatched kernel still holds. */
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The model's own code: another version of it may judge otherwise. */
const PROGRAM = fileURLToPath(new URL('../..', import.meta.url));

/** The sizes and times of all that a path holds. Links to folders are not followed below it. */
function stampOf(path: string, isInside = false): unknown {
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (!stats || (isInside && stats.isDirectory() && lstatSync(path).isSymbolicLink())) return undefined;
  if (stats.isDirectory()) return readdirSync(path).map((name) => [name, stampOf(join(path, name), true)]);
  // A pipe has other content each time.
  return stats.isFile() || isInside ? [stats.size, stats.mtimeMs] : Math.random();
}

/**
 * A name for a run with these settings. Any text among them that names a file or folder of the host stands for its
 * content too, so a setting that is added later cannot be forgotten here.
 */
export function fingerprint(settings: object): string {
  const withFiles = (key: string, value: unknown): unknown => {
    if (typeof value !== 'string' || key === 'guest') return value;
    const stamp = value === '-' ? Math.random() : stampOf(value);
    return stamp === undefined ? value : JSON.stringify([resolve(value), stamp]);
  };
  const text = JSON.stringify({ settings, program: PROGRAM, qemu: process.env.QEMU_BIN }, withFiles);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
