/** What two states differ in, and the channels of one picture. */
import { extractField } from '../../core/registers.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { sameSize } from '../../pixel/nodes.ts';
import type { Snapshot } from './model/scene.ts';
import { REGISTERS } from './register-index.ts';

export const CHANNELS = ['RGB', 'R', 'G', 'B', 'A'] as const;
export type ChannelName = (typeof CHANNELS)[number];

/** One channel as grey. */
export function channelOf(image: RgbaImage, name: ChannelName): RgbaImage {
  const lane = CHANNELS.indexOf(name) - 1;
  if (lane < 0) return image;
  const data = new Uint8Array(image.data.length).fill(255);
  for (let at = 0; at < data.length; at += 4) data[at] = data[at + 1] = data[at + 2] = image.data[at + lane];
  return { ...image, data };
}

export interface PictureDifference {
  /** Black where the two agree. Elsewhere it runs from blue, for a difference of one code, to yellow. */
  readonly image: RgbaImage;
  readonly pixels: number;
  readonly largest: number;
}

export function differenceOf(a: RgbaImage, b: RgbaImage): PictureDifference | undefined {
  if (!sameSize(a, b)) return undefined;
  const data = new Uint8Array(a.data.length);
  let [pixels, largest] = [0, 0];
  for (let at = 0; at < data.length; at += 4) {
    let error = 0;
    for (let lane = at; lane < at + 4; lane++) error = Math.max(error, Math.abs(a.data[lane] - b.data[lane]));
    data[at + 3] = 255;
    if (error === 0) continue;
    const heat = Math.min(255, 4 * error);
    data[at] = heat;
    data[at + 1] = 80 + (heat >> 1);
    data[at + 2] = 255 - heat;
    pixels++;
    largest = Math.max(largest, error);
  }
  return { image: { width: a.width, height: a.height, data }, pixels, largest };
}

export interface FieldDifference {
  readonly register: string;
  readonly field: string;
  /** Missing on a side that never mentions the field. */
  readonly values: readonly (number | undefined)[];
}

/** The settings in which two states differ, as the hardware has loaded them. */
export function fieldsBetween(a: Snapshot['registers'], b: Snapshot['registers']): FieldDifference[] {
  return REGISTERS.flatMap(({ name, address, register }) => {
    const states = [a.get(address), b.get(address)];
    if (states[0]?.active === states[1]?.active) return [];
    return register.fields.flatMap((field) => {
      const values = states.map((state) =>
        state && state.knownBits & field.mask ? extractField(field, state.active) : undefined,
      );
      const differs = (field.access ?? 'rw') === 'rw' && values[0] !== values[1];
      return differs ? [{ register: name, field: field.name, values }] : [];
    });
  });
}
