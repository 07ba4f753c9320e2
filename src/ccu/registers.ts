/** The clock unit's registers that serve the video blocks. The rest of its window reads back as written. */
import { field, register, registerMap, type FieldSpec } from '../core/registers.ts';
import { CCU_ASSUMPTIONS } from './assumptions.ts';

const VIDEO_SOURCES = ['PLL3', 'PLL7', 'PLL3_2X', 'PLL7_2X'];

const gate = (bit: number, what: string): FieldSpec => field(bit, `Passes ${what}`);
const SCLK_GATING = gate(31, 'the module clock');
const RST = field(30, 'Releases the reset; 0 holds the block in it');
const CLK_DIV_RATIO_M = field([3, 0], 'Divider', { minusOne: true });

const VIDEO_PLL = {
  ENABLE: field(31, 'Runs the PLL'),
  MODE_SEL: field(15, 'How the rate is set', { values: ['fractional', 'integer'] }),
  FRAC_SET: field(14, 'Rate in fractional mode', { values: ['270MHz', '297MHz'] }),
  FACTOR_M: field([6, 0], 'Rate in integer mode, in steps of 3 MHz (9 to 127)'),
};

const MULTIPLIER = {
  ENABLE: field(31, 'Runs the PLL'),
  FACTOR_N: field([12, 8], 'Multiplies 24 MHz'),
  FACTOR_K: field([5, 4], 'Multiplies again', { minusOne: true }),
};
const BYPASS_EN = field(30, 'Outputs 24 MHz instead');

const ENGINE_CLOCK = {
  SCLK_GATING,
  RST,
  CLK_SRC_SEL: field([25, 24], 'Source', { values: ['PLL3', 'PLL7', 'PLL5'] }),
  CLK_DIV_RATIO_M,
};

const CHANNEL1_CLOCK = {
  SCLK2_GATING: gate(31, "SCLK2, the TV encoder's clock"),
  SCLK2_SRC_SEL: field([25, 24], 'Source', { values: VIDEO_SOURCES }),
  SCLK1_GATING: gate(15, 'SCLK1, the pixel clock'),
  SCLK1_SRC_SEL: field(11, 'Rate of SCLK1', { values: ['SCLK2', 'half-SCLK2'] }),
  CLK_DIV_RATIO_M,
};

const CAMERA_CLOCK = {
  SCLK_GATING: gate(31, "the sensor's master clock"),
  RST,
  CLK_SRC_SEL: field([26, 24], 'Source', { values: { 0: 'OSC24M', 1: 'PLL3', 2: 'PLL7', 5: 'PLL3_2X', 6: 'PLL7_2X' } }),
  CLK_DIV_RATIO_M: field([4, 0], 'Divider', { minusOne: true }),
};

const UNUSED_DRAM_GATE = { stored: 'the TV encoders fetch nothing, and drivers leave it closed' };

export const CCU = registerMap({
  PLL3_CFG: register(0x010, { page: 41, about: 'Video PLL 0', reset: 0x0010d063 }, VIDEO_PLL),
  PLL4_CFG: register(0x018, { page: 42, about: 'Video engine PLL', reset: 0x21009911 }, { ...MULTIPLIER, BYPASS_EN }),
  PLL5_CFG: register(
    0x020,
    { page: 43, about: 'DRAM PLL', reset: 0x11049280 },
    {
      ...MULTIPLIER,
      OUT_EXT_DIV_P: field([17, 16], 'Divides the output for modules by a power of two'),
    },
  ),
  PLL6_CFG: register(0x028, { page: 45, about: 'Peripheral PLL', reset: 0x21009911 }, { ...MULTIPLIER, BYPASS_EN }),
  PLL7_CFG: register(0x030, { page: 46, about: 'Video PLL 1', reset: 0x0010d063 }, VIDEO_PLL),
  AHB_GATING1: register(
    0x064,
    { page: 53, about: 'Bus gates' },
    {
      MP: gate(18, "the mixer's bus clock"),
      FE1: gate(15, "DEFE1's bus clock"),
      FE0: gate(14, "DEFE0's bus clock"),
      BE1: gate(13, "DEBE1's bus clock"),
      BE0: gate(12, "DEBE0's bus clock"),
      HDMI: gate(11, "HDMI's bus clock"),
      CSI1: gate(9, "CSI1's bus clock"),
      CSI0: gate(8, "CSI0's bus clock"),
      LCD1: gate(5, "TCON1's bus clock"),
      LCD0: gate(4, "TCON0's bus clock"),
      TVE1: gate(3, "TVE1's bus clock"),
      TVE0: gate(2, "TVE0's bus clock"),
      TVD: gate(1, "the TV decoder's bus clock"),
    },
  ),
  // Page 74 swaps the descriptions of bits 25 and 24; Linux and U-Boot agree with its field names.
  DRAM_CLK: register(
    0x100,
    { page: 73, about: 'DRAM gates' },
    {
      MP: gate(28, "the mixer's DRAM clock"),
      BE1: gate(27, "DEBE1's DRAM clock"),
      BE0: gate(26, "DEBE0's DRAM clock"),
      FE0: gate(25, "DEFE0's DRAM clock"),
      FE1: gate(24, "DEFE1's DRAM clock"),
      TVE1: field(6, "Passes TVE1's DRAM clock", UNUSED_DRAM_GATE),
      TVE0: field(5, "Passes TVE0's DRAM clock", UNUSED_DRAM_GATE),
      TVD: gate(4, "the TV decoder's DRAM clock"),
      CSI1: gate(2, "CSI1's DRAM clock"),
      CSI0: gate(1, "CSI0's DRAM clock"),
    },
  ),
  BE0_CLK: register(0x104, { page: 74, about: 'Clock and reset of DEBE0' }, ENGINE_CLOCK),
  BE1_CLK: register(0x108, { page: 75, about: 'Clock and reset of DEBE1' }, ENGINE_CLOCK),
  FE0_CLK: register(0x10c, { page: 76, about: 'Clock and reset of DEFE0' }, ENGINE_CLOCK),
  FE1_CLK: register(0x110, { page: 77, about: 'Clock and reset of DEFE1' }, ENGINE_CLOCK),
  MP_CLK: register(0x114, { page: 77, about: 'Clock and reset of the mixer' }, ENGINE_CLOCK),
  LCD0_CH0_CLK: register(
    0x118,
    { page: 78, about: "TCON0's reset, and the clock of its channel 0" },
    {
      SCLK_GATING,
      RST,
      CLK_SRC_SEL: field([25, 24], 'Source', {
        values: VIDEO_SOURCES.with(3, 'PLL6_2X'),
        assumption: CCU_ASSUMPTIONS.lcd0Source3,
      }),
    },
  ),
  LCD1_CH0_CLK: register(
    0x11c,
    { page: 79, about: "TCON1's reset, and the clock of its channel 0" },
    {
      SCLK_GATING,
      RST,
      CLK_SRC_SEL: field([25, 24], 'Source', { values: VIDEO_SOURCES }),
    },
  ),
  CSI_SCLK: register(
    0x120,
    { page: 80, about: 'Module clock of both CSIs' },
    {
      SCLK_GATING,
      CLK_SRC_SEL: field([25, 24], 'Source', { values: ['PLL3', 'PLL4', 'PLL5', 'PLL6'] }),
      CLK_DIV_RATIO_M,
    },
  ),
  TVD_CLK: register(
    0x128,
    { page: 80, about: 'Clocks of the TV decoder' },
    {
      SCLK2_GATING: gate(31, 'SCLK2'),
      CLK_DIV_RATIO2_M: field([19, 16], 'Divides SCLK2 to give SCLK1', { minusOne: true }),
      SCLK1_GATING: gate(15, 'SCLK1'),
      CLK1_SRC_SEL: field(8, 'Source', { values: ['PLL3', 'PLL7'] }),
      CLK_DIV_RATIO1_M: field([3, 0], 'Divides the source to give SCLK2', { minusOne: true }),
    },
  ),
  LCD0_CH1_CLK: register(0x12c, { page: 81, about: "Clocks of TCON0's channel 1" }, CHANNEL1_CLOCK),
  LCD1_CH1_CLK: register(0x130, { page: 82, about: "Clocks of TCON1's channel 1" }, CHANNEL1_CLOCK),
  CSI0_CLK: register(0x134, { page: 83, about: 'Sensor clock and reset of CSI0' }, CAMERA_CLOCK),
  CSI1_CLK: register(0x138, { page: 84, about: 'Sensor clock and reset of CSI1' }, CAMERA_CLOCK),
  LVDS_CLK: register(
    0x14c,
    { page: 87, about: 'Reset of the LVDS transmitter' },
    {
      LVDS_RST: field(0, 'Releases the reset'),
    },
  ),
  HDMI_CLK: register(
    0x150,
    { page: 87, about: 'Module clock of HDMI' },
    {
      SCLK_GATING,
      CLK_SRC_SEL: field([25, 24], 'Source', { values: VIDEO_SOURCES }),
      CLK_DIV_RATIO_M,
    },
  ),
});
