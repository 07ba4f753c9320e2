import { describe, expect, it } from 'vitest';
import { BASE, Board, size, words } from '../../test/support/board.ts';
import { columnOf, pixelAt, rowOf } from '../../test/support/pictures.ts';

const [TCON, CCU] = [BASE.tcon0, BASE.ccu];
const flat = (colour, width = 1, height = 1) => new Board().panel(width, height).poke(BASE.be0, { 0x804: colour });

/** Olimex's 7 inch panel: PLL3 at 198 MHz, divided by 6. */
const olimex = () =>
  new Board().poke(CCU, { 0x10: 0x80008042, 0x118: 0xc0000000 }).poke(TCON, {
    0x44: 0x80000006,
    0x48: 0x031f01df,
    0x4c: 0x041e002d,
    0x50: 0x041a0016,
    0x54: 0x001d0000,
    0x40: 0x800001e0,
    0: 0x80000000,
  });
const LINE_NS = 1055 / 0.033;

describe('timing', () => {
  it("gives a real panel's modeline and rate", () => {
    const [{ mode, refreshHz }] = olimex().explain().outputs;
    expect(Object.values(mode)).toEqual([33000, 800, 1009, 1039, 1055, 480, 502, 503, 525, false]);
    expect(refreshHz).toBeCloseTo(59.58, 2);
  });

  it('gives 1080p60 on channel 1', () => {
    const board = new Board().poke(CCU, { 0x10: 0x80004000, 0x12c: 0x80008001 });
    board.poke(TCON, {
      0x9c: 0x077f0437,
      0xa0: 0x089700bf,
      0xa4: 0x08ca0028,
      0xa8: 0x002b0004,
      0x90: 0x80000000,
      0: 0x80000001,
    });
    expect(board.explain().outputs).toMatchObject([
      {
        refreshHz: 60,
        mode: { clockKHz: 148500, hsyncStart: 2008, hsyncEnd: 2052, vsyncStart: 1084, vsyncEnd: 1089, vtotal: 1125 },
      },
    ]);
  });

  it('interrupts once a field until the flag is written with 0 (page 411)', () => {
    const board = olimex().poke(TCON, { 4: 0x80000000 });
    const times = [];
    board.onInterrupt((line, level) => {
      if (!level) return;
      times.push([line, Math.round(board.nowNs / LINE_NS)]);
      expect(board.poke(TCON, { 4: 0x80008000 }).interruptLevel(76), 'writing 1 leaves it').toBe(true);
      board.write32(TCON + 4, 0x80000000);
    });
    board.runFrames(3);
    expect(times).toEqual([
      [76, 525],
      [76, 1050],
      [76, 1575],
    ]);
  });

  it('interrupts when the counter reaches the chosen line, which is locked meanwhile (page 412)', () => {
    const board = olimex()
      .poke(TCON, { 8: 100 << 16 })
      .poke(TCON, { 4: 0x20000000 })
      .poke(TCON, { 8: 7 << 16 });
    board.runFor(98.5 * LINE_NS);
    expect([board.interruptLevel(76), board.get('TCON0.DEBUG.TCON0_LINE')]).toEqual([false, 99]);
    board.runFor(LINE_NS);
    expect([board.interruptLevel(76), (board.read32(TCON + 0xfc) >> 16) & 0xfff]).toEqual([true, 100]);
  });

  it('loads the back end at the start delay, and not before', () => {
    const board = olimex().poke(BASE.be0, { 0x800: 3, 0x870: 3 });
    board.runFor(28.5 * LINE_NS);
    expect(board.read32(BASE.be0 + 0x870)).toBe(3);
    board.runFor(LINE_NS);
    expect(board.read32(BASE.be0 + 0x870)).toBe(2);
  });

  it("scans PAL's 625 lines as two fields of 20 ms", () => {
    const board = new Board().poke(CCU, { 0x10: 0x80008009, 0x12c: 0x80008800 });
    board.poke(TCON, { 0x9c: 0x02cf011f, 0xa0: 0x035f008a, 0xa4: 0x02710015, 0x90: 0x80100160, 0: 0x80000001 });
    const fields = [0, 1, 2].map(() => (board.runFor(board.nowNs ? 20e6 : 1e6), (board.read32(TCON + 0xfc) >> 28) & 1));
    board.runFrames(1);
    expect([fields, Math.round(board.nowNs / 1e3)]).toEqual([[1, 0, 1], 80_000]);
  });

  it('runs two displays at their own rates', () => {
    const board = olimex()
      .panel(100, 90, { tcon: BASE.tcon1, backEnd: BASE.be1 })
      .poke(CCU, { 0x11c: 0xc0000000 })
      .poke(BASE.be1, { 0x804: 0x123456 });
    const counts = { 76: 0, 77: 0 };
    for (const tcon of [TCON, BASE.tcon1]) board.write32(tcon + 4, 0x80000000);
    board.onInterrupt(
      (line, level) => level && ++counts[line] && board.write32((line === 76 ? TCON : BASE.tcon1) + 4, 0x80000000),
    );
    board.runFor(0.1001e9);
    expect(counts).toEqual({ 76: 5, 77: 165 });
    expect([board.frame({ screen: 0 }).width, pixelAt(board.frame({ screen: 1 }), 0, 0)]).toEqual([800, 0x123456]);
    expect(() => board.frame()).toThrow(/--screen/);
  });
});

describe('sources and pixels', () => {
  it.each([
    ['red and blue swapped', { 0x40: 0x80800080 }, 0x563412],
    ['the constant white', { 0x40: 0x80400083 }, 0xffffff],
    ['the constant black', { 0x40: 0x80000083 }, 0],
    ['inverted data pins', { 0x88: 0x0000ff }, 0x1234a9],
  ])('%s', (_name, registers, colour) =>
    expect(pixelAt(flat(0x123456).poke(TCON, registers).show(), 0, 0)).toBe(colour),
  );

  it('takes the other back end when both ends agree', () => {
    const board = flat(1)
      .poke(BASE.be0, { 0x800: 0 })
      .poke(BASE.be1, { 0x800: 3, 0x804: 2 })
      .poke(TCON, { 0x40: 0x80000081 });
    expect(pixelAt(board.show(), 0, 0)).toBe(2);
  });

  it('applies gamma by channel, and ignores writes to the table while it is on', () => {
    const board = flat(0x010203)
      .poke(TCON, { 0x404: 0xaa1111, 0x408: 0x11bb11, 0x40c: 0x1111cc })
      .poke(TCON, { 0: 0xc0000000 })
      .poke(TCON, { 0x404: 0 });
    expect(pixelAt(board.show(), 0, 0)).toBe(0xaabbcc);
  });

  it('applies the CEU as sign and magnitude, within its ranges (pages 429 to 432)', () => {
    const board = flat(0x642814).poke(TCON, { 0x100: 0x80000000, 0x140: 255, 0x144: 0x1e0032, 0x148: 0x1e00ff });
    board.poke(TCON, { 0x110: 0x1080, 0x11c: 200 * 16, 0x124: 0x200, 0x138: 0x100, 0x13c: 0x40000 | (5 * 16) });
    expect(pixelAt(board.show(), 0, 0)).toBe((150 << 16) | (50 << 8) | 30);
  });

  it.each([
    [0x00, 4],
    [0x70, 8],
  ])('dithers in mode %i so that 16 frames average to the input', (mode, step) => {
    const board = new Board()
      .panel(8, 1)
      .put(0x1000, words(...[0, 1, 2, 3, 4, 5, 6, 7].map((low) => (96 + low) * 0x010101)))
      .layer(0, { width: 8 });
    board.poke(TCON, {
      0x2c: 0x01010000,
      0x30: 0x15151111,
      0x34: 0x57575555,
      0x38: 0x7f7f7777,
      0x10: 0x80000000 | mode,
    });
    const frames = Array.from(
      { length: 16 },
      () => (board.runFrames(1), rowOf(board.frame(), 0).map((colour) => colour >> 16)),
    );
    expect(frames.flat().filter((red) => red % step !== 0)).toEqual([]);
    expect(frames[0].map((_, x) => frames.reduce((sum, frame) => sum + frame[x], 0) / 16)).toEqual([
      96, 97, 98, 99, 100, 101, 102, 103,
    ]);
  });

  it("puts the vendor's gap between frame-packed 720p eyes, taking no source lines", () => {
    const board = new Board()
      .put(
        0x1000,
        Uint32Array.from({ length: 1440 }, (_, y) => y),
      )
      .poke(BASE.be0, { 0x800: 3, 0x808: size(1, 1440) })
      .layer(0, { width: 1, height: 1440 });
    board.poke(TCON, {
      0x94: 1439,
      0x98: 1469,
      0x9c: 1469,
      0xa4: 3000 << 16,
      0x90: 0x80000000,
      0: 0x80000001,
      0x300: 0x80000000,
      0x304: 751 << 12,
      0x308: 780 << 12,
      0x30c: 0xabcdef,
    });
    const column = columnOf(board.show(), 0);
    expect([719, 720, 749, 750, 1469].map((y) => column[y])).toEqual([719, 0xabcdef, 0xabcdef, 720, 1439]);
  });
});

it("moves one colour's dither pattern by a pixel or a line for each step of its seeds", () => {
  const greens = (seeds: object) => {
    const board = new Board().panel(16, 2).poke(BASE.be0, { 0x804: 0x424242 });
    const { data } = board.poke(BASE.tcon0, { 0x10: 0x80000000, 0x34: 0x00170017, ...seeds }).show();
    return [0, 1].map((lane) => [...data.filter((_, at) => at % 4 === lane)]);
  };
  const [red, green] = greens({});
  expect(new Set(green).size).toBe(2);
  expect(greens({ 0x18: 0x11111111, 0x24: 0x11111111 })).toEqual([red, green]);
  const [pixel, line] = [greens({ 0x18: 0x11111112 }), greens({ 0x24: 0x11111112 })];
  expect([pixel[0], pixel[1].slice(0, 15), line[1].slice(0, 16)]).toEqual([red, green.slice(1, 16), green.slice(16)]);
});
