import type { BlockDefinition } from '../core/block.ts';
import { HDMI_ASSUMPTIONS } from './assumptions.ts';
import { HDMI_RULES } from './rules.ts';

export const HDMI_BLOCK: BlockDefinition = {
  title: 'HDMI',
  rules: [HDMI_RULES],
  assumptions: [HDMI_ASSUMPTIONS],
};
