import type { BlockDefinition } from '../core/block.ts';
import { CSI_ASSUMPTIONS } from './assumptions.ts';
import { CSI_RULES } from './rules.ts';

export const CSI_BLOCK: BlockDefinition = {
  title: 'Camera interface (CSI)',
  rules: [CSI_RULES],
  assumptions: [CSI_ASSUMPTIONS],
};
