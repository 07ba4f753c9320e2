import { describeLocation, type SourceLocation } from './errors.ts';
import { identityOf, isSamePlace, type Culprit, type Fault, type Severity } from './faults.ts';
import { LIMITS } from './limits.ts';

/** A fault as it is reported. Its register, field and source are those of the write at fault. */
export interface Finding extends Culprit {
  readonly rule: string;
  readonly severity: Severity;
  readonly message: string;
  readonly evidence?: string;
  readonly fix?: string;
  /** How many repeats were folded into this one. */
  readonly count: number;
  /** The other registers that take part in the fault. */
  readonly related?: readonly Culprit[];
  /** Where the rule noticed the fault, if another write gets the blame. Baselines match on this. */
  readonly noticedAt?: Omit<Culprit, 'source'>;
  /** For a fault that a later write ended: the write with which it began, and that later one. */
  readonly began?: SourceLocation;
  readonly ended?: SourceLocation;
}

type Editable = { -readonly [Key in keyof Finding]: Finding[Key] };

const ENDED = '; this held from ';

/** A finding's message as it was while the fault held. */
export function withoutEnding(message: string): string {
  return message.split(ENDED)[0];
}

/** The write at fault, and the other places that a reader should see. */
export function placesOf(fault: Fault): Pick<Finding, keyof Culprit | 'related' | 'noticedAt'> {
  const { register, field, source, blame, related = [] } = fault;
  const blamed = blame ?? { register, field, source };
  const parties = blame && register ? [{ register, field, source }, ...related] : related;
  const others = parties.filter((each, at) => ![blamed, ...parties.slice(0, at)].some((one) => isSamePlace(one, each)));
  return {
    register: blamed.register,
    field: blamed.field,
    source: blamed.source,
    related: others.length > 0 ? others : undefined,
    noticedAt: blame && { register, field },
  };
}

/** The findings of one chip, in the order of their first report. */
export class Findings {
  readonly #all: Finding[] = [];
  readonly #byRule = new Map<string, Map<string, Editable>>();

  get all(): readonly Finding[] {
    return this.#all;
  }

  /** Returns the finding that the fault became, or was folded into. */
  add(fault: Fault): Finding {
    const { rule, severity, message, fix } = fault;
    let earlier = this.#byRule.get(rule.name);
    if (!earlier) this.#byRule.set(rule.name, (earlier = new Map<string, Editable>()));
    const own = `${identityOf(fault)} ${severity}`;
    const key = earlier.has(own) || earlier.size < LIMITS.findingsPerRule ? own : '';
    const repeated = earlier.get(key);
    if (repeated) {
      repeated.count++;
      if (repeated.ended) Object.assign(repeated, { message: withoutEnding(repeated.message), ended: undefined });
      return repeated;
    }
    const finding = { rule: rule.name, severity, evidence: rule.evidence, fix, message, ...placesOf(fault), count: 1 };
    earlier.set(key, finding);
    this.#all.push(finding);
    return finding;
  }

  /** Points a finding at the write that more evidence has shown to be at fault. */
  moveBlame(finding: Finding, fault: Fault): void {
    Object.assign(finding, placesOf(fault));
  }

  end(finding: Finding, began: SourceLocation, ended: SourceLocation): void {
    const from = finding.began ?? began;
    const message = `${withoutEnding(finding.message)}${ENDED}${describeLocation(from)} until ${describeLocation(ended)} ended it`;
    Object.assign(finding, { message, began: from, ended });
  }
}
