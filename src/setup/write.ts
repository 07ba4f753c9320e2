/** What `a20sim setup` prints: a script of register writes, or the description in another form. */
import { InputError } from '../core/errors.ts';
import { fault, type Fault } from '../core/faults.ts';
import { chooseMode, describeOthers, modesOf, outputOf } from '../description/choose.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError } from '../description/rules.ts';
import { isPanelOutput, type AskedMode, type Statement } from '../description/statement.ts';
import { describeMode, onOutput } from '../description/timing.ts';
import { formHolds, isDescriptionForm, writeDescription, type DescriptionForm } from '../description/write/index.ts';
import { writeSetup, type ScriptForm } from './forms.ts';
import { planOutput } from './plan.ts';
import { setupOfMode, type SetupOptions } from './setup.ts';

export type SetupForm = ScriptForm | DescriptionForm;

export interface Written {
  readonly text: string;
  /** What the user should know about the description, and about what was made of it. */
  readonly faults: readonly Fault[];
}

const REGISTER_OPTIONS = ['address', 'pll', 'video', 'window', 'standard', 'range', 'overlay', 'cursor'] as const;

/** Unless an output is chosen, a form that cannot hold the first mode takes the board's panel. */
function modeForForm(statement: Statement, form: DescriptionForm, options: SetupOptions): AskedMode {
  const first = chooseMode(statement, options);
  if (options.output || !first.output || formHolds(form, first, first.output)) return first;
  return modesOf(statement).find(({ output }) => isPanelOutput(output)) ?? first;
}

function convert(mode: AskedMode, form: DescriptionForm, options: SetupOptions): Written {
  const stray = REGISTER_OPTIONS.find((key) => options[key] !== undefined);
  if (stray) throw new InputError(`--${stray} is for a script of registers, and has no place in the form ${form}`);
  const usual = outputOf(mode, options);
  const isOpen = !options.output && !mode.output;
  const output = isOpen && !formHolds(form, mode, usual) ? 'lcd' : usual;
  const faults: Fault[] = [];
  let asked = onOutput({ ...mode, screen: options.screen ?? mode.screen }, output);
  try {
    ({ asked } = planOutput(mode, { output, screen: options.screen }));
  } catch (error) {
    // A description that the A20 cannot show can still be ported.
    if (!(error instanceof DescriptionError)) throw error;
    faults.push(fault(error.rule, { message: error.reason, source: error.source, severity: 'warning' }));
  }
  // A timing alone names no output, and none is lost by writing it as a timing again.
  const isTimingAlone = isOpen && !mode.panel && (form === 'modeline' || form === 'drm-mode');
  const { text, losses } = writeDescription(isTimingAlone ? { ...asked, output: undefined } : asked, form);
  return { text, faults: [...faults, ...losses.map((message) => fault(RULES.keyUnused, { message }))] };
}

export function writeStatement(statement: Statement, form: SetupForm, options: SetupOptions = {}): Written {
  const mode = isDescriptionForm(form) ? modeForForm(statement, form, options) : chooseMode(statement, options);
  const { text, faults } = isDescriptionForm(form)
    ? convert(mode, form, options)
    : { text: writeSetup(setupOfMode(mode, options), form), faults: [] };
  const others = describeOthers(statement, mode);
  const remarks = [
    others && `${describeMode(mode)} was taken; ${others}, which --output and --screen choose`,
    mode.isAnyMode &&
      `the monitor chooses the mode, so ${describeMode({ ...mode, isAnyMode: false })} stands in for it`,
  ];
  const notes = remarks.flatMap((message) => (message ? fault(RULES.incomplete, { message }) : []));
  return { text, faults: [...(statement.kind === 'modes' ? statement.faults : []), ...notes, ...faults] };
}
