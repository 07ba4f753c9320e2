/** Lays a picture out as a camera's pins carry it. */
import { CODE_CLOCKS, F, H, protect, V } from '../../capture/bt656.ts';
import {
  bytesPerPixel,
  lanesOf,
  patternOf,
  type PinFrame,
  type SignalFormat,
  type Span,
} from '../../capture/signal.ts';
import { roundUp } from '../../core/integers.ts';
import { packLine, viewOf, type Samples } from './samples.ts';

const BLACK: Readonly<Partial<Record<string, number>>> = { Y: 0x10, U: 0x80, V: 0x80 };

interface Line {
  /** 1 in field 2. */
  readonly field: number;
  /** The picture's row; none in the vertical blank. */
  readonly y?: number;
}

/** Each field has a twenty-fourth as many blank lines as active ones, half before and half after. */
function linesOf(height: number, scan: SignalFormat['scan']): Line[] {
  const fields = scan === 'progressive' ? [0] : scan === 'top-first' ? [0, 1] : [1, 0];
  return fields.flatMap((field) => {
    const count = Math.ceil((height - field) / fields.length);
    const blank = Array.from({ length: Math.max(1, Math.floor(count / 48)) }, () => ({ field }));
    return [...blank, ...Array.from({ length: count }, (_, n) => ({ field, y: field + n * fields.length })), ...blank];
  });
}

/**
 * Each line starts with an eighth as many blank clocks as it has active ones. `channel` goes into multiplexed codes,
 * and `spare` is used for the data if it has the right size.
 */
export function transmit(
  samples: Samples,
  signal: SignalFormat,
  channel: number,
  spare?: Uint8Array,
): Pick<PinFrame, 'data' | 'spans'> {
  const lanes = lanesOf(signal);
  const activeClocks = (samples.width * bytesPerPixel(signal)) / lanes;
  const blankClocks = roundUp(Math.max(4 * CODE_CLOCKS, activeClocks / 8), 4);
  const pattern = patternOf(signal);
  const black = new Uint8Array((blankClocks + activeClocks) * lanes);
  for (let at = 0; at < black.length; at++) black[at] = BLACK[pattern[at % pattern.length]] ?? 0;

  const lines = linesOf(samples.height, signal.scan);
  const data = spare?.length === lines.length * black.length ? spare : new Uint8Array(lines.length * black.length);
  const spans: Span[] = [];
  const [hrefValid, vrefValid] = [signal.href === 'high', signal.vref === 'high'];
  lines.forEach(({ field, y }, number) => {
    const line = data.subarray(number * black.length, (number + 1) * black.length);
    const isActive = y !== undefined;
    const fieldLevel = (field === 1) === (signal.field === 'high');
    line.set(isActive ? black.subarray(0, blankClocks * lanes) : black);
    if (isActive)
      packLine(line.subarray(blankClocks * lanes), samples, patternOf(signal, y), y, signal.scan !== 'progressive');
    if (signal.sync === 'separate') {
      const levels = { vref: isActive === vrefValid, field: fieldLevel };
      spans.push({ clocks: blankClocks, href: !hrefValid, ...levels });
      spans.push({ clocks: activeClocks, href: isActive === hrefValid, ...levels });
      return;
    }

    avoidCodes(line);
    const code = (fieldLevel ? F : 0) | (isActive ? 0 : V);
    const completed = (bits: number): number => (signal.channels > 1 ? 0x80 | bits | channel : protect(bits));
    putCode(line, 0, lanes, completed(code | H));
    putCode(line, blankClocks - CODE_CLOCKS, lanes, completed(code));
  });
  return { data, spans: signal.sync === 'separate' ? spans : undefined };
}

/** A 1 in the lowest bit of each byte that is 0. */
function zeroBytes(word: number): number {
  return (~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | 0 | word) >>> 7) & 0x01010101;
}

/** BT.656 keeps 0 and 255 for its codes, so they become 1 and 254. The last word may overlap the one before. */
function avoidCodes(line: Uint8Array): void {
  const words = viewOf(line);
  for (let next = 0; next < line.length; next += 4) {
    const at = Math.min(next, line.length - 4);
    const word = words.getInt32(at, true);
    words.setInt32(at, word ^ zeroBytes(word) ^ zeroBytes(~word), true);
  }
}

function putCode(line: Uint8Array, clock: number, lanes: number, code: number): void {
  [0xff, 0, 0, code].forEach((byte, step) => line.fill(byte, (clock + step) * lanes, (clock + step + 1) * lanes));
}

/** Lets streams take turns byte by byte. The shorter ones stay blank to the end. */
export function multiplex(streams: readonly Uint8Array[]): Uint8Array {
  if (streams.length === 1) return streams[0];
  const data = new Uint8Array(streams.length * Math.max(...streams.map(({ length }) => length))).fill(0x80);
  streams.forEach((stream, slot) => {
    for (let at = 0; at < stream.length; at++) data[at * streams.length + slot] = stream[at];
  });
  return data;
}
