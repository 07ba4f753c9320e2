/**
 * A small television. It knows the standards and nothing of the encoder, so it shows what a wrong signal does.
 * It is no part of the chip. Its pixels come from operations that IEEE 754 makes exact, so all machines agree on them.
 */
import { sequence } from '../../core/integers.ts';
import { blankFrame, pictureOfFrame, standardFor } from '../../pixel/frame.ts';
import type { Picture } from '../../pixel/graph.ts';
import { ycbcrToRgb } from '../../pixel/matrix.ts';
import { transform } from '../../pixel/nodes.ts';
import { ColourDecoder, type DecodedLine } from './colour-decoder.ts';
import { lockTo, porchLevel, type Lock } from './sync-separator.ts';

export type Connector = 'cvbs' | 'svideo' | 'ypbpr';

export interface Reception {
  /** Missing if the TV cannot lock. */
  readonly picture?: Picture;
  /** What its on-screen display would say. */
  readonly verdict: string;
}

/** Y, Pb and Pr of each pixel of a row, in codes above blanking. */
type Components = readonly Float64Array[];

/** The level `zero` becomes the code `foot`. */
function paintLane(
  lanes: Uint8ClampedArray,
  first: number,
  levels: Float64Array,
  zero: number,
  gain: number,
  foot: number,
): void {
  for (let x = 0; x < levels.length; x++) lanes[first + 4 * x] = foot + gain * (levels[x] - zero);
}

function paint(lock: Lock, hasSetup: boolean, readRow: (row: number) => Components): Picture {
  const { standard, syncHeight } = lock;
  const white = syncHeight * (hasSetup ? 100 / 40 : 7 / 3);
  const black = hasSetup ? 0.075 * white : 0;
  const [lumaGain, chromaGain] = [219 / (white - black), 224 / (white - black)];
  const frame = blankFrame(standard);
  const lanes = new Uint8ClampedArray(frame.pixels.buffer);
  for (let row = 0; row < frame.height; row++) {
    const [luma, blue, red] = readRow(row);
    const first = 4 * row * frame.width;
    paintLane(lanes, first, red, 0, chromaGain, 128);
    paintLane(lanes, first + 1, blue, 0, chromaGain, 128);
    paintLane(lanes, first + 2, luma, black, lumaGain, 16);
  }
  return transform(pictureOfFrame(frame), ycbcrToRgb(standardFor(frame)));
}

/** A row's line, clamped so that its back porch is 0. */
function levelsOf(wire: Uint16Array, lock: Lock, row: number, levels: Float64Array): Float64Array {
  const { startOfRow, standard, lineSamples, columns } = lock;
  const start = startOfRow(row);
  const blank = porchLevel(wire, start, standard, lineSamples);
  for (let x = 0; x < columns.length; x++)
    levels[x] = start + columns[x] < wire.length ? wire[start + columns[x]] - blank : 0;
  return levels;
}

const blankLines = ({ columns }: Lock): Float64Array[] => sequence(3).map(() => new Float64Array(columns.length));

function receiveComponents(lock: Lock, wires: readonly Uint16Array[]): Reception {
  const lines = blankLines(lock);
  return {
    picture: paint(lock, false, (row) => wires.map((wire, at) => levelsOf(wire, lock, row, lines[at]))),
    verdict: lock.standard.name,
  };
}

function subtract(from: Float64Array, part: Float64Array): void {
  for (let x = 0; x < from.length; x++) from[x] -= part[x];
}

function average(to: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let x = 0; x < to.length; x++) to[x] = (a[x] + b[x]) / 2;
}

function receiveModulated(
  lock: Lock,
  [lumaWire, chromaWire = lumaWire]: readonly Uint16Array[],
  rateHz: number,
): Reception {
  const { name, colourSystems, lines } = lock.standard;
  const decoder = colourSystems
    .map((system) => new ColourDecoder(system, chromaWire, rateHz, lock))
    .find(({ locks }) => locks);
  const decoded: DecodedLine[] = [];
  const [luma, blue, red] = blankLines(lock);
  const picture = paint(lock, lines === 525, (row) => {
    levelsOf(lumaWire, lock, row, luma);
    if (!decoder) return [luma, blue, red];
    const line = decoder.decode(lock.startOfRow(row));
    // PAL's delay line averages a line with the one before it in its field, which cancels errors of phase.
    const before = (decoder.system.alternates && decoded[row & 1]) || line;
    decoded[row & 1] = line;
    if (chromaWire === lumaWire) subtract(luma, line.chroma);
    average(blue, line.blue, before.blue);
    average(red, line.red, before.red);
    return [luma, blue, red];
  });
  const tried = colourSystems.map((system) => system.name).join(' or ') || 'any system';
  return {
    picture,
    verdict: decoder ? `${name}, ${decoder.system.name}` : `${name} without colour: it finds no burst of ${tried}`,
  };
}

/** Decodes one frame. The wires are CVBS; luma and chroma; or Y, Pb and Pr. */
export function receive(connector: Connector, wires: readonly Uint16Array[], rateHz: number): Reception {
  const lock = lockTo(wires[0], rateHz);
  if (typeof lock === 'string') return { verdict: `no picture: ${lock}` };
  return connector === 'ypbpr' ? receiveComponents(lock, wires) : receiveModulated(lock, wires, rateHz);
}
