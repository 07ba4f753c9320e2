/** What a camera can be pointed at. */
import { InputError } from '../../core/errors.ts';
import { describeSize, quote, suggest } from '../../core/text.ts';
import type { Size } from '../../pixel/graph.ts';
import { testCard } from '../../pixel/test-card.ts';
import type { CameraFrame } from './samples.ts';

export interface Subject {
  /** Every frame is the same, so its signal is made once. */
  readonly isStill?: boolean;
  /** Its samples are meant to arrive unchanged, so by default it is not resized to the window. */
  readonly keepsSize?: boolean;
  /** Moves on by a frame. A pattern is drawn at the size that the result is called with. */
  next(): ((size: Size) => CameraFrame) | undefined;
}

export function stillSubject(picture: CameraFrame): Subject {
  return { isStill: true, next: () => () => picture };
}

export function clipSubject(frames: Iterable<CameraFrame>, keepsSize: boolean): Subject {
  const iterator = frames[Symbol.iterator]();
  return {
    keepsSize,
    next() {
      const next = iterator.next();
      return next.done ? undefined : () => next.value;
    },
  };
}

/** Y counts the columns, U the rows and V the diagonals, so that a byte in memory tells where it came from. */
function ramp({ width, height }: Size): CameraFrame {
  const area = width * height;
  const data = new Uint8Array(3 * area);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) [data[at], data[area + at], data[2 * area + at]] = [x, y, x + y];
  }
  return { width, height, data, format: 'YUV444' };
}

const PATTERN_FEEDS = {
  bars: (): Subject => ({ isStill: true, next: () => (size) => testCard(size, ['camera', describeSize(size)]) }),
  ramp: (): Subject => ({ isStill: true, next: () => ramp }),
  counter(): Subject {
    let frames = 0;
    return {
      next() {
        const label = [`frame ${++frames}`];
        return (size) => testCard(size, label);
      },
    };
  },
};

export type PatternName = keyof typeof PATTERN_FEEDS;
export const PATTERNS = Object.keys(PATTERN_FEEDS) as PatternName[];

export function patternSubject(name: string): Subject {
  const found = PATTERNS.find((each) => each === name);
  if (!found) throw new InputError(`unknown pattern ${quote(name)}${suggest(name, PATTERNS)}`);
  return PATTERN_FEEDS[found]();
}
