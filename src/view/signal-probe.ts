import type { Frame } from '../pixel/frame.ts';
import type { Picture } from '../pixel/graph.ts';
import type { Chip } from '../soc/chip.ts';

/** A look at the signals that leave the chip. Unlike a picture, a signal is made from pixels that are already computed. */
export interface Probe {
  readonly chip: Chip;
  /** The TCON to look at, when both are active. */
  readonly screen?: number;
  compute(build: () => Picture): Frame;
}

/** An inclusive range of lines, counted from 1. */
export interface LineRange {
  readonly first: number;
  readonly last: number;
}
