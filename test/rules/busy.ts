import { expect } from 'vitest';
import { BASE, Board, size } from '../support/board.ts';
import { fill, MP, OR_ALL, output, TARGET } from '../support/mixer.ts';
import type { RuleCase } from '../support/rule-case.ts';

/** Three jobs of 64x64 pixels, each started with no time passed. A clock that no input sets runs at its nominal rate. */
export const JOBS = {
  mixer: {
    start: () =>
      new Board().poke(MP, { ...fill(0, 0xff112233, 64, 64), ...OR_ALL, ...output(TARGET, 64, 64) }).poke(MP, { 0: 3 }),
    status: MP + 0x04,
    busyBit: 0x1000,
    ns: 4096 / 0.24,
    restart: [MP, 3],
    stop: [MP, 0],
    reprogram: [MP + 0xf0, 0x800],
  },
  'DEFE write-back': {
    start: () =>
      new Board()
        .frontEnd(64, 64)
        .poke(BASE.fe0, { 0x50: 0x100000, 0x54: 0x200000, 0x58: 0x300000, 0x5c: 4 })
        .poke(BASE.fe0, { 0x04: 0x10807 }),
    status: BASE.fe0 + 0x68,
    busyBit: 2,
    ns: 4096 / 0.3,
    restart: [BASE.fe0 + 0x04, 0x10807],
    stop: [BASE.fe0, 0],
    reprogram: [BASE.fe0 + 0x50, 0x400000],
  },
  'DEBE write-back': {
    start: () =>
      new Board()
        .poke(BASE.be0, { 0x808: size(64, 64), 0x800: 3, 0x8f4: 0x100000, 0x8f8: 64 * 32 })
        .poke(BASE.be0, { 0x8f0: 3 }),
    status: BASE.be0 + 0x8f0,
    busyBit: 0x100,
    ns: 4096 / 0.3,
    restart: [BASE.be0 + 0x8f0, 3],
    stop: [BASE.be0 + 0x800, 0],
    reprogram: [BASE.be0 + 0x8f4, 0x400000],
  },
};

function writtenAfter(ns: number, job, deed: string) {
  const board = job.start();
  board.runFor(ns);
  board.write32(...job[deed]);
  return board.findings;
}

export const cases: RuleCase[] = Object.entries(JOBS).flatMap(([name, job]) =>
  ['restart', 'stop', 'reprogram'].map((deed) => ({
    rule: 'written-while-busy',
    what: `${deed} of a ${name}`,
    fires: () => writtenAfter(1000, job, deed),
    silent: () => writtenAfter(job.ns + 1, job, deed),
    expect(fired) {
      const isBuffered = deed === 'reprogram' && name !== 'mixer';
      expect(fired.find(({ rule }) => rule === 'written-while-busy').severity).toBe(isBuffered ? 'note' : 'error');
    },
  })),
);
