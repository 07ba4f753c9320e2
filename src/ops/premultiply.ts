/**
 * Weighs colours by their alpha before a filter, and undoes that after it. No block can divide by alpha, so this is
 * done in software, on 32-bit pixels whose last byte is their alpha.
 */
import { hasAlpha, type Shape } from './image.ts';
import { isYuv } from './scale.ts';

/** The format in which a shape's pixels are weighed, or nothing if they have no alpha. */
export function weighableFormat(shape: Shape): string | undefined {
  if (!hasAlpha(shape)) return undefined;
  return isYuv(shape) || shape.format === 'ARGB8888' ? shape.format : 'ABGR8888';
}

export function premultiply(from: Uint8Array, to: Uint8Array): void {
  for (let at = 0; at < from.length; at += 4) {
    const alpha = (to[at + 3] = from[at + 3]);
    for (let lane = at; lane < at + 3; lane++) to[lane] = (from[lane] * alpha + 127) / 255;
  }
}

export function unpremultiply(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 4) {
    const alpha = pixels[at + 3];
    if (alpha === 255) continue;
    for (let lane = at; lane < at + 3; lane++)
      pixels[lane] = alpha && Math.min(255, (pixels[lane] * 255 + (alpha >> 1)) / alpha);
  }
}
