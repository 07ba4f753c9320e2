/** The video modes that monitors are expected to know. */
import { InputError } from './errors.ts';
import { roundUp } from './integers.ts';
import { nameOfMode, type DisplayMode } from './mode.ts';
import { quote } from './text.ts';

type Axis = readonly [display: number, syncStart: number, syncEnd: number, total: number];

/** `flags` has the polarities of HSYNC and VSYNC, then `i` if interlaced. */
function modeline(clockKHz: number, across: Axis, down: Axis, flags: string): DisplayMode {
  const [hdisplay, hsyncStart, hsyncEnd, htotal] = across;
  const [vdisplay, vsyncStart, vsyncEnd, vtotal] = down;
  const scan = { hsyncHigh: flags[0] === '+', vsyncHigh: flags[1] === '+', interlaced: flags[2] === 'i' };
  return { clockKHz, hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal, ...scan };
}

const LINES_720: Axis = [720, 725, 730, 750];
const LINES_1080: Axis = [1080, 1084, 1089, 1125];
const LINES_1080I: Axis = [1080, 1084, 1094, 1125];

/** CEA-861's modes, with their video codes; a second code is the 16:9 form. Widths include repeated pixels. */
const TELEVISION_MODES: readonly (readonly [codes: readonly number[], mode: DisplayMode])[] = [
  [[1], modeline(25_175, [640, 656, 752, 800], [480, 490, 492, 525], '--')],
  [[2, 3], modeline(27_000, [720, 736, 798, 858], [480, 489, 495, 525], '--')],
  [[4], modeline(74_250, [1280, 1390, 1430, 1650], LINES_720, '++')],
  [[5], modeline(74_250, [1920, 2008, 2052, 2200], LINES_1080I, '++i')],
  [[6, 7], modeline(27_000, [1440, 1478, 1602, 1716], [480, 488, 494, 525], '--i')],
  [[16], modeline(148_500, [1920, 2008, 2052, 2200], LINES_1080, '++')],
  [[17, 18], modeline(27_000, [720, 732, 796, 864], [576, 581, 586, 625], '--')],
  [[19], modeline(74_250, [1280, 1720, 1760, 1980], LINES_720, '++')],
  [[20], modeline(74_250, [1920, 2448, 2492, 2640], LINES_1080I, '++i')],
  [[21, 22], modeline(27_000, [1440, 1464, 1590, 1728], [576, 580, 586, 625], '--i')],
  [[31], modeline(148_500, [1920, 2448, 2492, 2640], LINES_1080, '++')],
  [[32], modeline(74_250, [1920, 2558, 2602, 2750], LINES_1080, '++')],
  [[33], modeline(74_250, [1920, 2448, 2492, 2640], LINES_1080, '++')],
  [[34], modeline(74_250, [1920, 2008, 2052, 2200], LINES_1080, '++')],
];

const KNOWN_MODES: readonly DisplayMode[] = [
  ...TELEVISION_MODES.map(([, mode]) => mode),
  modeline(40_000, [800, 840, 968, 1056], [600, 601, 605, 628], '++'),
  modeline(65_000, [1024, 1048, 1184, 1344], [768, 771, 777, 806], '--'),
  modeline(108_000, [1280, 1328, 1440, 1688], [1024, 1025, 1028, 1066], '++'),
  modeline(85_500, [1366, 1436, 1579, 1792], [768, 771, 774, 798], '++'),
];

const RASTER = [
  'hdisplay',
  'hsyncStart',
  'hsyncEnd',
  'htotal',
  'vdisplay',
  'vsyncStart',
  'vsyncEnd',
  'vtotal',
] as const;

/** Whether some standard mode has exactly these sizes, porches and syncs. */
export function isStandardRaster(mode: DisplayMode<number | null>): boolean {
  return KNOWN_MODES.some((known) => RASTER.every((key) => known[key] === mode[key]));
}

export function modeOfVideoCode(code: number): DisplayMode | undefined {
  return TELEVISION_MODES.find(([codes]) => codes.includes(code))?.[1];
}

export function videoCodeOf(mode: DisplayMode): number | undefined {
  const same = (other: DisplayMode): boolean => nameOfMode(other) === nameOfMode(mode) && other.htotal === mode.htotal;
  return TELEVISION_MODES.find(([, other]) => same(other))?.[0][0];
}

/** VESA's coordinated timing with reduced blanking: 160 pixels, and at least 460 us between frames. */
function reducedBlanking(width: number, height: number, rateHz: number): DisplayMode {
  const shapes = [4 / 3, 16 / 9, 16 / 10, 5 / 4];
  const shape = shapes.findIndex((ratio) => Math.abs(width - ratio * height) < 8);
  const syncLines = shape < 0 ? 10 : 4 + shape;
  const lineUs = (1e6 / rateHz - 460) / height;
  const lines = height + Math.max(Math.floor(460 / lineUs) + 1, 3 + syncLines + 6);
  const clockKHz = roundUp((rateHz * lines * (width + 160)) / 1000 - 249.999, 250);
  return modeline(
    clockKHz,
    [width, width + 48, width + 80, width + 160],
    [height, height + 3, height + 3 + syncLines, lines],
    '+-',
  );
}

const TELEVISION_WIDTHS: Partial<Record<string, number>> = { 480: 720, 576: 720, 720: 1280, 1080: 1920 };
const MODE_NAME = /^(?:(\d{2,4})x(\d{2,4})([ip]?)|(480|576|720|1080)([ip]))(?:[@-]?(\d{2,3}))?$/i;

export function isModeName(name: string): boolean {
  return MODE_NAME.test(name.trim());
}

/** `1280x720`, `1920x1080i@50` or `720p50`. A size that no standard lists gets reduced blanking. */
export function findMode(name: string): DisplayMode {
  const match = MODE_NAME.exec(name.trim().toLowerCase());
  if (!match) throw new InputError(`${quote(name)} is not a mode; expected one such as 1280x720@60 or 1080i50`);
  const height = Number(match[2] ?? match[4]);
  const interlaced = (match[3] ?? match[5]) === 'i';
  const asked = Number(match[1] ?? TELEVISION_WIDTHS[height]);
  const width = interlaced && asked === 720 ? 1440 : asked;
  const rateHz = Number(match[6] ?? (height === 576 ? 50 : 60));
  const wanted = `${width}x${height}${interlaced ? 'i' : ''}@${rateHz}`;
  const known = KNOWN_MODES.find((mode) => nameOfMode(mode) === wanted);
  if (known) return known;
  if (!interlaced && width * height * rateHz > 0) return reducedBlanking(width, height, rateHz);
  throw new InputError(`no standard has the mode ${quote(name)}`);
}
