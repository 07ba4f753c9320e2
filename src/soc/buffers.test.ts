import { expect, it } from 'vitest';
import { pixelAt } from '../../test/support/pictures.ts';
import { A20, setupScript } from '../index.ts';

const WHITE = 0xffffff;

/** The first pixel of a 640x480 layer that starts 8 pixels across and a row down in a white picture. */
function panned(width: number, height: number) {
  const a20 = new A20();
  a20.loadPicture(0x7e000000, { width, height, data: new Uint8Array(4 * width * height).fill(255) });
  a20.play(`${setupScript('640x480@60')}
    DEBE0.LAYLINEWIDTH[0] = 32 * 648
    DEBE0.LAYFB_L32ADD[0] = 0xf0000000 + 32 * (648 + 8)
    DEBE0.REGBUFFCTL = 3`);
  return pixelAt(a20.frame(), 0, 0);
}

it('a picture is the frame buffer of a layer only if the whole layer lies inside it', () => {
  expect(panned(648, 481)).toBe(WHITE);
  expect(panned(647, 481)).not.toBe(WHITE);
  expect(panned(648, 480)).not.toBe(WHITE);
  expect(panned(649, 481)).not.toBe(WHITE);
});
