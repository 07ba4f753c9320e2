/** Reads video a frame at a time: Y4M directly, anything else through ffmpeg. */
import { createInterface } from 'node:readline';
import { InputError } from '../core/errors.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { contiguousSurface, extentsOf } from '../pixel/surface.ts';
import { findFfmpeg, startFfmpeg } from './ffmpeg.ts';
import { animationIn } from './picture-files.ts';
import { readChunks, readHead } from './read-file.ts';
import {
  describeVideo,
  inputArguments,
  isBroadcastStream,
  startsBetweenKeyFrames,
  STREAM_HEAD_BYTES,
} from './video-probe.ts';
import { parseY4mHeader, Y4M_SIGNATURE, type VideoShape } from './y4m.ts';

export interface Video extends VideoShape {
  readonly frameBytes: number;
  /** What was wrong with it but could be passed over. More may be added until the last frame is read. */
  readonly warnings?: readonly string[];
  /** Fills `frame` with the next frame's planes; false at the end. */
  read(frame: Uint8Array): Promise<boolean>;
  close(): Promise<void>;
}

const CUT_SHORT = /prematurely|truncat|partial file/i;
const DAMAGED =
  /error while decoding MB[^,]*|\S+ damaged|concealing \d+ DC|corrupt \w+( \w+)?|packet corrupt|invalid mb type/i;
const LONGEST_HEADER = 1024;
const CHUNK_BYTES = 2 ** 20;

/** Hands out a stream's bytes in pieces of any size. */
class ByteReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #chunk: Uint8Array = new Uint8Array();

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Returns how many bytes it could fill. */
  async fill(bytes: Uint8Array): Promise<number> {
    let done = 0;
    while (done < bytes.length && (await this.#refill())) {
      const piece = this.#chunk.subarray(0, bytes.length - done);
      bytes.set(piece, done);
      done += piece.length;
      this.#chunk = this.#chunk.subarray(piece.length);
    }
    return done;
  }

  async line(): Promise<string> {
    let text = '';
    for (const byte = new Uint8Array(1); text.length < LONGEST_HEADER && (await this.fill(byte)) && byte[0] !== 0x0a;) {
      text += String.fromCharCode(byte[0]);
    }
    return text;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async #refill(): Promise<boolean> {
    while (this.#chunk.length === 0) {
      const next = await this.#chunks.next();
      if (next.done) return false;
      this.#chunk = next.value;
    }
    return true;
  }
}

/** A broadcast stream is read for all that it holds, as a player would read it. Any other file must be sound. */
async function* decodedChunks(path: string, output: readonly string[], warnings?: string[]): AsyncIterable<Uint8Array> {
  const ffmpeg = startFfmpeg(
    [...(warnings ? [] : ['-xerror']), ...inputArguments(path), ...output, 'pipe:1'],
    `read ${path}`,
  );
  let damage: string | undefined;
  createInterface(ffmpeg.child.stderr).on('line', (line) => (damage ??= DAMAGED.exec(line)?.[0]));
  try {
    yield* ffmpeg.child.stdout as AsyncIterable<Buffer>;
    const failure = await ffmpeg.failure;
    // At a file that is cut short, ffmpeg may complain and yet exit as if all were well.
    const complaint = failure ?? (!warnings && CUT_SHORT.test(ffmpeg.complaint()) ? ffmpeg.complaint() : undefined);
    if (complaint)
      throw new InputError(`cannot read ${path} as video: ${complaint}; check that it is a whole video file`);
    if (damage) warnings?.push(`${path} is damaged or cut short, so some frames are patched or missing (${damage})`);
  } finally {
    ffmpeg.kill();
  }
}

/** Finding the matrix costs a further run of ffmpeg, so it is done only for a reader that converts colours. */
export async function openVideo(path: string, { findsStandard = false } = {}): Promise<Video> {
  const file = new ByteReader(readChunks(path, new Uint8Array(CHUNK_BYTES)));
  const header = await file.line();
  if (header.startsWith(Y4M_SIGNATURE) || /\.y4m$/i.test(path)) return closingOnError(file, header, path);
  await file.close();

  const isBroadcast = isBroadcastStream(path, readHead(path, STREAM_HEAD_BYTES) ?? new Uint8Array());
  const [tags, startsLate] = await Promise.all([
    findsStandard ? describeVideo(path) : {},
    isBroadcast && startsBetweenKeyFrames(path),
  ]);
  const warnings = startsLate
    ? [`${path} starts between key frames, so the frames before the first one are left out`]
    : [];
  // ffmpeg would fill the time before the first key frame with copies of it.
  const graph = `${startsLate ? 'setpts=PTS-STARTPTS,' : ''}format=yuv420p|yuv422p|yuv444p`;
  const chunks = decodedChunks(path, ['-vf', graph, '-f', 'yuv4mpegpipe'], isBroadcast ? warnings : undefined);
  return { ...(await openY4mStream(chunks, path)), ...tags, warnings };
}

/** Whether a picture's file is an animation that can be read as a video. ffmpeg does not decode an animated WebP. */
export function isPlayable(bytes: Uint8Array): boolean {
  return ['GIF', 'PNG'].includes(animationIn(bytes) ?? '') && findFfmpeg() !== undefined;
}

/** An animated GIF or PNG of a known size, as `RGBA` frames at a steady rate. A frame that stays longer is repeated. */
export async function openAnimation(path: string, { width, height }: Size): Promise<Video> {
  const { rate = '10/1' } = await describeVideo(path);
  const reader = new ByteReader(decodedChunks(path, ['-r', rate, '-pix_fmt', 'rgba', '-f', 'rawvideo']));
  const [frames, seconds] = rate.split('/').map(Number);
  const frameBytes = 4 * width * height;
  return {
    width,
    height,
    format: 'RGBA',
    framesPerSecond: frames / seconds,
    scan: 'progressive',
    frameBytes,
    read: async (frame) => (await reader.fill(frame.subarray(0, frameBytes))) === frameBytes,
    close: () => reader.close(),
  };
}

export async function openY4mStream(chunks: AsyncIterable<Uint8Array>, name: string): Promise<Video> {
  const reader = new ByteReader(chunks);
  return closingOnError(reader, await reader.line(), name);
}

async function closingOnError(reader: ByteReader, header: string, name: string): Promise<Video> {
  try {
    return y4mVideo(reader, header, name);
  } catch (error) {
    await reader.close();
    throw error;
  }
}

function y4mVideo(reader: ByteReader, header: string, name: string): Video {
  if (!header.startsWith(Y4M_SIGNATURE))
    throw new InputError(`${name} is not a Y4M stream: it does not start with ${Y4M_SIGNATURE}`);
  const shape = parseY4mHeader(header, name);
  const planes = shape.format === 'GREY' ? [] : extentsOf(contiguousSurface(name, formatNamed(shape.format), shape, 0));
  const frameBytes = planes.at(-1)?.end ?? shape.width * shape.height;
  let number = 0;
  return {
    ...shape,
    frameBytes,
    async read(frame) {
      const marker = await reader.line();
      if (marker === '') return false;
      number++;
      if (!marker.startsWith('FRAME'))
        throw new InputError(
          `${name}: frame ${number} does not start with FRAME; the file is damaged, so copy or record it again`,
        );
      const filled = await reader.fill(frame.subarray(0, frameBytes));
      if (filled === frameBytes) return true;
      throw new InputError(
        `${name} is truncated: frame ${number} has ${filled} of its ${frameBytes} bytes; copy or record it again`,
      );
    },
    close: () => reader.close(),
  };
}
