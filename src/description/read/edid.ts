/** Reads a monitor's preferred mode from its EDID. */
import type { SourceLocation } from '../../core/errors.ts';
import { byteSum } from '../../core/integers.ts';
import { abilitiesOf, bestOnHdmi, nameOfListed } from '../../devices/monitor/edid-modes.ts';
import { acceptsHdmi, EDID_BLOCK_BYTES, EDID_HEADER } from '../../devices/monitor/edid.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedMode, Line } from '../statement.ts';
import { checkedTiming, namedMode } from '../timing.ts';

const HEX_HEADER = /^(?:[\da-f]+:? )?00 ?(?:ff ?){6}00/i;

export const isEdid = (bytes: Uint8Array): boolean => EDID_HEADER.every((byte, at) => bytes[at] === byte);

export const isEdidText = (lines: readonly Line[]): boolean =>
  lines.some(({ text }) => HEX_HEADER.test(text.replace(/0x|,/g, '')));

export function readEdid(edid: Uint8Array, source: SourceLocation, remarks: Remarks): AskedMode[] {
  if (byteSum(edid.subarray(0, EDID_BLOCK_BYTES)) !== 0)
    remarks.add(RULES.value, "the EDID's checksum is wrong, so drivers will refuse it", source, 'warning');
  const abilities = abilitiesOf(edid);
  const { preferred, modes, isDigital } = abilities;
  const usualOutput = acceptsHdmi(edid) ? 'hdmi' : isDigital ? 'dvi' : 'vga';
  if (preferred)
    return [{ source, timing: checkedTiming(preferred, source), usualOutput, slower: bestOnHdmi(abilities) }];
  const [largest] = modes.toSorted((a, b) => b.width * b.height - a.width * a.height || a.rateHz - b.rateHz);
  if (!largest) return [];
  remarks.add(RULES.incomplete, 'the EDID has no detailed timing, so its largest mode was taken', source);
  return [{ ...namedMode(nameOfListed(largest), source, remarks), usualOutput }];
}
