import { assumption } from '../core/assumptions.ts';

export const DEBE_ASSUMPTIONS = {
  blend: assumption({
    name: 'blend-arithmetic',
    grade: 'guess',
    evidence: 'The manual gives no formula, and no driver for the A20 says whether colours are premultiplied.',
    experiment: 'Sweep alpha for white on black and the reverse, in each blender.',
    choices: {
      shift: 'Straight alpha: (top * w + below * (256 - w)) >> 8, with w = a + (a >> 7).',
      'shift-nearest': 'The same with 128 added before the shift.',
      divide: 'Straight alpha: (top * a + below * (255 - a)) / 255, rounded down.',
      'divide-nearest': 'The same to the nearest code.',
      'plus-one': 'Straight alpha: (top * (a + 1) + below * (255 - a)) >> 8.',
      '256ths': 'Straight alpha: (top * a + below * (256 - a)) >> 8, except that 255 is opaque.',
      premultiplied:
        "Pixel alpha gives top + below * (255 - a) / 255, to the nearest code and clamped. Global alpha is straight, as in 'divide-nearest'.",
    },
  }),
  globalAlpha: assumption({
    name: 'global-alpha',
    grade: 'deduced',
    evidence: 'fbturbo makes an ARGB desktop opaque by giving its layer a global alpha of 255.',
    experiment: 'Give a global alpha to a layer whose pixels have alphas of their own.',
    choices: {
      replaces: "A layer's global alpha replaces its pixels' alpha.",
      multiplies: "A layer's global alpha multiplies its pixels' alpha, to the nearest 255th.",
    },
  }),
  lowestAlpha: assumption({
    name: 'lowest-layer-alpha',
    grade: 'contested',
    evidence:
      'Linux commit dcf496a6a608 saw pixel alpha work on the lowest layer; 5e2e2600a374 calls it broken, from a ' +
      'report that plain blending of alpha 0 also explains.',
    experiment: 'Show one ARGB alpha ramp over a coloured background, in each pipe and at each priority.',
    choices: {
      blend: 'The lowest layer blends with the background colour like any other.',
      drop: 'Pixels of the lowest layer whose alpha is below 255 show the background colour.',
    },
  }),
  widening: assumption({
    name: 'channel-widening',
    grade: 'guess',
    evidence: "The manual is silent. The mixer's RGB565 copies show that it does not pad with zeros.",
    experiment: 'Show ramps in each 16-bit and mono format.',
    choices: {
      replicate: 'Short channels and mono pixels widen by repeating their bits. Mono is opaque grey.',
      zeros: 'Short channels and mono pixels are padded with zeros.',
    },
  }),
  subByte: assumption({
    name: 'sub-byte-addresses',
    grade: 'guess',
    evidence: 'Layer addresses and line widths count bits (page 536), but drivers write only multiples of 8.',
    experiment: 'Step a layer address by one bit in each format.',
    choices: {
      pixels: 'Below 8 bpp the low address bits count whole pixels in FBPS order; otherwise they are ignored.',
    },
  }),
  internalBuffer: assumption({
    name: 'internal-frame-buffer',
    grade: 'guess',
    evidence: 'Page 571 places the buffer in the SRAM at 0x4000. No driver uses it, or the layer gamma table.',
    experiment: 'Fill the SRAM with a ramp and vary the layer address, size and scale factors.',
    choices: {
      offset:
        'The buffer starts at 0x4000 plus the layer address and wraps in the SRAM. LAYSIZE is the size on screen, ' +
        'and enlarging repeats pixels. Layer gamma follows widening.',
    },
  }),
  overlap: assumption({
    name: 'layer-conflicts',
    grade: 'guess',
    evidence: 'Pages 541 and 542 forbid these states and do not say what they show.',
    experiment:
      'Give two layers one priority, one front end or the YUV channel; use reserved formats and unequal sizes.',
    choices: {
      black:
        'On equal priority the higher layer number is on top. A layer whose source delivers nothing, or is taken by ' +
        'a layer with a lower number, is black. A source of another size than the layer is cut, or padded with black.',
    },
  }),
  colourKey: assumption({
    name: 'colour-key',
    grade: 'deduced',
    evidence: "fbturbo and libvdpau-sunxi put CKEN on the lower, video layer, and the key on the other pipe's pixels.",
    experiment: 'Try every combination of CKEN and priority.',
    choices: {
      'other-pipe':
        "Where both pipes have a pixel, a layer with CKEN shows only where the other pipe's pixel matches, whatever " +
        'its priority. If both have CKEN, the upper one acts.',
    },
  }),
  sprites: assumption({
    name: 'sprite-list',
    grade: 'deduced',
    evidence: 'The vendor driver starts at block 0, ends at NEXTID 0, and raises a block by moving it to the tail.',
    experiment: 'Overlap translucent blocks of odd sizes; make the list loop.',
    choices: {
      'later-on-top':
        'Later blocks replace earlier ones, and the result is blended once. Any size works. Bit 5 of NEXTID is ' +
        'ignored, and the list ends when it returns to a block.',
    },
  }),
  cursor: assumption({
    name: 'cursor-position',
    grade: 'deduced',
    evidence: 'NetBSD writes position 0 and puts the hidden columns and rows in the offsets.',
    experiment: 'Write negative positions, and offsets with a position other than 0.',
    choices: {
      crop: "The offsets hide the pattern's first columns and rows, and the rest starts at the signed position.",
    },
  }),
  yuvChroma: assumption({
    name: 'yuv-channel-chroma',
    grade: 'guess',
    evidence: 'Page 556 is garbled where it describes IYUV_LINNEREN, and no driver sets it.',
    experiment: 'Show a chroma step with both settings.',
    choices: {
      'linear-when-set': 'Chroma repeats with IYUV_LINNEREN 0 and is interpolated with 1. The A of AYUV is ignored.',
      'linear-when-clear': 'Chroma is interpolated with IYUV_LINNEREN 0 and repeats with 1.',
    },
  }),
  outputRounding: assumption({
    name: 'output-matrix-rounding',
    grade: 'deduced',
    evidence: 'The vendor driver adds one half to every output constant, even with an identity matrix.',
    experiment: 'Load an identity matrix and sweep a constant from 0 to 15.',
    choices: {
      truncate: 'Shift right by 10 and clamp.',
      nearest: 'Add 512, shift right by 10 and clamp.',
      'sixteenths-truncate': 'Cut each product to sixteenths of a code, truncate the sum and clamp.',
      'sixteenths-nearest': 'Cut each product to sixteenths of a code, round the sum and clamp.',
    },
  }),
  interlace: assumption({
    name: 'deflicker',
    grade: 'guess',
    evidence:
      'U-Boot and the vendor driver turn de-flicker on and leave its coefficients at zero. The four matrices that ' +
      "Allwinner's boot driver uses with OCSC_EN give the order of the rows and columns, and bare-metal code for the " +
      "F1C100s's TV output agrees.",
    experiment: 'Show single bright lines, toggling DEFLK_EN, OCSC_EN and LINE_SEL.',
    choices: {
      '1-2-1':
        'De-flicker is a vertical (1, 2, 1) / 4. The matrix after it acts only with OCSC_EN; the columns are G, R, B, and ' +
        'the rows at 0x950, 0x960 and 0x970 leave on the red, green and blue lanes. LINE_SEL swaps the fields.',
      '1-2-1-truncate': 'The same, but the sum is rounded down and not to the nearest code.',
    },
  }),
  framesIntoFields: assumption({
    name: 'frames-into-fields',
    grade: 'guess',
    evidence: 'Without de-flicker the vendor driver has the DEFE deliver fields. Linux always has it deliver frames.',
    experiment: 'Show a scaled layer in an interlaced mode with neither de-flicker nor interlaced DEFE output.',
    choices: {
      skip: 'An interlacing DEBE that is given whole frames by a DEFE skips the lines of the other field.',
      consume: 'Without de-flicker it takes consecutive lines, so the top half of the picture fills the layer.',
    },
  }),
  keystone: assumption({
    name: 'keystone',
    grade: 'guess',
    evidence: 'Pages 561 to 563 name the fields. No driver uses them.',
    experiment: 'Show a white frame, then a grid.',
    choices: {
      centred:
        'Line y is squeezed to the first width plus or minus y times the ratio (12 fraction bits) and centred on the ' +
        'keystone colour, with 8 phases of 4 taps centred on tap 1, before de-flicker and the output matrix.',
    },
  }),
  writeBack: assumption({
    name: 'debe-write-back',
    grade: 'guess',
    evidence: 'Page 551 gives the address "in WORD". No driver uses it.',
    experiment: 'Write back into marked memory that covers both readings.',
    choices: {
      bytes:
        'WB_ADD is a byte address whose low two bits are ignored. The data follows the output matrix; alpha is 255. ' +
        'With WB_WOC it takes a clock a pixel.',
      words: 'WB_ADD counts 32-bit words.',
    },
  }),
  latch: assumption({
    name: 'debe-latching',
    grade: 'deduced',
    evidence:
      'Drivers read, modify and write between loads, and the vendor asks for a load only before the start delay.',
    experiment: 'Change each register without a load.',
    choices: {
      'start-delay':
        "Registers load at the TCON's start-delay line, and read back their pending value. Enable, start, OUT_SEL, " +
        'the interrupt and write-back controls and the SRAMs act at once.',
    },
  }),
};
