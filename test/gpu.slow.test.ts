import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { renderScene, SCENES } from '../goldens/scenes.ts';
import { findAdapter } from '../src/accel/gpu/adapter.ts';
import { GpuRenderer } from '../src/accel/gpu/renderer.ts';
import { tally } from '../src/accel/gpu/tally.ts';
import { openGpu } from '../src/accel/index.ts';
import { A20, ASSUMPTIONS, InputError } from '../src/index.ts';
import { deflicker, join, solid, windowOf } from '../src/pixel/nodes.ts';
import { listOutputs, screenPicture } from '../src/view/screens.ts';
import { SCENES as ASSUMPTION_SCENES } from './support/assumption-scenes.ts';
import { Board } from './support/board.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { scriptScene } from './support/coverage.ts';
import { findDevice } from './support/gpu.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, pixelAt, randomBytes, readPng } from './support/pictures.ts';

const device = await findDevice();

beforeEach(() => tally.reset());

describe.skipIf(lacks('a WebGPU driver', device))('--backend gpu', () => {
  it.each(SCENES.filter(({ command }) => command.startsWith('a20sim render ')))('golden $name', async (scene) => {
    const actual = await readPng(await renderScene(scene, '--backend', 'gpu'));
    expectSameBytes(actual.data, (await readPng(`goldens/${scene.name}.png`)).data);
    expect(tally.readBacks).toBeGreaterThan(0);
    expect(tally.fallbacks).toBe(0);
  });

  it("scales, converts and blends a driver's frame with one read-back, and says what ran", async () => {
    const { inputs, memory } = capture('linux-yuv411-scaled');
    const path = scratch();
    const render = (backend: string) =>
      a20sim(['render', ...inputs, ...memory, '--json', '--backend', backend, '-o', path(`${backend}.png`)]);
    const { stdout, stderr } = await render('gpu');
    expect(JSON.parse(stdout).backend).toBe('gpu');
    expect(stderr.includes(`software driver ${device.adapter.name}`)).toBe(device.adapter.software);
    expect(tally.dispatches).toBeLessThanOrEqual(5);

    expect(JSON.parse((await render('auto')).stdout).backend).toBe('simd');
    expect(tally.readBacks).toBe(1);
    expectSameBytes(readFileSync(path('gpu.png')), readFileSync(path('auto.png')));
  });

  it.each(['XRGB8888', 'NV12', 'YUYV'])('serves scale, to %s', async (format) => {
    const args = ['scale', 'examples/pictures/lake.png', '--size', '202x114', '--format', format, '-o', '-'];
    const [gpu, reference] = [
      await a20sim([...args, '--backend', 'gpu']),
      await a20sim([...args, '--backend', 'reference']),
    ];
    expect([gpu.status, reference.status]).toEqual([0, 0]);
    expectSameBytes(gpu.bytes, reference.bytes);
    expect(tally).toMatchObject({ readBacks: expect.toSatisfy((count) => count > 0), fallbacks: 0 });
  });

  it.each([[[]], [['--source', 'NV12']]])('scores all coefficient tables at once in gpu.js, with %j', async (more) => {
    const args = ['coef', 'bench', 'lanczos', 'bilinear', 'mitchell', '--only', '--ratio', '0.5', '--json', ...more];
    const [gpu, cpu] = [await a20sim([...args, '--backend', 'gpu']), await a20sim(args)];
    // Only these come from 32-bit floats. All else follows from the scaled bytes, and must be equal.
    const inFloats = (key: string, value) =>
      /psnr$|ssim/i.test(key) ? expect.closeTo(value, /ssim/.test(key) ? 6 : 4) : value;
    const expected = JSON.parse(cpu.stdout, inFloats);
    expect(JSON.parse(gpu.stdout)).toEqual(expected);
    expect(tally.fallbacks).toBe(0);
    const planes = cpu.stdout.match(/"kind"/g).length / 3;
    expect(tally.floatDispatches).toSatisfy(
      (count) => count >= 2 * planes && (more.length > 0 || count === 2 * planes),
    );
  });

  const RIVALS = ASSUMPTIONS.filter(
    ({ name, choices }) => ASSUMPTION_SCENES[name]?.script && Object.keys(choices).length > 1,
  );
  it.each(RIVALS)('follows each rival of $name that changes the graph', async ({ name, choices }) => {
    const { script, before, after } = ASSUMPTION_SCENES[name];
    const graphs = new Set();
    for (const choice of Object.keys(choices)) {
      const a20 = new Board({ assume: { [name]: choice } });
      const { chip } = a20;
      before?.(a20);
      await scriptScene('scene', script).play(a20, () => undefined);
      after?.(a20);
      for (const picture of listOutputs(chip).map((output) => screenPicture(chip, output))) {
        const isNew = !graphs.has(JSON.stringify(picture));
        graphs.add(JSON.stringify(picture));
        if (!isNew || choice === Object.keys(choices)[0]) continue;
        expectSameBytes(await new GpuRenderer(device, chip).toBytes(picture), chip.pixels.toBytes(picture), choice);
      }
    }
    expect(tally.fallbacks).toBe(0);
  });
});

describe.skipIf(lacks('a WebGPU driver', device))('the GPU renderer', () => {
  const { chip } = new A20();
  const size = { width: 8, height: 8 };

  it('gives a library user the frame as it was at the call', async () => {
    const { trace, inputs } = capture('linux-rgb888');
    const a20 = new A20();
    a20.play(trace() + readFileSync(inputs[1], 'utf8'));
    const gpu = await openGpu();
    const frames = [1, 2].map((seed) => {
      a20.writeMemory(0x74040000, randomBytes(0x40000, seed));
      return { expected: a20.frame(), actual: gpu.frame(a20) };
    });
    expect(Buffer.compare(frames[0].expected.data, frames[1].expected.data)).not.toBe(0);
    for (const { expected, actual } of frames) expectSameBytes((await actual).data, expected.data);
    expect(tally.readBacks).toBe(2);
    await expect(gpu.frame(a20, { tap: 'nonsense' })).rejects.toThrow(InputError);
    expect(globalThis.navigator?.gpu).toBeUndefined();
  });

  it('leaves a frame that is too large to the CPU, and says so once', async () => {
    const large = solid({ width: 8192, height: Math.floor(device.capacity / (4 * 8192)) + 1 }, 0x102030);
    const note = vi.fn();
    const renderer = new GpuRenderer(device, chip, note);
    const picture = windowOf(deflicker(deflicker(large)), size);
    for (let frame = 0; frame < 2; frame++) expect(pixelAt(await renderer.toImage(picture), 7, 7)).toBe(0x102030);
    expect(note.mock.calls).toEqual([[expect.stringMatching(/needs .* but the GPU takes .* the CPU computes it/)]]);
    expect(tally).toMatchObject({ fallbacks: 2, dispatches: 0 });
  });

  it('computes a node that feeds several others once', async () => {
    const shared = deflicker(solid(size, 0x405060));
    await new GpuRenderer(device, chip).toBytes(join([shared, deflicker(shared), shared], 'lines'));
    expect(tally.dispatches).toBe(2);
  });

  it("moves only the player's buffers and its frame, and makes nothing anew for the next frame", async () => {
    const a20 = new A20();
    a20.play(capture('linux-hdmi-player').trace());
    const gpu = await openGpu();
    await gpu.frame(a20);
    a20.set('DEFE0.BUF_ADDR[0]', 0x1000000);
    a20.set('DEFE0.FRM_CTRL.REG_RDY_EN', 1);
    a20.runFrames(1);
    tally.reset();
    await gpu.frame(a20);
    expect(tally).toMatchObject({ readBackBytes: 4 * 1920 * 1080, allocatedBytes: 0, compiledPasses: 0, fallbacks: 0 });
    expect(tally.uploadedBytes).toBeLessThan(1.25 * (1280 * 720 * 1.5 + 4 * 1600 * 240));
    expect(tally.dispatches).toBeLessThanOrEqual(5);
  });

  it("reports the device's errors, which WebGPU does not throw, and works afterwards", async () => {
    const passes = [{ source: 'not WGSL', settings: new Int32Array(4), workgroups: [1, 1] }];
    const region = { word: 0, pitchWords: 1, rowBytes: 4, rows: 1 };
    await expect(device.run({ layout: { words: 1, uploads: [] }, passes }, region)).rejects.toThrow('the GPU failed');
    expect(pixelAt(await new GpuRenderer(device, chip).toImage(solid(size, 0x405060)), 0, 0)).toBe(0x405060);
  });
});

it.skipIf(lacks('a WebGPU driver', device))("keeps the drivers' warnings off standard error, and its own on it", () => {
  const command = `node dist/cli/bin.js render examples/debe-layers.a20 --backend gpu -o ${scratch()('out.png')} 2>&1 | cat`;
  const lines = execSync(command, { encoding: 'utf8' }).trim().split('\n');
  expect(lines.filter((line) => !line.startsWith('note: '))).toEqual([expect.stringMatching(/^wrote /)]);
});

describe('the choice of adapter', () => {
  const dawnWith = (native?: string, gles?: string) => (flags: string[]) => {
    const name = flags.includes('backend=opengles') ? gles : native;
    const info = { device: name, description: '', isFallbackAdapter: false };
    return { requestAdapter: async () => (name ? { info } : null) };
  };

  it.each([
    ['radeon', 'llvmpipe', 'radeon', false],
    ['llvmpipe', 'mali-g52', 'mali-g52', false],
    ['swiftshader', undefined, 'swiftshader', true],
    [undefined, 'llvmpipe', 'llvmpipe', true],
  ])('between %s and %s is %s', async (native, gles, name, software) => {
    expect(await findAdapter(dawnWith(native, gles))).toMatchObject({ name, software });
  });

  it('says what to install when there is none', async () => {
    await expect(findAdapter(dawnWith())).rejects.toThrow(/apt install libegl1/);
  });
});
