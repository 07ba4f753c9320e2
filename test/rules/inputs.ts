import { A20, setupScript } from '../../src/index.ts';
import { Player } from '../../src/trace/player.ts';
import type { RuleCase } from '../support/rule-case.ts';

function played(text: string, skipBadLines = false) {
  const a20 = new A20();
  new Player(a20.chip, { skipBadLines }).playText(text, 'input');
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
  {
    rule: 'events-lost',
    what: 'a trace buffer that overran',
    fires: () => played(`# entries-in-buffer/entries-written: 1/9   #P:2\n${WRITE}\n`),
    silent: () => played(`# entries-in-buffer/entries-written: 1/1   #P:2\n${WRITE}\n`),
  },
  {
    rule: 'input-damaged',
    what: 'a value that is cut short',
    fires: () => played('01e60800: 00000103 0020'),
    silent: () => played('01e60800: 00000103 00203080'),
  },
  {
    rule: 'command-refused',
    what: 'a tool that is not installed',
    fires: () => played(`${WRITE}\n$ devmem2 0x01e60800 w 0\nsh: devmem2: not found`),
    silent: () => played(`${WRITE}\n$ devmem2 0x01e60800 w 0\n$ lss\nsh: lss: not found`),
  },
  {
    rule: 'line-unreadable',
    what: 'a garbled command, with --skip-bad-lines',
    fires: () => played(`${WRITE}\nmw.l 1e60800 1z3`, true),
    silent: () => played(`${WRITE}\nmw.l 1e60800 103`, true),
  },
  {
    rule: 'not-collected',
    what: 'a block that the kernel keeps to itself',
    fires: () => played(`::a20sim begin 1\n::a20sim unknown CCU: the kernel refuses\n::a20sim end\n${WRITE}`),
    silent: () => played(`::a20sim begin 1\n::a20sim off MP\n::a20sim end\n${WRITE}`),
  },
];
