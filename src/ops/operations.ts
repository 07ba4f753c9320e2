/** The hardware's operations on whole pictures. Each one programs the registers and runs the model. */
import { oneOf } from '../coef/table.ts';
import { InputError } from '../core/errors.ts';
import { knownOptions } from '../core/options.ts';
import { describeSize } from '../core/text.ts';
import { sameSize } from '../pixel/nodes.ts';
import { planFraming, type FramingOptions } from './framing.ts';
import { blankImage, checkImage, type Image, type ImageInput, type Shape } from './image.ts';
import type { Job } from './job.ts';
import { RASTER_OPERATIONS } from './mixer.ts';
import { BLEND, BLIT, CONVERT, DEINTERLACE, ROTATE, SCALE } from './option-names.ts';
import { planDeinterlace, planPlacement, planRotate, planScale } from './plans.ts';
import type { FieldOptions, FLIPS, PlacementOptions } from './plans.ts';
import { premultiply, unpremultiply, weighableFormat } from './premultiply.ts';
import type { ResizeOptions, StepOptions } from './resize.ts';
import { runSteps, type ImageResult, type RunOptions, type Steps } from './run.ts';
import { isYuv, type ScalingOptions } from './scale.ts';

export interface ConvertOptions extends ScalingOptions, RunOptions {}

/** What is left out of the size and the format stays as the source has it. */
export interface ScaleOptions extends ConvertOptions, FramingOptions, StepOptions {
  /** Weighs colours by their alpha while they are filtered, so that transparent pixels leave no fringe. */
  readonly premultiply?: boolean;
}

type Planner = (source: Shape, target: Shape, options: ResizeOptions) => Job;

/** Runs a job that resizes the first of `inputs`, which all have one shape. */
function* resize(inputs: readonly Image[], options: ScaleOptions, plan: Planner): Steps {
  const { target, ...framing } = planFraming(inputs[0], options);
  const how = { ...options, ...framing };
  const format = options.premultiply ? weighableFormat(inputs[0]) : undefined;
  if (!format) return yield [plan(inputs[0], target, how), inputs, target.format, options];

  const { backend, profile, standard, range, chromaSiting, into } = options;
  const weighed: Image[] = [];
  for (const input of inputs) {
    const copy = blankImage({ ...input, format });
    premultiply(
      (input.format === format ? input : yield* convertSteps(input, format, { backend, profile })).data,
      copy.data,
    );
    weighed.push(copy);
  }
  const isFinal = format === target.format;
  const job = plan(weighed[0], { ...target, format }, how);
  const result = yield [job, weighed, format, { backend, profile, into: isFinal ? into : undefined }];
  unpremultiply(result.data);
  return isFinal
    ? result
    : {
        ...(yield* convertSteps(result, target.format, { backend, profile, standard, range, chromaSiting, into })),
        job,
      };
}

/** Resizes a picture, and converts it if a format is given. */
export function scale(image: ImageInput, options: ScaleOptions = {}): ImageResult {
  return runSteps(scaleSteps(image, options));
}

export function scaleSteps(image: ImageInput, options: ScaleOptions = {}): Steps {
  return resize([checkImage(image, 'the picture')], knownOptions('scale', options, SCALE), planScale);
}

/** Changes a picture's format. */
export function convert(image: ImageInput, format: string, options: ConvertOptions = {}): ImageResult {
  return runSteps(convertSteps(image, format, options));
}

export function convertSteps(image: ImageInput, format: string, options: ConvertOptions = {}): Steps {
  return scaleSteps(image, { ...knownOptions('convert', options, CONVERT), format: String(format) });
}

export interface DeinterlaceOptions extends ScaleOptions, FieldOptions {
  /** The frame before, which shows what moves. Without it, combing is the only sign. */
  readonly previous?: ImageInput;
}

/** Makes a whole picture from one field of a frame. It can scale and convert in the same pass. */
export function deinterlace(frame: ImageInput, options: DeinterlaceOptions = {}): ImageResult {
  return runSteps(deinterlaceSteps(frame, options));
}

export function deinterlaceSteps(frame: ImageInput, given: DeinterlaceOptions = {}): Steps {
  const options = knownOptions('deinterlace', given, DEINTERLACE);
  const source = checkImage(frame, 'the frame');
  const previous = options.previous && checkImage(options.previous, 'the previous frame');
  if (previous && !(sameSize(previous, source) && previous.format === source.format))
    throw new InputError(`the previous frame must be ${describeSize(source)} ${source.format}, as this one is`);
  const plan: Planner = (from, to, how) => planDeinterlace(from, to, how, previous !== undefined);
  return resize(previous ? [source, previous] : [source], options, plan);
}

export interface RotateOptions extends RunOptions {
  /** Mirrors the picture before it is turned. */
  readonly flip?: (typeof FLIPS)[number];
}

/** Turns a picture clockwise by a multiple of 90 degrees. */
export function rotate(image: ImageInput, degrees: number, options: RotateOptions = {}): ImageResult {
  return runSteps(rotateSteps(image, degrees, options));
}

export function* rotateSteps(image: ImageInput, degrees: number, given: RotateOptions = {}): Steps {
  const options = knownOptions('rotate', given, ROTATE);
  const source = checkImage(image, 'the picture');
  return yield [planRotate(source, degrees, options.flip), [source], source.format, options];
}

export interface BlitOptions extends PlacementOptions, RunOptions {
  /** `copy`, the default, replaces colour and alpha. `and`, `or` and `xor` join the colours, and keep the alpha. */
  readonly operation?: (typeof RASTER_OPERATIONS)[number];
}

/** Copies a picture onto a background. The result has the background's size and format. */
export function blit(background: ImageInput, foreground: ImageInput, options: BlitOptions = {}): ImageResult {
  return runSteps(blitSteps(background, foreground, options));
}

export function* blitSteps(background: ImageInput, foreground: ImageInput, given: BlitOptions = {}): Steps {
  const options = knownOptions('blit', given, BLIT);
  const [below, above] = [checkImage(background, 'the background'), checkImage(foreground, 'the foreground')];
  const operation = oneOf(options.operation ?? 'copy', RASTER_OPERATIONS, 'operation');
  const job = planPlacement(below, above, options, (buffer) =>
    operation === 'copy' ? {} : { operand: { buffer, operation } },
  );
  return yield [job, [below, above], below.format, options];
}

export interface BlendOptions extends PlacementOptions, RunOptions {
  /** From 0 to 255, the default. It multiplies the pixels' own alpha. */
  readonly alpha?: number;
  /** A colour, as 0xRRGGBB, that is transparent in the foreground. */
  readonly key?: number;
}

/** Blends a picture over a background. Alpha is straight, not premultiplied. */
export function blend(background: ImageInput, foreground: ImageInput, options: BlendOptions = {}): ImageResult {
  return runSteps(blendSteps(background, foreground, options));
}

export function* blendSteps(background: ImageInput, foreground: ImageInput, given: BlendOptions = {}): Steps {
  const options = knownOptions('blend', given, BLEND);
  const [below, above] = [checkImage(background, 'the background'), checkImage(foreground, 'the foreground')];
  const { alpha = 255, key } = options;
  if (alpha !== (alpha & 0xff)) throw new InputError(`alpha cannot be ${alpha}; expected a whole number from 0 to 255`);
  if (key !== undefined && key !== (key & 0xffffff)) throw new InputError(`a key cannot be ${key}; expected 0xRRGGBB`);
  if (key !== undefined && isYuv(below)) throw new InputError(`a key needs an RGB background, not ${below.format}`);
  const job = planPlacement(below, above, options, () => ({ blend: { opacity: alpha, key } }));
  return yield [job, [below, above], below.format, options];
}
