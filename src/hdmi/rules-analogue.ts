/** The manual only names the settings of the pads and the PLL, so they are held to what shipping drivers write. */
import type { RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { extractField, type Field, type Register } from '../core/registers.ts';
import { HDMI } from './registers.ts';

const DRIVERS = 'Linux, U-Boot and the vendor driver write 0xfe800000, 0x00d8c830 or 0x00d8c850, and 0xfa4ef708';

export const ANALOGUE_RULES = {
  off: {
    name: 'hdmi-analogue-off',
    severity: 'warning',
    about: "Video is enabled while a line driver, its amplitude or a regulator of HDMI's PLL is at 0.",
    effect: 'no shipping driver leaves it so, and the monitor probably gets no signal',
    evidence: `Manual, pages 461 and 462; ${DRIVERS}`,
    fix: 'Write the whole of PAD_CTRL1 and PLL_CTRL as the drivers do, and change only their dividers afterwards.',
  },
  untried: {
    name: 'hdmi-analogue-untried',
    severity: 'note',
    about: "A setting of HDMI's pads or PLL has a value that no shipping driver uses. Its effect is not documented.",
    evidence: DRIVERS,
  },
} as const satisfies RuleTable;

const { PAD_CTRL0, PAD_CTRL1, PLL_CTRL } = HDMI;

const ESSENTIAL = new Map<Field, string>([
  [PAD_CTRL1.REG_DEN, "the data pairs' drivers are off"],
  [PAD_CTRL1.REG_DENCK, "the clock pair's driver is off"],
  [PAD_CTRL1.REG_AMP, "the pads' amplitude is 0"],
  [PLL_CTRL.LDO1_EN, "the PLL's first regulator is off"],
  [PLL_CTRL.LDO2_EN, "the PLL's second regulator is off"],
]);

const DRIVERS_WORDS = new Map<Register, readonly number[]>([
  [PAD_CTRL0, [0xfe800000]],
  [PAD_CTRL1, [0x00d8c830, 0x00d8c850]],
  [PLL_CTRL, [0xfa4ef708]],
]);

export function inspectAnalogue(look: Inspection): void {
  const { registers, active } = look;
  for (const [field, what] of ESSENTIAL) {
    if (look.needs(ANALOGUE_RULES.off, field))
      look.add(ANALOGUE_RULES.off, registers.ifOff(field, `video is enabled, but ${what}`));
  }
  for (const [register, words] of DRIVERS_WORDS) {
    const usual = (field: Field): number[] => [...new Set(words.map((word) => extractField(field, word)))];
    const odd = register.fields
      .filter((field) => field.checkedBy && registers.isKnown(field) && !usual(field).includes(active.get(field)))
      .filter((field) => !ESSENTIAL.has(field) || active.isSet(field));
    if (odd.length === 0) continue;
    const list = odd.map((field) => `${field.name} = ${active.get(field)} (drivers: ${usual(field).join(' or ')})`);
    look.add(ANALOGUE_RULES.untried, {
      message: `HDMI.${register.name} has ${list.join(', ')}`,
      ...look.place(register),
    });
  }
}
