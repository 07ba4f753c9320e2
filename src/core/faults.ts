/** What every rule speaks in: a fault, the place to blame, and the rule that it breaks. */
import { describeLocation, type SourceLocation } from './errors.ts';

/**
 * An `error` is a fault on the evidence of the manual or a driver. A `warning` is a broken picture that only an
 * assumption or a known glitch predicts. A `note` is a departure that shipping drivers get away with.
 */
export type Severity = 'error' | 'warning' | 'note';

/** One kind of mistake. */
export interface Rule {
  readonly name: string;
  readonly severity: Severity;
  readonly about: string;
  /** What the screen will do. It ends each of the rule's messages. */
  readonly effect?: string;
  /** A manual page, a driver's commit or a report from a board. */
  readonly evidence?: string;
  readonly fix?: string;
  /**
   * For a state that a sound driver may pass through; any other counts from the first field that shows it.
   * `lasting` counts once it has outlasted an update. `tearing` does too, and is a torn update if it ends sooner.
   * `final` counts only if the input ends in it.
   */
  readonly counts?: 'lasting' | 'tearing' | 'final';
}

export type RuleTable = Readonly<Record<string, Rule>>;

/** The register that something is about, and the write that gave it its value. */
export interface Culprit {
  /** As a script names it: `DEBE0.ATTCTL0[1]`. */
  readonly register?: string;
  readonly field?: string;
  readonly source?: SourceLocation;
}

/** Why a block delivers nothing. */
export interface Obstacle extends Culprit {
  readonly message: string;
}

export interface FaultDetails {
  readonly severity?: Severity;
  readonly fix?: string;
  /** Replaces the rule's own. */
  readonly effect?: string;
  /** Faults of one rule with equal keys are repeats. By default the key is the field, or else the message. */
  readonly key?: string;
  /** The other parties to a disagreement. */
  readonly related?: readonly Culprit[];
  /** The write at fault, if that is not the register at which the rule noticed the fault. */
  readonly blame?: Culprit;
  /** The identities of the other faults that would go if the blamed write were mended. */
  readonly causes?: readonly string[];
  /** Present if the fault keeps a layer or the whole picture from the screen: the reason, as `explain` words it. */
  readonly loss?: string;
}

/** A rule that is broken. The tracker decides whether it becomes a finding. */
export interface Fault extends Obstacle, Omit<FaultDetails, 'effect'> {
  readonly rule: Rule;
  readonly severity: Severity;
  /** The screen on which it shows, if it belongs to one. */
  readonly screen?: number;
  /** For a gap in the input: the names of the rules that could not be applied. */
  readonly skipped?: readonly string[];
}

export function fault(rule: Rule, obstacle: Obstacle & FaultDetails, more: FaultDetails = {}): Fault {
  const { message, register, field, source, effect, severity, fix, key, related, blame, causes, loss } = {
    ...obstacle,
    ...more,
  };
  const ending = effect ?? rule.effect;
  return {
    rule,
    message: ending ? `${message}; ${ending}` : message,
    severity: severity ?? rule.severity,
    fix: fix ?? rule.fix,
    register,
    field,
    source,
    key,
    related,
    blame,
    causes,
    loss,
  };
}

/** Equal for faults that are repeats of each other. */
export function identityOf({ rule, key, register, field, message }: Fault): string {
  return `${rule.name} ${key ?? (register ? `${register} ${field}` : message)}`;
}

/** The place alone, without the message that came with it. */
export function placeOf({ register, field, source }: Culprit): Culprit {
  return { register, field, source };
}

/** A whole register stands for each of its fields. */
export function isSamePlace(a: Culprit, b: Culprit): boolean {
  return a.register !== undefined && a.register === b.register && (!a.field || !b.field || a.field === b.field);
}

/** Such as `DEBE0.MODCTL.OUT_SEL`. */
export function nameOfPlace({ register, field }: Culprit): string {
  return [register, field].filter((part) => part).join('.');
}

/** Names the other party to a disagreement in a message. */
export function cite({ register, source }: Culprit): string {
  return source ? `${register} at ${describeLocation(source)}` : `${register}`;
}
