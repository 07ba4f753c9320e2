/** Holds the descriptions to other tools: edid-decode, dtc, fex2bin, and Debian's device trees and kernel. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Archive } from '../src/boot/debian/archive.ts';
import { debianLinux } from '../src/boot/debian/guests.ts';
import { flattenTree, parseTree } from '../src/boot/linux/device-tree.ts';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { cvt, cvtReduced, gtf } from '../src/core/mode-formulas.ts';
import { MONITOR_MODES, TELEVISION_MODES } from '../src/core/mode-tables.ts';
import { porchesOf } from '../src/description/timing.ts';
import { setupScript } from '../src/index.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { changed, FEX } from './support/boards.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';

const without = (tool) => lacks(tool, findOnPath(tool));
const run = (tool, ...args) => execFileSync(tool, args, { encoding: 'utf8', stdio: 'pipe' });
const debian = () => debianLinux(new Archive());
const findingsOf = async (...args) => JSON.parse((await a20sim(['check', '--json', ...args])).stdout).findings;
const serious = (findings) => findings.filter(({ severity }) => severity !== 'note');

describe.skipIf(without('edid-decode'))('edid-decode', () => {
  /** Size, clock, porches and polarities. Borders count as porch, and an interlaced mode has the lines of a field. */
  function theirs(...args) {
    const text = run('edid-decode', ...args);
    const number = (name) => Number(new RegExp(`${name} +(\\d+)`).exec(text)?.[1] ?? 0);
    const [, width, height] = /(\d+)x(\d+)/.exec(text.replace(/\b0x\w+/, ''));
    const axis = (letter) => {
      const border = number(`${letter}border`);
      const isHigh = new RegExp(`${letter}pol P`).test(text);
      return [number(`${letter}front`) + border, number(`${letter}sync`), number(`${letter}back`) + border, isHigh];
    };
    return [+width, +height, Math.round(1000 * /([\d.]+) MHz/.exec(text)[1]), ...axis('H'), ...axis('V')].join();
  }
  function ours(mode) {
    const [[width, ...across], [height, ...down]] = porchesOf(mode);
    const lines = down.map((count) => (mode.interlaced ? count >> 1 : count));
    return [width, height, mode.clockKHz, ...across, mode.hsyncHigh, ...lines, mode.vsyncHigh].join();
  }

  it('has the same DMT modes', () => {
    const listed = [...run('edid-decode', '--list-dmts').matchAll(/^DMT (0x\w+): +(\d+)x/gm)].filter(
      ([, , width]) => width < 4096,
    );
    expect(MONITOR_MODES.map(ours).sort()).toEqual(listed.map(([, id]) => theirs('--dmt', id)).sort());
  });

  it('has the same CTA modes', () => {
    for (const [codes, mode] of TELEVISION_MODES)
      for (const code of codes) expect(ours(mode), `VIC ${code}`).toBe(theirs('--vic', `${code}`));
  });

  it('has the same formulas', () => {
    for (const [width, height] of [
      [800, 480],
      [1024, 600],
      [1280, 800],
      [1440, 1080],
      [1920, 1080],
    ]) {
      for (const rate of [50, 60, 75]) {
        const size = `w=${width},h=${height},fps=${rate}`;
        expect(
          [cvt, cvtReduced, gtf].map((formula) => ours(formula(width, height, rate))),
          size,
        ).toEqual([theirs('--cvt', size), theirs('--cvt', `${size},rb=1`), theirs('--gtf', size)]);
      }
    }
  });
});

it.skipIf(without('fex2bin'))('reads a script.bin as it reads the fex', async () => {
  const path = scratch({
    fex: setupScript(changed(FEX, 'cfg0 = 0', 'cfg0 = 0x14000000'), { form: 'fex', output: 'lvds' }),
  });
  run('fex2bin', path('fex'), path('script.bin'));
  expect((await a20sim(['setup', path('script.bin'), '--form', 'fex'])).stdout).toBe(readFileSync(path('fex'), 'utf8'));
});

describe.skipIf(without('apt-get') || without('dtc'))("Debian's", () => {
  it('A20 device trees have no fault, compiled or as source', async () => {
    const folder = dirname((await debian()).dtb);
    const boards = readdirSync(folder).filter((name) => name.startsWith('sun7i-a20-'));
    expect(boards.length).toBeGreaterThan(20);
    for (const board of boards) {
      const source = scratch({ 'board.dts': run('dtc', '-q', '-O', 'dts', join(folder, board)) })('board.dts');
      for (const file of [join(folder, board), source]) expect(serious(await findingsOf(file)), board).toEqual([]);
      const [compiled, parsed] = [join(folder, board), source].map((file) =>
        flattenTree(parseTree(readFileSync(file), file)),
      );
      expect(parsed.equals(compiled), board).toBe(true);
    }
  });

  it.skipIf(lacks('qemu-system-arm', findQemu()))(
    'kernel drives the timing of a fex that was ported to an overlay',
    async () => {
      const fex = changed(FEX, 'cfg0 = 0', 'cfg0 = 0x0e000000');
      const path = scratch({ fex, 'panel.dtso': setupScript(fex, { form: 'dts' }) });
      run('dtc', '-q', '-@', '-O', 'dtb', '-o', path('panel.dtbo'), path('panel.dtso'));
      const booted = await a20sim([
        'boot',
        '--debian',
        '--no-hdmi',
        '--quiet',
        '--overlay',
        path('panel.dtbo'),
        '--save',
        path('saved'),
      ]);
      expect(booted.status, booted.stderr).toBe(0);
      const trace = path('saved/trace.a20');
      expect((await a20sim(['explain', trace])).stdout).toContain(
        '30.000  800 840 848 928  480 493 496 525  +hsync -vsync',
      );
      const findings = await findingsOf(trace, '--asked', path('fex'), '--asked', path('panel.dtbo'));
      expect(findings.filter(({ rule }) => /^(asked|pin)-/.test(rule))).toEqual([]);
    },
  );
});
