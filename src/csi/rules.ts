import { CAPTURE_RULES, inspectPlan, type PlanCulprits } from '../capture/rules.ts';
import {
  lanesOf,
  patternOf,
  type Expectation,
  type PinEvent,
  type PinFrame,
  type SignalFormat,
} from '../capture/signal.ts';
import type { Dram } from '../core/dram.ts';
import type { FaultDetails, RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import type { Field } from '../core/registers.ts';
import { describeBus } from './describe.ts';
import type { CsiSettings } from './plan.ts';
import { CSI1 } from './registers.ts';

export const CSI_RULES = {
  sensorClockOff: {
    name: 'csi-sensor-clock-off',
    severity: 'note',
    about: "The sensor's master clock is off, so only a camera with its own oscillator will send anything.",
    evidence: 'manual, pages 83 and 84',
  },
  reservedFormat: {
    name: 'csi-reserved-format',
    severity: 'error',
    about: 'The input format or the field selection is reserved, or the output format does not exist for that input.',
    evidence: 'manual, pages 361 to 363 and 392 to 394',
  },
  unbuilt: {
    name: 'csi-unsupported-feature',
    severity: 'warning',
    about: 'Bayer parsing or frame skipping is in use. The manual reserves the one and says the other was not built.',
    evidence: 'manual, pages 361, 392 and 394',
    fix: 'Capture Bayer as raw bytes, and drop frames in the driver.',
  },
  polarity: {
    name: 'csi-polarity',
    severity: 'error',
    about: "The polarity of HREF, VREF or FIELD, or the sampling edge, is not the camera's.",
    evidence: 'Linux commits 1948dcf0f928 and cf9e6d5dbdd5',
    fix: 'HREF and VREF mark valid data, so an active-low sync needs polarity 1. CLK_POL is 1 for the rising edge.',
  },
  protection: {
    name: 'csi-protection-error',
    severity: 'warning',
    about: 'A BT.656 timing code has wrong protection bits.',
    evidence: 'manual, pages 357 and 358',
  },
  fastClock: {
    name: 'csi-pixel-clock',
    severity: 'warning',
    about: "The camera's pixel clock is above the 148.5 MHz that CSI1 is rated for.",
    evidence: 'manual, page 388',
  },
} as const satisfies RuleTable;

const RULES = CSI_RULES;

const CSI1_MOST_HZ = 148_500_000;
const RESERVED_FIELD_SEL = 3;

export function culpritsOf(settings: CsiSettings, channel: number, buffer = 0): PlanCulprits {
  const { map, registers } = settings;
  return {
    width: registers.culprit(map.HSIZE.HOR_LEN, channel),
    height: registers.culprit(map.VSIZE.VER_LEN, channel),
    stride: registers.culprit(map.BUF_LEN.BUF_LEN, channel),
    masks: registers.culprit(map.SCALE),
    addresses: settings.addressRegisters(buffer).map((register) => registers.culprit(register, channel)),
  };
}

export function inspectSettings(look: Inspection, settings: CsiSettings, dram: Dram): void {
  const { map, registers, reservedFormat } = settings;
  const { active, blockName: name } = registers;
  if (reservedFormat) look.add(RULES.reservedFormat, reservedFormat);
  if (settings.isBt656 && active.get(map.CFG.FIELD_SEL) === RESERVED_FIELD_SEL)
    look.add(RULES.reservedFormat, registers.obstacle(map.CFG.FIELD_SEL, `${name}'s field selection is reserved`));
  if (settings.input === 'Bayer')
    look.add(RULES.unbuilt, registers.obstacle(map.CFG.INPUT_FMT, `${name} may not be able to parse Bayer data`));
  if (map === CSI1 && active.isSet(CSI1.CFG.FPS_DS))
    look.add(RULES.unbuilt, registers.obstacle(CSI1.CFG.FPS_DS, `${name} cannot skip frames`));
  for (const channel of sequence(settings.channels)) {
    for (const buffer of settings.buffersOf(channel)) {
      const plan = settings.plan(channel, buffer);
      if (plan) inspectPlan(look, plan, culpritsOf(settings, channel, buffer), dram);
    }
  }
}

/** Compares what a camera sends with what the registers expect. */
export function inspectSignal(
  look: Inspection,
  settings: CsiSettings,
  frame: PinFrame,
  expected: Expectation,
  events: readonly PinEvent[],
): void {
  const { map, registers } = settings;
  const name = registers.blockName;
  const [sent, wanted] = [frame.signal, expected.signal];
  const mismatch = (field: Field, what: string, details?: FaultDetails): void => {
    const message = `${name} expects ${describeBus(wanted)}, but the camera sends ${what}`;
    look.add(CAPTURE_RULES.otherSignal, { ...look.place(field), message }, details);
  };
  if (map === CSI1 && frame.clockHz > CSI1_MOST_HZ) {
    look.add(RULES.fastClock, {
      message: `${name}'s camera has a pixel clock of ${(frame.clockHz / 1e6).toFixed(1)} MHz`,
    });
  }
  if (!sent) {
    if (events.length === 0) mismatch(map.CFG.INPUT_FMT, 'bytes in which it finds no field');
    return;
  }
  const isEmbedded = wanted.sync === 'embedded';
  if (
    sent.sync !== wanted.sync ||
    lanesOf(sent) !== lanesOf(wanted) ||
    (isEmbedded && sent.channels !== wanted.channels)
  )
    return mismatch(map.CFG.INPUT_FMT, describeBus(sent));
  if (!expected.isRaw && lanesOf(sent) < 3 && patternOf(sent) !== patternOf(wanted))
    mismatch(
      map.CFG.INPUT_SEQ,
      sent.format,
      onlySwapsChroma(sent, wanted) ? { severity: 'note', effect: 'U and V swap' } : {},
    );
  if (sent.scan === 'progressive' && settings.output?.fields === 2) mismatch(map.CFG.OUTPUT_FMT, 'no second field');

  const pins: [differs: boolean, Field, string][] = [
    [!isEmbedded && sent.href !== wanted.href, map.CFG.HERF_POL, `data is valid while HREF is ${sent.href}`],
    [!isEmbedded && sent.vref !== wanted.vref, map.CFG.VREF_POL, `data is valid while VREF is ${sent.vref}`],
    [sent.edge !== wanted.edge, map.CFG.CLK_POL, `data is steady at the ${sent.edge} edge`],
    [
      wanted.scan !== 'progressive' && sent.field !== wanted.field,
      isEmbedded ? map.EN.FIELD_REV : CSI1.CFG.FIELD_POL,
      `field signal is ${sent.field} in field 2`,
    ],
  ];
  for (const [differs, field, fact] of pins) {
    if (differs)
      look.add(RULES.polarity, registers.obstacle(field, `the camera's ${fact}, but ${name} is set otherwise`));
  }
}

/** The vendor driver swaps U and V on purpose, to get NV21 and NV61. */
function onlySwapsChroma(sent: SignalFormat, wanted: SignalFormat): boolean {
  const lumaAt = (signal: SignalFormat): number => patternOf(signal).indexOf('Y');
  return lumaAt(sent) >= 0 && lumaAt(sent) === lumaAt(wanted);
}
