/** Holds the declarations to tables typed from the A20 User Manual, revision 1.2, and not from the model. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../test/support/board.ts';

/**
 * Each entry is offsets in hex, then the bits that software can write and read back. `A-B` is every word from A to B.
 * The text of the manual lacks most one-digit bit numbers, which are the drivers'. So are the bits after a `+`.
 */
const WRITABLE = {
  DEBE: `
    800 29:28 22:20 16 11:8 5:4 2:0 | 804 23:0 | 808 31:0 | 810-81c 28:16 12:0 | 820-82c,840-85c 31:0
    860 27:24 19:16 11:8 3:0 | 880,884 23:0 | 888 5:0 | 890-89c 31:22 19:18 15 11:10 4 2:0 | 8a0-8ac 15:8 2:0
    8d8 31:0 | 8e0 31:16 5:0 | 8f4,8f8 31:0 | 900 0 | 908 12 8 | 90c 31:24 0 | 920 14:12 9:8 4 0 | 930-938,940-948 31:0
    950-958,960-968,970-978 28:16 12:0 | 95c,96c,97c 29:16 13:0 | 980 0 | 984 23:0 | 988 10:0 | 98c 31 23:16 11:0
    9a0-9bc 31:0 | 9c0 0 | 9d0-9d8,9e0-9e8,9f0-9f8 13:0 | 9dc,9ec,9fc 14:0 | a00-a7c 31:0 | b00-b7c 31:8 5:0
    c00-c7c,d00-d7c 31:0`,
  DEFE: `
    0 0 | 8 1 | c 8 | 10 15 12:0 | 20-28,40-48,50-58,b8-c0,d4-dc,e4-ec 31:0 | 2c 12 10:0 | 30-38,f0-f8 20:16 12:8 4:0
    4c 16 12 10:8 6:4 1:0 | 5c 8 4 2:0 | 60 10:9 7 | 70-78,80-88,90-98 12:0 | 7c,8c,9c 13:0 | a0 25:24 17:16 0
    a4 31:16 14:8 6:0 | a8 12:8 | ac 15:0 | b0 24:16 8:0 | b4 13:8 5:0 | d0 0 | e0 25:24 18:16 12:10 8 1:0
    100,104,200,204 28:16 12:0 | 108,10c,208,20c 23:0 | 110-118,210-218 19:0 | 120-128,220-228 30:24 22:16 14:8 6:0
    400-57c,600-77c 31:0 | a00 0 | a04 31 29:24 21:6 0 | a08 28:24 20:16 12:8 0 | a0c 31:22 17:8 4:0 | a10,a14 23:8 0`,
  TCON: `
    0 31:30 0 | 4 31:28 | 8 26:16 10:0 | 10 31 6:4 1:0 | 44 31:28 6:0 | 48 26:16 10:0 | 4c 31 27:16 9:0 | 50 27:16 9:0
    54,a8 25:16 9:0 | 58 31:30 27:20 | 60 31:24 | 70,7c 31:0 | 74,78 31:30 19:0 | 80 23:20 9:0 | 84 31 28:26 23 + 30:29
    88 29:0 | 8c,f0,f4 27:0 | 90 31 20 8:4 1:0 | 94-9c 27:16 11:0 | a0,a4 28:16 11:0 | 100,300 31
    110-118,120-128,130-138 12:0 | 11c,12c,13c 18:0 | 140-148 23:16 7:0 | 304-324 23:0`,
  HDMI: `
    4 31:30 1:0 | 8 22:20 17:16 | 10 31:30 5:0 | 14-20 27:16 11:0 | 24 25:16 1:0 | 44 31 25:24 19:15 0 | 48 31 26:24 4:0
    50,54 19:0 | 58 31:0 | 5c 9:0 | 200 31:21 | 204 23:0 | 208 31:0 | 2f0,2f4 31:0 | 504 31:8 6:0 | 51c 9:0 | 520 2:0
    528 6:0`,
  MP: `
    8 9:8 + 31:16 | c 27:24 19:16 11:8 3:0 | 10-2c,40-4c,60-6c,cc,f0-f8,100-108 31:0 | 30-3c,84,e8 28:16 12:0
    50-5c 31:24 16:0 | 74,78 7:4 0 | 80 5:4 0 | 88,8c 23:0 | 90,94 19:0 | b0 15:4 0 | b8,bc 15:0 | c0 10:8 4 2:0
    c4,c8 23:0 | d0 0 | e0 11:7 3:0 | ec 19:16 11:8 3:0 | 120 31:16 7:0 | 180-188,190-198,1a0-1a8 28:16 12:0
    18c,19c,1ac 29:16 13:0 | 1c0-1c8,1d0-1d8,1e0-1e8 12:0 | 1cc,1dc,1ec 13:0 | 200-2fc 31:0`,
  CSI0: `
    0 9:8 4:2 0 | 4 22:16 11:8 2:0 | c 27:24 15:0 | 10-24,110-124,210-224,310-324 31:0 | 28,128,228,328 2 0
    30,130,230,330 7:0 | 40,44,140,144,240,244,340,344 28:16 12:0 | 48,148,248,348 12:0`,
  CSI1: '0 9:8 4:2 0 | 4 22:16 11:8 4:0 | c 27:24 15:0 | 10-24 31:0 | 28 2 0 | 30 7:0 | 40,44 28:16 12:0 | 48 12:0',
  CCU: `
    10,30 31 15:14 6:0 | 104-114 31:30 25:24 3:0 | 118,11c 31:30 25:24 | 120,150 31 25:24 3:0 | 128 31 19:15 8 3:0
    12c,130 31 25:24 15 11 3:0 | 134,138 31:30 26:24 4:0 | 14c 0`,
};

/** The memory map of page 17, and the interrupts of pages 102 to 104. */
const PLACES = {
  CCU: [0x01c20000],
  DEFE0: [0x01e00000, 79],
  DEFE1: [0x01e20000, 80],
  DEBE0: [0x01e60000, 79],
  DEBE1: [0x01e40000, 80],
  TCON0: [0x01c0c000, 76],
  TCON1: [0x01c0d000, 77],
  HDMI: [0x01c16000, 90],
  TVE0: [0x01c0a000, 91],
  TVE1: [0x01c1b000, 91],
  MP: [0x01e80000, 78],
  CSI0: [0x01c09000, 74],
  CSI1: [0x01c1d000, 75],
  TVD: [0x01c08000, 93],
};

const hex = (value: number) => (value >>> 0).toString(16);
const maskOf = (ranges: string[]) =>
  ranges.reduce((mask, range) => {
    const [high, low = high] = range.split(':').map(Number);
    return mask + 2 ** (high + 1) - 2 ** low;
  }, 0);

function offsetsOf(list: string) {
  return list.split(',').flatMap((span) => {
    const [first, last = first] = span.split('-').map((digits) => parseInt(digits, 16));
    return Array.from({ length: (last - first) / 4 + 1 }, (_, word) => first + 4 * word);
  });
}

function wordsOf(table: string): [offset: number, mask: number][] {
  return table
    .trim()
    .split(/\s*[|\n]\s*/)
    .flatMap((entry) => {
      const [offsets, ...ranges] = entry.split(' ').filter((part) => part !== '+');
      return offsetsOf(offsets).map((offset) => [offset, maskOf(ranges)]);
    });
}

const instancesOf = (kind: string) => Object.keys(PLACES).filter((name) => name.startsWith(kind));
const blockOf = (board, name: string) => board.chip.bus.blockAt(PLACES[name][0]);

describe.each(Object.entries(WRITABLE))('%s', (kind, table) => {
  it.each(instancesOf(kind))('%s has the widths of the manual', (name) => {
    const board = new Board();
    const { base, registers } = blockOf(board, name);
    const declared = (offset: number) => {
      const slot = registers.slotAt(offset);
      // These blocks keep the bits that are not declared, so reading back would hide a field that is too narrow.
      if (registers.keepsUndeclared) return slot?.writable;
      board.write32(base + offset, 0xffffffff);
      const ones = board.read32(base + offset);
      board.write32(base + offset, 0);
      const readOnly = slot?.register.fields.find(({ access }) => access === 'ro')?.mask ?? 0;
      return ones & ~board.read32(base + offset) & ~readOnly;
    };
    const words = wordsOf(table);
    expect(words.map(([offset]) => `${hex(offset)}: ${hex(declared(offset))}`)).toEqual(
      words.map(([offset, mask]) => `${hex(offset)}: ${hex(mask)}`),
    );
  });
});

/** Pages 483 and 537 buffer a block's settings until a load. These are the offsets and bits that act at once: controls, and RAM. */
const AT_ONCE = {
  DEBE: { 0x800: 0x700007, ...Object.fromEntries(offsetsOf('9a0-9bc,c00-c7c,d00-d7c').map((offset) => [offset, -1])) },
  DEFE: { 0x00: 1, 0x60: 0x680 },
};
const isCoefficient = (kind: string, offset: number) => kind === 'DEFE' && offset >= 0x400 && offset < 0x800;

describe.each(['DEBE0', 'DEBE1', 'DEFE0', 'DEFE1'])('every buffered register of %s', (name) => {
  const kind = name.slice(0, -1);
  const words = wordsOf(WRITABLE[kind]).map(([offset, mask]) => [offset, mask & ~(AT_ONCE[kind][offset] ?? 0)]);

  it('keeps its old value until its own load, and then has the new one', () => {
    const board = new Board();
    const block = blockOf(board, name);
    const { base, registers } = block;
    board.poke(base, kind === 'DEBE' ? { 0x870: 2, 0x800: 3 } : { 0x00: 1, 0x04: 0x10000 });
    const old = words.map(([offset]) => registers.active.at(offset));
    words.forEach(([offset, mask], at) => board.write32(base + offset, (old[at] ^ mask) >>> 0));

    const expectLoaded = (request: number, isLoaded: (offset: number) => boolean) => {
      board.poke(base, kind === 'DEBE' ? { 0x870: 2 | request } : { 0x04: 0x10000 | request });
      if (kind === 'DEBE') block.load();
      else block.startFrame(0);
      const wrong = words.filter(
        ([offset, mask], at) => (registers.active.at(offset) ^ old[at]) !== (isLoaded(offset) ? mask : 0),
      );
      expect(wrong.map(([offset]) => hex(offset))).toEqual([]);
    };
    expectLoaded(0, () => false);
    expectLoaded(1, (offset) => !isCoefficient(kind, offset));
    expectLoaded(kind === 'DEFE' ? 2 : 0, () => true);
  });
});

it('has each block at its address, on its interrupt', () => {
  const board = new Board();
  const found = Object.keys(PLACES).map((name) => {
    const block = blockOf(board, name);
    block.context.interrupt.set(true);
    const lines = [74, 75, 76, 77, 78, 79, 80, 90, 91, 93].filter((line) => board.interruptLevel(line));
    block.context.interrupt.set(false);
    return [block.name, [block.base, ...lines]];
  });
  expect(Object.fromEntries(found)).toEqual(PLACES);
});

/** Pages 53 and 73 to 87: the bit of 0x064, the bit of 0x100, and the register whose bit 30 is the reset. */
const GATES = {
  DEFE0: [14, 25, 0x10c],
  DEFE1: [15, 24, 0x110],
  DEBE0: [12, 26, 0x104],
  DEBE1: [13, 27, 0x108],
  MP: [18, 28, 0x114],
  TCON0: [4, undefined, 0x118],
  TCON1: [5, undefined, 0x11c],
  CSI0: [8, 1, 0x134],
  CSI1: [9, 2, 0x138],
  TVE0: [2],
  TVE1: [3],
  HDMI: [11],
  TVD: [1, 4],
};

it.each(Object.entries(GATES))('the gates and the reset of %s reach that block alone', (name, [bus, dram, reset]) => {
  const struck = (obstacle: string, offset: number, bit: number) =>
    new Board()
      .poke(PLACES.CCU[0], { [offset]: ~(1 << bit) >>> 0 })
      .chip.blocks.filter(({ supply }) => supply[obstacle])
      .map((block) => block.name);
  expect(struck('unreachable', 0x64, bus)).toEqual([name]);
  if (dram) expect(struck('dramGated', 0x100, dram)).toEqual([name]);
  if (reset) expect(struck('inReset', reset, 30)).toEqual([name]);
});

it.each([
  [0x104, 'DEBE0'],
  [0x108, 'DEBE1'],
  [0x10c, 'DEFE0'],
  [0x110, 'DEFE1'],
  [0x114, 'MP'],
  [0x118, 'TCON0'],
  [0x11c, 'TCON1'],
  [0x12c, 'TCON0 TVE0 TVE1'],
  [0x130, 'TCON1 TVE0 TVE1'],
  [0x120, 'CSI0 CSI1'],
  [0x134, 'CSI0'],
  [0x138, 'CSI1'],
  [0x128, 'TVD'],
  [0x150, 'HDMI'],
])('the clock at offset %i of the CCU is that of %s', (offset, names) => {
  const { blocks } = new Board().poke(PLACES.CCU[0], { [offset]: 0x40000000 }).chip;
  expect(
    blocks
      .filter(({ supply }) => supply.clocks.some(({ stopped }) => stopped))
      .map(({ name }) => name)
      .join(' '),
  ).toBe(names);
});
