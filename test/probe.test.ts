import { readFileSync } from 'node:fs';
import { crc32 as zlibCrc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crc32 } from '../src/core/bytes.ts';
import { A20, ASSUMPTIONS, parseProfile, probeLines, scale } from '../src/index.ts';
import { allTrials } from '../src/probe/catalogue.ts';
import { bytesOf, writeMemory } from '../src/probe/commands.ts';
import { listExperiments } from '../src/probe/listing.ts';
import { a20sim, scratch } from './support/cli.ts';
import { choicesIn, consoleOf, COVERED, having, mixtures, modelBoard, readLog } from './support/probe.ts';

const LINES = probeLines();
const [ASSUME] = fc.sample(mixtures, 1);
const BOARD = modelBoard(ASSUME);
const LOG = BOARD.transcript(LINES);
const WRITTEN = [...BOARD.chip.dram.written.ranges];
const STORED = 'test/fixtures/stored/profile.json';

const startOf = (lines: string[], name: string) => lines.findIndex((line) => line.includes(`a20sim-probe ${name} `));
const findAfter = (lines: string[], name: string, pattern: RegExp) =>
  lines.findIndex((line, at) => at > startOf(lines, name) && pattern.test(line));

describe('the lines', () => {
  it("are short, use six of U-Boot's commands, and take under 5 minutes at 115200 baud", () => {
    expect(LINES.filter((line) => !/^(mw\.[bl]|md\.l|cp\.[bl]|crc32|sleep|echo)( [\w.-]+)+$/.test(line))).toEqual([]);
    expect(Math.max(...LINES.map((line) => line.length))).toBeLessThan(60);
    const sleeping = LINES.reduce((sum, line) => sum + Number(/^sleep (.*)/.exec(line)?.[1] ?? 0), 0);
    const evicting = 0.2 * LINES.filter((line) => / 400000$/.test(line)).length;
    // A USB adapter may hold each echo and each prompt back for 16 ms.
    expect(LOG.join('\r\n').length / 11520 + sleeping + evicting + 0.032 * LINES.length).toBeLessThan(300);
  });

  it('write only to video blocks, their clocks, PLL7 and the stated DRAM', () => {
    // prettier-ignore
    const allowed = [
      [0x40100000, 0x40900000], [0x01e00000, 0x01e90000], [0x01c0c000, 0x01c0e000], [0x01c1b000, 0x01c1c000],
      [0x01c1d000, 0x01c1e000],
      ...[0x30, 0x64, 0x100, 0x108, 0x10c, 0x110, 0x114, 0x118, 0x11c, 0x130, 0x138].map((at) => [0x01c20000 + at, 0x01c20004 + at]),
    ];
    const strays = LINES.filter((line) => {
      const [command, ...words] = line.split(' ');
      const [first, second, count = 1] = words.map((word) => parseInt(word, 16));
      const [start, bytes] = [command.startsWith('cp') ? second : first, count * (command.endsWith('.b') ? 1 : 4)];
      const isAllowed = allowed.some(([from, to]) => start >= from && start + bytes <= to);
      return /^(mw|cp)/.test(command) && (!isAllowed || (command.endsWith('.b') && start < 0x40000000));
    });
    expect(strays).toEqual([]);
    // This has what the blocks wrote too.
    expect(WRITTEN.filter(({ start, end }) => start < 0x100000 || end > 0x900000)).toEqual([]);
  });

  it.each([
    ['put the gates back', undefined, [0x00120001, 0x20000000]],
    ['change no other gate at any time, given the gates', [0x00120001, 0x20008009], [0, 0]],
  ])('%s', (_name, gates, mayChange) => {
    const board = modelBoard();
    const [addresses, before] = [
      [0x01c20064, 0x01c20100],
      [0x00120001, 0x20008009],
    ];
    const videoBits = [0x0004fb3e, 0x1f000076];
    const read = () => addresses.map((address) => board.chip.bus.read(address, 4));
    addresses.forEach((address, at) => board.chip.bus.write(address, before[at], 4));
    const lines = probeLines({ gates });
    for (const line of [...lines.slice(0, startOf(lines, 'mixer-copy')), ...lines.slice(startOf(lines, 'gating'))]) {
      board.run(line);
      expect(read().map((word, at) => (word ^ before[at]) & ~videoBits[at] & ~mayChange[at])).toEqual([0, 0]);
    }
    expect(read()).toEqual(before);
  });

  it('run the write-back paths first, each experiment after its needs, and gating last', () => {
    const names = allTrials().map(({ name }) => name);
    expect(names.slice(0, 5)).toEqual(['mixer-copy', 'defe-write-back', 'debe-capture', 'debe-tap', 'debe-write-back']);
    expect(names.at(-1)).toBe('gating');
    for (const [at, { needs }] of allTrials().entries())
      expect(names.slice(0, at)).toEqual(expect.arrayContaining(needs));
  });

  it('put any words in memory', () => {
    const pieces = fc.array(fc.tuple(fc.array(fc.nat(3), { maxLength: 6 }), fc.nat(5)), { maxLength: 8 });
    const board = modelBoard();
    fc.assert(
      fc.property(pieces, (list) => {
        const words = Uint32Array.from(list.flatMap(([piece, times]) => Array(times).fill(piece).flat()));
        board.runAll(['mw.l 40100000 77 100', ...writeMemory(0x40100000, words)]);
        expect(board.chip.dram.read(0x100000, 4 * words.length)).toEqual(bytesOf(words));
        if (zlibCrc32) expect(crc32(bytesOf(words))).toBe(zlibCrc32(bytesOf(words)));
      }),
      { numRuns: 30 },
    );
  });
});

describe('reading a log', () => {
  it('recovers every choice, and knows that the model made it', () => {
    const profile = readLog(LOG);
    expect(COVERED.length).toBeGreaterThanOrEqual(40);
    expect([profile.source, choicesIn(profile)]).toEqual(['model', ASSUME]);
  });

  it.each([
    ['a line of the input is lost', /^=> mw.l 4012\w+ \w{8}$/, () => []],
    ['a write to a register is lost', /^=> mw.l 1e80050/, () => []],
    [
      'a digit of the result is garbled',
      /^401000\w0: /,
      (line) => [line.replace(/: (.)/, (_, d) => `: ${d === '0' ? 1 : 0}`)],
    ],
    ['a row of the result is cut', /^401000\w0: /, (line) => [line.slice(0, 25)]],
    ['the marker is garbled', /^a20sim-probe/, (line) => [`${line}x`]],
  ])('loses only one experiment when %s', (_name, pattern, damage) => {
    const log = LOG.slice(startOf(LOG, 'mixer-rotation'), startOf(LOG, 'mixer-partial-bytes'));
    const at = findAfter(log, 'mixer-widening', pattern);
    const { 'mixer-rotation': before, 'mixer-narrowing': after } = ASSUME;
    const profile = readLog(log.toSpliced(at, 1, ...damage(log[at])));
    expect(having(profile, 'not-run')).toHaveLength(COVERED.length - 2);
    expect(choicesIn(profile)).toMatchObject({
      'mixer-rotation': before,
      'mixer-widening': null,
      'mixer-narrowing': after,
    });
  });

  it("finds a lost input by its checksum in a script's log, which echoes nothing", () => {
    const lines = LINES.slice(0, startOf(LINES, 'tap-offsets'));
    const damaged = lines.toSpliced(findAfter(lines, 'debe-write-back', /^mw.l 4012\w+ \w{8}$/), 1);
    const [whole, lost] = [lines, damaged].map((each) => readLog(modelBoard().transcript(each, false)).results[0]);
    expect([whole.verdict, lost.verdict, lost.reason]).toEqual(['default', 'not-run', expect.stringMatching(/inputs/)]);
  });

  it('does not blame the hardware when the clocks were never set up', () => {
    const lines = LINES.slice(0, startOf(LINES, 'blend-arithmetic')).filter((line) => !/ 1c20064 1$/.test(line));
    expect(having(readLog(consoleOf({}, lines)), 'not-run')).toHaveLength(COVERED.length);
  });

  it('refuses to choose between runs that disagree', () => {
    const lines = [
      ...LINES.slice(0, startOf(LINES, 'mixer-copy')),
      ...LINES.slice(startOf(LINES, 'mixer-overlap'), startOf(LINES, 'line-counter')),
    ];
    const [one, other] = ['repeat', 'intact'].map((choice) => consoleOf({ 'mixer-overlap': choice }, lines));
    expect(choicesIn(readLog([...other, ...other]))['mixer-overlap']).toBe('intact');
    expect(choicesIn(readLog([...one, ...other]))['mixer-overlap']).toBe(null);
  });

  it('takes a PLL2 for the sign of a board', () => {
    const board = modelBoard();
    board.chip.bus.write(0x01c20008, 0x08100010, 4);
    expect(readLog(board.transcript(LINES.slice(0, startOf(LINES, 'debe-capture')))).source).toBe('board');
  });
});

describe('--list', () => {
  it('says of every assumption that it has an experiment, or what it needs', async () => {
    const { assumptions } = JSON.parse((await a20sim(['probe', '--list', '--json'])).stdout);
    expect(assumptions.map(({ assumption }) => assumption)).toEqual(ASSUMPTIONS.map(({ name }) => name));
    expect(assumptions.filter(({ hasExperiment, needs }) => hasExperiment === (needs !== undefined))).toEqual([]);
    expect(assumptions.find(({ assumption }) => assumption === 'csi-tiles').needs).toBe('a camera');
  });

  it('takes an assumption that it has never heard of', () => {
    const added = { name: 'new', grade: 'guess', evidence: '', experiment: 'Ask.', choices: { a: '' } } as const;
    expect(listExperiments({ Area: [added] })).toMatchObject([{ hasExperiment: false, method: 'Ask.' }]);
  });
});

describe('a profile', () => {
  const profile = parseProfile(readFileSync(STORED, 'utf8'));
  const render = (...flags: string[]) => a20sim(['render', 'examples/debe-layers.a20', '-o', '-', ...flags]);

  it('that was stored still opens, gives its choices, and is reported apart from what is assumed', async () => {
    const [probed, assumed] = [
      await render('--profile', STORED),
      await render('--assume', 'blend-arithmetic=plus-one'),
    ];
    expect(probed.bytes.equals(assumed.bytes)).toBe(true);
    expect(probed.stderr).toMatch(/from the model and not from a board, settles .*blend-arithmetic=plus-one/);
    expect(probed.stderr).not.toMatch(/assumes .*blend-arithmetic/);
  });

  it('yields to an assumption that is given, and says that it contradicts it', () => {
    const a20 = new A20({ profile, assume: { 'mixer-widening': 'zeros' } });
    a20.play('MP.IDMASET[0] = 0x301\nMP.CTL = 3');
    const standings = Object.fromEntries(a20.assumptions.map(({ name, profile }) => [name, profile]));
    expect(standings).toMatchObject({ 'mixer-widening': 'refuted', 'mixer-timing': 'partly-settled' });
  });

  it('reaches the image library', () => {
    const image = { width: 8, height: 8, data: Uint8Array.from({ length: 256 }, (_, at) => at * 37) };
    const results = [{ assumption: 'scaler-edges', verdict: 'rival', choice: 'zero' }] as const;
    const [plain, probed, again] = [undefined, { ...profile, results }, undefined].map(
      (each) => scale(image, { width: 20, height: 20, profile: each }).data,
    );
    expect(probed).not.toEqual(plain);
    expect(again).toEqual(plain);
  });

  it.each([
    ['{"results": []}', 'is not a profile'],
    [JSON.stringify({ ...profile, raw: {} }).slice(0, 200), 'is not valid JSON'],
    [JSON.stringify({ ...profile, raw: {}, version: 2 }), 'has format version 2'],
    [JSON.stringify({ ...profile, raw: {}, results: [{ assumption: 'dcti', verdict: 'rival' }] }), 'result 1 needs'],
    [
      JSON.stringify({ ...profile, raw: {}, results: [{ assumption: 'dcti', verdict: 'rival', choice: 'x' }] }),
      'lacks',
    ],
  ])('that is unusable is refused (%#)', async (text, message) => {
    const { status, stderr } = await render('--profile', scratch({ 'p.json': text })('p.json'));
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

it.each([
  [['--read', 'package.json'], 'is not a profile'],
  [['--read', 'README.md'], 'holds no output of a probe'],
  [['--serial', 'README.md'], 'is not a serial port'],
  [['--row', '3'], 'needs the inputs of a scene'],
  [['--json'], 'only one result can go to standard output'],
  [['examples/csi-capture.a20'], 'there is nothing to write back'],
])('probe %j is refused', async (args, message) => {
  const { status, stderr } = await a20sim(['probe', ...args]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
