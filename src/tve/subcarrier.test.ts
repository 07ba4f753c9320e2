import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lowPass } from './subcarrier.ts';

it('filters by a triangle, to the nearest whole number', () => {
  const samples = fc.array(fc.integer({ min: -(2 ** 23), max: 2 ** 23 }), { minLength: 1, maxLength: 60 });
  fc.assert(
    fc.property(samples, fc.integer({ min: 1, max: 40 }), (values, span) => {
      const expected = values.map((_, at) => {
        let sum = 0;
        for (let tap = 1 - span; tap < span; tap++)
          sum += (span - Math.abs(tap)) * values[Math.max(0, Math.min(values.length - 1, at + tap))];
        return Math.floor(sum / span ** 2 + 0.5);
      });
      const actual = Int32Array.from(values);
      lowPass(actual, span);
      expect(actual).toEqual(Int32Array.from(expected));
    }),
  );
});
