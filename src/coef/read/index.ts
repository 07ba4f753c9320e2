/** Reads a table from whatever holds one. */
import { knownOptions, type OptionNames } from '../../core/options.ts';
import { quote } from '../../core/text.ts';
import { Chip } from '../../soc/chip.ts';
import { readLines, splitLines } from '../../trace/lines.ts';
import { Player, type Input } from '../../trace/player.ts';
import type { CoefficientTable } from '../table.ts';
import { looksLikeC } from './c-arrays.ts';
import { readC } from './c.ts';
import { readChip } from './chip.ts';
import { looksLikeCsv, readCsv } from './csv.ts';
import { convertedTableFrom, tableFrom } from './finish.ts';
import { readJson } from './json.ts';
import { faultIn, type FoundTable } from './rows.ts';

export interface ParseOptions {
  /** The file's name, for messages. Its extension settles the form. */
  readonly name?: string;
  /** Which of several tables: `DEFE1`, `DEFE0.CH1` or `MP` in a trace, or a part of the arrays' names in C. */
  readonly choose?: string;
  /** Hears what a conversion from another layout did, and its error. By default that goes to `console.warn`. */
  readonly onNote?: (note: string) => void;
}

const OPTIONS: OptionNames<ParseOptions> = { name: true, choose: true, onNote: true };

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
  if (!isJson && (/\.[ch]$/i.test(file) || looksLikeC(text))) return readC(text, file, choice);
  if (!isJson && !/\.[ct]sv$/i.test(file) && !looksLikeCsv(lines)) return undefined;
  if (choice) throw faultIn(file, `it holds one table, so there is no ${quote(choice)} to choose`);
  return isJson ? readJson(text, file) : readCsv(lines, file);
}

/** Reads C arrays, JSON, CSV, or the table that a trace, dump or script loads. */
export function parseTable(text: string, options: ParseOptions = {}): CoefficientTable {
  const { name = 'table', choose, onNote = warn } = knownOptions('parseTable', options, OPTIONS);
  const listed = readListing(splitLines(text.replace(/^\uFEFF/, '')), name, choose);
  if (listed) return convertedTableFrom(listed, name, onNote);
  const chip = new Chip();
  new Player(chip).playText(text, name);
  return tableFrom(readChip(chip, name, choose), name);
}

/** The same for a file in any encoding, or gzipped. A trace's chunks are asked for twice. */
export async function readTable(input: Input, choose?: string, onNote = warn): Promise<CoefficientTable> {
  let [lines, length] = [[] as string[], 0];
  for await (const batch of readLines(input.chunks(), input.name)) {
    lines = lines.concat(batch);
    length += batch.reduce((total, line) => total + line.length + 1, 0);
    if (length > LONGEST_TABLE_FILE) break;
  }
  const listed = length > LONGEST_TABLE_FILE ? undefined : readListing(lines, input.name, choose);
  if (listed) return convertedTableFrom(listed, input.name, onNote);
  const chip = new Chip();
  await new Player(chip).playAll([input]);
  return tableFrom(readChip(chip, input.name, choose), input.name);
}
