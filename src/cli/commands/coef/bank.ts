import { Option, type Command } from 'commander';
import { extname } from 'node:path';
import type { TableBank } from '../../../coef/bank/bank.ts';
import { BANK_FORMS, describeRange, formatBank, type BankForm } from '../../../coef/bank/write.ts';
import { fixed } from '../../../coef/bench/columns.ts';
import { sourceOf, type SourceOptions } from '../../../coef/channels.ts';
import { tradeoffOf, type Tradeoff } from '../../../coef/optimize.ts';
import { ratioPlot } from '../../../coef/report/plots.ts';
import { mean, type Scaler } from '../../../coef/table.ts';
import { InputError } from '../../../core/errors.ts';
import { sequence } from '../../../core/integers.ts';
import { plural } from '../../../core/text.ts';
import { isPicture } from '../../../media/picture-files.ts';
import { decodePicture, encodePicture } from '../../../media/pictures.ts';
import { designBank, MOST_TABLES, sweepRatios, USUAL_TABLES, type Contender } from '../../../ops/bank.ts';
import { integerFrom, withExamples } from '../../arguments.ts';
import type { Terminal } from '../../terminal.ts';
import { alignedRows } from './bench.ts';
import { addSearchOptions, describeSearch } from './optimize.ts';
import { addSourceOptions, readPictures, scalerOption } from './tables.ts';

interface BankFlags extends SourceOptions {
  readonly output: string;
  readonly format?: BankForm;
  readonly tables: number;
  readonly scaler: Scaler;
  readonly tradeoff?: Tradeoff;
  readonly seed: number;
  readonly picture?: readonly string[];
  readonly scoreOn?: readonly string[];
  readonly plot?: string;
}

/** From 0.25x to 4x, four to an octave. */
const SCORED_RATIOS = sequence(17).map((at) => 2 ** (at / 4 - 2));

export function addBank(coef: Command, terminal: Terminal): void {
  const command = coef
    .command('bank')
    .summary('make tables for all ratios, with the C that picks one')
    .description(
      'Make a set of tables for all ratios, with C that picks one from the scale factor and centres the picture. ' +
        "Then score it beside Linux's table and Lanczos.",
    )
    .argument('[filter]', 'a classic filter to make the tables from; by default each is searched for')
    .option('-o, --output <file>', 'a .c, .h or .json file', '-')
    .addOption(
      new Option('--format <form>', "linux is C with the sun4i driver's names; by default the extension says").choices(
        BANK_FORMS,
      ),
    )
    .option('--tables <count>', 'the most tables to keep', integerFrom(1, MOST_TABLES), USUAL_TABLES)
    .addOption(scalerOption().default('defe'));
  addSourceOptions(addSearchOptions(command), 'score the whole path from this format to RGB; NV12 by default')
    .option('--score-on <files...>', 'score on these pictures, and not on the built-in ones')
    .option('--plot <file>', 'also plot the scores against the ratio, as SVG or a picture');
  withExamples(command, [
    'a20sim coef bank --format linux -o sun4i_frontend_coef.h',
    'a20sim coef bank --tables 4 -o bank.json --score-on frame.png --plot quality.svg',
    'a20sim coef bank lanczos -o bank.h',
  ]).action((filter: string | undefined, flags: BankFlags) => makeBank(filter, flags, terminal));
}

async function makeBank(filter: string | undefined, flags: BankFlags, terminal: Terminal): Promise<void> {
  const { output, plot, scaler, seed, tradeoff = tradeoffOf(), chromaSiting } = flags;
  const { format = extname(output).toLowerCase() === '.json' ? 'json' : 'c' } = flags;
  if (plot === output) throw new InputError(`the bank and the plot cannot both go to ${output}`);
  if (/\.(csv|a20)$/i.test(output) && !flags.format)
    throw new InputError(`${output} cannot hold a bank; name a .c, .h or .json file`);
  const source = sourceOf({ ...flags, source: flags.source ?? (scaler === 'defe' ? 'NV12' : undefined) })?.format;
  const [fitted, scored] = [await readPictures(flags.picture), await readPictures(flags.scoreOn)];

  const onProgress = (done: number, total: number): void => terminal.progress('step', done, total);
  const pictures = fitted.map(({ image }) => image);
  const bank = designBank({ tables: flags.tables, filter, scaler, tradeoff, seed, pictures, onProgress });
  const contenders: Contender[] = [
    { name: 'bank', filter: bank },
    { name: 'lanczos', filter: 'lanczos' },
    { name: 'linux', filter: 'linux' },
    { name: 'linux at phase 0', filter: 'linux', align: 'corner' },
  ];
  const curves = sweepRatios(contenders, {
    ratios: SCORED_RATIOS,
    scaler,
    source,
    chromaSiting,
    pictures: scored,
    onProgress,
  });
  const subject = `${source ? `${source} to RGB` : 'grey'} on ${scored.length ? plural(scored.length, 'picture') : 'the built-in pictures'}`;
  const svg = ratioPlot(SCORED_RATIOS, curves, `Quality against ratio: ${subject}`).source;
  const drawn =
    plot && isPicture(plot) ? await encodePicture(await decodePicture(Buffer.from(svg), 'the plot'), plot) : svg;

  terminal.say(summaryLines(bank, curves, subject).join('\n'));
  await terminal.save(
    output,
    formatBank(bank, format, `Made by a20sim coef bank: ${filter ?? describeSearch(tradeoff, seed)}`),
  );
  if (output !== '-') terminal.say(`wrote ${output} (${plural(bank.tables.length, 'table')})`);
  if (plot === undefined) return;
  await terminal.save(plot, drawn);
  if (plot !== '-') terminal.say(`wrote ${plot}`);
}

function summaryLines(bank: TableBank, curves: readonly { name: string; psnr: number[] }[], subject: string): string[] {
  const [{ psnr: own }, , { psnr: linux }] = curves;
  const columns = [...curves, { name: 'gain over linux', psnr: own.map((value, at) => value - linux[at]) }];
  return [
    ...bank.tables.map((_, index) => `table ${index}: ${describeRange(bank, index)}`),
    '',
    `PSNR in dB, ${subject}. The picture is centred, except at phase 0.`,
    ...alignedRows([
      ['ratio', ...columns.map(({ name }) => name)],
      ...SCORED_RATIOS.map((ratio, at) => [`${fixed(ratio, 2)}x`, ...columns.map(({ psnr }) => fixed(psnr[at], 2))]),
      ['mean', ...columns.map(({ psnr }) => fixed(mean(psnr), 2))],
    ]),
  ];
}
