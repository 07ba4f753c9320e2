/** Scores tables at one ratio, on whatever scaler it is given. */
import { InputError } from '../../core/errors.ts';
import { roundUp } from '../../core/integers.ts';
import { describeSize, quote } from '../../core/text.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Alignment, Source } from '../channels.ts';
import { psnr, psnrOf, ssim, type CompareMany, type GreyImage, type Likeness, type Samples } from '../metrics.ts';
import { middleOf, toGrey } from '../planes.ts';
import { AXES, mean, type Axis, type CoefficientTable } from '../table.ts';
import { frameOf, rgbPlanesOf, unstacked } from './colour.ts';
import { geometryOf, SIDE, type Geometry } from './geometry.ts';
import { aliasingOf, marginOf, overshootOf, scaled, toneResponseOf, tryEach, type Trial } from './probes.ts';
import { builtInPictures, pictureSubject, waves, zonePlate, type Subject } from './subjects.ts';

export interface NamedPicture {
  readonly name: string;
  readonly image: GreyImage;
  /** The same picture in colour, for scoring with a source format. Without it, the picture is grey there too. */
  readonly colour?: RgbaImage;
}

export interface SubjectScore {
  readonly name: string;
  readonly kind: Subject['kind'];
  readonly psnr: number;
  readonly ssim: number;
}

export interface Scores {
  /** Means over the pictures, against the reference scaler. */
  readonly psnr: number;
  readonly ssim: number;
  /** PSNR against the charts' formulas. */
  readonly zonePlatePsnr: number;
  readonly wavesPsnr: number;
  readonly aliasingDb: number;
  /** These three are the worse of the two axes. */
  readonly overshootPercent: number;
  readonly passbandLossDb: number;
  readonly ripplePercent: number;
  /** What drivers' initial phase of 0 does: the shift in output pixels, and the pictures' PSNR with it left in. */
  readonly driverOffset: Readonly<Record<Axis, number>> & { readonly psnr: number };
  readonly subjects: readonly SubjectScore[];
}

/** Stands in for the infinite PSNR of an exact result, which neither a mean nor JSON can hold. */
const BEST_PSNR = 100;
/** The longer of a chart's sides before and after scaling. Sides are multiples of 24, which makes usual ratios exact. */
const [CHART_SIDE, CHART_GRAIN] = [480, 24];
/** Of a user's picture, the middle is scored: this much at most, before and after scaling. */
const [LARGEST_INPUT, LARGEST_OUTPUT, SMALLEST_SIDE] = [1024, 2048, 16];

export function cappedPsnr(a: Samples, b: Samples): number {
  return Math.min(BEST_PSNR, psnr(a, b));
}

function usersSubject(
  { name, image, colour }: NamedPicture,
  ratio: Record<Axis, number>,
  align: Alignment,
  source?: Source,
): Subject {
  const [width, height] = AXES.map((axis) => {
    const side = Math.min(image[SIDE[axis]], LARGEST_INPUT, Math.floor(LARGEST_OUTPUT / ratio[axis]));
    return side - (side % (source?.pitch[axis] ?? 1));
  });
  const middle = (plane: Samples): Samples => middleOf(plane, { width, height });
  const input = source
    ? frameOf((colour ? rgbPlanesOf(colour) : [image, image, image]).map(middle), source)
    : toGrey(middle(image));
  const geometry = geometryOf(input, ratio, align);
  if (Math.min(input.width, input.height, geometry.to.width, geometry.to.height) >= SMALLEST_SIDE)
    return pictureSubject(name, input, geometry);
  const sizes = `${describeSize(input)} would become ${describeSize(geometry.to)}`;
  throw new InputError(`${quote(name)} is too small to score: ${sizes}, and each side needs ${SMALLEST_SIDE} pixels`);
}

function chartGeometry(ratio: Record<Axis, number>, align: Alignment): Geometry {
  const [width, height] = AXES.map((axis) => roundUp(CHART_SIDE / Math.max(1, ratio[axis]), CHART_GRAIN));
  return geometryOf({ width, height }, ratio, align);
}

/** The user's pictures, or else the built-in ones: grey planes, or with a source format, whole frames of it. */
export function pictureSubjects(
  ratio: Record<Axis, number>,
  align: Alignment,
  pictures: readonly NamedPicture[],
  source?: Source,
): Subject[] {
  if (pictures.length === 0) return builtInPictures(chartGeometry(ratio, align), source);
  return pictures.map((each) => usersSubject(each, ratio, align, source));
}

/** Red, green and blue, if the subject has them. SSIM is the mean over those. */
function planesOf(samples: Samples, { input, geometry }: Subject): Samples[] {
  return input.frame ? unstacked(samples, geometry.to) : [samples];
}

function ssimOf(output: Samples, truth: Samples, subject: Subject): number {
  const wanted = planesOf(truth, subject);
  return mean(planesOf(output, subject).map((plane, index) => ssim(plane, wanted[index])));
}

/** A chart's formula goes on beyond its border, where the scaler repeats the edge; so the border is not scored. */
function scoredPart(plane: Samples, { kind, geometry }: Subject): Samples {
  if (kind === 'picture') return plane;
  const [across, down] = AXES.map((axis) => 2 * marginOf(geometry, axis));
  return middleOf(plane, { width: plane.width - across, height: plane.height - down });
}

/** The subjects for one ratio, made once for all the tables. */
export class Bench {
  /** The zone plate, the waves, then the user's pictures or else the built-in ones. */
  readonly subjects: readonly Subject[];
  readonly #geometry: Geometry;
  readonly #truths: readonly Samples[];
  readonly #centred: { subject: Subject; reference: Samples }[];

  constructor(ratio: Record<Axis, number>, align: Alignment, pictures: readonly NamedPicture[], source?: Source) {
    const geometry = (this.#geometry = chartGeometry(ratio, align));
    const scored = pictureSubjects(ratio, align, pictures, source);
    this.subjects = [zonePlate(geometry), waves(geometry), ...scored];
    this.#truths = this.subjects.map((subject) => scoredPart(subject.truth, subject));
    this.#centred = scored.map((subject) => ({
      subject,
      reference: pictureSubject(subject.name, subject.input, { ...subject.geometry, align: 'centre' }).truth,
    }));
  }

  /** What the scaler makes of each subject. */
  scaleSubjects(): Trial<GreyImage[]> {
    return tryEach(this.subjects, ({ input, geometry }) => scaled(input, geometry));
  }

  /** Compares one table's outputs with the truth. */
  compare(outputs: readonly GreyImage[]): SubjectScore[] {
    return this.subjects.map((subject, index) => {
      const [{ name, kind }, part, truth] = [subject, scoredPart(outputs[index], subject), this.#truths[index]];
      return { name, kind, psnr: cappedPsnr(part, truth), ssim: ssimOf(part, truth, subject) };
    });
  }

  /** The same for many tables, with all their versions of a plane compared at once. */
  async compareAll(tables: readonly (readonly GreyImage[])[], compareMany: CompareMany): Promise<SubjectScore[][]> {
    const scores = tables.map((): SubjectScore[] => []);
    for (const [index, subject] of this.subjects.entries()) {
      const versions = tables.map((outputs) => planesOf(scoredPart(outputs[index], subject), subject));
      const byPlane: Likeness[][] = [];
      for (const [plane, truth] of planesOf(this.#truths[index], subject).entries())
        byPlane.push(
          await compareMany(
            versions.map((planes) => planes[plane]),
            truth,
          ),
        );
      scores.forEach((row, table) => {
        const meanOf = (key: keyof Likeness): number => mean(byPlane.map((likenesses) => likenesses[table][key]));
        const { name, kind } = subject;
        row.push({ name, kind, psnr: Math.min(BEST_PSNR, psnrOf(meanOf('meanSquare'))), ssim: meanOf('ssim') });
      });
    }
    return scores;
  }

  /** All of a table's scores, from its outputs, their comparison with the truth, and the probes. */
  *score(outputs: readonly GreyImage[], subjects = this.compare(outputs)): Trial<Scores> {
    const pictures = subjects.filter(({ kind }) => kind === 'picture');
    const tones = yield* tryEach(AXES, (axis) => toneResponseOf(this.#geometry, axis));
    const overshoots = yield* tryEach(AXES, (axis) => overshootOf(this.#geometry, axis));
    return {
      psnr: mean(pictures.map((each) => each.psnr)),
      ssim: mean(pictures.map((each) => each.ssim)),
      zonePlatePsnr: subjects[0].psnr,
      wavesPsnr: subjects[1].psnr,
      aliasingDb: aliasingOf(scoredPart(outputs[0], this.subjects[0]), this.#truths[0]),
      overshootPercent: Math.max(...overshoots),
      passbandLossDb: Math.max(...tones.map(({ lossDb }) => lossDb)),
      ripplePercent: Math.max(...tones.map(({ ripplePercent }) => ripplePercent)),
      driverOffset: yield* this.#driverOffset(),
      subjects,
    };
  }

  *#driverOffset(): Trial<Scores['driverOffset']> {
    const asDriver = (geometry: Geometry): Geometry => ({ ...geometry, align: 'corner' });
    const outputs = yield* tryEach(this.#centred, ({ subject }) => scaled(subject.input, asDriver(subject.geometry)));
    const shifted = outputs.map((output, index) => cappedPsnr(output, this.#centred[index].reference));
    const [across, down] = yield* tryEach(AXES, (axis) => toneResponseOf(asDriver(this.#geometry), axis));
    return { horizontal: across.shiftPixels, vertical: down.shiftPixels, psnr: mean(shifted) };
  }
}

export interface ScoredTable extends Scores {
  readonly name: string;
  readonly table: CoefficientTable;
}

/** The tables at one ratio, best first. */
export interface Ranking {
  readonly ratio: Readonly<Record<Axis, number>>;
  readonly tables: readonly ScoredTable[];
}
