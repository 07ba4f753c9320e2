import { readdirSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { a20sim, scratch } from './support/cli.ts';

afterEach(() => void vi.unstubAllEnvs());

it.each([
  ['', 'there is nothing to boot'],
  ['--kernel zImage', "needs the board's device tree"],
  ['--uboot', '--uboot needs a file, or --debian'],
  ['--uboot u.bin --suite kms', 'cannot be used with'],
  ['--debian --html r.html', '--html needs --suite'],
  ['--debian --allow-known', '--allow-known needs --suite'],
  ['--kernel k --dtb d --run ls', '--run needs a shell'],
  ['--debian --json -o -', 'only one result can go to standard output'],
  ['--linux tree --after-uboot', '--after-uboot needs a file, or --debian'],
  ['--kernel k --dtb d --board cubietruck', '--board needs --debian or --linux'],
  ['--debian --dram 64M', 'at least 256 MiB'],
])('refuses boot %s', async (flags, message) => {
  const { status, stderr } = await a20sim(['boot', ...flags.split(' ').filter(Boolean)]);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

it('says how to get QEMU', async () => {
  vi.stubEnv('QEMU_BIN', scratch()('missing'));
  const { status, stderr } = await a20sim(['boot', '--debian']);
  expect(stderr).toMatch(/cannot run .*missing; install it \(apt install qemu-system-arm/);
  expect(status).toBe(2);
});

it.each([
  [['--kernel', 'text', '--dtb', 'text'], 'is not a 32-bit ARM zImage'],
  [['--kernel', 'missing', '--dtb', 'text'], 'no such file'],
  [['--uboot', 'text'], 'holds no 32-bit U-Boot'],
])('refuses %s, and leaves no file behind', async (flags, message) => {
  // Node answers --version, which is as far as QEMU is needed here.
  vi.stubEnv('QEMU_BIN', process.execPath);
  const path = scratch({ text: 'not what it should be' });
  const args = flags.map((flag) => (flag.startsWith('--') ? flag : path(flag)));
  const { status, stderr } = await a20sim(['boot', ...args, '-o', path('screen.png'), '--save', path()]);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
  expect(readdirSync(path())).toEqual(['text']);
});
