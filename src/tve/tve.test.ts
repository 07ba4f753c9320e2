import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { A20 } from '../api/a20.ts';
import { dacSamples, setDacLoad } from '../api/outputs.ts';
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import { openView, withView } from '../view/view.ts';
import { filterLuma, notchTaps } from './luma-filter.ts';
import { TVE } from './registers.ts';
import { expectFieldsCovered, scriptScene } from '../../test/support/coverage.ts';
import { afterCapture, afterExample } from '../../test/support/outputs.ts';
import { difference, pixelAt, randomWords } from '../../test/support/pictures.ts';

const BARS = 'TVE0.CFG0.BARS_EN = 1';
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function watch(a20, tap = 'cvbs') {
  const view = openView(a20.chip, { tap, testCards: true });
  return { note: view.note, image: withView(view, (picture) => a20.chip.pixels.toImage(picture)) };
}

/** Each run of samples near the sync tip. */
function pulsesOf(samples: Uint16Array) {
  const pulses = [];
  for (let at = 0; at < samples.length; at++) {
    const start = at;
    while (samples[at] < 60) at++;
    if (at - start > 20) pulses.push({ start, width: at - start });
  }
  return pulses;
}

/** The frequency, to 1 Hz, at which the bursts of every other line add up the most. */
function burstFrequency(samples, starts, rateHz, blank) {
  const strength = (hz, lines) => {
    let [x, y] = [0, 0];
    for (const start of starts.slice(0, 2 * lines).filter((_, index) => index % 2 === 0)) {
      for (let at = start + 150; at < start + 214; at++) {
        x += (samples[at] - blank) * Math.cos((2 * Math.PI * hz * at) / rateHz);
        y += (samples[at] - blank) * Math.sin((2 * Math.PI * hz * at) / rateHz);
      }
    }
    return Math.hypot(x, y);
  };
  // A fit of one burst's own samples, x[n-1] + x[n+1] = 2 cos(w) x[n], gets within the comb's spacing.
  let [top, bottom] = [0, 0];
  for (const start of starts) {
    for (let at = start + 151; at < start + 213; at++) {
      top += (samples[at] - blank) * (samples[at - 1] + samples[at + 1] - 2 * blank);
      bottom += 2 * (samples[at] - blank) ** 2;
    }
  }
  let best = (Math.acos(top / bottom) * rateHz) / (2 * Math.PI);
  for (const [step, lines] of [
    [200, 4],
    [20, 20],
    [1, 100],
  ]) {
    const tried = sequence(31)
      .map((index) => best + (index - 15) * step)
      .map((hz) => ({ hz, size: strength(hz, lines) }));
    best = tried.reduce((a, b) => (b.size > a.size ? b : a)).hz;
  }
  return best;
}

/** Degrees on a vectorscope. */
function hueOf(rgb: number) {
  const [r, g, b] = [rgb >> 16, (rgb >> 8) & 255, rgb & 255];
  const y = 0.299 * r + 0.587 * g + 0.114 * b;
  return ((Math.atan2(0.877 * (r - y), 0.492 * (b - y)) * 180) / Math.PI + 360) % 360;
}

/** SMPTE 170M's angles for yellow, cyan, green, magenta, red and blue. */
const BAR_HUES = [167.1, 283.5, 240.7, 60.7, 103.5, 347.1];
const barColours = (image, row = 200) =>
  sequence(8).map((bar) => pixelAt(image, Math.floor(((bar + 0.5) * image.width) / 8), row));

function expectBarHues(image) {
  for (const row of [100, 101, 102, 103]) {
    const colours = barColours(image, row);
    for (const [bar, hue] of BAR_HUES.entries())
      expect(Math.abs(hueOf(colours[bar + 1]) - hue), `bar ${bar + 1}`).toBeLessThan(2);
    for (const shift of [0, 8, 16])
      expect([(colours[0] >> shift) & 255, (colours[7] >> shift) & 255]).toEqual([
        expect.toSatisfy((level) => level >= 253),
        0,
      ]);
  }
}

describe.each([
  {
    name: 'linux-composite-ntsc',
    lineUs: 63.5556,
    lines: 525,
    pulses: 6,
    burstHz: 3_579_545.45,
    blank: 240,
    black: 282,
    syncShare: 40 / 140,
    verdict: '480i, NTSC',
  },
  {
    name: 'uboot-composite-pal',
    lineUs: 64,
    lines: 625,
    pulses: 5,
    burstHz: 4_433_618.75,
    blank: 252,
    black: 252,
    syncShare: 0.3,
    verdict: '576i, PAL',
  },
])('$name', (standard) => {
  const a20 = afterCapture(standard.name, BARS);
  const { samples, rateHz } = dacSamples(a20);
  const microseconds = (count) => (1e6 * count) / rateHz;
  const pulses = pulsesOf(samples);
  const inPicture = pulses.slice(50, 250);

  it("has the standard's lines and sync", () => {
    expect(rateHz).toBe(27e6);
    const lineSamples = (inPicture[199].start - inPicture[0].start) / 199;
    expect(microseconds(lineSamples)).toBeCloseTo(standard.lineUs, 3);
    expect(samples.length / lineSamples).toBe(standard.lines);
    for (const { width } of inPicture) expect(Math.abs(microseconds(width) - 4.7)).toBeLessThan(0.1);
    const count = (us) => pulses.filter(({ width }) => Math.abs(microseconds(width) - us) < 0.3).length;
    expect([count(27.2), count(2.3)]).toEqual([2 * standard.pulses, 4 * standard.pulses]);
  });

  it("has the standard's burst", () => {
    const hz = burstFrequency(
      samples,
      inPicture.map(({ start }) => start),
      rateHz,
      standard.blank,
    );
    expect(Math.abs(hz - standard.burstHz)).toBeLessThan(2);
  });

  it("has the standard's levels", () => {
    const { start } = inPicture[0];
    const [tip, blank, white, black] = [
      [10, 110],
      [220, 240],
      [280, 380],
      [1560, 1660],
    ].map(([from, to]) => mean(samples.subarray(start + from, start + to)));
    expect([tip, blank, black, white]).toEqual([16, standard.blank, standard.black, 800]);
    expect((blank - tip) / (white - tip)).toBeCloseTo(standard.syncShare, 2);
  });

  it('gives a TV bars of the right hues', () => {
    const { image, note } = watch(a20);
    expect(note).toBe(`the TV shows ${standard.verdict}`);
    expectBarHues(image);
  });
});

describe('the receiver', () => {
  it.each([
    ['PAL-Nc', 'parts/tve-pal', 'TVE0.CHROMA_FREQ = 0x21f69446'],
    ['PAL-M', 'parts/tve-ntsc', 'TVE0.CHROMA_FREQ = 0x21e6efe3\nTVE0.PHASE_RESET = 0'],
  ])("finds %s in the drivers' values", async (system, example, change) => {
    const { image, note } = watch(await afterExample(example, `${BARS}\n${change}`));
    expect(note).toContain(system);
    expectBarHues(image);
  });

  it.each([
    ["PAL's subcarrier", 'TVE0.CHROMA_FREQ = 0x2a098acb'],
    ['a subcarrier 1 kHz off', 'TVE0.CHROMA_FREQ = 0x21f07c1f + 159073'],
    ['no burst', 'TVE0.BURST_LEVEL = 0'],
  ])('loses the colour of NTSC with %s', async (_, change) => {
    const { image, note } = watch(await afterExample('tve-bars', change));
    expect(note).toContain('without colour');
    for (const colour of barColours(image)) expect(colour).toBe((colour & 255) * 0x010101);
  });

  it('shows standard saturation under the rival gain', async () => {
    const { image } = watch(await afterExample('tve-bars', '', { assume: { 'tve-chroma-gain': 'standard' } }));
    const yellow = barColours(image)[1];
    for (const [shift, level] of [
      [16, 191],
      [8, 191],
      [0, 0],
    ])
      expect(Math.abs(((yellow >> shift) & 255) - level)).toBeLessThan(5);
  });

  it('does not lock at half the clock', async () => {
    const { note, image } = watch(await afterExample('tve-bars', 'CCU.PLL3_CFG.FACTOR_M = 50'));
    expect(note).toMatch(/no picture: no standard has 525 interlaced lines at 7.9/);
    expect(new Set(barColours(image))).toEqual(new Set([0]));
  });

  it.each([
    ['480i', 13.5, 720, 240, 858, 525, [0x07040000, 0x760020, 0, 0x16020d, 0x16447e, 1440]],
    ['576i', 13.5, 720, 288, 864, 625, [0x07040001, 0x8a0018, 0, 0x160271, 0x16447e, 1440]],
    ['480p', 27, 720, 480, 858, 1050, [0x07040002, 0x760020, 0, 0x2c020d, 0x16447e, 1440]],
    ['576p', 27, 720, 576, 864, 1250, [0x07040003, 0x8a0018, 0, 0x2c0271, 0x16447e, 1440]],
    ['720p60', 74.25, 1280, 720, 1650, 1500, [0x4000a, 0x1040046, 0x5000046, 0x1902ee, 0xdc280228, 1280]],
    ['1080i50', 74.25, 1920, 540, 2640, 1125, [0x4000c, 0xc001e4, 0x3700108, 0x140465, 0x582c442c, 1920]],
    ['1080p60', 148.5, 1920, 1080, 2200, 2250, [0x4000e, 0xc0002c, 0x7bc002c, 0x290465, 0x582c022c, 1920]],
  ])(
    "puts each pixel of the vendor driver's YPbPr %s in its place",
    async (name, mhz, width, lines, total, halves, words) => {
      const interlaced = halves % 2;
      const registers = ['CFG0', 'PORCH', 'HD_VSYNC', 'LINES', 'SYNC_WIDTHS', 'ACTIVE'].map(
        (register, at) => `TVE0.${register} = ${words[at]}`,
      );
      const a20 = await afterExample(
        'tve-ypbpr',
        `${registers.join('\n')}
      TVE0.ORDER = 0
      CCU.LCD0_CH1_CLK = 0x80008000 + ${297 / mhz > 16 ? 0x80a : 297 / mhz - 1}
      DEBE0.DISSIZE = { DIS_WIDTH: ${width} - 1, DIS_HEIGHT: ${lines << interlaced} - 1 }
      DEBE0.MODCTL.ITLMOD_EN = ${interlaced}
      TCON0.TCON1_CTL.INTERLACE_EN = ${interlaced}
      fill 0x01c0c094, 12, ${((width - 1) << 16) | (lines - 1)}
      TCON0.TCON1_BASIC3.HT = ${total} - 1
      TCON0.TCON1_BASIC4.VT = ${halves}`,
      );
      const { image, note } = watch(a20, 'ypbpr');
      expect(note).toBe(`the TV shows ${name}`);
      // PAL's vertical sync takes the second half of the last line.
      const [seen, sent] = [image, a20.frame()].map((frame) => ({
        ...frame,
        height: frame.height - 1,
        data: frame.data.subarray(0, -4 * width),
      }));
      expect(difference(seen, sent).largest).toBeLessThanOrEqual(3);
    },
  );
});

describe('the DACs', () => {
  it("carry U-Boot's VGA in the TCON's timing", () => {
    const a20 = afterCapture('uboot-vga', 'DEBE0.MODCTL.LAY0_EN = 0\nDEBE0.BACKCOLOR = 0x102030\nDEBE0.REGBUFFCTL = 3');
    const frames = [0, 1, 2].map((dac) => dacSamples(a20, { dac }));
    expect(frames.map(({ signal, samples }) => [signal, samples[100 * 1344 + 311], samples[100 * 1344 + 312]])).toEqual(
      [
        ['green', 0, 0x80],
        ['blue', 0, 0xc0],
        ['red', 0, 0x40],
      ],
    );
    expect(frames[0]).toMatchObject({ rateHz: 65e6, lineSamples: 1344, lines: 804 });
    expect(() => dacSamples(a20, { dac: 3 })).toThrow(/no signal on DAC 3: TVE0 sends VGA/);
  });

  it('take TVE1, which needs no TCON for its bars', () => {
    const a20 = new A20();
    a20.play(
      'TVE1.CFG0 = { CVBS_EN: 1, BARS_EN: 1 }\nTVE1.DAC0 = { OUT_EN: 1 }\nTVE1.CHROMA.SHARE = 2\nTVE1.EN = { EN: 1, DAC2_SRC: 5 }',
    );
    expect(dacSamples(a20)).toMatchObject({ dac: 2, signal: 'CVBS', rateHz: 27e6 });
    expectBarHues(watch(a20).image);
  });

  it('report a plug once it has lasted, on the line that both encoders share', () => {
    const a20 = new A20();
    a20.play('TVE1.DEBOUNCE = 0x0f0f0f0f\nTVE1.DETECT_EN = 0x40004');
    const state = () => [a20.read32(0x01c1b038), a20.read32(0x01c1b034), a20.interruptLevel(91)];
    setDacLoad(a20, 2, 'loaded');
    setDacLoad(a20, 0, 'loaded');
    a20.runFor(14e6);
    expect(state()).toEqual([0, 0, false]);
    a20.runFor(2e6);
    expect(state()).toEqual([0x010000, 4, true]);
    a20.write32(0x01c1b034, 4);
    setDacLoad(a20, 2, 'open');
    a20.runFor(5e6);
    setDacLoad(a20, 2, 'loaded');
    a20.runFor(50e6);
    expect(state()).toEqual([0x010000, 0, false]);
    setDacLoad(a20, 2, 'shorted');
    a20.runFor(16e6);
    expect(state()).toEqual([0x030000, 4, true]);
    expect(() => setDacLoad(a20, 4, 'open')).toThrow(InputError);
  });
});

/** A raster small enough to encode hundreds of times. */
const TINY = `
  DEBE0.DISSIZE = 0x7000f
  DEBE0.LAYSIZE[0] = 0x7000f
  DEBE0.LAYLINEWIDTH[0] = 512
  DEBE0.ATTCTL1[0].LAY_FBFMT = XRGB8888
  fill 0x40000000, 0x48, 0xf83090
  DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1, ITLMOD_EN: 1 }
  TCON0.TCON1_BASIC2 = 0x0f0003
  TCON0.TCON1_BASIC4 = { VT: 41 }
  TCON0.TCON1_CTL = { TCON1_EN: 1, INTERLACE_EN: 1 }
  TVE0.CFG0 = { CVBS_EN: 1, YC_EN: 1, COMPONENT_EN: 1 }
  TVE0.DAC0 = { OUT_EN: 15, OUT0_SIGNAL: CVBS, OUT1_SIGNAL: chroma, OUT2_SIGNAL: Y, OUT3_SIGNAL: Pb }
  TVE0.PORCH = { BACK: 20, FRONT: 4 }
  TVE0.SYNC_WIDTHS = { HSYNC: 6, BREEZEWAY: 2, BURST: 8, HD_BACK: 2 }
  TVE0.HD_VSYNC = { BROAD: 10 }
  TVE0.LINES = { FIRST_VIDEO: 10, TOTAL: 41 }
  TVE0.ACTIVE = 32
  TVE0.CHROMA_FREQ = 0x21f07c1f
  TVE0.PHASE_RESET = 1
  TVE0.LEVEL = 0xf0011a
  TVE0.BURST_LEVEL = 0x4f
  TVE0.CHROMA_GAIN = 0x4040
  TVE0.SYNC_LEVEL = 0x1000f0
  TVE0.WHITE_LEVEL = 0x1e80320
  TVE0.FILTERS = 0
  TVE0.EQUALISING = 0
  TVE0.PHASE = 0
  TVE0.CHROMA = 0
  TVE0.ORDER = 0
  TVE0.RGB_CTRL = 0
  TVE0.COMPONENT = 1
  TVE0.EN = 0x43211
`;

function samplesOf(a20): Uint16Array[] {
  return sequence(4).map((dac) => {
    try {
      return dacSamples(a20, { dac }).samples;
    } catch (error) {
      if (error instanceof InputError) return new Uint16Array();
      throw error;
    }
  });
}

it('gives samples and a picture, or a clear error, for any registers', () => {
  let encoded = 0;
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const [a20, next] = [new A20({ dramBytes: 2 ** 20 }), randomWords(seed)];
      a20.play(TINY);
      for (const { offset, name } of Object.values(TVE).filter(() => next() % 3 === 0)) {
        a20.write32(
          0x01c0a000 + offset,
          next() & (['PORCH', 'LINES', 'ACTIVE'].includes(name) ? 0x3f007f : next() % 4 ? -1 : 0),
        );
      }
      a20.explain();
      const signals = samplesOf(a20).filter(({ length }) => length > 0);
      for (const codes of signals) expect(codes.find((code) => code > 1023)).toBeUndefined();
      encoded += Math.sign(signals.length);
      try {
        a20.frame({ tap: 'cvbs' });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 20 },
  );
  expect(encoded).toBeGreaterThan(5);
});

it('has an effect for each field that it claims to model', async () => {
  const observe = (a20) => Buffer.concat(samplesOf(a20).flatMap(({ buffer }) => [Buffer.from(buffer), Buffer.of(255)]));
  const scene = (name, script) => ({ ...scriptScene(name, TINY + script), observe });
  await expectFieldsCovered(TVE, [
    scene('composite', ''),
    scene('4:2:2', 'TVE0.CFG0.INPUT_422 = 1\n0x40000000 = 0x802000'),
    scene('notch', 'TVE0.FILTERS.NOTCH_EN = 1\nTVE0.NOTCH_FREQ = 2'),
    { ...scene('interpolated', ''), assume: { 'tve-luma-filters': 'interpolating' } },
    scene(
      'analogue',
      'TVE0.DAC0 = 0x403f0008\nTVE0.DAC0.OUT_EN = 1\nTVE0.DAC1 = 0x18181818\nTVE0.RESYNC = 0xe000c\nTVE0.SLAVE = 0',
    ),
    scene('bars', 'TVE0.CFG0.BARS_EN = 1'),
    scene('hd', 'TVE0.CFG0.MODE = 10\nTVE0.COMPONENT = 0'),
    scene(
      'matrix',
      'TVE0.CSC_Y = 0x88440832\nTVE0.CSC_CB = 0x3b6dace1\nTVE0.CSC_CR = 0x0e1d13dc\nTVE0.CSC_OFFSET = 0x108080',
    ),
    {
      name: 'plugs',
      play(a20) {
        a20.play('TVE0.DEBOUNCE = 0x08060402\nTVE0.DETECT_EN = 0xf000f');
        for (const dac of sequence(4)) {
          setDacLoad(a20, dac, 'loaded');
          a20.runFor(20e6);
          a20.write32(0x01c0a034, 15);
        }
      },
    },
  ]);
});

/** One frame of composite video from the small raster, as rows of samples. */
function tinyComposite(change: string, options = {}) {
  const a20 = new A20({ dramBytes: 2 ** 20, ...options });
  a20.play(TINY + change);
  const { samples, lineSamples, lines } = dacSamples(a20, { dac: 0 });
  return sequence(lines).map((line) => [...samples.subarray(line * lineSamples, (line + 1) * lineSamples)]);
}

it.each([
  [0, 4],
  [1, 2],
])('with PHASE_RESET = %i starts the subcarrier again after %i frames', (code, frames) => {
  const a20 = new A20({ dramBytes: 2 ** 20 });
  a20.play(`${TINY}TVE0.PHASE_RESET = ${code}`);
  const seen = sequence(8).map(() => (a20.runFrames(1), dacSamples(a20, { dac: 0 }).samples.join()));
  expect(seen.indexOf(seen[0], 1)).toBe(frames);
});

it("moves the picture by as much as RESYNC differs from the drivers' value", () => {
  const luma = (resync: number) =>
    tinyComposite(`TVE0.CHROMA_GAIN = 0\nTVE0.RESYNC = ${resync}`).map((line) => line.slice(26, 58));
  const [usual, right, lower] = [0xe000c, 0xe000f, 0xf000c].map(luma);
  expect(usual).toEqual(tinyComposite('TVE0.CHROMA_GAIN = 0').map((line) => line.slice(26, 58)));
  expect(right[10]).toEqual([...Array(6).fill(282), ...usual[10].slice(0, -6)]);
  expect([lower[10], lower[11]]).toEqual([Array(32).fill(282), usual[10]]);
});

it.each([
  [0, 0x802040],
  [1, 0x804020],
])('takes 4:2:2 from the green lane, with INPUT_CR_FIRST = %i', (isCrFirst, colour) => {
  const pixels = (...values) => `0x40000000 = ${values.join(', ')}\n`;
  const subsampled = `${pixels(...sequence(16).map((x) => (x & 1 ? 0x8040ff : 0x8020ff)))}TVE0.CFG0.INPUT_422 = 1\nTVE0.CFG0.INPUT_CR_FIRST = ${isCrFirst}`;
  expect(tinyComposite(subsampled)[10]).toEqual(tinyComposite(pixels(...Array(16).fill(colour)))[10]);
});

it.each([
  [2, 3.579545],
  [5, 4.43361875],
])('has a notch at code %i that takes %f MHz out of luma, and keeps flat areas', (centre, mhz) => {
  const swing = (atMhz: number, isWide: boolean) => {
    const codes = Int32Array.from(
      { length: 400 },
      (_, at) => 500 + Math.round(200 * Math.cos((2 * Math.PI * atMhz * at) / 27)),
    );
    filterLuma(codes, notchTaps(centre, isWide));
    return Math.max(...codes.subarray(40, -40).map((code) => Math.abs(code - 500)));
  };
  expect([swing(0, false), swing(0, true)]).toEqual([200, 200]);
  expect(Math.max(swing(mhz, false), swing(mhz, true))).toBeLessThan(20);
  expect(swing(mhz + 1.5, true)).toBeLessThan(0.7 * swing(mhz + 1.5, false));
});
