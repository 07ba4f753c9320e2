import type { Command } from 'commander';
import { diffStates, type Difference, type Effect, type FieldState, type StateDiff } from '../../explain/diff.ts';
import { describeLocation, InputError } from '../../core/errors.ts';
import { hex } from '../../core/text.ts';
import { repeatable, withExamples } from '../arguments.ts';
import { addSessionOptions, Session, type SessionOptions } from '../session.ts';
import { EXIT, type Terminal } from '../terminal.ts';

interface DiffOptions extends SessionOptions {
  readonly base?: readonly string[];
  readonly after?: readonly string[];
  readonly json?: boolean;
}

export function addDiff(program: Command, terminal: Terminal): void {
  const command = program
    .command('diff')
    .summary('show the fields in which two states differ, and which of them matter')
    .description(
      'Play A and B on a chip each, list the fields that differ, and try each change alone. A difference exits with 1.',
    )
    .argument('<a>', 'the trace, dump or script that works')
    .argument('<b>', 'the one that does not')
    .option('--base <input>', 'play this before each of them; repeatable', repeatable(String))
    .option('--after <input>', 'play this after each of them; repeatable', repeatable(String))
    .option('--json', 'print one object');
  withExamples(addSessionOptions(command), [
    'a20sim diff working.txt broken.txt',
    'a20sim diff good/regmap bad/regmap --mem fb.bin@0x74100000 --json',
    'a20sim diff before.txt after.txt --base base.a20',
  ]).action(async (a: string, b: string, options: DiffOptions) => {
    const { base = [], after = [] } = options;
    if ([...base, ...after].includes('-') || (a === '-' && b === '-'))
      throw new InputError('standard input can be read only once');
    const diff = await Session.run(options, terminal, (first) =>
      Session.run(options, terminal, async (second) => {
        await first.play([...base, a, ...after]);
        await second.play([...base, b, ...after]);
        for (const session of [first, second]) session.sayFindings();
        return diffStates(first.chip, second.chip);
      }),
    );
    if (diff.effect !== 'none' || diff.differences.length > 0) terminal.exitCode = EXIT.failed;
    if (options.json) await terminal.printJson(diff);
    else await terminal.print(diffLines(diff, a, b));
  });
}

const HEADINGS: Readonly<Record<Effect, string>> = {
  picture: 'Each of these changes the picture:',
  mode: 'These change only the timing or the sync:',
  none: 'These change nothing by themselves:',
};
const VERDICTS: Readonly<Record<Effect, string>> = {
  picture: 'The pictures differ.',
  mode: 'The pictures are the same, and the modes differ.',
  none: 'The pictures and the modes are the same.',
};

const describeValue = (value: number): string => (value > 0xffff ? hex(value) : `${value}`);

function describeState({ value = 0, meaning, unloaded, known }: FieldState): string {
  const remarks = [
    meaning,
    !known && 'not mentioned',
    unloaded !== undefined && `${describeValue(unloaded)} was written but not loaded`,
  ];
  const shown = remarks.filter((remark) => remark);
  return `${describeValue(value)}${shown.length > 0 ? ` (${shown.join('; ')})` : ''}`;
}

function differenceLine({ register, field, entries, a, b }: Difference): string {
  const what = field
    ? `${register}.${field}: ${describeState(a)} -> ${describeState(b)}`
    : `${register}: ${entries} of its entries`;
  const source = b.source ?? a.source;
  return `  ${what}${source ? `  [${describeLocation(source)}]` : ''}`;
}

function diffLines({ effect, differences, onlyInA, onlyInB }: StateDiff, a: string, b: string): string[] {
  const groups = Object.entries(HEADINGS).flatMap(([kind, heading]) => {
    const group = differences.filter((each) => each.effect === kind);
    return group.length > 0 ? [heading, ...group.map(differenceLine), ''] : [];
  });
  const only = (blocks: readonly string[], input: string): string[] =>
    blocks.length > 0 ? [`Only ${input} mentions ${blocks.join(', ')}; not compared.`] : [];
  return [
    ...(groups.length > 0 ? groups : ['No field differs.']),
    ...only(onlyInA, a),
    ...only(onlyInB, b),
    VERDICTS[effect],
  ];
}
