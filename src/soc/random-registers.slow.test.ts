import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Board } from '../../test/support/board.ts';
import { expectSameBytes, randomBytes, randomWords } from '../../test/support/pictures.ts';
import { DriverCheck } from '../api/check.ts';
import { Dram } from '../core/dram.ts';
import { extractField, insertField, offsetOf } from '../core/registers.ts';
import { forEachRun } from '../pixel/storage.ts';
import { planesOf } from '../pixel/surface.ts';
import { listOutputs } from '../view/screens.ts';
import { findEntry } from './catalogue.ts';

const DRAM_BYTES = 2 ** 20;
const dram = new Dram(DRAM_BYTES);
const CONTENT = randomBytes(DRAM_BYTES, 1);
const SIZE = /WIDTH$|HEIGHT$|_[XY][IO]?$|COOR$|COOROFF$/;
const KEEPS_RUNNING = /^(TCON\d?_EN|DEBE_EN|START_CTL|FRM_START|\w+_RDY_EN|REGLOADCTL)$/;
const KEEPS_CONNECTED =
  /^(OUT_SEL|WB_WOC|IN_CTRL|OUT_CTRL|OUT_PORT_SEL|IO_MAP_SEL|TCON\d_SRC_SEL|.*TRI_EN|TCON0_LVDS_EN)$/;

/** Random values in every register. Most runs keep sizes small and the path connected, or they would show nothing. */
function scramble(board, seed, largest) {
  const next = randomWords(seed);
  for (const name of ['DEFE0', 'DEFE1', 'DEBE0', 'DEBE1', 'TCON0', 'TCON1']) {
    const { base, map } = findEntry(name);
    const registers = Object.values(map).toReversed();
    board.write32(base, name.startsWith('DEFE') ? 1 : 0);
    for (const register of registers.filter((each) => each.name !== 'EN')) {
      for (let index = 0; index < register.count; index++) {
        let word = next();
        for (const field of register.fields) {
          const value = extractField(field, word);
          if (SIZE.test(field.name) && !field.name.includes('LINEWIDTH'))
            word = insertField(field, word, value % largest);
          else if (field.name === 'FACTOR_INT' && next() % 8) word = insertField(field, word, value % 3);
          else if (KEEPS_RUNNING.test(field.name) && next() % 16) word = insertField(field, word, 1);
          else if (KEEPS_CONNECTED.test(field.name) && next() % 4)
            word = insertField(field, word, field.name === 'OUT_SEL' ? Number(name.at(-1)) : 0);
        }
        board.write32(base + offsetOf(register, index), word);
      }
    }
  }
}

function run(seed, backend, largest) {
  const board = new Board({ backend }, dram).put(0, CONTENT);
  const { heap, size } = board.chip.dram;
  const expected = CONTENT.slice();
  const addressed = [];
  board.chip.pixels.wrote.on((surface) => {
    for (const { storage, rowBytes, rows } of planesOf(surface)) {
      for (let y = 0; y < rows; y++)
        forEachRun(storage, y, rowBytes, (start, _, length) => addressed.push([start, length, storage.byteSwap ?? 0]));
    }
  });
  scramble(board, seed, largest);
  board.settle();
  board.runFrames(2);

  const screens = [...new Set(listOutputs(board.chip).map(({ screen }) => screen))];
  const pictures = screens.flatMap((screen) => [
    board.frame({ screen }).data,
    board.frame({ tap: `debe${screen}` }).data,
  ]);
  const memory = board.readMemory(0x40000000, size);
  for (const [start, length, byteSwap] of addressed) {
    for (let at = start; at < start + length; at++) expected[(at % size) ^ byteSwap] = memory[(at % size) ^ byteSwap];
  }
  expectSameBytes(memory, expected, 'memory outside the write-backs');
  expect(
    heap.bytes.subarray(heap.dramStart + size).some((byte) => byte !== 0),
    'a byte beyond DRAM',
  ).toBe(false);
  if (backend === 'simd') board.explain();
  return { pictures, memory };
}

it('never throws or writes astray on random registers, and both back ends give the same bytes', () => {
  let colourful = 0;
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(24, 70, 70, 300), (seed, largest) => {
      const [reference, simd] = [run(seed, 'reference', largest), run(seed, 'simd', largest)];
      reference.pictures.forEach((picture, index) =>
        expectSameBytes(simd.pictures[index], picture, `picture ${index}`),
      );
      expectSameBytes(simd.memory, reference.memory, 'memory');
      if (reference.pictures.some((picture) => new Set(picture.subarray(0, 20_000)).size > 16)) colourful++;
    }),
    { numRuns: 60, endOnFailure: true },
  );
  expect(colourful, 'runs that showed a real picture').toBeGreaterThan(20);
});

it('gives a finding for every reason that explain gives for a black screen or a lost layer', () => {
  let reasons = 0;
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(0, 0.3, 0.8), (seed, leftOut) => {
      const board = new Board({}, dram.clear());
      const check = new DriverCheck(board);
      const next = randomWords(seed + 1);
      const write32 = (address, value) => next() / 2 ** 32 >= leftOut && board.write32(address, value);
      scramble({ write32 }, seed, 40);
      const findings = check.finish();
      const { outputs, inactiveOutputs } = board.explain();
      for (const reason of [...outputs, ...inactiveOutputs].flatMap(({ black, problems }) =>
        [black ?? [], problems].flat(),
      )) {
        const namesIt = (finding) =>
          [finding, ...(finding.related ?? [])].some(({ register }) => register === reason.register);
        const isFound = findings.some(
          (finding) =>
            (finding.rule === reason.rule || namesIt(finding)) &&
            (finding.severity !== 'note' || reason.severity === 'note'),
        );
        expect(isFound, reason.message).toBe(true);
        if (reason.severity === 'note') expect(reason.message).toMatch(/is disabled|no layer of/);
        reasons++;
      }
    }),
    { numRuns: Number(process.env.A20SIM_FUZZ_RUNS ?? 100) },
  );
  expect(reasons).toBeGreaterThan(50);
});

it('copes with sizes that are as random as the rest', () => {
  const board = new Board({ dramBytes: DRAM_BYTES }).put(0, CONTENT);
  scramble(board, 5, 2 ** 16);
  board.settle();
  const [{ screen, width, height }] = listOutputs(board.chip);
  expect(board.frame({ screen }).data.length).toBe(4 * width * height);
});
