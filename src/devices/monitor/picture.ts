/** The pixels on the cable, and what a monitor makes of them. */
import type { Assumptions } from '../../core/assumptions.ts';
import type { Obstacle } from '../../core/faults.ts';
import { clampByte } from '../../core/integers.ts';
import { HDMI_ASSUMPTIONS as ASSUME } from '../../hdmi/assumptions.ts';
import type { Hdmi } from '../../hdmi/hdmi.ts';
import { defaultRange, mutes, type AviInfo } from '../../hdmi/packets.ts';
import { HDMI } from '../../hdmi/registers.ts';
import type { VideoInput } from '../../hdmi/video.ts';
import { colourBars, standardFor } from '../../pixel/frame.ts';
import type { Picture } from '../../pixel/graph.ts';
import { reorderInputs, ycbcrToRgb, type ColourRange, type ColourStandard } from '../../pixel/matrix.ts';
import { channelTable, lookUp, transform } from '../../pixel/nodes.ts';

/** HDMI carries Cr on the red lane, Y on green and Cb on blue. */
export function fromHdmiYcbcr(
  lanes: Picture,
  standard: ColourStandard = standardFor(lanes),
  range?: ColourRange,
): Picture {
  return transform(lanes, reorderInputs(ycbcrToRgb(standard, range), [2, 0, 1]));
}

/** Why a monitor that gets a signal shows nothing of it. */
export function monitorObstacle(
  hdmi: Hdmi,
  input: VideoInput | undefined,
  assumptions: Assumptions,
): Obstacle | undefined {
  const fault = input && hdmi.fifoFault(input);
  if (fault && assumptions.use(ASSUME.mismatch) === 'no-picture') {
    const { message, register, field, source } = fault;
    return { message, register, field, source };
  }
  if (!hdmi.packets.some(({ bytes }) => mutes(bytes))) return undefined;
  assumptions.use(ASSUME.packets);
  const { registers } = hdmi;
  const culprit = registers.active.isSet(HDMI.CTRL.SET_AVMUTE) ? HDMI.CTRL.SET_AVMUTE : HDMI.GP_PKT;
  return { message: 'the general control packet tells the monitor to mute', ...registers.culprit(culprit) };
}

/** The range in which the monitor takes the pixels. */
export function rangeOnMonitor(avi: AviInfo | undefined, assumptions: Assumptions): ColourRange {
  if (!avi || avi.range) return avi?.range ?? 'full';
  return defaultRange(avi) === 'limited' && assumptions.use(ASSUME.defaultRange) === 'cta-861' ? 'limited' : 'full';
}

export function onMonitor(hdmi: Hdmi, lanes: Picture, assumptions: Assumptions): Picture {
  const { avi, showsBars } = hdmi;
  const inverted = hdmi.registers.active.get(HDMI.PAD_CTRL1.REG_PLR);
  if (showsBars || inverted) assumptions.use(ASSUME.picture);
  let picture = showsBars ? colourBars(lanes, 255) : lanes;
  if (inverted)
    picture = lookUp(
      picture,
      channelTable((value, lane) => ((inverted >> lane) & 1 ? 255 - value : value)),
    );
  if (avi && avi.colours !== 'RGB') return fromHdmiYcbcr(picture, avi.standard, avi.range);
  if (rangeOnMonitor(avi, assumptions) === 'full') return picture;
  return lookUp(
    picture,
    channelTable((value) => clampByte(Math.round(((value - 16) * 255) / 219))),
  );
}
