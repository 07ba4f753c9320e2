/** Reads a table from whatever holds one. */
import { knownOptions, type OptionNames } from '../../core/options.ts';
import { quote } from '../../core/text.ts';
import { Chip } from '../../soc/chip.ts';
import { readLines, splitLines } from '../../trace/lines.ts';
import { Player, type Input } from '../../trace/player.ts';
import { isBank, type TableBank } from '../bank/bank.ts';
import type { CoefficientTable } from '../table.ts';
import { readBank } from './bank.ts';
import { looksLikeC } from './c-arrays.ts';
import { readC, readChannelsInC } from './c.ts';
import { readChannels, readChip } from './chip.ts';
import { looksLikeCsv, readCsv } from './csv.ts';
import { convertedTableFrom, tableFrom } from './finish.ts';
import { readJson } from './json.ts';
import { faultIn, type FoundTable } from './rows.ts';

export interface ParseOptions {
  /** The file's name, for messages. Its extension settles the form. */
  readonly name?: string;
  /** Which of several tables: `DEFE1`, `DEFE0.CH1` or `MP` in a trace, or a part of the arrays' names in C. */
  readonly choose?: string;
  /** Also takes the table of the DEFE's second channel from a trace or a dump. A script's is always taken. */
  readonly channels?: boolean;
  /** Hears what a conversion from another layout did, and its error. By default that goes to `console.warn`. */
  readonly onNote?: (note: string) => void;
}

const OPTIONS: OptionNames<ParseOptions> = { name: true, choose: true, channels: true, onNote: true };

const warn = (note: string): void => console.warn(`a20sim: ${note}`);

/** Only a trace is longer, and that is read as a stream. */
const LONGEST_TABLE_FILE = 2 ** 20;

/** What numpy prints begins as a JSON list does, but has no commas, or numbers such as `1.`. */
function isJsonList(text: string): boolean {
  return /^\s*\[\s*(\[|-?[\d.]+\s*,)/.test(text) && !/\d +-?\d|\d\.[\s,\]]/.test(text);
}

/** Gives nothing for a trace, dump or script. */
function readListing(lines: readonly string[], file: string, choice?: string): FoundTable | undefined {
  const text = lines.join('\n');
  if (/\.a20$/.test(file)) return undefined;
  const isJson = /\.json$/i.test(file) || /^\s*\{\s*"/.test(text) || isJsonList(text);
  if (!isJson && (/\.[ch]$/i.test(file) || looksLikeC(text)))
    return (choice ? undefined : readChannelsInC(text, file)) ?? readC(text, file, choice);
  if (!isJson && !/\.[ct]sv$/i.test(file) && !looksLikeCsv(lines)) return undefined;
  const table = isJson ? readJson(text, file) : readCsv(lines, file);
  if (!choice) return table;
  if (table.chroma && /^ch[01]$/i.test(choice))
    return choice.endsWith('1') ? table.chroma : { ...table, chroma: undefined };
  throw faultIn(file, `it holds one table, so there is no ${quote(choice)} to choose`);
}

function oneOfBank({ tables }: TableBank, file: string, choice = ''): CoefficientTable {
  const table = tables.at(Number(/\[(\d+)\]$/.exec(choice)?.[1] ?? Infinity));
  if (table) return table;
  const range = `#[0] to #[${tables.length - 1}]`;
  throw faultIn(file, `it is a bank of ${tables.length} tables; choose one by adding ${range} to the file's name`);
}

/** A whole bank, unless one of its tables is chosen. Gives nothing for a trace, dump or script. */
function fromListing(
  lines: readonly string[],
  file: string,
  options: ParseOptions,
): CoefficientTable | TableBank | undefined {
  const { choose, onNote = warn } = options;
  const bank = readBank(lines.join('\n'), file);
  if (bank) return choose ? oneOfBank(bank, file, choose) : bank;
  const listed = readListing(lines, file, choose);
  return listed && convertedTableFrom(listed, file, onNote);
}

function fromChip(chip: Chip, file: string, { choose, channels }: ParseOptions): CoefficientTable {
  return tableFrom((channels || /\.a20$/.test(file) ? readChannels : readChip)(chip, file, choose), file);
}

/** Refuses a whole bank, and says how to choose from it. */
export function singleTable(found: CoefficientTable | TableBank, file: string): CoefficientTable {
  return isBank(found) ? oneOfBank(found, file) : found;
}

/** Reads C arrays, JSON, CSV, or the table that a trace, dump or script loads. */
export function parseTable(text: string, given: ParseOptions = {}): CoefficientTable {
  const { name = 'table', ...options } = knownOptions('parseTable', given, OPTIONS);
  const listed = fromListing(splitLines(text.replace(/^\uFEFF/, '')), name, options);
  if (listed) return singleTable(listed, name);
  const chip = new Chip();
  new Player(chip).playText(text, name);
  return fromChip(chip, name, options);
}

/** Reads a bank from the C or the JSON that `formatBank` wrote. `name` appears in messages. */
export function parseBank(text: string, name = 'bank'): TableBank {
  const bank = readBank(splitLines(text.replace(/^\uFEFF/, '')).join('\n'), name);
  if (bank) return bank;
  throw faultIn(name, 'it holds no bank: it has no list of the scale factors between tables');
}

/** A table or a bank from a file in any encoding, or gzipped. A trace's chunks are asked for twice. */
export async function readTables(input: Input, options: ParseOptions): Promise<CoefficientTable | TableBank> {
  let [lines, length] = [[] as string[], 0];
  for await (const batch of readLines(input.chunks(), input.name)) {
    lines = lines.concat(batch);
    length += batch.reduce((total, line) => total + line.length + 1, 0);
    if (length > LONGEST_TABLE_FILE) break;
  }
  const listed = length > LONGEST_TABLE_FILE ? undefined : fromListing(lines, input.name, options);
  if (listed) return listed;
  const chip = new Chip();
  await new Player(chip).playAll([input]);
  return fromChip(chip, input.name, options);
}
