import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { capture } from '../../test/support/captures.ts';
import { scratch } from '../../test/support/cli.ts';
import { expectFieldsCovered, type Scene } from '../../test/support/coverage.ts';
import { lacks } from '../../test/support/needs.ts';
import { afterCapture, afterExample, outputFindings } from '../../test/support/outputs.ts';
import { pixelAt, randomWords, rowOf } from '../../test/support/pictures.ts';
import { A20 } from '../api/a20.ts';
import { connectBt656 } from '../api/capture.ts';
import { answerI80Reads, ccir656Frame, i80Cycles, pinsAsVcd } from '../api/outputs.ts';
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import { PANEL_NAMES } from '../devices/panel/panel.ts';
import { findOnPath } from '../media/ffmpeg.ts';
import { PANEL_REGISTERS } from './panel-registers.ts';
import { TCON } from './registers.ts';

/** 4x4 pixels in 10 lines of 32 clocks, at 10 MHz. The picture starts at clock 8 of line 4. */
const TINY = `
  CCU.PLL3_CFG = 0x80008050
  CCU.LCD0_CH0_CLK = 0xc0000000
  DEBE0.DISSIZE = 0x30003
  DEBE0.LAYSIZE[0] = 0x30003
  DEBE0.LAYLINEWIDTH[0] = 0
  DEBE0.ATTCTL1[0].LAY_FBFMT = XRGB8888
  DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1 }
  TCON0.TCON0_DCLK = 0x80000018
  TCON0.TCON0_BASIC0 = 0x30003
  TCON0.TCON0_BASIC1 = { HT: 32 - 1, HBP: 8 - 1 }
  TCON0.TCON0_BASIC2 = { VT: 20, VBP: 3 - 1 }
  TCON0.TCON0_BASIC3 = { HSPW: 2 - 1, VSPW: 1 - 1 }
  TCON0.TCON0_IO_POL = 0
  TCON0.TCON0_IO_TRI = 0
  TCON0.TCON0_CTL = { TCON0_EN: 1 }
`;
const ROW = [0xc8a563, 0x17e29c, 0x000000, 0xffffff];
const FIRST_PIXEL = 3 * 32 + 8;
const LVDS = 'TCON0.TCON0_LVDS_IF = 0x80000000';
const I80 = 'TCON0.TCON0_CTL.TCON0_IF = i80';

function tiny(change = '', row = ROW, a20 = new A20({ dramBytes: 2 ** 20 })) {
  a20.writeMemory(0x40000000, Uint32Array.from(row));
  a20.play(TINY + change);
  return a20;
}

/** The level of a signal at a time in clocks, from the VCD's text. */
function probe(a20, lines = { first: 1, last: 20 }) {
  const text = pinsAsVcd(a20, { lines });
  const ids = Object.fromEntries([...text.matchAll(/\$var wire 1 (\S) (\S+)/g)].map(([, id, name]) => [name, id]));
  const unitsPerClock = 100 / Number(/timescale (\d+) ns/.exec(text)[1]);
  const steps = text
    .split('\n#')
    .slice(1)
    .map((step) => step.split('\n'));
  return (name, clock) =>
    steps
      .findLast(
        ([time, ...changes]) =>
          Number(time) <= clock * unitsPerClock && changes.some((change) => change[1] === ids[name]),
      )
      ?.find((change, at) => at > 0 && change[1] === ids[name])[0];
}

const trace = (level, name, from, count, step = 1) =>
  sequence(count)
    .map((at) => level(name, from + (at + 0.5) * step))
    .join('');
const busAt = (level, pins, clock) => parseInt(pins.map((pin) => level(`D${pin}`, clock + 0.5)).join(''), 2);
const BYTE = [12, 11, 10, 7, 6, 5, 4, 3];
const WORD = [23, 22, 21, 20, 19, 18, 15, 14, ...BYTE];

describe('the pins', () => {
  it('carry parallel RGB, with active-low syncs and data that changes on the rising edge', () => {
    const level = probe(tiny());
    expect(sequence(4).map((x) => busAt(level, sequence(24).reverse(), FIRST_PIXEL + x))).toEqual(ROW);
    expect(['HSYNC', 'DE'].map((name) => trace(level, name, 96, 14))).toEqual(['00111111111111', '00000000111100']);
    expect(trace(level, 'VSYNC', 0, 12, 32)).toBe('011111111101');
    expect(trace(level, 'DCLK', 0, 6, 1 / 6)).toBe('111000');
  });

  it('are inverted, delayed and let float', () => {
    const level = probe(tiny('TCON0.TCON0_IO_POL = 0x1f000001\nTCON0.TCON0_IO_TRI = 2'));
    expect(['HSYNC', 'DE', 'D0', 'D1'].map((name) => trace(level, name, 96, 10))).toEqual([
      '1100000000',
      '1111111100',
      '1111111101',
      'zzzzzzzzzz',
    ]);
    expect(trace(level, 'DCLK', 0, 6, 1 / 6)).toBe('110001');
  });

  it('carry serial RGB in an order for each kind of line', () => {
    const level = probe(tiny('TCON0.TCON0_HV_IF = { HV_MODE: serial, RGB888_SM0: BRG, RGB888_SM1: GBR }'));
    const bytes = (line) => sequence(4).map((at) => busAt(level, BYTE, FIRST_PIXEL + 32 * line + at));
    expect([bytes(0), bytes(1)]).toEqual([
      [0x63, 0xc8, 0xa5, 0x9c],
      [0xa5, 0x63, 0xc8, 0xe2],
    ]);
  });

  // The tables of Linux's lvds.yaml, filled in for red 11001000, green 10100101, blue 01100011.
  it.each([
    ['NS', 0, ['1001000', '1110010', '1111000', '0011011']],
    ['JEIDA', 1 << 27, ['1110010', '0010100', '1110110', '0110100']],
    ['reversed NS', 1 << 28, ['0001001', '0100111', '0001111', '1101100']],
  ])('carry LVDS in the %s map', (_, mode, lanes) => {
    const level = probe(tiny(`${LVDS} + ${mode}`));
    const slots = ['D0', 'D1', 'D2', 'D3', 'CLK'].map((pair) => trace(level, `LVDS0_${pair}`, FIRST_PIXEL, 7, 1 / 7));
    expect(slots).toEqual([...lanes, '1100011']);
  });

  it('share the pixels between two links at half the rate', () => {
    const level = probe(tiny(`${LVDS} + 0x40000000`));
    expect(['0_D0', '1_D0', '1_CLK'].map((pair) => trace(level, `LVDS${pair}`, FIRST_PIXEL, 7, 2 / 7))).toEqual([
      '1001000',
      '0010111',
      '1100011',
    ]);
  });

  it("carry the manual's TTL pulses", () => {
    const level = probe(
      tiny(`TCON0.TCON0_CTL.TCON0_IF = TTL
      TCON0.TCON0_TTL0 = { STVH: 2, STVD_LINES: 1, STVD_CLOCKS: 4 }
      TCON0.TCON0_TTL1 = { CKVT: 1, CKVH: 1, CKVD: 3 }
      TCON0.TCON0_TTL2 = { OEVT: 0, OEVH: 0, OEVD: 5 }
      TCON0.TCON0_TTL3 = { STHH: 0, STHD: 7, OEHH: 1, OEHD: 1 }
      TCON0.TCON0_TTL4 = { REVD: 2, TTL_DATA_INV_EN: 1 }`),
    );
    const lines = (name) => [0, 32, 64].map((start) => trace(level, name, start, 8)).join(' ');
    expect(['STV', 'CKV', 'OEV', 'STH', 'OEH', 'REV'].map(lines)).toEqual([
      '00000000 00001110 00000000',
      '00011000 00000000 00011000',
      '00000100 00000100 00000100',
      '00000001 00000001 00000001',
      '01100000 01100000 01100000',
      '00000000 00111111 11000000',
    ]);
    expect([level('REV', 5), level('REV', 325)]).toEqual(['0', '1']);
    expect(busAt(level, sequence(24).reverse(), FIRST_PIXEL)).toBe(ROW[0] ^ 0xffffff);
  });

  it('carry i80 commands, and then the frame', () => {
    const a20 = tiny(
      `${I80}\nTCON0.TCON0_CPU_IF = { CPU_MOD: 4, DA: 1 }\nTCON0.TCON0_CPU_WR = 0x0460\nTCON0.TCON0_CPU_IF.AUTO = 1`,
    );
    expect(i80Cycles(a20)).toEqual([{ kind: 'write', a1: 0, pins: 0x0460 }]);
    const level = probe(a20);
    expect(['CS', 'WR', 'RD', 'A1'].map((name) => trace(level, name, 0, 4))).toEqual(['0001', '1011', '1111', '0000']);
    expect([busAt(level, WORD, 1), busAt(level, WORD, 4 + FIRST_PIXEL)]).toEqual([0x2c, 0b11001_101001_01100]);
    expect([trace(level, 'WR', 4 + FIRST_PIXEL - 1, 6, 1 / 2), level('A1', 4 + FIRST_PIXEL)]).toEqual(['110101', '1']);
  });

  it('hold an i80 command until the dot clock runs', () => {
    const a20 = tiny(`${I80}\nTCON0.TCON0_DCLK.TCON0_DCLK_EN = 0\nTCON0.TCON0_CPU_WR = 1`);
    expect([a20.get('TCON0.TCON0_CPU_IF.WR_FLAG'), i80Cycles(a20).length]).toEqual([1, 0]);
    a20.set('TCON0.TCON0_DCLK.TCON0_DCLK_EN', 8);
    expect([a20.get('TCON0.TCON0_CPU_IF.WR_FLAG'), i80Cycles(a20).length]).toEqual([0, 1]);
  });
});

describe.skipIf(lacks('sigrok-cli', findOnPath('sigrok-cli')))('sigrok', () => {
  const sigrok = (path, ...args) =>
    execFileSync('sigrok-cli', ['-I', 'vcd', '-i', path, ...args], { encoding: 'utf8' });

  /** For each pin, what its timing decoder measures from one edge to the next, in seconds. */
  function intervals(path, pins) {
    const rate = Number(/Samplerate: (\d+)/.exec(sigrok(path, '--show'))[1]);
    const decoders = pins.flatMap((pin) => ['-P', `timing:data=${pin}`]);
    const found = [
      ...sigrok(path, ...decoders, '-A', 'timing=time', '--protocol-decoder-samplenum').matchAll(
        /^(\d+)-(\d+) timing-(\d)/gm,
      ),
    ];
    return pins.map((_, index) =>
      found.filter((match) => Number(match[3]) === index + 1).map(([, from, to]) => (to - from) / rate),
    );
  }

  it('finds the timing that Linux programmed', () => {
    const { mode } = capture('linux-dithered-panel');
    const a20 = afterCapture('linux-dithered-panel');
    const syncLines = mode.vsyncEnd - mode.vsyncStart;
    const backLines = mode.vtotal - mode.vsyncStart;
    const path = scratch({
      'pins.vcd': pinsAsVcd(a20, { lines: { first: backLines + mode.vdisplay, last: mode.vtotal + backLines + 3 } }),
    })('pins.vcd');
    const clockHz = 1000 * a20.explain().outputs[0].mode.clockKHz;
    const [across, down, enable] = intervals(path, ['HSYNC', 'VSYNC', 'DE']).map((times) =>
      times.map((seconds) => Math.round(seconds * clockHz)),
    );
    const hsync = mode.hsyncEnd - mode.hsyncStart;
    expect(new Set(across)).toEqual(new Set([hsync, mode.htotal - hsync]));
    expect(down).toEqual([syncLines * mode.htotal]);
    const [hblank, vblank] = [mode.htotal - mode.hdisplay, (mode.vtotal - mode.vdisplay) * mode.htotal];
    expect(enable.slice(0, 5)).toEqual([mode.hdisplay, hblank + vblank, mode.hdisplay, hblank, mode.hdisplay]);
  });
});

describe('CCIR656', () => {
  const PAL = `TVE0.EN = 0
    DEBE0.OCCTL = 0
    CCU.LCD0_CH0_CLK.SCLK_GATING = 1
    TCON0.TCON1_CTL = 0
    TCON0.GCTL.IO_MAP_SEL = 0
    TCON0.TCON0_DCLK = { TCON0_DCLK_EN: 8, TCON0_DCLK_DIV: 11 }
    TCON0.TCON0_BASIC0 = { TCON0_X: 720 - 1, TCON0_Y: 288 - 1 }
    TCON0.TCON0_BASIC1 = { HT: 1728 - 1, HBP: 264 - 1 }
    TCON0.TCON0_BASIC2 = { VT: 625, VBP: 22 - 1 }
    TCON0.TCON0_HV_IF = { HV_MODE: serial, SERIAL_MODE: CCIR656, YUV_SM: UYVY, F_DELAY: 1 }
    TCON0.TCON0_CTL = { TCON0_EN: 1, INTERLACE_EN: 1, START_DELAY: 20 }`;

  it("has BT.656's codes for 625 lines, and a CSI gets the picture back from it", async () => {
    const sender = await afterExample('parts/tve-pal', PAL);
    const stream = ccir656Frame(sender);
    expect(stream).toHaveLength(625 * 1728);
    for (let line = 1; line <= 625; line++) {
      const blanks = line <= 22 || (line >= 311 && line <= 335) || line >= 624;
      const [end, start] = line <= 312 ? (blanks ? [0xb6, 0xab] : [0x9d, 0x80]) : blanks ? [0xf1, 0xec] : [0xda, 0xc7];
      const bytes = stream.subarray(1728 * (line - 1));
      expect([...bytes.subarray(0, 6), ...bytes.subarray(282, 288)], `line ${line}`).toEqual([
        0xff,
        0,
        0,
        end,
        0x80,
        0x10,
        0x80,
        0x10,
        0xff,
        0,
        0,
        start,
      ]);
    }

    const receiver = new A20({ dramBytes: 2 ** 22 });
    connectBt656(receiver, 'CSI0', [stream, stream]);
    receiver.play(`CSI0.CFG = { INPUT_FMT: CCIR656, OUTPUT_FMT: frame-planar-422, INPUT_SEQ: UYVY }
      CSI0.HSIZE[0] = { HOR_LEN: 1440 }
      CSI0.VSIZE[0] = { VER_LEN: 288 }
      CSI0.BUF_LEN[0] = 720
      CSI0.F0_BUFA[0] = 0
      CSI0.F1_BUFA[0] = 0x100000
      CSI0.F2_BUFA[0] = 0x200000
      CSI0.CAP = { VCAP_ON: 1 }`);
    receiver.runFrames(1);
    const [luma, blue, red] = [0, 1, 2].map((plane) => receiver.readMemory(0x40000000 + 0x100000 * plane, 720 * 576));
    const { data } = sender.frame();
    let worst = 0;
    for (let at = 0; at < 720 * 576; at++) {
      const [r, g, b] = data.subarray(4 * at, 4 * at + 3);
      const y = 0.299 * r + 0.587 * g + 0.114 * b;
      worst = Math.max(worst, Math.abs(luma[at] - 16 - (219 * y) / 255));
      if (at % 2) continue;
      worst = Math.max(
        worst,
        Math.abs(blue[at / 2] - 128 - (224 * (b - y)) / 1.772 / 255),
        Math.abs(red[at / 2] - 128 - (224 * (r - y)) / 1.402 / 255),
      );
    }
    expect(worst).toBeLessThan(0.55);
  });
});

describe('a panel with a format of its own', () => {
  const cut = (pixel, bits) =>
    [16, 8, 0].reduce((sum, shift, lane) => {
      const kept = ((pixel >> shift) & 255) >> (8 - bits[lane]);
      return sum | (((kept << (8 - bits[lane])) | (kept >> (2 * bits[lane] - 8))) << shift);
    }, 0);
  const i80 = (mode) => `${I80}\nTCON0.TCON0_CPU_IF = { CPU_MOD: ${mode}, AUTO: 1 }`;

  it.each([
    ['rgb888', '', [8, 8, 8]],
    ['serial-brg-gbr', 'TCON0.TCON0_HV_IF = 0x86000000', [8, 8, 8]],
    ['vesa-24', LVDS, [8, 8, 8]],
    ['JEIDA-24-dual', `${LVDS} + 0x48000000`, [8, 8, 8]],
    ['18-bit', `${LVDS} + 0x04000000`, [6, 6, 6]],
    ...['18', '16-mode0', '16-mode1', '16-mode2', '16', '9', '8', '8-rgb565'].map((name, mode) => [
      `i80-${name}`,
      i80(mode),
      mode === 4 || mode === 7 ? [5, 6, 5] : [6, 6, 6],
    ]),
  ])('shows any picture as %s when that is what is sent', (panel, change, bits) => {
    const a20 = tiny(change);
    fc.assert(
      fc.property(fc.array(fc.nat(0xffffff), { minLength: 4, maxLength: 4 }), (row) => {
        a20.writeMemory(0x40000000, Uint32Array.from(row));
        const expected = row.map((pixel) => cut(pixel, bits));
        for (const image of [a20.frame({ panel }), a20.frame()])
          expect([rowOf(image, 0), rowOf(image, 1)]).toEqual([expected, expected]);
      }),
      { numRuns: 5 },
    );
  });

  it.each([
    ['NS on JEIDA turns each channel left by two bits', LVDS, 'jeida-24', 0x23968d],
    ['NS on 18 bits loses the two highest', LVDS, 'jeida-18', 0x20968e],
    ['JEIDA on 18 bits loses only the two lowest', `${LVDS} + 0x08000000`, 'jeida-18', 0xcba661],
    ['RGB on BGR swaps red and blue', '', 'bgr888', 0x63a5c8],
    ['LVDS on a parallel panel is black', LVDS, 'rgb888', 0],
  ])('%s', (_, change, panel, seen) => {
    expect(pixelAt(tiny(change).frame({ panel }), 0, 0)).toBe(seen);
  });
});

const TCON0 = 0x01c0c000;
const PANEL = Object.keys(PANEL_REGISTERS).map((name) => TCON[name]);

function orRefusal(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

it('gives waveforms and pictures, or a clear error, for any registers', () => {
  let dumps = 0;
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(...PANEL_NAMES), (seed, panel) => {
      const [a20, next] = [tiny(), randomWords(seed)];
      for (const { offset } of PANEL) a20.write32(TCON0 + offset, next() % 3 ? next() : 0);
      for (const offset of [0x48, 0x4c, 0x50, 0x54]) a20.write32(TCON0 + offset, next() & 0x1f000f);
      a20.write32(TCON0 + 0x40, 0x80000000 | (next() & 0x03100000));
      outputFindings(a20);
      dumps += Number(orRefusal(() => pinsAsVcd(a20)).startsWith('$version'));
      orRefusal(() => a20.frame({ panel }));
      orRefusal(() => ccir656Frame(a20));
    }),
    { numRuns: 20 },
  );
  expect(dumps).toBeGreaterThan(10);
});

it('has an effect for each field that it claims to model', async () => {
  const scene = (name, change): Scene => ({
    name,
    play: (a20) => void tiny(change, ROW, a20),
    observe: (a20) => orRefusal(() => pinsAsVcd(a20, { lines: { first: 1, last: 11 } })),
  });
  const zeros = (...names) => names.map((name) => `TCON0.${name} = 0\n`).join('');
  const stalled = (cycle): Scene => ({
    name: 'stalled',
    play: (a20) => cycle(tiny(`${I80}\nTCON0.TCON0_DCLK = 0`, ROW, a20)),
  });
  await expectFieldsCovered(
    TCON,
    [
      scene('serial', 'TCON0.TCON0_HV_IF = 0x80000000'),
      scene('ccir656', 'TCON0.TCON0_HV_IF = 0xc0000000\nTCON0.TCON0_BASIC2.VT = 21\nTCON0.TCON0_CTL.INTERLACE_EN = 1'),
      scene('i80', `${I80}\nTCON0.TCON0_CPU_IF = 0x10000000\nTCON0.TCON0_CPU_WR = 0`),
      scene(
        'ttl',
        `TCON0.TCON0_CTL.TCON0_IF = TTL\n${zeros('TCON0_TTL0', 'TCON0_TTL1', 'TCON0_TTL2', 'TCON0_TTL3')}TCON0.TCON0_TTL4 = 0x200000`,
      ),
      scene('lvds', `${LVDS} + 0x40000000\nTCON0.LVDS_ANA0 = 0x3f710000\nTCON0.LVDS_ANA1 = 0x7c1f7c1f`),
      scene(
        'channel 1',
        `TCON0.TCON0_CTL = 0\nTCON0.TCON1_BASIC2 = 0x30003\nTCON0.TCON1_BASIC3 = 0xf0003\nTCON0.TCON1_BASIC4 = 0x140002\n${zeros('TCON1_IO_POL', 'TCON1_IO_TRI')}TCON0.TCON1_CTL = 0x80000000`,
      ),
      {
        name: 'answered',
        play(a20) {
          answerI80Reads(tiny(I80, ROW, a20), () => 0x5a);
          a20.read32(TCON0 + 0x68);
        },
      },
      stalled((a20) => a20.write32(TCON0 + 0x64, 0)),
      stalled((a20) => void a20.read32(TCON0 + 0x68)),
    ],
    (field) => PANEL.includes(field.register) || field === TCON.TCON0_CTL.TCON0_IF,
  );
});

it('gives the data of an i80 read at the next read of RD0, and at once in RD1 (page 418)', () => {
  const a20 = tiny(I80, ROW);
  answerI80Reads(a20, (command, index) => command * 16 + index + 1);
  a20.write32(TCON0 + 0x64, 4);
  a20.set('TCON0.TCON0_CPU_IF.CA', 1);
  expect([0x68, 0x6c, 0x6c, 0x68, 0x68].map((offset) => a20.read32(TCON0 + offset))).toEqual([
    0, 0x41, 0x41, 0x41, 0x42,
  ]);
  expect(i80Cycles(a20).map(({ kind, pins }) => `${kind} ${pins}`)).toEqual([
    'write 4',
    'read 65',
    'read 66',
    'read 67',
  ]);
});
