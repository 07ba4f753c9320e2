import type { Rule } from '../../core/faults.ts';
import type { Finding } from '../../core/findings.ts';
import { junitLines } from './junit-xml.ts';
import { findingLines } from './text.ts';

const textOf = (findings: readonly Finding[]): string => findings.flatMap(findingLines).join('\n');

/** JUnit XML with a test for each rule. Findings that do not fail it are its output. */
export function junitReport(
  findings: readonly Finding[],
  rules: readonly Rule[],
  fails: (finding: Finding) => boolean,
): string[] {
  const cases = rules.map(({ name }) => {
    const own = findings.filter(({ rule }) => rule === name);
    const failed = own.filter(fails);
    const first = failed.at(0);
    const failure = first && { type: first.severity, message: first.message, text: textOf(failed) };
    return { name, failure, output: textOf(own.filter((finding) => !fails(finding))) || undefined };
  });
  return junitLines('a20sim check', cases);
}
