import { InvalidArgumentError, type Command } from 'commander';
import { describeRatio } from '../../../coef/bench/columns.ts';
import { parseFraction } from '../../../coef/filters.ts';
import { generateTable } from '../../../coef/generate.ts';
import { optimizeTable, tradeoffOf, TRADEOFFS, type Tradeoff, type TradeoffName } from '../../../coef/optimize.ts';
import type { Axis, Scaler } from '../../../coef/table.ts';
import { integerFrom, withExamples } from '../../arguments.ts';
import { addBackendOptions, type BackendOptions } from '../../backend.ts';
import type { Terminal } from '../../terminal.ts';
import { rankingLines } from './bench.ts';
import { withRanker } from './ranker.ts';
import {
  addChannelOptions,
  addOutputOptions,
  describeSource,
  parseRatio,
  RATIO_HELP,
  readPictures,
  saveTable,
  scalerOption,
  type ChannelFlags,
  type OutputFlags,
} from './tables.ts';

interface OptimizeFlags extends OutputFlags, ChannelFlags, BackendOptions {
  readonly ratio: Record<Axis, number>;
  readonly scaler: Scaler;
  readonly tradeoff?: Tradeoff;
  readonly seed: number;
  readonly picture?: readonly string[];
}

/** A name, or weights such as `aliasing=2,ringing=0.5`. */
function parseTradeoff(text: string): Tradeoff {
  if (!text.includes('=')) return tradeoffOf(text as TradeoffName);
  const weights = text.split(',').map((pair) => {
    const [name, weight = ''] = pair.split('=');
    if (Number.isNaN(parseFraction(weight)))
      throw new InvalidArgumentError('Expected weights such as aliasing=2,blur=1.');
    return [name.trim(), parseFraction(weight)];
  });
  return tradeoffOf(Object.fromEntries(weights) as Partial<Tradeoff>);
}

export function addSearchOptions(command: Command): Command {
  const tradeoffs = `${Object.keys(TRADEOFFS).join(', ')}; or weights for aliasing, blur and ringing`;
  return command
    .option('--tradeoff <name>', tradeoffs, parseTradeoff)
    .option('--seed <number>', 'the same seed gives the same table', integerFrom(0, 2 ** 32 - 1), 1)
    .option('--picture <files...>', "fit these pictures' spectrum, not a typical one");
}

export function describeSearch(tradeoff: Tradeoff, seed: number): string {
  return `${Object.entries(tradeoff)
    .map(([name, weight]) => `${name}=${weight}`)
    .join(',')}, seed ${seed}`;
}

export function addOptimize(coef: Command, terminal: Terminal): void {
  const command = coef
    .command('optimize')
    .alias('optimise')
    .summary('search for the best table at a ratio')
    .description('Search the integer tables for the best one at a ratio, and score it beside Lanczos.')
    .requiredOption('--ratio <ratio>', RATIO_HELP, parseRatio)
    .addOption(scalerOption().default('defe'));
  withExamples(addBackendOptions(addOutputOptions(addChannelOptions(addSearchOptions(command)))), [
    'a20sim coef optimize --ratio 0.5 -o half.c',
    'a20sim coef optimize --ratio 1920x1080:854x480 --source NV12 -o video.a20',
    'a20sim coef optimize --ratio 1280x720:1920x1080 --tradeoff no-ringing -o desktop.json',
    'a20sim coef optimize --ratio 2/3 --tradeoff aliasing=3,blur=1 --picture frame.png --seed 7',
  ]).action((flags: OptimizeFlags) => optimize(flags, terminal));
}

async function optimize(flags: OptimizeFlags, terminal: Terminal): Promise<void> {
  const { ratio, scaler, seed, tradeoff = tradeoffOf(), source, chromaSiting } = flags;
  const about = `optimized for ${describeRatio(ratio)}${describeSource(flags)}: ${describeSearch(tradeoff, seed)}`;
  const setting = { ratio, scaler, source, chromaSiting, align: flags.align ?? (source ? 'centre' : undefined) };
  const pictures = (await readPictures(flags.picture)).map(({ image }) => image);
  const onProgress = (done: number, total: number): void => terminal.progress('row', done, total);
  const table = optimizeTable({ ...setting, tradeoff, seed, pictures, onProgress });

  const lanczos = { name: 'lanczos', table: generateTable('lanczos', setting) };
  const ranking = await withRanker(flags, terminal, (rank) => rank([{ name: 'optimized', table }, lanczos], setting));
  terminal.say(rankingLines(ranking).join('\n').trim());
  await saveTable(table, about, flags, terminal);
}
