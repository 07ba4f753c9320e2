/** The part of a TV that finds lines and fields in a signal. */
import { findScanStandard, type ScanStandard } from '../../tve/standards.ts';

export interface Lock {
  readonly standard: ScanStandard;
  readonly lineSamples: number;
  /** Blanking above the sync tip, in codes. The receiver scales everything by it. */
  readonly syncHeight: number;
  /** The sample of a line that each pixel shows. */
  readonly columns: Int32Array;
  /** Where the sync of a row's line starts. */
  readonly startOfRow: (row: number) => number;
}

interface Pulse {
  readonly start: number;
  readonly width: number;
}

/** Longer than a dip of the subcarrier, and shorter than the sync of 1080p. */
const SHORTEST_PULSE_S = 0.22e-6;

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The level that divides sync from picture. The tip is the lowest level that lasts; chroma may dip below it. */
function slicingLevel(samples: Uint16Array, span: number): number {
  let lowest = 0xffff;
  let highest = 0;
  for (let at = 0; at + span <= samples.length; at += span) {
    let top = 0;
    for (let next = at; next < at + span; next++) top = Math.max(top, samples[next]);
    lowest = Math.min(lowest, top);
    highest = Math.max(highest, top);
  }
  return Math.ceil(lowest + (highest - lowest) / 8);
}

function findPulses(samples: Uint16Array, rateHz: number): Pulse[] {
  const span = Math.ceil(SHORTEST_PULSE_S * rateHz);
  const threshold = slicingLevel(samples, span);
  const pulses = [];
  // No pulse that is long enough can lie between two looks.
  for (let at = 0; at < samples.length; at += span) {
    if (samples[at] >= threshold) continue;
    let start = at;
    while (start > 0 && samples[start - 1] < threshold) start--;
    while (at < samples.length && samples[at] < threshold) at++;
    if (at - start >= span) pulses.push({ start, width: at - start });
  }
  return pulses;
}

/** The mean level just before the picture, which is blanking in every standard. */
export function porchLevel(
  samples: Uint16Array,
  lineStart: number,
  standard: ScanStandard,
  lineSamples: number,
): number {
  const end = lineStart + Math.round(((standard.firstPixel - 4) * lineSamples) / standard.linePixels);
  const porch = samples.subarray(Math.max(0, end - 8), Math.max(0, end));
  return porch.reduce((sum, sample) => sum + sample, 0) / 8;
}

/** Locks to one frame of samples, or says why it cannot. */
export function lockTo(samples: Uint16Array, rateHz: number): Lock | string {
  const pulses = findPulses(samples, rateHz);
  if (pulses.length < 100) return 'it finds no line sync';
  const gaps = pulses.slice(1).map(({ start }, index) => start - pulses[index].start);
  const lineSamples = median(gaps);
  const broad = pulses.filter(({ width }) => width > lineSamples / 4);
  const fields = broad.filter(({ start }, index) => index === 0 || start - broad[index - 1].start > 2 * lineSamples);
  if (fields.length === 0) return 'it finds no vertical sync';

  const [lineHz, lines, interlaced] = [
    rateHz / lineSamples,
    Math.round(samples.length / lineSamples),
    fields.length > 1,
  ];
  const standard = findScanStandard(lineHz, lines, interlaced);
  if (!standard)
    return `no standard has ${lines} ${interlaced ? 'interlaced ' : ''}lines at ${(lineHz / 1e3).toFixed(3)} kHz`;

  // A field whose sync starts in the middle of a line is the lower one, and its lines count from the next.
  const grid = pulses[gaps.indexOf(lineSamples)].start % lineSamples;
  const firstLines = [0, 0];
  for (const { start } of fields) {
    const halves = Math.floor((2 * (start - grid) + 1) / lineSamples);
    firstLines[interlaced ? halves & 1 : 0] = Math.ceil(halves / 2) + standard.firstLine;
  }
  const startOfRow = (row: number): number =>
    grid + lineSamples * (interlaced ? firstLines[row & 1] + (row >> 1) : firstLines[0] + row);
  const middle = startOfRow(standard.height >> 1);
  const syncHeight = porchLevel(samples, middle, standard, lineSamples) - samples[middle + 1];
  const columns = new Int32Array(standard.width).map((_, x) =>
    Math.floor(((standard.firstPixel + x + 0.25) * lineSamples) / standard.linePixels),
  );
  return syncHeight > 0
    ? { standard, lineSamples, syncHeight, columns, startOfRow }
    : 'the picture lies as low as the sync';
}
