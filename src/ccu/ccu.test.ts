import { describe, expect, it } from 'vitest';
import { BASE, Board } from '../../test/support/board.ts';

const CCU = BASE.ccu;

describe('rates (pages 41 to 47, 78 to 82)', () => {
  const PLLS = { 0x10: 0x80008064, 0x28: 0x80001911, 0x30: 0x80000000 };

  it.each([
    ['PLL3, 100 steps of 3 MHz', 0x118, 0, 30_000],
    ['PLL7, fractional', 0x118, 1, 27_000],
    ['PLL3 doubled', 0x118, 2, 60_000],
    ['PLL6 doubled, on TCON0', 0x118, 3, 120_000],
    ['PLL7 doubled, on TCON1', 0x11c, 3, 54_000],
  ])('%s, divided by 10', (_name, register, source, clockKHz) => {
    const board = new Board()
      .panel(8, 8, { tcon: register === 0x118 ? BASE.tcon0 : BASE.tcon1 })
      .poke(CCU, { ...PLLS, [register]: 0xc0000000 | (source << 24) });
    expect(board.explain().outputs[0].mode.clockKHz).toBe(clockKHz);
  });

  it("takes TCON0's source 3 as Linux does under the rival of lcd0-source-3", () => {
    const board = new Board({ assume: { 'lcd0-source-3': 'pll7' } })
      .panel(8, 8)
      .poke(CCU, { ...PLLS, 0x118: 0xc3000000 });
    expect(board.explain().outputs[0].mode.clockKHz).toBe(54_000);
    expect(board.assumptions.map(({ name }) => name)).toContain('lcd0-source-3');
  });

  it('leaves the rate unknown, and the clock running, when the PLL was never mentioned', () => {
    const board = new Board().panel(8, 8).poke(CCU, { 0x118: 0xc0000000 });
    board.runFrames(6);
    expect([board.explain().outputs[0].mode.clockKHz, Math.round(board.nowNs / 1e6)]).toEqual([null, 100]);
  });
});

describe('gates and resets', () => {
  it('loses writes behind a closed bus gate, and says so (Linux 4c7f16d14a33)', () => {
    const board = new Board().poke(BASE.tcon0, { 0x48: 1 }).poke(CCU, { 0x64: 0 }).poke(BASE.tcon0, { 0x48: 2 });
    expect(board.read32(BASE.tcon0 + 0x48)).toBe(0);
    expect(board.poke(CCU, { 0x64: 0x10 }).read32(BASE.tcon0 + 0x48)).toBe(1);
    expect(board.findings).toMatchObject([
      { rule: 'write-without-clock', severity: 'error', register: 'TCON0.TCON0_BASIC0' },
    ]);
  });

  it("restores a block's defaults through its reset", () => {
    const board = new Board()
      .poke(BASE.fe0, { 0x120: 0, 0x20: 5 })
      .poke(CCU, { 0x10c: 0x80000000 })
      .poke(CCU, { 0x10c: 0xc0000000 });
    expect([board.read32(BASE.fe0 + 0x120), board.read32(BASE.fe0 + 0x20)]).toEqual([0x0101017d, 0]);
  });

  it('stops the scan with its PLL', () => {
    const board = new Board().panel(8, 8).poke(CCU, { 0x118: 0xc0000000, 0x10: 0x8064 });
    board.runFor(1e9);
    expect(board.read32(BASE.tcon0 + 4)).toBe(0);
  });

  it('starts cold with everything off, and keeps the registers that it does not model', () => {
    const board = new Board({ coldStart: true }).poke(BASE.be0, { 0x804: 1 }).poke(CCU, { 0x88: 0x80500000 });
    expect([board.read32(BASE.be0 + 0x804), board.read32(CCU + 0x88), board.read32(CCU + 0x10)]).toEqual([
      0, 0x80500000, 0x0010d063,
    ]);
  });
});
