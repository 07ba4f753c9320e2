import type { SourceLocation } from '../../core/errors.ts';
import type { Fault } from '../../core/faults.ts';
import { chooseMode } from '../../description/choose.ts';
import { DESCRIPTION_RULES } from '../../description/rules.ts';
import { describeMode } from '../../description/timing.ts';
import type { Chip } from '../../soc/chip.ts';
import { listOutputs, type Output } from '../../view/screens.ts';
import { inspectMode, kindOf, serves } from './inspect-mode.ts';
import { inspectPlanes } from './inspect-planes.ts';
import { addDeparture, ASKED_RULES } from './rules.ts';
import type { AskedMode, AskedScreen, Description, Statement } from '../../description/statement.ts';

function addDarkScreen(faults: Fault[], chip: Chip, asked: SourceLocation, screen?: number): void {
  const obstacle = listOutputs(chip).find((output) => (screen ?? output.screen) === output.screen)?.noSignal;
  const what = screen === undefined ? 'no screen has a signal' : `screen ${screen} has no signal`;
  const message = `a picture was asked for, but ${what}${obstacle ? `: ${obstacle.message}` : ''}`;
  addDeparture(faults, ASKED_RULES.output, asked, { ...obstacle, message });
}

/** A board's file may list several outputs; the hardware is held to the one that it comes nearest to. */
function inspectModes(
  faults: Fault[],
  chip: Chip,
  modes: readonly AskedMode[],
  live: readonly Output[],
  screen?: number,
): void {
  if (live.length === 0) return addDarkScreen(faults, chip, modes[0].source, screen);
  const pairs = live.flatMap((output) => modes.map((mode) => ({ output, mode })));
  const fit = ({ output, mode }: (typeof pairs)[number]): number =>
    4 * Number(serves(kindOf(output), mode)) +
    2 * Number(output.height === mode.timing.vdisplay && !mode.isAnyMode) -
    1.5 * Number(mode.isAnyMode === true) +
    Number((mode.screen ?? output.screen) === output.screen);
  const [{ output, mode }] = pairs.sort((a, b) => fit(b) - fit(a));
  inspectMode(faults, chip, output, mode);
  const passedOver = modes.filter((each) => each !== mode && !each.isAnyMode);
  if (!mode.isAnyMode || passedOver.length === 0) return;
  const message = `${passedOver.map(describeMode).join(' and ')} is described too, but no screen shows it`;
  addDeparture(faults, ASKED_RULES.output, passedOver[0].source, { message, severity: 'warning' });
}

function inspectScreen(faults: Fault[], chip: Chip, asked: AskedScreen, live: readonly Output[]): void {
  const { screen, mode, source } = asked;
  const output = live.find((each) => each.screen === screen);
  if (!mode) {
    if (output?.channel)
      addDeparture(faults, ASKED_RULES.output, source, { message: `screen ${screen} should be off, but has a signal` });
    return;
  }
  if (!output) return addDarkScreen(faults, chip, source, screen);
  inspectMode(faults, chip, output, mode);
  if (output.backEnd?.registers.mentioned) inspectPlanes(faults, chip, output.backEnd, asked);
}

/** What is wrong with the description itself. That it is for another chip says nothing about the registers. */
function ownFaults({ faults }: Description): Fault[] {
  const { otherChip, keyUnused, madeUp } = DESCRIPTION_RULES;
  return faults
    .filter(({ rule, severity }) => rule !== madeUp && (rule !== keyUnused || severity !== 'note'))
    .map((each) => (each.rule === otherChip ? { ...each, severity: 'note' } : each));
}

/** Finds where the chip's state departs from a statement. */
export function inspectStatement(chip: Chip, statement: Statement, screen?: number): Fault[] {
  const faults = statement.kind === 'modes' ? ownFaults(statement) : [];
  const isChosen = (each: { readonly screen: number }): boolean => (screen ?? each.screen) === each.screen;
  const live = listOutputs(chip).filter((output) => !output.noSignal && isChosen(output));
  // With no mode to compare, this says why.
  if (statement.kind === 'modes') chooseMode(statement, {});
  if (statement.kind === 'modes') inspectModes(faults, chip, statement.modes, live, screen);
  else for (const asked of statement.screens.filter(isChosen)) inspectScreen(faults, chip, asked, live);
  return faults;
}
