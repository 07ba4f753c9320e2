/** The probe on many rules, behind a cache, over a serial line, and on Debian's U-Boot. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Archive } from '../src/boot/debian/archive.ts';
import { debianUboot } from '../src/boot/debian/guests.ts';
import { Machine } from '../src/boot/machine/machine.ts';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { UBoot } from '../src/boot/uboot.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { openInputs } from '../src/media/inputs.ts';
import { extentsOf } from '../src/pixel/surface.ts';
import { allTrials } from '../src/probe/catalogue.ts';
import { Predictor } from '../src/probe/predict.ts';
import { ModelPrompt } from '../src/probe/prompt.ts';
import { sceneFor } from '../src/probe/scene/scene.ts';
import { probeLines } from '../src/probe/script.ts';
import { EVICT } from '../src/probe/workspace.ts';
import { Chip } from '../src/soc/chip.ts';
import { Player } from '../src/trace/player.ts';
import { chooseOutput, screenPicture } from '../src/view/screens.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes } from './support/pictures.ts';
import { choicesIn, consoleOf, COVERED, having, lineEditor, mixtures, modelBoard } from './support/probe.ts';
import { openPty, readLog, WriteBackCache } from './support/probe.ts';

const cannotBoot = lacks('qemu-system-arm', findQemu()) || lacks('apt-get', findOnPath('apt-get'));
const noPty = process.platform !== 'linux' || lacks('script', findOnPath('script'));
/** Typing every line at the real U-Boot takes minutes, so `A20SIM_PROBE_TYPED=1` asks for it. */
const typesAll = process.env.A20SIM_PROBE_TYPED === '1';

const RUNS = Number(process.env.A20SIM_FUZZ_RUNS ?? 40);
const LINES = probeLines();
const [ASSUME, OTHER, THIRD] = fc.sample(mixtures, 3);
const flagsFor = (assume) => Object.entries(assume).flatMap(([name, choice]) => ['--assume', `${name}=${choice}`]);

const SMALL_SCENE = `
  DEBE0.DISSIZE = 0x0007000f
  DEBE0.BACKCOLOR = 0x204060
  DEBE0.LAYSIZE[0] = 0x00030007
  DEBE0.LAYCOOR[0] = 0x00020003
  DEBE0.LAYLINEWIDTH[0] = 256
  DEBE0.LAYFB_L32ADD[0] = 0xf0000000
  DEBE0.LAYFB_H4ADD = 1
  DEBE0.ATTCTL1[0] = 0xa00
  DEBE0.MODCTL = 0x103
  mw.l 7e000000 80ff8001 20`;

async function probe(...args: string[]) {
  const { stdout, stderr, status } = await a20sim(['probe', '--json', ...args]);
  expect(stdout, stderr).not.toBe('');
  return { ...JSON.parse(stdout), status, stderr };
}

describe('on the model', () => {
  it('any mixture of rules is recovered', () => {
    const recovers = (assume) => void expect(choicesIn(readLog(consoleOf(assume)))).toEqual(assume);
    fc.assert(fc.property(mixtures, recovers), { numRuns: RUNS, endOnFailure: true });
  });

  it('an experiment consults only what it names, and what an unscaled picture cannot show', () => {
    const harmless = /^(scaler-(rounding|edges|position)|defe-timing|mixer-timing|debe-latching|gating)$/;
    const predictor = new Predictor();
    for (const trial of allTrials().filter(({ settles, paths }) => settles && paths.length > 0)) {
      const unnamed = predictor.predict(trial).consulted.filter((name) => ![trial.name, ...trial.needs].includes(name));
      expect(
        unnamed.filter((name) => !harmless.test(name)),
        trial.name,
      ).toEqual([]);
    }
  });

  it('one wrong bit in a result gives none, with the words expected and found, and only there', () => {
    for (const { name, parts } of allTrials().filter((_, at) => at % 8 === 6)) {
      const { offset, mask } = parts.at(-1);
      const board = modelBoard(ASSUME);
      let current = '';
      const log = LINES.flatMap((line) => {
        current = /a20sim-probe (\S+)/.exec(line)?.[1] ?? current;
        const address = 0x40100000 + offset;
        if (current === name && line.startsWith('md'))
          board.chip.bus.write(address, (board.chip.bus.read(address, 4) ^ (mask & -mask)) >>> 0, 4);
        return board.transcript([line]);
      });
      const profile = readLog(log);
      expect(having(profile, 'none')).toEqual([name]);
      const { difference } = profile.results.find(({ assumption }) => assumption === name);
      expect([difference.bytes, difference.expected === difference.found]).toEqual([1, false]);
    }
  });

  it('a write-back cache changes nothing, and would without the evictions', () => {
    const behindCache = (lines: string[]) => {
      const { chip } = modelBoard(ASSUME);
      return new ModelPrompt(chip, new WriteBackCache(chip.dram)).transcript(lines, false);
    };
    expect(choicesIn(readLog(behindCache(LINES)))).toEqual(ASSUME);
    const { paths } = readLog(behindCache(LINES.filter((line) => line !== EVICT)));
    expect(paths.map(({ verdict }) => verdict)).toEqual(['none', 'none', 'none', 'none']);
  });

  it('a log is read however it was saved, and its profile can be judged again', async () => {
    const log = consoleOf(ASSUME);
    const stamped = log.map((line, at) => `[2024-05-01 10:00:${String(at % 60).padStart(2, '0')}] \x1b[0m${line}`);
    const path = scratch({
      'minicom.log': stamped.join('\r\n'),
      'putty.log': Buffer.from(`\ufeff${log.join('\r\n')}`, 'utf16le'),
      'mail.txt': log.map((line) => `> ${line}`).join('\n'),
    });
    for (const name of ['minicom.log', 'putty.log', 'mail.txt', 'mail.txt.json'])
      expect(choicesIn(await probe('--read', path(name), '-o', path(`${name}.json`))), name).toEqual(ASSUME);
  });

  it('a line that the board never gets loses experiments, and gives no wrong verdict', () => {
    const losesOnlyExperiments = (at: number) => {
      const profile = readLog(consoleOf(ASSUME, LINES.toSpliced(at, 1)));
      expect(having(profile, 'none'), LINES[at]).toEqual([]);
      expect(ASSUME).toMatchObject(
        Object.fromEntries(Object.entries(choicesIn(profile)).filter(([, choice]) => choice)),
      );
      if (at > LINES.findIndex((line) => line.includes('mixer-copy')))
        expect(having(profile, 'not-run').length).toBeLessThan(3);
    };
    fc.assert(fc.property(fc.noBias(fc.nat(LINES.length - 1)), losesOnlyExperiments), {
      numRuns: Math.ceil(RUNS / 4),
      endOnFailure: true,
    });
  });

  it('a log that is cut at both ends keeps the experiments in between', () => {
    const log = consoleOf(ASSUME);
    const profile = readLog(log.slice(log.length / 3, (2 * log.length) / 3));
    const found = Object.entries(choicesIn(profile)).filter(([, choice]) => choice !== null);
    expect(found.length).toBeGreaterThan(8);
    expect(ASSUME).toMatchObject(Object.fromEntries(found));
    expect(having(profile, 'none')).toEqual([]);
  });
});

describe('a scene', () => {
  const examples = readdirSync('examples').filter((file) => /^(debe|defe|mixer|tve-pal|tcon-gamma).*a20$/.test(file));
  const inputs = [
    ...examples.map((file) => `examples/${file}`),
    ...['g2d-to-nv12', 'hdmi-576i-cropped', 'lcd-yuv-layer'].map((name) => `test/fixtures/vendor/${name}.a20.gz`),
    'test/fixtures/captures/uboot-vga/trace.txt.gz',
  ];

  it.each(inputs)('%s gives the same picture from its lines alone', async (file) => {
    const chip = new Chip();
    await new Player(chip).playAll(openInputs([file], new PassThrough(), chip.dram.size));
    const scene = sceneFor(chip);
    const board = modelBoard();
    const log = board.transcript(scene.lines);
    board.chip.pacing.settle();
    expect(
      board.chip.dram.written.ranges.filter(({ start, end }) => start < 2 ** 20 || end > scene.end - 2 ** 30),
    ).toEqual([]);
    const path = scratch({ log: log.join('\n') });
    expect((await probe('--read', path('log'))).verdict).toBe('agree');
    if (!scene.subject.includes('DEBE')) return;

    // A buffer that was replaced by a pattern is replaced in the original too.
    const starts = (each: Chip) => {
      const found = [];
      const stop = each.pixels.reading.on((surfaces) => found.push(...surfaces.flatMap(extentsOf)));
      each.backEnds[0].pipeline(0);
      return (stop(), found);
    };
    const moved = starts(board.chip);
    if (scene.notes.some((note) => note.includes('pattern')))
      starts(chip).forEach(({ start, end }, at) =>
        chip.dram.write(start, board.chip.dram.read(moved[at].start, end - start)),
      );
    const isShown = !scene.notes.some((note) => note.includes('not shown'));
    const wanted = chip.pixels.toBytes(chip.backEnds[0].pipeline(0).output);
    const [, target] = /^crc32 (\w+)/.exec(scene.measured.at(scene.measured.lastIndexOf(EVICT) + 1));
    const colours = (bytes: Uint8Array) => bytes.filter((_, at) => at % 4 < 3);
    expectSameBytes(colours(board.chip.dram.read(parseInt(target, 16) - 2 ** 30, wanted.length)), colours(wanted));
    const screen = (each: Chip) => each.pixels.toImage(screenPicture(each, chooseOutput(each))).data;
    if (isShown) expectSameBytes(screen(board.chip), screen(chip));
  });

  it('that differs names the first pixel, and a damaged log accuses nobody', async () => {
    const path = scratch({ 'scene.a20': SMALL_SCENE });
    const lines = (await a20sim(['probe', path('scene.a20')])).stdout.trim().split('\n');
    const read = (log: string[], ...args: string[]) => {
      writeFileSync(path('log'), log.join('\n'));
      return probe('--read', path('log'), ...args);
    };
    const rival = { 'blend-arithmetic': 'premultiplied' };
    const script = modelBoard(rival).transcript(lines, false);
    // Blue is 1 over 0x60 at an alpha of 128: (1 * 129 + 96 * 127) >> 8, or 1 + 96 * 127 / 255.
    expect(await read(script, path('scene.a20'))).toMatchObject({
      status: 1,
      verdict: 'differ',
      differingRows: 4,
      first: { row: 2, x: 3, expected: 'ff906030', found: 'ffffa031' },
    });
    expect((await read(script, path('scene.a20'), ...flagsFor(rival))).verdict).toBe('agree');

    const log = consoleOf({}, lines);
    const sums = log.flatMap((line, at) => (line.includes('==>') ? [at] : []));
    for (const at of sums.slice(3, 6))
      expect((await read(log.with(at, `${log[at].slice(0, -8)}12345678`))).verdict).toBe('agree');
    expect((await read(log.slice(0, sums[3]))).verdict).toBe('not-run');
    expect(
      (
        await read(
          consoleOf(
            {},
            lines.filter((line) => !line.includes('1e60804')),
          ),
        )
      ).verdict,
    ).toBe('not-run');
  });
});

describe.skipIf(noPty)('over a pseudo-terminal', () => {
  async function plug(answer: (typed: string) => string) {
    const pty = await openPty((typed) => pty.send(answer(typed)));
    onTestFinished(() => void pty.close());
    return pty.device;
  }

  it('a garbled line is typed again, and a hang loses only its experiment', async () => {
    const board = modelBoard(ASSUME);
    let [count, isLast] = [0, false];
    const editor = lineEditor((line) => {
      isLast ||= line.includes('probe gating');
      return isLast && line.startsWith('cp') ? undefined : board.run(line);
    });
    const device = await plug((typed) =>
      editor(typed.length > 9 && ++count % 500 === 0 ? typed.replace(' ', '1') : typed),
    );
    const path = scratch();
    const result = await probe('--serial', device, '--timeout', '3', '--log', path('log'));
    expect([result.status, choicesIn(result)]).toEqual([1, { ...ASSUME, gating: null }]);
    expect(readFileSync(path('log'), 'latin1').match(/<INTERRUPT>/g).length).toBeGreaterThan(5);
  });

  it('nothing is written at a prompt that is not U-Boot', async () => {
    const heard: string[] = [];
    const device = await plug(lineEditor((line) => (heard.push(line), [`sh: ${line.split(' ')[0]}: not found`])));
    const { status, stderr } = await a20sim(['probe', '--serial', device, '--timeout', '1']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('found no U-Boot prompt')]);
    expect([...new Set(heard)]).toEqual(['md.l 40100000 1']);
  });
});

describe.skipIf(cannotBoot)("on Debian's U-Boot", () => {
  async function bootAndRead(file: string, assume) {
    const path = scratch();
    await a20sim(['probe', '-o', path(file)]);
    if (file === 'boot.scr' && findOnPath('mkimage')) execFileSync('mkimage', ['-l', path(file)]);
    const boot = await a20sim(['boot', '--debian', '--uboot', '--run-file', path(file), ...flagsFor(assume)]);
    expect(boot.status, boot.stderr).toBe(0);
    writeFileSync(path('log'), boot.stdout);
    const profile = await probe('--read', path('log'));
    expect([profile.source, choicesIn(profile)]).toEqual(['model', assume]);
  }

  /** A board with no monitor, whose UART is a pseudo-terminal. */
  async function bootBehindPty(assume) {
    const machine = new Machine(new Chip({ assume }), { timeoutSeconds: 60 });
    const uboot = new UBoot(machine, await debianUboot(new Archive()));
    await uboot.start();
    await uboot.run('setenv stdin serial');
    const { uart, console } = machine.board;
    const receive = console.receive.bind(console);
    let [printed, turn] = ['', Promise.resolve()];
    console.receive = (byte) => ((printed += String.fromCharCode(byte)), receive(byte));
    const pty = await openPty((typed) => {
      turn = turn.then(async () => {
        machine.board.type(typed);
        await machine.run('typing', () => uart.isAwaitingInput && console.unfinished.startsWith('=> '));
        pty.send(printed);
        printed = '';
      });
    });
    onTestFinished(() => turn.finally(() => (pty.close(), machine.close())));
    return pty.device;
  }

  it('boot.scr runs through source, beside a display', () => bootAndRead('boot.scr', ASSUME));

  it.skipIf(noPty)('--serial compares a scene, from a cold state', async () => {
    const path = scratch({ 'scene.a20': SMALL_SCENE });
    const result = await probe(
      path('scene.a20'),
      '--serial',
      await bootBehindPty({ 'blend-arithmetic': 'premultiplied' }),
    );
    expect(result).toMatchObject({ verdict: 'differ', first: { row: 2, x: 3, found: 'ffffa031' } });
  });

  it.runIf(typesAll)('--run-file types every line', () => bootAndRead('probe.txt', OTHER), 3_600_000);

  it.runIf(typesAll)(
    '--serial types every line',
    async () => {
      const result = await probe('--serial', await bootBehindPty(THIRD), '--timeout', '300');
      expect([result.results.length, choicesIn(result)]).toEqual([COVERED.length, THIRD]);
    },
    3_600_000,
  );
});
