import type { BlockDefinition } from '../core/block.ts';
import { TVD_ASSUMPTIONS } from './assumptions.ts';
import { TVD_RULES } from './rules.ts';

export const TVD_BLOCK: BlockDefinition = {
  title: 'TV decoder',
  rules: [TVD_RULES],
  assumptions: [TVD_ASSUMPTIONS],
};
