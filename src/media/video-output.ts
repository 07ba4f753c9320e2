/** Writes a run of frames as numbered pictures, as Y4M, or as any video that ffmpeg writes. */
import { once } from 'node:events';
import { extname } from 'node:path';
import { InputError } from '../core/errors.ts';
import { applyRow, rgbToYcbcr } from '../pixel/matrix.ts';
import { ffmpegFile, findFfmpeg, startFfmpeg } from './ffmpeg.ts';
import { OutputFile, stageFile } from './output-file.ts';
import { isPicture } from './picture-files.ts';
import { encodePicture } from './pictures.ts';
import { encodingFor } from './video-encoding.ts';
import { isHighDefinition, y4mHeader, type VideoShape } from './y4m.ts';

/** Nothing appears under its final name before `finish`. */
export interface FrameSink {
  /** What the user should know about the file. */
  readonly notes?: readonly string[];
  write(frame: Uint8Array): Promise<void>;
  finish(): Promise<void>;
}

/** Pictures need RGBA frames. Y4M and ffmpeg also take planar YUV, and pass it on as it is. */
export function openFrameSink(path: string, shape: VideoShape): FrameSink {
  if (isPicture(path) && !/\.gif$/i.test(path)) return numberedPictures(path, shape);
  return /\.y4m$/i.test(path) ? y4mFile(path, shape) : encodedVideo(path, shape);
}

/** For a command that learns its video's shape only after long work: fails now if the file could not be written then. */
export function expectWritableVideo(path: string): void {
  if (extname(path) === '')
    throw new InputError(`${path} needs an extension that names a format, such as .mp4 or .y4m`);
  if (!/\.y4m$/i.test(path) && (!isPicture(path) || /\.gif$/i.test(path)) && !findFfmpeg())
    throw new InputError(`writing ${path} needs ffmpeg; install it, name it in FFMPEG_BIN, or write a .y4m file`);
  new OutputFile(path).discard();
}

/** Fills in `%d` or `%03d`, or else puts four digits before the extension. */
export function numberedPath(path: string, number: number): string {
  const pattern = /%(\d{0,2})d/.test(path)
    ? path
    : `${path.slice(0, path.length - extname(path).length)}-%04d${extname(path)}`;
  return pattern.replace(/%(\d{0,2})d/, (_, digits: string) => `${number}`.padStart(Number(digits), '0'));
}

function numberedPictures(path: string, shape: VideoShape): FrameSink {
  const files: OutputFile[] = [];
  return {
    write: async (data) =>
      void files.push(stageFile(numberedPath(path, files.length), await encodePicture({ ...shape, data }, path))),
    finish: async () => files.forEach((file) => file.commit()),
  };
}

function toYuv444(rgba: Uint8Array): Uint8Array {
  const [pixels, matrix] = [rgba.length / 4, rgbToYcbcr()];
  const planes = new Uint8Array(3 * pixels);
  for (let plane = 0, to = 0; plane < 3; plane++) {
    for (let at = 0; at < rgba.length; at += 4)
      planes[to++] = applyRow(matrix, plane, rgba[at], rgba[at + 1], rgba[at + 2]);
  }
  return planes;
}

/** Y4M has no standard tag for the matrix. ffmpeg then guesses BT.601, and a player guesses by the size. */
function y4mNotes(path: string, shape: VideoShape): string[] {
  const start = `Y4M cannot tell other programs that ${path} is ${shape.standard}`;
  if (shape.standard === 'BT.709') return [`${start}; give ffmpeg -colorspace bt709 before its -i`];
  const isMistaken = shape.standard && isHighDefinition(shape);
  return isMistaken ? [`${start}, and players guess BT.709 at this size; .mp4 and .mkv keep the tag`] : [];
}

function y4mFile(path: string, shape: VideoShape): FrameSink {
  const isRgb = shape.format === 'RGBA';
  const file = new OutputFile(path);
  file.write(
    Buffer.from(y4mHeader(isRgb ? { ...shape, format: 'YUV444', standard: 'BT.601', range: 'limited' } : shape)),
  );
  return {
    notes: y4mNotes(path, isRgb ? { ...shape, standard: 'BT.601' } : shape),
    async write(frame) {
      file.write(Buffer.from('FRAME\n'));
      file.write(isRgb ? toYuv444(frame) : frame);
    },
    finish: async () => file.commit(),
  };
}

function encodedVideo(path: string, shape: VideoShape): FrameSink {
  const { input, output, notes } = encodingFor(path, shape);
  const file = new OutputFile(path);
  const args = [...input, '-i', 'pipe:0', ...output, '-y', ffmpegFile(file.temporaryPath)];
  const { child, failure } = startFfmpeg(args, `write ${path}`);
  const check = (complaint: unknown): void => {
    if (typeof complaint !== 'string') return;
    throw new InputError(`cannot write ${path}: ${complaint.replaceAll(ffmpegFile(file.temporaryPath), path)}`);
  };
  return {
    notes,
    async write(frame) {
      if (!child.stdin.write(frame.slice()))
        check(await Promise.race([failure, once(child.stdin, 'drain').catch(() => failure)]));
    },
    async finish() {
      child.stdin.end();
      check(await failure);
      file.commit();
    },
  };
}
