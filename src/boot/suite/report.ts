/** A suite's results as text, JSON and JUnit. */
import { junitLines, type TestCase } from '../../check/report/junit-xml.ts';
import { plural } from '../../core/text.ts';
import { describeChange, regressionsIn, sectionsOf, type Change, type Comparison } from './compare.ts';
import { EVIDENCE, NOTHING_SHOWN, type KnownFault, type Result, type Suite } from './suite.ts';

export interface Run {
  readonly suite: Pick<Suite, 'name' | 'title' | 'noun'>;
  readonly results: readonly Result[];
  readonly allowKnown?: boolean;
  readonly comparison?: Comparison;
}

export interface Totals {
  /** The cases that the driver was asked for, the refused ones too. */
  readonly commits: number;
  readonly passed: number;
  readonly failed: number;
  /** Of those that failed. */
  readonly known: number;
  readonly skipped: number;
}

function totalsOf(results: readonly Result[]): Totals {
  const count = (holds: (result: Result) => unknown): number => results.filter(holds).length;
  return {
    commits: count(({ asked }) => asked),
    passed: count(({ outcome }) => outcome === 'pass'),
    failed: count(({ outcome }) => outcome === 'fail'),
    known: count(({ known }) => known),
    skipped: count(({ outcome }) => outcome === 'skip'),
  };
}

/** The names of the cases that make the run fail. */
export function failingNames({ results, allowKnown, comparison }: Run): string[] {
  const counts = ({ name, outcome, known }: Result): boolean =>
    comparison ? name === NOTHING_SHOWN : outcome === 'fail' && !(known && allowKnown);
  return [...results.filter(counts), ...(comparison ? regressionsIn(comparison) : [])].map(({ name }) => name);
}

export function describeTotals({ suite, results }: Run): string {
  const { commits, passed, failed, known, skipped } = totalsOf(results);
  const share = failed > 0 ? ` (${known} on known faults)` : '';
  return `the boot and ${plural(commits, suite.noun)}: ${passed} passed, ${failed} failed${share}, ${skipped} skipped`;
}

export function knownFaultsIn(results: readonly Result[]): KnownFault[] {
  return [...new Set(results.flatMap(({ known }) => known ?? []))];
}

/** How far a known fault can be trusted. */
export function describeStanding({ kernels, evidence, assumptions }: KnownFault): string {
  return `Kernels: ${kernels}. Evidence: ${EVIDENCE[evidence]}. Assumptions: ${assumptions.join(', ') || 'none'}.`;
}

const indented = (lines: readonly string[]): string[] =>
  lines.flatMap((line) => line.split('\n')).map((line) => `        ${line}`);

export function resultLines({ name, outcome, reasons, known, findings }: Result): string[] {
  if (outcome === 'skip') return [`skip  ${name}: ${reasons.join('; ')}`];
  const warnings = findings
    .filter(({ severity }) => severity === 'warning')
    .map(({ rule, message }) => `warning: ${rule}: ${message}`);
  const head = outcome === 'pass' ? `pass  ${name}` : `FAIL  ${name}${known ? ` (known: ${known.name})` : ''}`;
  return [head, ...indented([...reasons, ...warnings])];
}

function comparisonLines(comparison: Comparison): string[] {
  const sections = sectionsOf(comparison);
  const lists = sections
    .filter(([, changes]) => changes.length > 0)
    .flatMap(([heading, changes]) => [
      `${heading}:`,
      ...changes.map((each) => `  ${each.name} (${describeChange(each)})`),
    ]);
  const counts = sections.map(([heading, changes]) => `${changes.length} ${heading.toLowerCase()}`);
  return ['', ...lists, `compared with the earlier run: ${counts.join(', ')}`];
}

export function closingLines(run: Run): string[] {
  const faults = knownFaultsIn(run.results).flatMap((fault) => [
    `  ${fault.name}: ${fault.cause}`,
    `    ${describeStanding(fault)}`,
  ]);
  const heading = faults.length > 0 ? ['Known faults of the stock driver:'] : [];
  return ['', ...heading, ...faults, describeTotals(run), ...(run.comparison ? comparisonLines(run.comparison) : [])];
}

/** The two fields that a suite adds to `boot --json`. */
export function jsonReport({ suite, results, comparison }: Run): { suite: object; comparison: object | null } {
  const names = (changes: readonly Change[]): string[] => changes.map(({ name }) => name);
  return {
    suite: {
      name: suite.name,
      ...totalsOf(results),
      results: results.map(({ name, outcome, reasons, known, findings, asked = [] }) => ({
        name,
        outcome,
        reasons,
        known: known?.name ?? null,
        asked,
        rules: findings.map(({ rule }) => rule),
      })),
      knownFaults: knownFaultsIn(results).map(({ name, cause, kernels, assumptions, evidence }) => ({
        name,
        cause,
        kernels,
        assumptions,
        evidence,
      })),
    },
    comparison: comparison
      ? { fixed: names(comparison.fixed), broken: names(comparison.broken), nowSkipped: names(comparison.nowSkipped) }
      : null,
  };
}

/** The failures in it are those that make the run fail. One that is excused is listed as skipped. */
export function junitReport(run: Run): string {
  const failing = failingNames(run);
  const cases = run.results.map(({ name, outcome, reasons, known, asked }): TestCase => {
    const cause = known ? [`known fault ${known.name}: ${known.cause}`] : [];
    const output = asked?.join('\n');
    if (!failing.includes(name))
      return { name, output, skipped: outcome === 'pass' ? undefined : [...cause, ...reasons][0] };
    const type = outcome === 'skip' ? 'now-skipped' : (known?.name ?? 'failure');
    return { name, output, failure: { type, message: reasons[0], text: [...reasons, ...cause].join('\n') } };
  });
  const message = 'it passed in the earlier run, and this run has no such case';
  const lost = failing
    .filter((name) => !cases.some((each) => each.name === name))
    .map((name) => ({ name, failure: { type: 'now-skipped', message, text: message } }));
  return `${junitLines(`a20sim boot --suite ${run.suite.name}`, [...cases, ...lost]).join('\n')}\n`;
}
