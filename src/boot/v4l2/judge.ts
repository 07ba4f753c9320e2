/** Compares a captured frame with what the sensor saw, in floating point and with none of the model's arithmetic. */
import type { Size } from '../../pixel/graph.ts';
import { ARRAY, type Scene } from '../camera/ov7670.ts';
import type { Pictures } from '../suite/suite.ts';
import type { Frame } from './layouts.ts';

/** BT.601. */
const [KR, KB] = [0.299, 0.114];
const [LUMA_SPAN, CHROMA_SPAN] = [219 / 255, 224 / 255];
/** In codes: the rounding of a sample and that of an integer matrix. */
const TOLERANCE = 1;
const LANES = ['Y', 'U', 'V'];

type Colour = readonly [number, number, number];

function toYuv([r, g, b]: Colour): Colour {
  const luma = KR * r + (1 - KR - KB) * g + KB * b;
  return [
    16 + LUMA_SPAN * luma,
    128 + (CHROMA_SPAN * (b - luma)) / (2 - 2 * KB),
    128 + (CHROMA_SPAN * (r - luma)) / (2 - 2 * KR),
  ];
}

function toRgb([y, u, v]: Colour): Colour {
  const luma = (y - 16) / LUMA_SPAN;
  const [r, b] = [luma + ((v - 128) * (2 - 2 * KR)) / CHROMA_SPAN, luma + ((u - 128) * (2 - 2 * KB)) / CHROMA_SPAN];
  return [r, (luma - KR * r - KB * b) / (1 - KR - KB), b];
}

/** Y, U and V of each pixel of the scene at a size. */
function expectedColours({ letters, data }: Scene, { width, height }: Size): Float32Array {
  const colours = new Float32Array(3 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 3) {
      const at = 4 * (Math.floor((y * ARRAY.height) / height) * ARRAY.width + Math.floor((x * ARRAY.width) / width));
      const own: Colour = [data[at], data[at + 1], data[at + 2]];
      const colour = letters === 'RGB' ? toYuv(own) : own;
      for (let lane = 0; lane < 3; lane++) colours[to + lane] = colour[lane];
    }
  }
  return colours;
}

export class Verdict {
  readonly #expected: Float32Array;
  /** How far each pixel is off, in the worst of its components. */
  readonly #errors: Uint8Array;
  #wrong = 0;
  #first = '';

  constructor(
    private readonly frame: Frame,
    scene: Scene,
  ) {
    const { width, height, down } = frame;
    this.#expected = expectedColours(scene, frame);
    this.#errors = new Uint8Array(width * height);
    this.#compare(0, 1, 1);
    for (const lane of [1, 2]) this.#compare(lane, 2, down);
  }

  get wrongSamples(): number {
    return this.#wrong;
  }

  get problem(): string | undefined {
    return this.#wrong > 0 ? `${this.#wrong} samples differ from the source; ${this.#first}` : undefined;
  }

  pictures(label: string): Pictures {
    const { width, height, down, sample } = this.frame;
    const paint = (colourAt: (x: number, y: number, at: number) => Colour): Pictures['asked'] => {
      const data = new Uint8ClampedArray(4 * width * height).fill(255);
      for (let at = 0; at < width * height; at++) {
        const colour = colourAt(at % width, Math.floor(at / width), at);
        for (let lane = 0; lane < 3; lane++) data[4 * at + lane] = colour[lane];
      }
      return { width, height, data: new Uint8Array(data.buffer) };
    };
    const [expected, errors] = [this.#expected, this.#errors];
    const chroma = (lane: number, x: number, y: number): number => sample(lane, x >> 1, Math.floor(y / down));
    return {
      label,
      asked: paint((_x, _y, at) => toRgb([expected[3 * at], expected[3 * at + 1], expected[3 * at + 2]])),
      shown: paint((x, y) => toRgb([sample(0, x, y), chroma(1, x, y), chroma(2, x, y)])),
      difference: paint((_x, _y, at) =>
        errors[at] > TOLERANCE ? [255, 0, 0] : [4 * errors[at], 4 * errors[at], 4 * errors[at]],
      ),
    };
  }

  /** A chroma sample may lie anywhere between those of its pixels, since nobody knows whether the CSI drops or averages. */
  #compare(lane: number, across: number, down: number): void {
    const { width, height, sample } = this.frame;
    for (let y = 0; y + down <= height; y += down) {
      for (let x = 0; x + across <= width; x += across) {
        let [least, most] = [255, 0];
        for (let corner = 0; corner < across * down; corner++) {
          const value = Math.round(this.#expected[3 * ((y + (corner >> 1)) * width + x + (corner & 1)) + lane]);
          least = Math.min(least, value);
          most = Math.max(most, value);
        }
        const found = sample(lane, x / across, y / down);
        const error = Number.isNaN(found) ? 255 : Math.max(0, least - found, found - most);
        this.#errors[y * width + x] = Math.max(this.#errors[y * width + x], error);
        if (error <= TOLERANCE || this.#wrong++ > 0) continue;
        const [is, wanted] = [
          Number.isNaN(found) ? 'beyond the buffer' : found,
          least === most ? least : `${least} to ${most}`,
        ];
        this.#first = `${LANES[lane]} at ${x},${y} is ${is}, and should be ${wanted}`;
      }
    }
  }
}
