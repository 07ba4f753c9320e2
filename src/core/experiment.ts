/** How a block declares the experiments that settle its assumptions on a board. `src/probe` carries them out. */
import type { Assumption } from './assumptions.ts';
import { encode, type Field, type FieldValues, type Register } from './registers.ts';

export interface Experiment {
  readonly settles: Assumption;
  /** The other assumptions on which its result depends. Their experiments run first. */
  readonly needs?: readonly Assumption[];
  /** The part of the rule that U-Boot's prompt cannot test. */
  readonly leaves?: string;
  /** Such experiments run last, in this order. */
  readonly risk?: 'stops-display' | 'may-hang';
  run(rig: Rig): void;
}

/** A value for some bits of a register. */
export interface Setting {
  readonly register: Register;
  readonly index: number;
  readonly value: number;
  readonly mask: number;
  /** In the first block of its kind. Experiments work in the second, which U-Boot's display leaves free. */
  readonly inFirst?: boolean;
}

export function set<R extends Register>(register: R, values: Partial<FieldValues<R>> | number, index = 0): Setting {
  if (typeof values === 'number') return { register, index, value: values >>> 0, mask: ~0 };
  const mask = register.fields.reduce((bits, { name, mask }) => (name in values ? bits | mask : bits), 0);
  return { register, index, value: encode(register, values), mask };
}

/** Successive entries of an array register. */
export function table(register: Register, words: readonly number[]): Setting[] {
  return words.map((word, index) => set(register, word, index));
}

export function inFirst(setting: Setting): Setting {
  return { ...setting, inFirst: true };
}

export type Area = readonly [width: number, height: number];

/** A size as every block takes it. */
export function sizeWord([width, height]: Area): number {
  return ((height - 1) << 16) | (width - 1);
}

/** Four signed bytes, the first in the low bits. */
export function packBytes(bytes: readonly number[]): number {
  return bytes.reduce((word, byte, at) => word | ((byte & 0xff) << (8 * at)), 0) >>> 0;
}

/** One direction of a DEFE's scaler. What is left out passes samples through. */
export interface Filter {
  /** In samples. */
  readonly phase?: number;
  readonly step?: number;
  /** The weights of one of the 32 phases: 8 across, or 4 down. */
  readonly weights?: (phase: number) => readonly number[];
}

/** A DEFE's write-back of three planes of bytes. */
export interface FrontEndJob {
  readonly planes: readonly number[];
  readonly size: Area;
  readonly stride?: number;
  readonly output?: Area;
  /** What is written back, if that is not `output`. */
  readonly written?: Area;
  readonly across?: Filter;
  readonly down?: Filter;
  readonly verticalFirst?: boolean;
  /** Three rows of three weights and a constant. */
  readonly matrix?: readonly (readonly number[])[];
  /** The planes that count as results; the first by default. */
  readonly records?: readonly number[];
  /** Takes the place of the usual start and wait. `frame` starts the block and records one frame. */
  readonly drive?: (frame: (reload?: boolean) => void) => void;
}

/** A TCON's channel 0, with its pins left off. */
export interface Scan {
  readonly size: Area;
  readonly interlaced?: boolean;
  readonly inFirst?: boolean;
  readonly settings?: readonly Setting[];
}

export interface Noise {
  /** The bytes repeat after this many. Each four cost a line at the prompt. */
  readonly period?: number;
  /** The values to draw from. */
  readonly from?: readonly number[];
}

/** The board, as an experiment sees it. Addresses are the devices' own. A block is clocked and reset on first use. */
export interface Rig {
  /** Puts bytes in memory. */
  data(bytes: readonly number[]): number;
  /** Bytes that look random, and are the same in every run. They start with 0, 255, 1, 128, 127 and 254. */
  noise(length: number, options?: Noise): number;
  /** Memory whose final content is a result. It starts as a copy of `from`, or filled with a marker. */
  output(length: number, from?: number): number;
  /** Makes a result of memory at a place that a rival rule would write to. */
  watch(address: number, length: number): void;
  /** 16 KiB that blocks may write and nobody reads. */
  readonly spare: number;

  /** Writes registers, in order. Bits that a setting leaves out keep their last value. */
  write(...settings: Setting[]): void;
  /** Makes a result of these fields of one register, as they read now. */
  read(fields: readonly Field[], where?: { readonly inFirst?: boolean }): void;
  wait(seconds?: number): void;
  /** Closes or opens one of the video blocks' bus gates. */
  gate(gate: Field, isOpen: boolean): void;

  /** In each kind of job, registers that an earlier job set and this one does not go back to their reset values. */
  frontEnd(job: FrontEndJob, settings?: readonly Setting[]): void;
  /** Has the first DEFE deliver a picture to the DEBE, frame after frame. */
  feed(job: FrontEndJob): void;
  /** Sets the DEBE up and starts it, with its picture going to the DEFE alone or to the TCON too. */
  compose(size: Area, settings: readonly Setting[], to?: 'DEFE' | 'TCON'): void;
  /** Records the DEBE's next picture through the DEFE. With a scan, that is the first field of a fresh start. */
  capture(size: Area, scan?: Scan): void;
  scan(scan: Scan): void;
  mix(settings: readonly Setting[]): void;
}

/** Matrices whose sums fall on and just beside the points where each way of rounding turns, and a real one. */
// prettier-ignore
export const ROUNDING_MATRICES = [
  [[1024, 0, 0, 8], [1, 1024, 0, 7], [-1, 0, 1024, 8]],
  [[1024, 0, 0, 0], [1, 1024, 0, 15], [-1, 0, 1024, 0]],
  [[1191, -401, -833, 2167], [1191, 0, 1634, -3567], [263, 517, 101, 259]],
];
