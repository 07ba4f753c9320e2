import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateTable, quantise } from './generate.ts';
import { optimizeTable } from './optimize.ts';
import { checkTable } from './table.ts';

const FILTERS = ['nearest', 'bilinear', 'bicubic', 'bicubic:1,1', 'mitchell', 'b-spline', 'hermite', 'lanczos1'];

describe('generateTable', () => {
  it('gives 32 rows that sum to 64, for any filter, ratio and scaler', () => {
    const filters = fc.constantFrom(...FILTERS, 'lanczos', 'lanczos:4', 'kaiser:0', 'kaiser:20');
    const ratios = fc.double({ min: -8, max: 8, noNaN: true }).map((octaves) => 2 ** octaves);
    fc.assert(
      fc.property(filters, ratios, fc.constantFrom('defe', 'mixer'), (filter, ratio, scaler) => {
        const { horizontal, vertical } = generateTable(filter, { ratio, scaler });
        expect(horizontal.map((row) => row.length)).toEqual(Array(32).fill(scaler === 'defe' ? 8 : 4));
        expect([...horizontal, ...vertical].map((row) => row.reduce((a, b) => a + b))).toEqual(Array(64).fill(64));
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it.each([
    ['nearest', 15, [0, 64, 0, 0]],
    ['nearest', 16, [0, 0, 64, 0]],
    ['bilinear', 8, [0, 48, 16, 0]],
    // (-1, 9, 9, -1) / 16, which is also the middle row of the mixer's driver.
    ['catmull-rom', 16, [-4, 36, 36, -4]],
    ['bicubic:0,3/4', 16, [-6, 38, 38, -6]],
    ['hermite', 8, [0, 54, 10, 0]],
    // (1, 23, 23, 1) / 48 and (1, 16, 1) / 18.
    ['b-spline', 16, [1, 31, 31, 1]],
    ['mitchell', 0, [3, 57, 4, 0]],
  ])('matches the textbook for %s at phase %i', (filter, phase, row) => {
    expect(generateTable(filter).vertical[phase]).toEqual(row);
  });

  it('centres eight taps on the fourth, and widens the kernel for a reduction', () => {
    // Lanczos-3 at the half is 0.0245, -0.1359, 0.6114.
    expect(generateTable('lanczos').horizontal[16]).toEqual([0, 2, -9, 39, 39, -9, 2, 0]);
    const { horizontal, vertical } = generateTable('bilinear', { ratio: { horizontal: 0.25, vertical: 0.5 } });
    expect(horizontal[0]).toEqual([4, 8, 12, 16, 12, 8, 4, 0]);
    expect(vertical[16]).toEqual([8, 24, 24, 8]);
  });

  it.each([
    ['lanczoz', {}, /did you mean lanczos/],
    ['lanczos9', {}, /lobes cannot be "9"; expected 1 to 4/],
    ['bicubic:1', {}, /takes B and C/],
    ['constructor', {}, /unknown filter/],
    ['lanczos', { ratio: 0 }, /a ratio cannot be 0/],
    ['lanczos', { scaler: 'debe' }, /unknown scaler/],
  ])('refuses %s with %j', (filter, options, message) => {
    expect(() => generateTable(filter, options)).toThrow(message);
  });
});

describe('optimizeTable', () => {
  it('gives the same sound table for the same seed, and reports its progress', () => {
    const steps = [];
    const options = { ratio: 0.7, scaler: 'mixer', seed: 5 };
    const table = checkTable(optimizeTable({ ...options, onProgress: (done, total) => steps.push(done / total) }));
    expect(optimizeTable(options)).toEqual(table);
    expect(steps.length).toBeGreaterThan(10);
    expect(steps).toEqual(steps.toSorted((a, b) => a - b));
    expect(steps.at(-1)).toBe(1);
  });

  it('leaves a picture alone at 1:1', () => {
    const { horizontal, vertical } = optimizeTable({ ratio: 1 });
    expect([horizontal[0], vertical[0]]).toEqual([
      [0, 0, 0, 64, 0, 0, 0, 0],
      [0, 64, 0, 0],
    ]);
  });

  it("fits each axis to the pictures' spectrum along it", () => {
    const data = Uint8Array.from({ length: 64 * 64 }, (_, at) => 128 + 100 * Math.sin(2 * (at % 64)));
    const options = { ratio: 0.5, scaler: 'mixer' };
    const [usual, fitted] = [[], [{ width: 64, height: 64, data }]].map((pictures) =>
      optimizeTable({ ...options, pictures }),
    );
    // The stripes lie beyond the output's band, so less of them must get through.
    const gain = (row) => Math.abs(row.reduce((sum, weight, tap) => sum + weight * Math.cos(2 * (tap - 1.5)), 0));
    expect(gain(fitted.horizontal[16])).toBeLessThan(gain(usual.horizontal[16]) / 2);
    expect(fitted.vertical[16]).toEqual(usual.vertical[16]);
  });

  it('refuses an unknown trade-off or a negative weight', () => {
    expect(() => optimizeTable({ tradeoff: 'shrap' })).toThrow(/did you mean sharp/);
    expect(() => optimizeTable({ tradeoff: { blur: -1 } })).toThrow(/weight of blur cannot be -1/);
  });
});

it.each([[[NaN, 1]], [[1, -1]], [[0, 0]], [[Infinity, 1]]])('refuses to quantise %j, and does not loop', (weights) => {
  expect(() => quantise(weights)).toThrow(/cannot be scaled/);
});
