/** Enlarges a user's picture to fill a buffer. It prepares input, and models no hardware. */
import { clamp } from '../core/integers.ts';
import type { Size } from './graph.ts';
import { resizeImage, type RgbaImage } from './image.ts';

/** Averages along a side that shrinks, and interpolates along one that grows. */
export function resizeSmoothly(image: RgbaImage, { width, height }: Size): RgbaImage {
  const reduced = resizeImage(image, { width: Math.min(width, image.width), height: Math.min(height, image.height) });
  return enlargeAlong('height', enlargeAlong('width', reduced, width), height);
}

/**
 * A Catmull-Rom curve, kept between the two nearest pixels: ringing would look like the scaler's fault, as repeated
 * pixels would. Where alpha changes, each colour counts by its alpha, so that hidden colours stay hidden.
 */
function enlargeAlong(side: keyof Size, image: RgbaImage, length: number): RgbaImage {
  if (length === image[side]) return image;
  const size = { width: image.width, height: image.height, [side]: length };
  const [from, to] = [image.data, new Uint8Array(4 * size.width * size.height)];
  const [lines, step, fromLine, toLine] =
    side === 'width' ? [size.height, 4, 4 * image.width, 4 * length] : [size.width, 4 * size.width, 4, 4];

  for (let output = 0; output < length; output++) {
    const position = ((output + 0.5) * image[side]) / length - 0.5;
    const sample = Math.floor(position);
    const t = position - sample;
    const [a, b, c, d] = [-1, 0, 1, 2].map((tap) => step * clamp(sample + tap, 0, image[side] - 1));
    const [weightA, weightD] = [(-t * (1 - t) * (1 - t)) / 2, (-t * t * (1 - t)) / 2];
    const weightC = (t * (1 + t * (4 - 3 * t))) / 2;
    const weightB = 1 - weightA - weightC - weightD;

    for (let line = 0; line < lines; line++) {
      const start = line * fromLine;
      const target = line * toLine + output * step;
      const [alphaB, alphaC] = [from[start + b + 3], from[start + c + 3]];
      const isEven = alphaB === alphaC && alphaB === from[start + a + 3] && alphaB === from[start + d + 3];
      const share = alphaB === alphaC ? t : (t * alphaC) / (t * alphaC + (1 - t) * alphaB || 1);
      for (let channel = 0; channel < 4; channel++) {
        const at = start + channel;
        const near = from[at + b];
        const far = from[at + c];
        const value = isEven
          ? weightA * from[at + a] + weightB * near + weightC * far + weightD * from[at + d]
          : near + (channel === 3 ? t : share) * (far - near);
        to[target + channel] = clamp(value, Math.min(near, far), Math.max(near, far)) + 0.5;
      }
    }
  }
  return { ...size, data: to };
}
