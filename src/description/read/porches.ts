/** A timing as Linux's `display_timing` has it, in a device tree or in C. */
import type { SourceLocation } from '../../core/errors.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError } from '../rules.ts';
import type { AskedMode, Key } from '../statement.ts';
import { checkedTiming, fromPorches, type Scan } from '../timing.ts';

export const PORCH_KEYS = [
  'clock-frequency',
  ...['h', 'v'].flatMap((axis) => ['active', 'front-porch', 'sync-len', 'back-porch'].map((part) => axis + part)),
];

/** No panel runs this slowly, so such a clock was given in the wrong unit. */
const SLOWEST_HZ = 400_000;

/** `settings` are in the order of `PORCH_KEYS`. */
export function readPorches(
  settings: readonly (Key & { readonly value: number })[],
  scan: Scan,
  source: SourceLocation,
): AskedMode {
  const [clock, width, hfront, hsync, hback, height, vfront, vsync, vback] = settings;
  if (clock.value < SLOWEST_HZ) {
    const meant = clock.value * (clock.value < 1000 ? 1e6 : 1e3);
    const reason = `${clock.name} is ${clock.value}, but counts Hz${meant ? `; did you mean ${meant}?` : ''}`;
    throw new DescriptionError(RULES.clock, reason, clock.source);
  }
  const empty = [width, height, hsync, vsync].find(({ value }) => value === 0);
  if (empty) {
    const advice = empty === hsync || empty === vsync ? '; write 1, and take it from the back porch' : '';
    const reason = `${empty.name} is 0, but the TCON holds it less one, so it must be at least 1${advice}`;
    throw new DescriptionError(RULES.value, reason, empty.source);
  }
  const timing = fromPorches(
    Math.round(clock.value / 1000),
    [width.value, hfront.value, hsync.value, hback.value],
    [height.value, vfront.value, vsync.value, vback.value],
    scan,
  );
  const sum = (...parts: (typeof settings)[number][]): Key => ({
    name: parts.map(({ name }) => name).join(' + '),
    source: parts.slice(-2).reduce((larger, part) => (part.value > larger.value ? part : larger)).source,
  });
  const keys = {
    ...{ clock, width, hsync, hback: sum(hsync, hback), htotal: sum(width, hsync, hback, hfront) },
    ...{ height, vsync, vback: sum(vsync, vback), vtotal: sum(height, vsync, vback, vfront) },
  };
  return { source, timing: checkedTiming(timing, source), keys };
}
