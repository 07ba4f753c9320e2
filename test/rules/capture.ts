import { expect } from 'vitest';
import { connectBt656, connectCamera, type SensorOptions } from '../../src/api/capture.ts';
import { bt656, csiScript, smallChip, TVD_SCRIPT, yuvFrame } from '../support/cameras.ts';
import type { RuleCase } from '../support/rule-case.ts';

interface Case {
  script?: string;
  sensor?: SensorOptions;
  stream?: number[];
  dramBytes?: number;
}

export function findings(block: string, { script = '', sensor, stream, dramBytes = 2 ** 30 }: Case) {
  const a20 = smallChip({ dramBytes });
  if (sensor) connectCamera(a20, block === 'TVD' ? 'TVD0' : (block as 'CSI0'), 'ramp', sensor);
  if (stream) connectBt656(a20, 'CSI0', Uint8Array.from(stream));
  const setUp =
    block === 'TVD' ? `${TVD_SCRIPT}\nTVD.WB_CTL[0] = 1` : `${csiScript({ block: block as 'CSI0' })}\n${block}.CAP = 2`;
  a20.play(`${setUp}\n${script}\nwait 2 frames`);
  return a20.findings;
}

const BT656 = 'CSI0.CFG = { INPUT_FMT: 2, INPUT_SEQ: 2, OUTPUT_FMT: 3, CLK_POL: 1 }\nCSI0.VSIZE[0].VER_LEN = 4';
const FIELDS = 'CSI1.CFG.INPUT_FMT = 4\nCSI1.CFG.OUTPUT_FMT = 14\nCSI1.BUF_LEN = 32';
const stream = bt656(yuvFrame(16, 8));
const TWO_GIB = 2 ** 31;

/** The block, the finding, what makes it fire, and the nearest case that must stay silent. */
// prettier-ignore
const CASES: [string, string, Case | string, Case | string][] = [
  ['CSI0', 'error capture-disabled', 'CSI0.CAP = 0\nCSI0.EN = 0\nCSI0.CAP = 2', 'CSI0.EN = 0'],
  ['TVD', 'error capture-disabled', 'TVD.EN = 0x1f2e', 'TVD.EN = 0x321'],
  ['CSI0', 'error capture-clock-off', 'CCU.DRAM_CLK.CSI0 = 0', 'CCU.DRAM_CLK.CSI1 = 0'],
  ['CSI0', 'error capture-clock-off', 'CCU.CSI_SCLK = 0', 'CSI0.CAP = 0\nCCU.CSI_SCLK = 0'],
  ['CSI1', 'error capture-clock-off', 'CCU.DRAM_CLK.CSI1 = 0', 'CCU.CSI_SCLK = 0'],
  ['TVD', 'error capture-clock-off', 'CCU.TVD_CLK = 0', 'CCU.TVD_CLK = 0x80008000'],
  ['CSI0', 'note csi-sensor-clock-off', 'CCU.CSI0_CLK = 0x40000000', 'CCU.CSI0_CLK = 0xc0000000'],
  ['CSI0', 'error csi-reserved-format', 'CSI0.CFG.INPUT_FMT = 6', 'CSI0.CFG.INPUT_FMT = 7'],
  ['CSI1', 'error csi-reserved-format', 'CSI1.CFG.INPUT_FMT = 5', 'CSI1.CFG.INPUT_FMT = 2'],
  ['CSI0', 'error csi-reserved-format', 'CSI0.CFG.OUTPUT_FMT = 2', 'CSI0.CFG.OUTPUT_FMT = 9'],
  ['CSI1', 'error csi-reserved-format', 'CSI1.CFG.INPUT_FMT = 4', FIELDS],
  ['CSI0', 'error csi-reserved-format', `${BT656}\nCSI0.CFG.FIELD_SEL = 3`, 'CSI0.CFG.FIELD_SEL = 3'],
  ['CSI0', 'warning csi-unsupported-feature', 'CSI0.CFG.INPUT_FMT = 1\nCSI0.BUF_LEN[0] = 32', 'CSI0.CFG.INPUT_FMT = 0\nCSI0.BUF_LEN[0] = 32'],
  ['CSI1', 'warning csi-unsupported-feature', 'CSI1.CFG.FPS_DS = 1', 'CSI1.CFG.FIELD_POL = 1'],
  ['CSI0', 'error capture-empty-window', 'CSI0.HSIZE[0] = 8192 << 16', 'CSI0.HSIZE[1] = 0'],
  ['CSI0', 'error capture-empty-window', 'CSI0.SCALE = 0xffff', 'CSI0.SCALE = 0x0500ffff'],
  ['CSI0', 'warning capture-split-pixels', 'CSI0.HSIZE[0].HOR_LEN = 31', 'CSI0.HSIZE[0].HOR_LEN = 28'],
  ['CSI0', 'warning capture-split-pixels', 'CSI0.SCALE.HOR_MASK = 0x5555', 'CSI0.SCALE.HOR_MASK = 0xc3c3'],
  ['CSI0', 'error capture-short-stride', 'CSI0.BUF_LEN[0] = 15', 'CSI0.BUF_LEN[0] = 8\nCSI0.SCALE.HOR_MASK = 0x0f0f'],
  ['CSI0', 'error capture-short-stride', 'CSI0.CFG.INPUT_FMT = 0', 'CSI0.CFG.INPUT_FMT = 0\nCSI0.BUF_LEN[0] = 32'],
  ['TVD', 'error capture-short-stride', 'TVD.WB_STRIDE[0] = 8', 'TVD.WB_STRIDE[1] = 8'],
  ['CSI0', 'warning capture-tiled-stride', 'CSI0.CFG.OUTPUT_FMT = 8\nCSI0.BUF_LEN[0] = 24', 'CSI0.BUF_LEN[0] = 24'],
  ['CSI0', 'error capture-cpu-address', { script: 'CSI0.F0_BUFA[0] = 0xb8000000', dramBytes: TWO_GIB }, { script: 'CSI0.F0_BUFA[0] = 0x78000000', dramBytes: TWO_GIB }],
  ['CSI0', 'note capture-cpu-address', 'CSI0.F0_BUFA[0] = 0x78000000', 'CSI0.F0_BUFA[0] = 0x38000000'],
  ['CSI0', 'warning capture-buffer-unset', 'CSI0.F2_BUFB[0] = 0\nCSI0.BUF_CTL[0] = 1', 'CSI0.F2_BUFB[0] = 0'],
  ['CSI0', 'warning capture-buffer-unset', 'CSI0.F2_BUFA[0] = 0', 'CSI0.F2_BUFA[0] = 0\nCSI0.CFG.OUTPUT_FMT = 4'],
  ['CSI0', 'warning capture-buffer-unaligned', 'CSI0.F0_BUFA[0] = 0x100002', 'CSI0.F0_BUFA[0] = 0x100004'],
  ['CSI0', 'error capture-buffer-wraps', 'CSI0.F0_BUFA[0] = 0x3fffff84', 'CSI0.F0_BUFA[0] = 0x3fffff80'],
  ['CSI0', 'error capture-planes-overlap', 'CSI0.F1_BUFA[0] = 0x10007c', 'CSI0.F1_BUFA[0] = 0x100080'],
  ['CSI0', 'error capture-planes-overlap', 'CSI0.F2_BUFA[0] = 0x200008', 'CSI0.F2_BUFA[0] = 0x200008\nCSI0.BUF_LEN[0] = 32'],
  ['CSI0', 'error csi-polarity', { sensor: { edge: 'falling' } }, { sensor: { edge: 'rising' } }],
  ['CSI0', 'error csi-polarity', { sensor: { href: 'low' }, script: 'CSI0.HSIZE[0].HOR_LEN = 16' }, { sensor: { href: 'low' }, script: BT656 }],
  ['CSI0', 'error csi-polarity,warning capture-window-exceeds-input', { sensor: { vref: 'low' } }, { sensor: { vref: 'high' } }],
  ['CSI1', 'error csi-polarity', { sensor: { field: 'low' }, script: FIELDS }, { sensor: { field: 'low' }, script: `${FIELDS}\nCSI1.CFG.FIELD_POL = 1` }],
  ['CSI0', 'error capture-signal-mismatch', { sensor: { format: 'UYVY' } }, { sensor: { format: 'YUYV' } }],
  ['CSI0', 'error capture-signal-mismatch', { sensor: { sync: 'separate' }, script: BT656 }, { sensor: { sync: 'embedded' }, script: BT656 }],
  ['CSI0', 'error capture-signal-mismatch', { sensor: { sync: 'embedded' } }, { sensor: { sync: 'separate' } }],
  ['CSI0', 'error capture-signal-mismatch', { sensor: { bits: 16 } }, { sensor: { bits: 8 } }],
  // A shared bus has the channel's number in place of the protection bits.
  ['CSI0', 'error capture-signal-mismatch,warning csi-protection-error', { sensor: { channels: 2 }, script: BT656 }, { sensor: { channels: 1 }, script: BT656 }],
  ['CSI0', 'note capture-signal-mismatch', { sensor: { format: 'YVYU' } }, { sensor: {} }],
  ['CSI0', 'error capture-signal-mismatch', { stream }, { stream, script: BT656 }],
  ['CSI0', 'error capture-signal-mismatch', { sensor: { scan: 'progressive' }, script: BT656 }, { sensor: { scan: 'bottom-first' }, script: BT656 }],
  ['TVD', 'error capture-signal-mismatch', { sensor: { standard: 'PAL' } }, { sensor: { standard: 'NTSC' } }],
  ['CSI0', 'warning capture-window-exceeds-input', { sensor: { size: { width: 14, height: 8 } } }, { sensor: { size: { width: 18, height: 8 } } }],
  ['CSI0', 'warning capture-window-exceeds-input', { stream, script: `${BT656}\nCSI0.VSIZE[0].VER_LEN = 8` }, { stream, script: BT656 }],
  ['CSI0', 'warning csi-protection-error', { stream: stream.with(3, 0xb7), script: BT656 }, { stream, script: BT656 }],
  ['CSI1', 'warning csi-pixel-clock', { sensor: { size: { width: 320, height: 200 }, fps: 1000 } }, { sensor: { size: { width: 320, height: 200 }, fps: 990 } }],
  ['TVD', 'warning tvd-size', 'TVD.WB_SIZE[0].HEIGHT = 288', 'TVD.WB_SIZE[0].HEIGHT = 288\nTVD.MODE.LINES_625 = 1'],
  ['TVD', 'warning tvd-size', 'TVD.WB_SIZE[0].WIDTH = 768\nTVD.WB_STRIDE[0] = 768', 'TVD.WB_SIZE[0].WIDTH = 720\nTVD.WB_STRIDE[0] = 720'],
];

const found = (block: string, each: Case | string) =>
  findings(block, typeof each === 'string' ? { script: each } : each);

export const cases: RuleCase[] = CASES.map(([block, expected, fires, silent], at) => ({
  rule: expected.split(/[ ,]/)[1],
  what: `case ${at}, ${block}`,
  fires: () => found(block, fires),
  silent: () => found(block, silent),
  expect(fired, quiet) {
    expect([fired.map(({ severity, rule }) => `${severity} ${rule}`), quiet]).toEqual([expected.split(','), []]);
  },
}));
