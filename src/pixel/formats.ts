import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';
import { adviceOnFormat, FORMAT_ALIASES } from './format-aliases.ts';

export interface Channel {
  readonly shift: number;
  readonly bits: number;
}

/** Red, green, blue and perhaps alpha in one little-endian word of 16, 24 or 32 bits. */
export interface PackedFormat {
  readonly name: string;
  readonly bits: number;
  readonly red: Channel;
  readonly green: Channel;
  readonly blue: Channel;
  readonly alpha?: Channel;
}

/** Reads a name in DRM's style: the channels from the top bit down, then their widths. */
export function packedFormat(name: string): PackedFormat {
  const [letters, widths] = [name.slice(0, name.length / 2), [...name.slice(name.length / 2)].map(Number)];
  const bitsFrom = (index: number): number => widths.slice(index).reduce((sum, width) => sum + width, 0);
  const channel = (letter: string): Channel => {
    const index = letters.indexOf(letter);
    return { shift: bitsFrom(index + 1), bits: widths[index] };
  };
  const alpha = letters.includes('A') ? channel('A') : undefined;
  return { name, bits: bitsFrom(0), red: channel('R'), green: channel('G'), blue: channel('B'), alpha };
}

export function swapRedBlue({ name }: PackedFormat): PackedFormat {
  return packedFormat(name.replace(/[RB]/g, (letter) => (letter === 'R' ? 'B' : 'R')));
}

/** The format whose channels come in the opposite order: BGRA8888 for ARGB8888. */
export function reverseChannels({ name }: PackedFormat): PackedFormat {
  const reversed = (text: string): string => [...text].reverse().join('');
  return packedFormat(reversed(name.slice(0, name.length / 2)) + reversed(name.slice(name.length / 2)));
}

/**
 * Three components in one to three planes. `planes` spells the bytes of each plane as they repeat in memory, with
 * Y, U and V for the components (G, R and B, in the hardware's order, when the data is RGB) and X for padding.
 */
export interface ComponentFormat {
  readonly name: string;
  readonly planes: readonly string[];
  /** Pixels to a chroma sample, across and down. */
  readonly subsampling: readonly [number, number];
}

const SUBSAMPLING = { 444: [1, 1], 422: [2, 1], 420: [2, 2], 411: [4, 1] } as const;
export type Sampling = keyof typeof SUBSAMPLING;

function yuv(name: string, layout: string, sampling: Sampling): ComponentFormat {
  return { name, planes: layout.split(' '), subsampling: SUBSAMPLING[sampling] };
}

const COMPONENT_FORMATS: readonly ComponentFormat[] = [
  ...['YUYV', 'YVYU', 'UYVY', 'VYUY'].map((name) => yuv(name, name, 422)),
  yuv('AYUV', 'VUYX', 444),
  yuv('XYUV8888', 'VUYX', 444),
  yuv('NV12', 'Y UV', 420),
  yuv('NV21', 'Y VU', 420),
  yuv('NV16', 'Y UV', 422),
  yuv('NV61', 'Y VU', 422),
  yuv('NV24', 'Y UV', 444),
  yuv('NV42', 'Y VU', 444),
  ...([444, 422, 420, 411] as const).flatMap((n) => [yuv(`YUV${n}`, 'Y U V', n), yuv(`YVU${n}`, 'Y V U', n)]),
];

/** The format with this layout, under its DRM name if it has one. */
export function componentFormat(layout: string, sampling: Sampling): ComponentFormat {
  const spelled = yuv(`${layout.replaceAll(' ', '/')} ${[...`${sampling}`].join(':')}`, layout, sampling);
  const same = ({ planes, subsampling }: ComponentFormat): boolean =>
    planes.join(' ') === layout && subsampling === spelled.subsampling;
  return COMPONENT_FORMATS.find(same) ?? spelled;
}

const PACKED_NAMES = [
  ...['XRGB', 'ARGB', 'XBGR', 'ABGR'].flatMap((order) => ['8888', '4444', '1555'].map((widths) => order + widths)),
  ...['RGBX', 'RGBA', 'BGRX', 'BGRA'].flatMap((order) => ['8888', '4444', '5551'].map((widths) => order + widths)),
  ...['RGB', 'BGR'].flatMap((order) => ['888', '565', '655', '556'].map((widths) => order + widths)),
];

export type PixelFormat = PackedFormat | ComponentFormat;

export const FORMAT_NAMES: readonly string[] = [...PACKED_NAMES, ...COMPONENT_FORMATS.map(({ name }) => name)];

/** The format that a user named. */
export function formatNamed(name: string): PixelFormat {
  const advice = adviceOnFormat(name);
  if (advice) throw new InputError(`the pixel format ${quote(name)} is not taken; ${advice}`);
  const upper = FORMAT_ALIASES.get(name.toLowerCase()) ?? name.toUpperCase().replace(/^DRM_FORMAT_/, '');
  const format = PACKED_NAMES.includes(upper) ? packedFormat(upper) : COMPONENT_FORMATS.find((f) => f.name === upper);
  if (format) return format;
  const hint =
    suggest(upper, [...FORMAT_NAMES, ...FORMAT_ALIASES.keys()]) ||
    "; expected one of DRM's names, such as XRGB8888, RGB565 or NV12";
  throw new InputError(`unknown pixel format ${quote(name)}${hint}`);
}
