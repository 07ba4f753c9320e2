import type { RuleTable } from '../core/faults.ts';
import { describeHz } from '../core/frequency.ts';
import type { Inspection } from '../core/inspection.ts';
import { audioOf, CLOCKS_PER_SAMPLE } from './audio.ts';
import { HDMI } from './registers.ts';

export const AUDIO_RULES = {
  clock: {
    name: 'hdmi-audio-clock',
    severity: 'error',
    about:
      'N and CTS do not give the sample rate of the channel status from this TMDS clock, or that rate is reserved. ' +
      'An error below 1%, or an N outside the range that monitors must take, is a warning.',
    effect: 'the sound is muted, or drops out',
    evidence: 'Manual, pages 451 and 452; HDMI 1.3; the vendor driver works CTS out in this way',
    fix: 'Set CTS to the TMDS clock times N, over 128 times the sample rate, after every change of mode.',
  },
} as const satisfies RuleTable;

/** Just over the 1000 ppm between a 60 Hz mode and its 59.94 Hz twin, which IEC 60958 allows a sample clock. */
const TOLERANCE = 0.0011;
const GROSS_ERROR = 0.01;
/** The audio clock over N is the rate at which CTS is measured. */
const [SLOWEST_MEASURE_HZ, FASTEST_MEASURE_HZ] = [300, 1500];

export function inspectAudio(look: Inspection, tmdsHz: number | undefined): void {
  const { registers } = look;
  const [rule, { N }, { CTS }, { STATUS }] = [AUDIO_RULES.clock, HDMI.AUD_N, HDMI.AUD_CTS, HDMI.AUD_CH_STATUS0];
  const audio = audioOf(registers, tmdsHz);
  if (!audio || !look.needs(rule, N, CTS, STATUS)) return;
  const { n, cts, sampleHz, regeneratedHz } = audio;
  if (!sampleHz) return look.flag(rule, STATUS, 'audio is on, but the channel status gives a reserved sample rate');
  if (n === 0 || cts === 0) return look.add(rule, registers.obstacle(n ? CTS : N, 'audio is on with no clock'));

  const audioHz = CLOCKS_PER_SAMPLE * sampleHz;
  if (audioHz / n < SLOWEST_MEASURE_HZ || audioHz / n > FASTEST_MEASURE_HZ) {
    const range = `${Math.ceil(audioHz / FASTEST_MEASURE_HZ)} to ${Math.floor(audioHz / SLOWEST_MEASURE_HZ)}`;
    look.flag(rule, N, `N is ${n}, and should be ${range} at ${describeHz(sampleHz)}`, { severity: 'warning' });
  }
  if (!tmdsHz || !regeneratedHz) return look.lacks(rule, 'the TMDS clock');
  const error = Math.abs(regeneratedHz / sampleHz - 1);
  if (error <= TOLERANCE) return;
  const message =
    `N = ${n} and CTS = ${cts} give ${describeHz(regeneratedHz)} from a TMDS clock of ${describeHz(tmdsHz)}, but the ` +
    `sample rate is ${describeHz(sampleHz)}, for which CTS should be ${Math.round((tmdsHz * n) / audioHz)}`;
  look.flag(rule, CTS, message, { severity: error > GROSS_ERROR ? 'error' : 'warning', related: [look.place(N)] });
}
