import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { quote } from '../core/text.ts';
import { STANDARDS } from '../ops/colour.ts';
import type { ScalingOptions } from '../ops/scale.ts';
import type { Size } from '../pixel/graph.ts';

export const Y4M_SIGNATURE = 'YUV4MPEG2';

/** What a video says about its YUV. */
export type ColourTags = Pick<ScalingOptions, 'standard' | 'range' | 'chromaSiting'>;

/** A stream of raw frames. */
export interface VideoShape extends Size, ColourTags {
  /** `RGBA`, `GREY`, or the DRM name of a planar format such as `YUV420`. */
  readonly format: string;
  readonly framesPerSecond: number;
  readonly scan: 'progressive' | 'top-first' | 'bottom-first';
  /** A pixel's width and height. It is square where this is missing. */
  readonly pixelAspect?: readonly [number, number];
  /** Whether the fourth byte of `RGBA` counts. */
  readonly hasAlpha?: boolean;
  /** Tags that mean nothing to the hardware and are passed on, by ffmpeg's names. */
  readonly otherMatrix?: string;
  readonly primaries?: string;
  readonly transfer?: string;
}

/** Players take untagged video of such a size for BT.709, and any smaller for BT.601. */
export function isHighDefinition({ width, height }: Size): boolean {
  return width >= 1280 || height > 576;
}

/** Y4M has no tag for the matrix. Other programs pass over this one, as over any that starts with X. */
const MATRIX_TAG = ' XMATRIX=';
/** ffmpeg 5 refuses a longer header. */
const LONGEST_HEADER = 95;

const SCANS: Readonly<Partial<Record<string, VideoShape['scan']>>> = { t: 'top-first', b: 'bottom-first' };

export function parseY4mHeader(line: string, file: string): VideoShape {
  const tags = new Map(
    line
      .trim()
      .split(' ')
      .slice(1)
      .map((tag) => [tag[0], tag.slice(1)]),
  );
  const [width, height] = [Number(tags.get('W')), Number(tags.get('H'))];
  if (![width, height].every((side) => Number.isInteger(side) && side > 0 && side <= LIMITS.pictureSide)) {
    throw new InputError(
      `${file}: the Y4M header needs a width and a height from 1 to ${LIMITS.pictureSide}; it is ${quote(line)}`,
    );
  }
  const colour = tags.get('C') ?? '420';
  const sampling = /^(420|422|444|411)(jpeg|mpeg2|paldv)?$/.exec(colour)?.[1];
  if (!sampling && colour !== 'mono') {
    throw new InputError(
      `${file}: the Y4M colour space ${quote(colour)} is not 8-bit YUV; convert it with ffmpeg -pix_fmt yuv422p`,
    );
  }
  const [frames, seconds] = (tags.get('F') ?? '').split(':').map(Number);
  const rate = frames / seconds;
  const framesPerSecond = rate > 0 && Number.isFinite(rate) ? rate : 30;
  // Grey has the full range unless it says otherwise.
  const isFull = sampling ? line.includes(' XCOLORRANGE=FULL') : !line.includes(' XCOLORRANGE=LIMITED');
  const [across, down] = (tags.get('A') ?? '').split(':').map(Number);
  return {
    width,
    height,
    format: sampling ? `YUV${sampling}` : 'GREY',
    framesPerSecond,
    scan: SCANS[tags.get('I') ?? ''] ?? 'progressive',
    pixelAspect: across > 0 && down > 0 ? nearestFraction(across / down) : undefined,
    standard: STANDARDS.find((standard) => line.includes(MATRIX_TAG + standard.slice(3))),
    range: isFull ? 'full' : line.includes(' XCOLORRANGE=LIMITED') ? 'limited' : undefined,
    chromaSiting: colour === '420mpeg2' ? 'left' : undefined,
  };
}

/** A rate as two whole numbers, exact for the NTSC family. */
export function rateFraction(rate: number): [frames: number, seconds: number] {
  const seconds = [1, 1001].find((each) => Math.abs(rate * each - Math.round(rate * each)) < 1e-3) ?? 1000;
  return [Math.max(1, Math.round(rate * seconds)), seconds];
}

/** H.264 and MP4 hold a pixel's aspect in two numbers of 16 bits. */
const LARGEST_TERM = 65535;

/** The last convergent of a continued fraction whose terms fit. */
export function nearestFraction(value: number): [number, number] {
  let [before, last] = [
    [1, 0],
    [Math.floor(value), 1],
  ];
  for (let rest = value % 1; rest > 1e-9; rest = (1 / rest) % 1) {
    const next = last.map((term, side) => Math.floor(1 / rest) * term + before[side]);
    if (Math.max(...next) > LARGEST_TERM) break;
    [before, last] = [last, next];
  }
  return [Math.max(1, last[0]), last[1]];
}

export function y4mHeader(shape: VideoShape): string {
  const { width, height, format, scan, standard, range, pixelAspect = [1, 1] } = shape;
  const siting = shape.chromaSiting === 'left' ? 'mpeg2' : 'jpeg';
  const colour = format === 'GREY' ? 'mono' : format === 'YUV420' ? `420${siting}` : format.slice(3);
  const rate = rateFraction(shape.framesPerSecond).join(':');
  const levels = range ? ` XCOLORRANGE=${range.toUpperCase()}` : '';
  const header = `${Y4M_SIGNATURE} W${width} H${height} F${rate} I${scan[0]} A${pixelAspect.join(':')} C${colour}${levels}`;
  const tagged = standard ? header + MATRIX_TAG + standard.slice(3) : header;
  return `${tagged.length < LONGEST_HEADER ? tagged : header}\n`;
}
