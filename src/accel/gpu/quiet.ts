/** Dawn and the drivers print warnings to descriptor 2 while they are probed, and have no switch to stop it. */
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { devNull } from 'node:os';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';

const STDERR = 2;

/**
 * Points descriptor 2 at the null device while `work` runs. Node has no `dup2`, so the descriptor is closed and opened
 * again, which gives the lowest free number. `A20SIM_GPU_MESSAGES=1` lets the messages through.
 */
export function withoutNativeMessages<Result>(work: () => Result): Result {
  const kept = isMainThread && !process.env.A20SIM_GPU_MESSAGES && !hasFileRequests() ? holdStderr() : undefined;
  if (kept === undefined) return work();
  try {
    reopenStderr(devNull);
    return work();
  } finally {
    reopenStderr(`/dev/fd/${kept}`);
    closeSync(kept);
  }
}

/** One of them could open a file on another thread, and be given descriptor 2 while it is closed. */
function hasFileRequests(): boolean {
  return process.getActiveResourcesInfo().some((resource) => resource.startsWith('FSReq'));
}

/**
 * A descriptor that keeps a terminal or a pipe open meanwhile. A file is left alone, since it would lose the position
 * that it shares with other writers, and a socket cannot be opened again at all.
 */
function holdStderr(): number | undefined {
  const open = (flags: number): number => openSync(`/dev/fd/${STDERR}`, flags | constants.O_NOCTTY);
  try {
    if (isatty(STDERR)) return open(constants.O_WRONLY);
    // Opening a pipe waits for a reader. Being one as well rules that out.
    return process.platform === 'linux' && fstatSync(STDERR).isFIFO() ? open(constants.O_RDWR) : undefined;
  } catch {
    return undefined;
  }
}

function reopenStderr(path: string): void {
  closeSync(STDERR);
  openSync(path, constants.O_WRONLY | constants.O_NOCTTY);
}
