/** Which TCON feeds each encoder, and with what. */
import type { Obstacle } from '../core/faults.ts';
import type { Field } from '../core/registers.ts';
import type { VideoInput } from '../hdmi/video.ts';
import { TCON } from '../tcon/registers.ts';
import type { DacLoad } from '../tve/tve.ts';
import type { Chip } from './chip.ts';
import type { Scan } from './display-paths.ts';

/** The fields of TCON0's MUX for the two TV encoders. */
export const TVE_SOURCES = [TCON.MUX.TVE0_SRC, TCON.MUX.TVE1_SRC];

/** An obstacle if the mux is known to give an encoder something other than this TCON. */
export function misrouted({ tcons: [{ registers }] }: Chip, select: Field, screen: number): Obstacle | undefined {
  const name = select.name.replace('_SRC', '');
  return registers.isKnown(select) && registers.active.get(select) !== screen
    ? registers.obstacle(select, `${name} is not fed by TCON${screen}`)
    : undefined;
}

/** The running scans that may feed an encoder: both TCONs' if no input mentions the mux. */
export function scansFeeding(chip: Chip, select: Field): Required<Scan>[] {
  return chip.paths.scans.filter(
    (scan): scan is Required<Scan> =>
      scan.channel?.index === 1 && scan.raster.running && !misrouted(chip, select, scan.screen),
  );
}

/** Nothing, if the input does not give the whole timing. */
export function videoInput({ tcons }: Chip, { screen, channel }: Scan): VideoInput | undefined {
  if (!channel) return undefined;
  const { timing, fields } = channel;
  const parts = [fields.width, fields.line.HT, fields.field.VT, fields.sync.HSPW];
  if (!parts.every((field) => tcons[screen].registers.isKnown(field))) return undefined;
  return {
    name: `TCON${screen}`,
    pixelHz: timing.clock.hz,
    interlaced: timing.interlaced,
    across: { active: timing.width, total: timing.lineClocks, back: timing.backPorchClocks, sync: timing.syncClocks },
    down: { active: timing.height, total: timing.halfLines >> 1, back: timing.backPorchLines, sync: timing.syncLines },
  };
}

/** Lets HDMI see each field of the TCON that feeds it. */
export function wireEncoders(chip: Chip): void {
  for (const tcon of chip.tcons) {
    tcon.channels[1].blanking.on(() => {
      const feeds = chip.hdmi.isSetUp ? scansFeeding(chip, TCON.MUX.HDMI_SRC) : [];
      const input = feeds.length === 1 && feeds[0].channel === tcon.channels[1] && videoInput(chip, feeds[0]);
      if (input) chip.hdmi.endField(input);
    });
  }
}

/** The encoders share the four DACs, so both detectors see a plug. */
export function plugDac(chip: Chip, dac: number, load: DacLoad): void {
  for (const encoder of chip.tvEncoders) encoder.plug(dac, load);
  chip.interrupts.deliver();
}
