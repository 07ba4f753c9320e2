import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectSameBytes, randomBytes } from '../../../test/support/pictures.ts';
import { allowRelaxedSimd } from '../../accel/relaxed-simd.ts';
import { Dram } from '../../core/dram.ts';
import { simdKernels } from './simd.ts';
import { referenceKernels } from './table.ts';
import { instantiateRelaxed } from './wasm.ts';

const dram = new Dram(2 ** 20);
const { heap } = dram;
allowRelaxedSimd();
const reference = referenceKernels(heap);
const [plain, relaxed] = [false, true].map((mayRelax) => simdKernels(heap, heap.memory, reference, mayRelax));

const ROOM = 4096;
/** Unaligned, with room on both sides. */
const [TO, A, B, C, D, E, F] = [0, 1, 2, 3, 4, 5, 6].map((row) => heap.dramStart + ROOM * row + 65 + row);

const byte = fc.integer({ min: 0, max: 255 });
const small = fc.oneof(fc.nat(20), byte);
const word = fc.integer();
const upTo = (max) => fc.nat(max);
const channelMask = upTo(7).map((bits) => (bits & 1) * 0xff + (bits & 2) * 0x7f80 + (bits & 4) * 0x3fc000);
const weight = fc.oneof(fc.constantFrom(-128, 127, 0, 0), fc.integer({ min: -128, max: 127 }));
const steering = fc.constantFrom('u', 'v', 'none', 'min', 'max');
const matrixWeight = fc.oneof(fc.constantFrom(0, -32768, 32767), fc.integer({ min: -2200, max: 2200 }));
const matrix = fc
  .tuple(
    fc.array(matrixWeight, { minLength: 9, maxLength: 9 }),
    fc.integer({ min: -(2 ** 19), max: 2 ** 19 }),
    fc.constantFrom(0, 8, 10, 10, 13),
    fc.boolean(),
  )
  .map(([weights, bias, shift, isYuv]) =>
    heap.store(
      Int32Array.of(
        ...weights.map((each, at) => (isYuv && (at === 1 || at === 8) ? 0 : each)),
        bias,
        -bias,
        bias >> 1,
        shift,
      ),
    ),
  );
/** As the hardware's YUV matrices are, and around the limits within which the relaxed kernel splits them. */
const yuvMatrix = fc
  .tuple(
    fc
      .constantFrom(1300, 2200, 4096)
      .chain((most) => fc.array(fc.noBias(fc.integer({ min: -most, max: most })), { minLength: 7, maxLength: 7 })),
    fc.array(fc.noBias(fc.integer({ min: -(2 ** 14), max: 2 ** 14 })), { minLength: 3, maxLength: 3 }),
  )
  .map(([[redY, ...rest], biases]) =>
    heap.store(Int32Array.of(redY, 0, ...rest, 0, ...biases.map((bias) => 32 * bias), 10)),
  );
const lines = { above: A, here: B, below: C };
const axis = fc.record({
  phase: fc.integer({ min: -0x80000, max: 0x7ffff }),
  factor: fc.oneof(upTo(0x30000), upTo(0xffffff)),
  offsets: fc.oneof(
    fc.constant([-3, -2, -1, 0, 1, 2, 3, 4]),
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 8 }),
  ),
  // Eight weights of up to 16 are the most that 16-bit lanes take.
  coefficients: fc
    .constantFrom(weight, fc.integer({ min: -16, max: 16 }), fc.constant(16), fc.constant(-16), fc.constantFrom(16, 17))
    .chain((each) => fc.array(each, { minLength: 256, maxLength: 256 }))
    .map((weights) => Int8Array.from(weights)),
  bias: fc.constantFrom(0, 32),
});

/** For each kernel: its random parameters, and how to call it on `n` pixels. */
const CASES = {
  horizontalFilter: [
    [axis, fc.integer({ min: 1, max: 900 })],
    (k, n, each, inputs) => k.horizontalFilter({ ...each, outputs: n }, inputs)(TO, A),
  ],
  filterLines: [
    [fc.tuple(weight, weight, weight, weight), fc.constantFrom(0, 32)],
    (k, n, w, bias) => k.filterLines(TO, A, B, C, D, n, new Int32Array(Int8Array.from(w).buffer)[0], bias),
  ],
  squeezePixels: [[upTo(0x30000)], (k, n, factor) => k.squeezePixels(TO, A, n, factor, F)],
  mergePlanes: [[fc.oneof(matrix, yuvMatrix, yuvMatrix)], (k, n, m) => k.mergePlanes(TO, A, B, C, n, m)],
  transformPixels: [[matrix], (k, n, m) => k.transformPixels(TO, A, n, m)],
  pickBytes: [[fc.integer({ min: 1, max: 4 })], (k, n, step) => k.pickBytes(TO, A, n, step)],
  gatherRuns: [[fc.constantFrom(4, 8, 16, 32)], (k, n, run) => k.gatherRuns(TO, A, n >> 2, run, 50)],
  zipBytes: [[], (k, n) => k.zipBytes(TO, A, B, n)],
  shufflePixels: [
    [fc.constantFrom(3, 4), word, word],
    (k, n, bytes, order, set) => k.shufflePixels(TO, A, n, bytes, order & 0x03030303, set & 0xff000000),
  ],
  widenPixels: [
    [upTo(11), fc.constantFrom([31, 132], [63, 65], [15, 272], [1, 4080])],
    (k, n, shift, [mask, gain]) =>
      k.widenPixels(TO, A, n, heap.store(Uint16Array.of(shift, mask, gain, 5, 63, 65, 11, 31, 128, 15, 1, 4080)), 0),
  ],
  lookUpBytes: [[], (k, n) => k.lookUpBytes(TO, A, n, F)],
  spreadBits: [
    [fc.constantFrom(1, 2, 4), upTo(7), fc.boolean()],
    (k, n, bits, first, reversed) => k.spreadBits(TO, A, n, bits, first & -bits, reversed ? 8 - bits : 0),
  ],
  lookUpNibbles: [[], (k, n) => k.lookUpNibbles(TO, A, n, F)],
  lookUpIndices: [[], (k, n) => k.lookUpIndices(TO, A, n, F)],
  lookUpChannels: [[], (k, n) => k.lookUpChannels(TO, A, n, F)],
  fillPixels: [[word], (k, n, colour) => k.fillPixels(TO, n, colour)],
  blendPixels: [
    [fc.oneof(fc.constant(-1), byte), fc.constantFrom(TO, A)],
    (k, n, alpha, below) => k.blendPixels(TO, below, B, n, alpha),
  ],
  selectByKey: [
    [word, word, channelMask, channelMask],
    (k, n, low, high, tested, outside) =>
      k.selectByKey(TO, A, TO, B, n, low & 0x7f7f7f, high & 0xffffff, tested, outside),
  ],
  ditherPixels: [
    [channelMask, channelMask],
    (k, n, fiveBit, dithered) => k.ditherPixels(TO, A, n, F, fiveBit, dithered),
  ],
  findChanges: [
    [upTo(31), fc.constantFrom(0, F)],
    (k, n, threshold, flags) => k.findChanges(TO, lines, { above: D, here: E, below: A }, flags, n, threshold),
  ],
  findCombing: [
    [fc.record({ nearTooth: small, farTooth: small, combed: upTo(511), flat: small }), fc.constantFrom(0, F)],
    (k, n, thresholds, flags) => k.findCombing(TO, lines, flags, n, thresholds),
  ],
  fillLine: [
    [
      fc.option(fc.record({ edge: small, mismatch: upTo(127), overVertical: small, overOther: upTo(30) }), {
        nil: undefined,
      }),
      fc.constantFrom(0, F),
    ],
    (k, n, diagonal, motion) => k.fillLine(TO, lines, motion, n, diagonal),
  ],
  peakLuma: [
    [
      fc.record({
        gains: fc.tuple(upTo(31), upTo(31), upTo(31)),
        coring: small,
        limit: small,
        excessQuarters: upTo(4),
        undershootQuarters: upTo(4),
        gain: upTo(32),
      }),
    ],
    (k, n, peaking) => k.peakLuma(TO, A, n, peaking),
  ],
  steepenChroma: [
    [
      upTo(1),
      fc.record({
        spans: fc.tuple(fc.constantFrom(1, 2, 3), fc.constantFrom(1, 2, 3)),
        gain: upTo(63),
        limitPixels: upTo(12),
        sparesHills: fc.boolean(),
        stopsAtHills: fc.boolean(),
        steering: fc.option(fc.record({ alike: steering, opposed: steering }), { nil: undefined }),
      }),
    ],
    (k, n, component, dcti) => k.steepenChroma(TO, A, B, n, component, dcti),
  ],
};

/** Noise, only extremes, long runs of extremes, and slow waves. */
const NOISE = randomBytes(14 * ROOM, 1);
const CONTENTS = [
  NOISE,
  NOISE.map((value) => (value & 1) * 255),
  NOISE.map((value, at) => [0, 255, value][NOISE[at >> 7] % 3]),
  NOISE.map((value, at) => 128 + 120 * Math.sin(at / 5) + (value & 3)),
];

it.runIf(process.arch === 'x64')('finds relaxed SIMD exact on x86', () => {
  expect(instantiateRelaxed(heap.memory, false)).toBeDefined();
});

describe.each(Object.entries(CASES))('%s', (name, [parameters, call]) => {
  const builds = [
    ['SIMD', plain],
    ...(/^(horizontalFilter|filterLines|mergePlanes)$/.test(name) ? [['relaxed SIMD', relaxed]] : []),
  ];
  it.each(builds)('gives the same bytes on %s as the reference, and writes no others', (_build, simd) => {
    expect(simd[name].toString(), 'SIMD must not be the reference itself').not.toBe(reference[name].toString());
    fc.assert(
      fc.property(
        fc.constantFrom(...CONTENTS),
        upTo(7 * ROOM),
        fc.integer({ min: 1, max: 150 }),
        fc.tuple(...parameters),
        (content, from, count, values) => {
          const [expected, actual] = [reference, simd].map((kernels) => {
            dram.lend(0, content.subarray(from, from + 7 * ROOM));
            heap.scoped(() => call(kernels, count, ...values));
            return dram.read(0, 7 * ROOM);
          });
          expectSameBytes(actual, expected, name);
        },
      ),
      { numRuns: 300 },
    );
  });
});

it('compares every kernel that SIMD replaces, here or in a test beside this one', () => {
  const sources = Object.values(
    import.meta.glob('./*.test.ts', { query: '?raw', import: 'default', eager: true }),
  ).join();
  const replaced = Object.keys(reference).filter((name) => plain[name] && `${plain[name]}` !== `${reference[name]}`);
  const isCompared = (name: string) =>
    name in CASES || new RegExp(`^  ${name}: \\(|kernels\\.${name}\\(`, 'm').test(sources);
  expect(replaced.length).toBeGreaterThan(30);
  expect(replaced.filter((name) => !isCompared(name))).toEqual([]);
});
