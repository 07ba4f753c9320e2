/** Where V4L2's YUV formats keep their samples. It shares nothing with the model's own table of formats. */
import type { Size } from '../../pixel/graph.ts';
import type { Format } from './device.ts';

interface Layout {
  /** The components in each part of a frame, in the order of their bytes. */
  readonly parts: readonly string[];
  /** Lines of the picture to one of chroma. */
  readonly down: 1 | 2;
}

const [PLANAR, PLANAR_SWAPPED, PAIRS, PAIRS_SWAPPED] = ['Y U V', 'Y V U', 'Y UV', 'Y VU'].map((text) =>
  text.split(' '),
);
const named = (fourccs: string, parts: readonly string[], down: 1 | 2): [string, Layout][] =>
  fourccs.split(' ').map((fourcc) => [fourcc, { parts, down }]);

/** The names with an M have a buffer for each part. */
const LAYOUTS = new Map([
  ...named('YM12 YU12', PLANAR, 2),
  ...named('YM21 YV12', PLANAR_SWAPPED, 2),
  ...named('YM16 422P', PLANAR, 1),
  ...named('YM61', PLANAR_SWAPPED, 1),
  ...named('NM12 NV12', PAIRS, 2),
  ...named('NM21 NV21', PAIRS_SWAPPED, 2),
  ...named('NM16 NV16', PAIRS, 1),
  ...named('NM61 NV61', PAIRS_SWAPPED, 1),
  ...['YUYV', 'YVYU', 'UYVY', 'VYUY'].flatMap((fourcc) => named(fourcc, [fourcc], 1)),
]);

export const canRead = (fourcc: string): boolean => LAYOUTS.has(fourcc);

/** A captured frame. Chroma has half the width. */
export interface Frame extends Size {
  readonly down: 1 | 2;
  /** Of Y, U or V, by its place among that component's samples. It is NaN beyond the end of the buffer. */
  sample(lane: number, x: number, y: number): number;
}

export function readFrame({ fourcc, width, height, planes }: Format, buffers: readonly Uint8Array[]): Frame {
  const { parts, down } = LAYOUTS.get(fourcc) as Layout;
  let next = 0;
  const places = parts.map((part, index) => {
    if (planes.length > 1) return { part, data: buffers.at(index), start: 0, pitch: planes.at(index)?.pitch ?? 0 };
    const [start, pitch] = [next, part === 'U' || part === 'V' ? planes[0].pitch / 2 : planes[0].pitch];
    next += pitch * (index === 0 ? height : height / down);
    return { part, data: buffers.at(0), start, pitch };
  });
  const lanes = [...'YUV'].map((letter) => {
    const { part, data, start, pitch } = places.find(({ part }) => part.includes(letter)) as (typeof places)[number];
    return { data, start: start + part.indexOf(letter), pitch, step: part.length / (part.split(letter).length - 1) };
  });
  const sample = (lane: number, x: number, y: number): number => {
    const { data, start, pitch, step } = lanes[lane];
    return data?.[start + y * pitch + x * step] ?? NaN;
  };
  return { width, height, down, sample };
}
