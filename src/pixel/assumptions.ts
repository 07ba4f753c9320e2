import { assumption } from '../core/assumptions.ts';

/** Arithmetic that several blocks are taken to share. */
export const PIXEL_ASSUMPTIONS = {
  scalerRounding: assumption({
    name: 'scaler-rounding',
    grade: 'guess',
    evidence: 'The manual gives the weights in 64ths and says nothing of rounding, or of the precision between passes.',
    experiment: 'Write back impulses of every height and a 0/255 step, along each axis and in both line-buffer modes.',
    choices: {
      nearest: 'After each pass add 32, shift right by 6 and clamp to 0-255.',
      truncate: 'After each pass shift right by 6 and clamp to 0-255.',
      'nearest-10-bit':
        'The first pass rounds to quarters of a code and clamps; the second rounds to a code and clamps.',
      'nearest-once': 'The second pass takes the whole sums of the first, adds 2048, shifts right by 12 and clamps.',
      'truncate-once': 'The second pass takes the whole sums of the first, shifts right by 12 and clamps.',
    },
  }),
  scalerEdges: assumption({
    name: 'scaler-edges',
    grade: 'guess',
    evidence: 'Drivers use negative phases and unpadded buffers, so taps reach beyond the input.',
    experiment: 'Crop inside a contrasting border, with negative phases.',
    choices: {
      repeat: 'Taps beyond the input repeat its edge. The position restarts with each line and frame.',
      mirror: 'Taps beyond the input read its mirror image, which starts with the edge sample.',
      reflect: 'Taps beyond the input read its mirror image, which starts with the sample next to the edge.',
      zero: 'Taps beyond the input read 0.',
    },
  }),
  scalerPosition: assumption({
    name: 'scaler-position',
    grade: 'deduced',
    evidence: 'Drivers for later chips add half a 32nd to every phase, which suggests that the hardware truncates.',
    experiment: 'Give each of the 32 phases its own gain, and scale a flat picture by a ratio that falls between them.',
    choices: {
      truncate: "An output's position in the input is cut to 32nds.",
      nearest: "An output's position in the input is rounded to the nearest 32nd.",
    },
  }),
  matrixRounding: assumption({
    name: 'csc-rounding',
    grade: 'guess',
    evidence: "The vendor driver puts no half in these constants. With Linux's values, white comes to 254.5.",
    experiment: 'Load an identity matrix and sweep a constant from 0 to 15.',
    choices: {
      nearest: 'The YUV/RGB converters add 512, shift right by 10 and clamp.',
      truncate: 'The YUV/RGB converters shift right by 10 and clamp.',
      'sixteenths-nearest': 'They cut each product to sixteenths of a code, round the sum and clamp.',
      'sixteenths-truncate': 'They cut each product to sixteenths of a code, truncate the sum and clamp.',
    },
  }),
  packedYuvAddress: assumption({
    name: 'packed-yuv-address',
    grade: 'guess',
    evidence:
      "The manual gives the DEFE and the DEBE's YUV channel addresses in bytes, and asks for no alignment. Linux " +
      'writes one that splits a pair of pixels when packed 4:2:2 is cropped at an odd column.',
    experiment: 'Write back a YUYV buffer whose U and V differ, with its address moved on by 1, 2 and 3 bytes.',
    choices: {
      exact: 'Packed 4:2:2 is read from the very byte that its address names, so an odd column swaps U and V.',
      aligned:
        'The low two bits of the address are ignored, so an odd column shifts the picture and keeps its colours.',
    },
  }),
};
