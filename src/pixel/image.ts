import type { Size } from './graph.ts';

/** A `Uint8Array<ArrayBuffer>`, which a `Blob` takes, spelled so that TypeScript before 5.7 reads it too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;

/** A picture outside the model: rows of R, G, B, A bytes, as sharp and a canvas take them. */
export interface RgbaImage extends Size {
  readonly data: Uint8Array;
}

/** Resizes by averaging the pixels that each new one covers. It prepares input, and models no hardware. */
export function resizeImage(image: RgbaImage, { width, height }: Size): RgbaImage {
  if (width === image.width && height === image.height) return image;
  const data = new Uint8Array(4 * width * height);
  const covered = (at: number, from: number, to: number): [number, number] => {
    const start = Math.floor((at * from) / to);
    return [start, Math.max(start + 1, Math.floor(((at + 1) * from) / to))];
  };
  const columns = Array.from({ length: width }, (_, x) => covered(x, image.width, width));

  for (let y = 0, at = 0; y < height; y++) {
    const [top, bottom] = covered(y, image.height, height);
    for (const [left, right] of columns) {
      const area = (right - left) * (bottom - top);
      for (let channel = 0; channel < 4; channel++) {
        let sum = area >> 1;
        for (let row = top; row < bottom; row++) {
          for (let x = left; x < right; x++) sum += image.data[4 * (row * image.width + x) + channel];
        }
        data[at++] = sum / area;
      }
    }
  }
  return { width, height, data };
}
