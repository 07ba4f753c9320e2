import { RULE_GROUPS } from '../../src/check/registry.ts';
import type { Rule } from '../../src/core/faults.ts';
import type { Pages } from '../generated-pages.ts';

const cell = (text = ''): string => text.replace(/[|*<]/g, '\\$&');

function row({ name, severity, about, effect, fix, evidence }: Rule): string {
  const what = effect ? `${about} ${effect[0].toUpperCase()}${effect.slice(1)}.` : about;
  return `| \`${name}\` | ${severity} | ${cell(what)} | ${cell(fix)} | ${cell(evidence)} |`;
}

export function pages(): Pages {
  const groups = Object.entries(RULE_GROUPS).flatMap(([title, rules]) => [
    `## ${title}`,
    '',
    '| Rule | Severity | Finds | Fix | Evidence |',
    '|---|---|---|---|---|',
    ...rules.map(row),
    '',
  ]);
  const introduction =
    'What `a20sim check` looks for; [Checking a driver](checking.md) says how to run it. Pages are those of the A20 User Manual, revision 1.2.';
  return { 'docs/rules.md': ['# Rules', '', introduction, '', ...groups] };
}
