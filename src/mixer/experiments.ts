import { packBytes, ROUNDING_MATRICES, set, sizeWord, table } from '../core/experiment.ts';
import type { Area, Experiment, Rig, Setting } from '../core/experiment.ts';
import { sequence } from '../core/integers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { MIXER_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { INPUT_FORMATS, MIXER, OUTPUT_FORMATS } from './registers.ts';

const { ALPHACKCTL, IDMASET, OUTCTL, ROPIDX0CTL } = MIXER;
const SMALL: Area = [8, 2];
const WIDE: Area = [16, 4];
/** The ROP is never off, so a copy is an OR with two channels of zeros. */
const OR_OF_ALL = set(ROPIDX0CTL, { NOD4_CTL: 1, NOD6_CTL: 1 });

const bitsOf = (format: string): number =>
  parseInt(format) || (format === 'ARGB8888' ? 32 : /RGB|YUYV|U8V8/.test(format) ? 16 : 8);

function input(channel: number, address: number, size: Area, format = 'ARGB8888'): Setting[] {
  return [
    set(MIXER.IDMA_L32ADD, 8 * address, channel),
    set(MIXER.IDMALINEWIDTH, size[0] * bitsOf(format), channel),
    set(MIXER.IDMASIZE, sizeWord(size), channel),
    set(IDMASET, { IDMA_EN: 1, IDMA_FMT: INPUT_FORMATS.indexOf(format) }, channel),
  ];
}

function outputAt(address: number, size: Area, format = 'ARGB8888'): Setting[] {
  return [
    OR_OF_ALL,
    set(OUTCTL, { OUT_FMT: OUTPUT_FORMATS.indexOf(format) }),
    set(MIXER.OUTSIZE, sizeWord(size)),
    set(MIXER.OUTL32ADD, 8 * address),
    set(MIXER.OUTLINEWIDTH, size[0] * bitsOf(format)),
  ];
}

/** Runs a job whose output is a result. */
function mixInto(rig: Rig, size: Area, format: string, ...settings: (Setting | Setting[])[]): void {
  const address = rig.output((size[0] * size[1] * bitsOf(format)) / 8);
  rig.mix([...outputAt(address, size, format), ...settings.flat()]);
}

function mix(rig: Rig, size: Area, ...settings: (Setting | Setting[])[]): void {
  mixInto(rig, size, 'ARGB8888', ...settings);
}

function outputMatrix(rows: readonly (readonly number[])[]): Setting[] {
  const registers = [
    [MIXER.OCSCYGCOEF, MIXER.OCSCYGCONS],
    [MIXER.OCSCURCOEF, MIXER.OCSCURCONS],
    [MIXER.OCSCVBCOEF, MIXER.OCSCVBCONS],
  ];
  return registers
    .flatMap(([weights, constant], row) => [
      ...sequence(3).map((column) => set(weights, rows[row][column] & 0x1fff, column)),
      set(constant, rows[row][3] & 0x3fff),
    ])
    .concat(set(MIXER.CSC2CTL, 1));
}

// prettier-ignore
const AS_YUV = outputMatrix([[1024, 0, 0, 0], [0, 1024, 0, 0], [0, 0, 1024, 0]]);

/** The planes after the first, each with 8 bytes a row. From the bottom up, an address names the last row. */
function chromaPlanes(rig: Rig, count: number, rows: number, isBottomUp = false): Setting[] {
  return sequence(count).flatMap((plane) => {
    // The spare rows catch a block that starts from the other end.
    const start = isBottomUp ? rig.output(16 * rows) + 8 * (rows - 1) : rig.output(8 * rows);
    return [set(MIXER.OUTL32ADD, 8 * start, plane + 1), set(MIXER.OUTLINEWIDTH, 64, plane + 1)];
  });
}

function threeOperands(rig: Rig, size: Area): Setting[] {
  const bytes = 4 * size[0] * size[1];
  const pixels = rig.noise(3 * bytes);
  return sequence(3).flatMap((channel) => input(channel, pixels + channel * bytes, size));
}

export const MIXER_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.placement,
    run(rig) {
      const pixels = rig.noise(128);
      const fills = table(MIXER.IDMAFILLCOLOR, [0x11000003, 0x22000c00, 0x44300000]);
      const block = (channel: number, IDMA_XCOOR: number, IDMA_YCOOR: number): Setting[] => [
        ...input(channel, pixels + 64 * channel, [4, 2]),
        set(MIXER.IDMACOOR, { IDMA_XCOOR, IDMA_YCOOR }, channel),
      ];
      const rest = [...fills, set(MIXER.ROPOUTFILLCOLOR, 0x88c0ffee)];
      mix(rig, [8, 4], block(0, 1, 0), block(1, 3, 1), rest);
      mix(rig, [8, 4], block(0, -2, -1), block(1, 6, 3), rest);
    },
  },
  {
    settles: ASSUME.rotation,
    run(rig) {
      const picture = input(0, rig.noise(48), [4, 3]);
      for (const code of sequence(8))
        mix(rig, code & 4 ? [3, 4] : [4, 3], picture, set(IDMASET, { IDMA_ROTMIRCTL: code }));
    },
  },
  {
    settles: ASSUME.widening,
    run(rig) {
      const pixels = rig.noise(128);
      mix(rig, WIDE, input(0, pixels, WIDE, 'RGB565'));
      for (const format of ['ARGB1555', 'ARGB4444', 'Y8', '4bpp', '2bpp', '1bpp'])
        mix(rig, SMALL, input(0, pixels, SMALL, format));
    },
  },
  {
    settles: ASSUME.narrowing,
    run(rig) {
      const picture = input(0, rig.noise(256), WIDE);
      for (const format of ['RGB565', 'ARGB1555', 'ARGB4444'])
        for (const RND_EN of [0, 1]) mixInto(rig, WIDE, format, picture, set(OUTCTL, { RND_EN }));
    },
  },
  {
    settles: ASSUME.partialBytes,
    needs: [ASSUME.narrowing],
    // Only black and white are written, over a pattern.
    run(rig) {
      const pattern = rig.noise(16, { from: [0x5a, 0xa5, 0x33, 0xcc] });
      for (const [format, firstBit, colour] of [
        ['1bpp', 3, 0xffffffff],
        ['1bpp', 3, 0],
        ['2bpp', 2, 0xffffffff],
        ['4bpp', 4, 0],
      ] as const) {
        const size: Area = [6, 2];
        const address = rig.output(16, pattern);
        rig.mix([
          ...outputAt(address, size, format),
          set(MIXER.OUTL32ADD, 8 * address + firstBit),
          set(MIXER.OUTLINEWIDTH, 64),
          set(MIXER.IDMASIZE, sizeWord(size)),
          set(IDMASET, { IDMA_EN: 1, IDMA_FCMODEN: 1 }),
          set(MIXER.IDMAFILLCOLOR, colour),
        ]);
      }
    },
  },
  {
    settles: ASSUME.yuv,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding],
    run(rig) {
      const size: Area = [8, 4];
      const pixels = rig.noise(256);
      const converter = (CSC0_DATAMOD: number): Setting => set(MIXER.CSC0CTL, { CSC0_EN: 1, CSC0_DATAMOD });
      const twoPlanes = [...input(0, pixels, size, 'Y8'), ...input(1, pixels + 64, size, 'U8V8')];
      mix(rig, size, input(0, pixels, size), converter(0));
      mix(rig, size, input(0, pixels, size, 'YUYV'), converter(1));
      for (const mode of [2, 3, 4]) mix(rig, size, twoPlanes, converter(mode));

      const picture = input(0, pixels, size);
      mix(rig, size, picture, outputMatrix(ROUNDING_MATRICES[2]));
      for (const format of ['YUYV', '8bpp']) mixInto(rig, size, format, picture, AS_YUV);
      mixInto(rig, size, 'NV12', picture, AS_YUV, chromaPlanes(rig, 1, 2));
      for (const format of ['YUV422', 'YUV411']) mixInto(rig, size, format, picture, AS_YUV, chromaPlanes(rig, 2, 4));
    },
  },
  {
    settles: ASSUME.scaler,
    needs: [
      PIXEL_ASSUMPTIONS.scalerRounding,
      PIXEL_ASSUMPTIONS.scalerEdges,
      PIXEL_ASSUMPTIONS.scalerPosition,
      PIXEL_ASSUMPTIONS.matrixRounding,
      ASSUME.rotation,
      ASSUME.yuv,
    ],
    run(rig) {
      const pixels = rig.noise(512);
      // Each quarter of the phases shares its weights, which keeps the table to a few lines.
      const weights = sequence(32).map((phase) => {
        const quarter = phase >> 3;
        return packBytes([-3 * quarter, 64 - 11 * quarter, 17 * quarter, -3 * quarter]);
      });
      const scaled = [
        ...input(0, pixels, [10, 6]),
        ...table(MIXER.SCAHORCOEF, weights),
        ...table(MIXER.SCAVERCOEF, weights),
        set(MIXER.SCACTL, { SCA_EN: 1 }),
        set(MIXER.SCAOUTSIZE, sizeWord([16, 8])),
        set(MIXER.SCAHORFCT, 0xa000),
        set(MIXER.SCAVERFCT, 0xc000),
        set(MIXER.SCAHORPHASE, 0x1e00),
      ];
      mix(rig, [16, 8], scaled, set(MIXER.CSC0CTL, { CSC0_EN: 1 }));
      mix(rig, [8, 16], scaled, set(MIXER.SCACTL, { SCA_ALGSEL: 1 }), set(IDMASET, { IDMA_ROTMIRCTL: 5 }));
      const second = [...input(1, pixels, [16, 8]), set(ROPIDX0CTL, { NOD4_CTL: 2 })];
      mix(rig, [16, 8], scaled, set(MIXER.SCACTL, { SCA_ALGSEL: 2 }), second);
    },
  },
  {
    settles: ASSUME.ropOrder,
    // (NOT a AND b) XOR c tells each operand from the others.
    run(rig) {
      const operands = threeOperands(rig, [4, 1]);
      for (const NOD0_CTL of sequence(6))
        mix(rig, [4, 1], operands, set(ROPIDX0CTL, { NOD0_CTL, NOD1_CTL: 1, NOD4_CTL: 0, NOD6_CTL: 2 }));
    },
  },
  {
    settles: ASSUME.ropArithmetic,
    run(rig) {
      const pixels = rig.noise(192);
      const operands = [...input(0, pixels, SMALL), ...input(1, pixels + 84, SMALL)];
      for (const NOD4_CTL of [3, 4, 5, 6, 7, 8]) mix(rig, SMALL, operands, set(ROPIDX0CTL, { NOD4_CTL }));
    },
  },
  {
    settles: ASSUME.ropMask,
    run(rig) {
      const pixels = rig.noise(192);
      const inverts = set(MIXER.ROPIDX1CTL, { NOD4_CTL: 1, NOD6_CTL: 1, NOD7_CTL: 1 });
      const scene = [...input(0, pixels + 128, SMALL), set(MIXER.ROPCTL, { ROP_MOD: 1 }), inverts];
      for (const format of ['8bpp', '2bpp', '1bpp', 'ARGB8888'])
        mix(rig, SMALL, scene, input(3, pixels, SMALL, format));
    },
  },
  {
    settles: ASSUME.blending,
    run(rig) {
      const high = rig.noise(1024, { period: 127 });
      const layers = (size: Area): Setting[] => [
        ...input(0, high, size),
        ...input(3, high + 300, size),
        set(ALPHACKCTL, { ALPHACK_EN: 1 }),
        set(MIXER.OUTALPHACTL, { A2ALPHACTL: 2 }),
      ];
      const alpha = (channel: number, IDMA_ALPHACTL: number, IDMA_GLBALPHA: number): Setting =>
        set(IDMASET, { IDMA_ALPHACTL, IDMA_GLBALPHA }, channel);
      mix(rig, [16, 8], layers([16, 8]));
      mix(rig, WIDE, layers(WIDE), alpha(3, 1, 255));
      mix(rig, SMALL, layers(SMALL), alpha(3, 1, 0));
      mix(rig, WIDE, input(0, high, WIDE), alpha(0, 2, 150));
    },
  },
  {
    settles: ASSUME.colourKey,
    needs: [ASSUME.blending],
    // Channels lie on each bound of the key, and just beyond it.
    run(rig) {
      const pixels = rig.noise(512, { from: [0x3f, 0x40, 0x40, 0x77, 0x99, 0xc0, 0xc0, 0xc1] });
      const scene = [
        ...input(0, pixels, WIDE),
        ...input(3, pixels + 256, WIDE),
        set(MIXER.CKMIN, 0x404040),
        set(MIXER.CKMAX, 0xc0c0c0),
      ];
      for (const mode of [{ ALPHACK_MOD: 1 }, { ALPHACK_MOD: 2 }, { ALPHACK_MOD: 1, CK_GREENCON: 1 }])
        mix(rig, WIDE, scene, set(ALPHACKCTL, { ALPHACK_EN: 1, ...mode }));
    },
  },
  {
    settles: ASSUME.bottomUp,
    needs: [PIXEL_ASSUMPTIONS.matrixRounding, ASSUME.yuv],
    run(rig) {
      const size: Area = [8, 4];
      const scene = [...input(0, rig.noise(128), size), ...AS_YUV, set(MIXER.IDMAGLBCTL, { MEMSCANORDER: 2 })];
      for (const [format, planes, rows] of [
        ['NV12', 1, 2],
        ['YUV422', 2, 4],
      ] as const) {
        const luma = outputAt(rig.output(64) + 24, size, format);
        rig.mix([...luma, ...scene, ...chromaPlanes(rig, planes, rows, true)]);
      }
    },
  },
  {
    settles: ASSUME.rightToLeft,
    // The address lies in the middle of a row, with room on both sides.
    run(rig) {
      const size: Area = [4, 2];
      const scene = [...input(0, rig.noise(32), size), set(MIXER.IDMAGLBCTL, { MEMSCANORDER: 1 })];
      rig.mix([...outputAt(rig.output(64) + 16, size), set(MIXER.OUTLINEWIDTH, 256), ...scene]);
    },
  },
  {
    settles: ASSUME.overlap,
    // The row is longer than any likely FIFO, since damage may start only beyond that.
    run(rig) {
      const pixels = rig.noise(512, { period: 127 });
      for (const [right, width] of [
        [1, 24],
        [2, 24],
        [-3, 24],
        [17, 96],
      ]) {
        const row = rig.output(4 * (width + Math.abs(right)), pixels);
        const from = row - 4 * Math.min(right, 0);
        rig.mix([...outputAt(from + 4 * right, [width, 1]), ...input(0, from, [width, 1])]);
      }
    },
  },
];
