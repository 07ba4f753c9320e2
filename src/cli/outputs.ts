import type { Command } from 'commander';
import { noteOutput, notePixels, noteStandardInput } from '../media/input-guard.ts';
import type { Streams } from './terminal.ts';

/** The options that name a file to write. One that is not listed is still guarded, but only once it is opened. */
const OUTPUT_OPTIONS = 'o output samples waveform vcd dump diffPicture writeBaseline registers html junit record';

function pathsIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(pathsIn);
  if (typeof value === 'object' && value !== null && 'file' in value) return pathsIn(value.file);
  return typeof value === 'string' ? [value] : [];
}

/** Names a command's outputs before it starts, so that one which is also an input stops it with nothing written. */
export function announceFiles(command: Command, { stdin }: Streams): void {
  const options = command.opts<Record<string, unknown>>();
  const outputNames = OUTPUT_OPTIONS.split(' ');
  if (command.name() === 'scale') notePixels(command.args[0]);
  for (const path of pathsIn(outputNames.map((name) => options[name]))) if (path !== '-') noteOutput(path);

  const others = Object.entries(options).flatMap(([name, value]) => (outputNames.includes(name) ? [] : pathsIn(value)));
  const given = command.name() === 'scale' ? others : [...command.args, ...others];
  if ('fd' in stdin && stdin.fd === 0 && given.some((name) => /^-(#|$)/.test(name))) noteStandardInput();
}
