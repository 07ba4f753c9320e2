import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../core/errors.ts';
import { cleanText, readLines } from './lines.ts';
import { TraceReader } from './reader.ts';

function actions(text, name = 'input.txt') {
  const reader = new TraceReader(name);
  const events = cleanText(`${text}\n`).flatMap((line) => reader.push(line));
  return events.concat(reader.end()).map(({ action }) => action);
}

/** The accesses of a text, as `kind address/bytes=value`. */
function read(text, name?) {
  return actions(text, name)
    .filter(({ kind }) => kind !== 'remark')
    .map(({ kind, address, bytes, value, count = 1, mask }) => {
      const place = `${kind} ${address?.toString(16)}/${bytes ?? mask?.toString(16)}`;
      return `${place}${value === undefined ? '' : `=${value.toString(16)}`}${count > 1 ? ` x${count}` : ''}`;
    });
}

const WRITE = ['write 1e60800/4=103'];
const STATE = ['state 1e60800/4=103'];
const TWO = [...STATE, 'state 1e60804/4=ff'];

const SAMPLES = [
  ['ftrace', '  insmod-115  [000] d....  3.936334: regmap_reg_write: 1e60000.display-backend reg=800 val=103', WRITE],
  ['ftrace read', 'x-1 [000] ..... 3.9: regmap_reg_read: 1c0d000.lcd-controller reg=4 val=c8', ['read 1c0d004/4=c8']],
  [
    'trace-cmd',
    'cpus=2\n kworker/0:1-21 [001]   3.93: regmap_reg_write:     1e60000.display-backend reg=800 val=103',
    WRITE,
  ],
  ['mw', 'mw.l 0x01e60800 0x00000103', WRITE],
  ['mw is always hexadecimal', '=> mw 1e60800 103 10', ['write 1e60800/4=103 x16']],
  ['mw.b and mw.w', 'sun7i# mw.b 1c16080 82; mw.w 1c16014 77f', ['write 1c16080/1=82', 'write 1c16014/2=77f']],
  ['md', '=> md.l 0x01e60800 2\n01e60800: 00000103 000000ff                    ........', TWO],
  [
    'md whose text looks like hex',
    '01e60800: 30303030 31313131  00001111',
    ['state 1e60800/4=30303030', 'state 1e60804/4=31313131'],
  ],
  [
    'md with collapsed spaces',
    '01e60800: 30303030 31313131 00001111',
    ['state 1e60800/4=30303030', 'state 1e60804/4=31313131'],
  ],
  ['md.w', '01e60800: 0103 0000  ....', ['state 1e60800/2=103', 'state 1e60802/2=0']],
  ['mm', '=> mm.l 1e60800\n01e60800: 00000003 ? 103\n01e60804: 000000ff ? .', [...WRITE, TWO[1]]],
  ['devmem write', 'devmem 0x01e60800 32 0x103', WRITE],
  ['devmem takes C numbers', 'devmem 31852544 w 0403', WRITE],
  ['devmem read', 'root@cubie:~# busybox devmem 0x01E60800\n0x00000103', STATE],
  ['devmem under a bare root prompt', '# devmem 0x01e60800 16\n0x0103', ['state 1e60800/2=103']],
  ['devmem, 64 bits', '/ # devmem 0x01e60800 64\n0x000000FF00000103', TWO],
  [
    'a shell script',
    '#!/bin/sh\nBE=0x01e60000\n# devmem 0x01e60804 32 1\ndevmem $(($BE + 0x800)) 32 $(((1 << 8) | 3)) # on',
    WRITE,
  ],
  [
    'devmem2 read',
    '$ sudo ./devmem2 0x01e60800\n/dev/mem opened.\nMemory mapped at address 0xb6f00000.\nValue at address 0x1E60800 (0xb6f00800): 0x103',
    STATE,
  ],
  [
    'devmem2 write',
    '# devmem2 0x1e60800 w 0x103\nValue at address 0x1E60800 (0xb6f00800): 0x3\nWritten 0x103; readback 0x103',
    WRITE,
  ],
  [
    'devmem2 output alone',
    'Value at address 0x1E60800 (0xb6f00800): 0x3\nWritten 0x103; readback 0x103',
    ['state 1e60800/4=3', ...WRITE],
  ],
  ['patched devmem2', 'Read at address  0x01E60800 (0xb6f00800): 0x00000103', STATE],
  [
    'debugfs',
    '# cat /sys/kernel/debug/regmap/1e60000.display-backend/registers\n0800: 00000103\n0804: 000000ff\n0808: XXXXXXXX',
    TWO,
  ],
  ['debugfs through grep', 'regmap/1c0c000.lcd-controller/registers:044: 8000000a', ['state 1c0c044/4=8000000a']],
  ['QEMU trace', "12@3.4:memory_region_ops_write cpu 0 mr 0x55d0 addr 0x1e60800 value 0x103 size 4 name 'be'", WRITE],
  [
    'QEMU unimp',
    'de-be0: unimplemented device write (size 4, offset 0x0800, value 0x00000103)\nlcd1: unimplemented device read  (size 4, offset 0x0004)',
    [...WRITE, 'read 1c0d004/4'],
  ],
  ['QEMU monitor', '(qemu) xp /2wx 0x1e60800\n0000000001e60800: 0x00000103 0x000000ff', TWO],
  ['sunxi-fel', '$ sunxi-fel writel 0x01e60800 0x103 readl 0x01e60804\n0x000000ff', [...WRITE, TWO[1]]],
  [
    'sunxi-fel hexdump',
    `$ sunxi-fel hex 0x1e60800 2\n01e60800: 03 01 ${'__ '.repeat(14)} ................`,
    ['state 1e60800/1=3', 'state 1e60801/1=1'],
  ],
  [
    'sunxi_dump, one register',
    '# echo 0xf1e60800 > /sys/class/sunxi_dump/dump; cat /sys/class/sunxi_dump/dump\n0x00000103',
    STATE,
  ],
  ['sunxi_dump, cat on its own line', '# echo 1e60800 > dump\n# cat dump\n0x00000103', STATE],
  ['sunxi_dump, a range', `0x01e60800: ${' '.repeat(11)}0x000000ff`, [TWO[1]]],
  [
    'sunxi_dump write',
    'echo "0x01e60800 103,0xf1e60804 0xff" > /sys/class/sunxi_dump/write',
    [...WRITE, 'write 1e60804/4=ff'],
  ],
  [
    'print_reg',
    '<6>[   12.345678] image0:\n<6>[   12.345679] 0xf1e60800:00000103,000000ff:00000000,00000001',
    [...TWO, 'state 1e60808/4=0', 'state 1e6080c/4=1'],
  ],
  [
    'print_reg, mapped anywhere',
    'image0:\n0xf00a0800:00000103,000000ff:00000000,00000001',
    [...TWO, 'state 1e60808/4=0', 'state 1e6080c/4=1'],
  ],
  [
    'memtool',
    '# memtool mw -l 0x01e60800 0x103 255\n# memtool md 0x01e60800+8\n01e60800: 00000103 000000ff    ........',
    [...WRITE, 'write 1e60804/4=ff', ...TWO],
  ],
  [
    'pcimem',
    '# pcimem /dev/mem 0x1e60800 w*3\n/dev/mem opened.\n0x1E60800: 0x00000103\n...',
    [...STATE, 'state 1e60804/4=103', 'state 1e60808/4=103'],
  ],
  [
    'pcimem output alone',
    '0x1E60800: 0x00000103\n...\n0x1E60808: 0x00000001',
    [...STATE, 'state 1e60804/4=103', 'state 1e60808/4=1'],
  ],
  [
    'pcimem write',
    '# pcimem /dev/mem 0x1e60800 w 0x103\n0x1E60800: 0x00000003\nWritten 0x0103; readback 0x 103',
    WRITE,
  ],
  ['OpenOCD', '> mww 0x01e60800 0x103\n> mdw 0x01e60800 2\n0x01e60800: 00000103 000000ff ', [...WRITE, ...TWO]],
  [
    'gdb',
    '(gdb) set *(unsigned int *)0x1e60800 = 0x103\n(gdb) x/2wx 0x1e60800\n0x1e60800 <be+2048>:\t0x00000103\t0x000000ff',
    [...WRITE, ...TWO],
  ],
  [
    'rwmem',
    'rwmem 0x1e60800=0x103 0x1e60890:11:10=2 DEBE0.MODCTL:LAY1_EN=1',
    [...WRITE, 'writeBits 1e60890/c00=800', 'writeBits 1e60800/200=200'],
  ],
  ['rwmem output', '$ rwmem 0x1e60800+8\n0x01e60800 = 0x00000103\n0x01e60804 = 0x000000ff', TWO],
  ['mmiotrace', 'VERSION 20070824\nW 4 12.000001 1 0x1e60800 0x103 0x0 0', WRITE],
  ['rwmmio', 'a-1 [000] ..... 1.0: rwmmio_write: f+0x4 -> g+0x8 width=32 val=0x103 addr=0xf1e60800', WRITE],
];

const everyLine = (change) => (text) => text.split('\n').map(change).join('\n');
const PASTINGS = {
  'mail quoting': everyLine((line) => `> > ${line}`),
  'colour codes': everyLine((line) => `\x1b[1;32m${line}\x1b[0m`),
  'indentation and trailing blanks': everyLine((line) => `    ${line} \t`),
  'terminal timestamps': everyLine((line) =>
    line.startsWith('<') || line.startsWith('>') ? line : `[2026-01-02 10:11:12.123] ${line}`,
  ),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  "a serial console's stray NULs": everyLine((line) => `\0${line}\0`),
  'upper case': (text) => text.toUpperCase(),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n\n')}\n`,
  prose: (text) =>
    `Hi all,\nmd says this about 0x01e60800 on my board:\n\`\`\`\n${text}\n\`\`\`\nlet me know; wait a moment, devmem is odd\n-- \nA. User`,
};

describe.each(SAMPLES)('%s', (_name, text, expected) => {
  it('reads as the tool means it, with nothing skipped', () => {
    expect(read(text)).toEqual(expected);
    expect(
      actions(text).filter(({ kind, message }) => kind === 'remark' && !/commented out|could not read/.test(message)),
    ).toEqual([]);
  });

  it('reads the same however it was pasted', () => {
    for (const [how, paste] of Object.entries(PASTINGS)) expect(read(paste(text)), how).toEqual(expected);
  });
});

describe('lines that cannot be read', () => {
  it.each([
    ['mw.l 0x01e60800', /expected a hexadecimal value, found the end/],
    ['mw.l 0x01e608zz 3', /expected a hexadecimal address, found "0x01e608zz"/],
    ['mw.b 1c16080 100', /does not fit 8 bits/],
    ['devmem 0x01e60800 24 1', /expected a width of/],
    ['devmem 0x01e60800 32 1f', /hexadecimal needs 0x/],
    ['devmem $BASE 32 1', /expected the address as a number/],
    ['01e60800: 00000103 0000zz00', /expected a hexadecimal value/],
    ['0800: 00000103', /nothing names its device/],
    ['0x0800: 0x00000103', /only an offset/],
    ['0x00000103', /expected the command that printed this value/],
    ['x-1 [000] ..... 3.9: regmap_reg_write: 1e60000.display-backend 800 103', /expected "DEVICE reg=HEX val=HEX"/],
    ['poke 0x01e60800 3', /expected an ftrace regmap event/],
    ['a-1 [000] ..... 1.0: rwmmio_write: f -> g width=32 val=0x1 addr=0xffff800012340000', /virtual address/],
    ['\0\x01\x02'.repeat(20), /binary data/],
  ])('%s', (line, cause) => {
    expect(() => read(`\n${line}`)).toThrow(cause);
    expect(() => read(`\n${line}`)).toThrow(/^input\.txt:2: /);
  });

  it('never drops in silence a sentence that mentions a register', () => {
    expect(actions('then I wrote 3 to 0x01e60800 by hand')).toMatchObject([{ kind: 'remark', key: undefined }]);
  });

  it('answers any mangled line with events or an input error', () => {
    const lines = SAMPLES.flatMap(([, text]) => text.split('\n')).concat(
      'DEBE0.LAYSIZE[0..3] = { LAY_WIDTH: (1 << 4) - 1 }',
      'wait 2 frames',
    );
    const mangled = fc
      .tuple(
        fc.constantFrom(...lines),
        fc.nat(80),
        fc.nat(6),
        fc.oneof(fc.string({ maxLength: 4 }), fc.constantFrom('0x', '-', '9'.repeat(30), 'constructor')),
      )
      .map(([line, at, cut, insert]) => line.slice(0, at) + insert + line.slice(at + cut));
    fc.assert(
      fc.property(fc.array(mangled, { maxLength: 3 }), (text) => {
        try {
          for (const { address = 0, value = 0 } of actions(text.join('\n')))
            expect(Number.isInteger(address) && Number.isInteger(value)).toBe(true);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: 3000 },
    );
  });
});

describe('bytes to lines', () => {
  const text = 'mw.l 1e60800 103\nmw.l 1e60804 ff';
  const utf16 = (string) => Buffer.from(string, 'utf16le');

  async function lines(bytes, chunkBytes) {
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
    }
    const all = [];
    for await (const batch of readLines(chunks(), 'input.txt')) all.push(...batch);
    return all;
  }

  it.each([
    ['CRLF', Buffer.from(text.replace('\n', '\r\n'))],
    ['CR', Buffer.from(text.replace('\n', '\r'))],
    ['UTF-8 with a BOM', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16LE with no BOM', utf16(text)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['gzip', gzipSync(text)],
    ['gzipped UTF-16', gzipSync(utf16(`\ufeff${text}`))],
  ])('%s, however it is cut into chunks', async (_name, bytes) => {
    for (const chunkBytes of [1, 3, 17, 1000]) expect(await lines(bytes, chunkBytes)).toEqual(text.split('\n'));
  });

  it('says when gzip data is cut short', async () => {
    await expect(lines(gzipSync(text).subarray(0, 20), 100)).rejects.toThrow(
      /input.txt: the gzip data is damaged or cut short/,
    );
  });
});
