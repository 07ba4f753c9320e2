import { describe, expect, it } from 'vitest';
import { InputError, rop3, supportsRop3 } from '../index.ts';
import * as mp from '../../test/support/mixer.ts';
import { BUFFERS, SOURCE, TARGET, fill, input, lanes, output, pixelOf, runJob } from '../../test/support/mixer.ts';

const COUNT = 13;
const CODES = Array.from({ length: 256 }, (_, code) => code);

function noisyChip(backend = 'simd') {
  const a20 = mp.chip({ backend });
  const operands = BUFFERS.map((address, seed) => mp.loadNoise(a20, address, COUNT, seed + 1));
  const run = (...parts: mp.Registers[]) => {
    const inputs = BUFFERS.map((address, channel) => input(channel, address, COUNT, 1));
    runJob(a20, ...inputs, output(TARGET, COUNT, 1), ...parts);
    return mp.readPixels(a20, TARGET, COUNT);
  };
  const expected = (make: (...pixels: number[]) => number) =>
    operands[0].map((_, x) => make(...operands.map((pixels) => pixels[x])) >>> 0);
  return { a20, run, expected };
}

describe('the ROP3 helper', () => {
  /** A function can be built from each operand once if some operand splits off under AND, OR or XOR. */
  function splits(code: number) {
    return [0, 1, 2].some((operand) => {
      const half = (bit: number) => CODES.slice(0, 8).filter((row) => ((row >> operand) & 1) === bit);
      const [a, b] = [0, 1].map((bit) => half(bit).reduce((table, row) => 2 * table + ((code >> row) & 1), 0));
      return a === b || (a ^ b) === 15 || [a, b].some((table) => table === 0 || table === 15);
    });
  }

  it('knows the 152 codes that take each operand once', () => {
    expect(CODES.filter(supportsRop3)).toEqual(CODES.filter(splits));
    expect(CODES.filter(supportsRop3)).toHaveLength(152);
  });

  it('gives for each a word that meets its truth table, with no finding', () => {
    const { a20, run, expected } = noisyChip();
    for (const code of CODES.filter(supportsRop3)) {
      const { word, disabledChannels } = rop3(code);
      const truth = (s: number, d: number, p: number) =>
        CODES.slice(0, 8)
          .filter((row) => (code >> row) & 1)
          .reduce((bits, row) => bits | ((row & 4 ? p : ~p) & (row & 2 ? s : ~s) & (row & 1 ? d : ~d)), 0);
      const disabled = disabledChannels.map((channel) => ({ [0x50 + 4 * channel]: 0 }));
      expect(run({ 0xb8: word }, ...disabled), `code ${code}`).toEqual(expected(truth));
    }
    expect(a20.findings).toEqual([]);
  });

  it('refuses the other 104, and what is no code', () => {
    for (const code of CODES.filter((each) => !splits(each))) expect(() => rop3(code)).toThrow(/cannot do ROP3 0x/);
    expect(() => rop3(0x00cc0020)).toThrow(/give 0xcc/);
    for (const bad of [-1, 256, 1.5, NaN]) expect(() => supportsRop3(bad)).toThrow(InputError);
  });
});

describe.each(['reference', 'simd'])('the network on %s', (backend) => {
  const { a20, run, expected } = noisyChip(backend);
  const bytewise = (make: (a: number, b: number) => number) => (a: number, b: number) =>
    pixelOf(lanes(a).map((byte, lane) => make(byte, lanes(b)[lane])));

  it.each([
    [3, bytewise((a, b) => (a + b) >> 1)],
    [4, (a: number, b: number) => Number((BigInt(a) + BigInt(b)) >> 1n)],
    [5, bytewise((a, b) => (a * b) >> 8)],
    [6, (a: number, b: number) => Number((BigInt(a) * BigInt(b)) >> 32n)],
    [7, bytewise((a, b) => Math.max(0, a - b))],
    [8, (a: number, b: number) => Math.max(0, a - b)],
  ])('does arithmetic %i in both nodes', (code, operate) => {
    expect(run({ 0xb8: (code << 11) | (code << 6) })).toEqual(expected((a, b, c) => operate(operate(a, b), c)));
  });

  it('sorts the operands', () => {
    ['012', '021', '102', '120', '201', '210'].forEach((order, code) => {
      const formula = (...pixels: number[]) => (~pixels[+order[0]] & pixels[+order[1]]) ^ pixels[+order[2]];
      expect(run({ 0xb8: 0x1008 | code })).toEqual(expected(formula));
    });
  });

  it('lets each lane bypass it', () => {
    const formula = (a: number, b: number, c: number) =>
      (c & 0xff000000) | (b & 0xff0000) | (a & b & c & 0xff00) | (a & 0xff);
    expect(run({ 0xb0: (2 << 14) | (1 << 12) | 0xd0 })).toEqual(expected(formula));
  });

  it('picks one of two words by a mask', () => {
    const mask = 0b1_0110_0011_0101;
    a20.write32(SOURCE + 0x1000, mask);
    const masked = run(input(3, SOURCE + 0x1000, COUNT, 1, 0xa01), { 0xb0: 1, 0xb8: 0x840, 0xbc: 0x1080 });
    const words = [expected((a, b, c) => a | b | c), expected((a, b, c) => a ^ b ^ c)];
    expect(masked).toEqual(masked.map((_, x) => words[(mask >> x) & 1][x]));
  });

  it("blends a ROP4 over the mask channel's fill colour", () => {
    const parts = { 0xb0: 1, 0xb8: 0x840, 0xbc: 0x840, 0xc0: 1, 0x6c: 0xff0000ff, 0x120: 0x80 };
    runJob(a20, fill(0, 0x33ff0000, 1, 1), input(3, SOURCE, 1, 1), parts, output(TARGET, 1, 1));
    expect(mp.readPixels(a20, TARGET, 1)).toEqual([0xff3300cc]);
  });
});

describe('placement and the four areas', () => {
  const a20 = mp.chip();
  /** One row: the ROP's block alone, both, channel 3 alone, neither. */
  function areas(more: mp.Registers) {
    const blocks = { ...fill(0, 0x33ff0000, 3, 2, -1, -1), ...fill(3, 0xff0000ff, 2, 1, 1) };
    runJob(a20, blocks, mp.OR_ALL, { 0xc0: 1, 0xcc: 0x12345678 }, output(TARGET, 4, 1), more);
    return mp.readPixels(a20, TARGET, 4);
  }

  it('gives each area its own colour and alpha', () => {
    expect(areas({})).toEqual([0x33ff0000, 0x333300cc, 0xff0000ff, 0xff345678]);
    expect(areas({ 0x120: 0xaabb00d5 })).toEqual([0xaaff0000, 0xaa3300cc, 0xaa0000ff, 0xbb345678]);
    expect(areas({ 0x120: 0x40, 0x6c: 0x000000ff })[1]).toBe(0x00ff0000);
  });

  it('swaps the layers, or leaves channel 3 out', () => {
    expect(areas({ 0xc0: 0x11, 0x120: 0xaa000001 })).toEqual([0x33ff0000, 0xff0000ff, 0xaa0000ff, 0xff345678]);
    expect(areas({ 0xc0: 0 })).toEqual([0x33ff0000, 0x33ff0000, 0xff345678, 0xff345678]);
  });

  it('inverts a condition of the key', () => {
    const key = { 0xc4: 0x000000, 0xc8: 0x80ffff };
    expect(areas({ ...key, 0xc0: 0x003 })[1]).toBe(0x333300cc);
    expect(areas({ ...key, 0xc0: 0x403 })[1]).toBe(0xff0000ff);
  });

  it("gives a channel's fill colour outside its block", () => {
    a20.writeMemory(SOURCE, Uint32Array.of(1, 2, 3, 4));
    const second = { ...input(1, SOURCE, 2, 2), 0x44: (-1 << 16) | 1, 0x64: 0x70 };
    runJob(a20, fill(0, 0x100, 4, 1), second, mp.OR_ALL, output(TARGET, 4, 1));
    expect(mp.readPixels(a20, TARGET, 4)).toEqual([0x170, 0x103, 0x104, 0x170]);
  });
});
