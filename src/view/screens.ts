import { InputError } from '../core/errors.ts';
import type { Obstacle } from '../core/faults.ts';
import type { Debe } from '../debe/debe.ts';
import { displaySize } from '../debe/plan.ts';
import { DEBE } from '../debe/registers.ts';
import type { Picture, Size } from '../pixel/graph.ts';
import { BLACK, join, solid } from '../pixel/nodes.ts';
import type { Chip } from '../soc/chip.ts';
import type { Scan } from '../soc/display-paths.ts';
import { frameSize } from '../tcon/timing.ts';
import { sinkOf, type Sink } from './sinks.ts';

/** A screen that the registers set up, whether or not it gets a signal. */
export interface Output extends Scan, Size {
  readonly backEnd?: Debe;
  readonly sink: Sink;
  readonly interlaced: boolean;
  readonly noSignal?: Obstacle;
}

/** Those with a signal come first. */
export function listOutputs(chip: Chip): Output[] {
  const { scans } = chip.paths;
  const real = scans.flatMap((scan) =>
    scan.channel?.isSetUp ? [describe(chip, scan, frameSize(scan.channel.timing))] : [],
  );
  const hasSignal = real.some(({ noSignal }) => !noSignal);
  const bare = scans.flatMap((scan) => {
    if (scan.channel || hasSignal || real.some(({ screen }) => screen === scan.screen)) return [];
    const { pending } = chip.backEnds[scan.screen].registers;
    return pending.word(DEBE.DISSIZE) === 0 ? [] : [describe(chip, scan, displaySize(pending))];
  });
  return [...real, ...bare].sort((a, b) => Number(a.noSignal !== undefined) - Number(b.noSignal !== undefined));
}

function describe(chip: Chip, scan: Scan, size: Size): Output {
  const { channel, screen } = scan;
  const [sink, backEnd, tcon] = [sinkOf(chip, scan), chip.paths.backEndOf(scan), chip.tcons[screen]];
  channel?.noteDivider();
  const scanless = channel ? channel.obstacle : tcon.isDescribed ? tcon.channels[0].obstacle : tcon.supply.inReset;
  const interlaced = channel?.timing.interlaced ?? backEnd?.plan().interlaced ?? false;
  return { ...scan, ...size, backEnd, sink, interlaced, noSignal: scanless ?? sink.obstacle };
}

/** The output on a screen, or the only one with a signal. */
export function chooseOutput(chip: Chip, screen?: number): Output {
  const outputs = listOutputs(chip).filter((output) => screen === undefined || output.screen === screen);
  const [first] = outputs;
  if (!first) {
    const blocks = screen === undefined ? 'a TCON or a DEBE' : `TCON${screen} or DEBE${screen}`;
    throw new InputError(`there is no screen to show: the input never gives ${blocks} a size`);
  }
  if (outputs.some((output) => !output.noSignal && output.screen !== first.screen)) {
    throw new InputError('two screens are active; choose one with --screen 0 or --screen 1');
  }
  return first;
}

/** One picture for each field, as a frame. */
export function weave(interlaced: boolean, field: (parity: number) => Picture): Picture {
  return interlaced ? join([field(0), field(1)], 'lines') : field(0);
}

/** The pixels that leave the TCON in one field. */
export function fieldLanes(chip: Chip, output: Output, parity: number): Picture {
  const { backEnd, channel, screen, width, height } = output;
  const picture = backEnd && !backEnd.obstacleFor(screen) ? chip.paths.outputOf(backEnd, parity) : undefined;
  if (channel) return channel.field(parity, picture);
  const field = { width, height: output.interlaced ? Math.ceil(height / 2) : height };
  return picture?.width === field.width && picture.height === field.height ? picture : solid(field, BLACK);
}

export function frameLanes(chip: Chip, output: Output): Picture {
  return weave(output.interlaced, (parity) => fieldLanes(chip, output, parity));
}

/** What a viewer sees. */
export function screenPicture(chip: Chip, output: Output): Picture {
  return output.noSignal ? solid(output, BLACK) : output.sink.present(frameLanes(chip, output));
}
