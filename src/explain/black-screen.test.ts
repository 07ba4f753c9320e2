import { describe, expect, it } from 'vitest';
import { BASE, Board } from '../../test/support/board.ts';
import { capture } from '../../test/support/captures.ts';

/** A real capture, with some lines played after it. */
function broken(name, script) {
  const board = new Board();
  board.play(capture(name).trace(), 'trace.txt');
  if (script) board.play(script, 'break.txt');
  const { outputs, inactiveOutputs } = board.explain();
  return { board, active: outputs.length, reason: [...outputs, ...inactiveOutputs][0].black };
}

describe('the first reason for no signal', () => {
  it.each([
    ['linux-desktop', 'TCON0.GCTL.TCON_EN = 0', /TCON0 is disabled/],
    ['linux-desktop', 'TCON0.TCON0_CTL.TCON0_EN = 0', /channel 0 of TCON0 is disabled/],
    ['linux-desktop', 'TCON0.TCON0_DCLK.TCON0_DCLK_EN = 0', /dot clock is off/],
    ['linux-desktop', 'TCON0.TCON0_IO_TRI = 0x0fffffff', /data pins are not driven/],
    ['linux-desktop', 'TCON0.GCTL.IO_MAP_SEL = 1', /pins belong to channel 1/],
    ['linux-desktop', 'CCU.LCD0_CH0_CLK.SCLK_GATING = 0', /clock of TCON0 channel 0 is gated off/],
    ['uboot-hdmi', 'CCU.PLL3_CFG.ENABLE = 0', /PLL3 is off/],
    ['uboot-hdmi', 'HDMI.VID_CTRL = 0', /HDMI's video is off/],
    ['uboot-hdmi', 'TCON0.MUX.HDMI_SRC = TCON1', /HDMI is not fed by TCON0/],
    ['uboot-composite-pal', 'TVE0.EN.EN = 0', /TVE0 is disabled/],
  ])('%s after %s', (name, script, cause) => {
    const { board, active, reason } = broken(name, script);
    expect([active, reason.message, reason.source]).toEqual([
      0,
      expect.stringMatching(cause),
      { file: 'break.txt', line: 1 },
    ]);
    expect(board.frame({ testCards: true }).data.every((byte, at) => byte === (at % 4 === 3 ? 255 : 0))).toBe(true);
  });
});

describe('the first reason for a black screen', () => {
  const LOAD = '\nDEBE0.REGBUFFCTL = 3';

  it.each([
    ['linux-desktop', 'DEBE0.MODCTL.DEBE_EN = 0', /DEBE0 is disabled/],
    ['linux-desktop', 'DEBE0.MODCTL.START_CTL = 0', /never started/],
    ['linux-desktop', 'DEBE0.MODCTL.OUT_SEL = TCON1', /does not send its picture to TCON0/],
    ['linux-desktop', 'TCON0.TCON0_CTL.TCON0_SRC_SEL = constant', /source is plain black/],
    ['linux-desktop', 'CCU.DRAM_CLK = 0', /DRAM gate of DEBE0 is closed/],
    ['linux-desktop', `DEBE0.MODCTL.LAY0_EN = 0${LOAD}`, /no layer of DEBE0 is enabled/],
    [
      'linux-desktop',
      `DEBE0.MODCTL.LAY0_EN = 0${LOAD}\nwait 1 frame\nDEBE0.MODCTL.LAY0_EN = 1`,
      /written but never loaded \(DEBE0.MODCTL\)/,
    ],
    ['linux-desktop', `DEBE0.LAYCOOR[0] = 800${LOAD}`, /at \(800, 0\) it lies outside/],
    ['linux-desktop', `DEBE0.ATTCTL0[0] = 1${LOAD}`, /fully transparent/],
    ['linux-desktop', `DEBE0.ATTCTL1[0] = 0xf00${LOAD}`, /format is reserved/],
    ['linux-desktop', `DEBE0.OCCTL = 1${LOAD}`, /output matrix turns its picture black/],
    ['linux-desktop', 'TCON0.GCTL.TCON_GAMMA_EN = 1', /gamma table turns the picture black/],
    ['linux-desktop', 'fill 0x74100000, 800 * 480 * 4, 0', /at 0x74100000, holds black/],
    [
      'linux-desktop',
      `fill 0x74100000, 800 * 480 * 4, 0xffffff\nDEBE0.ATTCTL1[0].LAY_FBFMT = ARGB8888${LOAD}`,
      /pixels are transparent/,
    ],
    ['linux-nv12-tiled', 'DEFE0.FRM_CTRL = 0', /DEFE0 was never started/],
    ['linux-nv12-tiled', 'DEFE0.FRM_CTRL.OUT_PORT_SEL = DEBE1', /does not send its output to DEBE0/],
    ['linux-nv12-tiled', 'fill 0x01e00070, 48, 0\nDEFE0.FRM_CTRL.REG_RDY_EN = 1', /colour matrix is all zeros/],
  ])('%s after %s', (name, script, cause) => {
    const { active, reason } = broken(name, script);
    expect([active, reason?.message]).toEqual([1, expect.stringMatching(cause)]);
  });

  it('is absent from a working screen, whose buffers nobody loaded', () =>
    expect(broken('linux-nv12-tiled').reason).toBeNull());
});

it('names coefficients that were never loaded, though the screen is green and not black', () => {
  const board = new Board();
  board.play(
    capture('linux-nv12-tiled')
      .trace()
      .replace(/(display-frontend reg=4 val=\w*)[23]$/gm, '$11'),
  );
  expect(board.explain().outputs[0].problems).toMatchObject([
    { message: expect.stringMatching(/coefficients were written but never loaded/) },
  ]);
});

it('lends a test card without leaving it in memory', () => {
  const board = new Board().panel(64, 32).layer(0, { width: 64, height: 32 });
  expect(board.show({ testCards: true }).data).not.toEqual(board.frame().data);
  expect(board.take(0x1000, 64 * 32 * 4).some((byte) => byte !== 0)).toBe(false);
  expect(board.poke(BASE.be0, {}).explain().outputs[0].backEnd.layers[0].buffer.loaded).toBe(false);
});
