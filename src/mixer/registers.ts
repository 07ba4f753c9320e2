import { field, register, registerMap, type FieldSpec, type RegisterSpec } from '../core/registers.ts';
import { OPERATIONS } from '../pixel/kernels/blit.ts';
import { MIXER_ASSUMPTIONS as ASSUME } from './assumptions.ts';

export const CHANNELS = 4;

/** Indexed by IDMA_FMT. */
// prettier-ignore
export const INPUT_FORMATS = [
  'ARGB8888', 'ARGB4444', 'ARGB1555', 'RGB565', 'YUYV', 'U8V8', 'Y8', '8bpp', '4bpp', '2bpp', '1bpp',
];

/** Indexed by OUT_FMT. DRM has no name for 4:1:1 with U and V in one plane. */
// prettier-ignore
export const OUTPUT_FORMATS = [
  'ARGB8888', 'ARGB4444', 'ARGB1555', 'RGB565', 'YUYV', 'NV16', 'YUV422', '8bpp', '4bpp', '2bpp', '1bpp', 'NV12',
  'YUV420', 'NV411', 'YUV411',
];

/** Indexed by NOD0_CTL: the channels that become the first, second and third operand. */
export const ROP_ORDERS = ['012', '021', '102', '120', '201', '210'];

const NO_HARDWARE_ERROR = { stored: 'no source says what causes a hardware error, so the model raises none' };

const QUEUE_SOURCES = "NetBSD, and Allwinner's G2D driver for later chips";
const QUEUE = { assumption: ASSUME.queue };

const byte = (index: number, about: string): FieldSpec => field([8 * index + 7, 8 * index], about);
const side = (low: number, about: string): FieldSpec => field([low + 12, low], about, { minusOne: true });
const highAddress = (channel: number): FieldSpec =>
  field([8 * channel + 3, 8 * channel], `Bits 35 to 32 of the address of channel ${channel}`);
const dataMode = (channels: string): FieldSpec =>
  field([7, 4], `The form of the YUV; the last three take Y and UV from channels ${channels}`, {
    values: ['AYUV', 'YUYV', 'NV16', 'NV12', 'NV411'],
    assumption: ASSUME.yuv,
  });
const startPhase = field([19, 0], 'Position of the first output, in 65536ths of a pixel', {
  signed: true,
  assumption: ASSUME.scaler,
});
const bypassSource = (low: number, lane: string): FieldSpec =>
  field([low + 1, low], `The channel whose ${lane} bypasses the ROP`, { values: ['ch0', 'ch1', 'ch2'] });
const keyCondition = (bit: number, lane: string): FieldSpec =>
  field(bit, `Where ${lane} must lie to match`, { values: ['inside', 'outside'], assumption: ASSUME.colourKey });
const areaAlpha = (low: number, area: string): FieldSpec =>
  field([low + 1, low], `Alpha where ${area}`, { values: ['pixel', 'image'] });
const tap = (index: number): FieldSpec =>
  field([8 * index + 7, 8 * index], `Weight of tap ${index}, in 64ths`, { signed: true, assumption: ASSUME.scaler });
const TAPS = { TAP3: tap(3), TAP2: tap(2), TAP1: tap(1), TAP0: tap(0) };

const node = (low: number, about: string): FieldSpec =>
  field([low + 3, low], about, { values: OPERATIONS, assumption: ASSUME.ropArithmetic });
const ROP_NODES = {
  NOD7_CTL: field(15, 'Inverts the result'),
  NOD6_CTL: node(11, 'Joins the first two operands with the third'),
  NOD5_CTL: field(10, 'Inverts what node 4 gives'),
  NOD4_CTL: node(6, 'Joins the first operand with the second'),
  NOD3_CTL: field(5, 'Inverts the third operand'),
  NOD2_CTL: field(4, 'Inverts the second operand'),
  NOD1_CTL: field(3, 'Inverts the first operand'),
  NOD0_CTL: field([2, 0], 'The channels that become the operands', {
    values: ROP_ORDERS.map((order) => `ch${order}`),
    assumption: ASSUME.ropOrder,
  }),
};

const weight = (low: number, converter: string): FieldSpec =>
  field([low + 12, low], `Weight in ${converter}, in 1024ths`, { signed: true });
const constant = (low: number, converter: string): FieldSpec =>
  field([low + 13, low], `Constant in ${converter}, in 16ths`, { signed: true });

/** The three weights of a row differ in their reset values, so each is a register of its own. */
function inputWeight(offset: number, page: number, about: string, reset: number): RegisterSpec<'CSC1' | 'CSC0'> {
  return register(
    offset,
    { page, about, reset: reset * 0x10001 },
    { CSC1: weight(16, 'CSC1'), CSC0: weight(0, 'CSC0') },
  );
}

function inputConstant(offset: number, page: number, lane: string, reset: number): RegisterSpec<'CSC1' | 'CSC0'> {
  const traits = { page, about: `Constant added to ${lane}`, reset: reset * 0x10001 };
  return register(offset, traits, { CSC1: constant(16, 'CSC1'), CSC0: constant(0, 'CSC0') });
}

function outputWeights(offset: number, page: number, lane: string): RegisterSpec<'CSC2'> {
  const traits = { page, about: `Weights of green, red and blue in ${lane}`, count: 3 };
  return register(offset, traits, { CSC2: weight(0, 'CSC2') });
}

function outputConstant(offset: number, page: number, lane: string): RegisterSpec<'CSC2'> {
  return register(offset, { page, about: `Constant added to ${lane}` }, { CSC2: constant(0, 'CSC2') });
}

export const MIXER = registerMap({
  CTL: register(
    0x00,
    { page: 313, about: 'Control' },
    {
      HWERRIRQ_EN: field(9, 'Interrupts on a hardware error', NO_HARDWARE_ERROR),
      FINISHIRQ_EN: field(8, 'Interrupts when a job ends'),
      START_CTL: field(1, 'Starts one job', { access: 'self-clearing', assumption: ASSUME.timing }),
      MP_EN: field(0, 'Enables the block'),
    },
  ),
  STS: register(
    0x04,
    { page: 314, about: 'Status' },
    {
      HWERR_FLAG: field(13, 'A hardware error stands', { access: 'ro', ...NO_HARDWARE_ERROR }),
      BUSY_FLAG: field(12, 'A job is under way', { access: 'ro' }),
      HWERRIRQ_FLAG: field(9, 'A hardware error happened', { access: 'w1c', ...NO_HARDWARE_ERROR }),
      FINISHIRQ_FLAG: field(8, 'A job ended', { access: 'w1c' }),
    },
  ),
  CMDQUECTL: register(
    0x140,
    { page: QUEUE_SOURCES, about: 'Command queue control' },
    {
      FINISHIRQ_EN: field(8, 'Interrupts when the list ends', QUEUE),
      START_CTL: field(1, 'Starts the list', { access: 'self-clearing', ...QUEUE }),
      EN: field(0, 'Enables the queue; 0 abandons the list', QUEUE),
    },
  ),
  CMDQUESTS: register(
    0x144,
    { page: QUEUE_SOURCES, about: 'Command queue status' },
    {
      BUSY_FLAG: field(12, 'A list is under way', { access: 'ro', ...QUEUE }),
      FINISHIRQ_FLAG: field(8, 'A list ended', { access: 'w1c', ...QUEUE }),
    },
  ),
  CMDQUEADD: register(
    0x148,
    { page: QUEUE_SOURCES, about: 'Command queue address' },
    {
      ADDR: field([31, 0], 'Address of the list, in bytes', QUEUE),
    },
  ),
  IDMAGLBCTL: register(
    0x08,
    { page: 315, about: 'Control of all DMA channels' },
    {
      BURST: field([31, 16], 'Not in the manual; the vendor driver writes 0x15ff as a burst length', {
        stored: 'bus traffic is not modelled',
      }),
      MEMSCANORDER: field([9, 8], 'The order in which rows and pixels are scanned', {
        values: ['top-down', 'top-down-leftwards', 'bottom-up', 'bottom-up-leftwards'],
        assumption: ASSUME.rightToLeft,
      }),
    },
  ),
  IDMA_H4ADD: register(
    0x0c,
    { page: 316, about: 'High bits of the input addresses' },
    {
      IDMA3_H4ADD: highAddress(3),
      IDMA2_H4ADD: highAddress(2),
      IDMA1_H4ADD: highAddress(1),
      IDMA0_H4ADD: highAddress(0),
    },
  ),
  IDMA_L32ADD: register(
    0x10,
    { page: 316, about: 'Input address', count: CHANNELS },
    {
      IDMA_L32ADD: field([31, 0], 'The top left pixel as it lies in memory, in bits from the start of DRAM'),
    },
  ),
  IDMALINEWIDTH: register(
    0x20,
    { page: 317, about: 'Input stride', count: CHANNELS },
    {
      IDMA_LINEWIDTH: field([31, 0], 'Bits from one row to the next'),
    },
  ),
  IDMASIZE: register(
    0x30,
    { page: 317, about: 'Size of an input block, before rotation', count: CHANNELS },
    {
      IDMA_HEIGHT: side(16, 'Height'),
      IDMA_WIDTH: side(0, 'Width'),
    },
  ),
  IDMACOOR: register(
    0x40,
    { page: 318, about: 'Place of an input block in the output window', count: CHANNELS },
    {
      IDMA_YCOOR: field([31, 16], 'Top edge', { signed: true, assumption: ASSUME.placement }),
      IDMA_XCOOR: field([15, 0], 'Left edge', { signed: true, assumption: ASSUME.placement }),
    },
  ),
  IDMASET: register(
    0x50,
    { page: 318, about: 'Settings of an input channel', count: CHANNELS },
    {
      IDMA_GLBALPHA: byte(3, 'Global alpha'),
      IDMA_FCMODEN: field(16, 'Gives a block of the fill colour, and reads no memory'),
      IDMA_PS: field([15, 12], 'Order of pixels and channels in a word'),
      IDMA_FMT: field([11, 8], 'Format', { values: INPUT_FORMATS }),
      IDMA_ROTMIRCTL: field([7, 4], 'Mirrors left to right (X) and top to bottom (Y), then swaps the axes (A)', {
        values: ['normal', 'X', 'Y', 'XY', 'A', 'AX', 'AY', 'AXY'],
        assumption: ASSUME.rotation,
      }),
      IDMA_ALPHACTL: field([3, 2], "The channel's alpha", { values: ['pixel', 'global', 'product'] }),
      IDMA_WORKMOD: field(1, 'Whether pixels index the palette', { values: ['normal', 'palette'] }),
      IDMA_EN: field(0, 'Enables the channel; a disabled one gives its fill colour'),
    },
  ),
  IDMAFILLCOLOR: register(
    0x60,
    { page: 320, about: 'Fill colour of an input channel', count: CHANNELS },
    {
      IDMA_FCALPHA: byte(3, 'Alpha'),
      IDMA_FCRED: byte(2, 'Red'),
      IDMA_FCGREEN: byte(1, 'Green'),
      IDMA_FCBLUE: byte(0, 'Blue'),
    },
  ),
  IDMASORT: register(
    0x70,
    { page: 312, about: 'Input channel sorter' },
    {
      IDMASORT: field([31, 0], 'With 0, DMA n feeds channel n', {
        stored: 'the manual only names the register, and drivers only write 0',
      }),
    },
  ),
  CSC0CTL: register(
    0x74,
    { page: 321, about: 'YUV to RGB converter of channel 0' },
    {
      CSC0_DATAMOD: dataMode('0 and 1'),
      CSC0_EN: field(0, 'Enables the converter'),
    },
  ),
  CSC1CTL: register(
    0x78,
    { page: 322, about: 'YUV to RGB converter of channel 3' },
    {
      CSC1_DATAMOD: dataMode('3 and 2'),
      CSC1_EN: field(0, 'Enables the converter'),
    },
  ),
  SCACTL: register(
    0x80,
    { page: 323, about: 'Scaler control' },
    {
      SCA_ALGSEL: field([5, 4], 'The vertical filter: four taps from the table, two linear ones, or one', {
        values: ['bicubic', 'linear', 'nearest'],
        assumption: ASSUME.scaler,
      }),
      SCA_EN: field(0, 'Scales channel 0', { assumption: ASSUME.scaler }),
    },
  ),
  SCAOUTSIZE: register(
    0x84,
    { page: 324, about: 'Size after scaling, before rotation' },
    {
      SCA_OUTHEIGHT: side(16, 'Height, at least 8'),
      SCA_OUTWIDTH: side(0, 'Width, at least 16'),
    },
  ),
  SCAHORFCT: register(
    0x88,
    { page: 324, about: 'Input width over output width' },
    {
      SCA_HORINTFCT: byte(2, 'Whole part'),
      SCA_HORFRAFCT: field([15, 0], 'Fraction, in 65536ths'),
    },
  ),
  SCAVERFCT: register(
    0x8c,
    { page: 325, about: 'Input height over output height' },
    {
      SCA_VERINTFCT: byte(2, 'Whole part'),
      SCA_VERFRAFCT: field([15, 0], 'Fraction, in 65536ths'),
    },
  ),
  SCAHORPHASE: register(0x90, { page: 325, about: 'Horizontal start phase' }, { SCA_HORPHASE: startPhase }),
  SCAVERPHASE: register(0x94, { page: 326, about: 'Vertical start phase' }, { SCA_VERPHASE: startPhase }),
  ROPCTL: register(
    0xb0,
    { page: 326, about: 'Control of the raster operation, which is never off' },
    {
      ROP_ALPHABYPASSSEL: bypassSource(14, 'alpha'),
      ROP_REDBYPASSSEL: bypassSource(12, 'red'),
      ROP_GREENBYPASSSEL: bypassSource(10, 'green'),
      ROP_BLUEBYPASSSEL: bypassSource(8, 'blue'),
      ROP_ALPHABYPASSEN: field(7, 'Alpha bypasses the ROP'),
      ROP_REDBYPASSEN: field(6, 'Red bypasses the ROP'),
      ROP_GREENBYPASSEN: field(5, 'Green bypasses the ROP'),
      ROP_BLUEBYPASSEN: field(4, 'Blue bypasses the ROP'),
      ROP_MOD: field(0, 'Whether channel 3 is a mask that picks one of two ROP words', {
        values: ['ROP3', 'ROP4'],
        assumption: ASSUME.ropMask,
      }),
    },
  ),
  ROPIDX0CTL: register(0xb8, { page: 328, about: 'The ROP word; in ROP4, where the mask is 0' }, ROP_NODES),
  ROPIDX1CTL: register(0xbc, { page: 330, about: 'The ROP word where the mask of a ROP4 is 1' }, ROP_NODES),
  ALPHACKCTL: register(
    0xc0,
    { page: 331, about: "Blending and keying of the ROP's output with channel 3" },
    {
      CK_REDCON: keyCondition(10, 'red'),
      CK_GREENCON: keyCondition(9, 'green'),
      CK_BLUECON: keyCondition(8, 'blue'),
      PRI: field(4, 'The high layer', { values: ['ROP', 'ch3'] }),
      ALPHACK_MOD: field(
        [2, 1],
        'Blends, hides the high layer where it matches, or shows it where the low one matches',
        {
          values: ['alpha', 'key-high', 'key-low'],
          assumption: ASSUME.colourKey,
        },
      ),
      ALPHACK_EN: field(0, 'Enables the unit; without it channel 3 is ignored', { assumption: ASSUME.blending }),
    },
  ),
  CKMIN: register(
    0xc4,
    { page: 333, about: 'Lower bound of the colour key' },
    {
      CKMIN_R: byte(2, 'Red'),
      CKMIN_G: byte(1, 'Green'),
      CKMIN_B: byte(0, 'Blue'),
    },
  ),
  CKMAX: register(
    0xc8,
    { page: 333, about: 'Upper bound of the colour key' },
    {
      CKMAX_R: byte(2, 'Red'),
      CKMAX_G: byte(1, 'Green'),
      CKMAX_B: byte(0, 'Blue'),
    },
  ),
  ROPOUTFILLCOLOR: register(
    0xcc,
    { page: 334, about: 'Colour of the window outside every block' },
    {
      ALPHA: field([31, 24], 'Alpha', { stored: 'OUTALPHACTL.A3ALPHACTL sets the alpha wherever this colour shows' }),
      RED: field([23, 16], 'Red', { assumption: ASSUME.placement }),
      GREEN: field([15, 8], 'Green', { assumption: ASSUME.placement }),
      BLUE: field([7, 0], 'Blue', { assumption: ASSUME.placement }),
    },
  ),
  CSC2CTL: register(
    0xd0,
    { page: 334, about: 'RGB to YUV converter of the output' },
    {
      CSC2_EN: field(0, 'Enables the converter', { assumption: ASSUME.yuv }),
    },
  ),
  OUTCTL: register(
    0xe0,
    { page: 335, about: 'Output control' },
    {
      OUT_PS: field([11, 8], 'Order of pixels and channels in a word'),
      RND_EN: field(7, 'How channels lose their low bits', { assumption: ASSUME.narrowing }),
      OUT_FMT: field([3, 0], 'Format; YUV needs CSC2', { values: OUTPUT_FORMATS }),
    },
  ),
  OUTSIZE: register(
    0xe8,
    { page: 336, about: 'Size of the output window' },
    {
      OUT_HEIGHT: side(16, 'Height'),
      OUT_WIDTH: side(0, 'Width'),
    },
  ),
  OUTH4ADD: register(
    0xec,
    { page: 336, about: 'High bits of the output addresses' },
    {
      OUTCH2_H4ADD: highAddress(2),
      OUTCH1_H4ADD: highAddress(1),
      OUTCH0_H4ADD: highAddress(0),
    },
  ),
  OUTL32ADD: register(
    0xf0,
    { page: 337, about: 'Address of an output plane', count: 3 },
    {
      OUT_L32ADD: field([31, 0], 'The first row that is scanned, in bits from the start of DRAM'),
    },
  ),
  OUTLINEWIDTH: register(
    0x100,
    { page: 337, about: 'Stride of an output plane', count: 3 },
    {
      OUT_LINEWIDTH: field([31, 0], 'Bits from one row to the next'),
    },
  ),
  OUTALPHACTL: register(
    0x120,
    { page: 338, about: 'Alpha of the output, area by area' },
    {
      IMG_ALPHA: byte(3, 'The "image" alpha'),
      NONIMG_ALPHA: byte(2, 'The "non-image" alpha'),
      A2ALPHACTL: field([7, 6], 'Alpha where both layers lie', { values: ['high', 'low', 'blended', 'image'] }),
      A3ALPHACTL: field([5, 4], 'Alpha where neither layer lies', { values: ['opaque', 'non-image'] }),
      A1ALPHACTL: areaAlpha(2, 'only the low layer lies'),
      A0ALPHACTL: areaAlpha(0, 'only the high layer lies'),
    },
  ),

  ICSCYGCOEF0: inputWeight(0x180, 339, 'Weight of Y in green', 0x4a7),
  ICSCYGCOEF1: inputWeight(0x184, 339, 'Weight of U in green', 0x1e6f),
  ICSCYGCOEF2: inputWeight(0x188, 339, 'Weight of V in green', 0x1cbf),
  ICSCYGCONS: inputConstant(0x18c, 340, 'green', 0x877),
  ICSCURCOEF0: inputWeight(0x190, 340, 'Weight of Y in red', 0x4a7),
  ICSCURCOEF1: inputWeight(0x194, 340, 'Weight of U in red', 0),
  ICSCURCOEF2: inputWeight(0x198, 340, 'Weight of V in red', 0x662),
  ICSCURCONS: inputConstant(0x19c, 341, 'red', 0x3211),
  ICSCVBCOEF0: inputWeight(0x1a0, 341, 'Weight of Y in blue', 0x4a7),
  ICSCVBCOEF1: inputWeight(0x1a4, 341, 'Weight of U in blue', 0x812),
  ICSCVBCOEF2: inputWeight(0x1a8, 341, 'Weight of V in blue', 0),
  ICSCVBCONS: inputConstant(0x1ac, 342, 'blue', 0x2eb1),
  OCSCYGCOEF: outputWeights(0x1c0, 342, 'Y'),
  OCSCYGCONS: outputConstant(0x1cc, 343, 'Y'),
  OCSCURCOEF: outputWeights(0x1d0, 343, 'U'),
  OCSCURCONS: outputConstant(0x1dc, 344, 'U'),
  OCSCVBCOEF: outputWeights(0x1e0, 344, 'V'),
  OCSCVBCONS: outputConstant(0x1ec, 344, 'V'),

  SCAHORCOEF: register(0x200, { page: 345, about: 'Horizontal filter, one word a phase', count: 32 }, TAPS),
  SCAVERCOEF: register(0x280, { page: 345, about: 'Vertical filter, one word a phase', count: 32 }, TAPS),
  PALETTE: register(
    0x400,
    { page: 346, about: 'The palette of all channels', count: 256, reset: 'undefined' },
    {
      ALPHA: byte(3, 'Alpha'),
      RED: byte(2, 'Red'),
      GREEN: byte(1, 'Green'),
      BLUE: byte(0, 'Blue'),
    },
  ),
});
