import { field, register, registerMap, type FieldSpec, type FieldTraits } from '../core/registers.ts';
import type { RegisterTraits } from '../core/registers.ts';
import { TVD_ASSUMPTIONS as ASSUME } from './assumptions.ts';

/** The manual has only a list of features, so the names here are the model's own. */
const page = "the vendor's sun7i_tvd driver";

const ANALOGUE = { stored: 'it tunes analogue decoding, which is undocumented and taken as ideal' };
const CONTROL = { assumption: ASSUME.controls };
const ASSUMED = { assumption: ASSUME.writeBack };

const eachChannel = (about: string, stride = 0x100): RegisterTraits => ({ page, about, count: 4, stride });

function channelBits<Name extends string>(
  name: Name,
  first: number,
  about: string,
  traits?: FieldTraits,
): Record<`${Name}${0 | 1 | 2 | 3}`, FieldSpec> {
  const entries = [3, 2, 1, 0].map((n) => [`${name}${n}`, field(first + n, `${about} channel ${n}`, traits)]);
  return Object.fromEntries(entries) as Record<`${Name}${0 | 1 | 2 | 3}`, FieldSpec>;
}

export const TVD = registerMap({
  EN: register(0x000, { page, about: 'Enables' }, channelBits('CH_EN', 0, 'Decodes', ASSUMED)),
  MODE: register(
    0x008,
    { page, about: 'Standard' },
    {
      PROGRESSIVE: field(31, 'Expects progressive YPbPr', ASSUMED),
      LINES_625: field(28, 'Expects 625 lines at 25 frames a second, not 525 at 29.97', ASSUMED),
    },
  ),
  CHROMA: register(0x014, { page, about: 'Chroma' }, { UV_SWAP: field(6, 'Writes V before U', ASSUMED) }),
  LUMA_GAIN: register(
    0x018,
    { page, about: 'Luma adjustment', reset: 0x2080 },
    {
      BRIGHTNESS: field([15, 8], 'Brightness; neutral is 0x20 for 525 lines and 0x24 for 625', CONTROL),
      CONTRAST: field([7, 0], 'Contrast, in 128ths', CONTROL),
    },
  ),
  CHROMA_GAIN: register(
    0x01c,
    { page, about: 'Chroma adjustment', reset: 0x0080 },
    {
      HUE: field([15, 8], 'Hue, in 256ths of a turn', CONTROL),
      SATURATION: field([7, 0], 'Saturation, in 128ths', CONTROL),
    },
  ),
  SUBCARRIER: register(
    0x030,
    { page, about: 'Colour subcarrier' },
    { STEP: field([31, 0], 'Its frequency over 27 MHz, times 2^32', ANALOGUE) },
  ),
  Y_ADDR: register(0x100, eachChannel('Luma buffer'), { ADDR: field([31, 0], 'Address, in bytes') }),
  UV_ADDR: register(0x110, eachChannel('Chroma buffer'), { ADDR: field([31, 0], 'Address, in bytes') }),
  WB_CTL: register(0x130, eachChannel('Write-back control'), {
    TILED: field(24, 'Writes tiles', ASSUMED),
    FORMAT: field(4, 'Format', { values: ['NV12', 'NV16'] }),
    CAPTURE_ON: field(0, 'Captures every frame, from the next'),
  }),
  WB_SIZE: register(0x134, eachChannel('Write-back size'), {
    HEIGHT: field([26, 16], 'Lines in a field'),
    WIDTH: field([11, 0], 'Pixels in a line'),
  }),
  WB_STRIDE: register(0x138, eachChannel('Write-back stride'), {
    STRIDE: field([31, 0], 'Bytes from one line to the next, in both planes'),
  }),
  INT_STA: register(
    0x140,
    { page, about: 'Interrupt flags' },
    channelBits('FD_PD', 24, 'A frame is in memory from', { access: 'w1c' }),
  ),
  INT_EN: register(0x148, { page, about: 'Interrupt enables' }, channelBits('FD_INT_EN', 24, 'Interrupts for')),
  STATUS: register(0x600, eachChannel('What is on an input', 0x20), {
    PAL: field(18, 'The signal has 625 lines', { access: 'ro' }),
    NO_SIGNAL: field(0, 'Nothing is connected', { access: 'ro' }),
  }),
});
