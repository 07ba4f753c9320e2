import { expect, it } from 'vitest';
import { LIST, queued, startQueue } from '../../test/support/command-queue.ts';
import { chip, MP, readPixels, TARGET } from '../../test/support/mixer.ts';

const JOB_NS = 64 / 0.24;
const corners = (a20) => [0, 0x1000].map((offset) => readPixels(a20, TARGET + offset, 1)[0]);

it('runs two jobs in turn, and interrupts when the second has ended', () => {
  const a20 = queued(chip());
  const times: number[] = [];
  a20.onInterrupt((line, level) => line === 78 && level && times.push(a20.nowNs));
  startQueue(a20);
  a20.runFor(JOB_NS / 2);
  expect(corners(a20)).toEqual([0xff111111, 0]);
  a20.settle();
  expect([corners(a20), a20.read32(MP + 0x140), a20.read32(MP + 0x144)]).toEqual([
    [0xff111111, 0xff222222],
    0x101,
    0x100,
  ]);
  expect(times.map(Math.round)).toEqual([Math.round(2 * JOB_NS)]);
  a20.write32(MP + 0x144, 0x100);
  expect(a20.interruptLevel(78)).toBe(false);
});

it('is over at the first look with no clock, and busy once time has passed', () => {
  const statusAfter = (ns: number) => {
    const a20 = startQueue(queued(chip()));
    a20.runFor(ns);
    return a20.read32(MP + 0x144);
  };
  expect([0, 1, 1.5 * JOB_NS].map(statusAfter)).toEqual([0x100, 0x1000, 0x1000]);
});

it('abandons the list when the queue is disabled', () => {
  const a20 = startQueue(queued(chip()));
  a20.runFor(1);
  a20.write32(MP + 0x140, 0);
  a20.settle();
  expect([corners(a20), a20.read32(MP + 0x144)]).toEqual([[0xff111111, 0], 0]);
});

it.each([
  [[0x60, 1], /entry 1 of the command queue, at 0x40100008, was never written/],
  [[0x148, 0], /names the offset 0x00000148/],
  [[0x1000, 0], /names the offset 0x00001000/],
  [[0x62, 0], /names the offset 0x00000062/],
])('ends the list %j where it goes wrong, and says so', (list, message) => {
  const a20 = chip();
  a20.writeMemory(LIST, Uint32Array.from(list));
  expect(startQueue(a20).read32(MP + 0x144)).toBe(0x100);
  expect(a20.findings.at(-1).message).toMatch(message);
});
