/** These run on the DEFE. The experiments of the mixer and the DEBE then show whether those blocks share its rules. */
import { ROUNDING_MATRICES, type Experiment, type Filter } from '../core/experiment.ts';
import { sequence } from '../core/integers.ts';
import { PIXEL_ASSUMPTIONS as ASSUME } from './assumptions.ts';

/** One tap alone, which no way of rounding can change. */
const onlyTap = (tap: number, taps: number, weight = 64): number[] =>
  sequence(taps).map((each) => (each === tap ? weight : 0));

export const PIXEL_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.scalerRounding,
    // Every phase has the same weights and no tap leaves the input, so neither position nor edges count.
    run(rig) {
      const job = { planes: [rig.noise(24 * 12, { period: 127 })], size: [24, 12], output: [16, 8] } as const;
      const across: Filter = { phase: 3, weights: () => [1, -3, -9, 47, 37, -11, 3, -1] };
      const down: Filter = { phase: 1, weights: () => [-7, 45, 35, -9] };
      rig.frontEnd({ ...job, across });
      rig.frontEnd({ ...job, down });
      rig.frontEnd({ ...job, across, down });
      rig.frontEnd({ ...job, across, down, verticalFirst: true });
    },
  },
  {
    settles: ASSUME.scalerEdges,
    // The input is cut from a larger picture, so reading past its edge shows too.
    run(rig) {
      const job = { planes: [rig.noise(32 * 12) + 4 * 32 + 8], size: [16, 4], stride: 32 } as const;
      const taps = (across: number, down: number, phase = 0): Record<'across' | 'down', Filter> => ({
        across: { phase, weights: () => onlyTap(across, 8) },
        down: { phase, weights: () => onlyTap(down, 4) },
      });
      rig.frontEnd({ ...job, ...taps(0, 0) });
      rig.frontEnd({ ...job, ...taps(7, 3) });
      rig.frontEnd({ ...job, ...taps(3, 1, -2) });
    },
  },
  {
    settles: ASSUME.scalerPosition,
    // On a flat 64, the output is the weight of its phase. Each step is 17/16 of a phase.
    run(rig) {
      const planes = [rig.noise(64, { from: [64] })];
      const sweep = (tap: number, taps: number): Filter => ({
        step: 17 / 512,
        weights: (phase) => onlyTap(tap, taps, 64 + phase),
      });
      rig.frontEnd({ planes, size: [8, 8], output: [32, 4], across: sweep(3, 8) });
      rig.frontEnd({ planes, size: [8, 8], output: [8, 16], down: sweep(1, 4) });
    },
  },
  {
    settles: ASSUME.matrixRounding,
    run(rig) {
      const start = rig.noise(192);
      const planes = [start, start + 64, start + 128];
      for (const matrix of ROUNDING_MATRICES) rig.frontEnd({ planes, size: [16, 4], matrix, records: [0, 1, 2] });
    },
  },
];
