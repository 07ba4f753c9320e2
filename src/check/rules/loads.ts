/** Rules on registers that wait for a load. */
import type { RuleTable } from '../../core/faults.ts';
import { Inspection } from '../../core/inspection.ts';
import { plural } from '../../core/text.ts';
import { Debe } from '../../debe/debe.ts';
import { DEBE, LATCH } from '../../debe/registers.ts';
import { Defe } from '../../defe/defe.ts';
import { COEFFICIENT_LATCH, DEFE, REGISTER_LATCH } from '../../defe/registers.ts';

export const LOAD_RULES = {
  neverLoaded: {
    name: 'registers-not-loaded',
    severity: 'error',
    about: 'Registers of a block in use were written, and no load was requested.',
    effect: 'the block goes on with the old values',
    evidence: 'manual, pages 484 and 537',
    fix: "After the last write, set the back end's REGBUFFCTL.REGLOADCTL or the front end's FRM_CTRL.REG_RDY_EN.",
    counts: 'lasting',
  },
  tablesNeverLoaded: {
    name: 'coefficients-not-loaded',
    severity: 'error',
    about: 'Filter tables of a front end in use were written, and no load was requested.',
    effect: 'the scaler goes on with the old ones, which after reset give black or green',
    evidence: 'manual, page 484; Linux, "Set the coef_rdy bit right after the coef have been set"',
    fix: 'Set FRM_CTRL.COEF_RDY_EN after writing the tables, and after enabling the block.',
    counts: 'lasting',
  },
} as const satisfies RuleTable;

const RULES = LOAD_RULES;
const BACK_END_LATCHES = [[LATCH, RULES.neverLoaded, DEBE.REGBUFFCTL.REGLOADCTL, 'registers']] as const;
const FRONT_END_LATCHES = [
  [REGISTER_LATCH, RULES.neverLoaded, DEFE.FRM_CTRL.REG_RDY_EN, 'registers'],
  [COEFFICIENT_LATCH, RULES.tablesNeverLoaded, DEFE.FRM_CTRL.COEF_RDY_EN, 'coefficients'],
] as const;

/** Finds what still waits for a load although a field has begun. */
export function inspectLoads(look: Inspection, block: Debe | Defe): void {
  const { registers, name } = look;
  for (const [latch, rule, request, what] of block instanceof Debe ? BACK_END_LATCHES : FRONT_END_LATCHES) {
    const waiting = registers.unloaded(latch);
    if (waiting.length === 0 || look.active.isSet(request)) continue;
    const first = look.place(waiting[0].register, waiting[0].index);
    const which = `${first.register}${waiting.length > 1 ? ` and ${plural(waiting.length - 1, 'other')}` : ''}`;
    const requestName = `${request.register.name}.${request.name}`;
    const requested = { ...look.place(request.register), field: request.name };
    look.add(rule, {
      ...first,
      message: `${which} changed, but ${requestName} was not set afterwards`,
      loss: `${name}'s ${what} were written but never loaded (${which}); set ${requestName}`,
      key: name,
      related: [requested],
      // A later write of the control register that leaves the request out is where the request belonged.
      blame: registers.wasWrittenAfter(request.register.offset, waiting) ? requested : undefined,
    });
  }
}
