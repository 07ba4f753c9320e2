/** Where a scaler's outputs lie on its input, and what an exact scaler would put there. */
import { clamp, sequence } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import type { Alignment } from '../channels.ts';
import { floats, type Samples } from '../metrics.ts';
import { referenceTaps } from '../response.ts';
import { mapAxes, type Axis } from '../table.ts';

export interface Geometry {
  readonly from: Size;
  readonly to: Size;
  readonly align: Alignment;
}

export const SIDE = { horizontal: 'width', vertical: 'height' } as const satisfies Record<Axis, keyof Size>;

export function geometryOf(from: Size, ratio: Readonly<Record<Axis, number>>, align: Alignment): Geometry {
  const to = { width: Math.round(from.width * ratio.horizontal), height: Math.round(from.height * ratio.vertical) };
  return { from: { width: from.width, height: from.height }, to, align };
}

export function ratioOf({ from, to }: Geometry, axis: Axis): number {
  return to[SIDE[axis]] / from[SIDE[axis]];
}

/** In input samples. Comparing at these places keeps the alignment's shift out of every score. */
export function positionsOf(geometry: Geometry, axis: Axis): number[] {
  const step = 1 / ratioOf(geometry, axis);
  const first = geometry.align === 'centre' ? (step - 1) / 2 : 0;
  return sequence(geometry.to[SIDE[axis]]).map((output) => first + output * step);
}

/** Where outputs lie along one axis, in input samples, and the ratio that sets the filter's width. */
interface Places {
  readonly positions: readonly number[];
  readonly ratio: number;
}

/** Filters each row, and writes it as a column: twice over, that does both axes. */
function filterAndTurn(source: Samples, { positions, ratio }: Places): Samples {
  const { width, height } = source;
  const columns = transposed(floats(source), width, height);
  const turned = new Float64Array(positions.length * height);
  positions.forEach((position, output) => {
    for (const { distance, weight } of referenceTaps(position, ratio)) {
      const x = clamp(Math.round(position + distance), 0, width - 1);
      addWeighted(turned, output * height, columns, x * height, height, weight);
    }
  });
  return { width: height, height: positions.length, data: turned };
}

/** The filter runs several times faster along columns whose samples lie side by side. */
function transposed(data: Float64Array, width: number, height: number): Float64Array {
  const columns = new Float64Array(data.length);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) columns[x * height + y] = data[y * width + x];
  return columns;
}

function addWeighted(
  to: Float64Array,
  at: number,
  from: Float64Array,
  start: number,
  length: number,
  weight: number,
): void {
  for (let index = 0; index < length; index++) to[at + index] += weight * from[start + index];
}

/** Lanczos-3 in floating point. Edges repeat, and only the final values are clipped. */
export function resample(source: Samples, places: Readonly<Record<Axis, Places>>): Samples {
  const scaled = filterAndTurn(filterAndTurn(source, places.horizontal), places.vertical);
  const { data } = scaled;
  for (let at = 0; at < data.length; at++) data[at] = Math.max(0, Math.min(255, data[at]));
  return scaled;
}

export function referenceScale(source: Samples, geometry: Geometry): Samples {
  return resample(
    source,
    mapAxes((axis) => ({ positions: positionsOf(geometry, axis), ratio: ratioOf(geometry, axis) })),
  );
}
