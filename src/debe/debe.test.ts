import { describe, expect, it } from 'vitest';
import { BASE, Board, size, words } from '../../test/support/board.ts';
import { columnOf, pixelAt, rowOf } from '../../test/support/pictures.ts';

const BE = BASE.be0;
const [PIPE1, GLOBAL, KEYED] = [1 << 15, (alpha) => (alpha << 24) | 1, 1 << 18];
const priority = (level) => level << 10;
const [RED, GREEN, BLUE, WHITE] = [0xff0000, 0x00ff00, 0x0000ff, 0xffffff];

describe('formats (pages 543 to 548)', () => {
  it.each([
    ['RGB655', 0x400, [0x01, 0xfc], 0xff0008],
    ['RGB565', 0x500, [0x30, 0xf8], 0xff0484],
    ['RGB556', 0x600, [0x41, 0xf8], 0xff0804],
    ['ARGB1555', 0x700, [0x01, 0xfc], 0xff0008],
    ['ARGB1555, transparent', 0x700, [0x01, 0x7c], 0],
    ['RGBA5551', 0x800, [0x03, 0xf8], 0xff0008],
    ['XRGB8888', 0x900, [3, 2, 1, 0], 0x010203],
    ['ARGB8888', 0xa00, [3, 2, 1, 255], 0x010203],
    ['RGB888', 0xb00, [3, 2, 1], 0x010203],
    ['ARGB4444', 0xc00, [0x23, 0xf1], 0x112233],
    ['RGBA4444', 0xd00, [0x3f, 0x12], 0x112233],
    ['BGRA by FBPS 2', 0xa02, [255, 1, 2, 3], 0x010203],
    ['red and blue swapped', 0x904, [3, 2, 1, 0], 0x030201],
    ['BGR565', 0x504, [0x00, 0xf8], 0x0000ff],
    ['the second 16-bit pixel first', 0x501, [0, 0, 0x00, 0xf8], 0xff0000],
  ])('%s', (_name, format, bytes, colour) => {
    expect(pixelAt(new Board().panel(1, 1).put(0x1000, bytes).layer(0, { width: 1, format }).show(), 0, 0)).toBe(
      colour,
    );
  });

  // The bit at which each pixel order puts P0 and P1 in a word.
  it.each([
    [1, 0, 0, 1],
    [1, 1, 7, 6],
    [1, 2, 24, 25],
    [1, 3, 31, 30],
    [2, 0, 0, 2],
    [2, 1, 6, 4],
    [2, 2, 24, 26],
    [2, 3, 30, 28],
    [4, 0, 0, 4],
    [4, 1, 4, 0],
    [4, 2, 24, 28],
    [4, 3, 28, 24],
    [8, 0, 0, 8],
    [8, 1, 24, 16],
    [8, 2, 24, 16],
    [8, 3, 0, 8],
  ])('%i bpp mono in order %i', (bits, order, first, second) => {
    const top = 2 ** bits - 1;
    for (const [bit, expected] of [
      [first, [WHITE, 0, 0]],
      [second, [0, WHITE, 0]],
    ]) {
      const board = new Board().panel(3, 1).put(0x1000, words(top * 2 ** bit));
      expect(rowOf(board.layer(0, { width: 3, format: (Math.log2(bits) << 8) | order }).show(), 0)).toEqual(expected);
    }
  });

  it("looks indices up in the palette of the layer's pipe", () => {
    const board = new Board()
      .panel(2, 2)
      .put(0x1000, [0x21])
      .poke(BE, { 0x5004: 0xffff0000, 0x5008: 0xff00ff00, 0x5404: 0xff0000ff });
    board
      .layer(0, { width: 2, format: 0x200, attributes: 1 << 22 })
      .layer(1, { width: 1, y: 1, format: 0x200, attributes: (1 << 22) | PIPE1 | priority(1) });
    const screen = board.show();
    expect([rowOf(screen, 0), pixelAt(screen, 0, 1)]).toEqual([[RED, GREEN], BLUE]);
  });

  it('takes each channel through its own byte of the gamma table (page 573)', () => {
    const board = new Board()
      .panel(1, 1)
      .put(0x1000, words(0x05268500 | 28))
      .poke(BE, { [0x4400 + 4 * 5]: 0xff000000 });
    board.poke(BE, { [0x4400 + 4 * 38]: 0x110000, [0x4400 + 4 * 133]: 0x2200, [0x4400 + 4 * 28]: 0x33 });
    expect(pixelAt(board.layer(0, { width: 1, format: 0xa00, attributes: 3 << 22 }).show(), 0, 0)).toBe(0x112233);
  });

  it('enlarges the internal frame buffer', () => {
    const board = new Board()
      .panel(8, 4)
      .poke(BE, { 0x4000: 0x0201, 0x4004: 0x0102, 0x5004: 0xffff0000, 0x5008: 0xff0000ff });
    const screen = board
      .layer(0, { width: 8, height: 4, address: 0, stride: 4, format: 0x6300, attributes: 2 << 22 })
      .show();
    expect(rowOf(screen, 0)).toEqual([RED, RED, RED, RED, BLUE, BLUE, BLUE, BLUE]);
    expect(columnOf(screen, 0)).toEqual([RED, RED, BLUE, BLUE]);
  });
});

describe('addressing', () => {
  it('counts bits, with four more in H4ADD, and wraps at the size of DRAM', () => {
    const board = new Board().panel(2, 1).put(0x3ffffffc, words(RED)).put(0, words(GREEN)).layer(1, { width: 2 });
    expect(rowOf(board.poke(BE, { 0x854: 0xffffffe0, 0x860: 0x100 }).show(), 0)).toEqual([RED, GREEN]);
    expect(rowOf(board.poke(BE, { 0x860: 0x300 }).show(), 0), 'a CPU address').toEqual([RED, GREEN]);
  });

  it('misses a CPU address on a 2 GiB board (Linux 4690803b09c6)', () => {
    const board = new Board({ dramBytes: 2 ** 31 })
      .panel(1, 1)
      .put(0, words(RED))
      .put(0x40000000, words(GREEN))
      .layer(0, { width: 1, address: 0 });
    expect(pixelAt(board.poke(BE, { 0x860: 2 }).show(), 0, 0)).toBe(GREEN);
  });

  it('starts lines inside a byte below 8 bpp', () => {
    const board = new Board().panel(2, 2).put(0x1000, [0b0100010]).layer(0, { width: 2, height: 2, format: 0 });
    const screen = board.poke(BE, { 0x850: 0x8001, 0x840: 3 }).show();
    expect([rowOf(screen, 0), rowOf(screen, 1)]).toEqual([
      [WHITE, 0],
      [0, WHITE],
    ]);
  });

  it('clips a layer at negative coordinates', () => {
    const board = new Board()
      .panel(2, 2)
      .put(0x1000, words(1, 2, 3, 4))
      .poke(BE, { 0x804: BLUE });
    const screen = board.layer(0, { width: 2, height: 2, x: -1, y: -1 }).show();
    expect([rowOf(screen, 0), rowOf(screen, 1)]).toEqual([
      [4, BLUE],
      [BLUE, BLUE],
    ]);
  });
});

describe('blending (pages 540 to 542)', () => {
  const twoLayers = (upper, attributes, lowerAttributes = 0) =>
    new Board()
      .panel(upper.length, 1)
      .poke(BE, { 0x804: BLUE })
      .put(0x1000, words(...upper.map(() => RED)))
      .put(0x2000, words(...upper))
      .layer(0, { width: upper.length, attributes: lowerAttributes })
      .layer(1, { width: upper.length, address: 0x2000, format: 0xa00, attributes });

  it('stays within one code of the exact blend at every alpha', () => {
    const alphas = Array.from({ length: 256 }, (_, alpha) => alpha);
    const row = rowOf(
      twoLayers(
        alphas.map((alpha) => (alpha << 24) | GREEN),
        PIPE1 | priority(1),
      ).show(),
      0,
    );
    for (const alpha of alphas) {
      expect(Math.abs((row[alpha] >> 16) - (255 - alpha))).toBeLessThanOrEqual(1);
      expect(Math.abs(((row[alpha] >> 8) & 255) - alpha)).toBeLessThanOrEqual(1);
    }
    expect([row[0], row[255]]).toEqual([RED, GREEN]);
  });

  it('passes only the top layer of a pipe, even a transparent one', () => {
    expect(rowOf(twoLayers([GREEN], priority(1)).show(), 0)).toEqual([BLUE]);
  });

  it('lets priority, not the pipe, decide what is on top', () => {
    expect(rowOf(twoLayers([0xff00ff00], PIPE1, priority(1)).show(), 0)).toEqual([RED]);
  });

  it("uses global alpha in place of the pixel's", () => {
    expect(rowOf(twoLayers([GREEN], PIPE1 | priority(1) | GLOBAL(255)).show(), 0)).toEqual([GREEN]);
  });

  it("offers Linux's reading of alpha on the lowest layer as a rival", () => {
    const shown = (assume) => {
      const board = new Board({ assume })
        .panel(1, 1)
        .put(0x1000, words(0x80ffffff))
        .layer(0, { width: 1, format: 0xa00 });
      return [pixelAt(board.show(), 0, 0), board.assumptions.find(({ name }) => name === 'lowest-layer-alpha')?.choice];
    };
    expect([shown({}), shown({ 'lowest-layer-alpha': 'drop' })]).toEqual([
      [0x808080, 'blend'],
      [0, 'drop'],
    ]);
  });

  it.each([
    ['always', 0x00, [1, 1, 1, 1]],
    ['always, by the other code', 0x15, [1, 1, 1, 1]],
    ['green inside', 0x08, [0, 1, 1, 0]],
    ['green outside', 0x0c, [1, 0, 0, 1]],
    ['green inside and red outside', 0x38, [0, 0, 0, 0]],
  ])('shows a keyed layer where the other pipe matches: %s (page 539)', (_name, rules, matches) => {
    const desktop = [0x0f00, 0x1000, 0x2000, 0x2100];
    const board = twoLayers(desktop, PIPE1 | priority(1) | GLOBAL(255), KEYED).poke(BE, {
      0x884: 0x1000,
      0x880: 0x2000,
      0x888: rules,
    });
    expect(rowOf(board.show(), 0)).toEqual(desktop.map((colour, x) => (matches[x] ? RED : colour)));
  });
});

describe('the YUV channel (page 556)', () => {
  /** The matrix passes Y to green, U to red and V to blue. */
  const channel = (control, width) =>
    new Board()
      .panel(width, 1)
      .layer(0, { width, attributes: 4 })
      .poke(BE, { 0x920: control, 0x930: 0x1000, 0x934: 0x2000, 0x938: 0x3000, 0x950: 1024, 0x964: 1024, 0x978: 1024 });
  const [Y0, Y1, U, V] = [0x10, 0x20, 0x30, 0x40];

  it.each([
    [0x3001, [Y0, V, Y1, U]],
    [0x3101, [V, Y0, U, Y1]],
    [0x3201, [Y0, U, Y1, V]],
    [0x3301, [U, Y0, V, Y1]],
    [0x4001, [V, U, Y0, 0, V, U, Y1, 0]],
    [0x4101, [0, Y0, U, V, 0, Y1, U, V]],
  ])('unpacks interleaved format %i', (control, bytes) => {
    expect(rowOf(channel(control, 2).put(0x1000, bytes).show(), 0)).toEqual([0x301040, 0x302040]);
  });

  it.each([
    ['exact', [0x402030, 0x405030]],
    ['aligned', [0x301040, 0x302040]],
  ])('reads YUYV from an odd column as packed-yuv-address=%s says', (choice, pixels) => {
    const board = new Board({ assume: { 'packed-yuv-address': choice } })
      .panel(2, 1)
      .layer(0, { width: 2, attributes: 4 })
      .poke(BE, { 0x920: 0x3201, 0x930: 0x1002, 0x950: 1024, 0x964: 1024, 0x978: 1024 });
    expect(rowOf(board.put(0x1000, [Y0, U, Y1, V, 0x50, U, 0x60, V]).show(), 0)).toEqual(pixels);
  });

  it("sends the rows of the matrix behind OCSC_EN to red, green and blue, as Allwinner's range matrix needs", () => {
    const [gain, black] = [880 << 16, 256 << 16];
    const rows = { 0x954: gain, 0x95c: black, 0x960: gain, 0x96c: black, 0x978: gain, 0x97c: black };
    const board = new Board()
      .panel(1, 1)
      .poke(BE, { 0x804: 0xff8000, ...rows })
      .setBits(BE + 0x800, 0x20);
    expect(rowOf(board.show(), 0)).toEqual([0xeb7e10]);
  });

  it.each([
    ['4:1:1', 0x0001, [8, 8, 8, 8]],
    ['4:2:2', 0x1001, [8, 8, 16, 16]],
    ['4:2:2, interpolated', 0x1011, [8, 12, 16, 16]],
    ['4:4:4', 0x2001, [8, 16, 24, 32]],
    ['4:4:4, bytes reversed', 0x2101, [32, 24, 16, 8]],
  ])('reads planar %s', (_name, control, reds) => {
    expect(rowOf(channel(control, 4).put(0x2000, [8, 16, 24, 32]).show(), 0)).toEqual(reds.map((red) => red << 16));
  });
});

describe('cursor and sprites', () => {
  it.each([
    [0, 1],
    [1, 2],
    [2, 4],
    [3, 8],
  ])('packs cursor format %i at %i bpp with the first pixel lowest (page 567)', (code, bits) => {
    const board = new Board()
      .panel(40, 4)
      .poke(BE, { 0x4c04: 0xffffffff, [0x4800 + 4 * bits]: 1 << bits, 0x8e0: code, 0x8d8: 0x10003 });
    const screen = board.setBits(BE + 0x800, 1 << 16).show();
    expect(rowOf(screen, 2).flatMap((colour, x) => (colour ? [x] : []))).toEqual([4]);
  });

  it('hides the rows and columns that the offsets name, in a 64x64 cursor', () => {
    const board = new Board().panel(64, 64).poke(BE, { 0x4c04: 0xffffffff, 0x49fc: 0x80000000, 0x8e0: 0x03020014 });
    expect(pixelAt(board.setBits(BE + 0x800, 1 << 16).show(), 61, 60)).toBe(WHITE);
  });

  const sprite = (block, { x, next, address }) => ({
    [0xa00 + 4 * block]: x,
    [0xb00 + 4 * block]: (1 << 8) | next,
    [0xc00 + 4 * block]: address,
  });
  const sprites = (last) =>
    new Board()
      .panel(5, 1)
      .put(0x1000, words(0xffff0000, 0xffff0000, 0xff00ff00, 0xff00ff00, 0xff0000ff, 0xff0000ff))
      .poke(BE, {
        0x900: 1,
        ...sprite(0, { x: 0, next: 9, address: 0x1000 }),
        ...sprite(9, { x: 1, next: last, address: 0x1008 }),
        ...sprite(1, { x: 3, next: 0, address: 0x1010 }),
      });

  it('follows the list from block 0, later blocks on top, and survives a loop', () => {
    expect(rowOf(sprites(1).show(), 0)).toEqual([RED, GREEN, GREEN, BLUE, BLUE]);
    for (const last of [0, 9]) expect(rowOf(sprites(last).show(), 0)).toEqual([RED, GREEN, GREEN, 0, 0]);
  });

  it('puts the cursor over sprites, and those over layers', () => {
    const board = sprites(0)
      .put(0x2000, words(7, 7, 7, 7))
      .layer(0, { width: 4, address: 0x2000, attributes: priority(3) });
    expect(
      rowOf(
        board
          .poke(BE, { 0x4c04: 0xffffffff, 0x4800: 1 })
          .setBits(BE + 0x800, 1 << 16)
          .show(),
        0,
      ),
    ).toEqual([WHITE, GREEN, GREEN, 7, 0]);
  });
});

describe('the output stages', () => {
  it("makes BT.601's values from red with the drivers' TV matrix", () => {
    const matrix = [0x107, 0x204, 0x64, 0x108, 0x3f69, 0x3ed6, 0x1c1, 0x808, 0x1c1, 0x3e88, 0x3fb8, 0x808];
    const board = new Board()
      .panel(1, 1)
      .poke(BE, { 0x804: RED, 0x9c0: 1, ...Object.fromEntries(matrix.map((value, at) => [0x9d0 + 4 * at, value])) });
    expect(pixelAt(board.show(), 0, 0)).toBe((81 << 16) | (90 << 8) | 240);
  });

  it('spreads a bright line as 1, 2, 1 with de-flicker', () => {
    const board = new Board()
      .panel(1, 5)
      .put(0x1000, words(0, 0, 200, 0, 0))
      .layer(0, { width: 1, height: 5 });
    expect(columnOf(board.setBits(BE + 0x800, 0x10).show(), 0)).toEqual([0, 50, 100, 50, 0]);
  });

  it.each([
    [0, [1, 2, 3, 4]],
    [1, [2, 1, 4, 3]],
  ])('interlaces in frame lines with LINE_SEL %i', (lineSelect, expected) => {
    const board = new Board()
      .panel(1, 2)
      .put(0x1000, words(1, 2, 3, 4))
      .layer(0, { width: 1, height: 4 })
      .poke(BE, { 0x808: size(1, 4) });
    expect(
      columnOf(
        board
          .setBits(BASE.tcon0 + 0x40, 1 << 20)
          .setBits(BE + 0x800, (1 << 28) | (lineSelect << 29))
          .show(),
        0,
      ),
    ).toEqual(expected);
  });

  it.each([
    [0x00020000, [4, 6, 8]],
    [0x80010000, [4, 3, 2]],
  ])('changes the width of each keystone line by the ratio %i', (ratio, widths) => {
    const board = new Board().panel(8, 3).poke(BE, { 0x804: WHITE, 0x980: 1, 0x984: BLUE, 0x988: 3, 0x98c: ratio });
    for (let phase = 0; phase < 8; phase++) board.write32(BE + 0x9a0 + 4 * phase, 0x4000);
    const screen = board.show();
    expect([0, 1, 2].map((y) => rowOf(screen, y).filter((colour) => colour === WHITE).length)).toEqual(widths);
    expect(rowOf(screen, 0)).toEqual([BLUE, BLUE, WHITE, WHITE, WHITE, WHITE, BLUE, BLUE]);
  });
});

describe('loading (page 537)', () => {
  it('holds writes until the next field, and reads them back meanwhile', () => {
    const board = new Board().panel(1, 1);
    board.settle();
    board.write32(BE + 0x804, RED);
    expect([pixelAt(board.frame(), 0, 0), board.read32(BE + 0x804), pixelAt(board.show(), 0, 0)]).toEqual([
      0,
      RED,
      RED,
    ]);
  });

  it('waits for a request when automatic loading is off, clears it, and interrupts', () => {
    const board = new Board().panel(1, 1);
    board.settle();
    board.poke(BE, { 0x804: RED, 0x870: 2, 0x8c4: 2, 0x8c0: 2 }).runFrames(3);
    expect([pixelAt(board.frame(), 0, 0), board.interruptLevel(79)]).toEqual([0, false]);
    board.write32(BE + 0x870, 3);
    expect([pixelAt(board.show(), 0, 0), board.read32(BE + 0x870), board.interruptLevel(79)]).toEqual([RED, 2, true]);
    expect(board.poke(BE, { 0x8c4: 2 }).interruptLevel(79)).toBe(false);
  });
});

describe('write-back (pages 549 to 551)', () => {
  it.each([
    [0, [3, 2, 1, 255]],
    [0x1000, [255, 1, 2, 3]],
  ])('writes the next frame once, in format %i', (format, pixel) => {
    const board = new Board()
      .panel(1, 2)
      .poke(BE, { 0x804: 0x010203, 0x8f4: 0x5000, 0x8f8: 64 })
      .poke(BE, { 0x8f0: format | 1 });
    expect(board.read32(BE + 0x8f0) & 0x101).toBe(0x101);
    board.settle();
    expect([board.take(0x5000, 12), board.read32(BE + 0x8f0) & 0x101]).toEqual([[...pixel, 0, 0, 0, 0, ...pixel], 0]);
    board.poke(BE, { 0x804: 0 }).runFrames(2);
    expect(board.take(0x5000, 4)).toEqual(pixel);
  });

  it('runs with no TCON when it only writes back, and a driver that polls sees it end', () => {
    const board = new Board()
      .poke(BASE.tcon0, { 0: 0 })
      .poke(BE, { 0x800: 3, 0x804: 0x010203, 0x8f4: 0x5000 })
      .poke(BE, { 0x8f0: 3 });
    expect([board.read32(BE + 0x8f0), board.take(0x5000, 4)]).toEqual([2, [3, 2, 1, 255]]);
  });
});
