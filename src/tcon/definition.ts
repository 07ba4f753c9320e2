import type { BlockDefinition } from '../core/block.ts';
import { TCON_ASSUMPTIONS } from './assumptions.ts';
import { PANEL_ASSUMPTIONS } from './panel-assumptions.ts';
import { PANEL_RULES } from './rules-panel.ts';
import { TCON_RULES } from './rules.ts';

export const TCON_BLOCK: BlockDefinition = {
  title: 'Timing controller (TCON)',
  rules: [TCON_RULES, PANEL_RULES],
  assumptions: [TCON_ASSUMPTIONS, PANEL_ASSUMPTIONS],
};
