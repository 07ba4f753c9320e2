import { CAPTURE_ASSUMPTIONS } from '../capture/assumptions.ts';
import type { Assumption } from '../core/assumptions.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { BLOCK_DEFINITIONS } from './catalogue.ts';

const valuesOf = (table: Readonly<Record<string, Assumption>>): Assumption[] => Object.values(table);

export const ASSUMPTIONS_BY_AREA: Readonly<Record<string, readonly Assumption[]>> = {
  'Shared arithmetic': valuesOf(PIXEL_ASSUMPTIONS),
  ...Object.fromEntries(BLOCK_DEFINITIONS.map(({ title, assumptions }) => [title, assumptions.flatMap(valuesOf)])),
  'Both capture blocks': valuesOf(CAPTURE_ASSUMPTIONS),
};

/** Every choice in the model that evidence does not settle. */
export const ASSUMPTIONS: readonly Assumption[] = Object.values(ASSUMPTIONS_BY_AREA).flat();
