import type { Command } from 'commander';
import { describeRatio } from '../../coef/bench/columns.ts';
import { generateTable } from '../../coef/generate.ts';
import { singleTable } from '../../coef/read/index.ts';
import { fitTable, type Axis, type Scaler } from '../../coef/table.ts';
import { withExamples } from '../arguments.ts';
import type { Terminal } from '../terminal.ts';
import { addBank } from './coef/bank.ts';
import { addBench } from './coef/bench.ts';
import { addOptimize } from './coef/optimize.ts';
import {
  addChannelOptions,
  addOutputOptions,
  describeSource,
  parseRatio,
  RATIO_HELP,
  readTablesFile,
  saveTable,
  scalerOption,
  type ChannelFlags,
  type OutputFlags,
} from './coef/tables.ts';

export function addCoef(program: Command, terminal: Terminal): void {
  const coef = program
    .command('coef')
    .summary('read, generate, rank and optimise scaler coefficients')
    .description('Find out which table of scaler coefficients a driver should load.');
  withExamples(coef, [
    'a20sim coef bench trace.txt --html report.html',
    'a20sim coef bank --format linux -o sun4i_frontend_coef.h',
    'a20sim coef optimize --ratio 0.5 -o half.c',
    'a20sim coef generate lanczos --ratio 2/3',
    'a20sim coef convert trace.txt -o table.json',
  ]);
  for (const add of [addBench, addBank, addOptimize, addGenerate, addConvert]) add(coef, terminal);
}

function addGenerate(coef: Command, terminal: Terminal): void {
  const command = coef
    .command('generate')
    .summary('make a table from a classic filter')
    .description('Make a table from a classic filter. Every phase sums to 64.')
    .argument(
      '<filter>',
      'nearest, bilinear, bicubic[:B,C], catmull-rom, mitchell, b-spline, hermite, lanczos[:LOBES], kaiser[:BETA] or linux',
    )
    .option('--ratio <ratio>', `${RATIO_HELP}; 1 by default, which serves all enlargements`, parseRatio)
    .addOption(scalerOption().default('defe'));
  withExamples(addOutputOptions(addChannelOptions(command)), [
    'a20sim coef generate lanczos --ratio 2/3 -o table.c',
    'a20sim coef generate lanczos --ratio 1920x1080:854x480 --source NV12 -o tables.a20',
    'a20sim coef generate bicubic:0,0.75 --scaler mixer --format c-taps',
  ]).action((filter: string, flags: OutputFlags & ChannelFlags & { ratio?: Record<Axis, number>; scaler: Scaler }) => {
    const about = `${filter} for ${describeRatio(flags.ratio ?? parseRatio('1'))}${describeSource(flags)}`;
    return saveTable(generateTable(filter, flags), about, flags, terminal);
  });
}

function addConvert(coef: Command, terminal: Terminal): void {
  const command = coef
    .command('convert')
    .summary('check a table, and write it in another form')
    .description('Read and check a table, and write it in another form.')
    .argument('<file>', 'a trace, dump or script, C arrays, JSON, CSV, or linux; FILE#NAME picks one of several tables')
    .addOption(scalerOption());
  withExamples(addOutputOptions(command), [
    'a20sim coef convert trace.txt --format c-taps',
    "a20sim coef convert 'dump.txt#DEFE1.CH1' -o chroma.json",
    'a20sim coef convert sun4i_frontend.c -o table.a20',
  ]).action(async (file: string, flags: OutputFlags & { scaler?: Scaler }) => {
    const table = singleTable(await readTablesFile(file, terminal, { otherNames: [] }), file);
    await saveTable(flags.scaler ? fitTable(table, flags.scaler, file) : table, `from ${file}`, flags, terminal);
  });
}
