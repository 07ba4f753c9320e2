/** Chooses a bank's tables among candidates, and the factors between them, from what was measured. */
import { clamp, sequence } from '../../core/integers.ts';
import { UNIT_STEP } from '../../pixel/polyphase.ts';

/** A candidate table, and the run of measured steps that it serves. */
interface Run {
  readonly candidate: number;
  readonly last: number;
}

/** The split of the steps into at most `count` runs that scores most in all. It is exact, by dynamic programming. */
function bestRuns(scores: readonly (readonly number[])[], count: number): Run[] {
  const steps = scores[0].length;
  // For each number of steps, the best way found so far to serve that many.
  let best = sequence(steps + 1).map((served) => ({ total: served === 0 ? 0 : -Infinity, runs: [] as Run[] }));
  for (let round = 0; round < count; round++) {
    const next = [...best];
    for (const [first, { total: before, runs }] of best.entries()) {
      for (const [candidate, row] of scores.entries()) {
        if (candidate <= (runs.at(-1)?.candidate ?? -1)) continue;
        for (let last = first, total = before; last < steps; last++) {
          total += row[last];
          if (total > next[last + 1].total + 1e-9) next[last + 1] = { total, runs: [...runs, { candidate, last }] };
        }
      }
    }
    best = next;
  }
  return best[steps].runs;
}

/** Bounds are rounded to this, which is finer than the measurements tell apart, and reads well in hexadecimal. */
const GRAIN = 0x100;
/** An exact result leads by any margin, which says nothing of where the lead ends. */
const WIDEST_LEAD_DB = 3;

/**
 * `scores[candidate][step]` is in dB. `steps` are input size over output size, and rise. A bound lies where the scores of
 * the tables on its two sides cross.
 */
export function chooseBounds(
  steps: readonly number[],
  scores: readonly (readonly number[])[],
  count: number,
): { candidates: number[]; maxFactors: number[] } {
  const runs = bestRuns(scores, count);
  const maxFactors = runs.slice(0, -1).map(({ candidate, last }, at) => {
    const lead = (step: number): number =>
      Math.min(WIDEST_LEAD_DB, Math.abs(scores[candidate][step] - scores[runs[at + 1].candidate][step]));
    const share = clamp(lead(last) / (lead(last) + lead(last + 1)) || 0.5, 0.1, 0.9);
    return GRAIN * Math.round((UNIT_STEP * steps[last] * (steps[last + 1] / steps[last]) ** share) / GRAIN);
  });
  return { candidates: runs.map(({ candidate }) => candidate), maxFactors };
}
