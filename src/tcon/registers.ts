/** The manual calls a controller's two channels TCON0 and TCON1, like the two controllers. Its names are kept here. */
import { field, register, registerMap, type FieldSpec } from '../core/registers.ts';
import { TCON_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { PANEL_REGISTERS } from './panel-registers.ts';

const COUNTER = { assumption: ASSUME.counter };
const DITHER = { assumption: ASSUME.dither };
const COLOUR = { assumption: ASSUME.colour };
const MISMATCH = { minusOne: true, assumption: ASSUME.sizeMismatch };
const COUNT = { minusOne: true };
const DRIVERS = 'Linux, U-Boot and the vendor driver';
const VENDOR = 'vendor driver, de_lcdc.c';

const depth = (bit: number, channel: string): FieldSpec =>
  field(bit, `Bits of ${channel} that stay`, { values: ['6-bit', '5-bit'] });
const flag = (bit: number, about: string): FieldSpec => field(bit, about, { access: 'w0c', ...COUNTER });
const status = (bits: number | [number, number], about: string): FieldSpec =>
  field(bits, about, { access: 'ro', ...COUNTER });
const fedBy = (bits: [number, number], sink: string, values: string[]): FieldSpec =>
  field(bits, `The TCON that feeds ${sink}`, { values });

const SYNC_WIDTHS = {
  HSPW: field([25, 16], 'Horizontal sync, in clocks', COUNT),
  VSPW: field([9, 0], 'Vertical sync, in lines', COUNT),
};
const START_DELAY = field([8, 4], 'The line at which the display engine starts', COUNTER);
const INTERLACE_EN = field(20, 'Scans two fields a frame');

// The vendor driver writes these as sign and magnitude, so they are not declared signed.
const CEU_WEIGHT = { COEF_VALUE: field([12, 0], 'Sign, then the weight in 256ths', COLOUR) };
const CEU_CONSTANT = { COEF_VALUE: field([18, 0], 'Sign, then the constant in 16ths', COLOUR) };
const CEU_RANGE = { COEF_RANGE_MIN: field([23, 16], 'Lowest output'), COEF_RANGE_MAX: field([7, 0], 'Highest output') };

const FILLS = { count: 3, stride: 12 };
const FILL_LINE = { assumption: ASSUME.fill };

export const TCON = registerMap({
  GCTL: register(
    0x000,
    { page: 410, about: 'Global control' },
    {
      TCON_EN: field(31, 'Enables the block; 0 returns it to idle'),
      TCON_GAMMA_EN: field(30, 'Applies the gamma table', COLOUR),
      IO_MAP_SEL: field(0, 'The channel that owns the pins', { values: ['channel0', 'channel1'] }),
    },
  ),
  GINT0: register(
    0x004,
    { page: 410, about: 'Interrupt enables and flags' },
    {
      TCON0_VB_INT_EN: field(31, "Interrupts at channel 0's vertical blank"),
      TCON1_VB_INT_EN: field(30, "Interrupts at channel 1's vertical blank"),
      TCON0_LINE_INT_EN: field(29, "Interrupts at channel 0's chosen line"),
      TCON1_LINE_INT_EN: field(28, "Interrupts at channel 1's chosen line"),
      TCON0_VB_INT_FLAG: flag(15, 'Channel 0 entered vertical blank'),
      TCON1_VB_INT_FLAG: flag(14, 'Channel 1 entered vertical blank'),
      TCON0_LINE_INT_FLAG: flag(13, 'Channel 0 reached its chosen line'),
      TCON1_LINE_INT_FLAG: flag(12, 'Channel 1 reached its chosen line'),
    },
  ),
  GINT1: register(
    0x008,
    { page: 411, about: 'Lines that interrupt; each is writable only while its interrupt is off' },
    {
      TCON0_LINE_INT_NUM: field([26, 16], "Channel 0's line", COUNTER),
      TCON1_LINE_INT_NUM: field([10, 0], "Channel 1's line", COUNTER),
    },
  ),
  FRM_CTL: register(
    0x010,
    { page: 412, about: 'Dithering of channel 0' },
    {
      TCON0_FRM_EN: field(31, 'Dithers', DITHER),
      TCON0_FRM_MODE_R: depth(6, 'red'),
      TCON0_FRM_MODE_G: depth(5, 'green'),
      TCON0_FRM_MODE_B: depth(4, 'blue'),
      TCON0_FRM_TEST: field([1, 0], 'What the left and right half show', {
        values: ['dithered', 'cut/dithered', 'full/dithered', 'full/cut'],
        ...DITHER,
      }),
    },
  ),
  FRM_SEED: register(
    0x014,
    { page: DRIVERS, about: 'Dither seeds: pixel R, G, B, then line R, G, B', count: 6 },
    {
      SEED: field([31, 0], 'Seed', { assumption: ASSUME.seeds }),
    },
  ),
  FRM_TABLE: register(
    0x02c,
    { page: DRIVERS, about: 'Dither patterns for 0 to 7 eighths of a step', count: 4 },
    {
      ODD: field([31, 16], 'Pattern for an odd number of eighths', DITHER),
      EVEN: field([15, 0], 'Pattern for an even number of eighths', DITHER),
    },
  ),
  TCON0_CTL: register(
    0x040,
    { page: DRIVERS, about: 'Channel 0 control' },
    {
      TCON0_EN: field(31, 'Enables the channel'),
      TCON0_IF: field([25, 24], 'Interface; LVDS counts as HV', { values: ['HV', 'i80', 'TTL'] }),
      TCON0_RB_SWAP: field(23, 'Swaps red and blue'),
      TCON0_TEST_VALUE: field(22, 'The constant source', { values: ['black', 'white'] }),
      TCON0_FIFO_RST: field(21, 'Empties the FIFO', { stored: 'the model has no FIFO to fill' }),
      INTERLACE_EN,
      START_DELAY,
      TCON0_SRC_SEL: field([1, 0], 'Source', {
        values: ['own-DEBE', 'other-DEBE', 'DMA', 'constant'],
        assumption: ASSUME.otherBackEnd,
      }),
    },
  ),
  TCON0_DCLK: register(
    0x044,
    { page: 413, about: "Channel 0's dot clock" },
    {
      TCON0_DCLK_EN: field([31, 28], 'The phases of the clock that run; 8 and above is all'),
      TCON0_DCLK_DIV: field([6, 0], 'Divider', { assumption: ASSUME.dividers }),
    },
  ),
  TCON0_BASIC0: register(
    0x048,
    { page: 413, about: "Channel 0's size" },
    {
      TCON0_X: field([26, 16], 'Width', COUNT),
      TCON0_Y: field([10, 0], 'Height', COUNT),
    },
  ),
  TCON0_BASIC1: register(
    0x04c,
    { page: 414, about: "Channel 0's line" },
    {
      UF_EN: field(31, 'Delays a line until the FIFO is full', { stored: 'the model has no DRAM latency to wait out' }),
      HT: field([27, 16], 'Total, in clocks', COUNT),
      HBP: field([9, 0], 'Sync and back porch together', COUNT),
    },
  ),
  TCON0_BASIC2: register(
    0x050,
    { page: 414, about: "Channel 0's field" },
    {
      VT: field([27, 16], 'Total, in half lines'),
      VBP: field([9, 0], 'Sync and back porch together', COUNT),
    },
  ),
  TCON0_BASIC3: register(0x054, { page: 415, about: "Channel 0's sync pulses" }, SYNC_WIDTHS),
  TCON1_CTL: register(
    0x090,
    { page: 424, about: 'Channel 1 control' },
    {
      TCON1_EN: field(31, 'Enables the channel'),
      INTERLACE_EN,
      START_DELAY,
      TCON1_SRC_SEL: field([1, 0], 'Source', {
        values: ['own-DEBE', 'other-DEBE', 'blue', 'blue'],
        assumption: ASSUME.otherBackEnd,
      }),
    },
  ),
  TCON1_BASIC0: register(
    0x094,
    { page: 425, about: "The size of channel 1's source" },
    {
      TCON1_XI: field([27, 16], 'Width', MISMATCH),
      TCON1_YI: field([11, 0], 'Height of a field', MISMATCH),
    },
  ),
  TCON1_BASIC1: register(
    0x098,
    { page: 425, about: "The size after channel 1's line stage" },
    {
      LS_XO: field([27, 16], 'Width', MISMATCH),
      LS_YO: field([11, 0], 'Height of a field', MISMATCH),
    },
  ),
  TCON1_BASIC2: register(
    0x09c,
    { page: 425, about: "Channel 1's size" },
    {
      TCON1_XO: field([27, 16], 'Width', COUNT),
      TCON1_YO: field([11, 0], 'Height of a field', COUNT),
    },
  ),
  TCON1_BASIC3: register(
    0x0a0,
    { page: 426, about: "Channel 1's line" },
    {
      HT: field([28, 16], 'Total, in clocks', COUNT),
      HBP: field([11, 0], 'Sync and back porch together', COUNT),
    },
  ),
  TCON1_BASIC4: register(
    0x0a4,
    { page: 426, about: "Channel 1's field" },
    {
      VT: field([28, 16], 'Total, in half lines'),
      VBP: field([11, 0], 'Sync and back porch together', COUNT),
    },
  ),
  TCON1_BASIC5: register(0x0a8, { page: 427, about: "Channel 1's sync pulses" }, SYNC_WIDTHS),
  DEBUG: register(
    0x0fc,
    { page: VENDOR, about: 'Where the scan is' },
    {
      TCON0_FIFO_UNDERFLOW: status(31, 'Channel 0 starts fetching too late'),
      TCON1_FIFO_UNDERFLOW: status(30, 'Channel 1 starts fetching too late'),
      TCON0_FIELD: status(29, 'Channel 0 is in its first field'),
      TCON1_FIELD: status(28, 'Channel 1 is in its first field'),
      TCON0_LINE: status([27, 16], "Channel 0's line counter"),
      TCON1_LINE: status([11, 0], "Channel 1's line counter"),
    },
  ),
  CEU_CTL: register(
    0x100,
    { page: 428, about: 'Colour enhancement' },
    { CEU_EN: field(31, 'Applies the matrix', COLOUR) },
  ),
  CEU_MUL_R: register(0x110, { page: 429, about: 'Red row: weights of R, G and B', count: 3 }, CEU_WEIGHT),
  CEU_ADD_RC: register(0x11c, { page: 429, about: 'Red row: constant' }, CEU_CONSTANT),
  CEU_MUL_G: register(0x120, { page: 430, about: 'Green row: weights of R, G and B', count: 3 }, CEU_WEIGHT),
  CEU_ADD_GC: register(0x12c, { page: 430, about: 'Green row: constant' }, CEU_CONSTANT),
  CEU_MUL_B: register(0x130, { page: 430, about: 'Blue row: weights of R, G and B', count: 3 }, CEU_WEIGHT),
  CEU_ADD_BC: register(0x13c, { page: 431, about: 'Blue row: constant' }, CEU_CONSTANT),
  CEU_RANGE_R: register(0x140, { page: 431, about: 'Range of red' }, CEU_RANGE),
  CEU_RANGE_G: register(0x144, { page: 432, about: 'Range of green' }, CEU_RANGE),
  CEU_RANGE_B: register(0x148, { page: 432, about: 'Range of blue' }, CEU_RANGE),
  MUX: register(
    0x200,
    { page: 'Linux, NetBSD and the vendor driver', about: "Which TCON feeds each encoder; only TCON0's counts" },
    {
      HDMI_SRC: fedBy([9, 8], 'HDMI', ['TCON0', 'TCON1', 'none']),
      TVE0_SRC: fedBy([5, 4], 'TVE0', ['TCON0', 'TCON1']),
      TVE1_SRC: fedBy([1, 0], 'TVE1', ['TCON0', 'TCON1']),
    },
  ),
  TCON1_FILL_CTL: register(
    0x300,
    { page: 432, about: 'Fill windows' },
    { TCON1_FILL_EN: field(31, 'Inserts the windows', FILL_LINE) },
  ),
  TCON1_FILL_BEG: register(
    0x304,
    { page: 433, about: 'Start of a window', ...FILLS },
    {
      FILL_BEGIN: field([23, 0], 'First line, in bits 23:12', FILL_LINE),
    },
  ),
  TCON1_FILL_END: register(
    0x308,
    { page: 433, about: 'End of a window', ...FILLS },
    {
      FILL_END: field([23, 0], 'Last line, in bits 23:12', FILL_LINE),
    },
  ),
  TCON1_FILL_DATA: register(
    0x30c,
    { page: 433, about: 'Colour of a window', ...FILLS },
    { FILL_VALUE: field([23, 0], '0xRRGGBB') },
  ),
  GAMMA_TABLE: register(
    0x400,
    { page: 410, about: 'Gamma table', count: 256, reset: 'undefined' },
    {
      RED: field([23, 16], 'Red for this input'),
      GREEN: field([15, 8], 'Green for this input'),
      BLUE: field([7, 0], 'Blue for this input'),
    },
  ),
  ...PANEL_REGISTERS,
});

const { GINT0, GINT1, DEBUG, TCON0_CTL, TCON1_CTL } = TCON;

/** The two channels' registers and fields, under common names. */
export const CHANNELS = [
  {
    enable: TCON0_CTL.TCON0_EN,
    source: TCON0_CTL.TCON0_SRC_SEL,
    control: TCON0_CTL,
    width: TCON.TCON0_BASIC0.TCON0_X,
    height: TCON.TCON0_BASIC0.TCON0_Y,
    line: TCON.TCON0_BASIC1,
    field: TCON.TCON0_BASIC2,
    sync: TCON.TCON0_BASIC3,
    polarity: TCON.TCON0_IO_POL,
    tristate: TCON.TCON0_IO_TRI,
    blankFlag: GINT0.TCON0_VB_INT_FLAG,
    lineFlag: GINT0.TCON0_LINE_INT_FLAG,
    lineEnable: GINT0.TCON0_LINE_INT_EN,
    lineNumber: GINT1.TCON0_LINE_INT_NUM,
    counter: DEBUG.TCON0_LINE,
    firstField: DEBUG.TCON0_FIELD,
    underflow: DEBUG.TCON0_FIFO_UNDERFLOW,
  },
  {
    enable: TCON1_CTL.TCON1_EN,
    source: TCON1_CTL.TCON1_SRC_SEL,
    control: TCON1_CTL,
    width: TCON.TCON1_BASIC2.TCON1_XO,
    height: TCON.TCON1_BASIC2.TCON1_YO,
    line: TCON.TCON1_BASIC3,
    field: TCON.TCON1_BASIC4,
    sync: TCON.TCON1_BASIC5,
    polarity: TCON.TCON1_IO_POL,
    tristate: TCON.TCON1_IO_TRI,
    blankFlag: GINT0.TCON1_VB_INT_FLAG,
    lineFlag: GINT0.TCON1_LINE_INT_FLAG,
    lineEnable: GINT0.TCON1_LINE_INT_EN,
    lineNumber: GINT1.TCON1_LINE_INT_NUM,
    counter: DEBUG.TCON1_LINE,
    firstField: DEBUG.TCON1_FIELD,
    underflow: DEBUG.TCON1_FIFO_UNDERFLOW,
  },
] as const;
