/** Ranks tables by what the model makes of them: the lab's bench, run through the registers. */
import { Bench, type NamedPicture, type Ranking, type ScoredTable } from '../coef/bench/bench.ts';
import { COLUMNS, CRITERIA, type Criterion } from '../coef/bench/columns.ts';
import type { Trial } from '../coef/bench/probes.ts';
import type { Subject } from '../coef/bench/subjects.ts';
import { ALIGNMENTS, sourceOf, type Alignment, type SourceOptions } from '../coef/channels.ts';
import { ratiosOf, type Ratio } from '../coef/generate.ts';
import type { GreyImage } from '../coef/metrics.ts';
import { fitTable, oneOf, SCALERS, type CoefficientTable, type Scaler } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { checkShape, type Image, type Shape } from './image.ts';
import { labJob } from './lab-pictures.ts';
import { scale } from './operations.ts';
import { planScale } from './plans.ts';
import type { RunOptions } from './run.ts';
import type { ScalingOptions } from './scale.ts';
import type { OpenStream } from './stream.ts';

export interface NamedTable {
  readonly name: string;
  readonly table: CoefficientTable;
}

export interface RankOptions extends Pick<RunOptions, 'backend' | 'profile'>, SourceOptions {
  readonly ratio: Ratio;
  /** `defe` by default. */
  readonly scaler?: Scaler;
  /** `corner`, the initial phase that drivers use, by default. Either way its shift is kept out of the scores. */
  readonly align?: Alignment;
  /** They take the place of the built-in pictures. The charts stay. */
  readonly pictures?: readonly NamedPicture[];
  /** `psnr` by default. */
  readonly sortBy?: Criterion;
  /** Hears of each table once it is scored, with what it made of each subject. */
  readonly onScored?: (table: NamedTable, outputs: readonly GreyImage[], subjects: readonly Subject[]) => void;
}

export const [LEAST_RATIO, MOST_RATIO] = [1 / 16, 16];

/** Work that yields pictures to be scaled, and is given their bytes. */
type Scaling<Result> = Generator<[source: Image, to: Shape, options: ScalingOptions], Result, Uint8Array>;

function* onScaler<Result>(trial: Trial<Result>, filter: CoefficientTable, scaler: Scaler): Scaling<Result> {
  let next = trial.next();
  while (!next.done) {
    const { source, target, options, resultOf } = labJob(...next.value, scaler);
    next = trial.next(resultOf(yield [source, target, { ...options, filter }]));
  }
  return next.value;
}

/** Scores tables at one ratio, and gives them best first. */
export function rankTables(tables: readonly NamedTable[], options: RankOptions): Ranking {
  const work = ranking(tables, options);
  let next = work.next();
  while (!next.done) {
    const [source, to, how] = next.value;
    next = work.next(scale(source, { ...to, ...how, backend: options.backend, profile: options.profile }).data);
  }
  return next.value;
}

/** The same, on threads or a GPU. */
export async function rankTablesOn(
  openStream: OpenStream,
  tables: readonly NamedTable[],
  options: RankOptions,
): Promise<Ranking> {
  const work = ranking(tables, options);
  let next = work.next();
  while (!next.done) {
    const [source, to, how] = next.value;
    const stream = openStream(
      planScale(checkShape(source, 'the picture'), checkShape(to, 'the result'), how),
      to.format,
    );
    stream.input.data.set(source.data);
    next = work.next(await stream.next());
  }
  return next.value;
}

function* ranking(tables: readonly NamedTable[], options: RankOptions): Scaling<Ranking> {
  const { scaler = 'defe', align = 'corner', pictures = [], sortBy = 'psnr', onScored } = options;
  const { of, cost } = COLUMNS[oneOf(sortBy, CRITERIA, 'score')];
  const ratio = ratiosOf(options.ratio ?? NaN);
  const beyond = Object.values(ratio).find((each) => each < LEAST_RATIO || each > MOST_RATIO);
  if (beyond) throw new InputError(`cannot score at a ratio of ${beyond}; expected 1/${MOST_RATIO} to ${MOST_RATIO}`);

  const bench = new Bench(ratio, oneOf(align, ALIGNMENTS, 'alignment'), pictures, sourceOf(options));
  const scored: ScoredTable[] = [];
  for (const { name, table: given } of tables) {
    const table = fitTable(given, oneOf(scaler, SCALERS, 'scaler'));
    const { scores, outputs } = yield* onScaler(bench.score(), table, scaler);
    onScored?.({ name, table }, outputs, bench.subjects);
    scored.push({ name, ...scores, table });
  }
  return { ratio, tables: scored.sort((a, b) => cost(of(a)) - cost(of(b))) };
}
