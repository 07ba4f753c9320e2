/** Writes a bank as C that a driver can include, or as JSON. Both can be read back. */
import { hex } from '../../core/text.ts';
import { UNIT_STEP } from '../../pixel/polyphase.ts';
import { HALF_ROW, LARGEST_PHASE, PHASE_MASK } from '../channels.ts';
import { AXES, oneOf, packRow, scalerOf } from '../table.ts';
import { C_NAMES, cComment, jsonMembers, oneLine, TABLE_FILE_VERSION, wordLines } from '../write.ts';
import { checkBank, type TableBank } from './bank.ts';

export const BANK_FORMS = ['c', 'linux', 'json'] as const;
export type BankForm = (typeof BANK_FORMS)[number];

/** Such as `0.5x to 0.71x`. */
export function describeRange({ maxFactors }: TableBank, index: number): string {
  const ratio = (at: number): string => `${Number((UNIT_STEP / maxFactors[at]).toFixed(3))}x`;
  if (maxFactors.length === 0) return 'all ratios';
  if (index === 0) return `${ratio(0)} and above`;
  return index === maxFactors.length ? `below ${ratio(index - 1)}` : `${ratio(index)} to ${ratio(index - 1)}`;
}

function cLines(bank: TableBank, about: string, isLinux: boolean): string[] {
  const { tables, maxFactors } = bank;
  const isDefe = scalerOf(tables[0]) === 'defe';
  const prefix = isLinux && isDefe ? 'sun4i_frontend' : scalerOf(tables[0]);
  const word = isLinux ? 'u32' : 'uint32_t';
  const arrays = AXES.flatMap((axis) => {
    const words = tables.map((table) => table[axis].flatMap(packRow));
    return [
      `static const ${word} ${prefix}_${C_NAMES[axis]}[${tables.length}][${words[0].length}] = {`,
      ...words.flatMap((each, index) => [
        `\t{ /* ${describeRange(bank, index)} */`,
        ...wordLines(each, '\t\t').map((line) => `${line},`),
        '\t},',
      ]),
      '};',
      '',
    ];
  });
  const choice = `/* The largest scale factor of each table. */
static const ${word} ${prefix}_coef_max_factor[${tables.length}] = {
${wordLines([...maxFactors, 2 ** 32 - 1], '\t').join(',\n')},
};

/*
 * The table for one axis${isDefe ? ' of one channel' : ''}. The factor is
 * (input size << 16) / output size${isDefe ? ', as in HORZFACT or VERTFACT' : ''}.
 */
static inline unsigned int ${prefix}_coef_index(${word} factor)
{
	unsigned int i = 0;

	while (factor > ${prefix}_coef_max_factor[i])
		i++;

	return i;
}`;
  const phase = `
/*
 * The value of ${isDefe ? 'HORZPHASE or VERTPHASE' : 'an initial phase'} that keeps the picture centred.
 * Pass 1 for cosited, except across chroma that lies on the first of its
 * pixels, as in MPEG-2 and H.264: there pass the horizontal subsampling.
 */
static inline ${word} ${prefix}_centre_phase(${word} factor, unsigned int cosited)
{
	/* ${hex(HALF_ROW, 3)} is half a row of the table, which rounds the choice of row. */
	int phase = (int)(factor / 2) - (int)(${hex(UNIT_STEP / 2, 4)} / cosited) + ${hex(HALF_ROW, 3)};

	return (phase < ${hex(LARGEST_PHASE, 5)} ? phase : ${hex(LARGEST_PHASE, 5)}) & ${hex(PHASE_MASK, 5)};
}`;
  return [
    ...cComment(about),
    `#include <${isLinux ? 'linux/types.h' : 'stdint.h'}>`,
    '',
    ...arrays,
    choice,
    ...(isDefe ? [phase] : []),
  ];
}

function jsonLines({ tables, maxFactors }: TableBank, about: string): string[] {
  const members = [
    `"version": ${TABLE_FILE_VERSION}`,
    ...(about ? [`"about": ${JSON.stringify(about)}`] : []),
    `"maxFactors": [${maxFactors.join(', ')}]`,
    `"tables": [${tables.map((table) => `{\n    ${jsonMembers(table, '    ').join(',\n    ')}\n  }`).join(', ')}]`,
  ];
  return ['{', `  ${members.join(',\n  ')}`, '}'];
}

/** `linux` is C with the names and types of Linux's sun4i driver. In both, a horizontal row's two words are side by side. */
export function formatBank(bank: TableBank, form: BankForm, about = ''): string {
  checkBank(bank);
  const isJson = oneOf(form, BANK_FORMS, 'bank format') === 'json';
  return `${(isJson ? jsonLines(bank, oneLine(about)) : cLines(bank, oneLine(about), form === 'linux')).join('\n')}\n`;
}
