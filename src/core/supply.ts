import type { Obstacle } from './faults.ts';
import { describeHz } from './frequency.ts';

export interface Clock {
  /** Missing when the input never set the clock up; it is then taken as running. */
  readonly hz?: number;
  readonly stopped?: Obstacle;
}

/** What the clock unit gives a block. Each obstacle is present only when its cause is known. */
export interface Supply {
  /** The registers read 0 and ignore writes. */
  readonly unreachable?: Obstacle;
  readonly inReset?: Obstacle;
  /** The block cannot reach DRAM. */
  readonly dramGated?: Obstacle;
  /** The module clock first, then any others in the order that the block documents. */
  readonly clocks: readonly Clock[];
}

export const UNKNOWN_SUPPLY: Supply = { clocks: [{}, {}] };

export function divideClock(clock: Clock, divisor: number): Clock {
  return clock.hz === undefined ? clock : { ...clock, hz: clock.hz / divisor };
}

export function gateClock(clock: Clock, gate: Obstacle | undefined): Clock {
  return gate ? { ...clock, stopped: gate } : clock;
}

/** A line for `explain` with the rates of the clocks that have these names; none if no rate is known. */
export function describeClocks({ clocks }: Supply, ...names: readonly string[]): string[] {
  const rates = names.flatMap((name, at) => {
    const { hz, stopped } = clocks[at];
    return hz === undefined ? [] : `${name} ${stopped ? 'stopped' : describeHz(hz)}`;
  });
  return rates.length > 0 ? [rates.join(', ')] : [];
}
