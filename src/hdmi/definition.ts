import type { BlockDefinition } from '../core/block.ts';
import { HDMI_ASSUMPTIONS } from './assumptions.ts';
import { ANALOGUE_RULES } from './rules-analogue.ts';
import { AUDIO_RULES } from './rules-audio.ts';
import { HDMI_RULES } from './rules.ts';

export const HDMI_BLOCK: BlockDefinition = {
  title: 'HDMI',
  rules: [HDMI_RULES, ANALOGUE_RULES, AUDIO_RULES],
  assumptions: [HDMI_ASSUMPTIONS],
};
