import type { BlockDefinition } from '../core/block.ts';
import { MIXER_ASSUMPTIONS } from './assumptions.ts';
import { MIXER_RULES } from './rules.ts';

export const MIXER_BLOCK: BlockDefinition = {
  title: 'Mixer',
  rules: [MIXER_RULES],
  assumptions: [MIXER_ASSUMPTIONS],
};
