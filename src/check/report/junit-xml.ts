import { markup } from '../../core/markup.ts';

export interface TestCase {
  readonly name: string;
  readonly failure?: { readonly type: string; readonly message: string; readonly text: string };
  /** Why it was skipped. */
  readonly skipped?: string;
  readonly output?: string;
}

function testCase({ name, failure, skipped, output }: TestCase): string {
  const parts = [
    failure && markup`<failure type="${failure.type}" message="${failure.message}">${failure.text}</failure>`,
    skipped && markup`<skipped message="${skipped}"/>`,
    output && markup`<system-out>${output}</system-out>`,
  ];
  return markup`    <testcase classname="a20sim" name="${name}">${parts}</testcase>`.source;
}

/** The lines of a JUnit report with one suite. */
export function junitLines(suite: string, cases: readonly TestCase[]): string[] {
  const [failures, skipped] = (['failure', 'skipped'] as const).map((key) => cases.filter((each) => each[key]).length);
  const totals = markup`name="${suite}" tests="${cases.length}" failures="${failures}" errors="0" skipped="${skipped}"`
    .source;
  const head = ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites ${totals}>`, `  <testsuite ${totals}>`];
  return [...head, ...cases.map(testCase), '  </testsuite>', '</testsuites>'];
}
