import { expect, it } from 'vitest';
import { every, PLANES, readRows, smallChip, TVD_SCRIPT, uvRows, weave, yuvFrame } from '../../test/support/cameras.ts';
import { expectFieldsCovered } from '../../test/support/coverage.ts';
import { A20 } from '../api/a20.ts';
import { connectCamera } from '../api/capture.ts';
import { TVD } from './registers.ts';

const INPUTS = ['TVD0', 'TVD1', 'TVD2', 'TVD3'] as const;
const frames = INPUTS.map((_, n) => yuvFrame(16, 8, n + 1));
const [{ u, v }] = frames;

function decode(script: string, a20 = smallChip()) {
  INPUTS.forEach((input, n) => connectCamera(a20, input, frames[n]));
  a20.play(`${TVD_SCRIPT}\n${script}\nwait 1 frame`);
  return a20;
}

it('writes four inputs as NV16', () => {
  const a20 = decode('TVD.WB_CTL[*] = 0x04000011');
  frames.forEach((frame, n) => {
    const planes = [0, 1].map((plane) => readRows(a20, PLANES[plane] + 0x10000 * n, 16, 8));
    expect(planes).toEqual([frame.y, uvRows(frame.u, frame.v)]);
  });
  expect([a20.read32(0x01c08140), a20.findings]).toEqual([0x0f000000, []]);
});

it('writes NV12 with the chroma of each field, and NV21 when told to swap', () => {
  const halved = (rows: number[][]) => weave(every(rows, 4), every(rows, 4, 1));
  expect(readRows(decode('TVD.WB_CTL[0] = 1'), PLANES[1], 16, 4)).toEqual(halved(uvRows(u, v)));
  expect(readRows(decode('TVD.CHROMA = 0x40\nTVD.WB_CTL[0] = 1'), PLANES[1], 16, 4)).toEqual(halved(uvRows(v, u)));
});

it('writes tiles of 32 bytes', () => {
  const a20 = decode('TVD.WB_STRIDE[0] = 32\nTVD.WB_CTL[0] = 0x01000001');
  expect(readRows(a20, PLANES[0], 16, 8, 32)).toEqual(frames[0].y);
});

it('tells an empty input, NTSC and PAL apart before capture starts', () => {
  const a20 = smallChip();
  connectCamera(a20, 'TVD1', 'bars', { standard: 'NTSC' });
  connectCamera(a20, 'TVD2', 'bars', { standard: 'PAL' });
  expect([0x600, 0x620, 0x640].map((offset) => a20.read32(0x01c08000 + offset))).toEqual([1, 0, 1 << 18]);
});

it.each([
  { standard: 'NTSC', mode: 0x00590000, lines: 240, frameNs: 1001e9 / 30000 },
  { standard: 'PAL', mode: 0x11590102, lines: 288, frameNs: 40e6 },
])("interrupts once a frame for the vendor driver's $standard", ({ mode, lines, frameNs }) => {
  const a20 = new A20();
  const times: number[] = [];
  a20.onInterrupt((line, level) => line === 93 && level && (times.push(a20.nowNs), a20.write32(0x01c08140, 1 << 24)));
  connectCamera(a20, 'TVD0', 'ramp');
  const writes = [
    [0x500, 0xf11],
    [0x000, 0x1f00],
    [0x000, 0x1f2f],
    [0x008, mode],
    [0x134, (lines << 16) | 720],
    [0x138, 720],
    [0x100, 0x42000000],
    [0x110, 0x42000000 + 1440 * lines],
    [0x148, 1 << 24],
    [0x130, 0x04000001],
  ];
  for (const [offset, value] of writes) a20.write32(0x01c08000 + offset, value);
  a20.runFrames(3);
  expect(times).toHaveLength(3);
  expect(times[2] - times[1]).toBeCloseTo(frameNs, -1);
  expect(a20.read32(0x01c08500)).toBe(0xf11);
  expect(a20.findings.map(({ severity }) => severity)).toEqual(['note']);
});

it('gives every modelled field an effect', async () => {
  const scenes = [0, 1, 2, 3].map((n) => ({
    name: `channel ${n}`,
    play(a20: A20, look: () => void) {
      a20.play(TVD_SCRIPT);
      look();
      decode(
        `TVD.MODE = { LINES_625: 1 }\nTVD.CHROMA = 0\nTVD.LUMA_GAIN = 0x2480\nTVD.CHROMA_GAIN = 0x80\nTVD.INT_EN = 0x0f000000\nTVD.WB_CTL[${n}] = 1`,
        a20,
      );
    },
  }));
  await expectFieldsCovered(TVD, scenes);
});

const same = (value: number) => value;
it.each([
  ["the driver's NTSC values", 'TVD.LUMA_GAIN = 0x2080', same, (cb, cr) => [cb, cr]],
  ["the driver's PAL values", 'TVD.MODE.LINES_625 = 1\nTVD.LUMA_GAIN = 0x2480', same, (cb, cr) => [cb, cr]],
  ['more brightness', 'TVD.LUMA_GAIN = 0x3080', (y) => Math.min(255, y + 16), (cb, cr) => [cb, cr]],
  ['half the contrast', 'TVD.LUMA_GAIN = 0x2040', (y) => 16 + Math.round((y - 16) / 2), (cb, cr) => [cb, cr]],
  ['no saturation', 'TVD.CHROMA_GAIN = 0', same, () => [128, 128]],
  ['a quarter turn of hue', 'TVD.CHROMA_GAIN = 0x4080', same, (cb, cr) => [256 - cr, cb]],
])('applies %s', (_name, controls, luma, chroma) => {
  const a20 = decode(`${controls}\nTVD.WB_CTL[0] = 0x11`);
  expect(readRows(a20, PLANES[0], 16, 8)).toEqual(frames[0].y.map((row) => row.map((y) => luma(y))));
  expect(readRows(a20, PLANES[1], 16, 8)).toEqual(u.map((row, y) => row.flatMap((cb, x) => chroma(cb, v[y][x]))));
});
