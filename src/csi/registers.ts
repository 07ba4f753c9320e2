import { CAPTURE_ASSUMPTIONS } from '../capture/assumptions.ts';
import { YUV_ORDERS } from '../capture/signal.ts';
import {
  field,
  register,
  registerMap,
  type FieldSpec,
  type FieldTraits,
  type RegisterTraits,
} from '../core/registers.ts';
import { CSI_ASSUMPTIONS as ASSUME } from './assumptions.ts';

const POLARITY = { values: ['negative', 'positive'] };
const BUFFERS = { values: ['A', 'B'], assumption: ASSUME.buffers };
const UNEXPLAINED = { stored: 'the manual gives only its name, and no driver uses it' };
const OVERFLOW = { assumption: ASSUME.overflow };

const ENABLE = {
  PCLK_CNT: field(9, 'Counts pixel clocks', UNEXPLAINED),
  LUMA_EN: field(8, 'Gathers the luminance statistic', { assumption: CAPTURE_ASSUMPTIONS.luminance }),
  NON16_ADD: field(4, 'Adds zeros to what is not a multiple of 16', UNEXPLAINED),
  RD_FIFO_EN: field(3, 'Lets the CPU read the FIFO', UNEXPLAINED),
  FIELD_REV: field(2, 'Inverts F in BT.656 timing codes', { assumption: ASSUME.fields }),
  CSI_EN: field(0, 'Enables the block; 0 resets it', { assumption: ASSUME.reset }),
};

/** The codes that mean the same for BT.656 on both blocks. YUV422 input has the "field" ones. */
const OUTPUTS = {
  0: 'planar-422',
  1: 'planar-420',
  2: 'frame-planar-420',
  3: 'frame-planar-422',
  4: 'UV-combined-422',
  5: 'UV-combined-420',
  6: 'frame-UV-combined-420',
  7: 'frame-UV-combined-422',
  8: 'tiled-422',
  9: 'tiled-420',
  10: 'frame-tiled-420',
  11: 'frame-tiled-422',
  15: 'interleaved',
};
const INPUTS = { 0: 'raw', 1: 'Bayer', 2: 'CCIR656', 3: 'YUV422' };

const ORDER = {
  FIELD_SEL: field([11, 10], 'The BT.656 field to start with', {
    values: ['field1', 'field2', 'either'],
    assumption: ASSUME.fields,
  }),
  INPUT_SEQ: field([9, 8], 'Order of the bytes on the bus; for Bayer, RGGB, GRBG, BGGR or GBRG', {
    values: YUV_ORDERS,
  }),
};
const POLARITIES = {
  VREF_POL: field(2, 'The level of VREF while data is valid', POLARITY),
  HERF_POL: field(1, 'The level of HREF while data is valid', POLARITY),
  CLK_POL: field(0, 'The edge that samples', { values: ['falling', 'rising'], assumption: ASSUME.edge }),
};
const CAPTURE = {
  VCAP_ON: field(1, 'Captures every frame, from the next; 0 stops after the current one'),
  SCAP_ON: field(0, 'Captures the next frame', { access: 'wo' }),
};
const MASKS = {
  VER_MASK: field([27, 24], 'A bit for each of 4 lines; 0 discards it', { assumption: ASSUME.masks }),
  HOR_MASK: field([15, 0], 'A bit for each of 16 bytes; 0 discards it', { assumption: ASSUME.masks }),
};

const flag = (bit: number, about: string, more: FieldTraits = {}): FieldSpec =>
  field(bit, about, { access: 'w1c', ...more });

/** The pages of the registers that each channel has. */
type ChannelPages = Record<'addresses' | 'control' | 'enables' | 'flags' | 'sizes' | 'length', number>;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the result's type is the table itself
function channelRegisters(count: number, pages: ChannelPages) {
  const each = (page: number, about: string, reset = 0): RegisterTraits => ({
    page,
    about,
    reset,
    count,
    stride: 0x100,
  });
  const address = (offset: number, fifo: number, buffer: string): ReturnType<typeof register<'ADDR'>> =>
    register(offset, each(pages.addresses, `Buffer ${buffer} of FIFO ${fifo}`), {
      ADDR: field([31, 0], 'Address, in bytes'),
    });
  return {
    F0_BUFA: address(0x10, 0, 'A'),
    F0_BUFB: address(0x14, 0, 'B'),
    F1_BUFA: address(0x18, 1, 'A'),
    F1_BUFB: address(0x1c, 1, 'B'),
    F2_BUFA: address(0x20, 2, 'A'),
    F2_BUFB: address(0x24, 2, 'B'),
    BUF_CTL: register(0x28, each(pages.control, 'Buffer control'), {
      DBN: field(2, 'The buffer for the next frame', BUFFERS),
      DBS: field(1, 'The buffer selected', { access: 'ro', ...BUFFERS }),
      DBE: field(0, 'Alternates between the buffers; otherwise only A is used'),
    }),
    BUF_STA: register(0x2c, each(pages.control, 'Status'), {
      LUM_STATIS: field([31, 8], 'Luminance of the last frame', {
        access: 'ro',
        assumption: CAPTURE_ASSUMPTIONS.luminance,
      }),
      VCAP_STA: field(1, 'Video capture is in progress', { access: 'ro' }),
      SCAP_STA: field(0, 'Still capture is in progress', { access: 'ro' }),
    }),
    INT_EN: register(0x30, each(pages.enables, 'Interrupt enables'), {
      VS_INT_EN: field(7, 'Interrupts at the start of a field'),
      HB_OF_INT_EN: field(6, 'Interrupts if the FIFOs still overflow after a line', OVERFLOW),
      PRTC_ERR_INT_EN: field(5, 'Interrupts at a timing code with wrong protection bits'),
      FIFO2_OF_INT_EN: field(4, 'Interrupts if FIFO 2 overflows', OVERFLOW),
      FIFO1_OF_INT_EN: field(3, 'Interrupts if FIFO 1 overflows', OVERFLOW),
      FIFO0_OF_INT_EN: field(2, 'Interrupts if FIFO 0 overflows', OVERFLOW),
      FD_INT_EN: field(1, 'Interrupts when a frame is done'),
      CD_INT_EN: field(0, 'Interrupts when capture is done'),
    }),
    // The manual calls these R/W; Linux and the vendor driver clear them by writing 1.
    INT_STA: register(0x34, each(pages.flags, 'Interrupt flags'), {
      VS_PD: flag(7, 'A field has started'),
      HB_OF_PD: flag(6, 'The FIFOs still overflowed after a line', OVERFLOW),
      PRTC_ERR_PD: flag(5, 'A timing code had wrong protection bits', { assumption: ASSUME.codes }),
      FIFO2_OF_PD: flag(4, 'FIFO 2 overflowed', OVERFLOW),
      FIFO1_OF_PD: flag(3, 'FIFO 1 overflowed', OVERFLOW),
      FIFO0_OF_PD: flag(2, 'FIFO 0 overflowed', OVERFLOW),
      FD_PD: flag(1, 'A frame is in memory'),
      CD_PD: flag(0, 'The still, or the last frame of the video, is in memory'),
    }),
    HSIZE: register(0x40, each(pages.sizes, 'The window, across', 0x0500_0000), {
      HOR_LEN: field([28, 16], 'Clocks to take from a line'),
      HOR_START: field([12, 0], 'Clocks to skip first', { assumption: ASSUME.window }),
    }),
    VSIZE: register(0x44, each(pages.sizes, 'The window, down', 0x01e0_0000), {
      VER_LEN: field([28, 16], 'Lines to take from a field'),
      VER_START: field([12, 0], 'Lines to skip first'),
    }),
    BUF_LEN: register(0x48, each(pages.length, 'Stride', 0x280), {
      BUF_LEN: field([12, 0], 'Bytes from one line of FIFO 0 to the next', { assumption: ASSUME.window }),
    }),
  };
}

const CFG_RESET = 0x0030_0205;
const SCALE_RESET = 0x0f00_ffff;

export const CSI0 = registerMap({
  EN: register(0x00, { page: 361, about: 'Module enable' }, ENABLE),
  CFG: register(
    0x04,
    { page: 361, about: 'Formats and polarities', reset: CFG_RESET },
    {
      INPUT_FMT: field([22, 20], 'Input', {
        values: { ...INPUTS, 4: 'YUV422-16bit', 5: 'CCIR656-2ch', 7: 'CCIR656-4ch' },
      }),
      OUTPUT_FMT: field([19, 16], 'Output; raw and Bayer input need 0', { values: OUTPUTS }),
      ...ORDER,
      ...POLARITIES,
    },
  ),
  CAP: register(0x08, { page: 363, about: 'Capture control' }, CAPTURE),
  SCALE: register(0x0c, { page: 364, about: 'Skip masks', reset: SCALE_RESET }, MASKS),
  ...channelRegisters(4, { addresses: 364, control: 366, enables: 367, flags: 368, sizes: 369, length: 370 }),
});

export const CSI1 = registerMap({
  EN: register(0x00, { page: 391, about: 'Module enable' }, ENABLE),
  CFG: register(
    0x04,
    { page: 392, about: 'Formats and polarities', reset: CFG_RESET },
    {
      INPUT_FMT: field([22, 20], 'Input', { values: { ...INPUTS, 4: 'YUV444' } }),
      OUTPUT_FMT: field([19, 16], 'Output; raw and Bayer input need 0, and with YUV444 input 15 is 13 for frames', {
        values: { ...OUTPUTS, 12: 'planar-444', 13: 'UV-combined-from-444', 14: 'frame-planar-444' },
      }),
      ...ORDER,
      FPS_DS: field(4, 'Would take every other frame', { stored: 'page 394 says that it was never built' }),
      FIELD_POL: field(3, 'The level of FIELD in field 1', POLARITY),
      ...POLARITIES,
    },
  ),
  CAP: register(0x08, { page: 395, about: 'Capture control' }, CAPTURE),
  SCALE: register(0x0c, { page: 395, about: 'Skip masks', reset: SCALE_RESET }, MASKS),
  ...channelRegisters(1, { addresses: 396, control: 398, enables: 399, flags: 400, sizes: 401, length: 402 }),
});

export type CsiMap = typeof CSI0 | typeof CSI1;
