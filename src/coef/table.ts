import { InputError } from '../core/errors.ts';
import { plural, quote, suggest } from '../core/text.ts';
import { PHASES, UNIT_WEIGHT } from '../pixel/polyphase.ts';

/** 32 rows, one for each phase, of signed weights in 64ths. */
export type Bank = readonly (readonly number[])[];

/** A scaler's coefficients. Horizontal rows have 8 taps for the DEFE and 4 for the mixer; vertical rows have 4. */
export interface CoefficientTable {
  readonly horizontal: Bank;
  readonly vertical: Bank;
  /** The initial phase that goes with it, in 65536ths of a sample. Only a table made for a source format has one. */
  readonly phase?: Readonly<Record<Axis, number>>;
  /** The table for the DEFE's second channel, where that is not this one. */
  readonly chroma?: CoefficientTable;
}

export const AXES = ['horizontal', 'vertical'] as const;
export type Axis = (typeof AXES)[number];

export const TAPS = { defe: { horizontal: 8, vertical: 4 }, mixer: { horizontal: 4, vertical: 4 } } as const;
export type Scaler = keyof typeof TAPS;
export const SCALERS = Object.keys(TAPS) as Scaler[];

export const [LEAST_WEIGHT, MOST_WEIGHT] = [-128, 127];
const PHASE_LIMIT = 2 ** 19;

/** Checks a choice that a caller made by name. */
export function oneOf<Name extends string>(name: Name, names: readonly Name[], what: string): Name {
  if (names.includes(name)) return name;
  throw new InputError(`unknown ${what} ${quote(String(name))}${suggest(String(name), names)}`);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function mapAxes<Value>(make: (axis: Axis) => Value): Record<Axis, Value> {
  return { horizontal: make('horizontal'), vertical: make('vertical') };
}

export function scalerOf({ horizontal }: CoefficientTable): Scaler {
  return horizontal[0].length === TAPS.defe.horizontal ? 'defe' : 'mixer';
}

/** How far a tap's sample lies from the output, in input samples. Phase 0 is on tap 3 of 8, or tap 1 of 4. */
export function tapDistance(tap: number, taps: number, phase: number): number {
  return tap - (taps / 2 - 1) - phase / PHASES;
}

/** What is wrong with one row, as the end of a sentence that names it. */
export function rowFault(row: readonly number[], taps: number): string | undefined {
  if (!Array.isArray(row)) return `is not a list of ${taps} taps`;
  if (row.length !== taps) return `has ${plural(row.length, 'tap')}; expected ${taps}`;
  const bad = row.findIndex((weight) => !Number.isInteger(weight) || weight < LEAST_WEIGHT || weight > MOST_WEIGHT);
  if (bad >= 0) {
    const found =
      typeof row[bad] === 'string'
        ? `the text ${quote(row[bad])}`
        : typeof row[bad] === 'number'
          ? row[bad]
          : 'no number';
    return `has ${found} at tap ${bad}; expected a whole number from ${LEAST_WEIGHT} to ${MOST_WEIGHT}`;
  }
  return sum(row) === UNIT_WEIGHT ? undefined : `(${row.join(', ')}) sums to ${sum(row)}; expected ${UNIT_WEIGHT}`;
}

/** The first thing wrong with a bank, and the row to blame. */
export function bankFault(bank: Bank, axis: Axis): { row: number; message: string } | undefined {
  if (!Array.isArray(bank)) return { row: 0, message: `the ${axis} table is missing; expected ${PHASES} rows` };
  // Going by the majority blames a short first row, and not all the others.
  const isWide = axis === 'horizontal' && 2 * bank.filter((row) => row?.length > 6).length > bank.length;
  for (let row = 0; row < Math.min(bank.length, PHASES); row++) {
    const fault = rowFault(bank[row], isWide ? 8 : 4);
    if (fault) return { row, message: `${axis} row ${row} ${fault}` };
  }
  if (bank.length === PHASES) return undefined;
  const row = Math.min(bank.length, PHASES);
  const blame = `row ${row} is ${bank.length < PHASES ? 'missing' : 'one too many'}`;
  return { row, message: `the ${axis} table has ${plural(bank.length, 'row')}, not ${PHASES}: ${blame}` };
}

export function checkTable(table: CoefficientTable): CoefficientTable {
  for (const axis of AXES) {
    const fault = bankFault(table?.[axis], axis);
    if (fault) throw new InputError(fault.message);
    const phase = table.phase ? table.phase[axis] : 0;
    if (!Number.isInteger(phase) || phase < -PHASE_LIMIT || phase >= PHASE_LIMIT)
      throw new InputError(`the ${axis} phase cannot be ${phase}; expected a whole number of 20 bits, with its sign`);
  }
  if (table.chroma && scalerOf(checkTable(table.chroma)) !== scalerOf(table))
    throw new InputError('the chroma table must have as many taps as the luma table');
  return table;
}

/** The same filter with a scaler's number of horizontal taps: four sit in the middle of eight. */
export function fitTable(table: CoefficientTable, scaler: Scaler, name = 'the table'): CoefficientTable {
  if (scalerOf(checkTable(table)) === scaler) return table;
  if (scaler === 'defe') {
    const chroma = table.chroma && { chroma: fitTable(table.chroma, scaler) };
    return { ...table, ...chroma, horizontal: table.horizontal.map((row) => [0, 0, ...row, 0, 0]) };
  }
  const wide = table.horizontal.findIndex((row) => [0, 1, 6, 7].some((tap) => row[tap] !== 0));
  if (wide >= 0) throw new InputError(`horizontal row ${wide} of ${name} uses more than the mixer's 4 taps`);
  return { horizontal: table.horizontal.map((row) => row.slice(2, 6)), vertical: table.vertical };
}

/** Four taps to a register, the first in the low byte. */
export function packRow(row: readonly number[]): number[] {
  const word = (first: number): number =>
    row.slice(first, first + 4).reduce((bits, weight, tap) => bits | ((weight & 0xff) << (8 * tap)), 0) >>> 0;
  return row.length > 4 ? [word(0), word(4)] : [word(0)];
}

export function unpackWords(words: readonly number[]): number[] {
  return [...new Int8Array(Uint32Array.from(words).buffer)];
}
