/** Finds the video modes that monitors are expected to know, by their names and their codes. */
import { InputError } from './errors.ts';
import { cvt, cvtReduced, gtf } from './mode-formulas.ts';
import { MONITOR_MODES, TELEVISION_MODES } from './mode-tables.ts';
import { fieldRateHz, nameOfMode, TIMINGS, type DisplayMode } from './mode.ts';
import { quote } from './text.ts';

/** The fastest clock of a single DVI link, and of the A20's HDMI transmitter. */
export const FASTEST_TMDS_KHZ = 165_000;

const KNOWN_MODES: readonly DisplayMode[] = [...TELEVISION_MODES.map(([, mode]) => mode), ...MONITOR_MODES];

/** Whether some standard mode has exactly these sizes, porches and syncs. */
export function isStandardRaster(mode: DisplayMode<number | null>): boolean {
  return KNOWN_MODES.some((known) => TIMINGS.every((key) => known[key] === mode[key]));
}

export function modeOfVideoCode(code: number): DisplayMode | undefined {
  return TELEVISION_MODES.find(([codes]) => codes.includes(code))?.[1];
}

export function videoCodeOf(mode: DisplayMode): number | undefined {
  const same = (other: DisplayMode): boolean => nameOfMode(other) === nameOfMode(mode) && other.htotal === mode.htotal;
  return TELEVISION_MODES.find(([, other]) => same(other))?.[0][0];
}

const FORMULAS = { 'CVT with reduced blanking': cvtReduced, CVT: cvt, GTF: gtf };
export type Formula = keyof typeof FORMULAS;

/** What a name can stand for. */
export interface NamedTimings {
  /** The one with normal blanking first. */
  readonly timings: readonly DisplayMode[];
  /** Present if no standard lists the mode, so that its timing was made up. */
  readonly formula?: Formula;
}

const TELEVISION_WIDTHS: Partial<Record<string, number>> = { 480: 720, 576: 720, 720: 1280, 1080: 1920, 2160: 3840 };
/** As in Linux's `video=`, an M after the size asks for CVT and an R for reduced blanking. */
const MODE_NAME =
  /^(?:(\d{2,4})x(\d{2,4})(m?r?)([ip]?)|(480|576|720|1080|2160)([ip]))(?:[@_-]?(\d{2,3}(?:\.\d+)?)(?:hz)?(i?))?$/i;

/** A rate such as 72 Hz is only the nearest whole number, or the one below. */
export function standardTimingsOf(width: number, height: number, interlaced: boolean, rateHz: number): DisplayMode[] {
  return KNOWN_MODES.filter(
    (mode) =>
      mode.hdisplay === width &&
      mode.vdisplay === height &&
      mode.interlaced === interlaced &&
      Math.abs(fieldRateHz(mode) - rateHz) < 0.9,
  );
}

export function isModeName(name: string): boolean {
  return MODE_NAME.test(name.trim());
}

/** Takes `1280x720`, `1920x1080i@50`, `720p50` or `1680x1050R@60`. `otherwise` makes up a mode that no table lists. */
export function timingsNamed(name: string, otherwise: Formula = 'CVT with reduced blanking'): NamedTimings {
  const match = MODE_NAME.exec(name.trim().toLowerCase());
  if (!match) throw new InputError(`${quote(name)} is not a mode; expected one such as 1280x720@60 or 1080i50`);
  const [, across, down, blanking = '', scan, lines, lineScan, rate, lastScan] = match;
  const height = Number(down ?? lines);
  const interlaced = [scan, lineScan, lastScan].includes('i');
  const asked = Number(across ?? TELEVISION_WIDTHS[height]);
  const width = interlaced && asked === 720 ? 1440 : asked;
  const rateHz = Number(rate ?? (height === 576 ? 50 : 60));
  const listed = standardTimingsOf(width, height, interlaced, rateHz);
  const isReduced = ({ htotal }: DisplayMode): boolean => htotal - width <= 200;
  const timings = blanking === '' ? listed : blanking === 'r' ? listed.filter(isReduced) : [];
  if (timings.length > 0) return { timings };
  const formula = blanking.includes('r') ? 'CVT with reduced blanking' : blanking ? 'CVT' : otherwise;
  const made = FORMULAS[formula](width, height, rateHz);
  if (!interlaced && width * height > 0 && made.clockKHz > 0) return { timings: [made], formula };
  throw new InputError(`no standard has the mode ${quote(name)}`);
}

/** The timing of a name on HDMI: normal blanking, unless only reduced blanking is slow enough. */
export function findMode(name: string): DisplayMode {
  const { timings } = timingsNamed(name);
  return timings.find(({ clockKHz }) => clockKHz <= FASTEST_TMDS_KHZ) ?? timings[timings.length - 1];
}
