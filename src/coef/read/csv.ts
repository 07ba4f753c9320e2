/** Reads a phase to a line, as spreadsheets and scripts save it. */
import { sequence } from '../../core/integers.ts';
import { quote } from '../../core/text.ts';
import { PHASES } from '../../pixel/polyphase.ts';
import { mapAxes, type Axis } from '../table.ts';
import { PHASE_COUNTS } from './layout.ts';
import { faultIn, type FoundRow, type FoundTable } from './rows.ts';
import { splitAxes } from './split-axes.ts';

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** A long word, or one of many digits with no point, belongs to a dump or a trace. */
const NOT_A_WEIGHT = /^(0\d{4}|\d{6})|^(?![-+]?\d*\.\d).{11}/;
const TAP_COLUMN = /^[hv][0-7]$/i;
const AXIS_NAME = /^(h|v|hori?z(ontal)?|vert(ical)?)$/i;
/** MiSTer's files put such a comment above each axis. */
const HEADING = /^\s*#\s*(\w+) coefficients\s*$/i;

interface Line extends FoundRow {
  readonly axis?: Axis;
}

function columnsOf(line: string): string[] {
  const text = line.replace(/(#|\/\/).*/, '').replace(/[\u2212\u2013]/g, '-');
  const delimiter = [';', '\t', '|', ','].find((each) => text.includes(each)) ?? /\s+/;
  // A decimal comma can only stand where the comma is not the delimiter.
  return text.split(delimiter).map((cell) => cell.replace(/["']/g, '').trim().replace(',', '.'));
}

function cellsOf(line: string): string[] {
  return columnsOf(line).filter((cell) => cell !== '');
}

/** Most of its cells are numbers, so it is not a title or a header. */
function isData(cells: readonly string[]): boolean {
  const numbers = cells.filter((cell) => NUMBER.test(cell)).length;
  return numbers >= 2 && 2 * numbers > cells.length;
}

/** numpy prints each row in brackets, and wraps a long one. The row is put on its first line, without them. */
function withoutBrackets(lines: readonly string[]): readonly string[] {
  const text = lines.join('\n');
  if (!/\[\s*\[/.test(text)) return lines;
  const unwrapped = text.replace(/\[[^[\]]*\]/g, (row) => row.replace(/\n/g, ' ') + row.replace(/[^\n]/g, ''));
  return unwrapped.replace(/[\w.]*array\(|dtype=[\w.]+|shape=\([\d, ]*\)|[[\])]/g, ' ').split('\n');
}

export function looksLikeCsv(lines: readonly string[]): boolean {
  const filled = withoutBrackets(lines)
    .map(cellsOf)
    .filter((cells) => cells.length > 0);
  return (
    2 * filled.filter((cells) => isData(cells) && cells.every((cell) => !NOT_A_WEIGHT.test(cell))).length >
    filled.length
  );
}

/** Arithmetic in floating point leaves a whole number a little off. Adding 0 turns -0 into 0. */
function weightOf(cell: string): number {
  const value = Number(cell);
  return (Math.abs(value - Math.round(value)) < 1e-9 ? Math.round(value) : value) + 0;
}

function axisNamed(cell = ''): Axis | undefined {
  return AXIS_NAME.test(cell) ? (/^h/i.test(cell) ? 'horizontal' : 'vertical') : undefined;
}

/** An axis is named by a row's first cell, or by a line of its own above the rows. */
function dataLines(lines: readonly string[], file: string): Line[] {
  const found: Line[] = [];
  let axis: Axis | undefined;
  const headings = lines.map((text) => axisNamed(HEADING.exec(text)?.[1]));
  const hasHeadings = headings.includes('horizontal') && headings.includes('vertical');
  lines.forEach((text, index) => {
    if (hasHeadings) axis = headings[index] ?? axis;
    const cells = cellsOf(text);
    const named = axisNamed(cells[0]);
    if (named && (cells.length === 1 || isData(cells))) axis = named;
    const values = cells.slice(named ? 1 : 0);
    // A header may number its columns; no row of taps counts up from 0 and also sums to 64.
    const isHeader = values.filter((cell) => NUMBER.test(cell)).every((cell, column) => cell === `${column}`);
    if (!isData(cells) || isHeader) return;
    const bad = values.find((cell) => !NUMBER.test(cell));
    const row = found.length % PHASES;
    if (bad !== undefined) throw faultIn(file, `row ${row} has ${quote(bad)}; expected a whole number`, index + 1);
    found.push({ taps: values.map(weightOf), line: index + 1, axis });
  });
  return found;
}

/** Taps come in pairs, so an odd column is the phase's number. It may start at 0 or 1, and must count up. */
function withoutPhases(lines: readonly Line[], file: string): Line[] {
  if (2 * lines.filter(({ taps }) => taps.length % 2 === 1).length <= lines.length) return [...lines];
  const first = lines[0].taps[0] === 1 ? 1 : 0;
  if (lines.filter(({ taps }, index) => taps[0] === lines[index - 1]?.taps[0] + 1).length < (lines.length - 1) / 2)
    throw faultIn(file, `its rows have ${lines[0].taps.length} taps; expected an even number, up to 8`, lines[0].line);
  return lines.map(({ taps: [phase, ...taps], ...rest }, index) => {
    const next = index === 0 ? phase : lines[index - 1].taps[0] + 1;
    if (phase === next || (phase === first && PHASE_COUNTS.includes(next - first))) return { ...rest, taps };
    throw faultIn(file, `expected row ${next} here, but the first column says ${phase}`, rest.line);
  });
}

/** A few long lines are a table with a tap to a line and a phase to a column. */
function turned(lines: readonly Line[]): Line[] | undefined {
  const phases = lines.at(0)?.taps.length ?? 0;
  if (phases < 16 || lines.length > 12 || lines.some(({ taps }) => taps.length !== phases)) return undefined;
  return sequence(phases).map((phase) => ({ taps: lines.map(({ taps }) => taps[phase]), line: lines[0].line }));
}

/** Under a header of h0, h1, ... v3, columns go by name, and any others are passed over. Chroma's begin with c. */
function readNamedColumns(text: readonly string[], header: number, file: string, prefix = ''): FoundTable {
  const names = columnsOf(text[header].toLowerCase());
  const lines = text
    .map((line, index) => ({ cells: columnsOf(line), line: index + 1 }))
    .filter(({ cells, line }) => line > header + 1 && cells.filter((cell) => NUMBER.test(cell)).length > 1);
  return mapAxes((axis) => {
    const isWide = axis === 'horizontal' && [4, 5, 6, 7].some((tap) => names.includes(`${prefix}h${tap}`));
    const wanted = sequence(isWide ? 8 : 4).map((tap) => `${prefix}${axis[0]}${tap}`);
    const missing = wanted.find((name) => !names.includes(name));
    if (missing) throw faultIn(file, `the header has no column ${missing}`, header + 1);
    return lines.map(({ cells, line }, row) => {
      const phase = Number(cells[names.indexOf('phase')]) - Number(lines[0].cells[names.indexOf('phase')]);
      if (phase !== row && !Number.isNaN(phase)) throw faultIn(file, `row ${row} is missing or out of order`, line);
      const taps = wanted.map((name) => {
        const cell = cells[names.indexOf(name)] ?? '';
        if (NUMBER.test(cell)) return weightOf(cell);
        throw faultIn(file, `row ${row} has ${quote(cell)} under ${name}; expected a whole number`, line);
      });
      return { taps, line };
    });
  });
}

export function readCsv(saved: readonly string[], file: string): FoundTable {
  const text = withoutBrackets(saved);
  const adaptive = text.findIndex((line) => /^\s*adaptive\s*$/i.test(line));
  if (adaptive >= 0)
    throw faultIn(
      file,
      "this is one of MiSTer's adaptive filters, whose weights follow the picture's brightness; the hardware's cannot",
      adaptive + 1,
    );
  const header = text.findIndex((line) => cellsOf(line).filter((cell) => TAP_COLUMN.test(cell)).length > 4);
  if (header >= 0) {
    const hasChroma = cellsOf(text[header].toLowerCase()).includes('ch0');
    const chroma = hasChroma ? readNamedColumns(text, header, file, 'c') : undefined;
    return { ...readNamedColumns(text, header, file), chroma };
  }
  const found = dataLines(text, file);
  const lines = withoutPhases(turned(found) ?? found, file);
  if (lines.length === 0) throw faultIn(file, `no rows of taps found; expected ${PHASES}, one to a line`);
  const along = (axis: Axis): Line[] => lines.filter((line) => line.axis === axis);
  if (lines[0].axis) return { horizontal: along('horizontal'), vertical: along('vertical') };

  return splitAxes(lines, file);
}
