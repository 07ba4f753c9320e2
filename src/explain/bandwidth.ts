/** How much of the DRAM's bandwidth the screens take. */
import { CCU } from '../ccu/registers.ts';
import { PathInspection } from '../check/path-inspection.ts';
import { planesOf } from '../pixel/surface.ts';
import type { Chip } from '../soc/chip.ts';
import { refreshHz } from '../tcon/timing.ts';
import type { Output } from '../view/screens.ts';

export interface ReaderExplanation {
  /** Such as `DEBE0 layer 1`. */
  readonly name: string;
  /** The average over a field. It is null if the pixel clock is unknown. */
  readonly bytesPerSecond: number | null;
  /** From 0 to 1. It is null if PLL5 is unknown too. */
  readonly shareOfPeak: number | null;
}

export interface BandwidthExplanation {
  readonly readers: readonly ReaderExplanation[];
  readonly dramMHz: number | null;
  /** With the widest bus, of 32 bits. The registers that are modelled do not show the board's. */
  readonly peakBytesPerSecond: number | null;
}

/** Two transfers of four bytes. */
const BYTES_PER_CLOCK = 8;

/** The DRAM's clock is 24 MHz * N * K / M, where M less one is in the lowest two bits (manual, pages 43 and 44). */
function dramMHzOf({ ccu: { registers } }: Chip): number | null {
  const { ENABLE, FACTOR_N, FACTOR_K } = registers.active.fields(CCU.PLL5_CFG);
  if (!registers.isKnown(CCU.PLL5_CFG.FACTOR_N) || !ENABLE || FACTOR_N === 0) return null;
  return (24 * FACTOR_N * (FACTOR_K + 1)) / ((registers.active.word(CCU.PLL5_CFG) & 3) + 1);
}

function readersOf(chip: Chip, output: Output): Omit<ReaderExplanation, 'shareOfPeak'>[] {
  const hz = output.channel && refreshHz(output.channel.timing);
  const plan = output.backEnd?.plan();
  return new PathInspection(chip).scan(output).buffers.map(({ surface, look }) => {
    const planes = planesOf(surface).filter(({ storage }) => !storage.sram);
    const bytes = planes.reduce((sum, { rowBytes, rows }) => sum + rowBytes * rows, 0);
    // A field has every other line of a layer, but the de-flicker filter needs them all.
    const share = look.name.startsWith('DEBE') && plan?.interlaced && !plan.deflicker ? 0.5 : 1;
    return { name: surface.owner, bytesPerSecond: hz === undefined ? null : Math.round(bytes * share * hz) };
  });
}

export function explainBandwidth(chip: Chip, outputs: readonly Output[]): BandwidthExplanation {
  const dramMHz = dramMHzOf(chip);
  const peak = dramMHz && 1e6 * dramMHz * BYTES_PER_CLOCK;
  const readers = outputs
    .flatMap((output) => (output.noSignal ? [] : readersOf(chip, output)))
    .map((reader) => ({
      ...reader,
      shareOfPeak: peak && reader.bytesPerSecond !== null ? reader.bytesPerSecond / peak : null,
    }));
  return { readers, dramMHz, peakBytesPerSecond: peak };
}

export function bandwidthLines({ readers, dramMHz, peakBytesPerSecond: peak }: BandwidthExplanation): string[] {
  const known = readers.filter(({ bytesPerSecond }) => bytesPerSecond !== null);
  if (known.length === 0) return [];
  const rate = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB/s`;
  const load = (bytes: number): string =>
    `${rate(bytes)}${peak ? `, ${((100 * bytes) / peak).toFixed(1)}% of the peak` : ''}`;
  return [
    `Memory: the screens read ${load(known.reduce((sum, { bytesPerSecond }) => sum + (bytesPerSecond ?? 0), 0))}`,
    ...known.map(({ name, bytesPerSecond }) => `  ${name}: ${load(bytesPerSecond ?? 0)}`),
    peak
      ? `  DRAM at ${dramMHz} MHz peaks at ${rate(peak)} on a 32-bit bus, and at half that on a 16-bit one.`
      : "  The input does not show PLL5, so the DRAM's peak is unknown.",
  ];
}
