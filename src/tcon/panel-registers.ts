/** The TCON's registers that shape the signals on its pins. */
import { field, register, type FieldSpec } from '../core/registers.ts';
import { PANEL_ASSUMPTIONS as ASSUME } from './panel-assumptions.ts';

const COUNT = { minusOne: true };
const SERIAL = { assumption: ASSUME.serial };
const I80 = { assumption: ASSUME.i80 };
const TTL = { assumption: ASSUME.ttl };
const LVDS = { assumption: ASSUME.lvds };
const DRIVERS = 'Linux, U-Boot and the vendor driver';
const RGB_ORDERS = { values: ['RGB', 'BRG', 'GBR', 'RGB'] };
const ANSWER = { access: 'ro', assumption: ASSUME.i80Reads } as const;

const analogue = (bits: [number, number], about: string): FieldSpec =>
  field(bits, about, { stored: 'it tunes analogue circuits that no source describes' });

const POLARITY = {
  IO3_INV: field(27, 'Inverts DE, which is otherwise active high'),
  IO2_INV: field(26, 'Inverts the clock, so that data changes on its falling edge'),
  IO1_INV: field(25, 'Makes HSYNC active high'),
  IO0_INV: field(24, 'Makes VSYNC active high'),
  DATA_INV: field([23, 0], 'Inverts each data pin'),
};

const TRISTATE = {
  IO3_OUTPUT_TRI_EN: field(27, 'Lets DE float'),
  IO2_OUTPUT_TRI_EN: field(26, 'Lets the clock float'),
  IO1_OUTPUT_TRI_EN: field(25, 'Lets HSYNC float'),
  IO0_OUTPUT_TRI_EN: field(24, 'Lets VSYNC float'),
  DATA_OUTPUT_TRI_EN: field([23, 0], 'Lets each data pin float'),
};

export const PANEL_REGISTERS = {
  TCON0_HV_IF: register(
    0x058,
    { page: 415, about: 'Parallel or serial panel' },
    {
      HV_MODE: field(31, 'Width of the bus', { values: ['parallel', 'serial'], ...SERIAL }),
      SERIAL_MODE: field(30, 'What a serial bus carries', { values: ['RGB', 'CCIR656'], ...SERIAL }),
      RGB888_SM0: field([27, 26], 'Order on lines 1, 3, 5, ...', RGB_ORDERS),
      RGB888_SM1: field([25, 24], 'Order on lines 2, 4, 6, ...', RGB_ORDERS),
      YUV_SM: field([23, 22], 'Order in CCIR656', { values: ['YUYV', 'YVYU', 'UYVY', 'VYUY'] }),
      F_DELAY: field([21, 20], 'From the last active line to the change of F', {
        values: ['none', '2-lines', '3-lines'],
        ...SERIAL,
      }),
    },
  ),
  TCON0_CPU_IF: register(
    0x060,
    { page: 416, about: 'i80 panel' },
    {
      CPU_MOD: field([31, 29], 'Format of the bus', {
        values: [
          '18-bit',
          '16-bit-mode0',
          '16-bit-mode1',
          '16-bit-mode2',
          '16-bit-RGB565',
          '9-bit',
          '8-bit',
          '8-bit-RGB565',
        ],
        ...I80,
      }),
      AUTO: field(28, 'Writes each frame to the panel, in step with the scan'),
      FLUSH: field(27, 'Writes pixels without a pause, whatever the scan does', I80),
      DA: field(26, 'Level of A1 for pixels'),
      CA: field(25, 'Level of A1 for TCON0_CPU_WR and TCON0_CPU_RD0: 0 for a command, 1 for its data'),
      VSYNC_CS_SEL: field(24, 'What IO0 carries', { values: ['CS', 'VSYNC'] }),
      WR_FLAG: field(23, 'A write is pending', { access: 'ro', ...I80 }),
      RD_FLAG: field(22, 'A read is pending', { access: 'ro', ...I80 }),
    },
  ),
  TCON0_CPU_WR: register(
    0x064,
    { page: 417, about: 'i80 write' },
    {
      DATA_WR: field([23, 0], 'Levels of the data pins; writing starts a write cycle', { access: 'wo' }),
    },
  ),
  TCON0_CPU_RD0: register(
    0x068,
    { page: 418, about: 'i80 read' },
    {
      DATA_RD0: field([23, 0], 'Levels of the data pins; reading starts another read cycle', ANSWER),
    },
  ),
  TCON0_CPU_RD1: register(
    0x06c,
    { page: 418, about: 'i80 read, without a new cycle' },
    {
      DATA_RD1: field([23, 0], 'Levels of the data pins', ANSWER),
    },
  ),
  TCON0_TTL0: register(
    0x070,
    { page: 418, about: 'TTL panel: the start of a frame' },
    {
      STVH: field([31, 20], 'Width of STV, in clocks', COUNT),
      STVD_LINES: field([19, 10], 'From VSYNC to STV: lines', TTL),
      STVD_CLOCKS: field([9, 0], 'From VSYNC to STV: further clocks', TTL),
    },
  ),
  TCON0_TTL1: register(
    0x074,
    { page: 419, about: 'TTL panel: the gate clock' },
    {
      CKVT: field([31, 30], 'Period of CKV, in lines', COUNT),
      CKVH: field([19, 10], 'Width of CKV, in clocks', COUNT),
      CKVD: field([9, 0], 'From VSYNC to CKV, in clocks', TTL),
    },
  ),
  TCON0_TTL2: register(
    0x078,
    { page: 419, about: 'TTL panel: the gate enable' },
    {
      OEVT: field([31, 30], 'Period of OEV, in lines', COUNT),
      OEVH: field([19, 10], 'Width of OEV, in clocks', COUNT),
      OEVD: field([9, 0], 'From VSYNC to OEV, in clocks', TTL),
    },
  ),
  TCON0_TTL3: register(
    0x07c,
    { page: 420, about: 'TTL panel: the start and the latch of a line' },
    {
      STHH: field([31, 26], 'Width of STH, in clocks', COUNT),
      STHD: field([25, 16], 'From HSYNC to STH, in clocks', TTL),
      OEHH: field([15, 10], 'Width of OEH, in clocks', COUNT),
      OEHD: field([9, 0], 'From HSYNC to OEH, in clocks', TTL),
    },
  ),
  TCON0_TTL4: register(
    0x080,
    { page: 420, about: 'TTL panel: data rate and inversion' },
    {
      OUTPUT_DATA_RATE: field(23, 'Edges of CKH that carry data', { values: ['single', 'double'], ...TTL }),
      REV_SEL: field(22, 'How often REV changes', { values: ['line', 'frame'] }),
      TTL_DATA_INV_EN: field(21, 'Inverts the data in step with REV'),
      TTL_DATA_INV_SEL: field(20, 'The level of REV that inverts', { values: ['high', 'low'] }),
      REVD: field([9, 0], 'From HSYNC to REV, in clocks', TTL),
    },
  ),
  TCON0_LVDS_IF: register(
    0x084,
    { page: 422, about: 'LVDS' },
    {
      TCON0_LVDS_EN: field(31, 'Sends channel 0 as LVDS'),
      TCON0_LVDS_DUAL: field(30, 'Shares the pixels between two links', LVDS),
      TCON0_LVDS_SWAP: field(29, 'Puts the first pixel on link 1', LVDS),
      TCON0_LVDS_DIR: field(28, 'Order of the seven slots', { values: ['normal', 'reversed'], ...LVDS }),
      TCON0_LVDS_MODE: field(27, 'Map of 24 bits; NS is also called VESA', { values: ['NS', 'JEIDA'] }),
      TCON0_LVDS_BITWIDTH: field(26, 'Bits a pixel', { values: ['24-bit', '18-bit'] }),
      TCON0_LVDS_CORRECT_MODE: field(23, 'Unknown', { stored: 'the manual says only "mode0" and "mode1"' }),
    },
  ),
  TCON0_IO_POL: register(
    0x088,
    { page: 422, about: "Polarity of channel 0's pins" },
    {
      DCLK_SEL: field([29, 28], 'Delay of the clock pin, in thirds of a period', {
        values: ['none', 'one-third', 'two-thirds'],
      }),
      ...POLARITY,
    },
  ),
  TCON0_IO_TRI: register(0x08c, { page: 423, about: "Drive of channel 0's pins", reset: 0x0fffffff }, TRISTATE),
  TCON1_IO_POL: register(0x0f0, { page: 427, about: "Polarity of channel 1's pins" }, POLARITY),
  TCON1_IO_TRI: register(0x0f4, { page: 428, about: "Drive of channel 1's pins", reset: 0x0fffffff }, TRISTATE),
  LVDS_ANA0: register(
    0x220,
    { page: DRIVERS, about: 'LVDS transmitter; drivers write 0x3f310000, then set the bias' },
    {
      DRIVE: analogue([31, 23], 'Currents and voltages'),
      BIAS_EN: field(22, 'Powers the transmitter'),
      TRIM: analogue([21, 0], 'Further settings'),
    },
  ),
  LVDS_ANA1: register(
    0x224,
    { page: DRIVERS, about: 'LVDS pairs, a bit for each' },
    {
      LINK1_BIAS: analogue([30, 26], 'Readies the pairs of link 1'),
      LINK1_CROSS: field([25, 21], 'Crosses P and N on link 1', LVDS),
      LINK1_EN: field([20, 16], 'Drives the pairs of link 1', LVDS),
      LINK0_BIAS: analogue([14, 10], 'Readies the pairs of link 0'),
      LINK0_CROSS: field([9, 5], 'Crosses P and N on link 0', LVDS),
      LINK0_EN: field([4, 0], 'Drives the pairs of link 0', LVDS),
    },
  ),
};
