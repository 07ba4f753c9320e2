import { expect, it } from 'vitest';
import { fingerprint, readBaseline, writeBaseline } from './baseline.ts';

const ACCEPTED = {
  rule: 'cpu-address',
  severity: 'warning',
  register: 'DEFE0.BUF_ADDR[0]',
  field: 'ADDR',
  message: 'a',
} as const;
const accepts = (accepted, finding) => readBaseline(writeBaseline([accepted]), 'known.json').has(fingerprint(finding));

it.each([{ rule: 'other' }, { severity: 'error' }, { register: 'DEFE1.BUF_ADDR[0]' }, { field: 'OTHER' }])(
  'does not accept a finding that differs by %j',
  (change) => expect(accepts(ACCEPTED, { ...ACCEPTED, ...change })).toBe(false),
);

it('goes by the message only where no register is named, and never by its line numbers', () => {
  const bare = { ...ACCEPTED, register: undefined, field: undefined, message: 'see a.txt:1' };
  expect(accepts(ACCEPTED, { ...ACCEPTED, message: 'b' })).toBe(true);
  expect(['see b.txt:20', 'other'].map((message) => accepts(bare, { ...bare, message }))).toEqual([true, false]);
});
