import { assumption } from '../core/assumptions.ts';

export const TVE_ASSUMPTIONS = {
  signal: assumption({
    name: 'tve-signal',
    grade: 'guess',
    evidence:
      "The manual has no registers for the encoder. The drivers' values give the standards' line, sync, subcarrier " +
      'and levels when read this way; the filters, the edges and the sine table are not published.',
    experiment: 'Digitise CVBS for impulses and flat colours; sweep the gains, the burst and the filters.',
    choices: {
      plain:
        "Standard-definition samples run at twice the TCON's pixel clock. The TCON's first pixel is the first " +
        "active sample of the first video line. Edges are square, vertical sync is the standard's, and chroma passes " +
        'a triangular low-pass filter. Components use the full range between black and white.',
    },
  }),
  chroma: assumption({
    name: 'tve-chroma-gain',
    grade: 'guess',
    evidence:
      "Burst level times gain is nearly the same in the drivers' NTSC and PAL values, so the burst seems to pass the " +
      'gain. No one scale makes both gains give standard saturation.',
    experiment: 'Measure the burst and the bars on a vectorscope, in NTSC and PAL.',
    choices: {
      registers:
        "A step of Cb is gain / 64 codes and one of Cr 1.41 times that; the burst is its level times the gain / 64. The drivers' " +
        'values then give a pale picture.',
      standard:
        "Chroma is scaled so that the drivers' gains, 0xa0 in NTSC and 0xe0 in PAL, give the standard amplitudes.",
    },
  }),
  reload: assumption({
    name: 'tve-mode-reload',
    grade: 'deduced',
    evidence:
      'Neither U-Boot nor the vendor driver writes the subcarrier for PAL; dumps of an F1C100s show it changed.',
    experiment: 'Fill the registers with markers, write each mode twice, and dump them; put a scope on PAL-M.',
    choices: {
      'on-change':
        'A change of mode loads CHROMA_FREQ, PHASE_RESET, EQUALISING and NOTCH_FREQ. V alternates in PAL mode, and ' +
        'also when the phase is reset every eight fields, as drivers set it for PAL-M; ' +
        'a burst with no part along V then swings by 45 degrees.',
      never: 'Nothing is loaded, so PAL has the NTSC subcarrier unless a driver writes its own.',
    },
  }),
  vga: assumption({
    name: 'tve-vga',
    grade: 'guess',
    evidence:
      "For VGA the drivers send signals 6, 4 and 5 to DACs 2, 0 and 1, and take the syncs from the TCON's pins.",
    experiment: 'Put a scope on each DAC while red, green and blue ramps are shown.',
    choices: { gbr: 'In bypass, signals 4, 5 and 6 are green, blue and red, shifted left by 2.' },
  }),
  detection: assumption({
    name: 'tve-plug-detection',
    grade: 'guess',
    evidence: 'The vendor driver shows the bits and the status codes, but not the unit of the debounce time.',
    experiment: 'Plug a 75 ohm load in with each debounce value, and time the interrupt.',
    choices: {
      milliseconds: "A DAC's status and flag follow its load after as many milliseconds as its debounce says.",
    },
  }),
  resync: assumption({
    name: 'tve-resync',
    grade: 'guess',
    evidence:
      'Linux, U-Boot and the vendor driver write the same RESYNC for each mode. No source says what it counts from.',
    experiment: 'Show a grid on a TV, and step the line, the pixel and the field of RESYNC.',
    choices: {
      'from-drivers':
        "With the drivers' value, the picture fills the active area. Each line or pixel more moves it down or " +
        'right by one, and the other field swaps the fields.',
      locked: 'The picture fills the active area whatever RESYNC holds.',
    },
  }),
  input422: assumption({
    name: 'tve-422-input',
    grade: 'guess',
    evidence: 'The manual of the Allwinner D1 names the two bits. No driver sets them, and the TCON sends 4:4:4.',
    experiment: 'Set INPUT_422, and send columns that alternate on the green lane and then on the blue.',
    choices: {
      'green-lane':
        'Cb and Cr take turns on the green lane, and each serves a pair of pixels. The blue lane is ignored.',
    },
  }),
  lumaFilters: assumption({
    name: 'tve-luma-filters',
    grade: 'guess',
    evidence: 'The taps are not published. Dumps of an F1C100s have the notch at code 2 in NTSC and at 5 in PAL.',
    experiment: 'Digitise CVBS for a luma sweep, with each setting of the notch and with the luma filter bypassed.',
    choices: {
      'notch-only':
        'In composite video the notch takes out a band of about 1.7 MHz, or twice that when wide. Codes 2 and 5 ' +
        'centre it on the two subcarriers, and the others follow in equal steps. The luma filter passes everything.',
      interpolating: 'The same, but unless it is bypassed, the luma filter is (1, 2, 1) / 4 on doubled samples.',
    },
  }),
};
