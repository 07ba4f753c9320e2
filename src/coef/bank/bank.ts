/** A set of tables that covers every ratio, and the choice among them that a driver makes. */
import { InputError } from '../../core/errors.ts';
import { factorOf, forChannels, LARGEST_FACTOR } from '../channels.ts';
import { ratiosOf, type GenerateOptions } from '../generate.ts';
import { checkTable, mapAxes, scalerOf, type Axis, type CoefficientTable } from '../table.ts';

export interface TableBank {
  /** From the table for enlarging to the one for the steepest reduction. */
  readonly tables: readonly CoefficientTable[];
  /** The largest scale factor of each table but the last: input size over output size, in 65536ths. */
  readonly maxFactors: readonly number[];
}

export function isBank(filter: CoefficientTable | TableBank): filter is TableBank {
  return Array.isArray((filter as Partial<TableBank> | undefined)?.tables);
}

export function checkBank(bank: TableBank): TableBank {
  const { tables, maxFactors } = bank;
  const isRising = (factor: number, at: number): boolean =>
    Number.isInteger(factor) && factor > (maxFactors[at - 1] ?? 0) && factor <= LARGEST_FACTOR;
  if (!Array.isArray(maxFactors) || maxFactors.length !== tables.length - 1 || !maxFactors.every(isRising))
    throw new InputError(
      `a bank of ${tables.length} tables needs ${tables.length - 1} rising scale factors between them`,
    );
  if (new Set(tables.map((table) => scalerOf(checkTable(table)))).size > 1)
    throw new InputError("a bank's tables must all have the same number of taps");
  return bank;
}

/** The table for the value in a channel's HORZFACT or VERTFACT. */
export function bankIndex({ maxFactors }: TableBank, factor: number): number {
  let index = 0;
  while (index < maxFactors.length && factor > maxFactors[index]) index++;
  return index;
}

/** Each axis chooses by its own factor. */
export function tableAtFactors(bank: TableBank, factors: Readonly<Record<Axis, number>>): CoefficientTable {
  return mapAxes((axis) => bank.tables[bankIndex(bank, factors[axis])][axis]);
}

/** What a driver with this bank loads at a ratio; with a source format, into each channel. */
export function tableFromBank(bank: TableBank, options: GenerateOptions = {}): CoefficientTable {
  checkBank(bank);
  return forChannels(ratiosOf(options.ratio), options, (ratio) =>
    tableAtFactors(
      bank,
      mapAxes((axis) => factorOf(ratio[axis])),
    ),
  );
}
