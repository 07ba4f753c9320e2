import { assumption } from '../core/assumptions.ts';

export const TVD_ASSUMPTIONS = {
  writeBack: assumption({
    name: 'tvd-write-back',
    grade: 'guess',
    evidence: 'The manual has no registers for the TV decoder. Its driver narrows tiled pictures to 22 x 32 bytes.',
    experiment: 'Capture a ramp with one colour in each field, linear and tiled.',
    choices: {
      'like-csi':
        'Decoding is ideal. A frame loads its settings as field 1 starts, field 1 is on even rows, the picture is ' +
        'cut from the top left, and tiles are 32x32.',
    },
  }),
  controls: assumption({
    name: 'tvd-picture-controls',
    grade: 'guess',
    evidence:
      'The vendor driver names the four bytes. It writes brightness 0x20 for NTSC and 0x24 for PAL, with contrast ' +
      '0x80, and leaves hue and saturation as they are after reset.',
    experiment: 'Capture colour bars, and step each control through its range.',
    choices: {
      linear:
        "The driver's values change nothing. Contrast scales Y about black, and each step of brightness adds a code. " +
        'Saturation scales U and V, and hue turns them from U towards V.',
    },
  }),
};
