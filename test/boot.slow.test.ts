/** Boots Debian's unmodified kernel and U-Boot. The first run fetches them through apt. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { makeEdid } from '../src/devices/monitor/edid.ts';
import { Archive } from '../src/boot/debian/archive.ts';
import { debianLinux } from '../src/boot/debian/guests.ts';
import { FILE_TYPE, packArchive } from '../src/boot/linux/cpio.ts';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import type { RgbaImage } from '../src/pixel/image.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, readPng } from './support/pictures.ts';

const cannotBoot = lacks('qemu-system-arm', findQemu()) || lacks('apt-get', findOnPath('apt-get'));
const debian = () => debianLinux(new Archive());

async function boot(...args: string[]) {
  const result = await a20sim(['boot', '--json', ...args]);
  expect(result.stdout, result.stderr).not.toBe('');
  return { ...result, json: JSON.parse(result.stdout) };
}

/** Light text on black: a few percent of the pixels are lit. */
function expectConsole({ data }: RgbaImage) {
  const lit = data.filter((value, at) => at % 4 === 1 && value > 100).length / (data.length / 4);
  expect(lit).toBeGreaterThan(0.005);
  expect(lit).toBeLessThan(0.25);
}

async function expectReplay(trace: string, picture: string, ...more: string[]) {
  const { bytes, stderr, status } = await a20sim(['render', trace, '-o', '-', ...more]);
  expect(status, stderr).toBe(0);
  expectSameBytes((await readPng(bytes)).data, (await readPng(picture)).data, 'the replayed picture');
}

const described = (findings: { rule: string; severity: string; message: string }[]) =>
  findings.map(({ rule, severity, message }) => `${severity} ${rule}: ${message}`);

it.skipIf(lacks('binutils for ARM', findOnPath('arm-linux-gnueabihf-as')))(
  'ships the programs that guest/ builds',
  () => {
    const path = scratch();
    execFileSync('guest/build.sh', [path()]);
    expectSameBytes(readFileSync('guest/hyp.bin'), readFileSync(path('hyp.bin')), 'hyp.bin');
    const code = (file: string) =>
      execFileSync('arm-linux-gnueabihf-objdump', ['-s', '-j', '.text', file]).toString().split('.text')[1];
    expect(code('guest/agent.elf')).toBe(code(path('agent.elf')));
  },
);

describe.skipIf(cannotBoot)("Debian's kernel", () => {
  it('reads the EDID, shows its console, runs a command, and replays to the same result', async () => {
    const path = scratch();
    const command = [
      'echo edid $(od -An -v -tx1 /sys/class/drm/card0-HDMI-A-1/edid | tr -d " \\n")',
      'echo networks $(ls /sys/class/net), disks $(ls /sys/block)',
      'echo a20sim-screenshot text',
      'echo a20sim-screenshot ../outside',
      'printf "\\033[41m\\033[2J" > /dev/tty0',
      'sleep 0.1',
    ];
    const files = ['--save', path('saved'), '--screenshots', path('shots'), '-o', path('end.png')];
    const { status, stderr, json } = await boot(
      '--debian',
      '--edid',
      '1024x768',
      '--run',
      command.join('\n'),
      ...files,
    );
    expect(status, stderr).toBe(0);
    expect(stderr).toContain(`edid ${Buffer.from(makeEdid('1024x768')).toString('hex')}\n`);
    expect(stderr).toContain('networks lo, disks\n');
    expect(json.outputs).toMatchObject([{ sink: 'HDMI', mode: { hdisplay: 1024, vdisplay: 768, clockKHz: 65_000 } }]);
    expect(readdirSync(path()).sort()).toEqual(['end.png', 'saved', 'shots']);
    expectConsole(await readPng(path('shots/text.png')));
    expect([...(await readPng(path('end.png'))).data.subarray(-4)]).toEqual([0xaa, 0, 0, 255]);

    await expectReplay(json.trace, path('end.png'));
    await expectReplay(json.trace, path('shots/text.png'), '--at', 'text');
    const checked = await a20sim(['check', json.trace, '--edid', '1024x768', '--json']);
    expect(described(JSON.parse(checked.stdout).findings).sort()).toEqual(described(json.findings).sort());
  });

  it("runs a user's own initrd, and agrees with the kernel about the pixel clock", async () => {
    const { kernel, dtb, modules, busybox } = await debian();
    const init =
      '#!/busybox sh\n/busybox mount -t debugfs d /d; /busybox grep tcon0-ch1-sclk1 /d/clk/clk_summary; /busybox poweroff -f';
    const archive = packArchive([
      { name: 'busybox', mode: FILE_TYPE.program, content: readFileSync(busybox as string) },
      { name: 'init', mode: FILE_TYPE.program, content: Buffer.from(init) },
      { name: 'd', mode: FILE_TYPE.folder },
    ]);
    const initrd = scratch({ initrd: gzipSync(archive) })('initrd');
    const files = ['--kernel', kernel, '--dtb', dtb, '--modules', modules as string, '--initrd', initrd];
    const { status, stderr, json } = await boot(...files, '--edid', '800x600', '--dram', '2G', '--append', 'quiet');
    expect(json.failure).toBeNull();
    // It is 20 MHz for as long as this kernel has the fault hdmi-halves-pll.
    const megahertz = Number(/tcon0-ch1-sclk1(?: +\d+){3} +(\d+) /.exec(stderr)?.[1]) / 1e6;
    const isWrong = megahertz !== 40;
    expect(megahertz).toBeGreaterThan(0);
    expect(new RegExp(`error hdmi-clock: .* 40 MHz.* ${megahertz} MHz`).test(described(json.findings).join())).toBe(
      isWrong,
    );
    expect(status).toBe(Number(isWrong));
  });

  it('takes over the display from U-Boot', async () => {
    const command = 'dmesg | grep -c "simplefb registered"; echo "now a20sim-screenshot after"';
    const flags = ['--edid', '800x600', '--screenshots', scratch()(), '--run', command];
    const { status, stderr, json } = await boot('--debian', '--after-uboot', ...flags);
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/^U-Boot [^]*^Starting kernel[^]*^1$/m);
    expect(json.outputs).toMatchObject([{ sink: 'HDMI', mode: { hdisplay: 800, clockKHz: 40_000 } }]);
    expectConsole(await readPng(json.screenshots[0]));
  });

  it('runs the same way twice, at once, with a panel that is slow to start', async () => {
    const path = scratch();
    const flags = ['--no-hdmi', '--panel', 'auo,g070vvn01', '--suite', 'kms', '--only', 'format/XRGB8888', '-q'];
    flags.push('--only', 'no-such-case');
    const runs = await Promise.all(['a', 'b'].map((name) => boot('--debian', ...flags, '--save', path(name))));
    expect(
      runs.map(({ status }) => status),
      runs[0].stderr,
    ).toEqual([0, 0]);
    expect(runs[0].stderr).toContain('no case matches --only "no-such-case"');
    expectSameBytes(readFileSync(runs[0].json.trace), readFileSync(runs[1].json.trace), 'the second trace');
  });

  it("reports a panic with the console's last lines, and in the suite's report", async () => {
    const path = scratch();
    const { status, stderr } = await boot(
      '--debian',
      '-q',
      '--append',
      'quiet rdinit=/missing',
      '--suite',
      'kms',
      '--junit',
      path('j.xml'),
      '--bisect',
    );
    expect(stderr).toMatch(
      /error: the kernel panicked: VFS: Unable to mount root.*\nThe console's last lines:\n(.*\n)+.*Kernel panic/,
    );
    expect(readFileSync(path('j.xml'), 'utf8')).toMatch(/name="boot"><failure [^>]*the kernel panicked/);
    expect(status).toBe(125);
  });
});

describe.skipIf(cannotBoot)('the KMS suite', () => {
  const folder = mkdtempSync(join(tmpdir(), 'a20sim-'));
  let run: Awaited<ReturnType<typeof boot>>;
  let results: { name: string; outcome: string; known: string | null; reasons: string[] }[];

  beforeAll(async () => {
    await debian();
    const started = performance.now();
    const reports = ['--junit', join(folder, 'report.xml'), '--html', join(folder, 'report.html')];
    run = await boot(
      '--debian',
      '--panel',
      'olimex,lcd-olinuxino-43-ts',
      '--suite',
      'kms',
      '--allow-known',
      '-q',
      ...reports,
    );
    results = run.json.suite.results;
    console.info(
      `${run.json.suite.commits} commits in one boot, in ${Math.round((performance.now() - started) / 1000)} s`,
    );
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it('has the driver show over 100 commits as they were asked for', () => {
    expect(run.json.failure).toBeNull();
    expect(run.json.suite.passed).toBeGreaterThan(100);
  });

  it('has a known fault for every failure', () => {
    expect(results.filter(({ outcome, known }) => outcome === 'fail' && !known)).toEqual([]);
    expect(run.status).toBe(0);
  });

  it("skips what the hardware cannot do, with the driver's reason", () => {
    expect(results.find(({ name }) => name === 'alpha/ARGB8888/twice')).toMatchObject({
      outcome: 'skip',
      reasons: [expect.stringMatching(/\(EINVAL\): sun4i_backend_atomic_check: Too many planes with alpha/)],
    });
  });

  it('reports every result in JUnit and on the page', () => {
    const [junit, page] = ['xml', 'html'].map((type) => readFileSync(join(folder, `report.${type}`), 'utf8'));
    expect(junit.match(/<testcase /g)).toHaveLength(results.length);
    expect(page.match(/<details /g)).toHaveLength(results.length);
    expect(page).toMatch(/id="crop\/NV12-tiled\/scaled"[^]*?: asked"[^]*?: shown"[^]*?: difference"/);
  });
});

describe.skipIf(cannotBoot)("Debian's U-Boot", () => {
  it.each([
    ['cubietruck', [], 'HDMI', 1280, 720],
    ['cubietruck', ['--no-hdmi'], 'TVE0 (VGA)', 1024, 768],
    ['bananapi', [], 'HDMI', 1280, 720],
    ['bananapi', ['--no-hdmi'], 'TVE0 (composite', 720, 576],
  ])('reaches its console on %s %s', async (board, flags, sink, width, height) => {
    const path = scratch();
    const files = ['-o', path('screen.png'), '--save', path()];
    const { status, stderr, json } = await boot(
      '--debian',
      '--uboot',
      '--board',
      board,
      ...flags,
      '--run',
      'echo one\necho two',
      ...files,
    );
    expect(status, stderr).toBe(0);
    expect(stderr).toContain('=> echo one\none\n=> echo two\ntwo\n');
    expect(json.outputs).toMatchObject([{ sink: expect.stringContaining(sink), width, height }]);
    expectConsole(await readPng(path('screen.png')));
    await expectReplay(json.trace, path('screen.png'));
  });

  it('reports a hang', async () => {
    const { status, stderr } = await boot('--debian', '--uboot', '-q', '--timeout', '10', '--run', 'sleep 100');
    expect(stderr).toMatch(
      /error: the guest hung while running "sleep 100" \(10 s.*\nThe console's last lines:\n[^]*=> sleep 100/,
    );
    expect(status).toBe(1);
  });

  it.each(['SIGINT', 'SIGKILL'] as const)('takes QEMU with it when it ends by %s', async (signal) => {
    const args = ['dist/cli/bin.js', 'boot', '--debian', '--uboot', '--timeout', '86400', '--run', 'sleep 86000'];
    const command = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
    try {
      await once(command.stdout, 'data');
      const qemu = Number(readFileSync(`/proc/${command.pid}/task/${command.pid}/children`, 'utf8'));
      expect(stateOf(qemu)).toMatch(/\(qemu.*\) [RSD]/);
      command.kill(signal);
      await vi.waitFor(() => expect(stateOf(qemu)).toMatch(/^gone|\) Z/), 30_000);
    } finally {
      command.kill('SIGKILL');
    }
  });
});

function stateOf(pid: number) {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return 'gone';
  }
}
