import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { plantMistakes } from '../bench/blame-campaign.ts';
import { setupScript } from '../src/index.ts';
import { append, change, check, DESKTOP, LOAD, PLANAR, serious } from './rules/display.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';

const blamed = (findings) => [...new Set(serious(findings).map(({ register }) => register))];
const checked = async (...args) => JSON.parse((await a20sim(['check', '--json', ...args])).stdout).findings;

describe('the write at fault', () => {
  it.each([
    ['the size that both its neighbours contradict', change('FE', 104, (v) => v ^ 0x10), 'DEFE0.CH0_OUTSIZE'],
    ["the chroma's input size", change('FE', 200, (v) => v ^ 0x10), 'DEFE0.CH1_INSIZE'],
    ['the one coefficient that is not standard', change('FE', 88, (v) => v ^ 0x400), 'DEFE0.CSC_COEF1[2]'],
    ['a constant of the matrix', change('FE', '9c', (v) => v ^ 0x400), 'DEFE0.CSC_COEF23'],
    ['the second word of a filter phase', change('FE', 494, (v) => v ^ 0x20), 'DEFE0.CH0_HORZCOEF1[5]'],
    ['the control write that leaves the request out', change('BE', 870, (v) => v & 2), 'DEBE0.REGBUFFCTL'],
  ])('is %s', (_what, edit, register) => {
    expect(blamed(check(register.startsWith('DEBE') ? DESKTOP : PLANAR, edit))).toEqual([register]);
  });

  it('is the write that set the field, not a later one to the same register', () => {
    const findings = check(DESKTOP, undefined, {
      then: `DEBE0.MODCTL.OUT_SEL = 1\nDEBE0.MODCTL.LINE_SEL = 1\n${LOAD[0]}`,
    });
    expect(serious(findings)).toMatchObject([{ rule: 'routing-mismatch', source: { file: 'then.txt', line: 1 } }]);
  });

  it('has the other parties as related places in SARIF, and a baseline still matches where it was noticed', async () => {
    const accepted = [{ rule: 'colour-matrix-wrong', severity: 'error', register: 'DEFE0.CSC_COEF0[0]', message: '' }];
    const trace = change('FE', 88, (v) => v ^ 0x400)(capture(PLANAR).trace());
    const path = scratch({ trace, baseline: JSON.stringify({ a20simBaseline: 1, accepted }) });
    const [{ locations, relatedLocations }] = JSON.parse(
      (await a20sim(['check', path('trace'), '--format', 'sarif'])).stdout,
    ).runs[0].results;
    const lineOf = ({ physicalLocation }) => trace.split('\n')[physicalLocation.region.startLine - 1];
    expect([...locations, ...relatedLocations].map(lineOf)).toEqual([
      expect.stringContaining('reg=88'),
      expect.stringContaining('reg=70'),
    ]);
    expect((await a20sim(['check', path('trace'), '--baseline', path('baseline')])).status).toBe(0);
  });

  it('is named for seeded bit flips in a real trace', async () => {
    const named = [];
    for await (const { blames } of plantMistakes('linux-argb4444', 1, 4)) named.push(blames.includes(true));
    expect(named).toEqual([true, true, true, true]);
  });
});

describe('a fault that a later write ended', () => {
  it('says where it began and where it ended', async () => {
    const path = scratch({
      base: setupScript('800x480@60', { output: 'lcd' }),
      bad: 'DEBE0.LAYLINEWIDTH[0] = 800\nDEBE0.BACKCOLOR = 1',
      good: 'DEBE0.BACKCOLOR = 2\nDEBE0.LAYLINEWIDTH[0] = 800 * 32\nDEBE0.BACKCOLOR = 3',
    });
    const [began, ended] = [
      { file: path('bad'), line: 1 },
      { file: path('good'), line: 2 },
    ];
    const message = expect.stringContaining(`from ${began.file}:1 until ${ended.file}:2 ended it`);
    expect(serious(await checked(path('base'), path('bad'), path('good')))).toMatchObject([
      { rule: 'stride-too-short', began, ended, message },
    ]);
    const [again] = serious(await checked(path('base'), path('bad'), path('good'), path('bad')));
    expect([again.count, again.ended, again.message.includes('ended it')]).toEqual([2, undefined, false]);

    const together = ['base', 'bad', 'good'].map((name) => readFileSync(path(name), 'utf8')).join('\n');
    expect(serious(await checked(scratch({ together })('together')))).toEqual([]);
  });
});

describe('a state that nobody could have seen', () => {
  const pause = [
    'DEBE0.DISSIZE = 99',
    'wait 13 frames',
    'DEBE0.DISSIZE = 0x1df031f',
    'DEBE0.MODCTL.LAY0_EN = 1',
    LOAD[0],
  ];

  it('is no fault while the screen has nothing to show, as when Linux waits for a panel', () => {
    expect(serious(check(DESKTOP, append('DEBE0.MODCTL.LAY0_EN = 0', LOAD[0], 'wait 1 frame', ...pause)))).toEqual([]);
  });

  it('is a fault under a picture', () => {
    expect(serious(check(DESKTOP, append(...pause)))).toMatchObject([{ rule: 'registers-not-loaded' }]);
  });
});

describe('a fragment', () => {
  it('has its stride checked although ATTCTL0 was never written, and hears what was not checked', async () => {
    const script = [
      'DISSIZE = 0xb3013f',
      'LAYSIZE[0] = 0x310063',
      'LAYLINEWIDTH[0] = 200',
      'ATTCTL1[0].LAY_FBFMT = RGB565',
      'MODCTL = 0x103',
    ];
    const findings = await checked(scratch({ script: script.map((line) => `DEBE0.${line}`).join('\n') })('script'));
    expect(findings).toContainEqual(expect.objectContaining({ rule: 'stride-too-short', severity: 'error' }));
    expect(findings.find(({ rule }) => rule === 'not-checked').message).toMatch(
      /DEBE0.LAYFB_L32ADD\[0\].*buffer-address-zero/,
    );
  });

  it.each([
    ['TCON0.GCTL.TCON_GAMMA_EN = 1', 'warning'],
    ['DEBE0.MODCTL = 0x3', 'warning'],
    ['DEBE0.MODCTL.LAY0_EN = 0', 'note'],
  ])('that blacks the screen out with %s is a %s', async (line, severity) => {
    const path = scratch({ base: setupScript('800x480@60', { output: 'lcd' }), line });
    expect(await checked(path('base'), path('line'))).toContainEqual(
      expect.objectContaining({ rule: 'screen-black', severity, source: { file: path('line'), line: 1 } }),
    );
  });
});
