/** Rules that follow from the register declarations alone. */
import type { Block, WordWrite } from '../../core/block.ts';
import { fault, type Fault, type RuleTable } from '../../core/faults.ts';
import type { Inspection } from '../../core/inspection.ts';
import { sequence } from '../../core/integers.ts';
import { nameOf, offsetOf, type Field, type Register } from '../../core/registers.ts';
import { hex, listSome } from '../../core/text.ts';
import type { RegisterUse } from '../../debe/registers-in-use.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import { TCON } from '../../tcon/registers.ts';

export const DECLARATION_RULES = {
  reservedCode: {
    name: 'reserved-code',
    severity: 'error',
    about: 'A field in use holds a code that the manual reserves.',
    effect: 'what the block does is undefined',
    evidence: "the field's page in the manual",
  },
  reservedBits: {
    name: 'reserved-bits',
    severity: 'warning',
    about: 'A write sets bits that belong to no field. For those that shipping drivers set, it is a note.',
    effect: 'they are lost',
    evidence: "the register's page in the manual",
    fix: 'Check that each value fits its field, and that the field exists on the A20.',
  },
  noRegister: {
    name: 'no-such-register',
    severity: 'warning',
    about: 'A value other than 0 was written to an offset that has no register.',
    effect: 'it is lost',
    evidence: "the block's register list in the manual",
    fix: 'Check the offset, and the distance between the registers of an array.',
  },
  readOnly: {
    name: 'read-only-register',
    severity: 'warning',
    about: 'A value other than 0 was written to a register that can only be read.',
    effect: 'it is lost',
    evidence: "the register's page in the manual",
    fix: 'Check the offset.',
  },
  undefinedValue: {
    name: 'undefined-register-used',
    severity: 'warning',
    about:
      'The picture depends on a register that has no reset value and was never written. If the input does not show the block being brought up, it is a note.',
    evidence: 'manual, pages 534 to 573 ("UDF"); Linux, sun4i_backend.c',
    fix: "Clear the back end's registers from 0x800 to 0xffc first, and load a table before using it.",
  },
} as const satisfies RuleTable;

const RULES = DECLARATION_RULES;

/** Reserved bits, most of them fields of later chips, that Linux, U-Boot or Allwinner's driver also sets on the A20. */
const SET_BY_DRIVERS = new Map<Register, number>([
  [TCON.GINT0, 0x0800_0800],
  [TCON.TCON0_IO_TRI, 0xf000_0000],
  [TCON.TCON1_IO_TRI, 0xf000_0000],
  [TCON.TCON0_LVDS_IF, 0x0010_001f],
  [TCON.TCON0_CPU_IF, 0x0000_0001],
  [DEBE.BACKCOLOR, 0xff00_0000],
  [DEBE.CKMAX, 0xff00_0000],
  [DEBE.CKMIN, 0xff00_0000],
  [DEFE.FRM_CTRL, 0x0080_0000],
  [DEFE.OUTPUT_FMT, 0x0000_0080],
]);

/** What is wrong with a write, whatever the state. What shipping drivers do in every frame is worth only one note. */
export function inspectWrite(
  { name, registers }: Block,
  { offset, value, mask, source }: WordWrite,
  skipsNotes: boolean,
): Fault | undefined {
  const slot = registers.slotAt(offset);
  const stray = (value & mask & ~(slot?.declared ?? 0)) >>> 0;
  const isReadOnly = slot && (slot.writable | slot.clearedByOne | slot.clearedByZero) === 0;
  if (value === 0 || (!isReadOnly && (stray === 0 || registers.keepsUndeclared))) return undefined;
  if (!slot) {
    const message = `${hex(value)} was written to offset ${hex(offset, 3)} of ${name}, which has no register`;
    return { ...fault(RULES.noRegister, { message, source }), key: `${name} ${offset >> 7}` };
  }
  // Writing all ones, or a negative number unmasked, is an idiom.
  const isIdiom = stray === ~slot.declared >>> 0 && (value === 0xffffffff || slot.register.fields[0].signed);
  const isCommon = isIdiom || (stray & ~(SET_BY_DRIVERS.get(slot.register) ?? 0)) === 0;
  if (isCommon && skipsNotes && !isReadOnly) return undefined;
  const register = `${name}.${nameOf(slot.register, slot.index)}`;
  const key = `${name}.${slot.register.name}`;
  if (isReadOnly) {
    return { ...fault(RULES.readOnly, { message: `${hex(value)} was written to ${register}`, register, source }), key };
  }
  const message = `${hex(value)} sets reserved bits ${hex(stray)} of ${register}${isCommon ? ', as shipping drivers do' : ''}`;
  const details = { severity: isCommon ? 'note' : undefined } as const;
  return { ...fault(RULES.reservedBits, { message, register, source }, details), key: `${key} ${isCommon}` };
}

const withCodes = new Map<Register, readonly Field[]>();

function codedFields(register: Register): readonly Field[] {
  let fields = withCodes.get(register);
  const hasGaps = ({ values, width, access }: Field): boolean =>
    values !== undefined && access !== 'ro' && Object.keys(values).length < 2 ** width;
  if (!fields) withCodes.set(register, (fields = register.fields.filter(hasGaps)));
  return fields;
}

/** Every register of a block that has reserved codes. */
export function codedRegisters({ registers }: Block): RegisterUse[] {
  return Object.values(registers.layout.map)
    .filter((register) => codedFields(register).length > 0)
    .flatMap((register) => sequence(register.count).map((index): RegisterUse => [register, index]));
}

/** A field that another rule has already blamed is left to that rule. */
export function inspectCodes(look: Inspection, used: readonly RegisterUse[]): void {
  for (const [register, index] of used) {
    for (const field of codedFields(register)) {
      const [code, { values = {} }] = [look.active.get(field, index), field];
      if (values[code] !== undefined) continue;
      const culprit = look.registers.culprit(field, index);
      if (look.faults.some((other) => other.register === culprit.register && other.field === field.name)) continue;
      const choices = Object.entries(values).map(([known, meaning]) => `${known} (${meaning})`);
      const page = typeof register.page === 'number' ? ` (manual, page ${register.page})` : '';
      const details = { index, fix: `Use one of ${choices.join(', ')}.` };
      look.flag(RULES.reservedCode, field, `${field.name} is ${code}, which is reserved${page}`, details);
    }
  }
}

/** `isGiven` tells whether the input ever gave the word at an offset a value of its own. */
export function inspectUndefined(
  look: Inspection,
  used: readonly RegisterUse[],
  isGiven: (offset: number) => boolean,
): void {
  const { registers, name } = look;
  const missing = used.filter(
    ([register, index]) => register.reset === 'undefined' && !isGiven(offsetOf(register, index)),
  );
  if (missing.length === 0) return;
  const names = [
    ...new Set(missing.map(([register, index]) => (register.count > 4 ? register.name : nameOf(register, index)))),
  ];
  const shown = listSome(names);
  const { register, source = registers.culprit(used[0][0]).source } = registers.culprit(...missing[0]);
  const [message, details] = registers.isSetUpHere
    ? [
        `${name} uses ${shown} without ever writing them`,
        { effect: 'they have no reset value, so the picture can differ from boot to boot' },
      ]
    : [`the input does not show ${shown} of ${name}`, { effect: 'they are taken as 0', severity: 'note' as const }];
  look.add(RULES.undefinedValue, { message, register, source, key: name }, details);
}
