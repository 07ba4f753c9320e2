/** Colour at the connector: the same conversion in each stage that can make it, against each thing that a sink expects. */
import { expect } from 'vitest';
import { setupScript } from '../../src/index.ts';
import { Checker } from '../../src/check/checker.ts';
import { scriptScene } from '../support/coverage.ts';
import { Board } from '../support/board.ts';
import type { RuleCase } from '../support/rule-case.ts';

/** Rows of R, G, B weights in 1024ths and a constant in codes, from BT.601 and BT.709. */
const [Y, CB, CR] = [
  [263, 516, 100, 16],
  [-152, -298, 450, 128],
  [450, -377, -73, 128],
];
const HD = [
  [187, 629, 63, 16],
  [-103, -347, 450, 128],
  [450, -409, -41, 128],
];
const FULL_SWING = [
  [306, 601, 117, 0],
  [-173, -339, 512, 128],
  [512, -429, -83, 128],
];
const diagonal = (gain, black) => [
  [gain, 0, 0, black],
  [0, gain, 0, black],
  [0, 0, gain, black],
];
const [FOR_TV, FOR_HDMI, NARROW] = [[Y, CB, CR], [CR, Y, CB], diagonal(880, 16)];
const FROM_TV = [
  [1192, 0, 1634, -223],
  [1192, -401, -833, 136],
  [1192, 2066, 0, -277],
];

const words = (address, rows, word) =>
  `${address} = ${rows
    .flat()
    .map((value, at) => word(value, at % 4 === 3))
    .join(', ')}\n`;
const greenFirst = (rows) => rows.map(([r, g, b, constant]) => [g, r, b, constant]);
const LOAD = 'DEBE0.REGBUFFCTL = 3\n';
const ocsc = (rows) =>
  `${words('0x01e60950', greenFirst(rows), (value, isConstant) => (isConstant ? (16 * value) & 0x3fff : value & 0x1fff) << 16)}DEBE0.MODCTL.OCSC_EN = 1\n${LOAD}`;
const output = (rows) =>
  `${words('0x01e609d0', rows, (value, isConstant) => (isConstant ? (16 * value + 8) & 0x7fff : value & 0x3fff))}DEBE0.OCCTL = 1\n${LOAD}`;
const ceu = (rows) =>
  `${words('0x01c0c110', rows, (value, isConstant) => (isConstant ? 16 * value : Math.round(Math.abs(value) / 4) + (value < 0 ? 0x1000 : 0)))}` +
  '0x01c0c140 = 255, 255, 255\nTCON0.CEU_CTL.CEU_EN = 1\n';
const gamma = (map) =>
  `0x01c0c400 = ${Array.from({ length: 256 }, (_, code) => 0x010101 * Math.round(map(code))).join(', ')}\nTCON0.GCTL.TCON_GAMMA_EN = 1\n`;
const NO_OUTPUT_MATRIX = `DEBE0.OCCTL = 0\n${LOAD}`;

/** An AVI infoframe for 720p60, by its first three bytes of payload. */
function avi(...payload: number[]) {
  const sum = [0x82, 2, 13, 4, ...payload].reduce((a, b) => a + b);
  return `HDMI.AVI_INFO_PKT[0..2] = ${0x0d0282 + (-sum & 255) * 2 ** 24}, ${Buffer.of(...payload, 4).readUInt32LE()}, 0\n`;
}
const [SAYS_LIMITED, SAYS_DEFAULT, SAYS_601] = [avi(0x12, 0x28, 0x04), avi(0x12, 0x28, 0), avi(0x52, 0x68, 0)];

const SCREENS = {
  dvi: setupScript('1280x720@60', { output: 'dvi' }),
  hdmi: setupScript('1280x720@60'),
  pal: setupScript('pal'),
  vga: setupScript('1024x768@60', { output: 'vga' }),
  panel: 'include parts/lake-layer.a20\n',
};
/** DEFE0 as the only layer, 16x16, on top of a screen. */
const video = (format: number, more: string) =>
  `DEFE0.EN = 1\nDEFE0.INPUT_FMT = ${format}\nDEFE0.BYPASS = 2\nDEFE0.CH0_INSIZE = 0xf000f\n${more}DEFE0.FRM_CTRL = 0x10001\nDEBE0.ATTCTL0[0].LAY_VDOEN = 1\n${LOAD}`;
const frontEnd = (rows) =>
  `DEFE0.BYPASS = 0\n${words('0x01e00070', greenFirst([rows[1], rows[0], rows[2]]), (value, isConstant) => (isConstant ? 16 * value : value & 0x1fff))}`;

const DECODER =
  'DEFE0.BYPASS = 0\n0x01e00070 = 0x4a7, 0x1e6f, 0x1cbf, 0x877, 0x4a7, 0, 0x662, 0x3211, 0x4a7, 0x812, 0, 0x2eb1\n';

const RULES = /^(hdmi-colour-space|tve-colour-space|colour-|ycbcr-)/;

async function found(screen: string, change: string, assume = {}) {
  const a20 = new Board({ assume });
  await scriptScene(screen, `${SCREENS[screen].replace('cold start', '')}\n${change}`).play(a20, () => undefined);
  return new Checker(a20.chip).finish().filter(({ rule }) => RULES.test(rule));
}

/** The finding, the screen, a change that gives that finding alone, a like change that gives none, and the message. */
// prettier-ignore
const CASES = [
  ['warning hdmi-colour-space', 'dvi', ocsc(FOR_HDMI), ocsc(diagonal(1024, 0)), /sends Cr, Y, Cb, but the monitor takes RGB .*OCSC_EN/],
  ['warning hdmi-colour-space', 'dvi', ceu(FOR_HDMI), ceu(diagonal(900, 0)), /TCON0 sends Cr, Y, Cb.*CEU_EN/],
  ['warning hdmi-colour-space', 'dvi', ocsc(FOR_TV) + output(diagonal(1024, 0)), ocsc(FOR_TV) + output(FROM_TV), /Y, Cb, Cr.*OCSC_EN/],
  ['warning hdmi-colour-space', 'dvi', ocsc([[0, 1024, 0, 0], [1024, 0, 0, 0], [0, 0, 1024, 0]]), ocsc(Array(3).fill([306, 601, 117, 0])), /sends G, R, B/],
  ['warning hdmi-colour-space', 'dvi', video(0x151, frontEnd(FOR_HDMI)), video(0x151, frontEnd(diagonal(1024, 0).toReversed())), /DEFE0 sends Cr, Y, Cb/],
  ['warning hdmi-colour-space', 'hdmi', SAYS_601 + ocsc(FOR_TV), SAYS_601 + ocsc(FOR_HDMI), /sends Y, Cb, Cr, but the monitor takes Cr, Y, Cb/],
  ['warning hdmi-colour-space', 'hdmi', SAYS_601 + video(0x151, ''), SAYS_601 + video(0, ''), /sends RGB/],
  ['warning tve-colour-space', 'pal', ocsc(FOR_TV), ocsc(FOR_TV) + NO_OUTPUT_MATRIX, /neither RGB nor YCbCr.*OC_EN/],
  ['warning tve-colour-space', 'pal', 'TVE0.ORDER.CR_FIRST = 1', `${output([Y, CR, CB])}TVE0.ORDER.CR_FIRST = 1`, /TVE0 sends Y, Cr, Cb/],
  ['warning tve-colour-space', 'vga', ocsc(FOR_TV), ocsc(NARROW), /TVE0 takes RGB/],
  ['error colour-space-mismatch', 'panel', ceu(FOR_TV), output(diagonal(1024, 0).toReversed()), /YCbCr for a panel/],
  ['warning colour-range-mismatch', 'hdmi', SAYS_LIMITED, SAYS_LIMITED + ocsc(NARROW), /full-range pixels \(0 to 255\), but the AVI infoframe says limited/],
  ['warning colour-range-mismatch', 'hdmi', gamma((code) => 16 + (code * 219) / 255), gamma((code) => 255 * (code / 255) ** 2), /limited-range.*says full.*GAMMA_EN/],
  ['warning colour-range-mismatch', 'hdmi', SAYS_LIMITED + video(0, DECODER), video(0, DECODER), /says limited/],
  ['warning colour-range-mismatch', 'pal', output(FULL_SWING), '', /TVE0 takes limited range/],
  ['note colour-range-mismatch', 'hdmi', SAYS_DEFAULT, SAYS_DEFAULT + output(NARROW), /CTA-861 makes limited for VIC 4; on some monitors/],
  ['note ycbcr-standard-mismatch', 'pal', output(HD), output(FOR_TV), /by BT.709, but TVE0 takes BT.601/],
  ['warning colour-matrix-wrong', 'pal', NO_OUTPUT_MATRIX + ocsc([[100, 516, 263, 16], CB, CR]), NO_OUTPUT_MATRIX + ceu(FOR_TV), /codes from BT/],
] as const;

export const cases: RuleCase[] = [
  ...CASES.map(([finding, screen, fault, harmless, message], at) => ({
    rule: finding.split(' ')[1],
    what: `case ${at}, ${screen}`,
    fires: () => found(screen, fault),
    silent: () => found(screen, harmless),
    expect(fired, silent) {
      expect([fired.map(({ severity, rule }) => `${severity} ${rule}`), silent]).toEqual([[finding], []]);
      expect(fired[0].message).toMatch(message);
    },
  })),
  {
    rule: 'colour-range-mismatch',
    what: 'the default range, on a monitor that follows CTA-861',
    fires: () => found('hdmi', SAYS_DEFAULT, { 'monitor-default-range': 'cta-861' }),
    silent: () => found('hdmi', '', { 'monitor-default-range': 'cta-861' }),
    expect: ([{ severity }]) => expect(severity).toBe('warning'),
  },
];
