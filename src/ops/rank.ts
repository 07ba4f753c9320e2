/** Ranks tables by what the model makes of them: the lab's bench, run through the registers. */
import { Bench, type NamedPicture, type Ranking, type ScoredTable, type Scores } from '../coef/bench/bench.ts';
import { COLUMNS, CRITERIA, type Criterion } from '../coef/bench/columns.ts';
import type { Trial } from '../coef/bench/probes.ts';
import type { Subject } from '../coef/bench/subjects.ts';
import { ALIGNMENTS, sourceOf, type Alignment, type SourceOptions } from '../coef/channels.ts';
import { ratiosOf, type Ratio } from '../coef/generate.ts';
import type { CompareMany, GreyImage } from '../coef/metrics.ts';
import { fitTable, oneOf, SCALERS, type CoefficientTable, type Scaler } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { checkShape } from './image.ts';
import type { Job } from './job.ts';
import { labJob } from './lab-pictures.ts';
import { scale } from './operations.ts';
import { planScale } from './plans.ts';
import type { RunOptions } from './run.ts';
import type { FrameStream } from './stream.ts';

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

/** The scores so far at one ratio. */
class Contest {
  readonly bench: Bench;
  readonly scaler: Scaler;
  readonly #ratio: Ranking['ratio'];
  readonly #sortBy: Criterion;
  readonly #scored: ScoredTable[] = [];

  constructor(private readonly options: RankOptions) {
    const { scaler = 'defe', align = 'corner', pictures = [], sortBy = 'psnr' } = options;
    this.#sortBy = oneOf(sortBy, CRITERIA, 'score');
    this.#ratio = ratiosOf(options.ratio ?? NaN);
    const beyond = Object.values(this.#ratio).find((each) => each < LEAST_RATIO || each > MOST_RATIO);
    if (beyond) throw new InputError(`cannot score at a ratio of ${beyond}; expected 1/${MOST_RATIO} to ${MOST_RATIO}`);
    this.bench = new Bench(this.#ratio, oneOf(align, ALIGNMENTS, 'alignment'), pictures, sourceOf(options));
    this.scaler = oneOf(scaler, SCALERS, 'scaler');
  }

  fitted({ name, table }: NamedTable): NamedTable {
    return { name, table: fitTable(table, this.scaler) };
  }

  add({ name, table }: NamedTable, outputs: readonly GreyImage[], scores: Scores): void {
    this.options.onScored?.({ name, table }, outputs, this.bench.subjects);
    this.#scored.push({ name, ...scores, table });
  }

  get ranking(): Ranking {
    const { of, cost } = COLUMNS[this.#sortBy];
    return { ratio: this.#ratio, tables: this.#scored.sort((a, b) => cost(of(a)) - cost(of(b))) };
  }
}

/** Scores tables at one ratio, and gives them best first. */
export function rankTables(tables: readonly NamedTable[], options: RankOptions): Ranking {
  const contest = new Contest(options);
  const [{ bench, scaler }, { backend, profile }] = [contest, options];

  function run<Result>(trial: Trial<Result>, { table: filter }: NamedTable): Result {
    let next = trial.next();
    while (!next.done) {
      const { source, target, options: how, resultOf } = labJob(...next.value, scaler);
      next = trial.next(resultOf(scale(source, { ...target, ...how, filter, backend, profile }).data));
    }
    return next.value;
  }

  for (const entrant of tables.map((each) => contest.fitted(each))) {
    const outputs = run(bench.scaleSubjects(), entrant);
    contest.add(entrant, outputs, run(bench.score(outputs), entrant));
  }
  return contest.ranking;
}

export interface RankingBackEnd {
  openStream(job: Job, format: string): FrameStream;
  readonly compareMany?: CompareMany;
}

/** Their outputs are all held in memory until they have been compared. */
const TABLES_AT_ONCE = 16;

/** The same, on threads or a GPU. */
export async function rankTablesOn(
  backEnd: RankingBackEnd,
  tables: readonly NamedTable[],
  options: RankOptions,
): Promise<Ranking> {
  const contest = new Contest(options);
  const [{ bench, scaler }, { compareMany }] = [contest, backEnd];

  async function run<Result>(trial: Trial<Result>, { table: filter }: NamedTable): Promise<Result> {
    let next = trial.next();
    while (!next.done) {
      const { source, target, options: how, resultOf } = labJob(...next.value, scaler);
      const job = planScale(checkShape(source, 'the picture'), checkShape(target, 'the result'), { ...how, filter });
      const stream = backEnd.openStream(job, target.format);
      stream.input.data.set(source.data);
      next = trial.next(resultOf(await stream.next()));
    }
    return next.value;
  }

  const waiting = tables.map((each) => contest.fitted(each));
  while (waiting.length > 0) {
    const batch = waiting.splice(0, compareMany ? TABLES_AT_ONCE : 1);
    const outputs: GreyImage[][] = [];
    for (const entrant of batch) outputs.push(await run(bench.scaleSubjects(), entrant));
    const compared = compareMany && (await bench.compareAll(outputs, compareMany));
    for (const [at, entrant] of batch.entries())
      contest.add(entrant, outputs[at], await run(bench.score(outputs[at], compared?.[at]), entrant));
  }
  return contest.ranking;
}
