import type { BlockDefinition } from '../core/block.ts';

export const PIO_BLOCK: BlockDefinition = {
  title: 'Pin controller',
  rules: [],
  assumptions: [],
};
