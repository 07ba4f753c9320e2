import type { BlockDefinition } from '../core/block.ts';
import { TVE_ASSUMPTIONS } from './assumptions.ts';
import { TVE_RULES } from './rules.ts';

export const TVE_BLOCK: BlockDefinition = {
  title: 'TV encoder',
  rules: [TVE_RULES],
  assumptions: [TVE_ASSUMPTIONS],
};
