/** The way out to a canvas. The way in needs nothing: an `ImageData` is a picture as it is. */
import { knownOptions } from '../core/options.ts';
import type { ColourOptions } from './colour.ts';
import { checkImage, type ImageInput } from './image.ts';
import { convert } from './operations.ts';
import { COLOUR } from './option-names.ts';

/** The arguments for `new ImageData(...toImageData(image))`. Any format will do, and the bytes are a copy. */
export function toImageData(
  image: ImageInput,
  options: ColourOptions = {},
): [data: ReturnType<Uint8ClampedArray['slice']>, width: number, height: number] {
  const source = checkImage(image, 'the picture');
  const { data, width, height } = convert(source, 'ABGR8888', knownOptions('toImageData', options, COLOUR));
  return [new Uint8ClampedArray(data.buffer), width, height];
}
