import type { AccessBytes } from '../core/bus.ts';
import type { SourceLocation } from '../core/errors.ts';
import type { Rule, RuleTable } from '../core/faults.ts';
import { quote } from '../core/text.ts';
import type { Refusal } from './forms/refusals.ts';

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
  /** State that shows only some bits of a word. */
  | { readonly kind: 'stateBits'; readonly address: number; readonly value: number; readonly mask: number }
  /** The input has a gap, so what it said of this register, or of all that regmap can write, may no longer hold. */
  | { readonly kind: 'forget'; readonly address?: number }
  | { readonly kind: 'wait'; readonly count: number; readonly unit: TimeUnit; readonly screen?: number }
  /** From here on, a register that was never written holds its reset value and is not unknown. */
  | { readonly kind: 'coldStart' }
  | { readonly kind: 'marker'; readonly name: string }
  | { readonly kind: 'load'; readonly file: string; readonly address: number; readonly format?: string }
  /** What a collected file holds besides registers. */
  | { readonly kind: 'memory'; readonly address: number; readonly bytes: Uint8Array }
  | { readonly kind: 'edid'; readonly bytes: Uint8Array }
  | { readonly kind: 'drmState'; readonly lines: readonly { readonly text: string; readonly line: number }[] }
  | { readonly kind: 'include'; readonly file: string }
  /** Something about the input itself that its user should know. Equal keys are folded. */
  | {
      readonly kind: 'remark';
      readonly rule: Rule;
      readonly message: string;
      readonly key?: string;
      /** The line that it is about, if that is an earlier one. */
      readonly line?: number;
    };

export interface TraceEvent {
  readonly action: Action;
  readonly source: SourceLocation;
}

/** What surrounds a line. Empty lines and stray kernel messages do not count as its neighbours. */
export interface LineContext {
  readonly number: number;
  /** The number of the line before. */
  readonly previous: number;
  /** The text of the line after. */
  readonly next: string;
  /** Present if the line after says that a command failed. */
  readonly refusal?: Refusal;
  /** It has no line ending, so it may have been cut short. */
  readonly isUnfinished: boolean;
}

/** Reads one form of input. It may keep state from line to line, so each input gets its own. */
export interface Form {
  /** What a line says; nothing if it is not of this form. A line of this form that is malformed is an `InputError`. */
  read(line: string, context: LineContext): readonly Action[] | undefined;
  /** What the end of the input shows. It throws if the input ended in the middle of a statement. */
  end?(): readonly Action[];
}

export const INPUT_RULES = {
  lineSkipped: {
    name: 'line-skipped',
    severity: 'note',
    about: 'A line of an input holds no register access that could be used, and was skipped.',
  },
  eventsLost: {
    name: 'events-lost',
    severity: 'warning',
    about: 'The kernel dropped events from a trace, so writes are missing. What they may have changed is unknown.',
    fix: 'Write a larger size to buffer_size_kb in /sys/kernel/tracing, and trace again.',
  },
  damaged: {
    name: 'input-damaged',
    severity: 'warning',
    about: 'A value is cut short, or words or rows are missing. The registers in doubt are unknown.',
    fix: 'Copy the output again, or send it to a file on the board.',
  },
  refused: {
    name: 'command-refused',
    severity: 'warning',
    about: 'The shell or the tool refused a command in a log, so the command was not played.',
  },
  unreadable: {
    name: 'line-unreadable',
    severity: 'warning',
    about: 'A line could not be read, and --skip-bad-lines went on past it.',
  },
  notCollected: {
    name: 'not-collected',
    severity: 'note',
    about: 'The script of `a20sim collect` could not read something on the board, so that is unknown.',
  },
} as const satisfies RuleTable;

export function skipped(message: string, key?: string): Action {
  return { kind: 'remark', rule: INPUT_RULES.lineSkipped, message, key };
}

export function damaged(message: string, line?: number): Action {
  return { kind: 'remark', rule: INPUT_RULES.damaged, message, line };
}

export function lost(message: string): Action {
  return { kind: 'remark', rule: INPUT_RULES.eventsLost, message };
}

export function refused(command: string, answer: string): Action {
  const message = `${quote(command)} was refused with ${quote(answer)}, so it read and wrote nothing`;
  return { kind: 'remark', rule: INPUT_RULES.refused, message };
}

export function unreadable(message: string): Action {
  return { kind: 'remark', rule: INPUT_RULES.unreadable, message };
}
