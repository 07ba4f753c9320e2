/** Holds a picture against the one that was asked for. Both have the same size. */
import { plural } from '../../core/text.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Asked } from './compose.ts';

const DIFFERENCE_GAIN = 4;

function errorAt(asked: Uint8Array, seen: Uint8Array, at: number): number {
  return Math.max(
    Math.abs(asked[at] - seen[at]),
    Math.abs(asked[at + 1] - seen[at + 1]),
    Math.abs(asked[at + 2] - seen[at + 2]),
  );
}

/** Says what is wrong, if any pixel is further off than its tolerance and the `slack`. */
export function comparePictures({ image, tolerance }: Asked, shown: RgbaImage, slack = 0): string | undefined {
  const { width, height, data: asked } = image;
  const seen = shown.data;
  let [wrong, worst, worstAt] = [0, 0, 0];
  for (let y = 0; y < height; y++) {
    const [start, end] = [y * width, (y + 1) * width];
    if (Buffer.compare(asked.subarray(4 * start, 4 * end), seen.subarray(4 * start, 4 * end)) === 0) continue;
    for (let pixel = start; pixel < end; pixel++) {
      const error = errorAt(asked, seen, 4 * pixel);
      if (error <= tolerance[pixel] + slack) continue;
      wrong++;
      if (error > worst) [worst, worstAt] = [error, pixel];
    }
  }
  if (wrong === 0) return undefined;
  const place = `${worstAt % width},${Math.floor(worstAt / width)}`;
  return `${plural(wrong, 'pixel')} wrong, by up to ${worst} (at ${place}, where ${tolerance[worstAt] + slack} is tolerated)`;
}

/** The difference is grey where it is tolerated, and red where it is not. */
export function drawDifference({ image, tolerance }: Asked, shown: RgbaImage, slack = 0): RgbaImage {
  const data = new Uint8ClampedArray(image.data.length);
  for (let pixel = 0, at = 0; pixel < tolerance.length; pixel++, at += 4) {
    const error = errorAt(image.data, shown.data, at);
    const isWrong = error > tolerance[pixel] + slack;
    data[at] = isWrong ? 128 + error : DIFFERENCE_GAIN * error;
    data[at + 1] = data[at + 2] = isWrong ? 0 : DIFFERENCE_GAIN * error;
    data[at + 3] = 255;
  }
  return { width: image.width, height: image.height, data: new Uint8Array(data.buffer) };
}
