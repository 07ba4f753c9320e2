/** What the GPU back end moves and makes, which holds on any GPU, and its time against SIMD on one thread. */
import { openDevice, type Device } from '../../src/accel/gpu/device.ts';
import { GpuRenderer } from '../../src/accel/gpu/renderer.ts';
import { tally } from '../../src/accel/gpu/tally.ts';
import { openGpu, type Gpu } from '../../src/accel/index.ts';
import * as library from '../../src/index.ts';
import { planesOf } from '../../src/pixel/surface.ts';
import { openView } from '../../src/view/view.ts';
import { flipping, noiseFrames, playerChip } from '../scenes.ts';
import { race, type Contender, type Result, type Suite } from '../suite.ts';

const ROUNDS = 20;
const MEGABYTE = 1e6;
const FULL_HD = { width: 1920, height: 1080 };

/** Both contenders give the frame in an array of its own, so the GPU's time includes the upload and the read-back. */
async function* player(device: Device, adapter: string): AsyncIterable<Result> {
  const a20 = playerChip();
  const flip = flipping(a20, noiseFrames(1280 * 720 * 1.5));
  const [onGpu, onCpu] = [new GpuRenderer(device, a20.chip), a20.chip.pixels].map((engine): Contender => (round) => {
    flip(round);
    a20.runFrames(1);
    return engine.toBytes(openView(a20.chip).picture);
  });
  await onGpu(0);
  const hostMs: number[] = [];
  const counted: Contender = async (round) => {
    tally.reset();
    await onGpu(round);
    hostMs.push(tally.hostMs);
  };
  const [value, simd] = await race([counted, onCpu], ROUNDS);
  if (tally.fallbacks > 0) throw new Error('the frame fell back to the CPU');

  const work = (what: string): string => `the linux-hdmi-player frame, ${what}`;
  const megabytes = (what: string, bytes: number): Result => ({
    work: work(what),
    value: bytes / MEGABYTE,
    unit: 'MB',
  });
  const planes = openView(a20.chip).buffers.flatMap(({ surface }) => planesOf(surface));
  const read = {
    name: 'the buffers that it reads',
    value: planes.reduce((sum, { rowBytes, rows }) => sum + rowBytes * rows, 0) / MEGABYTE,
  };
  yield { ...megabytes('uploaded', tally.uploadedBytes), against: read, target: { atMost: 1.25 } };
  yield { ...megabytes('read back', tally.readBackBytes), target: { atMost: 8.3 } };
  yield { ...megabytes('buffers made for each further frame', tally.allocatedBytes), target: { atMost: 0 } };
  yield { work: work('dispatches'), value: tally.dispatches, unit: 'dispatches', target: { atMost: 5 } };
  const against = { name: 'SIMD', value: simd };
  yield { work: work("the main thread's own time"), value: Math.min(...hostMs), unit: 'ms', against };
  yield { work: work(`on ${adapter}`), value, unit: 'ms', against, target: { atMost: 15 } };
}

async function* operations(adapter: string): AsyncIterable<Result> {
  const video = noiseFrames(1280 * 720 * 1.5).map((data) => ({ width: 1280, height: 720, format: 'NV12', data }));
  const desktops = noiseFrames(4 * 1920 * 1080).map((data) => ({ ...FULL_HD, format: 'ARGB8888', data }));
  const work: Record<string, (on: Gpu | typeof library, frame: number) => unknown> = {
    'scale, 720p NV12 to 1080p XRGB': (on, frame) => on.scale(video[frame], { ...FULL_HD, format: 'XRGB8888' }),
    'convert, 720p NV12 to XRGB': (on, frame) => on.convert(video[frame], 'XRGB8888'),
    'blend, ARGB over ARGB at 1080p': (on, frame) => on.blend(desktops[frame], desktops[frame ^ 1]),
    'deinterlace, 720 lines of NV12': (on, frame) => on.deinterlace(video[frame], { previous: video[frame ^ 1] }),
  };
  const backEnds = [await openGpu(), library];
  for (const [name, operate] of Object.entries(work)) {
    const [value, simd] = await race(
      backEnds.map((on) => (round) => operate(on, round % video.length)),
      6,
    );
    yield { work: `${name}, on ${adapter}`, value, unit: 'ms', against: { name: 'SIMD', value: simd } };
  }
}

export const run: Suite = async function* () {
  let device: Device;
  try {
    device = await openDevice();
  } catch (error) {
    if (!(error instanceof library.InputError)) throw error;
    return yield { work: 'the GPU back end', missing: error.message };
  }
  const { name, software } = device.adapter;
  const adapter = software ? `the software driver ${name}` : name;
  yield* player(device, adapter);
  yield* operations(adapter);
};
