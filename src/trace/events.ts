import type { AccessBytes } from '../core/bus.ts';
import type { SourceLocation } from '../core/errors.ts';
import type { Rule, RuleTable } from '../core/faults.ts';

interface Access {
  readonly address: number;
  readonly bytes: AccessBytes;
}

export type TimeUnit = 'frames' | 'fields' | 'lines' | 'ns';

/** What a line of an input says, whatever its form. Addresses are the CPU's. */
export type Action =
  /** History: a write, with all its side effects, to `count` successive places. */
  | (Access & { readonly kind: 'write'; readonly value: number; readonly count?: number })
  /** A write to some bits of a word that leaves the others alone. */
  | { readonly kind: 'writeBits'; readonly address: number; readonly value: number; readonly mask: number }
  /** History: a read, and the value that it gave if that was recorded. */
  | (Access & { readonly kind: 'read'; readonly value?: number })
  /** State: a dumped value, which triggers nothing. */
  | (Access & { readonly kind: 'state'; readonly value: number })
  | { readonly kind: 'wait'; readonly count: number; readonly unit: TimeUnit; readonly screen?: number }
  /** From here on, a register that was never written holds its reset value and is not unknown. */
  | { readonly kind: 'coldStart' }
  | { readonly kind: 'marker'; readonly name: string }
  | { readonly kind: 'load'; readonly file: string; readonly address: number; readonly format?: string }
  | { readonly kind: 'include'; readonly file: string }
  /** Something about the input itself that its user should know. Equal keys are folded. */
  | { readonly kind: 'remark'; readonly rule: Rule; readonly message: string; readonly key?: string };

export interface TraceEvent {
  readonly action: Action;
  readonly source: SourceLocation;
}

/** Reads one form of input. It may keep state from line to line, so each input gets its own. */
export interface Form {
  /** What a line says; nothing if it is not of this form. A line of this form that is malformed is an `InputError`. */
  read(line: string): readonly Action[] | undefined;
  /** Throws if the input ended in the middle of something. */
  end?(): void;
}

export const INPUT_RULES = {
  lineSkipped: {
    name: 'line-skipped',
    severity: 'note',
    about: 'A line of an input holds no register access that could be used, and was skipped.',
  },
} as const satisfies RuleTable;

export function skipped(message: string, key?: string): Action {
  return { kind: 'remark', rule: INPUT_RULES.lineSkipped, message, key };
}
