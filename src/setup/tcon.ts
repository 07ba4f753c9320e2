/** The steps for the TCON, and for the panel on its pins. */
import { insertField, type Register } from '../core/registers.ts';
import {
  BUS_REGISTERS,
  busSettings,
  lvdsSettings,
  polaritySettings,
  type Setting,
} from '../description/panel-fields.ts';
import { isHdmiOutput, type AskedPanel } from '../description/statement.ts';
import { PIO } from '../pio/registers.ts';
import { CHANNELS, TCON } from '../tcon/registers.ts';
import { fieldLines, type OutputPlan } from './plan.ts';
import type { Program } from './program.ts';

const DITHER_TABLE = [0x01010000, 0x15151111, 0x57575555, 0x7f7f7777];

function programDither(program: Program, tcon: string, depth: 16 | 18): void {
  for (let index = 0; index < TCON.FRM_SEED.count; index++) program.write(tcon, TCON.FRM_SEED, 0x11111111, index);
  DITHER_TABLE.forEach((word, index) => program.write(tcon, TCON.FRM_TABLE, word, index));
  const fiveBits = Number(depth === 16);
  program.write(tcon, TCON.FRM_CTL, { TCON0_FRM_EN: 1, TCON0_FRM_MODE_R: fiveBits, TCON0_FRM_MODE_B: fiveBits });
}

/** The values that some settings give to the fields of one register. */
function valuesFor(register: Register, settings: readonly Setting[]): Record<string, number> {
  const own = settings.filter(({ field }) => field.register === register);
  return Object.fromEntries(own.map(({ field, value }) => [field.name, value]));
}

function programLvds(program: Program, tcon: string, panel: AskedPanel): void {
  const { crossedPairs, lvds18Bit = panel.depth === 18 } = panel;
  program.heading('LVDS');
  const settings = valuesFor(TCON.TCON0_LVDS_IF, lvdsSettings({ ...panel, lvds18Bit }));
  program.write(tcon, TCON.TCON0_LVDS_IF, { TCON0_LVDS_EN: 1, ...settings });
  program.write(tcon, TCON.LVDS_ANA0, 0x3f310000);
  program.write(tcon, TCON.LVDS_ANA0, 0x3f310000 | TCON.LVDS_ANA0.BIAS_EN.mask);
  const [all, crossed] = [0x1f, crossedPairs ? 0x1f : 0];
  const ready = { LINK0_BIAS: all, LINK1_BIAS: all, LINK0_CROSS: crossed, LINK1_CROSS: crossed };
  program.wait(2);
  program.write(tcon, TCON.LVDS_ANA1, ready);
  program.wait(1);
  program.write(tcon, TCON.LVDS_ANA1, { ...ready, LINK0_EN: all, LINK1_EN: all });
}

function programBus(program: Program, tcon: string, panel: AskedPanel): void {
  const settings = busSettings(panel);
  for (const register of BUS_REGISTERS) {
    const values = valuesFor(register, settings);
    // An i80 panel needs its own commands first; from then on the TCON writes each frame as data.
    const i80 = register === TCON.TCON0_CPU_IF && panel.bus === 'i80';
    const word = register.fields.reduce((sum, field) => insertField(field, sum, values[field.name] ?? 0), 0);
    if (i80) program.write(tcon, TCON.TCON0_CPU_IF, { ...values, AUTO: 1, DA: 1 });
    else if (word !== 0) program.write(tcon, register, word);
  }
}

function programScan(program: Program, tcon: string, { output, screen, channel, timing, clock }: OutputPlan): void {
  const { hdisplay, hsyncStart, hsyncEnd, htotal, vtotal } = timing;
  const [fields, lines] = [CHANNELS[channel], fieldLines(timing)];
  const [width, height] = [hdisplay - 1, lines.picture - 1];
  if (channel === 0) {
    program.write(tcon, TCON.TCON0_DCLK, { TCON0_DCLK_EN: 15, TCON0_DCLK_DIV: clock.divider });
    program.write(tcon, TCON.TCON0_BASIC0, { TCON0_X: width, TCON0_Y: height });
  } else {
    program.write(tcon, TCON.TCON1_BASIC0, { TCON1_XI: width, TCON1_YI: height });
    program.write(tcon, TCON.TCON1_BASIC1, { LS_XO: width, LS_YO: height });
    program.write(tcon, TCON.TCON1_BASIC2, { TCON1_XO: width, TCON1_YO: height });
    program.write('TCON0', TCON.MUX, isHdmiOutput(output) ? { HDMI_SRC: screen } : { TVE0_SRC: screen });
  }
  program.write(tcon, fields.line, { HT: htotal - 1, HBP: htotal - hsyncStart - 1 });
  program.write(tcon, fields.field, { VT: timing.interlaced ? vtotal : 2 * vtotal, VBP: lines.back - 1 });
  program.write(tcon, fields.sync, { HSPW: hsyncEnd - hsyncStart - 1, VSPW: lines.sync - 1 });
}

export function programTcon(program: Program, plan: OutputPlan): void {
  const { asked, output, screen, channel, timing } = plan;
  const [tcon, panel] = [`TCON${screen}`, asked.panel ?? {}];
  const syncs = { IO1_INV: Number(timing.hsyncHigh === true), IO0_INV: Number(timing.vsyncHigh === true) };
  const START_DELAY = Math.max(1, Math.min(30, fieldLines(timing).blank - 2));
  const control = { INTERLACE_EN: Number(timing.interlaced === true), START_DELAY };
  program.heading(`TCON, channel ${channel}`);
  programScan(program, tcon, plan);
  if (channel === 1) {
    program.write(tcon, TCON.TCON1_IO_POL, syncs);
    const floating = { IO3_OUTPUT_TRI_EN: 1, IO2_OUTPUT_TRI_EN: 1, DATA_OUTPUT_TRI_EN: 0xffffff };
    if (output === 'vga') program.write(tcon, TCON.TCON1_IO_TRI, floating);
    return program.write(tcon, TCON.TCON1_CTL, { TCON1_EN: 1, ...control });
  }
  const wiring = output === 'lvds' ? { swapsRedBlue: panel.swapsRedBlue } : panel;
  program.write(tcon, TCON.TCON0_IO_POL, { ...syncs, ...valuesFor(TCON.TCON0_IO_POL, polaritySettings(panel)) });
  program.write(tcon, TCON.TCON0_IO_TRI, panel.floatingPins ?? 0);
  if (panel.depth && panel.depth !== 24) programDither(program, tcon, panel.depth);
  panel.gamma?.forEach((entry, index) => program.write(tcon, TCON.GAMMA_TABLE, entry, index));
  programBus(program, tcon, wiring);
  program.write(tcon, TCON.TCON0_CTL, { TCON0_EN: 1, ...control, ...valuesFor(TCON.TCON0_CTL, busSettings(wiring)) });
  if (output === 'lvds') programLvds(program, tcon, panel);
}

/** Sets the pins that the description names, and leaves their neighbours alone. */
export function programPins(program: Program, { asked: { pins } }: OutputPlan): void {
  if (!pins || pins.functions.size === 0) return;
  program.heading('Pins');
  for (const register of Object.values(PIO)) {
    const changes = register.fields.toReversed().flatMap((field) => {
      const { name, source } = pins.functions.get(field.name.replace('_SELECT', '')) ?? {};
      const code = Object.entries(field.values ?? {}).find(([, each]) => each === name)?.[0];
      return code === undefined ? [] : [{ field, value: Number(code), source }];
    });
    if (changes.length > 0) program.update('PIO', changes);
  }
}
