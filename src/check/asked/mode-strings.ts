/** Reads a mode from one line: a modeline, DRM's line, U-Boot's strings, or a name. */
import { InputError, type SourceLocation } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';
import type { DisplayMode } from '../../core/mode.ts';
import { findMode, isModeName } from '../../core/standard-modes.ts';
import type { AskedMode, ColourSystem, Line, OutputKind } from './statement.ts';

const LARGEST_TOTAL = 16_384;

/** Refuses a timing that no display could have. */
export function checkedTiming(timing: DisplayMode): DisplayMode {
  const axes = [
    ['horizontal', timing.hdisplay, timing.hsyncStart, timing.hsyncEnd, timing.htotal],
    ['vertical', timing.vdisplay, timing.vsyncStart, timing.vsyncEnd, timing.vtotal],
  ] as const;
  for (const [axis, display, start, end, total] of axes) {
    if (display > 0 && start >= display && end > start && total >= end && total <= LARGEST_TOTAL) continue;
    const found = [display, start, end, total].join(', ');
    throw new InputError(
      `the ${axis} size, sync start, sync end and total must rise, up to ${LARGEST_TOTAL}; found ${found}`,
    );
  }
  if (timing.clockKHz > 0) return timing;
  throw new InputError('the pixel clock must be above 0');
}

function fromNumbers(clockKHz: number, numbers: string, flags: Partial<DisplayMode>): DisplayMode {
  const [hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal] = numbers
    .trim()
    .split(/\s+/)
    .map(Number);
  return checkedTiming({
    clockKHz,
    hdisplay,
    hsyncStart,
    hsyncEnd,
    htotal,
    vdisplay,
    vsyncStart,
    vsyncEnd,
    vtotal,
    ...flags,
  });
}

const DRM_MODE = /"[^"]*":? +\d+ +(\d+)((?: +\d+){8}) +0x[\da-f]+ +0x([\da-f]+)/i;
const MODELINE = /(?:^|modeline +)(?:(?:"[^"]*"\S*|\S*x\S*) +)?(\d+(?:\.\d+)?)((?: +\d+){8})\b(.*)/i;

function drmMode(text: string): DisplayMode | undefined {
  const [, clock, numbers, hex] = DRM_MODE.exec(text) ?? [];
  if (!clock) return undefined;
  const flags = parseInt(hex, 16);
  const isHigh = (bits: number): boolean | undefined => (bits & 3 ? (bits & 1) === 1 : undefined);
  return fromNumbers(Number(clock), numbers, {
    hsyncHigh: isHigh(flags),
    vsyncHigh: isHigh(flags >> 2),
    interlaced: (flags & 0x10) !== 0,
  });
}

function modeline(text: string): DisplayMode | undefined {
  const [, mhz, numbers, flags] = MODELINE.exec(text) ?? [];
  if (!mhz) {
    if (!/^modeline +["\d]/i.test(text)) return undefined;
    throw new InputError(`expected Modeline "NAME" MHZ and eight numbers; found ${quote(text)}`);
  }
  const isHigh = (sync: string): boolean | undefined => {
    const sign = new RegExp(`([+-])${sync}`, 'i').exec(flags)?.[1];
    return sign === undefined ? undefined : sign === '+';
  };
  const scan = { hsyncHigh: isHigh('hsync'), vsyncHigh: isHigh('vsync'), interlaced: /interlace/i.test(flags) };
  return fromNumbers(Math.round(1000 * Number(mhz)), numbers, scan);
}

const U_BOOT_KEYS = [
  'x',
  'y',
  'depth',
  'pclk_khz',
  'pclk',
  'le',
  'ri',
  'up',
  'lo',
  'hs',
  'vs',
  'sync',
  'vmode',
  'refresh',
  'mode',
];
const U_BOOT_LIST = new RegExp(`\\b(?:${U_BOOT_KEYS.join('|')}): ?\\w+(?:, ?\\w+: ?[^,"' ]*)+`, 'i');
/** The start of U-Boot's table of modes, which `mode:` indexes. */
const U_BOOT_MODES = ['640x480', '800x600', '1024x768', '960x720', '1152x864', '1280x1024'];

function uBootMode(text: string, source: SourceLocation): AskedMode | undefined {
  const list = U_BOOT_LIST.exec(text)?.[0];
  if (!list) return undefined;
  const values = new Map<string, number>();
  for (const [key, value] of list
    .toLowerCase()
    .split(',')
    .map((pair) => pair.split(':').map((part) => part.trim()))) {
    if (!U_BOOT_KEYS.includes(key))
      throw new InputError(`a U-Boot mode has no key ${quote(key)}${suggest(key, U_BOOT_KEYS)}`);
    if (!/^\d+$/.test(value)) throw new InputError(`expected a whole number after ${key}:, found ${quote(value)}`);
    values.set(key, Number(value));
  }
  const depth = values.get('depth');
  const panel = depth === 16 || depth === 18 || depth === 24 ? ({ depth } as const) : undefined;
  const listed = values.has('x') ? undefined : U_BOOT_MODES[values.get('mode') ?? -1];
  if (listed) return { source, timing: findMode(listed), isByName: true, panel };

  const [x, y, le, ri, up, lo, hs, vs] = ['x', 'y', 'le', 'ri', 'up', 'lo', 'hs', 'vs'].map((key) => {
    const value = values.get(key);
    if (value === undefined) throw new InputError(`the U-Boot mode lacks ${key}:`);
    return value;
  });
  const [htotal, vtotal, sync] = [x + ri + hs + le, y + lo + vs + up, values.get('sync') ?? 0];
  const interlaced = ((values.get('vmode') ?? 0) & 1) === 1;
  const fields = interlaced ? 2 : 1;
  const picoseconds = values.get('pclk');
  const clockKHz =
    values.get('pclk_khz') ??
    Math.round(picoseconds ? 1e9 / picoseconds : (htotal * vtotal * (values.get('refresh') ?? 0)) / 1000 / fields);
  // When interlaced, U-Boot counts the sync and the back porch in the lines of a field.
  const vsyncStart = fields * (Math.floor(vtotal / fields) - up - vs);
  const across = { hdisplay: x, hsyncStart: x + ri, hsyncEnd: x + ri + hs, htotal };
  const down = { vdisplay: y, vsyncStart, vsyncEnd: vsyncStart + fields * vs, vtotal };
  // Its composite modes give the encoder's clock, which is two for each pixel.
  const isComposite = interlaced && x === 720 && clockKHz === 27_000;
  const timing = {
    clockKHz: isComposite ? clockKHz / 2 : clockKHz,
    ...across,
    ...down,
    interlaced,
    hsyncHigh: (sync & 1) !== 0,
    vsyncHigh: (sync & 2) !== 0,
  };
  return { source, timing: checkedTiming(timing), isUBoot: true, panel };
}

/** By the names of U-Boot's `monitor=`. */
const TELEVISION: Readonly<Record<ColourSystem, string>> = {
  pal: '576i50',
  'pal-nc': '576i50',
  ntsc: '480i60',
  'pal-m': '480i60',
};

export function namedMode(name: string, source: SourceLocation, output?: OutputKind): AskedMode {
  return { source, timing: findMode(name), isByName: true, output };
}

export function televisionMode(name: string, source: SourceLocation): AskedMode | undefined {
  const standard = name.toLowerCase().replace(/^composite-/, '');
  if (!Object.hasOwn(TELEVISION, standard)) return undefined;
  const colourSystem = standard as ColourSystem;
  return { ...namedMode(TELEVISION[colourSystem], source, 'composite'), colourSystem };
}

function uBootEnvironment(text: string, source: SourceLocation): AskedMode | undefined {
  const [, size, rate = '60', options] = /\bsunxi:(\d+x\d+)(?:-\d+)?(?:@(\d+))?(\S*)/i.exec(text) ?? [];
  if (!size) return undefined;
  const monitor = /monitor=([\w-]+)/i.exec(options)?.[1].toLowerCase() ?? '';
  const output = (['lcd', 'hdmi', 'dvi', 'vga'] as const).find((kind) => kind === monitor);
  return televisionMode(monitor, source) ?? namedMode(`${size}@${rate}`, source, output);
}

export function readModeLine({ text, source }: Line): AskedMode | undefined {
  const timing = drmMode(text) ?? modeline(text);
  if (timing) return { source, timing };
  if (isModeName(text)) return namedMode(text, source);
  return uBootEnvironment(text, source) ?? uBootMode(text, source) ?? televisionMode(text, source);
}
