import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { a20sim, scratch } from '../../test/support/cli.ts';
import { queued, startQueue } from '../../test/support/command-queue.ts';
import { expectFieldsCovered } from '../../test/support/coverage.ts';
import {
  AND_WHITE,
  BUFFERS,
  input,
  MP,
  OR_ALL,
  output,
  runJob,
  SECOND,
  SOURCE,
  TARGET,
} from '../../test/support/mixer.ts';
import { difference, expectSameBytes, randomBytes, randomWords, readPng } from '../../test/support/pictures.ts';
import { MIXER } from './registers.ts';
import * as mp from '../../test/support/mixer.ts';

describe('start, status and interrupt', () => {
  const FILL = { ...mp.fill(0, 0xff123456, 100, 24), ...OR_ALL, ...output(TARGET, 100, 24) };

  it('interrupts after one clock a pixel, with the result in memory, until the flag is cleared', () => {
    const a20 = mp.chip();
    const seen: unknown[] = [];
    a20.onInterrupt((line, level) => seen.push([line, level, a20.nowNs, a20.read32(TARGET + 4 * 2399)]));
    mp.write(a20, FILL);
    a20.write32(MP, 0x103);
    expect(seen).toEqual([]);
    a20.settle();
    expect(seen).toEqual([[78, true, 10_000, 0xff123456]]);
    expect([a20.read32(MP), a20.read32(MP + 4)]).toEqual([0x101, 0x100]);
    a20.write32(MP + 4, 0);
    expect(a20.interruptLevel(78)).toBe(true);
    a20.write32(MP + 4, 0x100);
    expect([a20.interruptLevel(78), a20.read32(MP + 4)]).toEqual([false, 0]);
  });

  it('finishes for a driver that polls, and interrupts only when enabled', () => {
    const a20 = mp.chip();
    mp.write(a20, FILL);
    a20.write32(MP, 3);
    expect([a20.read32(MP + 4), a20.interruptLevel(78)]).toEqual([0x100, false]);
  });

  it('starts nothing from a dump, and explains what it would do', () => {
    const a20 = mp.chip();
    for (const [offset, value] of Object.entries({ ...FILL, 0: 3 }))
      a20.chip.bus.restore(MP + Number(offset), value, 4);
    a20.settle();
    expect(a20.read32(TARGET)).toBe(0);
    expect(a20.explain().blocks.find(({ name }) => name === 'MP')?.lines).toEqual([
      'a job is set up, and was not seen to start',
      'channel 0: 100x24 filled with 0xff123456',
      'ROP: passes channel 0 unchanged',
      'writes 100x24 ARGB8888 at 0x42000000 (stride 400)',
    ]);
  });

  it('forgets its registers and a waiting job in reset', () => {
    const a20 = mp.chip();
    a20.set('CCU.DRAM_CLK.MP', 0);
    mp.write(a20, FILL);
    a20.write32(MP, 3);
    for (const level of [0, 1]) a20.set('CCU.MP_CLK.RST', level);
    a20.set('CCU.DRAM_CLK.MP', 1);
    expect([4, 0xe8, 0x180].map((offset) => a20.read32(MP + offset))).toEqual([0, 0, 0x04a704a7]);
  });

  it('reaches memory above 512 MiB through the high address bits', () => {
    const a20 = mp.chip({ dramBytes: 2 ** 31 });
    a20.write32(0x60000010, 0x11223344);
    runJob(a20, input(0, 0x40000010, 1, 1), OR_ALL, output(0x40000020, 1, 1), { 0x0c: 1, 0xec: 3 });
    expect([a20.read32(0xa0000020), a20.findings]).toEqual([0x11223344, []]);
  });
});

describe('the scaler', () => {
  const a20 = mp.chip();
  const RAMP = [0, 64, 128, 192];
  /** Doubles a 16x4 block whose rows have the blues of the ramp. */
  function scaled(more: mp.Registers, width = 16, height = 8) {
    a20.writeMemory(
      SOURCE,
      Uint32Array.from({ length: 64 }, (_, at) => RAMP[at >> 4]),
    );
    runJob(a20, input(0, SOURCE, 16, 4), OR_ALL, mp.stretch([16, 4], [16, 8]), output(TARGET, width, height), more);
    return mp.readPixels(a20, TARGET, 128);
  }
  const firstColumn = (pixels: number[]) => pixels.filter((_, at) => at % 16 === 0);

  it('has three vertical modes, and a signed start phase', () => {
    expect(firstColumn(scaled({}))).toEqual([0, 28, 64, 96, 128, 164, 192, 196]);
    expect(firstColumn(scaled({ 0x80: 0x11 }))).toEqual([0, 32, 64, 96, 128, 160, 192, 192]);
    expect(firstColumn(scaled({ 0x80: 0x21 }))).toEqual([0, 0, 64, 64, 128, 128, 192, 192]);
    expect(firstColumn(scaled({ 0x80: 0x11, 0x94: 0xfc000 }))).toEqual([0, 16, 48, 80, 112, 144, 176, 192]);
  });

  it("keeps its size and factors on the source's axes when the block turns", () => {
    expect(scaled({ 0x50: 0x41 }, 8, 16).slice(120)).toEqual([0, 28, 64, 96, 128, 164, 192, 196]);
  });
});

it.each([
  ['mixer-widening', 'zeros', { 0x50: 0x301 }, 0xff00ff42, 0xff00fc40],
  ['mixer-narrowing', 'set-rounds', { 0xe0: 0x81 }, 0x800e, 0x800f],
  ['mixer-blending', 'opaque-below', { ...mp.fill(3, 0x00ffffff, 1, 1), 0xc0: 1 }, 0x800007e8, 0x807f83f3],
])('follows the rival rule of %s', (name, choice, parts, usual, rival) => {
  const results = [{}, { [name]: choice }].map((assume) => {
    const a20 = mp.chip({ assume });
    a20.write32(SOURCE, 0x800007e8);
    runJob(a20, input(0, SOURCE, 1, 1), OR_ALL, output(TARGET, 1, 1), parts);
    expect(a20.assumptions.map((used) => used.name)).toContain(name);
    return a20.read32(TARGET);
  });
  expect(results).toEqual([usual, rival]);
});

describe('the command', () => {
  const script = (registers: mp.Registers) =>
    [...Object.entries(registers), [0, 3]]
      .map(([at, value]) => `0x${(MP + Number(at)).toString(16)} = ${value}\n`)
      .join('');
  const LAKE = 'examples/pictures/lake.png';

  it('packs a picture as a channel expects it, and dumps the result as bytes and as a picture', async () => {
    const path = scratch({
      'job.txt': script({ ...input(0, SOURCE, 320, 180, 0x61), ...AND_WHITE, ...output(TARGET, 180, 320) }),
    });
    const dumps = ['--dump', `${path('out.png')}@0x42000000`, '--dump', `${path('out.bin')}@0x42000000:230400`];
    const { status, stderr } = await a20sim(['run', path('job.txt'), '--mem', `${LAKE}@0x41000000`, ...dumps]);
    expect(status, stderr).toBe(0);
    const expected = await readPng(await sharp(LAKE).rotate(90).png().toBuffer());
    expectSameBytes((await readPng(path('out.png'))).data, expected.data);
    const asBgra = expected.data.map((_, at) => expected.data[at % 2 === 0 ? at ^ 2 : at]);
    expectSameBytes(readFileSync(path('out.bin')), asBgra);
  });

  it('takes a picture in as NV12 and out as AYUV, and explains the job', async () => {
    const planes = {
      ...input(0, SOURCE, 320, 180, 0x601, 2560),
      ...input(1, SECOND, 320, 180, 0x501, 2560),
      0x74: 0x31,
    };
    const job = { ...planes, ...AND_WHITE, ...mp.TO_YUV, 0xd0: 1, ...output(TARGET, 320, 180) };
    const path = scratch({ 'job.txt': script(job) });
    const inputs = [path('job.txt'), '--mem', `${LAKE}@0x41000000`];
    await a20sim(['run', ...inputs, '--dump', `${path('out.png')}@0x42000000`]);
    expect(difference(await readPng(path('out.png')), await readPng(LAKE)).psnr).toBeGreaterThan(30);
    const { stdout } = await a20sim(['explain', ...inputs]);
    expect(stdout).toContain('320x180 NV12 at 0x41000000 (stride 320), 0x41400000 (stride 320), converted to RGB');
    expect(stdout).toContain('writes 320x180 AYUV at 0x42000000 (stride 1280), through CSC2');
  });
});

describe('random registers', () => {
  const DRAM_BYTES = 2 ** 20;
  /** By OUT_FMT: for each plane its bits a sample, and the pixels to a sample across and down. From page 336. */
  // prettier-ignore
  const PLANES = [
    [[32]], [[16]], [[16]], [[16]], [[16]], [[8], [16, 2]], [[8], [8, 2], [8, 2]], [[8]], [[4]], [[2]], [[1]],
    [[8], [16, 2, 2]], [[8], [8, 2, 2], [8, 2, 2]], [[8], [16, 4]], [[8], [8, 4], [8, 4]], [[32]],
  ];

  function randomJob(seed: number) {
    const next = randomWords(seed);
    const job = mp.words(0, Array.from({ length: 0x200 }, next));
    const small = (most: number) => ((next() % most) << 16) | (next() % most);
    for (const offset of [0x30, 0x34, 0x38, 0x3c, 0x84, 0xe8]) job[offset] = small(40);
    if (seed % 4 > 0) {
      for (const offset of [0x40, 0x44, 0x48, 0x4c]) job[offset] = small(12) - (next() & 0x40004);
      for (const offset of [0x20, 0x24, 0x28, 0x2c, 0x100, 0x104, 0x108]) job[offset] %= 2048;
      for (const offset of [0x88, 0x8c]) job[offset] %= 0x30000;
    }
    // Some jobs have all their blocks on top of each other, across the end of DRAM.
    if (seed % 4 === 3) for (const offset of [0x10, 0x14, 0x18, 0x1c, 0xf0, 0xf4, 0xf8]) job[offset] |= 0xffffc000;
    return Object.fromEntries(Object.entries(job).map(([offset, value]) => [offset, offset === '0' ? 0 : value >>> 0]));
  }

  /** Copies the output block's bits from one image of DRAM to another. */
  function copyBlock(job: mp.Registers, from: Uint8Array, to: Uint8Array) {
    const [format, order] = [job[0xe0] & 15, (job[0xe0] >> 8) & 15];
    const isYuv = (format >= 4 && format <= 6) || (format >= 11 && format <= 14);
    const planes = isYuv && !(job[0xd0] & 1) ? PLANES[0] : PLANES[format];
    planes.forEach(([bits, across = 1, down = 1], plane) => {
      const [samples, rows] = [((job[0xe8] & 0x1fff) + 1) / across, ((job[0xe8] >> 16) + 1) / down].map(Math.ceil);
      const reversal = bits < 8 ? (order & 2 ? 24 : 0) | (order & 1 ? 8 - bits : 0) : 0;
      const swap = bits === 8 && (order ^ (order >> 1)) & 1 ? 24 : bits === 16 && format < 4 && order & 1 ? 16 : 0;
      for (let row = 0; row < rows; row++) {
        const start = job[0xf0 + 4 * plane] + (job[0x08] & 0x200 ? -row : row) * job[0x100 + 4 * plane];
        const first = start & (8 * DRAM_BYTES - 1) & -Math.min(bits, 8);
        for (let at = first; at < first + samples * bits; at++) {
          const bit = (at ^ reversal ^ swap) % (8 * DRAM_BYTES);
          to[bit >> 3] ^= (to[bit >> 3] ^ from[bit >> 3]) & (1 << (bit & 7));
        }
      }
    });
  }

  it('never throw, write only the output block, and give the same bytes on both back ends', () => {
    const chips = ['reference', 'simd'].map((backend) => mp.chip({ backend, dramBytes: DRAM_BYTES }));
    const noise = randomBytes(DRAM_BYTES, 1);
    let changed = 0;
    for (let seed = 1; seed <= 240; seed++) {
      const job = randomJob(seed);
      const [expected, actual] = chips.map((a20) => {
        a20.writeMemory(0x40000000, noise);
        runJob(a20, job);
        return a20.readMemory(0x40000000, DRAM_BYTES);
      });
      expect(chips[1].chip.mixer.describe().length).toBeGreaterThan(2);
      expectSameBytes(actual, expected, `seed ${seed}`);
      changed += Math.abs(Buffer.compare(actual, noise));
      copyBlock(job, noise, actual);
      expectSameBytes(actual, noise, `outside the block, seed ${seed}`);
    }
    expect(changed).toBeGreaterThan(230);
  }, 60_000);
});

it('turns and converts a block of 8192x8192', () => {
  const [side, target] = [8192, 0x44000000];
  const a20 = mp.chip({ dramBytes: 2 ** 28 });
  const ramp = randomBytes(4 * side, 1);
  for (let y = 0; y < side; y++) a20.writeMemory(0x40000000 + y * side, ramp.subarray(3 * y, 3 * y + side));
  runJob(a20, input(0, 0x40000000, side, side, 0x751, 8 * side), OR_ALL, output(target, side, side, 0x83, 16 * side));
  for (const y of [...Array.from({ length: 64 }, (_, step) => 127 * step), side - 1]) {
    const expected = new Uint16Array(side).map((_, x) => {
      const grey = ramp[3 * x + side - 1 - y];
      return ((grey >> 3) << 11) | ((grey >> 2) << 5) | (grey >> 3);
    });
    expectSameBytes(a20.readMemory(target + 2 * side * y, 2 * side), new Uint8Array(expected.buffer), `row ${y}`);
  }
  expect(a20.findings).toEqual([]);
}, 60_000);

it('gives every modelled field an effect', async () => {
  const noise = randomBytes(4096, 1);
  const scene = (name: string, ...parts: mp.Registers[]) => ({
    name,
    play(a20, look) {
      for (const address of BUFFERS) a20.writeMemory(address, noise);
      a20.set('CCU.MP_CLK.SCLK_GATING', 0);
      mp.write(a20, Object.assign(mp.words(0, Array(0x49).fill(0)), ...parts));
      a20.write32(MP, 0x103);
      look();
      a20.set('CCU.MP_CLK.SCLK_GATING', 1);
    },
  });
  const window = output(TARGET, 24, 12);
  const block = (channel: number, set = 1) => input(channel, BUFFERS[channel % 3] + 4 * channel, 16, 8, set);
  const operands = { ...block(0), ...block(1), ...block(2), ...window };
  const bt601 = [0x4a7, 0x1e6f, 0x1cbf, 0x877, 0x4a7, 0, 0x662, 0x3211, 0x4a7, 0x812, 0, 0x2eb1];
  const inputMatrices = mp.words(
    0x180,
    bt601.map((value) => value * 0x10001),
  );
  const planes = {
    0xe0: 0x86,
    0xf4: mp.bitAddress(TARGET + 0x1000),
    0xf8: mp.bitAddress(TARGET + 0x2000),
    0x104: 96,
    0x108: 96,
  };
  const layers = { ...block(0, 0x80000009), ...block(3), 0x4c: 0x20004, ...OR_ALL, ...window };
  const scenes = [
    scene('three planes', operands, { 0xb8: 0x1080, 0xd0: 1 }, mp.TO_YUV, planes),
    scene('key', layers, { 0xc0: 3, 0xc4: 0x202020, 0xc8: 0xe0e0e0, 0x120: 0x40800015 }),
    scene('YUV', layers, inputMatrices, { 0x74: 1, 0x78: 1, 0xc0: 1 }),
    scene('scaler', block(0), OR_ALL, window, mp.stretch([16, 8], [24, 12])),
    scene('palette', block(0, 0x703), OR_ALL, window, { 0xe0: 0x81 }, mp.words(0x400, Array(256).fill(0x49494949))),
    {
      name: 'queue',
      play(a20, look) {
        a20.play('CCU.PLL3_CFG = 0x80008009\nCCU.MP_CLK = 0xc000000f');
        startQueue(queued(a20)).runFor(1);
        look();
        a20.settle();
      },
    },
    scene('bypass', operands, { 0xb0: 0xf0 }),
    scene('ROP4', operands, block(3), { 0xb0: 1, 0xb8: 0x800, 0xbc: 0x800 }),
  ];
  await expectFieldsCovered(MIXER, scenes);
}, 60_000);
