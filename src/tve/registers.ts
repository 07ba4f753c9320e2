/** The A20's manual lists no register of the encoder. Fields follow the drivers and the manual of the later D1. */
import { field, register, registerMap, type FieldSpec } from '../core/registers.ts';
import { TVE_ASSUMPTIONS as ASSUME } from './assumptions.ts';

type Bits = number | [number, number];

const DRIVERS = 'Linux, U-Boot and the vendor driver';
const D1 = 'the manual of the Allwinner D1';
const SIGNAL = { assumption: ASSUME.signal };
const CHROMA = { assumption: ASSUME.chroma };
const RELOADED = { assumption: ASSUME.reload };
const LUMA = { assumption: ASSUME.lumaFilters };
const INPUT = { assumption: ASSUME.input422 };
const UNLOCKED = { checkedBy: 'tve-resync' };
const DETECTION = { assumption: ASSUME.detection };

const analogue = (bits: Bits, about: string): FieldSpec =>
  field(bits, about, { stored: 'it acts after the DAC codes, which are what the model gives' });
const filter = (bits: Bits, about: string): FieldSpec =>
  field(bits, about, { stored: "the filter's taps are not published" });
const resync = (bits: Bits, about: string): FieldSpec => field(bits, about, { assumption: ASSUME.resync });
const amplitude = (bits: Bits, about: string): FieldSpec => field(bits, about, { checkedBy: 'tve-dac-amplitude' });
const unused = (bits: Bits, about: string): FieldSpec =>
  field(bits, about, { stored: 'no driver uses it, and no source says enough to model it' });

const OUTPUTS = ['TVE0', 'TVE1'].flatMap((name) => [0, 1, 2, 3].map((output) => `${name}-${output}`));
const dacSource = (dac: number): FieldSpec =>
  field([4 * dac + 7, 4 * dac + 4], `The output that DAC ${dac} takes`, { values: ['off', ...OUTPUTS] });
const outputSignal = (output: number): FieldSpec =>
  field([3 * output + 6, 3 * output + 4], `What output ${output} carries`, {
    values: { 0: 'CVBS', 1: 'luma', 2: 'chroma', 4: 'Y', 5: 'Pb', 6: 'Pr', 7: 'none' },
  });
const dacStatus = (dac: number): FieldSpec =>
  field([8 * dac + 1, 8 * dac], `The load on DAC ${dac}`, {
    access: 'ro',
    values: { 0: 'open', 1: 'loaded', 3: 'shorted' },
    ...DETECTION,
  });
const debounce = (dac: number): FieldSpec => field([8 * dac + 3, 8 * dac], `Time for DAC ${dac}`, DETECTION);
const weight = (low: number, input: string): FieldSpec =>
  field([low + 9, low], `Weight of ${input}, in 512ths`, { signed: true, ...SIGNAL });
const WEIGHTS = { R: weight(20, 'red'), G: weight(10, 'green'), B: weight(0, 'blue') };

export const TVE = registerMap({
  EN: register(
    0x000,
    { page: DRIVERS, about: 'Enable, and routing of the four DACs that both encoders share' },
    {
      DAC3_SRC: dacSource(3),
      DAC2_SRC: dacSource(2),
      DAC1_SRC: dacSource(1),
      DAC0_SRC: dacSource(0),
      EN: field(0, 'Enables the encoder'),
    },
  ),
  CFG0: register(
    0x004,
    { page: DRIVERS, about: 'Mode', reset: 0x00010000 },
    {
      BYPASS: field(29, 'Sends RGB straight to the DACs, for VGA', { assumption: ASSUME.vga }),
      DAC_TEST: unused([28, 27], 'Feeds the DACs from the TCON or a test source'),
      DOUBLE_RATE: analogue([26, 24], 'Runs the core, the data path and the DACs at 54 MHz'),
      INPUT_CR_FIRST: field(20, '4:2:2 input has Cr first', INPUT),
      INPUT_422: field(19, 'The input is 4:2:2', INPUT),
      COMPONENT_EN: field(18, 'Makes YPbPr'),
      YC_EN: field(17, 'Makes S-video'),
      CVBS_EN: field(16, 'Makes composite video'),
      BARS_FULL: field(9, 'Level of the bars', { values: ['75%', '100%'] }),
      BARS_EN: field(8, 'Shows colour bars'),
      LINES_1250: unused(4, 'Uses 1250 lines for 1080'),
      MODE: field([3, 0], 'Standard', {
        values: { 0: 'NTSC', 1: 'PAL', 2: '480p', 3: '576p', 10: '720p', 12: '1080i', 14: '1080p' },
        ...RELOADED,
      }),
    },
  ),
  DAC0: register(
    0x008,
    { page: DRIVERS, about: "The encoder's four outputs", reset: 0x430010a0 },
    {
      BIAS: analogue([31, 25], 'Bias and test controls'),
      CLOCK_INVERT: analogue(24, "Inverts the DACs' clock"),
      LUMA_AMPLITUDE: amplitude([21, 20], 'Amplitude of luma'),
      CHROMA_AMPLITUDE: amplitude([19, 18], 'Amplitude of chroma'),
      LOAD: amplitude([17, 16], 'The load to expect; 3 is 37.5 ohms'),
      OUT3_SIGNAL: outputSignal(3),
      OUT2_SIGNAL: outputSignal(2),
      OUT1_SIGNAL: outputSignal(1),
      OUT0_SIGNAL: outputSignal(0),
      OUT_EN: field([3, 0], 'Enables each output'),
    },
  ),
  FILTERS: register(
    0x00c,
    { page: DRIVERS, about: 'Filters and delays', reset: 0x02014924 },
    {
      HD_CHROMA_FILTERS: filter([24, 21], 'Chroma filters for HD'),
      CHROMA_FILTER_BYPASS: field([20, 18], 'Any bit bypasses the chroma filter', SIGNAL),
      LUMA_FILTER_BYPASS: field(17, 'Bypasses the luma filter', LUMA),
      NOTCH_EN: field(16, 'Takes the subcarrier out of luma', LUMA),
      DAC_DELAYS: analogue([11, 0], 'Three bits of delay for each DAC'),
    },
  ),
  CHROMA_FREQ: register(
    0x010,
    { page: DRIVERS, about: 'Subcarrier', reset: 0x21f07c1f },
    {
      INCREMENT: field([31, 0], 'Phase step for each sample; 2^32 is a cycle', RELOADED),
    },
  ),
  PORCH: register(
    0x014,
    { page: DRIVERS, about: 'Porches, in samples', reset: 0x00760020 },
    {
      BACK: field([24, 16], 'Back porch, without the sync'),
      FRONT: field([11, 0], 'Front porch'),
    },
  ),
  HD_VSYNC: register(
    0x018,
    { page: 'the vendor driver', about: 'Vertical sync in HD, in samples', reset: 0x16 },
    {
      BROAD: field([27, 16], 'Width of a broad pulse', SIGNAL),
      FRONT: unused([11, 0], 'Front porch after a broad pulse'),
    },
  ),
  LINES: register(
    0x01c,
    { page: DRIVERS, about: 'Lines', reset: 0x0016020d },
    {
      FIRST_VIDEO: field([23, 16], 'Lines from the start of vertical sync to the picture', SIGNAL),
      TOTAL: field([10, 0], 'Lines in a frame'),
    },
  ),
  LEVEL: register(
    0x020,
    { page: DRIVERS, about: 'Levels, in DAC codes', reset: 0x00f0011a },
    {
      BLANK: field([25, 16], 'Blanking'),
      BLACK: field([9, 0], 'Black'),
    },
  ),
  DAC1: register(
    0x024,
    { page: DRIVERS, about: 'DAC trim' },
    { AMPLITUDES: amplitude([31, 0], 'A byte for each DAC') },
  ),
  DETECT_EN: register(
    0x030,
    { page: DRIVERS, about: 'Plug detection' },
    {
      INT_EN: field([19, 16], 'Interrupts for each DAC'),
      DETECT_EN: field([3, 0], 'Watches each DAC'),
    },
  ),
  DETECT_FLAGS: register(
    0x034,
    { page: DRIVERS, about: 'Plug detection flags' },
    {
      CHANGED: field([3, 0], 'The load on each DAC changed', { access: 'w1c', ...DETECTION }),
    },
  ),
  DETECT_STATUS: register(
    0x038,
    { page: DRIVERS, about: 'Loads' },
    {
      DAC3: dacStatus(3),
      DAC2: dacStatus(2),
      DAC1: dacStatus(1),
      DAC0: dacStatus(0),
    },
  ),
  DEBOUNCE: register(
    0x03c,
    { page: DRIVERS, about: 'How long a load must last' },
    {
      DAC3: debounce(3),
      DAC2: debounce(2),
      DAC1: debounce(1),
      DAC0: debounce(0),
    },
  ),
  CSC_Y: register(
    0x040,
    { page: DRIVERS, about: 'RGB to YCbCr: the Y row' },
    {
      CSC_EN: field(31, 'Converts the input', SIGNAL),
      ...WEIGHTS,
    },
  ),
  CSC_CB: register(0x044, { page: DRIVERS, about: 'RGB to YCbCr: the Cb row' }, WEIGHTS),
  CSC_CR: register(0x048, { page: DRIVERS, about: 'RGB to YCbCr: the Cr row' }, WEIGHTS),
  CSC_OFFSET: register(
    0x04c,
    { page: DRIVERS, about: 'RGB to YCbCr: constants' },
    {
      Y: field([23, 16], 'Added to Y'),
      CB: field([15, 8], 'Added to Cb'),
      CR: field([7, 0], 'Added to Cr'),
    },
  ),
  PHASE_RESET: register(
    0x100,
    { page: DRIVERS, about: 'Subcarrier reset', reset: 1 },
    {
      PERIOD: field([1, 0], 'How often the phase starts again', {
        values: ['8-fields', '4-fields', '2-lines', 'never'],
        ...RELOADED,
      }),
    },
  ),
  EQUALISING: register(
    0x104,
    { page: D1, about: 'Vertical sync' },
    {
      PULSES: field(0, 'Pulses in each of its three parts', { values: ['six', 'five'], ...RELOADED }),
    },
  ),
  NOTCH_FREQ: register(
    0x108,
    { page: D1, about: 'Luma notch', reset: 2 },
    {
      CENTRE: field([2, 0], 'Centre: 2 for NTSC, 5 for PAL', LUMA),
    },
  ),
  BURST_LEVEL: register(
    0x10c,
    { page: DRIVERS, about: 'Colour burst', reset: 0x4f },
    {
      CR: field([15, 8], 'Its part along V', { signed: true, ...CHROMA }),
      CB: field([7, 0], 'Its part along -U', { signed: true, ...CHROMA }),
    },
  ),
  PHASE: register(
    0x110,
    { page: D1, about: 'Phases, in 256ths of a cycle' },
    {
      TINT: field([23, 16], 'Of the picture against the burst', SIGNAL),
      START: field([7, 0], 'Of the subcarrier at a reset', SIGNAL),
    },
  ),
  SYNC_WIDTHS: register(
    0x114,
    { page: DRIVERS, about: 'Sync and burst, in samples', reset: 0x0016447e },
    {
      HD_BACK: field([31, 24], 'In HD, from the end of the sync to a broad pulse', SIGNAL),
      BREEZEWAY: field([22, 16], 'From the sync to the burst'),
      BURST: field([14, 8], 'The burst'),
      HSYNC: field([7, 0], 'The sync pulse'),
    },
  ),
  CHROMA_GAIN: register(
    0x118,
    { page: DRIVERS, about: 'Chroma gain', reset: 0xa0a0 },
    {
      CR: field([15, 8], 'Of Cr', CHROMA),
      CB: field([7, 0], 'Of Cb', CHROMA),
    },
  ),
  SYNC_LEVEL: register(
    0x11c,
    { page: DRIVERS, about: 'Levels, in DAC codes', reset: 0x001000f0 },
    {
      SYNC: field([25, 16], 'The sync tip'),
      VBI_BLANK: field([9, 0], 'Blanking, on lines without a picture'),
    },
  ),
  WHITE_LEVEL: register(
    0x120,
    { page: D1, about: 'Levels, in DAC codes', reset: 0x01e80320 },
    {
      HD_SYNC_HIGH: field([25, 16], 'The high half of a three-level sync'),
      WHITE: field([9, 0], 'White'),
    },
  ),
  ACTIVE: register(
    0x124,
    { page: DRIVERS, about: 'Active line', reset: 0x5a0 },
    { SAMPLES: field([11, 0], 'Samples') },
  ),
  CHROMA: register(
    0x128,
    { page: DRIVERS, about: 'Chroma in composite video' },
    {
      BANDWIDTH: field([17, 16], 'Bandwidth', { values: ['0.6MHz', '1.2MHz', '1.8MHz', '2.5MHz'], ...SIGNAL }),
      SHARE: field([1, 0], 'Amplitude', { values: ['100%', '25%', '50%', '75%'], ...CHROMA }),
    },
  ),
  COMPONENT: register(
    0x12c,
    { page: DRIVERS, about: 'Components', reset: 0x101 },
    {
      WIDE_NOTCH: field(8, 'Widens the luma notch', LUMA),
      YUV: field(0, 'What the components are', { values: ['RGB', 'YPbPr'], ...SIGNAL }),
    },
  ),
  RESYNC: register(
    0x130,
    { page: DRIVERS, about: "Where the TCON's sync puts the encoder", reset: 0x00100001 },
    {
      FIELD: resync(31, 'Field'),
      DISABLE: field(30, 'Runs free', UNLOCKED),
      LINE: resync([26, 16], 'Line'),
      PIXEL: resync([10, 0], 'Pixel'),
    },
  ),
  SLAVE: register(
    0x134,
    { page: DRIVERS, about: 'Slave mode' },
    {
      THRESHOLD: unused(8, 'Threshold'),
      SLAVE_EN: field(0, 'Follows an outside sync', UNLOCKED),
    },
  ),
  ORDER: register(
    0x138,
    { page: D1, about: 'Order of the input' },
    {
      INVERT_FIELD: field(8, 'Swaps the fields', SIGNAL),
      CR_FIRST: field(0, 'Swaps Cb and Cr', SIGNAL),
    },
  ),
  RGB_CTRL: register(
    0x13c,
    { page: DRIVERS, about: 'Sync on components, and clamping', reset: 1 },
    {
      SYNC_ON: field([26, 24], 'Puts sync on red, green and blue, when the components are RGB', SIGNAL),
      SETUP: field(16, 'RGB components start from black, not blanking', SIGNAL),
      NO_CLAMP: field(0, 'Lets Y go below 16 and above 235', SIGNAL),
    },
  ),
});

const { EN, DAC0, DETECT_STATUS, DEBOUNCE } = TVE;

/** The fields that come once for each DAC, or for each of an encoder's outputs. */
export const DACS = [
  { source: EN.DAC0_SRC, signal: DAC0.OUT0_SIGNAL, status: DETECT_STATUS.DAC0, debounce: DEBOUNCE.DAC0 },
  { source: EN.DAC1_SRC, signal: DAC0.OUT1_SIGNAL, status: DETECT_STATUS.DAC1, debounce: DEBOUNCE.DAC1 },
  { source: EN.DAC2_SRC, signal: DAC0.OUT2_SIGNAL, status: DETECT_STATUS.DAC2, debounce: DEBOUNCE.DAC2 },
  { source: EN.DAC3_SRC, signal: DAC0.OUT3_SIGNAL, status: DETECT_STATUS.DAC3, debounce: DEBOUNCE.DAC3 },
] as const;
