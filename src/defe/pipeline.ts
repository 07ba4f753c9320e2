import type { Assumptions } from '../core/assumptions.ts';
import { sequence } from '../core/integers.ts';
import type { Range } from '../core/ranges.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import type { Picture, PixelNode, Plane, Size } from '../pixel/graph.ts';
import { hardwareMatrix, routingMatrix } from '../pixel/matrix.ts';
import { deinterlace, fieldOf, findMotion, join, lane, mapLevels, merge, peak, sameSize } from '../pixel/nodes.ts';
import { scaleAcross, scaleDown, steepen, unpack, windowOf } from '../pixel/nodes.ts';
import { readComponents } from '../pixel/packed-yuv.ts';
import { enlargingAxis, UNIT_STEP } from '../pixel/polyphase.ts';
import { assumedScaler, scalePlane } from '../pixel/scaling.ts';
import { extentOf, type Storage } from '../pixel/storage.ts';
import { readComponent } from '../pixel/surface.ts';
import { DEFE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import type { DeinterlacerPlan } from './enhancement.ts';
import { placeInSequence, type DefePlan, type MemoryInput } from './plan.ts';

export interface FrameState {
  readonly assumptions: Assumptions;
  /** The TCON's field. */
  readonly parity: number;
  /** Frames since the registers were loaded. */
  readonly step: number;
}

const FLAG_TILE_SIDE = 8;

/** The three components as they leave the post-processor, from a picture in memory. */
export function scaleMemory(plan: DefePlan, input: MemoryInput, state: FrameState): Plane[] {
  const { stereo } = input;
  const { assumptions } = state;
  const [{ formatName, components }] = input.eyes;
  if (formatName === 'CSI RGB') assumptions.use(ASSUME.csiRgb);
  if (components[0].storage.tiles && components[1].step === 1) assumptions.use(ASSUME.planarTiles);

  const pictures = sequence(stereo?.pictures ?? 1).map((picture) => {
    const step = stereo?.joint === 'stacked' ? state.step * stereo.pictures + picture : state.step;
    const field = plan.sequence.fields[placeInSequence(plan.sequence, step)];
    const outputField = stereo?.stacksFields ? picture >> 1 : plan.makesFields ? state.parity : 0;
    return scale(readEye(input, picture & 1, field, assumptions), plan, outputField, assumptions);
  });
  if (!stereo) return pictures[0];

  assumptions.use(ASSUME.stereo);
  return sequence(3).map((component) => {
    const planes = pictures.map((picture) => picture[component]);
    const isSwapped =
      stereo.joint === 'columns' && (stereo.columnMode & 1) !== Number(stereo.columnMode >= 2 && component === 0);
    return join(isSwapped ? planes.toReversed() : planes, stereo.joint);
  });
}

/** The same from a back end's picture, which enters after the deinterlacer (page 478). */
export function scalePicture(plan: DefePlan, picture: Picture, { assumptions, parity }: FrameState): Plane[] {
  const planes = lanesOf(picture).map((plane, component) =>
    windowOf(plane, plan.channels[Math.min(component, 1)].input),
  );
  return scale(planes, plan, plan.makesFields ? parity : 0, assumptions);
}

function lanesOf(picture: Picture): Plane[] {
  return [lane(picture, 'green'), lane(picture, 'red'), lane(picture, 'blue')];
}

function readEye(input: MemoryInput, eye: number, field: number, assumptions: Assumptions): Plane[] {
  const ownLines = (plane: Plane): Plane => (input.stereo?.inputAlternatesLines ? fieldOf(plane, 0) : plane);
  const planes = readComponents(input.eyes[eye], assumptions).map(ownLines);
  if (input.interlaced || input.deinterlacer) assumptions.use(ASSUME.fields);
  if (!input.deinterlacer) return input.interlaced ? planes.map((plane) => fieldLines(plane, field)) : planes;

  assumptions.use(ASSUME.deinterlacer);
  const previous = eye === 0 && input.previous ? ownLines(readComponent(input.previous.components[0])) : undefined;
  return deinterlaceAll(planes, input.deinterlacer, field, previous);
}

/** With an odd height, the bottom field is a line shorter. */
function fieldLines(plane: Plane, field: number): Plane {
  return windowOf(plane, { top: field, lineStep: 2, height: Math.max(1, (plane.height + 1 - field) >> 1) });
}

function deinterlaceAll(planes: Plane[], plan: DeinterlacerPlan, field: number, previous?: Plane): Plane[] {
  const { mode, diagonal, thresholds } = plan;
  if (mode === 'weave') return planes;
  const [luma] = planes;
  const flags = plan.flags && flagPlane(plan.flags, luma);
  const motion = mode === 'bob' ? undefined : findMotion(luma, { field, previous, flags, thresholds });
  return planes.map((plane) => {
    const axis = {
      ...enlargingAxis(plane.width, 1, 'repeat'),
      factor: Math.floor((luma.width * UNIT_STEP) / plane.width),
    };
    return deinterlace(plane, { field, diagonal, motion: motion && scaleAcross(motion, axis) });
  });
}

/** Where the deinterlacer reads its motion flags, if it does. */
export function flagExtents({ deinterlacer, eyes: [{ width, height }] }: MemoryInput): Range[] {
  const [rowBytes, rows] = [Math.ceil(width / FLAG_TILE_SIDE / 8), Math.ceil(height / FLAG_TILE_SIDE)];
  return deinterlacer?.flags ? [extentOf(deinterlacer.flags, rowBytes, rows)] : [];
}

function flagPlane(storage: Storage, { width, height }: Size): Plane {
  const tiles = { width: Math.ceil(width / FLAG_TILE_SIDE), height: Math.ceil(height / FLAG_TILE_SIDE) };
  const flags: Plane = { op: 'fetchBits', depth: 1, ...tiles, storage, bits: 1, reversed: false };
  return scaleDown(
    scaleAcross(flags, enlargingAxis(width, FLAG_TILE_SIDE, 'repeat')),
    enlargingAxis(height, FLAG_TILE_SIDE, 'repeat'),
  );
}

function scale(planes: readonly Plane[], plan: DefePlan, outputField: number, assumptions: Assumptions): Plane[] {
  const scaled = planes.map((plane, component) => {
    const { output, horizontal, vertical, horizontalPhase, verticalPhases } = plan.channels[Math.min(component, 1)];
    const across = { ...horizontal, outputs: output.width, phase: horizontalPhase };
    const down = { ...vertical, outputs: output.height, phase: verticalPhases[outputField] };
    const scaler = assumedScaler(across, down, (declared) => assumptions.use(declared));
    return scalePlane(plane, scaler, plan.verticalFirst);
  });
  assumptions.use(ASSUME.tapOffsets);
  return postProcess(scaled, plan, assumptions);
}

function postProcess([scaledLuma, ...chroma]: readonly Plane[], { post }: DefePlan, assumptions: Assumptions): Plane[] {
  if (post.peaking) assumptions.use(ASSUME.peaking);
  if (post.levels) assumptions.use(ASSUME.levels);
  if (post.dcti) assumptions.use(ASSUME.dcti);
  const peaked = post.peaking ? peak(scaledLuma, post.peaking) : scaledLuma;
  return [post.levels ? mapLevels(peaked, post.levels) : peaked, ...(post.dcti ? steepen(chroma, post.dcti) : chroma)];
}

/** The colour converter. Y/G comes out on the green lane, U/R on red and V/B on blue. */
export function convert(planes: readonly Plane[], { matrix }: DefePlan, assumptions: Assumptions): Picture {
  if (!sameSize(planes[0], planes[1])) assumptions.use(ASSUME.unequalChannels);
  if (!matrix) return merge(planes, routingMatrix(1, 0, 2));
  const [green, red, blue] = matrix;
  return merge(planes, hardwareMatrix([red, green, blue], assumptions.use(PIXEL_ASSUMPTIONS.matrixRounding)));
}

/** What a write-back puts where. */
export function writeBackPlanes(
  planes: readonly Plane[],
  plan: DefePlan,
  assumptions: Assumptions,
): [PixelNode, Storage][] {
  const target = plan.writeBack;
  // Reversing the bytes is its own inverse, so reading pixels as the format also packs them as it.
  if (target.kind === 'packed') return [[unpack(convert(planes, plan, assumptions), target.format), target.storage]];

  const isSubsampled = !sameSize(target.components[0], target.components[1]);
  if (isSubsampled && plan.matrix) assumptions.use(ASSUME.unequalChannels);
  const written = plan.matrix && !isSubsampled ? lanesOf(convert(planes, plan, assumptions)) : planes;
  return target.components.map(({ width, height, storage }, index) => [
    windowOf(written[index], { width, height }),
    storage,
  ]);
}
