/** Lets a description stand in for registers: what is played is the set-up that `setup` makes of it. */
import { CCU } from '../ccu/registers.ts';
import { inspectMissingPins } from '../check/rules/pins.ts';
import { InputError, type SourceLocation } from '../core/errors.ts';
import { fault } from '../core/faults.ts';
import { encode, insertField } from '../core/registers.ts';
import { abilitiesOf, bestOnHdmi } from '../devices/monitor/edid-modes.ts';
import { Monitor } from '../devices/monitor/monitor.ts';
import { chooseMode, describeOthers, noDisplayIn, type Choice } from '../description/choose.ts';
import { findStatement, isDeviceTree, type Document } from '../description/read.ts';
import { isOverlayFile } from '../description/read/tree-source.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError } from '../description/rules.ts';
import type { AskedMode, Description } from '../description/statement.ts';
import { describeMode } from '../description/timing.ts';
import type { Chip } from '../soc/chip.ts';
import type { TraceEvent } from '../trace/events.ts';
import type { Input } from '../trace/player.ts';
import type { Step } from './program.ts';
import { setupOfMode, type Setup } from './setup.ts';
import { SniffedInput } from './sniff.ts';

function eventsOf(step: Step, source: SourceLocation): TraceEvent[] {
  if (step.kind === 'heading') return [];
  if (step.kind === 'wait') return [{ action: { kind: 'wait', count: 1000 * step.microseconds, unit: 'ns' }, source }];
  const { address } = step;
  if (step.kind === 'clear')
    return [{ action: { kind: 'write', address, bytes: 4, value: 0, count: step.words }, source }];
  if (!step.only) return [{ action: { kind: 'write', address, bytes: 4, value: step.value }, source }];
  return step.only.map(({ field, value, source: own }) => ({
    action: { kind: 'writeBits', address, value: insertField(field, 0, value), mask: field.mask },
    source: own ?? source,
  }));
}

/** PLL5 as the boot loader leaves it, so that the DRAM's bandwidth is known. Its K and M are both 2. */
function dramClock(chip: Chip, { dramMHz = 0, source }: Description): TraceEvent[] {
  const FACTOR_N = Math.floor(dramMHz / 24);
  if (FACTOR_N < 5 || FACTOR_N > 31) return [];
  const value = (encode(CCU.PLL5_CFG, { ENABLE: 1, FACTOR_N, FACTOR_K: 1 }) | 1) >>> 0;
  return [{ action: { kind: 'state', address: chip.ccu.base + CCU.PLL5_CFG.offset, bytes: 4, value }, source }];
}

/** Where the monitor chooses the mode, and one is plugged in, it gets its preferred mode if HDMI can carry that. */
function setupWithMonitor({ hdmi: { monitor } }: Chip, mode: AskedMode): Setup {
  if (!mode.isAnyMode || mode.output !== 'hdmi' || !(monitor instanceof Monitor)) return setupOfMode(mode);
  const abilities = abilitiesOf(monitor.edid);
  const output = monitor.takesHdmi ? 'hdmi' : 'dvi';
  try {
    return setupOfMode({ ...mode, timing: abilities.preferred ?? mode.timing, byName: undefined, output });
  } catch (error) {
    if (!(error instanceof DescriptionError)) throw error;
    return setupOfMode({ ...mode, timing: bestOnHdmi(abilities) ?? mode.timing, byName: undefined, output });
  }
}

/** Reports what is wrong with a description, and yields the writes of its set-up. */
export function* playDescription(chip: Chip, description: Description, choice: Choice = {}): Iterable<TraceEvent> {
  const { form, source, modes, faults, otherChip } = description;
  for (const each of faults) chip.faults.report(each);
  if (modes.length === 0) {
    const isExplained = faults.some(({ rule, severity }) => rule === RULES.noDisplay || severity === 'error');
    if (!isExplained)
      chip.faults.report(fault(RULES.noDisplay, { message: noDisplayIn(form), source, severity: 'note' }));
    return;
  }
  const mode = chooseMode(description, choice);
  let setup: Setup | undefined;
  for (const each of modes) {
    try {
      const made = setupWithMonitor(chip, each);
      if (each === mode) setup = made;
    } catch (error) {
      if (!(error instanceof DescriptionError)) throw error;
      const severity = otherChip ? 'note' : each === mode ? undefined : 'warning';
      const message = `${otherChip ? 'on an A20, ' : ''}${error.reason}`;
      chip.faults.report(fault(error.rule, { message, source: error.source ?? each.source, severity }));
    }
  }
  if (!setup) return;
  const { asked } = setup.plan;
  const remarks = [
    `this is ${form}, not registers, so what a20sim setup makes of it was played: ${describeMode({ ...asked, isAnyMode: false })}`,
    mode.isAnyMode &&
      `the monitor chooses that mode${chip.hdmi.monitor || mode.output !== 'hdmi' ? '' : ', and --edid plugs one in'}`,
    describeOthers(description, mode),
  ];
  chip.faults.report(fault(RULES.played, { message: remarks.filter(Boolean).join('; '), source }));
  yield* dramClock(chip, description);
  for (const step of setup.steps) yield* eventsOf(step, mode.source);
  for (const each of inspectMissingPins(chip, asked)) chip.faults.report(each);
}

/** Gives nothing if the document is no description. */
function eventsOfDocument(chip: Chip, document: Document, choice: Choice): Iterable<TraceEvent> | undefined {
  try {
    const statement = findStatement(document);
    if (statement?.kind === 'drm')
      throw new InputError(`${document.name} is DRM's state, which holds no registers; give it to --asked or to setup`);
    return statement && playDescription(chip, statement, choice);
  } catch (error) {
    if (!(error instanceof DescriptionError)) throw error;
    chip.faults.report(fault(error.rule, { message: error.reason, source: error.source }));
    return [];
  }
}

/**
 * The same inputs, of which any that is a description will play its set-up. Overlays that follow a device tree are
 * applied to it. The command and the page both pass their inputs through here.
 */
export function withDescriptions(inputs: readonly Input[], chip: Chip, choice: Choice = {}): Input[] {
  const sniffed = inputs.map((input) => new SniffedInput(input, chip));
  let applied = 0;
  return inputs.map((input, at) => ({
    ...input,
    chunks: () => sniffed[at].chunks(),
    async events() {
      if (at < applied) return [];
      const document = await sniffed[at].document();
      if (!document) return undefined;
      const overlays: Document[] = [];
      for (const next of isDeviceTree(document) ? sniffed.slice(at + 1) : []) {
        const overlay = await next.document();
        if (!overlay || !isDeviceTree(overlay) || !isOverlayFile(overlay)) break;
        overlays.push(overlay);
      }
      applied = at + 1 + overlays.length;
      return eventsOfDocument(chip, { ...document, overlays }, choice);
    },
  }));
}
