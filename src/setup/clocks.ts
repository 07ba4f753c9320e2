/** Finds a PLL rate and a divider for a pixel clock. */
import { clamp, sequence } from '../core/integers.ts';

export const PLLS = ['PLL3', 'PLL7', 'PLL6'] as const;
export type Pll = (typeof PLLS)[number];

/** A video PLL runs at 3 MHz times `factor`. PLL6, doubled, runs at 24 MHz times `factor`. */
export interface ClockPlan {
  readonly pll: Pll;
  readonly factor: number;
  readonly doubled: boolean;
  readonly divider: number;
  readonly kHz: number;
}

export interface ClockNeed {
  readonly kHz: number;
  readonly dividers: readonly [least: number, most: number];
  /** In the order of preference. */
  readonly plls: readonly Pll[];
}

/** The share by which a clock may be off. */
export const FURTHEST = 0.02;
/** Page 407 limits the TCON's source to 700 MHz. Drivers go to the end of a video PLL's range, 762 MHz, if they must. */
const [RATED_KHZ, FASTEST_VIDEO_KHZ] = [700_000, 762_000];
/** The vendor driver takes PLL6 for up to 1200 MHz. The factors are the products of an N up to 31 and a K of 1 or 2. */
const PLL6_FACTORS = sequence(41)
  .map((step) => step + 10)
  .filter((factor) => factor <= 31 || factor % 2 === 0);

function plansOf(pll: Pll, { kHz, dividers: [least, most] }: ClockNeed, fastestKHz: number): ClockPlan[] {
  const dividers = sequence(most - least + 1).map((step) => least + step);
  const plan = (factor: number, unitKHz: number, divider: number): ClockPlan => ({
    pll,
    factor,
    doubled: unitKHz > 3000,
    divider,
    kHz: (factor * unitKHz) / divider,
  });
  if (pll === 'PLL6') return dividers.flatMap((divider) => PLL6_FACTORS.map((factor) => plan(factor, 24_000, divider)));
  return [3000, 6000].flatMap((unitKHz) =>
    dividers.map((divider) => {
      const most = Math.min(127, Math.floor(fastestKHz / unitKHz));
      return plan(clamp(Math.round((kHz * divider) / unitKHz), 9, most), unitKHz, divider);
    }),
  );
}

export function errorOf(plan: ClockPlan, wantedKHz: number): number {
  return Math.abs(plan.kHz / wantedKHz - 1);
}

/** The nearest rate of the first source that comes near enough, or else of all. Of equals, the slowest PLL wins. */
export function planClock(need: ClockNeed): ClockPlan {
  const nearest = (plans: readonly ClockPlan[]): ClockPlan =>
    plans.reduce((best, plan) => (errorOf(plan, need.kHz) < errorOf(best, need.kHz) ? plan : best));
  const bests = need.plls.flatMap((pll) =>
    [RATED_KHZ, FASTEST_VIDEO_KHZ].map((most) => nearest(plansOf(pll, need, most))),
  );
  return bests.find((plan) => errorOf(plan, need.kHz) <= FURTHEST) ?? nearest(bests);
}
