/** Pictures in and out, through sharp. Where it is missing, PNG still works. */
import type sharp from 'sharp';
import { InputError } from '../core/errors.ts';
import type { RgbaImage } from '../pixel/image.ts';
import { animationIn, checkPictureSize, PICTURE_NAME } from './picture-files.ts';
import { notePicture } from './picture-notes.ts';
import { readWholeFile } from './read-file.ts';

const NO_SHARP = 'only PNG works without the binary of sharp; run "npm install --include=optional sharp"';

let loading: Promise<typeof sharp | undefined> | undefined;

/** It takes longer to load than most renders take to run. Its binary is an optional package, so it may not load at all. */
export function loadSharp(): Promise<typeof sharp | undefined> {
  return (loading ??= import('sharp').then(
    (module) => module.default,
    () => undefined,
  ));
}

/** The pixel values as the file holds them: a colour profile is not applied, since a frame buffer has none. */
export async function decodePicture(
  bytes: Uint8Array,
  name: string,
  { isFirstOfMany = false } = {},
): Promise<RgbaImage> {
  const kind = isFirstOfMany ? undefined : animationIn(bytes);
  if (kind) notePicture(`${name} is an animated ${kind}, and only its first frame was taken`);
  try {
    const picture = (await loadSharp())?.(bytes, { ignoreIcc: true, autoOrient: true, limitInputPixels: false });
    if (!picture) return await decodeWithoutSharp(bytes);
    checkPictureSize(await picture.metadata());
    const { data, info } = await picture
      .toColourspace('srgb')
      .ensureAlpha()
      .raw()
      .toBuffer({ resolveWithObject: true });
    return { width: info.width, height: info.height, data };
  } catch (error) {
    throw new InputError(`cannot read ${name} as a picture: ${(error as Error).message.split('\n')[0]}`);
  }
}

async function decodeWithoutSharp(bytes: Uint8Array): Promise<RgbaImage> {
  const image = (await import('./png.ts')).decodePng(bytes);
  if (!image) throw new Error(NO_SHARP);
  return image;
}

export function readPicture(path: string): Promise<RgbaImage> {
  return decodePicture(readWholeFile(path), path);
}

function isOpaque({ data }: RgbaImage): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at] !== 255) return false;
  return true;
}

/** Encodes as the name's extension says, or as PNG. A picture with no transparency is written as plain RGB. */
export async function encodePicture(image: RgbaImage, name = ''): Promise<Uint8Array> {
  const { width, height, data } = image;
  const extension = PICTURE_NAME.exec(name)?.[1].toLowerCase() ?? 'png';
  const raw = (await loadSharp())?.(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  if (!raw && extension === 'png') return (await import('./png.ts')).encodePng(image, !isOpaque(image));
  if (!raw) throw new InputError(`cannot write ${name}: ${NO_SHARP}`);
  const picture = isOpaque(image) ? raw.removeAlpha() : raw;
  if (extension.startsWith('jp')) return picture.jpeg({ quality: 95, chromaSubsampling: '4:4:4' }).toBuffer();
  if (extension.startsWith('tif')) return picture.tiff({ compression: 'deflate' }).toBuffer();
  if (extension === 'webp' || extension === 'avif') return picture.toFormat(extension, { lossless: true }).toBuffer();
  return (extension === 'gif' ? picture.gif() : picture.png()).toBuffer();
}
