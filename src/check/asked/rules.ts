import { describeLocation, type SourceLocation } from '../../core/errors.ts';
import { fault, type Fault, type FaultDetails, type Obstacle, type Rule, type RuleTable } from '../../core/faults.ts';

export const ASKED_RULES = {
  picture: {
    name: 'asked-picture',
    severity: 'error',
    about: 'The screen differs visibly from the picture that was asked for.',
    fix: 'See where with --diff-picture, and which block is at fault with render --tap.',
  },
  output: {
    name: 'asked-output',
    severity: 'error',
    about: 'A screen that was asked for is dark or on another kind of output, or one that should be off is on.',
  },
  timing: {
    name: 'asked-timing',
    severity: 'error',
    about: "The size, a porch, a sync, a total or the scan mode is not the mode's.",
    evidence: 'manual, pages 413 to 415 and 425 to 427',
    fix: 'HBP and VBP hold sync + back porch - 1, HT the total - 1, and VT half lines.',
  },
  clock: {
    name: 'asked-clock',
    severity: 'error',
    about: "The pixel clock is over 2% from the mode's. From 0.5%, or if the input does not show it, it is a note.",
    evidence: 'Linux commit e84cb605e02f',
    fix: 'Choose the PLL rate and the divider together.',
  },
  polarity: {
    name: 'asked-polarity',
    severity: 'error',
    about:
      'A sync polarity, the clock edge or its phase is not as asked. It is a note where the pins do not carry the signal, as on LVDS and HDMI.',
    evidence: 'Linux, "fix HSYNC and VSYNC polarity" and commits e64b6afa98f3, 67f4aeb2b41a and 50791f5d7b6a',
    fix: 'In IO_POL a set bit makes a sync active high, bit 26 drives on the falling edge, and bits 29:28 hold the phase.',
  },
  panel: {
    name: 'asked-panel',
    severity: 'error',
    about:
      "The bus, or the LVDS link count, mapping, width or pair polarity, is not the panel's. Dithering to another depth, or another gamma table, is a warning.",
    evidence: 'manual, pages 412 and 422',
  },
  plane: {
    name: 'asked-plane',
    severity: 'error',
    about: 'A plane is missing, or has another place, size, format, address, pitch or colour encoding than its layer.',
  },
} as const satisfies RuleTable;

/** Records that the chip departs from a statement. `asked` is the place in the statement that says otherwise. */
export function addDeparture(
  faults: Fault[],
  rule: Rule,
  asked: SourceLocation,
  departure: Obstacle & FaultDetails,
): void {
  const { source } = departure;
  const message = source ? `${departure.message} (${describeLocation(asked)})` : departure.message;
  faults.push(fault(rule, { ...departure, message, key: message, source: source ?? asked }));
}
