/** Formats and pixel orders, with the expected layouts read off pages 346 to 351 of the manual. */
import { describe, expect, it } from 'vitest';
import * as mp from '../../test/support/mixer.ts';
import { OR_ALL, SECOND, SOURCE, TARGET, THIRD, input, lanes, output, runJob } from '../../test/support/mixer.ts';
import { randomBytes } from '../../test/support/pictures.ts';

const a20 = mp.chip();
const set = (format: number, order = 0, more = 0) => (order << 12) | (format << 8) | more | 1;

function unpacked(bytes: ArrayBufferView, count: number, setting: number, more = {}) {
  a20.writeMemory(SOURCE, bytes);
  runJob(a20, input(0, SOURCE, count, 1, setting), OR_ALL, output(TARGET, count, 1), more);
  return mp.readPixels(a20, TARGET, count);
}

function packed(pixels: number[], control: number, bytes = 4, more = {}) {
  a20.writeMemory(SOURCE, Uint32Array.from(pixels));
  runJob(a20, input(0, SOURCE, pixels.length, 1), OR_ALL, output(TARGET, pixels.length, 1, control), more);
  return a20.readMemory(TARGET, bytes);
}
const wordOf = (bytes: Uint8Array) => new Uint32Array(bytes.buffer)[0];

describe('RGB', () => {
  it.each([
    [0, 0b0000, 0x11223344, [0x11223344]],
    [0, 0b0001, 0x11223344, [0x11223344]],
    [0, 0b0010, 0x44332211, [0x11223344]],
    [0, 0b1000, 0x11443322, [0x11223344]],
    [0, 0b1010, 0x22334411, [0x11223344]],
    [1, 0b0000, 0x56781234, [0x11223344, 0x55667788]],
    [1, 0b0001, 0x12345678, [0x11223344, 0x55667788]],
    [1, 0b0010, 0x87654321, [0x11223344, 0x55667788]],
    [1, 0b1011, 0x23416785, [0x11223344, 0x55667788]],
    [2, 0b0000, 0x03e1fc00, [0xffff0000, 0x0000ff08]],
    [2, 0b0010, 0x0fc0003f, [0xffff0000, 0x0000ff08]],
    [2, 0b1001, 0x801f07e0, [0xffff0000, 0x0000ff08]],
    [3, 0b0000, 0x07e1f800, [0xffff0000, 0xff00ff08]],
    [3, 0b1001, 0x001f0fe0, [0xffff0000, 0xff00ff08]],
  ])('reads and writes format %i in order %i', (format, order, word, pixels) => {
    expect(unpacked(Uint32Array.of(word), pixels.length, set(format, order))).toEqual(pixels);
    expect(wordOf(packed(pixels, (order << 8) | 0x80 | format))).toBe(word);
  });

  it('changes an RGB565 copy unless the low bits are masked, as reported from an A10', () => {
    const ramp = Uint16Array.from({ length: 32 }, (_, level) => level);
    const copy = (mask: number) => {
      a20.writeMemory(SOURCE, ramp);
      runJob(a20, input(0, SOURCE, 32, 1, set(3)), { 0x64: mask, 0x68: ~0 }, output(TARGET, 32, 1, 3));
      return new Uint16Array(a20.readMemory(TARGET, 64).buffer);
    };
    expect(copy(~0)).toEqual(ramp.map((level) => (level >= 16 && level < 31 ? level + 1 : level)));
    expect(copy(0xfff8fcf8)).toEqual(ramp);
  });
});

describe('MONO and palette', () => {
  const palette = Array.from({ length: 256 }, (_, index) => 0x80000000 + index * 0x0305);
  /** The pixel that the manual's table shows in the lowest bits of each byte of a word, and whether the rest count up. */
  const positionOf = (bits: number, order: number, pixel: number) => {
    const perByte = 8 / bits;
    const reversesBytes = bits === 8 ? order === 1 || order === 2 : order >= 2;
    const [byte, place] = [Math.floor(pixel / perByte), pixel % perByte];
    return 8 * (reversesBytes ? 3 - byte : byte) + bits * (order & 1 ? perByte - 1 - place : place);
  };

  it.each([8, 4, 2, 1].flatMap((bits, at) => [0, 1, 2, 3].map((order) => [bits, order, 7 + at])))(
    'reads and writes %i bpp in order %i',
    (bits, order, format) => {
      const word = 0x9e3779b1;
      const levels = Array.from({ length: 32 / bits }, (_, x) => (word >>> positionOf(bits, order, x)) % 2 ** bits);
      const greys = levels.map((level) => 0xff000000 + 0x010101 * ((level * 255) / (2 ** bits - 1)));
      expect(unpacked(Uint32Array.of(word), levels.length, set(format, order))).toEqual(greys);
      const colours = unpacked(Uint32Array.of(word), levels.length, set(format, order, 2), mp.words(0x400, palette));
      expect(colours).toEqual(levels.map((level) => palette[level]));
      expect(wordOf(packed(greys, (order << 8) | 0x80 | format))).toBe(word);
    },
  );

  it('indexes the palette with the low byte of wider pixels', () => {
    const [bytes, table] = [Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8), mp.words(0x400, palette)];
    expect(unpacked(bytes, 2, set(0, 0, 2), table)).toEqual([palette[1], palette[5]]);
    expect(unpacked(bytes, 2, set(3, 0, 2), table)).toEqual([palette[1], palette[3]]);
  });

  it.each([
    [0, [0xf8, 0x07, 0, 0]],
    [1, [0x1f, 0xe0, 0, 0]],
    [3, [0, 0, 0xe0, 0x1f]],
  ])('keeps the bits round a 1 bpp block in order %i', (order, bytes) => {
    for (const flip of [0, 0xff]) {
      a20.writeMemory(TARGET, new Uint8Array(4).fill(flip));
      const target = output(TARGET + 3 / 8, 8, 1, (order << 8) | 0x8a);
      runJob(a20, mp.fill(0, flip ? 0 : ~0, 8, 1), OR_ALL, target);
      expect([...a20.readMemory(TARGET, 4)]).toEqual(bytes.map((byte) => byte ^ flip));
    }
  });
});

describe('YUV', () => {
  const [WIDTH, HEIGHT] = [24, 6];
  const clamp = (value: number) => Math.max(0, Math.min(255, value));
  const toRgb = (y: number, u: number, v: number) =>
    [2.017 * (u - 128), -0.392 * (u - 128) - 0.813 * (v - 128), 1.596 * (v - 128)].map((c) =>
      clamp(c + 1.164 * (y - 16)),
    );
  const toYuv = ([b, g, r]: number[]) => [
    16 + 0.2568 * r + 0.5041 * g + 0.0979 * b,
    128 - 0.1482 * r - 0.291 * g + 0.4392 * b,
    128 + 0.4392 * r - 0.3678 * g - 0.0714 * b,
  ];
  const expectClose = (actual: number[], expected: number[]) => {
    expect(actual.length).toBe(expected.length);
    expect(Math.max(...actual.map((value, at) => Math.abs(value - expected[at])))).toBeLessThanOrEqual(1);
  };
  const everyPixel = <T>(make: (x: number, y: number) => T[]) =>
    Array.from({ length: WIDTH * HEIGHT }, (_, at) => make(at % WIDTH, Math.floor(at / WIDTH))).flat();
  const result = (count = WIDTH * HEIGHT) => mp.readPixels(a20, TARGET, count).flatMap(lanes);
  const [first, second] = [1, 2].map((seed) => randomBytes(4 * WIDTH * HEIGHT, seed));

  it.each([
    [2, 2, 1],
    [3, 2, 2],
    [4, 4, 1],
  ])('converts two planes in mode %i through CSC0 and CSC1', (mode, across, down) => {
    a20.writeMemory(SOURCE, first);
    a20.writeMemory(SECOND, second);
    const planes = (luma: number, chroma: number) => ({
      ...input(luma, SOURCE, WIDTH, HEIGHT, set(6), 8 * WIDTH),
      ...input(chroma, SECOND, WIDTH, HEIGHT, set(5), 8 * WIDTH),
      ...output(TARGET, WIDTH, HEIGHT),
    });
    const expected = everyPixel((x, y) => {
      const pair = Math.floor(y / down) * WIDTH + 2 * Math.floor(x / across);
      return [...toRgb(first[y * WIDTH + x], second[pair], second[pair + 1]), 255];
    });
    runJob(a20, planes(0, 1), mp.AND_WHITE, { 0x74: (mode << 4) | 1 });
    expectClose(result(), expected);
    a20.writeMemory(TARGET, first);
    runJob(a20, planes(3, 2), { 0x78: (mode << 4) | 1, 0xc0: 1 });
    expectClose(result(), expected);
  });

  it('converts YUYV, UYVY and AYUV, whose alpha stays', () => {
    const rgb = (y: number, alpha = 255) => [...toRgb(y, 90, 200), alpha];
    const read = (bytes: number[], count: number, setting: number, control: number) =>
      unpacked(Uint8Array.from(bytes), count, setting, { 0x74: control }).flatMap(lanes);
    expectClose(read([60, 90, 170, 200], 2, set(4), 0x11), [...rgb(60), ...rgb(170)]);
    expectClose(read([90, 60, 200, 170], 2, set(4, 1), 0x11), [...rgb(60), ...rgb(170)]);
    expectClose(read([200, 90, 60, 33], 1, set(0), 0x01), rgb(60, 33));
  });

  it.each([
    [0x5, 2, 1, true],
    [0x6, 2, 1, false],
    [0xb, 2, 2, true],
    [0xc, 2, 2, false],
    [0xd, 4, 1, true],
    [0xe, 4, 1, false],
  ])('writes the planes of format %i', (format, across, down, combined) => {
    const source = mp.loadNoise(a20, SOURCE, WIDTH * HEIGHT).map((pixel) => toYuv(lanes(pixel)));
    const chromaBits = ((combined ? 16 : 8) * WIDTH) / across;
    const planes = { 0xf4: mp.bitAddress(SECOND), 0xf8: mp.bitAddress(THIRD), 0x104: chromaBits, 0x108: chromaBits };
    const target = output(TARGET, WIDTH, HEIGHT, 0x80 | format, 8 * WIDTH);
    runJob(a20, input(0, SOURCE, WIDTH, HEIGHT), OR_ALL, mp.TO_YUV, { 0xd0: 1 }, planes, target);

    const expectPlane = (address: number, expected: number[]) =>
      expectClose([...a20.readMemory(address, expected.length)], expected);
    const chroma = (from: number, to: number) =>
      everyPixel((x, y) => (x % across || y % down ? [] : source[y * WIDTH + x].slice(from, to)));
    expectPlane(
      TARGET,
      source.map(([luma]) => luma),
    );
    expectPlane(SECOND, chroma(1, combined ? 3 : 2));
    if (!combined) expectPlane(THIRD, chroma(2, 3));
  });

  it('writes YUYV, UYVY, AYUV, reversed planes and MONO through CSC2', () => {
    const pixels = [0x33c02040, 0xff10e080, 0xff000000, 0xffffffff];
    const [[y0, u, v], [y1]] = pixels.map((pixel) => toYuv(lanes(pixel)));
    const more = { ...mp.TO_YUV, 0xd0: 1, 0xf4: mp.bitAddress(SECOND) };
    expectClose([...packed(pixels, 0x084, 4, more)], [y0, u, y1, v]);
    expectClose([...packed(pixels, 0x184, 4, more)], [u, y0, v, y1]);
    expectClose([...packed(pixels, 0x080, 4, more)], [v, u, y0, 0x33]);
    expectClose([...packed(pixels, 0x185, 4, more)], [235, 16, y1, y0]);
    expectClose([...packed(pixels, 0x087, 4, more)], [y0, y1, 16, 235]);
  });

  it('writes ARGB8888 for a YUV format while CSC2 is off', () => {
    expect(wordOf(packed([0x11223344], 0x8b))).toBe(0x11223344);
  });
});
