/** The suite's results as text and as JUnit. */
import { junitLines, type TestCase } from '../../check/report/junit-xml.ts';
import { describeSize, plural } from '../../core/text.ts';
import { nameOfMode } from '../../core/mode.ts';
import { OPAQUE, type Commit, type Layer, type Rectangle } from './commit.ts';
import { nameOf } from './fourcc.ts';
import type { KnownFault } from './known-faults.ts';
import type { Result } from './suite.ts';

export interface Totals {
  /** Those that the driver was asked for, the refused ones too. */
  readonly commits: number;
  readonly passed: number;
  readonly failed: number;
  /** Of those that failed. */
  readonly known: number;
  readonly skipped: number;
}

export function totalsOf(results: readonly Result[]): Totals {
  const count = (holds: (result: Result) => unknown): number => results.filter(holds).length;
  return {
    commits: count(({ commit }) => commit),
    passed: count(({ outcome }) => outcome === 'pass'),
    failed: count(({ outcome }) => outcome === 'fail'),
    known: count(({ known }) => known),
    skipped: count(({ outcome }) => outcome === 'skip'),
  };
}

export function describeTotals({ commits, passed, failed, known, skipped }: Totals): string {
  const share = failed > 0 ? ` (${known} on known faults)` : '';
  return `the boot and ${plural(commits, 'commit')}: ${passed} passed, ${failed} failed${share}, ${skipped} skipped`;
}

export function knownFaultsIn(results: readonly Result[]): KnownFault[] {
  return [...new Set(results.flatMap(({ known }) => known ?? []))];
}

function describeLayer({ plane, content, source, target, alpha = OPAQUE, blend, encoding, range }: Layer): string {
  const place = (area: Rectangle): string => `${describeSize(area)} at ${area.x},${area.y}`;
  const options = [alpha === OPAQUE ? '' : `alpha ${alpha}`, blend, encoding, range].filter(Boolean);
  return [
    `plane ${plane.id}: ${nameOf(content)} ${describeSize(content)}`,
    `${place(source)} to ${place(target)}`,
    ...options,
  ].join(', ');
}

/** A line for each screen, and below it one for each layer, from the bottom up. */
export function describeCommit({ screens }: Commit): string[] {
  if (screens.length === 0) return ['every CRTC off'];
  return screens.flatMap(({ connector, pipe, mode, layers }) => [
    `${connector.name} on CRTC ${pipe}, ${nameOfMode(mode)}`,
    ...layers.map((layer) => `  ${describeLayer(layer)}`),
  ]);
}

export function resultLines({ name, outcome, reasons, known, findings }: Result): string[] {
  if (outcome === 'skip') return [`skip  ${name}: ${reasons.join('; ')}`];
  const warnings = findings
    .filter(({ severity }) => severity === 'warning')
    .map(({ rule, message }) => `warning: ${rule}: ${message}`);
  const head = outcome === 'pass' ? `pass  ${name}` : `FAIL  ${name}${known ? ` (known: ${known.name})` : ''}`;
  return [head, ...[...reasons, ...warnings].map((line) => `        ${line}`)];
}

export function closingLines(results: readonly Result[]): string[] {
  const faults = knownFaultsIn(results).map(({ name, cause }) => `  ${name}: ${cause}`);
  const heading =
    faults.length > 0 ? ['Known faults of sun4i-drm, found with this model and not confirmed on a board:'] : [];
  return ['', ...heading, ...faults, describeTotals(totalsOf(results))];
}

/** A failure that does not count is listed as skipped. */
export function junitReport(results: readonly Result[], counts: (result: Result) => boolean): string {
  const cases = results.map((result): TestCase => {
    const { name, outcome, reasons, known, commit } = result;
    const cause = known ? [`known fault ${known.name}: ${known.cause}`] : [];
    const output = commit && describeCommit(commit).join('\n');
    if (!counts(result)) return { name, output, skipped: outcome === 'pass' ? undefined : [...cause, ...reasons][0] };
    return {
      name,
      output,
      failure: { type: known?.name ?? 'failure', message: reasons[0], text: [...reasons, ...cause].join('\n') },
    };
  });
  return `${junitLines('a20sim boot --suite kms', cases).join('\n')}\n`;
}
