/** Colour pictures as a source format holds them, and what an exact scaler and converter would make of them. */
import { clamp, sequence } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Source } from '../channels.ts';
import { floats, type GreyImage, type Samples } from '../metrics.ts';
import { samplesOf, toGrey } from '../planes.ts';
import { mapAxes } from '../table.ts';
import { positionsOf, ratioOf, resample, SIDE, type Geometry } from './geometry.ts';

/** Y, U and V, or R, G and B. */
export interface Frame {
  readonly source: Source;
  readonly planes: readonly GreyImage[];
}

/** What the scaler is given: one grey plane, or a whole frame, of which that plane is the first. */
export interface Scalable extends GreyImage {
  readonly frame?: Frame;
}

/** BT.601 over the limited range, which is what Linux programs. */
const [KR, KB] = [0.299, 0.114];
const KG = 1 - KR - KB;
const [LUMA_SPAN, CHROMA_SPAN] = [219 / 255, 224 / 255];
const [BLACK, NEUTRAL] = [16, 128];

export function rgbPlanesOf(image: RgbaImage): Samples[] {
  return sequence(3).map((channel) => samplesOf(image, (x, y) => image.data[4 * (y * image.width + x) + channel]));
}

function toYuv(rgb: readonly Samples[]): Samples[] {
  const [red, green, blue] = rgb.map(floats);
  const luma = red.map((_, at) => KR * red[at] + KG * green[at] + KB * blue[at]);
  return [
    luma.map((y) => BLACK + LUMA_SPAN * y),
    luma.map((y, at) => NEUTRAL + (CHROMA_SPAN * (blue[at] - y)) / (2 - 2 * KB)),
    luma.map((y, at) => NEUTRAL + (CHROMA_SPAN * (red[at] - y)) / (2 - 2 * KR)),
  ].map((data) => ({ ...rgb[0], data }));
}

function toRgb(yuv: readonly Samples[]): Samples[] {
  const [y, u, v] = yuv.map(floats);
  const [red, green, blue] = sequence(3).map(() => new Float64Array(y.length));
  for (let at = 0; at < y.length; at++) {
    const luma = (y[at] - BLACK) / LUMA_SPAN;
    const r = luma + ((2 - 2 * KR) * (v[at] - NEUTRAL)) / CHROMA_SPAN;
    const b = luma + ((2 - 2 * KB) * (u[at] - NEUTRAL)) / CHROMA_SPAN;
    red[at] = clamp(r, 0, 255);
    green[at] = clamp((luma - KR * r - KB * b) / KG, 0, 255);
    blue[at] = clamp(b, 0, 255);
  }
  return [red, green, blue].map((data) => ({ ...yuv[0], data }));
}

/** Codes a picture as an encoder would. Its sides must cover whole chroma samples. */
export function frameOf(rgb: readonly Samples[], source: Source): Scalable {
  const { pitch, site } = source;
  const places = mapAxes((axis) => ({
    positions: sequence(rgb[0][SIDE[axis]] / pitch[axis]).map((sample) => site[axis] + sample * pitch[axis]),
    ratio: 1 / pitch[axis],
  }));
  const planes = (source.isYuv ? toYuv(rgb) : rgb).map((plane, index) =>
    toGrey(index ? resample(plane, places) : plane),
  );
  return { ...planes[0], frame: { source, planes } };
}

/** The lab keeps an RGB picture as one plane: red above green above blue. */
export function stacked(planes: readonly Samples[]): Samples {
  const [{ width, height }, data] = [planes[0], new Float64Array(planes.length * planes[0].data.length)];
  planes.forEach((plane, index) => data.set(plane.data, index * width * height));
  return { width, height: planes.length * height, data };
}

export function unstacked({ data }: Samples, { width, height }: Size): Samples[] {
  const length = width * height;
  return sequence(data.length / length).map((at) => ({
    width,
    height,
    data: data.subarray(at * length, (at + 1) * length),
  }));
}

/** Each plane scaled by the reference scaler from where its samples truly lie, and then made RGB without rounding. */
export function referenceRgb({ source, planes }: Frame, geometry: Geometry): Samples {
  const scaled = planes.map((plane, index) => {
    const places = mapAxes((axis) => {
      const [pitch, site] = index ? [source.pitch[axis], source.site[axis]] : [1, 0];
      const positions = positionsOf(geometry, axis).map((pixel) => (pixel - site) / pitch);
      return { positions, ratio: ratioOf(geometry, axis) * pitch };
    });
    return resample(plane, places);
  });
  return stacked(source.isYuv ? toRgb(scaled) : scaled);
}
