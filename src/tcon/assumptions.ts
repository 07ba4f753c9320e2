import { assumption } from '../core/assumptions.ts';

export const TCON_ASSUMPTIONS = {
  counter: assumption({
    name: 'line-counter',
    grade: 'deduced',
    evidence: "The vendor driver's fill windows and vblank handler fit a count from 1 at the first blank line.",
    experiment:
      'Poll DEBUG and GINT0 against VSYNC and DE; sweep the start delay, changing a DEBE register at known lines.',
    choices: {
      'from-blanking':
        'The counter is 1 on the first line after the picture, where the vblank flag sets. The line flag sets when it ' +
        'equals GINT1, whatever the enables. At the start delay the display engine loads its registers; a delay ' +
        'beyond the blanking sets the underflow flag.',
    },
  }),
  otherBackEnd: assumption({
    name: 'tcon-source',
    grade: 'guess',
    evidence: 'NetBSD shows that source 0 is the DEBE of the same number. No driver uses source 1.',
    experiment: 'Give each DEBE its own colour, and try every OUT_SEL and source.',
    choices: { 'other-debe': 'Source 1 is the other DEBE, whose OUT_SEL must name this TCON.' },
  }),
  sizeMismatch: assumption({
    name: 'size-mismatch',
    grade: 'guess',
    evidence: 'Drivers keep the sizes of the DEBE and the TCON equal. On a board the picture is likelier to shear.',
    experiment: 'Make DISSIZE and each of the TCON sizes differ by a few pixels.',
    choices: {
      crop: 'A picture of another size than the TCON expects is cut, or padded with black. Nothing is scaled.',
    },
  }),
  dividers: assumption({
    name: 'dot-clock-divider',
    grade: 'guess',
    evidence: 'Page 413 asks for at least 4; Linux commit 4396393fb964 saw artefacts at 1 and 3.',
    experiment: 'Put a scope on DCLK for dividers 0 to 5.',
    choices: { 'from-2': 'Dividers 0 and 1 give no clock; every other one divides exactly.' },
  }),
  colour: assumption({
    name: 'tcon-colour-path',
    grade: 'guess',
    evidence: 'The vendor driver encodes CEU values as sign and magnitude, and turns gamma off to load its table.',
    experiment: 'Capture ramps with CEU gains of +0.5 and -0.5 and a jumbled gamma table; write gamma while it is on.',
    choices: {
      'ceu-then-gamma':
        'Both channels go through the CEU, which truncates, then gamma; channel 0 then swaps red and blue and ' +
        'dithers. Writes to the gamma table are dropped while it is on.',
    },
  }),
  dither: assumption({
    name: 'frm-dither',
    grade: 'guess',
    evidence: "The drivers' table holds eight 16-bit patterns of 0 to 14 ones. Nothing describes the seed generators.",
    experiment: 'Capture 64 frames of flat greys, with one bit set in the table and the seeds.',
    choices: {
      ordered:
        'With k eighths of a step dropped, bit (x + 5y + field number) mod 16 of pattern k is added. The low output ' +
        'bits are 0. The test modes split the picture into a left and a right half.',
    },
  }),
  seeds: assumption({
    name: 'frm-seeds',
    grade: 'guess',
    evidence: 'Linux, U-Boot and the vendor driver write 0x11111111 to all six. Nothing describes the generators.',
    experiment: 'Capture 64 frames of a flat grey with each seed changed in turn, and with all of them 0.',
    choices: {
      offsets:
        "Each step of a colour's pixel seed from the drivers' value moves its pattern by a pixel, and each step of its " +
        'line seed by a line.',
    },
  }),
  fill: assumption({
    name: 'fill-windows',
    grade: 'deduced',
    evidence: "The vendor driver's frame-packed 3D modes put the gap between the eyes in a fill window.",
    experiment: 'Vary the low bits of the bounds, and overlap two windows.',
    choices: {
      lines:
        'Bits 23:12 of the bounds are inclusive values of the line counter. Filled lines take no source lines, and ' +
        'the lowest window wins.',
    },
  }),
};
