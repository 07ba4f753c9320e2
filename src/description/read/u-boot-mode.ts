/** Reads the string of U-Boot's CONFIG_VIDEO_LCD_MODE: `x:800,y:480,depth:18,pclk_khz:33000,...`. */
import { InputError } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from '../rules.ts';
import type { AskedMode, Line } from '../statement.ts';
import { checkedTiming, fromEdges, namedMode } from '../timing.ts';

const KEYS = 'x y depth pclk_khz pclk le ri up lo hs vs sync vmode refresh mode'.split(' ');
const LIST = new RegExp(`\\b(?:${KEYS.join('|')}): ?\\w+(?:, ?\\w+: ?[^,"' ]*)+`, 'i');
/** The start of U-Boot's table of modes, which `mode:` indexes. */
const LISTED_MODES = ['640x480', '800x600', '1024x768', '960x720', '1152x864', '1280x1024'];

function valuesOf(list: string, { source }: Line): Map<string, number> {
  const values = new Map<string, number>();
  for (const pair of list.toLowerCase().split(',')) {
    const [key, value] = pair.split(':').map((part) => part.trim());
    if (!KEYS.includes(key))
      throw new InputError(`a U-Boot mode has no key ${quote(key)}${suggest(key, KEYS)}`, source);
    if (!/^\d+$/.test(value))
      throw new InputError(`expected a whole number after ${key}:, found ${quote(value)}`, source);
    values.set(key, Number(value));
  }
  return values;
}

export function readUBootMode(line: Line, remarks: Remarks): AskedMode | undefined {
  const { text, source } = line;
  const list = LIST.exec(text)?.[0];
  if (!list) return undefined;
  const values = valuesOf(list, line);
  const [depth, sync = 0, vmode = 0] = ['depth', 'sync', 'vmode'].map((key) => values.get(key));
  const panel = depth === 16 || depth === 18 || depth === 24 ? ({ depth } as const) : undefined;
  if (depth !== undefined && !panel)
    remarks.add(RULES.keyUnused, `depth:${depth} has no effect; a panel takes 16, 18 or 24 bits`, source);
  if (sync > 3) remarks.add(RULES.keyUnused, `of sync:${sync}, only bits 0 and 1 have an effect`, source);
  if (vmode > 1) remarks.add(RULES.keyUnused, `of vmode:${vmode}, only bit 0 has an effect`, source);
  const listed = values.has('x') ? undefined : LISTED_MODES[values.get('mode') ?? -1];
  if (listed) return { ...namedMode(listed, source, remarks), panel };

  const [x, y, le, ri, up, lo, hs, vs] = ['x', 'y', 'le', 'ri', 'up', 'lo', 'hs', 'vs'].map((key) => {
    const value = values.get(key);
    if (value === undefined) throw new InputError(`the U-Boot mode lacks ${key}:`, source);
    if (value === 0 && /^(x|y|hs|vs)$/.test(key))
      throw new DescriptionError(RULES.value, `${key}:0 must be at least 1`, source);
    return value;
  });
  const [htotal, vtotal] = [x + ri + hs + le, y + lo + vs + up];
  const interlaced = (vmode & 1) === 1;
  const fields = interlaced ? 2 : 1;
  const [picoseconds, rate] = [values.get('pclk'), values.get('refresh')];
  if (!values.has('pclk_khz') && !picoseconds && !rate) throw new InputError('the U-Boot mode lacks pclk_khz:', source);
  const clockKHz =
    values.get('pclk_khz') ??
    Math.round(picoseconds ? 1e9 / picoseconds : (htotal * vtotal * (rate ?? 0)) / 1000 / fields);
  // When interlaced, U-Boot counts the sync and the back porch in the lines of a field.
  const vsyncStart = fields * (Math.floor(vtotal / fields) - up - vs);
  // Its composite modes give the encoder's clock, which is two for each pixel.
  const isComposite = interlaced && x === 720 && clockKHz === 27_000;
  const timing = fromEdges(
    isComposite ? clockKHz / 2 : clockKHz,
    [x, x + ri, x + ri + hs, htotal, y, vsyncStart, vsyncStart + fields * vs, vtotal],
    { interlaced, hsyncHigh: (sync & 1) !== 0, vsyncHigh: (sync & 2) !== 0 },
  );
  const names = {
    clock: 'pclk_khz',
    ...{ width: 'x', hsync: 'hs', hback: 'hs + le', htotal: 'x + ri + hs + le' },
    ...{ height: 'y', vsync: 'vs', vback: 'vs + up', vtotal: 'y + lo + vs + up' },
  };
  const keys = Object.fromEntries(Object.entries(names).map(([quantity, name]) => [quantity, { name, source }]));
  return { source, timing: checkedTiming(timing, source), isUBoot: true, panel, keys };
}
