import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../core/errors.ts';
import { hex, plural } from '../../core/text.ts';
import { listExperiments } from '../../probe/listing.ts';
import { sceneFor, type Scene } from '../../probe/scene/scene.ts';
import { probeLines, scriptImage } from '../../probe/script.ts';
import { listingLines } from '../../probe/text.ts';
import { WORKSPACE, type Gates } from '../../probe/workspace.ts';
import { integerFrom, withExamples } from '../arguments.ts';
import { addSessionOptions, Session, type SessionOptions } from '../session.ts';
import type { Terminal } from '../terminal.ts';
import { readLog, type ReportOptions } from './probe/report.ts';
import { runOverSerial, type SerialOptions } from './probe/serial.ts';

export interface ProbeFlags extends SessionOptions, ReportOptions, SerialOptions {
  readonly list?: boolean;
  readonly read?: string;
  readonly gates?: Gates;
  readonly screen?: number;
  readonly row?: number;
}

function parseGates(text: string): Gates {
  const [, bus, dram] = /^(?:0x)?([\da-f]{1,8}),(?:0x)?([\da-f]{1,8})$/i.exec(text) ?? [];
  if (!bus) throw new InvalidArgumentError('Expected two hexadecimal words, such as 00021810,04008000.');
  return [parseInt(bus, 16), parseInt(dram, 16)];
}

export function addProbe(program: Command, terminal: Terminal): void {
  const command = program
    .command('probe')
    .summary("settle the model's assumptions on a real board")
    .description(
      "Write experiments for U-Boot's prompt, and read what a board printed for them into a profile. " +
        'With inputs, have the board compute that scene instead, and compare its result with the model.',
    )
    .argument('[input...]', 'traces, dumps and scripts that set a scene up')
    .option(
      '-o, --output <file>',
      'the lines, as a script image if it ends in .scr; with --read or --serial, the profile',
    )
    .option('--read <log>', "judge a console log, or an earlier profile's raw results; - is standard input")
    .addOption(new Option('--serial <device>', 'type the lines at a board, and judge its answers').conflicts('read'))
    .option('--baud <rate>', 'the speed of --serial', integerFrom(300, 4_000_000), 115_200)
    .option('--timeout <seconds>', 'how long --serial waits for a prompt', integerFrom(1, 3600), 30)
    .option('--log <file>', 'save the console of --serial')
    .addOption(
      new Option(
        '--gates <bus,dram>',
        "the board's words at 0x1c20064 and 0x1c20100, so that no other gate ever changes",
      )
        .argParser(parseGates)
        .conflicts(['read', 'serial']),
    )
    .addOption(
      new Option('--list', 'say of each assumption whether it has an experiment').conflicts([
        'read',
        'serial',
        'output',
      ]),
    )
    .option('--json', 'print one object')
    .optionsGroup('With a scene:')
    .option('--screen <0|1>', 'the TCON whose picture to take, when both are active', integerFrom(0, 1))
    .option(
      '--row <number>',
      'also print this row of a large result, to find the byte that differs',
      integerFrom(0, 8191),
    );
  withExamples(addSessionOptions(command), [
    'a20sim probe -o boot.scr',
    'a20sim probe --read console.log -o board.json',
    'a20sim probe --serial /dev/ttyUSB0 --log console.log -o board.json',
    'a20sim probe scene.a20 --serial /dev/ttyUSB0 --profile board.json',
  ]).action((inputs: string[], flags: ProbeFlags) => probe(inputs, flags, terminal));
}

function checkFlags(inputs: readonly string[], flags: ProbeFlags): void {
  const { list, read, serial, log, json, output } = flags;
  if (list && inputs.length > 0) throw new InputError('--list takes no inputs');
  if (log !== undefined && serial === undefined) throw new InputError('--log needs --serial');
  for (const flag of ['screen', 'row', 'mem', 'at'] as const)
    if (flags[flag] !== undefined && inputs.length === 0) throw new InputError(`--${flag} needs the inputs of a scene`);
  if (read === '-' && inputs.includes('-')) throw new InputError('only one file can come from standard input');
  const makesLines = !list && read === undefined && serial === undefined;
  const onStandardOutput = [json, log === '-', output === '-' || (makesLines && output === undefined)];
  if (onStandardOutput.filter(Boolean).length > 1)
    throw new InputError('only one result can go to standard output; give -o a file');
}

async function probe(inputs: string[], flags: ProbeFlags, terminal: Terminal): Promise<void> {
  checkFlags(inputs, flags);
  if (flags.list) {
    const assumptions = listExperiments();
    return flags.json ? terminal.printJson({ assumptions }) : terminal.print(listingLines(assumptions));
  }
  await Session.run(flags, terminal, async (session) => {
    if (inputs.length > 0) await session.play(inputs);
    const makeScene = (gates?: Gates): Scene => sceneFor(session.chip, { ...flags, gates });
    const scene = inputs.length > 0 ? makeScene(flags.gates) : undefined;
    session.sayFindings();
    session.leaveAssumptionsUnsaid();
    for (const note of scene?.notes ?? []) terminal.note(note);

    if (flags.read !== undefined) return readLog(flags.read, scene, flags, terminal);
    if (flags.serial === undefined) return writeLines(scene, flags, terminal);
    const linesFor = (gates: Gates): readonly string[] => (scene ? makeScene(gates).lines : probeLines({ gates }));
    return runOverSerial(flags.serial, linesFor, scene, flags, terminal);
  });
}

async function writeLines(scene: Scene | undefined, flags: ProbeFlags, terminal: Terminal): Promise<void> {
  const { output = '-', json } = flags;
  const lines = scene?.lines ?? probeLines(flags);
  await terminal.save(output, /\.(scr|uimg)$/i.test(output) ? scriptImage(lines) : `${lines.join('\n')}\n`);
  const [start, end] = [WORKSPACE.start, scene?.end ?? WORKSPACE.end];
  const what = scene ? `write back ${scene.subject}` : 'run the experiments';
  if (output !== '-') terminal.say(`wrote ${output} (${plural(lines.length, 'line')} that ${what})`);
  terminal.note(
    `they use DRAM from ${hex(start)} to ${hex(end - 1)}, and take U-Boot's display down. ` +
      'Pasting them loses characters: use -o boot.scr or --serial (see docs/probe.md)',
  );
  if (json) await terminal.printJson({ output, lines: lines.length, dram: { start, end } });
}
