import { expect } from 'vitest';
import { connectMonitor, makeEdid } from '../../src/api/outputs.ts';
import { afterCapture, outputFindings } from '../support/outputs.ts';
import type { RuleCase } from '../support/rule-case.ts';

export const [DVI, PLAYER, PAL, NTSC, VGA, PANEL] = [
  'uboot-hdmi',
  'linux-hdmi-player',
  'uboot-composite-pal',
  'linux-composite-ntsc',
  'uboot-vga',
  'linux-dithered-panel',
];

export const findings = outputFindings;
export const broken = (a20) => [...new Set(findings(a20).map(({ rule }) => rule))];

const AS_HDMI = 'HDMI.VID_CTRL.HDMI_MODE = HDMI\n';
const LVDS = 'CCU.LVDS_CLK = 1\nTCON0.TCON0_LVDS_IF = 0x80000000\nTCON0.TCON0_DCLK.TCON0_DCLK_DIV = 7\n';
const I80 = 'TCON0.TCON0_CTL.TCON0_IF = i80\n';
const audio = (cts: number, n = 6144, rate = 2) =>
  `${AS_HDMI}0x01c16050 = ${cts}, ${n}, ${rate << 24}\nHDMI.AUD_CTRL = 0x80000000`;
const DDC = 'HDMI.DDC_CTRL = 0xc0000000\n';
const TVE1 = 'CCU.AHB_GATING1.TVE1 = 1\nTVE1.DAC0 = 1\nTVE1.EN = 0x51\n';
const YCBCR = 'DEBE0.OCGCONS = 2048\nDEBE0.OCBCONS = 2048\nDEBE0.OCCTL = 1\nDEBE0.REGBUFFCTL = 3';

/** The rule, a capture, a change that breaks the rule and no other, a like change that breaks none, and the message. */
const CASES = [
  ['data-pins-floating', PANEL, 'TCON0.TCON0_IO_TRI = 0xc00000', 'TCON0.TCON0_IO_TRI = 0x030303', /D23, D22 should/],
  ['hdmi-timing', DVI, 'TCON0.TCON1_BASIC3.HBP = 220 - 1', '', /sync and back porch is 260 pixels, but TCON0's is 220/],
  [
    'hdmi-timing',
    DVI,
    'HDMI.VID_TIMING_2.VID_VFP = 5',
    'HDMI.VID_TIMING_2.VID_VFP = 5\nTCON0.TCON1_BASIC4.VT = 1502',
    /vertical total is 751 lines/,
  ],
  ['hdmi-timing', DVI, 'HDMI.VID_CTRL.VID_OUTPUT_FMT = 1', 'HDMI.VID_CTRL = 0x10', /TCON0 is progressive/],
  [
    'hdmi-clock',
    DVI,
    'HDMI.PAD_CTRL1.REG_CKSS = 0',
    'HDMI.PAD_CTRL1.REG_CKSS = 0\nHDMI.PLL_CTRL.PREDIV = 8',
    /148.5 MHz, but TCON0's pixels need 74.25 MHz/,
  ],
  ['hdmi-clock-range', PLAYER, 'CCU.PLL3_CFG = 0x80008078', 'CCU.PLL3_CFG = 0x8000806e', /180 MHz/],
  ['hdmi-clock-pattern', DVI, 'HDMI.VID_TIMING_4 = 3', '', /0000000000/],
  ['hdmi-unpowered', DVI, 'HDMI.PLL_CTRL.PLL_EN = 0', 'HDMI.VID_CTRL = 0\nHDMI.PLL_CTRL.PLL_EN = 0', /PLL is off/],
  [
    'hdmi-clock-interrupted',
    DVI,
    'HDMI.PLL_CTRL.PLL_EN = 0\nHDMI.PLL_CTRL.PLL_EN = 1',
    'HDMI.VID_CTRL = 0\nHDMI.PLL_CTRL.PLL_EN = 0\nHDMI.PLL_CTRL.PLL_EN = 1\nHDMI.VID_CTRL.VIDEO_EN = 1',
    /stopped for a while/,
  ],
  ...['PAD_CTRL1.REG_DEN', 'PAD_CTRL1.REG_DENCK', 'PAD_CTRL1.REG_AMP', 'PLL_CTRL.LDO1_EN', 'PLL_CTRL.LDO2_EN'].map(
    (field) => [
      'hdmi-analogue-off',
      DVI,
      `HDMI.${field} = 0`,
      `HDMI.VID_CTRL = 0\nHDMI.${field} = 0`,
      new RegExp(`${field} = 0`),
    ],
  ),
  [
    'hdmi-analogue-untried',
    DVI,
    'HDMI.PAD_CTRL1.REG_AMP = 1',
    'HDMI.PAD_CTRL1.REG_AMP = 2',
    /REG_AMP = 1 \(drivers: 6 or 2\)/,
  ],
  ['hdmi-audio-clock', PLAYER, audio(74250), audio(148500), /give 96 kHz .* CTS should be 148500/],
  ['hdmi-audio-clock', PLAYER, audio(148200), audio(148352), /CTS should be 148500/],
  ['hdmi-audio-clock', PLAYER, audio(74250, 3072), audio(165000, 6272, 0), /N is 3072, and should be 4096 to 20480/],
  ['hdmi-audio-clock', PLAYER, audio(148500, 6144, 1), audio(0).replace(AS_HDMI, ''), /reserved sample rate/],
  ['hdmi-audio-clock', PLAYER, audio(0), `${audio(0)}\nHDMI.AUD_CTRL = 0`, /no clock .*CTS = 0/],
  ['tve-dac-amplitude', PAL, 'TVE0.DAC1 = 0x00181818', 'TVE0.DAC1 = 0x18000000', /DAC amplitude is 0.*too weak/],
  [
    'tve-resync',
    PAL,
    'TVE0.RESYNC = 0xe000a',
    '',
    /2 pixels too far left and is 1 line too low and has its fields swapped/,
  ],
  ['tve-resync', PAL, 'TVE0.RESYNC.DISABLE = 1', 'TVE0.RESYNC.DISABLE = 1\nTVE0.CFG0.BARS_EN = 1', /does not lock/],
  ['tve-422-input', PAL, 'TVE0.CFG0.INPUT_422 = 1', 'TVE0.CFG0.INPUT_CR_FIRST = 1', /expects 4:2:2/],
  ['hdmi-input-sync', PLAYER, 'HDMI.INPUT_SYNC = 0', '', /not locked/],
  ['hdmi-source', DVI, 'TCON0.MUX = 0x100', 'TCON0.MUX = 0x11', /not fed by TCON0/],
  ['infoframe-checksum', PLAYER, `${AS_HDMI}HDMI.AVI_INFO_PKT[0] = 0x000d0282`, AS_HDMI, /is 0x00, and should be 0x25/],
  [
    'avi-infoframe-missing',
    DVI,
    AS_HDMI,
    `${AS_HDMI}HDMI.AVI_INFO_PKT[0] = 0x6f0d0282\nHDMI.PKT_CTRL[0] = 0xf2`,
    /no AVI/,
  ],
  [
    'avi-infoframe-mode',
    PLAYER,
    `${AS_HDMI}HDMI.AVI_INFO_PKT[0] = 0x160d0282\nHDMI.AVI_INFO_PKT[1] = 0x1f002812`,
    AS_HDMI,
    /VIC 31, 1920x1080@50, but 1920x1080@60/,
  ],
  [
    'avi-infoframe-mode',
    PLAYER,
    `${AS_HDMI}HDMI.AVI_INFO_PKT[0] = 0x240d0282\nHDMI.AVI_INFO_PKT[2] = 1`,
    AS_HDMI,
    /repetition of 2, but it is 1/,
  ],
  [
    'hdmi-colour-space',
    DVI,
    YCBCR,
    'DEBE0.OCCTL = 1\nDEBE0.REGBUFFCTL = 3',
    /sends Y, Cb, Cr, but the monitor takes RGB/,
  ],
  ['hdmi-to-dvi-monitor', PLAYER, AS_HDMI, '', /only DVI/],
  ['ddc-without-clock', DVI, `HDMI.VID_CTRL = 0\nHDMI.PLL_CTRL = 0\n${DDC}`, DDC, /never ends: HDMI's PLL is off/],
  ['ddc-too-fast', DVI, `HDMI.DDC_CLOCK = 0x08\n${DDC}`, DDC, /1.856 MHz/],
  ['tve-timing', PAL, 'TCON0.TCON1_BASIC4.VT = 624', '', /count of lines is 625, but TCON0's is 624/],
  [
    'tve-timing',
    PAL,
    'TCON0.TCON1_BASIC3.HT = 858 - 1',
    'TVE0.PORCH = { BACK: 140, FRONT: 22 }',
    /line, in pixels, is 864/,
  ],
  ['tve-off-standard', PAL, 'CCU.PLL3_CFG.FACTOR_M = 10', '', /625 lines at 17.361 kHz/],
  ['tve-half-rate-clock', PAL, 'CCU.LCD0_CH1_CLK = 0x80008001', '', /SCLK2 is 13.5 MHz/],
  [
    'tve-subcarrier',
    PAL,
    'TVE0.CHROMA_FREQ = 0x21f07c1f',
    'TVE0.CHROMA_FREQ = 0x21f69446',
    /is 3579545 Hz; PAL has 4433619 Hz/,
  ],
  [
    'tve-subcarrier-overwritten',
    PAL,
    'TVE0.CFG0.MODE = 0\nTVE0.CHROMA_FREQ = 0x21f69446\nTVE0.CFG0.MODE = 1',
    'TVE0.CFG0.MODE = 0\nTVE0.CHROMA_FREQ = 0x2a098acb\nTVE0.CFG0.MODE = 1',
    /0x21f69446 with 0x2a098acb/,
  ],
  ['tve-levels', PAL, 'TVE0.LEVEL = 0', 'TVE0.LEVEL = 0xfc00c0', /blanking 0/],
  ['tve-no-dac', PAL, 'TVE0.EN = 1', 'TVE0.EN = 0x41', /no DAC takes/],
  ['tve-no-dac', PAL, 'TVE0.CFG0.CVBS_EN = 0', 'TVE0.CFG0.YC_EN = 0', /does not make the signal/],
  ['tve-dac-map', PAL, TVE1, `${TVE1}TVE0.EN.DAC0_SRC = 5`, /TVE1 takes DAC 0/],
  ['tve-source', PAL, 'TCON0.MUX = 0x10', 'TCON0.MUX = 0x201', /TVE0 is not fed by TCON0/],
  [
    'tve-colour-space',
    PAL,
    'DEBE0.OCCTL = 0\nDEBE0.REGBUFFCTL = 3',
    'DEBE0.OCCTL = 0\nDEBE0.REGBUFFCTL = 3\nTVE0.CSC_Y.CSC_EN = 1',
    /sends RGB, but TVE0 takes Y, Cb, Cr/,
  ],
  ['vga-without-sync', VGA, 'TCON0.TCON1_IO_TRI = 0x0fffffff', 'TCON0.TCON1_IO_TRI = 0', /not driven/],
  [
    'panel-line-too-short',
    PANEL,
    'TCON0.TCON0_HV_IF = 0x80000000',
    'TCON0.TCON0_HV_IF = 0x80000000\nTCON0.TCON0_BASIC1.HT = 4000',
    /pixels of serial RGB take/,
  ],
  [
    'ccir656-no-room-for-codes',
    PANEL,
    'TCON0.TCON0_HV_IF = 0xc0000000\nTCON0.TCON0_BASIC0.TCON0_X = 99\nTCON0.TCON0_BASIC1 = 0xcd0001',
    'TCON0.TCON0_HV_IF = 0xc0000000\nTCON0.TCON0_BASIC1.HT = 4000',
    /only 6 clocks/,
  ],
  [
    'dot-clock-phase-off',
    PANEL,
    'TCON0.TCON0_IO_POL.DCLK_SEL = 2\nTCON0.TCON0_DCLK.TCON0_DCLK_EN = 3',
    'TCON0.TCON0_IO_POL.DCLK_SEL = 2',
    /DCLK2/,
  ],
  [
    'ttl-odd-timing',
    PANEL,
    'TCON0.TCON0_CTL.TCON0_IF = TTL\nTCON0.TCON0_TTL4 = 0x800000\nTCON0.TCON0_BASIC1.HBP = 40',
    'TCON0.TCON0_CTL.TCON0_IF = TTL\nTCON0.TCON0_BASIC1.HBP = 40',
    /should be even/,
  ],
  ['lvds-divider', PANEL, `${LVDS}TCON0.TCON0_DCLK.TCON0_DCLK_DIV = 6`, LVDS, /divider of 7/],
  ['lvds-interface', PANEL, LVDS + I80, LVDS, /another interface/],
  ['lvds-unpowered', PANEL, `${LVDS}TCON0.LVDS_ANA0 = 0x3f310000`, `${LVDS}TCON0.LVDS_ANA0 = 0x3f710000`, /no bias/],
  [
    'i80-without-clock',
    PANEL,
    `${I80}TCON0.TCON0_DCLK = 0\nTCON0.TCON0_CPU_WR = 1`,
    `${I80}TCON0.TCON0_CPU_WR = 1`,
    /never ends/,
  ],
  [
    'i80-command-during-pixels',
    PANEL,
    `${I80}TCON0.TCON0_CPU_IF.AUTO = 1\nwait 100 lines\nTCON0.TCON0_CPU_WR = 1`,
    `${I80}TCON0.TCON0_CPU_IF.AUTO = 1\nTCON0.TCON0_CPU_WR = 1`,
    /while it writes pixels/,
  ],
] as const;

function after(name, change, rule) {
  const a20 = afterCapture(name, change);
  connectMonitor(a20, makeEdid('1080p', { dvi: rule === 'hdmi-to-dvi-monitor' }));
  return findings(a20);
}

export const cases: RuleCase[] = CASES.map(([rule, name, fault, harmless, message]) => ({
  rule,
  what: `in ${name}`,
  fires: () => after(name, fault, rule),
  silent: () => after(name, harmless, rule),
  expect(fired, silent) {
    expect([[...new Set(fired.map((each) => each.rule))], silent]).toEqual([[rule], []]);
    expect(fired[0].message).toMatch(message);
  },
}));
