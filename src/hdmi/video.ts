/** The transmitter's own raster, and how it compares with the one that it is fed. */
import type { Obstacle } from '../core/faults.ts';
import { describeHz } from '../core/frequency.ts';
import type { DisplayMode } from '../core/mode.ts';
import type { RegisterFile } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import { HDMI } from './registers.ts';

const { VID_CTRL, VID_TIMING_0: ACTIVE, VID_TIMING_1: BACK, VID_TIMING_2: FRONT, VID_TIMING_3: SYNC } = HDMI;

/** A TCON's scan. Vertical values are a field's, and back porches include the sync. */
export interface VideoInput {
  readonly name: string;
  readonly pixelHz?: number;
  readonly interlaced: boolean;
  readonly across: Axis;
  readonly down: Axis;
}

type Axis = Readonly<Record<'active' | 'total' | 'back' | 'sync', number>>;

export interface Mismatch extends Obstacle {
  readonly kind: 'raster' | 'porch' | 'clock';
  /** Whether HDMI takes more than it is sent. */
  readonly starves: boolean;
}

/** HDMI 1.3 allows the clock this much error. */
const CLOCK_TOLERANCE = 0.005;

const AXES = [
  {
    key: 'across',
    unit: 'pixels',
    active: ACTIVE.VID_ACT_H,
    back: BACK.VID_HBP,
    front: FRONT.VID_HFP,
    sync: SYNC.VID_HSPW,
  },
  {
    key: 'down',
    unit: 'lines',
    active: ACTIVE.VID_ACT_V,
    back: BACK.VID_VBP,
    front: FRONT.VID_VFP,
    sync: SYNC.VID_VSPW,
  },
] as const;

function axisOf(registers: RegisterFile, fields: (typeof AXES)[number]): Axis {
  const [active, back, front, sync] = [fields.active, fields.back, fields.front, fields.sync].map(
    (field) => registers.active.get(field) + 1,
  );
  return { active, total: active + back + front, back, sync };
}

export function knowsTiming(registers: RegisterFile): boolean {
  return AXES.every(({ active, back, front, sync }) =>
    [active, back, front, sync].every((field) => registers.isKnown(field)),
  );
}

export function repeatsOf({ active }: RegisterFile): number {
  return [1, 2, 4, 1][active.get(VID_CTRL.REPEATER_SEL)];
}

export function bitsPerPixel({ active }: RegisterFile): number {
  return [24, 30, 36, 48][active.get(VID_CTRL.VID_COLOR_MODE)];
}

/** The mode on the cable, repeated pixels included. Its clock is 0 if the TMDS clock is unknown. */
export function modeOnCable(registers: RegisterFile, tmdsHz = 0): Required<DisplayMode> {
  const { active } = registers;
  const [across, down] = AXES.map((fields) => axisOf(registers, fields));
  const interlaced = active.isSet(VID_CTRL.VID_OUTPUT_FMT);
  const fields = interlaced ? 2 : 1;
  return {
    clockKHz: Math.round((tmdsHz * 24) / bitsPerPixel(registers) / 1000),
    hdisplay: across.active,
    hsyncStart: across.total - across.back,
    hsyncEnd: across.total - across.back + across.sync,
    htotal: across.total,
    vdisplay: fields * down.active,
    vsyncStart: fields * (down.total - down.back),
    vsyncEnd: fields * (down.total - down.back + down.sync),
    vtotal: fields * down.total + fields - 1,
    interlaced,
    hsyncHigh: active.isSet(HDMI.VID_TIMING_4.VID_HSYNC_ACTIVE_SEL),
    vsyncHigh: active.isSet(HDMI.VID_TIMING_4.VID_VSYNC_ACTIVE_SEL),
  };
}

function compareAxis(registers: RegisterFile, fields: (typeof AXES)[number], input: VideoInput): Mismatch[] {
  const [own, fed] = [axisOf(registers, fields), input[fields.key]];
  const [repeats, direction] = fields.key === 'across' ? [repeatsOf(registers), 'horizontal'] : [1, 'vertical'];
  const compare = (part: keyof Axis, what: string, kind: Mismatch['kind'], ...sources: Field[]): Mismatch[] => {
    if (own[part] === repeats * fed[part] || !sources.every((field) => registers.isKnown(field))) return [];
    const sent = repeats > 1 ? `${fed[part]}, sent ${repeats} times` : fed[part];
    const message = `HDMI's ${direction} ${what} is ${own[part]} ${fields.unit}, but ${input.name}'s is ${sent}`;
    return [{ kind, starves: own[part] > repeats * fed[part], message, ...registers.culprit(sources[0]) }];
  };
  const size = compare('active', 'size', 'raster', fields.active);
  return [
    ...(size.length > 0 ? size : compare('total', 'total', 'raster', fields.front, fields.back, fields.active)),
    ...compare('back', 'sync and back porch', 'porch', fields.back),
    ...compare('sync', 'sync', 'porch', fields.sync),
  ];
}

/** Each way in which the transmitter is known to differ from its input. */
export function findMismatches(registers: RegisterFile, tmdsHz: number | undefined, input: VideoInput): Mismatch[] {
  const mismatches = AXES.flatMap((fields) => compareAxis(registers, fields, input));
  const { VID_OUTPUT_FMT } = VID_CTRL;
  if (registers.isKnown(VID_OUTPUT_FMT) && registers.active.isSet(VID_OUTPUT_FMT) !== input.interlaced) {
    const message = `${input.name} is ${input.interlaced ? 'interlaced' : 'progressive'}, but HDMI is not`;
    mismatches.push({ kind: 'raster', starves: input.interlaced, ...registers.obstacle(VID_OUTPUT_FMT, message) });
  }
  const neededHz = input.pixelHz && (input.pixelHz * repeatsOf(registers) * bitsPerPixel(registers)) / 24;
  if (tmdsHz && neededHz && Math.abs(tmdsHz / neededHz - 1) > CLOCK_TOLERANCE) {
    const message = `the TMDS clock is ${describeHz(tmdsHz)}, but ${input.name}'s pixels need ${describeHz(neededHz)}`;
    mismatches.push({
      kind: 'clock',
      starves: tmdsHz > neededHz,
      ...registers.obstacle(HDMI.PLL_CTRL.PREDIV, message),
    });
  }
  return mismatches;
}
