import type { Ranking } from '../../../coef/bench/bench.ts';
import { JOB_DRAM_BYTES } from '../../../ops/job.ts';
import { rankTablesOn, type NamedTable, type RankOptions } from '../../../ops/rank.ts';
import { Chip } from '../../../soc/chip.ts';
import { chipOptionsFor, openRenderer, type BackendOptions } from '../../backend.ts';
import { sayAssumptions } from '../../profile.ts';
import type { Terminal } from '../../terminal.ts';

export type Rank = (tables: readonly NamedTable[], options: RankOptions) => Promise<Ranking>;

/** Lets `work` score tables on the back end that the flags choose. */
export async function withRanker<Result>(
  flags: BackendOptions,
  terminal: Terminal,
  work: (rank: Rank) => Promise<Result>,
): Promise<Result> {
  const chip = new Chip({ ...chipOptionsFor(flags), dramBytes: JOB_DRAM_BYTES });
  const renderer = await openRenderer(chip, flags, (message) => terminal.note(message));
  try {
    const result = await work((tables, options) => rankTablesOn(renderer, tables, options));
    if (flags.profile) sayAssumptions(chip, terminal);
    return result;
  } finally {
    await renderer.close();
  }
}
