/** These use a made-up tree with the shape of the kernel's. */
import { readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { scratch } from '../../../test/support/cli.ts';
import { lacks } from '../../../test/support/needs.ts';
import { findOnPath } from '../../media/ffmpeg.ts';
import { applyPatches, decodePatch, readPatches } from './apply.ts';
import { expectModulesOnly } from './built-in.ts';
import { fingerprint } from './fingerprint.ts';
import { requireCompiler } from './kbuild.ts';
import { rebuild } from './rebuild.ts';
import { Units } from './units.ts';
import { WorkTree } from './work-tree.ts';

afterEach(() => void vi.unstubAllEnvs());

const DIFF = '--- a/x.c\n+++ b/x.c\n@@ -1,2 +1,2 @@\n \n-a = 1; \n+\ta = 2;\n';
const mail = (encoding, body) => `Subject: [PATCH] x\nContent-Transfer-Encoding: ${encoding}\n\n${body}`;

describe('a saved patch', () => {
  it.each([
    ['CRLF', Buffer.from(DIFF.replaceAll('\n', '\r\n'))],
    ['a byte order mark', Buffer.from(`\ufeff${DIFF}`)],
    ['UTF-16', Buffer.from(`\ufeff${DIFF}`, 'utf16le')],
    ['gzip', gzipSync(DIFF)],
    ['no last line feed', Buffer.from(DIFF.trimEnd())],
    ['colours', Buffer.from(DIFF.replace(/^\+.*/gm, '\x1b[32m$&\x1b[m'))],
    ['quoted-printable', Buffer.from(mail('quoted-printable', DIFF.replaceAll('=', '=3D=\n').replace('\t', '=09')))],
    ['base64', Buffer.from(mail('base64', Buffer.from(DIFF).toString('base64')))],
  ])('reads the same with %s', (_, bytes) => {
    expect(decodePatch(bytes, 'p').replace(/^Subject[^]*?\n\n/, '')).toBe(DIFF);
  });

  it('may be a folder with a cover letter, or standard input', async () => {
    const path = scratch({
      '0002-b.patch': DIFF,
      '0001-a.patch': DIFF,
      '0000-cover.patch': 'Subject: [PATCH v2 0/2] x\n',
    });
    const patches = await readPatches([path(), '-'], Readable.from([Buffer.from(DIFF)]));
    expect(patches.map(({ name }) => name)).toEqual([path('0001-a.patch'), path('0002-b.patch'), 'standard input']);
  });
});

const TREE = {
  Kbuild: 'obj-y += drivers/\n',
  'scripts/Kbuild.include': '',
  'include/config/auto.conf': 'CONFIG_SCREEN=m\nCONFIG_EXTRA=y\n',
  'include/screen/outer.h': '#include <screen/inner.h>\n',
  'include/screen/inner.h': 'old\n',
  'drivers/Makefile': 'obj-y += clock.o\nobj-$(CONFIG_SCREEN) += screen/\n',
  'drivers/clock.c': 'old\n',
  'drivers/screen/Kconfig': 'old\n',
  'drivers/screen/Makefile': [
    'obj-m += core.o user.o idle.o',
    'core-y := main.o',
    'core-$(CONFIG_EXTRA) += extra.o',
    'core-$(CONFIG_OFF) += off.o',
    'ccflags-y += -I$(srctree)/$(src)/private\n',
  ].join('\n'),
  'drivers/screen/main.c': '#include <screen/outer.h>\n',
  'drivers/screen/extra.c': 'old\n',
  'drivers/screen/off.c': 'old\n',
  'drivers/screen/user.c': '#ifdef RARE\n# include "secret.h"\n#endif\n',
  'drivers/screen/private/secret.h': 'old\n',
  'drivers/screen/idle.c': 'old\n',
};
const adding = (file, line = 'new') => `--- a/${file}\n+++ b/${file}\n@@ -0,0 +1 @@\n+${line}\n`;

/** The guest loads core and user; user imports `shared` from core. */
async function build(text, changedSymbols: string[] = []) {
  const [original, work] = [scratch(TREE), scratch()];
  const tree = new WorkTree(original(), work('linux'));
  const { touched } = await applyPatches([{ name: 'x.patch', text }], tree, work());
  for (const [name, content] of Object.entries(TREE)) expect(readFileSync(original(name), 'utf8')).toBe(content);
  const trees = { tree, touched, original: new Units(original()), patched: new Units(tree.root) };
  await expectModulesOnly(trees, { prefix: '', version: '' }, work());
  const images = { core: '', user: 'shared\0' };
  const loading = {
    places: new Map(Object.keys(images).map((name) => [name, `drivers/screen/${name}.ko`])),
    loaded: () => Object.entries(images).map(([name, text]) => ({ name, image: Buffer.from(text), parameters: '' })),
  };
  const compiler = {
    changedSymbols: new Set<string>(),
    build: async () => changedSymbols.splice(0).map((symbol) => compiler.changedSymbols.add(symbol)).length > 0,
  };
  const { modules, notes } = await rebuild(trees, loading, compiler, { say() {}, progress() {} });
  return { modules: modules.map((path) => path.replace('drivers/screen/', '')), notes };
}

describe.skipIf(lacks('make and patch', findOnPath('make') && findOnPath('patch')))('a patch', () => {
  it.each([
    ['a part of a module', adding('drivers/screen/extra.c'), [], ['core.ko']],
    ['a header behind another', adding('include/screen/inner.h'), [], ['core.ko']],
    ['a header in an added folder', adding('drivers/screen/private/secret.h'), [], ['user.ko']],
    ["one module's flags", adding('drivers/screen/Makefile', 'CFLAGS_user.o += -DRARE'), [], ['user.ko']],
    ['an export', adding('drivers/screen/extra.c'), ['shared'], ['core.ko', 'user.ko']],
  ])('to %s rebuilds what it must', async (_, text, symbols, modules) => {
    expect(await build(text, symbols)).toEqual({ modules, notes: [] });
  });

  it('is told which of its parts go untested', async () => {
    const files = ['extra.c', 'idle.c', 'off.c', 'Kconfig'].map((name) => `drivers/screen/${name}`);
    const { modules, notes } = await build(files.map((file) => adding(file)).join(''));
    expect(modules).toEqual(['core.ko', 'idle.ko']);
    expect(notes.join('\n')).toMatch(
      /does not load idle.ko.*\n.*built from drivers\/screen\/off.c\n.*Kconfig has no effect/,
    );
  });

  it.each([
    [adding('drivers/clock.c'), /drivers\/clock.c, which is built into Debian's kernel.*--linux/],
    [adding('drivers/Makefile', 'obj-y += more.o'), /drivers\/more.c is built into the kernel.*--linux/],
    [adding('arch/arm/boot/dts/sun7i-a20.dtsi'), /device trees.*--dtb.*--linux/],
    [adding('drivers/screen/idle.c'), /nothing that this run would test: the guest does not load idle.ko/],
    [adding('drivers/screen/off.c'), /nothing that this run would test: no module/],
    [DIFF.replaceAll('x.c', 'drivers/clock.c'), /cannot apply x.patch; patch says:[^]*Hunk #1 FAILED/],
    [DIFF.replaceAll('x.c', '../x.c'), /cannot apply x.patch/],
  ])('is refused: %#', (text, message) => expect(build(text)).rejects.toThrow(message));
});

it('names the packages of the missing tools', () => {
  vi.stubEnv('PATH', scratch()());
  expect(() => requireCompiler('--patch')).toThrow(
    /cross compiler .* \(apt install gcc-arm-linux-gnueabihf make gcc flex/,
  );
});

it('runs the unpatched suite again when a setting, or a file that one names, has changed', () => {
  const path = scratch({ 'folder/edid': 'one' });
  const settings = { only: ['a'], put: [{ host: path('folder'), guest: '/tmp' }] };
  const before = fingerprint(settings);
  expect(fingerprint(settings)).toBe(before);
  expect(fingerprint({ ...settings, only: ['b'] })).not.toBe(before);
  writeFileSync(path('folder/edid'), 'another');
  expect(fingerprint(settings)).not.toBe(before);
});
