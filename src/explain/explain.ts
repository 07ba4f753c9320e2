/** The state of the chip as plain data: what `explain --json` prints. */
import { findOtherChip } from '../check/other-chip.ts';
import { inspectBeyondChip, inspectBlack, inspectLosses } from '../check/rules/screens.ts';
import type { AssumptionInUse } from '../core/assumptions.ts';
import { placeOf, type Fault, type Obstacle, type Severity } from '../core/faults.ts';
import { placesOf } from '../core/findings.ts';
import type { Debe } from '../debe/debe.ts';
import { hasPixelAlpha } from '../debe/pipeline.ts';
import type { LayerPlan } from '../debe/plan.ts';
import type { Defe } from '../defe/defe.ts';
import { DEFE } from '../defe/registers.ts';
import type { Size } from '../pixel/graph.ts';
import { sizeOf } from '../pixel/nodes.ts';
import { planesOf, type Surface } from '../pixel/surface.ts';
import { unloadedBytes } from '../soc/buffers.ts';
import type { Chip } from '../soc/chip.ts';
import { TCON } from '../tcon/registers.ts';
import { modeOf, refreshHz, type Mode } from '../tcon/timing.ts';
import { listOutputs, type Output } from '../view/screens.ts';
import { explainBandwidth, type BandwidthExplanation } from './bandwidth.ts';

export interface BufferExplanation extends Size {
  readonly format: string;
  /** CPU addresses and strides in bytes. The internal frame buffer has none. */
  readonly planes: readonly { readonly address: number; readonly stride: number }[];
  /** Whether any of it was loaded or written. */
  readonly loaded: boolean;
}

export interface LayerExplanation extends Size {
  readonly index: number;
  readonly x: number;
  readonly y: number;
  readonly pipe: number;
  readonly priority: number;
  readonly alpha: number | 'pixel' | 'opaque';
  /** `DRAM`, `internal frame buffer`, `YUV channel`, `DEFE0`, `DEFE1` or `nothing`. */
  readonly source: string;
  readonly buffer?: BufferExplanation;
  readonly features: readonly string[];
}

export interface BackEndExplanation extends Size {
  readonly name: string;
  /** 0xRRGGBB. */
  readonly background: number;
  /** From the top down. */
  readonly layers: readonly LayerExplanation[];
  readonly features: readonly string[];
}

export interface FrontEndExplanation extends Size {
  readonly name: string;
  readonly source: string;
  readonly input: Size;
  readonly buffer?: BufferExplanation;
  /** The DEBE that it feeds. */
  readonly feeds: string | null;
  readonly writeBack?: BufferExplanation;
  readonly features: readonly string[];
  readonly stopped: Obstacle | null;
}

/** Something that keeps a layer or the whole picture from a screen. `check` reports the same fault. */
export interface Problem extends Obstacle {
  readonly rule: string;
  readonly severity: Severity;
}

export interface OutputExplanation extends Size {
  readonly screen: number;
  /** These three are null when the input does not mention the TCON. */
  readonly channel: number | null;
  readonly mode: Mode | null;
  readonly sync: { readonly hsync: '+' | '-'; readonly vsync: '+' | '-' } | null;
  /** Fields a second; null when the clock is unknown. */
  readonly refreshHz: number | null;
  readonly sink: string;
  readonly features: readonly string[];
  readonly backEnd: BackEndExplanation | null;
  /** The first reason why the screen is black or has no signal. */
  readonly black: Problem | null;
  readonly problems: readonly Problem[];
}

export interface Explanation {
  /** The outputs that carry a signal. */
  readonly outputs: readonly OutputExplanation[];
  /** Outputs that were set up but carry none. */
  readonly inactiveOutputs: readonly OutputExplanation[];
  readonly frontEnds: readonly FrontEndExplanation[];
  /** The other blocks that have something to do, in words. */
  readonly blocks: readonly { readonly name: string; readonly lines: readonly string[] }[];
  readonly bandwidth: BandwidthExplanation;
  /** Present if the input is for another chip. It says which, and no reasons are given for a black screen. */
  readonly otherChip?: string;
  readonly assumptions: readonly AssumptionInUse[];
}

export function explain(chip: Chip): Explanation {
  const outputs = listOutputs(chip);
  const explained = (isActive: boolean): OutputExplanation[] =>
    outputs.filter(({ noSignal }) => !noSignal === isActive).map((output) => explainOutput(chip, output));
  return {
    outputs: explained(true),
    inactiveOutputs: explained(false),
    frontEnds: chip.frontEnds.filter(isSetUp).map((frontEnd) => explainFrontEnd(chip, frontEnd)),
    blocks: chip.blocks
      .map((block) => ({ name: block.name, lines: block.describe?.() ?? [] }))
      .filter(({ lines }) => lines.length > 0),
    bandwidth: explainBandwidth(chip, outputs),
    otherChip: findOtherChip(chip)?.message,
    assumptions: chip.assumptions.used,
  };
}

/** The names of the features that are on. */
function named(features: Record<string, unknown>): string[] {
  return Object.keys(features).filter((name) => features[name]);
}

function explainOutput(chip: Chip, output: Output): OutputExplanation {
  const { screen, channel, backEnd } = output;
  const timing = channel?.timing;
  const { active } = chip.tcons[screen].registers;
  return {
    screen,
    ...sizeOf(output),
    channel: channel?.index ?? null,
    mode: timing ? modeOf(timing) : null,
    sync: timing ? { hsync: timing.hsyncHigh ? '+' : '-', vsync: timing.vsyncHigh ? '+' : '-' } : null,
    refreshHz: (timing && refreshHz(timing)) ?? null,
    sink: output.sink.name,
    features: named({
      'colour enhancement': active.isSet(TCON.CEU_CTL.CEU_EN),
      gamma: active.isSet(TCON.GCTL.TCON_GAMMA_EN),
      'red and blue swapped': channel?.index === 0 && active.isSet(TCON.TCON0_CTL.TCON0_RB_SWAP),
      'dithering (FRM)': channel?.index === 0 && active.isSet(TCON.FRM_CTL.TCON0_FRM_EN),
      'fill windows': channel?.index === 1 && active.isSet(TCON.TCON1_FILL_CTL.TCON1_FILL_EN),
    }),
    ...explainLosses(chip, output),
    backEnd: backEnd?.registers.mentioned ? explainBackEnd(chip, backEnd) : null,
  };
}

/** `mayBeBlack` false spares a look at the pixels, for a caller who has seen them. */
export function explainLosses(
  chip: Chip,
  output: Output,
  mayBeBlack = true,
): Pick<OutputExplanation, 'black' | 'problems'> {
  const asProblem = (fault: Fault): Problem => {
    const { rule, severity, loss, message } = fault;
    return { message: loss ?? message, ...placeOf(placesOf(fault)), rule: rule.name, severity };
  };
  if (findOtherChip(chip)) return { black: null, problems: [] };
  const losses = inspectLosses(chip, output);
  const beyond = inspectBeyondChip(chip, output).filter(({ loss }) => loss !== undefined);
  const black = mayBeBlack ? inspectBlack(chip, output, losses) : undefined;
  return { black: black ? asProblem(black) : null, problems: [...beyond, ...losses].map(asProblem) };
}

function explainBackEnd(chip: Chip, backEnd: Debe): BackEndExplanation {
  const plan = backEnd.plan();
  return {
    name: backEnd.name,
    ...sizeOf(plan),
    background: plan.background,
    layers: plan.layers.toReversed().map((layer) => explainLayer(chip, layer)),
    features: named({
      [`sprites (${plan.sprites.length})`]: plan.sprites.length,
      [`cursor at (${plan.cursor?.x}, ${plan.cursor?.y})`]: plan.cursor,
      keystone: plan.keystone,
      interlaced: plan.interlaced,
      'de-flicker': plan.deflicker,
      'OCSC matrix': plan.deflickerMatrix,
      'output matrix': plan.outputMatrix,
    }),
  };
}

const SOURCE_NAMES = { memory: 'DRAM', internal: 'internal frame buffer', yuv: 'YUV channel', nothing: 'nothing' };

function explainLayer(chip: Chip, layer: LayerPlan): LayerExplanation {
  const { index, x, y, pipe, priority, source } = layer;
  return {
    index,
    x,
    y,
    ...sizeOf(layer),
    pipe,
    priority,
    alpha: layer.globalAlpha ?? (hasPixelAlpha(source) ? 'pixel' : 'opaque'),
    source: source.kind === 'frontEnd' ? `DEFE${source.index}` : SOURCE_NAMES[source.kind],
    buffer: 'surface' in source ? explainBuffer(chip, source.surface) : undefined,
    features: named({ 'colour key': layer.keyed, gamma: source.kind === 'memory' && source.gamma }),
  };
}

function explainBuffer({ dram }: Chip, surface: Surface): BufferExplanation {
  const { unloaded, total } = unloadedBytes(surface, dram);
  const planes = planesOf(surface)
    .filter(({ storage }) => !storage.sram)
    .map(({ storage }) => ({
      address: dram.cpuAddress(Math.floor(storage.addressBits / 8)),
      stride: storage.strideBits / 8,
    }));
  return { format: surface.formatName, ...sizeOf(surface), planes, loaded: total === 0 || unloaded < total };
}

function isSetUp({ registers: { pending } }: Defe): boolean {
  return pending.isSet(DEFE.EN.EN) || pending.word(DEFE.CH0_INSIZE) !== 0;
}

function explainFrontEnd(chip: Chip, frontEnd: Defe): FrontEndExplanation {
  const { name, registers, backEndIndex } = frontEnd;
  const plan = frontEnd.plan();
  const { input, post } = plan;
  const memory = input.kind === 'memory' ? input : undefined;
  return {
    name,
    source: input.kind === 'backEnd' ? `DEBE${input.index}` : SOURCE_NAMES[input.kind],
    input: plan.channels[0].input,
    buffer: memory && explainBuffer(chip, memory.eyes[0]),
    ...sizeOf(plan),
    feeds: backEndIndex === undefined ? null : `DEBE${backEndIndex}`,
    writeBack:
      backEndIndex === undefined || registers.active.word(DEFE.WB_ADDR)
        ? explainBuffer(chip, plan.writeBack)
        : undefined,
    features: named({
      'interlaced input': memory?.interlaced,
      [`deinterlacer (${memory?.deinterlacer?.mode})`]: memory?.deinterlacer,
      'vertical filter first': plan.verticalFirst,
      peaking: post.peaking,
      'level extension': post.levels,
      DCTI: post.dcti,
      '3D': memory?.stereo,
      'colour matrix': plan.matrix,
      'interlaced output': plan.makesFields,
    }),
    stopped: frontEnd.obstacle ?? (input.kind === 'nothing' ? input.obstacle : null),
  };
}
