import { Command } from 'commander';
import { buffer } from 'node:stream/consumers';
import { InputError } from '../../core/errors.ts';
import { Chip } from '../../soc/chip.ts';
import type { Request } from '../../web/gather.ts';
import { LiveProject } from '../../web/live-project.ts';
import { CAMERA_INPUTS, type Plugs } from '../../web/project.ts';
import { serve, USUAL_PORT } from '../../web/server.ts';
import { integerFrom, withExamples } from '../arguments.ts';
import type { CameraFlags } from '../peripherals/camera.ts';
import type { MonitorOptions } from '../peripherals/monitor.ts';
import { addSessionOptions, type SessionOptions } from '../session.ts';
import type { Terminal } from '../terminal.ts';

export interface ViewOptions extends SessionOptions, MonitorOptions, CameraFlags {
  readonly screen?: number;
  readonly port?: number;
}

/** The other session flags choose back ends that only Node has. */
const SESSION_FLAGS = [
  'mem',
  'dram',
  'at',
  'skip-bad-lines',
  'assume',
  'profile',
  'edid',
  'tv',
  ...CAMERA_INPUTS.flatMap((input) => [input, `${input}-sensor`]),
];

export function addViewOptions(command: Command): Command {
  command
    .argument('[input...]', 'traces, dumps and scripts, played in order; - is standard input')
    .option('--port <number>', `0 takes a free one (default: ${USUAL_PORT} if that is free)`, integerFrom(0, 65_535))
    .option('--screen <0|1>', 'the TCON to show first, when both are active', integerFrom(0, 1));
  const { options } = addSessionOptions(new Command());
  for (const option of options) if (SESSION_FLAGS.includes(option.name())) command.addOption(option);
  return command;
}

export function requestFor(inputs: readonly string[], options: ViewOptions): Request {
  const { mem = [], dram, at, assume = [], screen, edid, tv, skipBadLines, profile } = options;
  const cameras = CAMERA_INPUTS.flatMap((input) => {
    const [sources, sensor] = [options[input], options[`${input}Sensor`]];
    if (sensor && !sources) throw new InputError(`--${input}-sensor needs a source from --${input}`);
    return sources ? [[input, { sources, sensor }]] : [];
  });
  const plugs: Plugs = { edid, tv, ...Object.fromEntries(cameras) };
  return { inputs, memory: mem, dram, at, skipBadLines, screen, assume: Object.fromEntries(assume), profile, plugs };
}

export function addView(program: Command, terminal: Terminal): void {
  const command = program
    .command('view')
    .summary('serve a page on which to see and poke the pipeline')
    .description('Serve a page on loopback that plays the inputs, and plays them again whenever they change.');
  withExamples(addViewOptions(command), [
    'a20sim view',
    'a20sim view setup.a20',
    'a20sim view trace.txt untraced.txt --mem fb.bin.gz@0x74100000 --at shown-1',
  ]).action(async (inputs: string[], options: ViewOptions) => {
    const request = requestFor(inputs, options);
    // A chip refuses a bad --dram, --assume or --profile, which is better said here than on the page.
    new Chip({ dramBytes: request.dram, assume: request.assume, profile: request.profile });
    const stdin = inputs.includes('-') ? await buffer(terminal.streams.stdin) : undefined;
    const live = await LiveProject.open({ ...request, stdin });
    expectReadable(live);

    await terminal.print([await serve(live, options.port)]);
    terminal.say('Open that address in a browser. The page follows the files as they change; Ctrl-C ends it.');
    await live.follow();
  });
}

/** A file that a script names may come later, but one on the command line is most likely mistyped. */
function expectReadable({ current: { project } }: LiveProject): void {
  const { inputs, memory, plugs = {} } = project;
  const cameras = CAMERA_INPUTS.flatMap((input) => plugs[input]?.sources ?? []);
  const given = [...inputs, ...memory.map(({ file }) => file), ...cameras, plugs.edid];
  const failure = Object.entries(project.unreadable ?? {}).find(([name]) => given.includes(name));
  if (failure) throw new InputError(failure[1]);
}
