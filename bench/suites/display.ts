/** Whole frames through the registers. */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { useThreads } from '../../src/accel/index.ts';
import { A20 } from '../../src/index.ts';
import { PIXEL_ALPHA } from '../../src/pixel/kernels/blend.ts';
import { against } from '../native.ts';
import {
  computeFrame,
  FRAMES,
  layerScript,
  loadFrames,
  noise,
  noiseFrames,
  PLAYER,
  playerChip,
  playing,
} from '../scenes.ts';
import { race, type Missing, type Result } from '../suite.ts';

const FRAME_BYTES = 4 * 1920 * 1080;

async function* player(): AsyncIterable<Result> {
  const captured = gunzipSync(readFileSync(`${PLAYER}/mem-74100000.bin.gz`)).subarray(0, 1280 * 720 * 1.5);
  const video = Array.from({ length: FRAMES }, (_, frame) => captured.map((sample) => sample ^ frame));
  const simd = playing(playerChip(), video);
  const work = 'linux-hdmi-player frame';

  const [reference, fast] = await race([playing(playerChip({ backend: 'reference' }), video), simd], 8);
  yield {
    work: `${work}, reference kernels`,
    value: reference,
    unit: 'ms',
    against: { name: 'SIMD', value: fast },
    target: { atLeast: 8 },
  };

  const threaded = playerChip({ sharedMemory: true });
  const stop = await useThreads(threaded, 2);
  const [source, target] = [noise(FRAME_BYTES, 1), new Uint8Array(FRAME_BYTES)];
  const [one, copy, two] = await race([simd, () => target.set(source), playing(threaded, video)], 150);
  await stop();
  yield { work, value: one, unit: 'ms', against: { name: 'a copy of the frame', value: copy }, target: { atMost: 25 } };
  yield { work, value: one, unit: 'ms', against: { name: 'two threads', value: two }, target: { atLeast: 1.8 } };
}

async function* blend(): AsyncIterable<Result | Missing> {
  const a20 = new A20();
  const overlays = noiseFrames(FRAME_BYTES);
  a20.writeMemory(0x41000000, noise(FRAME_BYTES, 9));
  const addressOf = loadFrames(a20, overlays, 0x2000000);
  a20.play(`${layerScript(1920, 1080)}
    DEBE0.ATTCTL0[1] = { LAY_PIPESEL: 1, LAY_PRISEL: 1 }
    DEBE0.ATTCTL1[1].LAY_FBFMT = ARGB8888
    DEBE0.MODCTL.LAY1_EN = 1`);
  const ours = (round: number): unknown => {
    a20.set('DEBE0.LAYFB_L32ADD[1]', 8 * addressOf(round));
    return computeFrame(a20);
  };
  const pixman = { name: 'pixman OVER', run: { program: 'pixman', args: [] } } as const;
  yield* against('ARGB over XRGB, random alpha', ours, [{ ...pixman, atMost: 1 }], overlays, 150);

  // What pixman is timed on: one call, with the lower frame as the target.
  const { heap, kernels } = a20.chip.pixels;
  const below = heap.dramStart + 0x1000000;
  const inPlace = (round: number): void =>
    kernels.blendPixels(below, below, heap.dramStart + addressOf(round), 1920 * 1080, PIXEL_ALPHA);
  yield* against('the same by the kernel alone, in place', inPlace, [pixman], overlays, 150);
}

export async function* run(): AsyncIterable<Result | Missing> {
  yield* player();
  yield* blend();
}
