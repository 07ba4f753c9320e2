import { Option, type Command } from 'commander';
import { STATEMENT_FORMS } from '../../description/read.ts';
import { OUTPUT_KINDS } from '../../description/statement.ts';
import { DESCRIPTION_FORMS } from '../../description/write/index.ts';
import { RANGES, STANDARDS } from '../../ops/colour.ts';
import { PLLS } from '../../setup/clocks.ts';
import { SCRIPT_FORMS } from '../../setup/forms.ts';
import { DEFAULT_FRAME_BUFFER, type SetupOptions } from '../../setup/setup.ts';
import { writeStatement, type SetupForm } from '../../setup/write.ts';
import { InputError } from '../../core/errors.ts';
import { hex } from '../../core/text.ts';
import { integerFrom, parseAddress, withExamples } from '../arguments.ts';
import { profileOption } from '../profile.ts';
import type { Terminal } from '../terminal.ts';
import { readAsked } from './check-inputs.ts';

interface Options extends SetupOptions {
  readonly form: SetupForm;
  readonly o: string;
}

export function addSetup(program: Command, terminal: Terminal): void {
  const command = program
    .command('setup')
    .summary('write the registers that bring a display up')
    .description(
      'Write a script that brings a display up in a mode: clocks, back end, TCON and encoder. Or write the description of a display in another form.',
    )
    .argument(
      '<mode...>',
      'a device tree, defconfig, fex, EDID or other file with a mode; or a modeline, video= or a name such as 1280x720@60',
    )
    .addOption(
      new Option(
        '--output <kind>',
        'the connector (default: what the mode names; else hdmi for a name, lcd for a timing)',
      ).choices(OUTPUT_KINDS),
    )
    .addOption(
      new Option('--form <name>', 'the language of the script, or the form to convert the description to')
        .choices([...SCRIPT_FORMS, ...DESCRIPTION_FORMS])
        .default('script'),
    )
    .option('--screen <0|1>', 'the back end and TCON to use (default: 0)', integerFrom(0, 1))
    .option(
      '--address <address>',
      `the CPU's address of the frame buffer (default: ${hex(DEFAULT_FRAME_BUFFER)})`,
      parseAddress,
    )
    .addOption(profileOption('accepted as everywhere; the script rests on no assumption'))
    .addOption(
      new Option(
        '--pll <name>',
        'the source of the pixel clock (default: PLL3, or PLL6 for a panel that is too fast for it)',
      ).choices(PLLS),
    )
    .option(
      '--video <WxH[:format][@address]>',
      'add a scaled video layer with a buffer of this size (default format: NV12)',
    )
    .option('--window <WxH+X+Y>', 'where the video goes (default: as large as fits, centred)')
    .addOption(
      new Option('--standard <name>', "the video's matrix (default: BT.709 above 576 lines, else BT.601)").choices(
        STANDARDS,
      ),
    )
    .addOption(new Option('--range <name>', "the video's range (default: limited)").choices(RANGES))
    .option('--overlay <WxH+X+Y[:format][@address]>', 'add a blended layer on top (default format: ARGB8888)')
    .option('--cursor <X,Y>', 'add the hardware cursor, as an arrow')
    .option('-o <file>', 'where the script goes', '-');
  withExamples(command, [
    'a20sim setup 1280x720@60 --output hdmi -o base.a20',
    'a20sim setup script.fex --form uboot',
    'a20sim setup script.fex --output lcd --form dts -o panel.dtso',
    'a20sim setup 720p60 --video 720x576:NV12 --overlay 320x64+16+16 --cursor 600,400',
    `a20sim setup 'Modeline "1024x768" 65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync' --output vga --form devmem`,
    'a20sim setup pal | a20sim render - posted.txt -o screen.png',
  ]).action(async (words: string[], options: Options) => {
    const given = words.join(' ');
    const asked = await readAsked(given, terminal.streams.stdin);
    if ('data' in asked) throw new InputError(`${given} is a picture; expected ${STATEMENT_FORMS}`);
    const { text, faults } = writeStatement(asked, options.form, options);
    await terminal.save(options.o, text);
    for (const fault of faults) terminal.sayFinding({ ...fault, rule: fault.rule.name, count: 1 });
  });
}
