import { cite, type RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import type { Field, Register } from '../core/registers.ts';
import { describeSize, hex } from '../core/text.ts';
import type { Size } from '../pixel/graph.ts';
import { PHASES, UNIT_STEP, UNIT_WEIGHT } from '../pixel/polyphase.ts';
import { planesOf } from '../pixel/surface.ts';
import type { DefePlan, FilterPlan } from './plan.ts';
import { CHANNELS, COEFFICIENT_LATCH, DEFE } from './registers.ts';

const LINE_BUFFER = 2048;

export const SCALER_RULES = {
  factor: {
    name: 'scale-factor-mismatch',
    severity: 'error',
    about: 'A scale factor does not take the input size to the output size. Off by a sample or two, it is a warning.',
    evidence: 'manual, pages 511 and 516',
    fix: 'Write (input << 16) / output, from the sizes of the same channel.',
  },
  chromaSize: {
    name: 'chroma-size-mismatch',
    severity: 'error',
    about: "Channel 1's input or output size does not follow from channel 0's and the format.",
    effect: 'colour does not line up with brightness',
    evidence: 'manual, pages 510 and 515; Linux, sun4i_frontend.c',
    fix: "Divide the input size by the format's subsampling, and give both channels one output size for display.",
  },
  tooSmall: {
    name: 'scaler-size-too-small',
    severity: 'error',
    about: 'The input or the output is smaller than 8x4.',
    effect: 'the picture is undefined',
    evidence: 'manual, page 477',
    fix: 'Write each size less one, with the height in the upper half.',
  },
  lineBuffer: {
    name: 'line-buffer-overflow',
    severity: 'error',
    about: `The lines that the scaler buffers are wider than ${LINE_BUFFER} pixels.`,
    effect: 'the picture is corrupt',
    evidence: 'manual, pages 510 and 511',
    fix: 'Set AGTH_SEL.LINEBUF_AGTH for a wide output, and clear it for a wide input.',
  },
  chromaPhase: {
    name: 'chroma-phase-on-packed',
    severity: 'error',
    about: 'The channels have different phases although the input is RGB or has one plane.',
    effect: "the picture's last line is reported to repeat down the screen",
    evidence: 'Linux commit 2db9ef9d9e6e',
    fix: "Give channel 1 channel 0's phases unless the chroma has planes of its own.",
  },
  phase: {
    name: 'phase-out-of-range',
    severity: 'warning',
    about: 'A phase is larger than a sample and a step, or both output fields start on the same line.',
    effect: 'the picture, or its colour, is displaced',
    evidence: 'manual, page 512; vendor driver, de_fe.c',
    fix: 'Phases are signed, in 20 bits with 16 of fraction; the bottom field starts half a step lower.',
  },
  gain: {
    name: 'coefficient-sum',
    severity: 'error',
    about: 'A filter phase in use does not sum to 64. Off by one or two, it is a warning.',
    evidence: 'every table in Linux, U-Boot and the vendor driver',
    fix: 'Load all 32 phases of all six tables, each summing to 64.',
  },
  centre: {
    name: 'coefficient-centre',
    severity: 'warning',
    about: "A filter phase's weight lies more than a sample from the position that it stands for.",
    effect: 'the picture is displaced or ragged',
    evidence: 'every table in Linux, U-Boot and the vendor driver',
    fix: 'Centre phase 0 on tap 3 across and tap 1 down; taps 0 to 3 go in HORZCOEF0, the first in the low byte.',
  },
} as const satisfies RuleTable;

const RULES = SCALER_RULES;
const SUBSAMPLING: Readonly<Partial<Record<string, readonly [number, number]>>> = {
  YUV422: [2, 1],
  YUV420: [2, 2],
  YUV411: [4, 1],
  'CSI-RGB': [1, 2],
};

/** One direction of one channel. */
interface Axis {
  readonly name: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly filter: FilterPlan;
  readonly factor: Register;
  /** The input size and the output size. */
  readonly sizes: readonly [Field, Field];
  /** Each holds four taps of every phase. */
  readonly tables: readonly Register[];
  /** They hold the taps' distances from each other. */
  readonly taps: readonly Register[];
  readonly phase: Field;
  readonly phases: readonly number[];
  /** Drivers round the sizes of chroma and of fields either way. */
  readonly isRounded: boolean;
}

function axesOf({ channels, input, makesFields }: DefePlan, channel: number): Axis[] {
  const { input: from, output: to, horizontal, vertical, horizontalPhase, verticalPhases } = channels[channel];
  const { INSIZE, OUTSIZE, HORZFACT, HORZCOEF0, HORZCOEF1, HORZPHASE, VERTFACT, VERTCOEF, VERTPHASE } =
    CHANNELS[channel];
  const readsField = input.kind === 'memory' && input.interlaced && !input.deinterlacer;
  return [
    {
      name: `channel ${channel}'s horizontal`,
      inputs: from.width,
      outputs: to.width,
      filter: horizontal,
      factor: HORZFACT,
      sizes: [INSIZE.IN_WIDTH, OUTSIZE.OUT_WIDTH],
      tables: [HORZCOEF0, HORZCOEF1],
      taps: [CHANNELS[channel].HORZTAP0, CHANNELS[channel].HORZTAP1],
      phase: HORZPHASE.PHASE,
      phases: [horizontalPhase],
      isRounded: channel === 1,
    },
    {
      name: `channel ${channel}'s vertical`,
      inputs: readsField ? from.height / 2 : from.height,
      outputs: to.height,
      filter: vertical,
      factor: VERTFACT,
      sizes: [INSIZE.IN_HEIGHT, OUTSIZE.OUT_HEIGHT],
      tables: [VERTCOEF],
      taps: [CHANNELS[channel].VERTTAP],
      phase: VERTPHASE.PHASE,
      phases: verticalPhases.slice(0, makesFields ? 2 : 1),
      isRounded: channel === 1 || readsField || makesFields,
    },
  ];
}

export function inspectScaler(look: Inspection, plan: DefePlan): void {
  const known = CHANNELS.map(({ INSIZE, OUTSIZE }) => look.needs([RULES.factor, RULES.chromaSize], INSIZE, OUTSIZE));
  const awaitsTables = look.registers.unloaded(COEFFICIENT_LATCH).length > 0;
  const axes = CHANNELS.map((_, channel) => axesOf(plan, channel));
  axes.forEach((both, channel) => {
    for (const axis of both) {
      if (known[channel]) inspectFactor(look, axis);
      if (!awaitsTables) inspectTable(look, axis);
      inspectPhases(look, axis);
    }
  });
  if (known[0]) inspectLimits(look, plan);
  if (!look.needs([RULES.chromaSize, RULES.chromaPhase], DEFE.INPUT_FMT) || plan.input.kind === 'nothing') return;
  if (known[0]) inspectChromaSizes(look, plan);
  inspectChromaPhases(look, plan, axes);
}

function inspectFactor(look: Inspection, axis: Axis): void {
  const { name, inputs, outputs, filter } = axis;
  const covered = (filter.factor * outputs) / UNIT_STEP;
  const drift = Math.abs(covered - inputs);
  const isSlight = drift <= Math.max(2, inputs / outputs + 1);
  if (drift < 0.95 || (isSlight && axis.isRounded)) return;
  const [inSize, outSize] = axis.sizes.map((size) => look.place(size));
  const message = `${name} factor ${hex(filter.factor, 5)} makes ${outputs} samples (${cite(outSize)}) from ${Number(covered.toFixed(1))}, but the input has ${inputs} (${cite(inSize)})`;
  look.flag(RULES.factor, axis.factor, message, {
    related: [inSize, outSize],
    severity: isSlight ? 'warning' : 'error',
    effect: covered < inputs ? 'the picture is stretched and cut off' : 'the picture is squeezed and its edge repeats',
    fix: `Write (input << 16) / output, here ${hex(Math.floor((inputs * UNIT_STEP) / outputs), 5)}, or correct the sizes.`,
  });
}

function inspectTable(look: Inspection, { name, filter, tables, taps, phases }: Axis): void {
  const [{ coefficients, offsets, factor }, [table]] = [filter, tables];
  const isEmpty = coefficients.every((weight) => weight === 0);
  const [channel, direction] = name.split("'s ");
  const rowOf = (phase: number): number => (phase & (UNIT_STEP - 1)) >> 11;
  for (let index = 0; index < PHASES; index++) {
    if (factor % UNIT_STEP === 0 && !phases.some((phase) => rowOf(phase) === index)) continue;
    let [sum, moment] = [0, 0];
    for (let tap = 0; tap < offsets.length; tap++) {
      sum += coefficients[index * offsets.length + tap];
      moment += coefficients[index * offsets.length + tap] * offsets[tap];
    }
    if (sum !== UNIT_WEIGHT) {
      return look.flag(RULES.gain, table, `phase ${index} of ${name} filter sums to ${sum}, not ${UNIT_WEIGHT}`, {
        index,
        blame: !isEmpty && oddWord(filter, index) === 1 ? look.place(tables[1], index) : undefined,
        related: tables.map((each) => look.place(each, index)),
        loss: isEmpty ? `${look.name}'s ${direction} coefficients for ${channel} are all zeros` : undefined,
        severity: Math.abs(sum - UNIT_WEIGHT) <= 2 ? 'warning' : 'error',
        effect:
          sum === 0 ? 'the channel is 0 there, which shows as black or green' : 'flat areas get stripes or a tint',
      });
    }
    const shift = moment / sum - index / PHASES;
    if (Math.abs(shift) >= 1) {
      const message = `phase ${index} of ${name} filter is centred ${shift.toFixed(1)} samples off`;
      return look.flag(RULES.centre, table, message, { index, related: taps.map((each) => look.place(each)) });
    }
  }
}

/** A filter changes smoothly from phase to phase, so the word at fault holds the tap that is farthest from its neighbours. */
function oddWord({ coefficients, offsets: { length: taps } }: FilterPlan, phase: number): number {
  const neighbours = [phase - 1, phase + 1].filter((each) => each >= 0 && each < PHASES);
  const jumps = sequence(taps).map((tap) =>
    Math.min(
      ...neighbours.map((other) => Math.abs(coefficients[phase * taps + tap] - coefficients[other * taps + tap])),
    ),
  );
  return jumps.indexOf(Math.max(...jumps)) >> 2;
}

function inspectPhases(look: Inspection, { name, phase, phases, filter }: Axis): void {
  phases.forEach((value, index) => {
    if (Math.abs(value) > Math.max(UNIT_STEP, filter.factor) + index * filter.factor) {
      look.flag(RULES.phase, phase, `${name} phase is ${(value / UNIT_STEP).toFixed(2)} samples`, { index });
    } else if (index === 1 && value === phases[0]) {
      const effect = 'both show the same lines, so the picture shakes';
      look.flag(RULES.phase, phase, `${name} phase is the same in both fields`, { index, effect });
    }
  });
}

function inspectLimits(look: Inspection, { channels: [{ input, output }], verticalFirst }: DefePlan): void {
  const sides = [
    ['input', input, CHANNELS[0].INSIZE, verticalFirst],
    ['output', output, CHANNELS[0].OUTSIZE, !verticalFirst],
  ] as const;
  for (const [side, size, register, isBuffered] of sides) {
    if (size.width < 8 || size.height < 4) look.flag(RULES.tooSmall, register, `the ${side} is ${describeSize(size)}`);
    if (isBuffered && size.width > LINE_BUFFER && look.needs(RULES.lineBuffer, DEFE.AGTH_SEL)) {
      look.flag(RULES.lineBuffer, register, `the buffered ${side} lines are ${size.width} pixels wide`);
    }
  }
}

function inspectChromaSizes(look: Inspection, { channels: [luma, chroma], input }: DefePlan): void {
  const formatIn = (field: Field): string => field.values?.[look.active.get(field)] ?? '';
  const compare = (side: 'INSIZE' | 'OUTSIZE', full: Size, actual: Size, format: string): void => {
    const [across, down] = SUBSAMPLING[format] ?? [1, 1];
    const [width, height] = [full.width / across, full.height / down];
    if (Math.abs(actual.width - width) < 1 && Math.abs(actual.height - height) < 1) return;
    const expected = describeSize({ width: Math.ceil(width), height: Math.ceil(height) });
    const related = [
      look.place(CHANNELS[0][side]),
      ...(side === 'INSIZE' ? [look.place(DEFE.INPUT_FMT.DATA_FMT)] : []),
    ];
    const message = `channel 1's ${side === 'INSIZE' ? 'input' : 'output'} is ${describeSize(actual)}, but ${format} at ${describeSize(full)} (${cite(related[0])}) needs ${expected}`;
    look.flag(RULES.chromaSize, CHANNELS[1][side], message, { related });
  };
  compare('INSIZE', luma.input, chroma.input, input.kind === 'memory' ? formatIn(DEFE.INPUT_FMT.DATA_FMT) : 'RGB');
  const isDisplayed = !look.active.isSet(DEFE.FRM_CTRL.OUT_CTRL);
  if (!isDisplayed && !look.needs(RULES.chromaSize, DEFE.OUTPUT_FMT)) return;
  compare('OUTSIZE', luma.output, chroma.output, isDisplayed ? 'RGB' : formatIn(DEFE.OUTPUT_FMT.DATA_FMT));
}

function inspectChromaPhases(look: Inspection, { input }: DefePlan, [luma, chroma]: readonly Axis[][]): void {
  if (input.kind !== 'memory') return;
  const [surface] = input.eyes;
  if (surface.formatName === 'CSI RGB' || (!surface.isRgb && planesOf(surface).length > 1)) return;
  for (const [direction, { name, phase, phases }] of chroma.entries()) {
    const [own, other] = [phases[0], luma[direction].phases[0]];
    // A crop that splits a pair of pixels rightly moves packed chroma on by a fraction.
    const isCrop = direction === 0 && !surface.isRgb && own > other;
    if (own === other || isCrop || !look.needs(RULES.chromaPhase, luma[direction].phase.register)) continue;
    const message = `${name} phase is ${own / UNIT_STEP} and channel 0's is ${other / UNIT_STEP}, with ${surface.formatName} input`;
    return look.flag(RULES.chromaPhase, phase, message, { related: [look.place(luma[direction].phase)] });
  }
}
