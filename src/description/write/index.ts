/** Writes a description in another form, and says what that form cannot hold. */
import { InputError } from '../../core/errors.ts';
import { readStatement } from '../read.ts';
import { modesOf } from '../choose.ts';
import { isPanelOutput, type AskedMode, type OutputKind } from '../statement.ts';
import { describeMode, onOutput } from '../timing.ts';
import { writeDefconfig } from './defconfig.ts';
import { writeDeviceTree } from './device-tree.ts';
import { differences } from './facts.ts';
import { vendorCodeOf, writeFex } from './fex.ts';
import { writeDrmMode, writeModeline } from './modes.ts';

interface Writer {
  /** Whether the form has a way to name this output with this mode. */
  holds(mode: AskedMode): boolean;
  write(mode: AskedMode): string[];
  comment(text: string): string;
}

const isPanel = ({ output }: AskedMode): boolean => isPanelOutput(output);
const hashed = (text: string): string => `# ${text}`;
const starred = (text: string): string => `/* ${text} */`;

const WRITERS = {
  dts: {
    holds: (mode) => isPanel(mode) || (mode.output === 'hdmi' && mode.byName !== undefined),
    write: writeDeviceTree,
    comment: starred,
  },
  defconfig: { holds: isPanel, write: writeDefconfig, comment: hashed },
  fex: {
    holds: (mode) => isPanel(mode) || vendorCodeOf(mode) !== undefined,
    write: writeFex,
    comment: (text) => `; ${text}`,
  },
  modeline: { holds: () => true, write: writeModeline, comment: hashed },
  'drm-mode': { holds: () => true, write: writeDrmMode, comment: starred },
} as const satisfies Record<string, Writer>;

export type DescriptionForm = keyof typeof WRITERS;
export const DESCRIPTION_FORMS = Object.keys(WRITERS) as readonly DescriptionForm[];

export function isDescriptionForm(form: string): form is DescriptionForm {
  return Object.hasOwn(WRITERS, form);
}

export function formHolds(form: DescriptionForm, mode: AskedMode, output: OutputKind): boolean {
  return WRITERS[form].holds(onOutput(mode, output));
}

export interface Conversion {
  readonly text: string;
  /** A sentence for each setting that the form has no place for, or holds less exactly. */
  readonly losses: readonly string[];
}

/** The losses are found by reading the result back, so no writer can drop a setting in silence. */
export function writeDescription(mode: AskedMode, form: DescriptionForm): Conversion {
  const writer: Writer = WRITERS[form];
  if (!writer.holds(mode))
    throw new InputError(
      `the form ${form} cannot hold ${describeMode(mode)}; for a panel, add --output lcd or --output lvds`,
    );
  const lines = writer.write(mode);
  const [read] = modesOf(readStatement(lines, form));
  const losses = differences(mode, read.output ? onOutput(read, read.output) : read).map(
    ({ name, wanted, found }) =>
      `${name} is ${wanted}, but ${found === undefined ? `the form ${form} has no place for that` : `in the form ${form} it becomes ${found}`}`,
  );
  const heading = [describeMode(mode), ...losses.map((loss) => `Warning: ${loss}.`)].map(writer.comment);
  return { text: `${[...heading, ...lines].join('\n')}\n`, losses };
}
