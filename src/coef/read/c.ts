/** Reads a table from C arrays as drivers write them: packed words or signed taps, in one array or several. */
import { signExtend } from '../../core/integers.ts';
import { quote, suggest } from '../../core/text.ts';
import { PHASES, UNIT_WEIGHT } from '../../pixel/polyphase.ts';
import { sum, type Axis } from '../table.ts';
import { findSources, joined, type Source } from './c-sources.ts';
import { areWholeRows, phasesIn } from './layout.ts';
import { faultIn, forBothAxes, inGroups, nearest, type FoundRow, type FoundTable } from './rows.ts';

type Rows = readonly FoundRow[];

const AXIS_NAMES: Record<Axis, RegExp> = {
  horizontal: /hor|(^|_)h(_|$|coef)/i,
  vertical: /ver[t_]|(^|_)v(er)?(_|$|coef)/i,
};

function soundRows(rows: Rows = []): number {
  return rows.filter(({ taps }) => sum(taps) === UNIT_WEIGHT).length;
}

/** Of several ways to read the same numbers, the first in which the most rows sum to 64. */
function likeliest(readings: readonly FoundTable[]): FoundTable {
  const score = ({ horizontal, vertical }: FoundTable): number => soundRows(horizontal) + soundRows(vertical);
  return readings.reduce((best, reading) => (score(reading) > score(best) ? reading : best));
}

/** Eight taps lie in two words: side by side as in Linux, or 32 words apart as in the registers. */
function horizontalRows(pieces: Rows): Rows {
  if (nearest(pieces.length, [PHASES, 2 * PHASES]) === PHASES) return pieces;
  const apart = pieces.slice(0, PHASES).map((low, row) => joined([low, ...pieces.slice(PHASES + row).slice(0, 1)]));
  const readings = [inGroups(pieces, 2).map(joined), ...(pieces.length === 2 * PHASES ? [apart] : [])];
  return likeliest(readings.map((horizontal) => ({ horizontal }))).horizontal ?? [];
}

/** The array cut into tables of one kind, if its rows plainly sweep through their phases once or again and again. */
function sweepsIn(pieces: Rows): Rows[] | undefined {
  const isSplit = !areWholeRows(pieces) && pieces.every(({ taps }) => taps.length === 4);
  const pairs = isSplit ? inGroups(pieces, 2).map(joined) : [];
  const rows = isSplit && areWholeRows(pairs) ? pairs : pieces;
  const phases = phasesIn(rows);
  return phases && (rows === pairs || areWholeRows(rows)) ? inGroups(rows, phases) : undefined;
}

/** Allwinner's array has a table for each ratio: all the vertical ones, then all the horizontal, unless 4 taps do both. */
function vendorTablesIn(pieces: Rows): FoundTable[] {
  if (pieces.length < 4 * PHASES || pieces.length % PHASES) return [];
  const blocks = inGroups(pieces, PHASES);
  const wide = blocks.findIndex((block) => 2 * soundRows(block) < PHASES);
  if (wide < 0) return blocks.map(forBothAxes);
  return blocks.slice(0, wide).map((vertical, index) => {
    const first = wide + 2 * index;
    return { vertical, horizontal: inGroups(blocks.slice(first, first + 2).flat(), 2).map(joined) };
  });
}

/** One of the tables that an array holds. */
function pick<Table>(tables: readonly Table[], about: string, name: string, file: string, index?: number): Table {
  const table = tables.at(index ?? (tables.length === 1 ? 0 : Infinity));
  if (table) return table;
  if (tables.length === 1) throw faultIn(file, `${about} holds one table, so there is no [${index}] to choose`);
  const phases = Array.isArray(tables[0]) ? ` of ${tables[0].length} phases` : '';
  const range = `#${name}[0] to #${name}[${tables.length - 1}]`;
  throw faultIn(
    file,
    `${about} holds ${tables.length} tables${phases}; choose one by adding ${range} to the file's name`,
  );
}

/** One array for both axes. */
function readSingle({ name, pieces, isHalves }: Source, file: string, index?: number): FoundTable {
  const sweeps = sweepsIn(pieces());
  if (sweeps?.length === 2 && index === undefined && sweeps[0][0].taps.length === 4) {
    const notes =
      sweeps[0].length === PHASES ? [] : [`${name} holds two tables, taken as the horizontal and the vertical`];
    return { horizontal: sweeps[0], vertical: sweeps[1], notes };
  }
  if (sweeps) return { ...forBothAxes(pick(sweeps, name, name, file, index)), isForeign: isHalves };
  const tables = vendorTablesIn(pieces());
  if (tables.length > 1) return pick(tables, name, name, file, index);

  const rows = pieces();
  if (rows.length > 4 * PHASES)
    throw faultIn(
      file,
      `${name} has ${rows.length} rows of taps, which make no whole number of tables of 4 to 256 phases`,
    );
  const parts = nearest(rows.length / PHASES, [1, 2, 3]);
  if (parts === 1) return { ...forBothAxes(rows), isForeign: isHalves };
  const split = (parts - 1) * PHASES;
  return likeliest([
    { horizontal: horizontalRows(rows.slice(0, split)), vertical: rows.slice(split) },
    { horizontal: horizontalRows(rows.slice(PHASES)), vertical: rows.slice(0, PHASES) },
    { horizontal: horizontalRows(rows) },
  ]);
}

/** An array, or the two that hold taps 0 to 3 and 4 to 7, and an index if it holds many tables. */
interface Choice {
  readonly sources: readonly Source[];
  readonly index?: number;
  /** What the user wrote of the name. */
  readonly wanted: string;
}

function readAxis({ sources, index, wanted }: Choice, axis: Axis, file: string): Rows {
  const pieces = sources.flatMap((source) => source.pieces());
  const sweeps = sources.length === 1 ? sweepsIn(pieces) : undefined;
  if (sweeps) return pick(sweeps, sources[0].name, wanted, file, index);
  return axis === 'horizontal' ? horizontalRows(pieces) : pieces;
}

function choose(all: readonly Source[], choice: string, file: string): Choice {
  const [, wanted = '', index] = /^(.*?)(?:\[(\d+)\])?$/s.exec(choice.trim()) as (string | undefined)[];
  const exact = all.filter(({ name, arrays }) => name === wanted || arrays.includes(wanted));
  const sources = exact.length > 0 ? exact : all.filter(({ name }) => name.includes(wanted));
  if (sources.length > 0) return { sources, index: index === undefined ? undefined : Number(index), wanted };
  throw faultIn(
    file,
    `no array is named like ${quote(choice)}${suggest(
      wanted,
      all.map(({ name }) => name),
    )}`,
  );
}

/** The horizontal and the vertical arrays, if the choice or their names tell them apart. */
function axesOf(choices: readonly Choice[]): [Choice, Choice] | undefined {
  if (choices.length === 2)
    return choices.every(({ sources }) => sources.length === 1) ? [choices[0], choices[1]] : undefined;
  const [across, down] = [AXIS_NAMES.horizontal, AXIS_NAMES.vertical].map((pattern) =>
    choices[0].sources.filter(({ name }) => pattern.test(name)),
  );
  const isSplit = across.length === 2 && /0$/.test(across[0].name) && /1$/.test(across[1].name);
  if ((across.length !== 1 && !isSplit) || down.length !== 1) return undefined;
  return [
    { ...choices[0], sources: across },
    { ...choices[0], sources: down },
  ];
}

/** `choice` is a part of the arrays' names, with an index if one array holds many tables; or two such, across and down. */
export function readC(text: string, file: string, choice = ''): FoundTable {
  const all = findSources(text, file);
  if (all.length === 0) {
    const advice = /0x[\da-f]{8},/i.test(text)
      ? '. If this is a patch to part of an array, apply it and give the file'
      : '';
    throw faultIn(file, `no array of ${PHASES} rows found; expected packed words or signed taps${advice}`);
  }
  const choices = choice.split(',').map((each) => choose(all, each, file));
  const axes = choices.length > 2 ? undefined : axesOf(choices);
  const used = (axes ?? choices).flatMap(({ sources }) => sources);
  if (!axes && used.length > 1) {
    const found = used.map(({ name }) => name).join(', ');
    const advice = 'choose by adding #PART-OF-A-NAME, or #ACROSS,DOWN for an array each';
    throw faultIn(file, `expected one horizontal and one vertical array, found ${found}; ${advice}`);
  }
  const table = axes
    ? { horizontal: readAxis(axes[0], 'horizontal', file), vertical: readAxis(axes[1], 'vertical', file) }
    : readSingle(used[0], file, choices[0].index);
  const halves = used
    .filter(({ isHalves }) => isHalves)
    .map(({ arrays }) => `${arrays.join(' and ')} were joined as taps 0 to 3 and 4 to 7`);
  return { ...table, notes: [...halves, ...(table.notes ?? [])], doubt: used.find(({ doubt }) => doubt)?.doubt };
}

/** The two channels' tables and phases, if the arrays are named for channels as `formatTable` names them. */
export function readChannelsInC(text: string, file: string): FoundTable | undefined {
  const prefixes = ['defe_ch0_', 'defe_ch1_'];
  if (!prefixes.every((prefix) => text.includes(`${prefix}horz_coef`))) return undefined;
  const [luma, chroma] = prefixes.map((prefix) => {
    const [horizontal, vertical] = ['horz', 'vert'].map((axis) =>
      Number(new RegExp(`#define ${prefix}${axis}_phase\\s+(\\w+)`, 'i').exec(text)?.[1]),
    );
    const phase = { horizontal: signExtend(horizontal, 20), vertical: signExtend(vertical, 20) };
    return { ...readC(text, file, prefix), phase: horizontal + vertical >= 0 ? phase : undefined };
  });
  return { ...luma, chroma };
}
