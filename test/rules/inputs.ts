import { A20, setupScript } from '../../src/index.ts';
import type { RuleCase } from '../support/rule-case.ts';

function played(text: string) {
  const a20 = new A20();
  a20.play(text);
  return a20.findings;
}

function shown(width: number, height: number) {
  const a20 = new A20();
  a20.loadPicture(0x7e000000, { width, height, data: new Uint8Array(4 * width * height) });
  a20.play(setupScript('640x480@60'));
  a20.frame();
  return a20.findings;
}

const WRITE = 'kms-commit-112 [000] d.... 5.102340: regmap_reg_write: 1e60000.display-backend reg=804 val=1';

export const cases: RuleCase[] = [
  { rule: 'picture-resized', what: 'a small picture', fires: () => shown(64, 48), silent: () => shown(640, 480) },
  {
    rule: 'line-skipped',
    what: 'a write to the power chip',
    fires: () => played(`${WRITE}\n${WRITE.replace('1e60000.display-backend', '1-0034')}`),
    silent: () => played(WRITE),
  },
];
