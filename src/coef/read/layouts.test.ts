import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateTable } from '../generate.ts';
import { packRow } from '../table.ts';
import { formatTable } from '../write.ts';
import { parseTable } from './index.ts';

const count = (length, make) => Array.from({ length }, (_, index) => make(index));
/** A straight line between two samples, which every layout can hold exactly. */
const linear = (phases, unity = 64, taps = 4) =>
  count(phases, (phase) => {
    const share = (unity * phase) / phases;
    return count(taps, (tap) => (tap === taps / 2 - 1 ? unity - share : tap === taps / 2 ? share : 0));
  });
const LINEAR = { horizontal: linear(32), vertical: linear(32) };
const lines = (rows, spell = String) => rows.map((row) => row.map(spell).join(', ')).join('\n');
const words = (rows, part = 0) => rows.map((row) => `0x${packRow(row)[part].toString(16).padStart(8, '0')}`);
const array = (name, values) => `static const u32 ${name}[${values.length}] = {\n${values.join(',\n')}\n};\n`;

function read(text, choose?) {
  const notes = [];
  return { table: parseTable(text, { choose, onNote: (note) => notes.push(note) }), said: notes.join('\n') };
}

describe('a table in another layout', () => {
  it('gives the same filter, whatever its phases, unity, taps and form, and says what it was', () => {
    const forms = {
      csv: (rows) => lines(rows),
      json: (rows) => JSON.stringify(rows),
      c: (rows) => `float t[][${rows[0].length}] = {${rows.map((row) => `{${row}}`).join(',\n')}};`,
      numpy: (rows) => `[${rows.map((row) => `[${row.join(' ')}]`).join('\n ')}]`,
      twice: (rows) => lines([...rows, ...rows]),
    };
    const layouts = fc.tuple(
      fc.constantFrom(8, 16, 64, 256),
      fc.constantFrom(1, 64, 256, 16384),
      fc.constantFrom(2, 4),
      fc.constantFrom(...Object.keys(forms)),
    );
    fc.assert(
      fc.property(layouts, ([phases, unity, taps, form]) => {
        // Two fractions in brackets are a time stamp of dmesg's, and such a table is refused.
        fc.pre(form !== 'numpy' || taps > 2);
        const { table, said } = read(forms[form](linear(phases, unity, taps)));
        expect(table).toEqual(LINEAR);
        expect(said).toContain(`${phases} phases of ${taps} taps at unity ${unity};`);
      }),
      { seed: 4, numRuns: 40 },
    );
  });

  it('gives its error', () => {
    // From one of 64 phases to the next, a straight line's weights move by a 64th.
    expect(read(lines(linear(64, 128))).said).toMatch(/kept 1 phase in 2 .* largest error in a weight is 1\/64/);
    expect(read(lines(linear(16))).said).toMatch(/interpolated to 32 phases.* is 0\/64/);
  });

  it('tells tables of 16 phases from half as many of 32', () => {
    for (const tables of [4, 15]) {
      const text = array('ui', words(count(tables, () => linear(16)).flat()));
      expect(() => read(text)).toThrow(`ui holds ${tables} tables of 16 phases`);
      expect(read(text, `ui[${tables - 1}]`).table).toEqual(LINEAR);
    }
  });

  it('joins left and right halves, and takes the vertical table from another array', () => {
    const wide = [0.5, 0.7, 1].map((ratio) => generateTable('lanczos', { ratio }));
    const [across, down] = ['horizontal', 'vertical'].map((axis) => wide.flatMap((table) => table[axis]));
    const text = array('big_left', words(across)) + array('big_right', words(across, 1)) + array('small', words(down));
    expect(read(text, 'big[1],small[1]').table).toEqual(wide[1]);

    const alone = array('lin_left', words(linear(32, 64, 8))) + array('lin_right', words(linear(32, 64, 8), 1));
    for (const choice of [undefined, 'lin_left']) {
      const { table, said } = read(alone, choice);
      expect(table).toEqual({ horizontal: linear(32, 64, 8), vertical: linear(32) });
      expect(said).toMatch(/taps 0 to 3 and 4 to 7\n.*no vertical table/);
    }
  });

  it("reads MiSTer's headings, and a closing row", () => {
    const sharp = count(16, (phase) => (phase < 8 ? [0, 128, 0, 0] : [0, 0, 128, 0]));
    const text = `# vertical coefficients\n${lines(sharp)}\n\n# horizontal coefficients\n${lines(linear(16, 128))}`;
    const { horizontal, vertical } = read(text).table;
    expect([horizontal, vertical[14], vertical[16]]).toEqual([linear(32), [0, 64, 0, 0], [0, 0, 64, 0]]);
    expect(read(`10bit\n${lines([...linear(32, 256), [0, 0, 256, 0]])}`).table).toEqual(LINEAR);
  });

  const table = generateTable('lanczos', { ratio: 0.45 });
  const both = table.horizontal.map((row, phase) => [...row, ...table.vertical[phase]]);
  const patch = formatTable(table, 'c').replace(/^/gm, '+');

  it.each([
    [
      'savetxt',
      both.map((row) => row.map((tap) => tap.toExponential(18).replace(/\+(\d)/, '+0$1')).join(' ')).join('\n'),
    ],
    [
      'a wrapped repr',
      `array([${both.map((row) => `[${row.slice(0, 7).join('., ')}.,\n   ${row.slice(7).join('., ')}.]`).join(',\n')}])`,
    ],
    ['a tap to a line', lines(count(12, (tap) => both.map((row) => row[tap])))],
    ['added lines', patch],
    ['a patch', `--- a/t.c\n+++ b/t.c\n@@ -1,1 +1,30 @@\n-static const u32 old_horz[1] = { 0x40000000 };\n${patch}`],
  ])('reads %s with no conversion', (_, text) => expect(read(text)).toEqual({ table, said: '' }));

  it.each([
    ['half a table', lines(linear(32).slice(0, 16)), /16 rows, not 32.*from 0 to 0.47/],
    ['the middle of one', words(linear(32).slice(8, 24)).join(', '), /16 rows, not 32.*from 0.25 to 0.72/],
    [
      'scanlines',
      lines(linear(16, 128).map((row, phase) => row.map((tap) => tap * (1 - phase / 32)))),
      /changes the brightness/,
    ],
    ['an adaptive filter', `adaptive\n${lines([...linear(64, 128), ...linear(64, 128)])}`, /adaptive filters/],
    ['five taps', lines(linear(32).map((row) => [...row, 0])), /rows have 5 taps/],
    ['three tables', lines(count(3, () => linear(16)).flat()), /3 tables of 16 phases/],
    ['a sum of 65', lines(linear(32).map(([, ...row]) => [1, ...row])), /row 0 .* sums to 65/],
    [
      'part of a patched array',
      array('t', words(linear(32))).replace('[32]', '[96]'),
      /declared with 96 values, and only 32/,
    ],
  ])('refuses %s by name', (_, text, message) => expect(() => read(text)).toThrow(message));

  it('says when the taps run backwards', () => {
    expect(read(lines(linear(32).map((row) => row.toReversed()))).said).toMatch(/taps may be reversed/);
  });
});
