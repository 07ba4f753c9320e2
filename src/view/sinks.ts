/** Finds what takes a channel's picture, and how a viewer would see it there. */
import type { Obstacle } from '../core/faults.ts';
import { fromHdmiYcbcr, monitorObstacle, onMonitor } from '../devices/monitor/picture.ts';
import { onMatchingPanel } from '../devices/panel/panel.ts';
import { CRYCB, YCBCR } from '../pixel/coding.ts';
import { standardFor } from '../pixel/frame.ts';
import type { Picture } from '../pixel/graph.ts';
import { ycbcrToRgb } from '../pixel/matrix.ts';
import { transform } from '../pixel/nodes.ts';
import type { Chip } from '../soc/chip.ts';
import { codingOfScan } from '../soc/colour-path.ts';
import type { Scan } from '../soc/display-paths.ts';
import { misrouted, TVE_SOURCES, videoInput } from '../soc/encoder-inputs.ts';
import { planPanel } from '../tcon/panel/plan.ts';
import { pinObstacle } from '../tcon/pins.ts';
import { TCON } from '../tcon/registers.ts';

export interface Sink {
  /** Missing when the input does not show what takes the picture. */
  readonly kind?: 'panel' | 'monitor' | 'television';
  readonly name: string;
  /** Whether the driver has switched it on, although a fault may still keep the signal from it. */
  readonly isOn: boolean;
  /** Why there is no signal. */
  readonly obstacle?: Obstacle;
  /** Turns the TCON's lanes into the RGB that a viewer sees. */
  present(lanes: Picture): Picture;
}

interface Candidate extends Sink {
  /** The registers show that someone means to use it. */
  readonly isSetUp: boolean;
}

function fromYcbcr(lanes: Picture): Picture {
  return transform(lanes, ycbcrToRgb(standardFor(lanes)));
}

/** An output that the input does not show is taken to expect what it is sent. */
function asSent(chip: Chip, scan: Scan, picture: Picture): Picture {
  const { lanes } = codingOfScan(chip, scan);
  return lanes === YCBCR ? fromYcbcr(picture) : lanes === CRYCB ? fromHdmiYcbcr(picture) : picture;
}

export function sinkOf(chip: Chip, scan: Scan): Sink {
  if (scan.channel?.index === 0) return panel(chip, scan, 0);
  const candidates = scan.channel ? [monitor(chip, scan), ...televisions(chip, scan), panel(chip, scan, 1)] : [];
  const meant = candidates.filter(({ isSetUp }) => isSetUp);
  const chosen = meant.find(({ obstacle }) => !obstacle) ?? meant.at(0);
  if (chosen) return chosen;

  const isRuledOut = candidates.length > 0 && candidates.every(({ obstacle }) => obstacle);
  const obstacle = isRuledOut
    ? { message: `neither HDMI, a TV encoder nor the pins take TCON${scan.screen}'s channel 1` }
    : undefined;
  return {
    name: 'an output that the input does not show',
    isOn: !obstacle,
    obstacle,
    present: (lanes) => asSent(chip, scan, lanes),
  };
}

function panel(chip: Chip, { screen }: Scan, channel: number): Candidate {
  const { registers } = chip.tcons[screen];
  const plan = planPanel(registers, channel);
  const obstacle = (plan.kind === 'LVDS' ? chip.ccu.lvdsInReset : undefined) ?? pinObstacle(registers, channel, plan);
  const isSetUp = !obstacle && registers.isKnown(TCON.TCON1_IO_TRI.DATA_OUTPUT_TRI_EN);
  return {
    kind: 'panel',
    name: `${plan.kind} panel`,
    isSetUp,
    isOn: !obstacle,
    obstacle,
    present: (lanes) => onMatchingPanel(lanes, plan),
  };
}

function monitor(chip: Chip, scan: Scan): Candidate {
  const { hdmi, assumptions } = chip;
  const { isSetUp } = hdmi;
  return {
    kind: 'monitor',
    name: hdmi.isDvi ? 'HDMI (DVI mode)' : 'HDMI',
    isSetUp,
    isOn: !hdmi.disabled,
    obstacle:
      misrouted(chip, TCON.MUX.HDMI_SRC, scan.screen) ??
      hdmi.obstacle ??
      (isSetUp ? monitorObstacle(hdmi, videoInput(chip, scan), assumptions) : undefined),
    present: (lanes) => onMonitor(hdmi, lanes, assumptions),
  };
}

function televisions(chip: Chip, { screen }: Scan): Candidate[] {
  return chip.tvEncoders.map((encoder, index) => ({
    kind: 'television',
    name: `${encoder.name} (${encoder.signal})`,
    isSetUp: encoder.isSetUp,
    isOn: encoder.isEnabled || !encoder.obstacle,
    obstacle: misrouted(chip, TVE_SOURCES[index], screen) ?? encoder.obstacle,
    present: (lanes) => (encoder.isVga ? lanes : fromYcbcr(encoder.input(lanes))),
  }));
}
