import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../../test/support/cli.ts';
import { lacks } from '../../../test/support/needs.ts';
import { InputError } from '../../core/errors.ts';
import { findOnPath } from '../../media/ffmpeg.ts';
import { attachPanel, displayCompatibles, fitToMachine } from './board-tree.ts';
import { FILE_TYPE, packArchive } from './cpio.ts';
import { flattenTree, parseTree, TreeNode } from './device-tree.ts';
import { ModuleFolder } from './modules.ts';

const BOARD = `/dts-v1/; / {
  compatible = "some,board", "allwinner,sun7i-a20"; #address-cells = <1>; #size-cells = <1>; odd = [01 02 03];
  cpus { cpu@0 { reg = <0>; }; cpu@1 { reg = <1>; }; };
  display-engine { compatible = "allwinner,sun7i-a20-display-engine"; status = "disabled"; };
  power: regulator { compatible = "regulator-fixed"; };
  soc {
    mmc@1c0f000 { compatible = "a,mmc"; reg = <0x1c0f000 0x1000>; };
    serial@1c28000 { reg = <0x1c28000 0x400>; status = "disabled"; };
    hdmi@1c16000 { compatible = "a,hdmi"; reg = <0x1c16000 0x1000>; status = "disabled"; };
    lcd-controller@1c0c000 { compatible = "a,tcon"; reg = <0x1c0c000 0x1000>; vcc-supply = <&power>; ports { }; };
  };
};`;
const SETTINGS = { dramBytes: 2 ** 29, commandLine: 'quiet', initrd: { start: 0x48200000, end: 0x48200400 } };

describe.skipIf(lacks('dtc', findOnPath('dtc')))('device trees, against dtc', () => {
  const compile = (input: string) => execFileSync('dtc', ['-q', '-I', 'dts', '-O', 'dtb'], { input });
  const decompile = (input: Buffer) => execFileSync('dtc', ['-q', '-I', 'dtb', '-O', 'dts'], { input }).toString();

  it('writes back what it read', () => {
    const blob = compile(BOARD);
    expect(decompile(flattenTree(parseTree(blob, 'board.dtb')))).toBe(decompile(blob));
  });

  it('turns off what the machine lacks, and attaches a panel', () => {
    const tree = parseTree(compile(BOARD), 'board.dtb');
    fitToMachine(tree, SETTINGS, 'board.dtb');
    attachPanel(tree, 'some,panel');
    const text = decompile(flattenTree(tree)).replace(/\s+/g, ' ');
    expect(text).toMatch(/mmc@1c0f000 {[^}]*"disabled"/);
    expect(text).toMatch(/serial@1c28000 {[^}]*"okay"/);
    expect(text).toContain('reg = <0x40000000 0x20000000>');
    expect(text).toContain('endpoint@0 { reg = <0x00>; phandle = <0x02>; remote-endpoint = <0x03>; }');
    expect(text).not.toMatch(/cpu@1|vcc-supply/);
    expect(displayCompatibles(tree)).toEqual(['allwinner,sun7i-a20-display-engine', 'a,tcon', 'some,panel']);
    expect(() => attachPanel(tree, 'other,panel')).toThrow('already has something on the pins');
  });
});

describe('bad device trees', () => {
  const tree = new TreeNode('').set({ compatible: 'allwinner,sun8i-h3' });
  tree
    .child('soc')
    .child('a@1')
    .set({ reg: [1, 2] });

  it('names the cause', () => {
    expect(() => parseTree(Buffer.from(`#include "lost.dtsi"\n${BOARD}`), 'b.dts')).toThrow('the include "lost.dtsi"');
    expect(() => parseTree(flattenTree(tree).subarray(0, 90), 'b.dtb')).toThrow('damaged or cut short');
    expect(() => fitToMachine(tree, SETTINGS, 'b.dtb')).toThrow('describes allwinner,sun8i-h3');
  });

  it('reads any damaged blob, or refuses it as input', () => {
    const damage = fc.array(fc.tuple(fc.nat(flattenTree(tree).length - 1), fc.nat(255)), { maxLength: 4 });
    const survives = (changes: [number, number][]) => {
      const blob = flattenTree(tree);
      for (const [at, byte] of changes) blob[at] = byte;
      try {
        return parseTree(blob, 'b.dtb') instanceof TreeNode;
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(fc.property(damage, survives), { numRuns: 500 });
  });
});

it.skipIf(lacks('cpio', findOnPath('cpio')))('writes archives that cpio reads', () => {
  const input = packArchive([
    { name: 'dev/console', mode: FILE_TYPE.device, device: [5, 1] },
    { name: 'a', mode: FILE_TYPE.program, content: Buffer.from('hello') },
    { name: 'sh', mode: FILE_TYPE.link, content: Buffer.from('a') },
  ]);
  const cpio = (...args: string[]) => execFileSync('cpio', ['--quiet', '-i', ...args], { input }).toString();
  expect(cpio('-tv')).toMatch(/^crw.* 5, +1 .*dev\/console\n-rwx.* 5 .* a\nlrwx.* sh -> a\n$/);
  expect(cpio('--to-stdout', 'a')).toBe('hello');
});

describe('modules', () => {
  const info = (...entries: string[]) => `\x7fELF\0${entries.join('\0')}\0`;
  const folder = () =>
    new ModuleFolder(
      scratch({
        'kernel/drm.ko.gz': gzipSync(info('depends=')),
        'kernel/sun4i/sun4i-tcon.ko': info('alias=of:N*T*Ca,tcon', 'depends=drm'),
        'kernel/sun4i/sun4i-drm.ko': info('alias=of:N*T*Ca,engine', 'depends=sun4i-tcon,drm'),
        'kernel/sun4i/sun4i_tv.ko': info('alias=of:N*T*Ca,tv', 'depends=cec'),
        'kernel/panel-simple.ko': info('alias=of:N*T*Ca,lcdC*', 'alias=of:N*T*Ca,lcd', 'depends=drm'),
      })(),
    );

  it('loads the drivers of the tree after what they need, with their parameters', () => {
    const modules = folder();
    const loaded = modules.inLoadOrder(modules.driversOf(['a,engine']), 'quiet drm.debug=4 sun4i-drm.x="a b" drm.y=1');
    expect(loaded.map(({ name, parameters }) => `${name} ${parameters}`)).toEqual([
      'drm debug=4 y=1',
      'sun4i_tcon ',
      'sun4i_drm x="a b"',
    ]);
    expect(modules.panels).toEqual(['a,lcd']);
  });

  it('names what is missing', () => {
    expect(() => folder().inLoadOrder(['sun4i_tv'], '')).toThrow('no module "cec", which sun4i_tv needs');
    expect(() => folder().inLoadOrder(['sun4i-tcn'], '')).toThrow('did you mean sun4i_tcon?');
    expect(() => new ModuleFolder(scratch()())).toThrow('holds no kernel modules');
  });
});
