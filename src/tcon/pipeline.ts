/** What a channel does to its pixels, from its source to the edge of the block. */
import type { Assumptions } from '../core/assumptions.ts';
import { sequence } from '../core/integers.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import type { Dither, Layer, Picture, Size } from '../pixel/graph.ts';
import { routingMatrix, type Matrix } from '../pixel/matrix.ts';
import { BLACK, channelTable, compose, dither, fit, lookUp, opaqueLayer, sameSize } from '../pixel/nodes.ts';
import { lane, merge, solid, transform, windowOf } from '../pixel/nodes.ts';
import { TCON_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { TCON } from './registers.ts';
import { blankLines, type Timing } from './timing.ts';

export interface FieldState {
  readonly registers: RegisterFile;
  readonly assumptions: Assumptions;
  readonly timing: Timing;
  /** Counts the fields that the channel has scanned; dithering moves with it. */
  readonly number: number;
}

export function channel0Field(source: Picture, state: FieldState): Picture {
  const { active } = state.registers;
  let picture = correctColour(fitted(source, state.timing, state), state);
  if (active.isSet(TCON.TCON0_CTL.TCON0_RB_SWAP)) picture = transform(picture, routingMatrix(2, 1, 0));
  return active.isSet(TCON.FRM_CTL.TCON0_FRM_EN) ? dithered(picture, state) : picture;
}

export function channel1Field(source: Picture, state: FieldState): Picture {
  const { registers, timing } = state;
  const fitTo = (picture: Picture, width: Field, height: Field): Picture =>
    registers.isKnown(width)
      ? fitted(picture, { width: registers.active.get(width) + 1, height: registers.active.get(height) + 1 }, state)
      : picture;

  let picture = correctColour(fitTo(source, TCON.TCON1_BASIC0.TCON1_XI, TCON.TCON1_BASIC0.TCON1_YI), state);
  if (registers.active.isSet(TCON.TCON1_FILL_CTL.TCON1_FILL_EN)) picture = withFills(picture, state);
  return fitted(fitTo(picture, TCON.TCON1_BASIC1.LS_XO, TCON.TCON1_BASIC1.LS_YO), timing, state);
}

function fitted(picture: Picture, size: Size, { assumptions }: FieldState): Picture {
  if (!sameSize(picture, size)) assumptions.use(ASSUME.sizeMismatch);
  return fit(picture, size);
}

function correctColour(source: Picture, { registers: { active }, assumptions }: FieldState): Picture {
  const [hasCeu, hasGamma] = [active.isSet(TCON.CEU_CTL.CEU_EN), active.isSet(TCON.GCTL.TCON_GAMMA_EN)];
  if (hasCeu || hasGamma) assumptions.use(ASSUME.colour);
  const picture = hasCeu ? enhance(source, active) : source;
  return hasGamma
    ? lookUp(
        picture,
        active.table(TCON.GAMMA_TABLE).map((entry) => entry | BLACK),
      )
    : picture;
}

/** The CEU: a matrix, and then a limit on each lane, of which red is 0. */
export function enhancement(active: RegisterView): { matrix: Matrix; limit: (code: number, lane: number) => number } {
  const signAndMagnitude = (field: Field, index = 0): number => {
    const [value, sign] = [active.get(field, index), 2 ** (field.width - 1)];
    return value < sign ? value : sign - value;
  };
  const row = (weights: typeof TCON.CEU_MUL_R, constant: typeof TCON.CEU_ADD_RC): number[] => [
    ...sequence(3).map((column) => signAndMagnitude(weights.COEF_VALUE, column)),
    16 * signAndMagnitude(constant.COEF_VALUE),
  ];
  const rows = [
    row(TCON.CEU_MUL_R, TCON.CEU_ADD_RC),
    row(TCON.CEU_MUL_G, TCON.CEU_ADD_GC),
    row(TCON.CEU_MUL_B, TCON.CEU_ADD_BC),
  ];
  const ranges = [TCON.CEU_RANGE_R, TCON.CEU_RANGE_G, TCON.CEU_RANGE_B].map((range) => active.fields(range));
  return {
    matrix: { rows, shift: 8 },
    limit: (code, lane) => Math.min(Math.max(code, ranges[lane].COEF_RANGE_MIN), ranges[lane].COEF_RANGE_MAX),
  };
}

function enhance(source: Picture, active: RegisterView): Picture {
  const { matrix, limit } = enhancement(active);
  return lookUp(
    transform(source, matrix),
    channelTable((value, channel) => (channel === 3 ? value : limit(value, 2 - channel))),
  );
}

const DRIVERS_SEED = 0x11111111;
const LANES = ['red', 'green', 'blue'] as const;

/** How far the seeds move each lane's pattern. A line of it is five pixels on from the line above. */
function seedOffsets(registers: RegisterFile): number[] {
  const { SEED } = TCON.FRM_SEED;
  const steps = (index: number): number =>
    registers.isKnown(SEED, index) ? registers.active.get(SEED, index) - DRIVERS_SEED : 0;
  return LANES.map((_, index) => (steps(index) + 5 * steps(LANES.length + index)) & 15);
}

function seeded(source: Picture, settings: Dither, { registers, assumptions }: FieldState): Picture {
  const offsets = seedOffsets(registers);
  if (offsets.every((offset) => offset === 0)) return dither(source, settings);
  assumptions.use(ASSUME.seeds);
  const planes = LANES.map((name, index) =>
    lane(dither(source, { ...settings, phase: settings.phase + offsets[index] }), name),
  );
  return merge(planes, routingMatrix(0, 1, 2));
}

function dithered(source: Picture, state: FieldState): Picture {
  const {
    registers: { active },
    assumptions,
    number,
  } = state;
  assumptions.use(ASSUME.dither);
  const {
    TCON0_FRM_MODE_R: red,
    TCON0_FRM_MODE_G: green,
    TCON0_FRM_MODE_B: blue,
    TCON0_FRM_TEST: test,
  } = active.fields(TCON.FRM_CTL);
  const patterns = [...new Uint16Array(active.table(TCON.FRM_TABLE).buffer)];
  const settings = { fiveBit: red * 0xff0000 + green * 0xff00 + blue * 0xff, patterns, phase: number };
  const smooth = seeded(source, { ...settings, dithered: true }, state);
  const cut = dither(source, { ...settings, dithered: false });
  if (test === 0) return smooth;

  const [left, right] = [test === 1 ? cut : source, test === 3 ? cut : smooth];
  const half = source.width >> 1;
  const rightHalf = opaqueLayer(windowOf(right, { left: half, width: source.width - half }), half);
  return compose(source, BLACK, [opaqueLayer(left), rightHalf]);
}

function withFills(source: Picture, { registers: { active }, assumptions, timing }: FieldState): Picture {
  assumptions.use(ASSUME.fill);
  const firstLine = blankLines(timing) + 1;
  const windows = sequence(3).map((index) => ({
    top: (active.word(TCON.TCON1_FILL_BEG, index) >>> 12) - firstLine,
    bottom: (active.word(TCON.TCON1_FILL_END, index) >>> 12) - firstLine + 1,
    colour: active.word(TCON.TCON1_FILL_DATA, index),
  }));
  const edges = windows.flatMap(({ top, bottom }) => [top, bottom]).filter((y) => y > 0 && y < timing.height);
  const cuts = [...new Set([0, ...edges, timing.height])].sort((a, b) => a - b);

  const bands: Layer[] = [];
  for (let band = 0, taken = 0; band < cuts.length - 1; band++) {
    const [y, height] = [cuts[band], cuts[band + 1] - cuts[band]];
    const window = windows.find(({ top, bottom }) => y >= top && y < bottom);
    const available = Math.min(height, source.height - taken);
    if (window) bands.push(opaqueLayer(solid({ width: source.width, height }, window.colour), 0, y));
    else if (available > 0) bands.push(opaqueLayer(windowOf(source, { top: taken, height: available }), 0, y));
    if (!window) taken += height;
  }
  return compose({ width: source.width, height: timing.height }, BLACK, bands);
}
