/** Judges what a board printed, and reports it. */
import { describeAssumptions } from '../../../core/assumptions.ts';
import { InputError } from '../../../core/errors.ts';
import { parseProfile, type Profile } from '../../../core/profile.ts';
import { readChunks } from '../../../media/read-file.ts';
import { splitLog, type Section } from '../../../probe/log.ts';
import { profileFromLog, rejudge } from '../../../probe/read.ts';
import { compareScene, findScene, type SceneComparison } from '../../../probe/scene/compare.ts';
import type { Scene } from '../../../probe/scene/scene.ts';
import { allTrials } from '../../../probe/catalogue.ts';
import { comparisonLines, profileLines } from '../../../probe/text.ts';
import { readPlainText, splitLines } from '../../../trace/lines.ts';
import type { SessionOptions } from '../../session.ts';
import { EXIT, type Terminal } from '../../terminal.ts';

export interface ReportOptions extends Pick<SessionOptions, 'assume' | 'profile'> {
  readonly output?: string;
  readonly json?: boolean;
}

export async function readLog(
  path: string,
  scene: Scene | undefined,
  options: ReportOptions,
  terminal: Terminal,
): Promise<void> {
  const name = path === '-' ? 'standard input' : path;
  const text = await readPlainText(path === '-' ? terminal.streams.stdin : readChunks(path), name);
  if (!scene && /^\s*\{\s*"/.test(text)) return reportProfile(rejudge(parseProfile(text, name)), options, terminal);
  await reportLog(splitLog(splitLines(text)), name, scene, options, terminal);
}

export function compare(
  sections: readonly Section[],
  scene: Scene | undefined,
  options: ReportOptions,
): SceneComparison {
  return compareScene(
    sections,
    { assume: Object.fromEntries(options.assume ?? []), profile: options.profile },
    scene?.measured,
  );
}

export async function reportLog(
  sections: readonly Section[],
  name: string,
  scene: Scene | undefined,
  options: ReportOptions,
  terminal: Terminal,
): Promise<void> {
  const hasTrials = sections.some(({ words }) => allTrials().some((trial) => trial.name === words[0]));
  if (!scene && (hasTrials || !findScene(sections)))
    return reportProfile(profileFromLog(sections, name), options, terminal);

  const comparison = compare(sections, scene, options);
  if (comparison.verdict !== 'agree') terminal.exitCode = EXIT.failed;
  for (const note of describeAssumptions(comparison.assumptions ?? [], options.profile?.source)) terminal.note(note);
  await report(comparison, comparisonLines(comparison), comparison, options, terminal);
}

async function reportProfile(profile: Profile, options: ReportOptions, terminal: Terminal): Promise<void> {
  const { format, version, source, results, paths, raw = {} } = profile;
  // An empty profile must not replace one that holds a board's results.
  if (Object.keys(raw).length === 0 && options.output !== undefined) {
    const [{ path, reason }] = paths ?? [];
    throw new InputError(`no experiment is whole, so there is no profile to write (${path}: ${reason})`);
  }
  await report(profile, profileLines(profile), { format, version, source, results, paths }, options, terminal);
}

async function report(
  kept: object,
  lines: readonly string[],
  summary: object,
  { output, json }: ReportOptions,
  terminal: Terminal,
): Promise<void> {
  if (output !== undefined) await terminal.save(output, `${JSON.stringify(kept, null, 2)}\n`);
  if (json) await terminal.printJson(summary);
  else if (output === '-') lines.forEach((line) => terminal.say(line));
  else await terminal.print(lines);
  if (output !== undefined && output !== '-') terminal.say(`wrote ${output}`);
}
