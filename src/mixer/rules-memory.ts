/** Finds what is wrong with where a job reads and writes. */
import { DRAM_BASE, type Dram } from '../core/dram.ts';
import type { Culprit } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { modulo } from '../core/integers.ts';
import { describeBytes, hex, plural } from '../core/text.ts';
import { extentOf, forEachRun } from '../pixel/storage.ts';
import { moveOf, overlaps, unsafeShift } from './overlap.ts';
import { converterOf, outputStorage, type Channel, type Job, type Output } from './plan.ts';
import { MIXER } from './registers.ts';
import { MIXER_RULES as RULES } from './rules.ts';
import { bitPlanesOf, type BitPlane } from './surfaces.ts';

/** A plane with the registers that gave it. */
interface Blamed extends BitPlane {
  readonly name: string;
  readonly address: Culprit;
  readonly stride: Culprit;
}

/** Buffers tend to start on such a boundary, and their last rows do not. */
const ROUND_ADDRESS = 0x10000;

export function inspectMemory(look: Inspection, job: Job, dram: Dram): void {
  const written = bitPlanesOf(job.output.surface).map((plane, index) => ({
    ...plane,
    storage: outputStorage(look.active, index),
    name: index === 0 ? 'the output' : `output plane ${index}`,
    address: look.place(MIXER.OUTL32ADD, index),
    stride: look.place(MIXER.OUTLINEWIDTH, index),
  }));
  for (const channel of job.channels) {
    for (const plane of planesRead(look, channel)) {
      inspectLayout(look, plane, dram);
      inspectContent(look, plane, dram);
    }
    inspectOverlap(look, channel, job.output, written[0].address, dram.size);
  }
  for (const plane of written) inspectLayout(look, plane, dram);
  if (job.output.bottomUp) inspectBottomUp(look, job, written[0], dram);
}

function planesRead(look: Inspection, { index, source }: Channel): Blamed[] {
  const channels = [index, converterOf(look.active, index)?.chroma];
  return (source ? bitPlanesOf(source.surface) : []).map((plane, at) => ({
    ...plane,
    name: `channel ${channels[at]}`,
    address: look.place(MIXER.IDMA_L32ADD, channels[at]),
    stride: look.place(MIXER.IDMALINEWIDTH, channels[at]),
  }));
}

const startOf = ({ storage }: BitPlane): number => Math.floor(storage.addressBits / 8);

function loadedBytes(plane: BitPlane, dram: Dram): number {
  const { storage, rowBits, rows } = plane;
  const { start, end } = extentOf(storage, Math.ceil(rowBits / 8), rows);
  if (dram.writtenIn(start, end - start) === end - start) return totalBytes(plane);
  let count = 0;
  for (let y = 0; y < rows; y++) {
    forEachRun(storage, y, Math.ceil(rowBits / 8), (address, _, length) => (count += dram.writtenIn(address, length)));
  }
  return count;
}

const totalBytes = ({ rowBits, rows }: BitPlane): number => Math.ceil(rowBits / 8) * rows;

function inspectLayout(look: Inspection, plane: Blamed, dram: Dram): void {
  const { name, storage, rows, rowBits, sampleBits } = plane;
  if (rows > 1 && storage.strideBits < rowBits) {
    const message = `${name} has a line width of ${plural(storage.strideBits, 'bit')}, and rows of ${rowBits}`;
    look.add(RULES.shortStride, { message, ...plane.stride });
  } else if (rows > 1 && storage.strideBits % sampleBits !== 0) {
    const message = `${name} has a line width of ${storage.strideBits} bits, and pixels of ${sampleBits}`;
    look.add(RULES.unaligned, { message, ...plane.stride });
  }
  if (storage.addressBits % sampleBits !== 0) {
    const message = `${name} starts at bit ${hex(storage.addressBits)}, inside a pixel of ${sampleBits} bits`;
    look.add(RULES.unaligned, { message, ...plane.address });
  }
  const start = startOf(plane);
  if (start >= Math.max(DRAM_BASE, dram.size)) {
    const message = `${name} is at device address ${hex(start)}, beyond the ${describeBytes(dram.size)} of DRAM; it wraps round to the CPU's ${hex(dram.cpuAddress(start))}`;
    look.add(RULES.cpuAddress, { message, key: name, ...plane.address });
  }
}

function inspectContent(look: Inspection, plane: Blamed, dram: Dram): void {
  const { name, address, storage } = plane;
  const [loaded, total, start] = [loadedBytes(plane, dram), totalBytes(plane), startOf(plane)];
  if (loaded === total) return;
  const reads = `${name} reads ${hex(dram.cpuAddress(start))}`;
  const isLoaded = (at: number): boolean => at >= 0 && at < dram.size && dram.writtenIn(at, 1) > 0;
  const inBytes = [storage.addressBits, storage.addressBits - DRAM_BASE].find(isLoaded);

  if (loaded > 0) {
    const message = `${reads}, where ${total - loaded} of its ${total} bytes were never loaded or written`;
    look.add(RULES.unloaded, { message, key: `part of ${name}`, ...address });
  } else if (start < dram.size && isLoaded(start - DRAM_BASE)) {
    const message = `${reads}, where nothing was loaded; the data is at ${hex(start)}`;
    look.add(RULES.cpuAddress, { message, severity: 'error', key: name, ...address });
  } else if (inBytes !== undefined) {
    const message = `${reads}, where nothing was loaded; the data is at ${hex(dram.cpuAddress(inBytes))}`;
    look.add(RULES.byteAddress, { message, ...address });
  } else {
    const message = `${reads}, where nothing was loaded or written, so it gets zeros`;
    look.add(RULES.unloaded, { message, severity: 'note', key: name, ...address });
  }
}

function inspectOverlap(look: Inspection, channel: Channel, output: Output, culprit: Culprit, dramBytes: number): void {
  if (!overlaps(channel, output, dramBytes)) return;
  const name = `channel ${channel.index}`;
  const move = moveOf(channel, output, dramBytes);
  const shift = unsafeShift(channel, output, dramBytes);
  if (!move) {
    look.add(RULES.overlap, { message: `the output overwrites ${name} while it is being read`, ...culprit });
  } else if (shift) {
    const message = `${name} moves over itself by ${shift} pixels to the right, in the same rows`;
    look.add(RULES.rowOverlap, { message, key: name, ...culprit });
  } else if (output.bottomUp ? move.down < 0 : move.down > 0) {
    const [way, scan] = output.bottomUp ? ['up', 'bottom up'] : ['down', 'top down'];
    const message = `${name} moves ${way} over itself by ${plural(Math.abs(move.down), 'row')}, scanned from the ${scan}`;
    look.add(RULES.scanOrder, { message, key: name + way, ...culprit });
  }
}

/** No register says where the driver meant to write, so this weighs what the address would mean as a first row. */
function inspectBottomUp(look: Inspection, { channels, output }: Job, meant: Blamed, dram: Dram): void {
  const [actual] = bitPlanesOf(output.surface);
  const [given, top] = [startOf(meant), startOf(actual)];
  if (given === top) return;

  const moves = channels.map((channel) => overlaps(channel, output, dram.size) && moveOf(channel, output, dram.size));
  const climbsOverInput = moves.some((move) => move && move.down < 0 && move.down > -actual.rows);
  const isLoaded = (plane: BitPlane): boolean => loadedBytes(plane, dram) === totalBytes(plane);
  const isRound = (address: number): boolean => modulo(address, ROUND_ADDRESS) === 0;
  const leavesBuffer = !isLoaded(actual) && (isLoaded(meant) || (isRound(given) && !isRound(top)));
  if (!climbsOverInput && !leavesBuffer && top >= 0) return;

  const [last, first] = [given, top].map((address) => hex(dram.cpuAddress(address)));
  const message = `from the bottom up, ${last} is the last row, so the block is written ${plural(actual.rows - 1, 'row')} higher, from ${first}`;
  look.add(RULES.bottomUp, { message, ...meant.address });
}
