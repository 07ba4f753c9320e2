/** Hands the lab's planes to the scaler as pictures, and takes its results back. */
import type { Frame, Scalable } from '../coef/bench/colour.ts';
import type { Geometry } from '../coef/bench/geometry.ts';
import type { GreyImage } from '../coef/metrics.ts';
import type { Scaler } from '../coef/table.ts';
import { formatNamed } from '../pixel/formats.ts';
import { samplingName } from './front-end.ts';
import { blankImage, copyLane, type Image, type Shape } from './image.ts';
import { convert } from './operations.ts';
import { LOSSLESS, type ScalingOptions } from './scale.ts';

/** R, G, B and a spare byte. */
const RGB = 'XBGR8888';

export interface LabJob {
  readonly source: Image;
  readonly target: Shape;
  readonly options: ScalingOptions;
  resultOf(scaled: Uint8Array): GreyImage;
}

const packedFrames = new WeakMap<Frame, Image>();

function pack(frame: Frame): Image {
  const { source, planes } = frame;
  const { width, height } = planes[0];
  const image = blankImage({
    width,
    height,
    format: source.isYuv ? `YUV${samplingName(formatNamed(source.format))}` : RGB,
  });
  let offset = 0;
  for (const { data } of planes) {
    copyLane({ data, offset: 0, step: 1 }, { data: image.data, offset, step: source.isYuv ? 1 : 4 }, data.length);
    offset += source.isYuv ? data.length : 1;
  }
  // RGB formats differ only in the bits that they keep, which is no fault of a table's.
  const packed = source.isYuv && !/^NV(24|42)$/.test(source.format) ? convert(image, source.format, LOSSLESS) : image;
  packedFrames.set(frame, packed);
  return packed;
}

/** A frame goes the whole way to RGB. A grey plane is luma to the DEFE, and blue to the mixer, which scales only RGB. */
export function labJob({ data, frame }: Scalable, { from, to, align }: Geometry, scaler: Scaler): LabJob {
  const [format, step] = frame ? [RGB, 4] : scaler === 'defe' ? ['YUV411', 1] : ['XRGB8888', 4];
  const source = frame ? (packedFrames.get(frame) ?? pack(frame)) : blankImage({ ...from, format });
  if (!frame) copyLane({ data, offset: 0, step: 1 }, { data: source.data, offset: 0, step }, data.length);
  const [planes, pixels] = [frame ? 3 : 1, to.width * to.height];
  return {
    source,
    target: { ...to, format },
    options: { align, scaler, chromaSiting: frame?.source.chromaSiting },
    resultOf(scaled) {
      const result = new Uint8Array(planes * pixels);
      for (let plane = 0; plane < planes; plane++)
        copyLane({ data: scaled, offset: plane, step }, { data: result, offset: plane * pixels, step: 1 }, pixels);
      return { width: to.width, height: planes * to.height, data: result };
    },
  };
}
