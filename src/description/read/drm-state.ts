/** Reads DRM's debugfs file `dri/N/state`. */
import { InputError, locate, type SourceLocation } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { readModeLine } from './mode-lines.ts';
import { Remarks } from '../rules.ts';
import type { AskedMode, AskedPlane, AskedScreen, Line } from '../statement.ts';

const HEADING = /^(?:\[drm\] *)?(plane|crtc|connector)\[\d+\]: *(.*)$/i;
const AREA = /^([\d.]+)x([\d.]+)([+-][\d.]+)([+-][\d.]+)$/i;
const ALLWINNER_TILED = /^0x0?900000000000001$/i;

interface Entry {
  readonly kind: string;
  readonly name: string;
  readonly source: SourceLocation;
  /** A key that repeats, as `dma_addr` does, has all its values. */
  readonly values: Map<string, Line[]>;
}

export function isDrmState(lines: readonly Line[]): boolean {
  return lines.some(({ text }) => HEADING.test(text));
}

function readEntries(lines: readonly Line[]): Entry[] {
  const entries: Entry[] = [];
  for (const { text, source } of lines) {
    const [, kind, name] = HEADING.exec(text) ?? [];
    if (kind) entries.push({ kind: kind.toLowerCase(), name, source, values: new Map() });
    const [, spelled, value] = /^(?:\[drm\]\s*)?([\w[\]-]+)[=:] ?(.*)$/.exec(text) ?? [];
    const values = entries.at(-1)?.values;
    if (!spelled || !values) continue;
    const key = spelled.toLowerCase();
    if (!values.has(key)) values.set(key, []);
    values.get(key)?.push({ text: value, source });
  }
  return entries;
}

const textOf = ({ values }: Entry, key: string): string | undefined => values.get(key)?.[0].text;

function required(entry: Entry, key: string, shape: RegExp): string[] {
  const line = entry.values.get(key)?.[0];
  if (!line) throw new InputError(`${quote(entry.name)} lacks ${key}; is the state cut short?`, entry.source);
  const parts = shape.exec(line.text);
  if (!parts) throw new InputError(`cannot read ${key} from ${quote(line.text)}`, line.source);
  return parts.slice(1);
}

function areaOf(entry: Entry, key: string): AskedPlane['to'] {
  const [width, height, x, y] = required(entry, key, AREA).map((number) => Math.trunc(Number(number)));
  return { x, y, width, height };
}

function readPlane(entry: Entry): AskedPlane {
  const { name, source, values } = entry;
  const objects = values.get('dma_addr') ?? values.get('paddr') ?? [];
  const memory = [0, 1, 2]
    .filter((plane) => plane === 0 || values.has(`pitch[${plane}]`))
    .map((plane) => {
      const [pitch, offset] = ['pitch', 'offset'].map((key) =>
        Number(required(entry, `${key}[${plane}]`, /^(\d+)$/)[0]),
      );
      const address = Number(objects.at(plane)?.text) + offset;
      return { pitch, address: Number.isNaN(address) ? undefined : address };
    });
  return {
    name,
    source,
    fourcc: required(entry, 'format', /^(\w+)/)[0].toUpperCase(),
    isTiled: ALLWINNER_TILED.test(textOf(entry, 'modifier') ?? ''),
    memory,
    from: areaOf(entry, 'src-pos'),
    to: areaOf(entry, 'crtc-pos'),
    isRotated: (textOf(entry, 'rotation') ?? '1') !== '1',
    encoding: /BT\.\d+/i.exec(textOf(entry, 'color-encoding') ?? '')?.[0].toUpperCase(),
    range: /limited|full/i.exec(textOf(entry, 'color-range') ?? '')?.[0].toLowerCase(),
  };
}

function readMode(crtc: Entry, screen: number): AskedMode {
  const line = crtc.values.get('mode')?.[0] ?? { text: '', source: crtc.source };
  try {
    const mode = readModeLine(line, new Remarks());
    if (mode) return { ...mode, screen };
    throw new InputError(`${quote(crtc.name)} is active, but has no mode that can be read`);
  } catch (error) {
    throw locate(error, line.source);
  }
}

export function readDrmState(lines: readonly Line[]): AskedScreen[] {
  const entries = readEntries(lines);
  const crtcs = entries.filter(({ kind }) => kind === 'crtc');
  if (crtcs.length === 0) throw new InputError('the DRM state has no crtc[N]; is it cut short?', entries[0].source);
  const zpos = (plane: Entry): number => parseInt(textOf(plane, 'normalized-zpos') ?? '0', 16);
  return crtcs.map((crtc, place) => {
    const screen = Number(/^crtc-(\d)$/i.exec(crtc.name)?.[1] ?? place);
    if (screen > 1) throw new InputError(`the A20 has two CRTCs, and no ${quote(crtc.name)}`, crtc.source);
    const planes = entries
      .filter((entry) => entry.kind === 'plane' && textOf(entry, 'crtc') === crtc.name && textOf(entry, 'fb') !== '0')
      .sort((a, b) => zpos(a) - zpos(b));
    const isActive = required(crtc, 'active', /^([01])$/)[0] === '1';
    return {
      source: crtc.source,
      screen,
      mode: isActive ? readMode(crtc, screen) : undefined,
      planes: planes.map(readPlane),
    };
  });
}
