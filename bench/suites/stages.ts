/** Each further per-pixel stage in a whole 1080p frame, against the time that the frame is on screen. */
import { A20 } from '../../src/index.ts';
import { computeFrame, layerScript, loadFrames, noiseFrames, playerChip, playing } from '../scenes.ts';
import { race, type Contender, type Result } from '../suite.ts';

const REAL_TIME = { name: 'a frame at 60 Hz', value: 1000 / 60 };

const FRONT_END_STAGES = {
  'luma peaking': 'DEFE0.VPP_EN = 1\nDEFE0.VPP_LP1 = 0x08040f01\nDEFE0.VPP_LP2 = 0x03c3051f',
  'level extension': 'DEFE0.VPP_EN = 1\nDEFE0.VPP_WLE = 0x5c8001\nDEFE0.VPP_BLE = 0x207f01',
  DCTI: 'DEFE0.VPP_EN = 1\nDEFE0.VPP_DCTI = 0x0f174ac1',
  'tiled input': 'DEFE0.INPUT_FMT = 0x620\nDEFE0.LINESTRD[0..1] = 32 * 1280 - 992',
  '3D columns':
    'DEFE0.3D_CTRL = 0x101\nDEFE0.3D_BUF_ADDR[0..1] = 0x1000000\nDEFE0.CH0_OUTSIZE.OUT_WIDTH = 959\nDEFE0.CH1_OUTSIZE.OUT_WIDTH = 959',
};

const PANEL = `
  TCON0.TCON0_BASIC0 = { TCON0_X: 1920 - 1, TCON0_Y: 1080 - 1 }
  TCON0.TCON0_CTL.TCON0_EN = 1`;

const BACK_END_STAGES = {
  keystone: 'DEBE0.KSCTL = 1\nDEBE0.KSFSTLINEWIDTH = 1599\nDEBE0.KSVSCAFCT = 1200\nDEBE0.KSHSCACOEF[*] = 0xfc2424fc',
  'de-flicker and output matrix': 'DEBE0.MODCTL.DEFLK_EN = 1\nDEBE0.OCCTL = 1',
  'RGB565 layer': 'DEBE0.ATTCTL1[0].LAY_FBFMT = RGB565',
  '4 bpp palette layer': 'DEBE0.ATTCTL1[0].LAY_FBFMT = 4bpp\nDEBE0.ATTCTL0[0].LAY_WORKMOD = palette',
  'colour key':
    'DEBE0.ATTCTL0[1] = { LAY_PIPESEL: 1, CKEN: on }\nDEBE0.ATTCTL1[1].LAY_FBFMT = XRGB8888\nDEBE0.CKCFG = 0x2a\nDEBE0.MODCTL.LAY1_EN = 1',
  'TCON gamma': 'TCON0.GCTL.TCON_GAMMA_EN = 1',
  'colour enhancement': 'TCON0.CEU_CTL.CEU_EN = 1',
  'dithering (FRM)': 'TCON0.FRM_CTL.TCON0_FRM_EN = 1',
};

async function timed(work: string, frame: Contender): Promise<Result> {
  const [value] = await race([frame], 20);
  return { work, value, unit: 'ms', against: REAL_TIME, target: { atMost: 1 } };
}

export async function* run(): AsyncIterable<Result> {
  const video = noiseFrames(1280 * 720 * 1.5);
  for (const [stage, script] of Object.entries(FRONT_END_STAGES)) {
    const a20 = playerChip();
    a20.play(script);
    yield timed(`linux-hdmi-player frame with ${stage}`, playing(a20, video));
  }
  const desktops = noiseFrames(4 * 1920 * 1080);
  const layerWith = (script: string): Contender => {
    const a20 = new A20();
    const addressOf = loadFrames(a20, desktops);
    a20.play([layerScript(1920, 1080), PANEL, script].join('\n'));
    return (round) => {
      a20.set('DEBE0.LAYFB_L32ADD[0]', 8 * addressOf(round));
      return computeFrame(a20);
    };
  };
  for (const [stage, script] of Object.entries(BACK_END_STAGES))
    yield timed(`1080p layer with ${stage}`, layerWith(script));

  const layers = [BACK_END_STAGES['4 bpp palette layer'], BACK_END_STAGES['RGB565 layer']];
  const [value, rgb565] = await race(layers.map(layerWith), 20);
  const against = { name: 'an RGB565 layer', value: rgb565 };
  yield { work: 'a 4 bpp palette layer', value, unit: 'ms', against, target: { atMost: 2 } };
}
