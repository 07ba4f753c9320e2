import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RULES } from '../src/check/registry.ts';
import { append, change, check, DESKTOP, LOAD, PLANAR, serious, SOUND, traces } from './rules/display.ts';
import { CAPTURES } from './support/captures.ts';

describe('a capture with a mistake', () => {
  it('is blamed on the line that made it', () => {
    const edit = change('BE', 840, (value) => value / 8);
    const [finding, ...others] = serious(check(DESKTOP, edit));
    expect(others).toEqual([]);
    expect(finding).toMatchObject({ register: 'DEBE0.LAYLINEWIDTH[0]', evidence: expect.stringContaining('manual') });
    expect(edit(traces.get(DESKTOP)).split('\n')[finding.source.line - 1]).toMatch(/reg=840 val=c80$/);
  });

  it('is reported once however often it is made', () => {
    const flips = Array.from({ length: 50 }, (_, n) => [
      `DEBE0.LAYLINEWIDTH[0] = ${32 * (n + 1)}`,
      LOAD[0],
      'wait 1 frame',
    ]);
    expect(serious(check(DESKTOP, append(...flips.flat())))).toMatchObject([{ rule: 'stride-too-short', count: 50 }]);
  });

  it("finds Linux's routing fault on the second pipe by rules alone", () => {
    expect(serious(check('linux-bug-second-pipe-video'))).toMatchObject([
      { rule: 'routing-mismatch', severity: 'error', register: 'DEFE0.FRM_CTRL', field: 'OUT_PORT_SEL' },
    ]);
  });
});

describe('a sound capture', () => {
  const COMMON_NOTES = ['reserved-bits', 'address-outside-model', 'front-porch-short', 'tve-half-rate-clock'];
  it.each(CAPTURES.filter((each) => each.expect !== 'differs'))('$name breaks no rule', ({ name }) => {
    expect(serious(check(name))).toEqual([]);
    const findings = check(name, undefined, { dump: true, memory: true });
    // U-Boot's traces start after its SPL has set PLL5, on which the back end runs.
    const allowed = name.startsWith('uboot') ? [...COMMON_NOTES, 'not-checked'] : COMMON_NOTES;
    expect(findings.filter(({ rule, severity }) => severity !== 'note' || !allowed.includes(rule))).toEqual([]);
  });

  it.each(SOUND)('%s is no mistake', (_what, name, edit) => {
    expect(serious(check(name, edit))).toEqual([]);
  });
});

it('gives each rule its own name', () => {
  expect(new Set(RULES.map(({ name }) => name)).size).toBe(RULES.length);
});

it('gives findings of listed rules, and never throws, whatever is written', () => {
  const offset = (base, bytes) => fc.nat(bytes / 4 - 1).map((word) => base + 4 * word);
  const address = fc.oneof(offset(0x1e60800, 0x200), offset(0x1e00000, 0x230), offset(0x1c0c000, 0x150));
  const write = fc.tuple(address, fc.oneof(fc.nat(0xffffffff), fc.nat(0xfff), fc.constant(0xffffffff)));
  const names = RULES.map(({ name }) => name);
  const noWriteBack = (at, value) => (at === 0x1e608f0 || at === 0x1e00004 ? (value & ~5) >>> 0 : value);
  fc.assert(
    fc.property(fc.array(write, { maxLength: 40, size: 'max' }), (writes) => {
      const lines = writes.map(([at, value]) => `mw.l ${at.toString(16)} ${noWriteBack(at, value).toString(16)}`);
      for (const { rule, message } of check(PLANAR, append(...lines, ...LOAD))) {
        expect(names).toContain(rule);
        expect(message).not.toMatch(/undefined[,)]|NaN|\[object/);
      }
    }),
    { seed: 7, numRuns: 25 },
  );
});
