import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chooseBounds } from '../src/coef/bank/bounds.ts';
import { formatBank, formatTable, generateTable, parseBank, parseTable, scale, tableFromBank } from '../src/index.ts';
import { a20sim, scratch } from './support/cli.ts';
import { expectSameBytes, randomBytes } from './support/pictures.ts';

const frame = { width: 48, height: 32, format: 'NV12', data: randomBytes(48 * 48, 1) };
const size = { width: 20, height: 24, format: 'XRGB8888' };
const ratio = { horizontal: 20 / 48, vertical: 24 / 32 };
const rowsOf = ({ horizontal, vertical }) => ({ horizontal, vertical });

describe('a source format', () => {
  it.each([
    ['NV12', 2, 2],
    ['YUYV', 2, 1],
    ['YUV411', 4, 1],
    ['XRGB8888', 1, 1],
  ])("gives %s's chroma a table for its own ratio", (source, across, down) => {
    const { chroma } = generateTable('lanczos', { ratio: 0.2, source });
    expect(rowsOf(chroma)).toEqual(
      generateTable('lanczos', { ratio: { horizontal: 0.2 * across, vertical: 0.2 * down } }),
    );
  });

  it("has Linux's phases at the corner, and centred ones by default", () => {
    const phases = (options) => {
      const { phase, chroma } = generateTable('linux', { ratio: 0.5, source: 'NV12', ...options });
      return [phase.horizontal, phase.vertical, chroma.phase.horizontal, chroma.phase.vertical];
    };
    expect(phases({ align: 'corner' })).toEqual([0, 0, -0x4000, -0x4000]);
    // The first output covers pixels 0 and 1, and so lies on centred chroma's first sample. 0x400 rounds the row.
    expect(phases({})).toEqual([0x8400, 0x8400, 0x400, 0x400]);
    expect(phases({ chromaSiting: 'left' })).toEqual([0x8400, 0x8400, 0x4400, 0x400]);
  });

  it('survives each form of file', () => {
    const table = generateTable('lanczos', { ratio: { horizontal: 0.4, vertical: 1.5 }, source: 'NV12' });
    for (const form of ['c', 'c-taps', 'json', 'script']) {
      const [text, name] = [formatTable(table, form), form === 'script' ? 't.a20' : 't'];
      expect(parseTable(text, { name }), form).toEqual(table);
      expect(rowsOf(parseTable(text, { name, choose: form === 'script' ? 'DEFE0.CH1' : 'ch1' }))).toEqual(
        rowsOf(table.chroma),
      );
    }
    expect(parseTable(formatTable(table, 'csv'))).toEqual({ ...rowsOf(table), chroma: rowsOf(table.chroma) });
  });

  it('makes a script that cures a job which has one table and no phase', async () => {
    const file = scratch({ 'frame.bin': frame.data });
    const { job } = scale(frame, { width: 24, height: 8, format: 'XRGB8888', filter: 'linux', align: 'corner' });
    const writes = job.passes[0].writes.map(({ name, value }) => `${name} = ${value}`);
    const made = await a20sim([
      'coef',
      'generate',
      'lanczos',
      '--ratio',
      '48x32:24x8',
      '--source',
      'NV12',
      '--format',
      'script',
    ]);
    const script = [...writes.slice(0, -1), made.stdout, writes.at(-1)].join('\n');
    const dump = `--dump=-@${job.output.address}:${job.output.bytes}`;
    const { bytes } = await a20sim(
      ['run', '-', '--mem', `${file('frame.bin')}@${job.inputs[0].address}`, dump],
      script,
    );
    expectSameBytes(bytes, scale(frame, { width: 24, height: 8, format: 'XRGB8888' }).data);
  });

  it('is asked for by a script that lacks one', () => {
    expect(formatTable(generateTable('lanczos'), 'script')).toMatch(/^# .*suits RGB and 4:4:4 only/);
    expect(formatTable(generateTable('lanczos', { source: 'NV12' }), 'script')).not.toContain('suits');
  });
});

describe('linux', () => {
  it("names the table in Linux's trace", async () => {
    const traced = parseTable((await a20sim(['coef', 'convert', 'examples/linux-hdmi-player/trace.txt.gz'])).stdout);
    for (const command of ['generate', 'convert'])
      expect(parseTable((await a20sim(['coef', command, 'linux'])).stdout)).toEqual(traced);
    expectSameBytes(scale(frame, { ...size, filter: 'linux' }).data, scale(frame, { ...size, filter: traced }).data);
  });
});

describe('a bank', () => {
  const tables = [1, 0.7, 0.4].map((each) => generateTable('lanczos', { ratio: each }));
  const bank = { tables, maxFactors: [0x14000, 0x20000] };

  it('gives each axis of each channel the table for its own factor', () => {
    const picked = tableFromBank(bank, { ratio, source: 'NV12' });
    expect(rowsOf(picked)).toEqual({ horizontal: tables[2].horizontal, vertical: tables[1].vertical });
    expect(rowsOf(picked.chroma)).toEqual(tables[0]);
    expectSameBytes(scale(frame, { ...size, filter: bank }).data, scale(frame, { ...size, filter: picked }).data);
  });

  it.each(['c', 'linux', 'json'])('is read back from %s, whole or a table at a time', (form) => {
    const text = formatBank(bank, form, 'a */ b');
    expect([parseBank(text), parseTable(text, { choose: '[2]' })]).toEqual([bank, tables[2]]);
    expect(() => parseTable(text)).toThrow(/bank of 3 tables; choose/);
    expect(() => parseBank(text.replace(/0x00014000|81920/, '196608'))).toThrow(/rising/);
  });

  it('puts its bounds where the scores cross', () => {
    const steps = [1, 2, 4, 8, 16, 32];
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 4 }), fc.integer({ min: 2, max: 8 }), (octave, tenths) => {
        const crossing = octave + tenths / 10;
        const scores = [steps.map((_, at) => 40 - (at - crossing)), steps.map(() => 30), steps.map(() => 40)];
        const { candidates, maxFactors } = chooseBounds(steps, scores, 3);
        expect(candidates).toEqual([0, 2]);
        expect(Math.log2(maxFactors[0] / 65536)).toBeCloseTo(crossing, 2);
      }),
      { seed: 5, numRuns: 20 },
    );
  });
});
