import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { bankIndex, centredPhase, formatBank, parseBank, scale } from '../src/index.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { packRow } from '../src/coef/table.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';

const PHOTOS = ['astronaut', 'chelsea', 'coffee', 'rocket'].map((name) => `test/fixtures/pictures/colour/${name}.png`);
const compiler = findOnPath('cc');

/** It lists the words, and then each factor at which the choice changes, or a phase at each factor that it is given. */
const PROGRAM = `#include <stdio.h>
#include <stdlib.h>
#include "bank.h"
int main(int count, char **words) {
  unsigned tables = sizeof P_horz_coef / sizeof P_horz_coef[0], last = 0;
  for (unsigned t = 0; t < tables; t++) {
    for (int i = 0; i < 64; i++) printf("%u ", P_horz_coef[t][i]);
    for (int i = 0; i < 32; i++) printf("%u ", P_vert_coef[t][i]);
  }
  puts("");
  for (unsigned factor = 0; factor < 1 << 24; factor++)
    if (P_coef_index(factor) != last) printf("%u %u ", factor, last = P_coef_index(factor));
  puts("");
  for (int i = 1; i < count; i += 2) printf("%u ", P_centre_phase(atoi(words[i]), atoi(words[i + 1])));
}`;

describe('coef bank', () => {
  let [bank, said, plot] = [];
  beforeAll(async () => {
    const file = scratch();
    const { stdout, stderr } = await a20sim(['coef', 'bank', '--score-on', ...PHOTOS, '--plot', file('q.svg')]);
    [bank, said, plot] = [parseBank(stdout), stderr, readFileSync(file('q.svg'), 'utf8')];
  }, 300_000);

  function runC(form, prefix, args) {
    const file = scratch({
      'bank.h': formatBank(bank, form),
      'main.c': PROGRAM.replaceAll('P_', `${prefix}_`),
      'linux/types.h': 'typedef unsigned int u32;',
    });
    execFileSync(compiler, ['-O2', '-Wall', '-Wextra', '-Werror', '-I', file(), file('main.c'), '-o', file('main')]);
    const lines = execFileSync(file('main'), args.map(String), { encoding: 'utf8' }).split('\n');
    return lines.map((line) => line.trim().split(' ').map(Number));
  }

  it.skipIf(lacks('cc', compiler)).each([
    ['c', 'defe'],
    ['linux', 'sun4i_frontend'],
  ])("as %s compiles, and makes the lab's choice at every factor", (form, prefix) => {
    const asked = [1, 0x4000, 0xffff, 0x10000, 0x2aaab, 0x110000, 0xffffff].flatMap((factor) =>
      [1, 2, 4].map((cosited) => [factor, cosited]),
    );
    const [words, changes, phases] = runC(form, prefix, asked.flat());
    expect(words).toEqual(
      bank.tables.flatMap(({ horizontal, vertical }) => [...horizontal, ...vertical].flatMap(packRow)),
    );
    const wanted = [];
    for (let factor = 0, last = 0; factor < 2 ** 24; factor++) {
      const index = bankIndex(bank, factor);
      if (index !== last) wanted.push(factor, (last = index));
    }
    expect(changes).toEqual(wanted);
    expect(changes).toHaveLength(2 * 7);
    expect(phases).toEqual(asked.map(([factor, cosited]) => centredPhase(factor, cosited) & 0xfffff));
  });

  it.each(['centre', 'left'])('has the phases with which the library scales %s-sited NV12', (chromaSiting) => {
    const frame = { width: 96, height: 64, format: 'NV12', data: new Uint8Array(96 * 96) };
    for (const [width, height] of [
      [31, 17],
      [96, 64],
      [250, 100],
    ]) {
      const { writes } = scale(frame, { width, height, format: 'XRGB8888', filter: bank, chromaSiting }).job.passes[0];
      const value = (name) => writes.find((write) => write.name.startsWith(`DEFE0.${name}`)).value;
      for (const name of ['CH0_HORZ', 'CH0_VERT', 'CH1_HORZ', 'CH1_VERT']) {
        const phase = centredPhase(value(`${name}FACT`), name === 'CH1_HORZ' && chromaSiting === 'left' ? 2 : 1);
        expect(Math.abs(((value(`${name}PHASE`) << 12) >> 12) - phase), name).toBeLessThanOrEqual(1);
      }
    }
  });

  it('leaves a picture that is not scaled as it is', () => {
    expect([bankIndex(bank, 0x10000), bank.tables[0].horizontal[0], bank.tables[0].vertical[0]]).toEqual([
      0,
      [0, 0, 0, 64, 0, 0, 0, 0],
      [0, 64, 0, 0],
    ]);
  });

  it("beats Linux's table and Lanczos at every ratio, by the figures that the manual gives", () => {
    const manual = readFileSync('docs/coefficients.md', 'utf8');
    const rows = said.match(/^\d\.\d\dx .*/gm).map((line) => line.split(/ +/));
    expect([rows[0][0], rows.at(-1)[0], rows.length]).toEqual(['0.25x', '4.00x', 17]);
    for (const [, own, lanczos, linux] of rows) expect(Number(own)).toBeGreaterThan(Math.max(lanczos, linux));
    for (const row of rows.filter((_, at) => at % 2 === 0)) expect(manual).toContain(`| ${row.join(' | ')} |`);
    expect([plot.match(/<polyline/g).length, /NaN/.test(plot)]).toEqual([4, false]);
  });
});

it('scores one table in both channels well below a table for each', async () => {
  const [file, ratio] = [scratch(), ['--ratio', '1920x1080:854x480']];
  await a20sim(['coef', 'generate', 'lanczos', ...ratio, '-o', file('one.a20')]);
  await a20sim(['coef', 'generate', 'lanczos', ...ratio, '--source', 'NV12', '-o', file('two.a20')]);
  const args = [file('one.a20'), file('two.a20'), 'lanczos', '--only', ...ratio, '--source', 'NV12', '--json'];
  const [{ tables }] = JSON.parse((await a20sim(['coef', 'bench', ...args, '--picture', ...PHOTOS])).stdout).rankings;
  const psnr = (name) => tables.find((table) => table.name === name).psnr;
  expect(psnr(file('two.a20'))).toBe(psnr('lanczos'));
  expect(psnr(file('one.a20'))).toBeLessThan(psnr('lanczos') - 3);
});
