/** Rules on blocks that feed each other: routing, size, scan mode and clock. */
import { cite, fault, type Culprit, type Fault, type Obstacle, type RuleTable } from '../../core/faults.ts';
import type { Inspection } from '../../core/inspection.ts';
import { describeSize } from '../../core/text.ts';
import type { Debe } from '../../debe/debe.ts';
import type { DebePlan, LayerPlan } from '../../debe/plan.ts';
import { DEBE, LAYER_ENABLES } from '../../debe/registers.ts';
import type { Defe } from '../../defe/defe.ts';
import { DEFE } from '../../defe/registers.ts';
import { sameSize } from '../../pixel/nodes.ts';
import type { Chip } from '../../soc/chip.ts';
import type { Channel } from '../../tcon/channel.ts';
import { TCON } from '../../tcon/registers.ts';

export const LINK_RULES = {
  stopped: {
    name: 'source-not-running',
    severity: 'error',
    about: 'A TCON or a layer takes a block that is disabled, not started, in reset, or without its clock or DRAM.',
    effect: 'it delivers no picture',
    evidence: 'manual, pages 73 to 77, 482 and 533',
    fix: 'Give the block its clocks, enable it, then start it; stop a front end only after its layer is off.',
    counts: 'tearing',
  },
  routing: {
    name: 'routing-mismatch',
    severity: 'error',
    about: 'A block takes its picture from one that sends it elsewhere.',
    effect: 'no picture arrives',
    evidence: 'manual, pages 483, 532 and 541',
    fix: 'Pair LAY_VDOSEL with OUT_PORT_SEL, and the source of a TCON or a front end with OUT_SEL.',
    counts: 'tearing',
  },
  unknownSource: {
    name: 'source-unknown',
    severity: 'note',
    about: 'The picture depends on a block that the input never mentions, such as the CCU.',
    effect: 'that part is not checked',
    counts: 'final',
  },
  displaySize: {
    name: 'display-size-mismatch',
    severity: 'error',
    about: "A back end's picture is not the size that its TCON or front end takes.",
    effect: 'the picture is cut or sheared',
    evidence: 'manual, pages 413, 425 and 534',
    fix: 'DISSIZE holds the height in its upper half and counts frame lines; the TCON holds the width there and counts field lines.',
    counts: 'tearing',
  },
  layerSize: {
    name: 'layer-size-mismatch',
    severity: 'error',
    about: "A layer is not the size of its front end's output.",
    effect: 'the layer is cut or sheared',
    evidence: 'Linux, U-Boot and the vendor driver keep them equal',
    fix: 'Give LAYSIZE and OUTSIZE the size on screen, and halve the output height when the front end makes fields.',
    counts: 'tearing',
  },
  scanMode: {
    name: 'scan-mode-mismatch',
    severity: 'error',
    about: 'One block makes fields where the next takes frames, or the reverse.',
    effect: 'the picture is stretched or squeezed by two',
    evidence: 'manual, pages 424, 495 and 532',
    fix: "Set ITLMOD_EN exactly when the TCON interlaces, and a front end's SCAN_MOD only then and without de-flicker.",
    counts: 'tearing',
  },
  needlessDeflicker: {
    name: 'deflicker-on-progressive',
    severity: 'warning',
    about: 'The back end de-flickers a picture that is not interlaced.',
    effect: 'fine horizontal lines are blurred',
    evidence: 'manual, page 533; U-Boot sets DEFLK_EN only with ITLMOD_EN',
    fix: 'Clear DEFLK_EN when the mode is progressive.',
  },
  slowClock: {
    name: 'engine-clock-slow',
    severity: 'warning',
    about: "A back end's or front end's clock gives it less than one cycle for each pixel that it must deliver.",
    effect: 'the FIFO runs dry and lines tear',
    evidence: 'Linux and U-Boot run both at about 300 MHz',
    fix: "Raise the module's clock in the CCU.",
  },
  aboveTop: {
    name: 'video-layer-above-top',
    severity: 'warning',
    about: 'A layer that shows YUV through a front end starts above the top of the screen.',
    effect: 'it is reported to come out shifted or corrupt',
    evidence: 'xf86-video-fbturbo commit 8e6659b; libvdpau-sunxi commit 7550e33',
    fix: 'Crop the source, and place the layer at y = 0.',
  },
} as const satisfies RuleTable;

const RULES = LINK_RULES;
const ROUTING_FIELDS = ['OUT_SEL', 'WB_WOC', 'OUT_PORT_SEL', 'OUT_CTRL'];

/** A block, and the inspection through which its faults are reported. */
export interface Inspected<Kind> {
  readonly block: Kind;
  readonly look: Inspection;
}

/** `taker` says who wants the picture, and `layer` which layer goes without it. */
function blocked(obstacle: Obstacle, taker: string, layer?: string, related?: Culprit[]): Fault {
  const rule = ROUTING_FIELDS.includes(obstacle.field ?? '') ? RULES.routing : RULES.stopped;
  const loss = layer ? `${layer}: ${obstacle.message}` : obstacle.message;
  return fault(rule, { ...obstacle, message: `${taker}, but ${obstacle.message}` }, { loss, related });
}

/** Returns whether the back end's picture reaches the TCON. */
export function inspectRoute(chip: Chip, { block, look }: Inspected<Debe>, screen: number, channel?: Channel): boolean {
  const obstacle = block.obstacleFor(screen);
  if (!obstacle) return true;
  if (!channel) {
    const hasLayers = LAYER_ENABLES.some((enable) => block.registers.pending.isSet(enable));
    if (hasLayers && block.obstacle) look.faults.push(blocked(block.obstacle, 'a layer is enabled'));
    return false;
  }
  const { registers, name } = chip.tcons[screen];
  const culprit = registers.culprit(channel.fields.source);
  const meant = chip.backEnds.find((other) => other !== block && !other.obstacleFor(screen));
  if (block.registers.mentioned) {
    look.faults.push(blocked(obstacle, `${name} takes ${block.name} (${cite(culprit)})`, undefined, [culprit]));
  } else if (meant?.registers.isKnown(DEBE.MODCTL.OUT_SEL)) {
    const message = `${name} takes ${block.name}, which is not set up, while ${meant.name} sends to it`;
    look.add(RULES.routing, { ...culprit, message, loss: obstacle.message });
  } else {
    look.add(RULES.unknownSource, { ...culprit, ...obstacle, loss: obstacle.message });
  }
  return false;
}

export function inspectScan(
  { block, look }: Inspected<Debe>,
  plan: DebePlan,
  channel: Channel,
  tcon: Inspection,
): void {
  const { timing, fields, index } = channel;
  const { interlaced } = timing;
  if (plan.interlaced !== interlaced && tcon.needs(RULES.scanMode, fields.control)) {
    const related = [tcon.place(fields.control.INTERLACE_EN)];
    const kinds = ['frames', 'fields'];
    const message = `${look.name} makes ${kinds[Number(plan.interlaced)]}, but ${tcon.name} scans ${kinds[Number(interlaced)]} (${cite(related[0])})`;
    look.flag(RULES.scanMode, DEBE.MODCTL.ITLMOD_EN, message, { related });
  }
  if (plan.deflicker && !plan.interlaced && !interlaced) {
    look.flag(RULES.needlessDeflicker, DEBE.MODCTL.DEFLK_EN, `${look.name} de-flickers a progressive picture`);
  }
  const register = index === 0 ? TCON.TCON0_BASIC0 : TCON.TCON1_BASIC0;
  const [width, lines] = register.fields.map((field) => tcon.active.get(field) + 1);
  const taken = { width, height: interlaced ? 2 * lines : lines };
  if (tcon.needs(RULES.displaySize, register) && !sameSize(plan, taken)) {
    const related = [tcon.place(register)];
    // A layer that fills the screen casts the deciding vote.
    const isTconOdd = plan.layers.some((layer) => sameSize(layer, plan)) && interlaced === plan.interlaced;
    const message = `${look.name} makes ${describeSize(plan)}, but ${tcon.name} takes ${describeSize(taken)} (${cite(related[0])})`;
    look.flag(RULES.displaySize, DEBE.DISSIZE, message, { related, blame: isTconOdd ? related[0] : undefined });
  }
  inspectClock(look, block, plan.width, channel);
}

function inspectClock(look: Inspection, { supply, name }: Debe | Defe, width: number, { timing }: Channel): void {
  const [{ hz }] = supply.clocks;
  if (hz === undefined) return look.lacks(RULES.slowClock, `the rate of ${name}'s clock`);
  if (timing.clock.hz === undefined) return look.lacks(RULES.slowClock, 'the pixel clock');
  const neededHz = (timing.clock.hz * Math.min(width, timing.width)) / timing.lineClocks;
  if (hz >= neededHz) return;
  const message = `${name} runs at ${(hz / 1e6).toFixed(1)} MHz, and must deliver ${(neededHz / 1e6).toFixed(1)} million pixels a second`;
  look.add(RULES.slowClock, { message, register: `CCU.${name.slice(2)}_CLK` });
}

/** Returns whether the front end's picture reaches the layer. */
export function inspectLayerSource(chip: Chip, backEnd: Inspected<Debe>, layer: LayerPlan, frontEnd: Defe): boolean {
  const { block, look } = backEnd;
  const [number, { index }] = [chip.backEnds.indexOf(block), layer];
  const lost = `layer ${index} of ${look.name}`;
  const taker = `${lost} takes ${frontEnd.name}`;
  if (!frontEnd.registers.mentioned) {
    const meant = chip.frontEnds.find((other) => !other.obstacleFor(number));
    const isTaken = block
      .plan()
      .layers.some(({ source }) => source.kind === 'frontEnd' && chip.frontEnds[source.index] === meant);
    const [rule, message] =
      meant && !isTaken
        ? [RULES.routing, `${taker}, which is not set up, while ${meant.name} sends to ${look.name}`]
        : [RULES.unknownSource, `${taker}, of which the input has no registers`];
    look.flag(rule, DEBE.ATTCTL0.LAY_VDOSEL, message, { index, loss: `${lost}: ${frontEnd.obstacle?.message}` });
    return false;
  }
  const obstacle = frontEnd.obstacleFor(number);
  const { input } = frontEnd.plan();
  if (!obstacle || (input.kind === 'nothing' && obstacle === input.obstacle)) return true;
  const selected = look.place(DEBE.ATTCTL0, index);
  const blockage = blocked(obstacle, `${taker} (${cite(selected)})`, lost, [selected]);
  const isAssumed = obstacle.field === 'OUT_PORT_SEL' && !frontEnd.registers.isKnown(DEFE.FRM_CTRL.OUT_PORT_SEL);
  look.faults.push(isAssumed ? { ...blockage, severity: 'warning' } : blockage);
  return isAssumed;
}

export function inspectVideoLayer(
  look: Inspection,
  plan: DebePlan,
  layer: LayerPlan,
  frontEnd: Inspected<Defe>,
  channel?: Channel,
): void {
  const { index } = layer;
  const { input, makesFields, width, height } = frontEnd.block.plan();
  const other = frontEnd.look;
  if (makesFields && (!plan.interlaced || plan.deflicker)) {
    const related = [look.place(DEBE.MODCTL.ITLMOD_EN)];
    const message = `${other.name} makes fields, but ${look.name} takes frames (${cite(related[0])})`;
    other.flag(RULES.scanMode, DEFE.OUTPUT_FMT.SCAN_MOD, message, { related });
  }
  const lines = makesFields ? layer.height / 2 : layer.height;
  if (other.needs(RULES.layerSize, DEFE.CH0_OUTSIZE) && (width !== layer.width || Math.abs(height - lines) >= 1)) {
    const related = [other.place(DEFE.CH0_OUTSIZE)];
    const message = `layer ${index} is ${describeSize(layer)}, but ${other.name} makes ${makesFields ? 'fields of ' : ''}${describeSize({ width, height })} (${cite(related[0])})`;
    look.flag(RULES.layerSize, DEBE.LAYSIZE, message, { index, related });
  }
  if (layer.y < 0 && input.kind === 'memory' && !input.eyes[0].isRgb && other.needs(RULES.aboveTop, DEFE.INPUT_FMT)) {
    look.flag(RULES.aboveTop, DEBE.LAYCOOR.LAY_YCOOR, `layer ${index} starts at y = ${layer.y}`, { index });
  }
  if (channel) inspectClock(look, frontEnd.block, width, channel);
}

/** For a front end whose input is a back end's picture. */
export function inspectCapture(chip: Chip, { block, look }: Inspected<Defe>, backEnd: Inspected<Debe>): void {
  const { registers, name } = backEnd.block;
  const taker = `${look.name} takes ${name}`;
  if (!backEnd.look.needs([RULES.routing, RULES.stopped], DEBE.MODCTL.OUT_SEL)) return;
  if (backEnd.block.obstacle) return void look.faults.push(blocked(backEnd.block.obstacle, taker));
  if (backEnd.block.frontEndIndex !== chip.frontEnds.indexOf(block)) {
    const obstacle = registers.obstacle(DEBE.MODCTL.OUT_SEL, `${name} does not send its picture there`);
    return void look.faults.push(blocked(obstacle, taker, undefined, [look.place(DEFE.FRM_CTRL.IN_CTRL)]));
  }
  const [made, taken] = [backEnd.block.plan(), block.plan().channels[0].input];
  if (!made.interlaced && backEnd.look.needs(RULES.displaySize, DEBE.DISSIZE) && !sameSize(made, taken)) {
    const related = [backEnd.look.place(DEBE.DISSIZE)];
    const message = `${taker} as ${describeSize(taken)}, but that makes ${describeSize(made)} (${cite(related[0])})`;
    look.flag(RULES.displaySize, DEFE.CH0_INSIZE, message, { related });
  }
}

/** Layers whose memory is out of reach. */
export function inspectDramGate({ block, look }: Inspected<Debe>, { layers }: DebePlan): void {
  const gate = block.supply.dramGated;
  const starved = layers.find(({ source }) => source.kind === 'nothing' && source.obstacle === gate);
  if (!gate || !starved) return;
  const layer = `layer ${starved.index} of ${look.name}`;
  look.faults.push(blocked(gate, `${layer} reads memory`, layer));
}
