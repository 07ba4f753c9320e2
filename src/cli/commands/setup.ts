import { Option, type Command } from 'commander';
import { STATEMENT_FORMS } from '../../check/asked/read.ts';
import { OUTPUT_KINDS } from '../../check/asked/statement.ts';
import { SCRIPT_FORMS, writeSetup, type ScriptForm } from '../../setup/forms.ts';
import { DEFAULT_FRAME_BUFFER, setupFor, type SetupOptions } from '../../setup/setup.ts';
import { InputError } from '../../core/errors.ts';
import { hex } from '../../core/text.ts';
import { integerFrom, parseAddress, withExamples } from '../arguments.ts';
import { profileOption } from '../profile.ts';
import type { Terminal } from '../terminal.ts';
import { readAsked } from './check-inputs.ts';

interface Options extends SetupOptions {
  readonly form: ScriptForm;
  readonly o: string;
}

export function addSetup(program: Command, terminal: Terminal): void {
  const command = program
    .command('setup')
    .summary('write the registers that bring a display up')
    .description('Write a script that brings a display up in a mode: clocks, back end, TCON and encoder.')
    .argument(
      '<mode...>',
      'a U-Boot mode, a modeline, a name such as 1280x720@60 or pal, or a file with one, such as a fex',
    )
    .addOption(
      new Option(
        '--output <kind>',
        'the connector (default: what the mode names; else hdmi for a name, lcd for a timing)',
      ).choices(OUTPUT_KINDS),
    )
    .addOption(new Option('--form <name>', 'the language of the script').choices(SCRIPT_FORMS).default('script'))
    .option('--screen <0|1>', 'the back end and TCON to use (default: 0)', integerFrom(0, 1))
    .option(
      '--address <address>',
      `the CPU's address of the frame buffer (default: ${hex(DEFAULT_FRAME_BUFFER)})`,
      parseAddress,
    )
    .addOption(profileOption('accepted as everywhere; the script rests on no assumption'))
    .option('-o <file>', 'where the script goes', '-');
  withExamples(command, [
    'a20sim setup 1280x720@60 --output hdmi -o base.a20',
    'a20sim setup script.fex --form uboot',
    `a20sim setup 'Modeline "1024x768" 65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync' --output vga --form devmem`,
    'a20sim setup pal | a20sim render - posted.txt -o screen.png',
  ]).action(async (words: string[], options: Options) => {
    const given = words.join(' ');
    const asked = await readAsked(given, terminal.streams.stdin);
    if ('data' in asked) throw new InputError(`${given} is a picture; expected ${STATEMENT_FORMS}`);
    await terminal.save(options.o, writeSetup(setupFor(asked, options), options.form));
  });
}
