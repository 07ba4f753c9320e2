/** Plugs a project's monitor, TVs and cameras into a chip, as the command's flags do. */
import type { CameraSource, TvStandard } from '../../../capture/signal.ts';
import { InputError } from '../../../core/errors.ts';
import { isModeName } from '../../../core/standard-modes.ts';
import { Bt656Stream, looksLikeBt656 } from '../../../devices/camera/bt656-stream.ts';
import type { CameraFrame } from '../../../devices/camera/samples.ts';
import { Sensor } from '../../../devices/camera/sensor.ts';
import { clipSubject, patternSubject, stillSubject, type Subject } from '../../../devices/camera/subjects.ts';
import { parseEdid } from '../../../devices/monitor/edid-file.ts';
import { makeEdid } from '../../../devices/monitor/edid.ts';
import { Monitor } from '../../../devices/monitor/monitor.ts';
import { parseY4mHeader, Y4M_SIGNATURE } from '../../../media/y4m.ts';
import { formatNamed } from '../../../pixel/formats.ts';
import { contiguousSurface, extentsOf } from '../../../pixel/surface.ts';
import type { Chip } from '../../../soc/chip.ts';
import { plugDac } from '../../../soc/encoder-inputs.ts';
import { PATTERN_PREFIX, type CameraPlug, type ClipShape } from '../../project.ts';
import type { Files } from './files.ts';

const TV_STANDARDS: Readonly<Partial<Record<number, TvStandard>>> = { 480: 'NTSC', 486: 'NTSC', 576: 'PAL' };
const LINE_FEED = 10;

export async function plugIn(chip: Chip, files: Files): Promise<void> {
  const { edid, tv = [], csi0, csi1, tvd } = files.project.plugs ?? {};
  for (const dac of tv) plugDac(chip, dac, 'loaded');
  if (edid !== undefined) chip.hdmi.connect(new Monitor(await edidOf(files, edid)));
  for (const [index, plug] of [csi0, csi1].entries()) {
    if (plug) chip.cameras[index].connect(await cameraOf(files, plug, false));
  }
  for (const [port, source] of (tvd?.sources ?? []).entries()) {
    if (source !== 'none') chip.tvDecoder.connect(await cameraOf(files, { ...tvd, sources: [source] }, true), port);
  }
}

async function edidOf(files: Files, source: string): Promise<Uint8Array> {
  const mode = source.replace(/:dvi$/i, '');
  if (!files.find(source) && isModeName(mode)) return makeEdid(mode, { dvi: mode !== source });
  return parseEdid(await files.bytes(source), source);
}

function* repeated<Item>(items: readonly Item[], loops: boolean): Iterable<Item> {
  do yield* items;
  while (loops && items.length > 0);
}

async function cameraOf(files: Files, { sources, sensor = {} }: CameraPlug, isTv: boolean): Promise<CameraSource> {
  const { loop = false, ...options } = sensor;
  const subjects: Subject[] = [];
  let shape: ClipShape | undefined;
  for (const name of sources) {
    if (name.startsWith(PATTERN_PREFIX)) {
      subjects.push(patternSubject(name.slice(PATTERN_PREFIX.length)));
      continue;
    }
    const content = await files.memory(name);
    const clip = content instanceof Uint8Array ? clipOf(content, name, files.find(name)?.clip) : undefined;
    shape ??= clip?.shape;
    if (clip) subjects.push(clipSubject(repeated(clip.frames, loop), clip.shape.keepsSize));
    else if (!(content instanceof Uint8Array)) subjects.push(stillSubject(content));
    else if (!isTv && sources.length === 1 && isBt656(name, content)) return new Bt656Stream(repeated([content], loop));
    else throw new InputError(`${name} is not a picture, a Y4M video or a BT.656 stream that this input can take`);
  }
  const standard = isTv && shape ? TV_STANDARDS[shape.height] : undefined;
  return new Sensor(subjects, { standard, ...options, fps: options.fps ?? shape?.framesPerSecond });
}

function isBt656(name: string, bytes: Uint8Array): boolean {
  return /\.(bt|ccir)?656$/i.test(name) || looksLikeBt656(bytes.subarray(0, 2 ** 15));
}

export function isY4m(bytes: Uint8Array): boolean {
  return new TextDecoder().decode(bytes.subarray(0, Y4M_SIGNATURE.length)) === Y4M_SIGNATURE;
}

/** The frames of a video that the command has decoded, or of a Y4M file that was dropped. */
function clipOf(
  bytes: Uint8Array,
  name: string,
  decoded?: ClipShape,
): { shape: ClipShape; frames: CameraFrame[] } | undefined {
  if (!decoded && !isY4m(bytes)) return undefined;
  const afterLine = (at: number): number => (decoded ? at : bytes.indexOf(LINE_FEED, at) + 1 || Infinity);
  const shape = decoded ?? y4mShape(new TextDecoder().decode(bytes.subarray(0, Math.min(afterLine(0), 1024))), name);
  const { width, height, format, frameBytes } = shape;
  const frames: CameraFrame[] = [];
  for (let at = afterLine(afterLine(0)); at + frameBytes <= bytes.length; at = afterLine(at + frameBytes)) {
    frames.push({ width, height, format, data: bytes.subarray(at, at + frameBytes) });
  }
  if (frames.length === 0) throw new InputError(`${name} has no whole frame; copy or record it again`);
  return { shape, frames };
}

function y4mShape(header: string, name: string): ClipShape {
  const { width, height, format, framesPerSecond } = parseY4mHeader(header, name);
  const planes =
    format === 'GREY'
      ? [{ end: width * height }]
      : extentsOf(contiguousSurface(name, formatNamed(format), { width, height }, 0));
  return {
    width,
    height,
    format,
    framesPerSecond,
    frameBytes: Math.max(...planes.map(({ end }) => end)),
    keepsSize: true,
  };
}
