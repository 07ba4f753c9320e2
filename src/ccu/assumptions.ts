import { assumption } from '../core/assumptions.ts';

export const CCU_ASSUMPTIONS = {
  gating: assumption({
    name: 'gating',
    grade: 'deduced',
    evidence:
      'Linux commit 4c7f16d14a33 found TCON writes lost behind a closed bus gate, and the vendor driver starts the ' +
      "DEBE's module clock to reach its registers. The manual says only that each gate masks a clock.",
    experiment: 'Dump each block after reset, write all ones and dump again; repeat with each gate and reset off.',
    choices: {
      drop:
        'Without its bus gate or in reset, a block reads 0 and drops writes. Reset restores the defaults. A stopped ' +
        'module clock freezes counters, interrupts and self-clearing bits. A closed DRAM gate stalls fetches.',
    },
  }),
  lcd0Source3: assumption({
    name: 'lcd0-source-3',
    grade: 'contested',
    evidence:
      'Page 79 and the vendor driver give source 3 of LCD0_CH0_CLK as PLL6 doubled. Linux takes it as PLL7 doubled, ' +
      'as it is for LCD1, and picks it for many panels.',
    experiment: "Select source 3, set PLL6 and PLL7 to different rates, and time TCON0's line counter.",
    choices: {
      pll6: "Source 3 of TCON0's channel 0 is twice PLL6.",
      pll7: "Source 3 of TCON0's channel 0 is twice PLL7, as it is for TCON1.",
    },
  }),
};
