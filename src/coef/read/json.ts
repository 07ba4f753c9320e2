import { quote } from '../../core/text.ts';
import { PHASES } from '../../pixel/polyphase.ts';
import { mapAxes } from '../table.ts';
import { TABLE_FILE_VERSION } from '../write.ts';
import { splitAxes } from './split-axes.ts';
import { faultIn, inGroups, nearest, type FoundRow, type FoundTable } from './rows.ts';

/** A list of rows, or of all their taps in a run. */
function rowsOf(bank: unknown): FoundRow[] | undefined {
  if (!Array.isArray(bank)) return undefined;
  const isFlat = bank.every((item) => typeof item === 'number');
  const rows = isFlat ? inGroups(bank, nearest(bank.length / PHASES, [4, 8])) : bank;
  return rows.map((taps: number[]) => ({ taps }));
}

type Members = Partial<Record<string, unknown>> | null | undefined;

export function parseJson(text: string, file: string): unknown {
  let value: Members;
  try {
    value = JSON.parse(text) as Members;
  } catch (error) {
    throw faultIn(file, `this is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}`);
  }
  const { version = TABLE_FILE_VERSION } = value ?? {};
  if (version === TABLE_FILE_VERSION || version === `${TABLE_FILE_VERSION}`) return value;
  throw faultIn(file, `the table's version is ${quote(JSON.stringify(version))}; expected ${TABLE_FILE_VERSION}`);
}

export function tableIn(value: unknown, isChroma = false): FoundTable {
  const { phase, chroma, ...rest } = (value as Members) ?? {};
  return {
    ...mapAxes((axis) => rowsOf(rest[axis])),
    phase: phase as FoundTable['phase'],
    chroma: chroma && !isChroma ? tableIn(chroma, true) : undefined,
  };
}

export function readJson(text: string, file: string): FoundTable {
  const value = parseJson(text, file);
  return Array.isArray(value) ? splitAxes(rowsOf(value) ?? [], file) : tableIn(value);
}
