import { capture } from '../support/captures.ts';
import { a20sim } from '../support/cli.ts';
import type { RuleCase } from '../support/rule-case.ts';

const { inputs, memory, folder } = capture('linux-argb8888');
const STATE = `${folder}/drm-state.txt`;
const U_BOOT = 'x:480,y:272,depth:24,pclk_khz:9000,le:10,ri:5,up:3,lo:8,hs:30,vs:5,sync:3,vmode:0';

async function findings(asked: string, then = '') {
  const script = `${then}\nDEBE0.REGBUFFCTL = 3`;
  const { stdout } = await a20sim(['check', '--json', ...inputs, '-', ...memory, '--asked', asked], script);
  return JSON.parse(stdout).findings;
}

export const cases: RuleCase[] = [
  ['asked-picture', `${folder}/asked.png`, 'DEBE0.LAYCOOR[0] = 1'],
  ['asked-output', STATE, 'TCON0.GCTL.TCON_EN = 0'],
  ['asked-timing', STATE, 'TCON0.TCON0_BASIC1.HBP = 35'],
  ['asked-clock', STATE, 'TCON0.TCON0_DCLK.TCON0_DCLK_DIV = 5'],
  ['asked-polarity', U_BOOT, 'TCON0.TCON0_IO_POL.IO1_INV = 1'],
  ['asked-polarity', STATE, 'TCON0.TCON0_IO_POL.DCLK_SEL = 1'],
  ['asked-panel', U_BOOT, 'TCON0.FRM_CTL.TCON0_FRM_EN = 1'],
  ['asked-plane', STATE, 'DEBE0.LAYCOOR[1] = 0'],
].map(([rule, asked, what]) => ({ rule, what, fires: () => findings(asked, what), silent: () => findings(asked) }));
