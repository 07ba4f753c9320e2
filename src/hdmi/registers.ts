import { field, register, registerMap, type FieldSpec } from '../core/registers.ts';
import { HDMI_ASSUMPTIONS as ASSUME } from './assumptions.ts';

type Bits = number | [number, number];

const COUNT = { minusOne: true };
const DDC = { assumption: ASSUME.ddc };
const PACKETS = { assumption: ASSUME.packets };
const POLARITY = { values: ['low', 'high'] };
const NO_AUDIO = 'the model carries no audio';
const NO_RIVAL = 'nothing else drives the bus';

const audio = (bits: Bits, about: string): FieldSpec => field(bits, about, { stored: NO_AUDIO });
const audioFlag = (bit: number, about: string): FieldSpec => field(bit, about, { access: 'w1c', stored: NO_AUDIO });
const analogue = (bits: Bits, about: string): FieldSpec =>
  field(bits, about, { stored: 'it tunes analogue circuits, and the manual gives only its name' });
const tuning = (bits: Bits, about: string): FieldSpec => field(bits, about, { checkedBy: 'hdmi-analogue-untried' });
const essential = (bits: Bits, about: string): FieldSpec => field(bits, about, { checkedBy: 'hdmi-analogue-off' });
const lockFlag = (bit: number): FieldSpec => field(bit, 'The PLL is locked', { access: 'ro', assumption: ASSUME.lock });
const ddcFlag = (bit: number, about: string): FieldSpec => field(bit, about, { access: 'w1c', ...DDC });
const status = (bits: Bits, about: string): FieldSpec => field(bits, about, { access: 'ro' });

const PACKET_BYTES = { BYTES: field([31, 0], 'Four bytes, the first in the low bits', PACKETS) };
const PACKET_TYPES = { 0: 'null', 1: 'control', 2: 'AVI', 3: 'audio-info', 4: 'audio', 5: 'SPD', 15: 'end' };
const packetType = (low: number): FieldSpec =>
  field([low + 3, low], 'The packet in this slot', { values: PACKET_TYPES, ...PACKETS });
const packetPeriod = (low: number): FieldSpec =>
  field([low + 3, low], 'Frames between its repeats', { values: ['1', '2', '4', '8', '16', '32', '64', '128'] });

export const HDMI = registerMap({
  VERSION_ID: register(
    0x000,
    { page: 439, about: 'Version of the core', reset: 0x00010003 },
    { VER_ID_H: status([31, 16], 'Major'), VER_ID_L: status([15, 0], 'Minor') },
  ),
  CTRL: register(
    0x004,
    { page: 439, about: 'System control' },
    {
      MODULE_EN: field(31, 'Enables the block'),
      HDCP_EN: field(30, 'Content protection', { values: ['off'], stored: 'the manual reserves its only other value' }),
      CLR_AVMUTE: field(1, 'Tells the monitor to stop muting', PACKETS),
      SET_AVMUTE: field(0, 'Tells the monitor to mute', PACKETS),
    },
  ),
  INT_STATUS: register(
    0x008,
    { page: 440, about: 'Interrupt enables and flags' },
    {
      AUD_FIFO_UNDER_FLOW_MASK: audio(22, 'Interrupts when the audio FIFO runs dry'),
      AUD_FIFO_OVER_FLOW_MASK: audio(21, 'Interrupts when the audio FIFO overflows'),
      AUD_TRANS_BUSY_MASK: audio(20, 'Interrupts when audio is not sent in time'),
      VID_FIFO_OVER_FLOW_MASK: field(17, 'Interrupts when the video FIFO overflows'),
      VID_FIFO_UNDER_FLOW_MASK: field(16, 'Interrupts when the video FIFO runs dry'),
      AUD_FIFO_UNDER_FLOW: audioFlag(6, 'The audio FIFO ran dry'),
      AUD_FIFO_OVER_FLOW: audioFlag(5, 'The audio FIFO overflowed'),
      AUD_TRANS_BUSY: audioFlag(4, 'Audio was not sent in time'),
      VID_FIFO_OVER_FLOW: field(1, 'The TCON sent more than HDMI took', { access: 'w1c', assumption: ASSUME.mismatch }),
      VID_FIFO_UNDER_FLOW: field(0, 'HDMI took more than the TCON sent', {
        access: 'w1c',
        assumption: ASSUME.mismatch,
      }),
    },
  ),
  HPD: register(
    0x00c,
    { page: 441, about: 'Hot plug' },
    {
      RX_ACTIVE_SENSE: status([15, 8], 'A receiver pulls up each wire of TX2, TX1, TX0 and the clock'),
      HOTPLUG_DET: status(0, 'A monitor is plugged in'),
    },
  ),
  VID_CTRL: register(
    0x010,
    { page: 442, about: 'Video control' },
    {
      VIDEO_EN: field(31, 'Sends video'),
      HDMI_MODE: field(30, 'Protocol', { values: ['DVI', 'HDMI'] }),
      VID_SRC_SEL: field(5, 'Source', { values: ['TCON', 'bars'], assumption: ASSUME.picture }),
      VID_OUTPUT_FMT: field(4, 'Scan', { values: ['progressive', 'interlaced'] }),
      VID_COLOR_MODE: field([3, 2], 'Bits a pixel', {
        values: ['24-bit', '30-bit', '36-bit', '48-bit'],
        assumption: ASSUME.mismatch,
      }),
      REPEATER_SEL: field([1, 0], 'Sends each pixel this often', { values: ['once', 'twice', 'four-times'] }),
    },
  ),
  VID_TIMING_0: register(
    0x014,
    { page: 443, about: 'Active size' },
    {
      VID_ACT_V: field([27, 16], 'Lines of a field', COUNT),
      VID_ACT_H: field([11, 0], 'Pixels, repeats included', COUNT),
    },
  ),
  VID_TIMING_1: register(
    0x018,
    { page: 444, about: 'Sync and back porch together' },
    {
      VID_VBP: field([27, 16], 'In lines', COUNT),
      VID_HBP: field([11, 0], 'In pixels', COUNT),
    },
  ),
  VID_TIMING_2: register(
    0x01c,
    { page: 444, about: 'Front porch' },
    {
      VID_VFP: field([27, 16], 'In lines', COUNT),
      VID_HFP: field([11, 0], 'In pixels', COUNT),
    },
  ),
  VID_TIMING_3: register(
    0x020,
    { page: 445, about: 'Sync pulses' },
    {
      VID_VSPW: field([27, 16], 'In lines', COUNT),
      VID_HSPW: field([11, 0], 'In pixels', COUNT),
    },
  ),
  VID_TIMING_4: register(
    0x024,
    { page: 445, about: 'Clock pattern and sync polarity' },
    {
      TX_CLOCK: field([25, 16], 'The ten bits that the clock pair sends for each pixel; normally 0x3e0'),
      VID_VSYNC_ACTIVE_SEL: field(1, 'Active level of VSYNC', POLARITY),
      VID_HSYNC_ACTIVE_SEL: field(0, 'Active level of HSYNC', POLARITY),
    },
  ),
  AUD_CTRL: register(
    0x040,
    { page: 446, about: 'Audio control' },
    {
      AUD_EN: field(31, 'Sends audio; the model follows its clock, and carries no sound'),
      AUD_RST: field(30, 'Resets the audio path', { access: 'self-clearing', stored: NO_AUDIO }),
    },
  ),
  ADMA_CTRL: register(
    0x044,
    { page: 446, about: 'Audio DMA and FIFO' },
    {
      DMA_MODE: audio(31, 'Normal DMA in place of the dedicated one'),
      DMA_REQ_CTRL: audio([25, 24], 'FIFO level that asks for data'),
      DMA_SAMPLE_RATE: audio(19, 'One sample a transfer, not two'),
      SAMPLE_LAYOUT: audio(18, 'Samples lie in the high bits'),
      WORD_LEN: audio([17, 16], 'Samples have 16, 20 or 24 bits'),
      AUD_FIFO_CLEAR: audio(15, 'Empties the FIFO'),
      AUD_DATA_SEL: audio(0, 'Sends zeros, not the last sample, when the FIFO is dry'),
    },
  ),
  AUD_FMT: register(
    0x048,
    { page: 447, about: 'Audio format' },
    {
      AUD_SRC_SEL: audio(31, 'Takes the built-in tone'),
      AUD_FMT_SEL: audio([26, 24], 'PCM, compressed, high bit rate or one-bit'),
      DSD_FMT: audio(4, 'One-bit audio has its high bit first'),
      AUD_LAYOUT: audio(3, 'Up to eight channels, not two'),
      PCM_SRC_CH_CFG: audio([2, 0], 'Channels, less one'),
    },
  ),
  AUD_PCM_CTRL: register(
    0x04c,
    { page: 449, about: 'Audio channel map', reset: 0x76543210 },
    {
      PCM_CH_MAP: audio([30, 0], 'For each channel, a nibble that names its sample'),
    },
  ),
  AUD_CTS: register(
    0x050,
    { page: 451, about: 'Audio clock regeneration' },
    { CTS: field([19, 0], 'TMDS clocks in N clocks of 128 times the sample rate') },
  ),
  AUD_N: register(0x054, { page: 451, about: 'Audio clock regeneration' }, { N: field([19, 0], 'N') }),
  AUD_CH_STATUS0: register(
    0x058,
    { page: 452, about: 'IEC 60958 channel status' },
    {
      STATUS: field([31, 0], 'Bits 31 to 0, of which 27 to 24 give the sample rate'),
    },
  ),
  AUD_CH_STATUS1: register(
    0x05c,
    { page: 453, about: 'IEC 60958 channel status' },
    {
      STATUS: audio([9, 0], 'Bits 41 to 32'),
    },
  ),
  AVI_INFO_PKT: register(
    0x080,
    { page: 455, about: 'AVI infoframe: header, checksum, payload', count: 5 },
    PACKET_BYTES,
  ),
  AUD_INFO_PKT: register(0x0a0, { page: 456, about: 'Audio infoframe', count: 4 }, PACKET_BYTES),
  ACP_PKT: register(
    0x0c0,
    { page: 457, about: 'Audio content protection packet', count: 5 },
    {
      BYTES: field([31, 0], 'Four bytes, the first in the low bits', { stored: 'the manual reserves its packet type' }),
    },
  ),
  GP_PKT: register(0x0e0, { page: 458, about: 'General control packet', count: 3 }, PACKET_BYTES),
  PAD_CTRL0: register(
    0x200,
    { page: 460, about: 'Power of the pads' },
    {
      BIASEN: field(31, 'Bias'),
      LDOCEN: field(30, "The clock pair's regulator"),
      LDODEN: field(29, "The data pairs' regulator"),
      PWENC: field(28, 'Power of the clock pair'),
      PWEND: field(27, 'Power of the data pairs'),
      PWENG: field(26, 'Common power'),
      CKEN: field(25, 'Clock'),
      SEN: tuning(24, 'Unknown; drivers leave it off'),
      TXEN: field(23, 'Transmits'),
      AUTOSYNC_DIS: tuning(22, "Turns the serialiser's automatic sync off"),
      LSB_MSB: tuning(21, 'Bit order of the serialiser'),
    },
  ),
  PAD_CTRL1: register(
    0x204,
    { page: 461, about: 'Drive of the pads' },
    {
      AMP_OPT: tuning(23, 'Amplitude option, data'),
      AMPCK_OPT: tuning(22, 'Amplitude option, clock'),
      DMPOPT: tuning(21, 'Damping option'),
      EMP_OPT: tuning(20, 'Emphasis option, data'),
      EMPCK_OPT: tuning(19, 'Emphasis option, clock'),
      PWSCK: tuning(18, 'Power saving, clock'),
      PWSDT: tuning(17, 'Power saving, data'),
      REG_CSMPS: tuning(16, 'Unknown'),
      REG_DEN: essential(15, 'Driver enable, data'),
      REG_DENCK: essential(14, 'Driver enable, clock'),
      REG_PLRCK: tuning(13, 'Polarity of the clock'),
      REG_EMP: tuning([12, 10], 'Emphasis'),
      REG_CD: tuning([9, 8], 'Unknown'),
      REG_CKSS: field([7, 6], 'Its low bit halves the TMDS clock'),
      REG_AMP: essential([5, 3], 'Amplitude'),
      REG_PLR: field([2, 0], 'Inverts red, green and blue', { assumption: ASSUME.picture }),
    },
  ),
  PLL_CTRL: register(
    0x208,
    { page: 462, about: "The transmitter's PLL" },
    {
      PLL_EN: field(31, 'Runs the PLL'),
      BWS: tuning(30, 'Bandwidth'),
      HV_IS_33: tuning(29, 'The supply is 3.3 V'),
      LDO1_EN: essential(28, 'First regulator'),
      LDO2_EN: essential(27, 'Second regulator'),
      S6P25_7P5: tuning(26, 'Unknown'),
      SDIV2: tuning(25, 'Unknown'),
      SINT_FRAC: tuning(24, 'Unknown'),
      VCO_GAIN_EN: tuning(23, 'Uses VCO_GAIN'),
      VCO_GAIN: tuning([22, 20], 'Gain of the oscillator'),
      S: tuning([19, 17], 'Unknown'),
      CP_S: tuning([16, 12], 'Charge pump'),
      CS: tuning([11, 8], 'Unknown'),
      PREDIV: field([7, 4], 'Divides twice the video PLL to give the TMDS clock; 0 counts as 1'),
      VCO_S: tuning([3, 0], 'Range of the oscillator'),
    },
  ),
  PLL_DBG0: register(
    0x20c,
    { page: 462, about: "The PLL's source and test controls" },
    {
      PLL_DBG_EN: analogue(31, 'Test mode'),
      PSET: analogue([30, 28], 'Unknown'),
      CLKSTEP: analogue([27, 26], 'Unknown'),
      PDCLKSEL: analogue([25, 24], 'Unknown'),
      S5_7: analogue(23, 'Unknown'),
      CKIN_SEL: field(21, 'The video PLL', { values: ['PLL3', 'PLL7'] }),
      VCO_RST_IN: analogue(20, 'Resets the oscillator'),
      VREG2_OUT_EN: analogue(19, 'Test output'),
      VREG1_OUT_EN: analogue(18, 'Test output'),
      REG_OD1: analogue(17, 'Unknown'),
      REG_OD: analogue(16, 'Unknown'),
      B_IN: analogue([13, 8], 'Unknown'),
      CNT_INT: analogue([5, 0], 'Unknown'),
    },
  ),
  PLL_DBG1: register(
    0x210,
    { page: 463, about: "The PLL's state" },
    {
      LOCK_FLAG2: lockFlag(24),
      LOCK_FLAG1: lockFlag(16),
      ERROR_SF: analogue(9, 'Unknown'),
      ERROR_SFDET: analogue(8, 'Unknown'),
      PLL_BNSI: analogue([5, 0], 'Unknown'),
    },
  ),
  HPD_CEC: register(
    0x214,
    { page: 463, about: 'The CEC and hot plug pins', reset: 0x100 },
    {
      REG_CEC_EN: field(11, 'Drives the CEC pin'),
      REG_CECPS: analogue(10, 'Unknown'),
      W_CEC: field(9, 'The level to drive'),
      R_CEC: status(8, 'The level of the CEC pin'),
      REG_HPD_EN: analogue(3, 'Unknown'),
      REG_HPDPD: analogue(2, 'Unknown'),
      W_HPD: analogue(1, 'Unknown'),
      R_HPD: status(0, 'The level of the hot plug pin'),
    },
  ),
  SPD_PKT: register(
    0x240,
    { page: 459, about: 'A packet of any type, meant for the SPD infoframe', count: 8 },
    PACKET_BYTES,
  ),
  PKT_CTRL: register(
    0x2f0,
    { page: 464, about: 'The table of packets to send', count: 2 },
    {
      PKT_4_FREQ: packetPeriod(28),
      PKT_3_FREQ: packetPeriod(24),
      PKT_2_FREQ: packetPeriod(20),
      PKT_1_FREQ: packetPeriod(16),
      PKT_4: packetType(12),
      PKT_3: packetType(8),
      PKT_2: packetType(4),
      PKT_1: packetType(0),
    },
  ),
  INPUT_SYNC: register(
    0x300,
    { page: 'Linux and U-Boot', about: 'Not in the manual' },
    {
      INPUT_SYNC_EN: field(27, "Locks to the TCON's sync", { checkedBy: 'hdmi-input-sync' }),
    },
  ),
  AUD_COUNTER: register(0x310, { page: 438, about: 'Audio sample counter' }, { COUNT: audio([31, 0], 'Samples') }),
  AUD_TX_FIFO: register(
    0x400,
    { page: 469, about: 'Audio port for normal DMA' },
    {
      TX_FIFO: field([31, 0], 'A sample', { access: 'wo', stored: NO_AUDIO }),
    },
  ),
  DDC_CTRL: register(
    0x500,
    { page: 470, about: 'DDC control' },
    {
      DDC_EN: field(31, 'Enables the controller'),
      DDC_START: field(30, 'Starts the command, and clears when it ends', { access: 'self-clearing', ...DDC }),
      DDC_FIFO_DIR: field(8, 'Direction of the FIFO', { values: ['read', 'write'] }),
      DDC_SW_RST: field(0, 'Ends any command, and clears the FIFO and the flags', { access: 'self-clearing' }),
    },
  ),
  DDC_SLAVE_ADDR: register(
    0x504,
    { page: 470, about: 'DDC addresses' },
    {
      SEGMENT: field([31, 24], 'Segment, for E-DDC'),
      SEGMENT_ADDR: field([23, 16], 'Address of the segment pointer, in 8 bits: 0x60'),
      OFFSET: field([15, 8], 'Offset, for explicit commands'),
      SLAVE_ADDR: field([6, 0], 'Address of the device, in 7 bits: 0x50'),
    },
  ),
  DDC_INT_MASK: register(
    0x508,
    { page: 471, about: 'DDC interrupt enables' },
    {
      ENABLES: field([7, 0], 'One for each flag of DDC_INT_STATUS'),
    },
  ),
  DDC_INT_STATUS: register(
    0x50c,
    { page: 472, about: 'DDC flags' },
    {
      CLEARING: field(8, 'A flag is being cleared', { access: 'ro', stored: 'flags clear at once' }),
      ILLEGAL_FIFO_OP: ddcFlag(7, 'The FIFO was used against its direction'),
      RX_FIFO_UNDERFLOW: ddcFlag(6, 'An empty FIFO was read'),
      TX_FIFO_OVERFLOW: ddcFlag(5, 'A full FIFO was written'),
      FIFO_REQUEST: ddcFlag(4, 'The FIFO passed its threshold'),
      ARBITRATION_ERROR: field(3, 'Another master won the bus', { access: 'w1c', stored: NO_RIVAL }),
      ACK_ERROR: ddcFlag(2, 'Nothing answered'),
      BUS_ERROR: ddcFlag(1, 'A line is held low, or its pad is off'),
      TRANSFER_COMPLETE: ddcFlag(0, 'The command succeeded'),
    },
  ),
  DDC_FIFO_CTRL: register(
    0x510,
    { page: 473, about: 'DDC FIFO control' },
    {
      FIFO_CLEAR: field(31, 'Empties the FIFO', { access: 'self-clearing' }),
      DMA_REQUEST_EN: field(8, 'Asks for DMA', { stored: 'the DMA controller is not a video block' }),
      RX_TRIGGER_THRESH: field([7, 4], 'Requests a read above this level'),
      TX_TRIGGER_THRESH: field([3, 0], 'Requests a write below this level'),
    },
  ),
  DDC_FIFO_STATUS: register(
    0x514,
    { page: 474, about: 'DDC FIFO state', reset: 0x20 },
    {
      FIFO_REQUEST_READY: status(7, 'It is past its threshold'),
      FIFO_FULL: status(6, 'It is full'),
      FIFO_EMPTY: status(5, 'It is empty'),
      FIFO_LEVEL: status([4, 0], 'Bytes in it'),
    },
  ),
  DDC_FIFO_ACCESS: register(0x518, { page: 474, about: 'DDC FIFO port' }, { DATA: field([31, 0], 'Data', DDC) }),
  DDC_BYTE_COUNTER: register(0x51c, { page: 474, about: 'DDC length' }, { BYTES: field([9, 0], 'Bytes to move') }),
  DDC_COMMAND: register(
    0x520,
    { page: 475, about: 'DDC command' },
    {
      COMMAND: field([2, 0], 'An explicit command sends OFFSET first, and an E-DDC one the segment before that', {
        values: [
          'abort',
          'special-read',
          'explicit-write',
          'implicit-write',
          'explicit-read',
          'implicit-read',
          'explicit-eddc-read',
          'implicit-eddc-read',
        ],
        ...DDC,
      }),
    },
  ),
  DDC_EXREG: register(
    0x524,
    { page: 475, about: 'DDC lines', reset: 0x300 },
    {
      BUS_BUSY: status(10, 'A command is under way'),
      SDA_STATUS: status(9, 'The level of SDA'),
      SCL_STATUS: status(8, 'The level of SCL'),
      SCL_CONTROL_EN: field(3, 'Drives SCL by hand'),
      SCL_CONTROL: field(2, 'The level for SCL'),
      SDA_CONTROL_EN: field(1, 'Drives SDA by hand'),
      SDA_CONTROL: field(0, 'The level for SDA'),
    },
  ),
  DDC_CLOCK: register(
    0x528,
    { page: 476, about: 'SCL is the TMDS clock / 20 / 2^N / (M + 1)' },
    {
      M: field([6, 3], 'Divider', COUNT),
      N: field([2, 0], 'Power of two'),
    },
  ),
  DDC_LINE_CTRL: register(
    0x540,
    { page: 'Linux, U-Boot and the vendor driver', about: 'DDC pads' },
    {
      SDA_EN: field(9, 'Connects SDA'),
      SCL_EN: field(8, 'Connects SCL'),
    },
  ),
});
