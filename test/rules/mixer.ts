import { expect } from 'vitest';
import { AND_WHITE, bitAddress, input, MP, OR_ALL, output, runJob, SECOND, SOURCE, TARGET } from '../support/mixer.ts';
import { queued, startQueue } from '../support/command-queue.ts';
import type { RuleCase } from '../support/rule-case.ts';
import * as mp from '../support/mixer.ts';

export const [WIDTH, HEIGHT] = [32, 16];
export const [COUNT, STRIDE] = [WIDTH * HEIGHT, 4 * WIDTH];
const BLIT = { ...input(0, SOURCE, WIDTH, HEIGHT), ...AND_WHITE, ...output(TARGET, WIDTH, HEIGHT) };
export const BOTTOM_UP = { 0x08: 0x200 };
const NV12 = { ...input(0, SOURCE, WIDTH, HEIGHT, 0x601), ...input(1, SECOND, WIDTH, HEIGHT, 0x501), 0x74: 0x31 };
const SCALED = mp.stretch([WIDTH, HEIGHT], [16, 8]);

/** A 16x8 block of the source, moved inside it. */
export const move = (right: number, down: number, bottomUp = false) => ({
  ...input(0, SOURCE + 4 * (4 * WIDTH + 4), 16, 8, 1, 8 * STRIDE),
  ...output(SOURCE + 4 * ((4 + down + (bottomUp ? 7 : 0)) * WIDTH + 4 + right), 16, 8, 0x80, 8 * STRIDE),
  ...(bottomUp && BOTTOM_UP),
});

const inOneRow = (right: number) => ({
  ...input(0, SOURCE, 16, 1, 1, 0),
  ...output(SOURCE + 4 * right, 16, 1, 0x80, 0),
  0x20: 0,
  0x100: 0,
});

export function blit(parts: mp.Registers, options = {}) {
  const a20 = mp.chip(options);
  const source = mp.loadNoise(a20, SOURCE, COUNT);
  mp.loadNoise(a20, SECOND, COUNT);
  runJob(a20, BLIT, parts);
  return { a20, source, rules: a20.findings.map(({ rule }) => rule) };
}

/** For each rule: a change to a sound blit that fires it alone, and a near one that fires nothing. */
const CASES: [rule: string, fires: mp.Registers, silent: mp.Registers][] = [
  ['reserved-code', { 0x50: 0xb01 }, { 0x54: 0xb00 }],
  ['reserved-code', { 0x50: 0x81 }, { 0x50: 0x31 }],
  ['reserved-code', { 0x50: 0xd }, { 0x50: 0x9 }],
  ['reserved-code', { 0x50: 0x2301 }, { 0x50: 0x1301 }],
  ['reserved-code', { 0xb8: 6 }, { 0xbc: 6 }],
  ['reserved-code', { 0xb8: 9 << 6 }, { 0xb8: 8 << 6 }],
  ['reserved-code', { 0xb0: 0x310 }, { 0xb0: 0x300 }],
  ['reserved-code', { 0x74: 0x51 }, { 0x74: 0x50 }],
  ['reserved-code', { ...SCALED, 0x80: 0x31 }, { 0x80: 0x30 }],
  ['reserved-code', { ...input(3, SECOND, WIDTH, HEIGHT), 0xc0: 7 }, { 0xc0: 6 }],
  ['reserved-code', { 0xe0: 0x8f }, { 0xe0: 0x81 }],
  ['reserved-code', { 0x120: 2 }, { 0x120: 1 }],
  ['sorter', { 0x70: 1 }, {}],
  ['rop-ands-zero', { 0x68: 0 }, { 0x64: 0, 0x68: 0, ...OR_ALL }],
  ['rop-ands-zero', { 0x64: 0, 0xb0: 0x80 }, { 0x64: 0, 0xb0: 0xf0 }],
  ['blend-without-channel-3', { 0xc0: 1 }, { 0xc0: 1, ...input(3, SECOND, WIDTH, HEIGHT) }],
  ['size-not-rotated', { 0x50: 0x41 }, { 0x50: 0x41, ...output(TARGET, HEIGHT, WIDTH) }],
  ['yuv-input', { 0x74: 0x11 }, { 0x74: 0x11, 0x50: 0x401 }],
  ['yuv-input', { ...NV12, 0x54: 0x601 }, NV12],
  ['yuv-input', { ...NV12, 0x54: 0x500 }, NV12],
  ['yuv-not-converted', { 0x50: 0x401 }, { 0x50: 0x601 }],
  ['chroma-channel', { ...NV12, 0x34: mp.size(16, 8) }, NV12],
  ['chroma-channel', { ...NV12, 0x50: 0x611 }, { ...NV12, 0x50: 0x611, 0x54: 0x511 }],
  ['yuv-output', { 0xe0: 0x84 }, { 0xe0: 0x84, 0xd0: 1, ...mp.TO_YUV }],
  ['table-not-loaded', { 0xd0: 1 }, { 0xd0: 1, ...mp.TO_YUV }],
  ['table-not-loaded', { 0x50: 0x703 }, { 0x50: 0x703, 0x400: 0 }],
  ['table-not-loaded', { ...SCALED, ...mp.words(0x280, Array(32).fill(0)) }, { ...SCALED, 0x280: 0, 0x80: 0x11 }],
  ['filter-gain', { ...SCALED, 0x204: 0x3f00 }, SCALED],
  ['scaler-minimum', mp.stretch([WIDTH, HEIGHT], [15, 8]), SCALED],
  ['scaler-minimum', mp.stretch([WIDTH, HEIGHT], [16, 7]), SCALED],
  ['scaler-width', mp.stretch([WIDTH, HEIGHT], [1025, 8]), mp.stretch([WIDTH, HEIGHT], [1024, 8])],
  ['scaler-factor', { ...SCALED, 0x88: 0x8000 }, { ...SCALED, 0x88: 0x21111 }],
  ['16-bit-drift', { 0x50: 0x301, 0xe0: 3 }, { 0x50: 0x301, 0xe0: 3, 0x64: 0xfff8fcf8 }],
  ['right-to-left', { 0x08: 0x100 }, {}],
  ['bottom-up-address', BOTTOM_UP, { ...BOTTOM_UP, 0xf0: bitAddress(TARGET + (HEIGHT - 1) * STRIDE) }],
  ['same-row-overlap', move(2, 0), move(1, 0)],
  ['same-row-overlap', move(12, 0), move(-4, 0)],
  ['overlap-scan-order', move(0, 1), move(0, 1, true)],
  ['overlap-scan-order', move(-3, 1), move(3, -1)],
  ['overlap', { ...move(0, 0), 0x50: 0x11 }, { ...move(8, 0), 0x30: mp.size(8, 8), 0xe8: mp.size(8, 8), 0x50: 0x51 }],
  // A single row is a move whatever its stride is.
  ['same-row-overlap', inOneRow(2), inOneRow(1)],
  ['stride', { 0x20: STRIDE }, { 0x20: 0, 0x30: mp.size(WIDTH, 1) }],
  ['stride', { 0x100: STRIDE }, { 0x100: 16 * STRIDE }],
  ['unaligned', { 0xf0: bitAddress(TARGET + 1) }, { 0xf0: bitAddress(TARGET + 1), 0xe0: 0x87 }],
  ['unaligned', { 0x100: 8 * STRIDE + 4 }, { 0x100: 8 * STRIDE + 32 }],
  ['cpu-address', { 0x0c: 2 }, {}],
  ['cpu-address', { 0xec: 2 }, {}],
  ['address-in-bytes', { 0x10: SOURCE - 0x40000000 }, {}],
  ['reads-unloaded', { 0x30: mp.size(WIDTH, HEIGHT + 1) }, {}],
];

function started(control: number, gate: number) {
  const { a20 } = blit({});
  a20.set('CCU.MP_CLK.SCLK_GATING', gate);
  a20.write32(MP, control);
  return a20.findings;
}

export const cases: RuleCase[] = [
  ...CASES.map(([name, fires, silent], at) => ({
    rule: `mixer-${name}`,
    what: `case ${at}`,
    fires: () => blit(fires).a20.findings,
    silent: () => blit(silent).a20.findings,
    expect: (fired, quiet) => expect([fired.map(({ rule }) => rule), quiet]).toEqual([[`mixer-${name}`], []]),
  })),
  {
    rule: 'mixer-command-queue',
    what: 'a list',
    fires: () => startQueue(queued(mp.chip())).findings,
    silent: () => blit({ 0x140: 1 }).a20.findings,
  },
  { rule: 'mixer-disabled', what: 'START alone', fires: () => started(0x102, 1), silent: () => started(0x103, 1) },
  { rule: 'mixer-without-clock', what: 'a gate', fires: () => started(0x103, 0), silent: () => started(0x103, 1) },
];
