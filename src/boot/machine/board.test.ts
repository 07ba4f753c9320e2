import { describe, expect, it } from 'vitest';
import { Chip } from '../../soc/chip.ts';
import { Board } from './board.ts';
import { Cpu, MAILBOX } from './cpu.ts';
import { VirtualMemory } from './mmu.ts';
import { qemuArguments } from './qemu.ts';
import { Ram } from './ram.ts';
import { VideoBlocks } from './video-blocks.ts';

const [ENABLE, DISABLE, ACKNOWLEDGE, END] = [0x01c81100, 0x01c81180, 0x01c8200c, 0x01c82010];
const UART = 0x01c28000;
const NEVER = Infinity;

function newBoard() {
  const video = new VideoBlocks(new Chip(), { read: (_, length) => Buffer.alloc(length), write: () => undefined });
  return { video, board: new Board(video) };
}

describe('the board', () => {
  it('raises a level again after its end until its cause has gone', () => {
    const { board } = newBoard();
    board.write(UART + 4, 1, 4);
    board.uart.type('ab');
    expect(board.isInterrupting(NEVER)).toBe(false);
    board.write(ENABLE + 4, 1 << 1, 4);
    for (const letter of 'ab') {
      expect(board.isInterrupting(NEVER)).toBe(true);
      expect(board.read(ACKNOWLEDGE, 4)).toBe(33);
      expect(board.isInterrupting(NEVER)).toBe(false);
      expect(board.read(UART, 4)).toBe(letter.charCodeAt(0));
      board.write(END, 33, 4);
    }
    expect(board.isInterrupting(NEVER)).toBe(false);
    expect(board.read(ACKNOWLEDGE, 4)).toBe(1023);
  });

  it("interrupts for the CPU's timer once it is due, unless the line is disabled", () => {
    const { board, video } = newBoard();
    board.write(ENABLE, 1 << 27, 4);
    expect(board.isInterrupting(1000)).toBe(false);
    video.runTo(1000);
    expect(board.isInterrupting(1000)).toBe(true);
    board.write(DISABLE, 1 << 27, 4);
    expect(board.isInterrupting(1000)).toBe(false);
  });

  it('turns bytes into plain lines, and keeps the divisor and looped-back bytes off the console', () => {
    const { board } = newBoard();
    const lines: string[] = [];
    board.console.line.on((line) => lines.push(line));
    for (const [offset, value] of [
      [12, 0x83],
      [0, 13],
      [12, 3],
      [16, 0x1a],
      [0, 0x41],
      [16, 0],
    ])
      board.write(UART + offset, value, 4);
    for (const byte of Buffer.from('\x1b[1mé 2\b1\x1b[0m\r\n=> ')) board.write(UART, byte, 4);
    expect(lines).toEqual(['é 1']);
    expect(board.console.lastLines).toEqual(['é 1', '=> ']);
  });

  it('lets a second pass on timer 0 in a few hundred reads', () => {
    const { board, video } = newBoard();
    const start = board.read(0x01c20c18, 4);
    let reads = 0;
    while (start - board.read(0x01c20c18, 4) < 24e6) reads++;
    expect(reads).toBeLessThan(400);
    expect(video.nowNs / 1e9).toBeCloseTo(1, 1);
  });
});

describe('page tables', () => {
  function translate(
    registers: { ttbcr: number; ttbr0: number; ttbr1?: number },
    words: number[][],
    addresses: number[],
  ) {
    const [cpu, ram] = [new Cpu(), new Ram(2 ** 20)];
    cpu.words[MAILBOX.sctlr] = 1;
    for (const [name, value] of Object.entries(registers)) cpu.words[MAILBOX[name as keyof typeof registers]] = value;
    for (const [address, word] of words) ram.write(address, new Uint8Array(Uint32Array.of(word).buffer));
    const results = addresses.map((address) => new VirtualMemory(cpu, ram).translate(address));
    ram.close();
    return results;
  }

  it('walks short descriptors', () => {
    const words = [
      [0x40004000 + 4 * 0xc01, 0x8230040e],
      [0x40004000 + 4 * 0xb6f, 0x40008401],
      [0x40008400 + 4 * 0xf3, 0x7abcd03f],
    ];
    const results = translate({ ttbcr: 0, ttbr0: 0x4000406a }, words, [0xc0123456, 0xb6ff3abc, 0xb6ff4000, 0x1000]);
    expect(results).toEqual([0x82323456, 0x7abcdabc, undefined, undefined]);
  });

  it('walks long descriptors, with the top gigabyte under TTBR1', () => {
    const words = [
      [0x40003000 + 8 * 2, 0x40005003],
      [0x40005000 + 8 * 0x1b7, 0x40006003],
      [0x40006000 + 8 * 0x1f3, 0x7abcd7c3],
      [0x40007000 + 8, 0x8040071d],
    ];
    const registers = { ttbcr: 0x80020000, ttbr0: 0x40003000, ttbr1: 0x40007000 };
    expect(translate(registers, words, [0xb6ff3abc, 0xc0312345, 0x1000])).toEqual([0x7abcdabc, 0x80512345, undefined]);
  });
});

it('gives QEMU no way to the network or to files', () => {
  const args = qemuArguments(2 ** 30, 0x80000000).join(' ');
  expect(args).toContain('-nodefaults -no-user-config -display none -nic none');
  expect(args).not.toMatch(/semihosting|netdev|drive|fsdev|monitor|qmp|qtest|file=/);
});
