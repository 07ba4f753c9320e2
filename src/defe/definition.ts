import type { BlockDefinition } from '../core/block.ts';
import { DEFE_ASSUMPTIONS } from './assumptions.ts';
import { SCALER_RULES } from './rules-scaler.ts';
import { DEFE_RULES } from './rules.ts';

export const DEFE_BLOCK: BlockDefinition = {
  title: 'Front end (DEFE)',
  rules: [DEFE_RULES, SCALER_RULES],
  assumptions: [DEFE_ASSUMPTIONS],
};
