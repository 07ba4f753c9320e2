/** Recognises the registers of the A20's relatives, to which its rules would only do injustice. */
import { CCU } from '../ccu/registers.ts';
import { DRAM_BASE } from '../core/dram.ts';
import type { Fault } from '../core/faults.ts';
import type { Finding } from '../core/findings.ts';
import { hex } from '../core/text.ts';
import { DEBE } from '../debe/registers.ts';
import { otherChipFault } from '../description/chips.ts';
import { DESCRIPTION_RULES } from '../description/rules.ts';
import type { Chip } from '../soc/chip.ts';

const { otherChip, clock, fit, noDisplay } = DESCRIPTION_RULES;

/** From the A31 on, and on the F1C100s, this register of the clock unit releases the display blocks from reset. */
const BUS_RESETS = 0x2c4;
/** Only the A13 and the A10s have this clock, for their image enhancer. */
const ENHANCER_CLOCK = 0x160;
/** The F1C100s and F1C200s have up to 64 MiB from here, and their back end takes the CPU's addresses. */
const [SUNIV_DRAM, SUNIV_DRAM_BYTES] = [0x8000_0000, 64 * 2 ** 20];
/** The mixers of the second display engine. The A20 has nothing here. */
const SECOND_ENGINE = /^0x01[12]0[0-9a-f]{4} is outside/;

function sunivBuffer({ backEnds: [{ registers }], ccu }: Chip): number | undefined {
  const { pending } = registers;
  const address = pending.get(DEBE.LAYFB_H4ADD.LAY0FB_H4ADD) * 2 ** 29 + (pending.word(DEBE.LAYFB_L32ADD) >>> 3);
  const isThere = address >= SUNIV_DRAM && address < SUNIV_DRAM + SUNIV_DRAM_BYTES;
  return isThere && !ccu.registers.active.isSet(CCU.BE0_CLK.RST) ? address : undefined;
}

function identify(chip: Chip): Fault | undefined {
  const { registers } = chip.ccu;
  const buffer = sunivBuffer(chip);
  // The A20's generation has the resets beside the module clocks, in bits that the later chips reserve.
  const hasOwnResets = [CCU.BE0_CLK.RST, CCU.LCD0_CH0_CLK.RST].some((reset) => registers.active.isSet(reset));
  const hasBusResets = registers.active.at(BUS_RESETS) !== 0 && !hasOwnResets;
  const resets = `its clock unit has resets at offset ${hex(BUS_RESETS, 3)}`;
  if (buffer !== undefined) {
    const place = `its frame buffer is at ${hex(buffer)}, where that chip's DRAM starts`;
    const doubt = `${place}; if this is an A20 after all, the address must have ${hex(DRAM_BASE)} taken off`;
    const { source } = chip.backEnds[0].registers.culprit(DEBE.LAYFB_H4ADD);
    return otherChipFault('F1C100s', hasBusResets ? `${resets}, and ${place}` : doubt, source);
  }
  if (hasBusResets) return otherChipFault('F1C100s, A31, A33 or a later chip', resets);
  if (registers.active.at(ENHANCER_CLOCK) >>> 31 === 1 && hasOwnResets)
    return otherChipFault('A13 or A10s', `its clock unit runs an image enhancer at offset ${hex(ENHANCER_CLOCK, 3)}`);
  const stray = chip.findings.all.find(({ message }) => SECOND_ENGINE.test(message));
  if (!stray || chip.backEnds.some((each) => each.registers.mentioned)) return undefined;
  return otherChipFault(
    'H3, V3s, A64 or a later chip',
    `it has a mixer at ${stray.message.split(' ')[0]}`,
    stray.source,
  );
}

/** The finding that the input is for a chip unlike the A20. It is reported now if the registers show that. */
export function findOtherChip(chip: Chip): Finding | undefined {
  const find = (): Finding | undefined =>
    chip.findings.all.find(({ rule, severity }) => rule === otherChip.name && severity !== 'note');
  const fault = find() ? undefined : identify(chip);
  if (fault) chip.faults.report(fault);
  return find();
}

/** Whether a finding means something on any chip: it compares timings, or is about the description's own sense. */
export function holdsOnAnyChip({ rule, severity }: Finding): boolean {
  if ([otherChip, clock, fit, noDisplay].some(({ name }) => name === rule)) return true;
  return /^(description-|asked-(timing|polarity|panel))/.test(rule) && severity !== 'note';
}
