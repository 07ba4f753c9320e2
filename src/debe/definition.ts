import type { BlockDefinition } from '../core/block.ts';
import { DEBE_ASSUMPTIONS } from './assumptions.ts';
import { DEBE_RULES } from './rules.ts';

export const DEBE_BLOCK: BlockDefinition = {
  title: 'Back end (DEBE)',
  rules: [DEBE_RULES],
  assumptions: [DEBE_ASSUMPTIONS],
};
