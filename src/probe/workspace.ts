/** The DRAM that a probe uses, and the lines with which every probe starts and ends. */
import { CCU } from '../ccu/registers.ts';
import { DRAM_BASE } from '../core/dram.ts';
import type { Field, Register } from '../core/registers.ts';
import { ccuAddress } from '../soc/catalogue.ts';
import { checksum, copy, sleep, writeByte, writeWords } from './commands.ts';

const [KIB, MIB] = [2 ** 10, 2 ** 20];

/**
 * CPU addresses. They lie below anything that U-Boot loads, and low enough that four times the device address of a
 * result, which is where one rival rule writes, is inside the range too.
 */
export const WORKSPACE = {
  start: DRAM_BASE + MIB,
  results: DRAM_BASE + MIB,
  inputs: DRAM_BASE + MIB + 128 * KIB,
  spare: DRAM_BASE + MIB + 192 * KIB,
  readings: DRAM_BASE + MIB + 256 * KIB,
  saved: DRAM_BASE + MIB + 320 * KIB,
  unrelated: DRAM_BASE + 5 * MIB,
  end: DRAM_BASE + 9 * MIB,
  /** A scene's buffers lie from here on, above the place where U-Boot loads a script. */
  scene: DRAM_BASE + 64 * MIB,
  sceneEnd: DRAM_BASE + 192 * MIB,
};

/**
 * U-Boot has no command to clean or invalidate the data cache, so this reads 16 times the size of the L2 cache. Both
 * levels replace at random: a line outlasts it about once in 25 million times.
 */
export const EVICT = checksum(WORKSPACE.unrelated, WORKSPACE.end - WORKSPACE.unrelated);

/** 297 MHz. U-Boot's display runs on PLL3, so PLL7 is free. */
export const PLL7_RUNNING = 0x8010d063;

/** The words of AHB_GATING1 and DRAM_CLK as they are before the probe. */
export type Gates = readonly [bus: number, dram: number];

const GATE_REGISTERS: readonly Register[] = [CCU.AHB_GATING1, CCU.DRAM_CLK];
const SAVED = [...GATE_REGISTERS, CCU.PLL7_CFG];
const { AHB_GATING1: BUS, DRAM_CLK: DRAM } = CCU;
const OPENED: readonly Field[] = [
  ...[BUS.TVE0, BUS.TVE1, BUS.LCD0, BUS.LCD1, BUS.CSI1, BUS.HDMI, BUS.BE0, BUS.BE1, BUS.FE0, BUS.FE1, BUS.MP],
  ...[DRAM.FE0, DRAM.FE1, DRAM.BE0, DRAM.BE1, DRAM.MP],
];

const savedAt = (register: Register): number => WORKSPACE.saved + 4 * SAVED.indexOf(register);
const editedAt = (register: Register): number => savedAt(register) + 16;

/** The byte that holds a gate, with every gate that the probe needs open. */
function openByte({ register, shift }: Field, before: Gates): number {
  const opened = OPENED.filter((gate) => gate.register === register).reduce((bits, { mask }) => bits | mask, 0);
  return ((opened | before[GATE_REGISTERS.indexOf(register)]) >>> (shift & ~7)) & 0xff;
}

/** A register may not take a byte write, so the byte is changed in a copy in memory. */
export function switchGate(gate: Field, isOpen: boolean): string[] {
  const byte = openByte(gate, [0, 0]) & ~(isOpen ? 0 : 1 << (gate.shift & 7));
  const edited = editedAt(gate.register);
  return [writeByte(edited + (gate.shift >> 3), byte), copy(edited, ccuAddress(gate.register), 4)];
}

/**
 * Saves the gates and opens those of the video blocks. The six commands can change no less than a byte, so without
 * `before` the gates that share a byte with these (VE, GMAC, Mali and ACE) are closed until `closingLines`.
 */
export function openingLines(before: Gates = [0, 0]): string[] {
  return [
    ...SAVED.map((register) => copy(ccuAddress(register), savedAt(register), 4)),
    ...GATE_REGISTERS.flatMap((register) => {
      const gates = OPENED.filter((gate) => gate.register === register);
      const edits = gates.map((gate) => writeByte(editedAt(register) + (gate.shift >> 3), openByte(gate, before)));
      return [
        copy(savedAt(register), editedAt(register), 4),
        ...new Set(edits),
        copy(editedAt(register), ccuAddress(register), 4),
      ];
    }),
    writeWords(ccuAddress(CCU.PLL7_CFG), PLL7_RUNNING),
    sleep(0.01),
  ];
}

/** Stops the blocks that only the probe uses, and puts the gates and PLL7 back. */
export function closingLines(): string[] {
  const clocks = [CCU.BE1_CLK, CCU.FE0_CLK, CCU.FE1_CLK, CCU.MP_CLK, CCU.LCD1_CH0_CLK, CCU.LCD1_CH1_CLK, CCU.CSI1_CLK];
  return [
    ...clocks.map((register) => writeWords(ccuAddress(register), 0)),
    ...SAVED.map((register) => copy(savedAt(register), ccuAddress(register), 4)),
  ];
}

/** For a scene that stays on show: closes the mixer's bus gate, and so puts GMAC's and Mali's back. */
export function closingLinesOfScene(): string[] {
  const byte = BUS.MP.shift >> 3;
  return [copy(savedAt(BUS) + byte, editedAt(BUS) + byte, 1), copy(editedAt(BUS), ccuAddress(BUS), 4)];
}

/** PLL2's control word, which is 0x08100010 after reset on a board. The model has no audio PLL, and reads 0 there. */
export const WITNESS = ccuAddress(CCU.PLL3_CFG) - 8;
