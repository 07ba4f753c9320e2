import type { Obstacle } from '../core/faults.ts';
import type { DisplayMode } from '../core/mode.ts';
import type { RegisterFile } from '../core/register-file.ts';
import { divideClock, type Clock, type Supply } from '../core/supply.ts';
import type { Size } from '../pixel/graph.ts';
import { CHANNELS, TCON } from './registers.ts';

/** One channel's scan, in the hardware's terms: the height is a field's, and back porches include the sync. */
export interface Timing extends Size {
  readonly clock: Clock;
  readonly lineClocks: number;
  readonly backPorchClocks: number;
  readonly syncClocks: number;
  readonly halfLines: number;
  readonly backPorchLines: number;
  readonly syncLines: number;
  readonly interlaced: boolean;
  readonly startDelay: number;
  readonly hsyncHigh: boolean;
  readonly vsyncHigh: boolean;
}

/** The mode that a TCON's registers give. */
export type Mode = DisplayMode<number | null> & { readonly interlaced: boolean };

/** Codes of TCON0_DCLK_EN that run the main phase (page 413), as a bit set. */
const DCLK_RUNNING = 0xff2e;

function dotClock(registers: RegisterFile, source: Clock): Clock {
  const { TCON0_DCLK_EN, TCON0_DCLK_DIV } = TCON.TCON0_DCLK;
  if (source.stopped || !registers.isKnown(TCON0_DCLK_DIV)) return { stopped: source.stopped };
  const divider = registers.active.get(TCON0_DCLK_DIV);
  if (divider < 2)
    return { stopped: registers.obstacle(TCON0_DCLK_DIV, 'the dot clock divider is too small to give a clock') };
  const isOff = registers.isKnown(TCON0_DCLK_EN) && !((DCLK_RUNNING >> registers.active.get(TCON0_DCLK_EN)) & 1);
  return {
    ...divideClock(source, divider),
    stopped: isOff ? registers.obstacle(TCON0_DCLK_EN, 'the dot clock is off') : undefined,
  };
}

export function planTiming(registers: RegisterFile, supply: Supply, channel: number): Timing {
  const { active } = registers;
  const { control, width, height, line, field, sync, polarity } = CHANNELS[channel];
  return {
    width: active.get(width) + 1,
    height: active.get(height) + 1,
    clock: channel === 0 ? dotClock(registers, supply.clocks[0]) : supply.clocks[1],
    lineClocks: active.get(line.HT) + 1,
    backPorchClocks: active.get(line.HBP) + 1,
    syncClocks: active.get(sync.HSPW) + 1,
    halfLines: active.get(field.VT),
    backPorchLines: active.get(field.VBP) + 1,
    syncLines: active.get(sync.VSPW) + 1,
    interlaced: active.isSet(control.INTERLACE_EN),
    startDelay: active.get(control.START_DELAY),
    hsyncHigh: active.isSet(polarity.IO1_INV),
    vsyncHigh: active.isSet(polarity.IO0_INV),
  };
}

/** Why a channel with this timing does not scan. */
export function scanObstacle(
  registers: RegisterFile,
  supply: Supply,
  channel: number,
  timing: Timing,
): Obstacle | undefined {
  const { blockName: name } = registers;
  const { enable, field } = CHANNELS[channel];
  const hasNoLines = timing.halfLines < 2 && registers.isKnown(field.VT);
  return (
    supply.inReset ??
    registers.ifOff(TCON.GCTL.TCON_EN, `${name} is disabled`) ??
    (registers.active.isSet(enable)
      ? undefined
      : registers.obstacle(enable, `channel ${channel} of ${name} is disabled`)) ??
    timing.clock.stopped ??
    (hasNoLines ? registers.obstacle(field.VT, 'a field has no lines') : undefined)
  );
}

export function blankLines({ halfLines, height }: Timing): number {
  return (halfLines >> 1) - height;
}

export function frameSize({ width, height, interlaced }: Timing): Size {
  return { width, height: interlaced ? 2 * height : height };
}

/** Fields a second, if the clock is known. */
export function refreshHz({ clock, lineClocks, halfLines, interlaced }: Timing): number | undefined {
  const lines = interlaced ? halfLines / 2 : halfLines >> 1;
  return clock.hz === undefined || lines === 0 ? undefined : clock.hz / lineClocks / lines;
}

export function modeOf(timing: Timing): Mode {
  const { clock, lineClocks, halfLines, interlaced } = timing;
  const fields = interlaced ? 2 : 1;
  const hsyncStart = lineClocks - timing.backPorchClocks;
  const vsyncStart = fields * ((halfLines >> 1) - timing.backPorchLines);
  return {
    clockKHz: clock.hz === undefined ? null : Math.round(clock.hz / 1000),
    hdisplay: timing.width,
    hsyncStart,
    hsyncEnd: hsyncStart + timing.syncClocks,
    htotal: lineClocks,
    vdisplay: fields * timing.height,
    vsyncStart,
    vsyncEnd: vsyncStart + fields * timing.syncLines,
    vtotal: interlaced ? halfLines : halfLines >> 1,
    interlaced,
  };
}
