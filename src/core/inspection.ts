import {
  fault,
  type Culprit,
  type Fault,
  type FaultDetails,
  type Obstacle,
  type Rule,
  type RuleTable,
} from './faults.ts';
import type { RegisterFile, RegisterView } from './register-file.ts';
import { offsetOf, type Field, type Register } from './registers.ts';
import { listSome } from './text.ts';

export const INSPECTION_RULES = {
  notChecked: {
    name: 'not-checked',
    severity: 'note',
    about: 'The input does not show a register that some rules need, so they were not applied.',
    counts: 'final',
  },
} as const satisfies RuleTable;

/** A register or a field, with its index if it belongs to an array. */
export type Target = Field | Register | readonly [Field | Register, number];

/** One look at a block's active registers. Every rule on a block reports through one of these. */
export class Inspection {
  readonly active: RegisterView;
  readonly name: string;

  constructor(
    readonly registers: RegisterFile,
    readonly faults: Fault[] = [],
  ) {
    this.active = registers.active;
    this.name = registers.blockName;
  }

  /** Whether a value can be judged. A fragment of a trace or dump says nothing about the registers that it lacks. */
  knows(target: Field | Register, index = 0): boolean {
    const { registers } = this;
    if (registers.isSetUpHere) return true;
    return 'register' in target ? registers.isKnown(target, index) : registers.knownBits(offsetOf(target, index)) !== 0;
  }

  /** Whether the input shows all that these rules need. What it lacks is noted, so no rule is skipped in silence. */
  needs(rules: Rule | readonly Rule[], ...targets: readonly Target[]): boolean {
    if (this.registers.isSetUpHere) return true;
    const missing = targets
      .map((target) => ('name' in target ? ([target, 0] as const) : target))
      .filter(([target, index]) => !this.knows(target, index));
    for (const [target, index] of missing) this.lacks(rules, `${this.place(target, index).register}`);
    return missing.length === 0;
  }

  /** Notes that rules cannot be applied, because the input does not show `what`. */
  lacks(rules: Rule | readonly Rule[], what: string): void {
    const skipped = 'name' in rules ? [rules.name] : rules.map(({ name }) => name);
    this.faults.push(Object.assign(fault(INSPECTION_RULES.notChecked, { message: what, key: this.name }), { skipped }));
  }

  /** Records a fault of a register. If the input does not show that, it is a gap, unless a picture is lost by it. */
  flag(rule: Rule, target: Field | Register, message: string, details: FaultDetails & { index?: number } = {}): void {
    const register = 'register' in target ? target.register : target;
    const place = this.place(target, details.index);
    if (
      details.loss === undefined
        ? this.needs(rule, [register, details.index ?? 0])
        : this.knows(register, details.index)
    )
      this.add(rule, { ...place, message }, details);
    else if (details.loss !== undefined)
      this.add(
        rule,
        { ...place, message: `${message}, as far as the input shows` },
        { ...details, severity: 'warning' },
      );
  }

  /** Records a fault whose place is already worked out, if there is one. */
  add(rule: Rule, obstacle: (Obstacle & FaultDetails) | false | undefined, details?: FaultDetails): void {
    if (obstacle) this.faults.push(fault(rule, obstacle, details));
  }

  place(target: Field | Register, index = 0): Culprit {
    return this.registers.culprit(target, index);
  }
}

/** The same faults, with one note for each block in place of its many gaps. */
export function foldGaps(faults: readonly Fault[]): Fault[] {
  const gaps = faults.filter(({ skipped }) => skipped);
  const notes = [...new Set(gaps.map(({ key }) => key))].map((block) => {
    const own = gaps.filter(({ key }) => key === block);
    const lacking = listSome([...new Set(own.map(({ message }) => message))]);
    const rules = [...new Set(own.flatMap(({ skipped = [] }) => skipped))].join(', ');
    const message = `the input does not show ${lacking}, so ${block} was not checked for ${rules}`;
    return fault(INSPECTION_RULES.notChecked, { message, key: block });
  });
  return [...faults.filter(({ skipped }) => !skipped), ...notes];
}
