import type { RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { TvePlan } from './plan.ts';
import { TVE } from './registers.ts';
import type { Tve } from './tve.ts';

export const TVE_RULES = {
  overwritten: {
    name: 'tve-subcarrier-overwritten',
    severity: 'warning',
    about: 'The subcarrier was written before the mode, whose change loads its own.',
    evidence: 'The manual of the Allwinner D1; U-Boot sets PAL-Nc up in this order',
    fix: 'Write CFG0 first.',
  },
  levels: {
    name: 'tve-levels',
    severity: 'error',
    about: 'The sync, blanking and white levels are not in rising order.',
    evidence: 'BT.470',
  },
  noDac: {
    name: 'tve-no-dac',
    severity: 'error',
    about: 'A TV encoder is enabled, but no DAC carries a signal of it.',
    evidence: 'Drivers set all three: the DAC map in EN, the output and its signal in DAC0, and the signal in CFG0',
  },
} as const satisfies RuleTable;

export function inspectEncoder(look: Inspection, encoder: Tve): void {
  if (!encoder.isEnabled) return;
  look.add(TVE_RULES.noDac, encoder.dacObstacle);
  const plan = encoder.plan();
  if (plan) inspectLevels(look, plan);
}

function inspectLevels(look: Inspection, { levels: { sync, blank, white } }: TvePlan): void {
  if (sync < blank && blank < white) return;
  const message = `${look.name}'s levels do not rise from sync ${sync} through blanking ${blank} to white ${white}`;
  look.add(TVE_RULES.levels, { message, ...look.place(white <= blank ? TVE.WHITE_LEVEL : TVE.LEVEL) });
}
