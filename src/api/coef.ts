/** The coefficient lab. Each function names in a warning any option that it does not take. */
import * as banks from '../coef/bank/bank.ts';
import type { TableBank } from '../coef/bank/bank.ts';
import type { Ranking } from '../coef/bench/bench.ts';
import * as generation from '../coef/generate.ts';
import type { GenerateOptions } from '../coef/generate.ts';
import * as search from '../coef/optimize.ts';
import type { OptimizeOptions } from '../coef/optimize.ts';
import type { CoefficientTable } from '../coef/table.ts';
import { knownOptions, type OptionNames } from '../core/options.ts';
import * as design from '../ops/bank.ts';
import type { BankOptions } from '../ops/bank.ts';
import * as ranking from '../ops/rank.ts';
import type { NamedTable, RankOptions } from '../ops/rank.ts';

export type {
  BankOptions,
  CoefficientTable,
  GenerateOptions,
  NamedTable,
  OptimizeOptions,
  Ranking,
  RankOptions,
  TableBank,
};
export { bankIndex } from '../coef/bank/bank.ts';
export { formatBank, type BankForm } from '../coef/bank/write.ts';
export type { NamedPicture, ScoredTable } from '../coef/bench/bench.ts';
export { centredPhase } from '../coef/channels.ts';
export { psnr, ssim, type GreyImage } from '../coef/metrics.ts';
export type { Tradeoff } from '../coef/optimize.ts';
export { parseBank, parseTable, type ParseOptions } from '../coef/read/index.ts';
export { formatTable, type TableForm } from '../coef/write.ts';

const GENERATE: OptionNames<GenerateOptions> = {
  ratio: true,
  scaler: true,
  source: true,
  chromaSiting: true,
  align: true,
};
const SEARCH = { scaler: true, tradeoff: true, seed: true, pictures: true, onProgress: true } as const;
const OPTIMIZE: OptionNames<OptimizeOptions> = { ...GENERATE, ...SEARCH };
const BANK: OptionNames<BankOptions> = { ...SEARCH, tables: true, filter: true };
const RANK: OptionNames<RankOptions> = {
  ...GENERATE,
  backend: true,
  profile: true,
  pictures: true,
  sortBy: true,
  onScored: true,
};

/**
 * Makes a table whose rows all sum to 64. `filter` is `nearest`, `bilinear`, `bicubic[:B,C]`, `catmull-rom`,
 * `mitchell`, `b-spline`, `hermite`, `lanczos[:LOBES]`, `kaiser[:BETA]`, or `linux` for the table that Linux loads.
 */
export function generateTable(filter: string, options: GenerateOptions = {}): CoefficientTable {
  return generation.generateTable(filter, knownOptions('generateTable', options, GENERATE));
}

/** Searches the integer tables for the best one at a ratio. */
export function optimizeTable(options: OptimizeOptions = {}): CoefficientTable {
  return search.optimizeTable(knownOptions('optimizeTable', options, OPTIMIZE));
}

/** Scores tables at one ratio, and gives them best first. */
export function rankTables(tables: readonly NamedTable[], options: RankOptions): Ranking {
  return ranking.rankTables(tables, knownOptions('rankTables', options, RANK));
}

/** Makes a set of tables for all ratios, and measures where each should give way to the next. */
export function designBank(options: BankOptions = {}): TableBank {
  return design.designBank(knownOptions('designBank', options, BANK));
}

/** What a driver with this bank loads at a ratio; with a source format, into each channel. */
export function tableFromBank(bank: TableBank, options: GenerateOptions = {}): CoefficientTable {
  return banks.tableFromBank(bank, knownOptions('tableFromBank', options, GENERATE));
}
