/** Reads a mode from a Linux driver: `drm_display_mode`, `DRM_MODE()`, `display_timing` and their `panel_desc`. */
import { InputError, locate, type SourceLocation } from '../../core/errors.ts';
import { listSome, quote } from '../../core/text.ts';
import { evaluateC, nameIn } from '../../devicetree/expression.ts';
import { Preprocessor } from '../../devicetree/preprocess.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from '../rules.ts';
import type { AskedMode, AskedPanel, Line } from '../statement.ts';
import { checkedTiming, fromEdges } from '../timing.ts';
import { panelOfBusFormat } from './bus-formats.ts';
import { drmFlagNames, scanOf } from './mode-lines.ts';
import { PORCH_KEYS, readPorches } from './porches.ts';

const EDGES = 'hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal'.split(' ');
const MACRO_ARGUMENTS = ['name', 'type', 'clock', ...EDGES.toSpliced(4, 0, 'hskew'), 'vscan', 'flags'];
const MEMBER = /\.(\w+) ?= ?(\{[^{}]*\}|(?:[^,;{}()]|\([^()]*\))*)/g;
const OPENING = /\bstruct (\w+) (\w+) ?(?:\[\w*\] ?)?= ?\{/g;
const MACRO = /\bDRM_MODE ?\(("[^"]*"(?:[^()]|\([^()]*\))*)\)/;

/** One initialiser. */
interface Struct {
  readonly name: string;
  readonly source: SourceLocation;
  readonly members: Map<string, Line>;
}

export function isCSource(lines: readonly Line[]): boolean {
  return lines.some(({ text }) => /\.(hdisplay|hactive) ?=|\bDRM_MODE ?\("/.test(text));
}

function structsIn(lines: readonly Line[]): Struct[] {
  const code = new Preprocessor().run(lines);
  const whole = code.map(({ text }) => text).join(' ');
  let end = 0;
  const ends = code.map(({ text }) => (end += text.length + 1));
  const sourceAt = (place: number): SourceLocation => (code[ends.findIndex((each) => place < each)] ?? lines[0]).source;
  // People paste the members without their heading.
  const openings = [
    { name: '', index: 0 },
    ...[...whole.matchAll(OPENING)].map(({ 2: name, index }) => ({ name, index })),
  ];
  return openings.map(({ name, index }, at) => {
    const body = whole.slice(index, openings.at(at + 1)?.index);
    const members = new Map<string, Line>();
    const macro = MACRO.exec(body);
    for (const [place, text] of macro?.[1].split(',').entries() ?? [])
      members.set(MACRO_ARGUMENTS[place], { text, source: sourceAt(index + (macro?.index ?? 0)) });
    // In an array of modes, the first counts.
    for (const { 1: key, 2: text, index: place } of body.matchAll(MEMBER))
      if (!members.has(key)) members.set(key, { text: text.trim(), source: sourceAt(index + place) });
    return { name, source: sourceAt(index), members };
  });
}

/** Of `{ least, typical, most }`, the typical value. */
function numberOf({ members, source, name }: Struct, key: string): number {
  const member = members.get(key);
  if (!member) throw new DescriptionError(RULES.value, `${name || 'the mode'} lacks .${key}`, source);
  const parts = member.text.replace(/[{}]|,\s*(?=\})/g, '').split(',');
  const text = parts[parts.length === 3 ? 1 : 0];
  const unknown = nameIn(text);
  if (unknown) throw new InputError(`.${key} needs ${quote(unknown)}, which the file does not define`, member.source);
  try {
    return Number(evaluateC(text));
  } catch (error) {
    throw locate(error, member.source);
  }
}

/** From the DISPLAY_FLAGS of a timing, or the DRM_BUS_FLAGs of a panel. Plain POSEDGE names the edge that drives. */
function busFlagsOf(flags: string): AskedPanel {
  const [, verb, edge] = /PIXDATA_(DRIVE_|SAMPLE_)?(POS|NEG)EDGE/.exec(flags) ?? [];
  const level = /_DE_(LOW|HIGH)/.exec(flags)?.[1];
  return {
    ...(level && { deLow: level === 'LOW' }),
    ...(edge && { drivesOnFallingEdge: (edge === 'NEG') !== (verb === 'SAMPLE_'), clockPhase: 0 }),
  };
}

function fromDrmMode(struct: Struct, remarks: Remarks): AskedMode {
  const { source, members } = struct;
  const flags = members.get('flags') ?? { text: '', source };
  const names = /^\s*\d/.test(flags.text) ? drmFlagNames(numberOf(struct, 'flags')) : flags.text;
  const edges = EDGES.map((key) => numberOf(struct, key));
  const timing = fromEdges(numberOf(struct, 'clock'), edges, scanOf(names, flags, remarks));
  return { source, timing: checkedTiming(timing, source) };
}

function fromDisplayTiming(struct: Struct): AskedMode {
  const { source, members } = struct;
  const flags = members.get('flags')?.text ?? '';
  const isHigh = (sync: string): boolean | undefined =>
    flags.includes(`_${sync}_HIGH`) || (flags.includes(`_${sync}_LOW`) ? false : undefined);
  const settings = PORCH_KEYS.map((key) => key.replace('clock-frequency', 'pixelclock').replace('-', '_')).map(
    (key) => ({
      name: `.${key}`,
      value: numberOf(struct, key),
      source: members.get(key)?.source ?? source,
    }),
  );
  const scan = { hsyncHigh: isHigh('HSYNC'), vsyncHigh: isHigh('VSYNC'), interlaced: flags.includes('INTERLACED') };
  return { ...readPorches(settings, scan, source), panel: busFlagsOf(flags) };
}

function withPanel(mode: AskedMode, desc: Struct, remarks: Remarks): AskedMode {
  const [format, flags, connector] = ['bus_format', 'bus_flags', 'connector_type'].map((key) => desc.members.get(key));
  const bus = format && panelOfBusFormat(format, remarks);
  const bits = desc.members.has('bpc') ? numberOf(desc, 'bpc') : undefined;
  const panel = {
    ...mode.panel,
    ...busFlagsOf(flags?.text ?? ''),
    ...(bits && { depth: bits === 6 ? (18 as const) : (24 as const) }),
    ...bus,
  };
  const isLvds = connector?.text.endsWith('_LVDS') || bus?.lvds18Bit !== undefined;
  return { ...mode, output: isLvds ? 'lvds' : (connector ?? bus) ? 'lcd' : undefined, panel };
}

export function readCSource(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const structs = structsIn(lines);
  const [first, ...others] = structs.filter(({ members }) => members.has('hdisplay') || members.has('hactive'));
  if (!first) return [];
  if (others.length > 0) {
    const names = listSome(others.map(({ name }) => name));
    const message = `${first.name || 'the first mode'} was taken, and not ${names}; give one alone for another`;
    remarks.add(RULES.keyUnused, message, first.source);
  }
  const mode = first.members.has('hdisplay') ? fromDrmMode(first, remarks) : fromDisplayTiming(first);
  const desc = structs.find(({ members }) =>
    ['modes', 'timings'].some((key) => members.get(key)?.text.replace('&', '') === first.name),
  );
  return [desc ? withPanel(mode, desc, remarks) : mode];
}
