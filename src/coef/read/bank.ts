/** Reads a bank back from the C or the JSON that it was written as. */
import { InputError } from '../../core/errors.ts';
import { checkBank, type TableBank } from '../bank/bank.ts';
import { findArrays } from './c-arrays.ts';
import { readC } from './c.ts';
import { tableFrom } from './finish.ts';
import { parseJson, tableIn } from './json.ts';
import { faultIn } from './rows.ts';

function bankInJson(text: string, file: string): TableBank {
  const { tables, maxFactors } = parseJson(text, file) as { tables: unknown; maxFactors: number[] };
  if (!Array.isArray(tables)) throw faultIn(file, 'a bank needs a list of "tables"');
  return { tables: tables.map((table, index) => tableFrom(tableIn(table), `${file}#[${index}]`)), maxFactors };
}

function bankInC(text: string, file: string): TableBank | undefined {
  const bounds = findArrays(text, file).find(({ name }) => name.endsWith('_coef_max_factor'));
  if (!bounds) return undefined;
  if (bounds.fault) throw bounds.fault;
  const factors = bounds.groups.flat().map(({ value }) => value);
  const prefix = bounds.name.slice(0, -'coef_max_factor'.length);
  const tables = factors.map((_, index) => tableFrom(readC(text, file, `${prefix}[${index}]`), file));
  return { tables, maxFactors: factors.slice(0, -1) };
}

/** Gives nothing for a text that holds no bank. */
export function readBank(text: string, file: string): TableBank | undefined {
  const bank = /^\s*\{[^]*"maxFactors"/.test(text) ? bankInJson(text, file) : bankInC(text, file);
  try {
    return bank && checkBank(bank);
  } catch (error) {
    throw error instanceof InputError ? faultIn(file, error.message) : error;
  }
}
