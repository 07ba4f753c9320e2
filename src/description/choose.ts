/** Picks one of the modes that a statement offers. */
import { InputError } from '../core/errors.ts';
import { DESCRIPTION_RULES as RULES } from './rules.ts';
import {
  isHdmiOutput,
  isPanelOutput,
  isTvOutput,
  type AskedMode,
  type OutputKind,
  type Statement,
} from './statement.ts';
import { describeMode } from './timing.ts';

export interface Choice {
  readonly output?: OutputKind;
  readonly screen?: number;
}

export function modesOf(statement: Statement): readonly AskedMode[] {
  return statement.kind === 'modes' ? statement.modes : statement.screens.flatMap(({ mode }) => mode ?? []);
}

const FAMILIES = [isPanelOutput, isHdmiOutput, isTvOutput];

/** The first mode for the output and the screen chosen, or else the first of all. */
export function chooseMode(statement: Statement, choice: Choice): AskedMode {
  const isLike = (output?: OutputKind): boolean =>
    output === choice.output || FAMILIES.some((isOne) => isOne(output) && isOne(choice.output));
  const fit = ({ output, screen }: AskedMode): number =>
    2 * Number(choice.output !== undefined && isLike(output)) +
    Number(choice.screen !== undefined && screen === choice.screen);
  const [mode] = modesOf(statement).toSorted((a, b) => fit(b) - fit(a));
  if (mode) return mode;
  if (statement.kind === 'drm') throw new InputError('the DRM state has no active CRTC, and so no mode');
  const cause = statement.faults.find(({ rule, severity }) => rule === RULES.noDisplay || severity === 'error');
  throw new InputError(cause?.message ?? noDisplayIn(statement.form), cause?.source ?? statement.source);
}

export function noDisplayIn(form: string): string {
  return `this is ${form} that turns no display on`;
}

/** The output that a mode goes to. */
export function outputOf(mode: AskedMode, { output }: Choice = {}): OutputKind {
  return output ?? mode.output ?? mode.usualOutput ?? 'lcd';
}

/** A sentence on the modes that were passed over, if there are any. */
export function describeOthers(statement: Statement, chosen: AskedMode): string | undefined {
  const others = modesOf(statement).filter((mode) => mode !== chosen);
  return others.length > 0 ? `it also describes ${others.map(describeMode).join(' and ')}` : undefined;
}
