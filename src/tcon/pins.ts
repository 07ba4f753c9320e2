/** What reaches a panel on the TCON's own pins. */
import type { Obstacle } from '../core/faults.ts';
import type { RegisterFile } from '../core/register-file.ts';
import { wiresOf } from './panel/bus-formats.ts';
import type { PanelPlan } from './panel/plan.ts';
import { CHANNELS, TCON } from './registers.ts';

export function lvdsUnpowered(registers: RegisterFile): Obstacle | undefined {
  return (
    registers.ifOff(TCON.LVDS_ANA0.BIAS_EN, 'the LVDS transmitter has no bias') ??
    registers.ifOff(TCON.LVDS_ANA1.LINK0_EN, 'the LVDS transmitter drives no pair')
  );
}

/** An obstacle if the single-ended pins are known to belong to the other channel. */
export function pinsTaken(registers: RegisterFile, channel: number): Obstacle | undefined {
  const { IO_MAP_SEL } = TCON.GCTL;
  const isTaken = registers.isKnown(IO_MAP_SEL) && registers.active.get(IO_MAP_SEL) !== channel;
  return isTaken ? registers.obstacle(IO_MAP_SEL, `the pins belong to channel ${1 - channel}`) : undefined;
}

/** Why a channel's picture does not reach its panel. */
export function pinObstacle(
  registers: RegisterFile,
  channel: number,
  { kind, formats, floating }: PanelPlan,
): Obstacle | undefined {
  if (kind === 'LVDS') return lvdsUnpowered(registers);
  const { DATA_OUTPUT_TRI_EN: data, IO2_OUTPUT_TRI_EN: clock } = CHANNELS[channel].tristate;
  const { AUTO, FLUSH } = TCON.TCON0_CPU_IF;
  const isIdle = kind === 'i80' && !registers.active.isSet(FLUSH);
  return (
    pinsTaken(registers, channel) ??
    (wiresOf(formats[0]) & ~floating ? undefined : registers.obstacle(data, 'the data pins are not driven')) ??
    (floating & clock.mask ? registers.obstacle(clock, 'the clock pin is not driven') : undefined) ??
    (isIdle ? registers.ifOff(AUTO, 'no pixels are written to the i80 panel') : undefined)
  );
}
