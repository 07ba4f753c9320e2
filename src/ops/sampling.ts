/** Where a scaler's outputs fall on its input, and the table that it filters with. */
import { checkBank, isBank, tableAtFactors, type TableBank } from '../coef/bank/bank.ts';
import { ALIGNMENTS, HALF_ROW, LARGEST_FACTOR, LARGEST_PHASE, SITINGS } from '../coef/channels.ts';
import { generateTable } from '../coef/generate.ts';
import { fitTable, mapAxes, oneOf, type Axis, type CoefficientTable, type Scaler } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { describeSize } from '../core/text.ts';
import type { Size } from '../pixel/graph.ts';
import { UNIT_STEP } from '../pixel/polyphase.ts';

export interface SamplingOptions {
  /** A table, a bank to pick one from, or the name of a filter to make one from for the ratio. `lanczos` by default. */
  readonly filter?: string | CoefficientTable | TableBank;
  /** `centre`, the default, keeps the picture in place. `corner` puts output 0 on input 0, as drivers do. */
  readonly align?: (typeof ALIGNMENTS)[number];
  /** Where subsampled chroma lies across its pixels: `centre` (JPEG; the default) or `left` (MPEG-2, H.264). */
  readonly chromaSiting?: (typeof SITINGS)[number];
}

/** Output n lies at `phase + n * factor`, in 65536ths of an input sample. */
export interface Step {
  readonly factor: number;
  readonly phase: number;
}

export interface Sampling extends Record<Axis, Step> {
  readonly table: CoefficientTable;
}

/** A picture's size, and the pixels to one sample of the component, across and down. */
export interface Grid extends Size {
  readonly subsampling?: readonly [number, number];
}

export function planSampling(from: Grid, to: Grid, scaler: Scaler, options: SamplingOptions): Sampling {
  const { filter = 'lanczos' } = options;
  const steps = mapAxes((axis) => planStep(from, to, axis, options));
  const ratio = mapAxes((axis) => UNIT_STEP / steps[axis].factor);
  if (typeof filter === 'string') return { ...steps, table: generateTable(filter, { ratio, scaler }) };
  const table = isBank(filter)
    ? tableAtFactors(
        checkBank(filter),
        mapAxes((axis) => steps[axis].factor),
      )
    : filter;
  return { ...steps, table: fitTable(table, scaler) };
}

function planStep(from: Grid, to: Grid, axis: Axis, options: SamplingOptions): Step {
  const isCentred = oneOf(options.align ?? 'centre', ALIGNMENTS, 'alignment') === 'centre';
  const isLeft = oneOf(options.chromaSiting ?? 'centre', SITINGS, 'chroma siting') === 'left' && axis === 'horizontal';
  const [side, index] = axis === 'horizontal' ? (['width', 0] as const) : (['height', 1] as const);
  const [fromPitch, toPitch] = [from, to].map(({ subsampling }) => subsampling?.[index] ?? 1);
  const site = (pitch: number): number => (isLeft ? 0 : (pitch - 1) / 2);

  const pixelStep = from[side] / to[side];
  const firstPixel = site(toPitch) * pixelStep + (isCentred ? (pixelStep - 1) / 2 : 0);
  const phase = Math.round((UNIT_STEP * (firstPixel - site(fromPitch))) / fromPitch) + (isCentred ? HALF_ROW : 0);
  const factor = (isCentred ? Math.round : Math.floor)((UNIT_STEP * pixelStep * toPitch) / fromPitch);
  if (factor <= LARGEST_FACTOR) return { factor, phase: Math.min(phase, LARGEST_PHASE) };
  throw new InputError(
    `cannot scale ${describeSize(from)} to ${describeSize(to)}: the hardware reduces by less than 256 times`,
  );
}
