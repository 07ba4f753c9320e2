/** What can be wrong with a description itself, before any register is written. */
import { InputError, type SourceLocation } from '../core/errors.ts';
import { fault, type Fault, type Rule, type RuleTable, type Severity } from '../core/faults.ts';

export const DESCRIPTION_RULES = {
  played: {
    name: 'description-played',
    severity: 'note',
    about: 'An input describes a display and holds no registers, so the set-up that `setup` makes of it was played.',
  },
  noDisplay: {
    name: 'description-no-display',
    severity: 'warning',
    about: 'A description gives no mode that could be played. If the board simply has no display, it is a note.',
  },
  incomplete: {
    name: 'description-incomplete',
    severity: 'note',
    about: 'A description refers to an include, a label or a macro that is not at hand, or is only a part of a tree.',
  },
  keyUnused: {
    name: 'description-key-unused',
    severity: 'warning',
    about:
      'A setting that affects the display is unknown, or has no effect here or in the driver. For backlight, power and frame buffers, it is a note.',
  },
  madeUp: {
    name: 'mode-made-up',
    severity: 'note',
    about: 'Neither VESA DMT nor CTA-861 lists a mode of that name, so its timing was worked out by a formula.',
  },
  value: {
    name: 'description-value',
    severity: 'error',
    about: 'A setting is missing, or has a value that no display could work with.',
    evidence: "the device tree bindings of panel-timing and panel-lvds; the vendor driver's check of a panel's values",
  },
  disabled: {
    name: 'description-disabled',
    severity: 'error',
    about: 'A display is described, but the display engine, its TCON or the output itself is left disabled.',
    effect: 'that screen stays dark',
    evidence: 'Linux, sun4i_drv.c and sun7i-a20.dtsi',
  },
  graph: {
    name: 'description-graph',
    severity: 'error',
    about:
      'The endpoints of a device tree do not lead from a TCON to the display. If only the link back is missing, it is a warning.',
    evidence: 'Linux, sun4i_tcon.c and sun4i_rgb.c, which follow endpoint 0 of port 1',
  },
  pinsMissing: {
    name: 'description-pins-missing',
    severity: 'error',
    about: 'A description does not give the pins of a panel to its TCON. In a part of a device tree, it is a warning.',
    effect: 'the panel stays dark, unless the boot loader happens to have set them',
    evidence: 'manual, pages 259 to 265: every pin is an input after reset',
  },
  clock: {
    name: 'description-clock',
    severity: 'error',
    about: 'No PLL and divider come within 2% of the pixel clock, or the output cannot carry it.',
    evidence: 'manual, pages 41 to 47, 78 to 82 and 413',
  },
  fit: {
    name: 'description-does-not-fit',
    severity: 'error',
    about: 'A size, porch, sync or total is too large for its field in the TCON, or the output has no such mode.',
    evidence: 'manual, pages 413 to 415 and 425 to 427',
  },
  otherChip: {
    name: 'other-chip',
    severity: 'warning',
    about:
      "The registers or the description are those of another Allwinner chip, so the A20's rules were not applied. For the A10, which has the same display, it is a note.",
    evidence: "Linux's clock drivers and device trees for those chips",
  },
} as const satisfies RuleTable;

/** A description that can be read, but cannot work. `check` reports it as a finding; `setup` refuses it. */
export class DescriptionError extends InputError {
  constructor(
    readonly rule: Rule,
    reason: string,
    source?: SourceLocation,
  ) {
    super(reason, source);
  }
}

/** Collects what a reader has to say. */
export class Remarks {
  readonly faults: Fault[] = [];

  add(rule: Rule, message: string, source?: SourceLocation, severity?: Severity): void {
    this.faults.push(fault(rule, { message, source, severity }));
  }
}
