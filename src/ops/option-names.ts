/** The options that each operation takes, so that any other can be named in a warning. */
import type { OptionNames } from '../core/options.ts';
import type { ColourOptions } from './colour.ts';
import type { BlendOptions, BlitOptions, ConvertOptions, DeinterlaceOptions } from './operations.ts';
import type { RotateOptions, ScaleOptions } from './operations.ts';
import type { RunOptions } from './run.ts';

const RUN: OptionNames<RunOptions> = { backend: true, profile: true, into: true };
export const COLOUR: OptionNames<ColourOptions> = { standard: true, range: true };
const FILTER = { ...RUN, ...COLOUR, filter: true, align: true, chromaSiting: true } as const;
const SIZE = { width: true, height: true, crop: true } as const;

export const CONVERT: OptionNames<ConvertOptions> = { ...FILTER, scaler: true };
export const SCALE: OptionNames<ScaleOptions> = {
  ...SIZE,
  ...CONVERT,
  format: true,
  fit: true,
  background: true,
  steps: true,
  premultiply: true,
};
export const DEINTERLACE: OptionNames<DeinterlaceOptions> = {
  ...SCALE,
  mode: true,
  field: true,
  diagonals: true,
  previous: true,
};
export const ROTATE: OptionNames<RotateOptions> = { ...RUN, flip: true };
export const BLIT: OptionNames<BlitOptions> = { ...SIZE, ...FILTER, x: true, y: true, operation: true };
export const BLEND: OptionNames<BlendOptions> = { ...SIZE, ...FILTER, x: true, y: true, alpha: true, key: true };
