import { packBytes, set, sizeWord, table } from '../core/experiment.ts';
import type { Experiment, FrontEndJob, Rig, Setting } from '../core/experiment.ts';
import { sequence } from '../core/integers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { DEFE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { DEFE } from './registers.ts';

const { CH0_HORZTAP0, CH0_HORZTAP1, CH0_VERTTAP, DI_CTRL, FIELD_CTRL, FRM_CTRL, INPUT_FMT, INT_STATUS } = DEFE;
const ALL_PLANES = [0, 1, 2];
const POST_PROCESS = set(DEFE.VPP_EN, { EN: 1 });

/** Three different planes of noise. */
function noisyJob(rig: Rig, width: number, height: number): FrontEndJob {
  const start = rig.noise(3 * width * height);
  return { planes: ALL_PLANES.map((plane) => start + plane * width * height), size: [width, height] };
}

/** 32 samples a row: impulses and steps of several heights, ramps, and peaks of several widths. */
// prettier-ignore
const EDGES = [
  [[128, 4], [136, 1], [128, 7], [192, 1], [128, 7], [64, 1], [128, 7], [255, 1], [128, 3]],
  [[100, 6], [110, 7], [180, 7], [40, 6], [250, 6]],
  [[60, 5], [90, 1], [120, 1], [150, 1], [180, 8], [170, 2], [150, 2], [110, 2], [70, 2], [50, 8]],
  [[90, 4], [170, 2], [90, 6], [170, 3], [90, 5], [130, 1], [170, 4], [130, 1], [90, 6]],
].flatMap((row) => row.flatMap(([value, count]) => sequence(count).map(() => value)));

/** 16x8 pixels: a still diagonal edge on the left, and on the right combs that deepen from column to column. */
function combs(depth: number): number[] {
  return sequence(128).map((at) => {
    const [x, y] = [at % 16, at >> 4];
    return x < 8 ? (x > y ? 200 : 50) : 100 + (y & 1) * depth * (x - 7);
  });
}

export const DEFE_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.tapOffsets,
    run(rig) {
      const job = { planes: [rig.noise(32 * 12)], size: [32, 12], output: [16, 4] } as const;
      const offsets = [
        set(CH0_HORZTAP0, packBytes([-4 & 0x7f, 2, 0, 1])),
        set(CH0_HORZTAP1, packBytes([2, 1, 0, 2])),
        set(CH0_VERTTAP, packBytes([-2 & 0x7f, 2, 0, 1])),
      ];
      const only = (tap: number, taps: number): number[] => sequence(taps).map((each) => (each === tap ? 64 : 0));
      for (const tap of [0, 2, 5, 7]) {
        const [across, down] = [() => only(tap, 8), () => only(tap % 4, 4)];
        rig.frontEnd({ ...job, across: { phase: 5, weights: across }, down: { phase: 3, weights: down } }, offsets);
      }
    },
  },
  {
    settles: ASSUME.timing,
    leaves: 'the rate of a frame, and how it follows a DEBE',
    run(rig) {
      const job = noisyJob(rig, 16, 4);
      const look = (): void => {
        rig.wait();
        rig.read([INT_STATUS.WB_STATUS]);
        rig.read([FRM_CTRL.WB_EN, FRM_CTRL.REG_RDY_EN]);
      };
      rig.frontEnd({
        ...job,
        drive(frame) {
          // Neither request starts a frame without the other.
          for (const alone of [{ WB_EN: 1 }, { FRM_START: 1 }]) {
            rig.write(set(FRM_CTRL, { OUT_CTRL: 1, FRM_START: 0, WB_EN: 0, ...alone }));
            look();
          }
          rig.write(set(FRM_CTRL, { FRM_START: 0 }));
          frame();
          look();
          rig.write(set(DEFE.BUF_ADDR, job.planes[1]));
          frame(false);
          frame();
        },
      });
    },
  },
  {
    settles: ASSUME.planarTiles,
    run(rig) {
      const start = rig.noise(0x2000);
      const job = { planes: [start, start + 0x800, start + 0x1000], size: [40, 4], records: [0, 1] } as const;
      const tiled = (lastColumn: number): Setting[] => [
        set(INPUT_FMT, { DATA_MOD: 4, DATA_FMT: 2 }),
        set(DEFE.CH1_INSIZE, sizeWord([20, 2])),
        set(DEFE.CH1_OUTSIZE, sizeWord([20, 2])),
        set(DEFE.OUTPUT_FMT, { DATA_FMT: 5 }),
        ...table(DEFE.LINESTRD, [1056, 32, 32]),
        ...ALL_PLANES.map((plane) => set(DEFE.TB_OFF, { X_OFFSET1: lastColumn }, plane)),
      ];
      rig.frontEnd(job, tiled(7));
      rig.frontEnd(job, tiled(3));
      // Tall enough to reach a second row of tiles of either size.
      rig.frontEnd({ planes: job.planes, size: [8, 36] }, [
        set(INPUT_FMT, { DATA_MOD: 4 }),
        ...table(DEFE.LINESTRD, [96, 96, 96]),
        ...ALL_PLANES.map((plane) => set(DEFE.TB_OFF, { X_OFFSET1: 7 }, plane)),
      ]);
    },
  },
  {
    settles: ASSUME.csiRgb,
    run(rig) {
      rig.frontEnd({ ...noisyJob(rig, 16, 8), records: ALL_PLANES }, [
        set(INPUT_FMT, { DATA_FMT: 4 }),
        set(DEFE.CH1_INSIZE, sizeWord([16, 4])),
        set(DEFE.CH1_VERTFACT, 0x8000),
        set(DEFE.OUTPUT_FMT, { DATA_FMT: 0 }),
      ]);
    },
  },
  {
    settles: ASSUME.unequalChannels,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding],
    run(rig) {
      const job = { ...noisyJob(rig, 24, 8), output: [16, 6], records: [0, 1] } as const;
      // prettier-ignore
      const matrix = [[0, 1024, 0, 0], [0, 0, 1024, 0], [1024, 0, 0, 0]];
      const chroma = (width: number, height: number): Setting => set(DEFE.CH1_OUTSIZE, sizeWord([width, height]));
      rig.frontEnd(job, [chroma(12, 4)]);
      rig.frontEnd(job, [chroma(24, 8)]);
      rig.frontEnd({ ...job, matrix }, [chroma(12, 4)]);
      rig.frontEnd({ ...job, matrix }, [chroma(8, 6), set(DEFE.OUTPUT_FMT, { DATA_FMT: 6 })]);
    },
  },
  {
    settles: ASSUME.fields,
    run(rig) {
      const job = { ...noisyJob(rig, 8, 8), output: [8, 4] } as const;
      const drive: FrontEndJob['drive'] = (frame) =>
        [true, false, false, false, false, true].forEach((reload) => frame(reload));
      for (const FIELD_LOOP_MOD of [0, 1]) {
        rig.frontEnd({ ...job, drive }, [
          set(INPUT_FMT, { SCAN_MOD: 1 }),
          set(FIELD_CTRL, { FIELD_LOOP_MOD, VALID_FIELD_CNT: 2, FIELD_CNT: 0b110 }),
        ]);
      }
    },
  },
  {
    settles: ASSUME.deinterlacer,
    needs: [ASSUME.fields],
    // The vendor driver deinterlaces only tiled 4:2:0, so that is the format here. One tile holds each plane.
    run(rig) {
      const tile = (depth: number): number =>
        rig.data(sequence(8).flatMap((y) => [...combs(depth).slice(16 * y, 16 * y + 16), ...sequence(16).fill(0)]));
      const [frame, previous, chroma] = [tile(6), tile(3), rig.noise(32 * 8)];
      const flags = [0, 1, 2].map((bits) => rig.data([bits]));
      const job = { planes: [frame, chroma, chroma], size: [16, 8], stride: 32 } as const;
      const run = (control: Setting, more: Setting[] = [], records = [0]): void =>
        rig.frontEnd({ ...job, records }, [
          set(INPUT_FMT, { DATA_MOD: 6, DATA_FMT: 2 }),
          ...[0, 1].map((plane) => set(DEFE.TB_OFF, { X_OFFSET1: 15 }, plane)),
          set(DEFE.CH1_INSIZE, sizeWord([8, 4])),
          set(DEFE.CH1_HORZFACT, 0x8000),
          set(DEFE.CH1_VERTFACT, 0x8000),
          set(DEFE.DI_PRELUMA, previous),
          set(DEFE.DI_TILEFLAG, flags[0]),
          control,
          ...more,
        ]);
      const mode = (MOD: number, TEMPDIFF_EN = 0, DIAGINTP_EN = 0): Setting =>
        set(DI_CTRL, { EN: 1, MOD, TEMPDIFF_EN, DIAGINTP_EN });

      run(mode(0));
      run(mode(1), [], [0, 1]);
      run(mode(1), [set(FIELD_CTRL, { FIELD_CNT: 1 })]);
      run(mode(1, 0, 1));
      for (const threshold of [{ TH0: 0 }, { TH1: 127 }, { TH2: 160 }, { TH3: 160 }])
        run(mode(1, 0, 1), [set(DEFE.DI_DIAGINTP, threshold)]);
      run(mode(3), [], [0, 1]);
      for (const threshold of [{ TH1: 40 }, { TH2: 30 }]) run(mode(3), [set(DEFE.DI_SAWTOOTH, threshold)]);
      for (const threshold of [{ TH0: 30 }, { TH1: 90 }]) run(mode(3), [set(DEFE.DI_SPATCOMP, threshold)]);
      for (const TH of [15, 5]) run(mode(3, 1), [set(DEFE.DI_TEMPDIFF, { TH })]);
      for (const temporal of [0, 1]) for (const at of flags) run(mode(2, temporal), [set(DEFE.DI_TILEFLAG, at)]);
    },
  },
  {
    settles: ASSUME.levels,
    run(rig) {
      const job = { planes: [rig.data(sequence(256))], size: [32, 8] } as const;
      for (const [WLE_THR, WLE_GAIN, BLE_THR, BLE_GAIN] of [
        [128, 79, 127, 9],
        [171, 37, 90, 51],
      ]) {
        rig.frontEnd(job, [
          POST_PROCESS,
          set(DEFE.VPP_WLE, { WLE_EN: 1, WLE_THR, WLE_GAIN }),
          set(DEFE.VPP_BLE, { BLE_EN: 1, BLE_THR, BLE_GAIN }),
        ]);
      }
    },
  },
  {
    settles: ASSUME.peaking,
    // Each band alone at two gains, then each shaping field in turn, then the vendor driver's strongest level.
    run(rig) {
      const job = { planes: [rig.data(EDGES)], size: [32, 4] } as const;
      const plain = set(DEFE.VPP_LP2, { LIMIT_THR: 255, DELTA: 3, NEGGAIN: 3, LPF_GAIN: 31 });
      const run = (gains: Record<string, number>, shaping: Record<string, number> = {}): void =>
        rig.frontEnd(job, [POST_PROCESS, set(DEFE.VPP_LP1, { LP_EN: 1, ...gains }), plain, set(DEFE.VPP_LP2, shaping)]);
      for (const band of ['BETA', 'ALPHA', 'TAU']) for (const gain of [5, 16]) run({ [band]: gain });
      for (const DELTA of [0, 1, 2]) run({ BETA: 16 }, { LIMIT_THR: 12, DELTA });
      for (const NEGGAIN of [0, 1, 2]) run({ BETA: 16 }, { NEGGAIN });
      for (const CORTHR of [5, 20]) run({ BETA: 16 }, { CORTHR });
      for (const LPF_GAIN of [0, 12]) run({ BETA: 16 }, { LPF_GAIN });
      run({ BETA: 8, ALPHA: 16, TAU: 8 }, { LIMIT_THR: 3, CORTHR: 5 });
    },
  },
  {
    settles: ASSUME.dcti,
    // U alone while each field changes in turn, then U and V together under each way of steering.
    run(rig) {
      const [u, v] = [rig.data(EDGES), rig.data([...EDGES.slice(33), ...EDGES.slice(0, 33)])];
      const run = (fields: Record<string, number>, records = [1]): void =>
        rig.frontEnd({ planes: [u, u, v], size: [32, 4], records }, [
          POST_PROCESS,
          set(DEFE.VPP_DCTI, { DCTI_EN: 1, UV_SEPARATE_EN: 1, DCTI_GAIN: 12, DCTI_PATH_LIMIT: 4 }),
          set(DEFE.VPP_DCTI, fields),
        ]);
      for (const DCTI_GAIN of [3, 12, 32]) run({ DCTI_GAIN });
      for (const DCTI_PATH_LIMIT of [1, 12]) run({ DCTI_PATH_LIMIT });
      for (const filter of ['DCTI_FILTER1_SEL', 'DCTI_FILTER2_SEL']) for (const code of [1, 2]) run({ [filter]: code });
      for (const hill of ['DCTI_HILL_EN', 'DCTI_SUPHILL_EN']) run({ [hill]: 1 });
      for (const code of [0, 1, 2, 3, 7]) {
        const [mode, max] = [code & 3, code >> 2];
        const modes = { UV_SAME_SIGN_MODE_SEL: mode, UV_DIFF_SIGN_MODE_SEL: mode };
        run({ UV_SEPARATE_EN: 0, ...modes, UV_SAME_SIGN_MAX_MIN: max, UV_DIFF_SIGN_MAX_MIN: max }, [1, 2]);
      }
    },
  },
  {
    settles: ASSUME.stereo,
    needs: [ASSUME.fields],
    run(rig) {
      const { planes } = noisyJob(rig, 8, 16);
      const right = table(
        DEFE['3D_BUF_ADDR'],
        planes.map((address) => address + 64),
      );
      const run = (control: Record<string, number>, written: FrontEndJob['written'], records = [0]): void =>
        rig.frontEnd({ planes, size: [8, 4], written, records }, [...right, set(DEFE['3D_CTRL'], control)]);
      run({ MOD_SEL: 1, SS_OUT_EN: 1 }, [16, 4]);
      for (const CI_OUT_MOD of sequence(4)) run({ MOD_SEL: 1, CI_OUT_EN: 1, CI_OUT_MOD }, [16, 4], [0, 1]);
      run({ MOD_SEL: 1 }, [8, 8]);
      rig.frontEnd({ planes, size: [8, 8], output: [8, 4], written: [8, 16] }, [
        ...right,
        set(DEFE['3D_CTRL'], { MOD_SEL: 2, TB_OUT_MOD_FIELD: 3, TB_OUT_SCAN_MOD: 1 }),
        set(INPUT_FMT, { SCAN_MOD: 1 }),
        set(FIELD_CTRL, { VALID_FIELD_CNT: 3, FIELD_CNT: 0b1100 }),
      ]);
    },
  },
];
