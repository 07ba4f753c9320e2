import { expect, it } from 'vitest';
import { findings } from '../../test/rules/capture.ts';
import { csiScript } from '../../test/support/cameras.ts';

it('blames the line that wrote the register, once, even if capture is off again before time passes', () => {
  const [finding, ...others] = findings('CSI0', { script: 'CSI0.BUF_LEN[0] = 8\nCSI0.CAP = 0' });
  const line = csiScript().split('\n').length + 2;
  expect(finding).toMatchObject({ register: 'CSI0.BUF_LEN[0]', source: { line }, count: 1 });
  expect(others).toEqual([]);
});
