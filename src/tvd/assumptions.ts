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
};
