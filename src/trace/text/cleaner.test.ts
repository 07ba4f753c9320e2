import { describe, expect, it } from 'vitest';
import { splitLines } from '../lines.ts';

const cleaned = (text) => splitLines(text).map((line) => line.trim());
const WRITE = 'devmem 0x01e60800 32 0x103';
const EVENT =
  '          insmod-108     [000] d....     4.964555: regmap_reg_write: 1e60000.display-backend reg=800 val=103';
const ROW = '01e60810: 01df031f 00630063 00000000 00000000    ....c.c.........';
const MESSAGE = '[   12.345678] random: crng init done';

describe('a line is read as the terminal showed it', () => {
  it.each([
    ['a backspace', 'devmem 0x01e60800 32 0x107\b \b3'],
    ['a backspace that erases to the end', 'devmem 0x01e60800 32 0x1077\b\b\x1b[K3'],
    ['a delete key', 'devmem 0x01e60800 32 0x107\x7f3'],
    ['an insertion', 'devmem 0x01e60800 32 0x13\x1b[D\x1b[1@0'],
    ['a deletion', 'devmem 0x01e60800 32 0x1903\b\b\b\x1b[P'],
    ['a line recalled from the history', `devmem 0x01e60804 32 0xffffff\r${WRITE}\x1b[J`],
    ['a line typed over', `devmem 0x01e60800 32 0x777\r${WRITE}`],
    ['a title and bracketed paste', `\x1b]0;root@a20\x07\x1b[?2004h${WRITE}\x1b[?2004l\r`],
    ['codes spelled by cat -v', '^[[1mdevmem^[[0m 0x01e60800 32 0x107^H ^H3^M'],
  ])('%s', (_name, raw) => expect(cleaned(`${raw}\nnext\n`)).toEqual([WRITE, 'next']));

  it("follows readline over the terminal's edge", () => {
    const line = `root@cubietruck:/sys/kernel/debug/dri/0# ${WRITE}`;
    expect(cleaned(`${line.slice(0, 56)} \r${line.slice(56)}\n`)).toEqual([line]);
    expect(cleaned(`${line.slice(0, 57)}\r${line.slice(56)}\n`)).toEqual([line]);
  });

  it('keeps both lines where only some line endings are carriage returns', () => {
    expect(cleaned('mw 1e60800 1\rmw 1e60804 2\nmw 1e60808 3\n')).toHaveLength(3);
  });
});

describe('margins', () => {
  it.each([
    'Dec 21 09:00:01 a20 sh[12]: ',
    'Dec  1 09:00:01.123456 a20 kernel: [   12.345678] ',
    'Dec 21 09:00:01 a20 root: ',
    'Mon Dec 21 09:00:01 2026 kern.info kernel: ',
    '2026-12-21T09:00:01+0000 a20 kernel: ',
    'Mon 2026-12-21 09:00:01 UTC a20 sh[1]: ',
    '[   12.345678] a20 kernel: ',
    'kern  :info  : [Mon Dec 21 09:00:01 2026] ',
    '<6>[   12.345678][    T1] sun4i-drm display-engine: [drm] ',
    '[  +0.000123] [drm:drm_atomic_print_new_state [drm]] ',
    '6,339,5140900,-;',
    '2026-12-21T09:00:01.1234567Z ',
    'test\tRun on the board\t2026-12-21T09:00:01.1234567Z ',
    '2026-12-21T09:00:01.123456Z 01O ',
    '09:00:01  ',
    'board-1  | ',
    '12-21 09:00:01.123   100   100 I sh      : ',
    '> > ',
    '     7\t',
    '12:',
    'boot.log:12:',
    '3. ',
    '  * ',
    '+',
    '> +\t',
  ])('%j makes no difference', (margin) => {
    for (const line of [WRITE, ROW, EVENT]) expect(cleaned(`${margin}${line}\n`)).toEqual([line.trim()]);
  });

  it('takes off inline code, smart quotes and line numbers', () => {
    expect(cleaned(`- \`${WRITE}\` (the layer)\nA=“x”`)).toEqual([WRITE, 'A="x"']);
    expect(cleaned('9 | [lcd0_para]\n10 |\n11 | lcd_x = 800')).toEqual(['[lcd0_para]', '', 'lcd_x = 800']);
  });

  it('reads a patch as the text that it leaves', () => {
    const patch = '--- a/t.c\n+++ b/t.c\n@@ -1,2 +1,2 @@\n 1, 2,\n-3, 4,\n+5, 6,\n-7';
    expect(cleaned(patch)).toEqual(['', '', '', '1, 2,', '', '5, 6,', '-7']);
    expect(cleaned(`-devmem 0x01e60804 32 1\n+${WRITE}`)).toEqual(['', WRITE]);
  });

  it.each([
    '1\t0\t64\t0\n2\t-1\t63\t2\n3\t-2\t62\t4',
    '-1, 64, 1, 0\n- 2, 63, 3, 0',
    '10: c1\n11: 00\n12: 4f',
    '\tpins = <1\n\t\t2\n\t>;',
    '\t.flags = A\n\t\t| B,\n\t.htotal = 800\n\t\t+ 16,\n */',
    'root@cubietruck:~# cat /sys/class/drm/card0-HDMI-A-1/modes\n1920x1080',
    'root@cubietruck:/sys/kernel# devmem 0x01e60800 32\n0x00000103',
    `${ROW}\nThanks`,
  ])('leaves %j alone', (text) => expect(splitLines(text)).toEqual(text.split('\n')));
});

describe('broken lines', () => {
  const lines = [EVENT, `root@cubietruck:/sys/kernel/debug/dri/0# ${WRITE}`, ROW];

  it('joins lines wrapped at any width, and keeps the numbers of the lines', () => {
    for (let width = 40; width < 110; width++) {
      const wrapped = lines.flatMap((line) => line.match(new RegExp(`.{1,${width}}`, 'g')));
      const result = splitLines(wrapped.join('\n'));
      expect(result.filter(Boolean), `${width}`).toEqual(lines);
      expect(result).toHaveLength(wrapped.length);
    }
  });

  it('lifts a kernel message out of any place in a line', () => {
    for (const line of [`# ${WRITE}`, ROW])
      for (let at = 1; at <= line.length; at++) {
        const result = splitLines(`${line.slice(0, at)}${MESSAGE}\n${line.slice(at)}\n`);
        expect(
          result.filter((text) => text && !text.includes('crng')),
          `${at}`,
        ).toEqual([line]);
      }
  });
});
