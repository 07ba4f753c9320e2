/** Chooses the part of each subject that the report zooms in on. */
import type { RgbaImage } from '../../pixel/image.ts';
import { unstacked } from '../bench/colour.ts';
import type { Subject } from '../bench/subjects.ts';
import type { Samples } from '../metrics.ts';
import { crop, toGrey } from '../planes.ts';

export type Cropper = (planes: Samples) => RgbaImage;

const SIDE = 48;

function detailOf({ width, data }: Samples): number {
  let total = 0;
  for (let at = width + 1; at < data.length; at++)
    if (at % width > 0) total += Math.abs(data[at] - data[at - 1]) + Math.abs(data[at] - data[at - width]);
  return total;
}

/** One plane is grey, and three are red, green and blue. */
function shown(planes: readonly Samples[]): RgbaImage {
  const lanes = planes.map(toGrey);
  const { width, height } = lanes[0];
  const data = Uint8Array.from({ length: 4 * width * height }, (_, at) =>
    at % 4 === 3 ? 255 : lanes[(at % 4) % lanes.length].data[at >> 2],
  );
  return { width, height, data };
}

/** A quarter of the zone plate has every frequency. Of any other subject, the busiest square is shown. */
export function cropperFor({ name, kind, geometry, truth: planes }: Subject): Cropper {
  const [truth] = unstacked(planes, geometry.to);
  if (kind === 'chart' && name === 'zone plate') {
    const size = { width: truth.width >> 1, height: truth.height >> 1 };
    return (plane) => shown([crop(plane, size.width, size.height, size)]);
  }
  const size = { width: Math.min(SIDE, truth.width), height: Math.min(SIDE, truth.height) };
  let best = { left: 0, top: 0, detail: -1 };
  for (let top = 0; top + size.height <= truth.height; top += SIDE / 2) {
    for (let left = 0; left + size.width <= truth.width; left += SIDE / 2) {
      const detail = detailOf(crop(truth, left, top, size));
      if (detail > best.detail) best = { left, top, detail };
    }
  }
  return (output) => shown(unstacked(output, geometry.to).map((plane) => crop(plane, best.left, best.top, size)));
}
