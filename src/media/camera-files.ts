/** Opens the files that stand in for a camera. */
import { InputError } from '../core/errors.ts';
import { looksLikeBt656 } from '../devices/camera/bt656-stream.ts';
import type { CameraFrame } from '../devices/camera/samples.ts';
import { isPicture } from './picture-files.ts';
import { decodePicture } from './pictures.ts';
import { readChunksNow, readHead, readWholeFile } from './read-file.ts';
import { isPlayable, openVideo, type Video } from './video-input.ts';
import { Y4M_SIGNATURE } from './y4m.ts';

const HEAD_BYTES = 2 ** 15;
const CHUNK_BYTES = 2 ** 20;

/** A video that is read ahead, because the model takes its frames without waiting. Each lasts until the next is taken. */
export class Clip implements Iterable<CameraFrame> {
  /** Frames that were sent again because more were taken at once than had been read. */
  repeats = 0;
  #video: Video;
  readonly #queue: CameraFrame[] = [];
  /** The memory of frames that have been sent. */
  readonly #spares: Uint8Array[] = [];
  /** A damaged frame is an error only once the camera gets to it. */
  #end?: { readonly error?: unknown };

  private constructor(
    video: Video,
    private readonly path: string,
    private readonly loops: boolean,
  ) {
    this.#video = video;
  }

  static async open(path: string, loops: boolean): Promise<Clip> {
    const clip = new Clip(await openVideo(path), path, loops);
    await clip.readAhead(1);
    if (clip.#queue.length > 0) return clip;
    await clip.close();
    throw clip.#end?.error ?? new InputError(`${path} has a header but no frames; copy or record it again`);
  }

  get video(): Video {
    return this.#video;
  }

  async readAhead(frames: number): Promise<void> {
    try {
      while (!this.#end && this.#queue.length < frames) {
        if (!((await this.#read()) || (this.loops && (await this.#rewind())))) this.#end = {};
      }
    } catch (error) {
      this.#end = { error };
    }
  }

  *[Symbol.iterator](): Iterator<CameraFrame> {
    let last = this.#queue[0];
    while (this.#queue.length > 0 || !this.#end) {
      if (this.#queue.length === 0) this.repeats++;
      const next = this.#queue.shift() ?? last;
      if (next !== last) this.#spares.push(last.data);
      yield (last = next);
    }
    if (this.#end.error) throw this.#end.error;
  }

  close(): Promise<void> {
    return this.#video.close();
  }

  async #read(): Promise<boolean> {
    const { width, height, format, frameBytes } = this.#video;
    const data = this.#spares.pop() ?? new Uint8Array(frameBytes);
    const isRead = await this.#video.read(data);
    if (isRead) this.#queue.push({ width, height, format, data });
    return isRead;
  }

  async #rewind(): Promise<boolean> {
    await this.#video.close();
    this.#video = await openVideo(this.path);
    return this.#read();
  }
}

function* streamOf(path: string, loops: boolean): Generator<Uint8Array, void> {
  const chunk = new Uint8Array(CHUNK_BYTES);
  do yield* readChunksNow(path, chunk);
  while (loops);
}

export type CameraFile =
  | { readonly kind: 'picture'; readonly picture: CameraFrame }
  | { readonly kind: 'clip'; readonly clip: Clip; readonly isY4m: boolean }
  | { readonly kind: 'bt656'; readonly chunks: Generator<Uint8Array, void> };

/** Goes by the content where it can. A pipe can be read only once, so it must be Y4M or be named as BT.656. */
export async function openCameraFile(path: string, loops: boolean): Promise<CameraFile> {
  const fileHead = readHead(path, HEAD_BYTES);
  const [isFile, head] = [fileHead !== undefined, fileHead ?? new Uint8Array()];
  if (isFile && head.length === 0) throw new InputError(`${path} is empty; copy or record it again`);
  const isY4m = !isFile || new TextDecoder().decode(head.subarray(0, Y4M_SIGNATURE.length)) === Y4M_SIGNATURE;

  if (/\.(bt|ccir)?656$/i.test(path) || (!isY4m && looksLikeBt656(head)))
    return { kind: 'bt656', chunks: streamOf(path, loops && isFile) };
  if (isY4m || !isPicture(path, head)) return { kind: 'clip', clip: await Clip.open(path, loops && isFile), isY4m };
  const bytes = readWholeFile(path);
  if (isPlayable(bytes)) return { kind: 'clip', clip: await Clip.open(path, loops), isY4m };
  return { kind: 'picture', picture: await decodePicture(bytes, path) };
}
