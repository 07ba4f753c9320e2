/** Random pixel graphs, for comparing back ends. */
import fc from 'fast-check';
import { BLENDINGS } from '../../src/pixel/blending.ts';
import { FORMAT_NAMES, formatNamed, packedFormat } from '../../src/pixel/formats.ts';
import * as nodes from '../../src/pixel/nodes.ts';
import { scalePlane } from '../../src/pixel/scaling.ts';
import { linearStorage } from '../../src/pixel/storage.ts';
import { Chip } from '../../src/soc/chip.ts';
import { randomBytes } from './pictures.ts';

/** The reference kernels, on the memory that the graphs read. */
export const chip = new Chip({ backend: 'reference', dramBytes: 2 ** 20 });
const { dram } = chip;

/** Noise reaches every value, extremes the largest sums, and near-flat data the thresholds and ties. */
const TEXTURES = [(byte) => byte, (byte) => (byte & 1) * 255, (byte) => 120 + (byte & 7), (byte) => 96 + (byte & 63)];
const REGION = 0x4000;
TEXTURES.forEach((texture, index) => dram.write(index * REGION, randomBytes(REGION, index + 1).map(texture)));
dram.write(dram.size - REGION, randomBytes(REGION, 9));

const any = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
const ends = (min: number, max: number) => fc.oneof(any(min, max), fc.constantFrom(min, max));
const small = (max: number) => fc.oneof(any(0, 6), any(0, max >> 2), ends(0, max));
const maybe = (value) => fc.option(value, { nil: undefined, freq: 2 });
const several = (value, count: number) => fc.array(value, { minLength: count, maxLength: count });
const word = any(0, 2 ** 32 - 1);
const bytes = (count: number) => any(1, 1e6).map((seed) => randomBytes(count, seed));
export const words = (count: number) => bytes(4 * count).map(({ buffer }) => new Uint32Array(buffer));

const size = fc.record({ width: ends(1, 45), height: ends(1, 19) });
export const plane = ({ width, height }) =>
  fc
    .tuple(any(0, TEXTURES.length - 1), any(0, 999))
    .map(([texture, start]) => nodes.fetchBytes(linearStorage(texture * REGION + start, width), width, height));
const picture = ({ width, height }) =>
  plane({ width: 4 * width, height }).map((source) => nodes.unpack(source, packedFormat('ARGB8888')));
const [aPlane, aPicture] = [size.chain(plane), size.chain(picture)];
const build = (make, ...operands) => fc.tuple(...operands).map((values) => make(...values));

export const axis = (taps: number) =>
  any(1, taps).chain((count) =>
    fc.record({
      outputs: any(1, 70),
      phase: any(-0x80000, 0x7ffff),
      factor: fc.oneof(any(0, 0x30000), ends(0, 0xffffff)),
      offsets: several(any(-4, 4), count),
      coefficients: fc
        .oneof(several(ends(-128, 127), 32 * count), several(any(-8, 32), 32 * count))
        .map((weights) => Int8Array.from(weights)),
      bias: fc.constantFrom(0, 32),
      edge: fc.constantFrom(undefined, undefined, undefined, 'mirror', 'reflect', 'zero'),
    }),
  );
const matrix = fc.oneof(
  fc.record({
    rows: several(several(ends(-4096, 4095), 4), 3),
    shift: fc.constant(10),
    droppedBits: maybe(fc.constant(6)),
  }),
  fc.record({
    rows: several(fc.tuple(...Array(3).fill(ends(-32768, 32767)), ends(-(2 ** 25), 2 ** 25)), 3),
    shift: any(0, 18),
  }),
);
const channelMask = several(fc.constantFrom(0, 0, 0xff), 4).map((masks) => masks.reduce((all, one) => all * 256 + one));
const key = fc.record({
  low: word.map((low) => low & 0x7f7f7f7f),
  high: word.map((high) => (high | 0x70707070) >>> 0),
  tested: channelMask,
  outside: channelMask,
});
const layer = fc.record({
  source: aPicture,
  x: any(-8, 16),
  y: any(-4, 6),
  pipe: fc.constantFrom(0, 1, 0, 1, 2),
  alpha: fc.oneof(fc.constant('pixel'), ends(0, 255)),
  key: maybe(key),
  blending: maybe(fc.constantFrom(...Object.values(BLENDINGS))),
});
const steering = fc.constantFrom('u', 'v', 'none', 'min', 'max');
const PACKED = FORMAT_NAMES.map(formatNamed).filter((format) => 'bits' in format);

/** Rows at any bit, far apart or overlapping, swapped, tiled, on the chip, or round the end of memory. */
const start = fc.oneof(any(0, 999), any(dram.size - 200, dram.size + 8));
const storage = fc.oneof(
  fc.record({
    addressBits: fc.oneof(
      start.map((address) => 32 * (address >> 2)),
      fc.tuple(start, any(0, 7)).map(([address, bit]) => 8 * address + bit),
    ),
    strideBits: fc.oneof(
      any(0, 64).map((count) => 32 * count),
      any(-400, 2000),
    ),
    byteSwap: fc.constantFrom(undefined, 1, 2, 3),
    sram: any(0, 5).chain((draw) => (draw ? fc.constant(undefined) : bytes(256))),
  }),
  fc.constantFrom([32, 32], [64, 32], [16, 16]).chain(([width, height]) =>
    fc.record({
      addressBits: any(256, 999).map((address) => 32 * address),
      strideBits: any(1, 3).map((tiles) => 8 * (tiles * width * height - (height - 1) * width)),
      byteSwap: fc.constantFrom(undefined, 3),
      tiles: fc.record({
        width: fc.constant(width),
        height: fc.constant(height),
        x: any(0, 31),
        y: any(0, height - 1),
      }),
    }),
  ),
);
const fetched = ({ width, height }) => storage.map((rows) => nodes.fetchBytes(rows, width, height));
const carry = fc.constantFrom({ fractionBits: 2, clamped: true }, { fractionBits: 6, clamped: false });
const scaler = fc.record({ across: axis(8), down: axis(4), carry: maybe(carry) });

/** For each operation, nodes whose inputs are plain memory. */
export const CASES = {
  fetch: size.chain(fetched),
  fetchBits: build(
    (each, rows, bits, reversed) => ({ op: 'fetchBits', depth: 1, ...each, storage: rows, bits, reversed }),
    size,
    storage,
    fc.constantFrom(1, 2, 4),
    fc.boolean(),
  ),
  pick: fc.oneof(
    build((source, offset) => nodes.pick(source, offset, 4), aPicture, any(0, 3)),
    fc
      .tuple(size, any(2, 4))
      .chain(([{ width, height }, step]) =>
        build(
          (source, offset) => nodes.pick(source, offset, step, width),
          fetched({ width: width * step, height }),
          any(0, step - 1),
        ),
      ),
  ),
  scaleAcross: fc.oneof(
    build(nodes.scaleAcross, aPlane, axis(8)),
    build(scalePlane, aPlane, scaler, fc.constant(true)),
  ),
  scaleDown: fc.oneof(build(nodes.scaleDown, aPlane, axis(4)), build(scalePlane, aPlane, scaler)),
  motion: size.chain((each) =>
    build(
      nodes.findMotion,
      plane(each),
      fc.record({
        field: any(0, 1),
        previous: maybe(plane(each)),
        flags: maybe(plane(each)),
        thresholds: fc.record({
          temporal: small(255),
          nearTooth: small(31),
          farTooth: small(127),
          combed: fc.oneof(small(255), fc.constant(765)),
          flat: small(63),
        }),
      }),
    ),
  ),
  deinterlace: size.chain(({ width, height }) =>
    build(
      nodes.deinterlace,
      plane({ width, height }),
      fc.record({
        field: any(0, 1),
        motion: maybe(any(height, 2 * height).chain((lines) => plane({ width, height: lines }))),
        diagonal: maybe(
          fc.record({ edge: small(63), mismatch: any(0, 255), overVertical: small(63), overOther: small(63) }),
        ),
      }),
    ),
  ),
  peak: build(
    nodes.peak,
    aPlane,
    fc.record({
      gains: several(ends(0, 31), 3),
      coring: small(255),
      limit: small(255),
      excessQuarters: any(0, 4),
      undershootQuarters: any(0, 4),
      gain: ends(1, 32),
    }),
  ),
  levels: build(nodes.mapLevels, aPlane, bytes(256)),
  steepen: build(
    (chroma, dcti, component) => nodes.steepen(chroma, dcti)[component],
    size.chain((each) => several(plane(each), 2)),
    fc.record({
      spans: several(any(1, 3), 2),
      gain: ends(0, 63),
      limitPixels: any(0, 12),
      sparesHills: fc.boolean(),
      stopsAtHills: fc.boolean(),
      steering: maybe(fc.record({ alike: steering, opposed: steering })),
    }),
    any(0, 1),
  ),
  unpack: build(
    nodes.unpack,
    any(1, 9).chain((height) => fetched({ width: 60, height })),
    fc.constantFrom(...PACKED),
    fc.constantFrom('replicate', 'zeros'),
  ),
  palette: build(nodes.throughPalette, aPlane, words(256)),
  merge: build(nodes.merge, several(aPlane, 3), matrix),
  matrix: build(nodes.transform, aPicture, matrix),
  lookUp: build(nodes.lookUp, aPicture, words(256)),
  compose: build(
    nodes.compose,
    size,
    word,
    any(0, 6).chain((count) => several(layer, count)),
  ),
  deflicker: build(nodes.deflicker, aPicture, fc.boolean()),
  keystone: build(
    nodes.keystone,
    aPicture,
    fc.record({ firstWidth: any(0, 50), slope: any(-9000, 9000), background: word, coefficients: words(8) }),
  ),
  dither: build(
    nodes.dither,
    aPicture,
    fc.record({
      fiveBit: channelMask,
      patterns: several(any(0, 0xffff), 8),
      phase: any(0, 99),
      dithered: fc.boolean(),
    }),
  ),
  window: build(
    nodes.windowOf,
    fc.oneof(aPlane, aPicture),
    fc.record({
      width: any(1, 50),
      height: any(1, 25),
      left: any(-3, 20),
      top: any(-3, 9),
      lineStep: fc.constantFrom(0.5, 1, 2, -1),
    }),
  ),
  join: fc.oneof(
    build(
      nodes.join,
      fc.tuple(size, fc.constantFrom(plane, picture), any(1, 3)).chain(([each, kind, n]) => several(kind(each), n)),
      fc.constantFrom('lines', 'stacked', 'sideBySide'),
    ),
    // Only two planes can take turns by column.
    size.chain((each) => several(plane(each), 2)).map((planes) => nodes.join(planes, 'columns')),
  ),
};

/** Puts `input` in the place of one of a node's inputs that has its depth, cut or extended to that one's size. */
function feed(node, input, choice: number) {
  const candidates = nodes.inputsOf(node).filter(({ depth }) => depth === input.depth);
  if (candidates.length === 0 || node.carry) return undefined;
  const old = candidates[choice % candidates.length];
  const fitted = nodes.windowOf(input, nodes.sizeOf(old));
  const swap = (each) => (each === old ? fitted : each);
  const swapped = Object.entries(node).map(([name, value]) => {
    if (name === 'layers') return [name, value.map((layer) => ({ ...layer, source: swap(layer.source) }))];
    return [name, name === 'sources' ? value.map(swap) : swap(value)];
  });
  return Object.fromEntries(swapped);
}

/** Operations on each other's results, some of which are read twice. */
export const graphs = several(fc.tuple(fc.oneof(...Object.values(CASES)), any(0, 5), any(0, 5)), 7).map((steps) => {
  const made = [steps[0][0]];
  for (const [node, first, second] of steps.slice(1)) {
    const fed = feed(node, made.at(-1), first);
    if (fed) made.push(feed(fed, made[second % made.length], first + 1) ?? fed);
  }
  return made.at(-1);
});
