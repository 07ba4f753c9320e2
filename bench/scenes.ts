/** Set-ups that several suites time. */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { A20, type A20Options } from '../src/index.ts';
import { openView, withView, type ViewOptions } from '../src/view/view.ts';

export const PLAYER = 'examples/linux-hdmi-player';
export const FRAMES = 4;

/** Seeded noise: nothing in it can be skipped. */
export function noise(bytes: number, seed: number): Uint8Array {
  let state = 0x9e3779b1 * (seed + 1);
  const words = new Int32Array(Math.ceil(bytes / 4)).map(() => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5);
  });
  return new Uint8Array(words.buffer, 0, bytes);
}

export function noiseFrames(bytes: number): Uint8Array[] {
  return Array.from({ length: FRAMES }, (_, seed) => noise(bytes, seed));
}

/** Loads frames one after another, and returns the device address of the one for a round. */
export function loadFrames(a20: A20, frames: readonly Uint8Array[], start = 0x1000000): (round: number) => number {
  frames.forEach((frame, index) => a20.writeMemory(0x40000000 + start + index * frame.length, frame));
  return (round) => start + (round % frames.length) * frames[0].length;
}

/** Lets a frame pass and computes it, as the model's own 32-bit words. */
export function computeFrame(a20: A20, options?: ViewOptions): Uint8Array {
  a20.runFrames(1);
  return withView(openView(a20.chip, options), (node) => a20.chip.pixels.borrow({ node, asRgba: false }));
}

/** The state that Linux left for 720p video under an overlay on 1080p HDMI. */
export function playerChip(options: A20Options = {}): A20 {
  const a20 = new A20(options);
  a20.play(gunzipSync(readFileSync(`${PLAYER}/trace.txt.gz`)).toString());
  a20.play(readFileSync(`${PLAYER}/untraced.txt`, 'utf8'));
  a20.writeMemory(0x74300000, gunzipSync(readFileSync(`${PLAYER}/mem-74300000.bin.gz`)));
  return a20;
}

/** Flips the player to another video frame in each round, by the writes that Linux makes. */
export function flipping(a20: A20, frames: readonly Uint8Array[]): (round: number) => void {
  const addressOf = loadFrames(a20, frames);
  return (round) => {
    a20.set('DEFE0.BUF_ADDR[0]', addressOf(round));
    a20.set('DEFE0.BUF_ADDR[1]', addressOf(round) + 1280 * 720);
    a20.set('DEFE0.FRM_CTRL.REG_RDY_EN', 1);
  };
}

/** The same, and computes the screen. */
export function playing(a20: A20, frames: readonly Uint8Array[], options?: ViewOptions): (round: number) => Uint8Array {
  const flip = flipping(a20, frames);
  return (round) => {
    flip(round);
    return computeFrame(a20, options);
  };
}

/** A bare DEBE0 with one XRGB8888 layer at device address 0x1000000. */
export function layerScript(width: number, height: number): string {
  return `
    DEBE0.DISSIZE = { DIS_WIDTH: ${width} - 1, DIS_HEIGHT: ${height} - 1 }
    DEBE0.LAYSIZE[0..1] = { LAY_WIDTH: ${width} - 1, LAY_HEIGHT: ${height} - 1 }
    DEBE0.LAYLINEWIDTH[0..1] = ${width} * 32
    DEBE0.LAYFB_L32ADD[0] = 0x1000000 * 8
    DEBE0.ATTCTL1[0].LAY_FBFMT = XRGB8888
    DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1 }`;
}
