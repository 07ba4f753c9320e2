/** Each operation as a job. Only shapes are needed, so one job serves every frame of a video. */
import { oneOf } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { sameSize } from '../pixel/nodes.ts';
import { colourMatrix, type ColourOptions } from './colour.ts';
import { checkCrop } from './framing.ts';
import { checkShape, type Rectangle, type Shape } from './image.ts';
import { JobBuilder, type Job, type JobBuffer } from './job.ts';
import { addMixerPass, type MixerTask } from './mixer.ts';
import { addResizing, type ResizeOptions } from './resize.ts';
import type { SamplingOptions } from './sampling.ts';
import { addConversion, addMixing, asWords, isYuv, LOSSLESS, stored } from './scale.ts';

export function planScale(source: Shape, target: Shape, options: ResizeOptions): Job {
  const job = new JobBuilder();
  return job.finish(addResizing(job, job.input(stored(source)), stored(target), options));
}

/** By their codes in DI_CTRL.MOD. The fourth needs a video decoder's flags. */
const DEINTERLACER_CODES = { adaptive: 3, bob: 1, weave: 0 };
export const DEINTERLACERS = Object.keys(DEINTERLACER_CODES) as (keyof typeof DEINTERLACER_CODES)[];
const FIELDS = ['top', 'bottom'] as const;

export interface FieldOptions {
  /** `adaptive`, the default, interpolates only what moves; `bob` all of the other field; `weave` nothing. */
  readonly mode?: (typeof DEINTERLACERS)[number];
  /** The field to keep; `top` by default. */
  readonly field?: (typeof FIELDS)[number];
  /** Whether to interpolate along diagonal edges; true by default. */
  readonly diagonals?: boolean;
}

/** With `hasPrevious`, the frame before is the job's second input. */
export function planDeinterlace(
  source: Shape,
  target: Shape,
  options: ResizeOptions & FieldOptions,
  hasPrevious: boolean,
): Job {
  const job = new JobBuilder();
  const from = job.input(stored(source));
  const deinterlacer = {
    mode: DEINTERLACER_CODES[oneOf(options.mode ?? 'adaptive', DEINTERLACERS, 'deinterlacer')],
    field: FIELDS.indexOf(oneOf(options.field ?? 'top', FIELDS, 'field')),
    diagonals: options.diagonals ?? true,
    previous: hasPrevious ? job.input(stored(source)) : undefined,
  };
  return job.finish(addResizing(job, from, stored(target), options, deinterlacer));
}

export const FLIPS = ['horizontal', 'vertical'] as const;
/** IDMA_ROTMIRCTL for each clockwise quarter turn. Bits 0 and 1 mirror the source, and bit 2 swaps its axes. */
const QUARTER_TURNS = [0, 6, 3, 5];

export function planRotate(source: Shape, degrees: number, flip?: (typeof FLIPS)[number]): Job {
  if (!Number.isInteger(degrees) || degrees % 90 !== 0)
    throw new InputError(`cannot rotate by ${degrees} degrees; expected a multiple of 90`);
  const mirror = flip === undefined ? 0 : 1 << FLIPS.indexOf(oneOf(flip, FLIPS, 'flip'));
  const turn = QUARTER_TURNS[(degrees / 90) & 3] ^ mirror;
  const job = new JobBuilder();
  const from = job.input(stored(source));
  const target = turn & 4 ? { ...from, width: from.height, height: from.width } : from;
  return job.finish(addMixing(job, from, target, { turn }, LOSSLESS));
}

export interface PlacementOptions extends SamplingOptions, ColourOptions {
  /** Where the top left corner goes; 0 by default. What falls outside the background is cut off. */
  readonly x?: number;
  readonly y?: number;
  /** The part to take; all by default. */
  readonly crop?: Rectangle;
  /** A size to stretch it to, with the mixer's scaler. */
  readonly width?: number;
  readonly height?: number;
}

/** The foreground in the background's kind of colour, with its alpha. */
function addMatching(job: JobBuilder, from: JobBuffer, background: Shape, options: ColourOptions): JobBuffer {
  if (isYuv(from)) {
    const { format } = asWords(from);
    return addConversion(job, from, isYuv(background) ? format : `${format[0]}RGB8888`, options);
  }
  if (!isYuv(background)) return from;
  return addMixerPass(job, {
    from,
    to: job.allocate({ ...from, format: 'AYUV' }),
    matrix: colourMatrix(true, false, options),
  });
}

/** The inputs are the background and the foreground. `join` says how the two meet. */
export function planPlacement(
  background: Shape,
  foreground: Shape,
  options: PlacementOptions,
  join: (below: JobBuffer) => Pick<MixerTask, 'blend' | 'operand'>,
): Job {
  const crop = checkCrop(options.crop ?? { ...foreground, x: 0, y: 0 }, foreground);
  const { x = 0, y = 0, width = crop.width, height = crop.height, filter, ...unfiltered } = options;
  if (![x, y].every(Number.isInteger))
    throw new InputError(`cannot place a picture at ${x},${y}; expected whole numbers`);
  const place = { ...checkShape({ ...foreground, width, height }, 'the stretched picture'), x, y };

  const job = new JobBuilder();
  const [below, above] = [job.input(stored(background)), job.input(stored(foreground))];
  const to = isYuv(below) ? addConversion(job, below, asWords(below).format, LOSSLESS) : below;
  const from = addMatching(job, above, below, unfiltered);
  addMixerPass(job, {
    from,
    to,
    crop,
    place,
    sampling: filter || !sameSize(crop, place) ? options : undefined,
    ...join(to),
  });
  return job.finish(addConversion(job, to, below.format, LOSSLESS));
}
