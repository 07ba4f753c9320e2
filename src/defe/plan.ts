import type { Obstacle } from '../core/faults.ts';
import { sequence } from '../core/integers.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import { offsetOf, type Register } from '../core/registers.ts';
import type { Joint, Size } from '../pixel/graph.ts';
import { PHASES } from '../pixel/polyphase.ts';
import type { ComponentSurface, PackedSurface, Surface } from '../pixel/surface.ts';
import { inputFormat, inputSurface, writeBackSurface, type InputShape } from './buffers.ts';
import { planDeinterlacer, planPostProcessing, type DeinterlacerPlan, type PostProcessing } from './enhancement.ts';
import { CHANNELS, DEFE } from './registers.ts';

export interface FilterPlan {
  readonly factor: number;
  readonly offsets: readonly number[];
  readonly coefficients: Int8Array;
}

export interface ChannelPlan {
  readonly input: Size;
  readonly output: Size;
  readonly horizontal: FilterPlan;
  readonly vertical: FilterPlan;
  readonly horizontalPhase: number;
  /** For the top and the bottom output field. */
  readonly verticalPhases: readonly number[];
}

export interface StereoPlan {
  readonly joint: Joint;
  /** Left and right take turns for this many pictures. */
  readonly pictures: number;
  readonly columnMode: number;
  readonly stacksFields: boolean;
  readonly inputAlternatesLines: boolean;
}

export interface MemoryInput {
  readonly kind: 'memory';
  /** The picture, then the right eye's in a 3D mode. */
  readonly eyes: readonly ComponentSurface[];
  readonly interlaced: boolean;
  readonly deinterlacer?: DeinterlacerPlan;
  /** The frame before, if the deinterlacer reads it. Only its first component is used. */
  readonly previous?: ComponentSurface;
  readonly stereo?: StereoPlan;
}

export type DefeInput =
  | MemoryInput
  /** `listens` when the DEBE runs for a TCON and not for this block. */
  | { readonly kind: 'backEnd'; readonly index: number; readonly listens: boolean }
  | { readonly kind: 'nothing'; readonly obstacle: Obstacle };

export interface FieldSequence {
  /** 0 for the top field and 1 for the bottom, frame by frame. */
  readonly fields: readonly number[];
  readonly loops: boolean;
}

/** What the loaded registers ask of a front end. Its size is that of the whole output. */
export interface DefePlan extends Size {
  readonly input: DefeInput;
  readonly sequence: FieldSequence;
  readonly channels: readonly ChannelPlan[];
  readonly verticalFirst: boolean;
  readonly makesFields: boolean;
  readonly post: PostProcessing;
  /** Rows and columns in the order Y/G, U/R, V/B, each row with its constant. Missing when bypassed. */
  readonly matrix?: readonly (readonly number[])[];
  readonly writeBack: PackedSurface | ComponentSurface;
}

/** The words that a driver writes for each frame of a video. */
export const FLIP_OFFSETS = [offsetOf(DEFE.FRM_CTRL), ...sequence(3).map((plane) => offsetOf(DEFE.BUF_ADDR, plane))];

type Processing = Pick<DefePlan, 'sequence' | 'channels' | 'verticalFirst' | 'makesFields' | 'post' | 'matrix'>;

/** `kept` is an earlier plan, if nothing but the words at `FLIP_OFFSETS` has changed since. */
export function planDefe(registers: RegisterFile, planarTiles: InputShape['planarTiles'], kept?: Processing): DefePlan {
  const { sequence, channels, verticalFirst, makesFields, post, matrix } = kept ?? planProcessing(registers.active);
  const input = planInput(registers, channels, planarTiles);
  const [size, chroma] = channels.map(({ output }) =>
    joinedSize(output, input.kind === 'memory' ? input.stereo : undefined),
  );
  const [{ width, height }, writeBack] = [size, writeBackSurface(registers, size, chroma)];
  return { width, height, input, sequence, channels, verticalFirst, makesFields, post, matrix, writeBack };
}

function planProcessing(active: RegisterView): Processing {
  const row = (weights: typeof DEFE.CSC_COEF0, constant: typeof DEFE.CSC_COEF03): number[] => [
    ...sequence(3).map((column) => active.get(weights.COEF, column)),
    active.get(constant.CONT),
  ];
  return {
    sequence: planSequence(active),
    channels: CHANNELS.map((_, channel) => planChannel(active, channel)),
    verticalFirst: active.isSet(DEFE.AGTH_SEL.LINEBUF_AGTH),
    makesFields: active.isSet(DEFE.OUTPUT_FMT.SCAN_MOD),
    post: planPostProcessing(active),
    matrix: active.isSet(DEFE.BYPASS.CSC_BYPASS_EN)
      ? undefined
      : [
          row(DEFE.CSC_COEF0, DEFE.CSC_COEF03),
          row(DEFE.CSC_COEF1, DEFE.CSC_COEF13),
          row(DEFE.CSC_COEF2, DEFE.CSC_COEF23),
        ],
  };
}

/** The size of the whole output. Pacing needs no more of the plan, which a long trace changes in every field. */
export function outputSize(active: RegisterView): Size {
  const { OUT_WIDTH, OUT_HEIGHT } = CHANNELS[0].OUTSIZE;
  const stereo = active.get(DEFE.FRM_CTRL.IN_CTRL) === 0 ? planStereo(active) : undefined;
  return joinedSize({ width: active.get(OUT_WIDTH) + 1, height: active.get(OUT_HEIGHT) + 1 }, stereo);
}

export function planSequence(active: RegisterView): FieldSequence {
  const { FIELD_CNT, VALID_FIELD_CNT, FIELD_LOOP_MOD } = active.fields(DEFE.FIELD_CTRL);
  return { fields: sequence(VALID_FIELD_CNT + 1).map((bit) => (FIELD_CNT >> bit) & 1), loops: FIELD_LOOP_MOD === 1 };
}

/** The place in the sequence of the frame that comes `step` frames after a register load. */
export function placeInSequence({ fields, loops }: FieldSequence, step: number): number {
  return loops ? step % fields.length : Math.min(step, fields.length - 1);
}

function planChannel(active: RegisterView, channel: number): ChannelPlan {
  const registers = CHANNELS[channel];
  const { IN_WIDTH, IN_HEIGHT } = active.fields(registers.INSIZE);
  const { OUT_WIDTH, OUT_HEIGHT } = active.fields(registers.OUTSIZE);
  const { HORZFACT, HORZTAP0, HORZTAP1, HORZCOEF0, HORZCOEF1, VERTFACT, VERTTAP, VERTCOEF } = registers;
  return {
    input: { width: IN_WIDTH + 1, height: IN_HEIGHT + 1 },
    output: { width: OUT_WIDTH + 1, height: OUT_HEIGHT + 1 },
    horizontal: planFilter(active, HORZFACT, [HORZTAP0, HORZTAP1], [HORZCOEF0, HORZCOEF1]),
    vertical: planFilter(active, VERTFACT, [VERTTAP], [VERTCOEF]),
    horizontalPhase: active.get(registers.HORZPHASE.PHASE),
    verticalPhases: [0, 1].map((field) => active.get(registers.VERTPHASE.PHASE, field)),
  };
}

function planFilter(
  active: RegisterView,
  factor: Register,
  taps: readonly Register[],
  weights: readonly Register[],
): FilterPlan {
  const offsets: number[] = [];
  for (const { fields } of taps) {
    for (const tap of fields.toReversed()) offsets.push((offsets.at(-1) ?? 0) + active.get(tap));
  }
  const words = new Uint32Array(PHASES * weights.length);
  weights.forEach((table, part) => {
    for (let row = 0; row < PHASES; row++) words[row * weights.length + part] = active.word(table, row);
  });
  return { factor: active.word(factor), offsets, coefficients: new Int8Array(words.buffer) };
}

function planInput(
  registers: RegisterFile,
  channels: readonly ChannelPlan[],
  planarTiles: InputShape['planarTiles'],
): DefeInput {
  const { active } = registers;
  const source = active.get(DEFE.FRM_CTRL.IN_CTRL);
  if (source >= 4) return { kind: 'backEnd', index: source & 1, listens: source < 6 };
  const format =
    source === 0
      ? inputFormat(registers)
      : registers.obstacle(DEFE.FRM_CTRL.IN_CTRL, `${registers.blockName}'s input is reserved`);
  if ('message' in format) return { kind: 'nothing', obstacle: format };

  const stereo = planStereo(active);
  const sizes = channels.map(({ input }) =>
    stereo?.inputAlternatesLines ? { ...input, height: 2 * input.height - 1 } : input,
  );
  const eyes = (stereo ? (['left', 'right'] as const) : (['left'] as const)).map((eye) =>
    inputSurface(registers, { format, sizes, planarTiles }, eye),
  );
  const deinterlacer = planDeinterlacer(active);
  const previous =
    deinterlacer?.previousAddress === undefined ? undefined : movedTo(eyes[0], deinterlacer.previousAddress);
  return { kind: 'memory', eyes, interlaced: active.isSet(DEFE.INPUT_FMT.SCAN_MOD), deinterlacer, previous, stereo };
}

function movedTo(surface: ComponentSurface, address: number): ComponentSurface {
  const [{ storage: first }] = surface.components;
  const storage = { ...first, addressBits: 8 * address };
  const components = surface.components.filter((each) => each.storage === first).map((each) => ({ ...each, storage }));
  return { ...surface, owner: `${surface.owner} previous frame`, components };
}

function planStereo(active: RegisterView): StereoPlan | undefined {
  const control = active.fields(DEFE['3D_CTRL']);
  if (control.MOD_SEL !== 1 && control.MOD_SEL !== 2) return undefined;
  const isStacked = control.MOD_SEL === 2;
  return {
    joint: isStacked ? 'stacked' : control.SS_OUT_EN ? 'sideBySide' : control.CI_OUT_EN ? 'columns' : 'lines',
    pictures: isStacked ? control.TB_OUT_MOD_FIELD + 1 : 2,
    columnMode: control.CI_OUT_MOD & 3,
    stacksFields: isStacked && control.TB_OUT_SCAN_MOD === 1,
    inputAlternatesLines: control.LI_IN_EN === 1,
  };
}

function joinedSize({ width, height }: Size, stereo?: StereoPlan): Size {
  if (!stereo) return { width, height };
  const isWider = stereo.joint === 'columns' || stereo.joint === 'sideBySide';
  return isWider ? { width: width * stereo.pictures, height } : { width, height: height * stereo.pictures };
}

/** The pictures that a plan reads. */
export function surfacesOf({ input }: DefePlan): Surface[] {
  return input.kind === 'memory' ? [...input.eyes, ...(input.previous ? [input.previous] : [])] : [];
}
