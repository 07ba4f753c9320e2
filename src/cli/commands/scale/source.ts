/** What `scale` reads: a picture, Y4M, any video that ffmpeg decodes, or Y4M on standard input. */
import { InputError } from '../../../core/errors.ts';
import { isPicture, startsLikePicture } from '../../../media/picture-files.ts';
import { decodePicture } from '../../../media/pictures.ts';
import { readHead, readWholeFile, readWholeStream } from '../../../media/read-file.ts';
import { isPlayable, openAnimation, openVideo, openY4mStream, type Video } from '../../../media/video-input.ts';
import { Y4M_SIGNATURE } from '../../../media/y4m.ts';
import type { RgbaImage } from '../../../pixel/image.ts';

export interface Source extends Video {
  readonly isStill?: boolean;
}

const HEAD_BYTES = 12;

function stillOf({ width, height, data }: RgbaImage): Source {
  let [isOpaque, wasRead] = [true, false];
  for (let at = 3; isOpaque && at < data.length; at += 4) isOpaque = data[at] === 255;
  return {
    width,
    height,
    format: isOpaque ? 'XBGR8888' : 'ABGR8888',
    framesPerSecond: 30,
    scan: 'progressive',
    frameBytes: data.length,
    isStill: true,
    async read(frame) {
      if (wasRead) return false;
      frame.set(data);
      return (wasRead = true);
    },
    close: async () => undefined,
  };
}

async function openStandardInput(stdin: AsyncIterable<Uint8Array>): Promise<Source> {
  const iterator = stdin[Symbol.asyncIterator]();
  const rest = { [Symbol.asyncIterator]: () => iterator };
  const chunks: Uint8Array[] = [];
  for (let next; Buffer.concat(chunks).length < HEAD_BYTES && !(next = await iterator.next()).done;)
    chunks.push(next.value);

  async function* whole(): AsyncIterable<Uint8Array> {
    yield* chunks;
    yield* rest;
  }
  const head = Buffer.concat(chunks);
  if (startsLikePicture(head))
    return stillOf(await decodePicture(await readWholeStream(whole(), '<stdin>'), '<stdin>'));
  if (head.toString('latin1').startsWith(Y4M_SIGNATURE)) return openY4mStream(whole(), '<stdin>');
  throw new InputError(
    head.length === 0
      ? 'standard input is empty'
      : '<stdin> is not a Y4M stream or a picture; name the file, or pipe it through ffmpeg -i - -f yuv4mpegpipe -',
  );
}

/** An animation is a video if the output can take several frames. */
export async function openSource(
  path: string,
  stdin: AsyncIterable<Uint8Array>,
  takesFrames: boolean,
): Promise<Source> {
  if (path === '-') return openStandardInput(stdin);
  if (!isPicture(path, readHead(path, HEAD_BYTES))) return openVideo(path, { findsStandard: true });
  const bytes = readWholeFile(path);
  const isVideo = takesFrames && isPlayable(bytes);
  const still = stillOf(await decodePicture(bytes, path, { isFirstOfMany: isVideo }));
  return isVideo ? { ...(await openAnimation(path, still)), format: still.format } : still;
}
