/** How ffmpeg is asked to encode, so that a player shows the colours, the shape and the motion that were meant. */
import { extname } from 'node:path';
import { describeSize } from '../core/text.ts';
import { isHighDefinition, rateFraction, type VideoShape } from './y4m.ts';

export interface Encoding {
  readonly input: string[];
  readonly output: string[];
  readonly notes: string[];
}

/** ffmpeg puts H.264 in these, whose subsampled forms need even sides. */
const H264 = /\.(mp4|mov|m4v|mkv|h?264)$/i;
/** Players of these often take only 4:2:0. */
const PLAYED_AS_420 = /\.(mp4|mov|m4v)$/i;
/** The codec that ffmpeg picks for these can name its matrix. */
const HOLDS_TAGS = /\.(mp4|mov|m4v|mkv|webm|m2?ts|ts|m2v|vob|mxf|h?26[45]|hevc)$/i;
/** These hold RGB, or YUV with a matrix and a range that their standard fixes. */
const FIXED_COLOUR = /\.(gif|apng|bmp|ppm|pam|tga|qoi|mjpe?g)$/i;

/** Whether a file of this name can have this size only with its chroma at full size. */
export function needsFullChroma(path: string, { width, height }: Pick<VideoShape, 'width' | 'height'>): boolean {
  return H264.test(path) && (width % 2 === 1 || height % 2 === 1);
}

function ffmpegPixels({ format, hasAlpha }: VideoShape): string {
  if (format === 'RGBA') return hasAlpha ? 'rgba' : 'rgb0';
  return format === 'GREY' ? 'gray' : `${format.toLowerCase()}p`;
}

/** RGB is coded as a player that ignores the tag would guess. Without a tag, ffmpeg guesses BT.601. */
function matrixOf(path: string, shape: VideoShape): string {
  const isHd = shape.format === 'RGBA' && isHighDefinition(shape) && HOLDS_TAGS.test(path);
  return shape.otherMatrix ?? (shape.standard === 'BT.709' || isHd ? 'bt709' : 'smpte170m');
}

export function encodingFor(path: string, shape: VideoShape): Encoding {
  const { width, height, scan, chromaSiting, pixelAspect = [1, 1] } = shape;
  const [matrix, levels] = [matrixOf(path, shape), shape.range === 'full' ? 'pc' : 'tv'];
  const isRgb = shape.format === 'RGBA';
  const [filters, output, notes]: string[][] = [[`setsar=${pixelAspect.join('/')}:max=65535`], [], []];

  // H.264 codes a field's chroma on its own, so interlaced 4:2:0 comes in fours of lines.
  const hasOddFields = scan !== 'progressive' && H264.test(path) && height % 4 === 2;
  const pixels = needsFullChroma(path, shape)
    ? 'yuv444p'
    : hasOddFields
      ? 'yuv422p'
      : PLAYED_AS_420.test(path)
        ? 'yuv420p'
        : 'yuv444p|yuv422p|yuv420p|yuv411p';
  if (needsFullChroma(path, shape) || hasOddFields)
    notes.push(
      `H.264 cannot hold ${hasOddFields ? 'interlaced ' : ''}${describeSize(shape)} as 4:2:0, so ${path} keeps that ` +
        `size as ${pixels === 'yuv444p' ? '4:4:4' : '4:2:2'}, which some browsers and hardware decoders do not play`,
    );

  if (scan !== 'progressive') {
    filters.push(`setfield=${scan === 'top-first' ? 'tff' : 'bff'}`);
    output.push('-field_order', scan === 'top-first' ? 'tb' : 'bt');
    if (HOLDS_TAGS.test(path) && height % 2 === 0) output.push('-flags', '+ildct+ilme');
  }

  // Naming both sides of the conversion keeps ffmpeg from moving the samples to its own defaults.
  const weights = matrix.startsWith('bt2020') ? 'bt2020' : matrix;
  const from = isRgb ? [] : [`in_range=${levels}`, `in_color_matrix=${weights}`];
  const to = FIXED_COLOUR.test(path) ? [] : [`out_range=${levels}`, `out_color_matrix=${weights}`];
  filters.push(`scale=${[...from, ...to, 'interl=-1'].join(':')}`);
  if (/\.gif$/i.test(path))
    filters.push('split[frames][copy];[copy]palettegen=stats_mode=single[palette];[frames][palette]paletteuse=new=1');
  if (!FIXED_COLOUR.test(path)) {
    filters.push(`format=${pixels}`);
    output.push('-color_range', levels, '-colorspace', matrix);
    if (shape.primaries) output.push('-color_primaries', shape.primaries);
    if (shape.transfer) output.push('-color_trc', TRANSFER_OPTIONS[shape.transfer] ?? shape.transfer);
    if (chromaSiting) output.push('-chroma_sample_location', chromaSiting === 'left' ? 'left' : 'center');
    if (!HOLDS_TAGS.test(path) && (matrix !== 'smpte170m' || levels !== 'tv'))
      notes.push(`a ${extname(path)} file may lose the tags for its matrix and range; .mp4 and .mkv keep them`);
  }

  const rate = rateFraction(shape.framesPerSecond).join('/');
  return {
    input: [
      '-f',
      'rawvideo',
      '-pixel_format',
      ffmpegPixels(shape),
      '-video_size',
      `${width}x${height}`,
      '-framerate',
      rate,
    ],
    output: ['-vf', filters.join(','), ...output],
    notes,
  };
}

/** ffmpeg prints these two under one name and takes them under another. */
const TRANSFER_OPTIONS: Partial<Record<string, string>> = { bt470m: 'gamma22', bt470bg: 'gamma28' };
