/** The bytes with which a monitor describes itself: VESA E-EDID 1.3, with a CEA-861 extension for HDMI. */
import { InputError } from '../../core/errors.ts';
import { byteSum, sequence } from '../../core/integers.ts';
import { fieldRateHz, nameOfMode, type DisplayMode } from '../../core/mode.ts';
import { findMode, videoCodeOf } from '../../core/standard-modes.ts';

export const EDID_BLOCK_BYTES = 128;
export const EDID_HEADER = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];
export const DESCRIPTOR_BYTES = 18;
export const CEA_EXTENSION = 0x02;
const VENDOR_DATA_BLOCK = 3;
const HDMI_OUI = [0x03, 0x0c, 0x00];
const SRGB_PRIMARIES = [0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54];
const SCREEN_WIDTH_MM = 480;

export interface EdidOptions {
  /** Leaves out the extension that announces HDMI, so that the EDID has 128 bytes and not 256. */
  readonly dvi?: boolean;
}

function padded(bytes: readonly number[], length: number, filler = 0): number[] {
  return sequence(length).map((at) => bytes[at] ?? filler);
}

function block(bytes: readonly number[]): number[] {
  return [...padded(bytes, EDID_BLOCK_BYTES - 1), -byteSum(bytes) & 0xff];
}

/** Two 12-bit numbers in three bytes. */
function pair(first: number, second: number): number[] {
  return [first & 0xff, second & 0xff, ((first >> 8) << 4) | (second >> 8)];
}

function screenHeightMm({ hdisplay, vdisplay, interlaced }: DisplayMode): number {
  const isStandardDefinition = hdisplay === (interlaced ? 1440 : 720);
  return Math.min(2550, Math.round(SCREEN_WIDTH_MM * (isStandardDefinition ? 3 / 4 : vdisplay / hdisplay)));
}

function detailedTiming(mode: DisplayMode): number[] {
  const lines = (count: number): number => (mode.interlaced ? count >> 1 : count);
  const clock = Math.round(mode.clockKHz / 10);
  const [width, hblank] = [mode.hdisplay, mode.htotal - mode.hdisplay];
  const [height, vblank] = [lines(mode.vdisplay), lines(mode.vtotal - mode.vdisplay)];
  const [hfront, hsync] = [mode.hsyncStart - mode.hdisplay, mode.hsyncEnd - mode.hsyncStart];
  const [vfront, vsync] = [lines(mode.vsyncStart - mode.vdisplay), lines(mode.vsyncEnd - mode.vsyncStart)];
  const fit = (bits: number, ...values: number[]): boolean =>
    values.every((value) => Number.isInteger(value) && value >= 0 && value < 2 ** bits);
  if (!(
    clock > 0 &&
    fit(16, clock) &&
    fit(12, width, hblank, height, vblank) &&
    fit(10, hfront, hsync) &&
    fit(6, vfront, vsync)
  )) {
    throw new InputError(`an EDID cannot hold the timing of ${nameOfMode(mode)}`);
  }
  return [
    ...[clock & 0xff, clock >> 8],
    ...pair(width, hblank),
    ...pair(height, vblank),
    ...[hfront & 0xff, hsync & 0xff, ((vfront & 15) << 4) | (vsync & 15)],
    ((hfront >> 8) << 6) | ((hsync >> 8) << 4) | ((vfront >> 4) << 2) | (vsync >> 4),
    ...pair(SCREEN_WIDTH_MM, screenHeightMm(mode)),
    ...[0, 0, (mode.interlaced ? 0x80 : 0) | 0x18 | (mode.vsyncHigh ? 4 : 0) | (mode.hsyncHigh ? 2 : 0)],
  ];
}

function descriptor(tag: number, bytes: readonly number[], filler = 0x20): number[] {
  return padded([0, 0, 0, tag, 0, ...bytes], DESCRIPTOR_BYTES, filler);
}

/** Wide enough for the mode and for 640x480, which every monitor must take. */
function rangeLimits(mode: DisplayMode): number[] {
  const span = (value: number, vga: number): number[] =>
    [Math.floor(Math.min(value, vga)), Math.ceil(Math.max(value, vga))].map((end) => Math.min(Math.max(end, 1), 255));
  const clock = Math.ceil(Math.max(mode.clockKHz, 25_175) / 10_000);
  return descriptor(0xfd, [
    ...span(fieldRateHz(mode), 59.94),
    ...span(mode.clockKHz / mode.htotal, 31.47),
    clock,
    0,
    0x0a,
  ]);
}

function baseBlock(mode: DisplayMode, extensions: number): number[] {
  const maker = [0x4d, 0x2d]; // "SIM"
  const [product, serial, date] = [
    [0x20, 0x0a],
    [0, 0, 0, 0],
    [0, 2013 - 1990],
  ];
  const [digital, gamma22, srgbAndPreferredMode] = [0x80, 120, 0x0e];
  const display = [digital, SCREEN_WIDTH_MM / 10, Math.round(screenHeightMm(mode) / 10), gamma22, srgbAndPreferredMode];
  const hasVga = [0x20, 0, 0];
  return block([
    ...[...EDID_HEADER, ...maker, ...product, ...serial, ...date, 1, 3],
    ...[...display, ...SRGB_PRIMARIES, ...hasVga, ...padded([], 16, 1)],
    ...detailedTiming(mode),
    ...rangeLimits(mode),
    ...descriptor(
      0xfc,
      [...'a20sim\n'].map((letter) => letter.charCodeAt(0)),
    ),
    ...descriptor(0x10, [], 0),
    extensions,
  ]);
}

function hdmiBlock(mode: DisplayMode): number[] {
  const codes = [...new Set([videoCodeOf(mode) ?? 1, 1])];
  const video = [0x40 | codes.length, ...codes];
  const vendor = [0x65, ...HDMI_OUI, 0x10, 0x00];
  const capabilities = [0xe2, 0x00, 0x4a]; // Either RGB range, and never overscanned
  const data = [...video, ...vendor, ...capabilities];
  const [underscans, nativeModes] = [0x80, mode.interlaced ? 0 : 1];
  return block([CEA_EXTENSION, 3, 4 + data.length, underscans | nativeModes, ...data]);
}

/** The EDID of a monitor that prefers one mode, given in full or by a name such as `1280x720@60` or `1080i50`. */
export function makeEdid(mode: DisplayMode | string, { dvi }: EdidOptions = {}): Uint8Array {
  const timing = typeof mode === 'string' ? findMode(mode) : mode;
  return Uint8Array.from(dvi ? baseBlock(timing, 0) : [...baseBlock(timing, 1), ...hdmiBlock(timing)]);
}

/** The contents of the data blocks of one kind, from all CTA extensions. */
export function dataBlocksOf(edid: Uint8Array, tag: number): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let start = EDID_BLOCK_BYTES; start < edid.length; start += EDID_BLOCK_BYTES) {
    const end = edid[start] === CEA_EXTENSION ? start + edid[start + 2] : start;
    for (let at = start + 4; at < end; at += 1 + (edid[at] & 31)) {
      if (edid[at] >> 5 === tag) found.push(edid.subarray(at + 1, at + 1 + (edid[at] & 31)));
    }
  }
  return found;
}

/** Whether an extension has the vendor block without which a monitor takes only DVI. */
export function acceptsHdmi(edid: Uint8Array): boolean {
  return dataBlocksOf(edid, VENDOR_DATA_BLOCK).some((data) => HDMI_OUI.every((byte, index) => data[index] === byte));
}
