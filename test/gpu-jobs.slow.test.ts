// The library's operations and streams on a real WebGPU device, against the reference kernels.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { tally } from '../src/accel/gpu/tally.ts';
import { openGpu } from '../src/accel/index.ts';
import * as library from '../src/index.ts';
import { byteLength } from '../src/ops/image.ts';
import { FORMAT_NAMES } from '../src/pixel/formats.ts';
import { a20sim, scratch } from './support/cli.ts';
import { findDevice } from './support/gpu.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, randomBytes } from './support/pictures.ts';

const device = await findDevice();
const RUNS = Number(process.env.A20SIM_FUZZ_RUNS ?? 6);

const any = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
const oneOf = (...values) => fc.noBias(fc.constantFrom(...values));
const some = (options) => fc.record(options, { requiredKeys: [] });
const imageOf = (shape, seed = 1) => ({ ...shape, data: randomBytes(byteLength(shape), seed) });
const format = fc.oneof(oneOf(...FORMAT_NAMES), oneOf('ARGB8888', 'XRGB8888', 'RGB565', 'NV12'));
const size = { width: any(2, 40), height: any(2, 24) };
const image = fc.tuple(fc.record({ ...size, format }), any(1, 999)).map(([shape, seed]) => imageOf(shape, seed));
const scaling = { ...size, format, filter: oneOf('nearest', 'lanczos3'), scaler: oneOf('defe', 'mixer') };
const placing = { x: any(-5, 12), y: any(-5, 12), ...size };

const ARGUMENTS = {
  scale: fc.tuple(image, some({ ...scaling, premultiply: fc.boolean(), fit: oneOf('contain', 'cover') })),
  convert: fc.tuple(image, format, some({ standard: oneOf('BT.601', 'BT.709') })),
  deinterlace: fc
    .tuple(image, some({ mode: oneOf('adaptive', 'bob'), field: oneOf('top', 'bottom') }), fc.boolean())
    .map(([frame, options, hasPrevious]) => [frame, hasPrevious ? { ...options, previous: imageOf(frame) } : options]),
  rotate: fc.tuple(image, oneOf(0, 90, 180, 270), some({ flip: oneOf('horizontal', 'vertical') })),
  blit: fc.tuple(image, image, some({ ...placing, operation: oneOf('copy', 'and', 'or', 'xor') })),
  blend: fc.tuple(image, image, some({ ...placing, alpha: any(0, 255), key: any(0, 0xffffff) })),
};

beforeEach(() => tally.reset());

describe.skipIf(lacks('a WebGPU driver', device))('an operation on the GPU', () => {
  async function expectSame(name, args) {
    let expected;
    try {
      expected = library[name](...args.with(-1, { ...args.at(-1), backend: 'reference' }));
    } catch (error) {
      if (!(error instanceof library.InputError)) throw error;
      await expect((await openGpu())[name](...args)).rejects.toThrow(error.message);
      return fc.pre(false);
    }
    tally.reset();
    const actual = await (await openGpu())[name](...args);
    expectSameBytes(actual.data, expected.data, name);
    expect({ ...actual, data: undefined }).toEqual({ ...expected, data: undefined });
    expect(tally.fallbacks).toBe(0);
    expect(tally.readBacks).toBeGreaterThan(0);
  }

  it.each(Object.keys(ARGUMENTS))('%s gives the bytes of the reference kernels', async (name) => {
    const property = fc.asyncProperty(ARGUMENTS[name], (args) => expectSame(name, args));
    await fc.assert(property, { numRuns: RUNS, endOnFailure: true });
  });

  const SHARED_OR_MIXER = /^(scaler-|matrix-|mixer-(blending|widening|narrowing))/;
  const rivals = library.ASSUMPTIONS.filter(({ name }) => SHARED_OR_MIXER.test(name)).flatMap(({ name, choices }) =>
    Object.keys(choices)
      .slice(1)
      .map((choice) => ({ assumption: name, verdict: 'rival', choice })),
  );
  it.each(rivals)('follows a profile with $assumption=$choice', async (result) => {
    const profile = { format: 'a20sim-profile', version: 1, source: 'board', results: [result] };
    const [video, words, shorts] = ['NV12', 'ARGB8888', 'ARGB4444'].map((format, seed) =>
      imageOf({ width: 12, height: 8, format }, seed + 1),
    );
    if (result.assumption.startsWith('mixer')) await expectSame('blend', [shorts, words, { profile }]);
    else
      await expectSame('scale', [video, { width: 20, height: 14, format: 'XRGB8888', filter: 'catmull-rom', profile }]);
  });

  it('blends around a colour key that occurs', async () => {
    const shape = { width: 9, height: 5, format: 'ARGB8888' };
    const above = {
      ...shape,
      data: imageOf(shape, 2).data.map((byte, at) => (at % 4 === 3 ? byte : (byte & 1) * 255)),
    };
    await expectSame('blend', [imageOf(shape), above, { key: 0xff00ff, x: 1 }]);
  });

  it("keeps a job's buffers on the device between its passes, and fills the caller's array", async () => {
    const source = imageOf({ width: 256, height: 192, format: 'ARGB8888' });
    const into = new Uint8Array(4 * 100 * 70);
    const { job, data } = await (await openGpu()).scale(source, { width: 100, height: 70, into });
    expect(job.passes.length).toBeGreaterThan(1);
    expect(data).toBe(into);
    expect(tally).toMatchObject({ readBacks: 1, readBackBytes: into.length });
    expect(tally.uploadedBytes).toBeLessThan(1.25 * source.data.length);
  });

  it('leaves a job that is too large for the device to the CPU', async () => {
    const shape = { width: 8192, height: Math.floor(device.capacity / (2 * 4 * 8192)) + 1, format: 'XRGB8888' };
    if (shape.height > 8192) return;
    const source = { ...shape, data: new Uint8Array(byteLength(shape)).fill(77) };
    const { data } = await (await openGpu()).convert(source, 'XBGR8888');
    expect([data[0], data.at(-2), tally.fallbacks, tally.dispatches]).toEqual([77, 77, 1, 0]);
  });
});

describe.skipIf(lacks('a WebGPU driver', device))('a video on the GPU', () => {
  /** Gives the output, and the most frames that were on the device at once. */
  async function watched(args) {
    const { run } = device;
    let [inFlight, most] = [0, 0];
    device.run = (...parts) => {
      most = Math.max(most, ++inFlight);
      // A slow device, so that the count does not depend on this one's speed.
      const late = new Promise((resolve) => setTimeout(resolve, 100));
      return Promise.all([run.apply(device, parts), late]).then(([bytes]) => (inFlight--, bytes));
    };
    const { bytes, status } = await a20sim([...args, '--backend', 'gpu']).finally(() => delete device.run);
    expect([status, tally.fallbacks]).toEqual([0, 0]);
    return { bytes, most };
  }

  it('is scaled three frames at a time, in order', async () => {
    const input = scratch()('in.y4m');
    const frames = [1, 2, 3, 4, 5, 6, 7].flatMap((seed) => [Buffer.from('FRAME\n'), randomBytes(32 * 24 * 1.5, seed)]);
    writeFileSync(input, Buffer.concat([Buffer.from('YUV4MPEG2 W32 H24 F25:1 Ip C420jpeg\n'), ...frames]));
    const args = ['scale', input, '--size', '48x36', '--format', 'XRGB8888', '-o', '-'];
    const { bytes, most } = await watched(args);
    expectSameBytes(bytes, (await a20sim(args)).bytes);
    expect(most).toBe(3);
  });

  it('is rendered three frames at a time, in order', async () => {
    const args = ['render', 'examples/tcon-dither.a20', '--frames', '6', '-o', '-'];
    const { bytes, most } = await watched(args);
    expectSameBytes(bytes, (await a20sim(args)).bytes);
    expect(most).toBe(3);
  });
});
