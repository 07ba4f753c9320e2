/**
 * What DRM's formats mean, after the kernel's drm_fourcc.h. The model has its own table, and this one is kept apart on
 * purpose: a mistake that both shared would cancel out.
 */
import { MODIFIER, type Layout } from './device.ts';

export interface RgbFormat {
  readonly name: string;
  /** From the top bit of a little-endian word down. */
  readonly channels: readonly (readonly [letter: string, bits: number])[];
}

export interface YuvFormat {
  readonly name: string;
  /** The bytes of each plane, as they repeat. */
  readonly planes: readonly string[];
  /** Pixels to a chroma sample. */
  readonly across: number;
  readonly down: number;
}

export type Format = RgbFormat | YuvFormat;

const RGB = `
  XR24 XRGB8888  AR24 ARGB8888  XB24 XBGR8888  AB24 ABGR8888  RX24 RGBX8888  RA24 RGBA8888  BX24 BGRX8888  BA24 BGRA8888
  XR15 XRGB1555  AR15 ARGB1555  XB15 XBGR1555  AB15 ABGR1555  RX15 RGBX5551  RA15 RGBA5551  BX15 BGRX5551  BA15 BGRA5551
  XR12 XRGB4444  AR12 ARGB4444  XB12 XBGR4444  AB12 ABGR4444  RX12 RGBX4444  RA12 RGBA4444  BX12 BGRX4444  BA12 BGRA4444
  RG24 RGB888    BG24 BGR888    RG16 RGB565    BG16 BGR565`;

const YUV = `
  YUYV YUYV 2x1 YUYV     YVYU YVYU 2x1 YVYU     UYVY UYVY 2x1 UYVY     VYUY VYUY 2x1 VYUY     XYUV XYUV8888 1x1 VUYX
  NV12 NV12 2x2 Y/UV     NV21 NV21 2x2 Y/VU     NV16 NV16 2x1 Y/UV     NV61 NV61 2x1 Y/VU
  NV24 NV24 1x1 Y/UV     NV42 NV42 1x1 Y/VU
  YU11 YUV411 4x1 Y/U/V  YU12 YUV420 2x2 Y/U/V  YU16 YUV422 2x1 Y/U/V  YU24 YUV444 1x1 Y/U/V
  YV11 YVU411 4x1 Y/V/U  YV12 YVU420 2x2 Y/V/U  YV16 YVU422 2x1 Y/V/U  YV24 YVU444 1x1 Y/V/U`;

const FORMATS = new Map<string, Format>([
  ...[...RGB.matchAll(/(\w+) ([A-Z]+)(\d+)/g)].map(([, fourcc, letters, widths]): [string, Format] => [
    fourcc,
    { name: letters + widths, channels: [...letters].map((letter, at) => [letter, Number(widths[at])]) },
  ]),
  ...[...YUV.matchAll(/(\w+) (\w+) (\d)x(\d) (\S+)/g)].map(
    ([, fourcc, name, across, down, planes]): [string, Format] => [
      fourcc,
      { name, planes: planes.split('/'), across: Number(across), down: Number(down) },
    ],
  ),
]);

export function isKnown({ fourcc, modifier }: Layout): boolean {
  return FORMATS.has(fourcc) && (modifier === MODIFIER.linear || modifier === MODIFIER.tiled);
}

/** For a layout that `isKnown`. */
export function formatOf({ fourcc }: Layout): Format {
  return FORMATS.get(fourcc) as Format;
}

export function isYuv(format: Format): format is YuvFormat {
  return 'planes' in format;
}

export function hasAlpha(format: Format): boolean {
  return !isYuv(format) && format.channels.some(([letter]) => letter === 'A');
}

export function nameOf({ fourcc, modifier }: Layout): string {
  const arrangement =
    modifier === MODIFIER.linear ? '' : modifier === MODIFIER.tiled ? '-tiled' : `-0x${modifier.toString(16)}`;
  return (FORMATS.get(fourcc)?.name ?? fourcc.replace(/\W/g, '_')) + arrangement;
}
