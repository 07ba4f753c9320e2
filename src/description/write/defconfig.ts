/** Writes the lines that a panel needs in U-Boot's defconfig. */
import type { AskedMode } from '../statement.ts';
import { porchesOf } from '../timing.ts';

export function writeDefconfig({ timing, output, panel = {} }: AskedMode): string[] {
  const [[x, ri, hs, le], [y, , frameSync]] = porchesOf(timing);
  // When interlaced, U-Boot counts the sync and the back porch in the lines of a field.
  const fields = timing.interlaced ? 2 : 1;
  const vs = Math.ceil(frameSync / fields);
  const up = Math.max(0, Math.floor(timing.vtotal / fields) - Math.ceil(timing.vsyncStart / fields) - vs);
  const lo = timing.vtotal - y - vs - up;
  // On LVDS, the one depth sets both the width of the link and the dithering.
  const { depth: bits = 24, lvds18Bit = bits === 18 } = panel;
  const depth = output !== 'lvds' ? bits : lvds18Bit ? 18 : bits === 16 ? 16 : 24;
  // For a panel, a set bit makes U-Boot drive that sync active low.
  const sync = Number(!timing.hsyncHigh) + 2 * Number(!timing.vsyncHigh);
  const values = { x, y, depth, pclk_khz: timing.clockKHz, le, ri, up, lo, hs, vs, sync, vmode: fields - 1 };
  return [
    `CONFIG_VIDEO_LCD_MODE="${Object.entries(values)
      .map((pair) => pair.join(':'))
      .join(',')}"`,
    `CONFIG_VIDEO_LCD_DCLK_PHASE=${panel.clockPhase ?? 0}`,
    `CONFIG_VIDEO_LCD_PANEL_${output === 'lvds' ? 'LVDS' : 'PARALLEL'}=y`,
  ];
}
