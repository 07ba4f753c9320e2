import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { capture } from '../../test/support/captures.ts';
import { expectFieldsCovered, type Scene } from '../../test/support/coverage.ts';
import { lacks } from '../../test/support/needs.ts';
import { afterCapture, afterExample, outputFindings } from '../../test/support/outputs.ts';
import { pixelAt, randomBytes, randomWords, rowOf } from '../../test/support/pictures.ts';
import { A20 } from '../api/a20.ts';
import { connectMonitor, hdmiSignal, makeEdid } from '../api/outputs.ts';
import { parseEdid } from '../devices/monitor/edid-file.ts';
import { findOnPath } from '../media/ffmpeg.ts';
import { HDMI } from './registers.ts';

describe('the signal', () => {
  it.each(['uboot-hdmi', 'linux-hdmi-player'])('of %s has the mode that was asked for', (name) => {
    const asked = { ...capture(name).mode };
    delete asked.drmFlags;
    expect(hdmiSignal(afterCapture(name))).toMatchObject({
      protocol: 'DVI',
      mode: { ...asked, hsyncHigh: true, vsyncHigh: true },
      tmdsHz: 1000 * asked.clockKHz,
      packets: [],
    });
  });

  it("decodes Linux's AVI infoframe", () => {
    const a20 = afterCapture('linux-hdmi-player', 'HDMI.VID_CTRL.HDMI_MODE = HDMI');
    const meaning = 'RGB, 16:9, underscanned, VIC 16 (1920x1080@60)';
    expect(hdmiSignal(a20).packets).toMatchObject([{ name: 'AVI infoframe', checksumOk: true, meaning }]);
    expect(a20.explain().blocks.find(({ name }) => name === 'HDMI').lines).toContain(
      `AVI infoframe: ${meaning}; checksum 0x25 is right`,
    );
  });

  it("sends the vendor driver's table for 3D, in order", async () => {
    const a20 = await afterExample(
      'parts/hdmi-vga',
      `HDMI.GP_PKT[0] = 3
      HDMI.AUD_INFO_PKT[0] = 0x700a0184
      HDMI.AUD_INFO_PKT[1] = 1
      HDMI.SPD_PKT[0] = 0x29060181
      HDMI.SPD_PKT[1] = 0x40000c03
      HDMI.PKT_CTRL[0] = 0x02005321
      HDMI.PKT_CTRL[1] = 0x2f`,
    );
    expect(
      hdmiSignal(a20).packets.map(({ name, meaning, checksumOk, everyFrames }) => [
        name,
        meaning,
        checksumOk,
        everyFrames,
      ]),
    ).toEqual([
      ['general control packet', 'no mute', null, 1],
      ['AVI infoframe', 'RGB, 4:3, underscanned, VIC 1 (640x480@60)', true, 1],
      ['audio infoframe', '2 channels', true, 4],
      ['vendor infoframe', 'HDMI, 3D by frame packing', true, 1],
    ]);
  });

  it('repeats the pixels of 480i', async () => {
    const a20 = await afterExample(
      'parts/tve-ntsc',
      `TVE0.EN = 0
      TCON0.TCON1_BASIC3.HBP = 119 - 1
      TCON0.TCON1_BASIC5 = { HSPW: 62 - 1, VSPW: 3 - 1 }
      CCU.AHB_GATING1.HDMI = 1
      HDMI.PLL_CTRL = 0xfa4ef7b8
      HDMI.PAD_CTRL1 = 0x00d8c870
      HDMI.PLL_DBG0 = 0
      HDMI.VID_TIMING_0 = { VID_ACT_H: 1440 - 1, VID_ACT_V: 240 - 1 }
      HDMI.VID_TIMING_1 = { VID_HBP: 238 - 1, VID_VBP: 18 - 1 }
      HDMI.VID_TIMING_2 = { VID_HFP: 38 - 1, VID_VFP: 4 - 1 }
      HDMI.VID_TIMING_3 = { VID_HSPW: 124 - 1, VID_VSPW: 3 - 1 }
      HDMI.VID_CTRL = 0x80000011`,
    );
    // CEA-861's video code 6.
    expect(hdmiSignal(a20).mode).toMatchObject({
      clockKHz: 27000,
      hsyncStart: 1478,
      htotal: 1716,
      vdisplay: 480,
      vsyncStart: 488,
      vsyncEnd: 494,
      vtotal: 525,
    });
    expect(rowOf(a20.frame({ tap: 'hdmi' }), 250)).toEqual(rowOf(a20.frame(), 250).flatMap((pixel) => [pixel, pixel]));
    expect(a20.read32(0x01c16008)).toBe(0);
  });
});

describe('the monitor', () => {
  it.each([
    ['HDMI.PLL_CTRL.PREDIV = 5', /TMDS clock is 50.4 MHz, but TCON0's pixels need 25.2 MHz/, 1],
    ['HDMI.VID_TIMING_0.VID_ACT_H = 600 - 1', /horizontal size is 600 pixels, but TCON0's is 640/, 2],
    ['HDMI.PAD_CTRL0.TXEN = 0', /pads are off/, 0],
    ['HDMI.GP_PKT[0] = 3\nHDMI.PKT_CTRL[0] = 0xf21\nHDMI.CTRL.SET_AVMUTE = 1', /mute/, 0],
  ])('stays dark after %s', async (change, reason, flags) => {
    const a20 = await afterExample('parts/hdmi-vga', `HDMI.INT_STATUS = 0x30073\n${change}`);
    expect(a20.explain().inactiveOutputs[0].black.message).toMatch(reason);
    expect([pixelAt(a20.frame(), 0, 0), a20.read32(0x01c16008) & 3, a20.interruptLevel(90)]).toEqual([
      0,
      flags,
      flags > 0,
    ]);
  });

  it('shows a mismatched picture under the rival rule', async () => {
    const a20 = await afterExample('parts/hdmi-vga', 'HDMI.PLL_CTRL.PREDIV = 5', {
      assume: { 'hdmi-mismatch': 'picture' },
    });
    expect(pixelAt(a20.frame(), 0, 0)).toBe(0x183060);
  });

  it.each([
    ['YCbCr', 0x040d0282, 0x01001852, 0x80eb80, 0xffffff],
    ['limited range', 0x400d0282, 0x01041812, 0x10eb10, 0x00ff00],
    ['YCbCr, with a wrong checksum', 0x440d0282, 0x01001852, 0x80eb80, 0x80eb80],
  ])('is told %s', async (_, header, body, sent, seen) => {
    const a20 = await afterExample(
      'parts/hdmi-vga',
      `HDMI.AVI_INFO_PKT[0] = ${header}\nHDMI.AVI_INFO_PKT[1] = ${body}\nDEBE0.BACKCOLOR = ${sent}`,
    );
    expect([a20.frame(), a20.frame({ tap: 'hdmi' })].map((image) => pixelAt(image, 0, 0))).toEqual([seen, seen]);
  });
});

describe('an EDID', () => {
  it.skipIf(lacks('edid-decode', findOnPath('edid-decode'))).each([
    ['1080p60', /DTD 1: +1920x1080 +60.0+ Hz +16:9 +67.500 kHz +148.50+ MHz/],
    ['1080i50', /DTD 1: +1920x1080i +50.0+ Hz +16:9 +28.125 kHz +74.250+ MHz/],
    ['1024x768', /DTD 1: +1024x768 +60.00\d+ Hz +4:3 +48.363 kHz +65.0+ MHz/],
    // VESA lists this one with reduced blanking.
    ['1920x1200@60', /DTD 1: +1920x1200 +59.95\d+ Hz +(16:10|8:5) +74.038 kHz +154.0+ MHz/],
  ])('for %s passes edid-decode', (mode, timing) => {
    for (const dvi of [false, true]) {
      const { stdout } = spawnSync('edid-decode', ['--check'], { input: makeEdid(mode, { dvi }), encoding: 'utf8' });
      expect(stdout).toMatch(timing);
      expect(stdout).toContain('EDID conformity: PASS');
      expect(parseEdid(Buffer.from(stdout), 'report')).toEqual(makeEdid(mode, { dvi }));
    }
  });

  it.each(['4k', '0x0', '8000x4000', '800x600i'])('cannot be made for %s', (mode) => {
    expect(() => makeEdid(mode)).toThrow(/mode|cannot hold/);
  });

  const edid = makeEdid('720p');
  const rows = Buffer.from(edid).toString('hex').match(/.{32}/g);
  const spaced = rows.map((row) => row.match(/../g).join(' '));
  const offset = (index, digits) => (16 * index).toString(16).padStart(digits, '0');
  const squeezed = spaced.flatMap((row, index) =>
    row !== spaced[index - 1] ? [`${offset(index, 8)}  ${row}  |..ab..|`] : row !== spaced[index - 2] ? ['*'] : [],
  );

  it.each([
    ['binary', edid],
    ['xrandr', `HDMI-1 connected\n\tEDID:\n${rows.map((row) => `\t\t${row}\n`).join('')}\tBroadcast RGB: Automatic\n`],
    [
      'xxd',
      rows.map((row, index) => `${offset(index, 8)}: ${row.match(/..../g).join(' ')}  0a..M- .........\n`).join(''),
    ],
    ['hexdump -C', `${squeezed.join('\n')}\n00000100\n`],
    ['i2cdump', `     0  1  2\n${spaced.map((row, index) => `${offset(index, 2)}: ${row}    00ff....\r\n`).join('')}`],
    ['a C array', `const u8 edid[] = {\n${spaced.map((row) => `  0x${row.replaceAll(' ', ', 0x')},\n`).join('')}};\n`],
    ['od, in colour', `${spaced.map((row, index) => `\x1b[32m${offset(index, 6)}\x1b[0m ${row}\n`).join('')}000100\n`],
    ['one line', rows.join('').toUpperCase()],
    ['UTF-16', Buffer.from(`\ufeff${spaced.join('\r\n')}`, 'utf16le')],
  ])('is read from %s', (_, content) => {
    expect(Uint8Array.from(parseEdid(Buffer.from(content), 'edid'))).toEqual(edid);
  });

  it('is refused if it is cut short, or is none', () => {
    expect(() => parseEdid(edid.subarray(0, 200), 'e.bin')).toThrow('e.bin holds 200 bytes of EDID');
    expect(() => parseEdid(Buffer.from('hello'), 'e.txt')).toThrow('e.txt holds no EDID');
  });
});

const TINY = `
  CCU.PLL3_CFG = 0x80008054
  CCU.PLL7_CFG = 0x80008055
  CCU.LCD0_CH1_CLK = 0x80008009
  TCON0.TCON1_BASIC2 = 0x0f0007
  TCON0.TCON1_BASIC3 = 0x1f0007
  TCON0.TCON1_BASIC4 = 0x200003
  TCON0.TCON1_BASIC5 = 0x010001
  TCON0.TCON1_CTL = { TCON1_EN: 1, TCON1_SRC_SEL: 2 }
  HDMI.CTRL = 0x80000000
  HDMI.INT_STATUS = 0x30000
  HDMI.PAD_CTRL0 = 0xfe800000
  HDMI.PAD_CTRL1 = 0x00d8c870
  HDMI.PLL_CTRL = 0xfa4ef7a8
  HDMI.PLL_DBG0 = 0
  HDMI.VID_TIMING_0 = 0x07000f
  HDMI.VID_TIMING_1 = 0x030007
  HDMI.VID_TIMING_2 = 0x030007
  HDMI.VID_TIMING_3 = 0x010001
  HDMI.VID_TIMING_4 = 0x3e00000
  HDMI.AVI_INFO_PKT[0] = 0x440d0282
  HDMI.AUD_INFO_PKT[0] = 0x700a0184
  HDMI.SPD_PKT[0] = 0x29060181
  HDMI.GP_PKT[0] = 3
  HDMI.PKT_CTRL[0] = 0x5321
  HDMI.DDC_CLOCK = 0x0d
  HDMI.HPD_CEC = 0x800
  HDMI.VID_CTRL = 0xc0000000
`;

it('never throws, whatever is written and read', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const [a20, next, registers] = [new A20({ dramBytes: 2 ** 20 }), randomWords(seed), Object.values(HDMI)];
      a20.play(TINY);
      connectMonitor(a20, randomBytes(next() % 600, seed));
      for (let step = 0; step < 200; step++) {
        const address = 0x01c16000 + registers[next() % registers.length].offset;
        if (next() % 4) a20.write32(address, next() | (next() % 8 ? 1 << 31 : 0));
        else a20.read32(address);
        expect(a20.read32(0x01c16514) & 31).toBeLessThanOrEqual(16);
      }
      a20.settle();
      outputFindings(a20);
      expect(a20.explain().blocks.map(({ name }) => name)).toContain('HDMI');
    }),
    { numRuns: 6 },
  );
});

it('has an effect for each field that it claims to model', async () => {
  const video = (name, change): Scene => ({
    name,
    play: (a20) => a20.play(TINY + change),
    observe: (a20) => JSON.stringify(hdmiSignal(a20)),
  });
  const ddc = (name, ...steps): Scene => {
    let read = [];
    return {
      name,
      play(a20, look) {
        read = [];
        connectMonitor(a20, randomBytes(512, 1));
        for (const step of [
          'HDMI.DDC_CTRL = 0x80000000\nHDMI.DDC_LINE_CTRL = 0x300\nHDMI.DDC_INT_MASK = 0',
          ...steps,
        ]) {
          if (step === 'read') read.push(a20.read32(0x01c16518));
          else a20.play(step);
          look();
        }
      },
      observe: () => read.join(),
    };
  };
  const command = (code, address = 0x01604050) =>
    `HDMI.DDC_SLAVE_ADDR = ${address}\nHDMI.DDC_BYTE_COUNTER = 20\nHDMI.DDC_COMMAND = ${code}\nHDMI.DDC_CTRL.DDC_START = 1`;
  await expectFieldsCovered(HDMI, [
    video('matched', ''),
    video(
      'audio',
      'HDMI.AUD_N = 6144\nHDMI.AUD_CTS = 25200\nHDMI.AUD_CH_STATUS0 = 0x2000000\nHDMI.AUD_CTRL = 0x80000000\nHDMI.INPUT_SYNC = 0',
    ),
    video('weak', 'HDMI.PAD_CTRL1 = 0x00d8c850'),
    video('starved', 'HDMI.VID_TIMING_2 = 0x030008'),
    video('flooded', 'HDMI.VID_TIMING_2 = 0x030006\nHDMI.HPD_CEC = 0xa00'),
    ddc(
      'reading',
      'HDMI.DDC_EXREG = 0',
      command(6),
      'HDMI.DDC_FIFO_CTRL = 0xd0',
      'read',
      'read',
      'HDMI.DDC_FIFO_CTRL = 0xd0',
    ),
    ddc(
      'writing',
      'read',
      'HDMI.DDC_CTRL = 0x80000100\nHDMI.DDC_FIFO_CTRL = 1',
      ...Array(5).fill('HDMI.DDC_FIFO_ACCESS = 7'),
      'read',
      command(3),
      'HDMI.DDC_FIFO_ACCESS = 7',
      'HDMI.DDC_CTRL = 0x80000000',
      command(5),
      'read',
    ),
    ddc('failing', command(4, 0x51), 'HDMI.DDC_EXREG = 0xa', command(4)),
  ]);
});

it('locks its PLL only with both regulators on and a source that runs', () => {
  const flags = (change: string) => {
    const a20 = new A20({ dramBytes: 2 ** 20 });
    a20.play(TINY + change);
    return a20.read32(0x01c16210);
  };
  const changes = [
    '',
    'HDMI.PLL_CTRL.PLL_EN = 0',
    'HDMI.PLL_CTRL.LDO1_EN = 0',
    'HDMI.PLL_CTRL.LDO2_EN = 0',
    'CCU.PLL3_CFG.ENABLE = 0',
  ];
  expect(changes.map(flags)).toEqual([0x01010000, 0, 0, 0, 0]);
});

it.each([
  [3, 4096, 32_000],
  [0, 6272, 44_100],
  [2, 6144, 48_000],
  [8, 12544, 88_200],
  [10, 12288, 96_000],
  [12, 25088, 176_400],
  [14, 24576, 192_000],
])("rebuilds the sample rate of code %i from the vendor driver's N of %i", (code, n, hz) => {
  const [a20, cts] = [new A20({ dramBytes: 2 ** 20 }), (252_000 * (n / 128)) / (hz / 100)];
  a20.play(`${TINY}0x01c16050 = ${cts}, ${n}, ${code << 24}\n0x01c16040 = 0x80000000`);
  expect(hdmiSignal(a20).audio).toEqual({ n, cts, sampleHz: hz, regeneratedHz: hz });
});
