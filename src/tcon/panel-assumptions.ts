import { assumption } from '../core/assumptions.ts';

export const PANEL_ASSUMPTIONS = {
  serial: assumption({
    name: 'serial-pins',
    grade: 'guess',
    evidence: "The vendor driver spreads i80 data over these pins. The manual's labels for the F delay look swapped.",
    experiment: 'Record all pins in each serial mode with walking-one pixels.',
    choices: {
      'i80-pins':
        'An 8-bit bus is D12:10 and D7:3. CCIR656 converts RGB by BT.601, takes chroma from the even pixel, and has ' +
        'the codes of BT.656 around the active clocks.',
    },
  }),
  i80: assumption({
    name: 'i80-bus',
    grade: 'guess',
    evidence: 'The vendor driver shows the data pins and the clocks that it allows a pixel, but not the order of bits.',
    experiment: 'Record all pins in each CPU_MOD with walking-one pixels, and during a command.',
    choices: {
      'red-first':
        'IO0 to IO3 are CS, RD, WR and A1. Red and the high bits go first, a transfer to a clock; 16-bit mode 0 ' +
        'packs two pixels in three. A command ends at once if the dot clock runs.',
    },
  }),
  i80Reads: assumption({
    name: 'i80-reads',
    grade: 'deduced',
    evidence: 'Page 418 says that reading TCON0_CPU_RD0 starts a new cycle and reading TCON0_CPU_RD1 does not.',
    experiment: "Send a panel's read-ID command, and compare three reads of TCON0_CPU_RD0 with the pins.",
    choices: {
      previous: 'A read of TCON0_CPU_RD0 gives the data of the cycle before the one that it starts.',
      own: 'It waits for the cycle that it starts, and gives the data of that.',
    },
  }),
  ttl: assumption({
    name: 'ttl-timing',
    grade: 'guess',
    evidence:
      'Pages 418 to 421 give the delays and widths, but not the pins or what double data rate does to the clock.',
    experiment: 'Record all pins with a TTL panel set up, at single and double rate.',
    choices: {
      'from-sync':
        'Delays count from the start of a sync pulse. At double rate CKH runs at half the dot clock. REV starts low.',
    },
  }),
  lvds: assumption({
    name: 'lvds-links',
    grade: 'guess',
    evidence: 'Drivers show the standard maps and the order in which to power up. The rest has only its name.',
    experiment: 'Record each pair with walking-one pixels, with dual link and with each bit of LVDS_IF and LVDS_ANA1.',
    choices: {
      plain:
        'The first pixel goes on link 0. LVDS_DIR reverses the seven slots. The low half of LVDS_ANA1 is link 0, ' +
        'with a bit for each of lanes 0, 1, 2, the clock and lane 3.',
    },
  }),
};
