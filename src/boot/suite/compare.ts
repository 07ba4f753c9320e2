/** Holds a suite's results against those in an earlier `boot --json` report. */
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { isChosen, NOTHING_SHOWN, type Outcome, type Result } from './suite.ts';

/** The version of `boot --json`. A report that states none is version 1. */
export const REPORT_VERSION = 1;

/** Each case's outcome by its name; `known` is a failure on a known fault. */
export type Outcomes = ReadonlyMap<string, Outcome | 'known'>;

export interface Change {
  readonly name: string;
  /** Undefined for a case that the run did not have. */
  readonly before?: Outcome;
  readonly after?: Outcome;
}

export interface Comparison {
  readonly fixed: readonly Change[];
  readonly broken: readonly Change[];
  readonly nowSkipped: readonly Change[];
}

interface Report {
  readonly version?: unknown;
  readonly suite?: { readonly name?: unknown; readonly results?: unknown } | null;
}

const OUTCOMES: readonly unknown[] = ['pass', 'fail', 'skip'];

function parseJson(text: string, file: string): Report {
  try {
    return (JSON.parse(text) as Report | null) ?? {};
  } catch {
    const cause = text.trim() === '' ? 'is empty' : 'is not JSON, or is cut short';
    throw new InputError(`${file} ${cause}; expected what an earlier boot --suite --json wrote to standard output`);
  }
}

export function readOutcomes(text: string, file: string, suiteName: string): Outcomes {
  const { version = 1, suite } = parseJson(text, file);
  if (version !== REPORT_VERSION)
    throw new InputError(`${file} has format version ${JSON.stringify(version)}; this a20sim reads ${REPORT_VERSION}`);
  const { name = 'kms', results } = suite ?? {};
  if (!Array.isArray(results) || results.length === 0)
    throw new InputError(`${file} holds no results of a suite; make it with boot --suite ${suiteName} --json`);
  if (name !== suiteName)
    throw new InputError(`${file} is a report of the suite ${quote(String(name))}, not ${suiteName}`);
  return new Map(
    results.map((result: Partial<Result> | null, index) => {
      if (typeof result?.name === 'string' && OUTCOMES.includes(result.outcome))
        return [result.name, result.outcome === 'fail' && result.known ? 'known' : (result.outcome as Outcome)];
      throw new InputError(`${file}: result ${index + 1} needs a name, and an outcome of pass, fail or skip`);
    }),
  );
}

/**
 * A failure that the driver now refuses is fixed, and so is a skip that now passes. A case that the earlier run lacked
 * is broken if it fails for no known fault. One that passed, and that this run lacks although `only` allows it, counts
 * as skipped: that is how a lost format or connector shows. A failure that a known fault no longer accounts for is
 * broken, or the old fault would hide the new one.
 */
export function compare(earlier: Outcomes, results: readonly Result[], only?: readonly string[]): Comparison {
  const now = new Map(results.map((result) => [result.name, result]));
  const lost = [...earlier.keys()].filter((name) => !now.has(name) && isChosen(name, only));
  const changes = [...now.keys(), ...lost]
    .filter((name) => name !== NOTHING_SHOWN)
    .map((name): Change => {
      const before = earlier.get(name);
      return { name, before: before === 'known' ? 'fail' : before, after: now.get(name)?.outcome };
    })
    .filter(({ name, before, after }) => before !== after || (earlier.get(name) === 'known' && !now.get(name)?.known));
  return {
    fixed: changes.filter(
      ({ before, after }) => before && (after === 'pass' || (before === 'fail' && after === 'skip')),
    ),
    broken: changes.filter(({ name, before, after }) => after === 'fail' && (before || !now.get(name)?.known)),
    nowSkipped: changes.filter(({ before, after }) => before === 'pass' && after !== 'fail'),
  };
}

export function regressionsIn({ broken, nowSkipped }: Comparison): Change[] {
  return [...broken, ...nowSkipped];
}

/** The lists under their headings, the worst first. */
export function sectionsOf({ fixed, broken, nowSkipped }: Comparison): [heading: string, changes: readonly Change[]][] {
  return [
    ['Broken', broken],
    ['Now skipped', nowSkipped],
    ['Fixed', fixed],
  ];
}

export function describeChange({ before, after }: Change): string {
  if (before === after) return 'a known fault before, something else now';
  return `${before ?? 'absent'} before, ${after ?? 'absent'} now`;
}
