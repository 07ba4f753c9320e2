/** The numbers that the vendor driver gives to outputs and modes, in a fex and on the command line. */
import type { SourceLocation } from '../../core/errors.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from '../rules.ts';
import type { AskedMode, Key } from '../statement.ts';
import { namedMode, televisionMode } from '../timing.ts';

export const OUTPUT_TYPE = { none: 0, lcd: 1, tv: 2, hdmi: 3, vga: 4 } as const;

type Table = Readonly<Partial<Record<number, string>>>;

const TV_MODES = '480i60 576i50 480p60 576p50 720p50 720p60 1080i50 1080i60 1080p24 1080p50 1080p60'.split(' ');
const HDMI_MODES: Table = { ...TV_MODES, 26: '1360x768', 27: '1280x1024' };
/** The next code after each is the same standard on S-video. */
const COMPOSITE_MODES: Table = { 11: 'pal', 14: 'ntsc', 17: 'pal-m', 20: 'pal-nc' };
const VGA_MODES = [
  ...'1680x1050 1440x900 1360x768 1280x1024 1024x768 800x600 640x480'.split(' '),
  ...'1440x900R 1680x1050R 1920x1080R 1920x1080 1280x720'.split(' '),
];
const STEREO_MODES = [23, 24, 25];
export const VENDOR_MODE_CODES = 28;

/** The mode with a code on a TV, HDMI or VGA, if there is one. */
export function findVendorMode(
  type: number,
  code: number,
  source: SourceLocation,
  remarks: Remarks,
): AskedMode | undefined {
  const isTv = type === OUTPUT_TYPE.tv;
  const name = (isTv ? TV_MODES : type === OUTPUT_TYPE.hdmi ? HDMI_MODES : VGA_MODES)[code];
  const output = isTv ? 'ypbpr' : type === OUTPUT_TYPE.hdmi ? 'hdmi' : 'vga';
  if (name) return { ...namedMode(name, source, remarks), output };
  const standard = isTv && televisionMode(COMPOSITE_MODES[code] ?? COMPOSITE_MODES[code - 1] ?? '', source);
  return standard ? { ...standard, output: COMPOSITE_MODES[code] ? 'composite' : 'svideo', alsoOn: [] } : undefined;
}

export function vendorMode(type: number, code: number, { name, source }: Key, remarks: Remarks): AskedMode {
  const mode = findVendorMode(type, code, source, remarks);
  if (mode) return mode;
  const expected =
    type === OUTPUT_TYPE.tv
      ? 'a TV takes 0 to 10 (YPbPr), 11, 14, 17 or 20 (composite), or 12, 15, 18 or 21 (S-video)'
      : type === OUTPUT_TYPE.hdmi
        ? 'HDMI takes 0 to 10, 26 or 27'
        : 'VGA takes 0 to 11';
  const what = STEREO_MODES.includes(code) ? 'a frame-packed 3D mode, which setup cannot write' : 'no mode';
  throw new DescriptionError(RULES.value, `${name} = ${code} is ${what}; ${expected}`, source);
}
