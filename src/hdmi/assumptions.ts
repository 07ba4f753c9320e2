import { assumption } from '../core/assumptions.ts';

export const HDMI_ASSUMPTIONS = {
  mismatch: assumption({
    name: 'hdmi-mismatch',
    grade: 'guess',
    evidence: 'Drivers give the TCON and HDMI one mode. U-Boot commit 876aaafdbd5 saw FIFO errors when they lost step.',
    experiment: "Make HDMI's size, totals, colour depth and clock differ from the TCON's in turn; watch INT_STATUS.",
    choices: {
      'no-picture':
        'If the size, a total, the scan mode or the clock differs, a video FIFO flag sets in every field and the ' +
        'monitor gets no picture. Porches and sync widths may differ. Deep colour needs a faster TMDS clock.',
      picture: "The flags set, but the monitor still shows the TCON's picture.",
    },
  }),
  ddc: assumption({
    name: 'ddc-transfers',
    grade: 'deduced',
    evidence: 'Linux, U-Boot and the vendor driver all work with this rule. None of them meets its error cases.',
    experiment: 'Trace DDC with no monitor, with one that has no segments, and with a full FIFO.',
    choices: {
      instant:
        'Bytes move at once, and stall while the FIFO is full or empty or the TMDS clock is stopped. Each command ' +
        'ends with STOP. A missing ACK ends it, except on the segment write. The request flag sets whenever its ' +
        'condition holds. Each byte of an access to the FIFO moves one byte.',
    },
  }),
  packets: assumption({
    name: 'hdmi-packets',
    grade: 'deduced',
    evidence: 'Drivers end the packet table with 15, and the vendor driver sends a vendor infoframe as type 5.',
    experiment: 'Use an HDMI analyser with each packet type, with SET_AVMUTE, and in DVI mode.',
    choices: {
      'as-written':
        "Buffers are sent as written, in the table's order up to the first 15, and never in DVI mode. The AVMUTE " +
        'bits of CTRL are added to the general control packet.',
    },
  }),
  picture: assumption({
    name: 'hdmi-test-picture',
    grade: 'guess',
    evidence: 'Page 443 names a colour bar generator. Linux uses REG_PLR to invert the channels on the A31.',
    experiment: 'Capture the bars, and a ramp with each bit of REG_PLR set.',
    choices: {
      'full-bars':
        'The bars are eight, at full level, from white to black. Bits 2 to 0 of REG_PLR invert red, green and blue.',
    },
  }),
  defaultRange: assumption({
    name: 'monitor-default-range',
    grade: 'contested',
    evidence:
      'CTA-861 makes the default range of RGB limited in all of its modes but VIC 1. Linux 6.1 sends full-range ' +
      'pixels under that default. This is a property of the monitor, not of the chip, and monitors differ.',
    experiment: 'Show the codes 0 to 16 and 235 to 255 in a CTA mode, with the range left at its default.',
    choices: {
      full: 'The monitor takes RGB as full range unless the AVI infoframe says limited.',
      'cta-861': 'The monitor takes RGB in the default range as limited if the infoframe names a VIC above 1.',
    },
  }),
  lock: assumption({
    name: 'hdmi-pll-lock',
    grade: 'guess',
    evidence: 'Page 463 gives only the names of the two flags, and no driver reads them.',
    experiment: 'Poll PLL_DBG1 after setting PLL_EN, with each regulator and the video PLL on and off.',
    choices: { 'at-once': 'Both lock flags read 1 as soon as the PLL, its two regulators and its video PLL are on.' },
  }),
};
