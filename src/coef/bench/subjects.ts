/** What a table is tried on: charts whose truth is a formula, and pictures with a floating-point reference. */
import { clamp, sequence } from '../../core/integers.ts';
import type { Size } from '../../pixel/graph.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { testCard } from '../../pixel/test-card.ts';
import type { Source } from '../channels.ts';
import type { GreyImage, Samples } from '../metrics.ts';
import { lumaOf, samplesOf, toGrey } from '../planes.ts';
import { seededRandom } from '../random.ts';
import { bandEdge, NYQUIST } from '../response.ts';
import { AXES, mapAxes, type Axis } from '../table.ts';
import { frameOf, referenceRgb, rgbPlanesOf, type Scalable } from './colour.ts';
import { positionsOf, ratioOf, referenceScale, SIDE, type Geometry } from './geometry.ts';

export interface Subject {
  readonly name: string;
  /** A chart is compared with its formula, and a picture with the reference scaler's result. */
  readonly kind: 'chart' | 'picture';
  readonly geometry: Geometry;
  readonly input: Scalable;
  /** For a whole frame it is RGB, as three planes one above the other. */
  readonly truth: Samples;
}

export const MID_GREY = 128;
/** It leaves room for a filter's gain to exceed 1 without clipping. */
export const AMPLITUDE = 96;

/** Draws a chart at these places, leaving out all that lies above these frequencies. */
type Chart = (places: Record<Axis, number[]>, edges: Record<Axis, number>) => Samples;

function chartSubject(name: string, geometry: Geometry, chart: Chart): Subject {
  const input = chart(
    mapAxes((axis) => sequence(geometry.from[SIDE[axis]])),
    mapAxes(() => NYQUIST),
  );
  const truth = chart(
    mapAxes((axis) => positionsOf(geometry, axis)),
    mapAxes((axis) => bandEdge(ratioOf(geometry, axis))),
  );
  return { name, kind: 'chart', geometry, input: toGrey(input), truth };
}

function sizeOfPlaces({ horizontal, vertical }: Record<Axis, number[]>): Size {
  return { width: horizontal.length, height: vertical.length };
}

/** Rings whose frequency rises evenly from 0 in the middle to the input's Nyquist frequency at each side. */
export function zonePlate(geometry: Geometry): Subject {
  return chartSubject('zone plate', geometry, (places, edges) => {
    // A place beyond the band has no angle.
    const [across, down] = AXES.map((axis) => {
      const side = geometry.from[SIDE[axis]];
      const offsets = places[axis].map((place) => place - (side - 1) / 2);
      return offsets.map((offset) => (Math.abs(offset) / side <= edges[axis] ? (Math.PI * offset ** 2) / side : NaN));
    });
    return samplesOf(sizeOfPlaces(places), (x, y) => MID_GREY + AMPLITUDE * (Math.cos(across[x] + down[y]) || 0));
  });
}

const [WAVES, LONGEST_WAVE, WAVE_AMPLITUDE] = [48, 64, 6];

/** The wave's angle at a pixel is its column's plus its row's. */
function addWave(data: Float64Array, across: Float64Array, down: Float64Array): void {
  const cosines = across.map(Math.cos);
  const sines = across.map(Math.sin);
  for (let y = 0, at = 0; y < down.length; y++) {
    const cosine = WAVE_AMPLITUDE * Math.cos(down[y]);
    const sine = WAVE_AMPLITUDE * Math.sin(down[y]);
    for (let x = 0; x < across.length; x++) data[at++] += cosines[x] * cosine - sines[x] * sine;
  }
}

/** Plane waves in all directions with equal power in each octave, as photographs have. */
export function waves(geometry: Geometry): Subject {
  const random = seededRandom(1);
  const all = sequence(WAVES).map((index) => {
    const frequency = (NYQUIST * LONGEST_WAVE) ** ((index + 0.5) / WAVES) / LONGEST_WAVE;
    const [direction, phase] = [2 * Math.PI * random(), 2 * Math.PI * random()];
    return { horizontal: frequency * Math.cos(direction), vertical: frequency * Math.sin(direction), phase };
  });
  return chartSubject('waves', geometry, (places, edges) => {
    const chart = samplesOf(sizeOfPlaces(places), () => MID_GREY);
    for (const wave of all.filter((each) => AXES.every((axis) => Math.abs(each[axis]) <= edges[axis]))) {
      const across = Float64Array.from(places.horizontal, (x) => 2 * Math.PI * wave.horizontal * x + wave.phase);
      addWave(
        chart.data,
        across,
        Float64Array.from(places.vertical, (y) => 2 * Math.PI * wave.vertical * y),
      );
    }
    return chart;
  });
}

export function pictureSubject(name: string, input: Scalable, geometry: Geometry): Subject {
  const truth = input.frame ? referenceRgb(input.frame, geometry) : referenceScale(input, geometry);
  return { name, kind: 'picture', geometry, input, truth };
}

const [SMALLEST_LEAF, LARGEST_LEAF, PIXELS_A_LEAF] = [2, 80, 16];

/** Overlapping discs whose radii fall off as the cube, which gives the edges and the spectrum of a natural scene. */
function deadLeaves(size: Size, seed: number, tint = (): number => 0): GreyImage {
  const random = seededRandom(seed);
  const { width, height, data } = samplesOf(size, () => MID_GREY);
  for (let leaf = 0; leaf < (width * height) / PIXELS_A_LEAF; leaf++) {
    const radius = (SMALLEST_LEAF ** -2 + random() * (LARGEST_LEAF ** -2 - SMALLEST_LEAF ** -2)) ** -0.5;
    const [middleX, middleY, shade] = [random() * width, random() * height, 32 + 192 * random() + tint()];
    for (let y = Math.max(0, Math.floor(middleY - radius)); y < Math.min(height, middleY + radius + 1); y++) {
      for (let x = Math.max(0, Math.floor(middleX - radius)); x < Math.min(width, middleX + radius + 1); x++) {
        const cover = clamp(radius + 0.5 - Math.sqrt((x - middleX) ** 2 + (y - middleY) ** 2), 0, 1);
        data[y * width + x] += cover * (shade - data[y * width + x]);
      }
    }
  }
  return toGrey({ width, height, data });
}

const [SCORED_LEAVES, TRAINING_LEAVES] = [2, 3];
const TINT = 48;
/** Every reduction starts from the same size, and the leaves are slow to draw. */
let lastLeaves: GreyImage[] | undefined;

/** The same leaves in each of red, green and blue, each leaf with a colour of its own. */
function colouredLeaves(size: Size): GreyImage[] {
  if (lastLeaves && sameSize(lastLeaves[0], size)) return lastLeaves;
  const random = seededRandom(4);
  return (lastLeaves = sequence(3).map(() => deadLeaves(size, SCORED_LEAVES, () => TINT * (random() - 0.5))));
}

/** What a bank's bounds are measured on. No score is taken on it. */
export function trainingPicture(size: Size): GreyImage {
  return deadLeaves(size, TRAINING_LEAVES);
}

const SMALL_PRINT = ['THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789'];

export function builtInPictures(geometry: Geometry, source?: Source): Subject[] {
  const card = testCard(
    geometry.from,
    sequence(6).flatMap(() => SMALL_PRINT),
  );
  const [leaves, print] = source
    ? [colouredLeaves(geometry.from), rgbPlanesOf(card)].map((planes) => frameOf(planes, source))
    : [deadLeaves(geometry.from, SCORED_LEAVES), lumaOf(card)];
  return [pictureSubject('dead leaves', leaves, geometry), pictureSubject('test card', print, geometry)];
}
