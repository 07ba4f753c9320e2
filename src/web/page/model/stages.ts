/** The live pipeline as stages, each with its picture and the stages that feed it. */
import { InputError } from '../../../core/errors.ts';
import { describeSize, hex, plural } from '../../../core/text.ts';
import type { Debe } from '../../../debe/debe.ts';
import type { LayerPlan } from '../../../debe/plan.ts';
import type { Picture, Size } from '../../../pixel/graph.ts';
import { BLACK, compose } from '../../../pixel/nodes.ts';
import { readSurface, type Surface } from '../../../pixel/surface.ts';
import { startOf } from '../../../soc/buffers.ts';
import type { Chip } from '../../../soc/chip.ts';
import type { Explanation, FrontEndExplanation, OutputExplanation } from '../../../explain/explain.ts';
import { listOutputs, screenPicture, type Output } from '../../../view/screens.ts';
import { tapPicture } from '../../../view/taps.ts';

/** Something that a blender stacks: a layer, a sprite or the cursor. */
export interface Outline extends Size {
  readonly title: string;
  readonly x: number;
  readonly y: number;
  /** A layer's number and stage. */
  readonly layer?: { readonly index: number; readonly stage: string };
}

export interface StageFacts {
  /** The name that `render --tap` takes, where it has one. */
  readonly id: string;
  readonly kind: 'memory' | 'frontEnd' | 'layer' | 'pipe' | 'blender' | 'backEnd' | 'tcon' | 'screen' | 'written';
  readonly title: string;
  /** A few words each, the most telling first. */
  readonly details: readonly string[];
  readonly inputs: readonly string[];
  /** From the bottom up. */
  readonly outlines: readonly Outline[];
  /** What to search the registers for. */
  readonly registers?: string;
}

export interface Stage extends StageFacts {
  /** Missing where the stage makes none. */
  readonly picture?: Picture;
  /** The buffer that it reads itself. */
  readonly surface?: Surface;
}

type Draft = Omit<Stage, 'outlines'> & Partial<Stage>;

export const screenId = (screen: number): string => `screen${screen}`;
const listed = (...parts: (string | false | undefined)[]): string[] => parts.flatMap((part) => part || []);

/** Screens come first, since the first block to read a buffer decides how a picture is packed into it. */
export function listStages(chip: Chip, explanation: Explanation, written: Iterable<Surface>): Stage[] {
  const outputs = listOutputs(chip).filter(
    (output, at, all) => all.findIndex((o) => o.screen === output.screen) === at,
  );
  const explained = [...explanation.outputs, ...explanation.inactiveOutputs];
  const frontEnds = explanation.frontEnds.filter(({ name, stopped, source }) => {
    const feedsLayer = explained.some(({ backEnd }) => backEnd?.layers.some((layer) => layer.source === name));
    return feedsLayer || (!stopped && source !== 'nothing');
  });
  const backEnds = chip.backEnds.filter(
    (backEnd) =>
      backEnd.registers.mentioned &&
      (outputs.some((output) => output.backEnd === backEnd) || (!backEnd.obstacle && backEnd.plan().layers.length > 0)),
  );
  const drafts = [
    ...outputs.flatMap((output) =>
      outputStages(chip, output, explained.find(({ screen }) => screen === output.screen) as OutputExplanation),
    ),
    ...backEnds.flatMap((backEnd) => backEndStages(chip, backEnd)),
    ...frontEnds.flatMap((frontEnd) => frontEndStages(chip, frontEnd)),
    ...[...written].map((surface) => writtenStage(chip, surface)),
  ];
  const exists = (id: string): boolean => drafts.some((draft) => draft.id === id);
  return drafts.map((draft) => ({ outlines: [], ...draft, inputs: draft.inputs.filter(exists) }));
}

function tapped(chip: Chip, id: string): Pick<Stage, 'id' | 'picture'> {
  try {
    return { id, picture: tapPicture(chip, id) };
  } catch (error) {
    if (error instanceof InputError) return { id };
    throw error;
  }
}

function describeSurface({ dram }: Chip, surface: Surface): string[] {
  return [`${surface.formatName} ${describeSize(surface)}`, `at ${hex(dram.cpuAddress(startOf(surface, dram)))}`];
}

function outputStages(chip: Chip, output: Output, { mode, refreshHz, sink, features }: OutputExplanation): Draft[] {
  const { screen, channel, backEnd, noSignal } = output;
  const source = backEnd?.registers.mentioned ? backEnd : undefined;
  const outlines = source && outlinesOf(source);
  const [tcon, size] = [`tcon${screen}`, `${describeSize(output)}${output.interlaced ? 'i' : ''}`];
  const clock = mode?.clockKHz ? `${mode.clockKHz / 1000} MHz` : undefined;
  return [
    {
      id: screenId(screen),
      kind: 'screen',
      title: `Screen ${screen}`,
      details: noSignal ? ['no signal'] : listed(size, sink, refreshHz !== null && `${refreshHz.toFixed(2)} Hz`),
      picture: screenPicture(chip, output),
      inputs: [tcon],
      outlines: outlines ?? [],
    },
    {
      ...tapped(chip, tcon),
      kind: 'tcon',
      title: `TCON${screen}`,
      details: channel ? listed(`channel ${channel.index}`, clock, ...features) : ['not in the input'],
      inputs: source ? [source.name.toLowerCase()] : [],
      outlines: outlines ?? [],
      registers: `TCON${screen}.`,
    },
  ];
}

function outlinesOf(backEnd: Debe): Outline[] {
  const { layers, sprites, cursor } = backEnd.plan();
  return [
    ...layers.map(({ index, x, y, width, height }) => {
      const layer = { index, stage: `${backEnd.name.toLowerCase()}.layer${index}` };
      return { title: `Layer ${index}`, x, y, width, height, layer };
    }),
    ...[...sprites, ...(cursor ? [cursor] : [])].map(({ x, y, surface: { owner, width, height } }) => {
      const title = owner.slice(backEnd.name.length + 1).replace(/^./, (letter) => letter.toUpperCase());
      return { title, x, y, width, height };
    }),
  ];
}

function backEndStages(chip: Chip, backEnd: Debe): Draft[] {
  const [{ name }, plan, outlines] = [backEnd, backEnd.plan(), outlinesOf(backEnd)];
  const id = name.toLowerCase();
  const pipes = [
    ...[0, 1].flatMap((pipe) => pipeStage(chip, backEnd, pipe, outlines)),
    ...overlayStage(backEnd, outlines),
  ];
  const corrections = listed(
    plan.keystone && 'keystone',
    plan.deflicker && 'de-flicker',
    plan.interlaced && 'fields',
    (plan.outputMatrix ?? plan.deflickerMatrix) && 'matrix',
  );
  return [
    {
      ...tapped(chip, id),
      kind: 'backEnd',
      title: `${name} out`,
      details: [describeSize(plan), ...corrections],
      inputs: [`${id}.blender`],
      outlines,
      registers: `${name}.`,
    },
    {
      ...tapped(chip, `${id}.blender`),
      kind: 'blender',
      title: 'Blender',
      details: [`over #${hex(plan.background, 6).slice(-6)}`],
      inputs: pipes.map((pipe) => pipe.id),
      outlines,
      registers: `${name}.`,
    },
    ...pipes,
    ...plan.layers.toSorted((a, b) => a.pipe - b.pipe).map((layer) => layerStage(chip, name, layer)),
  ];
}

function pipeStage(chip: Chip, backEnd: Debe, pipe: number, stack: readonly Outline[]): Draft[] {
  const { layers } = backEnd.plan();
  const outlines = stack.filter((_, at) => layers.at(at)?.pipe === pipe);
  if (outlines.length === 0) return [];
  return [
    {
      ...tapped(chip, `${backEnd.name.toLowerCase()}.pipe${pipe}`),
      kind: 'pipe',
      title: `Pipe ${pipe}`,
      details: [plural(outlines.length, 'layer')],
      inputs: outlines.flatMap(({ layer }) => layer?.stage ?? []),
      outlines,
      registers: `${backEnd.name}.ATTCTL0`,
    },
  ];
}

function overlayStage(backEnd: Debe, stack: readonly Outline[]): Draft[] {
  const plan = backEnd.plan();
  const { blender } = backEnd.pipeline(0);
  if (stack.length === plan.layers.length || blender.op !== 'compose') return [];
  return [
    {
      id: `${backEnd.name.toLowerCase()}.overlays`,
      kind: 'pipe',
      title: 'Overlays',
      details: listed(plan.sprites.length > 0 && plural(plan.sprites.length, 'sprite'), plan.cursor && 'cursor'),
      picture: compose(plan, BLACK, blender.layers.slice(plan.layers.length)),
      inputs: [],
      outlines: stack.slice(plan.layers.length),
      registers: `${backEnd.name}.${plan.sprites.length > 0 ? 'SPR' : 'HWC'}`,
    },
  ];
}

function layerStage(chip: Chip, backEnd: string, layer: LayerPlan): Draft {
  const { index, source, x, y } = layer;
  const surface = 'surface' in source ? source.surface : undefined;
  return {
    ...tapped(chip, `${backEnd.toLowerCase()}.layer${index}`),
    kind: 'layer',
    title: `Layer ${index}`,
    details: listed(
      surface?.formatName,
      source.kind === 'nothing' && 'no source',
      describeSize(layer),
      `at (${x}, ${y})`,
    ),
    surface,
    inputs: source.kind === 'frontEnd' ? [`defe${source.index}`] : [],
    registers: `${backEnd}. [${index}] LAY`,
  };
}

function frontEndStages(chip: Chip, explained: FrontEndExplanation): Draft[] {
  const { name, source, input, features, stopped } = explained;
  const id = name.toLowerCase();
  const planned = chip.frontEnds[Number(name.at(-1))].plan().input;
  const surface = planned.kind === 'memory' ? planned.eyes[0] : undefined;
  const scaler: Draft = {
    ...tapped(chip, id),
    kind: 'frontEnd',
    title: name,
    details: stopped ? ['stopped'] : [`from ${describeSize(input)}`, `to ${describeSize(explained)}`, ...features],
    surface,
    inputs: [surface ? `${id}.input` : source.toLowerCase()],
    registers: `${name}.`,
  };
  if (!surface) return [scaler];
  const memory = { title: `${name} input`, details: describeSurface(chip, surface), registers: `${name}.BUF_ADDR` };
  return [scaler, { ...tapped(chip, `${id}.input`), kind: 'memory', ...memory, surface, inputs: [] }];
}

function writtenStage(chip: Chip, surface: Surface): Draft {
  const [block] = surface.owner.split(' ');
  return {
    id: surface.owner,
    kind: 'written',
    title: surface.owner,
    details: describeSurface(chip, surface),
    picture: readSurface(surface),
    surface,
    inputs: [block.toLowerCase()],
    registers: `${block}.`,
  };
}
