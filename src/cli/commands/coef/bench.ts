import { Option, type Command } from 'commander';
import { setImmediate } from 'node:timers/promises';
import { isBank, tableFromBank } from '../../../coef/bank/bank.ts';
import type { Ranking } from '../../../coef/bench/bench.ts';
import {
  COLUMNS,
  CRITERIA,
  describeOffset,
  describeRatio,
  fixed,
  type Criterion,
} from '../../../coef/bench/columns.ts';
import { ALIGNMENTS, type Alignment, type SourceOptions } from '../../../coef/channels.ts';
import { isFilterName } from '../../../coef/filters.ts';
import { generateTable, TABLE_NAMES, type Ratio } from '../../../coef/generate.ts';
import { optimizeTable, type TradeoffName } from '../../../coef/optimize.ts';
import { Crops, reportHtml, type Section } from '../../../coef/report/report.ts';
import { fitTable, type CoefficientTable, type Scaler } from '../../../coef/table.ts';
import { InputError } from '../../../core/errors.ts';
import { encodePicture } from '../../../media/pictures.ts';
import type { RgbaImage } from '../../../pixel/image.ts';
import { repeatable, withExamples } from '../../arguments.ts';
import { addBackendOptions, type BackendOptions } from '../../backend.ts';
import type { Terminal } from '../../terminal.ts';
import { withRanker, type Rank } from './ranker.ts';
import {
  addSourceOptions,
  describeSource,
  parseRatio,
  RATIO_HELP,
  readPictures,
  readTablesFile,
  scalerOption,
} from './tables.ts';

interface BenchFlags extends BackendOptions, SourceOptions {
  readonly ratio?: readonly (readonly Ratio[])[];
  readonly scaler: Scaler;
  readonly align: Alignment;
  readonly picture?: readonly string[];
  readonly sort: Criterion;
  readonly only?: boolean;
  readonly html?: string;
  readonly json?: boolean;
}

const USUAL_RATIOS = [0.5, 0.67, 1.5, 2.25];
const RIVALS = ['nearest', 'bilinear', 'catmull-rom', 'mitchell', 'lanczos', 'kaiser', 'optimized'];
const JSON_VERSION = 1;

export function addBench(coef: Command, terminal: Terminal): void {
  const command = coef
    .command('bench')
    .summary('rank tables by what the model makes of charts and pictures')
    .description(`Rank tables by what the model makes of charts and pictures, beside ${RIVALS.join(', ')}.`)
    .argument(
      '[tables...]',
      'files of tables or banks, linux, or filters and optimized[:TRADEOFF], which are made for each ratio',
    )
    .option(
      '--ratio <list>',
      `${RATIO_HELP}; ${USUAL_RATIOS.join(',')} by default`,
      repeatable((list) => list.split(',').map(parseRatio)),
    )
    .addOption(scalerOption().default('defe'))
    .addOption(
      new Option('--align <where>', 'the initial phase: corner is the 0 that drivers use')
        .choices(ALIGNMENTS)
        .default('corner'),
    )
    .option('--picture <files...>', 'score on these, and not on the built-in pictures')
    .addOption(new Option('--sort <score>', 'the score to rank by').choices(CRITERIA).default('psnr'))
    .option('--only', 'leave out the generated tables that were not named')
    .option('--html <file>', 'also write a report with plots and zoomed crops')
    .option('--json', 'print the scores as JSON');
  addSourceOptions(command, 'score the whole path from this format, such as NV12, to RGB');
  withExamples(addBackendOptions(command), [
    'a20sim coef bench linux bank.h --source NV12 --align centre',
    'a20sim coef bench trace.txt --html report.html',
    'a20sim coef bench old.c new.c --only --ratio 1920x1080:1280x720 --picture frame.png',
    'a20sim coef bench lanczos2 bicubic:0,0.75 --scaler mixer --ratio 1.5,2 --sort aliasing',
  ]).action((specs: string[], flags: BenchFlags) =>
    withRanker(flags, terminal, (rank) => bench(specs, rank, flags, terminal)),
  );
}

interface Candidate {
  readonly name: string;
  tableAt(ratio: Ratio): CoefficientTable;
}

async function candidateFor(name: string, flags: BenchFlags, terminal: Terminal): Promise<Candidate> {
  const { scaler, source, chromaSiting, align } = flags;
  const setting = { scaler, source, chromaSiting, align };
  const optimized = /^optimi[sz]ed(?::(.*))?$/.exec(name);
  const tradeoff = optimized?.[1] as TradeoffName | undefined;
  if (optimized) return { name, tableAt: (ratio) => optimizeTable({ ...setting, ratio, tradeoff }) };
  if (isFilterName(name)) return { name, tableAt: (ratio) => generateTable(name, { ...setting, ratio }) };
  const found = await readTablesFile(name, terminal, { otherNames: [...TABLE_NAMES, 'optimized'], channels: !!source });
  return {
    name,
    tableAt: (ratio) => fitTable(isBank(found) ? tableFromBank(found, { ...setting, ratio }) : found, scaler, name),
  };
}

async function bench(specs: readonly string[], rank: Rank, flags: BenchFlags, terminal: Terminal): Promise<void> {
  const { scaler, source, chromaSiting, align, html, json } = flags;
  const from = describeSource({ source, chromaSiting });
  if (flags.only && specs.length === 0) throw new InputError('--only needs at least one table to score');
  if (json && html === '-') throw new InputError('--json and --html - both need standard output');
  const candidates: Candidate[] = [];
  for (const name of new Set([...specs, ...(flags.only ? [] : RIVALS)]))
    candidates.push(await candidateFor(name, flags, terminal));
  const pictures = await readPictures(flags.picture);
  const ratios = flags.ratio?.flat() ?? USUAL_RATIOS;

  const sections: Section[] = [];
  let done = 0;
  for (const ratio of ratios) {
    const crops = new Crops();
    const tables = candidates.map(({ name, tableAt }) => ({ name, table: tableAt(ratio) }));
    const ranking = await rank(tables, {
      ratio,
      scaler,
      source,
      chromaSiting,
      align,
      pictures,
      sortBy: flags.sort,
      onScored({ name }, outputs, subjects) {
        if (html !== undefined) crops.add(name, outputs, subjects);
        terminal.progress('table', ++done, ratios.length * tables.length);
      },
    });
    sections.push({ ranking, crops });
    // Lets Ctrl-C in.
    await setImmediate();
  }
  terminal.endProgress();

  const rankings = sections.map(({ ranking }) => ranking);
  const phase = align === 'corner' ? "drivers' initial phase of 0" : 'a centred initial phase';
  const about = `Scored on the ${scaler === 'defe' ? 'DEFE' : 'mixer'}${from && `${from} to RGB`} with ${phase}, and ranked by ${flags.sort}.`;
  if (json) await terminal.printJson({ version: JSON_VERSION, scaler, source, align, rankings });
  else if (html !== '-') await terminal.print([about, ...rankings.flatMap(rankingLines)]);
  if (html === undefined) return;
  await terminal.save(html, await reportHtml(sections, about, dataAddress));
  if (html !== '-') terminal.say(`wrote ${html}`);
}

export function rankingLines(ranking: Ranking): string[] {
  const columns = Object.values(COLUMNS);
  const rows = [
    [describeRatio(ranking.ratio), ...columns.map(({ title }) => title)],
    ...ranking.tables.map((scored) => [scored.name, ...columns.map(({ of, digits }) => fixed(of(scored), digits))]),
  ];
  return ['', ...alignedRows(rows), ...describeOffset(ranking).split(/(?<=\.) (?=The scores|A luma)/)];
}

/** Names to the left, and figures to the right. */
export function alignedRows(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column ? cell.padStart(widths[column]) : cell.padEnd(widths[0]);
  return rows.map((row) => row.map(pad).join('  '));
}

async function dataAddress(image: RgbaImage): Promise<string> {
  return `data:image/png;base64,${Buffer.from(await encodePicture(image)).toString('base64')}`;
}
