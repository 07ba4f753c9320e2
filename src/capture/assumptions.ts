import { assumption } from '../core/assumptions.ts';

export const CAPTURE_ASSUMPTIONS = {
  chroma: assumption({
    name: 'capture-chroma',
    grade: 'guess',
    evidence: 'Neither the manual nor a driver says how chroma is reduced.',
    experiment: 'Capture lines of alternating colours as 4:2:0 and as 4:2:2.',
    choices: { drop: 'The chroma of even lines of each field, and of even pixels, is kept; the rest is dropped.' },
  }),
  luminance: assumption({
    name: 'csi-luminance',
    grade: 'guess',
    evidence: 'Page 367 gives "Y >> 8", and for raw data a formula that names green twice. No driver reads it.',
    experiment: 'Capture flat frames at two sizes.',
    choices: {
      sum: 'The sum of the captured Y, or of R + G / 2 + B with INPUT_SEQ as the mosaic, >> 8, cut to 24 bits.',
    },
  }),
};
