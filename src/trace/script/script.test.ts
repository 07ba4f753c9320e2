import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BASE, Board } from '../../../test/support/board.ts';
import { evaluate } from './expression.ts';

function played(script) {
  const board = new Board();
  board.play(script, 'test.a20');
  return board;
}

describe('assignments', () => {
  it.each([
    ['DEBE0.MODCTL.LAY0_EN = 1', 0x800, [0x100]],
    ['debe0.DEBE_MODCTL_REG = 3  # the manual’s name', 0x800, [3]],
    ['DEBE0.MODCTL = 3\nDEBE0.MODCTL.LAY1_EN = 1', 0x800, [0x203]],
    ['DEBE0.ATTCTL_REG1[1].LAY_FBFMT = rgb565', 0x8a0, [0, 0x500]],
    ['DEBE0.LAYSIZE2 = { LAY_WIDTH: 800 - 1,\n\n  LAY_HEIGHT: 479, // height\n}', 0x810, [0, 0, 0x01df031f]],
    ['DEBE0.LAYCOOR[*].LAY_XCOOR = -1', 0x820, [0xffff, 0xffff, 0xffff, 0xffff]],
    ['let n = 1\nDEBE0.LAYLINEWIDTH[n..n + 1] = 7', 0x840, [0, 7, 7, 0]],
    ['DEBE0.LAYLINEWIDTH[1] = 1,\n 2, 3', 0x840, [0, 1, 2, 3]],
    [
      'let bits = 0x3410_0000 * 8\nDEBE0.LAYFB_L32ADD[0] = bits & 0xffffffff\n0x01e60860 = bits >> 32',
      0x850,
      [0xa0800000, 0, 0, 0, 1],
    ],
    ['DEBE0.MODCTL = 3; DEBE0.MODCTL |= BIT(8) | BIT(9); DEBE0.MODCTL &= ~BIT(9); // on', 0x800, [0x103]],
    ['0x01e60804 = 0xffffffU;\n0x01e60804 &= ~GENMASK(15, 8); /* green */', 0x804, [0xff00ff]],
    ['DEBE0.LAYLINEWIDTH[0] = GENMASK(31, 30), GENMASK(1, 0) |\n  BIT(4)', 0x840, [0xc0000000, 0x13]],
    [
      'DEBE0.LAYCOOR[0] = { LAY_XCOOR: GENMASK(3, 0), LAY_YCOOR: 7 };\nDEBE0.LAYCOOR[0].LAY_XCOOR &= ~1',
      0x820,
      [0x7000e],
    ],
    ['let n = BIT(1); fill 0x01e60840, 4 * n, GENMASK(2, 1); write8 0x01e60848, GENMASK(7, 4)', 0x840, [6, 6, 0xf0]],
    ['write8 0x01e60805, 0x12\nwrite16 0x01e60806, 0x34', 0x804, [0x341200]],
    ['fill 0x01e60840, 8, 5\nmw.l 1e60848 6', 0x840, [5, 5, 6, 0]],
  ])('%j', (script, offset, expected) => {
    const board = played(script);
    expect(expected.map((_, word) => board.read32(BASE.be0 + offset + 4 * word))).toEqual(expected);
  });

  it('sets one field without acknowledging the flags beside it', () => {
    const board = new Board().panel(8, 8);
    board.runFrames(1);
    board.play('TCON0.GINT0.TCON0_VB_INT_EN = 1');
    expect(board.interruptLevel(76)).toBe(true);
  });

  it.each([
    ['DEBE2.MODCTL = 1', 'unknown block "DEBE2"; did you mean DEBE0?'],
    ['DEBE0.MODCTRL = 1', 'DEBE0 has no register "MODCTRL"; did you mean MODCTL?'],
    ['DEBE0.MODCTL.LAY0EN = 1', 'MODCTL has no field "LAY0EN"; did you mean LAY0_EN?'],
    ['DEBE0.ATTCTL1[0].LAY_FBFMT = XRGB888', 'LAY_FBFMT has no value "XRGB888"; did you mean XRGB8888?'],
    ['DEBE0.MODCTL.LAY0_EN = 2', '2 does not fit LAY0_EN; expected 0 to 1'],
    ['DEBE0.LAYSIZE = 1', 'LAYSIZE needs an index, from [0] to [3]'],
    ['DEBE0.LAYSIZE[3] = 1, 2', 'LAYSIZE runs from [0] to [3], not to [4]'],
    ['DEBE0.LAYFB_L32ADD[0] = 0x34100000 * 8', '0x1a0800000 does not fit 32 bits'],
    ['DEBE0.MODCTL = (1 + ', 'expected a number, found the end of the line'],
    ['DEBE0.MODCTL = 1 / 0', 'division by zero'],
    ['DEBE0.MODCTL = { DEBE_EN: 1', 'expected a value or "}"'],
    ['DEBE0.constructor = 1', 'DEBE0 has no register'],
    ['wait a moment', 'expected BLOCK.REGISTER = VALUE'],
    ['DEBE0.MODCTL = GENMASK(0, 3)', 'GENMASK takes the high bit first'],
    ['DEBE0.MODCTL |= BITS(3)', 'unknown macro "BITS"'],
    ['wait 2000000 frames', 'one wait may last at most'],
    ['load a.png @ 0x41000000', 'cannot load "a.png"'],
  ])('refuses %j', (script, message) => expect(() => played(`\n${script}`)).toThrow(`test.a20:2: ${message}`));
});

it.each([
  ['wait 3 frames', 50],
  ['wait 1 field on screen 0', 1000 / 60],
  ['wait 18 lines', 1000 / 60],
  ['wait 2 ms', 2],
  ['wait 1500us', 1.5],
])('%s', (script, ms) => {
  const board = new Board().panel(8, 8);
  board.settle();
  const start = board.nowNs;
  board.play(script);
  expect((board.nowNs - start) / 1e6).toBeCloseTo(ms, 6);
});

it("evaluates with JavaScript's precedence, which is C's", () => {
  const operator = fc.constantFrom('+', '-', '*', '&', '|', '^');
  fc.assert(
    fc.property(
      fc.nat(30),
      fc.array(fc.tuple(operator, fc.nat(30)), { maxLength: 5 }),
      fc.nat(4),
      (first, rest, shift) => {
        const text = `~${first} ${rest.flat().join(' ')} >> ${shift}`;
        expect(evaluate(text, new Map())).toBe(new Function(`return ${text}`)() + 0);
      },
    ),
  );
});
