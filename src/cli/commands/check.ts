import { Option, type Command } from 'commander';
import { inspectPicture } from '../../check/asked/inspect-picture.ts';
import { inspectStatement } from '../../check/asked/inspect.ts';
import { fingerprint, readBaseline, writeBaseline } from '../../check/baseline.ts';
import { Checker, type Expectation } from '../../check/checker.ts';
import { ruleNamed, RULES } from '../../check/registry.ts';
import { junitReport } from '../../check/report/junit.ts';
import { sarifReport } from '../../check/report/sarif.ts';
import { countBySeverity, SEVERITIES, textReport } from '../../check/report/text.ts';
import { InputError } from '../../core/errors.ts';
import type { Severity } from '../../core/faults.ts';
import type { Finding } from '../../core/findings.ts';
import { printable } from '../../core/text.ts';
import { chooseMode } from '../../description/choose.ts';
import { encodePicture } from '../../media/pictures.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { integerFrom, repeatable, withExamples } from '../arguments.ts';
import { addInputs, Session, type SessionOptions } from '../session.ts';
import { EXIT, type Terminal } from '../terminal.ts';
import { readAsked, readText } from './check-inputs.ts';

const FORMATS = ['text', 'json', 'sarif', 'junit'] as const;

interface CheckOptions extends SessionOptions {
  readonly asked?: readonly string[];
  readonly screen?: number;
  readonly diffPicture?: string;
  readonly off?: readonly string[];
  readonly baseline?: string;
  readonly writeBaseline?: string;
  readonly failOn: Severity;
  readonly format: (typeof FORMATS)[number];
  readonly json?: boolean;
  readonly output: string;
}

export function addCheck(program: Command, terminal: Terminal): void {
  const command = program
    .command('check')
    .summary("find a driver's mistakes in a trace or a dump")
    .description(
      'Play the inputs and report what breaks a rule, or departs from what was asked for. An error exits with 1.',
    )
    .option(
      '--asked <file>',
      "a picture, DRM's state, a mode, or a device tree, defconfig, fex or EDID; repeatable",
      repeatable(String),
    )
    .option('--screen <0|1>', 'the screen that --asked is about, when both are active', integerFrom(0, 1))
    .option('--diff-picture <file>', 'write the screen with what differs from the asked picture in red')
    .option('--off <rules>', 'switch rules off, by names separated by commas; repeatable', repeatable(String))
    .option('--baseline <file>', 'hide the findings that this file accepts')
    .addOption(
      new Option('--write-baseline <file>', 'accept all present findings into this file').conflicts('baseline'),
    )
    .addOption(
      new Option('--fail-on <severity>', 'the mildest finding that fails').choices(SEVERITIES).default('error'),
    )
    .addOption(new Option('--format <name>', 'the form of the report').choices(FORMATS).default('text'))
    .addOption(new Option('--json', 'the same as --format json').conflicts('format'))
    .option('-o, --output <file>', 'where the report goes', '-');
  withExamples(addInputs(command), [
    'a20sim check trace.txt untraced.txt',
    'a20sim check trace.txt --asked drm-state.txt --format sarif -o check.sarif',
    'a20sim check trace.txt --mem fb.bin@0x74100000 --asked wanted.png --diff-picture diff.png',
    "a20sim check dump.txt --asked 'x:800,y:480,depth:24,pclk_khz:33000,le:45,ri:209,up:22,lo:22,hs:1,vs:1,sync:3,vmode:0'",
    'a20sim check board.dts',
    'a20sim check board_defconfig --asked board.dts',
    'a20sim check trace.txt --off reserved-bits --baseline known.json',
  ]).action((inputs: string[], options: CheckOptions) => check(inputs, options, terminal, program.version() ?? ''));
}

async function findAll(
  inputs: readonly string[],
  options: CheckOptions,
  terminal: Terminal,
): Promise<readonly Finding[]> {
  const { asked: names = [], diffPicture, screen } = options;
  if ([...inputs, ...names, options.baseline].filter((name) => name === '-').length > 1) {
    throw new InputError('standard input can be read only once');
  }
  const asked = await Promise.all(names.map((name) => readAsked(name, terminal.streams.stdin)));
  if (diffPicture !== undefined && asked.filter((each) => 'data' in each).length !== 1) {
    throw new InputError('--diff-picture needs one picture after --asked');
  }
  return Session.run(options, terminal, async (session) => {
    const { chip } = session;
    const checker = new Checker(chip);
    // A description among the inputs plays the output that the asked one starts with.
    const [like] = asked.flatMap((each) => ('data' in each || each.kind === 'drm' ? [] : chooseMode(each, { screen })));
    await session.play(inputs, undefined, { output: like?.output });
    let diff: RgbaImage | undefined;
    const statements = asked.flatMap((each): Expectation[] =>
      'data' in each ? [] : [() => inspectStatement(chip, each, screen)],
    );
    const pictures = asked.flatMap((image, index): Expectation[] => {
      if (!('data' in image)) return [];
      const compare: Expectation = (found) => {
        const result = inspectPicture(chip, { image, name: names[index], screen }, found);
        diff = result.diff;
        return result.faults;
      };
      return [compare];
    });
    // The pictures come last, as the search for what spoilt one is guided by all the other faults.
    const findings = checker.finish([...statements, ...pictures]);
    if (diffPicture !== undefined && diff) await terminal.save(diffPicture, await encodePicture(diff, diffPicture));
    else if (diffPicture !== undefined)
      terminal.note(`${diffPicture} was not written, as there is no screen of the asked picture's size`);
    return findings;
  });
}

async function check(
  inputs: readonly string[],
  options: CheckOptions,
  terminal: Terminal,
  version: string,
): Promise<void> {
  const { baseline, failOn } = options;
  if ([options.output, options.diffPicture, options.writeBaseline].filter((name) => name === '-').length > 1) {
    throw new InputError('only one result can go to standard output; send the report elsewhere with -o');
  }
  const off = (options.off ?? []).flatMap((names) => names.split(',')).map((name) => ruleNamed(name.trim()).name);
  let accepted =
    baseline === undefined ? new Set() : readBaseline(await readText(baseline, terminal.streams.stdin), baseline);

  const all = await findAll(inputs, options, terminal);
  const enabled = all.filter(({ rule }) => !off.includes(rule));
  if (options.writeBaseline !== undefined) {
    await terminal.save(options.writeBaseline, writeBaseline(enabled));
    accepted = new Set(enabled.map(fingerprint));
  }
  const rank = ({ severity }: Pick<Finding, 'severity'>): number => SEVERITIES.indexOf(severity);
  const findings = enabled.filter((finding) => !accepted.has(fingerprint(finding))).sort((a, b) => rank(a) - rank(b));
  const hidden = all.length - findings.length;
  const fails = (finding: Finding): boolean => rank(finding) <= rank({ severity: failOn });
  if (findings.some(fails)) terminal.exitCode = EXIT.failed;

  const json = (value: object): string[] => [JSON.stringify(value, null, 2)];
  const reports = {
    text: () => textReport(findings, hidden).map(printable),
    json: () => json({ findings, counts: { ...countBySeverity(findings), hidden } }),
    sarif: () => json(sarifReport(findings, version, inputs[0])),
    junit: () =>
      junitReport(
        findings,
        RULES.filter(({ name }) => !off.includes(name)),
        fails,
      ),
  };
  await terminal.save(options.output, `${reports[options.json ? 'json' : options.format]().join('\n')}\n`);
  if (options.output !== '-') terminal.say(textReport(findings, hidden).at(-1) ?? '');
}
