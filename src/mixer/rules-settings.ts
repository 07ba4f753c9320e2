/** Finds what is wrong with a job's settings, whatever memory holds. */
import { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import type { Field, Register } from '../core/registers.ts';
import { describeSize, hex } from '../core/text.ts';
import { sameSize } from '../pixel/nodes.ts';
import { PHASES, UNIT_STEP, UNIT_WEIGHT, type ScaleAxis } from '../pixel/polyphase.ts';
import type { Scaler } from '../pixel/scaling.ts';
import {
  BYPASS_FIELDS,
  converterOf,
  MASK_CHANNEL,
  planarFormat,
  readsMemory,
  type Channel,
  type Converter,
  type Job,
} from './plan.ts';
import { INPUT_FORMATS, MIXER, OUTPUT_FORMATS } from './registers.ts';
import { asMask, isBitwise } from './rop.ts';
import { MIXER_RULES as RULES } from './rules.ts';
import { isYuvFormat } from './surfaces.ts';

const { IDMASET, OUTCTL, SCAOUTSIZE } = MIXER;
const SCALER_LIMITS = { leastWidth: 16, leastHeight: 8, mostWidth: 1024 };

export function inspectSettings(look: Inspection, job: Job): void {
  inspectCodes(look, job);
  for (const channel of job.channels) {
    inspectChannel(look, channel, job);
    if (channel.source) inspectYuvInput(look, channel);
    if (channel.scaler) inspectScaler(look, channel, channel.scaler);
  }
  inspectMixing(look, job);
  inspectOutput(look, job);
}

/** Only the fields that the job uses count: drivers leave junk in the others. */
function inspectCodes(look: Inspection, { channels, networks, blender }: Job): void {
  const { active } = look;
  function among(fields: readonly (Field | undefined)[], index = 0): void {
    for (const field of fields) {
      if (!field?.values || active.get(field, index) in field.values) continue;
      look.add(RULES.reserved, look.registers.obstacle(field, 'the code is reserved', index));
    }
  }
  for (const { index, source, scaler } of channels) {
    among([IDMASET.IDMA_ROTMIRCTL, IDMASET.IDMA_ALPHACTL, source && IDMASET.IDMA_FMT], index);
    among([converterOf(active, index)?.mode, scaler && MIXER.SCACTL.SCA_ALGSEL]);
  }
  for (const { fields } of [MIXER.ROPIDX0CTL, MIXER.ROPIDX1CTL].slice(0, networks.length)) among(fields);
  among(BYPASS_FIELDS.filter(({ enable }) => active.isSet(enable)).map(({ select }) => select));
  among([blender && MIXER.ALPHACKCTL.ALPHACK_MOD, OUTCTL.OUT_FMT, ...MIXER.OUTALPHACTL.fields]);
}

function inspectOrder(look: Inspection, format: string, order: Field, index = 0): void {
  if (format !== 'RGB565' || !(look.active.get(order, index) & 2)) return;
  look.add(RULES.reserved, look.registers.obstacle(order, 'RGB565 has no pixel order with bit 1 set', index));
}

function inspectChannel(look: Inspection, channel: Channel, { output }: Job): void {
  const { index, source, width, height } = channel;
  if (channel.transposes && width !== height && sameSize(output.surface, { width: height, height: width })) {
    const message = `channel ${index} comes out as ${describeSize(channel)}, but the window is ${describeSize(output.surface)}`;
    look.add(RULES.notTurned, { message, ...look.place(MIXER.OUTSIZE) });
  }
  if (!source) return;
  inspectOrder(look, INPUT_FORMATS[look.active.get(IDMASET.IDMA_FMT, index)], IDMASET.IDMA_PS, index);

  const entries = sequence(MIXER.PALETTE.count).map((entry) => MIXER.PALETTE.offset + 4 * entry);
  if (source.surface.formatName.endsWith('palette') && !entries.some((offset) => look.registers.knownBits(offset))) {
    look.add(RULES.emptyTable, look.registers.obstacle(IDMASET.IDMA_WORKMOD, 'the palette was never written', index));
  }
}

function inspectYuvInput(look: Inspection, { index }: Channel): void {
  const { active } = look;
  const converter = converterOf(active, index);
  if (!converter) {
    const format = INPUT_FORMATS[active.get(IDMASET.IDMA_FMT, index)];
    if (!['YUYV', 'U8V8'].includes(format) || active.isSet(IDMASET.IDMA_WORKMOD, index)) return;
    look.add(RULES.unconverted, look.registers.obstacle(IDMASET.IDMA_FMT, `no converter takes the ${format}`, index));
  } else if (planarFormat(active, converter)) {
    expectFormat(look, converter, index, 'Y8');
    inspectChroma(look, converter);
  } else {
    expectFormat(look, converter, index, active.get(converter.mode) === 1 ? 'YUYV' : 'ARGB8888');
  }
}

function expectFormat(look: Inspection, { name }: Converter, channel: number, format: string): void {
  const code = INPUT_FORMATS.indexOf(format);
  const { IDMA_FMT, IDMA_WORKMOD } = look.active.fields(IDMASET, channel);
  // A palette may well hold AYUV.
  if (IDMA_FMT === code || (IDMA_WORKMOD && code === 0)) return;
  const message = `the mode of ${name} needs format ${code} on channel ${channel}`;
  look.add(RULES.yuvInput, look.registers.obstacle(IDMASET.IDMA_FMT, message, channel));
}

function inspectChroma(look: Inspection, converter: Converter): void {
  const { active } = look;
  const { name, luma, chroma } = converter;
  if (!readsMemory(active, chroma)) {
    const message = `${name} takes UV from channel ${chroma}, which reads no memory`;
    return look.add(RULES.yuvInput, { message, ...look.place(IDMASET, chroma) });
  }
  expectFormat(look, converter, chroma, 'U8V8');
  const shared = [...MIXER.IDMASIZE.fields, IDMASET.IDMA_ROTMIRCTL];
  const field = shared.find((each) => active.get(each, luma) !== active.get(each, chroma));
  if (!field) return;
  const message = `the UV channel differs from channel ${luma}, which has ${active.get(field, luma)}`;
  look.add(RULES.chromaDiffers, look.registers.obstacle(field, message, chroma));
}

function inspectScaler(look: Inspection, { turned, transposes }: Channel, { across, down }: Scaler): void {
  const axes = [
    { axis: across, inputs: turned.width },
    { axis: down, inputs: turned.height },
  ];
  const [horizontal, vertical] = transposes ? axes.toReversed() : axes;
  const size = { width: horizontal.axis.outputs, height: vertical.axis.outputs };
  const sized = { message: `the scaler gives ${describeSize(size)}`, ...look.place(SCAOUTSIZE) };
  if (size.width < SCALER_LIMITS.leastWidth || size.height < SCALER_LIMITS.leastHeight) {
    look.add(RULES.scalerMinimum, { ...sized, message: `${sized.message}, and its minimum is 16x8` });
  }
  if (size.width > SCALER_LIMITS.mostWidth) {
    look.add(RULES.scalerWidth, { ...sized, message: `${sized.message}, wider than the 1024 that drivers ask of it` });
  }
  inspectFactor(look, horizontal.axis, horizontal.inputs, MIXER.SCAHORFCT);
  inspectFactor(look, vertical.axis, vertical.inputs, MIXER.SCAVERFCT);
  inspectTaps(look, across, MIXER.SCAHORCOEF);
  inspectTaps(look, down, MIXER.SCAVERCOEF);
}

function inspectFactor(look: Inspection, { outputs, factor }: ScaleAxis, inputs: number, from: Register): void {
  // Drivers that align the ends, or add a margin for the taps, are off by a few samples.
  if (Math.abs((outputs * factor) / UNIT_STEP - inputs) <= Math.max(4, inputs / 8)) return;
  const right = hex(Math.floor((inputs * UNIT_STEP) / outputs), 1);
  const message = `scaling ${inputs} to ${outputs} takes a factor of ${right}, not ${hex(factor, 1)}`;
  look.add(RULES.scalerFactor, { message, ...look.place(from) });
}

function inspectTaps(look: Inspection, { offsets, coefficients }: ScaleAxis, table: Register): void {
  if (coefficients.every((weight) => weight === 0)) {
    const message = `the scaler is on and ${table.name} holds only zeros, so the block comes out black`;
    return look.add(RULES.emptyTable, { message, ...look.place(MIXER.SCACTL.SCA_EN) });
  }
  const sums = sequence(PHASES).map((phase) =>
    offsets.reduce((sum, _, tap) => sum + coefficients[phase * offsets.length + tap], 0),
  );
  const phase = sums.findIndex((sum) => sum !== UNIT_WEIGHT);
  if (phase < 0) return;
  const message = `phase ${phase} of ${table.name} adds up to ${sums[phase]}, not 64`;
  look.add(RULES.filterGain, { message, ...look.place(table, phase) });
}

function inspectMixing(look: Inspection, { channels, networks, fills, bypasses, blender }: Job): void {
  const isOn = (channel: number): boolean => channels.some(({ index }) => index === channel);
  const operands = sequence(MASK_CHANNEL);
  const black = operands.find((channel) => !isOn(channel) && (fills[channel] & 0xffffff) === 0);
  const isBypassed = bypasses.filter(({ lane }) => lane !== 'alpha').length === 3;
  if (black !== undefined && operands.some(isOn) && !isBypassed && networks.every(({ word }) => word === 0)) {
    const message = `the ROP ANDs the picture with the fill colour of channel ${black}, ${hex(fills[black])}, so it comes out black`;
    const { source } = look.place(MIXER.CTL);
    const culprit = look.place(MIXER.IDMAFILLCOLOR, black);
    look.add(RULES.ropAndsZero, { message, ...culprit, source: culprit.source ?? source });
  }
  if (blender && !isOn(MASK_CHANNEL)) {
    look.add(
      RULES.noLowLayer,
      look.registers.obstacle(IDMASET.IDMA_EN, 'there is nothing to blend with', MASK_CHANNEL),
    );
  }
  if (look.active.word(MIXER.IDMASORT) !== 0) {
    look.add(RULES.sorter, look.registers.obstacle(MIXER.IDMASORT.IDMASORT, 'the channel sorter is undocumented'));
  }
}

function inspectOutput(look: Inspection, job: Job): void {
  const { active } = look;
  const { matrix } = job.output;
  const format = OUTPUT_FORMATS[active.get(OUTCTL.OUT_FMT)];
  inspectOrder(look, format, OUTCTL.OUT_PS);
  if (isYuvFormat(format) && !matrix) {
    look.add(
      RULES.yuvOutput,
      look.registers.obstacle(MIXER.CSC2CTL.CSC2_EN, `the ${format} output is written as ARGB8888`),
    );
  }
  if (matrix && active.table(MIXER.OCSCYGCOEF, 12).every((word) => word === 0)) {
    look.add(RULES.emptyTable, look.registers.obstacle(MIXER.CSC2CTL.CSC2_EN, 'the CSC2 matrix holds only zeros'));
  }
  if (active.get(MIXER.IDMAGLBCTL.MEMSCANORDER) & 1) {
    const message = 'a scan from right to left may not work';
    look.add(RULES.rightToLeft, look.registers.obstacle(MIXER.IDMAGLBCTL.MEMSCANORDER, message));
  }
  if (drifts(job)) look.add(RULES.drift, look.registers.obstacle(OUTCTL.RND_EN, `this ${format} copy changes pixels`));
}

function drifts({ channels, networks: [network], fills, output }: Job): boolean {
  const { source, index } = channels.at(0) ?? {};
  if (!source || index === undefined || !output.rounds || !isBitwise(network)) return false;
  const { surface, widening } = source;
  if (surface.kind !== 'packed' || surface.formatName !== output.surface.formatName) return false;
  const halfStep = 128 >> surface.format.blue.bits;
  return widening === 'replicate' && (asMask(network, fills, index).keep & halfStep) !== 0;
}
