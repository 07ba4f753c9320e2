/** Decides how an output will carry a mode: the timing that the TCON scans, and its clock. */
import { InputError } from '../core/errors.ts';
import type { Rule } from '../core/faults.ts';
import { nameOfMode, type DisplayMode } from '../core/mode.ts';
import { modeline } from '../core/mode-tables.ts';
import type { Field } from '../core/registers.ts';
import { FASTEST_TMDS_KHZ } from '../core/standard-modes.ts';
import { outputOf, type Choice } from '../description/choose.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError } from '../description/rules.ts';
import {
  isHdmiOutput,
  isPanelOutput,
  isTvOutput,
  withoutRepeats,
  type AskedMode,
  type OutputKind,
  type Quantity,
} from '../description/statement.ts';
import { onOutput } from '../description/timing.ts';
import { CHANNELS } from '../tcon/registers.ts';
import { errorOf, FURTHEST, planClock, type ClockPlan, type Pll } from './clocks.ts';
import { componentStandardOf } from './television.ts';

export interface PlanOptions extends Choice {
  /** The source of the pixel clock. By default it is PLL3, or PLL6 for a panel that is too fast for that. */
  readonly pll?: Pll;
}

export interface OutputPlan {
  /** With the timing that was chosen for a name, and the polarities that the pins carry. */
  readonly asked: AskedMode;
  readonly output: OutputKind;
  readonly screen: number;
  readonly channel: number;
  /** As the TCON scans it. */
  readonly timing: DisplayMode;
  readonly clock: ClockPlan;
  /** The encoder takes two clocks for each pixel. */
  readonly isHalved: boolean;
}

const SLOWEST_TMDS_KHZ = 25_000;

/** The TCON's timings for standard-definition television, by the lines of a frame, as U-Boot has them. */
const TELEVISION: Readonly<Partial<Record<number, DisplayMode>>> = {
  480: modeline(13_500, [720, 740, 742, 858], [480, 488, 492, 525], '--i'),
  576: modeline(13_500, [720, 725, 727, 864], [576, 580, 584, 625], '--i'),
};

/** The vertical counts of one field. */
export function fieldLines(mode: DisplayMode): Record<'picture' | 'front' | 'sync' | 'back' | 'blank', number> {
  const [picture, start, end, total] = [mode.vdisplay, mode.vsyncStart, mode.vsyncEnd, mode.vtotal].map((lines) =>
    mode.interlaced ? lines >> 1 : lines,
  );
  return { picture, front: start - picture, sync: end - start, back: total - start, blank: total - picture };
}

/** Names the key that holds a quantity, and its line, where the description has one. */
function refusal(rule: Rule, { keys, source }: AskedMode, quantity: Quantity, reason: string): DescriptionError {
  const key = keys?.[quantity];
  return new DescriptionError(rule, key ? `${key.name}: ${reason}` : reason, key?.source ?? source);
}

function timingFor(asked: AskedMode, output: OutputKind): DisplayMode {
  const own = withoutRepeats(asked.timing);
  if (!isTvOutput(output)) return own;
  const standard = TELEVISION[own.vdisplay];
  const isStandard = own.interlaced && own.htotal === standard?.htotal && own.vtotal === standard.vtotal;
  // Composite video has one scan for each number of lines, so there `480p` can only mean it too.
  if (standard && own.hdisplay === 720 && asked.byName && (own.interlaced || output !== 'ypbpr')) return standard;
  if (standard && own.hdisplay === 720 && isStandard) return { ...own, clockKHz: standard.clockKHz };
  if (output === 'ypbpr' && componentStandardOf(own)) return own;
  const reason =
    output === 'ypbpr'
      ? `YPbPr cannot carry ${nameOfMode(own)}; expected 480i, 576i, 480p, 576p, or 720p, 1080i or 1080p at 50 or 60 Hz`
      : `${output === 'svideo' ? 'S-video' : 'composite video'} cannot carry ${nameOfMode(own)}; expected pal, ntsc, pal-m or pal-nc`;
  throw new DescriptionError(RULES.fit, reason, asked.source);
}

function checkFit(asked: AskedMode, timing: DisplayMode, channel: number): void {
  const { width, height, line, field, sync } = CHANNELS[channel];
  const lines = fieldLines(timing);
  const counts: readonly [Quantity, string, Field, number][] = [
    ['width', 'the width', width, timing.hdisplay],
    ['height', 'the height', height, lines.picture],
    ['hsync', 'the horizontal sync', sync.HSPW, timing.hsyncEnd - timing.hsyncStart],
    ['hback', 'the horizontal sync with its back porch', line.HBP, timing.htotal - timing.hsyncStart],
    ['htotal', 'the horizontal total', line.HT, timing.htotal],
    ['vsync', 'the vertical sync', sync.VSPW, lines.sync],
    ['vback', 'the vertical sync with its back porch', field.VBP, lines.back],
    ['vtotal', 'the vertical total in half lines', field.VT, (timing.interlaced ? 1 : 2) * timing.vtotal],
  ];
  for (const [quantity, what, { name, register, width: bits, minusOne }, count] of counts) {
    const most = 2 ** bits - Number(!minusOne);
    const advice = quantity.endsWith('back') ? `; move ${count - most} to the front porch` : '';
    const reason = `${what} does not fit ${register.name}.${name}: it needs ${count}, and the most is ${most}${advice}`;
    if (count > most) throw refusal(RULES.fit, asked, quantity, reason);
  }
}

function clockFor(asked: AskedMode, output: OutputKind, screen: number, kHz: number, pll?: Pll): ClockPlan {
  if (isHdmiOutput(output) && (kHz < SLOWEST_TMDS_KHZ || kHz > FASTEST_TMDS_KHZ)) {
    const advice = asked.slower ? `; the monitor also lists ${nameOfMode(asked.slower)}` : '';
    const reason = `HDMI carries ${SLOWEST_TMDS_KHZ} to ${FASTEST_TMDS_KHZ} kHz, not the ${kHz} of ${nameOfMode(asked.timing)}${advice}`;
    throw refusal(RULES.clock, asked, 'clock', reason);
  }
  const hasPll6 = isPanelOutput(output) && screen === 0;
  if (pll === 'PLL6' && !hasPll6) throw new InputError('PLL6 can clock only a panel on screen 0');
  const plls: Pll[] = pll ? [pll] : hasPll6 ? ['PLL3', 'PLL6'] : ['PLL3'];
  const least = kHz > 100_000 && !asked.panel?.clockPhase ? 4 : 6;
  const dividers =
    output === 'lvds' ? ([7, 7] as const) : output === 'lcd' ? ([least, 127] as const) : ([1, 15] as const);
  const plan = planClock({ kHz, dividers, plls });
  if (errorOf(plan, kHz) <= FURTHEST) return plan;
  const reason = `${output} cannot have a pixel clock of ${kHz} kHz; the nearest from ${plls.join(' or ')} is ${Math.round(plan.kHz)} kHz`;
  throw refusal(RULES.clock, asked, 'clock', reason);
}

function planTiming(asked: AskedMode, output: OutputKind, screen: number, pll?: Pll): OutputPlan {
  const [timing, channel] = [timingFor(asked, output), isPanelOutput(output) ? 0 : 1];
  checkFit(asked, timing, channel);
  const isHalved = isTvOutput(output) ? timing.vdisplay <= 576 : isHdmiOutput(output) && timing !== asked.timing;
  const clock = clockFor(asked, output, screen, timing.clockKHz * (isHalved ? 2 : 1), pll);
  return { asked, output, screen, channel, timing, clock, isHalved };
}

/** Of the timings that a name stands for, it takes the first that the output can carry. */
export function planOutput(mode: AskedMode, options: PlanOptions = {}): OutputPlan {
  const [output, screen] = [outputOf(mode, options), options.screen ?? mode.screen ?? 0];
  // The pins of a description are those of its own output.
  const pins = output === mode.output && screen === mode.screen ? mode.pins : undefined;
  const timings = mode.byName?.timings ?? [mode.timing];
  for (let at = 0; ; at++) {
    try {
      return planTiming(onOutput({ ...mode, timing: timings[at], pins, screen }, output), output, screen, options.pll);
    } catch (error) {
      if (!(error instanceof DescriptionError) || at === timings.length - 1) throw error;
    }
  }
}
