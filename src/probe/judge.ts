/** Holds what a board gave against what each known rule predicts. */
import type { ProbeResult, Verdict } from '../core/profile.ts';
import { allTrials, type Trial } from './catalogue.ts';
import { eightDigits, wordsOf } from './commands.ts';
import { Predictor } from './predict.ts';
import { UNTOUCHED, type Part } from './rig.ts';

/** A trial's results, or why there are none. */
export type Observation = { readonly results: Uint8Array } | { readonly missing: string };

type Choices = Readonly<Record<string, string>>;
type Finding = Omit<ProbeResult, 'assumption'>;

const SHOWN_WORDS = 4;

/** The offsets of the bytes that differ, in the bits that count. */
function differences(parts: readonly Part[], expected: Uint8Array, found: Uint8Array): number[] {
  const offsets: number[] = [];
  for (const { offset, length, mask } of parts) {
    for (let at = offset; at < offset + length; at++)
      if ((expected[at] ^ found[at]) & (mask >>> (8 * (at & 3))) & 0xff) offsets.push(at);
  }
  return offsets;
}

function describeDifference(
  { parts }: Trial,
  nearest: string | null,
  expected: Uint8Array,
  found: Uint8Array,
): ProbeResult['difference'] {
  const offsets = differences(parts, expected, found);
  const part = parts.findLast(({ offset }) => offset <= offsets[0]) as Part;
  const start = offsets[0] & ~3;
  const end = Math.min(start + 4 * SHOWN_WORDS, part.offset + part.length);
  const show = (bytes: Uint8Array): string =>
    [...wordsOf(bytes.subarray(start, end))].map((word) => eightDigits((word & part.mask) >>> 0)).join(' ');
  const place = `${part.name}, from byte ${start - part.offset}`;
  return { nearest, bytes: offsets.length, place, expected: show(expected), found: show(found) };
}

const choicesOf = ({ settles }: Trial): string[] => Object.keys(settles?.choices ?? {});
const notRun = (reason: string): Finding => ({ verdict: 'not-run', choice: null, reason });
const isSettled = (verdict?: Verdict): boolean => verdict === 'default' || verdict === 'rival';

class Judge {
  readonly findings = new Map<string, Finding>();
  readonly #settled: Record<string, string> = {};

  constructor(
    private readonly predictor: Predictor,
    /** Why a result that fits no rule cannot be blamed on the hardware. */
    private readonly doubt?: string,
  ) {}

  take(trial: Trial, observation: Observation): void {
    const finding = 'missing' in observation ? notRun(observation.missing) : this.#weigh(trial, observation.results);
    this.findings.set(trial.name, finding);
    if (finding.choice !== null) this.#settled[trial.name] = finding.choice;
  }

  #weigh(trial: Trial, found: Uint8Array): Finding {
    const open = allTrials().filter(
      ({ name }) => trial.needs.includes(name) && !isSettled(this.findings.get(name)?.verdict),
    );
    const own = trial.settles ? choicesOf(trial) : [null];
    const tries = this.#mixtures(open).flatMap((others) =>
      own.map((choice) => {
        const { results } = this.predictor.predict(
          trial,
          choice === null ? others : { ...others, [trial.name]: choice },
        );
        return { choice, results, misses: differences(trial.parts, results, found).length };
      }),
    );
    const fitting = [...new Set(tries.filter(({ misses }) => misses === 0).map(({ choice }) => choice))];
    if (fitting.length === 1) return { verdict: fitting[0] === own[0] ? 'default' : 'rival', choice: fitting[0] };

    const having = (verdict: Verdict): Trial[] =>
      open.filter(({ name }) => this.findings.get(name)?.verdict === verdict);
    const names = (trials: Trial[]): string => trials.map(({ name }) => name).join(', ');
    const [refuted, absent] = [having('none'), having('not-run')];
    if (fitting.length > 1) return notRun(`its choices cannot be told apart without ${names(open)}`);
    if (this.doubt) return notRun(`no rule fits, but ${this.doubt}`);
    const brokenPaths = refuted.filter(({ settles }) => !settles);
    if (brokenPaths.length > 0 && isUntouched(trial, found))
      return notRun(`nothing was written back, as ${names(brokenPaths)} does not work`);

    const [nearest] = tries.toSorted((a, b) => a.misses - b.misses);
    const difference = describeDifference(trial, nearest.choice, nearest.results, found);
    const restsOn = [...refuted, ...absent].map(({ name }) => name);
    return { verdict: 'none', choice: null, difference, ...(restsOn.length > 0 && { restsOn }) };
  }

  /** What is settled, with every combination of choices for the needs that are not. */
  #mixtures(open: readonly Trial[]): Choices[] {
    return open
      .filter(({ settles }) => settles)
      .reduce<Choices[]>(
        (all, need) => all.flatMap((rest) => choicesOf(need).map((choice) => ({ ...rest, [need.name]: choice }))),
        [{ ...this.#settled }],
      );
  }
}

function isUntouched({ parts }: Trial, found: Uint8Array): boolean {
  const outputs = parts.filter(({ name }) => name.startsWith('output'));
  return outputs.every(({ offset, length }) =>
    wordsOf(found.subarray(offset, offset + length)).every((word) => word === UNTOUCHED),
  );
}

/** A result for each trial, in their order. Those of the write-back paths are named after the path. */
export function judge(
  observe: (trial: Trial) => Observation,
  predictor = new Predictor(),
  doubt?: string,
): ProbeResult[] {
  const judging = new Judge(predictor, doubt);
  for (const trial of allTrials()) judging.take(trial, observe(trial));
  return allTrials().map(({ name, leaves }) => ({
    assumption: name,
    ...(judging.findings.get(name) as Finding),
    ...(leaves && { leaves }),
  }));
}
