import { set, type Experiment } from '../core/experiment.ts';
import { TCON_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { TCON } from './registers.ts';

const { GINT0, GINT1 } = TCON;
const SIZE = [8, 8] as const;
/** Plain black, so that no DEBE plays a part. */
const NO_SOURCE = set(TCON.TCON0_CTL, { TCON0_SRC_SEL: 3 });

export const TCON_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.counter,
    leaves: 'where the count starts against VSYNC, and the start delay',
    // A count from 1 reaches the total of lines, and is never 0.
    run(rig) {
      const lines = 40;
      for (const line of [0, 1, lines, lines + 1]) {
        const total = set(TCON.TCON0_BASIC2, { VT: 2 * lines });
        rig.scan({ size: SIZE, settings: [NO_SOURCE, total, set(GINT1, { TCON0_LINE_INT_NUM: line })] });
        rig.write(set(GINT0, 0));
        rig.wait();
        rig.read([GINT0.TCON0_VB_INT_FLAG, GINT0.TCON0_LINE_INT_FLAG]);
      }
    },
  },
  {
    settles: ASSUME.dividers,
    leaves: 'the exact rate and shape of the clock',
    run(rig) {
      for (const TCON0_DCLK_DIV of [0, 1, 2, 3, 4]) {
        const longLines = set(TCON.TCON0_BASIC1, { HT: 4095 });
        rig.scan({ size: SIZE, settings: [NO_SOURCE, longLines, set(TCON.TCON0_DCLK, { TCON0_DCLK_DIV })] });
        rig.write(set(GINT0, 0));
        rig.wait();
        rig.read([GINT0.TCON0_VB_INT_FLAG]);
      }
    },
  },
];
