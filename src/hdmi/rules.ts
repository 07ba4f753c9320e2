import type { RuleTable } from '../core/faults.ts';
import { describeHz } from '../core/frequency.ts';
import { Inspection } from '../core/inspection.ts';
import { byteSum } from '../core/integers.ts';
import { fieldRateHz, nameOfMode } from '../core/mode.ts';
import { modeOfVideoCode } from '../core/standard-modes.ts';
import { hex } from '../core/text.ts';
import { NORMAL_CLOCK_PATTERN, signalOf } from './describe.ts';
import type { Hdmi } from './hdmi.ts';
import { PACKET_TYPE } from './packets.ts';
import { HDMI } from './registers.ts';
import { inspectAnalogue } from './rules-analogue.ts';
import { inspectAudio } from './rules-audio.ts';

export const HDMI_RULES = {
  clockRange: {
    name: 'hdmi-clock-range',
    severity: 'warning',
    about: 'The TMDS clock lies outside 25 to 165 MHz.',
    evidence: 'Manual, page 436; HDMI 1.3',
    fix: 'Choose a slower mode, or repeat the pixels of one that is too slow.',
  },
  clockPattern: {
    name: 'hdmi-clock-pattern',
    severity: 'warning',
    about: 'The clock pair does not send five ones and five zeros.',
    evidence: 'Manual, page 445',
    fix: 'Set VID_TIMING_4.TX_CLOCK to 0x3e0.',
  },
  unpowered: {
    name: 'hdmi-unpowered',
    severity: 'error',
    about: 'Video is enabled while the TMDS clock is stopped or the pads are off.',
    evidence: 'Linux commit "hdmi: Fix usage of TMDS clock"; drivers set PAD_CTRL0 to 0xfe800000',
  },
  clockGap: {
    name: 'hdmi-clock-interrupted',
    severity: 'warning',
    about: 'The TMDS clock stopped and started again while video was enabled.',
    evidence: 'Linux commit "hdmi: Fix usage of TMDS clock"',
    fix: 'Hold the clock for as long as video is enabled.',
  },
  inputSync: {
    name: 'hdmi-input-sync',
    severity: 'warning',
    about: "HDMI is not locked to the TCON's sync, so that the two sometimes fail to meet.",
    evidence: 'U-Boot commit 876aaafdbd5',
    fix: 'Write 0x08000000 to INPUT_SYNC, at offset 0x300.',
  },
  checksum: {
    name: 'infoframe-checksum',
    severity: 'error',
    about: "An infoframe's bytes do not add up to 0, so the monitor drops it.",
    evidence: 'Manual, page 455: software writes the checksum; CEA-861',
  },
  noAvi: {
    name: 'avi-infoframe-missing',
    severity: 'warning',
    about: 'HDMI mode is on, but no AVI infoframe is sent.',
    evidence: 'HDMI 1.3 asks for one in every two fields; Linux, U-Boot and the vendor driver send it',
    fix: 'Fill AVI_INFO_PKT and put 2 in a slot of PKT_CTRL, or use DVI mode.',
  },
  avi: {
    name: 'avi-infoframe-mode',
    severity: 'warning',
    about: 'The AVI infoframe names another mode, or another pixel repetition, than is sent.',
    evidence: 'CEA-861',
  },
  dviMonitor: {
    name: 'hdmi-to-dvi-monitor',
    severity: 'warning',
    about: "HDMI mode is on, but the monitor's EDID announces only DVI.",
    evidence: 'HDMI 1.3; Linux and U-Boot choose the mode by the EDID',
    fix: 'Clear VID_CTRL.HDMI_MODE.',
  },
  ddcStalled: {
    name: 'ddc-without-clock',
    severity: 'error',
    about: 'A DDC command was started while the controller has no clock, and never ends.',
    evidence: 'Manual, page 476: DDC runs on the TMDS clock, which Linux and U-Boot start before they read an EDID',
  },
  ddcRate: {
    name: 'ddc-too-fast',
    severity: 'note',
    about: 'A DDC command ran faster than the 100 kHz that monitors must take.',
    evidence: 'Manual, page 476; HDMI 1.3',
    fix: 'Raise M or N in DDC_CLOCK.',
  },
} as const satisfies RuleTable;

const RULES = HDMI_RULES;
const [SLOWEST_TMDS_HZ, FASTEST_TMDS_HZ] = [25e6, 165e6];

export function inspectHdmi(look: Inspection, hdmi: Hdmi): void {
  const { ddcStall, unpowered } = hdmi;
  look.add(RULES.ddcStalled, ddcStall && { ...ddcStall, message: `a DDC command never ends: ${ddcStall.message}` });
  if (!hdmi.sendsVideo) return;
  look.add(RULES.unpowered, unpowered && { ...unpowered, message: `video is enabled, but ${unpowered.message}` });
  const { INPUT_SYNC_EN } = HDMI.INPUT_SYNC;
  const isFree = !hdmi.showsBars && !look.active.isSet(INPUT_SYNC_EN);
  if (isFree && (hdmi.isTraced || look.needs(RULES.inputSync, INPUT_SYNC_EN))) {
    look.add(RULES.inputSync, look.registers.obstacle(INPUT_SYNC_EN, "HDMI is not locked to the TCON's sync"));
  }
  inspectLink(look, hdmi);
  if (!unpowered) inspectAnalogue(look);
  if (hdmi.isDvi) return;
  inspectPackets(look, hdmi);
  inspectAudio(look, hdmi.tmdsClock.hz);
}

function inspectLink(look: Inspection, hdmi: Hdmi): void {
  const { registers } = hdmi;
  const { tmdsHz, clockPattern } = signalOf(hdmi);
  if (!tmdsHz && !hdmi.unpowered) look.lacks(RULES.clockRange, 'the TMDS clock');
  if (clockPattern === null) look.needs(RULES.clockPattern, HDMI.VID_TIMING_4);
  if (tmdsHz && !hdmi.unpowered && (tmdsHz < SLOWEST_TMDS_HZ || tmdsHz > FASTEST_TMDS_HZ)) {
    look.add(RULES.clockRange, registers.obstacle(HDMI.PLL_CTRL.PREDIV, `the TMDS clock is ${describeHz(tmdsHz)}`));
  }
  if (clockPattern !== null && clockPattern !== NORMAL_CLOCK_PATTERN) {
    const message = `the clock pair sends the pattern ${clockPattern.toString(2).padStart(10, '0')}`;
    look.add(RULES.clockPattern, { message, ...registers.culprit(HDMI.VID_TIMING_4.TX_CLOCK) });
  }
}

function inspectPackets(look: Inspection, hdmi: Hdmi): void {
  const { registers, packets, monitor, avi } = hdmi;
  if (monitor && !monitor.takesHdmi) {
    look.add(
      RULES.dviMonitor,
      registers.obstacle(HDMI.VID_CTRL.HDMI_MODE, 'HDMI is sent to a monitor that takes only DVI'),
    );
  }
  for (const { name, bytes, checksumOk, buffer } of packets) {
    if (checksumOk !== false) continue;
    const message = `the ${name}'s checksum is ${hex(bytes[3], 2)}, and should be ${hex((bytes[3] - byteSum(bytes)) & 0xff, 2)}`;
    look.add(RULES.checksum, { message, ...registers.culprit(buffer) });
  }
  const isKnown = hdmi.isTraced || look.needs(RULES.noAvi, HDMI.PKT_CTRL.PKT_1, HDMI.AVI_INFO_PKT.BYTES);
  if (isKnown && !packets.some(({ bytes }) => bytes[0] === PACKET_TYPE.avi)) {
    look.add(RULES.noAvi, {
      message: 'HDMI mode is on, but no AVI infoframe is sent',
      ...registers.culprit(HDMI.PKT_CTRL),
    });
  }
  if (!avi) return;

  const [{ mode, repeats }, named] = [signalOf(hdmi), modeOfVideoCode(avi.videoCode)];
  if (avi.repeats !== repeats) {
    const message = `the AVI infoframe gives a pixel repetition of ${avi.repeats}, but it is ${repeats}`;
    look.add(RULES.avi, { message, ...registers.culprit(HDMI.AVI_INFO_PKT, 2) });
  }
  if (!mode || !named) return;
  const sent = { ...mode, clockKHz: mode.clockKHz || named.clockKHz };
  const isSame = (['hdisplay', 'vdisplay', 'interlaced'] as const).every((key) => sent[key] === named[key]);
  if (isSame && Math.abs(fieldRateHz(sent) / fieldRateHz(named) - 1) < 0.02) return;
  const message = `the AVI infoframe names VIC ${avi.videoCode}, ${nameOfMode(named)}, but ${nameOfMode(sent)} is sent`;
  look.add(RULES.avi, { message, ...registers.culprit(HDMI.AVI_INFO_PKT, 1) });
}
