/** Audio clock regeneration. The model carries no sound, only the numbers from which a monitor rebuilds its clock. */
import type { RegisterFile } from '../core/register-file.ts';
import { HDMI } from './registers.ts';

export interface HdmiAudio {
  readonly n: number;
  readonly cts: number;
  /** The sample rate in the channel status; null for a reserved code, or if the input does not show it. */
  readonly sampleHz: number | null;
  /** The sample rate that N and CTS give; null if the TMDS clock is unknown or CTS is 0. */
  readonly regeneratedHz: number | null;
}

/** By bits 27 to 24 of the channel status (page 452). */
const SAMPLE_RATES: Partial<Record<number, number>> = {
  0: 44_100,
  2: 48_000,
  3: 32_000,
  8: 88_200,
  10: 96_000,
  12: 176_400,
  14: 192_000,
};

/** A monitor's audio clock runs at this multiple of the sample rate. */
export const CLOCKS_PER_SAMPLE = 128;

/** Nothing while audio is off. */
export function audioOf(registers: RegisterFile, tmdsHz: number | undefined): HdmiAudio | undefined {
  const { active } = registers;
  if (!active.isSet(HDMI.AUD_CTRL.AUD_EN)) return undefined;
  const [n, cts] = [active.get(HDMI.AUD_N.N), active.get(HDMI.AUD_CTS.CTS)];
  const { STATUS } = HDMI.AUD_CH_STATUS0;
  return {
    n,
    cts,
    sampleHz: (registers.isKnown(STATUS) && SAMPLE_RATES[(active.get(STATUS) >>> 24) & 15]) || null,
    regeneratedHz: tmdsHz && cts ? (tmdsHz * n) / cts / CLOCKS_PER_SAMPLE : null,
  };
}
