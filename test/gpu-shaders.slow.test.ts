// Each shader against the reference kernels, on a real WebGPU device.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { OPS } from '../src/accel/gpu/ops/index.ts';
import { GpuRenderer } from '../src/accel/gpu/renderer.ts';
import { tally } from '../src/accel/gpu/tally.ts';
import { packedFormat } from '../src/pixel/formats.ts';
import * as nodes from '../src/pixel/nodes.ts';
import { linearStorage } from '../src/pixel/storage.ts';
import { findDevice } from './support/gpu.ts';
import { axis, CASES, chip, graphs, plane, words } from './support/graphs.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes } from './support/pictures.ts';

const device = await findDevice();
/** Each new shape of graph is compiled, which is most of the time. `A20SIM_FUZZ_RUNS` asks for a longer campaign. */
const RUNS = Number(process.env.A20SIM_FUZZ_RUNS ?? 20);

async function expectSameOnDevice(node) {
  tally.reset();
  expectSameBytes(await new GpuRenderer(device, chip).toBytes(node), chip.pixels.toBytes(node), node.op);
  expect(tally).toMatchObject({ fallbacks: 0, readBacks: 1 });
}

describe.skipIf(lacks('a WebGPU driver', device))('a shader gives the bytes of the reference kernel', () => {
  it.each(Object.keys(OPS))('%s', async (op) => {
    // A maker leaves out a node that would change nothing.
    const cases = CASES[op].filter((node) => node.op === op);
    // These two have few shapes, and thresholds that must each be met exactly in some case.
    const numRuns = /motion|deinterlace/.test(op) ? Math.max(RUNS, 300) : /scale|compose/.test(op) ? RUNS : 3 * RUNS;
    await fc.assert(fc.asyncProperty(cases, expectSameOnDevice), { numRuns, endOnFailure: true });
  });

  it('fused in random graphs', async () => {
    await fc.assert(fc.asyncProperty(graphs, expectSameOnDevice), { numRuns: RUNS, endOnFailure: true });
  });

  it('where a matrix sum is too wide for an f32', async () => {
    const white = nodes.solid({ width: 1, height: 1 }, 0xffffff);
    // The products add up to 25,066,755, which is odd and above 2^24.
    const rows = [1, 100, 254].map((result) => [32767, 32767, 32767, result - 3 * 32767 * 255]);
    const node = nodes.transform(white, { rows, shift: 0 });
    expect([...(await new GpuRenderer(device, chip).toBytes(node))]).toEqual([254, 100, 1, 255]);
  });

  it('where a position is wider than 32 bits', async () => {
    const [line] = fc.sample(plane({ width: 8191, height: 1 }), 1);
    const [wide, coefficients] = [fc.sample(axis(8), 1)[0], fc.sample(words(8), 1)[0]];
    await expectSameOnDevice(nodes.scaleAcross(line, { ...wide, outputs: 8192, factor: 0xfedd }));
    await expectSameOnDevice(nodes.scaleAcross(line, { ...wide, outputs: 8192, factor: 0xffffff }));
    const noise = nodes.unpack(nodes.fetchBytes(linearStorage(0, 1), 4 * 4000, 8), packedFormat('ARGB8888'));
    await expectSameOnDevice(nodes.keystone(noise, { firstWidth: 2011, slope: 99999, background: 0, coefficients }));
  });
});
