/** Reads the modes that fbset, xrandr and modetest print. */
import { InputError } from '../../core/errors.ts';
import { nameOfMode } from '../../core/mode.ts';
import { quote } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, Remarks } from '../rules.ts';
import type { AskedMode, Line } from '../statement.ts';
import { checkedTiming, fromEdges, fromPorches, namedMode } from '../timing.ts';
import { modetestMode, scanOf } from './mode-lines.ts';

const GEOMETRY = /^geometry (\d+) (\d+)/i;
const VERBOSE = /^\S+ \(0x[\da-f]+\) (\d+(?:\.\d+)?) ?MHz(.*)/i;
const AXIS = /^[hv]: (?:width|height) (\d+) start (\d+) end (\d+) total (\d+)/i;
const RATES = /^(\d+x\d+i?)\S*((?: \d+\.\d+ ?[*+]*)+)$/;

export const isFbset = (lines: readonly Line[]): boolean => lines.some(({ text }) => GEOMETRY.test(text));

export const isXrandr = (lines: readonly Line[]): boolean =>
  lines.some(({ text }) => VERBOSE.test(text) || RATES.test(text));

/** A commented line is left alone, but modetest numbers its modes `#0`. */
const isModetestLine = (line: Line): boolean => modetestMode(line, new Remarks()) !== undefined;
export const isModetest = (lines: readonly Line[]): boolean => lines.some(isModetestLine);

/** The first line that has the first of the marks that any has, or else the first line. */
function choose(listed: readonly Line[], ...marks: RegExp[]): Line {
  return marks.map((mark) => listed.find(({ text }) => mark.test(text))).find(Boolean) ?? listed[0];
}

function chosen(mode: AskedMode, count: number, remarks: Remarks): AskedMode[] {
  const message = `of the ${count} modes listed, ${nameOfMode(mode.timing)} was taken; give one alone for another`;
  if (count > 1) remarks.add(RULES.incomplete, message, mode.source);
  return [mode];
}

export function readFbset(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const listed = lines.filter(({ text }) => GEOMETRY.test(text));
  const [first] = listed;
  const rest = lines.slice(lines.indexOf(first) + 1);
  const end = rest.findIndex(({ text }) => /^(endmode|mode )/i.test(text));
  const find = (pattern: RegExp): Line | undefined =>
    rest.slice(0, end < 0 ? undefined : end).find(({ text }) => pattern.test(text));
  const { text, source } = find(/^timings /i) ?? first;
  if (!/^timings( \d+){7}$/i.test(text))
    throw new InputError(`expected timings and seven numbers after geometry, found ${quote(text)}`, source);
  const [picoseconds, left, right, upper, lower, hsync, vsync] = text.split(' ').slice(1).map(Number);
  if (picoseconds === 0)
    throw new InputError("the timings are 0, as DRM's frame buffer reports none; give the output of modetest", source);
  const other = find(/^(double true|[cg]sync high|extsync true)/i);
  if (other) remarks.add(RULES.keyUnused, `the TCON cannot do ${quote(other.text)}, so it was left out`, other.source);
  const [width, height] = first.text.split(' ').slice(1).map(Number);
  const [hsyncHigh, vsyncHigh, interlaced] = [/^hsync high/i, /^vsync high/i, /^laced true/i].map(
    (each) => !!find(each),
  );
  const timing = fromPorches(
    Math.round(1e9 / picoseconds),
    [width, right, hsync, left],
    [height, lower, vsync, upper],
    {
      hsyncHigh,
      vsyncHigh,
      interlaced,
    },
  );
  return chosen({ source, timing: checkedTiming(timing, source) }, listed.length, remarks);
}

function readPlainXrandr(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const listed = lines.filter(({ text }) => RATES.test(text));
  const { text, source } = choose(listed, /\*/, /\+/);
  const [, size, rates] = RATES.exec(text) ?? [];
  const rate = (/([\d.]+) ?\*/.exec(rates) ?? /([\d.]+) ?\+/.exec(rates) ?? /([\d.]+)/.exec(rates))?.[1];
  return chosen(namedMode(`${size}@${rate}`, source, remarks), listed.length, remarks);
}

export function readXrandr(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const listed = lines.filter(({ text }) => VERBOSE.test(text));
  if (listed.length === 0) return readPlainXrandr(lines, remarks);
  const line = choose(listed, /\*current/, /\+preferred/);
  const [, mhz, flags] = VERBOSE.exec(line.text) ?? [];
  const axes = lines.slice(lines.indexOf(line) + 1).filter(({ text }) => text !== '');
  const edges = axes.slice(0, 2).flatMap(({ text }) => AXIS.exec(text)?.slice(1).map(Number) ?? []);
  if (edges.length < 8) throw new InputError("expected the mode's h: and v: lines after this one", line.source);
  const timing = fromEdges(Math.round(1000 * Number(mhz)), edges, scanOf(flags, line, remarks));
  return chosen({ source: line.source, timing: checkedTiming(timing, line.source) }, listed.length, remarks);
}

/** The mode under `CRTCs:` is the one in use; a connector's list has all that its monitor takes. */
export function readModetest(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const listed = lines.filter(isModetestLine).filter(({ text }) => !/ 0 0 0 0 /.test(text));
  const crtcs = lines.findIndex(({ text }) => text === 'CRTCs:');
  const inUse = crtcs < 0 ? undefined : listed.find((line) => lines.indexOf(line) > crtcs);
  const line = inUse ?? (choose(listed, /preferred/) as Line | undefined);
  const timing = line && modetestMode(line, remarks);
  if (!timing) return [];
  return chosen({ source: line.source, timing: checkedTiming(timing, line.source) }, listed.length, remarks);
}
