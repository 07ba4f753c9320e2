/** VESA's formulas for a progressive mode that no table lists. A test compares them with those of edid-decode. */
import { modeline } from './mode-tables.ts';
import type { DisplayMode } from './mode.ts';

/** Horizontal counts are multiples of a character cell. */
const CELL = 8;
const CLOCK_STEP_KHZ = 250;
/** The least time for the vertical sync and back porch of a CRT, and for the whole vertical blanking of a panel. */
const [RETRACE_US, REDUCED_BLANK_US] = [550, 460];
const [CVT_FRONT_LINES, CVT_LEAST_BACK_LINES] = [3, 7];

const roundDown = (value: number, step: number): number => step * Math.floor(value / step);

/** CVT tells the monitor the shape of the picture by the length of the vertical sync. */
function syncLinesFor(width: number, height: number): number {
  const shapes = [4 / 3, 16 / 9, 16 / 10, 5 / 4, 15 / 9];
  const shape = shapes.findIndex((ratio) => Math.abs(width - ratio * height) < 1e-6);
  return [4, 5, 6, 7, 7][shape] ?? 10;
}

/** The share of a line that a CRT needs for blanking, in percent. */
const blankingPercent = (lineUs: number): number => 30 - 0.3 * lineUs;

/** Coordinated video timings (CVT) with reduced blanking. */
export function cvtReduced(width: number, height: number, rateHz: number): DisplayMode {
  const sync = syncLinesFor(width, height);
  const lineUs = (1e6 / rateHz - REDUCED_BLANK_US) / height;
  const lines =
    height + Math.max(Math.floor(REDUCED_BLANK_US / lineUs) + 1, CVT_FRONT_LINES + sync + CVT_LEAST_BACK_LINES);
  const clockKHz = roundDown((rateHz * lines * (width + 160)) / 1000, CLOCK_STEP_KHZ);
  const syncStart = height + CVT_FRONT_LINES;
  return modeline(
    clockKHz,
    [width, width + 48, width + 80, width + 160],
    [height, syncStart, syncStart + sync, lines],
    '+-',
  );
}

/** Coordinated video timings (CVT) with the blanking of a CRT. */
export function cvt(width: number, height: number, rateHz: number): DisplayMode {
  const sync = syncLinesFor(width, height);
  const lineUs = (1e6 / rateHz - RETRACE_US) / (height + CVT_FRONT_LINES);
  const syncAndBack = Math.max(Math.floor(RETRACE_US / lineUs) + 1, sync + CVT_LEAST_BACK_LINES);
  const percent = Math.max(20, blankingPercent(lineUs));
  const blank = roundDown((width * percent) / (100 - percent), 2 * CELL);
  const total = width + blank;
  const [hsyncEnd, vsyncStart] = [total - blank / 2, height + CVT_FRONT_LINES];
  return modeline(
    roundDown((1000 * total) / lineUs, CLOCK_STEP_KHZ),
    [width, hsyncEnd - roundDown(0.08 * total, CELL), hsyncEnd, total],
    [height, vsyncStart, vsyncStart + sync, vsyncStart + syncAndBack],
    '-+',
  );
}

/** The generalised timing formula (GTF), which Linux applies to a `video=` mode that the monitor does not list. */
export function gtf(width: number, height: number, rateHz: number): DisplayMode {
  const estimateUs = (1e6 / rateHz - RETRACE_US) / (height + 1);
  const lines = height + 1 + Math.round(RETRACE_US / estimateUs);
  const lineUs = 1e6 / rateHz / lines;
  const percent = blankingPercent(lineUs);
  const blank = 2 * CELL * Math.round((width * percent) / (100 - percent) / (2 * CELL));
  const total = width + blank;
  const hsyncEnd = total - blank / 2;
  return modeline(
    Math.round((1000 * total) / lineUs),
    [width, hsyncEnd - CELL * Math.round((0.08 * total) / CELL), hsyncEnd, total],
    [height, height + 1, height + 4, lines],
    '-+',
  );
}
