import { cite, type RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import type { Field, Register } from '../core/registers.ts';
import { describeSize } from '../core/text.ts';
import type { Channel } from './channel.ts';
import { TCON } from './registers.ts';
import { blankLines, refreshHz } from './timing.ts';

const [SLOWEST_HZ, FASTEST_HZ] = [20, 130];

export const TCON_RULES = {
  divider: {
    name: 'dot-clock-divider',
    severity: 'error',
    about: 'The dot clock divider is below 4, or below 6 with a shifted phase.',
    effect: 'panels are reported to show artefacts',
    evidence: 'manual, page 413; Linux commit 4396393fb964',
    fix: 'Run the source faster and divide by more.',
  },
  total: {
    name: 'timing-total-too-short',
    severity: 'error',
    about: 'A line or a field is shorter than its sync, back porch and picture together.',
    effect: 'the picture runs into the next sync',
    evidence: 'manual, pages 414 and 426',
    fix: 'HT is the total less one; VT is twice the lines of a field.',
  },
  frontPorch: {
    name: 'front-porch-short',
    severity: 'note',
    about: "Channel 0's front porch is below the manual's 3 clocks or 2 lines. Linux drives panels like that.",
    evidence: 'manual, page 414',
  },
  sync: {
    name: 'sync-too-wide',
    severity: 'error',
    about: 'A sync pulse is longer than the back porch field, which has to include it.',
    effect: 'the picture starts during the sync and is shifted',
    evidence: 'manual, pages 415 and 427; Linux, "tcon: Fix tcon channel 1 backporch calculation"',
    fix: 'Write sync + back porch - 1 to HBP and VBP.',
  },
  halfLines: {
    name: 'half-lines-parity',
    severity: 'warning',
    about: 'VT is even in an interlaced mode, or odd in a progressive one.',
    effect: 'the fields do not fall where the display expects them',
    evidence: 'Linux, sun4i_tcon.c, on 624 half lines for PAL',
    fix: 'Write the lines of a frame (625) when interlaced, and twice the lines otherwise.',
  },
  startDelay: {
    name: 'start-delay',
    severity: 'warning',
    about: 'The start delay is longer than the vertical blank, or 0.',
    evidence: 'Linux, U-Boot and the vendor driver keep it within the blank lines',
    fix: 'Write the number of blank lines in a field less 2, at most 30.',
  },
  rate: {
    name: 'refresh-rate-implausible',
    severity: 'warning',
    about: `The clock and the totals give fewer than ${SLOWEST_HZ} or more than ${FASTEST_HZ} fields a second.`,
    effect: 'a display is unlikely to follow',
    evidence: 'manual, pages 78 to 82 and 413',
    fix: 'Check the PLL and the dividers; TCON0_DCLK_DIV holds the divider itself, the CCU one less.',
  },
  stages: {
    name: 'channel1-sizes-differ',
    severity: 'error',
    about: "Channel 1's source, line stage and output sizes differ.",
    effect: 'the TCON does not scale, so the picture is cut or sheared',
    evidence: 'manual, page 425; Linux, U-Boot and the vendor driver',
    fix: 'Write one size to TCON1_BASIC0, 1 and 2.',
  },
  lineInterrupt: {
    name: 'line-interrupt-unreachable',
    severity: 'warning',
    about: 'The line interrupt is set beyond the last line of a field.',
    effect: 'it never fires',
    evidence: 'manual, page 412',
    fix: 'Choose a line within a field, blank lines included.',
  },
  emptyStage: {
    name: 'colour-stage-not-loaded',
    severity: 'error',
    about: "The TCON's gamma table, colour matrix or dither table is in use but holds only zeros, or a range is empty.",
    evidence: 'manual, pages 410 and 429 to 432',
    fix: 'Load the stage before enabling it.',
  },
} as const satisfies RuleTable;

const RULES = TCON_RULES;

/** For a channel that is enabled. */
export function inspectChannel(look: Inspection, channel: Channel): void {
  const { fields, index } = channel;
  if (index === 0) inspectDivider(look);
  else inspectStages(look);
  if (
    look.needs(
      [RULES.total, RULES.sync, RULES.halfLines, RULES.startDelay, RULES.rate],
      fields.width.register,
      fields.line,
      fields.field,
    )
  ) {
    inspectPorches(look, channel);
    inspectField(look, channel);
  }
  inspectColourStages(look, index);
}

function inspectDivider(look: Inspection): void {
  const { TCON0_DCLK_DIV } = TCON.TCON0_DCLK;
  const divider = look.active.get(TCON0_DCLK_DIV);
  const isShifted = look.active.isSet(TCON.TCON0_IO_POL.DCLK_SEL);
  const least = isShifted ? 6 : 4;
  if (divider >= least) return;
  const message = `the dot clock divider is ${divider}, and must be at least ${least}${isShifted ? ' with a shifted phase' : ''}`;
  look.flag(RULES.divider, TCON0_DCLK_DIV, message);
}

function inspectStages(look: Inspection): void {
  const stages: readonly Register[] = [TCON.TCON1_BASIC0, TCON.TCON1_BASIC1, TCON.TCON1_BASIC2];
  const sizes = stages.map(({ fields: [width, height] }) => ({
    width: look.active.get(width) + 1,
    height: look.active.get(height) + 1,
  }));
  // Fill windows add lines that the source does not have.
  const addsLines = look.active.isSet(TCON.TCON1_FILL_CTL.TCON1_FILL_EN);
  const agree = (a: number, b: number): boolean =>
    sizes[a].width === sizes[b].width && (sizes[a].height === sizes[b].height || addsLines);
  if (!look.needs(RULES.stages, ...stages) || (agree(0, 1) && agree(1, 2))) return;
  const odd = agree(0, 1) ? 2 : agree(0, 2) ? 1 : 0;
  const other = (odd + 1) % 3;
  const message = `${stages[odd].name} is ${describeSize(sizes[odd])}, against ${describeSize(sizes[other])} in ${cite(look.place(stages[other]))}`;
  look.flag(RULES.stages, stages[odd], message, { related: [look.place(stages[other])] });
}

function inspectPorches(look: Inspection, { timing, fields, index }: Channel): void {
  const { line, field, sync } = fields;
  const axes = [
    {
      names: ['line', 'clocks'],
      values: [timing.lineClocks, timing.backPorchClocks, timing.syncClocks, timing.width, 3],
      targets: [line.HT, line.HBP, fields.width, sync.HSPW],
    },
    {
      names: ['field', 'lines'],
      values: [timing.halfLines >> 1, timing.backPorchLines, timing.syncLines, timing.height, 2],
      targets: [field.VT, field.VBP, fields.height, sync.VSPW],
    },
  ];
  for (const { names, values, targets } of axes) {
    const [[what, unit], [total, back, pulse, picture, leastFront], [totalField, backField, sizeField, syncField]] = [
      names,
      values,
      targets,
    ];
    const front = total - back - picture;
    if (front < 0) {
      const message = `a ${what} has ${total} ${unit}, but sync and back porch take ${back} and the picture ${picture} (${cite(look.place(sizeField))})`;
      look.flag(RULES.total, totalField, message, { related: [look.place(sizeField), look.place(backField)] });
    } else if (index === 0 && front < leastFront) {
      look.flag(RULES.frontPorch, totalField, `the front porch is ${front}; the manual asks for ${leastFront} ${unit}`);
    }
    if (look.needs(RULES.sync, sync) && pulse > back) {
      const message = `sync and back porch together are ${back} ${unit}, but the sync alone is ${pulse} (${cite(look.place(syncField))})`;
      look.flag(RULES.sync, backField, message, { related: [look.place(syncField)] });
    }
  }
}

function inspectField(look: Inspection, { timing, fields }: Channel): void {
  const { halfLines, interlaced, startDelay } = timing;
  if (halfLines % 2 !== Number(interlaced)) {
    const message = `VT is ${halfLines} in ${interlaced ? 'an interlaced' : 'a progressive'} mode`;
    look.flag(RULES.halfLines, fields.field.VT, message);
  }
  const blank = blankLines(timing);
  if (blank >= 0 && startDelay > blank) {
    const message = `the start delay is ${startDelay} lines, but only ${blank} are blank`;
    look.flag(RULES.startDelay, fields.control.START_DELAY, message, { effect: 'the FIFO runs dry at the top' });
  } else if (startDelay === 0 && blank > 2 && look.registers.isKnown(fields.control.START_DELAY)) {
    const effect = 'no time is left to change registers in the vertical blank';
    look.flag(RULES.startDelay, fields.control.START_DELAY, 'the start delay is 0', { effect });
  }
  const hz = refreshHz(timing);
  if (timing.clock.hz === undefined && !timing.clock.stopped) look.lacks(RULES.rate, 'the pixel clock');
  if (hz !== undefined && (hz < SLOWEST_HZ || hz > FASTEST_HZ)) {
    const message = `a pixel clock of ${((timing.clock.hz ?? 0) / 1e6).toFixed(2)} MHz gives ${hz.toFixed(1)} fields a second`;
    look.flag(RULES.rate, fields.line.HT, message);
  }
  const line = look.active.get(fields.lineNumber);
  if (look.active.isSet(fields.lineEnable) && line > halfLines / 2) {
    look.flag(RULES.lineInterrupt, fields.lineNumber, `line ${line} is beyond the ${halfLines >> 1} of a field`);
  }
}

function inspectColourStages(look: Inspection, channel: number): void {
  const { active } = look;
  const isBlank = (table: Register): boolean =>
    sequence(table.count).every((index) => active.word(table, index) === 0) &&
    look.needs(RULES.emptyStage, ...sequence(table.count).map((index) => [table, index] as const));
  const stages: readonly [enable: Field, tables: Register[], what: string][] = [
    [TCON.GCTL.TCON_GAMMA_EN, [TCON.GAMMA_TABLE], 'gamma table'],
    [TCON.CEU_CTL.CEU_EN, [TCON.CEU_MUL_R, TCON.CEU_MUL_G, TCON.CEU_MUL_B], 'colour matrix'],
  ];
  for (const [enable, tables, what] of stages) {
    if (active.isSet(enable) && tables.every(isBlank)) {
      look.flag(RULES.emptyStage, enable, `the ${what} is on, but was not loaded`, { effect: 'the picture is lost' });
    }
  }
  if (channel === 0 && active.isSet(TCON.FRM_CTL.TCON0_FRM_EN) && isBlank(TCON.FRM_TABLE)) {
    const details = { severity: 'warning', effect: 'gradients show bands' } as const;
    look.flag(RULES.emptyStage, TCON.FRM_CTL.TCON0_FRM_EN, 'dithering is on, but its table was not loaded', details);
  }
  const { SEED } = TCON.FRM_SEED;
  const stuck = sequence(SEED.register.count).find(
    (index) => look.registers.isKnown(SEED, index) && !active.isSet(SEED, index),
  );
  if (channel === 0 && active.isSet(TCON.FRM_CTL.TCON0_FRM_EN) && stuck !== undefined) {
    const details = {
      severity: 'warning',
      effect: 'a generator that starts from 0 may never move',
      index: stuck,
    } as const;
    look.flag(RULES.emptyStage, SEED, 'dithering is on, but a seed is 0, where drivers write 0x11111111', details);
  }
  for (const range of active.isSet(TCON.CEU_CTL.CEU_EN) ? [TCON.CEU_RANGE_R, TCON.CEU_RANGE_G, TCON.CEU_RANGE_B] : []) {
    const { COEF_RANGE_MIN: least, COEF_RANGE_MAX: most } = active.fields(range);
    if (least < most) continue;
    look.flag(RULES.emptyStage, range, `${range.name} runs from ${least} to ${most}`, {
      effect: 'that colour is flat',
    });
  }
}
