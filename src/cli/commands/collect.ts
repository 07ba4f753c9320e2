import { Option, type Command } from 'commander';
import type { CollectOptions } from '../../trace/collect/format.ts';
import { shellCollector } from '../../trace/collect/shell.ts';
import { ubootCollector } from '../../trace/collect/uboot.ts';
import { withExamples } from '../arguments.ts';
import type { Terminal } from '../terminal.ts';

const COLLECTORS = { sh: shellCollector, uboot: ubootCollector };

interface CollectFlags extends CollectOptions {
  readonly form: keyof typeof COLLECTORS;
  readonly output: string;
}

export function addCollect(program: Command, terminal: Terminal): void {
  const command = program
    .command('collect')
    .summary("print a script that saves a board's video state")
    .description(
      'Print a script to run on the board. It reads the video blocks whose clocks are on, the CCU, the pins, the DRM ' +
        'state and the EDID, and prints them as one file that every other command takes.',
    )
    .addOption(
      new Option('--form <name>', "a script for Linux, or lines to paste at U-Boot's prompt")
        .choices(Object.keys(COLLECTORS))
        .default('sh'),
    )
    .option('--frame-buffers', 'also save the memory that is on screen')
    .option('-o, --output <file>', 'where the script goes', '-');
  withExamples(command, [
    'a20sim collect --frame-buffers | ssh root@board sh > board.txt',
    'a20sim collect -o collect.sh',
    'a20sim collect --form uboot',
  ]).action((flags: CollectFlags) => terminal.save(flags.output, COLLECTORS[flags.form](flags)));
}
