import { Command, CommanderError } from 'commander';
import { createRequire } from 'node:module';
import { InputError } from '../core/errors.ts';
import { abortAll } from '../media/cleanup.ts';
import { onPictureNote } from '../media/picture-notes.ts';
import { guardInputs } from '../media/input-guard.ts';
import { announceFiles } from './outputs.ts';
import { ClosedPipe, EXIT, Terminal, type Streams } from './terminal.ts';

type AddCommand = (program: Command, terminal: Terminal) => void;

/** Only the command that runs is loaded, which keeps start-up short. */
const COMMANDS: Readonly<Record<string, () => Promise<AddCommand>>> = {
  collect: async () => (await import('./commands/collect.ts')).addCollect,
  render: async () => (await import('./commands/render.ts')).addRender,
  explain: async () => (await import('./commands/explain.ts')).addExplain,
  run: async () => (await import('./commands/run.ts')).addRun,
  check: async () => (await import('./commands/check.ts')).addCheck,
  diff: async () => (await import('./commands/diff.ts')).addDiff,
  setup: async () => (await import('./commands/setup.ts')).addSetup,
  scale: async () => (await import('./commands/scale.ts')).addScale,
  coef: async () => (await import('./commands/coef.ts')).addCoef,
  boot: async () => (await import('./commands/boot.ts')).addBoot,
  probe: async () => (await import('./commands/probe.ts')).addProbe,
  view: async () => (await import('./commands/view.ts')).addView,
};

export async function buildProgram(terminal: Terminal, only?: string): Promise<Command> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const { stdout, stderr } = terminal.streams;
  const program = new Command('a20sim')
    .description("A register-level model of the Allwinner A20's video paths.")
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text) => terminal.say(text.trimEnd()),
    });
  const loaders = only !== undefined && Object.hasOwn(COMMANDS, only) ? [COMMANDS[only]] : Object.values(COMMANDS);
  for (const load of loaders) (await load())(program, terminal);
  return program;
}

/** Runs a command line and returns its exit status. */
export async function main(args: readonly string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  onPictureNote((note) => terminal.note(note));
  try {
    const program = await buildProgram(terminal, args[0]);
    program.hook('preAction', (_, command) => announceFiles(command, streams));
    await guardInputs(() => program.parseAsync(args, { from: 'user' }));
    terminal.endProgress();
    return terminal.exitCode;
  } catch (error) {
    abortAll();
    if (error instanceof ClosedPipe) return terminal.exitCode;
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.unusable;
    if (error instanceof InputError) terminal.say(`error: ${error.message}`);
    else terminal.say(describeDefect(error));
    return EXIT.unusable;
  }
}

function describeDefect(error: unknown): string {
  const detail = process.env.A20SIM_DEBUG && error instanceof Error ? error.stack : String(error);
  return `internal error: ${detail}\nThis is a bug in a20sim. A20SIM_DEBUG=1 shows where it happened.`;
}
