import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { A20, blend, blit, convert, deinterlace, fromSharp, generateTable, InputError } from '../src/index.ts';
import { jobScript, rotate, scale, toSharp } from '../src/index.ts';
import { findFfmpeg } from '../src/media/ffmpeg.ts';
import { byteLength } from '../src/ops/image.ts';
import { JobBuilder } from '../src/ops/job.ts';
import { runJob } from '../src/ops/run.ts';
import { addScaling } from '../src/ops/scale.ts';
import { FORMAT_NAMES } from '../src/pixel/formats.ts';
import { lacks } from './support/needs.ts';
import { difference, expectSameBytes, randomBytes, readPng } from './support/pictures.ts';

const FORMATS = FORMAT_NAMES.filter((name) => !/655|556/.test(name));
/** The formats that a block takes as they are. */
const NATIVE = FORMATS.filter((name) => !/^...888$|NV24|NV42/.test(name));
const ffmpeg = findFfmpeg();

const noise = (width, height, format, seed = 1) => ({
  width,
  height,
  format,
  data: randomBytes(byteLength({ width, height, format }), seed),
});
const words = (width, values, format = 'ARGB8888') => ({
  width,
  height: values.length / width,
  format,
  data: Uint32Array.from(values),
});
const wordsOf = ({ data }) => [...new Uint32Array(data.buffer)];
const largestError = (a, b) => a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);
const viaSharp = async (pipeline) => fromSharp(await pipeline.raw().toBuffer({ resolveWithObject: true }));

describe('the register path', () => {
  const side = fc.integer({ min: 1, max: 12 }).map((half) => 2 * half);
  const image = fc
    .tuple(side, fc.integer({ min: 1, max: 20 }), fc.constantFrom(...NATIVE), fc.nat())
    .map((shape) => noise(...shape));
  const offset = fc.integer({ min: -6, max: 12 });
  const scaling = fc.record({
    width: side,
    height: side,
    format: fc.constantFrom(...NATIVE),
    filter: fc.constantFrom(undefined, 'mitchell'),
    scaler: fc.constantFrom('defe', 'mixer'),
    align: fc.constantFrom('centre', 'corner'),
  });
  const placing = fc.record({
    x: offset,
    y: offset,
    width: fc.option(side, { nil: undefined, freq: 2 }),
    alpha: fc.nat(255),
  });
  const operations = {
    scale: fc.tuple(image, scaling).map(([a, options]) => [[a], () => scale(a, options)]),
    deinterlace: fc.tuple(image, scaling).map(([a, options]) => {
      const previous = { ...a, data: a.data.map((value, at) => (at % 7 ? value : ~value)) };
      return [[a, previous], () => deinterlace(a, { ...options, previous, field: 'bottom' })];
    }),
    rotate: fc.tuple(image, fc.constantFrom(0, 90, 180, 270)).map(([a, degrees]) => {
      const even = noise(a.width, 2 * a.height, a.format);
      return [[even], () => rotate(even, degrees)];
    }),
    blit: fc.tuple(image, image, placing).map(([a, b, { x, y, width }]) => [[a, b], () => blit(a, b, { x, y, width })]),
    blend: fc.tuple(image, image, placing).map(([a, b, options]) => [[a, b], () => blend(a, b, options)]),
  };

  it.each(Object.keys(operations))('gives the same bytes as %s, on a new chip with the reference kernels', (name) => {
    fc.assert(
      fc.property(operations[name], ([inputs, run]) => {
        const { data, job } = run();
        const a20 = new A20({ backend: 'reference', dramBytes: 2 ** 25 });
        job.inputs.forEach(({ address }, index) => a20.writeMemory(address, inputs[index].data));
        for (const { writes } of job.passes) {
          for (const { address, value } of writes) a20.write32(address, value);
          a20.settle();
        }
        expectSameBytes(a20.readMemory(job.output.address, job.output.bytes), data);
      }),
      { seed: 4, numRuns: 8 },
    );
  });

  it("reaches buffers beyond the 512 MiB that 32 bits of the mixer's addresses cover", () => {
    const job = new JobBuilder();
    for (let filler = 0; filler < 7; filler++) job.allocate({ width: 8192, height: 8192, format: 'XRGB8888' });
    const [source, target] = [noise(16, 8, 'ARGB8888'), { width: 20, height: 10, format: 'ARGB4444' }];
    const far = job.finish(addScaling(job, job.input(source), target, {}));
    expectSameBytes(runJob(far, [source], target.format, {}).data, scale(source, target).data);
  });

  it('can be played as a script', () => {
    const source = noise(32, 16, 'NV12');
    const { data, job } = scale(source, { width: 48, height: 20, format: 'RGB565' });
    const a20 = new A20();
    a20.writeMemory(job.inputs[0].address, source.data);
    a20.play(jobScript(job), 'job.a20');
    expect(job.passes.map(({ block }) => block)).toEqual(['DEFE0', 'MP']);
    expectSameBytes(a20.readMemory(job.output.address, data.length), data);
    expect(a20.findings).toEqual([]);
  });
});

describe('convert', () => {
  it.each(FORMATS)('keeps a flat colour through %s', (format) => {
    const flat = words(8, Array(32).fill(0xffe08020));
    const back = convert(convert(flat, format), 'ARGB8888');
    const tolerance = /4444/.test(format) ? 15 : /5/.test(format) ? 7 : /Y|NV/.test(format) ? 2 : 0;
    expect(largestError(back.data, new Uint8Array(flat.data.buffer))).toBeLessThanOrEqual(tolerance);
  });

  it.each([
    ['BT.601', 'limited', [81, 90, 240]],
    ['BT.709', 'limited', [63, 102, 240]],
    ['BT.601', 'full', [76, 85, 255]],
  ])('codes red as %s does in the %s range', (standard, range, yuv) => {
    const coded = convert(words(1, [0xffff0000]), 'YUV444', { standard, range });
    expect([...coded.data]).toEqual(yuv);
    expect(largestError(convert(coded, 'BGR888', { standard, range }).data, [255, 0, 0])).toBeLessThanOrEqual(1);
  });

  it.skipIf(lacks('ffmpeg', ffmpeg)).each([
    ['YUV420', 'yuv420p', 'NV12', 'nv12'],
    ['NV21', 'nv21', 'YUV420', 'yuv420p'],
    ['YUV420', 'yuv420p', 'NV21', 'nv21'],
    ['YUV422', 'yuv422p', 'UYVY', 'uyvy422'],
    ['YUYV', 'yuyv422', 'YVYU', 'yvyu422'],
    ['NV24', 'nv24', 'NV42', 'nv42'],
    ['RGB888', 'bgr24', 'RGBA8888', 'abgr'],
    ['BGRA8888', 'argb', 'ABGR8888', 'rgba'],
    ['RGB565', 'rgb565le', 'BGR565', 'bgr565le'],
  ])('lays out %s (%s) as %s as ffmpeg does', (from, theirFrom, to, theirTo) => {
    const source = noise(32, 8, from);
    const args = [
      '-f',
      'rawvideo',
      '-pix_fmt',
      theirFrom,
      '-s',
      '32x8',
      '-i',
      '-',
      '-pix_fmt',
      theirTo,
      '-f',
      'rawvideo',
      '-',
    ];
    expectSameBytes(convert(source, to).data, spawnSync(ffmpeg, args, { input: source.data }).stdout);
  });
});

describe('scale', () => {
  it.each(['defe', 'mixer'])("comes close to sharp's Lanczos on the %s", async (scaler) => {
    const path = 'test/fixtures/pictures/chelsea.png';
    const ours = scale(await viaSharp(sharp(path)), { width: 176, height: 198, scaler });
    const theirs = await sharp(path).resize(176, 198, { fit: 'fill' }).png().toBuffer();
    expect(
      difference(
        await readPng(
          await sharp(...toSharp(ours))
            .png()
            .toBuffer(),
        ),
        await readPng(theirs),
      ).psnr,
    ).toBeGreaterThan(42);
  });

  it.each(['ARGB8888', 'RGBA8888'])('filters the alpha of %s as it does the colours', (format) => {
    const levels = randomBytes(20 * 10, 3);
    const { data } = scale(
      words(
        20,
        [...levels].map((level) => level * 0x01010101),
        format,
      ),
      { width: 33, height: 7 },
    );
    expect(new Set(data).size).toBeGreaterThan(50);
    expectSameBytes(
      data,
      data.map((_, at) => data[at & ~3]),
    );
  });

  it('takes a table, and puts output 0 on input 0 when asked', () => {
    const ramp = words(4, [0, 40, 80, 120], 'XRGB8888');
    const blues = (options) =>
      wordsOf(scale(ramp, { width: 8, filter: generateTable('bilinear'), ...options })).map((word) => word & 255);
    expect(blues({ align: 'corner' })).toEqual([0, 20, 40, 60, 80, 100, 120, 120]);
    expect(blues({})).toEqual([0, 10, 30, 50, 70, 90, 110, 120]);
  });

  it('reads chroma from where it is sited', () => {
    const source = { width: 4, height: 1, format: 'YUV422', data: Uint8Array.of(0, 0, 0, 0, 40, 80, 0, 0) };
    const us = (chromaSiting) => [
      ...convert(source, 'YUV444', { filter: 'bilinear', chromaSiting }).data.subarray(4, 8),
    ];
    expect([us('left'), us('centre')]).toEqual([
      [40, 60, 80, 80],
      [40, 50, 70, 80],
    ]);
  });

  it('writes into the array that it is given', () => {
    const [source, into] = [noise(8, 8, 'NV12'), new Uint8Array(24)];
    expect(scale(source, { width: 4, height: 4, into }).data).toBe(into);
    expectSameBytes(into, scale(source, { width: 4, height: 4 }).data);
  });
});

describe('deinterlace', () => {
  const comb = words(
    4,
    [10, 200, 30, 220, 50, 240].flatMap((level) => Array(4).fill(level * 0x010101)),
    'XRGB8888',
  );
  const column = (options) =>
    wordsOf(deinterlace(comb, options))
      .filter((_, at) => at % 4 === 1)
      .map((word) => word & 255);

  it('interpolates the other field, unless the frame before shows it still', () => {
    expect(column({ mode: 'bob' }).slice(0, 5)).toEqual([10, 20, 30, 40, 50]);
    expect(column({ field: 'bottom' }).slice(1)).toEqual([200, 210, 220, 230, 240]);
    expect(column({ previous: comb })).toEqual([10, 200, 30, 220, 50, 240]);
    expect(column({ mode: 'weave' })).toEqual([10, 200, 30, 220, 50, 240]);
  });
});

describe('rotate', () => {
  it.each([0, 90, 180, -90].flatMap((degrees) => [undefined, 'horizontal', 'vertical'].map((flip) => [degrees, flip])))(
    'turns by %i degrees with flip %s as sharp does',
    async (degrees, flip) => {
      const source = noise(7, 5, 'ABGR8888');
      const mirrored = await viaSharp(
        sharp(...toSharp(source))
          .flop(flip === 'horizontal')
          .flip(flip === 'vertical'),
      );
      expect(rotate(source, degrees, { flip })).toMatchObject(
        await viaSharp(sharp(...toSharp(mirrored)).rotate(degrees)).then((image) => ({
          ...image,
          data: new Uint8Array(image.data),
        })),
      );
    },
  );

  it.each(['NV12', 'YVU420', 'RGB565', 'BGR888', 'AYUV'])('loses nothing of %s in four turns', (format) => {
    const source = noise(10, 6, format);
    expectSameBytes([1, 2, 3, 4].reduce((image) => rotate(image, 90), source).data, source.data);
  });
});

describe('blend and blit', () => {
  it('blends as sharp does, and cuts off what overhangs', async () => {
    const [below, above] = [convert(noise(24, 16, 'ABGR8888'), 'BGR888'), noise(12, 12, 'ABGR8888', 2)];
    const [input, { raw }] = toSharp(above);
    const theirs = await viaSharp(
      sharp(...toSharp(below))
        .composite([{ input, raw, left: 17, top: -3 }])
        .removeAlpha(),
    );
    expect(largestError(blend(below, above, { x: 17, y: -3 }).data, theirs.data)).toBeLessThanOrEqual(1);
  });

  it('applies a global alpha and a colour key', () => {
    const [below, above] = [words(2, [0xff000000, 0xff000000]), words(2, [0xffffff, 0xff00ff], 'XRGB8888')];
    expect(wordsOf(blend(below, above, { alpha: 51, key: 0xff00ff }))).toEqual([0xff333333, 0xff000000]);
    expect([...below.data]).toEqual([0xff000000, 0xff000000]);
  });

  it('changes a YUV background only where the foreground shows', () => {
    const below = noise(8, 4, 'NV12');
    const expected = below.data.slice();
    for (const at of [2, 3, 10, 11]) expected[at] = 235;
    expected.fill(128, 34, 36);
    const above = words(
      4,
      [0, 1].flatMap(() => [0xffffffff, 0xffffffff, 0x00ff0000, 0x00ff0000]),
    );
    expectSameBytes(blend(below, above, { x: 2 }).data, expected);
  });

  it('copies, stretches and combines a part', () => {
    const [below, above] = [words(4, Array(8).fill(0x7700000f)), words(2, [1, 2, 3, 4])];
    const placed = (options) =>
      wordsOf(blit(below, above, { crop: { x: 1, y: 0, width: 1, height: 2 }, x: 1, ...options }));
    const kept = 0x7700000f;
    expect(placed({})).toEqual([kept, 2, kept, kept, kept, 4, kept, kept]);
    expect(placed({ width: 2, y: -1 })).toEqual([kept, 4, 4, kept, kept, kept, kept, kept]);
    expect(placed({ operation: 'xor' })).toEqual([kept, kept ^ 2, kept, kept, kept, kept ^ 4, kept, kept]);
    expect(placed({ x: 4 })).toEqual(Array(8).fill(kept));
  });
});

it('takes grey from sharp, with or without alpha', () => {
  const from = (channels) => [
    ...fromSharp({ data: Uint8Array.of(1, 2), info: { width: 2 / channels, height: 1, channels } }).data,
  ];
  expect([from(1), from(2)]).toEqual([
    [1, 1, 1, 2, 2, 2],
    [1, 1, 1, 2],
  ]);
});

const small = noise(4, 4, 'NV12');
it.each([
  [() => scale({ ...small, height: 6 }), /has 24 bytes, but 4x6 NV12 needs 36/],
  [() => scale({ width: 1, height: 1, data: [1, 2, 3, 4] }), /needs a typed array/],
  [() => scale(small, { width: 9000 }), /cannot be 9000x4; the hardware takes 1 to 8192/],
  [() => scale(small, { width: 2.5 }), /cannot be 2.5x4/],
  [() => scale(noise(300, 2, 'NV12'), { width: 1 }), /reduces by less than 256 times/],
  [() => scale(small, { filter: { horizontal: [[64]], vertical: [] } }), /horizontal row 0 has 1 tap/],
  [() => scale(small, { into: new Uint8Array(3) }), /"into" must be a Uint8Array of 24 bytes/],
  [() => scale(small, { width: 3, format: 'YUYV' }), /width cannot be 3/],
  [() => convert(small, 'NV13'), /unknown pixel format/],
  [() => convert(small, 'RGB655'), /only the DEBE reads RGB655/],
  [() => convert(small, 'RGB565', { standard: 'BT.2020' }), /unknown colour standard/],
  [() => rotate(small, 45), /expected a multiple of 90/],
  [() => deinterlace(small, { previous: noise(4, 4, 'NV21') }), /previous frame must be 4x4 NV12/],
  [() => blit(small, small, { crop: { x: 2, y: 0, width: 4, height: 1 } }), /does not lie in the 4x4 picture/],
  [() => blend(small, small, { alpha: 0.5 }), /alpha cannot be 0.5/],
])('names the cause of a bad call (%#)', (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});
