/**
 * The DEFE has two channels, each with a table and an initial phase. The first scales luma or green, and the second the
 * other two components. Subsampled chroma has fewer samples to start from, so its ratio is not the picture's.
 */
import { InputError } from '../core/errors.ts';
import { formatNamed } from '../pixel/formats.ts';
import { PHASES, UNIT_STEP } from '../pixel/polyphase.ts';
import { mapAxes, oneOf, type Axis, type CoefficientTable, type Scaler } from './table.ts';

export const ALIGNMENTS = ['centre', 'corner'] as const;
export const SITINGS = ['centre', 'left'] as const;
/** `corner` puts output 0 on input 0, as drivers do; `centre` keeps the picture in place. */
export type Alignment = (typeof ALIGNMENTS)[number];

export interface SourceOptions {
  /** The pixel format that the DEFE reads, such as `NV12`. Its output is RGB. */
  readonly source?: string;
  /** Where subsampled chroma lies across its pixels: `centre` (JPEG; the default) or `left` (MPEG-2, H.264). */
  readonly chromaSiting?: (typeof SITINGS)[number];
}

export interface Source {
  readonly format: string;
  readonly isYuv: boolean;
  readonly chromaSiting: (typeof SITINGS)[number];
  /** Pixels to a chroma sample. */
  readonly pitch: Readonly<Record<Axis, number>>;
  /** Where the first chroma sample lies, in pixels. */
  readonly site: Readonly<Record<Axis, number>>;
}

export function sourceOf(options: SourceOptions & { readonly scaler?: Scaler }): Source | undefined {
  if (options.source === undefined) return undefined;
  if (options.scaler === 'mixer')
    throw new InputError('the mixer has one table for all components, so it takes no source format');
  const format = formatNamed(options.source);
  const isYuv = !('bits' in format);
  const [horizontal, vertical] = isYuv ? format.subsampling : [1, 1];
  const chromaSiting = oneOf(options.chromaSiting ?? 'centre', SITINGS, 'chroma siting');
  const site = { horizontal: chromaSiting === 'left' ? 0 : (horizontal - 1) / 2, vertical: (vertical - 1) / 2 };
  return { format: format.name, isYuv, chromaSiting, pitch: { horizontal, vertical }, site };
}

export function chromaRatio(ratio: Readonly<Record<Axis, number>>, { pitch }: Source): Record<Axis, number> {
  return mapAxes((axis) => ratio[axis] * pitch[axis]);
}

/** The hardware cuts a position down to a row of the table; starting half a row on rounds it. */
export const HALF_ROW = UNIT_STEP / PHASES / 2;
export const [LARGEST_FACTOR, LARGEST_PHASE, PHASE_MASK] = [2 ** 24 - 1, 2 ** 19 - 1, 2 ** 20 - 1];

/** The value of a channel's HORZFACT or VERTFACT, cut down as drivers do. */
export function factorOf(ratio: number): number {
  return Math.floor(UNIT_STEP / ratio + 1e-6);
}

/**
 * The initial phase that keeps a channel's picture in place. `cosited` is the pixels to a sample of chroma that lies on
 * the first of them, and otherwise 1. A bank's C does the same sum.
 */
export function centredPhase(factor: number, cosited = 1): number {
  return Math.min(LARGEST_PHASE, Math.floor(factor / 2) - UNIT_STEP / 2 / cosited + HALF_ROW);
}

function initialPhases(ratio: Record<Axis, number>, source: Source, align: Alignment): Record<Axis, number>[] {
  const { pitch, site } = source;
  if (oneOf(align, ALIGNMENTS, 'alignment') === 'corner')
    return [mapAxes(() => 0), mapAxes((axis) => 0 - (UNIT_STEP * site[axis]) / pitch[axis])];
  return [
    mapAxes((axis) => centredPhase(factorOf(ratio[axis]))),
    mapAxes((axis) => centredPhase(factorOf(ratio[axis] * pitch[axis]), site[axis] === 0 ? pitch[axis] : 1)),
  ];
}

/** With a source format, each channel gets a table for its own ratio, and an initial phase. */
export function forChannels(
  ratio: Record<Axis, number>,
  options: SourceOptions & { readonly scaler?: Scaler; readonly align?: Alignment },
  make: (ratio: Record<Axis, number>) => CoefficientTable,
): CoefficientTable {
  const source = sourceOf(options);
  if (!source) return make(ratio);
  const [luma, chroma] = initialPhases(ratio, source, options.align ?? 'centre');
  return { ...make(ratio), phase: luma, chroma: { ...make(chromaRatio(ratio, source)), phase: chroma } };
}
