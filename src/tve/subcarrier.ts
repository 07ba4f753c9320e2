/** The integer arithmetic that the encoder and the receiver share. A phase is 32 bits to the cycle. */

export const SINE_BITS = 12;
const sineOfStep = (step: number): number => Math.round(2 ** SINE_BITS * Math.sin((Math.PI * (step % 1024)) / 512));
/** A sine and a cosine are always wanted together, so one word holds both. */
const WAVES = new Int32Array(1024).map((_, step) => (sineOfStep(step) << 16) | (sineOfStep(step + 256) & 0xffff));

export function sine(phase: number): number {
  return WAVES[phase >>> 22] >> 16;
}

export function cosine(phase: number): number {
  return (WAVES[phase >>> 22] << 16) >> 16;
}

let padded = new Int32Array(0);

/** A triangular low-pass filter, in place. Its first null is at one cycle in `span` samples; the edges repeat. */
export function lowPass(values: Int32Array, span: number): void {
  const { length } = values;
  if (padded.length < length + 2 * span) padded = new Int32Array(length + 2 * span);
  const line = padded;
  line.fill(values[0], 0, span).set(values, span);
  line.fill(values[length - 1], span + length, 2 * span + length);

  // A triangle is two boxes in a row, so its sum changes by the box ahead less the box behind.
  let sum = 0;
  let slope = 0;
  for (let at = 1; at < 2 * span; at++) sum += (span - Math.abs(at - span)) * line[at];
  for (let at = 0; at < span; at++) slope += line[at + span] - line[at];
  const share = 1 / (span * span);
  sum += roundingFor(span);
  for (let at = 0, middle = span, end = 2 * span; at < length; at++, middle++, end++) {
    values[at] = divided(sum, share);
    slope = (slope + line[end] - 2 * line[middle] + line[at]) | 0;
    sum += slope;
  }
}

/** Keeps a quotient positive, so that cutting off its fraction rounds it down. */
const LIFT = 2 ** 30;

/** What to add to a triangle's sum before `divided`. The last half keeps the product clear of whole numbers. */
export function roundingFor(span: number): number {
  return LIFT * span * span + Math.floor((span * span) / 2) + 0.5;
}

/** A triangle's mean to the nearest whole number, a half going up. `share` is 1 over the square of its span. */
export function divided(sum: number, share: number): number {
  return (((sum * share) | 0) - LIFT) | 0;
}
