/** The signals on a TCON's pins, and what a panel of a given format shows of them. */
import { InputError } from '../core/errors.ts';
import { describeHz } from '../core/frequency.ts';
import type { Picture } from '../pixel/graph.ts';
import { rgbToYcbcr } from '../pixel/matrix.ts';
import { solid, transform } from '../pixel/nodes.ts';
import { NOMINAL_FIELD_NS } from '../tcon/channel.ts';
import { pinsToByte, startOfLine } from '../tcon/panel/ccir656.ts';
import type { I80Cycle } from '../tcon/panel/i80.ts';
import { lvdsWaveform } from '../tcon/panel/lvds.ts';
import { CYCLE_CLOCKS, hvLevels, hvWaveform, i80Waveform, ttlWaveform } from '../tcon/panel/parallel.ts';
import { describePanel, planPanel } from '../tcon/panel/plan.ts';
import { findPanel, showOn } from '../devices/panel/panel.ts';
import { PanelScan } from '../tcon/panel/scan.ts';
import { toVcd, type Stretch } from '../tcon/panel/vcd.ts';
import type { Waveform } from '../tcon/panel/waveform.ts';
import { pinsTaken } from '../tcon/pins.ts';
import { chooseOutput, frameLanes, type Output } from './screens.ts';
import type { LineRange, Probe } from './signal-probe.ts';

/** Enough to see the second frame's sync and a change of REV. */
const MOST_FRAMES = 3;

function scanOf(probe: Probe, output: Output): PanelScan {
  const { chip } = probe;
  const [{ channel, screen }, { registers, name }] = [output, chip.tcons[output.screen]];
  if (!channel) throw new InputError(`the input never sets up TCON${screen}, so its pins are unknown`);
  const plan = planPanel(registers, channel.index);
  const obstacle =
    channel.obstacle ?? (plan.kind === 'LVDS' ? chip.ccu.lvdsInReset : pinsTaken(registers, channel.index));
  if (obstacle) throw new InputError(`${name}'s pins carry no signal: ${obstacle.message}`);
  if (plan.restsOn) chip.assumptions.use(plan.restsOn);
  const frame = probe.compute(() => {
    const lanes = frameLanes(chip, output);
    return plan.kind === 'CCIR656' ? transform(lanes, rgbToYcbcr()) : lanes;
  });
  return new PanelScan(plan, channel.timing, registers.active, frame);
}

function waveformOf(scan: PanelScan, cycles: readonly I80Cycle[]): Waveform {
  const { kind } = scan.plan;
  if (kind === 'i80') return i80Waveform(scan, cycles);
  return kind === 'LVDS' ? lvdsWaveform(scan) : kind === 'TTL' ? ttlWaveform(scan) : hvWaveform(scan);
}

/** The text of a VCD file, in pieces. Line 1 starts the vertical sync; by default the second line of the picture is the last. */
export function probePins(probe: Probe, range?: LineRange): { pieces: Iterable<string>; what: string } {
  const output = chooseOutput(probe.chip, probe.screen);
  const scan = scanOf(probe, output);
  const { plan, timing, lines } = scan;
  const { first, last } = range ?? { first: 1, last: Math.min(lines, timing.backPorchLines + 2) };
  if (last > MOST_FRAMES * lines) {
    throw new InputError(
      `line ${last} is too far on: a frame has ${lines} lines, and up to ${MOST_FRAMES} frames can be shown`,
    );
  }
  const cycles = plan.kind === 'i80' ? probe.chip.tcons[output.screen].commands.cycles : [];
  const stretches: Stretch[] = [
    [-CYCLE_CLOCKS * cycles.length, 0],
    [(first - 1) * timing.lineClocks, last * timing.lineClocks],
  ];
  const clockHz = timing.clock.hz || (1e9 * scan.fieldClocks) / NOMINAL_FIELD_NS;
  const what = `TCON${output.screen}, ${describePanel(plan)}, lines ${first} to ${last} at ${describeHz(clockHz)}`;
  return { pieces: toVcd(waveformOf(scan, cycles), clockHz, stretches, what), what };
}

/** A frame of the bytes on a CCIR656 bus, from the EAV code of line 1. */
export function probeCcir656(probe: Probe): Uint8Array {
  const scan = scanOf(probe, chooseOutput(probe.chip, probe.screen));
  const { plan, timing, lines } = scan;
  if (plan.kind !== 'CCIR656') throw new InputError(`the pins carry ${describePanel(plan)}, not CCIR656`);
  const start = startOfLine(scan, lines);
  return new Uint8Array(lines * timing.lineClocks).map((_, at) =>
    pinsToByte((hvLevels(scan, start + at) ^ plan.inverted) & ~plan.floating),
  );
}

/** What a panel shows, and how its format differs from what is sent. */
export function watchPanel(probe: Probe, name: string): { picture: Picture; note?: string } {
  const output = chooseOutput(probe.chip, probe.screen);
  if (output.sink.kind !== 'panel')
    throw new InputError(`--panel needs a panel, and the screen is on ${output.sink.name}`);
  if (output.noSignal) return { picture: solid(output, 0) };
  const scan = scanOf(probe, output);
  const { plan } = scan;
  const panel = findPanel(name, plan.kind === 'LVDS');
  const matches =
    panel.links === plan.links.length && panel.formats.every((format, line) => format.name === plan.formats[line].name);
  const note = matches ? undefined : `the panel takes ${panel.name}, and is sent ${describePanel(plan)}`;
  return { picture: panel.links > 0 === plan.links.length > 0 ? showOn(panel, scan) : solid(output, 0), note };
}
