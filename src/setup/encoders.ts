/** The steps for each kind of transmitter. The magic numbers are those on which Linux, U-Boot and the vendor agree. */
import { byteSum } from '../core/integers.ts';
import type { DisplayMode } from '../core/mode.ts';
import { videoCodeOf } from '../core/standard-modes.ts';
import { PACKET_TYPE } from '../hdmi/packets.ts';
import { HDMI } from '../hdmi/registers.ts';
import { NORMAL_CLOCK_PATTERN } from '../hdmi/describe.ts';
import { TCON } from '../tcon/registers.ts';
import { TVE } from '../tve/registers.ts';
import type { AskedPanel, ColourSystem } from '../check/asked/statement.ts';
import type { ClockPlan } from './clocks.ts';
import type { Program } from './program.ts';

/** The vertical counts of one field. */
export function fieldLines({
  vdisplay,
  vsyncStart,
  vsyncEnd,
  vtotal,
  interlaced,
}: DisplayMode): Record<'picture' | 'front' | 'sync' | 'back' | 'blank', number> {
  const [picture, start, end, total] = [vdisplay, vsyncStart, vsyncEnd, vtotal].map((lines) =>
    interlaced ? lines >> 1 : lines,
  );
  return { picture, front: start - picture, sync: end - start, back: total - start, blank: total - picture };
}

const DITHER_TABLE = [0x01010000, 0x15151111, 0x57575555, 0x7f7f7777];

export function programDither(program: Program, tcon: string, depth: 16 | 18): void {
  for (let index = 0; index < TCON.FRM_SEED.count; index++) program.write(tcon, TCON.FRM_SEED, 0x11111111, index);
  DITHER_TABLE.forEach((word, index) => program.write(tcon, TCON.FRM_TABLE, word, index));
  const fiveBits = Number(depth === 16);
  program.write(tcon, TCON.FRM_CTL, { TCON0_FRM_EN: 1, TCON0_FRM_MODE_R: fiveBits, TCON0_FRM_MODE_B: fiveBits });
}

export function programLvds(program: Program, tcon: string, panel: AskedPanel): void {
  const { dualLink = false, jeida = false, lvds18Bit = panel.depth === 18, crossedPairs } = panel;
  program.heading('LVDS');
  program.write(tcon, TCON.TCON0_LVDS_IF, {
    TCON0_LVDS_EN: 1,
    TCON0_LVDS_DUAL: Number(dualLink),
    TCON0_LVDS_MODE: Number(jeida),
    TCON0_LVDS_BITWIDTH: Number(lvds18Bit),
  });
  program.write(tcon, TCON.LVDS_ANA0, 0x3f310000);
  program.write(tcon, TCON.LVDS_ANA0, 0x3f310000 | TCON.LVDS_ANA0.BIAS_EN.mask);
  const [all, crossed] = [0x1f, crossedPairs ? 0x1f : 0];
  const ready = { LINK0_BIAS: all, LINK1_BIAS: all, LINK0_CROSS: crossed, LINK1_CROSS: crossed };
  program.wait(2);
  program.write(tcon, TCON.LVDS_ANA1, ready);
  program.wait(1);
  program.write(tcon, TCON.LVDS_ANA1, { ...ready, LINK0_EN: all, LINK1_EN: all });
}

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

/** `mode` is the one on the cable, with repeated pixels. */
export function programHdmi(
  program: Program,
  mode: DisplayMode,
  clock: ClockPlan,
  repeats: number,
  isDvi: boolean,
): void {
  const { hdisplay, hsyncStart, hsyncEnd, htotal } = mode;
  const lines = fieldLines(mode);
  program.heading('HDMI');
  program.write('HDMI', HDMI.CTRL, { MODULE_EN: 1 });
  program.write('HDMI', HDMI.PAD_CTRL0, 0xfe800000);
  program.write('HDMI', HDMI.PAD_CTRL1, clock.doubled ? 0x00d8c830 : 0x00d8c870);
  program.write('HDMI', HDMI.PLL_CTRL, 0xfa4ef708 | (clock.divider << 4));
  program.write('HDMI', HDMI.PLL_DBG0, 0);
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

export function programVga(program: Program): void {
  program.heading('TV encoder, as three DACs');
  program.write('TVE0', TVE.CFG0, { BYPASS: 1 });
  program.write('TVE0', TVE.DAC0, 0x403e1ac7);
  program.write('TVE0', TVE.DAC1, 0);
  program.write('TVE0', TVE.EN, 0x3211);
}

/** For 525 lines, then 625. The mode comes first, since changing it reloads other registers. */
const COMPOSITE = [
  [TVE.CFG0, 0x07030000, 0x07030001],
  [TVE.DAC0, 0x403f0008, 0x403f0008],
  [TVE.FILTERS, 0x120, 0x120],
  [TVE.PORCH, 0x00760020, 0x008a0018],
  [TVE.LINES, 0x0016020d, 0x00160271],
  [TVE.LEVEL, 0x00f0011a, 0x00fc00fc],
  [TVE.DAC1, 0x18181818, 0x18181818],
  [TVE.BURST_LEVEL, 0x004f, 0x2828],
  [TVE.SYNC_WIDTHS, 0x0016447e, 0x0016447e],
  [TVE.CHROMA_GAIN, 0xa0a0, 0xe0e0],
  [TVE.SYNC_LEVEL, 0x001000f0, 0x001000fc],
  [TVE.ACTIVE, 0x5a0, 0x5a0],
  [TVE.CHROMA, 2, 2],
  [TVE.COMPONENT, 0x101, 0x101],
  [TVE.RESYNC, 0x000e000c, 0x800d000c],
  [TVE.SLAVE, 0, 0],
] as const;
const SUBCARRIERS = { ntsc: 0x21f07c1f, pal: 0x2a098acb, 'pal-m': 0x21e6efe3, 'pal-nc': 0x21f69446 };

export function programComposite(
  program: Program,
  has625Lines: boolean,
  system: ColourSystem = has625Lines ? 'pal' : 'ntsc',
): void {
  program.heading(`TV encoder, ${system.toUpperCase()}`);
  for (const [register, ...values] of COMPOSITE) program.write('TVE0', register, values[Number(has625Lines)]);
  program.write('TVE0', TVE.CHROMA_FREQ, SUBCARRIERS[system]);
  if (system === 'pal-m') program.write('TVE0', TVE.PHASE_RESET, 0);
  program.write('TVE0', TVE.EN, 0x43211);
}
