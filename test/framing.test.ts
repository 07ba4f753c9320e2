import fc from 'fast-check';
import sharp from 'sharp';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { A20, convert, scale, toImageData } from '../src/index.ts';
import { byteLength } from '../src/ops/image.ts';
import { resizeSmoothly } from '../src/pixel/enlarge.ts';
import { a20sim, scratch } from './support/cli.ts';
import { difference, expectSameBytes, randomBytes, readPng } from './support/pictures.ts';

const noise = (width, height, format = 'ABGR8888') => ({
  width,
  height,
  format,
  data: randomBytes(byteLength({ width, height, format }), 1),
});
const drawn = (width, height, pixel) => {
  const data = new Uint8Array(4 * width * height);
  for (let at = 0; at < width * height; at++) data.set(pixel(at % width, Math.floor(at / width)), 4 * at);
  return { width, height, data };
};
const inSharp = ({ width, height, data }) => sharp(data, { raw: { width, height, channels: 4 } });

afterEach(() => vi.restoreAllMocks());

describe('fitting and cropping', () => {
  const smooth = drawn(120, 80, (x, y) => [2 * x, 3 * y, 128, 255]);

  it.each(['inside', 'outside', 'cover', 'contain'])('fits %s as sharp does', async (fit) => {
    const resized = inSharp(smooth).resize(60, 60, { fit, background: '#2050a0' });
    const { data, info } = await resized.raw().toBuffer({ resolveWithObject: true });
    const ours = scale(smooth, { width: 60, height: 60, fit, background: 0x2050a0 });
    expect(difference(ours, { ...info, data }).largest).toBeLessThanOrEqual(3);
  });

  it('makes bars transparent, or black where there is no alpha', () => {
    const corner = (format) => [...scale(smooth, { width: 8, height: 16, fit: 'contain', format }).data.subarray(0, 4)];
    expect([corner('rgba'), corner('YUYV')]).toEqual([
      [0, 0, 0, 0],
      [16, 128, 16, 128],
    ]);
  });

  it('lets one side follow the other, on whole chroma samples', () => {
    expect(scale(smooth, { width: 50, fit: 'inside' }).height).toBe(33);
    expect(scale(smooth, { width: 50, fit: 'inside', format: 'NV12' }).height).toBe(34);
    expect(scale(smooth, { width: 50 }).height).toBe(80);
  });

  it('scales a crop as it would scale a copy of that part', () => {
    const side = fc.integer({ min: 1, max: 10 });
    const crops = fc.record({ x: fc.nat(10), y: fc.nat(10), width: side, height: side });
    const whole = noise(20, 20);
    fc.assert(
      fc.property(crops, side, side, (crop, width, height) => {
        const start = (x, y) => 4 * (20 * (crop.y + y) + crop.x + x);
        const part = drawn(crop.width, crop.height, (x, y) => whole.data.subarray(start(x, y), start(x, y) + 4));
        expectSameBytes(scale(whole, { crop, width, height }).data, scale(part, { width, height }).data);
      }),
      { seed: 1, numRuns: 15 },
    );
  });

  it.each(['NV12', 'YUV420', 'YUYV', 'YUV411'])('crops %s at any corner', (format) => {
    const yuv = convert(smooth, format);
    for (const [x, y] of [
      [8, 4],
      [7, 3],
    ]) {
      const crop = { x, y, width: 40, height: 20 };
      const wanted = drawn(40, 20, (across, down) => [2 * (x + across), 3 * (y + down), 128, 255]);
      expect(difference(scale(yuv, { crop, format: 'rgba' }), wanted).psnr).toBeGreaterThan(42);
    }
  });

  it('loses no line in steps, where one pass drops most', () => {
    const brightness = (line, steps) => {
      const picture = drawn(8, 400, (_, y) => (y === line ? [255, 255, 255, 255] : [0, 0, 0, 255]));
      const { data } = scale(picture, { height: 32, steps, filter: 'bilinear', format: 'rgb0' });
      return data.reduce((total, value, at) => (at % 32 === 0 ? total + value : total), 0);
    };
    const lines = [200, 203, 206, 209];
    expect(Math.min(...lines.map((line) => brightness(line, false)))).toBe(0);
    for (const line of lines) expect(Math.abs(brightness(line, true) - (255 * 32) / 400)).toBeLessThan(3);
  });

  it('leaves no dark fringe when it premultiplies', async () => {
    const disc = drawn(16, 16, (x, y) => (Math.hypot(x - 8, y - 8) < 5 ? [255, 255, 255, 255] : [0, 0, 0, 0]));
    const darkest = ({ data }) => Math.min(...data.filter((_, at) => at % 4 === 0 && data[at + 3] > 0));
    expect(darkest(scale(disc, { width: 40, height: 40 }))).toBeLessThan(64);
    const weighed = scale(disc, { width: 40, height: 40, premultiply: true });
    expect(darkest(weighed)).toBe(255);

    const file = scratch({ 'in.png': await inSharp(disc).png().toBuffer() });
    await a20sim(['scale', file('in.png'), '--size', '40x', '--premultiply', '-o', file('out.png')]);
    expectSameBytes((await readPng(file('out.png'))).data, weighed.data);
  });

  it('takes the same options as flags', async () => {
    const flags = '--crop 90x60+5+7 --size 20x20 --fit contain --background ff0000 --steps --format rgb24 -o -';
    const { bytes } = await a20sim(['scale', '-', ...flags.split(' ')], await inSharp(smooth).png().toBuffer());
    const crop = { x: 5, y: 7, width: 90, height: 60 };
    const options = { crop, width: 20, height: 20, fit: 'contain', background: 0xff0000, steps: true, format: 'rgb24' };
    expectSameBytes(bytes, scale(smooth, options).data);
  });
});

describe('names', () => {
  it.each([
    ['RGBA', [1, 2, 3, 4]],
    ['bgra', [3, 2, 1, 4]],
    ['argb', [4, 1, 2, 3]],
    ['rgb24', [1, 2, 3]],
    ['bgr24', [3, 2, 1]],
  ])('%s spells the bytes in memory', (name, bytes) => {
    expect([...convert({ width: 1, height: 1, data: Uint8Array.of(1, 2, 3, 4) }, name).data]).toEqual(bytes);
  });

  it('takes I420 and yuv420p for YUV420, and gives the arguments of an ImageData', () => {
    const frame = noise(4, 2, 'YUV420');
    const wanted = new Uint8ClampedArray(convert(frame, 'ABGR8888').data);
    for (const format of ['I420', 'yuv420p']) expect(toImageData({ ...frame, format })).toEqual([wanted, 4, 2]);
  });

  it('warns once of each option that is not known', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
    for (let again = 0; again < 2; again++) scale(noise(2, 2), { widht: 4, height: 4 });
    scale(noise(2, 2), convert(noise(4, 4), 'NV12'));
    new A20({ dram: 1 });
    expect(warn.mock.calls.flat()).toEqual([
      'a20sim: scale() ignores the unknown option "widht"; did you mean width?',
      expect.stringMatching(/A20.*"dram"; did you mean dramBytes/),
    ]);
  });
});

describe('a picture that is smaller than its buffer', () => {
  it('is enlarged into a slope, not into stairs, and does not ring', () => {
    const ramp = drawn(8, 1, (x) => [32 * x, x < 4 ? 50 : 200, 0, 255]);
    const { data } = resizeSmoothly(ramp, { width: 32, height: 2 });
    for (let x = 6; x < 26; x++) expect(data[4 * x]).toBe(8 * x - 12);
    const edge = data.filter((_, at) => at % 4 === 1);
    expect([Math.min(...edge), Math.max(...edge)]).toEqual([50, 200]);
  });
});
