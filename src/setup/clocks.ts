import { InputError } from '../core/errors.ts';
import { clamp } from '../core/integers.ts';

/** A pixel clock made from PLL3, which runs at 3 MHz times `factor`. */
export interface ClockPlan {
  readonly factor: number;
  readonly doubled: boolean;
  readonly divider: number;
  readonly kHz: number;
}

/** Page 407 limits the TCON's source. */
const FASTEST_SOURCE_KHZ = 700_000;
const FURTHEST = 0.02;

/** The nearest rate that dividers from `least` to `most` can give. Of equals, the first has the slowest PLL. */
export function planClock(wantedKHz: number, least: number, most: number): ClockPlan {
  const plans = [false, true].flatMap((doubled) =>
    Array.from({ length: most - least + 1 }, (_, step): ClockPlan => {
      const [divider, unitKHz] = [least + step, doubled ? 6000 : 3000];
      const factor = clamp(
        Math.round((wantedKHz * divider) / unitKHz),
        9,
        Math.min(127, Math.floor(FASTEST_SOURCE_KHZ / unitKHz)),
      );
      return { factor, doubled, divider, kHz: (factor * unitKHz) / divider };
    }),
  );
  const error = ({ kHz }: ClockPlan): number => Math.abs(kHz / wantedKHz - 1);
  const best = plans.reduce((nearest, plan) => (error(plan) < error(nearest) ? plan : nearest));
  if (error(best) <= FURTHEST) return best;
  throw new InputError(
    `this output cannot make a pixel clock of ${wantedKHz} kHz; the nearest is ${Math.round(best.kHz)} kHz`,
  );
}
