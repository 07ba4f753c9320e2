/** The experiments that need the registers of more than one block. */
import { CCU_ASSUMPTIONS } from '../ccu/assumptions.ts';
import { CCU } from '../ccu/registers.ts';
import { inFirst, set, sizeWord, type Experiment } from '../core/experiment.ts';
import { DEBE_ASSUMPTIONS } from '../debe/assumptions.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE } from '../defe/registers.ts';
import { MIXER_ASSUMPTIONS } from '../mixer/assumptions.ts';
import { MIXER } from '../mixer/registers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { TCON_ASSUMPTIONS } from '../tcon/assumptions.ts';
import { TCON } from '../tcon/registers.ts';

const SIZE = [8, 4] as const;
const IN_TCON0 = { inFirst: true };

export const SOC_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: PIXEL_ASSUMPTIONS.packedYuvAddress,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding, DEBE_ASSUMPTIONS.yuvChroma],
    run(rig) {
      const pixels = rig.noise(128);
      for (const address of [pixels + 1, pixels + 2, pixels + 3]) {
        rig.frontEnd({ planes: [address], size: SIZE, stride: 20, records: [0, 1] }, [
          set(DEFE.INPUT_FMT, { DATA_MOD: 1, DATA_FMT: 1, DATA_PS: 1 }),
          set(DEFE.CH1_INSIZE, sizeWord([4, 4])),
          set(DEFE.CH1_HORZFACT, 0x8000),
        ]);
      }
      rig.compose(SIZE, [
        set(DEBE.MODCTL, { LAY0_EN: 1 }),
        set(DEBE.LAYSIZE, sizeWord(SIZE)),
        set(DEBE.ATTCTL0, { LAY_YUVEN: 1 }),
        set(DEBE.IYUVCTL, { IYUV_EN: 1, IYUV_FBFMT: 3, IYUV_FBPS: 2 }),
        set(DEBE.IYUVADD, pixels + 2),
        set(DEBE.IYUVLINEWIDTH, 160),
        ...[DEBE.YGCOEF, DEBE.URCOEF, DEBE.VBCOEF].map((weights, row) => set(weights, 1024, row)),
      ]);
      rig.capture(SIZE);
    },
  },
  {
    settles: TCON_ASSUMPTIONS.otherBackEnd,
    needs: [DEBE_ASSUMPTIONS.latch],
    risk: 'stops-display',
    // A DEBE takes a load request only from the TCON that drives it.
    run(rig) {
      for (const [TCON0_SRC_SEL, OUT_SEL] of [
        [1, 0],
        [1, 1],
        [0, 0],
      ]) {
        rig.scan({ size: SIZE, ...IN_TCON0, settings: [set(TCON.TCON0_CTL, { TCON0_SRC_SEL })] });
        rig.compose(SIZE, [set(DEBE.MODCTL, { OUT_SEL }), set(DEBE.BACKCOLOR, 0x808080)]);
        rig.write(set(DEBE.REGBUFFCTL, { REGAUTOLOAD_DIS: 1, REGLOADCTL: 1 }));
        rig.wait();
        rig.read([DEBE.REGBUFFCTL.REGLOADCTL]);
      }
    },
  },
  {
    settles: CCU_ASSUMPTIONS.lcd0Source3,
    risk: 'stops-display',
    // A line is 127 x 4096 clocks: 0.43 ms at twice the 600 MHz of PLL6, and 0.88 ms at twice 297 MHz. The wait is
    // 0.3 s or more from the end of each field under either rule, which leaves room for a slow prompt.
    run(rig) {
      for (const [lines, ENABLE] of [
        [2000, 1],
        [1000, 1],
        [100, 0],
      ]) {
        rig.write(set(CCU.PLL7_CFG, { ENABLE }));
        const settings = [
          set(CCU.LCD0_CH0_CLK, { SCLK_GATING: 1, RST: 1, CLK_SRC_SEL: 3 }),
          set(TCON.TCON0_CTL, { TCON0_SRC_SEL: 3 }),
          set(TCON.TCON0_BASIC1, { HT: 4095 }),
          set(TCON.TCON0_BASIC2, { VT: 2 * lines }),
        ];
        rig.scan({ size: SIZE, ...IN_TCON0, settings });
        // A chip may raise the flag as the scan starts.
        rig.wait();
        rig.write(inFirst(set(TCON.GINT0, 0)));
        rig.wait(ENABLE ? 1.15 : 0.2);
        rig.read([TCON.GINT0.TCON0_VB_INT_FLAG], IN_TCON0);
      }
      rig.write(set(CCU.PLL7_CFG, { ENABLE: 1 }));
    },
  },
  {
    settles: MIXER_ASSUMPTIONS.timing,
    leaves: 'the exact rate, and what disturbing a job does',
    risk: 'may-hang',
    // 2^21 pixels, written over one row, take 1.24 s at 27 MHz / 16.
    run(rig) {
      const size = sizeWord([1024, 2048]);
      const look = (seconds?: number): void => {
        rig.wait(seconds);
        rig.read([MIXER.CTL.START_CTL]);
        rig.read([MIXER.STS.BUSY_FLAG, MIXER.STS.FINISHIRQ_FLAG]);
      };
      rig.write(
        set(MIXER.IDMASIZE, size),
        set(MIXER.IDMASET, { IDMA_EN: 1, IDMA_FCMODEN: 1 }),
        set(MIXER.OUTSIZE, size),
        set(MIXER.OUTL32ADD, 8 * rig.spare),
        set(CCU.PLL7_CFG, { FACTOR_M: 9 }),
        set(CCU.MP_CLK, { SCLK_GATING: 0, CLK_DIV_RATIO_M: 15 }),
        set(MIXER.CTL, { MP_EN: 1, START_CTL: 1, FINISHIRQ_EN: 1 }),
      );
      look(0.3);
      rig.write(set(CCU.MP_CLK, { SCLK_GATING: 1 }));
      look(0.7);
      look(0.9);
      rig.write(set(MIXER.STS, { FINISHIRQ_FLAG: 1 }), set(MIXER.CTL, 0), set(CCU.PLL7_CFG, { FACTOR_M: 99 }));
    },
  },
  {
    settles: CCU_ASSUMPTIONS.gating,
    leaves: 'stopped module clocks and closed DRAM gates, and every block but the DEFE',
    risk: 'may-hang',
    run(rig) {
      const look = (): void => rig.read(DEFE.BUF_ADDR.fields);
      const mark = (value: number): void => rig.write(set(DEFE.BUF_ADDR, value));
      mark(0x11111110);
      look();
      rig.gate(CCU.AHB_GATING1.FE1, false);
      look();
      mark(0x22222220);
      rig.gate(CCU.AHB_GATING1.FE1, true);
      look();
      rig.write(set(CCU.FE1_CLK, { RST: 0 }));
      look();
      mark(0x33333330);
      rig.write(set(CCU.FE1_CLK, { RST: 1 }));
      look();
    },
  },
];
