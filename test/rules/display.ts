import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { Checker } from '../../src/check/checker.ts';
import { A20 } from '../../src/index.ts';
import { capture } from '../support/captures.ts';
import type { RuleCase } from '../support/rule-case.ts';

const DEVICES = { BE: '1e60000.display-backend', FE: '1e00000.display-frontend', TCON: '1c0c000.lcd-controller' };
const writesTo = (device, offset) =>
  new RegExp(`^(.*regmap_reg_write: ${DEVICES[device]} reg=${offset} val=)(\\w+)$`, 'gm');

/** Edits of a Linux trace. */
export const change = (device, offset, edit) => (trace) =>
  trace.replace(writesTo(device, offset), (_, start, value) => start + (edit(parseInt(value, 16)) >>> 0).toString(16));
const put = (device, offset, value) => change(device, offset, () => value);
const drop = (device, offset) => (trace) => trace.replace(writesTo(device, offset), '#');
const both = (first, second) => (trace) => second(first(trace));
export const append =
  (...lines) =>
  (trace) =>
    `${trace}\n${lines.join('\n')}\n`;
export const LOAD = ['DEBE0.REGBUFFCTL = 3', 'DEFE0.FRM_CTRL.REG_RDY_EN = 1'];
/** One more commit at the end of a trace. */
const backEnd = (...lines) => append(...lines, LOAD[0]);
const frontEnd = (...lines) => append(...lines, LOAD[1]);

/** Two thirds of a Linux trace clear the idle back end and the sprites, which the edits have no use for. */
const shortened = (trace) => trace.replace(/^.*(1e40000.display-backend|backend reg=[a-f]\w\w val=0$).*\n/gm, '');
export const traces = new Map();
export function check(name, edit?, { dump = false, memory = false, then = '', ...options } = {}) {
  const each = capture(name);
  if (!traces.has(name)) traces.set(name, shortened(each.trace()));
  const a20 = new A20(options);
  const checker = new Checker(a20.chip);
  for (const placed of memory ? each.memory.filter((argument) => argument !== '--mem') : []) {
    const [file, address] = placed.split('@');
    a20.writeMemory(Number(address), gunzipSync(readFileSync(file)));
  }
  a20.play(edit ? edit(traces.get(name)) : each.trace(), 'trace.txt');
  if (dump && each.inputs[1]) a20.play(readFileSync(each.inputs[1], 'utf8'), 'untraced.txt');
  if (then) a20.play(then, 'then.txt');
  return checker.finish();
}
export const serious = (findings) => findings.filter(({ severity }) => severity !== 'note');

export const [DESKTOP, ALPHA, FLIPS, YUYV] = ['linux-desktop', 'linux-argb8888', 'linux-flips', 'linux-yuyv'];
export const [PLANAR, PACKED, TILED] = ['linux-yuv411-scaled', 'linux-yvyu-scaled', 'linux-nv12-tiled'];
const [PLAYER, NTSC, UBOOT] = ['linux-hdmi-player', 'linux-composite-ntsc', 'uboot-hdmi'];
const AS_RGB = ['DEFE0.INPUT_FMT = 0x151', 'DEFE0.BYPASS = 2'];
const WRITE_BACK = ['DEFE0.FRM_CTRL.OUT_CTRL = 1', 'DEFE0.WB_ADDR[0] = 0x1000000, 0x2000000, 0x3000000'];
const writeBack = (...lines) =>
  append(
    'DEBE0.MODCTL.LAY1_EN = 0',
    LOAD[0],
    'wait 1 frame',
    ...WRITE_BACK,
    ...lines,
    LOAD[1],
    'DEFE0.FRM_CTRL.WB_EN = 1',
  );
/** The two chroma planes, of 64 bytes a row, in the same rows of 128. */
const chromaApart = (bytes) => frontEnd('DEFE0.LINESTRD[1] = 128, 128', `DEFE0.BUF_ADDR[2] = 0x34049000 + ${bytes}`);
const sprite = (next) =>
  backEnd('DEBE0.SPREN = 1', `DEBE0.SPRATTCTL[0].SPR_NEXTID = ${next}`, 'DEBE0.SPRATTCTL[1].SPR_NEXTID = 1');
const withoutClearing = (trace) => trace.replace(/^.*regmap_reg_write: 1e60000\S+ reg=\w+ val=0$/gm, '#');

/** Rule, severity, the mistake, the capture, the edit that makes it, and options. */
// prettier-ignore
const BROKEN = [
  ['write-without-clock', 'error', 'bus gate opened late', UBOOT, (t) => t.replace(/(1c20064 \w*)1810/, '$11800')],
  ['unaligned-access', 'error', 'odd address', UBOOT, append('mw.l 01e60802 1')],
  ['address-outside-model', 'note', 'another block', DESKTOP, append('mw.l 01c28000 1')],
  ['reserved-code', 'error', 'colour key mode 2', ALPHA, backEnd('DEBE0.ATTCTL0[1].CKEN = 2')],
  ['reserved-code', 'error', 'clock phase 3', DESKTOP, append('TCON0.TCON0_IO_POL.DCLK_SEL = 3')],
  ['reserved-bits', 'warning', 'a size beyond its field', DESKTOP, change('BE', 810, (v) => v | 0x4000)],
  ['no-such-register', 'warning', 'high address bits at 0x864', UBOOT, append('mw.l 01e60864 1')],
  ['read-only-register', 'warning', 'the line counter', DESKTOP, append('TCON0.DEBUG = 5')],
  ['undefined-register-used', 'warning', 'no clearing at probe', DESKTOP, withoutClearing],
  ['undefined-register-used', 'warning', 'read-modify-write of one register', DESKTOP, (t) => t.replace(/^.*_write: 1e60000\S+ reg=8a0 val=0$/m, '#')],
  ['undefined-register-used', 'warning', 'a palette never loaded', DESKTOP, backEnd('DEBE0.ATTCTL0[0].LAY_WORKMOD = 1', 'DEBE0.ATTCTL1[0].LAY_FBFMT = 3')],

  ['registers-not-loaded', 'error', 'no commit', DESKTOP, change('BE', 870, (v) => v & 2)],
  ['registers-not-loaded', 'error', 'one commit missed', FLIPS, (t) => { let n = 0; return change('BE', 870, (v) => (v === 3 && ++n === 2 ? 2 : v))(t); }],
  ['registers-not-loaded', 'error', 'no REG_RDY', PLANAR, change('FE', 4, (v) => v & ~1)],
  ['coefficients-not-loaded', 'error', 'no COEF_RDY', PLANAR, change('FE', 4, (v) => v & ~2)],
  ['torn-update', 'warning', 'autoload in mid-update', ALPHA, append('DEBE0.REGBUFFCTL = 0', 'DEBE0.LAYCOOR[1] = 1', 'wait 1 frame', 'DEBE0.LAYCOOR[0] = 1', 'DEBE0.REGBUFFCTL = 1')],
  ['torn-update', 'warning', 'front end stopped before its layer', PLANAR, append('DEFE0.EN = 0', 'wait 1 frame', 'DEBE0.MODCTL.LAY1_EN = 0', LOAD[0])],
  ['clock-stopped-in-use', 'warning', 'a gate toggled', UBOOT, append('CCU.BE0_CLK.SCLK_GATING = 0', 'CCU.BE0_CLK.SCLK_GATING = 1')],
  ['timing-changed-while-scanning', 'note', 'a porch moved', DESKTOP, append('TCON0.TCON0_BASIC1.HBP = 38')],
  ['write-while-locked', 'error', 'line number', DESKTOP, append('TCON0.GINT0.TCON0_LINE_INT_EN = 1', 'TCON0.GINT1.TCON0_LINE_INT_NUM = 9')],
  ['write-while-locked', 'warning', 'gamma table', DESKTOP, append('TCON0.GCTL.TCON_GAMMA_EN = 1', 'TCON0.GAMMA_TABLE[1] = 1')],

  ['cpu-address', 'warning', 'with 1 GiB', DESKTOP, change('BE', 860, (v) => v && v + 2)],
  ['cpu-address', 'error', 'with 2 GiB', DESKTOP, change('BE', 860, (v) => v && v + 4), { dramBytes: 2 ** 31 }],
  ['cpu-address', 'error', 'with 2 GiB, told by the memory', PLANAR, change('FE', 20, (v) => v + 2 ** 30), { dramBytes: 2 ** 31, memory: true }],
  ['buffer-outside-dram', 'error', 'high bits', DESKTOP, change('BE', 860, (v) => v && 9)],
  ['buffer-address-zero', 'warning', 'no address for V', PLANAR, drop('FE', 28)],
  ['stride-too-short', 'error', 'bytes for bits', DESKTOP, change('BE', 840, (v) => v / 8)],
  ['stride-too-short', 'error', 'pixels for bytes', PACKED, change('FE', 40, (v) => v / 2)],
  ['buffer-misaligned', 'warning', 'bits for bytes', PACKED, change('FE', 40, (v) => v * 8)],
  ['buffer-misaligned', 'warning', 'a crop in bytes', DESKTOP, change('BE', 850, (v) => v && v + 8)],
  ['planes-overlap', 'error', 'a row that runs into the next', PLANAR, chromaApart(72)],
  ['planes-overlap', 'error', 'no plane offset', PLANAR, change('FE', 24, (v) => v & ~0x3ffff)],
  ['buffer-not-loaded', 'error', 'stride doubled', DESKTOP, change('BE', 840, (v) => 2 * v), { memory: true }],
  ['buffer-not-loaded', 'warning', 'high address bits lost', DESKTOP, put('BE', 860, 0), { memory: true }],
  ['write-back-over-picture', 'error', 'onto the desktop', DESKTOP, backEnd('DEBE0.WBADD = 0x34100000', 'DEBE0.WBLINEWIDTH = 480 * 32', 'DEBE0.WBCTL = 1')],

  ['no-signal', 'error', 'channel never enabled', DESKTOP, change('TCON', 40, (v) => v & 0xffff)],
  ['no-signal', 'error', 'TCON never enabled', DESKTOP, put('TCON', 0, 0)],
  ['no-signal', 'error', 'pins left floating', DESKTOP, put('TCON', '8c', 0x0fffffff)],
  ['no-signal', 'error', 'clock gated', DESKTOP, undefined, { dump: true, then: 'CCU.LCD0_CH0_CLK.SCLK_GATING = 0' }],
  ['source-not-running', 'error', 'back end never started', DESKTOP, change('BE', 800, (v) => v & ~2)],
  ['source-not-running', 'error', 'front end never started', PLANAR, change('FE', 4, (v) => v & 3)],
  ['source-not-running', 'error', 'DRAM gate', UBOOT, (t) => t.replace(/(1c20100 \w*)4000000/, '$10000000')],
  ['routing-mismatch', 'error', 'OUT_SEL', DESKTOP, change('BE', 800, (v) => v && v | 0x100000)],
  ['routing-mismatch', 'error', 'VDOSEL', PLANAR, change('BE', 894, (v) => (v & 2 ? v | 0x10 : v))],
  ['source-unknown', 'note', 'a layer on an unseen front end', DESKTOP, backEnd('DEBE0.ATTCTL0[0].LAY_VDOEN = 1'), { dump: true }],
  ['constant-source', 'warning', 'test source left on', DESKTOP, change('TCON', 40, (v) => v | 3)],
  ['constant-source', 'warning', "HDMI's bars left on", UBOOT, append('HDMI.VID_CTRL.VID_SRC_SEL = 1')],
  ['constant-source', 'warning', "the TV encoder's bars left on", NTSC, append('TVE0.CFG0.BARS_EN = 1')],
  ['screen-black', 'warning', 'the output matrix drops every colour', DESKTOP, backEnd('DEBE0.OCRCOEF[0] = 1', 'DEBE0.OCCTL = 1')],
  ['screen-black', 'note', 'all layers switched off', DESKTOP, backEnd('DEBE0.MODCTL.LAY0_EN = 0')],
  ['layer-lost', 'warning', 'a layer on an unseen front end', DESKTOP, backEnd('DEBE0.ATTCTL0[0].LAY_VDOEN = 1')],
  ['not-checked', 'note', 'a trace without its clocks', DESKTOP, undefined],
  ['deflicker-on-progressive', 'warning', 'left on from composite', DESKTOP, change('BE', 800, (v) => v | 0x10)],
  ['display-size-mismatch', 'error', 'halves swapped', DESKTOP, change('BE', 808, (v) => (v << 16) | (v >>> 16))],
  ['display-size-mismatch', 'error', 'frame lines in the TCON', NTSC, change('TCON', 94, (v) => v + 240)],
  ['layer-size-mismatch', 'error', 'layer one too wide', PLANAR, change('BE', 814, (v) => v && v + 1)],
  ['scan-mode-mismatch', 'error', 'back end progressive', NTSC, change('BE', 800, (v) => v & ~0x10000000)],
  ['scan-mode-mismatch', 'error', 'front end interlaced', PLANAR, put('FE', '5c', 0x12)],
  ['engine-clock-slow', 'warning', 'divider 16', PLAYER, undefined, { dump: true, then: 'CCU.BE0_CLK.CLK_DIV_RATIO_M = 15' }],
  ['video-layer-above-top', 'warning', 'negative y', PLANAR, backEnd('DEBE0.LAYCOOR[1].LAY_YCOOR = -8')],
  ['colour-space-mismatch', 'error', 'YUV bypassed', PLANAR, frontEnd('DEFE0.BYPASS = 2')],
  ['colour-space-mismatch', 'error', 'RGB converted', PACKED, put('FE', '4c', 0x151)],
  ['colour-space-mismatch', 'error', 'YCbCr left on for a panel', DESKTOP, backEnd('DEBE0.OCRCOEF[0] = 263, 516, 100', 'DEBE0.OCGCONS = 0x808', 'DEBE0.OCBCONS = 0x808', 'DEBE0.OCCTL = 1')],
  ['colour-matrix-wrong', 'error', 'sign lost', PLANAR, put('FE', 74, 401)],
  ['colour-matrix-wrong', 'error', 'YUV channel without its matrix', YUYV, drop('BE', '9[567].')],
  ['colour-matrix-wrong', 'warning', 'U and V swapped', PLANAR, frontEnd('DEFE0.CSC_COEF1[0] = 1191, 1634, 0', 'DEFE0.CSC_COEF2[0] = 1191, 0, 2066')],

  ['layer-priority-shared', 'error', 'no priorities', ALPHA, change('BE', '89.', (v) => v & ~0xc00)],
  ['layer-two-sources', 'error', 'YUVEN left set', PLANAR, change('BE', 894, (v) => (v & 2 ? v | 4 : v))],
  ['layer-source-shared', 'error', 'two video layers', PLANAR, backEnd('DEBE0.ATTCTL0[0].LAY_VDOEN = 1')],
  ['layer-source-unusable', 'error', 'YUV channel off', YUYV, change('BE', 920, (v) => v & ~1)],
  ['layer-source-unusable', 'error', 'format 14', DESKTOP, change('BE', '8a0', (v) => v && 0xe00)],
  ['alpha-on-lowest-layer', 'warning', 'ARGB desktop', DESKTOP, change('BE', '8a0', (v) => v && 0xa00)],
  ['blend-within-pipe', 'warning', 'one pipe', ALPHA, change('BE', '89.', (v) => v & ~0x8000)],
  ['layer-invisible', 'warning', 'alpha 0', ALPHA, backEnd('DEBE0.ATTCTL0[1] = 0x8401')],
  ['layer-invisible', 'warning', 'off screen', ALPHA, backEnd('DEBE0.LAYCOOR[1].LAY_XCOOR = 480')],
  ['no-layer-enabled', 'warning', 'enable forgotten', DESKTOP, change('BE', 800, (v) => v & 3)],
  ['layer-not-set-up', 'warning', 'no format', DESKTOP, put('BE', '8a0', 0)],
  ['layer-not-set-up', 'warning', 'no size', DESKTOP, put('BE', 810, 0)],
  ['display-too-large', 'error', 'a size of 0, less one', DESKTOP, put('BE', 808, 0xffffffff)],
  ['layer-setting-ignored', 'warning', 'x2 from DRAM', DESKTOP, change('BE', '8a0', (v) => v && v | 0x1000)],
  ['colour-key-empty', 'warning', 'bounds swapped', ALPHA, backEnd('DEBE0.CKMIN = 0x20', 'DEBE0.CKMAX = 0x10', 'DEBE0.CKCFG = 0x2a', 'DEBE0.ATTCTL0[1].CKEN = 1')],
  ['internal-buffer-too-large', 'error', 'a whole screen', DESKTOP, backEnd('DEBE0.ATTCTL0[0].LAY_WORKMOD = 2', 'DEBE0.ATTCTL1[0] = 0x300')],
  ['sprite-list-broken', 'error', 'a loop', DESKTOP, sprite(1)],
  ['full-hd-from-memory', 'note', '1080p desktop', DESKTOP, backEnd('DEBE0.LAYSIZE[0] = 0x437077f')],

  ['front-end-input-illegal', 'error', 'interleaved 4:2:0', PACKED, put('FE', '4c', 0x120)],
  ['front-end-output-illegal', 'error', 'YUV to the back end', PLANAR, put('FE', '5c', 4)],
  ['front-end-output-illegal', 'error', '4:2:0 from packed input', PACKED, writeBack('DEFE0.OUTPUT_FMT = 5')],
  ['tile-geometry', 'error', 'a linear stride', TILED, change('FE', 40, (v) => (v + 992) / 32)],
  ['yuv-pitch-odd', 'warning', 'one more byte', PLANAR, change('FE', 40, (v) => v + 1)],
  ['enhancement-out-of-range', 'error', 'white threshold', PLANAR, frontEnd('DEFE0.VPP_EN = 1', 'DEFE0.VPP_WLE = 0x497f01')],
  ['video-stage-on-rgb', 'warning', 'peaking', PACKED, frontEnd(...AS_RGB, 'DEFE0.VPP_EN = 1', 'DEFE0.VPP_LP1 = 1')],
  ['deinterlacer-setup', 'warning', 'no motion flags', TILED, frontEnd('DEFE0.DI_CTRL = 0x20001')],
  ['front-end-line-unreachable', 'warning', 'line 1000', PLANAR, frontEnd('DEFE0.LINT_CTRL = 1000', 'DEFE0.INT_EN.LINE_EN = 1')],
  ['scale-factor-mismatch', 'error', 'inverted', PLANAR, change('FE', 108, (v) => 2 ** 32 / v)],
  ['scale-factor-mismatch', 'error', "luma's for chroma", PLANAR, change('FE', 208, (v) => 4 * v)],
  ['scale-factor-mismatch', 'warning', 'input size not less one', PLANAR, change('FE', 100, (v) => v + 0x10000)],
  ['chroma-size-mismatch', 'error', 'input not subsampled', TILED, change('FE', 200, (v) => 2 * v + 0x10001)],
  ['chroma-size-mismatch', 'error', 'output subsampled', PLANAR, change('FE', 204, (v) => (v >> 1) & 0xfff0fff)],
  ['scaler-size-too-small', 'error', 'size never written', PLANAR, drop('FE', 100)],
  ['line-buffer-overflow', 'error', 'wide output', PLANAR, frontEnd('DEFE0.CH0_OUTSIZE.OUT_WIDTH = 2048')],
  ['chroma-phase-on-packed', 'error', 'planar phase', PACKED, put('FE', '21[048]', 0xfc000)],
  ['phase-out-of-range', 'warning', 'sign in the wrong bit', PLANAR, put('FE', 210, 0x84000)],
  ['coefficient-sum', 'error', 'chroma tables missing', PLANAR, drop('FE', '[67]..')],
  ['coefficient-sum', 'warning', 'rounding', PLANAR, change('FE', 514, (v) => v + 0x100)],
  ['coefficient-centre', 'warning', 'halves swapped', PLANAR, frontEnd('DEFE0.CH0_HORZCOEF0[0] = 0', 'DEFE0.CH0_HORZCOEF1[0] = 0x40000000', 'DEFE0.FRM_CTRL.COEF_RDY_EN = 1')],

  ['dot-clock-divider', 'error', 'divider 3', DESKTOP, change('TCON', 44, (v) => (v & ~0x7f) | 3)],
  ['dot-clock-divider', 'error', 'divider 4 with a phase', ALPHA, append('TCON0.TCON0_IO_POL.DCLK_SEL = 1')],
  ['timing-total-too-short', 'error', 'VT in whole lines', DESKTOP, change('TCON', 50, (v) => ((v >>> 17) << 16) | (v & 0xffff))],
  ['front-porch-short', 'note', 'one clock', ALPHA, change('TCON', '4c', (v) => v + 4)],
  ['sync-too-wide', 'error', 'back porch without the sync', ALPHA, change('TCON', '4c', (v) => v - 30)],
  ['half-lines-parity', 'warning', '524 half lines', NTSC, change('TCON', 'a4', (v) => v - 0x10000)],
  ['start-delay', 'warning', 'beyond the blank', ALPHA, change('TCON', 40, (v) => v | 0x1f0)],
  ['refresh-rate-implausible', 'warning', 'divider 40', DESKTOP, change('TCON', 44, (v) => (v & ~0x7f) | 40), { dump: true }],
  ['channel1-sizes-differ', 'error', 'line stage unwritten', PLAYER, drop('TCON', 98)],
  ['line-interrupt-unreachable', 'warning', 'line 536 of 535', DESKTOP, append('TCON0.GINT1.TCON0_LINE_INT_NUM = 536', 'TCON0.GINT0.TCON0_LINE_INT_EN = 1')],
  ['colour-stage-not-loaded', 'error', 'gamma', DESKTOP, change('TCON', 0, (v) => v && v | 0x40000000)],
  ['pll-out-of-range', 'error', 'M of 8', DESKTOP, undefined, { dump: true, then: 'CCU.PLL7_CFG.FACTOR_M = 8' }],
];

/** Things near a mistake that are right. */
// prettier-ignore
export const SOUND = [
  ['a load that comes a field late', ALPHA, append('DEBE0.LAYCOOR[1] = 1', 'wait 1 frame', LOAD[0])],
  ['a front end stopped after its layer', PLANAR, append('DEBE0.MODCTL.LAY1_EN = 0', LOAD[0], 'wait 1 frame', 'DEFE0.EN = 0')],
  ['a screen switched off', DESKTOP, append('TCON0.GCTL.TCON_EN = 0', 'TCON0.TCON0_CTL.TCON0_EN = 0')],
  ['all layers switched off', DESKTOP, backEnd('DEBE0.MODCTL.LAY0_EN = 0')],
  ['a fade through alpha 0', ALPHA, both(backEnd('DEBE0.ATTCTL0[1] = 0x8401'), backEnd('wait 9 frames', 'DEBE0.ATTCTL0[1] = 0x10008401'))],
  ['ARGB with global alpha at the bottom', DESKTOP, backEnd('DEBE0.ATTCTL1[0] = 0xa00', 'DEBE0.ATTCTL0[0] = 0xff000001')],
  ['a write-back to a buffer of its own', PLANAR, writeBack()],
  ['a packed crop that splits a pair', PACKED, put('FE', 210, 0x8000)],
  ['the lowest white threshold', PLANAR, frontEnd('DEFE0.VPP_EN = 1', 'DEFE0.VPP_WLE = 0x498001')],
  ['a key of one colour', ALPHA, backEnd('DEBE0.CKMIN = 0x20', 'DEBE0.CKMAX = 0x20', 'DEBE0.CKCFG = 0x2a', 'DEBE0.ATTCTL0[1].CKEN = 1')],
  ['a line interrupt on the last of 535 lines', DESKTOP, append('TCON0.GINT1.TCON0_LINE_INT_NUM = 535', 'TCON0.GINT0.TCON0_LINE_INT_EN = 1')],
  ['planes side by side', PLANAR, chromaApart(64)],
  ['a trace that starts in the middle', FLIPS, (t) => t.slice(t.indexOf('\n', t.indexOf('shown-0')))],
  ['a trace without reads', PLAYER, (t) => t.replace(/^.*regmap_reg_read.*$/gm, '#')],
];

const unedited = new Map();

export const cases: RuleCase[] = BROKEN.map(([rule, severity, what, name, edit, options]) => ({
  rule,
  what: `${what} (${severity})`,
  fires: () => check(name, edit, options),
  // Some notes belong to a whole capture, so those rules are held silent on another.
  silent() {
    if (rule === 'reserved-bits') return check(name, () => 'DEBE0.LAYSIZE[0] = 0x1fff1fff');
    const sound = { 'address-outside-model': PLAYER, 'front-porch-short': PLAYER }[rule] ?? name;
    return unedited.get(sound) ?? unedited.set(sound, check(sound, undefined, { dump: true })).get(sound);
  },
  expect: (fired) => expect(fired.map((each) => `${each.rule} ${each.severity}`)).toContain(`${rule} ${severity}`),
}));
