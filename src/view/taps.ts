/** Pictures from inside the pipeline, by name. They show the lanes as they are, so YCbCr looks false. */
import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';
import type { Debe } from '../debe/debe.ts';
import type { DebePipeline } from '../debe/pipeline.ts';
import type { Defe } from '../defe/defe.ts';
import { onMonitor } from '../devices/monitor/picture.ts';
import { signalOf } from '../hdmi/describe.ts';
import type { Picture } from '../pixel/graph.ts';
import { routingMatrix } from '../pixel/matrix.ts';
import { fieldOf, join, lane, merge, solid } from '../pixel/nodes.ts';
import { readSurface } from '../pixel/surface.ts';
import { CATALOGUE } from '../soc/catalogue.ts';
import type { Chip } from '../soc/chip.ts';
import { TCON } from '../tcon/registers.ts';
import { CONNECTORS } from './dac-signals.ts';
import { chooseOutput, frameLanes, listOutputs, screenPicture, weave } from './screens.ts';

type Tap = (chip: Chip, screen?: number) => Picture;

function frontEndOutput(frontEnd: Defe): Picture {
  const { input, makesFields } = frontEnd.plan();
  const obstacle = frontEnd.obstacle ?? (input.kind === 'nothing' ? input.obstacle : undefined);
  return weave(makesFields, (parity) => {
    const picture = obstacle ? undefined : frontEnd.picture(parity);
    if (picture) return picture;
    throw new InputError(`${frontEnd.name} makes no picture: ${obstacle?.message ?? 'no DEBE sends it one'}`);
  });
}

function frontEndInput({ pixels }: Chip, frontEnd: Defe): Picture {
  const { input } = frontEnd.plan();
  if (input.kind !== 'memory' || !frontEnd.registers.mentioned)
    throw new InputError(`${frontEnd.name} reads no picture from memory`);
  pixels.reading.emit([input.eyes[0]]);
  return readSurface(input.eyes[0]);
}

/** Each field may differ, as a front end makes them one by one, so each gives its own lines of the frame. */
function frameStage(backEnd: Debe, stage: (pipeline: DebePipeline) => Picture): Picture {
  if (!backEnd.plan().interlaced) return stage(backEnd.pipeline(0));
  return weave(true, (parity) => fieldOf(stage(backEnd.pipeline(parity)), parity));
}

function layerPicture(backEnd: Debe, index: number): Picture {
  return frameStage(backEnd, ({ layers }) => {
    const layer = layers.get(index);
    if (!layer) throw new InputError(`layer ${index} of ${backEnd.name} is not enabled`);
    return layer.source;
  });
}

const BACK_END_STAGES: Readonly<Record<string, (backEnd: Debe) => Picture>> = {
  ...Object.fromEntries(
    [0, 1, 2, 3].map((index) => [`layer${index}`, (backEnd: Debe) => layerPicture(backEnd, index)]),
  ),
  pipe0: (backEnd) => frameStage(backEnd, ({ pipes }) => pipes[0]),
  pipe1: (backEnd) => frameStage(backEnd, ({ pipes }) => pipes[1]),
  blender: (backEnd) => frameStage(backEnd, ({ blender }) => blender),
  debe: (backEnd) => weave(backEnd.plan().interlaced, (parity) => backEnd.pipeline(parity).output),
};

function screenBackEnd(chip: Chip, screen?: number): Debe {
  const output = chooseOutput(chip, screen);
  return output.backEnd ?? chip.backEnds[output.screen];
}

/** `times` is a power of two. */
function repeatPixels(picture: Picture, times: number): Picture {
  if (times === 1) return picture;
  const lanes = (['red', 'green', 'blue'] as const).map((name) => lane(picture, name));
  const doubled = lanes.map((plane) => join([plane, plane], 'columns'));
  return repeatPixels(merge(doubled, routingMatrix(0, 1, 2)), times / 2);
}

/** What a monitor shows, with each repeated pixel. The colour bars need no TCON. */
function hdmiPicture(chip: Chip): Picture {
  const { hdmi, assumptions } = chip;
  const output = listOutputs(chip).find(({ sink }) => sink.kind === 'monitor');
  const obstacle = hdmi.obstacle ?? (hdmi.showsBars ? undefined : output?.noSignal);
  const { mode, repeats } = signalOf(hdmi);
  if (obstacle) throw new InputError(`HDMI makes no picture: ${obstacle.message}`);
  if (hdmi.showsBars && mode)
    return onMonitor(hdmi, solid({ width: mode.hdisplay, height: mode.vdisplay }, 0), assumptions);
  if (!output) throw new InputError('HDMI makes no picture: the input does not show a TCON that feeds it');
  return repeatPixels(screenPicture(chip, output), repeats);
}

const TAPS = new Map<string, Tap>([
  ['tcon', (chip, screen) => frameLanes(chip, chooseOutput(chip, screen))],
  ['hdmi', hdmiPicture],
]);
for (const [stage, show] of Object.entries(BACK_END_STAGES))
  TAPS.set(stage, (chip, screen) => show(screenBackEnd(chip, screen)));
for (const index of CATALOGUE.filter(({ map }) => map === TCON).keys()) {
  TAPS.set(`defe${index}.input`, (chip) => frontEndInput(chip, chip.frontEnds[index]));
  TAPS.set(`defe${index}`, (chip) => frontEndOutput(chip.frontEnds[index]));
  for (const [stage, show] of Object.entries(BACK_END_STAGES)) {
    TAPS.set(stage === 'debe' ? `debe${index}` : `debe${index}.${stage}`, (chip) => show(chip.backEnds[index]));
  }
  TAPS.set(`tcon${index}`, (chip) => frameLanes(chip, chooseOutput(chip, index)));
}

export const TAP_NAMES: readonly string[] = [...TAPS.keys(), ...Object.keys(CONNECTORS)];

export function tapPicture(chip: Chip, name: string, screen?: number): Picture {
  const tap = TAPS.get(name.toLowerCase());
  if (tap) return tap(chip, screen);
  throw new InputError(
    `unknown stage ${quote(name)}${suggest(name, TAP_NAMES) || `; expected one of ${TAP_NAMES.join(', ')}`}`,
  );
}
