import type { RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Channel } from './channel.ts';
import { transfersFor } from './panel/bus-formats.ts';
import { CODE_BYTES } from './panel/ccir656.ts';
import { planPanel, type PanelPlan } from './panel/plan.ts';
import { lvdsUnpowered } from './pins.ts';
import { TCON } from './registers.ts';
import type { Timing } from './timing.ts';

export const PANEL_RULES = {
  lineTooShort: {
    name: 'panel-line-too-short',
    severity: 'error',
    about: 'A serial or i80 panel takes several clocks for a pixel, and the line has too few.',
    evidence: 'Manual, page 414: HT and HBP count clocks, and X counts pixels',
    fix: 'Raise HT, and the dot clock with it.',
  },
  floatingData: {
    name: 'data-pins-floating',
    severity: 'warning',
    about: "A pin that carries one of a colour's upper five bits is not driven, so that colour is wrong.",
    evidence: 'Manual, page 424',
    fix: 'Clear the bits of TCON0_IO_TRI for all the pins that the panel uses.',
  },
  ccirCodes: {
    name: 'ccir656-no-room-for-codes',
    severity: 'warning',
    about: 'The blanking of a CCIR656 line is shorter than its two codes of four bytes.',
    evidence: 'BT.656',
  },
  clockPhase: {
    name: 'dot-clock-phase-off',
    severity: 'error',
    about: 'The clock pin takes a shifted phase of the dot clock that does not run.',
    evidence: 'Manual, pages 413 and 422',
    fix: 'Set TCON0_DCLK_EN to 8 or more.',
  },
  doubleRate: {
    name: 'ttl-odd-timing',
    severity: 'warning',
    about: 'A TTL panel runs at double data rate with an odd line or back porch.',
    evidence: 'Manual, page 421',
  },
  lvdsDivider: {
    name: 'lvds-divider',
    severity: 'error',
    about: 'LVDS sends seven bits in each dot clock, but the divider is not 7.',
    evidence: 'Linux, U-Boot and the vendor driver all fix it at 7',
    fix: 'Set TCON0_DCLK_DIV to 7, and choose the pixel clock with the PLL.',
  },
  lvdsInterface: {
    name: 'lvds-interface',
    severity: 'error',
    about: 'LVDS is on, but channel 0 is not set up for a parallel HV panel.',
    evidence: 'Linux, U-Boot and the vendor driver',
  },
  lvdsPower: {
    name: 'lvds-unpowered',
    severity: 'error',
    about: 'LVDS is on, but its transmitter has no bias or drives no pair.',
    evidence: 'Linux, U-Boot and the vendor driver all power it through LVDS_ANA0 and LVDS_ANA1',
  },
  commandStalled: {
    name: 'i80-without-clock',
    severity: 'warning',
    about: 'An i80 cycle was started while the dot clock is stopped, and never ends.',
    evidence: 'Manual, page 417: the dot clock paces the bus',
  },
  commandInFrame: {
    name: 'i80-command-during-pixels',
    severity: 'warning',
    about: 'An i80 cycle was started while the TCON writes pixels to the same bus.',
    evidence: 'Manual, page 417: AUTO and FLUSH take the bus',
    fix: 'Clear AUTO and FLUSH first, or send commands in vertical blank.',
  },
} as const satisfies RuleTable;

const RULES = PANEL_RULES;
const { TCON0_DCLK_EN, TCON0_DCLK_DIV } = TCON.TCON0_DCLK;
const { HT } = TCON.TCON0_BASIC1;
/** By DCLK_SEL: the code of TCON0_DCLK_EN below 8 that runs the phase (page 413). */
const PHASE_ENABLES = [undefined, 3, 5];
const LVDS_DIVIDER = 7;
/** A 16-bit panel leaves this many low bits of a colour unconnected. */
const UNWIRED_BITS = 3;

/** For channel 0, whose interface the panel is wired to. */
export function inspectPanel(look: Inspection, { timing, obstacle }: Channel): void {
  const plan = planPanel(look.registers, 0);
  const { WR_FLAG, RD_FLAG } = look.active.fields(TCON.TCON0_CPU_IF);
  const stopped = WR_FLAG + RD_FLAG > 0 && timing.clock.stopped;
  look.add(RULES.commandStalled, stopped && { ...stopped, message: `an i80 cycle never ends: ${stopped.message}` });
  if (obstacle) return;
  if (plan.kind === 'LVDS') inspectLvds(look);
  else inspectPins(look, plan, timing);
}

function inspectLvds(look: Inspection): void {
  const { active, registers } = look;
  const other = [TCON.TCON0_CTL.TCON0_IF, TCON.TCON0_HV_IF.HV_MODE].find((field) => active.isSet(field));
  const isOffRatio = look.needs(RULES.lvdsDivider, TCON0_DCLK_DIV) && active.get(TCON0_DCLK_DIV) !== LVDS_DIVIDER;
  look.add(
    RULES.lvdsInterface,
    other && registers.obstacle(other, 'LVDS is on with another interface than parallel HV'),
  );
  look.add(
    RULES.lvdsDivider,
    isOffRatio && registers.obstacle(TCON0_DCLK_DIV, `LVDS needs a dot clock divider of ${LVDS_DIVIDER}`),
  );
  look.add(RULES.lvdsPower, lvdsUnpowered(registers));
}

function inspectPins(look: Inspection, { kind, formats, clockDelayThirds, floating }: PanelPlan, timing: Timing): void {
  const { active, registers } = look;
  const [enables, needed] = [active.get(TCON0_DCLK_EN), PHASE_ENABLES[clockDelayThirds]];
  if (needed && look.needs(RULES.clockPhase, TCON0_DCLK_EN) && enables < 8 && enables !== needed) {
    look.add(
      RULES.clockPhase,
      registers.obstacle(TCON0_DCLK_EN, `the clock pin takes DCLK${clockDelayThirds}, which does not run`),
    );
  }
  const wires = formats[0].transfers.flat().filter(({ bit }) => bit % 8 >= UNWIRED_BITS);
  const loose = [...new Set(wires.map(({ wire }) => wire))].filter((wire) => (floating >> wire) & 1);
  // With all of them floating, there is no signal at all.
  if (loose.length > 0 && wires.some(({ wire }) => !loose.includes(wire))) {
    const message = `${loose.map((wire) => `D${wire}`).join(', ')} should carry colour, and ${loose.length > 1 ? 'are' : 'is'} not driven`;
    look.add(RULES.floatingData, { message, ...registers.culprit(TCON.TCON0_IO_TRI.DATA_OUTPUT_TRI_EN) });
  }
  if (!look.needs(RULES.lineTooShort, HT)) return;

  const { lineClocks, backPorchClocks, width } = timing;
  const clocks = transfersFor(formats[0], width);
  const isPaced = kind !== 'i80' || !active.isSet(TCON.TCON0_CPU_IF.FLUSH);
  if (clocks > width && isPaced && backPorchClocks + clocks > lineClocks) {
    const message = `${width} pixels of ${kind} take ${clocks} clocks, but a line has ${lineClocks - backPorchClocks} after its back porch`;
    look.add(RULES.lineTooShort, { message, ...registers.culprit(HT) });
  } else if (kind === 'CCIR656' && lineClocks - clocks < 2 * CODE_BYTES) {
    look.add(RULES.ccirCodes, {
      message: `a CCIR656 line has only ${lineClocks - clocks} clocks of blanking`,
      ...registers.culprit(HT),
    });
  }
  if (kind === 'TTL' && active.isSet(TCON.TCON0_TTL4.OUTPUT_DATA_RATE) && (lineClocks | backPorchClocks) & 1) {
    const message = `at double data rate, the line of ${lineClocks} clocks and its back porch of ${backPorchClocks} should be even`;
    look.add(RULES.doubleRate, { message, ...registers.culprit(HT) });
  }
}
