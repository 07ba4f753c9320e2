import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Dram } from '../core/dram.ts';
import { BLENDINGS } from './blending.ts';
import { PixelEngine } from './engine.ts';
import { packedFormat } from './formats.ts';
import { hardwareMatrix } from './matrix.ts';
import { compose, deflicker, fetchBytes, transform, unpack } from './nodes.ts';
import { assumedScaler, scalePlane } from './scaling.ts';
import { linearStorage } from './storage.ts';

const dram = new Dram(2 ** 20);

function plane(bytes, width = bytes.length) {
  dram.write(0, Uint8Array.from(bytes));
  return fetchBytes(linearStorage(0, width), width, bytes.length / width);
}
const pixels = (bytes, width) => unpack(plane(bytes, width), packedFormat('ARGB8888'));

/** An axis with the same weights in every phase, on taps -1 to 2. */
const axis = (outputs, weights, phase = 0) => ({
  outputs,
  phase,
  factor: 0x10000,
  offsets: [-1, 0, 1, 2],
  coefficients: Int8Array.from({ length: 128 }, (_, at) => weights[at & 3]),
});
const choosing = (choices) => (declared) => choices[declared.name] ?? Object.keys(declared.choices)[0];
const SAME = [0, 64, 0, 0];

describe.each(['reference', 'simd'])('rival rules on the %s back end', (backend) => {
  const run = (node) => [...new PixelEngine(dram, backend).toBytes(node)];

  it.each([
    ['repeat', [10, 10, 10, 20, 30, 30, 30]],
    ['mirror', [20, 10, 10, 20, 30, 30, 20]],
    ['reflect', [30, 20, 10, 20, 30, 20, 10]],
    ['zero', [0, 0, 10, 20, 30, 0, 0]],
  ])('reads beyond the edges by the rule %s', (edge, expected) => {
    const [long, short, choose] = [axis(7, SAME, -0x20000), axis(1, SAME), choosing({ 'scaler-edges': edge })];
    expect(run(scalePlane(plane([10, 20, 30]), assumedScaler(long, short, choose)))).toEqual(expected);
    expect(run(scalePlane(plane([10, 20, 30], 1), assumedScaler(short, long, choose)))).toEqual(expected);
  });

  it.each([
    // 201 * 81/64 = 254.39 and 203 * 81/64 = 256.92; then times 96/64 or 32/64.
    ['nearest', 203, 32, 128],
    ['truncate', 203, 32, 127],
    ['nearest-10-bit', 203, 16, 64],
    ['nearest-once', 250, 32, 158],
    ['truncate-once', 203, 48, 192],
    // 3 * 81/64 = 3.80, kept as 4, 3.75 or whole; then times 120/64.
    ['nearest', 3, 120, 8],
    ['nearest-10-bit', 3, 120, 7],
  ])('%s takes %i through gains of 81 and %i to %i', (rounding, value, gain, expected) => {
    const [first, second] = [81, gain].map((weight) => axis(1, [0, weight, 0, 0]));
    const choose = choosing({ 'scaler-rounding': rounding });
    expect(run(scalePlane(plane([value]), assumedScaler(first, second, choose)))).toEqual([expected]);
    expect(run(scalePlane(plane([value]), assumedScaler(second, first, choose), true))).toEqual([expected]);
  });

  it('gives the same picture in either order when it rounds only once', () => {
    const weights = fc.array(fc.integer({ min: -128, max: 127 }), { minLength: 4, maxLength: 4 });
    const edges = fc.constantFrom('repeat', 'mirror', 'reflect', 'zero');
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 30, maxLength: 30 }), weights, weights, edges, (bytes, h, v, edge) => {
        const choose = choosing({ 'scaler-rounding': 'nearest-once', 'scaler-edges': edge });
        const scaler = assumedScaler(axis(9, h, -0x18000), axis(8, v, -0x18000), choose);
        expect(run(scalePlane(plane(bytes, 6), scaler, true))).toEqual(run(scalePlane(plane(bytes, 6), scaler)));
      }),
      { numRuns: 30 },
    );
  });

  it.each([
    // Blue 255 over 0 and green 0 over 255 at alpha 200, and red 10 over 101.
    ['shift', [200, 54, 29]],
    ['shift-nearest', [200, 55, 30]],
    ['divide', [200, 55, 29]],
    ['divide-nearest', [200, 55, 30]],
    ['plus-one', [200, 54, 29]],
    ['256ths', [199, 55, 29]],
    ['premultiplied', [255, 55, 32]],
  ])('blends by the rule %s', (rule, expected) => {
    const layer = { source: pixels([255, 0, 10, 200, 1, 2, 3, 255]), x: 0, y: 0, pipe: 0, alpha: 'pixel' };
    const node = compose(layer.source, 0x65ff00, [{ ...layer, blending: BLENDINGS[rule] }]);
    expect(run(node)).toEqual([...expected, 255, 1, 2, 3, 255]);
  });

  it('cuts the products of a matrix to sixteenths', () => {
    // 383 + 383 + 319 is over 1024, and 320 + 320 + 256 is under.
    const rows = [0, 1, 2].map(() => [383, 383, 319, 0]);
    const through = (rounding) => run(transform(pixels([1, 1, 1, 0]), hardwareMatrix(rows, rounding)))[0];
    expect(['truncate', 'sixteenths-truncate', 'sixteenths-nearest'].map(through)).toEqual([1, 0, 1]);
  });

  it('rounds the de-flicker filter down', () => {
    const lines = pixels([0, 0, 0, 0, 3, 0, 0, 0], 4);
    expect([false, true].map((truncates) => run(deflicker(lines, truncates))[0])).toEqual([1, 0]);
  });
});
