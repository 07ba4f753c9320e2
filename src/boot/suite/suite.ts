/** What every suite of driver tests shares: its results, and how the command runs it. */
import type { Finding } from '../../core/findings.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Agent } from '../linux/agent.ts';
import type { Machine } from '../machine/machine.ts';

export const EVIDENCE = {
  board: 'seen on a board',
  source: 'read in the source',
  predicted: 'only predicted',
} as const;

/** A fault of the stock driver. */
export interface KnownFault {
  readonly name: string;
  readonly cause: string;
  /** The kernels that have it, in words. */
  readonly kernels: string;
  /** The names of the assumptions about the hardware on which it rests. */
  readonly assumptions: readonly string[];
  readonly evidence: keyof typeof EVIDENCE;
}

export type Outcome = 'pass' | 'fail' | 'skip';

export interface Result {
  readonly name: string;
  readonly outcome: Outcome;
  /** Why it failed or was skipped. */
  readonly reasons: readonly string[];
  /** What the rules found during this case. */
  readonly findings: readonly Finding[];
  /** The known fault that accounts for the failure. */
  readonly known?: KnownFault;
  /** What was asked of the driver, as lines of text. A result about the whole run, such as `boot`, has none. */
  readonly asked?: readonly string[];
  /** Whether the driver produced a picture to judge. A run in which it never did fails. */
  readonly isShown?: boolean;
}

export interface Pictures {
  /** The connector or device that they are of. */
  readonly label: string;
  readonly asked: RgbaImage;
  readonly shown?: RgbaImage;
  readonly difference?: RgbaImage;
}

export interface SuiteContext {
  readonly machine: Machine;
  readonly agent: Agent;
  /** Runs only the cases whose names hold one of these; see `isChosen`. */
  readonly only?: readonly string[];
  report(result: Result, pictures: readonly Pictures[]): Promise<void>;
}

export interface Suite {
  /** As `--suite` takes it. */
  readonly name: string;
  readonly title: string;
  /** What one case is called in the totals, such as `commit`. */
  readonly noun: string;
  run(context: SuiteContext): Promise<void>;
}

export function isChosen(name: string, only?: readonly string[]): boolean {
  return !only || only.some((part) => name.toLowerCase().includes(part.toLowerCase()));
}

/** The failure of a run that judged no picture, and so proved nothing. */
export function nothingShown({ noun }: Suite, results: readonly Result[]): Result | undefined {
  if (results.some(({ isShown }) => isShown)) return undefined;
  const first = results.find(({ asked, reasons }) => asked && reasons.length > 0);
  const example = first ? `; ${first.name}: ${first.reasons[0]}` : '';
  const reasons = [`no ${noun} gave a picture, so this run proves nothing${example}`];
  return { name: NOTHING_SHOWN, outcome: 'fail', reasons, findings: [] };
}

export const NOTHING_SHOWN = 'nothing-shown';
