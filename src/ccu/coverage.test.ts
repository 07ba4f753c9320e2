import { it } from 'vitest';
import { csiScript, TVD_SCRIPT } from '../../test/support/cameras.ts';
import { expectFieldsCovered, type Scene } from '../../test/support/coverage.ts';
import type { A20 } from '../api/a20.ts';
import { CCU } from './registers.ts';

const both = (script: (n: number) => string) => [0, 1].map(script).join('\n');

const clocks = (videoPll: number, cameraSource: string) => `
  CCU.PLL3_CFG = ${videoPll + 96}
  CCU.PLL7_CFG = ${videoPll + 0x4000 + 80}
  CCU.PLL4_CFG = 0x80000c10
  CCU.PLL5_CFG = 0x80011010
  CCU.PLL6_CFG = 0x80001910
  CCU.AHB_GATING1 = 0xffffffff
  CCU.DRAM_CLK = 0xffffffff
  0x01c20104 = 0xc0000000, 0xc1000000, 0xc0000000, 0xc1000000, 0xc2000000, 0xc0000000, 0xc1000000
  CCU.CSI_SCLK = { SCLK_GATING: 1, CLK_SRC_SEL: ${cameraSource} }
  0x01c20128 = 0x80008000, 0x80008003, 0x81008003, 0xc1000000, 0xc2000000
  CCU.LVDS_CLK = 1
  TCON0.GCTL = 0x80000000
  TCON1.GCTL = 0x80000000
  CCU.HDMI_CLK = 0x80000000`;

/** Each block that can run a job by itself does so, one after the other, so that each one's time counts. */
const JOBS = [
  ...[0, 1].map(
    (n) =>
      `DEFE${n}.EN = 1\nDEFE${n}.CH0_OUTSIZE = 0x30003\nDEFE${n}.WB_ADDR[0] = ${n + 1} << 20\nDEFE${n}.FRM_CTRL = 0x10807`,
  ),
  ...[0, 1].map(
    (n) => `DEBE${n}.DISSIZE = 0x30003\nDEBE${n}.MODCTL = 3\nDEBE${n}.WBADD = ${n + 3} << 20\nDEBE${n}.WBCTL = 3`,
  ),
  'MP.OUTSIZE = 0x30003\nMP.CTL = 3',
];

const OTHERS = `
  ${both((n) => `TCON${n}.TCON0_DCLK = 0x80000007\nTCON${n}.TCON0_BASIC0 = 0x30003\nTCON${n}.TCON0_BASIC1 = 0xf0003\nTCON${n}.TCON0_BASIC2 = 0x140002`)}
  ${both((n) => `TCON${n}.TCON1_BASIC2 = 0x30003\nTCON${n}.TCON1_BASIC3 = 0xf0003\nTCON${n}.TCON1_BASIC4 = 0x140002`)}
  ${both((n) => `TCON${n}.TCON0_LVDS_IF = 0x80000000\nTCON${n}.TCON0_CTL = 0x80000003\nTCON${n}.TCON1_CTL = 0x80000002\nTVE${n}.EN = 1`)}
  ${both((n) => `${csiScript({ block: `CSI${n}` })}\nCSI${n}.CAP = 2`)}
  ${TVD_SCRIPT}
  TVD.WB_CTL[0] = 1
  HDMI.VID_CTRL = 0x80000020`;

const scene = (name: string, script: string): Scene => ({
  name,
  play(a20: A20) {
    for (const part of [script, ...JOBS, OTHERS]) a20.play(part);
  },
  // No picture shows the rate of the capture blocks' or HDMI's module clock, but `explain` gives it.
  observe: (a20) => JSON.stringify(a20.explain().blocks),
});

it('gives every CCU field an effect', () =>
  expectFieldsCovered(CCU, [
    scene('integer', clocks(0x80008000, 'PLL4')),
    scene('fractional', clocks(0x80000000, 'PLL6')),
  ]));
