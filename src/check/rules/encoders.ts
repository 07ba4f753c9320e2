/** Rules on HDMI and the TV encoders against the TCON that feeds them. */
import { CCU } from '../../ccu/registers.ts';
import type { FaultDetails, Obstacle, Rule, RuleTable } from '../../core/faults.ts';
import { describeHz } from '../../core/frequency.ts';
import { Inspection } from '../../core/inspection.ts';
import { RegisterFile } from '../../core/register-file.ts';
import type { Field, Register } from '../../core/registers.ts';
import { isStandardRaster } from '../../core/standard-modes.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { modeOnCable, repeatsOf, type Mismatch, type VideoInput } from '../../hdmi/video.ts';
import { Chip } from '../../soc/chip.ts';
import type { Scan } from '../../soc/display-paths.ts';
import { misrouted, scansFeeding, TVE_SOURCES, videoInput } from '../../soc/encoder-inputs.ts';
import type { Channel } from '../../tcon/channel.ts';
import { pinsTaken } from '../../tcon/pins.ts';
import { TCON } from '../../tcon/registers.ts';
import { modeOf, refreshHz } from '../../tcon/timing.ts';
import { sampleRateHz, subcarrierHz, type TvePlan } from '../../tve/plan.ts';
import { DACS, TVE } from '../../tve/registers.ts';
import { findScanStandard, SUBCARRIER_PULL_HZ } from '../../tve/standards.ts';
import { Tve } from '../../tve/tve.ts';
import { listOutputs } from '../../view/screens.ts';

export const ENCODER_RULES = {
  hdmiTiming: {
    name: 'hdmi-timing',
    severity: 'error',
    about: "HDMI's size, totals, porches, syncs or scan mode differ from those of the TCON that feeds it.",
    evidence: 'Drivers give both one mode; Linux commit "tcon: Fix tcon channel 1 backporch calculation"',
    fix: 'Give both the same mode. In both, the back porch includes the sync.',
  },
  hdmiClock: {
    name: 'hdmi-clock',
    severity: 'error',
    about: "The TMDS clock is not the TCON's pixel clock, times any repeats.",
    evidence: 'Linux, U-Boot and the vendor driver',
    fix: 'The TMDS clock is twice the video PLL over PLL_CTRL.PREDIV, halved by bit 6 of PAD_CTRL1.',
  },
  hdmiSource: {
    name: 'hdmi-source',
    severity: 'error',
    about: "HDMI is not fed by a TCON that runs, while a TCON's picture goes nowhere.",
    evidence: "Linux, NetBSD and the vendor driver set TCON0's MUX whichever TCON they use",
    fix: "Set TCON0.MUX.HDMI_SRC; TCON0's bus gate must be open for that.",
  },
  tveTiming: {
    name: 'tve-timing',
    severity: 'error',
    about: "A TV encoder's line, frame or scan mode differs from that of the TCON that feeds it.",
    evidence:
      'Linux, U-Boot and the vendor driver give both the same; Linux notes that 624 lines for PAL upset the chip',
    fix: 'Give the TCON and the encoder the same standard.',
  },
  tveStandard: {
    name: 'tve-off-standard',
    severity: 'error',
    about: 'The lines that a TV encoder sends, or their rate, belong to no television standard.',
    evidence: 'BT.470, SMPTE 170M, 274M and 296M',
    fix: "Check the TCON's channel 1 clock, and the encoder's PORCH, ACTIVE and LINES.",
  },
  tveClock: {
    name: 'tve-half-rate-clock',
    severity: 'note',
    about: 'SCLK2 is not the sample rate of the TV encoder that it drives.',
    evidence:
      'U-Boot and the vendor driver run SCLK2 at twice the pixel clock and halve it for the TCON; Linux does not',
  },
  tveSubcarrier: {
    name: 'tve-subcarrier',
    severity: 'warning',
    about: 'The subcarrier belongs to no colour system for these lines, so a TV shows black and white.',
    evidence: 'BT.470',
    fix: 'Set CHROMA_FREQ to 2^32 times the subcarrier over 27 MHz, after the mode.',
  },
  dacMap: {
    name: 'tve-dac-map',
    severity: 'warning',
    about: "TVE1 takes a DAC that TVE0's map gives to something else.",
    evidence: 'U-Boot and the vendor driver write the map to both encoders',
    fix: 'Write the same DAC map to TVE0.EN and TVE1.EN.',
  },
  tveSource: {
    name: 'tve-source',
    severity: 'error',
    about: "A TV encoder is fed by an idle TCON, while the other TCON's picture goes nowhere.",
    evidence: "The vendor driver sets TCON0's MUX whichever TCON it uses",
    fix: "Set the encoder's field of TCON0.MUX; TCON0's bus gate must be open for that.",
  },
  vgaSync: {
    name: 'vga-without-sync',
    severity: 'error',
    about: "VGA takes its syncs from the TCON's pins, and they are not driven.",
    evidence: 'U-Boot and the vendor driver clear bits 25 and 24 of TCON1_IO_TRI for VGA',
    fix: 'Set GCTL.IO_MAP_SEL, and clear bits 25 and 24 of TCON1_IO_TRI.',
  },
} as const satisfies RuleTable;

const RULES = ENCODER_RULES;

/** An encoder that nothing feeds is a fault only if some picture is going to waste: a boot loader may have left it on. */
function wrongSource(chip: Chip, select: Field): Obstacle | undefined {
  if (scansFeeding(chip, select).length > 0) return undefined;
  const wasted = listOutputs(chip).find(
    ({ channel, raster, noSignal }) => channel?.index === 1 && raster.running && noSignal,
  );
  return wasted && misrouted(chip, select, wasted.screen);
}

/** The one scan that feeds an encoder, with its timing. If the input leaves either open, these rules are not applied. */
function inputOf(
  look: Inspection,
  chip: Chip,
  select: Field,
  rules: readonly Rule[],
): { scan?: Required<Scan>; input?: VideoInput } {
  const scans = scansFeeding(chip, select);
  const scan = scans.length === 1 ? scans[0] : undefined;
  const input = scan && videoInput(chip, scan);
  if (scans.length > 1) look.lacks(rules, 'TCON0.MUX');
  else if (scan ? !input : !chip.tcons.some(({ isDescribed }) => isDescribed)) look.lacks(rules, "the TCON's timing");
  return { scan, input };
}

export function inspectHdmiInput(look: Inspection, chip: Chip): void {
  const { hdmi } = chip;
  if (!hdmi.sendsVideo || hdmi.showsBars) return;
  look.add(RULES.hdmiSource, wrongSource(chip, TCON.MUX.HDMI_SRC));
  const { scan, input } = inputOf(look, chip, TCON.MUX.HDMI_SRC, [RULES.hdmiTiming, RULES.hdmiClock]);
  if (!scan || !input) return;
  look.needs(RULES.hdmiTiming, HDMI.VID_TIMING_0, HDMI.VID_TIMING_1, HDMI.VID_TIMING_2, HDMI.VID_TIMING_3);
  if (!hdmi.tmdsClock.hz || !input.pixelHz) look.lacks(RULES.hdmiClock, 'both clocks');
  for (const mismatch of hdmi.mismatches(input)) {
    if (mismatch.kind === 'clock') look.add(RULES.hdmiClock, mismatch, blameClock(look, chip, scan, input));
    else look.add(RULES.hdmiTiming, mismatch, blameTiming(look, chip, scan, mismatch));
  }
}

/** Of two rasters that must agree, the one that no standard lists is the odd one out. */
function blameTiming(
  look: Inspection,
  { hdmi, tcons }: Chip,
  { screen, channel }: Required<Scan>,
  { field = '' }: Mismatch,
): FaultDetails {
  const counterpart = counterpartsIn(channel)[field];
  if (!counterpart) return {};
  const inTcon = tcons[screen].registers.culprit(counterpart);
  const { VID_HBP, VID_VBP } = HDMI.VID_TIMING_1;
  const partOfTotal = field === 'VID_HFP' ? [VID_HBP] : field === 'VID_VFP' ? [VID_VBP] : [];
  const isTconOdd = isStandardRaster(modeOnCable(hdmi.registers)) && !isStandardRaster(modeOf(channel.timing));
  return { related: [inTcon, ...partOfTotal.map((part) => look.place(part))], blame: isTconOdd ? inTcon : undefined };
}

function counterpartsIn({ fields }: Channel): Partial<Record<string, Field>> {
  const { width, height, line, field, sync, control } = fields;
  return {
    VID_ACT_H: width,
    VID_ACT_V: height,
    VID_HFP: line.HT,
    VID_VFP: field.VT,
    VID_HBP: line.HBP,
    VID_VBP: field.VBP,
    VID_HSPW: sync.HSPW,
    VID_VSPW: sync.VSPW,
    VID_OUTPUT_FMT: control.INTERLACE_EN,
  };
}

const USUAL_RATES_HZ = [24, 25, 30, 50, 60, 75];

/** Of two clocks that must agree, the one that gives no usual field rate is the odd one out. */
function blameClock(
  look: Inspection,
  { ccu, hdmi }: Chip,
  { screen, channel }: Required<Scan>,
  { pixelHz = 1 }: VideoInput,
): FaultDetails {
  const isUsual = (hz: number): boolean => USUAL_RATES_HZ.some((usual) => Math.abs(hz / usual - 1) < 0.01);
  const fieldHz = refreshHz(channel.timing) ?? 0;
  const cableHz = (fieldHz * (hdmi.tmdsClock.hz ?? 0)) / pixelHz / repeatsOf(hdmi.registers);
  const tconClock = ccu.registers.culprit(screen ? CCU.LCD1_CH1_CLK : CCU.LCD0_CH1_CLK);
  const related = [tconClock, look.place(HDMI.PAD_CTRL1.REG_CKSS), look.place(HDMI.PLL_DBG0.CKIN_SEL)];
  const isTconOdd = isUsual(cableHz) && (!isUsual(fieldHz) || pixelHz < 25e6);
  return { related, blame: isTconOdd ? tconClock : undefined };
}

export function inspectEncoderInput(look: Inspection, chip: Chip, encoder: Tve): void {
  if (!encoder.isEnabled) return;
  const index = chip.tvEncoders.indexOf(encoder);
  look.add(RULES.tveSource, wrongSource(chip, TVE_SOURCES[index]));
  if (index === 1) inspectDacMap(look, chip);
  const timingRules = [RULES.tveTiming, RULES.tveStandard, RULES.tveSubcarrier];
  const [{ scan, input }, plan] = [inputOf(look, chip, TVE_SOURCES[index], timingRules), encoder.plan()];
  if (!scan || !look.needs(timingRules, TVE.CFG0.MODE)) return;
  if (encoder.isVga) inspectVgaSync(look, chip.tcons[scan.screen].registers);
  if (!plan || !input || !look.needs(timingRules, TVE.LINES.TOTAL)) return;
  inspectTiming(look, chip, plan, scan, input);
  if (input.pixelHz) inspectRates(look, encoder, plan, sampleRateHz(plan, input.pixelHz), scan.screen);
  else look.lacks([RULES.tveStandard, RULES.tveSubcarrier], 'the pixel clock');
}

function inspectDacMap(look: Inspection, { tvEncoders: [first, second] }: Chip): void {
  const other = new Inspection(first.registers, look.faults);
  for (const [dac, { source }] of DACS.entries()) {
    if (!second.signalOn(dac) || !other.needs(RULES.dacMap, source)) continue;
    if (other.active.get(source) === look.active.get(source)) continue;
    const obstacle = first.registers.obstacle(source, `TVE1 takes DAC ${dac}, but TVE0's map does not give it`);
    look.add(RULES.dacMap, obstacle, { related: [look.place(source)] });
  }
}

function inspectVgaSync(look: Inspection, tcon: RegisterFile): void {
  const { IO0_OUTPUT_TRI_EN: vsync, IO1_OUTPUT_TRI_EN: hsync } = TCON.TCON1_IO_TRI;
  if (!tcon.isKnown(hsync)) look.lacks(RULES.vgaSync, `${tcon.blockName}.TCON1_IO_TRI`);
  const floating = [hsync, vsync].find((pin) => tcon.isKnown(pin) && tcon.active.isSet(pin));
  const obstacle = pinsTaken(tcon, 1) ?? (floating && tcon.obstacle(floating, 'a sync pin is not driven'));
  look.add(RULES.vgaSync, obstacle && { ...obstacle, message: `VGA has no sync: ${obstacle.message}` });
}

function inspectTiming(
  look: Inspection,
  { tcons }: Chip,
  plan: TvePlan,
  { screen, channel }: Required<Scan>,
  input: VideoInput,
): void {
  const { timing, fields } = channel;
  const compare = (
    what: string,
    own: number | string,
    fed: number | string,
    register: Register,
    inTcon: Field,
  ): void => {
    if (own === fed) return;
    const message = `${look.name}'s ${what} is ${own}, but ${input.name}'s is ${fed}`;
    look.add(
      RULES.tveTiming,
      { message, ...look.place(register) },
      { related: [tcons[screen].registers.culprit(inTcon)] },
    );
  };
  const scanName = ({ interlaced }: { interlaced: boolean }): string => (interlaced ? 'interlaced' : 'progressive');
  compare('scan', scanName(plan), scanName(timing), TVE.CFG0, fields.control.INTERLACE_EN);
  compare('line, in pixels,', plan.lineSamples / plan.samplesPerPixel, timing.lineClocks, TVE.PORCH, fields.line.HT);
  compare('width', plan.width, timing.width, TVE.ACTIVE, fields.width);
  compare(
    'count of lines',
    plan.lines,
    timing.interlaced ? timing.halfLines : input.down.total,
    TVE.LINES,
    fields.field.VT,
  );
}

function inspectRates(
  look: Inspection,
  { name, supply, signal }: Tve,
  plan: TvePlan,
  rateHz: number,
  screen: number,
): void {
  const sclk2 = supply.clocks[screen].hz ?? rateHz;
  if (sclk2 !== rateHz) {
    look.add(RULES.tveClock, {
      message: `SCLK2 is ${describeHz(sclk2)}, and ${name}'s samples run at ${describeHz(rateHz)}`,
    });
  }
  const lineHz = rateHz / plan.lineSamples;
  const standard = findScanStandard(lineHz, plan.lines, plan.interlaced);
  if (!standard) {
    const message = `${name} sends ${plan.lines} lines at ${describeHz(lineHz)}, as no standard does`;
    look.add(RULES.tveStandard, { message, ...look.place(TVE.LINES) });
  }
  if (!standard || signal === 'YPbPr') return;
  const hz = subcarrierHz(plan, rateHz);
  const systems = standard.colourSystems.filter(({ alternates }) => alternates === plan.colour.alternates);
  if (systems.some((system) => Math.abs(system.subcarrierHz - hz) < SUBCARRIER_PULL_HZ)) return;
  const known = systems.map((system) => `${system.name} has ${Math.round(system.subcarrierHz)} Hz`).join(' and ');
  const message = `${name}'s subcarrier is ${Math.round(hz)} Hz; ${known || `${standard.name} has no such colour system`}`;
  look.add(RULES.tveSubcarrier, { message, ...look.place(TVE.CHROMA_FREQ) });
}
