/** Rules on what a screen ends up showing. `explain`, `render` and the page take their reasons from here. */
import { fault, placeOf, type Fault, type Obstacle, type RuleTable } from '../../core/faults.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { Chip } from '../../soc/chip.ts';
import { TCON } from '../../tcon/registers.ts';
import { TVE } from '../../tve/registers.ts';
import { listOutputs, type Output } from '../../view/screens.ts';
import { findBlackStage, whyBlenderIsBlack, whyCorrectionIsBlack, whyTconIsBlack } from '../black-stage.ts';
import { PathInspection } from '../path-inspection.ts';
import { LINK_RULES } from './links.ts';
import { inspectMonitor } from './monitor.ts';
import { inspectOutputPins } from './pins.ts';

export const SCREEN_RULES = {
  noSignal: {
    name: 'no-signal',
    severity: 'error',
    about:
      'At the end a TCON channel is set up, but an enable, a clock or a pin keeps its signal back. After a screen was switched off in good order, it is a note.',
    effect: 'the screen stays dark',
    evidence: 'manual, pages 78 to 82, 410 and 423',
    fix: 'Open the clock gates, enable the channel and the TCON, and drive the pins or enable the encoder.',
    counts: 'final',
  },
  testSource: {
    name: 'constant-source',
    severity: 'warning',
    about: 'At the end a TCON shows a constant colour or DMA, or an encoder its colour bars, and not a back end.',
    effect: 'no layer reaches the screen',
    evidence: 'manual, page 424',
    fix: "Set the channel's source to 0, and turn the bars off.",
    counts: 'final',
  },
  black: {
    name: 'screen-black',
    severity: 'warning',
    about:
      'At the end the screen is black, and no other rule gives the reason. If the driver turned the last layer off on purpose, it is a note.',
    fix: 'Follow the picture through the stages with render --tap.',
    counts: 'final',
  },
  layerLost: {
    name: 'layer-lost',
    severity: 'warning',
    about:
      'At the end a layer or a TCON takes a block of which the input has no registers, so the model shows nothing there.',
    fix: "Add that block's registers to the input, or select the block that was set up.",
    counts: 'final',
  },
} as const satisfies RuleTable;

const RULES = SCREEN_RULES;

/** The faults that keep some of the picture from a screen, nearest the screen first. */
export function inspectLosses(chip: Chip, output: Output): Fault[] {
  const { noSignal, channel, screen } = output;
  const source = channel?.source;
  let faults: Fault[];
  if (noSignal) faults = [signalFault(chip, output, noSignal)];
  else if (source?.kind === 'constant')
    faults = [fault(RULES.testSource, source.obstacle, { loss: source.obstacle.message })];
  else {
    const path = new PathInspection(chip).scan(output);
    faults = [...path.loadFaults(), ...path.faults].filter(({ loss }) => loss !== undefined).map(withWarning);
  }
  if (faults.some(({ register }) => register?.startsWith('CCU.'))) chip.ccu.noteGating();
  return faults.map((each) => ({ ...each, screen }));
}

/** What keeps a good signal from the viewer: the function of the pins, or what the monitor can show. */
export function inspectBeyondChip(chip: Chip, output: Output): Fault[] {
  return [...inspectOutputPins(chip, output), ...inspectMonitor(chip, output)];
}

/** That the input lacks a block is only a note, but the picture that is lost by it is a warning. */
function withWarning(each: Fault): Fault {
  const { severity, loss = '' } = each;
  return severity === 'note' ? fault(RULES.layerLost, { ...placeOf(each), message: loss, loss }) : each;
}

/** The first reason why a screen is black, or nothing if it is not. */
export function inspectBlack(chip: Chip, output: Output, losses = inspectLosses(chip, output)): Fault | undefined {
  const { backEnd, screen } = output;
  const stage = findBlackStage(chip, output);
  if (!stage) return undefined;
  if (!backEnd || (stage === 'source' && losses.length > 0)) return losses.at(0);
  const reason =
    stage === 'tcon'
      ? whyTconIsBlack(chip, output)
      : stage === 'correction'
        ? whyCorrectionIsBlack(backEnd)
        : (backEnd.obstacleFor(screen) ?? whyBlenderIsBlack(chip, backEnd));
  const isMeant = backEnd.isBlankedOnPurpose && backEnd.plan().layers.length === 0;
  const message = `screen ${screen} is black: ${reason.message}`;
  return {
    ...fault(RULES.black, { ...reason, message }, { loss: reason.message, severity: isMeant ? 'note' : undefined }),
    screen,
  };
}

function signalFault(chip: Chip, { channel, screen }: Output, noSignal: Obstacle): Fault {
  const { registers, name, isDescribed } = chip.tcons[screen];
  const loss = noSignal.message;
  if (!channel)
    return fault(
      RULES.noSignal,
      { ...noSignal, message: `${name} gives no signal: ${loss}` },
      { severity: 'warning', loss },
    );
  const isEnabled = registers.active.isSet(channel.fields.enable);
  const isOff = registers.ifOff(TCON.GCTL.TCON_EN, '') !== undefined;
  const wasSwitchedOff = (isOff || !isEnabled) && channel.raster.fields > 0;
  const isLeftOver = listOutputs(chip).some((other) => !other.noSignal && (other.screen === screen || isOff));
  // HDMI's colour bars need no TCON, and a fragment of a dump may simply lack the enables.
  const isDoubtful = (channel.index === 1 && chip.hdmi.showsBars) || (!isEnabled && !isDescribed);
  const isIdle = wasSwitchedOff || (isLeftOver && (isOff || !isEnabled));
  const severity = isIdle ? 'note' : isLeftOver || isDoubtful ? 'warning' : undefined;
  const message = `channel ${channel.index} of ${name} gives no signal: ${loss}`;
  const { source = registers.culprit(channel.fields.enable).source } = noSignal;
  return fault(RULES.noSignal, { ...noSignal, source, message }, { severity, loss });
}

export function inspectTestPatterns({ hdmi, tvEncoders }: Chip): Fault[] {
  const encoders = [
    ...(hdmi.isSetUp ? [{ block: hdmi, bars: HDMI.VID_CTRL.VID_SRC_SEL }] : []),
    ...tvEncoders.map((block) => ({ block, bars: TVE.CFG0.BARS_EN })),
  ];
  return encoders
    .filter(({ block, bars }) => !block.obstacle && block.registers.active.isSet(bars))
    .map(({ block, bars }) =>
      fault(RULES.testSource, block.registers.obstacle(bars, `${block.name} sends colour bars`)),
    );
}

/** Notes the blocks on which a screen depends, and of which the input says nothing. */
export function inspectUnknownBlocks({ ccu }: Chip, outputs: readonly Output[]): Fault[] {
  const note = (message: string, effect: string): Fault => fault(LINK_RULES.unknownSource, { message, effect });
  const clocks = 'the input has no registers of the CCU, so every clock is taken as running';
  return [
    ...(ccu.registers.mentioned || outputs.length === 0 ? [] : [note(clocks, 'gates and rates are not checked')]),
    ...outputs.flatMap(({ screen, channel, sink, noSignal }) => {
      if (noSignal || sink.kind) return [];
      return channel
        ? note(
            `the input does not show what takes channel 1 of TCON${screen}`,
            'HDMI and the TV encoders are not checked',
          )
        : note(`the input does not show TCON${screen} running`, 'its timing and its output are not checked');
    }),
  ];
}
