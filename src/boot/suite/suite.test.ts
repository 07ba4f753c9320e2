import { describe, expect, it } from 'vitest';
import { compare, readOutcomes } from './compare.ts';
import { ReportPage } from './page.ts';
import { closingLines, failingNames, jsonReport, junitReport } from './report.ts';
import { nothingShown } from './suite.ts';

const suite = { name: 'kms', title: 'title', noun: 'commit', run: async () => undefined };
const known = { name: 'fault', cause: 'Cause.', kernels: '6.1', assumptions: [], evidence: 'source' };
const result = (name, outcome, more = {}) => ({ name, outcome, reasons: ['why'], findings: [], asked: [], ...more });

function compared(before, after, more = {}) {
  const results = after ? [result('case', after, more)] : [];
  return { suite, results, comparison: compare(new Map(before ? [['case', before]] : []), results) };
}

describe('a comparison', () => {
  it.each([
    ['fail', 'pass', 'fixed'],
    ['fail', 'skip', 'fixed'],
    ['skip', 'pass', 'fixed'],
    ['pass', 'fail', 'broken'],
    ['skip', 'fail', 'broken'],
    [undefined, 'fail', 'broken'],
    ['pass', 'skip', 'nowSkipped'],
    ['pass', undefined, 'nowSkipped'],
    ['fail', 'fail', undefined],
    ['known', 'fail', 'broken'],
    ['known', 'pass', 'fixed'],
    ['known', undefined, undefined],
    ['fail', undefined, undefined],
    [undefined, 'pass', undefined],
  ])('lists %s, then %s, as %s', (before, after, list) => {
    const run = compared(before, after);
    expect(jsonReport(run).comparison).toEqual({
      fixed: [],
      broken: [],
      nowSkipped: [],
      ...(list && { [list]: ['case'] }),
    });
    const isWorse = list === 'broken' || list === 'nowSkipped';
    expect(failingNames(run)).toEqual(isWorse ? ['case'] : []);
    expect(junitReport(run).includes('<failure')).toBe(isWorse);
  });

  it('excuses a known fault only in a case that the earlier run lacked', () => {
    expect(failingNames(compared(undefined, 'fail', { known }))).toEqual([]);
    expect(failingNames({ ...compared('pass', 'fail', { known }), allowKnown: true })).toEqual(['case']);
  });

  it('lets a known fault stay', () => {
    expect(failingNames(compared('known', 'fail', { known }))).toEqual([]);
  });

  it('does not miss the cases that --only leaves out', () => {
    const earlier = new Map(['format/NV12', 'crop/NV12'].map((name) => [name, 'pass' as const]));
    expect(compare(earlier, [], ['FORMAT/']).nowSkipped.map(({ name }) => name)).toEqual(['format/NV12']);
  });

  it('leads the page and ends the text', async () => {
    const [run, page] = [compared('pass', 'fail'), new ReportPage()];
    await page.add(run.results[0], []);
    expect(page.toHtml(run)).toMatch(/Broken \(1\).*href="#case".*Now skipped \(0\).*Fixed \(0\).*Failed \(1\)/s);
    expect(closingLines(run).at(-1)).toBe('compared with the earlier run: 1 broken, 0 now skipped, 0 fixed');
  });

  it.each([
    ['', 'is empty'],
    ['{"suite": {', 'cut short'],
    ['null', 'holds no results'],
    ['{"suite": null}', 'holds no results'],
    ['{"version": 2}', 'format version 2'],
    ['{"suite": {"name": "v4l2", "results": [1]}}', 'the suite "v4l2", not kms'],
    ['{"suite": {"results": [{"name": "a", "outcome": "ok"}]}}', 'result 1 needs'],
  ])('refuses the report %j', (text, message) => {
    expect(() => readOutcomes(text, 'r.json', 'kms')).toThrow(message);
  });
});

it('fails a run that showed nothing, whatever is allowed and however the earlier run went', () => {
  const results = [result('a', 'skip'), result('b', 'fail', { known })];
  results.push(nothingShown(suite, results));
  const earlier = new Map(results.map(({ name, outcome }) => [name, outcome]));
  expect(results[2].reasons).toEqual(['no commit gave a picture, so this run proves nothing; a: why']);
  expect(failingNames({ suite, results, allowKnown: true })).toEqual(['nothing-shown']);
  expect(failingNames({ suite, results, comparison: compare(earlier, results) })).toEqual(['nothing-shown']);
  expect(nothingShown(suite, [result('a', 'pass', { isShown: true })])).toBeUndefined();
});

it("keeps the guest's text as text in the reports", async () => {
  const run = { suite, results: [result('boot', 'fail', { reasons: ['<script>"a" & b\x1b'] })] };
  const page = new ReportPage();
  await page.add(run.results[0], []);
  for (const report of [page.toHtml(run), junitReport(run)])
    expect(report).toContain('&#60;script&#62;&#34;a&#34; &#38; b\uFFFD');
});
