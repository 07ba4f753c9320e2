import { packBytes, ROUNDING_MATRICES, set, sizeWord, table } from '../core/experiment.ts';
import type { Area, Experiment, Rig, Setting } from '../core/experiment.ts';
import { sequence } from '../core/integers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { DEBE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { DEBE, LAYER_ENABLES, LAYER_FORMATS } from './registers.ts';

const { ATTCTL0, ATTCTL1, MODCTL, REGBUFFCTL } = DEBE;
const SMALL: Area = [8, 4];
const WIDE: Area = [16, 4];
const BACKGROUND = set(DEBE.BACKCOLOR, 0x3b8fd6);
/** Sixteen opaque colours whose channels all differ. */
const COLOURS = sequence(16).map((entry) => 0xff000000 + 0x0f0b07 * (entry + 1));

/** Layer n has priority n, and the layers take turns in the two pipes. */
function layer(index: number, address: number, size: Area, format = 'XRGB8888'): Setting[] {
  const bits = parseInt(format) || (format.endsWith('8888') ? 32 : 16);
  return [
    set(MODCTL, { [LAYER_ENABLES[index].name]: 1 }),
    set(DEBE.LAYSIZE, sizeWord(size), index),
    set(DEBE.LAYLINEWIDTH, size[0] * bits, index),
    set(DEBE.LAYFB_L32ADD, 8 * address, index),
    set(ATTCTL0, { LAY_PRISEL: index, LAY_PIPESEL: index & 1 }, index),
    set(ATTCTL1, { LAY_FBFMT: LAYER_FORMATS.indexOf(format) }, index),
  ];
}

function show(rig: Rig, size: Area, ...settings: (Setting | Setting[])[]): void {
  rig.compose(size, [BACKGROUND, ...settings.flat()]);
  rig.capture(size);
}

/** Records the first field of an interlaced scan. */
function showField(rig: Rig, [width, height]: Area, ...settings: (Setting | Setting[])[]): void {
  const field: Area = [width, height / 2];
  rig.compose([width, height], [BACKGROUND, set(MODCTL, { ITLMOD_EN: 1 }), ...settings.flat()], 'TCON');
  rig.capture(field, { size: field, interlaced: true });
}

const globalAlpha = (index: number, alpha: number): Setting =>
  set(ATTCTL0, { LAY_GLBALPHAEN: 1, LAY_GLBALPHA: alpha }, index);

/** The matrix that the YUV channel shares with de-flicker, which has the high half of each word. */
function sharedMatrix(rows: readonly (readonly number[])[], shift: 0 | 16): Setting[] {
  const registers = [
    [DEBE.YGCOEF, DEBE.YGCONS],
    [DEBE.URCOEF, DEBE.URCONS],
    [DEBE.VBCOEF, DEBE.VBCONS],
  ];
  return registers.flatMap(([weights, constant], row) => [
    ...sequence(3).map((column) => set(weights, (rows[row][column] & 0x1fff) << shift, column)),
    set(constant, (rows[row][3] & 0x3fff) << shift),
  ]);
}

// prettier-ignore
const IDENTITY = [[1024, 0, 0, 0], [0, 1024, 0, 0], [0, 0, 1024, 0]];

export const DEBE_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.writeBack,
    run(rig) {
      const picture = layer(0, rig.noise(128), SMALL);
      const swapRedBlue = [
        set(DEBE.OCCTL, 1),
        ...[DEBE.OCRCOEF, DEBE.OCGCOEF, DEBE.OCBCOEF].map((weights, row) => set(weights, 1024, 2 - row)),
      ];
      for (const [WB_FMT, misalignment, more] of [
        [0, 0, []],
        [1, 2, swapRedBlue],
      ] as const) {
        const address = rig.output(144) + misalignment;
        rig.watch(4 * address, 128);
        const target = [set(DEBE.WBADD, address), set(DEBE.WBLINEWIDTH, 32 * SMALL[0])];
        rig.compose(SMALL, [...picture, ...more, ...target, set(DEBE.WBCTL, { WB_FMT, WB_WOC: 1 })], 'TCON');
        rig.write(set(DEBE.WBCTL, { WB_EN: 1 }));
        rig.wait();
      }
    },
  },
  {
    settles: ASSUME.blend,
    // The lower layer is opaque, so the rule for the lowest layer's alpha plays no part.
    run(rig) {
      const top = rig.noise(2048, { period: 251 });
      const below = top + 1000;
      const swapPipes = [0, 1].map((index) => set(ATTCTL0, { LAY_PIPESEL: 1 - index }, index));
      show(rig, [32, 8], layer(0, below, [32, 8]), layer(1, top, [32, 8], 'ARGB8888'));
      show(rig, SMALL, layer(0, below, SMALL), layer(1, top, SMALL, 'ARGB8888'), swapPipes);
      for (const alpha of [77, 128, 201])
        show(rig, SMALL, layer(0, below, SMALL), layer(1, top, SMALL), globalAlpha(1, alpha));
    },
  },
  {
    settles: ASSUME.globalAlpha,
    needs: [ASSUME.blend],
    run(rig) {
      const top = rig.noise(512);
      for (const alpha of [255, 150])
        show(rig, WIDE, layer(0, top + 200, WIDE), layer(1, top, WIDE, 'ARGB8888'), globalAlpha(1, alpha));
    },
  },
  {
    settles: ASSUME.lowestAlpha,
    needs: [ASSUME.blend],
    run(rig) {
      const picture = layer(0, rig.noise(256), WIDE, 'ARGB8888');
      show(rig, WIDE, picture);
      show(rig, WIDE, picture, set(ATTCTL0, { LAY_PIPESEL: 1, LAY_PRISEL: 2 }));
    },
  },
  {
    settles: ASSUME.widening,
    needs: [ASSUME.blend],
    run(rig) {
      const pixels = rig.noise(256);
      show(rig, WIDE, layer(0, pixels, WIDE, 'RGB565'));
      for (const format of ['RGB655', 'RGB556']) show(rig, SMALL, layer(0, pixels, SMALL, format));
      for (const format of ['1bpp', '2bpp', '4bpp'])
        show(rig, SMALL, layer(0, pixels, SMALL, format), set(DEBE.LAYLINEWIDTH, 32));
      // Alpha is widened too, and shows by how it blends.
      for (const format of ['ARGB1555', 'ARGB4444'])
        show(rig, SMALL, layer(0, pixels + 128, SMALL), layer(1, pixels, SMALL, format));
    },
  },
  {
    settles: ASSUME.subByte,
    needs: [ASSUME.blend, ASSUME.lowestAlpha],
    run(rig) {
      const pixels = rig.noise(256);
      const palette = [set(ATTCTL0, { LAY_WORKMOD: 1 }), ...table(DEBE.PIPE0_PALETTE, COLOURS)];
      const from = (bit: number): Setting => set(DEBE.LAYFB_L32ADD, 8 * pixels + bit);
      for (const [format, bit, LAY_FBPS] of [
        ['1bpp', 3, 0],
        ['2bpp', 6, 1],
        ['4bpp', 5, 0],
      ] as const) {
        const layout = [set(DEBE.LAYLINEWIDTH, 68), set(ATTCTL1, { LAY_FBPS })];
        show(rig, SMALL, layer(0, pixels, SMALL, format), palette, from(bit), layout);
      }
      show(rig, SMALL, layer(0, pixels, SMALL), from(5));
    },
  },
  {
    settles: ASSUME.internalBuffer,
    needs: [ASSUME.blend, ASSUME.lowestAlpha, ASSUME.widening],
    run(rig) {
      const pattern = [0x76543210, 0xfedcba98, 0x13579bdf, 0x02468ace, 0x4c2a6e19, 0xb7f3d580];
      const buffer = [
        ...table(DEBE.SPRITE_PALETTE, pattern),
        ...table(DEBE.PIPE0_PALETTE, COLOURS),
        set(ATTCTL0, { LAY_WORKMOD: 2 }),
      ];
      show(rig, SMALL, layer(0, 0, SMALL, '4bpp'), buffer);
      show(rig, SMALL, layer(0, 8, SMALL, '4bpp'), buffer, set(ATTCTL1, { LAY_WSCAFCT: 2, LAY_HSCAFCT: 1 }));
      // The last word of the SRAM, and then its first.
      show(rig, SMALL, layer(0, 0x17fc, SMALL, '4bpp'), buffer, set(DEBE.PIPE1_PALETTE, 0x5a3c1e0f, 255));
      // These are all the entries that 2-bit grey can reach, however it is widened.
      const gamma = [0, 0x40, 0x55, 0x80, 0xaa, 0xc0, 0xff].map((entry, at) => set(DEBE.GAMMA, COLOURS[at], entry));
      show(rig, SMALL, layer(0, rig.noise(8), SMALL, '2bpp'), gamma, set(ATTCTL0, { LAY_WORKMOD: 3 }));
    },
  },
  {
    settles: ASSUME.overlap,
    run(rig) {
      const pixels = rig.noise(512);
      const both = [...layer(0, pixels, WIDE), ...layer(1, pixels + 256, SMALL)];
      for (const LAY_PIPESEL of [0, 1]) show(rig, WIDE, both, set(ATTCTL0, { LAY_PRISEL: 0, LAY_PIPESEL }, 1));
      show(rig, WIDE, both, set(ATTCTL1, { LAY_FBFMT: 15 }, 1));
      rig.feed({ planes: [pixels], size: SMALL });
      const video = (index: number): Setting => set(ATTCTL0, { LAY_VDOEN: 1 }, index);
      show(rig, WIDE, both, video(0), video(1), set(DEBE.LAYCOOR, { LAY_XCOOR: 4, LAY_YCOOR: 2 }, 1));
    },
  },
  {
    settles: ASSUME.colourKey,
    // Channels lie on each bound of the key, and just beyond it.
    run(rig) {
      const pixels = rig.noise(512, { from: [0x3f, 0x40, 0x40, 0x77, 0x99, 0xc0, 0xc0, 0xc1] });
      const scene = [
        ...layer(0, pixels, [12, 4]),
        ...layer(1, pixels + 256, WIDE),
        set(DEBE.CKMIN, 0x404040),
        set(DEBE.CKMAX, 0xc0c0c0),
      ];
      for (const [keyed, rules] of [
        [[0], 0b101010],
        [[1], 0b101010],
        [[0, 1], 0b101010],
        [[0], 0b110010],
      ] as const) {
        const enables = keyed.map((index) => set(ATTCTL0, { CKEN: 1 }, index));
        show(rig, WIDE, scene, enables, set(DEBE.CKCFG, rules));
      }
    },
  },
  {
    settles: ASSUME.sprites,
    needs: [ASSUME.blend],
    run(rig) {
      const pixels = rig.noise(512);
      const sprite = (block: number, x: number, [width, height]: Area, next: number): Setting[] => [
        set(DEBE.SPRCOORCTL, { SPR_XCOOR: x, SPR_YCOOR: block & 1 }, block),
        set(DEBE.SPRATTCTL, { SPR_WIDTH: width - 1, SPR_HEIGHT: height - 1, SPR_NEXTID: next }, block),
        set(DEBE.SPRADD, pixels + 64 * block, block),
        set(DEBE.SPRLINEWIDTH, 256, block),
      ];
      // The list ends at 0, and then loops by a number with bit 5 set.
      for (const [second, last] of [
        [2, 0],
        [34, 2],
      ]) {
        const list = [...sprite(0, 0, [8, 8], second), ...sprite(2, 5, [7, 3], 1), ...sprite(1, 9, [5, 2], last)];
        show(rig, WIDE, set(DEBE.SPREN, 1), list);
      }
    },
  },
  {
    settles: ASSUME.cursor,
    needs: [ASSUME.blend],
    run(rig) {
      const rows = sequence(16).map((word) => Math.imul(word + 1, 0x9e3779b1));
      const cursor = [set(MODCTL, { HWC_EN: 1 }), ...table(DEBE.HWC_PATTERN, rows)];
      for (const [HWC_XCOOR, HWC_YCOOR, HWC_XCOOROFF, HWC_YCOOROFF] of [
        [2, 1, 0, 0],
        [-3, -2, 0, 0],
        [0, 0, 5, 3],
        [3, 1, 6, 2],
      ]) {
        const place = [
          set(DEBE.HWCCTL, { HWC_XCOOR, HWC_YCOOR }),
          set(DEBE.HWCFBCTL, { HWC_FBFMT: 1, HWC_XCOOROFF, HWC_YCOOROFF }),
        ];
        show(rig, SMALL, cursor, place, table(DEBE.HWC_PALETTE, COLOURS.slice(0, 4)));
      }
    },
  },
  {
    settles: ASSUME.yuvChroma,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding],
    run(rig) {
      const pixels = rig.noise(256);
      const run = (size: Area, control: Record<string, number>, strideBits: number, matrix = IDENTITY): void =>
        show(rig, size, layer(0, 0, size), sharedMatrix(matrix, 0), [
          set(ATTCTL0, { LAY_YUVEN: 1 }),
          set(DEBE.IYUVCTL, { IYUV_EN: 1, ...control }),
          ...table(DEBE.IYUVADD, [pixels, pixels + 64, pixels + 128]),
          ...table(DEBE.IYUVLINEWIDTH, [strideBits, strideBits, strideBits]),
        ]);
      for (const IYUV_LINNEREN of [0, 1]) run(SMALL, { IYUV_FBFMT: 3, IYUV_LINNEREN }, 128);
      for (const IYUV_LINNEREN of [0, 1]) run(WIDE, { IYUV_FBFMT: 0, IYUV_LINNEREN }, 128);
      run(SMALL, { IYUV_FBFMT: 4 }, 256, ROUNDING_MATRICES[2]);
    },
  },
  {
    settles: ASSUME.outputRounding,
    run(rig) {
      const picture = layer(0, rig.noise(256), WIDE);
      const rows = [
        [DEBE.OCRCOEF, DEBE.OCRCONS],
        [DEBE.OCGCOEF, DEBE.OCGCONS],
        [DEBE.OCBCOEF, DEBE.OCBCONS],
      ];
      for (const matrix of ROUNDING_MATRICES) {
        const values = rows.flatMap(([weights, constant], row) => [
          ...sequence(3).map((column) => set(weights, matrix[row][column] & 0x3fff, column)),
          set(constant, matrix[row][3] & 0x7fff),
        ]);
        show(rig, WIDE, picture, set(DEBE.OCCTL, 1), values);
      }
    },
  },
  {
    settles: ASSUME.interlace,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding],
    run(rig) {
      const size: Area = [8, 8];
      const picture = [...layer(0, rig.noise(256), size), ...sharedMatrix(ROUNDING_MATRICES[2], 16)];
      for (const mode of [{}, { DEFLK_EN: 1 }, { DEFLK_EN: 1, LINE_SEL: 1 }, { DEFLK_EN: 1, OCSC_EN: 1 }])
        showField(rig, size, picture, set(MODCTL, mode));
    },
  },
  {
    settles: ASSUME.framesIntoFields,
    run(rig) {
      const size: Area = [8, 8];
      rig.feed({ planes: [rig.noise(64)], size });
      showField(rig, size, layer(0, 0, size), set(ATTCTL0, { LAY_VDOEN: 1 }));
    },
  },
  {
    settles: ASSUME.keystone,
    run(rig) {
      const picture = layer(0, rig.noise(256), WIDE);
      const filter = sequence(8).map((phase) => packBytes([-phase, 64 - 7 * phase, 9 * phase, -phase]));
      const keystone = [set(DEBE.KSCTL, 1), set(DEBE.KSBKCOLOR, 0x112233), ...table(DEBE.KSHSCACOEF, filter)];
      for (const [firstWidth, KS_VSCASIGN] of [
        [16, 1],
        [9, 0],
      ]) {
        const slope = set(DEBE.KSVSCAFCT, { KS_VSCASIGN, KS_VSCAIRATIO: 1, KS_VSCAFRATIO: 0xa00 });
        show(rig, WIDE, picture, keystone, set(DEBE.KSFSTLINEWIDTH, firstWidth - 1), slope);
      }
    },
  },
  {
    settles: ASSUME.latch,
    leaves: 'the line at which the registers load',
    run(rig) {
      const { REGLOADCTL } = REGBUFFCTL;
      const picture = layer(0, rig.noise(128), [4, 4]);
      rig.compose(SMALL, [BACKGROUND, ...picture, set(REGBUFFCTL, { REGAUTOLOAD_DIS: 1 })], 'TCON');
      rig.wait();
      rig.read([REGLOADCTL]);
      rig.scan({ size: SMALL });
      rig.wait();
      rig.read([REGLOADCTL]);
      rig.write(set(DEBE.BACKCOLOR, 0xc05010), set(DEBE.LAYCOOR, { LAY_XCOOR: 3 }));
      rig.read(DEBE.BACKCOLOR.fields);
      rig.capture(SMALL);
      rig.write(set(REGBUFFCTL, { REGLOADCTL: 1 }));
      rig.wait();
      rig.capture(SMALL);
      rig.write(set(REGBUFFCTL, 0), set(MODCTL, { LAY0_EN: 0 }));
      rig.wait();
      rig.capture(SMALL);
    },
  },
];
