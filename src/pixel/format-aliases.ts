/** The names that ffmpeg, sharp, a canvas and WebCodecs give to pixel formats. */

/** They spell a pixel's bytes in memory order, and DRM spells a little-endian word, so most RGB names turn round. */
const ALIASES_BY_DRM_NAME = {
  ABGR8888: 'rgba rgba-unorm8',
  ARGB8888: 'bgra',
  BGRA8888: 'argb',
  RGBA8888: 'abgr',
  XBGR8888: 'rgb0 rgbx',
  XRGB8888: 'bgr0 bgrx',
  BGRX8888: '0rgb',
  RGBX8888: '0bgr',
  BGR888: 'rgb rgb24',
  RGB888: 'bgr bgr24',
  RGB565: 'rgb565le',
  BGR565: 'bgr565le',
  XRGB1555: 'rgb555 rgb555le',
  XBGR1555: 'bgr555 bgr555le',
  XRGB4444: 'rgb444 rgb444le',
  XBGR4444: 'bgr444 bgr444le',
  YUV420: 'yuv420p i420 iyuv yu12',
  YUV422: 'yuv422p i422 y42b yu16',
  YUV444: 'yuv444p i444 y444 yu24',
  YUV411: 'yuv411p y41b',
  YVU420: 'yv12',
  YVU422: 'yv16',
  YVU444: 'yv24',
  YUYV: 'yuyv422 yuy2',
  YVYU: 'yvyu422',
  UYVY: 'uyvy422',
  AYUV: 'vuya',
  XYUV8888: 'vuyx',
};

export const FORMAT_ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries(ALIASES_BY_DRM_NAME).flatMap(([drmName, aliases]) =>
    aliases.split(' ').map((alias): [string, string] => [alias, drmName]),
  ),
);

/** Why a well-known name is not taken, and what to write in its place. */
export function adviceOnFormat(name: string): string | undefined {
  if (/^(ARGB|ABGR)$/.test(name))
    return `write ${name}8888 for DRM's format, or ${name.toLowerCase()} for ffmpeg's, whose bytes are the reverse`;
  const [, sampling] = /^yuvj(4\d\d)p$/i.exec(name) ?? [];
  return sampling && `write yuv${sampling}p, and set the range to full`;
}
