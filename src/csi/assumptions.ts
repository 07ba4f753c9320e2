import { assumption } from '../core/assumptions.ts';

export const CSI_ASSUMPTIONS = {
  reset: assumption({
    name: 'csi-reset',
    grade: 'guess',
    evidence: 'Page 361 says that CSI_EN = 0 "resets" the block, and the reset value of CFG is not legible.',
    experiment: 'Dump both blocks after reset, and again after clearing CSI_EN in the middle of a frame.',
    choices: { status: 'Clearing CSI_EN drops the frame and clears flags and status; settings stay.' },
  }),
  buffers: assumption({
    name: 'csi-buffer-switch',
    grade: 'deduced',
    evidence:
      'Linux never writes DBN, and at frame-done it delivers the buffer that DBS does not name. Page 367 loads the ' +
      'addresses at vsync.',
    experiment: 'Poll BUF_CTL and INT_STA over marked buffers, with DBN 0 and 1.',
    choices: {
      'frame-done':
        'A frame loads its settings as it starts, and the first goes to buffer A. DBS turns to the other buffer at ' +
        'frame-done. A write that changes DBN picks the next buffer.',
      vsync: 'The same, but DBS turns only when the next frame starts.',
    },
  }),
  window: assumption({
    name: 'csi-window',
    grade: 'guess',
    evidence: 'Drivers always match the window to the sensor, set BUF_LEN to the line and align their buffers.',
    experiment: 'Over a marked buffer: HOR_START = 1, a window larger than the input, a long BUF_LEN, an odd address.',
    choices: {
      untouched:
        'The byte order counts from HOR_START. Input beyond the window is dropped; memory beyond the input, and ' +
        'between lines, is left alone. The low 2 bits of an address are ignored.',
    },
  }),
  masks: assumption({
    name: 'csi-masks',
    grade: 'guess',
    evidence: 'Page 364 says only that the masks discard bytes and lines. No driver uses them.',
    experiment: 'Capture a ramp with SCALE = 0x05000f0f.',
    choices: { 'after-window': 'The masks act after the window and before the split, restarting each line and field.' },
  }),
  tiles: assumption({
    name: 'csi-tiles',
    grade: 'contested',
    evidence: "Two drivers label the format as 16x16 tiles; Allwinner's video decoder and the DEFE use 32x32.",
    experiment: 'Capture a horizontal ramp with OUTPUT_FMT = 9.',
    choices: { '16x16': 'Tiles are 16 bytes by 16 lines, in both planes.', '32x32': 'Tiles are 32 bytes by 32 lines.' },
  }),
  fields: assumption({
    name: 'csi-fields',
    grade: 'contested',
    evidence: 'Page 367 ends only one frame format after field 2; the vendor driver takes whole frames in five.',
    experiment: 'Send one colour in each field, and count interrupts in each format and with each FIELD_SEL.',
    choices: {
      woven:
        'A frame format ends after two fields, with field 1 on even rows, and FIELD_SEL picks the first. A field ' +
        'format takes the fields that FIELD_SEL names, one to a buffer. FIELD_REV inverts F before any use.',
    },
  }),
  codes: assumption({
    name: 'csi-bt656',
    grade: 'guess',
    evidence: 'The vendor driver sets INPUT_SEQ for BT.656, though page 363 says that it is for YUV422 alone.',
    experiment: 'Send numbered lines with INPUT_SEQ 0 and 2, then flip each bit of a timing code.',
    choices: {
      uncorrected:
        'INPUT_SEQ applies. The window counts from SAV and from the first line with V = 0. A code with wrong ' +
        'protection bits sets PRTC_ERR_PD and is used as it is.',
    },
  }),
  multiplex: assumption({
    name: 'csi-multiplex',
    grade: 'guess',
    evidence: "The manual's figures are not legible. This is the convention of surveillance decoders.",
    experiment: 'Send four flat colours with permuted ids, then with ordinary protection bits.',
    choices: {
      'channel-id': 'Streams take turns byte by byte. The low bits of a timing code name the channel, unprotected.',
    },
  }),
  wideBus: assumption({
    name: 'csi-16-bit',
    grade: 'contested',
    evidence: 'Two vendor drivers pair the 16-bit format with embedded sync, which the manual does not mention.',
    experiment: 'Send distinct bytes on each lane, with timing codes and then with HREF and VREF.',
    choices: {
      embedded: 'Y is on D7:0 and chroma on D15:8, HOR_LEN counts clocks, and timing codes frame the data.',
      separate: 'The same, but HREF and VREF frame the data.',
    },
  }),
  bayer: assumption({
    name: 'csi-bayer',
    grade: 'contested',
    evidence: 'Pages 354 and 355 describe Bayer planes but reserve the code; the vendor driver has a disabled path.',
    experiment: 'Capture a red scene with INPUT_FMT = 1.',
    choices: {
      planes:
        'Red, green and blue sites go to FIFO 0, 1 and 2, with a stride of half BUF_LEN. INPUT_SEQ is the mosaic.',
    },
  }),
  edge: assumption({
    name: 'csi-wrong-edge',
    grade: 'guess',
    evidence: "On the wrong edge the data is changing, so the result depends on the board's delays.",
    experiment: 'Capture a ramp with each CLK_POL.',
    choices: { late: 'On the wrong edge, each clock takes the data of the clock before it.' },
  }),
  overflow: assumption({
    name: 'csi-overflow',
    grade: 'guess',
    evidence:
      'Pages 367 and 368 name the flags. The model has no DRAM contention, so only the camera option overflow causes one.',
    experiment: 'Capture into marked buffers while the CPU and the display saturate DRAM.',
    choices: {
      'half-lost':
        'Each FIFO in use sets its flag, and HB_OF_PD sets too. The second half of the lines of each field is not ' +
        'written. The frame ends as usual, and the next one is whole.',
    },
  }),
};
