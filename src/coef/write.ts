/** Writes a table in the forms that drivers and tools take. Each can be read back. */
import { sequence } from '../core/integers.ts';
import { hex } from '../core/text.ts';
import { CHANNELS } from '../defe/registers.ts';
import { PHASE_MASK } from './channels.ts';
import { DEFE_TABLES, MIXER_TABLE, tableWords, type TableRegisters } from './registers.ts';
import { AXES, checkTable, oneOf, packRow, scalerOf, type Axis, type Bank, type CoefficientTable } from './table.ts';

export const TABLE_FORMS = ['c', 'c-taps', 'json', 'csv', 'script'] as const;
export type TableForm = (typeof TABLE_FORMS)[number];

export const TABLE_FILE_VERSION = 1;

export const C_NAMES = { horizontal: 'horz_coef', vertical: 'vert_coef' };

export function wordLines(words: readonly number[], indent: string): string[] {
  return sequence(Math.ceil(words.length / 4)).map(
    (line) =>
      indent +
      words
        .slice(4 * line, 4 * line + 4)
        .map((word) => hex(word))
        .join(', '),
  );
}

function paddedRow(row: readonly number[]): string {
  return row.map((weight) => `${weight}`.padStart(3)).join(', ');
}

export function oneLine(about: string): string {
  return about.replace(/[\p{Cc}\s]+/gu, ' ');
}

export function cComment(about: string): string[] {
  // Neither a comment's end nor its start may come from the user's text.
  return about ? [`/* ${about.replace(/\*(?=\/)|\/(?=\*)/g, '$& ')} */`, ''] : [];
}

/** The table of each channel that has its own. */
function channelsOf(table: CoefficientTable): CoefficientTable[] {
  return table.chroma ? [table, table.chroma] : [table];
}

function cArrays(table: CoefficientTable, about: string, declare: (rows: Bank, name: string) => string[]): string[] {
  const blocks = channelsOf(table).flatMap((own, channel) => {
    const { phase } = own;
    const prefix = scalerOf(table) + (table.chroma ? `_ch${channel}` : '');
    const define = (axis: Axis, value: number): string =>
      `#define ${`${prefix}_${C_NAMES[axis].replace('coef', 'phase')}`.toUpperCase()} ${hex(value & PHASE_MASK, 5)}`;
    return [
      ...(phase ? [...AXES.map((axis) => define(axis, phase[axis])), ''] : []),
      ...AXES.flatMap((axis) => [...declare(own[axis], `${prefix}_${C_NAMES[axis]}`), '};', '']),
    ];
  });
  return [...cComment(about), ...blocks.slice(0, -1)];
}

export function jsonMembers({ phase, chroma, ...rows }: CoefficientTable, indent: string): string[] {
  const inner = `${indent}  `;
  const bank = (axis: Axis): string => rows[axis].map((row) => `${inner}[${paddedRow(row)}]`).join(',\n');
  return [
    ...(phase ? [`"phase": { "horizontal": ${phase.horizontal}, "vertical": ${phase.vertical} }`] : []),
    ...AXES.map((axis) => `"${axis}": [\n${bank(axis)}\n${indent}]`),
    ...(chroma ? [`"chroma": {\n${inner}${jsonMembers(chroma, inner).join(`,\n${inner}`)}\n${indent}}`] : []),
  ];
}

function registerLines(block: string, table: CoefficientTable, registers: TableRegisters): string[] {
  return tableWords(table, registers).map(
    ([{ name }, words]) => `${block}.${name}[*] =\n${wordLines(words, '  ').join(',\n')}`,
  );
}

function frontEndLines(table: CoefficientTable): string[] {
  const channels = CHANNELS.flatMap(({ HORZPHASE, VERTPHASE }, channel) => {
    const own = channelsOf(table).at(channel) ?? table;
    const set = (name: string, phase: number): string => `DEFE0.${name} = ${hex(phase & PHASE_MASK, 5)}`;
    const phases = own.phase && [
      set(HORZPHASE.name, own.phase.horizontal),
      ...sequence(2).map((field) => set(`${VERTPHASE.name}[${field}]`, own.phase?.vertical ?? 0)),
    ];
    return [...(phases ?? []), ...registerLines('DEFE0', own, DEFE_TABLES[channel])];
  });
  return [
    ...(table.chroma ? [] : [`# ${ONE_TABLE_CAUTION}`]),
    ...channels,
    'DEFE0.FRM_CTRL.COEF_RDY_EN = 1',
    ...(table.phase ? ['DEFE0.FRM_CTRL.REG_RDY_EN = 1'] : []),
  ];
}

export const ONE_TABLE_CAUTION =
  'Both channels get this table, so the script suits RGB and 4:4:4 only. For other YUV, make it with --source FORMAT.';

const WRITERS: Record<TableForm, (table: CoefficientTable, about: string) => string[]> = {
  c: (table, about) =>
    cArrays(table, about, (rows, name) => {
      const words = rows.flatMap(packRow);
      return [`static const u32 ${name}[${words.length}] = {`, ...wordLines(words, '\t').map((line) => `${line},`)];
    }),

  'c-taps': (table, about) =>
    cArrays(table, about, (rows, name) => [
      `static const s8 ${name}[${rows.length}][${rows[0].length}] = {`,
      ...rows.map((row) => `\t{ ${paddedRow(row)} },`),
    ]),

  json(table, about) {
    const head = [`"version": ${TABLE_FILE_VERSION}`, ...(about ? [`"about": ${JSON.stringify(about)}`] : [])];
    return ['{', `  ${[...head, ...jsonMembers(table, '  ')].join(',\n  ')}`, '}'];
  },

  csv(table) {
    const columns = channelsOf(table).flatMap((own, channel) =>
      AXES.map((axis) => ({ rows: own[axis], letters: (channel ? 'c' : '') + axis[0] })),
    );
    return [
      ['phase', ...columns.flatMap(({ rows, letters }) => rows[0].map((_, tap) => letters + tap))].join(','),
      ...table.horizontal.map((_, phase) => [phase, ...columns.flatMap(({ rows }) => rows[phase])].join(',')),
    ];
  },

  script: (table, about) => [
    ...(about ? [`# ${about}`] : []),
    ...(scalerOf(table) === 'defe' ? frontEndLines(table) : registerLines('MP', table, MIXER_TABLE)),
  ],
};

/** `c` is packed words as Linux has them, and `c-taps` signed bytes. `about` becomes a comment. */
export function formatTable(table: CoefficientTable, form: TableForm, about = ''): string {
  return `${WRITERS[oneOf(form, TABLE_FORMS, 'table format')](checkTable(table), oneLine(about)).join('\n')}\n`;
}
