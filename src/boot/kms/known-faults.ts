/** The faults that the suite finds in Linux 6.1's sun4i-drm, and the commits that run into each. */
import { sequence } from '../../core/integers.ts';
import type { KnownFault } from '../suite/suite.ts';
import { isScaled, OPAQUE, type Commit, type Layer, type Screen } from './commit.ts';
import { isHdmi, MODIFIER } from './device.ts';
import { formatOf, hasAlpha, isYuv } from './fourcc.ts';

interface KmsFault extends KnownFault {
  affects(screen: Screen): boolean;
}

const STANDING = { kernels: '6.1', assumptions: [], evidence: 'predicted' } as const;

const anyLayer =
  (holds: (layer: Layer, screen: Screen) => boolean) =>
  (screen: Screen): boolean =>
    screen.layers.some((layer) => holds(layer, screen));

const isPlanar = ({ content }: Layer): boolean => {
  const format = formatOf(content);
  return isYuv(format) && format.planes.length > 1;
};
const usesFrontEnd = (layer: Layer): boolean => isScaled(layer) || isPlanar(layer) || layer.content.fourcc === 'BX24';
const hasPlaneAlpha = ({ alpha = OPAQUE }: Layer): boolean => alpha !== OPAQUE;
const hasPixelAlpha = ({ content }: Layer): boolean => hasAlpha(formatOf(content));

/** The TCON takes the least multiple of its clock that the PLL's steps can give; can they give half of that too? */
function isMetByHalfThePll(clockKHz: number): boolean {
  const [stepKHz, leastKHz, mostDivider] = [3000, 27_000, 16];
  const multiples = sequence(mostDivider).map((index) => clockKHz * (index + 1));
  const pllKHz = multiples.find((rate) => rate >= leastKHz && rate % stepKHz === 0);
  return pllKHz !== undefined && pllKHz % (2 * stepKHz) === 0;
}

export const KNOWN_FAULTS: readonly KmsFault[] = [
  {
    name: 'second-pipe-video',
    cause: 'A layer of DEBE1 takes DEFE0, whose output the driver leaves pointing at DEBE0.',
    ...STANDING,
    affects: anyLayer((layer, { pipe }) => pipe === 1 && usesFrontEnd(layer)),
  },
  {
    name: 'scaled-plane-alpha',
    cause: 'The driver accepts plane alpha on a plane that goes through the DEFE, and never programs it.',
    ...STANDING,
    affects: anyLayer((layer) => usesFrontEnd(layer) && hasPlaneAlpha(layer)),
  },
  {
    name: 'tiled-crop',
    cause: 'The driver accepts a cropped tiled buffer, and computes its address as if it were linear.',
    ...STANDING,
    affects: anyLayer(({ content, source }) => content.modifier === MODIFIER.tiled && source.x + source.y > 0),
  },
  {
    name: 'packed-yuv-odd-crop',
    cause:
      'The driver accepts packed 4:2:2 cropped at an odd column; the address then splits a pair, which swaps U and V.',
    ...STANDING,
    affects: anyLayer((layer) => isYuv(formatOf(layer.content)) && !isPlanar(layer) && layer.source.x % 2 === 1),
  },
  {
    name: 'plane-and-pixel-alpha',
    cause: "The driver accepts plane alpha on a format with alpha; the DEBE's global alpha replaces the pixels' own.",
    ...STANDING,
    affects: anyLayer((layer) => hasPixelAlpha(layer) && hasPlaneAlpha(layer)),
  },
  {
    name: 'premultiplied-alpha',
    cause:
      'With no blend mode property, DRM takes pixels as premultiplied; the driver has the DEBE multiply them again.',
    ...STANDING,
    affects: anyLayer((layer) => hasPixelAlpha(layer) && layer.content.isTinted === true && layer.blend === undefined),
  },
  {
    name: 'hdmi-halves-pll',
    cause:
      "Setting the TMDS clock from a video PLL's doubled output halves the PLL from which the TCON's pixel clock has just been set.",
    ...STANDING,
    affects: ({ connector, mode }) => isHdmi(connector) && isMetByHalfThePll(mode.clockKHz),
  },
];

/** A guess from what was asked for, to be made only of a commit that failed. */
export function findKnownFault({ screens }: Commit): KnownFault | undefined {
  return KNOWN_FAULTS.find((fault) => screens.some((screen) => fault.affects(screen)));
}
