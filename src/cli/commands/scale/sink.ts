/** Where `scale` writes, and the pixel format that each kind of output needs. */
import { extname } from 'node:path';
import { InputError } from '../../../core/errors.ts';
import { OutputFile, writeWholeFile } from '../../../media/output-file.ts';
import { isPicture } from '../../../media/picture-files.ts';
import { encodePicture } from '../../../media/pictures.ts';
import { openFrameSink, type FrameSink } from '../../../media/video-output.ts';
import type { VideoShape } from '../../../media/y4m.ts';
import type { Terminal } from '../../terminal.ts';
import type { Source } from './source.ts';

const RAW_EXTENSIONS = /^(|\.(raw|bin|data|yuv|rgb|nv12))$/i;
const PLANAR_YUV = /^YUV4/;
/** R, G, B, A bytes. */
const RGBA = 'ABGR8888';

function kindOf(path: string): 'raw' | 'picture' | 'video' {
  return RAW_EXTENSIONS.test(extname(path)) ? 'raw' : isPicture(path) ? 'picture' : 'video';
}

/** A picture's name stands for one frame, unless it has a place for a number or can be animated. */
export function takesFrames(path: string): boolean {
  return kindOf(path) !== 'picture' || /%\d{0,2}d|\.gif$/i.test(path);
}

/** The format to scale to. A picture file shows it, after a conversion to RGB if need be. */
export function outputFormat(path: string, source: Source, asked?: string): string {
  const own = source.format === 'GREY' ? 'YUV420' : source.format;
  const kind = kindOf(path);
  if (kind === 'raw') return asked ?? own.replace('BGR', 'RGB');
  if (kind === 'picture') return asked ?? RGBA;
  const format = asked ?? (PLANAR_YUV.test(own) ? own : 'YUV444');
  if (PLANAR_YUV.test(format)) return format;
  throw new InputError(
    `${path} cannot hold ${format}; video takes YUV420, YUV422, YUV444 or YUV411. For raw frames, write to - or a .raw file`,
  );
}

/** `toRgba` turns a frame into R, G, B, A bytes. */
export function openSink(
  path: string,
  shape: VideoShape & Pick<Source, 'isStill'>,
  terminal: Terminal,
  toRgba: (frame: Uint8Array) => Uint8Array,
): FrameSink {
  if (path === '-' && terminal.streams.stdout.isTTY)
    throw new InputError('raw frames would garble the terminal; pipe them to a program, or name a file');
  if (path === '-') return { write: (frame) => terminal.write(frame), finish: async () => undefined };
  const kind = kindOf(path);
  if (kind === 'video') return openFrameSink(path, shape);
  if (kind === 'raw') {
    const file = new OutputFile(path);
    return { write: async (frame) => file.write(frame), finish: async () => file.commit() };
  }
  const pictures: FrameSink = shape.isStill
    ? {
        write: async (data) => writeWholeFile(path, await encodePicture({ ...shape, data }, path)),
        finish: async () => undefined,
      }
    : openFrameSink(path, { ...shape, format: 'RGBA' });
  return { ...pictures, write: (frame) => pictures.write(shape.format === RGBA ? frame : toRgba(frame)) };
}
