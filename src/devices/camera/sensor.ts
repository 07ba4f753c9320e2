import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import { LIMITS } from '../../core/limits.ts';
import { describeSize, quote, suggest } from '../../core/text.ts';
import type { Size } from '../../pixel/graph.ts';
import { sameSize, sizeOf } from '../../pixel/nodes.ts';
import type { Subject } from './subjects.ts';
import { prepareSamples, type CameraFrame } from './samples.ts';
import { asMosaic, bytesPerPixel, isMosaic, lanesOf, SIGNAL_CHOICES } from '../../capture/signal.ts';
import type {
  CameraSource,
  Expectation,
  IdleSync,
  PinFrame,
  SignalFormat,
  TvStandard,
  Window,
} from '../../capture/signal.ts';
import { multiplex, transmit } from './transmitter.ts';

/** How a camera differs from what the registers expect. What is left out matches them. */
export interface SensorOptions extends Partial<SignalFormat> {
  /** The size that it sends: a fixed one, the picture's `own`, or the `window` that the registers describe. */
  readonly size?: Size | 'own' | 'window';
  /** Frames a second; by default 30, or the TV standard's. */
  readonly fps?: number;
  /** What the TV decoder detects. */
  readonly standard?: TvStandard;
  /** Makes a CSI's FIFOs overflow in every Nth frame, as they do when DRAM is too busy. */
  readonly overflow?: number;
}

export const SENSOR_CHOICES: Readonly<Record<string, readonly (string | number)[]>> = {
  ...SIGNAL_CHOICES,
  standard: ['NTSC', 'PAL'],
};

const FRAME_RATES = { NTSC: 30_000 / 1001, PAL: 25, none: 30 };
export const FPS_RANGE = { least: 0.01, most: 1000 };

function checkOptions({ size, fps = FRAME_RATES.none, overflow = 1, ...choices }: SensorOptions): void {
  for (const [name, value] of Object.entries(choices)) {
    if (!Object.hasOwn(SENSOR_CHOICES, name)) {
      const names = [...Object.keys(SENSOR_CHOICES), 'size', 'fps', 'overflow'];
      throw new InputError(`unknown camera option ${quote(name)}${suggest(name, names)}`);
    }
    if (value !== undefined && !SENSOR_CHOICES[name].includes(value))
      throw new InputError(`${name} cannot be ${quote(`${value}`)}; expected ${SENSOR_CHOICES[name].join(', ')}`);
  }
  if (!(fps >= FPS_RANGE.least && fps <= FPS_RANGE.most))
    throw new InputError(
      `a camera cannot send ${fps} frames a second; expected ${FPS_RANGE.least} to ${FPS_RANGE.most}`,
    );
  if (!(Number.isInteger(overflow) && overflow >= 1))
    throw new InputError(`overflow cannot be ${overflow}; expected a number of frames from 1`);
  const isSide = (side: number): boolean => Number.isInteger(side) && side > 0 && side <= LIMITS.pictureSide;
  if (typeof size === 'object' && !(isSide(size.width) && isSide(size.height)))
    throw new InputError(`a camera cannot be ${describeSize(size)}; expected sides from 1 to ${LIMITS.pictureSide}`);
}

/** The picture that just holds a window. */
function sizeAround({ left, top, width, height }: Window, signal: SignalFormat): Size {
  const clocksPerPixel = bytesPerPixel(signal) / lanesOf(signal);
  return {
    width: Math.max(1, Math.ceil((left + width) / clocksPerPixel)),
    height: Math.min(LIMITS.pictureSide, Math.max(1, top + height) * (signal.scan === 'progressive' ? 1 : 2)),
  };
}

/** A camera: it turns pictures into a signal. With several channels, they take its subjects in turn. */
export class Sensor implements CameraSource {
  /** The first picture that did not match the window while no option gave a size, and what was done about it. */
  misfit?: { readonly own: Size; readonly expected: Size; readonly isResized: boolean };
  readonly standard?: TvStandard;
  readonly overflowEvery?: number;

  readonly #overrides: Partial<SignalFormat>;
  /** The last frame's data. Its fields have ended by the time the next is asked for, so it is used again. */
  #sent: Uint8Array[] = [];
  #still?: { readonly key: string; readonly frame: PinFrame };

  constructor(
    readonly subjects: readonly Subject[],
    private readonly options: SensorOptions = {},
  ) {
    checkOptions(options);
    if (subjects.length === 0) throw new InputError('a camera needs something to look at');
    this.standard = options.standard;
    this.overflowEvery = options.overflow;
    const given = Object.entries(options).filter(([name, value]) => name in SIGNAL_CHOICES && value !== undefined);
    this.#overrides = Object.fromEntries(given);
  }

  idleSync(expected: Expectation): IdleSync | undefined {
    const { sync, scan } = { ...expected.signal, ...this.#overrides };
    return sync === expected.signal.sync ? { fps: this.#fps(expected), interlaced: scan !== 'progressive' } : undefined;
  }

  next(expected: Expectation): PinFrame | undefined {
    const key = JSON.stringify(expected);
    if (this.#still?.key === key) return this.#still.frame;
    const views = this.subjects.map((subject) => subject.next());
    if (!views.every((view) => view !== undefined)) return undefined;

    const windowOf = (channel: number): Window => expected.windows[channel % expected.windows.length];
    const asked = { ...expected.signal, ...this.#overrides };
    const pictures = sequence(asked.sync === 'embedded' ? asked.channels : 1).map((channel) => {
      const size = typeof this.options.size === 'object' ? this.options.size : sizeAround(windowOf(channel), asked);
      return views[channel % views.length](size);
    });
    const signal = this.#settleRawFormat(asked, expected, pictures[0]);
    const letters = isMosaic(signal.format) || signal.format === 'RGB' ? 'RGB' : 'YUV';
    const streams = pictures.map((picture, channel) => {
      const size = this.#sizeFor(picture, this.subjects[channel % this.subjects.length], windowOf(channel), signal);
      return transmit(prepareSamples(picture, size, letters), signal, channel, this.#sent[channel]);
    });
    this.#sent = streams.map(({ data }) => data);

    const [data, lanes] = [multiplex(this.#sent), lanesOf(signal)];
    const clockHz = (this.#fps(expected) * data.length) / lanes;
    const frame = { data, lanes, clockHz, edge: signal.edge, spans: streams[0].spans, signal };
    if (this.subjects.every(({ isStill }) => isStill)) this.#still = { key, frame };
    return frame;
  }

  #fps({ standard }: Expectation): number {
    return this.options.fps ?? FRAME_RATES[this.standard ?? standard ?? 'none'];
  }

  /** Raw capture serves both packed YUV and Bayer. A grey picture, or a window of one clock a pixel, means Bayer. */
  #settleRawFormat(asked: SignalFormat, { isRaw, windows }: Expectation, picture: CameraFrame): SignalFormat {
    if (!isRaw || this.options.format) return asked;
    const isBayer = picture.format === 'GREY' || picture.width === windows[0].width;
    return isBayer ? { ...asked, format: asMosaic(asked.format) } : asked;
  }

  #sizeFor(picture: CameraFrame, { keepsSize }: Subject, window: Window, signal: SignalFormat): Size {
    const { size } = this.options;
    const fitted = sizeAround(window, signal);
    if (size) return size === 'own' ? sizeOf(picture) : size === 'window' ? fitted : size;
    const isCrop = window.left + window.top > 0 && picture.width >= fitted.width && picture.height >= fitted.height;
    if (isCrop || sameSize(picture, fitted)) return sizeOf(picture);
    this.misfit ??= { own: sizeOf(picture), expected: fitted, isResized: !keepsSize };
    return keepsSize ? sizeOf(picture) : fitted;
  }
}
