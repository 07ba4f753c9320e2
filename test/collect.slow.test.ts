/** Runs the collectors: in Debian's kernel and U-Boot, and with dash and GNU's tools on a stand-in for a board. */
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { A20 } from '../src/index.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, readPng } from './support/pictures.ts';

const cannotBoot = lacks('qemu-system-arm', findQemu()) || lacks('apt-get', findOnPath('apt-get'));
const collector = async (...flags: string[]) => (await a20sim(['collect', ...flags])).stdout;
const json = async (args: string[], stdin?: string) => JSON.parse((await a20sim([...args, '--json'], stdin)).stdout);
const rendered = async (args: string[], stdin?: string) =>
  readPng((await a20sim(['render', ...args, '-o', '-'], stdin)).bytes);

/** The TCONs' CPU_RD0, and HDMI's audio and DDC FIFOs. */
const HARMFUL = [0x01c0c068, 0x01c0d068, 0x01c16400, 0x01c16518];
/** The pages of the DEFEs, the TV encoders, the mixer, the CSIs and the TV decoder, which no guest here switches on. */
const GATED = [0x1e00, 0x1e20, 0x1c0a, 0x1c1b, 0x1e80, 0x1c09, 0x1c1d, 0x1c08];

/** Boots, runs `commands`, and holds the console's text to the live model. */
async function expectLiveScreen(commands: string, ...flags: string[]) {
  const path = scratch({ commands });
  const files = ['--run-file', path('commands'), '--save', path('run'), '-o', path('live.png')];
  const boot = await a20sim(['boot', '--debian', '--edid', '640x480@60', ...files, ...flags]);
  expect(boot.status, boot.stderr).toBe(0);
  const log = boot.stdout;

  const live = await readPng(path('live.png'));
  expect(new Set(live.data).size).toBeGreaterThan(3);
  expectSameBytes((await rendered(['-'], log)).data, live.data, 'the collected screen');
  const modes = async (input: string) => (await json(['explain', input], log)).outputs.map(({ mode }) => mode);
  expect(await modes('-')).toEqual(await modes(path('run/trace.a20')));
  const { findings } = await json(['check', '-'], log);
  expect(findings.filter(({ severity }) => severity !== 'note')).toEqual([]);

  const accesses = readFileSync(path('run/trace.a20'), 'utf8').split('\nmark start\n')[1].split('\n');
  const reads = accesses.flatMap((line) => /^read\d* (\w+)/.exec(line)?.[1] ?? []).map(Number);
  expect(reads).toContain(0x01e60808);
  expect(reads.filter((address) => HARMFUL.includes(address) || GATED.includes(address >>> 12))).toEqual([]);
  // The driver goes on acknowledging the TCON's interrupts.
  expect(accesses.filter((line) => /^(write|0x|[A-Z])/.test(line) && !/GINT0|0x01c0c004/.test(line))).toEqual([]);
  return { log, findings };
}

describe.skipIf(cannotBoot)('in the guest', () => {
  const inLinux = async (append: string) =>
    expectLiveScreen(
      `yes abcdefghijk | head -c 1228800 >/dev/fb0\necho a20sim-screenshot start\n${await collector('--frame-buffers')}`,
      ...['--append', `quiet vt.global_cursor_default=0 ${append}`],
    );

  it('reads through devmem with iomem=relaxed', async () => {
    const { log, findings } = await inLinux('iomem=relaxed');
    expect(log).toMatch(/registers CCU[^]*registers PIO/);
    expect(findings.map(({ rule }) => rule)).not.toContain('not-collected');
  });

  it('reads through debugfs without it, and names that argument', async () => {
    const { log, findings } = await inLinux('');
    expect(log).toMatch(/Linux version \d[^]*1e60000.display-backend\/registers/);
    expect(findings).toContainEqual(
      expect.objectContaining({ rule: 'not-collected', message: expect.stringMatching(/CCU.*iomem=relaxed/) }),
    );
  });

  it("reads at U-Boot's prompt", async () => {
    // A serial line takes minutes for a whole screen, so the layer is cut down to its first rows.
    const before = 'setenv stdout serial\nmw.l 1e60810 0007027f\nmw.l 1e60804 203080\necho a20sim-screenshot start\n';
    await expectLiveScreen(before + (await collector('--form', 'uboot', '--frame-buffers')), '--uboot');
  });
});

describe.skipIf(lacks('dash', findOnPath('dash')))('with dash, on a kernel that has no DRM and opens /dev/mem', () => {
  /** The script with the board's files in a scratch folder, and a shell function in place of devmem. */
  async function onStandIn(files: Record<string, string>, devmem = '') {
    const path = scratch({ 'dev/mem': '', ...files });
    const script = (await collector('--frame-buffers')).replace(/\/(sys|proc|dev(?=\/(mem|fb0)))\//g, (part) =>
      path(part),
    );
    return { path, script: `devmem() { ${devmem || 'return 1'}; }\n${script}` };
  }

  it.each(['linux-nv12-tiled', 'linux-yuyv', 'linux-yuv411-scaled'])('saves the buffers of %s', async (name) => {
    const { inputs, memory, trace } = capture(name);
    const a20 = new A20();
    a20.play(trace());
    a20.play(readFileSync(inputs[1], 'utf8'));
    const values = a20.chip.blocks.flatMap(({ base, registers }) =>
      registers.layout.slots.flatMap((slot) =>
        slot ? `r${base + slot.offset}=0x${registers.read(slot.offset).toString(16).padStart(8, '0')}` : [],
      ),
    );
    const files = { 'proc/cpuinfo': 'Hardware\t: sun7i\n', 'proc/version': 'Linux version 3.4.104\n' };
    const { path, script } = await onStandIn(files, 'eval "echo \\$r$1"');
    const dram = openSync(path('dev/mem'), 'r+');
    ftruncateSync(dram, 2 ** 31);
    for (const [file, address] of memory.filter((_, at) => at % 2).map((each) => each.split('@'))) {
      const bytes = gunzipSync(readFileSync(file));
      writeSync(dram, bytes, 0, bytes.length, Number(address));
    }
    closeSync(dram);

    const log = execFileSync('dash', { input: `${values.join('\n')}\n${script}`, maxBuffer: 2 ** 26 }).toString();
    expectSameBytes((await rendered(['-'], log)).data, (await rendered([...inputs, ...memory])).data, name);
  });

  it('reads nothing on another chip', async () => {
    const { script } = await onStandIn({ 'proc/cpuinfo': 'Hardware\t: sun8i\n' }, 'echo read >&2');
    const { status, stdout, stderr } = spawnSync('dash', { input: script, encoding: 'utf8' });
    expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(/^This is not an Allwinner A20/)]);
  });
});
