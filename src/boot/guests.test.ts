import { utimesSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../test/support/cli.ts';
import { otherChipOf } from './boards.ts';
import { SerialConsole } from './console.ts';
import { KernelLog } from './kernel-log.ts';
import { BUILT_IN_OPTIONS, builtLinux, builtModules } from './kernel-tree.ts';
import { flattenTree, TreeNode } from './linux/device-tree.ts';
import { lengthWithoutSignature } from './linux/modules.ts';
import { screenshotRequests } from './screenshot-requests.ts';
import { unpackKernel } from './zimage.ts';

const treeFor = (chip, model = 'Some Board') =>
  flattenTree(new TreeNode('').set({ compatible: `some,board\0${chip}`, model }));

it.each([
  ['a20sim-screenshot', [undefined]],
  ['[   12.500000] a20sim-screenshot one', ['one']],
  ['50% done...a20sim-screenshot one.b and more', ['one.b']],
  ['client: "a20sim-screenshot one", a20sim-screenshot two', ['one', 'two']],
  ['a20sim-screenshots are kept', []],
  ['a20sim-screenshot ../outside', [false]],
  ['a20sim-screenshot in/side', [false]],
])('finds the screenshot requests in %j', (line, names) => {
  expect(screenshotRequests(line).map(({ name, isSafe }) => isSafe && name)).toEqual(names);
});

describe("the kernel's log", () => {
  function heard(text) {
    const console = new SerialConsole();
    const log = new KernelLog(console);
    for (const byte of Buffer.from(`${text.replace(/^\|/gm, '[    3.141592][    T1] ')}\n`)) console.receive(byte);
    return log;
  }

  it('keeps the place and the calls of an oops, and drops its registers and stack', () => {
    const { oops } = heard(`|8<--- cut here ---
|Unable to handle kernel NULL pointer dereference at virtual address 00000050 when read
|Internal error: Oops: 5 [#1] SMP ARM
|PC is at check+0x2c/0x90 [driver]
|LR is at helper+0x4f0/0xd04 [core]
|r10: c1f2a000  r9 : 00000000  r8 : 00000001
|5d40: 00000000 c1f2a000 00000001 bf0a30c0
|Call trace:
| check [driver] from helper+0x4f0/0xd04 [core]
|[<c0300060>] (sys_ioctl) from [<c0300148>] (ret_fast_syscall+0x0/0x54)
|---[ end trace 0000000000000000 ]---
| later from other+0x4/0x8`);
    expect(oops?.headline).toMatch(/^Unable to handle kernel NULL/);
    expect(oops?.details.map((line) => line.slice(0, 14))).toEqual([
      'Internal error',
      'PC is at check',
      'LR is at helpe',
      'check [driver]',
      '[<c0300060>] (',
    ]);
  });

  it('gives each warning once, without the calls that print it', () => {
    const log = heard('|WARNING: a.c:1 at f+0x0/0x4\n| __warn from warn+0x4/0x8\n| f from g+0x4/0x8\n|BUG: sleeping');
    expect(log.take().map(({ details }) => details)).toEqual([['f from g+0x4/0x8'], []]);
    expect([log.take(), log.oops]).toEqual([[], undefined]);
  });
});

it.each([
  ['a device tree for the A20', treeFor('allwinner,sun7i-a20'), undefined],
  ['one for the H3', treeFor('allwinner,sun8i-h3'), 'allwinner,sun8i-h3 (Some Board)'],
  ['a first stage that names its tree', Buffer.from('\0sun50i-a64-pine64-plus\0'), 'Allwinner A64'],
  ['only the name of a CPU', Buffer.from('CPU:   Allwinner A13 (SUN5I)\n'), 'Allwinner A13'],
  ['nothing that tells', Buffer.from('code'), undefined],
])('names the chip of an image with %s', (_, part, chip) => {
  expect(otherChipOf(Buffer.concat([Buffer.from('eGON.BT0\xd0\x0d\xfe\xed', 'latin1'), part]))).toBe(chip);
});

describe('a built tree', () => {
  const CONFIG = [...BUILT_IN_OPTIONS.map((name) => `${name}=y`), 'DRM_SUN4I=m', 'DRM_SUN4I_BACKEND=m'];
  const LIME2 = 'sun7i-a20-olinuxino-lime2.dtb';

  function build(changes = {}) {
    const path = scratch();
    const files = {
      '.config': CONFIG.map((line) => `CONFIG_${line}\n`).join(''),
      'arch/arm/boot/zImage': '',
      [`arch/arm/boot/dts/${LIME2}`]: '',
      [`arch/arm/boot/dts/allwinner/${LIME2}`]: '',
      'arch/arm/boot/dts/allwinner/sun8i-h3-orangepi-pc.dtb': treeFor('allwinner,sun8i-h3'),
      'modules.order': 'drivers/new.o\ndrivers/old.ko\n',
      ...Object.fromEntries(['new', 'old', 'stale'].map((name) => [`drivers/${name}.ko`, ''])),
      ...changes,
    };
    for (const [name, content] of Object.entries(files).filter(([, each]) => each !== undefined)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
    return path;
  }

  it('gives what the last build made, and not what an earlier commit left', () => {
    const path = build();
    utimesSync(path(`arch/arm/boot/dts/allwinner/${LIME2}`), 1, 1);
    expect(builtLinux(path(), { needsDisplay: true })).toEqual({
      kernel: path('arch/arm/boot/zImage'),
      dtb: path(`arch/arm/boot/dts/${LIME2}`),
      modules: path(),
    });
    expect(builtModules(path())).toEqual([path('drivers/new.ko'), path('drivers/old.ko')]);
  });

  it.each([
    [{ 'arch/arm/boot/zImage': undefined }, undefined, 'has no arch/arm/boot/zImage; run make'],
    [{ 'modules.order': undefined }, undefined, 'are not built'],
    [{ '.config': 'CONFIG_DEVTMPFS=y\n' }, undefined, /lacks CONFIG_MACH_SUN7I=y, .*CONFIG_DRM_SUN4I=y/],
    [{}, 'orangepi-pc', 'is not an A20 board; it has allwinner,sun8i-h3'],
    [{}, 'lime2', 'did you mean olinuxino-lime2?'],
  ])('is refused with %j and the board %s', (changes, board, message) => {
    expect(() => builtLinux(build(changes)(), { board, needsDisplay: true })).toThrow(message);
  });
});

it('unpacks a zImage only if its table and its size agree', () => {
  const image = Buffer.from('a kernel '.repeat(50));
  const header = Buffer.alloc(0x60);
  const payload = gzipSync(image);
  const table = [6, 0x5a534c4b, header.length + payload.length - 4, 0, 0x208000];
  [0x45454545, 0x3c, ...table].forEach((word, index) => header.writeUInt32LE(word, 0x34 + 4 * index));
  const zImage = Buffer.concat([header, payload, Buffer.alloc(8)]);
  expect(unpackKernel(zImage)).toEqual({ image, offset: 0x208000 });
  expect(unpackKernel(zImage.subarray(0, -20))).toBeUndefined();
  expect(unpackKernel(zImage.fill(0, 0x34, 0x38))).toBeUndefined();
});

it("finds where a module's signature starts", () => {
  const trailer = Buffer.from('\0\0\x02\0\0\0\0\0\0\0\0\x03~Module signature appended~\n');
  expect(lengthWithoutSignature(Buffer.concat([Buffer.from('moduleSIG'), trailer]))).toBe(6);
  expect(lengthWithoutSignature(Buffer.from('module'))).toBe(6);
});
