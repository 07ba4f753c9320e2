/** The flags and files that the `coef` commands share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import type { TableBank } from '../../../coef/bank/bank.ts';
import type { NamedPicture } from '../../../coef/bench/bench.ts';
import { ALIGNMENTS, SITINGS, type Alignment, type SourceOptions } from '../../../coef/channels.ts';
import { parseFraction } from '../../../coef/filters.ts';
import { generateTable, TABLE_NAMES, type Ratio } from '../../../coef/generate.ts';
import { lumaOf } from '../../../coef/planes.ts';
import { readTables } from '../../../coef/read/index.ts';
import { mapAxes, scalerOf, SCALERS, type CoefficientTable } from '../../../coef/table.ts';
import { formatTable, ONE_TABLE_CAUTION, TABLE_FORMS, type TableForm } from '../../../coef/write.ts';
import { DEFAULT_DRAM_BYTES } from '../../../core/dram.ts';
import { InputError } from '../../../core/errors.ts';
import { quote, suggest } from '../../../core/text.ts';
import { openInputs } from '../../../media/inputs.ts';
import { readPicture } from '../../../media/pictures.ts';
import { formatNamed } from '../../../pixel/formats.ts';
import { parseSize } from '../../arguments.ts';
import type { Terminal } from '../../terminal.ts';

/** `0.5`, `1.5x`, `2/3`, or two sizes as `1920x1080:1280x720`. */
export function parseRatio(text: string): Exclude<Ratio, number> {
  const sizes = text.split(':');
  if (sizes.length === 2 && sizes.every((size) => /\dx\d/i.test(size))) {
    const [from, to] = sizes.map(parseSize);
    return { horizontal: to.width / from.width, vertical: to.height / from.height };
  }
  const ratio = parseFraction(text.replace(/x$/i, ''));
  if (ratio > 0 && Number.isFinite(ratio)) return mapAxes(() => ratio);
  throw new InvalidArgumentError('Expected output size over input size, such as 0.5, 2/3 or 1920x1080:1280x720.');
}

export const RATIO_HELP = 'output size over input size: 0.5, 2/3 or 1920x1080:1280x720';

export function scalerOption(): Option {
  return new Option('--scaler <name>', 'the DEFE has 8x4 taps, and the mixer 4x4').choices(SCALERS);
}

export function addSourceOptions(command: Command, about: string): Command {
  return command
    .option('--source <format>', about, (name) => formatNamed(name).name)
    .addOption(
      new Option('--chroma-siting <where>', "where the source's chroma lies; centre by default").choices(SITINGS),
    );
}

export interface ChannelFlags extends SourceOptions {
  readonly align?: Alignment;
}

export function addChannelOptions(command: Command): Command {
  const align = new Option(
    '--align <where>',
    'with --source, the initial phases: centre by default, or corner as drivers have',
  );
  return addSourceOptions(command, 'give each channel its own table and phase for this format, such as NV12').addOption(
    align.choices(ALIGNMENTS),
  );
}

/** For a table's comment. It refuses flags that would have no effect. */
export function describeSource({ source, chromaSiting, align }: ChannelFlags): string {
  if (source) return ` from ${source}${chromaSiting === 'left' ? ' with left-sited chroma' : ''}`;
  if (chromaSiting || align)
    throw new InputError(`--${align ? 'align' : 'chroma-siting'} needs --source, such as --source NV12`);
  return '';
}

/** Keeps what it has read, since a reader first looks at the start of its input and then goes through all of it. */
function replayable(stream: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const seen: Uint8Array[] = [];
  let source: AsyncIterator<Uint8Array> | undefined;
  return {
    async *[Symbol.asyncIterator]() {
      yield* seen;
      source ??= stream[Symbol.asyncIterator]();
      for (let next; !(next = await source.next()).done;) {
        seen.push(next.value);
        yield next.value;
      }
    },
  };
}

/** Reads `FILE`, `FILE#CHOICE`, or `linux` if no file has that name. A name that is no file may be a slip for one of `otherNames`. */
export async function readTablesFile(
  spec: string,
  terminal: Terminal,
  { otherNames = TABLE_NAMES, channels = false } = {},
): Promise<CoefficientTable | TableBank> {
  if (/^linux$/i.test(spec) && !(existsSync(spec) && statSync(spec).isFile())) return generateTable(spec);
  const mark = existsSync(spec) ? -1 : spec.lastIndexOf('#');
  const [path, choice] = mark < 0 ? [spec] : [spec.slice(0, mark), spec.slice(mark + 1)];
  if (otherNames.length > 0 && /^\w[\w-]*$/.test(path) && !existsSync(path))
    throw new InputError(`${quote(path)} is neither a file nor a filter${suggest(path, otherNames)}`);
  const inputs = openInputs([path], replayable(terminal.streams.stdin), DEFAULT_DRAM_BYTES);
  if (inputs.length > 1) throw new InputError(`${path} holds several dumps; name the one with the table`);
  const [input] = inputs;
  const chunks = existsSync(path) && !statSync(path).isFile() ? replayable(input.chunks()) : undefined;
  const onNote = (note: string): void => terminal.note(note);
  return readTables(chunks ? { ...input, chunks: () => chunks } : input, { choose: choice, channels, onNote });
}

export async function readPictures(paths: readonly string[] = []): Promise<NamedPicture[]> {
  const pictures = [];
  for (const name of paths) {
    const colour = await readPicture(name);
    pictures.push({ name, image: lumaOf(colour), colour });
  }
  return pictures;
}

export interface OutputFlags {
  readonly output: string;
  readonly format?: TableForm;
  readonly json?: boolean;
}

export function addOutputOptions(command: Command): Command {
  return command
    .option('-o, --output <file>', 'a .c, .h, .json, .csv or .a20 file', '-')
    .addOption(
      new Option('--format <form>', 'by default the extension says, or else c: packed words').choices(TABLE_FORMS),
    )
    .addOption(new Option('--json', 'the same as --format json').conflicts('format'));
}

const FORM_BY_EXTENSION: Readonly<Partial<Record<string, TableForm>>> = {
  '.json': 'json',
  '.csv': 'csv',
  '.a20': 'script',
};

export async function saveTable(
  table: CoefficientTable,
  about: string,
  flags: OutputFlags,
  terminal: Terminal,
): Promise<void> {
  const { output, json, format = json ? 'json' : (FORM_BY_EXTENSION[extname(output).toLowerCase()] ?? 'c') } = flags;
  await terminal.save(output, formatTable(table, format, about));
  if (format === 'csv' && table.phase) terminal.note('CSV holds the tables but not their initial phases');
  if (output === '-') return;
  if (format === 'script' && !table.chroma && scalerOf(table) === 'defe') terminal.note(ONE_TABLE_CAUTION);
  const taps = `${table.horizontal[0].length}x${table.vertical[0].length} taps`;
  terminal.say(`wrote ${output} (${taps}${table.chroma ? ' for each of two channels' : ''})`);
}
