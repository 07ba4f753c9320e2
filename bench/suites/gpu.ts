/** The GPU back end against SIMD on one thread. Its times include the upload and the read-back. */
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { openDevice, type Device } from '../../src/accel/gpu/device.ts';
import { GpuRenderer } from '../../src/accel/gpu/renderer.ts';
import { A20, InputError } from '../../src/index.ts';
import { packedFormat } from '../../src/pixel/formats.ts';
import type { PixelNode, Plane } from '../../src/pixel/graph.ts';
import { BLACK, compose, deinterlace, fetchBytes, findMotion, opaqueLayer, unpack } from '../../src/pixel/nodes.ts';
import { linearStorage } from '../../src/pixel/storage.ts';
import { openView } from '../../src/view/view.ts';
import { race, type Suite } from '../suite.ts';

const PLAYER = new URL('../../examples/linux-hdmi-player/', import.meta.url);
const BUFFERS = [0x74100000, 0x74300000];
const SIZE = { width: 1920, height: 1080 };
const NOISE_BYTES = 2 ** 24;
const ROUNDS = 5;

function loadPlayer(): A20 {
  const read = (file: string): Buffer => readFileSync(new URL(file, PLAYER));
  const a20 = new A20({ backend: 'simd' });
  for (const address of BUFFERS) a20.writeMemory(address, gunzipSync(read(`mem-${address.toString(16)}.bin.gz`)));
  a20.play(`${gunzipSync(read('trace.txt.gz'))}\n${read('untraced.txt')}`);
  a20.chip.dram.write(0, randomBytes(NOISE_BYTES));
  return a20;
}

function player(round: number, a20: A20): PixelNode {
  a20.writeMemory(BUFFERS[0], new Uint8Array(4096).fill(round));
  return openView(a20.chip).picture;
}

/** One half of the noise, read from another place in each round. */
function noise(half: number, round: number, width: number): Plane {
  return fetchBytes(linearStorage((half * NOISE_BYTES) / 2 + 64 * round, width), width, SIZE.height);
}

function blend(round: number): PixelNode {
  const [under, over] = ['XRGB8888', 'ARGB8888'].map((format, half) =>
    opaqueLayer(unpack(noise(half, round, 4 * SIZE.width), packedFormat(format))),
  );
  return compose(SIZE, BLACK, [under, { ...over, pipe: 1, alpha: 'pixel' }]);
}

function deinterlaced(round: number): PixelNode {
  const [now, previous] = [0, 1].map((half) => noise(half, round, SIZE.width));
  const thresholds = { temporal: 16, nearTooth: 8, farTooth: 16, combed: 48, flat: 6 };
  const diagonal = { edge: 16, mismatch: 32, overVertical: 8, overOther: 8 };
  return deinterlace(now, { field: 0, motion: findMotion(now, { field: 0, previous, thresholds }), diagonal });
}

const WORK: Readonly<Record<string, (round: number, a20: A20) => PixelNode>> = {
  'the linux-hdmi-player frame': player,
  'ARGB over XRGB at 1080p': blend,
  'deinterlacing one 1080i plane': deinterlaced,
};

export const run: Suite = async function* () {
  let device: Device;
  try {
    device = await openDevice();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return yield { work: 'the GPU back end', missing: error.message };
  }
  const { name, software } = device.adapter;
  const adapter = software ? `the software driver ${name}` : name;
  const a20 = loadPlayer();
  const engines = [new GpuRenderer(device, a20.chip.pixels), a20.chip.pixels];
  for (const [work, graph] of Object.entries(WORK)) {
    const contenders = engines.map((engine) => (round: number) => engine.toBytes(graph(round, a20)));
    const [value, simd] = await race(contenders, ROUNDS);
    yield { work: `${work}, on ${adapter}`, value, unit: 'ms', against: { name: 'SIMD', value: simd } };
  }
};
