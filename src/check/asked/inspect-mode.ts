import type { Fault, Rule, Severity } from '../../core/faults.ts';
import { fieldRateHz, nameOfMode } from '../../core/mode.ts';
import type { Field, Register } from '../../core/registers.ts';
import { describeSize } from '../../core/text.ts';
import { HDMI } from '../../hdmi/registers.ts';
import type { Chip } from '../../soc/chip.ts';
import type { Channel } from '../../tcon/channel.ts';
import { TCON } from '../../tcon/registers.ts';
import { modeOf, refreshHz } from '../../tcon/timing.ts';
import type { Output } from '../../view/screens.ts';
import { addDeparture, ASKED_RULES as RULES } from './rules.ts';
import {
  busSettings,
  lvdsSettings,
  pairSettings,
  polaritySettings,
  type Setting,
} from '../../description/panel-fields.ts';
import {
  isTvOutput,
  withoutRepeats,
  type AskedMode,
  type AskedPanel,
  type OutputKind,
} from '../../description/statement.ts';

/** The share by which a clock may be off: what VESA allows, and what a display can be expected to follow. */
const [CLOCK_EXACT, CLOCK_USABLE] = [0.005, 0.02];

type Flag = (rule: Rule, target: Field | Register, message: string, severity?: Severity) => void;

/** Missing if the input does not show the encoder. */
export function kindOf({ sink }: Output): OutputKind | undefined {
  const patterns = {
    lvds: /LVDS/,
    lcd: /panel/,
    dvi: /DVI/,
    hdmi: /HDMI/,
    vga: /VGA/,
    svideo: /S-video/,
    ypbpr: /YPbPr/,
    composite: /^TVE/,
  } as const;
  return (Object.keys(patterns) as OutputKind[]).find((kind) => patterns[kind].test(sink.name));
}

/** Boards make VGA from the panel's pins too, and drivers fall back from HDMI to DVI. */
export function serves(kind: OutputKind | undefined, { output, alsoOn = [] }: AskedMode): boolean {
  if (!kind || !output || kind === output) return true;
  return ['hdmi dvi', 'vga lcd'].includes(`${output} ${kind}`) || alsoOn.includes(kind);
}

export function inspectMode(faults: Fault[], chip: Chip, output: Output, asked: AskedMode): void {
  const { channel, screen } = output;
  const timing = withoutRepeats(asked.timing);
  const kind = kindOf(output);
  if (!serves(kind, asked)) {
    const message = `screen ${screen} goes to ${output.sink.name}, but ${asked.output} was asked for`;
    return addDeparture(faults, RULES.output, asked.source, { message });
  }
  if (asked.isAnyMode) {
    const message = `the monitor chooses the mode on ${asked.output}, so only the output was compared`;
    return addDeparture(faults, RULES.timing, asked.source, { message, severity: 'note' });
  }
  if (!channel) {
    const isSized = output.width === timing.hdisplay && output.height === timing.vdisplay;
    const message = isSized
      ? `the input does not show TCON${screen}, so only the size was compared`
      : `the picture is ${describeSize(output)}, but ${nameOfMode(timing)} was asked for`;
    return addDeparture(faults, RULES.timing, asked.source, { message, severity: isSized ? 'note' : undefined });
  }
  const { registers } = chip.tcons[screen];
  const flag: Flag = (rule, target, message, severity) =>
    addDeparture(faults, rule, asked.source, { ...registers.culprit(target), message, severity });
  inspectTiming(channel, { ...asked, timing }, kind, flag);
  inspectClock(channel, { ...asked, timing }, flag);
  if (!asked.byName && !isTvOutput(kind)) inspectPolarity(faults, chip, output, channel, asked, flag);
  if (channel.index === 0 && !asked.byName) noteUnstatedClock(chip, output, asked.panel ?? {}, flag);
  if (channel.index === 0 && asked.panel) inspectPanel(chip, output, asked.panel, flag);
}

function inspectTiming(
  { timing, fields }: Channel,
  { timing: asked, byName }: AskedMode,
  kind: OutputKind | undefined,
  flag: Flag,
): void {
  const { width, height, line, field, sync, control } = fields;
  const actual = modeOf(timing);
  if (actual.interlaced !== (asked.interlaced ?? false)) {
    const [is, wanted] = actual.interlaced ? ['interlaced', 'progressive'] : ['progressive', 'interlaced'];
    return flag(RULES.timing, control.INTERLACE_EN, `the scan is ${is}, but ${wanted} was asked for`);
  }
  type Mode = typeof actual | typeof asked;
  // A field has whole lines, so an interlaced frame's odd counts cannot be met.
  const slack = Number(actual.interlaced);
  const quantities: readonly [string, Field, (mode: Mode) => number, number][] = [
    ['width', width, (mode) => mode.hdisplay, 0],
    ['height', height, (mode) => mode.vdisplay, 0],
    ['horizontal total', line.HT, (mode) => mode.htotal, 0],
    ['horizontal sync', sync.HSPW, (mode) => mode.hsyncEnd - mode.hsyncStart, 0],
    ['horizontal sync and back porch', line.HBP, (mode) => mode.htotal - mode.hsyncStart, 0],
    ['vertical total', field.VT, (mode) => mode.vtotal, 0],
    ['vertical sync', sync.VSPW, (mode) => mode.vsyncEnd - mode.vsyncStart, slack],
    ['vertical sync and back porch', field.VBP, (mode) => mode.vtotal - mode.vsyncStart, slack],
  ];
  for (const [name, target, measure, allowed] of quantities.slice(0, byName ? 2 : undefined)) {
    const [is, wanted] = [measure(actual), measure(asked)];
    // Neither Linux nor U-Boot sets the widths of the syncs on LVDS, where panels go by DE.
    const severity = kind === 'lvds' && target.register === sync ? 'note' : undefined;
    if (Math.abs(is - wanted) > allowed)
      flag(RULES.timing, target, `${name}: ${is}, but ${wanted} was asked for`, severity);
  }
}

function inspectClock({ timing, index, fields }: Channel, { timing: asked, byName }: AskedMode, flag: Flag): void {
  const target = index === 0 ? TCON.TCON0_DCLK.TCON0_DCLK_DIV : fields.control;
  const { hz } = timing.clock;
  if (hz === undefined)
    return flag(RULES.clock, target, 'the input does not show the pixel clock, so it was not compared', 'note');
  const [what, is, wanted, unit] = byName
    ? ['field rate', refreshHz(timing) ?? 0, fieldRateHz(asked), 'Hz']
    : ['pixel clock', hz / 1e6, asked.clockKHz / 1e3, 'MHz'];
  const off = Math.abs(is / wanted - 1);
  if (off <= CLOCK_EXACT) return;
  const message = `the ${what} is ${is.toFixed(2)} ${unit}, ${(100 * off).toFixed(1)}% from the ${wanted.toFixed(2)} ${unit} asked for`;
  flag(RULES.clock, target, message, off > CLOCK_USABLE ? undefined : 'note');
}

const level = (isHigh: boolean): string => (isHigh ? 'active high' : 'active low');

function inspectPolarity(
  faults: Fault[],
  chip: Chip,
  output: Output,
  { timing, fields, index }: Channel,
  asked: AskedMode,
  flag: Flag,
): void {
  const kind = kindOf(output);
  const isOnPins = kind === 'lcd' || kind === 'vga';
  const { registers } = chip.hdmi;
  const { VID_HSYNC_ACTIVE_SEL, VID_VSYNC_ACTIVE_SEL } = HDMI.VID_TIMING_4;
  const isOnCable = (kind === 'hdmi' || kind === 'dvi') && registers.isKnown(VID_HSYNC_ACTIVE_SEL);
  const syncs = [
    ['HSYNC', asked.timing.hsyncHigh, timing.hsyncHigh, fields.polarity.IO1_INV, VID_HSYNC_ACTIVE_SEL],
    ['VSYNC', asked.timing.vsyncHigh, timing.vsyncHigh, fields.polarity.IO0_INV, VID_VSYNC_ACTIVE_SEL],
  ] as const;
  for (const [name, named, isHigh, target, onCable] of syncs) {
    if (named === undefined) continue;
    const wanted = named !== (asked.isUBoot === true && index === 0);
    const differs = `${level(!wanted)}, but ${level(wanted)} was asked for`;
    if (isOnCable && registers.active.isSet(onCable) !== wanted) {
      addDeparture(faults, RULES.polarity, asked.source, {
        ...registers.culprit(onCable),
        message: `HDMI's ${name} is ${differs}`,
      });
    } else if (isHigh !== wanted) {
      const why = wanted === named ? '' : ' (U-Boot inverts what its string says on channel 0)';
      flag(RULES.polarity, target, `the TCON's ${name} is ${differs}${why}`, isOnPins ? undefined : 'note');
    }
  }
}

/** A modeline has no way to state the clock's edge or phase, so an unusual one would pass in silence. */
function noteUnstatedClock(chip: Chip, output: Output, panel: AskedPanel, flag: Flag): void {
  const { active } = chip.tcons[output.screen].registers;
  if (kindOf(output) !== 'lcd' || (panel.clockPhase ?? panel.drivesOnFallingEdge) !== undefined) return;
  for (const { field, say } of polaritySettings({ clockPhase: 0, drivesOnFallingEdge: false })) {
    const message = `the TCON has ${say(active.get(field))}, which was not compared; a device tree's pixelclk-active, a defconfig or a fex can state it`;
    if (active.isSet(field)) flag(RULES.polarity, field, message, 'note');
  }
}

function inspectPanel(chip: Chip, output: Output, panel: AskedPanel, flag: Flag): void {
  const { registers } = chip.tcons[output.screen];
  const { active } = registers;
  const isLvds = kindOf(output) === 'lvds';
  const { TCON0_FRM_EN, TCON0_FRM_MODE_R } = active.fields(TCON.FRM_CTL);
  const depth = !TCON0_FRM_EN ? 24 : TCON0_FRM_MODE_R ? 16 : 18;
  if (panel.depth !== undefined && depth !== panel.depth) {
    const message = `the TCON ${depth === 24 ? 'does not dither' : `dithers to ${depth} bits`}, but the panel takes ${panel.depth}`;
    flag(RULES.panel, TCON.FRM_CTL.TCON0_FRM_EN, message, 'warning');
  }
  const compare = (rule: Rule, settings: readonly Setting[], severity?: Severity): void => {
    for (const { field, value, say } of settings) {
      const is = active.get(field);
      if (is !== value) flag(rule, field, `the TCON has ${say(is)}, but ${say(value)} was asked for`, severity);
    }
  };
  compare(RULES.polarity, polaritySettings(panel), isLvds ? 'note' : undefined);
  compare(RULES.panel, isLvds ? [...lvdsSettings(panel), ...pairSettings(panel)] : []);
  compare(RULES.panel, busSettings(isLvds ? { swapsRedBlue: panel.swapsRedBlue } : panel));
  const { TCON_GAMMA_EN } = TCON.GCTL;
  const entry = panel.gamma?.findIndex((wanted, index) => active.word(TCON.GAMMA_TABLE, index) !== wanted) ?? -1;
  if (panel.gamma && (!active.isSet(TCON_GAMMA_EN) || entry >= 0)) {
    const state = active.isSet(TCON_GAMMA_EN) ? `differs at entry ${entry}` : 'is off';
    flag(RULES.panel, TCON_GAMMA_EN, `a gamma table was asked for, but the TCON's ${state}`, 'warning');
  }
}
