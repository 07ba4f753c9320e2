import { InputError } from '../../core/errors.ts';
import { fault, type Fault } from '../../core/faults.ts';
import type { Chip } from '../../soc/chip.ts';
import { INPUT_RULES } from '../../trace/events.ts';
import { readDrmState } from '../../description/read/drm-state.ts';
import { inspectStatement } from './inspect.ts';

/** Holds the chip to the DRM state that was collected with its registers, if there is one. */
export function inspectOwnState(chip: Chip): Fault[] {
  const { collectedState: lines } = chip;
  // Where no register of the display could be read, there is nothing to compare.
  if (!lines || ![...chip.backEnds, ...chip.tcons].some(({ registers }) => registers.mentioned)) return [];
  try {
    if (!lines.some(({ text }) => /^crtc\[/i.test(text))) throw new InputError('it has no CRTC', lines[0].source);
    return inspectStatement(chip, { kind: 'drm', screens: readDrmState(lines) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = `the collected DRM state was not compared with the registers: ${error.reason}`;
    return [fault(INPUT_RULES.damaged, { message, source: error.source })];
  }
}
