/** Rules on the buffers that the display engine reads and writes. */
import { DRAM_BASE, type Dram } from '../../core/dram.ts';
import { cite, type Culprit, type Rule, type RuleTable } from '../../core/faults.ts';
import type { Inspection } from '../../core/inspection.ts';
import type { Range } from '../../core/ranges.ts';
import type { Register } from '../../core/registers.ts';
import { describeBytes, describeSize, hex } from '../../core/text.ts';
import type { DebePlan } from '../../debe/plan.ts';
import { DEBE } from '../../debe/registers.ts';
import type { DefePlan } from '../../defe/plan.ts';
import { DEFE } from '../../defe/registers.ts';
import { bitsIntoPair } from '../../pixel/packed-yuv.ts';
import { extentOf } from '../../pixel/storage.ts';
import { planesOf, type Surface, type SurfacePlane } from '../../pixel/surface.ts';
import { unloadedBytes } from '../../soc/buffers.ts';

export const MEMORY_RULES = {
  cpuAddress: {
    name: 'cpu-address',
    severity: 'warning',
    about: "A buffer has the CPU's address. It wraps to the right place with up to 1 GiB; with 2 GiB it is an error.",
    evidence: 'Linux commit 4690803b09c6',
    fix: 'Subtract 0x40000000: devices see DRAM from 0.',
  },
  outsideDram: {
    name: 'buffer-outside-dram',
    severity: 'error',
    about: 'A buffer lies beyond the end of DRAM.',
    effect: 'the address wraps round to unrelated memory',
    evidence: 'Linux commit 4690803b09c6',
    fix: "Check the address and its unit, and give the board's size with --dram.",
  },
  noAddress: {
    name: 'buffer-address-zero',
    severity: 'warning',
    about: 'A buffer starts at the first byte of DRAM, as it does when its address was never written.',
    effect: 'the block takes whatever lies there',
    evidence: 'manual, pages 486 and 536',
    fix: 'Write an address for each plane of the format.',
  },
  shortStride: {
    name: 'stride-too-short',
    severity: 'error',
    about: 'A stride is shorter than a line.',
    effect: 'the lines overlap and the picture is sheared',
    evidence: 'manual, pages 489 and 536',
    fix: 'The back end counts strides in bits, the front end in bytes.',
  },
  misaligned: {
    name: 'buffer-misaligned',
    severity: 'warning',
    about: 'An address or a stride is not a whole number of pixels, or a stride is exactly eight lines.',
    evidence: 'manual, pages 489 and 536',
    fix: 'The back end counts layer addresses and all strides in bits, the front end in bytes.',
  },
  planesOverlap: {
    name: 'planes-overlap',
    severity: 'error',
    about: 'Two planes of one picture share memory.',
    effect: 'the colours are wrong',
    evidence: 'manual, pages 486 and 557',
    fix: 'Give each plane its own address, past the end of the one before.',
  },
  notLoaded: {
    name: 'buffer-not-loaded',
    severity: 'error',
    about:
      'Memory was given, and a buffer runs out of it. It is a warning if hardly any of the buffer was given, or if the buffer is replaced later.',
    effect: 'the screen shows whatever else lies there',
    evidence: 'the memory given with --mem or load',
    fix: 'Check the address, the stride, the height and the format; or load this buffer too.',
  },
  writesOverPicture: {
    name: 'write-back-over-picture',
    severity: 'error',
    about: 'A write-back goes to memory that is on screen, or that the same block is reading.',
    effect: 'the picture is overwritten while it is read',
    evidence: 'manual, pages 493 and 550',
    fix: 'Write back to a buffer of its own.',
  },
} as const satisfies RuleTable;

const RULES = MEMORY_RULES;
const BUFFER_CHECKS = [RULES.shortStride, RULES.outsideDram, RULES.notLoaded];

/** A buffer and the registers that place it. Plane n is at index `first + n` of both arrays. */
export interface BufferInUse {
  readonly look: Inspection;
  readonly surface: Surface;
  readonly address: Register;
  readonly stride: Register;
  readonly first: number;
}

export function backEndBuffers(look: Inspection, { layers, sprites }: DebePlan): BufferInUse[] {
  const buffers: BufferInUse[] = [];
  for (const { source, index } of layers) {
    if (!('surface' in source) || !look.needs(BUFFER_CHECKS, [DEBE.LAYSIZE, index])) continue;
    if (source.kind === 'yuv') {
      buffers.push({ look, surface: source.surface, address: DEBE.IYUVADD, stride: DEBE.IYUVLINEWIDTH, first: 0 });
    } else if (source.kind === 'memory') {
      buffers.push({
        look,
        surface: source.surface,
        address: DEBE.LAYFB_L32ADD,
        stride: DEBE.LAYLINEWIDTH,
        first: index,
      });
    }
  }
  let block = 0;
  for (const { surface } of sprites) {
    buffers.push({ look, surface, address: DEBE.SPRADD, stride: DEBE.SPRLINEWIDTH, first: block });
    block = look.active.get(DEBE.SPRATTCTL.SPR_NEXTID, block) % DEBE.SPRADD.count;
  }
  return buffers;
}

export function frontEndBuffers(look: Inspection, { input }: DefePlan): BufferInUse[] {
  if (input.kind !== 'memory' || !look.needs(BUFFER_CHECKS, DEFE.INPUT_FMT, DEFE.CH0_INSIZE)) return [];
  return input.eyes.map((surface, eye) => ({
    look,
    surface,
    address: eye ? DEFE['3D_BUF_ADDR'] : DEFE.BUF_ADDR,
    stride: DEFE.LINESTRD,
    first: 0,
  }));
}

const rangeOf = ({ storage, rowBytes, rows }: SurfacePlane): Range => extentOf(storage, rowBytes, rows);

/** Whether two planes share a byte. With equal strides their rows may lie side by side. */
function collide(a: SurfacePlane, b: SurfacePlane, dram: Dram): boolean {
  const [first, second] = [rangeOf(a), rangeOf(b)];
  const offset = dram.wrap(second.start) - dram.wrap(first.start);
  if (offset >= first.end - first.start || -offset >= second.end - second.start) return false;
  const stride = a.storage.strideBits / 8;
  if (a.storage.tiles || b.storage.tiles || stride === 0 || b.storage.strideBits !== a.storage.strideBits) return true;
  const column = ((offset % stride) + stride) % stride;
  return column < a.rowBytes || column + b.rowBytes > stride;
}

export function inspectBuffer(buffer: BufferInUse, dram: Dram): void {
  const { look, surface, address, stride, first } = buffer;
  const planes = planesOf(surface);
  planes.forEach((plane, number) => {
    const what = planes.length > 1 ? `plane ${number} of ${surface.owner}` : surface.owner;
    const index = first + number;
    if (look.needs(RULES.shortStride, [stride, index])) inspectStride(buffer, plane, what, index);
    inspectAddress(buffer, plane, what, index, dram);
    const other = planes.findIndex((earlier, at) => at < number && collide(earlier, plane, dram));
    if (other >= 0 && look.needs(RULES.planesOverlap, [address, first + other])) {
      const related = [look.place(address, first + other), look.place(stride, first + other)];
      const message = `${what} overlaps plane ${other} (${cite(related[0])})`;
      look.flag(RULES.planesOverlap, address, message, { index, related });
    }
  });
}

/** The registers that give a buffer its shape. */
function shapeOf({ look, address, first }: BufferInUse): Culprit[] {
  if (address === DEBE.LAYFB_L32ADD) return [look.place(DEBE.LAYSIZE, first), look.place(DEBE.ATTCTL1, first)];
  return look.registers.layout.map === DEFE ? [look.place(DEFE.CH0_INSIZE), look.place(DEFE.INPUT_FMT)] : [];
}

/** A layer's address has its top bits in a register of their own. */
function highBitsOf({ look, address }: BufferInUse): Culprit[] {
  return address === DEBE.LAYFB_L32ADD ? [look.place(DEBE.LAYFB_H4ADD)] : [];
}

function inspectStride(buffer: BufferInUse, plane: SurfacePlane, what: string, index: number): void {
  const { look, surface, stride } = buffer;
  const { storage, rowBytes, rows } = plane;
  const bytes = storage.strideBits / 8;
  if (storage.tiles || rows < 2) return;
  const lineBits = surface.kind === 'indexed' ? surface.width * surface.bits : 8 * rowBytes;
  const isShort = storage.strideBits < lineBits;
  const pixelBits = alignmentOf(surface);
  const isOff = storage.strideBits % pixelBits !== 0;
  if (!isShort && !isOff && (bytes !== 8 * rowBytes || stride !== DEFE.LINESTRD)) return;
  const message = `${what} has a stride of ${bytes} bytes, and a line of ${surface.formatName} at ${describeSize(surface)} takes ${rowBytes}`;
  if (isShort) return look.flag(RULES.shortStride, stride, message, { index, related: shapeOf(buffer) });
  const effect = isOff ? 'lines start inside a pixel' : 'if it was given in bits, only every eighth line is read';
  look.flag(RULES.misaligned, stride, message, { index, effect });
}

/** The bits to which a buffer's lines must be aligned to start on a pixel. */
function alignmentOf(surface: Surface): number {
  if (surface.kind === 'indexed') return surface.bits;
  return surface.kind === 'packed' && surface.format.bits !== 24 ? surface.format.bits : 8;
}

function inspectAddress(buffer: BufferInUse, plane: SurfacePlane, what: string, index: number, dram: Dram): void {
  const { look, surface, address } = buffer;
  const { start, end } = rangeOf(plane);
  // The low word counts bits, so it reaches only the first 512 MiB.
  const isFar = (rule: Rule): boolean =>
    start >= DRAM_BASE && (rule === RULES.cpuAddress || rule === RULES.outsideDram);
  const flag = (rule: Rule, message: string, effect?: string, severity?: 'error'): void =>
    look.flag(rule, address, `${what} ${message}`, {
      index,
      effect,
      severity,
      related: [...highBitsOf(buffer), ...(end > dram.size ? [look.place(buffer.stride, index)] : [])],
      blame: isFar(rule) ? highBitsOf(buffer).at(0) : undefined,
    });

  const isCpuAddress = start >= DRAM_BASE && end <= DRAM_BASE + dram.size;
  if (isCpuAddress && dram.size <= DRAM_BASE) {
    const effect = 'that works only by wrapping round, and fails on a board with 2 GiB (check one with --dram 2G)';
    flag(RULES.cpuAddress, `is at ${hex(start)}, a CPU address`, effect);
  } else if (isCpuAddress && (end > dram.size || (!dram.writtenIn(start, 1) && dram.writtenIn(start - DRAM_BASE, 1)))) {
    const effect = `with 2 GiB the block uses CPU address ${hex(dram.cpuAddress(start))} instead`;
    flag(RULES.cpuAddress, `is at ${hex(start)}, a CPU address`, effect, 'error');
  } else if (end > dram.size) {
    flag(RULES.outsideDram, `spans ${hex(start)} to ${hex(end - 1)}, and DRAM has ${describeBytes(dram.size)}`);
  } else if (start === 0 && !dram.writtenIn(0, 1)) {
    flag(RULES.noAddress, 'is at address 0');
  }
  const intoPixel = plane.storage.addressBits % alignmentOf(surface);
  if (intoPixel !== 0) flag(RULES.misaligned, `starts ${intoPixel} bits into a pixel`, 'the colours are scrambled');
  const intoPair = bitsIntoPair(surface) / 8;
  if (intoPair === 0) return;
  const effect = 'unless the sample order allows for that, the colours are wrong (assumption packed-yuv-address)';
  look.flag(RULES.misaligned, address, `${what} starts at byte ${intoPair} of a pair of pixels`, {
    index,
    effect,
    severity: 'warning',
  });
}

/** For when memory was given. It shows the end of a trace, so earlier buffers need not be in it. */
export function inspectContent(buffer: BufferInUse, dram: Dram, isFinal: boolean): void {
  const { look, surface, address, stride, first } = buffer;
  const { unloaded, total } = unloadedBytes(surface, dram);
  const isMostlyMissing = unloaded > (7 * total) / 8;
  if (unloaded === 0 || (isMostlyMissing && !isFinal)) return;
  const planes = planesOf(surface).map(rangeOf);
  const number = planes.findIndex(({ start, end }) => dram.writtenIn(start, end - start) < end - start);
  const { start, end } = planes[number];
  const span = `${hex(dram.cpuAddress(start))} to ${hex(dram.cpuAddress(end - 1))}`;
  const share = unloaded === total ? 'nothing' : `${describeBytes(unloaded)} of that ${surface.formatName} buffer`;
  const message = `${surface.owner} reads ${span}, and ${share} was ${unloaded === total ? '' : 'not '}loaded`;
  const severity = isFinal && !isMostlyMissing ? 'error' : 'warning';
  const related = [look.place(stride, first + number), ...highBitsOf(buffer), ...shapeOf(buffer)];
  look.flag(RULES.notLoaded, address, message, { index: first + number, severity, related });
}

export function inspectWriteBack(
  { look, surface, address }: BufferInUse,
  read: readonly BufferInUse[],
  dram: Dram,
): void {
  planesOf(surface).forEach((plane, index) => {
    const victim = read.find((other) => planesOf(other.surface).some((each) => collide(each, plane, dram)));
    if (!victim) return;
    const related = [victim.look.place(victim.address, victim.first)];
    const message = `${surface.owner} overlaps the buffer of ${victim.surface.owner} (${cite(related[0])})`;
    look.flag(RULES.writesOverPicture, address, message, { index, related });
  });
}
