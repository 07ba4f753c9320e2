import type { RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { CCU } from './registers.ts';

export const CCU_RULES = {
  pllRange: {
    name: 'pll-out-of-range',
    severity: 'error',
    about: 'A running PLL is set outside its range.',
    effect: 'it may not lock, and what it clocks is unstable',
    evidence: 'manual, pages 41 to 47',
    fix: 'Keep FACTOR_M of a video PLL from 9 to 127, and 24 MHz * N * K of the others from 240 MHz to 2 GHz.',
  },
} as const satisfies RuleTable;

export function inspectCcu(look: Inspection): void {
  const { active } = look;
  for (const pll of [CCU.PLL3_CFG, CCU.PLL7_CFG]) {
    const { ENABLE, MODE_SEL, FACTOR_M } = active.fields(pll);
    if (ENABLE && MODE_SEL && FACTOR_M < 9) {
      look.flag(CCU_RULES.pllRange, pll.FACTOR_M, `${pll.name} gives ${3 * FACTOR_M} MHz, below 27 MHz`);
    }
  }
  for (const pll of [CCU.PLL4_CFG, CCU.PLL5_CFG, CCU.PLL6_CFG]) {
    const mhz = 24 * active.get(pll.FACTOR_N) * (active.get(pll.FACTOR_K) + 1);
    const isBypassed = 'BYPASS_EN' in pll && active.isSet(pll.BYPASS_EN);
    if (active.isSet(pll.ENABLE) && !isBypassed && (mhz < 240 || mhz > 2000)) {
      look.flag(CCU_RULES.pllRange, pll.FACTOR_N, `${pll.name} runs at ${mhz} MHz`);
    }
  }
}
