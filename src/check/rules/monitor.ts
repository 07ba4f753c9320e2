/** Holds the mode on the cable to the EDID of the monitor that is plugged in. */
import { fault, type Fault, type RuleTable } from '../../core/faults.ts';
import { nameOfMode, type DisplayMode } from '../../core/mode.ts';
import { abilitiesOf, asListed, type ListedMode, type RangeLimits } from '../../devices/monitor/edid-modes.ts';
import { Monitor } from '../../devices/monitor/monitor.ts';
import type { Chip } from '../../soc/chip.ts';
import { modeOf } from '../../tcon/timing.ts';
import type { Output } from '../../view/screens.ts';

export const MONITOR_RULES = {
  unsupportedMode: {
    name: 'monitor-mode',
    severity: 'warning',
    about:
      "The mode is not among those in the monitor's EDID, and is outside its range limits. If it is within the limits and no larger than the listed modes, it is a note.",
    evidence: 'VESA E-EDID 1.4, sections 3.8 to 3.10',
    fix: 'Choose a mode that the monitor lists; a20sim setup with the EDID takes its preferred one.',
    counts: 'final',
  },
} as const satisfies RuleTable;

/** An EDID gives whole numbers, and a PLL comes only so near. */
const RATE_SLACK = 0.02;

function isSame(listed: ListedMode, { width, height, interlaced, rateHz }: ListedMode, knowsRate: boolean): boolean {
  // HDMI sends each pixel of 480i and 576i twice.
  const isAsWide = listed.width === width || (interlaced && listed.width === 2 * width);
  const isAsFast = !knowsRate || Math.abs(rateHz / listed.rateHz - 1) <= RATE_SLACK;
  return isAsWide && listed.height === height && listed.interlaced === interlaced && isAsFast;
}

function breaches(mode: DisplayMode, { fieldHz, lineKHz, mostClockKHz }: RangeLimits): string[] {
  const ranges = [
    ['pixel clock', mode.clockKHz / 1000, [0, mostClockKHz / 1000], 'MHz'],
    ['line rate', mode.clockKHz / mode.htotal, lineKHz, 'kHz'],
    ['field rate', asListed(mode).rateHz, fieldHz, 'Hz'],
  ] as const;
  return ranges.flatMap(([what, value, [least, most], unit]) => {
    const limit = value > most + 0.5 ? `at most ${most}` : value < least - 0.5 && `at least ${least}`;
    return limit ? `the ${what} is ${Number(value.toFixed(1))} ${unit}, and it takes ${limit}` : [];
  });
}

export function inspectMonitor({ hdmi: { monitor }, tcons }: Chip, output: Output): Fault[] {
  const { channel, sink, noSignal, screen } = output;
  if (!(monitor instanceof Monitor) || !channel || noSignal) return [];
  const { modes, limits, isDigital } = abilitiesOf(monitor.edid);
  const isOnCable = sink.kind === 'monitor' || (!isDigital && sink.name.includes('VGA'));
  const { clockKHz, ...raster } = modeOf(channel.timing);
  const mode = { ...raster, clockKHz: clockKHz ?? 0 };
  if (!isOnCable || modes.length === 0 || modes.some((each) => isSame(each, asListed(mode), clockKHz !== null)))
    return [];

  const largest = modes.reduce((most, each) => (each.width * each.height > most.width * most.height ? each : most));
  const isLarger =
    modes.every(({ width }) => width < mode.hdisplay) || modes.every(({ height }) => height < mode.vdisplay);
  const beyond = limits && clockKHz !== null ? breaches(mode, limits) : [];
  const isPlausible = limits !== undefined && beyond.length === 0 && !isLarger;
  const name = clockKHz === null ? `${mode.hdisplay}x${mode.vdisplay}` : nameOfMode(mode);
  const reasons = [...(isLarger ? [`its largest mode is ${largest.width}x${largest.height}`] : []), ...beyond];
  const message = [`the monitor's EDID does not list ${name}`, ...reasons].join('; ');
  const details = isPlausible
    ? ({ severity: 'note', effect: 'the mode is within its range limits, so it may still show it' } as const)
    : { loss: message, effect: 'it will probably show "out of range" or nothing' };
  return [
    fault(
      MONITOR_RULES.unsupportedMode,
      { ...tcons[screen].registers.culprit(channel.fields.width), message },
      details,
    ),
  ];
}
