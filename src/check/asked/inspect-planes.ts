/** Compares DRM's planes with the layers that the hardware shows. */
import { placeOf, type Culprit, type Fault, type FaultDetails, type Severity } from '../../core/faults.ts';
import type { Register } from '../../core/registers.ts';
import { describeSize, hex, plural, quote } from '../../core/text.ts';
import type { Debe } from '../../debe/debe.ts';
import type { LayerPlan, MatrixRows } from '../../debe/plan.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import { nearestDecoding } from '../../pixel/conversions.ts';
import { FORMAT_NAMES, formatNamed, type PixelFormat } from '../../pixel/formats.ts';
import type { Size } from '../../pixel/graph.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { forEachRun, linearStorage, type Storage } from '../../pixel/storage.ts';
import { componentSurface, packedSurface, planesOf, type Surface } from '../../pixel/surface.ts';
import type { Chip } from '../../soc/chip.ts';
import type { Area } from '../compare.ts';
import { blameCoefficient, decodingMatrix, MATRICES } from '../rules/colour.ts';
import { addDeparture, ASKED_RULES } from './rules.ts';
import type { AskedPlane, AskedScreen } from '../../description/statement.ts';

/** DRM's codes that differ from the name of their format. */
// prettier-ignore
const FOURCC: Readonly<Partial<Record<string, string>>> = {
  XR24: 'XRGB8888', AR24: 'ARGB8888', XB24: 'XBGR8888', AB24: 'ABGR8888', BX24: 'BGRX8888', BA24: 'BGRA8888',
  RX24: 'RGBX8888', RA24: 'RGBA8888', RG24: 'RGB888', BG24: 'BGR888', RG16: 'RGB565', BG16: 'BGR565',
  AR15: 'ARGB1555', XR15: 'XRGB1555', AB15: 'ABGR1555', RA15: 'RGBA5551', BA15: 'BGRA5551', AR12: 'ARGB4444',
  XR12: 'XRGB4444', AB12: 'ABGR4444', RA12: 'RGBA4444', BA12: 'BGRA4444', YU24: 'YUV444', YV24: 'YVU444',
  YU16: 'YUV422', YV16: 'YVU422', YU12: 'YUV420', YV12: 'YVU420', YU11: 'YUV411', YV11: 'YVU411', XYUV: 'XYUV8888',
};
const TILE = 32;

/** Where a layer's pixels come from, with the registers to blame. */
interface Fetch {
  readonly surface: Surface;
  readonly matrix?: MatrixRows;
  /** The register at which a departure is noticed, and those that may be at fault. `lane` is the component that departs. */
  blame(part: 'format' | 'size' | 'address' | 'stride' | 'matrix', lane?: number): Culprit & FaultDetails;
}

/** The number of the plane that holds a component. */
function planeOfLane(surface: Surface, lane: number): number {
  if (surface.kind !== 'components') return 0;
  return planesOf(surface).findIndex(({ storage }) => storage === surface.components[lane].storage);
}

function fetchOf(chip: Chip, backEnd: Debe, { source, index }: LayerPlan): Fetch | undefined {
  if (source.kind === 'frontEnd') {
    const frontEnd = chip.frontEnds[source.index];
    const { input, matrix } = frontEnd.plan();
    if (input.kind !== 'memory' || frontEnd.obstacleFor(chip.backEnds.indexOf(backEnd))) return undefined;
    const parts = {
      format: DEFE.INPUT_FMT,
      size: DEFE.CH0_INSIZE,
      address: DEFE.BUF_ADDR,
      stride: DEFE.LINESTRD,
      matrix: DEFE.CSC_COEF0,
    };
    const [surface] = input.eyes;
    const { registers } = frontEnd;
    const blame: Fetch['blame'] = (part, lane = 0) => {
      const plane = planeOfLane(surface, lane);
      const odd = part === 'matrix' ? blameCoefficient(registers, matrix ?? [], MATRICES.frontEnd) : undefined;
      const isTiled = part === 'address' && surface.components[0].storage.tiles;
      const related = isTiled ? [registers.culprit(DEFE.TB_OFF, plane)] : undefined;
      return {
        ...registers.culprit(parts[part]),
        related,
        blame: plane > 0 ? registers.culprit(parts[part], plane) : odd,
      };
    };
    return { surface, matrix, blame };
  }
  if (source.kind === 'nothing') return undefined;
  const [format, address, stride]: Register[] =
    source.kind === 'yuv'
      ? [DEBE.IYUVCTL, DEBE.IYUVADD, DEBE.IYUVLINEWIDTH]
      : [DEBE.ATTCTL1, DEBE.LAYFB_L32ADD, DEBE.LAYLINEWIDTH];
  const parts = { format, address, stride, size: DEBE.LAYSIZE, matrix: DEBE.YGCOEF };
  const { registers } = backEnd;
  const blame: Fetch['blame'] = (part, lane = 0) => {
    const plane = planeOfLane(source.surface, lane);
    const odd =
      part === 'matrix' ? blameCoefficient(registers, backEnd.plan().yuvMatrix, MATRICES.yuvChannel) : undefined;
    return {
      ...registers.culprit(parts[part], source.kind === 'yuv' && part !== 'size' ? 0 : index),
      related: parts[part] === DEBE.LAYFB_L32ADD ? [registers.culprit(DEBE.LAYFB_H4ADD)] : undefined,
      blame: plane > 0 ? registers.culprit(parts[part], plane) : odd,
    };
  };
  return { surface: source.surface, matrix: source.kind === 'yuv' ? backEnd.plan().yuvMatrix : undefined, blame };
}

/** The whole frame buffer of a plane. */
function frameBuffer({ memory, isTiled, name }: AskedPlane, format: PixelFormat, size: Size): Surface | undefined {
  const storages = memory.map(({ address = 0, pitch }): Storage =>
    isTiled
      ? {
          ...linearStorage(address, TILE * pitch - TILE * (TILE - 1)),
          tiles: { width: TILE, height: TILE, x: 0, y: 0 },
        }
      : linearStorage(address, pitch),
  );
  if ('bits' in format) return packedSurface(name, format, size, storages[0]);
  return storages.length === format.planes.length ? componentSurface(name, format, size, storages) : undefined;
}

/** One component as two descriptions of the same memory must agree on it. */
interface Lane {
  readonly layout: string;
  readonly strideBits: number;
  readonly address: number;
}

/** The lanes G, R, B or Y, U, V, from the pixel at (x, y). */
function lanesOf(surface: Surface, x = 0, y = 0): Lane[] {
  const lane = (storage: Storage, column: number, row: number, layout: string): Lane => {
    let address = 0;
    forEachRun(storage, row, column + 1, (start, _, length) => (address = start + length - 1));
    return {
      layout: `${layout} ${storage.tiles !== undefined} ${storage.byteSwap ?? 0}`,
      strideBits: storage.strideBits,
      address,
    };
  };
  if (surface.kind === 'indexed') return [];
  if (surface.kind === 'packed') {
    const { bits, green, red, blue } = surface.format;
    return [green, red, blue].map(({ shift, bits: depth }) =>
      lane(surface.storage, (x * bits) / 8 + (shift >> 3), y, `RGB ${bits} ${depth} ${shift & 7} 1x1`),
    );
  }
  return surface.components.map(({ storage, offset, step, width, height }) => {
    const [across, down] = [Math.round(surface.width / width), Math.round(surface.height / height)];
    const layout = `${surface.isRgb ? 'RGB' : 'YUV'} ${8 * step} 8 0 ${across}x${down}`;
    return lane(storage, Math.floor(x / across) * step + offset, Math.floor(y / down), layout);
  });
}

function clip({ x, y, width, height }: Area, screen: Size): Area {
  const [left, top] = [Math.max(0, x), Math.max(0, y)];
  return {
    x: left,
    y: top,
    width: Math.min(x + width, screen.width) - left,
    height: Math.min(y + height, screen.height) - top,
  };
}

const describeArea = (area: Area): string => `${describeSize(area)} at (${area.x}, ${area.y})`;
const isEmpty = ({ width, height }: Size): boolean => width <= 0 || height <= 0;

type Flag = (culprit: Culprit & FaultDetails, message: string, severity?: Severity) => void;

export function inspectPlanes(faults: Fault[], chip: Chip, backEnd: Debe, asked: AskedScreen): void {
  const plan = backEnd.plan();
  const planes = asked.planes.filter(({ to }) => !isEmpty(clip(to, plan)));
  const layers = plan.layers.filter((layer) => !isEmpty(clip(layer, plan)));
  const { registers, name } = backEnd;
  if (planes.length !== layers.length) {
    const message = `${name} shows ${plural(layers.length, 'layer')}, but ${plural(planes.length, 'plane')} should be on screen`;
    return addDeparture(faults, ASKED_RULES.plane, asked.source, { ...registers.culprit(DEBE.MODCTL), message });
  }
  planes.forEach((plane, place) => {
    const layer = layers[place];
    const flag: Flag = (culprit, message, severity) =>
      addDeparture(faults, ASKED_RULES.plane, plane.source, {
        ...culprit,
        severity,
        message: `layer ${layer.index} of ${name}, for ${quote(plane.name)}, ${message}`,
      });
    const isAt = (area: Area): boolean => describeArea(area) === describeArea(layer);
    const fetch = fetchOf(chip, backEnd, layer);
    if (!isAt(plane.to) && !isAt(clip(plane.to, plan))) {
      const register = sameSize(layer, plane.to) ? DEBE.LAYCOOR : DEBE.LAYSIZE;
      flag(
        registers.culprit(register, layer.index),
        `is ${describeArea(layer)}, but ${describeArea(plane.to)} was asked for`,
      );
    } else if (plane.isRotated) {
      flag({}, 'is not rotated or reflected; the display engine cannot do that');
    } else if (fetch) {
      const hasAlphaToLose = place > 0 && layer.globalAlpha === undefined;
      inspectFetch(chip, fetch, plane, visiblePart(plane, layer), hasAlphaToLose, flag);
    } else {
      const frontEnd = layer.source.kind === 'frontEnd' ? chip.frontEnds[layer.source.index] : undefined;
      const isUnknown = frontEnd?.registers.mentioned === false;
      const obstacle = frontEnd?.obstacleFor(chip.backEnds.indexOf(backEnd));
      flag(
        { ...registers.culprit(DEBE.ATTCTL0, layer.index), blame: obstacle?.source && placeOf(obstacle) },
        isUnknown ? 'takes a front end that the input does not show' : 'gets no picture',
        isUnknown ? 'note' : undefined,
      );
    }
  });
}

/** The part of the source that is left when a driver clips a plane to `shown`. */
function visiblePart({ from, to }: AskedPlane, shown: Area): Area {
  const [across, down] = [from.width / to.width, from.height / to.height];
  return {
    x: from.x + Math.floor((shown.x - to.x) * across),
    y: from.y + Math.floor((shown.y - to.y) * down),
    width: Math.floor(shown.width * across + 1e-6),
    height: Math.floor(shown.height * down + 1e-6),
  };
}

const hasAlpha = (surface: Surface): boolean => surface.kind === 'packed' && surface.format.alpha !== undefined;

function inspectFetch(chip: Chip, fetch: Fetch, plane: AskedPlane, part: Area, blends: boolean, flag: Flag): void {
  const { surface, blame, matrix } = fetch;
  if (!sameSize(surface, part))
    return flag(blame('size'), `reads ${describeSize(surface)}, but ${describeSize(part)} was asked for`);
  const name = FOURCC[plane.fourcc] ?? plane.fourcc;
  const buffer = FORMAT_NAMES.includes(name) ? frameBuffer(plane, formatNamed(name), part) : undefined;
  if (!buffer) return flag(blame('format'), `cannot be compared with the format ${quote(name)}`, 'warning');

  const [actual, wanted] = [lanesOf(surface), lanesOf(buffer, part.x, part.y)];
  const differs = (key: keyof Lane): number => wanted.findIndex((lane, at) => lane[key] !== actual.at(at)?.[key]);
  const moved = wanted.map(({ address }, at) => chip.dram.wrap(address) - chip.dram.wrap(actual.at(at)?.address ?? 0));
  const isPlaced = plane.memory.every(({ address }) => address !== undefined);
  const isReordered =
    plane.memory.length === 1 && moved.some((bytes) => bytes !== moved[0]) && Math.abs(moved[1] - moved[2]) < 8;
  const losesAlpha = blends ? hasAlpha(surface) !== hasAlpha(buffer) : false;
  if (differs('layout') >= 0 || isReordered || losesAlpha) {
    return flag(
      blame('format'),
      `reads ${surface.formatName}, but ${name}${plane.isTiled ? ' tiled' : ''} was asked for`,
    );
  }
  const lane = (at: number): string => (buffer.kind === 'components' ? ` for ${'YUV'[at]}` : '');
  const stride = differs('strideBits');
  if (stride >= 0) {
    const [is, needed] = [actual, wanted].map((lanes) => lanes[stride].strideBits / 8);
    flag(blame('stride', stride), `has a stride of ${is} bytes${lane(stride)}, but the buffer needs ${needed}`);
  }
  const at = moved.findIndex((bytes) => bytes !== 0);
  if (isPlaced && at >= 0) {
    const [is, needed] = [actual, wanted].map((lanes) =>
      hex(lanes[at].address - (buffer.kind === 'packed' ? buffer.format.green.shift >> 3 : 0)),
    );
    flag(blame('address', at), `starts at ${is}${lane(at)}, but the first pixel asked for is at ${needed}`);
  }
  if (!matrix || buffer.kind !== 'components' || !plane.encoding) return;
  const { standard, range } = nearestDecoding(decodingMatrix(matrix));
  if (standard !== plane.encoding || range !== (plane.range ?? range)) {
    flag(
      blame('matrix'),
      `is converted as ${range}-range ${standard}, but ${plane.range}-range ${plane.encoding} was asked for`,
    );
  }
}
