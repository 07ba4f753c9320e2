import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JOBS } from '../../test/rules/busy.ts';

describe.each(Object.entries(JOBS))('a %s', (_name, { start, status, busyBit, ns, restart }) => {
  it('is over at the first look for a caller that keeps no clock', () => {
    const board = start();
    expect([board.read32(status) & busyBit, board.nowNs]).toEqual([0, 0]);
    board.write32(...restart);
    board.write32(...restart);
    expect(board.findings.map(({ rule }) => rule)).not.toContain('written-while-busy');
  });

  it('is busy for a clock a pixel once time has passed, and polling alone brings it to an end', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: Math.floor(ns) - 1 }), (waitNs) => {
        const board = start();
        board.runFor(waitNs);
        let polls = 0;
        while (board.read32(status) & busyBit && polls < 100) polls++;
        expect(polls).toBe(Math.ceil((ns - waitNs) / 1000));
      }),
      { numRuns: 8 },
    );
  });

  it('ends when a traced read shows that it had ended on the board', () => {
    const board = start();
    board.runFor(1000);
    board.chip.bus.observe(status, 0, 4);
    expect(board.read32(status) & busyBit).toBe(0);
  });
});

it('the mixer reads as busy and not finished 1 us into a job (page 314)', () => {
  const board = JOBS.mixer.start();
  board.runFor(1000);
  expect(board.read32(JOBS.mixer.status)).toBe(0x1000);
});

it("a write in the second half of a job's time is only a warning", () => {
  const board = JOBS.mixer.start();
  board.runFor(0.6 * JOBS.mixer.ns);
  board.write32(...JOBS.mixer.restart);
  expect(board.findings.map(({ rule, severity }) => `${severity} ${rule}`)).toEqual(['warning written-while-busy']);
});
