/** Reads a mode from one line: a modeline, a line of DRM or modetest, U-Boot's mode string, or a name. */
import { InputError } from '../../core/errors.ts';
import type { DisplayMode } from '../../core/mode.ts';
import { isModeName } from '../../core/standard-modes.ts';
import { quote } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedMode, Line } from '../statement.ts';
import { checkedTiming, fromEdges, namedMode, televisionMode, type Scan } from '../timing.ts';
import { readUBootMode } from './u-boot-mode.ts';

const DRM_MODE = /"[^"]*":? \d+ (\d+)((?: \d+){8}) 0x[\da-f]+ 0x([\da-f]+)/i;
/** The number after the name is the refresh rate. Old versions print no clock. */
const MODETEST = /^(?:#\d+ )?\S+ (\d+(?:\.\d+)?)((?: \d+){8})(?: (\d+))?(?: flags:([^;]*)|$)/i;
const MODELINE =
  /(?:^|modeline |--newmode )(?:(?:"[^"]*"\S*|'[^']*'|\S*[a-z]\S*) )?(\d+(?:\.\d+)?)((?: \d+){8})\b(.*)/i;
const DRM_FLAGS = ['phsync', 'nhsync', 'pvsync', 'nvsync', 'interlace', 'dblscan', 'csync'];

const numbersIn = (text: string): number[] => text.trim().split(' ').map(Number);

/** Takes the flags of X (`+HSync`), of modetest (`phsync`) and of DRM (`DRM_MODE_FLAG_PHSYNC`). */
export function scanOf(flags: string, { source }: Line, remarks: Remarks): Scan {
  const isHigh = (sync: string): boolean | undefined => {
    const sign = new RegExp(`([-+pn])${sync}`, 'i').exec(flags)?.[1];
    return sign === undefined ? undefined : /[+p]/i.test(sign);
  };
  const other = /doublescan|dblscan|csync|composite|[hv]skew|vscan/i.exec(flags)?.[0];
  if (other) remarks.add(RULES.keyUnused, `the TCON cannot do ${other}, so that flag was left out`, source);
  return { hsyncHigh: isHigh('hsync'), vsyncHigh: isHigh('vsync'), interlaced: /interlace/i.test(flags) };
}

export function drmFlagNames(bits: number): string {
  return DRM_FLAGS.filter((_, bit) => (bits >> bit) & 1).join(' ');
}

function drmMode(line: Line, remarks: Remarks): DisplayMode | undefined {
  const [, clock, edges, flags] = DRM_MODE.exec(line.text) ?? [];
  if (!clock) return undefined;
  return fromEdges(Number(clock), numbersIn(edges), scanOf(drmFlagNames(parseInt(flags, 16)), line, remarks));
}

export function modetestMode(line: Line, remarks: Remarks): DisplayMode | undefined {
  const [, rate, numbers, clock, flags] = MODETEST.exec(line.text) ?? [];
  // With neither a clock nor flags, it is a modeline that has lost its keyword.
  if (!rate || (clock ?? flags) === undefined) return undefined;
  const [edges, scan] = [numbersIn(numbers), scanOf(flags ?? '', line, remarks)];
  const worked = Math.round((Number(rate) * edges[3] * edges[7]) / (scan.interlaced ? 2000 : 1000));
  return fromEdges(clock ? Number(clock) : worked, edges, scan);
}

function modeline(line: Line, remarks: Remarks): DisplayMode | undefined {
  const [, mhz, edges, flags] = MODELINE.exec(line.text) ?? [];
  if (mhz)
    return fromEdges(Math.round(1000 * Number(mhz)), numbersIn(edges), scanOf(flags.split('#')[0], line, remarks));
  if (!/(^modeline|--newmode) ["\d]/i.test(line.text)) return undefined;
  throw new InputError(`expected Modeline "NAME" MHZ and eight numbers; found ${quote(line.text)}`, line.source);
}

export function readModeLine(line: Line, remarks: Remarks): AskedMode | undefined {
  const { text, source } = line;
  const timing = drmMode(line, remarks) ?? modetestMode(line, remarks) ?? modeline(line, remarks);
  if (timing) return { source, timing: checkedTiming(timing, source) };
  if (isModeName(text)) return namedMode(text, source, remarks);
  return readUBootMode(line, remarks) ?? televisionMode(text, source);
}
