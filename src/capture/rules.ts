/** The rules that the CSIs and the TV decoder share. */
import { DRAM_BASE, type Dram } from '../core/dram.ts';
import type { Culprit, Obstacle, RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { roundUp } from '../core/integers.ts';
import { RangeSet } from '../core/ranges.ts';
import { describeBytes, hex, plural } from '../core/text.ts';
import { extentOf, forEachRun } from '../pixel/storage.ts';
import type { SurfacePlane } from '../pixel/surface.ts';
import { keptSize, planesOfPlan, type CapturePlan } from './layout.ts';
import { lanesOf, patternOf } from './signal.ts';

export const CAPTURE_RULES = {
  disabled: {
    name: 'capture-disabled',
    severity: 'error',
    about: 'Capture was switched on in a block or channel that is not enabled, so no frame arrives.',
    evidence: 'manual, page 361',
    fix: 'Set the enable bit first.',
  },
  clockOff: {
    name: 'capture-clock-off',
    severity: 'error',
    about: 'Capture was switched on without the module clock, or with the DRAM gate closed, so no frame arrives.',
    evidence: "manual, pages 73 and 80; Linux's sun4i-csi starts both before it captures",
    fix: 'Start the clock and open the gate in the CCU.',
  },
  emptyWindow: {
    name: 'capture-empty-window',
    severity: 'error',
    about: 'The window or a skip mask lets nothing through.',
    evidence: 'manual, pages 364, 369 and 370',
    fix: 'Lengths are plain counts of at most 13 bits, so a CSI takes at most 4095 pixels of two clocks.',
  },
  splitPixels: {
    name: 'capture-split-pixels',
    severity: 'warning',
    about: 'A line ends inside a pair of pixels, or the skip mask puts bytes in the place of other components.',
    evidence: 'Linux writes twice an even width to HOR_LEN; page 364 masks bytes, not pixels',
    fix: 'Lengths are plain counts, not one less. Keep or discard whole pairs, as the mask 0x0f0f does.',
  },
  shortStride: {
    name: 'capture-short-stride',
    severity: 'error',
    about: 'The stride is shorter than a line, so each line overwrites the end of the one before.',
    evidence: 'manual, page 370',
    fix: 'Give the bytes in a line of the longest plane: the width for YUV planes, and HOR_LEN for raw data.',
  },
  tiledStride: {
    name: 'capture-tiled-stride',
    severity: 'warning',
    about: 'The stride of a tiled buffer is not a whole number of tiles, so rows of tiles overlap.',
    fix: 'Round the stride up to whole tiles.',
  },
  cpuAddress: {
    name: 'capture-cpu-address',
    severity: 'error',
    about:
      "A buffer has the CPU's address, not the device's. With 2 GiB the frame overwrites other memory; with less " +
      'the address wraps to the right place, and this is a note.',
    evidence: 'Linux commit 249b286171fa',
    fix: 'Subtract 0x40000000.',
  },
  unsetBuffer: {
    name: 'capture-buffer-unset',
    severity: 'warning',
    about: 'A buffer that will be filled has address 0, so the frame overwrites the start of DRAM.',
    evidence: 'manual, pages 355 and 366',
    fix: 'Give every FIFO of the format an address, and with DBE give one for buffer B too.',
  },
  unalignedBuffer: {
    name: 'capture-buffer-unaligned',
    severity: 'warning',
    about: 'A buffer does not start on a word. No driver tries that, and the model ignores the low bits.',
  },
  bufferWraps: {
    name: 'capture-buffer-wraps',
    severity: 'error',
    about: 'A buffer runs past the end of DRAM, and overwrites its start.',
    evidence: 'Linux commit 4690803b09c6 shows that addresses wrap',
  },
  planesOverlap: {
    name: 'capture-planes-overlap',
    severity: 'error',
    about: 'Two planes of one frame share memory.',
    evidence: 'manual, page 355',
  },
  otherSignal: {
    name: 'capture-signal-mismatch',
    severity: 'error',
    about: 'The camera sends another byte order, bus width, kind of sync or standard than the registers expect.',
    evidence: 'manual, pages 361 to 363',
  },
  shortInput: {
    name: 'capture-window-exceeds-input',
    severity: 'warning',
    about: 'A field has fewer lines or clocks than the window, so a part of the buffer is not written.',
    evidence: 'the vendor driver gives BT.656 the lines of one field',
    fix: 'The window counts clocks, and the lines of one field.',
  },
} as const satisfies RuleTable;

const RULES = CAPTURE_RULES;

/** The registers that a plan came from. */
export interface PlanCulprits {
  readonly width: Culprit;
  readonly height: Culprit;
  readonly stride: Culprit;
  readonly masks?: Culprit;
  readonly addresses: readonly Culprit[];
}

export function inspectPlan(look: Inspection, plan: CapturePlan, culprits: PlanCulprits, dram: Dram): void {
  const { owner, window } = plan;
  const kept = keptSize(plan);
  if (kept.width * kept.height === 0) {
    const culprit = window.width === 0 ? culprits.width : window.height === 0 ? culprits.height : culprits.masks;
    const message = `${owner} keeps ${plural(kept.width, 'byte')} of ${plural(kept.height, 'line')}, so it writes nothing`;
    look.add(RULES.emptyWindow, { ...culprit, message });
    return;
  }
  const planes = planesOfPlan(plan);
  inspectPixels(look, plan, culprits);
  inspectStride(look, plan, planes, culprits.stride);
  inspectAddresses(look, plan, planes, culprits.addresses, dram);
}

function inspectPixels(look: Inspection, plan: CapturePlan, culprits: PlanCulprits): void {
  const { owner, window, masks, signal, output } = plan;
  if (output.kind === 'raw') return;
  const pattern = patternOf(signal);
  if ((window.width * lanesOf(signal)) % pattern.length !== 0) {
    const message = `${owner} takes ${window.width} clocks of a line, which ends inside a group of ${pattern}`;
    look.add(RULES.splitPixels, { ...culprits.width, message });
  }
  // The mask and every pattern repeat within 48 bytes.
  const letters = [...pattern.repeat(48 / pattern.length)].filter((_, at) => (masks.bytes >> (at & 15)) & 1);
  if (letters.join('').replaceAll(pattern, '') !== '') {
    const message = `${owner}'s mask ${hex(masks.bytes, 4)} turns ${pattern} into ${letters.slice(0, 8).join('')}...`;
    look.add(RULES.splitPixels, { ...culprits.masks, message });
  }
}

function inspectStride(look: Inspection, plan: CapturePlan, planes: readonly SurfacePlane[], culprit: Culprit): void {
  const { owner, strideBytes, output } = plan;
  const needed = planes[0].rowBytes * (output.kind === 'bayer' ? 2 : 1);
  if (strideBytes < needed) {
    const message = `${owner} writes lines of ${needed} bytes only ${strideBytes} apart`;
    look.add(RULES.shortStride, { ...culprit, message });
  } else if (output.tile && strideBytes % output.tile !== 0) {
    const message = `${owner}'s stride of ${strideBytes} is not whole tiles; the next is ${roundUp(strideBytes, output.tile)}`;
    look.add(RULES.tiledStride, { ...culprit, message });
  }
}

function inspectAddresses(
  look: Inspection,
  { owner, addresses }: CapturePlan,
  planes: readonly SurfacePlane[],
  culprits: readonly Culprit[],
  dram: Dram,
): void {
  const extents = planes.map(({ storage, rowBytes, rows }) => {
    const { start, end } = extentOf(storage, rowBytes, rows);
    return { start: dram.wrap(start), end: dram.wrap(start) + Math.max(0, end - start) };
  });
  for (const [fifo, { start, end }] of extents.entries()) {
    const address = addresses[fifo];
    const at = (what: string): Obstacle => ({
      ...culprits[fifo],
      message: `${owner} writes to ${hex(address)} (${culprits[fifo].register}), ${what}`,
    });
    if (address === 0) look.add(RULES.unsetBuffer, at('the start of DRAM'));
    if (address % 4 !== 0) look.add(RULES.unalignedBuffer, at('which is not a multiple of 4'));
    if (address >= Math.max(DRAM_BASE, dram.size)) {
      const isHarmless = dram.size <= DRAM_BASE;
      const effect = isHarmless
        ? 'it works only with up to 1 GiB'
        : `the frame lands at ${hex(dram.cpuAddress(address))}`;
      const report = { ...at(`a CPU address; ${effect}`), key: `${owner} CPU address` };
      look.add(RULES.cpuAddress, isHarmless ? { ...report, severity: 'note' } : report);
    }
    if (end > dram.size)
      look.add(RULES.bufferWraps, at(`and runs ${describeBytes(end - dram.size)} past the end of DRAM`));
    const other = extents.findIndex(
      (each, index) =>
        index < fifo && each.start < end && start < each.end && shareBytes(planes[index], planes[fifo], dram),
    );
    if (other >= 0 && address !== 0)
      look.add(RULES.planesOverlap, at(`inside the plane at ${culprits[other].register}`));
  }
}

/** Planes with a long stride may lie between each other's rows. */
function shareBytes(first: SurfacePlane, second: SurfacePlane, dram: Dram): boolean {
  const taken = new RangeSet();
  const eachRun = ({ storage, rowBytes, rows }: SurfacePlane, visit: (start: number, end: number) => void): void => {
    for (let y = 0; y < rows; y++)
      forEachRun(storage, y, rowBytes, (at, _, length) => visit(dram.wrap(at), dram.wrap(at) + length));
  };
  let shared = 0;
  eachRun(first, (start, end) => taken.add(start, end));
  eachRun(second, (start, end) => (shared += taken.overlap(start, end)));
  return shared > 0;
}

/** Compares a field that has arrived with the window. */
export function inspectField(
  look: Inspection,
  plan: CapturePlan,
  lines: readonly Uint8Array[],
  culprits: PlanCulprits,
): void {
  const { owner, window, signal } = plan;
  const [right, bottom] = [window.left + window.width, window.top + window.height];
  const inside = lines.slice(window.top, bottom);
  const clocks = inside.reduce((least, { length }) => Math.min(least, length / lanesOf(signal)), Infinity);
  if (clocks < right) {
    const message = `${owner}'s window ends at clock ${right}, but a line has only ${clocks}`;
    look.add(RULES.shortInput, { ...culprits.width, message });
  }
  if (lines.length < bottom) {
    const message = `${owner}'s window ends at line ${bottom}, but a field has only ${lines.length}`;
    look.add(RULES.shortInput, { ...culprits.height, message });
  }
}
