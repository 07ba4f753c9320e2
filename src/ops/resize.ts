/** Plans what goes round a scaling pass: a crop before it, a reduction in steps, and bars after it. */
import { InputError } from '../core/errors.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { sameSize } from '../pixel/nodes.ts';
import { colourMatrix, UNIT_GAIN, type ColourOptions } from './colour.ts';
import type { Deinterlacer } from './front-end.ts';
import { hasAlpha, subsamplingOf, type Rectangle, type Shape } from './image.ts';
import { partOf, type JobBuffer, type JobBuilder } from './job.ts';
import { addMixerPass } from './mixer.ts';
import { addConversion, addScaling, asWords, isYuv, type ScalingOptions } from './scale.ts';

export interface StepOptions {
  /** Reduces in several passes, each to no less than half the size, so that the taps skip no line. */
  readonly steps?: boolean;
  /** The colour of the bars that `fit: 'contain'` adds, as 0xRRGGBB. By default they are transparent, or else black. */
  readonly background?: number;
}

export interface ResizeOptions extends ScalingOptions, StepOptions {
  /** The part of the source to scale, and where it goes in the target. */
  readonly crop?: Rectangle;
  readonly place?: Rectangle;
}

/** `target` must be a shape as it is `stored`. */
export function addResizing(
  job: JobBuilder,
  input: JobBuffer,
  target: Shape,
  options: ResizeOptions,
  deinterlacer?: Deinterlacer,
): JobBuffer {
  const { crop, place = { ...target, x: 0, y: 0 } } = options;
  let [from, fields] = [input, deinterlacer];
  const scaleTo = (shape: Shape, how: ScalingOptions): void => {
    from = addScaling(job, from, shape, how, fields);
    fields = undefined;
  };

  if (crop && !sameSize(crop, from)) {
    if (!isAddressable(crop, from, fields !== undefined))
      scaleTo(asWords(from), { chromaSiting: options.chromaSiting });
    fields &&= { ...fields, previous: fields.previous && partOf(fields.previous, crop) };
    from = partOf(from, crop);
  }
  for (const size of options.steps ? stepsBetween(from, place) : []) scaleTo(asWords({ ...from, ...size }), options);
  if (sameSize(place, target)) return addScaling(job, from, target, options, fields);

  const words = asWords(target);
  scaleTo({ ...words, width: place.width, height: place.height }, options);
  const framed = addMixerPass(job, { from, to: job.allocate(words), place, bars: barColour(target, options) });
  return addConversion(job, framed, target.format, { chromaSiting: options.chromaSiting });
}

/** A crop is only an address if it starts on a chroma sample, and for the deinterlacer, on a line of the top field. */
function isAddressable({ x, y }: Rectangle, { format }: Shape, hasFields: boolean): boolean {
  const [across, down] = subsamplingOf(formatNamed(format));
  return x % across === 0 && y % (hasFields ? 2 * down : down) === 0;
}

/** The sizes on the way down. The last pass is an exact halving, and the first takes the remainder. */
function stepsBetween(from: Size, to: Size): Size[] {
  const sizes: Size[] = [];
  for (let times = 2; to.width * times < from.width || to.height * times < from.height; times *= 2)
    sizes.unshift({ width: Math.min(from.width, to.width * times), height: Math.min(from.height, to.height * times) });
  return sizes;
}

/** An ARGB or AYUV word. */
function barColour(target: Shape, { background, ...colour }: StepOptions & ColourOptions): number {
  const rgb = background ?? 0;
  if (rgb !== (rgb & 0xffffff)) throw new InputError(`a background cannot be ${rgb}; expected 0xRRGGBB`);
  const channels = [rgb >> 16, (rgb >> 8) & 0xff, rgb & 0xff];
  const lanes = colourMatrix(true, !isYuv(target), colour).map(([a, b, c, constant]) =>
    Math.min(255, Math.round((a * channels[0] + b * channels[1] + c * channels[2]) / UNIT_GAIN + constant / 16)),
  );
  const alpha = background === undefined && hasAlpha(target) ? 0 : 0xff;
  return lanes.reduce((word, lane) => word * 256 + lane, alpha);
}
