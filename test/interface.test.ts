/** Pins what programs and stored files rely on. `interface.json` may gain entries, and must never lose or change one. */
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { readOutcomes } from '../src/boot/suite/compare.ts';
import * as accel from '../src/accel/index.ts';
import { buildProgram } from '../src/cli/main.ts';
import { Terminal } from '../src/cli/terminal.ts';
import * as library from '../src/index.ts';
import { Board } from './support/board.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { pixelAt, readPng } from './support/pictures.ts';

const STORED = 'test/fixtures/stored';
const faulty = capture('linux-bug-second-pipe-video');

const nowhere = new PassThrough();
const program = await buildProgram(new Terminal({ stdin: nowhere, stdout: nowhere, stderr: nowhere }));
const withChildren = (command) => [command, ...command.commands.flatMap(withChildren)];
const pathOf = (command) => (command.parent?.parent ? [...pathOf(command.parent), command.name()] : [command.name()]);
const commands = program.commands.flatMap(withChildren);

const membersOf = ({ prototype }) => Object.getOwnPropertyNames(prototype).sort();

function usageOf({ registeredArguments, options }) {
  return [
    ...registeredArguments.map((each) => `${each.required ? '<' : '['}${each.name()}${each.variadic ? '...' : ''}`),
    ...options.map(({ flags, argChoices, defaultValue }) =>
      [flags, argChoices?.join('|'), defaultValue === undefined ? '' : `= ${defaultValue}`].filter(Boolean).join(' '),
    ),
  ];
}

/** Each path to a value, with its type. */
function shapeOf(value, path = '') {
  if (Array.isArray(value))
    return value.length === 0 ? [`${path}[]`] : value.flatMap((each) => shapeOf(each, `${path}[]`));
  if (value === null || typeof value !== 'object') return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, each]) => shapeOf(each, `${path}.${key}`));
}

async function jsonOf(...args) {
  const { stdout, stderr } = await a20sim([...args, '--json']);
  expect(stdout, stderr).not.toBe('');
  return [...new Set(shapeOf(JSON.parse(stdout)))].sort();
}

it('has the pinned exports, flags, names and JSON fields (npx vitest run test/interface -u)', async () => {
  const path = scratch({ 'a.txt': 'DEBE0.BACKCOLOR = 1', 'b.txt': 'DEBE0.BACKCOLOR = 2' });
  const pinned = {
    exports: { a20sim: Object.keys(library).sort(), 'a20sim/accel': Object.keys(accel).sort() },
    members: { A20: membersOf(library.A20), DriverCheck: membersOf(library.DriverCheck) },
    commands: Object.fromEntries(commands.map((command) => [pathOf(command).join(' '), usageOf(command)])),
    rules: library.RULES.map(({ name }) => name).sort(),
    assumptions: library.ASSUMPTIONS.flatMap(({ name, choices }) =>
      Object.keys(choices).map((choice) => `${name}=${choice}`),
    ).sort(),
    json: {
      render: await jsonOf('render', ...capture('uboot-vga').inputs, '-o', path('out.png')),
      explain: await jsonOf('explain', ...capture('linux-hdmi-player').inputs, '--registers'),
      run: await jsonOf('run', 'examples/mixer-traps.a20', '--dump', `${path('out.bin')}@0x42000000:4`),
      check: await jsonOf('check', ...faulty.inputs),
      diff: await jsonOf('diff', path('a.txt'), path('b.txt'), '--base', 'examples/debe-layers.a20'),
      'coef bench': await jsonOf('coef', 'bench', 'bilinear', '--only', '--ratio', '0.5'),
      'coef generate': await jsonOf('coef', 'generate', 'bilinear'),
    },
  };
  await expect(`${JSON.stringify(pinned, null, 2)}\n`).toMatchFileSnapshot('interface.json');
});

describe.each(commands.map((command) => [pathOf(command).join(' '), pathOf(command)]))('%s', (name, path) => {
  it('has examples in its help', async () => {
    expect((await a20sim([...path, '--help'])).stdout).toContain(`Examples:\n  a20sim ${name}`);
  });
});

it.each([
  [['rendr'], '', 'Did you mean render?'],
  [['render', '-', '--frame', '2'], '', 'Did you mean --frames?'],
  [['render', '-'], 'DEBE0.MODCTRL = 1', 'MODCTL'],
  [['render', '-'], 'DEBE0.MODCTL.LAY0EN = 1', 'LAY0_EN'],
  [['scale', 'examples/pictures/ball.png', '--format', 'NV21x', '-o', '-'], '', 'NV21'],
  [['check', '-', '--off', 'reserved-bit'], 'DEBE0.MODCTL = 1', 'reserved-bits'],
  [['render', '-', '--assume', 'scaler-roundng=truncate'], 'DEBE0.MODCTL = 1', 'scaler-rounding'],
])('suggests what %j meant', async (args, input, suggestion) => {
  const { status, stderr } = await a20sim(args, input);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/did you mean/i)]);
  expect(stderr).toContain(suggestion);
});

it('packs a picture as the layer at its address expects it', () => {
  const a20 = new Board();
  a20.loadPicture(0x7e000000, { width: 1, height: 1, data: Uint8Array.of(255, 0, 0, 255) });
  a20.play(library.setupScript('640x480@60'));
  a20.set('DEBE0.ATTCTL1[0].LAY_FBFMT', 'RGB565');
  a20.settle();
  expect([...a20.frame().data.subarray(0, 4), a20.read16(0x7e000000)]).toEqual([255, 0, 0, 255, 0xf800]);
});

describe('a stored file still opens', () => {
  it('a baseline', async () => {
    const { status, stdout } = await a20sim(['check', ...faulty.inputs, '--baseline', `${STORED}/baseline.json`]);
    expect([status, stdout]).toEqual([0, expect.stringContaining('2 hidden')]);
  });

  it('a table', () => {
    const text = readFileSync(`${STORED}/table.json`, 'utf8');
    const { horizontal, vertical } = JSON.parse(text);
    expect(library.parseTable(text)).toEqual({ horizontal, vertical });
  });

  it('a bank, and the tables of two channels', () => {
    const [bank, pair] = ['bank', 'channels'].map((name) => readFileSync(`${STORED}/${name}.json`, 'utf8'));
    expect(JSON.parse(bank)).toMatchObject(library.parseBank(bank));
    expect(library.parseBank(bank).tables).toHaveLength(2);
    expect(library.parseBank(readFileSync(`${STORED}/bank.h`, 'utf8'))).toEqual(library.parseBank(bank));
    const { horizontal, vertical, phase, chroma } = JSON.parse(pair);
    expect(library.parseTable(pair)).toEqual({ horizontal, vertical, phase, chroma });
  });

  it('a script', async () => {
    const screen = await readPng((await a20sim(['render', `${STORED}/script.a20`, '-o', '-'])).bytes);
    expect([screen.width, screen.height]).toEqual([32, 16]);
    expect([pixelAt(screen, 0, 0), pixelAt(screen, 9, 5), pixelAt(screen, 10, 5)]).toEqual([
      0x2050a0, 0xff8000, 0x00ff00,
    ]);
  });

  it("a suite's report", () => {
    expect(
      Object.fromEntries(readOutcomes(readFileSync(`${STORED}/report.json`, 'utf8'), 'report.json', 'kms')),
    ).toEqual({
      boot: 'pass',
      'format/XRGB8888': 'pass',
      'scale/ARGB8888/up': 'skip',
      'crop/NV12-tiled/middle': 'known',
    });
  });

  it('a saved boot', async () => {
    const screen = await readPng((await a20sim(['render', `${STORED}/boot/trace.a20`, '-o', '-'])).bytes);
    expect([screen.width, screen.height, pixelAt(screen, 500, 400)]).toEqual([1024, 768, 0x2050a0]);
  });
});
