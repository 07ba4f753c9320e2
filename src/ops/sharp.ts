/** The way in from sharp and out to it. Only its plain data is used, so this also loads in a browser. */
import { InputError } from '../core/errors.ts';
import { knownOptions } from '../core/options.ts';
import type { Size } from '../pixel/graph.ts';
import type { ColourOptions } from './colour.ts';
import { checkImage, type Image, type ImageInput } from './image.ts';
import { convert } from './operations.ts';
import { COLOUR } from './option-names.ts';

/** Takes the result of `sharp(...).raw().toBuffer({ resolveWithObject: true })`. Grey becomes RGB. */
export function fromSharp({ data, info }: { data: Uint8Array; info: Size & { channels: number } }): Image {
  const { width, height, channels } = info;
  if (![1, 2, 3, 4].includes(channels) || data.length !== width * height * channels)
    throw new InputError('expected raw 8-bit pixels from sharp: .raw().toBuffer({ resolveWithObject: true })');
  if (channels > 2) return { width, height, format: channels === 3 ? 'BGR888' : 'ABGR8888', data };
  const colour = new Uint8Array(width * height * (channels + 2));
  for (let from = 0, to = 0; from < data.length; from += channels, to += channels + 2) {
    colour[to] = colour[to + 1] = colour[to + 2] = data[from];
    colour[to + channels + 1] = data[from + channels - 1];
  }
  return fromSharp({ data: colour, info: { width, height, channels: channels + 2 } });
}

/** The arguments for `sharp(...toSharp(image))`. Any format will do. */
export function toSharp(
  image: ImageInput,
  options: ColourOptions = {},
): [data: Uint8Array, options: { raw: Size & { channels: 3 | 4 } }] {
  const source = checkImage(image, 'the picture');
  const { width, height, format } = source;
  const colour = knownOptions('toSharp', options, COLOUR);
  const { data } = ['BGR888', 'ABGR8888'].includes(format) ? source : convert(source, 'ABGR8888', colour);
  return [data, { raw: { width, height, channels: format === 'BGR888' ? 3 : 4 } }];
}
