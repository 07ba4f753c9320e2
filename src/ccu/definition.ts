import type { BlockDefinition } from '../core/block.ts';
import { CCU_ASSUMPTIONS } from './assumptions.ts';
import { CCU_RULES } from './rules.ts';

export const CCU_BLOCK: BlockDefinition = {
  title: 'Clocks',
  rules: [CCU_RULES],
  assumptions: [CCU_ASSUMPTIONS],
};
