/** Writes a set-up as a script, or as the commands of a tool that pokes registers. */
import { sequence } from '../core/integers.ts';
import { encode, extractField, nameOf, type Field } from '../core/registers.ts';
import { hex } from '../core/text.ts';
import type { Step, Write } from './program.ts';
import type { Setup } from './setup.ts';

const COMMANDS = {
  uboot: (address: string, value: string) => `mw.l ${address} ${value}`,
  devmem: (address: string, value: string) => `devmem ${address} 32 ${value}`,
  devmem2: (address: string, value: string) => `devmem2 ${address} w ${value}`,
  memtool: (address: string, value: string) => `memtool mw -l ${address} ${value}`,
  fel: (address: string, value: string) => `sunxi-fel writel ${address} ${value}`,
  openocd: (address: string, value: string) => `mww ${address} ${value}`,
  sunxi_dump: (address: string, value: string) => `echo "${address} ${value}" > /sys/class/sunxi_dump/write`,
};

export type ScriptForm = 'script' | keyof typeof COMMANDS;
export const SCRIPT_FORMS = ['script', ...Object.keys(COMMANDS)] as readonly ScriptForm[];

function spelled({ minusOne, values }: Field, code: number): string {
  const meaning = /^[a-z][\w-]*$/i.test(values?.[code] ?? '') ? values?.[code] : undefined;
  return minusOne ? `${code + 1} - 1` : `${meaning ?? code}`;
}

function assignments({ block, register, index, value, only }: Write): string[] {
  const target = `${block}.${nameOf(register, index)}`;
  if (only) return only.map(({ field, value }) => `${target}.${field.name} = ${spelled(field, value)}`);
  const set = register.fields.filter(({ mask }) => value & mask);
  const values = Object.fromEntries(set.map((field) => [field.name, extractField(field, value)]));
  const isOpaque =
    set.length === 0 ||
    set.some(({ stored, checkedBy, width }) => stored || checkedBy || width >= 24) ||
    encode(register, values) !== value;
  if (isOpaque) return [`${target} = ${value === 0 ? 0 : hex(value)}`];
  const entries = set.map((field) => `${field.name}: ${spelled(field, values[field.name])}`);
  return [`${target} = { ${entries.join(', ')} }`];
}

function linesOf(step: Step, form: ScriptForm): string[] {
  if (step.kind === 'heading') return ['', `# ${step.text}`];
  // Each command of a tool takes longer than these waits.
  if (step.kind === 'wait') return form === 'script' ? [`wait ${step.microseconds} us`] : [];
  if (step.kind === 'write') {
    if (form === 'script') return assignments(step);
    const warning = `# This writes all of ${step.register.name}. On a running system, add the bits that are already set.`;
    const isPartial = step.only && step.only.length < step.register.fields.length + Number(step.block !== 'PIO');
    return [...(isPartial ? [warning] : []), COMMANDS[form](hex(step.address), hex(step.value))];
  }
  const { address, words } = step;
  if (form === 'script') return [`fill ${hex(address)}, ${hex(4 * words, 3)}, 0`];
  if (form === 'uboot') return [`${COMMANDS.uboot(hex(address), '0')} ${hex(words, 3)}`];
  return sequence(words).map((word) => COMMANDS[form](hex(address + 4 * word), '0x0'));
}

export function writeSetup({ summary, steps }: Pick<Setup, 'summary' | 'steps'>, form: ScriptForm): string {
  return `${[...summary.map((line) => `# ${line}`), ...steps.flatMap((step) => linesOf(step, form))].join('\n')}\n`;
}
