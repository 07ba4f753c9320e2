import type { SourceLocation } from './errors.ts';
import { identityOf, type Culprit, type Fault, type RuleTable } from './faults.ts';
import { Findings, type Finding } from './findings.ts';
import { plural } from './text.ts';
import { WriteJournal } from './write-journal.ts';

export const TRACKER_RULES = {
  torn: {
    name: 'torn-update',
    severity: 'warning',
    about: 'A field began in the middle of an update, or two blocks disagreed for a field or two.',
    effect: 'the screen glitches for a moment',
    evidence: 'manual, page 537; Linux, sun4i_backend.c',
    fix: 'Set REGAUTOLOAD_DIS, wait for the last load to finish, and request all loads together after the last write.',
  },
} as const satisfies RuleTable;

/** After so many fields a disagreement, or a write that waits for its load, is no longer part of an update. */
const LASTING_FIELDS = 3;

/** A field that a screen begins to scan. */
export interface FieldMoment {
  readonly screen: number;
  /** False while the screen is still being brought up, when nobody can see what is wrong with it. */
  readonly isWatched: boolean;
}

/** A fault that the present state has. */
interface OpenFault {
  fault: Fault;
  readonly began?: SourceLocation;
  /** How many watched fields began with it, on each screen. */
  readonly fields: number[];
  /** Present once it has been reported. */
  finding?: Finding;
}

interface Scope {
  readonly open: ReadonlyMap<string, OpenFault>;
  /** The journal's count when it was last inspected. */
  inspectedAt: number;
}

const partiesOf = (fault: Fault): Culprit[] => [fault, fault.blame ?? {}, ...(fault.related ?? [])];

/** Decides for every rule which faults become findings, how repeats fold, and where a fault began and ended. */
export class FaultTracker {
  readonly findings = new Findings();
  readonly journal = new WriteJournal();
  readonly #scopes = new Map<string, Scope>();

  /** Takes a fault that happened once, such as a write that was lost. */
  report(fault: Fault): void {
    this.findings.add(fault);
  }

  /**
   * Takes all the faults that some part of the chip has now. One that lasts is reported once, and one that is gone has
   * ended. Without a field, the state is final or the hardware acts on it at once, so every fault counts.
   */
  track(scopeName: string, faults: readonly Fault[], field?: FieldMoment): void {
    const scope = this.#scopes.get(scopeName) ?? { open: new Map<string, OpenFault>(), inspectedAt: 0 };
    const open = new Map<string, OpenFault>();
    for (const fault of faults) {
      const key = identityOf(fault);
      if (!open.has(key)) open.set(key, this.#carryOver(scope, scope.open.get(key), fault));
    }
    for (const [key, gone] of scope.open) if (!open.has(key)) this.#close(scope, gone);
    for (const each of open.values()) {
      if (!field || countsIn(each, field)) each.finding ??= this.findings.add(each.fault);
    }
    this.#scopes.set(scopeName, { open, inspectedAt: this.journal.count });
  }

  /** The same fault with other values is a repeat. */
  #carryOver({ inspectedAt }: Scope, earlier: OpenFault | undefined, fault: Fault): OpenFault {
    if (!earlier) return { fault, fields: [], began: this.journal.lastWrite(inspectedAt, partiesOf(fault)) };
    if (earlier.fault.message !== fault.message || earlier.fault.severity !== fault.severity) {
      return { ...earlier, fault, finding: undefined };
    }
    if (earlier.finding && fault.blame && fault !== earlier.fault) this.findings.moveBlame(earlier.finding, fault);
    earlier.fault = fault;
    return earlier;
  }

  #close({ inspectedAt }: Scope, { fault, began, fields, finding }: OpenFault): void {
    const seenFor = Math.max(0, ...Object.values(fields));
    if (!finding && (fault.rule.counts !== 'tearing' || seenFor === 0)) return;
    const { torn } = TRACKER_RULES;
    const message = `for ${plural(seenFor, 'field')}, ${fault.message}`;
    const reported =
      finding ?? this.findings.add({ ...fault, rule: torn, severity: torn.severity, fix: torn.fix, message });
    const ended = this.journal.lastWrite(inspectedAt, partiesOf(fault));
    if (began && ended) this.findings.end(reported, began, ended);
  }
}

/** Adds a field to a fault's count, and tells whether that makes it a finding. */
function countsIn({ fault, fields }: OpenFault, { screen, isWatched }: FieldMoment): boolean {
  if (!isWatched || (fault.screen ?? screen) !== screen) return false;
  fields[screen] = (fields[screen] ?? 0) + 1;
  const { counts } = fault.rule;
  return counts === undefined || (counts !== 'final' && fields[screen] >= LASTING_FIELDS);
}
