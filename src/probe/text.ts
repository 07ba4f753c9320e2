/** A probe's reports, in words. */
import type { ProbeResult, Profile, Verdict } from '../core/profile.ts';
import { plural } from '../core/text.ts';
import type { Listing } from './listing.ts';
import type { SceneComparison } from './scene/compare.ts';

const NAME_COLUMNS = 26;
const INDENT = ' '.repeat(NAME_COLUMNS + 2);
const row = (name: string, text: string): string => `  ${name.padEnd(NAME_COLUMNS - 1)} ${text}`;

const FROM_MODEL = 'This ran on the model and not on a board, so it says nothing about silicon.';

export function listingLines(listings: readonly Listing[]): string[] {
  const lines = listings.flatMap(({ assumption, area, hasExperiment, after = [], leaves, needs, method }, index) => {
    const heading = area === listings[index - 1]?.area ? [] : [...(index > 0 ? [''] : []), area];
    if (!hasExperiment) return [...heading, row(assumption, `no experiment; needs ${needs}`), `${INDENT}${method}`];
    const order = after.length > 0 ? `, after ${after.join(', ')}` : '';
    return [
      ...heading,
      row(assumption, `has an experiment${order}`),
      ...(leaves ? [`${INDENT}It does not test ${leaves}.`] : []),
    ];
  });
  const covered = listings.filter(({ hasExperiment }) => hasExperiment).length;
  return [...lines, '', `${covered} of ${plural(listings.length, 'assumption')} have an experiment.`];
}

function resultLines(name: string, result: Omit<ProbeResult, 'assumption'>, fits: string): string[] {
  const { verdict, reason, difference, restsOn } = result;
  if (verdict === 'not-run') return [row(name, `not-run  ${reason}`)];
  if (!difference) return [row(name, `${fits}${result.leaves ? ' (a part of the rule)' : ''}`)];
  const { nearest, bytes, place, expected, found } = difference;
  return [
    row(
      name,
      `none     no known rule fits; ${nearest ?? 'a plain copy'} is nearest, with ${plural(bytes, 'byte')} wrong`,
    ),
    `${INDENT}         first in ${place}`,
    `${INDENT}         expected ${expected}`,
    `${INDENT}         found    ${found}`,
    ...(restsOn ? [`${INDENT}         the cause may be what it rests on: ${restsOn.join(', ')}`] : []),
  ];
}

export function profileLines({ results, paths = [], source }: Profile): string[] {
  const count = (verdict: Verdict): number => results.filter((result) => result.verdict === verdict).length;
  const hasRun = [...results, ...paths].some(({ verdict }) => verdict !== 'not-run');
  return [
    'Write-back paths',
    ...paths.flatMap((result) => resultLines(result.path, result, 'passes a picture unchanged')),
    '',
    'Assumptions',
    ...results.flatMap((result) =>
      resultLines(result.assumption, result, `${result.verdict.padEnd(8)} ${result.choice}`),
    ),
    '',
    `${count('default')} fit the default rule, ${count('rival')} a rival, ${count('none')} no known rule; ${count('not-run')} did not run.`,
    ...(source === 'model' && hasRun ? [FROM_MODEL] : []),
  ];
}

export function comparisonLines({
  verdict,
  source,
  reason,
  bytes,
  rows = 0,
  differingRows,
  first,
}: SceneComparison): string[] {
  const origin = source === 'model' ? [FROM_MODEL] : [];
  if (verdict === 'not-run') return [`The scene cannot be compared: ${reason}.`];
  if (!first) return [`Board and model agree on all ${bytes} bytes, in ${plural(rows, 'row')}.`, ...origin];
  const { plane, row, byte, x, expected, found } = first;
  const place = `${plane > 0 ? `plane ${plane}, ` : ''}row ${row}`;
  return [
    `Board and model differ in ${differingRows} of ${plural(rows, 'row')}.`,
    byte === undefined
      ? `They first differ in ${place}. To see its bytes, run the lines that --row ${row} makes.`
      : `They first differ in ${place}, byte ${byte}${x === undefined ? '' : ` (x = ${x})`}: expected ${expected}, found ${found}.`,
    ...origin,
  ];
}
