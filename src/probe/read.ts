/** Makes a profile from a console log, or afresh from the raw results in an earlier profile. */
import { InputError } from '../core/errors.ts';
import { PROFILE_FORMAT, PROFILE_VERSION, type Profile, type RawResult } from '../core/profile.ts';
import { allTrials, type Trial } from './catalogue.ts';
import { MARKER, OPENING, wordsOf } from './commands.ts';
import { judge, type Observation } from './judge.ts';
import { dumpIn, lostLine, sumIn, type Section } from './log.ts';
import { Predictor } from './predict.ts';
import { openingLines, WORKSPACE } from './workspace.ts';

const OTHER_VERSION = { missing: 'the board ran another version of this experiment, or its marker is garbled' };

const toHex = (bytes: Uint8Array): string => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
const fromHex = (text: string): Uint8Array => Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));

function observeIn(section: Section, trial: Trial): Observation {
  if (section.words[1] !== trial.fingerprint) return OTHER_VERSION;
  const lost = lostLine(section, trial.lines);
  if (lost) return { missing: lost };
  if (trial.inputBytes > 0) {
    const sum = sumIn(section, WORKSPACE.inputs, trial.inputBytes);
    if (sum === undefined) return { missing: 'the log lacks the checksum of its inputs' };
    if (sum !== trial.inputsCrc) return { missing: 'its inputs did not reach memory whole' };
  }
  const results = dumpIn(section, WORKSPACE.results, trial.resultBytes);
  return results ? { results } : { missing: 'its results are cut or garbled in the log' };
}

/** A log may hold several runs. Any whole one will do, unless they disagree. */
function observe(sections: readonly Section[], trial: Trial): Observation {
  const runs = sections.filter(({ words }) => words[0] === trial.name).map((run) => observeIn(run, trial));
  const whole = runs.filter((run) => 'results' in run);
  const counted = ({ results }: { results: Uint8Array }): string =>
    trial.parts
      .map(({ offset, length, mask }) => wordsOf(results.subarray(offset, offset + length)).map((word) => word & mask))
      .join();
  if (new Set(whole.map(counted)).size > 1) return { missing: 'the log holds runs of it that disagree' };
  return whole.at(0) ?? runs.at(-1) ?? { missing: 'it is not in the log' };
}

/** Why the clocks may not have been running. The bytes of the gates depend on the board, so they are not compared. */
export function doubtAboutOpening(sections: readonly Section[]): string | undefined {
  const general = (line: string): string => line.replace(/^(mw\.b \w+) \w+$/, '$1');
  const isWhole = (section: Section): boolean =>
    !lostLine({ ...section, typed: section.typed.map(general) }, openingLines().map(general));
  // A script cannot lose a line, even if the start of its log is missing.
  const wasTyped = sections.some(({ typed }) => typed.length > 0);
  const openings = sections.filter(({ words, typed }) => words[0] === OPENING && typed.length > 0);
  return !wasTyped || openings.some(isWhole) ? undefined : 'the log does not show the clocks being set up';
}

function profileOf(observations: ReadonlyMap<Trial, Observation>, predictor: Predictor, doubt?: string): Profile {
  const results = judge((trial) => observations.get(trial) as Observation, predictor, doubt);
  const raw: Record<string, RawResult> = {};
  const witnesses: number[] = [];
  for (const [{ name, fingerprint, witnessOffset }, observation] of observations) {
    if ('missing' in observation) continue;
    const isDoubted = doubt && results.some(({ assumption, verdict }) => assumption === name && verdict === 'not-run');
    raw[name] = { fingerprint, bytes: toHex(observation.results), ...(isDoubted && { doubt }) };
    witnesses.push(wordsOf(observation.results)[witnessOffset / 4]);
  }
  const isPath = (name: string): boolean => allTrials().some((trial) => trial.name === name && !trial.settles);
  return {
    format: PROFILE_FORMAT,
    version: PROFILE_VERSION,
    source: witnesses.length > 0 && !witnesses.includes(0) ? 'board' : 'model',
    results: results.filter(({ assumption }) => !isPath(assumption)),
    paths: results
      .filter(({ assumption }) => isPath(assumption))
      .map(({ assumption, ...rest }) => ({ path: assumption, ...rest })),
    raw,
  };
}

export function profileFromLog(sections: readonly Section[], name: string, predictor = new Predictor()): Profile {
  if (!sections.some(({ words }) => words[0] === OPENING || allTrials().some((trial) => trial.name === words[0])))
    throw new InputError(`${name} holds no output of a probe; expected a console log with lines that say "${MARKER}"`);
  const observations = new Map(allTrials().map((trial) => [trial, observe(sections, trial)]));
  return profileOf(observations, predictor, doubtAboutOpening(sections));
}

/** Tries today's rules on the raw results that a profile keeps. */
export function rejudge(profile: Profile): Profile {
  const { raw = {} } = profile;
  const recall = ({ name, fingerprint, resultBytes }: Trial): Observation => {
    if (!Object.hasOwn(raw, name)) return { missing: 'the profile has no raw results of it' };
    const isSame = raw[name].fingerprint === fingerprint && raw[name].bytes.length === 2 * resultBytes;
    return isSame ? { results: fromHex(raw[name].bytes) } : OTHER_VERSION;
  };
  const doubt = Object.values(raw).find((each) => each.doubt)?.doubt;
  const fresh = profileOf(new Map(allTrials().map((trial) => [trial, recall(trial)])), new Predictor(), doubt);
  return { ...fresh, source: profile.source, raw: { ...raw, ...fresh.raw } };
}
