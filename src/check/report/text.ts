import { describeLocation } from '../../core/errors.ts';
import { cite, nameOfPlace, type Severity } from '../../core/faults.ts';
import type { Finding } from '../../core/findings.ts';
import { plural } from '../../core/text.ts';

export const SEVERITIES: readonly Severity[] = ['error', 'warning', 'note'];

export function countBySeverity(findings: readonly Finding[]): Record<Severity, number> {
  const count = (severity: Severity): number => findings.filter((each) => each.severity === severity).length;
  return { error: count('error'), warning: count('warning'), note: count('note') };
}

/** As a compiler writes it, so that editors can jump to the line. */
export function findingLines({
  rule,
  severity,
  message,
  source,
  register,
  field,
  fix,
  evidence,
  count,
  related = [],
}: Finding): string[] {
  const details = {
    register: nameOfPlace({ register, field }),
    repeats: count > 1 ? `${count - 1} more like it` : undefined,
    fix: severity === 'note' ? undefined : fix,
    evidence,
    related: related.map((place) => cite({ ...place, register: nameOfPlace(place) })).join(', '),
  };
  return [
    `${source ? `${describeLocation(source)}: ` : ''}${severity}: ${message} [${rule}]`,
    ...Object.entries(details).flatMap(([label, text]) => (text ? [`    ${`${label}:`.padEnd(9)} ${text}`] : [])),
  ];
}

/** `hidden` counts the findings that were switched off or are in the baseline. */
export function textReport(findings: readonly Finding[], hidden = 0): string[] {
  const counts = countBySeverity(findings);
  const summary = SEVERITIES.map((severity) => plural(counts[severity], severity)).join(', ');
  return [
    ...findings.flatMap((finding) => [...findingLines(finding), '']),
    `${summary}${hidden > 0 ? `; ${hidden} hidden` : ''}`,
  ];
}
