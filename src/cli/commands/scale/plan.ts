/** Turns the flags of `scale` and what its input says of itself into a job and a description of the output. */
import { isFilterName } from '../../../coef/filters.ts';
import { isHighDefinition, type VideoShape } from '../../../media/y4m.ts';
import { needsFullChroma } from '../../../media/video-encoding.ts';
import type { Framing } from '../../../ops/framing.ts';
import { checkShape, hasAlpha, type Shape } from '../../../ops/image.ts';
import type { Job } from '../../../ops/job.ts';
import { convert } from '../../../ops/operations.ts';
import { planDeinterlace, planScale, type FieldOptions } from '../../../ops/plans.ts';
import type { Profile } from '../../../core/profile.ts';
import { premultiply, unpremultiply } from '../../../ops/premultiply.ts';
import type { StepOptions } from '../../../ops/resize.ts';
import { isYuv, type ScalingOptions } from '../../../ops/scale.ts';
import type { Terminal } from '../../terminal.ts';
import { framingFor, pixelAspectAfter, scanAfter, type GeometryFlags } from './geometry.ts';
import { outputFormat } from './sink.ts';
import type { Source } from './source.ts';

export interface PlanFlags extends Omit<ScalingOptions, 'filter'>, GeometryFlags, StepOptions {
  readonly output: string;
  readonly format?: string;
  readonly filter?: string;
  readonly deinterlace?: FieldOptions['mode'];
  readonly premultiply?: boolean;
  readonly profile?: Profile;
}

export interface ScalePlan {
  readonly job: Job;
  /** The format of the frames that the job makes. */
  readonly jobFormat: string;
  readonly output: VideoShape & Pick<Source, 'isStill'>;
  /** Readies a frame for the job, in place. */
  before(frame: Uint8Array): void;
  /** Turns what the job made into a frame of the output. */
  after(frame: Uint8Array): Uint8Array;
}

/** Four taps reach every input line down to this ratio. */
const STEEPEST_SOUND_RATIO = 1 / 4;

function framingOf(source: Source, from: Shape, flags: PlanFlags): Framing {
  const framing = framingFor(source, from, outputFormat(flags.output, source, flags.format), flags);
  if (flags.format || !needsFullChroma(flags.output, framing.target)) return framing;
  // An encoder can take the side that follows from the other as 4:2:0, if it is even.
  const even = framingFor(source, from, 'YUV420', flags);
  if (!needsFullChroma(flags.output, even.target)) return even;
  return { ...framing, target: { ...framing.target, format: 'YUV444' } };
}

async function filterFrom(spec: string, terminal: Terminal): Promise<ScalingOptions['filter']> {
  return isFilterName(spec) ? spec : (await import('../coef/tables.ts')).readTablesFile(spec, terminal);
}

export async function planFrames(
  source: Source,
  name: string,
  flags: PlanFlags,
  terminal: Terminal,
): Promise<ScalePlan> {
  const from = checkShape({ ...source, format: source.format === 'GREY' ? 'YUV420' : source.format }, name);
  const framing = framingOf(source, from, flags);
  const { target, crop, place } = framing;
  const { filter: spec, deinterlace: mode } = flags;
  const filter = spec === undefined ? undefined : await filterFrom(spec, terminal);
  const { standard = source.standard, chromaSiting = source.chromaSiting } = flags;
  const { range = source.range ?? (isYuv(from) ? undefined : 'limited') } = flags;
  const colour = { standard, range, chromaSiting };

  const isWeighed = flags.premultiply === true && hasAlpha(from);
  const made = isWeighed ? { ...target, format: from.format } : target;
  const how = { ...flags, ...colour, filter, crop, place };
  const field = source.scan === 'bottom-first' ? 'bottom' : 'top';
  const job = mode ? planDeinterlace(from, made, { ...how, mode, field }, false) : planScale(from, made, how);

  for (const note of cautions(source, name, framing, flags)) terminal.note(note);
  return {
    job,
    jobFormat: made.format,
    output: {
      ...source,
      ...target,
      ...colour,
      otherMatrix: flags.standard ? undefined : source.otherMatrix,
      hasAlpha: hasAlpha(from) && hasAlpha(target),
      scan: mode ? 'progressive' : scanAfter(source, framing),
      pixelAspect: pixelAspectAfter(source, framing, flags),
    },
    before: (frame) => (isWeighed ? premultiply(frame, frame) : undefined),
    after(frame) {
      if (isWeighed) unpremultiply(frame);
      return made.format === target.format
        ? frame
        : convert({ ...made, data: frame }, target.format, { ...colour, profile: flags.profile }).data;
    },
  };
}

function* cautions(source: Source, name: string, { crop, place, target }: Framing, flags: PlanFlags): Iterable<string> {
  if (source.scan !== 'progressive' && !flags.deinterlace && crop.height !== place.height)
    yield 'the video is interlaced, and scaling mixes its fields; --deinterlace adaptive avoids that';
  if (
    !flags.steps &&
    (place.height < crop.height * STEEPEST_SOUND_RATIO || place.width < (crop.width * STEEPEST_SOUND_RATIO) / 2)
  )
    yield 'one pass of the scaler skips lines at a reduction this steep, which aliases; --steps reduces in several passes';
  if (flags.standard || source.standard || !source.format.startsWith('YUV')) return;
  if (source.otherMatrix && !isYuv(target))
    yield `${name} uses the matrix ${source.otherMatrix}, and was converted as BT.601, so its colours are off`;
  const isMatrixUsed = !isYuv(target) || !/^-$|\.(y4m|yuv|raw|bin|data|nv12)$/i.test(flags.output);
  if (!source.otherMatrix && isHighDefinition(source) && isMatrixUsed)
    yield `${name} does not name its matrix, and was taken as BT.601; most HD video needs --standard BT.709`;
}
