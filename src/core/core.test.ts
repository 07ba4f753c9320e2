import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BASE, Board } from '../../test/support/board.ts';
import { fault } from './faults.ts';
import { Findings } from './findings.ts';
import { RangeSet } from './ranges.ts';
import { layoutOf } from './register-layout.ts';
import { encode, field, register, registerMap } from './registers.ts';

describe('declarations', () => {
  const traits = { page: 1, about: '' };

  it('refuse fields and registers that overlap, and codes that do not fit', () => {
    expect(() => registerMap({ A: register(0, traits, { X: field([3, 0], ''), Y: field(3, '') }) })).toThrow(
      'A.Y overlaps',
    );
    expect(() =>
      layoutOf(registerMap({ A: register(0, { ...traits, count: 2 }, {}), B: register(4, traits, {}) })),
    ).toThrow('B overlaps A');
    expect(() => field(0, 'it', { values: ['a', 'b', 'c'] })).toThrow('does not fit');
  });

  it('encode signed and full-width fields', () => {
    const { A, B } = registerMap({
      A: register(0, traits, { X: field([31, 16], '', { signed: true }), Y: field(0, '') }),
      B: register(4, traits, { Z: field([31, 0], '') }),
    });
    expect([encode(A, { X: -2, Y: 1 }), encode(B, { Z: 0xfedcba98 })]).toEqual([0xfffe0001, 0xfedcba98]);
  });
});

describe('the bus', () => {
  it('takes 8, 16 and 32-bit accesses, little-endian', () => {
    for (const address of [BASE.fe0 + 0x20, 0x40000100]) {
      const board = new Board();
      board.write32(address, 0x11223344);
      board.write8(address + 1, 0xaa);
      board.write16(address + 2, 0xbbcc);
      expect([board.read32(address), board.read16(address), board.read8(address + 3)]).toEqual([
        0xbbccaa44, 0xaa44, 0xbb,
      ]);
    }
  });

  it('keeps read-only and reserved bits', () => {
    const board = new Board().poke(0x01c16000, { 0: 0 }).poke(BASE.be0, { 0x804: 0xffffffff });
    expect([board.read32(0x01c16000), board.read32(BASE.be0 + 0x804)]).toEqual([0x00010003, 0xffffff]);
  });

  it('skips addresses outside the model, folding the notes, and unaligned accesses', () => {
    const board = new Board().poke(0x01c28000, { 0: 1, 4: 1 }).poke(BASE.be0, { 0x806: 1 });
    expect(board.findings).toMatchObject([
      { rule: 'address-outside-model', severity: 'note', count: 2 },
      { rule: 'unaligned-access' },
    ]);
    expect(board.read32(BASE.be0 + 0x804)).toBe(0);
  });

  it('shares an interrupt line between blocks', () => {
    const board = new Board()
      .panel(1, 1)
      .frontEnd(1, 1)
      .poke(BASE.fe0, { 4: 0x10001, 0x60: 0x400 })
      .poke(BASE.be0, { 0x8c0: 2 });
    const changes = [];
    board.onInterrupt((...change) => changes.push(change));
    board.settle();
    board.write32(BASE.be0 + 0x8c4, 2);
    expect(changes).toEqual([[79, true]]);
    board.write32(BASE.fe0 + 0x64, 0x400);
    expect(changes).toEqual([
      [79, true],
      [79, false],
    ]);
  });
});

describe('history and state', () => {
  it('has a dump take effect at once, and trigger nothing', () => {
    const board = new Board().poke(BASE.tcon0, { 0: 0 }).poke(BASE.fe0, { 4: 0x800 });
    board.play('01e60870: 00000002\n01e60804: 00000007\n01e00000: 00000001\n01e00064: 00000080');
    expect([
      board.registers().find(({ name }) => name === 'DEBE0.BACKCOLOR').active,
      board.read32(BASE.fe0 + 4),
      board.read32(BASE.fe0 + 0x64),
    ]).toEqual([undefined, 0x800, 0x80]);
  });

  it('learns from a traced read only what nothing has written', () => {
    const board = new Board().poke(BASE.be0, { 0x804: 1 });
    board.play(
      ['804', '808'].map((offset) => `regmap_reg_read: 1e60000.display-backend reg=${offset} val=5`).join('\n'),
    );
    expect([board.read32(BASE.be0 + 0x804), board.read32(BASE.be0 + 0x808)]).toEqual([1, 5]);
  });
});

it('counts the overlap of a range set as a plain set of addresses does', () => {
  const span = fc.tuple(fc.nat(60), fc.nat(12));
  fc.assert(
    fc.property(fc.array(span), span, (added, [start, length]) => {
      const [ranges, plain] = [new RangeSet(), new Set()];
      for (const [from, count] of added) {
        ranges.add(from, from + count);
        for (let at = from; at < from + count; at++) plain.add(at);
      }
      expect(ranges.overlap(start, start + length)).toBe(
        [...plain].filter((at) => at >= start && at < start + length).length,
      );
      expect(ranges.ranges.every((range, index) => index === 0 || range.start > ranges.ranges[index - 1].end)).toBe(
        true,
      );
    }),
  );
});

it('bounds the findings of one rule, and loses no count', () => {
  const findings = new Findings();
  for (let n = 0; n < 1000; n++) findings.add(fault({ name: 'r', severity: 'note', about: '' }, { message: `${n}` }));
  expect([findings.all.length, findings.all.reduce((sum, { count }) => sum + count, 0)]).toEqual([101, 1000]);
});
