/** Designs a bank of tables, and scores filters from ratio to ratio, by running the model. */
import { checkBank, type TableBank } from '../coef/bank/bank.ts';
import { chooseBounds } from '../coef/bank/bounds.ts';
import { cappedPsnr, pictureSubjects, type NamedPicture } from '../coef/bench/bench.ts';
import type { Scalable } from '../coef/bench/colour.ts';
import type { Geometry } from '../coef/bench/geometry.ts';
import { trainingPicture, type Subject } from '../coef/bench/subjects.ts';
import { sourceOf, type Alignment, type SourceOptions } from '../coef/channels.ts';
import { generateTable } from '../coef/generate.ts';
import type { GreyImage } from '../coef/metrics.ts';
import { optimizeTable, type OptimizeOptions } from '../coef/optimize.ts';
import { middleOf, toGrey } from '../coef/planes.ts';
import { mapAxes, mean, type Scaler } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import { labJob } from './lab-pictures.ts';
import { scale } from './operations.ts';
import type { SamplingOptions } from './sampling.ts';

export interface BankOptions extends Pick<OptimizeOptions, 'scaler' | 'tradeoff' | 'seed' | 'pictures' | 'onProgress'> {
  /** The most tables that it may have; 8 by default. */
  readonly tables?: number;
  /** A classic filter to make them from. By default each is searched for. */
  readonly filter?: string;
}

export const [USUAL_TABLES, MOST_TABLES] = [8, 32];

/** Input size over output size. No reduction is by a whole number, at which a table would use only one of its rows. */
const REDUCTIONS = sequence(30).map((at) => 2 ** ((at + 0.5) / 12));
const MEASURED_STEPS = [1 / 2.25, 1 / 1.5, 1, ...REDUCTIONS];
/** The table for 1:1 serves every enlargement, and leaves a picture that is not scaled as it is. */
const CANDIDATE_STEPS = [1, ...REDUCTIONS];
const TRAINING_SIZE = { width: 288, height: 288 };

function scaledBy(filter: SamplingOptions['filter'], input: Scalable, geometry: Geometry, scaler: Scaler): GreyImage {
  const { source, target, options, resultOf } = labJob(input, geometry, scaler);
  return resultOf(scale(source, { ...target, ...options, filter }).data);
}

function meanPsnr(
  filter: SamplingOptions['filter'],
  subjects: readonly Subject[],
  scaler: Scaler,
  align: Alignment,
): number {
  return mean(
    subjects.map(({ input, geometry, truth }) =>
      cappedPsnr(scaledBy(filter, input, { ...geometry, align }, scaler), truth),
    ),
  );
}

/**
 * Makes a candidate table for each of 31 ratios, scales pictures with the candidates at each ratio, and keeps those that
 * score best together.
 */
export function designBank(options: BankOptions = {}): TableBank {
  const { tables: count = USUAL_TABLES, filter, scaler = 'defe', tradeoff, seed, pictures = [], onProgress } = options;
  if (!Number.isInteger(count) || count < 1 || count > MOST_TABLES)
    throw new InputError(`a bank cannot have ${count} tables; expected 1 to ${MOST_TABLES}`);
  let done = 0;
  const counted = <Value>(value: Value): Value => {
    onProgress?.(++done, CANDIDATE_STEPS.length + MEASURED_STEPS.length);
    return value;
  };

  const candidates = CANDIDATE_STEPS.map((step) => {
    const ratio = 1 / step;
    return counted(
      filter ? generateTable(filter, { ratio, scaler }) : optimizeTable({ ratio, scaler, tradeoff, seed, pictures }),
    );
  });
  const training = (pictures.length > 0 ? pictures : [trainingPicture(TRAINING_SIZE)]).map((image, index) => ({
    name: `picture ${index + 1}`,
    image: toGrey(middleOf(image, TRAINING_SIZE)),
  }));
  // Fewer tables must each reach further.
  const reach = Math.max(1.5, (REDUCTIONS.at(-1) as number) ** (1.5 / count));
  const byStep = MEASURED_STEPS.map((step) => {
    const subjects = pictureSubjects(
      mapAxes(() => 1 / step),
      'centre',
      training,
    );
    const isNear = (own: number): boolean => Math.abs(Math.log(own / Math.max(1, step))) <= Math.log(reach);
    return counted(
      candidates.map((table, at) => (isNear(CANDIDATE_STEPS[at]) ? meanPsnr(table, subjects, scaler, 'centre') : 0)),
    );
  });
  const scores = candidates.map((_, at) => byStep.map((row) => row[at]));
  const chosen = chooseBounds(MEASURED_STEPS, scores, count);
  return checkBank({ tables: chosen.candidates.map((at) => candidates[at]), maxFactors: chosen.maxFactors });
}

export interface Contender {
  readonly name: string;
  readonly filter: NonNullable<SamplingOptions['filter']>;
  /** `corner` leaves the shift of drivers' initial phase in the score. */
  readonly align?: Alignment;
}

export interface SweepOptions extends SourceOptions {
  readonly ratios: readonly number[];
  readonly scaler?: Scaler;
  /** They take the place of the built-in pictures. */
  readonly pictures?: readonly NamedPicture[];
  readonly onProgress?: (done: number, total: number) => void;
}

/** Each contender's mean PSNR at each ratio, against the reference scaler with the picture kept in place. */
export function sweepRatios(
  contenders: readonly Contender[],
  options: SweepOptions,
): { name: string; psnr: number[] }[] {
  const { ratios, scaler = 'defe', pictures = [], onProgress } = options;
  const byRatio = ratios.map((ratio, at) => {
    onProgress?.(at, ratios.length);
    const subjects = pictureSubjects(
      mapAxes(() => ratio),
      'centre',
      pictures,
      sourceOf(options),
    );
    return contenders.map(({ filter, align = 'centre' }) => meanPsnr(filter, subjects, scaler, align));
  });
  return contenders.map(({ name }, index) => ({ name, psnr: byRatio.map((row) => row[index]) }));
}
