import { InvalidArgumentError, Option, type Command } from 'commander';
import { RELEASES, type Release } from '../../boot/debian/releases.ts';
import { InputError } from '../../core/errors.ts';
import { abortAll } from '../../media/cleanup.ts';
import { integerFrom, repeatable, withExamples } from '../arguments.ts';
import { addChipOptions, Session, type SessionOptions } from '../session.ts';
import { EXIT, type Terminal } from '../terminal.ts';
import { addClientOptions, checkClientFlags, type ClientOptions } from './boot-client-options.ts';
import { addPatchOptions, checkPatchFlags, type PatchOptions } from './boot-patch-options.ts';

const SUITE_NAMES = ['kms', 'v4l2'] as const;
export type SuiteName = (typeof SUITE_NAMES)[number];

export interface BootOptions extends SessionOptions, ClientOptions, PatchOptions {
  readonly linux?: string;
  readonly kernel?: string;
  readonly dtb?: string;
  readonly overlay?: readonly string[];
  readonly modules?: readonly string[];
  readonly initrd?: string;
  readonly append?: string;
  readonly load?: readonly string[];
  readonly panel?: string;
  readonly uboot?: string | true;
  readonly afterUboot?: string | true;
  readonly debian?: Release | true;
  readonly mirror?: string;
  readonly board?: string;
  readonly hdmi: boolean;
  readonly edid?: string;
  readonly run?: string;
  readonly runFile?: string;
  readonly until?: string;
  readonly timeout: number;
  readonly suite?: SuiteName;
  readonly only?: readonly string[];
  readonly allowKnown?: boolean;
  readonly compare?: string;
  readonly bisect?: boolean;
  readonly junit?: string;
  readonly html?: string;
  readonly output?: string;
  readonly screen?: number;
  readonly screenshots?: string;
  readonly save?: string;
  readonly quiet?: boolean;
  readonly json?: boolean;
}

type Flag = keyof BootOptions;

const LINUX_FLAGS: readonly Flag[] = [
  'linux',
  'afterUboot',
  'kernel',
  'dtb',
  'overlay',
  'modules',
  'initrd',
  'append',
  'load',
  'panel',
  'suite',
  'until',
];
const NEEDS: readonly (readonly [Flag, Flag])[] = [
  ['mirror', 'debian'],
  ['until', 'initrd'],
  ...(['only', 'allowKnown', 'compare', 'junit', 'html'] as const).map((flag) => [flag, 'suite'] as const),
];

const spelled = (flag: Flag): string => `--${flag.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

function someText(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('Expected some text.');
  return text;
}

function checkFlags(options: BootOptions): void {
  const { linux, kernel, dtb, uboot, debian, initrd } = options;
  const run = options.run ?? options.runFile;
  for (const [flag, needed] of NEEDS)
    if (options[flag] && !options[needed]) throw new InputError(`${spelled(flag)} needs ${spelled(needed)}`);
  if (options.board && !debian && !linux) throw new InputError('--board needs --debian or --linux');
  if (!linux && !kernel && !uboot && !debian)
    throw new InputError('there is nothing to boot; give --linux, --kernel and --dtb, --uboot or --debian');
  for (const flag of ['uboot', 'afterUboot'] as const)
    if (options[flag] === true && !debian)
      throw new InputError(`${spelled(flag)} needs a file, or --debian for Debian's`);
  if (kernel && !dtb && !debian) throw new InputError("--kernel needs the board's device tree in --dtb");
  if ((kernel ?? linux) && run && !initrd && !debian)
    throw new InputError("--run needs a shell: give --initrd, or --debian for Debian's BusyBox");
  if (!options.hdmi && options.edid) throw new InputError('--no-hdmi and --edid contradict each other');
  const onStandardOutput = [options.json, ...[options.output, options.junit, options.html].map((path) => path === '-')];
  if (onStandardOutput.filter(Boolean).length > 1) throw new InputError('only one result can go to standard output');
}

export function addBoot(program: Command, terminal: Terminal): void {
  const command = program
    .command('boot')
    .summary('run a real kernel or U-Boot against the model')
    .description('Boot an unmodified Linux or U-Boot in QEMU, with the model as its video hardware.')
    .optionsGroup('What to boot:')
    .addOption(
      new Option('--linux <tree>', "a built kernel tree, for its zImage, its modules and the board's device tree")
        .argParser(someText)
        .conflicts('kernel'),
    )
    .option('--kernel <zImage>', 'a 32-bit ARM kernel')
    .option('--dtb <file>', "the board's device tree, compiled or as source")
    .option('--overlay <file>', 'apply a device tree overlay, compiled or as source; repeatable', repeatable(String))
    .option(
      '--modules <folder>',
      "the kernel's modules, installed or in the build tree; repeatable, and laid over Debian's",
      repeatable(someText),
    )
    .option('--load <module>', 'load this module too; repeatable', repeatable(someText))
    .option('--initrd <file>', 'an initrd of your own, whose /init runs unless there is --run or --suite')
    .option('--append <text>', "add to the kernel's command line")
    .addOption(
      new Option('--uboot [image]', 'boot U-Boot instead: u-boot-sunxi-with-spl.bin').conflicts([...LINUX_FLAGS]),
    )
    .option('--after-uboot [image]', 'let U-Boot bring the display up and start Linux, as on a board')
    .addOption(
      new Option('--debian [release]', `take what is not given from Debian (${RELEASES[0]} unless named)`).choices(
        RELEASES,
      ),
    )
    .option(
      '--mirror <url>',
      "the Debian archive (default: A20SIM_DEBIAN_MIRROR, the host's, or debootstrap's)",
      someText,
    )
    .option('--board <name>', 'the board, for --debian and --linux (default: olinuxino-lime2)')
    .option('--panel <compatible>', 'attach an LCD panel to TCON0, such as innolux,at070tn92')
    .option('--no-hdmi', 'unplug the 720p monitor that is on HDMI unless --edid names another')
    .optionsGroup('What to do:')
    .option('--run <command>', "run a shell command, or type commands at U-Boot's prompt", someText)
    .addOption(
      new Option('--run-file <file>', 'like --run, with the lines of a file, or a script image for U-Boot').conflicts(
        'run',
      ),
    )
    .addOption(
      new Option('--until <text>', "stop the initrd's /init once the console shows this")
        .argParser(someText)
        .conflicts(['run', 'runFile', 'suite']),
    )
    .addOption(new Option('--suite <name>', "test the display's driver, or the camera's").choices(SUITE_NAMES))
    .option('--only <text>', 'run only the cases with this in their name; repeatable', repeatable(someText))
    .option('--allow-known', 'do not fail for the known faults of the stock driver')
    .option('--compare <report>', 'list what changed since an earlier --json report, and fail only for what got worse')
    .option('--bisect', 'exit with 125 if the kernel cannot be judged, so that git bisect run skips it')
    .option('--timeout <seconds>', "how much of the guest's own time one step may take", integerFrom(1, 86_400), 60)
    .optionsGroup('What to write:')
    .option('-o, --output <file>', 'a picture of the screen at the end; - is standard output')
    .option('--screen <0|1>', 'the TCON to take pictures of (default: the first with a signal)', integerFrom(0, 1))
    .option('--screenshots <folder>', 'write NAME.png whenever the guest prints "a20sim-screenshot NAME"')
    .option('--save <folder>', 'save the whole trace and the memory that was shown, for render and check')
    .option('--junit <file>', "the suite's report as JUnit XML")
    .option('--html <file>', "the suite's report as one page, with asked, shown and difference")
    .option('--json', 'print the results as JSON')
    .option('-q, --quiet', 'do not show the serial console');
  addPatchOptions(command);
  addClientOptions(command);
  withExamples(addChipOptions(command.optionsGroup('The chip:')), [
    'a20sim boot --debian --suite kms --html report.html',
    'a20sim boot --debian trixie --after-uboot --suite kms --compare before.json',
    'a20sim boot --linux ~/linux --board cubietruck --suite kms --allow-known --bisect',
    'a20sim boot --kernel zImage --dtb board.dtb --modules lib/modules/6.1.0 --suite kms --junit report.xml',
    "a20sim boot --debian --panel innolux,at070tn92 --run 'cat /sys/kernel/debug/dri/0/state' -o screen.png",
    'a20sim boot --debian --patch 0001-fix.patch --suite kms',
    "a20sim boot --debian --package libdrm-tests --run 'modetest -M sun4i-drm'",
    'a20sim boot --debian --camera ov7670 --suite v4l2',
    'a20sim boot --uboot u-boot-sunxi-with-spl.bin -o screen.png',
    'a20sim boot --debian --uboot --board cubietruck --no-hdmi --save vga -o screen.png',
  ]).action(async (options: BootOptions) => {
    checkFlags(options);
    checkClientFlags(options);
    checkPatchFlags(options);
    const { Boot } = await import('./boot-run.ts');
    const { withBuiltModules } = await import('./boot-patch.ts');
    const boot = (settings: BootOptions, output: Terminal): Promise<void> =>
      Session.run(settings, output, (session) => Boot.run(session, settings, output));
    await withBuiltModules(options, terminal, boot)
      .then((settings) => boot(settings, terminal))
      .catch((error: unknown) => {
        // To git bisect run, the usual status of 2 would mean a bad commit.
        if (!options.bisect || !(error instanceof InputError)) throw error;
        abortAll();
        terminal.say(`error: ${error.message}`);
        terminal.exitCode = EXIT.unjudged;
      });
  });
}
