/** For each assumption, a scene whose result rests on it. A result is the screens, memory, and what `after` returns. */
import type { A20 } from '../../src/api/a20.ts';
import { connectCamera } from '../../src/api/capture.ts';
import { answerI80Reads, connectMonitor, dacSamples, pinsAsVcd, setDacLoad } from '../../src/api/outputs.ts';
import { csiScript } from './cameras.ts';
import { queued, startQueue } from './command-queue.ts';
import * as mp from './mixer.ts';
import { randomBytes } from './pictures.ts';

export interface AssumptionScene {
  /** Played as if it lay in `examples/`. */
  script?: string;
  before?(a20: A20): unknown;
  after?(a20: A20): unknown;
}

const example = (name: string, more = '', after?: AssumptionScene['after']): AssumptionScene => ({
  script: `include ${name}.a20\n${more}`,
  after,
});
/** The same with noise in all the buffers that the examples use, so that no rounding goes unseen. */
const noisy = (name: string, more = ''): AssumptionScene =>
  example(name, more, (a20) => a20.writeMemory(0x41000000, randomBytes(0x500000, 1)));

const samples = (a20: A20) => dacSamples(a20).samples;
const pins = (a20: A20) => pinsAsVcd(a20);

function job(...parts: mp.Registers[]): AssumptionScene {
  return {
    before(a20) {
      mp.BUFFERS.forEach((address, seed) => mp.loadNoise(a20, address, 4096, seed + 1));
      mp.runJob(a20, mp.input(0, mp.SOURCE, 32, 16), mp.OR_ALL, mp.output(mp.TARGET, 32, 16), ...parts);
    },
  };
}
const LOW_LAYER = mp.input(3, mp.SECOND, 32, 16);

const camera = (cfg: string, more = '', sensor = {}, after?: AssumptionScene['after']): AssumptionScene => ({
  before: (a20) => connectCamera(a20, 'CSI0', 'ramp', sensor),
  script: `${csiScript({ cfg, clocks: 128, lines: 32, stride: 64 })}\nCSI0.CAP = 2\n${more}\nwait 1 frame`,
  after,
});
const YUV = 'INPUT_FMT: YUV422';
const decoder = (more: string): AssumptionScene => ({
  ...example('tvd-two-inputs', `${more}\nwait 1 frame`),
  before: (a20) => connectCamera(a20, 'TVD0', 'ramp'),
});

export const SCENES: Record<string, AssumptionScene> = {
  'scaler-rounding': noisy('defe-scaler'),
  'scaler-edges': noisy('defe-scaler', 'DEFE0.CH0_HORZPHASE = -0x28000 & 0xfffff\nDEFE0.FRM_CTRL.REG_RDY_EN = 1'),
  'scaler-position': noisy('defe-scaler', 'DEFE0.CH0_HORZFACT = 0x7531\nDEFE0.FRM_CTRL.REG_RDY_EN = 1'),
  'csc-rounding': noisy('debe-yuv-channel'),
  'packed-yuv-address': noisy('debe-yuv-channel', 'DEBE0.IYUVCTL = 0x3201\nDEBE0.IYUVADD[0] = 0x1000002'),

  'tap-offsets': example('defe-scaler'),
  'planar-tile-size': noisy('defe-tiled', 'DEFE0.INPUT_FMT.DATA_MOD = 4\nDEFE0.FRM_CTRL.REG_RDY_EN = 1'),
  'csi-rgb': example('defe-scaler', 'DEFE0.INPUT_FMT = 0x40\nDEFE0.FRM_CTRL.REG_RDY_EN = 1'),
  'unequal-channels': example('defe-scaler', 'DEFE0.CH1_OUTSIZE.OUT_WIDTH = 99\nDEFE0.FRM_CTRL.REG_RDY_EN = 1'),
  'field-sequence': example('defe-field'),
  deinterlacer: example('defe-deinterlace-bob'),
  'level-extension': example('defe-level-extension'),
  'luma-peaking': example('defe-peaking'),
  dcti: example('defe-dcti'),
  'stereo-output': example('defe-3d-columns'),
  'defe-timing': example('defe-write-back'),

  'blend-arithmetic': noisy('debe-layers'),
  'global-alpha': example('debe-layers'),
  'lowest-layer-alpha': noisy(
    'parts/lake-layer',
    'DEBE0.ATTCTL1[0].LAY_FBFMT = ARGB8888\nDEBE0.LAYFB_L32ADD[0] = 0x1100000 * 8',
  ),
  'channel-widening': noisy('parts/lake-layer', 'DEBE0.ATTCTL1[0].LAY_FBFMT = RGB565'),
  'sub-byte-addresses': example('parts/lake-layer', 'DEBE0.ATTCTL1[0].LAY_FBFMT = 0\nDEBE0.LAYFB_L32ADD[0] = 3'),
  'internal-frame-buffer': example('debe-internal-buffer'),
  'layer-conflicts': example('debe-layers', 'DEBE0.ATTCTL0[2].LAY_PRISEL = 1'),
  'colour-key': example('debe-colour-key'),
  'sprite-list': example('debe-sprites'),
  'cursor-position': example('debe-cursor'),
  'yuv-channel-chroma': example('debe-yuv-channel'),
  'output-matrix-rounding': noisy('debe-output-matrix'),
  deflicker: example('debe-interlace'),
  'frames-into-fields': example(
    'defe-interlaced-output',
    'DEFE0.OUTPUT_FMT.SCAN_MOD = 0\nDEFE0.FRM_CTRL.REG_RDY_EN = 1',
  ),
  keystone: example('debe-keystone'),
  'debe-write-back': example('debe-write-back'),
  'debe-latching': example('debe-layers', 'wait 1 frame\nDEBE0.REGBUFFCTL = 2\nDEBE0.BACKCOLOR = 1'),

  'line-counter': example('parts/lake-layer', '', (a20) => a20.get('TCON0.DEBUG')),
  'tcon-source': example('parts/lake-layer', 'TCON0.TCON0_CTL.TCON0_SRC_SEL = 1'),
  'size-mismatch': example('parts/lake-layer', 'DEBE0.DISSIZE.DIS_WIDTH = 99'),
  'dot-clock-divider': example('parts/lake-layer', 'TCON0.TCON0_DCLK.TCON0_DCLK_DIV = 1'),
  'tcon-colour-path': example('tcon-gamma'),
  'frm-dither': example('tcon-dither'),
  'frm-seeds': example('tcon-dither', 'TCON0.FRM_SEED[0] = 2'),
  'fill-windows': example('tcon-fill'),
  'serial-pins': example('panel-serial', '', pins),
  'i80-bus': example('panel-i80', '', pins),
  'i80-reads': example('panel-i80', '', (a20) => (answerI80Reads(a20, () => 7), a20.get('TCON0.TCON0_CPU_RD0'))),
  'ttl-timing': example('panel-ttl', '', pins),
  'lvds-links': example('panel-lvds-dual', '', pins),

  'hdmi-mismatch': example('parts/hdmi-vga', 'HDMI.VID_TIMING_2.VID_HFP = 3'),
  'ddc-transfers': {
    ...example('parts/hdmi-vga', 'HDMI.DDC_CTRL = 0xc0000000'),
    before: (a20) => connectMonitor(a20, '640x480'),
  },
  'hdmi-packets': example('parts/hdmi-vga', 'HDMI.GP_PKT[0] = 3\nHDMI.PKT_CTRL[0] = 0xf21\nHDMI.CTRL.SET_AVMUTE = 1'),
  'hdmi-test-picture': example('parts/hdmi-vga', 'HDMI.PAD_CTRL1.REG_PLR = 1'),
  'monitor-default-range': example('parts/hdmi-vga', 'HDMI.AVI_INFO_PKT[0..1] = 0x430d0282, 0x02001812'),
  'hdmi-pll-lock': example('parts/hdmi-vga', '', (a20) => a20.get('HDMI.PLL_DBG1')),

  'tve-signal': example('tve-bars', '', samples),
  'tve-chroma-gain': example('tve-bars', '', samples),
  'tve-mode-reload': example('tve-pal', '', samples),
  'tve-vga': example('tve-pal', 'TVE0.CFG0 = 0x20000000\nTVE0.DAC0 = 0x403e1ac7', samples),
  'tve-plug-detection': { script: 'TVE0.DETECT_EN = 1', after: (a20) => setDacLoad(a20, 0, 'loaded') },
  'tve-resync': example('tve-pal', 'TVE0.RESYNC = 0x800d0020'),
  'tve-422-input': example('tve-pal', 'TVE0.CFG0.INPUT_422 = 1'),
  'tve-luma-filters': example('tve-bars', '', samples),

  'mixer-timing': job(),
  'mixer-command-queue': { before: (a20) => startQueue(queued(a20)) },
  'mixer-placement': job({ 0x40: 0x10001 }),
  'mixer-rotation': job({ 0x50: 0x41 }),
  'mixer-widening': job({ 0x50: 0x301 }),
  'mixer-narrowing': job({ 0xe0: 0x83 }),
  'mixer-partial-bytes': job({ 0xe0: 0x8a }),
  'mixer-yuv': job({ 0xd0: 1 }, mp.TO_YUV),
  'mixer-scaler': job(mp.stretch([32, 16], [16, 8])),
  'mixer-rop-order': job({ 0xb8: 0x841 }),
  'mixer-rop-arithmetic': example(
    'parts/mixer-canvas',
    'MP.IDMASET[0] = 1\nMP.IDMA_L32ADD[0] = lake\nMP.IDMALINEWIDTH[0] = line\nMP.IDMASIZE[0] = 0xf000f\nMP.IDMAFILLCOLOR[1] = 0x80808080\nMP.ROPIDX0CTL = { NOD4_CTL: 7, NOD6_CTL: or }\nMP.CTL = 3',
  ),
  'mixer-rop4-mask': job(LOW_LAYER, { 0xb0: 1 }),
  'mixer-blending': job(LOW_LAYER, { 0xc0: 1 }),
  'mixer-colour-key': job(LOW_LAYER, { 0xc0: 3 }),
  'mixer-bottom-up': job({ 0x08: 0x200, 0xe0: 0x85, 0xd0: 1 }),
  'mixer-right-to-left': job({ 0x08: 0x100 }),
  'mixer-overlap': job(mp.output(mp.SOURCE + 16, 16, 16, 0x80, 1024), { 0x30: mp.size(16, 16) }),

  'csi-reset': camera(YUV, 'wait 1 ms\nCSI0.EN = 0'),
  'csi-buffer-switch': camera(YUV, 'CSI0.BUF_CTL[0] = 1', {}, (a20) => a20.get('CSI0.BUF_CTL[0]')),
  'csi-window': camera(YUV, 'CSI0.HSIZE[0].HOR_START = 2'),
  'csi-masks': camera(YUV, 'CSI0.SCALE = 0x05000f0f'),
  'csi-tiles': camera(`${YUV}, OUTPUT_FMT: 9`),
  'csi-fields': camera('INPUT_FMT: 2'),
  'csi-bt656': camera('INPUT_FMT: 2'),
  'csi-multiplex': camera('INPUT_FMT: 5'),
  'csi-16-bit': camera('INPUT_FMT: 4', '', { sync: 'separate' }),
  'csi-bayer': camera('INPUT_FMT: 1'),
  'csi-wrong-edge': camera(YUV, '', { edge: 'falling' }),
  'csi-overflow': camera(YUV, '', { overflow: 1 }),
  'capture-chroma': camera(`${YUV}, OUTPUT_FMT: 1`),
  'csi-luminance': camera(YUV, 'CSI0.EN.LUMA_EN = 1'),
  'tvd-write-back': decoder(''),
  'tvd-picture-controls': decoder('TVD.CHROMA_GAIN = 0'),

  gating: example('parts/lake-layer', 'CCU.DRAM_CLK.BE0 = 0', (a20) => void a20.explain()),
  'lcd0-source-3': example(
    'parts/lake-layer',
    'CCU.PLL6_CFG = 0x80001911\nCCU.PLL7_CFG = 0x80008064\nCCU.LCD0_CH0_CLK.CLK_SRC_SEL = 3',
    (a20) => a20.explain().outputs[0].mode,
  ),
};
