/** The classic resampling filters, by the names that users give them. */
import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';

/** A filter's weight at a distance in samples; it is 0 from `radius` on. */
export interface Kernel {
  readonly radius: number;
  at(distance: number): number;
  /** It picks a sample, so a reduction does not widen it. */
  readonly isPoint?: boolean;
}

/** Makes a kernel for a scaler that reaches this many samples to either side. */
export type Filter = (reach: number) => Kernel;

export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

function within(radius: number, shape: (distance: number) => number): Kernel {
  return { radius, at: (x) => (Math.abs(x) < radius ? shape(Math.abs(x)) : 0) };
}

/** Mitchell and Netravali, "Reconstruction filters in computer graphics", 1988. */
function cubic(b: number, c: number): Filter {
  const near = (x: number): number => (12 - 9 * b - 6 * c) * x ** 3 + (12 * b + 6 * c - 18) * x ** 2 + 6 - 2 * b;
  const far = (x: number): number =>
    (-b - 6 * c) * x ** 3 + (6 * b + 30 * c) * x ** 2 - (12 * b + 48 * c) * x + 8 * b + 24 * c;
  return () => within(2, (x) => (x < 1 ? near(x) : far(x)) / 6);
}

/** A sinc under a window that is 1 at 0 and ends at 1. It has no more lobes than the taps can hold at 1:1. */
function windowedSinc(lobes: number, window: (x: number) => number): Filter {
  return (reach) => {
    const radius = Math.min(lobes, reach);
    return within(radius, (x) => sinc(x) * window(x / radius));
  };
}

export function lanczos(lobes: number): Filter {
  return windowedSinc(lobes, sinc);
}

function besselI0(x: number): number {
  let total = 1;
  for (let k = 1, term = 1; term > 1e-12 * total; k++) total += term *= (x / (2 * k)) ** 2;
  return total;
}

interface Family {
  /** The name, default, least and greatest value of each parameter. */
  readonly parameters?: readonly (readonly [string, number, number, number])[];
  make(...values: number[]): Filter;
}

const FAMILIES: Readonly<Record<string, Family>> = {
  nearest: { make: () => () => ({ radius: 0.5, at: (x) => Number(x > -0.5 && x <= 0.5), isPoint: true }) },
  bilinear: { make: () => () => within(1, (x) => 1 - x) },
  bicubic: {
    parameters: [
      ['B', 0, 0, 1],
      ['C', 0.5, 0, 1],
    ],
    make: cubic,
  },
  'catmull-rom': { make: () => cubic(0, 0.5) },
  mitchell: { make: () => cubic(1 / 3, 1 / 3) },
  'b-spline': { make: () => cubic(1, 0) },
  hermite: { make: () => cubic(0, 0) },
  lanczos: { parameters: [['lobes', 3, 1, 4]], make: lanczos },
  kaiser: {
    parameters: [['beta', 4, 0, 20]],
    make: (beta) => windowedSinc(4, (x) => besselI0(beta * Math.sqrt(1 - x * x)) / besselI0(beta)),
  },
};

export const FILTER_NAMES: readonly string[] = Object.keys(FAMILIES);

/** `0.5`, or `1/2`; anything else is NaN. */
export function parseFraction(text: string): number {
  const [, above, below = '1'] = /^\s*(-?[\d.]+)(?:\/([\d.]+))?\s*$/.exec(text) ?? [];
  return Number(above) / Number(below);
}

/** What sharp and ffmpeg call some of them. */
const OTHER_NAMES = new Map(Object.entries({ linear: 'bilinear', cubic: 'bicubic', neighbor: 'nearest' }));

function split(spec: string): { name: string; values: string[] } {
  const [, name, values] = /^([a-z-]*):?(.*)$/s.exec(spec.toLowerCase()) as string[];
  return { name: OTHER_NAMES.get(name) ?? name, values: values ? values.split(/[,:]/) : [] };
}

/** Whether a word is meant as a filter, and not as a file. */
export function isFilterName(spec: string): boolean {
  return /^[a-z-]+(\d*|:.*)$/i.test(spec) && Object.hasOwn(FAMILIES, split(spec).name);
}

/** Reads `mitchell`, `lanczos2`, `kaiser:6` or `bicubic:1/3,1/3`. */
export function filterNamed(spec: string): Filter {
  if (!isFilterName(spec)) throw new InputError(`unknown filter ${quote(spec)}${suggest(spec, FILTER_NAMES)}`);
  const { name, values } = split(spec);
  const { parameters = [], make } = FAMILIES[name];
  if (values.length > 0 && values.length !== parameters.length) {
    const expected = parameters.map(([label]) => label).join(' and ') || 'no parameters';
    throw new InputError(`${name} takes ${expected}; found ${quote(spec)}`);
  }
  const chosen = parameters.map(([label, usual, least, most], index) => {
    const value = values.length > 0 ? parseFraction(values[index]) : usual;
    if (value >= least && value <= most) return value;
    throw new InputError(`${name}'s ${label} cannot be ${quote(values[index])}; expected ${least} to ${most}`);
  });
  return make(...chosen);
}
