/** The steps for HDMI. The magic numbers are those on which Linux, U-Boot and the vendor agree. */
import { byteSum } from '../core/integers.ts';
import type { DisplayMode } from '../core/mode.ts';
import { videoCodeOf } from '../core/standard-modes.ts';
import { NORMAL_CLOCK_PATTERN } from '../hdmi/describe.ts';
import { PACKET_TYPE } from '../hdmi/packets.ts';
import { HDMI } from '../hdmi/registers.ts';
import { fieldLines, type OutputPlan } from './plan.ts';
import type { Program } from './program.ts';

const FROM_PLL7 = 1 << 21;

function programInfoframe(program: Program, mode: DisplayMode, repeats: number): void {
  const code = videoCodeOf(mode) ?? 0;
  const aspect = code === 0 ? 0 : mode.vdisplay > 576 ? 2 : 1;
  // CEA-861: RGB in full range, underscanned, the active area as the picture.
  const bytes = new Uint8Array(4 * HDMI.AVI_INFO_PKT.count);
  bytes.set([PACKET_TYPE.avi, 2, 13, 0, 0x12, (aspect << 4) | 8, 0x08, code, repeats - 1]);
  bytes[3] = -byteSum(bytes);
  new Uint32Array(bytes.buffer).forEach((word, index) => program.write('HDMI', HDMI.AVI_INFO_PKT, word, index));
  program.write('HDMI', HDMI.PKT_CTRL, 0xf2);
}

export function programHdmi(program: Program, { asked, clock, isHalved, output }: OutputPlan): void {
  // The mode on the cable has the repeated pixels.
  const [mode, repeats, isDvi] = [asked.timing, isHalved ? 2 : 1, output === 'dvi'];
  const { hdisplay, hsyncStart, hsyncEnd, htotal } = mode;
  const lines = fieldLines(mode);
  program.heading('HDMI');
  program.write('HDMI', HDMI.CTRL, { MODULE_EN: 1 });
  program.write('HDMI', HDMI.PAD_CTRL0, 0xfe800000);
  program.write('HDMI', HDMI.PAD_CTRL1, clock.doubled ? 0x00d8c830 : 0x00d8c870);
  program.write('HDMI', HDMI.PLL_CTRL, 0xfa4ef708 | (clock.divider << 4));
  program.write('HDMI', HDMI.PLL_DBG0, clock.pll === 'PLL7' ? FROM_PLL7 : 0);
  program.write('HDMI', HDMI.INPUT_SYNC, 0x08000000);
  program.write('HDMI', HDMI.VID_TIMING_0, { VID_ACT_H: hdisplay - 1, VID_ACT_V: lines.picture - 1 });
  program.write('HDMI', HDMI.VID_TIMING_1, { VID_HBP: htotal - hsyncStart - 1, VID_VBP: lines.back - 1 });
  program.write('HDMI', HDMI.VID_TIMING_2, { VID_HFP: hsyncStart - hdisplay - 1, VID_VFP: lines.front - 1 });
  program.write('HDMI', HDMI.VID_TIMING_3, { VID_HSPW: hsyncEnd - hsyncStart - 1, VID_VSPW: lines.sync - 1 });
  program.write('HDMI', HDMI.VID_TIMING_4, {
    TX_CLOCK: NORMAL_CLOCK_PATTERN,
    VID_HSYNC_ACTIVE_SEL: Number(mode.hsyncHigh === true),
    VID_VSYNC_ACTIVE_SEL: Number(mode.vsyncHigh === true),
  });
  if (!isDvi) programInfoframe(program, mode, repeats);
  program.write('HDMI', HDMI.VID_CTRL, {
    VIDEO_EN: 1,
    HDMI_MODE: Number(!isDvi),
    VID_OUTPUT_FMT: Number(mode.interlaced === true),
    REPEATER_SEL: repeats - 1,
  });
}
