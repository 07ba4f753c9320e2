/** The five sequences of Allwinner's G2D driver for the A20, judged by sharp or by arithmetic done here. */
import sharp from 'sharp';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import type { A20 } from '../api/a20.ts';
import * as mp from '../../test/support/mixer.ts';
import { AND_WHITE, OR_ALL, SOURCE, TARGET, input, lanes, output, pixelOf, runJob } from '../../test/support/mixer.ts';
import { difference, expectSameBytes } from '../../test/support/pictures.ts';

const [WIDTH, HEIGHT] = [37, 22];
const COUNT = WIDTH * HEIGHT;
const raw = (width: number, height: number) => ({ raw: { width, height, channels: 4 as const } });

describe.each(['reference', 'simd'])('the vendor sequences on %s', (backend) => {
  let a20: A20;
  let source: number[];
  const bytesAt = (address: number, count = COUNT) => a20.readMemory(address, 4 * count);
  const blit = { ...input(0, SOURCE, WIDTH, HEIGHT), ...AND_WHITE, ...output(TARGET, WIDTH, HEIGHT) };
  const alphaBlit = { ...blit, ...input(3, TARGET, WIDTH, HEIGHT), 0xc0: 1, 0x120: 0x80 };

  beforeEach(() => {
    a20 = mp.chip({ backend });
    source = mp.loadNoise(a20, SOURCE, COUNT);
  });
  afterEach(() => expect(a20.findings).toEqual([]));

  it('fills a rectangle and nothing round it', () => {
    runJob(a20, mp.fill(0, 0x80123456, 9, 5), OR_ALL, output(SOURCE + 4 * (3 * WIDTH + 2), 9, 5, 0x80, 32 * WIDTH));
    const inside = (x: number, y: number) => x >= 2 && x < 11 && y >= 3 && y < 8;
    const expected = source.map((pixel, at) => (inside(at % WIDTH, Math.floor(at / WIDTH)) ? 0x80123456 : pixel));
    expect(mp.readPixels(a20, SOURCE, COUNT)).toEqual(expected);
  });

  it('blits a part of a picture', async () => {
    runJob(a20, input(0, SOURCE + 4 * (4 * WIDTH + 5), 19, 7, 1, 32 * WIDTH), AND_WHITE, output(TARGET, 19, 7));
    const part = sharp(bytesAt(SOURCE), raw(WIDTH, HEIGHT)).extract({ left: 5, top: 4, width: 19, height: 7 });
    expectSameBytes(bytesAt(TARGET, 19 * 7), await part.toBuffer());
  });

  it.each([
    ['pixel alpha', 1, (alpha: number) => alpha],
    ['plane alpha', 0x60000005, () => 0x60],
    ['both', 0x60000009, (alpha: number) => Math.round((alpha * 0x60) / 255)],
  ])('blends with %s, to the nearest code of "over"', (_, set, alphaOf) => {
    const below = mp.loadNoise(a20, TARGET, COUNT, 2).map((pixel, at) => (at < 200 ? pixel | 0xff000000 : pixel));
    a20.writeMemory(TARGET, Uint32Array.from(below));
    runJob(a20, alphaBlit, { 0x50: set });
    const errors = mp.readPixels(a20, TARGET, COUNT).flatMap((pixel, at) => {
      const [high, low] = [lanes(source[at]), lanes(below[at])];
      const top = alphaOf(high[3]) / 255;
      const bottom = (low[3] / 255) * (1 - top);
      const exact = [0, 1, 2].map((lane) => (high[lane] * top + low[lane] * bottom) / (top + bottom));
      return [...exact, 255 * (top + bottom)].map((value, lane) => Math.abs(value - lanes(pixel)[lane]));
    });
    expect(Math.max(...errors)).toBeLessThanOrEqual(0.5 + 1e-9);
  });

  it('blends within one code of sharp', async () => {
    mp.loadNoise(a20, TARGET, COUNT, 2);
    const over = { input: Buffer.from(bytesAt(SOURCE)), ...raw(WIDTH, HEIGHT) };
    const expected = await sharp(bytesAt(TARGET), raw(WIDTH, HEIGHT)).composite([over]).toBuffer();
    runJob(a20, alphaBlit);
    const errors = [...bytesAt(TARGET)].map((byte, at) => Math.abs(byte - expected[at]));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1);
  });

  it('keys on the source and on the destination', () => {
    const [key, a, b] = [0xff20c040, 0xff111111, 0xff222222];
    const keyed = (mode: number) => {
      a20.writeMemory(SOURCE, Uint32Array.of(key, a, key + 1, a));
      a20.writeMemory(TARGET, Uint32Array.of(b, b, b, key));
      const blocks = { ...input(0, SOURCE, 4, 1), ...input(3, TARGET, 4, 1), ...output(TARGET, 4, 1) };
      runJob(a20, blocks, AND_WHITE, { 0xc0: mode, 0xc4: key, 0xc8: key, 0x120: 0x80 });
      return mp.readPixels(a20, TARGET, 4);
    };
    expect(keyed(3)).toEqual([b, a, key + 1, a]);
    expect(keyed(5)).toEqual([b, b, b, a]);
  });

  // sharp mirrors first and then turns clockwise.
  it.each([
    [1, 0, true],
    [2, 180, true],
    [3, 180, false],
    [4, 270, true],
    [5, 270, false],
    [6, 90, false],
    [7, 90, true],
  ])('turns with code %i as sharp does', async (code, degrees, mirrored) => {
    runJob(a20, blit, { 0x50: (code << 4) | 1 }, code >= 4 ? output(TARGET, HEIGHT, WIDTH) : {});
    const flopped = await sharp(bytesAt(SOURCE), raw(WIDTH, HEIGHT)).flop(mirrored).toBuffer();
    expectSameBytes(bytesAt(TARGET), await sharp(flopped, raw(WIDTH, HEIGHT)).rotate(degrees).toBuffer());
  });

  function filtered(line: number[], outputs: number) {
    const factor = Math.floor((line.length * 65536) / outputs);
    return Array.from({ length: outputs }, (_, at) => {
      const sample = (tap: number) => line[Math.max(0, Math.min(line.length - 1, ((at * factor) >> 16) + tap - 1))];
      const taps = mp.TAPS[((at * factor) >> 11) & 31];
      const sums = [0, 1, 2, 3].map((lane) => taps.reduce((sum, w, tap) => sum + w * lanes(sample(tap))[lane], 32));
      return pixelOf(sums.map((sum) => Math.max(0, Math.min(255, sum >> 6))));
    });
  }

  it.each([
    [80, 50],
    [16, 9],
    [37, 8],
  ])('stretches to %ix%i as the taps say', (width, height) => {
    const scaler = mp.stretch([WIDTH, HEIGHT], [width, height]);
    runJob(a20, input(0, SOURCE, WIDTH, HEIGHT), scaler, OR_ALL, { 0x2c: 32 * width }, output(TARGET, width, height));
    const rows = Array.from({ length: HEIGHT }, (_, y) => filtered(source.slice(y * WIDTH, (y + 1) * WIDTH), width));
    const columns = rows[0].map((_, x) =>
      filtered(
        rows.map((row) => row[x]),
        height,
      ),
    );
    const expected = columns[0].flatMap((_, y) => columns.map((column) => column[y]));
    expect(mp.readPixels(a20, TARGET, width * height)).toEqual(expected);
  });

  it("stretches a photograph within one code of sharp's bicubic interpolation", async () => {
    // At half the contrast nothing overshoots, so the clamp between the mixer's two passes plays no part.
    const lake = await sharp('examples/pictures/lake.png').linear(0.5, 64).ensureAlpha().raw().toBuffer();
    a20.writeMemory(SOURCE, lake);
    runJob(a20, input(0, SOURCE, 320, 180), mp.stretch([320, 180], [640, 360]), OR_ALL, output(TARGET, 640, 360));
    // An affine transform keeps the first pixels together, as the vendor's phase of 0 does. Its edges fade to black.
    // Without alpha, which would make sharp premultiply and truncate.
    const opaque = await sharp(lake, raw(320, 180)).removeAlpha().png().toBuffer();
    const doubled = await sharp(opaque)
      .affine([2, 0, 0, 2], { interpolator: 'bicubic' })
      .ensureAlpha()
      .raw()
      .toBuffer();
    const inner = async (bytes: Uint8Array) => {
      const box = { left: 4, top: 4, width: 632, height: 352 };
      return { ...box, data: await sharp(bytes, raw(640, 360)).extract(box).toBuffer() };
    };
    const { largest } = difference(await inner(bytesAt(TARGET, 640 * 360)), await inner(doubled));
    expect(largest).toBeLessThanOrEqual(1);
  });
});
