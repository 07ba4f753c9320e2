/** Reads which modes a monitor takes from its EDID (VESA E-EDID 1.4, and the CTA-861 extension). */
import { sequence } from '../../core/integers.ts';
import { fieldRateHz, type DisplayMode } from '../../core/mode.ts';
import { FASTEST_TMDS_KHZ, modeOfVideoCode, standardTimingsOf } from '../../core/standard-modes.ts';
import { CEA_EXTENSION, dataBlocksOf, DESCRIPTOR_BYTES, EDID_BLOCK_BYTES } from './edid.ts';

/** A mode as an EDID lists it. The rate counts fields. */
export interface ListedMode {
  readonly width: number;
  readonly height: number;
  readonly rateHz: number;
  readonly interlaced: boolean;
}

export interface RangeLimits {
  readonly fieldHz: readonly [least: number, most: number];
  readonly lineKHz: readonly [least: number, most: number];
  readonly mostClockKHz: number;
}

export interface MonitorAbilities {
  readonly isDigital: boolean;
  /** The first detailed timing. */
  readonly preferred?: DisplayMode;
  readonly modes: readonly ListedMode[];
  readonly limits?: RangeLimits;
}

/** The established timings, in the order of their bits: sets I and II, then set III. */
const ESTABLISHED = `720x400@70 720x400@88 640x480@60 640x480@67 640x480@73 640x480@75 800x600@56 800x600@60 800x600@72
  800x600@75 832x624@75 1024x768i@87 1024x768@60 1024x768@70 1024x768@75 1280x1024@75 1152x870@75`;
const ESTABLISHED_III = `640x350@85 640x400@85 720x400@85 640x480@85 848x480@60 800x600@85 1024x768@85 1152x864@75
  1280x768@60 1280x768@60 1280x768@75 1280x768@85 1280x960@60 1280x960@85 1280x1024@60 1280x1024@85 1360x768@60
  1440x900@60 1440x900@60 1440x900@75 1440x900@85 1400x1050@60 1400x1050@60 1400x1050@75 1400x1050@85 1680x1050@60
  1680x1050@60 1680x1050@75 1680x1050@85 1600x1200@60 1600x1200@65 1600x1200@70 1600x1200@75 1600x1200@85 1792x1344@60
  1792x1344@75 1856x1392@60 1856x1392@75 1920x1200@60 1920x1200@60 1920x1200@75 1920x1200@85 1920x1440@60 1920x1440@75`;
const AT = { revision: 19, input: 20, established: 35, standard: 38, descriptors: 54 };
const TAG = { establishedIII: 0xf7, standard: 0xfa, limits: 0xfd };
const VIDEO_DATA_BLOCK = 2;

function established(names: string, bits: Uint8Array): ListedMode[] {
  return [...names.matchAll(/(\d+)x(\d+)(i?)@(\d+)/g)]
    .filter((_, index) => bits[index >> 3] & (0x80 >> (index & 7)))
    .map(([, width, height, scan, rate]) => ({ width: +width, height: +height, rateHz: +rate, interlaced: !!scan }));
}

function standardTimings(bytes: Uint8Array, revision: number): ListedMode[] {
  const shapes = [revision < 3 ? 1 : 10 / 16, 3 / 4, 4 / 5, 9 / 16];
  return sequence(bytes.length >> 1).flatMap((index) => {
    const [size, more] = bytes.subarray(2 * index);
    const width = 8 * (size + 31);
    const height = Math.floor(width * shapes[more >> 6]);
    // The two bytes cannot spell 1360x768 or 1366x768, so monitors give the nearest size that they can.
    const isWxga = (width === 1360 || width === 1368) && Math.abs(height - 768) < 4;
    const sizes = isWxga ? [1360, 1366].map((each) => ({ width: each, height: 768 })) : [{ width, height }];
    return size <= 1 ? [] : sizes.map((each) => ({ ...each, rateHz: 60 + (more & 63), interlaced: false }));
  });
}

function detailedTiming(bytes: Uint8Array): DisplayMode {
  const high = (at: number, shift: number, bits: number): number => (bytes[at] >> shift) & (2 ** bits - 1);
  const [width, hblank] = [bytes[2] + 256 * high(4, 4, 4), bytes[3] + 256 * high(4, 0, 4)];
  const [height, vblank] = [bytes[5] + 256 * high(7, 4, 4), bytes[6] + 256 * high(7, 0, 4)];
  const [hfront, hsync] = [bytes[8] + 256 * high(11, 6, 2), bytes[9] + 256 * high(11, 4, 2)];
  const [vfront, vsync] = [high(10, 4, 4) + 16 * high(11, 2, 2), high(10, 0, 4) + 16 * high(11, 0, 2)];
  const fields = 1 + high(17, 7, 1);
  const hasSeparateSyncs = high(17, 3, 2) === 3;
  return {
    clockKHz: 10 * (bytes[0] + 256 * bytes[1]),
    hdisplay: width,
    hsyncStart: width + hfront,
    hsyncEnd: width + hfront + hsync,
    htotal: width + hblank,
    vdisplay: fields * height,
    vsyncStart: fields * (height + vfront),
    vsyncEnd: fields * (height + vfront + vsync),
    vtotal: fields * (height + vblank) + fields - 1,
    interlaced: fields === 2,
    ...(hasSeparateSyncs && { hsyncHigh: high(17, 1, 1) === 1, vsyncHigh: high(17, 2, 1) === 1 }),
  };
}

function rangeLimits(bytes: Uint8Array): RangeLimits {
  // Each of the low bits of byte 4 adds 255 to one of the four limits.
  const [leastHz, mostHz, leastKHz, mostKHz] = sequence(4).map((at) => bytes[5 + at] + 255 * ((bytes[4] >> at) & 1));
  return { fieldHz: [leastHz, mostHz], lineKHz: [leastKHz, mostKHz], mostClockKHz: 10_000 * bytes[9] || Infinity };
}

function descriptorsOf(edid: Uint8Array): Uint8Array[] {
  return sequence(Math.floor(edid.length / EDID_BLOCK_BYTES)).flatMap((index) => {
    const block = edid.subarray(EDID_BLOCK_BYTES * index, EDID_BLOCK_BYTES * (index + 1) - 1);
    const first = index === 0 ? AT.descriptors : block[0] === CEA_EXTENSION && block[2] >= 4 ? block[2] : block.length;
    const count = Math.max(0, Math.floor((block.length - first) / DESCRIPTOR_BYTES));
    return sequence(count).map((at) => block.subarray(first + DESCRIPTOR_BYTES * at).subarray(0, DESCRIPTOR_BYTES));
  });
}

export function asListed(mode: DisplayMode): ListedMode {
  return { width: mode.hdisplay, height: mode.vdisplay, rateHz: fieldRateHz(mode), interlaced: !!mode.interlaced };
}

export function nameOfListed({ width, height, interlaced, rateHz }: ListedMode): string {
  return `${width}x${height}${interlaced ? 'i' : ''}@${Math.round(rateHz)}`;
}

/** The largest listed mode that has a standard timing which HDMI can carry, at the rate nearest to 60 Hz. */
export function bestOnHdmi({ modes }: MonitorAbilities): DisplayMode | undefined {
  const area = ({ hdisplay, vdisplay }: DisplayMode): number => hdisplay * vdisplay;
  const distance = (mode: DisplayMode): number => Math.abs(fieldRateHz(mode) - 60);
  const carried = modes
    .filter(({ interlaced }) => !interlaced)
    .flatMap((mode) => standardTimingsOf(mode.width, mode.height, false, mode.rateHz));
  return carried
    .filter(({ clockKHz }) => clockKHz <= FASTEST_TMDS_KHZ)
    .sort((a, b) => area(b) - area(a) || distance(a) - distance(b))
    .at(0);
}

export function abilitiesOf(edid: Uint8Array): MonitorAbilities {
  const descriptors = descriptorsOf(edid);
  const isTiming = (bytes: Uint8Array): boolean => bytes[0] + bytes[1] > 0;
  const tagged = (tag: number): Uint8Array[] => descriptors.filter((bytes) => !isTiming(bytes) && bytes[3] === tag);
  const detailed = descriptors.filter(isTiming).map(detailedTiming);
  // In codes up to 64, the top bit marks a native mode.
  const coded = dataBlocksOf(edid, VIDEO_DATA_BLOCK)
    .flatMap((codes) => [...codes])
    .flatMap((code) => modeOfVideoCode(code <= 192 ? code & 127 : code) ?? []);
  const standard = [
    edid.subarray(AT.standard, AT.descriptors),
    ...tagged(TAG.standard).map((each) => each.slice(5, 17)),
  ];
  return {
    isDigital: edid[AT.input] >= 0x80,
    preferred: detailed.at(0),
    modes: [
      ...[...detailed, ...coded].map(asListed),
      ...established(ESTABLISHED, edid.subarray(AT.established)),
      ...tagged(TAG.establishedIII).flatMap((bytes) => established(ESTABLISHED_III, bytes.subarray(6))),
      ...standard.flatMap((bytes) => standardTimings(bytes, edid[AT.revision])),
    ],
    limits: tagged(TAG.limits).map(rangeLimits).at(0),
  };
}
