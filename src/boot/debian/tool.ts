import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { InputError } from '../../core/errors.ts';
import { onAbort } from '../../media/cleanup.ts';
import { onFile } from '../../media/file-errors.ts';

export interface ToolOptions {
  readonly cwd?: string;
  /** Completes "cannot ...", for the message if the tool fails. */
  readonly purpose: string;
  /** Takes standard output, for a tool that prints a file. */
  readonly outputFile?: string;
  /** In place of this process's. */
  readonly environment?: NodeJS.ProcessEnv;
  /** Gets what the tool writes to standard error, also if it succeeds. */
  readonly onComplaint?: (text: string) => void;
  /** Gets each line that the tool writes to descriptor 3. */
  readonly onStatus?: (line: string) => void;
}

function missing(command: string): InputError {
  const instead = 'or name your own files with --linux, --kernel or --uboot';
  return new InputError(`--debian needs ${command}; install the packages apt and dpkg, ${instead}`);
}

/** Runs one of apt's or dpkg's programs and returns what it printed. */
export function runTool(command: string, args: readonly string[], options: ToolOptions): Promise<string> {
  const { cwd, purpose, onStatus, outputFile, environment = process.env } = options;
  const env = { ...environment, LC_ALL: 'C' };
  const stdout = outputFile ? onFile('write', outputFile, () => openSync(outputFile, 'w')) : 'pipe';
  // The tool leads a process group, so that its helpers (apt's methods, dpkg's tar) can be ended with it.
  const child = spawn(command, args, { cwd, env, detached: true, stdio: ['ignore', stdout, 'pipe', 'pipe'] });
  if (stdout !== 'pipe') closeSync(stdout);
  const withdraw = onAbort(() => {
    try {
      if (child.pid) process.kill(-child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  });
  let [output, complaint] = ['', ''];
  child.stdout?.on('data', (chunk: Buffer) => (output += chunk.toString()));
  child.stderr?.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
  if (child.pid) createInterface(child.stdio[3] as Readable).on('line', (line) => onStatus?.(line));
  return new Promise<string>((resolve, reject) => {
    child.on('error', () => reject(missing(command)));
    child.on('close', (status) => {
      options.onComplaint?.(complaint);
      if (status === 0) resolve(output);
      else reject(new InputError(`cannot ${purpose}; ${command} says:\n${complaint.trim() || output.trim()}`));
    });
  }).finally(withdraw);
}
