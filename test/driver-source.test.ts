/** Values that real drivers' source writes to fields that no recorded trace sets, and what each driver means by them. */
import { describe, expect, it } from 'vitest';
import { Checker } from '../src/check/checker.ts';
import { BASE, Board } from './support/board.ts';
import * as mp from './support/mixer.ts';

const BE = BASE.be0;
const pixelsOf = ({ data }) =>
  Array.from({ length: data.length / 4 }, (_, at) => Buffer.from(data).readUIntBE(4 * at, 3));

describe("Allwinner's display driver", () => {
  it.each([
    ['the background colour with its alpha', BE + 0x804, 0xff204060],
    ['the upper colour key with its alpha', BE + 0x880, 0xff204060],
    ['the lower colour key with its alpha', BE + 0x884, 0xff204060],
    ['bit 0 of TCON0_CPU_IF before each i80 cycle', BASE.tcon0 + 0x60, 1],
  ])('writes %s, which is only a note', (_what, address, value) => {
    const board = new Board();
    new Checker(board.chip);
    board.write32(address, value);
    expect(board.findings.map(({ rule, severity }) => `${severity} ${rule}`)).toEqual(['note reserved-bits']);
  });

  it('gives a sprite its place, its size less one, its address in bytes and its stride in bits', () => {
    const board = new Board()
      .panel(4, 2)
      .put(0x1000, Uint32Array.of(0xff000011, 0xff000022, 0, 0xff000033, 0xff000044));
    board.poke(BE, { 0xa00: 1, 0xb00: (1 << 20) | (1 << 8), 0xc00: 0x1000, 0xd00: 12 << 3, 0x900: 1 });
    expect(pixelsOf(board.show())).toEqual([0, 0x11, 0x22, 0, 0, 0x33, 0x44, 0]);
  });

  it("gives the TCON's matrix its weights in 256ths, with the sign in bit 12", () => {
    const rows = { 0x110: 0x1080, 0x11c: 200 * 16, 0x124: 256, 0x138: 512, 0x13c: 0x40000 | (16 * 16) };
    const board = new Board().panel(1, 1).poke(BE, { 0x804: 0x404040 });
    board.poke(BASE.tcon0, { ...rows, 0x140: 0xff, 0x144: 0xff, 0x148: 0xff, 0x100: 0x80000000 });
    expect(pixelsOf(board.show())).toEqual([0xa84070]);
  });
});

it("NetBSD hides the cursor's first columns with XCOOROFF, in 2 bits a pixel", () => {
  const board = new Board()
    .panel(4, 1)
    .poke(BE, { 0x4800: 0b11100100, 0x4c04: 0xff000011, 0x4c08: 0xff000022, 0x4c0c: 0xff000033 });
  board.poke(BE, { 0x8d8: 0, 0x8e0: (2 << 16) | 1 }).setBits(BE + 0x800, 1 << 16);
  expect(pixelsOf(board.show())).toEqual([0x22, 0x33, 0, 0]);
});

/** The G2D driver's name of a format, its codes for input and for output, and opaque orange in it. */
it.each([
  ['BGRA8888', 0x20, 0x280, 0x0088ffff],
  ['ABGR8888', 0x80, 0x880, 0xff0088ff],
  ['RGBA8888', 0xa0, 0xa80, 0xff8800ff],
  ['ARGB4444', 0x01, 0x081, 0xff80],
  ['ABGR4444', 0x81, 0x881, 0xf08f],
  ['RGBA4444', 0xa1, 0xa81, 0xf80f],
  ['BGRA4444', 0x21, 0x281, 0x08ff],
  ['ARGB1555', 0x02, 0x082, 0xfe20],
  ['ABGR1555', 0x82, 0x882, 0x823f],
  ['RGBA5551', 0xa2, 0xa82, 0xfc41],
  ['BGRA5551', 0x22, 0x282, 0x047f],
  ['BGR565', 0x83, 0x883, 0x045f],
])('the G2D driver reads and writes %s', (_name, inputCode, outputCode, orange) => {
  const converted = (pixel: number, from: number, to: number) => {
    const board = new Board().put(mp.SOURCE - 0x40000000, Uint32Array.of(pixel));
    mp.runJob(board, mp.input(0, mp.SOURCE, 1, 1, (from << 8) | 1), mp.AND_WHITE, mp.output(mp.TARGET, 1, 1, to));
    return board.read32(mp.TARGET);
  };
  expect(converted(0xffff8800, 0, outputCode)).toBe(orange);
  expect(mp.lanes(converted(orange, inputCode, 0x80)).map((code) => code >> 3)).toEqual([0, 17, 31, 31]);
});
