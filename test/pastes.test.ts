/** What really comes off a board: other devices, archives, damage and refusals. */
import { zipSync } from 'fflate';
import { execFileSync } from 'node:child_process';
import { existsSync, linkSync, readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { A20 } from '../src/index.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { a20sim, scratch } from './support/cli.ts';
import { accessesOf } from './support/dressing.ts';
import { lacks } from './support/needs.ts';

const PASTES = 'test/fixtures/pastes';
const paste = (name: string) => readFileSync(`${PASTES}/${name}`, 'utf8');
const MODCTL = 0x01e60800;

function played(text: string) {
  const a20 = new A20();
  a20.play(text);
  const warnings = a20.findings.filter(({ severity }) => severity === 'warning');
  return { a20, warnings: warnings.map(({ rule, source }) => `${rule}:${source?.line}`) };
}

const isKnown = (a20: A20, offset: number) => a20.chip.backEnds[0].registers.knownBits(offset) !== 0;

describe('a paste', () => {
  it.each(['bs', 'bullets', 'ctrlc', 'inlinecode', 'kmsg-end', 'zsh'])('dm-%s reads as the clean one', (name) => {
    expect(accessesOf(paste(`dm-${name}.txt`))).toEqual({
      accesses: [
        'write 01e60808/4=01df031f',
        'state 01e60804/4=00203080',
        'write 01e60810/4=00630063',
        'write 01e60840/4=00000c80',
        'write 01e608a0/4=00000900',
        'write 01e60800/4=00000103',
      ],
      warnings: [],
    });
  });

  it('has the same rows behind a journal as around a kernel message', () => {
    const journal = accessesOf(paste('dump-journal.txt'));
    expect(journal.accesses).toHaveLength(0x2c);
    expect(journal.accesses.slice(4, 6)).toEqual(['state 01e60810/4=01df031f', 'state 01e60814/4=00630063']);
    expect(accessesOf(paste('split-row.txt'))).toEqual({ ...journal, warnings: [] });
  });

  it('joins a wrapped trace', () => {
    const accesses = ['write 01e60800/4=00000000', 'write 01e60804/4=00000000'];
    expect(accessesOf(paste('ftrace-wrapped.txt'))).toEqual({ accesses, warnings: [] });
  });

  it('keeps the planes of a DRM state from dmesg', async () => {
    const trace = `${PASTES}/trace.txt.gz`;
    const { status, stdout } = await a20sim(['check', trace, '--asked', `${PASTES}/state-from-dmesg.txt`]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('but 480x272 at (64, 0) was asked for')]);
  });

  it('reads a shell loop, whether or not it prints its commands', () => {
    const [list, accesses] = [
      '$(seq $((0x01e60800)) 4 $((0x01e60804)))',
      ['state 01e60800/4=00000103', 'state 01e60804/4=000000ff'],
    ];
    for (const text of [
      `# for a in ${list}; do devmem $a; done\n0x00000103\n0x000000FF\n`,
      `$ for a in ${list}; do echo "devmem $a"; devmem $a; done\ndevmem 31852544\n0x00000103\ndevmem 31852548\n0x000000FF\n`,
    ])
      expect(accessesOf(text)).toEqual({ accesses, warnings: [] });
  });

  it.each([
    'root@a20:~# echo devmem 0x01e60804 32 1 is the way',
    'root@a20:~# # devmem 0x01e60804 32 1 was wrong here',
  ])('does not play %j', (line) => expect(accessesOf(`${line}\n`).accesses).toEqual([]));
});

describe('damage', () => {
  it('leaves a cut value unknown', () => {
    const { a20, warnings } = played(paste('cut.txt'));
    expect([warnings, isKnown(a20, 0x89c), isKnown(a20, 0x8a0)]).toEqual([['input-damaged:12'], true, false]);
  });

  it('counts the events of an overrun, for check too', async () => {
    const { stdout } = await a20sim(['check', `${PASTES}/overrun.txt.gz`, '--json']);
    expect(JSON.parse(stdout).findings.filter(({ severity }) => severity !== 'note')).toMatchObject([
      { rule: 'events-lost', severity: 'warning', message: expect.stringContaining('1088 events') },
    ]);
  });

  it('forgets what was written before lost events, or before a write that is cut', () => {
    const write = (rest: string) => `x-1 [000] ..... 3.9: regmap_reg_write: 1e60000.display-backend ${rest}\n`;
    const lost = played(`${write('reg=804 val=1')}CPU:0 [LOST 7 EVENTS]\n${write('reg=808 val=1')}`);
    expect([lost.warnings, isKnown(lost.a20, 0x804), isKnown(lost.a20, 0x808)]).toEqual([
      ['events-lost:2'],
      false,
      true,
    ]);
    const cut = played(write('reg=808 val=1') + write('reg=804 val=203080') + write('reg=804 val=20').trimEnd());
    expect([cut.warnings, isKnown(cut.a20, 0x804)]).toEqual([['input-damaged:3'], false]);
  });

  it('is not seen in a text that only lacks its last line ending', () => {
    for (const name of ['dump-journal.txt', 'dm-zsh.txt', 'ftrace-wrapped.txt'])
      expect(
        accessesOf(
          paste(name)
            .replace(/=> \n$/, '')
            .trimEnd(),
        ),
      ).toEqual(accessesOf(paste(name)));
  });
});

describe('a refused command', () => {
  it('writes nothing', () => {
    const { a20, warnings } = played(paste('not-found.txt'));
    expect([a20.read32(MODCTL), warnings]).toEqual([0x103, ['command-refused:8']]);
  });

  it.each([
    ['$ devmem 0x01e60800 32 0', "devmem: can't open '/dev/mem': Permission denied"],
    ['$ sudo devmem 0x01e60800 32 0', '[sudo] password for me: \nsudo: devmem: command not found'],
    ['$ busybox devmem 0x01e60800 32 0', 'devmem: applet not found'],
    ['$ devmem 0x01e60800 32 1f', "devmem: invalid number '1f'"],
    ['$ devmem 0x01e60800 32 0', "\nCommand 'devmem' not found, did you mean:\n  command 'devmem2' from deb devmem2"],
    ['$ devmme 0x01e60800 32 0', 'sh: 1: devmme: not found'],
    ['$ devmem2 0x01e60800 w 0', '/dev/mem opened.\nError at line 86, file devmem2.c (1) [Operation not permitted]'],
    ['$ devmem 0x01e60800 32 0', '[   71.120000] Unhandled fault: external abort at 0xb6f00800\nBus error'],
    ['$ devmem2 0x01e60800 w 0 && devmem 0x01e60800 32 1', '-bash: devmem2: command not found'],
    ['=> mw.x 1e60800 0', 'mw - memory write (fill)\n\nUsage:\nmw [.b, .w, .l] address value [count]'],
    ['(gdb) set {int}0x1e60800 = 0', 'Cannot access memory at address 0x1e60800'],
    ['$ sunxi-fel writel 0x01e60800 0', 'ERROR: Allwinner USB FEL device not found!'],
  ])('%s, then %j', (command, answer) => {
    const { accesses, warnings } = accessesOf(`${command}\n${answer}\n$ devmem 0x01e60804 32 5\n`);
    expect([accesses, warnings[0]]).toEqual([['write 01e60804/4=00000005'], 'command-refused']);
  });

  it('leaves the commands beside it alone', () => {
    const { accesses } = accessesOf('$ devmem2 0x01e60800 w 0; devmem 0x01e60804 32 5\nsh: devmem2: not found\n');
    expect(accesses).toEqual(['write 01e60804/4=00000005']);
    expect(accessesOf('$ devmem 0x01e60804 32 5; cat x\ncat: x: No such file or directory\n').accesses).toEqual(
      accesses,
    );
  });
});

const REGMAP = {
  'regmap/1-0034/name': 'axp20x-i2c\n',
  'regmap/1-0034/registers': '00: c1\n01: 10\n',
  'regmap/1c0c000.lcd-controller/registers': '',
  'regmap/1c22c00.codec/registers': '00: 00000000\n04: 00000f00\n',
  'regmap/1e60000.display-backend/access': '0800: y y y n\n',
  'regmap/1e60000.display-backend/registers': '0800: 00000003\n0804: 00203080\n0808: 01df031f\n',
  'regmap/dummy-system-controller@1c00000/registers': '00: 7fffffff\n',
};

describe('other devices', () => {
  async function expectDisplay(inputs: string[], stdin?: string) {
    const { status, stdout, stderr } = await a20sim(['explain', ...inputs], stdin);
    expect([status, stdout]).toEqual([0, expect.stringContaining('800x480')]);
    expect(stderr).toMatch(/note: the device "1-0034" is not a video block/);
    expect(stderr).not.toMatch(/warning/);
    return stderr;
  }

  it('are passed over in a folder, as are empty and unreadable files', async () => {
    const path = scratch({ ...REGMAP, 'regmap/1c16000.hdmi/name': 'sun4i-hdmi\n' });
    symlinkSync('nowhere', path('regmap/1c16000.hdmi/registers'));
    const stderr = await expectDisplay([path('regmap')]);
    expect(stderr).toMatch(/lcd-controller\/registers holds no registers/);
    expect(stderr).toMatch(/hdmi\/registers was passed over: cannot read/);
  });

  it('are passed over in a zip', async () => {
    const files = Object.fromEntries(Object.entries(REGMAP).map(([name, text]) => [name, Buffer.from(text)]));
    await expectDisplay([scratch({ 'r.zip': zipSync(files) })('r.zip')]);
  });

  it.skipIf(lacks('tar', findOnPath('tar'))).each(['gnu', 'ustar', 'pax'])(
    'are passed over in a %s tar',
    async (format) => {
      const deep = 'a-folder-with-a-long-name/'.repeat(3);
      const path = scratch(Object.fromEntries(Object.entries(REGMAP).map(([name, text]) => [deep + name, text])));
      const tar = execFileSync('tar', ['-c', `--format=${format}`, '-C', path(), '.']);
      const packed = scratch({ 'r.tgz': gzipSync(tar), 'cut.tar': tar.subarray(0, 700) });
      await expectDisplay([packed('r.tgz')]);
      expect((await a20sim(['explain', packed('cut.tar')])).stderr).toMatch(/the archive is damaged or cut short/);
    },
  );

  const entries = Object.entries(REGMAP).map(([name, text]) => [name, text.split('\n').slice(0, -1)] as const);
  const dumps = entries.filter(([name]) => name.endsWith('registers'));
  it.each([
    ['grep -r', entries.flatMap(([name, lines]) => lines.map((line) => `${name}:${line}`))],
    ['grep -rn', entries.flatMap(([name, lines]) => lines.map((line, at) => `${name}:${at + 1}:${line}`))],
    ['head', dumps.toReversed().flatMap(([name, lines]) => [`==> ${name} <==`, ...lines])],
    ['cat', dumps.toReversed().flatMap(([name, lines]) => [`# cat ${name}`, ...lines])],
  ])('are passed over in what %s prints', async (_name, lines) => {
    const text = [...lines, 'grep: regmap/1c16000.hdmi/registers: Input/output error', ''].join('\n');
    await expectDisplay(['-'], text);
    expect(accessesOf(text).accesses).toHaveLength(3);
  });

  it('never lend their rows to a video block', () => {
    const before = '# cat regmap/1e60000.display-backend/registers\n0800: 00000003\n';
    expect(() => accessesOf(`${before}# cat regmap/*/registers\n000: 80000000\n`)).toThrow(/nothing names its device/);
    const two = '# cat 1c0c000.lcd-controller/registers 1c16000.hdmi/registers\n000: 80000000\n000: 00010003\n';
    expect(accessesOf(two).accesses).toEqual(['state 01c0c000/4=80000000', 'state 01c16000/4=00010003']);
  });

  it('are no input by themselves', async () => {
    const { status, stderr } = await a20sim(['explain', scratch(REGMAP)('regmap/1-0034')]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/no register access found.*"1-0034" is not a video/)]);
  });
});

it('--skip-bad-lines goes on, and counts', async () => {
  const text = 'mw.l 1e60800 3\nmw.l 1e60804 zz\npoke 0x01e60800 3\nmw.l 1e60808 1df031f\n';
  expect(await a20sim(['explain', '-'], text)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--skip-bad-lines'),
  });
  const { status, stdout, stderr } = await a20sim(['explain', '-', '--skip-bad-lines'], text);
  expect([status, stdout]).toEqual([0, expect.stringContaining('800x480')]);
  expect(stderr).toMatch(/<stdin>:2: warning.*\n<stdin>:3: warning.*\nnote: 2 lines in all could not be read/);
});

describe('an output that is a text input', () => {
  const FILES = {
    'drv.csv': '0,64,0,0\n'.repeat(32),
    'main.a20': 'include part.a20\n',
    'part.a20': 'DEBE0.DISSIZE = 0x00070007\nDEBE0.MODCTL = 3\n',
    'mode.txt': '640x480@60\n',
  };

  it.each([
    'coef convert drv.csv -o drv.csv',
    'coef convert drv.csv -o soft.csv',
    'coef convert soft.csv -o hard.csv',
    'setup mode.txt -o mode.txt',
    'check main.a20 --write-baseline new.json -o part.a20',
    'check main.a20 --asked mode.txt --write-baseline mode.txt',
    'run main.a20 --dump new.json@0x40000000:4 --dump main.a20@0x40000000:4',
  ])('is refused in %s', async (line) => {
    const path = scratch(FILES);
    symlinkSync('drv.csv', path('soft.csv'));
    linkSync(path('drv.csv'), path('hard.csv'));
    const { status, stderr } = await a20sim(line.split(' ').map((word) => (word.includes('.') ? path(word) : word)));
    expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot write .*input/)]);
    for (const [name, text] of Object.entries(FILES)) expect(readFileSync(path(name), 'utf8')).toBe(text);
    expect(existsSync(path('new.json'))).toBe(false);
  });

  it('does not keep a picture or memory from being replaced', async () => {
    const path = scratch({ ...FILES, 'a.png': readFileSync('test/fixtures/pictures/camera.png'), 'm.bin': 'AAAAAAAA' });
    expect((await a20sim(['scale', path('a.png'), '--size', '16x16', '-o', path('a.png')])).status).toBe(0);
    const memory = `${path('m.bin')}@0x40000000`;
    expect((await a20sim(['run', path('main.a20'), '--mem', memory, '--dump', `${memory}:4`])).status).toBe(0);
    expect(readFileSync(path('m.bin'), 'utf8')).toBe('AAAA');
  });
});

it("names scale's own limit for a size beyond it", async () => {
  expect((await a20sim(['scale', 'a.png', '--size', '9000x10', '-o', 'b.png'])).stderr).toMatch(
    /1 to 8192 pixels a side/,
  );
});
