/** What an encoder does to the TCON's picture before it encodes it. */
import type { Assumptions } from '../core/assumptions.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import { colourBars, standardFor } from '../pixel/frame.ts';
import type { Picture, Plane } from '../pixel/graph.ts';
import { rgbToYcbcr, routingMatrix } from '../pixel/matrix.ts';
import { compose, fieldOf, join, lane, merge, opaqueLayer, pick, sizeOf, transform, windowOf } from '../pixel/nodes.ts';
import { TVE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { inputMatrix, modeOf } from './plan.ts';
import { TVE } from './registers.ts';

const { CFG0, ORDER, RESYNC } = TVE;
export const YCBCR_BLACK = 0x108080;

/** What drivers write to RESYNC, by the code of the mode. */
const DRIVERS_RESYNC: Partial<Record<number, number>> = {
  0: 0x000e000c,
  1: 0x800d000c,
  2: 0x000e000c,
  3: 0x800b000c,
  10: 0x000e000c,
  12: 0x000e0008,
  14: 0x000e000c,
};
/** 720p differs at 60 Hz, where its line is short. */
const RESYNC_720P_60 = { mode: 10, longestPorch: 200, word: 0x000c0008 };

export function driversResync(active: RegisterView): number | undefined {
  const { mode, longestPorch, word } = RESYNC_720P_60;
  const code = active.get(CFG0.MODE);
  return code === mode && active.get(TVE.PORCH.FRONT) <= longestPorch ? word : DRIVERS_RESYNC[code];
}

export interface Displacement {
  readonly pixels: number;
  /** In lines of a field. */
  readonly lines: number;
  readonly swapsFields: boolean;
}

/** How far RESYNC is from the drivers' value. Nothing if it is there, or if the input does not show it. */
export function displacementOf(registers: RegisterFile): Displacement | undefined {
  const { active } = registers;
  const usual = driversResync(active);
  if (usual === undefined) return undefined;
  const [field, lines, pixels] = [RESYNC.FIELD, RESYNC.LINE, RESYNC.PIXEL].map((part) =>
    registers.isKnown(part) ? active.get(part) - ((usual & part.mask) >>> part.shift) : 0,
  );
  const swapsFields = field !== 0 && modeOf(active)?.interlaced === true;
  return pixels || lines || swapsFields ? { pixels, lines, swapsFields } : undefined;
}

/** Takes Cb and Cr in turn from the green lane. */
function from422(lanes: Picture, isCrFirst: boolean): Picture {
  const chroma = (odd: boolean): Plane => {
    const samples = pick(lane(lanes, 'green'), Number(odd), 2, lanes.width >> 1);
    return join([samples, samples], 'columns');
  };
  return merge([lane(lanes, 'red'), chroma(isCrFirst), chroma(!isCrFirst)], routingMatrix(0, 1, 2));
}

function swapFields(picture: Picture): Picture {
  return windowOf(join([fieldOf(picture, 1), fieldOf(picture, 0)], 'lines'), sizeOf(picture));
}

/** The Y, Cb and Cr that an encoder encodes when it gets these lanes. */
export function encoderInput(registers: RegisterFile, lanes: Picture, assumptions: Assumptions): Picture {
  const { active } = registers;
  if (active.isSet(CFG0.BARS_EN)) {
    return transform(colourBars(lanes, active.isSet(CFG0.BARS_FULL) ? 255 : 191), rgbToYcbcr(standardFor(lanes)));
  }
  const [matrix, interlaced] = [inputMatrix(active), modeOf(active)?.interlaced];
  let picture = matrix ? transform(lanes, matrix) : lanes;
  if (active.isSet(ORDER.CR_FIRST)) picture = transform(picture, routingMatrix(0, 2, 1));
  if (active.isSet(ORDER.INVERT_FIELD) && interlaced) picture = swapFields(picture);
  if (picture !== lanes) assumptions.use(ASSUME.signal);
  if (active.isSet(CFG0.INPUT_422) && picture.width > 1) {
    assumptions.use(ASSUME.input422);
    picture = from422(picture, active.isSet(CFG0.INPUT_CR_FIRST));
  }

  const moved = displacementOf(registers);
  if (!moved || assumptions.use(ASSUME.resync) === 'locked') return picture;
  const layer = opaqueLayer(
    moved.swapsFields ? swapFields(picture) : picture,
    moved.pixels,
    moved.lines * (interlaced ? 2 : 1),
  );
  return compose(picture, YCBCR_BLACK, [layer]);
}
