/** `--profile`, and the notes that say on what a result rests. */
import { Option } from 'commander';
import { describeAssumptions } from '../core/assumptions.ts';
import { LIMITS } from '../core/limits.ts';
import { parseProfile } from '../core/profile.ts';
import { readWholeFile } from '../media/read-file.ts';
import type { Chip } from '../soc/chip.ts';
import { decodeText } from '../trace/lines.ts';
import type { Terminal } from './terminal.ts';

export function profileOption(about = 'take the rules that "a20sim probe" found on a board'): Option {
  return new Option('--profile <file>', about).argParser((path) =>
    parseProfile(decodeText(readWholeFile(path, LIMITS.wholeTextBytes)), path),
  );
}

export function sayAssumptions({ assumptions, options }: Chip, terminal: Terminal): void {
  for (const note of describeAssumptions(assumptions.used, options.profile?.source)) terminal.note(note);
}
