import { field, register, registerMap, type FieldSpec, type RegisterTraits } from '../core/registers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { DEBE_ASSUMPTIONS as ASSUME } from './assumptions.ts';

export const LATCH = 'registers';
export const LAYERS = 4;
export const SPRITES = 32;

/** Most registers are latched, and the manual leaves their reset value undefined. */
function latched(page: number, about: string, count = 1): RegisterTraits {
  return { page, about, count, latch: LATCH, reset: 'undefined' };
}

function sram(page: number, about: string, count: number): RegisterTraits {
  return { page, about, count, reset: 'undefined' };
}

const rgb = (what: string): Record<'RED' | 'GREEN' | 'BLUE', FieldSpec> => ({
  RED: field([23, 16], `Red of ${what}`),
  GREEN: field([15, 8], `Green of ${what}`),
  BLUE: field([7, 0], `Blue of ${what}`),
});
const [BACK, KEY_MAX, KEY_MIN, KEYSTONE_BACK] = [
  'the background',
  'the upper bound',
  'the lower bound',
  'the border',
].map(rgb);
const TABLE_ENTRY = { ALPHA: field([31, 24], 'Alpha of the entry'), ...rgb('the entry') };

const matchRule = (bits: [number, number], channel: string): FieldSpec =>
  field(bits, `When ${channel} matches`, {
    values: ['always', 'always', 'inside', 'outside'],
    assumption: ASSUME.colourKey,
  });
const zoom = (bits: [number, number], way: string): FieldSpec =>
  field(bits, `Enlarges the internal frame buffer ${way}`, {
    values: ['x1', 'x2', 'x4'],
    assumption: ASSUME.internalBuffer,
  });
const cursorSide = (bits: [number, number], side: string): FieldSpec =>
  field(bits, `Cursor ${side}`, { values: ['32px', '64px'] });
const keystoneTap = (tap: number): FieldSpec =>
  field([8 * tap + 7, 8 * tap], `Weight of tap ${tap}, in 64ths`, { signed: true, assumption: ASSUME.keystone });

const YUV_WEIGHT = field([12, 0], 'Weight in the YUV channel, in 1024ths', { signed: true });
const YUV_CONSTANT = field([13, 0], 'Constant in the YUV channel, in 16ths', { signed: true });
const DF_WEIGHT = field([28, 16], 'Weight with OCSC_EN, in 1024ths; the rows leave as R, G, B', {
  signed: true,
  assumption: ASSUME.interlace,
});
const DF_CONSTANT = field([29, 16], 'Constant with OCSC_EN, in 16ths', {
  signed: true,
  assumption: ASSUME.interlace,
});
const OUTPUT_WEIGHT = field([13, 0], 'Weight, in 1024ths', { signed: true });
const OUTPUT_CONSTANT = field([14, 0], 'Constant, in 16ths', { signed: true });

const NO_DIRECT_PIPE = { stored: 'no source describes the direct LCD pipe, and no driver uses it' };
const VENDOR = 'vendor driver, de_be.h';

/** Indexed by LAY_FBFMT. Code 13 is not in the manual; Linux and NetBSD have it. */
// prettier-ignore
export const LAYER_FORMATS = [
  '1bpp', '2bpp', '4bpp', '8bpp', 'RGB655', 'RGB565', 'RGB556', 'ARGB1555', 'RGBA5551', 'XRGB8888', 'ARGB8888',
  'RGB888', 'ARGB4444', 'RGBA4444',
];

export const DEBE = registerMap({
  MODCTL: register(
    0x800,
    { page: 532, about: 'Mode control', latch: LATCH },
    {
      LINE_SEL: field(29, 'The field that is shown first', { values: ['top', 'bottom'], assumption: ASSUME.interlace }),
      ITLMOD_EN: field(28, 'Delivers fields and not frames'),
      // Page 532 calls codes 1 to 5 reserved; Linux uses 1, and the vendor driver all of them.
      OUT_SEL: field([22, 20], 'Where the picture goes', {
        values: ['TCON0', 'TCON1', 'TCON0+DEFE0', 'TCON1+DEFE0', 'TCON0+DEFE1', 'TCON1+DEFE1', 'DEFE0', 'DEFE1'],
        immediate: true,
      }),
      HWC_EN: field(16, 'Shows the cursor'),
      LAY3_EN: field(11, 'Shows layer 3'),
      LAY2_EN: field(10, 'Shows layer 2'),
      LAY1_EN: field(9, 'Shows layer 1'),
      LAY0_EN: field(8, 'Shows layer 0'),
      OCSC_EN: field(5, 'Applies the matrix in the high halves of 0x950 to 0x97c', { assumption: ASSUME.interlace }),
      DEFLK_EN: field(4, 'Filters vertically against flicker', { assumption: ASSUME.interlace }),
      DLP_START_CTL: field(2, 'Starts the direct LCD pipe', { ...NO_DIRECT_PIPE, immediate: true }),
      START_CTL: field(1, 'Starts the output; 0 holds it in reset', { immediate: true }),
      DEBE_EN: field(0, 'Enables the block', { immediate: true }),
    },
  ),
  BACKCOLOR: register(0x804, latched(534, 'Background colour'), {
    BK_RED: BACK.RED,
    BK_GREEN: BACK.GREEN,
    BK_BLUE: BACK.BLUE,
  }),
  DISSIZE: register(0x808, latched(534, 'Size of the picture'), {
    DIS_HEIGHT: field([31, 16], 'Height, in frame lines', { minusOne: true }),
    DIS_WIDTH: field([15, 0], 'Width', { minusOne: true }),
  }),
  ERROR_CORRECTION: register(
    0x80c,
    { page: VENDOR, about: 'Set to all ones when the output is a DEFE' },
    {
      VALUE: field([31, 0], 'Unknown', { stored: 'its effect is unknown' }),
    },
  ),
  LAYSIZE: register(0x810, latched(534, 'Size of a layer', LAYERS), {
    LAY_HEIGHT: field([28, 16], 'Height', { minusOne: true }),
    LAY_WIDTH: field([12, 0], 'Width', { minusOne: true }),
  }),
  LAYCOOR: register(0x820, latched(535, 'Position of a layer', LAYERS), {
    LAY_YCOOR: field([31, 16], 'Top edge', { signed: true }),
    LAY_XCOOR: field([15, 0], 'Left edge', { signed: true }),
  }),
  LAYLINEWIDTH: register(0x840, latched(536, 'Stride of a layer', LAYERS), {
    LAY_LINEWIDTH: field([31, 0], 'Bits from one line to the next'),
  }),
  LAYFB_L32ADD: register(0x850, latched(536, 'Address of a layer, low part', LAYERS), {
    LAYFB_L32ADD: field([31, 0], 'Bits 31:0 of the address, which counts bits'),
  }),
  LAYFB_H4ADD: register(0x860, latched(536, 'Addresses of the layers, high parts'), {
    LAY3FB_H4ADD: field([27, 24], "Bits 35:32 of layer 3's address"),
    LAY2FB_H4ADD: field([19, 16], "Bits 35:32 of layer 2's address"),
    LAY1FB_H4ADD: field([11, 8], "Bits 35:32 of layer 1's address"),
    LAY0FB_H4ADD: field([3, 0], "Bits 35:32 of layer 0's address"),
  }),
  REGBUFFCTL: register(
    0x870,
    { page: 537, about: 'Register loading' },
    {
      REGAUTOLOAD_DIS: field(1, 'Loads only on request, and not in every field', { assumption: ASSUME.latch }),
      REGLOADCTL: field(0, 'Requests a load', { access: 'self-clearing', assumption: ASSUME.latch }),
    },
  ),
  CKMAX: register(0x880, latched(538, 'Colour key, upper bound'), {
    CKMAX_R: KEY_MAX.RED,
    CKMAX_G: KEY_MAX.GREEN,
    CKMAX_B: KEY_MAX.BLUE,
  }),
  CKMIN: register(0x884, latched(538, 'Colour key, lower bound'), {
    CKMIN_R: KEY_MIN.RED,
    CKMIN_G: KEY_MIN.GREEN,
    CKMIN_B: KEY_MIN.BLUE,
  }),
  CKCFG: register(0x888, latched(539, 'Colour key rules'), {
    CKR_MATCH: matchRule([5, 4], 'red'),
    CKG_MATCH: matchRule([3, 2], 'green'),
    CKB_MATCH: matchRule([1, 0], 'blue'),
  }),
  ATTCTL0: register(0x890, latched(540, 'How a layer is blended, and its source', LAYERS), {
    LAY_GLBALPHA: field([31, 24], 'Global alpha', { assumption: ASSUME.blend }),
    LAY_WORKMOD: field([23, 22], 'What the pixels mean', { values: ['normal', 'palette', 'internal', 'gamma'] }),
    CKEN: field([19, 18], 'Colour key', { values: ['off', 'on'], assumption: ASSUME.colourKey }),
    LAY_PIPESEL: field(15, 'Pipe; only its top layer reaches the blender'),
    LAY_PRISEL: field([11, 10], 'Priority; 3 is on top'),
    LAY_VDOSEL: field(4, 'The front end to take', { values: ['DEFE0', 'DEFE1'] }),
    LAY_YUVEN: field(2, 'Takes the YUV channel'),
    LAY_VDOEN: field(1, 'Takes a front end; overrides LAY_YUVEN'),
    LAY_GLBALPHAEN: field(0, "Uses global alpha in place of the pixels' own"),
  }),
  ATTCTL1: register(0x8a0, latched(542, 'Pixel format of a layer', LAYERS), {
    LAY_HSCAFCT: zoom([15, 14], 'down'),
    LAY_WSCAFCT: zoom([13, 12], 'across'),
    LAY_FBFMT: field([11, 8], 'Format; the first four are mono or indexed', { values: LAYER_FORMATS }),
    LAY_BRSWAPEN: field(2, 'Swaps red and blue'),
    LAY_FBPS: field([1, 0], 'Order of the pixels in a word'),
  }),
  DLP: register(
    0x8b0,
    { page: VENDOR, about: 'Direct LCD pipe: control, address and two positions', count: 4 },
    {
      VALUE: field([31, 0], 'Unknown', NO_DIRECT_PIPE),
    },
  ),
  INT_EN: register(
    0x8c0,
    { page: VENDOR, about: 'Interrupt enable' },
    {
      LOAD_FINISHED: field(1, 'Interrupts when the registers have been loaded'),
    },
  ),
  INT_FLAG: register(
    0x8c4,
    { page: VENDOR, about: 'Interrupt flag' },
    {
      LOAD_FINISHED: field(1, 'The registers have been loaded', { access: 'w1c' }),
    },
  ),
  HWCCTL: register(0x8d8, latched(548, 'Position of the cursor'), {
    HWC_YCOOR: field([31, 16], 'Top edge', { signed: true, assumption: ASSUME.cursor }),
    HWC_XCOOR: field([15, 0], 'Left edge', { signed: true, assumption: ASSUME.cursor }),
  }),
  HWCFBCTL: register(0x8e0, latched(548, 'Format of the cursor'), {
    HWC_YCOOROFF: field([31, 24], 'Rows to hide', { assumption: ASSUME.cursor }),
    HWC_XCOOROFF: field([23, 16], 'Columns to hide', { assumption: ASSUME.cursor }),
    HWC_YSIZE: cursorSide([5, 4], 'height'),
    HWC_XSIZE: cursorSide([3, 2], 'width'),
    HWC_FBFMT: field([1, 0], 'Depth', { values: LAYER_FORMATS.slice(0, 4) }),
  }),
  WBCTL: register(0x8f0, latched(549, 'Write-back control'), {
    WB_FMT: field(12, 'Format', { values: ['ARGB8888', 'BGRA8888'] }),
    WB_EFLAG: field(9, 'The last write-back could not reach DRAM', { access: 'ro' }),
    WB_STATUS: field(8, 'A write-back is pending or under way', { access: 'ro' }),
    WB_WOC: field(1, 'Writes back without a TCON, which gets nothing', { immediate: true }),
    WB_EN: field(0, 'Writes the next picture back', { access: 'self-clearing', immediate: true }),
  }),
  WBADD: register(0x8f4, latched(550, 'Write-back address'), {
    WB_ADD: field([31, 0], 'Address', { assumption: ASSUME.writeBack }),
  }),
  WBLINEWIDTH: register(0x8f8, latched(551, 'Write-back stride'), {
    WB_LINEWIDTH: field([31, 0], 'Bits from one line to the next'),
  }),
  SPREN: register(0x900, latched(551, 'Sprite enable'), { SPR_EN: field(0, 'Shows the sprite list') }),
  SPRFMTCTL: register(0x908, latched(551, 'Format of the sprites'), {
    SPR_FBPS: field(12, 'Reverses the bytes of each word'),
    SPR_FBFMT: field(8, 'Format', { values: ['ARGB8888', 'palette'] }),
  }),
  SPRALPHACTL: register(0x90c, latched(553, 'Alpha of the sprites'), {
    SPR_GLBALPHA: field([31, 24], 'Global alpha', { assumption: ASSUME.blend }),
    SPR_GLBALPHAEN: field(0, "Uses global alpha in place of the pixels' own"),
  }),
  IYUVCTL: register(0x920, latched(555, 'YUV channel control'), {
    IYUV_FBFMT: field([14, 12], 'Format', {
      values: ['planar-411', 'planar-422', 'planar-444', 'packed-422', 'packed-444'],
    }),
    IYUV_FBPS: field([9, 8], 'Order of the samples in a word'),
    IYUV_LINNEREN: field(4, 'Interpolates chroma', { assumption: ASSUME.yuvChroma }),
    IYUV_EN: field(0, 'Enables the channel'),
  }),
  IYUVADD: register(0x930, latched(557, 'Address of a YUV plane', 3), {
    IYUV_ADD: field([31, 0], 'Address, in bytes', { assumption: PIXEL_ASSUMPTIONS.packedYuvAddress }),
  }),
  IYUVLINEWIDTH: register(0x940, latched(557, 'Stride of a YUV plane', 3), {
    IYUV_LINEWIDTH: field([31, 0], 'Bits from one line to the next'),
  }),
  YGCOEF: register(0x950, latched(558, 'Y/G row: weights of Y/G, U/R and V/B', 3), {
    DF_YGCOEF: DF_WEIGHT,
    IYUV_YGCOEF: YUV_WEIGHT,
  }),
  YGCONS: register(0x95c, latched(559, 'Y/G row: constant'), { DF_YGCONS: DF_CONSTANT, IYUV_YGCONS: YUV_CONSTANT }),
  URCOEF: register(0x960, latched(559, 'U/R row: weights', 3), { DF_URCOEF: DF_WEIGHT, IYUV_URCOEF: YUV_WEIGHT }),
  URCONS: register(0x96c, latched(560, 'U/R row: constant'), { DF_URCONS: DF_CONSTANT, IYUV_URCONS: YUV_CONSTANT }),
  VBCOEF: register(0x970, latched(560, 'V/B row: weights', 3), { DF_VBCOEF: DF_WEIGHT, IYUV_VBCOEF: YUV_WEIGHT }),
  VBCONS: register(0x97c, latched(561, 'V/B row: constant'), { DF_VBCONS: DF_CONSTANT, IYUV_VBCONS: YUV_CONSTANT }),
  KSCTL: register(0x980, latched(561, 'Keystone enable'), {
    KS_EN: field(0, 'Corrects vertical keystone', { assumption: ASSUME.keystone }),
  }),
  KSBKCOLOR: register(0x984, latched(562, 'Colour beside the keystone'), {
    KS_BKRED: KEYSTONE_BACK.RED,
    KS_BKGREEN: KEYSTONE_BACK.GREEN,
    KS_BKBLUE: KEYSTONE_BACK.BLUE,
  }),
  KSFSTLINEWIDTH: register(0x988, latched(562, "The keystone's first line"), {
    KS_FSTLINEWIDTH: field([10, 0], 'Width', { minusOne: true, assumption: ASSUME.keystone }),
  }),
  KSVSCAFCT: register(0x98c, latched(562, "The keystone's change of width"), {
    KS_VSCASIGN: field(31, 'Direction', { values: ['widening', 'narrowing'], assumption: ASSUME.keystone }),
    KS_VSCAIRATIO: field([23, 16], 'Whole pixels a line', { assumption: ASSUME.keystone }),
    KS_VSCAFRATIO: field([11, 0], '4096ths of a pixel a line', { assumption: ASSUME.keystone }),
  }),
  KSHSCACOEF: register(0x9a0, sram(563, 'One phase of the keystone filter', 8), {
    KS_HSCATAP3COEF: keystoneTap(3),
    KS_HSCATAP2COEF: keystoneTap(2),
    KS_HSCATAP1COEF: keystoneTap(1),
    KS_HSCATAP0COEF: keystoneTap(0),
  }),
  OCCTL: register(0x9c0, latched(564, 'Output matrix enable'), {
    OC_EN: field(0, 'Applies the output matrix', { assumption: ASSUME.outputRounding }),
  }),
  OCRCOEF: register(0x9d0, latched(564, 'Red row: weights of R, G and B', 3), { OC_RCOEF: OUTPUT_WEIGHT }),
  OCRCONS: register(0x9dc, latched(565, 'Red row: constant'), { OC_RCONS: OUTPUT_CONSTANT }),
  OCGCOEF: register(0x9e0, latched(565, 'Green row: weights of R, G and B', 3), { OC_GCOEF: OUTPUT_WEIGHT }),
  OCGCONS: register(0x9ec, latched(566, 'Green row: constant'), { OC_GCONS: OUTPUT_CONSTANT }),
  // Page 566 lists these columns as G, R, B; every driver's matrix has them like the other rows.
  OCBCOEF: register(0x9f0, latched(566, 'Blue row: weights of R, G and B', 3), { OC_BCOEF: OUTPUT_WEIGHT }),
  OCBCONS: register(0x9fc, latched(566, 'Blue row: constant'), { OC_BCONS: OUTPUT_CONSTANT }),
  SPRCOORCTL: register(0xa00, latched(553, 'Position of a sprite', SPRITES), {
    SPR_YCOOR: field([31, 16], 'Top edge', { signed: true }),
    SPR_XCOOR: field([15, 0], 'Left edge', { signed: true }),
  }),
  SPRATTCTL: register(0xb00, latched(554, 'Size of a sprite, and its successor', SPRITES), {
    SPR_HEIGHT: field([31, 20], 'Height', { minusOne: true }),
    SPR_WIDTH: field([19, 8], 'Width', { minusOne: true }),
    SPR_NEXTID: field([5, 0], 'The next block; 0 ends the list', { assumption: ASSUME.sprites }),
  }),
  SPRADD: register(0xc00, sram(555, 'Address of a sprite', SPRITES), { SPR_ADD: field([31, 0], 'Address, in bytes') }),
  SPRLINEWIDTH: register(0xd00, sram(555, 'Stride of a sprite', SPRITES), {
    SPR_LINEWIDTH: field([31, 0], 'Bits from one line to the next'),
  }),
  SPRITE_PALETTE: register(
    0x4000,
    sram(568, 'Sprite palette; also the start of the internal frame buffer', 256),
    TABLE_ENTRY,
  ),
  GAMMA: register(0x4400, sram(572, 'Gamma table of the layers', 256), TABLE_ENTRY),
  HWC_PATTERN: register(0x4800, sram(567, 'Cursor pattern', 256), {
    PIXELS: field([31, 0], 'Pixels, the first in the low bits'),
  }),
  HWC_PALETTE: register(0x4c00, sram(568, 'Cursor palette', 256), TABLE_ENTRY),
  PIPE0_PALETTE: register(0x5000, sram(569, 'Palette of the layers in pipe 0', 256), TABLE_ENTRY),
  PIPE1_PALETTE: register(0x5400, sram(569, 'Palette of the layers in pipe 1', 256), TABLE_ENTRY),
});

export const LAYER_ENABLES = [DEBE.MODCTL.LAY0_EN, DEBE.MODCTL.LAY1_EN, DEBE.MODCTL.LAY2_EN, DEBE.MODCTL.LAY3_EN];
