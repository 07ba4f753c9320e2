import { readdirSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { a20sim, scratch } from './support/cli.ts';

afterEach(() => void vi.unstubAllEnvs());

it.each([
  ['--kernel k --dtb d --package mpv', '--package needs --debian'],
  ['--debian --put clip.mp4', 'Expected HOST:GUEST'],
  ['--debian --get /tmp/a:', 'Expected GUEST:HOST'],
  ['--debian --initrd i --get /a:b', '--get needs --run'],
  ['--debian --uboot --put a:/a', 'cannot be used with'],
  ['--debian --record -', '--record needs a file'],
  ['--debian --kernel k --patch p', "--patch is for Debian's kernel"],
  ['--debian --patch package.json', 'package.json holds no changes'],
  ['--debian --patch missing.patch', 'no such file'],
  ['--debian --camera ov5640', 'Allowed choices are ov7670'],
  ['--debian --suite v4l2', '--suite v4l2 needs --camera ov7670'],
  ['--debian --camera ov7670 --csi0 pattern:bars --csi0-sensor href=low', 'follows its own registers'],
])('refuses boot %s', async (flags, message) => {
  const { status, stderr } = await a20sim(['boot', ...flags.split(' ')]);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

it.each([
  ['--get', '/a:'],
  ['--record', ''],
])('refuses a %s that cannot be written before it fetches or boots anything', async (flag, prefix) => {
  const path = scratch();
  vi.stubEnv('QEMU_BIN', process.execPath);
  vi.stubEnv('A20SIM_CACHE', path('cache'));
  const { status, stderr } = await a20sim(['boot', '--debian', flag, prefix + path('missing/file.y4m')]);
  expect(stderr).toContain('cannot write');
  expect([status, readdirSync(path())]).toEqual([2, []]);
});
