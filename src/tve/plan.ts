/** An encoder's registers as plain data. Times count samples, and levels are codes of a 10-bit DAC. */
import type { Assumptions } from '../core/assumptions.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import type { Size } from '../pixel/graph.ts';
import type { Matrix } from '../pixel/matrix.ts';
import { TVE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { INTERPOLATOR, notchTaps, type Taps } from './luma-filter.ts';
import { TVE } from './registers.ts';

export interface TveMode {
  readonly interlaced: boolean;
  readonly samplesPerPixel: number;
  readonly nominalRateHz: number;
  readonly height: number;
  /** Where the broad pulses start, and how long they last if not interlaced SD, in half lines. */
  readonly broadStart: number;
  readonly broadHalves?: number;
}

const SD = { interlaced: true, samplesPerPixel: 2, nominalRateHz: 27e6 };
const ED = { interlaced: false, samplesPerPixel: 2, nominalRateHz: 54e6 };
const HD = { interlaced: false, samplesPerPixel: 1, nominalRateHz: 74.25e6, broadStart: 0, broadHalves: 10 };

export const PAL_MODE = 1;
const MODES: Partial<Record<number, TveMode>> = {
  0: { ...SD, height: 480, broadStart: 6 },
  [PAL_MODE]: { ...SD, height: 576, broadStart: 0 },
  2: { ...ED, height: 480, broadStart: 12, broadHalves: 12 },
  3: { ...ED, height: 576, broadStart: 0, broadHalves: 10 },
  10: { ...HD, height: 720 },
  12: { ...HD, height: 1080, interlaced: true },
  14: { ...HD, height: 1080, nominalRateHz: 148.5e6 },
};

/** A reserved code has none. */
export function modeOf(active: RegisterView): TveMode | undefined {
  return MODES[active.get(TVE.CFG0.MODE)];
}

export interface Colour {
  readonly increment: number;
  readonly startPhase: number;
  readonly tint: number;
  /** Lines after which the phase starts again. */
  readonly resetLines: number;
  readonly alternates: boolean;
  /** Codes for a step of Cb and of Cr, in 256ths, before the share of each signal is taken. */
  readonly gains: readonly [u: number, v: number];
  /** Codes, in 256ths, likewise. */
  readonly burst: readonly [u: number, v: number];
  /** Chroma's share in CVBS, in quarters. */
  readonly quarters: number;
  readonly filterSpan: number;
}

export interface TvePlan extends TveMode, Size {
  readonly lineSamples: number;
  readonly syncSamples: number;
  readonly activeStart: number;
  readonly activeSamples: number;
  readonly burstStart: number;
  readonly burstSamples: number;
  readonly lines: number;
  readonly firstLine: number;
  /** Pulses in each part of a standard-definition vertical sync. */
  readonly equalisers: number;
  /** Present when the sync has three levels. */
  readonly triLevel?: { readonly high: number; readonly broadStart: number; readonly broadSamples: number };
  readonly levels: Readonly<Record<'sync' | 'blank' | 'verticalBlank' | 'black' | 'white', number>>;
  readonly clampsLuma: boolean;
  /** The filter on all luma, and the one on the luma of composite video, where they act. */
  readonly lumaFilter?: Taps;
  readonly notch?: Taps;
  readonly colour: Colour;
  /** Present when the components are R, G and B. `syncOn` has red in bit 2. */
  readonly rgb?: { readonly syncOn: number; readonly hasSetup: boolean };
}

/** For 0.6, 1.2, 1.8 and 2.5 MHz at 27 MHz. */
const FILTER_SPANS = [14, 7, 5, 3];
const SQRT_2 = 181 / 128;
/** What turns the drivers' amplitudes into the standards', for the picture and the burst: NTSC, then PAL. */
const STANDARD_SCALES = [
  [2.016 / 1.25, 112 / 98.75],
  [2.133 / 1.75, 117.4 / 99],
];

function planColour(active: RegisterView, assumptions: Assumptions): Colour {
  const isPal = active.get(TVE.CFG0.MODE) === PAL_MODE;
  const [period, lines] = [active.get(TVE.PHASE_RESET.PERIOD), active.get(TVE.LINES.TOTAL)];
  const alternates = isPal || period === 0;
  const [gain, level] = [active.fields(TVE.CHROMA_GAIN), active.fields(TVE.BURST_LEVEL)];
  const [scale, burstScale] = assumptions.peek(ASSUME.chroma) === 'standard' ? STANDARD_SCALES[Number(isPal)] : [1, 1];
  const [burstU, burstV] = alternates && level.CR === 0 ? [level.CB / SQRT_2, level.CB / SQRT_2] : [level.CB, level.CR];
  const { BANDWIDTH, SHARE } = active.fields(TVE.CHROMA);
  return {
    increment: active.word(TVE.CHROMA_FREQ),
    startPhase: active.get(TVE.PHASE.START) << 24,
    tint: active.get(TVE.PHASE.TINT) << 24,
    resetLines: [4 * lines, 2 * lines, 2, Infinity][period],
    alternates,
    gains: [Math.round(4 * gain.CB * scale), Math.round(4 * gain.CR * SQRT_2 * scale)],
    burst: [Math.round(-4 * burstU * gain.CB * burstScale), Math.round(4 * burstV * gain.CR * burstScale)],
    quarters: SHARE || 4,
    filterSpan: active.isSet(TVE.FILTERS.CHROMA_FILTER_BYPASS) ? 1 : FILTER_SPANS[BANDWIDTH],
  };
}

function planLumaFilters(
  registers: RegisterFile,
  mode: TveMode,
  assumptions: Assumptions,
): Pick<TvePlan, 'lumaFilter' | 'notch'> {
  const [{ active }, { NOTCH_EN, LUMA_FILTER_BYPASS }] = [registers, TVE.FILTERS];
  const interpolates = assumptions.peek(ASSUME.lumaFilters) === 'interpolating' && mode.samplesPerPixel === 2;
  // Every driver turns the notch off, so an input that does not show the register is not given the reset value.
  const hasNotch = registers.isKnown(NOTCH_EN) && active.isSet(NOTCH_EN);
  return {
    lumaFilter: interpolates && !active.isSet(LUMA_FILTER_BYPASS) ? INTERPOLATOR : undefined,
    notch: hasNotch ? notchTaps(active.get(TVE.NOTCH_FREQ.CENTRE), active.isSet(TVE.COMPONENT.WIDE_NOTCH)) : undefined,
  };
}

export function planEncoder(registers: RegisterFile, mode: TveMode, assumptions: Assumptions): TvePlan {
  const { active } = registers;
  const { HSYNC, BREEZEWAY, BURST, HD_BACK } = active.fields(TVE.SYNC_WIDTHS);
  const { BACK, FRONT } = active.fields(TVE.PORCH);
  const { BLANK, BLACK } = active.fields(TVE.LEVEL);
  const { SYNC, VBI_BLANK } = active.fields(TVE.SYNC_LEVEL);
  const { WHITE, HD_SYNC_HIGH } = active.fields(TVE.WHITE_LEVEL);
  const { SYNC_ON, SETUP, NO_CLAMP } = active.fields(TVE.RGB_CTRL);
  const activeSamples = active.get(TVE.ACTIVE.SAMPLES);
  const triLevel = {
    high: HD_SYNC_HIGH,
    broadStart: 2 * HSYNC + HD_BACK,
    broadSamples: active.get(TVE.HD_VSYNC.BROAD),
  };
  return {
    ...mode,
    width: Math.max(1, Math.ceil(activeSamples / mode.samplesPerPixel)),
    lineSamples: HSYNC + BACK + activeSamples + FRONT,
    syncSamples: HSYNC,
    activeStart: HSYNC + BACK,
    activeSamples,
    burstStart: HSYNC + BREEZEWAY,
    burstSamples: BURST,
    lines: active.get(TVE.LINES.TOTAL),
    firstLine: active.get(TVE.LINES.FIRST_VIDEO),
    equalisers: active.isSet(TVE.EQUALISING.PULSES) ? 5 : 6,
    triLevel: mode.samplesPerPixel === 1 ? triLevel : undefined,
    levels: { sync: SYNC, blank: BLANK, verticalBlank: VBI_BLANK, black: BLACK, white: WHITE },
    clampsLuma: !NO_CLAMP,
    ...planLumaFilters(registers, mode, assumptions),
    colour: planColour(active, assumptions),
    rgb: active.isSet(TVE.COMPONENT.YUV) ? undefined : { syncOn: SYNC_ON, hasSetup: SETUP === 1 },
  };
}

export function subcarrierHz({ colour }: TvePlan, rateHz: number): number {
  return (colour.increment * rateHz) / 2 ** 32;
}

/** The encoder's own conversion of RGB, if it is on. */
export function inputMatrix(active: RegisterView): Matrix | undefined {
  if (!active.isSet(TVE.CSC_Y.CSC_EN)) return undefined;
  const { Y, CB, CR } = active.fields(TVE.CSC_OFFSET);
  const weights = [active.fields(TVE.CSC_Y), active.fields(TVE.CSC_CB), active.fields(TVE.CSC_CR)];
  return { rows: weights.map(({ R, G, B }, row) => [R, G, B, 512 * [Y, CB, CR][row] + 256]), shift: 9 };
}

export function sampleRateHz(plan: TvePlan, pixelHz: number | undefined): number {
  return pixelHz === undefined ? plan.nominalRateHz : pixelHz * plan.samplesPerPixel;
}
