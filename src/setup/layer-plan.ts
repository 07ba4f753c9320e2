/** Places the buffers and windows of a set-up: the frame buffer, and any video, overlay and cursor. */
import { DRAM_BASE } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { roundUp } from '../core/integers.ts';
import { describeSize, hex, quote } from '../core/text.ts';
import type { ColourOptions } from '../ops/colour.ts';
import { byteLength } from '../ops/image.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';

export interface LayerOptions extends ColourOptions {
  /** A scaled layer: the size of its buffer, as `WxH[:FORMAT][@ADDRESS]`. The format is NV12 by default. */
  readonly video?: string;
  /** Where the video goes, as `WxH[+X+Y]`. By default it is as large as fits, keeps its shape, and is centred. */
  readonly window?: string;
  /** A blended layer on top, as `WxH[+X+Y][:FORMAT][@ADDRESS]`. The format is ARGB8888 by default. */
  readonly overlay?: string;
  /** The place of an arrow's tip, as `X,Y`. */
  readonly cursor?: string;
}

export interface Place {
  readonly x: number;
  readonly y: number;
}

export type Window = Place & Size;

export interface LayerBuffer extends Size {
  readonly format: string;
  /** The CPU's address. */
  readonly address: number;
  readonly bytes: number;
}

export interface Layers {
  /** The CPU's address. */
  readonly frameBuffer: number;
  readonly video?: { readonly buffer: LayerBuffer; readonly window: Window; readonly colour: ColourOptions };
  readonly overlay?: { readonly buffer: LayerBuffer; readonly window: Window };
  readonly cursor?: Place;
}

const SPEC = /^(\d{1,4})x(\d{1,4})(?:([+-]\d{1,4})([+-]\d{1,4}))?(?::(\w+))?(?:@(0x[\da-f]{1,8}))?$/i;
const MIB = 2 ** 20;

function parse(flag: string, text: string, example: string): Window & { format?: string; address?: number } {
  const [, width, height, x, y, format, address] = SPEC.exec(text.trim()) ?? [];
  const isSound =
    Number(width) > 0 &&
    Number(height) > 0 &&
    (example.includes('+') || !x) &&
    (example.includes(':') || !(format ?? address));
  if (!isSound) throw new InputError(`expected a value such as ${example} for --${flag}, found ${quote(text)}`);
  const size = { width: Number(width), height: Number(height) };
  return { ...size, x: Number(x ?? 0), y: Number(y ?? 0), format, address: address ? Number(address) : undefined };
}

function onScreen(flag: string, { x, y, width, height }: Window, screen: Size): Window {
  if (x >= 0 && y >= 0 && x + width <= screen.width && y + height <= screen.height) return { x, y, width, height };
  throw new InputError(
    `--${flag} ${width}x${height} at (${x}, ${y}) does not lie within the ${describeSize(screen)} screen`,
  );
}

function fitted(video: Size, screen: Size): Window {
  const scale = Math.min(screen.width / video.width, screen.height / video.height);
  const [width, height] = [video.width, video.height].map((side) =>
    Math.max(2, 2 * Math.floor((side * scale) / 2 + 1e-9)),
  );
  return { width, height, x: (screen.width - width) >> 1, y: 2 * ((screen.height - height) >> 2) };
}

/** Hands out memory downwards from the frame buffer, and refuses buffers that overlap or lie outside DRAM. */
class Memory {
  readonly #taken: { readonly name: string; readonly address: number; readonly bytes: number }[] = [];

  take(name: string, size: Size, format: string, wanted?: number): LayerBuffer {
    const shape = { width: size.width, height: size.height, format: formatNamed(format).name };
    const bytes = byteLength(shape);
    const below = Math.min(...this.#taken.map((each) => each.address)) - roundUp(bytes, MIB);
    const above = roundUp(Math.max(...this.#taken.map((each) => each.address + each.bytes)), MIB);
    const address = wanted ?? (below >= DRAM_BASE ? below : above);
    if (address < DRAM_BASE || address + bytes > 3 * DRAM_BASE || address % 4 !== 0)
      throw new InputError(
        `${name} cannot be at ${hex(address)}; expected a multiple of 4 in DRAM, from ${hex(DRAM_BASE)}`,
      );
    const other = this.#taken.find((each) => address < each.address + each.bytes && each.address < address + bytes);
    if (other) throw new InputError(`${name} at ${hex(address)} would overlap ${other.name} at ${hex(other.address)}`);
    this.#taken.push({ name, address, bytes });
    return { ...shape, address, bytes };
  }
}

function planVideo(text: string, screen: Size, memory: Memory, options: LayerOptions): Layers['video'] {
  const { format = 'NV12', address, ...size } = parse('video', text, '1280x720:NV12@0x7c000000');
  const window = options.window === undefined ? fitted(size, screen) : parse('window', options.window, '640x360+80+60');
  // Video above standard definition is BT.709 unless it says otherwise.
  const { standard = size.height > 576 ? 'BT.709' : 'BT.601', range = 'limited' } = options;
  const buffer = memory.take('the video', size, format, address);
  return { buffer, window: onScreen('window', window, screen), colour: { standard, range } };
}

function planOverlay(text: string, screen: Size, memory: Memory): Layers['overlay'] {
  const { format = 'ARGB8888', address, ...window } = parse('overlay', text, '320x64+16+16:ARGB8888@0x7b000000');
  return { window: onScreen('overlay', window, screen), buffer: memory.take('the overlay', window, format, address) };
}

function planCursor(text: string, screen: Size): Place {
  const [, x, y] = /^(\d{1,4})[,+] ?(\d{1,4})$/.exec(text.trim()) ?? [];
  if (!x) throw new InputError(`expected a place such as 100,80 for --cursor, found ${quote(text)}`);
  if (Number(x) < screen.width && Number(y) < screen.height) return { x: Number(x), y: Number(y) };
  throw new InputError(`--cursor ${text} does not lie within the ${describeSize(screen)} screen`);
}

export function planLayers(screen: Size, frameBuffer: number, options: LayerOptions): Layers {
  const { video, overlay, cursor } = options;
  const stray = (['window', 'standard', 'range'] as const).find((key) => options[key] !== undefined);
  if (stray && video === undefined) throw new InputError(`--${stray} needs --video`);
  const memory = new Memory();
  memory.take('a frame buffer', screen, 'XRGB8888', frameBuffer);
  return {
    frameBuffer,
    video: video === undefined ? undefined : planVideo(video, screen, memory, options),
    overlay: overlay === undefined ? undefined : planOverlay(overlay, screen, memory),
    cursor: cursor === undefined ? undefined : planCursor(cursor, screen),
  };
}

export function describeLayers({ video, overlay }: Layers): string[] {
  const describe = (name: string, { buffer, window }: NonNullable<Layers['overlay']>): string =>
    `The ${name} is ${describeSize(buffer)} ${buffer.format} at ${hex(buffer.address)}, shown as ${describeSize(window)} at (${window.x}, ${window.y}).`;
  return [...(video ? [describe('video', video)] : []), ...(overlay ? [describe('overlay', overlay)] : [])];
}
