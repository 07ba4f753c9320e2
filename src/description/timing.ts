/** The ways in which the forms spell a timing, and the checks that all share. */
import type { SourceLocation } from '../core/errors.ts';
import { nameOfMode, type DisplayMode } from '../core/mode.ts';
import { timingsNamed, type Formula } from '../core/standard-modes.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from './rules.ts';
import { isPanelOutput, type AskedMode, type ColourSystem, type OutputKind } from './statement.ts';

const LARGEST_TOTAL = 16_384;
const FASTEST_KHZ = 10_000_000;

export type Porches = readonly [active: number, front: number, sync: number, back: number];
export type Scan = Pick<DisplayMode, 'interlaced' | 'hsyncHigh' | 'vsyncHigh'>;

/** Refuses a timing that no display could have. */
export function checkedTiming(timing: DisplayMode, source: SourceLocation): DisplayMode {
  const axes = [
    ['horizontal', timing.hdisplay, timing.hsyncStart, timing.hsyncEnd, timing.htotal],
    ['vertical', timing.vdisplay, timing.vsyncStart, timing.vsyncEnd, timing.vtotal],
  ] as const;
  for (const [axis, display, start, end, total] of axes) {
    if (display > 0 && start >= display && end > start && total >= end && total <= LARGEST_TOTAL) continue;
    const found = [display, start, end, total].join(', ');
    const reason = `the ${axis} size, sync start, sync end and total must rise, up to ${LARGEST_TOTAL}; found ${found}`;
    throw new DescriptionError(RULES.value, reason, source);
  }
  if (timing.clockKHz > 0 && timing.clockKHz < FASTEST_KHZ) return timing;
  const reason = `the pixel clock must be above 0 and below 10 GHz; found ${timing.clockKHz} kHz`;
  throw new DescriptionError(RULES.value, reason, source);
}

/** `edges` are the eight numbers of a modeline. */
export function fromEdges(clockKHz: number, edges: readonly number[], scan: Scan): DisplayMode {
  const [hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal] = edges;
  return { clockKHz, hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal, ...scan };
}

export function edgesOf(mode: DisplayMode): number[] {
  const { hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal } = mode;
  return [hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal];
}

export function fromPorches(clockKHz: number, across: Porches, down: Porches, scan: Scan): DisplayMode {
  const edges = ([active, front, sync, back]: Porches): number[] => [
    active,
    active + front,
    active + front + sync,
    active + front + sync + back,
  ];
  return fromEdges(clockKHz, [...edges(across), ...edges(down)], scan);
}

export function porchesOf(mode: DisplayMode): [across: Porches, down: Porches] {
  const porches = ([active, start, end, total]: readonly number[]): Porches => [
    active,
    start - active,
    end - start,
    total - end,
  ];
  return [porches(edgesOf(mode)), porches(edgesOf(mode).slice(4))];
}

/** A mode by its size and rate. `otherwise` is the formula for one that no standard lists. */
export function namedMode(name: string, source: SourceLocation, remarks: Remarks, otherwise?: Formula): AskedMode {
  const byName = timingsNamed(name, otherwise);
  const [timing] = byName.timings;
  if (byName.formula) {
    const message = `no standard lists ${nameOfMode(timing)}, so its timing was made up by ${byName.formula}`;
    remarks.add(RULES.madeUp, message, source);
  }
  return { source, timing, byName, usualOutput: 'hdmi' };
}

/** An output whose mode is left to the monitor. */
export function anyMode(output: OutputKind, source: SourceLocation): AskedMode {
  const name = output === 'composite' ? '576i50' : output === 'vga' ? '1024x768' : '720p60';
  const byName = timingsNamed(name);
  return { source, timing: byName.timings[0], byName, isAnyMode: true, output };
}

/** By the names of U-Boot's `monitor=`. */
const TELEVISION: Readonly<Record<ColourSystem, string>> = {
  pal: '576i50',
  'pal-nc': '576i50',
  ntsc: '480i60',
  'pal-m': '480i60',
};

export function televisionMode(name: string, source: SourceLocation): AskedMode | undefined {
  const standard = name.toLowerCase().replace(/^composite-/, '');
  if (!Object.hasOwn(TELEVISION, standard)) return undefined;
  const colourSystem = standard as ColourSystem;
  const byName = timingsNamed(TELEVISION[colourSystem]);
  return { source, timing: byName.timings[0], byName, output: 'composite', alsoOn: ['svideo', 'ypbpr'], colourSystem };
}

/** The same mode on one output, with the sync polarities that its pins will carry. */
export function onOutput(mode: AskedMode, output: OutputKind): AskedMode {
  const { timing, isUBoot } = mode;
  if (!isUBoot || !isPanelOutput(output)) return { ...mode, output, isUBoot: false };
  const inverted = { ...timing, hsyncHigh: !timing.hsyncHigh, vsyncHigh: !timing.vsyncHigh };
  return { ...mode, output, timing: inverted, isUBoot: false };
}

/** Such as `800x480@60 on lvds`. */
export function describeMode({ timing, output, isAnyMode, screen }: AskedMode): string {
  const place = `${output ? ` on ${output}` : ''}${screen ? ` (screen ${screen})` : ''}`;
  return `${isAnyMode ? "the monitor's mode" : nameOfMode(timing)}${place}`;
}
