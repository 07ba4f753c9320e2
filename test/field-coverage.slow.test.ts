import { it } from 'vitest';
import { DEBE } from '../src/debe/registers.ts';
import { DEFE } from '../src/defe/registers.ts';
import { PANEL_REGISTERS } from '../src/tcon/panel-registers.ts';
import { TCON } from '../src/tcon/registers.ts';
import { exampleScene, expectFieldsCovered, scriptScene } from './support/coverage.ts';

/** An example, and then some more writes. */
const after = (example, script) => scriptScene(`${example}-and-more`, `include ${example}.a20\n${script}`);

it('gives every DEBE field an effect', () =>
  expectFieldsCovered(DEBE, [
    ...[
      'layers',
      'test-pattern',
      'internal-buffer',
      'gamma',
      'yuv-channel',
      'cursor',
      'sprites',
      'sprite-palette',
      'keystone',
      'output-matrix',
      'write-back',
      'palette',
      'interlace',
    ].map((name) => exampleScene(`debe-${name}`)),
    after('debe-colour-key', 'DEBE0.CKMIN = 0x402030\nDEBE0.CKMAX = 0xc060a0\nDEBE0.CKCFG = 0x2a'),
    after('debe-gamma', 'DEBE0.ATTCTL1[1].LAY_FBFMT = ARGB8888'),
    after('debe-cursor', 'DEBE0.HWC_PATTERN[64..255] = 0x55555555'),
    after(
      'debe-layers',
      'DEBE0.ATTCTL0[1].LAY_VDOEN = 0\nDEBE0.LAYFB_H4ADD = 0\nDEBE0.INT_EN = 2\nDEBE0.REGBUFFCTL = 3\nwait 1 frame\nDEBE0.LAYCOOR[1] = 0\nDEBE0.REGBUFFCTL = 2',
    ),
    after(
      'debe-yuv-channel',
      'DEBE0.MODCTL.OCSC_EN = 1\nDEBE0.YGCOEF[0].DF_YGCOEF = 900\nDEBE0.URCOEF[1].DF_URCOEF = 900\nDEBE0.VBCOEF[2].DF_VBCOEF = 900\nDEBE0.YGCONS.DF_YGCONS = 0\nDEBE0.URCONS.DF_URCONS = 0\nDEBE0.VBCONS.DF_VBCONS = 0',
    ),
    after('debe-write-back', 'mark pending\nCCU.DRAM_CLK.BE0 = 0'),
    exampleScene('defe-scaler'),
  ]));

const STEERED =
  'DCTI_EN: 1, DCTI_GAIN: 40, DCTI_PATH_LIMIT: 4, UV_SAME_SIGN_MODE_SEL: min-max, UV_DIFF_SIGN_MODE_SEL: min-max';
const TAPS = [0, 1]
  .map(
    (n) =>
      `DEFE0.CH${n}_HORZTAP0 = 0x0101017d\nDEFE0.CH${n}_HORZTAP1 = 0x01010101\nDEFE0.CH${n}_VERTTAP = 0x0101017f\nDEFE0.CH${n}_HORZCOEF0[*] = 0x08080808\nDEFE0.CH${n}_HORZCOEF1[*] = 0x08080808\nDEFE0.CH${n}_HORZPHASE = 0`,
  )
  .join('\n');

it('gives every DEFE field an effect', () =>
  expectFieldsCovered(DEFE, [
    after(
      'defe-scaler',
      `${TAPS}\nDEFE0.INT_EN = 0x600\nDEFE0.FIELD_CTRL = 0x700\nDEFE0.LINT_CTRL = 50\nmark pending\nwait 1 frame\nwait 100 lines\nmark running`,
    ),
    ...[
      'write-back',
      'tiled',
      'interlaced-output',
      'deinterlace-adaptive',
      'peaking',
      'level-extension',
      '3d-columns',
      '3d-top-bottom',
    ].map((name) => exampleScene(`defe-${name}`)),
    after('defe-field', 'DEFE0.FIELD_CTRL = { FIELD_CNT: 2, VALID_FIELD_CNT: 1 }\nwait 3 frames'),
    after(
      'defe-deinterlace-adaptive-bob',
      'DEFE0.DI_DIAGINTP = 0x0810054f\nDEFE0.DI_SAWTOOTH = 0x0814\nDEFE0.DI_SPATCOMP = 0x000a0064',
    ),
    after('defe-deinterlace-adaptive', 'DEFE0.DI_TILEFLAG = 0\nDEFE0.DI_TEMPDIFF = 0xf00'),
    after('defe-dcti', `DEFE0.VPP_DCTI = { ${STEERED} }`),
    after('defe-peaking', 'DEFE0.VPP_LP2.DELTA = half\nDEFE0.BYPASS = 0\nDEFE0.CH0_HORZPHASE = 0'),
    after(
      'defe-tiled',
      'DEFE0.3D_CTRL = { MOD_SEL: interleaved }\nDEFE0.3D_BUF_ADDR[0] = 0x1400000\nDEFE0.3D_TB_OFF[0] = 0',
    ),
    after(
      'defe-3d-top-bottom',
      'DEFE0.CH0_VERTPHASE[1] = 0x30000\nDEFE0.CH0_OUTSIZE.OUT_HEIGHT = 44\nDEFE0.3D_CTRL.TB_OUT_MOD_FIELD = 3',
    ),
    after('defe-write-back', 'mark pending\nCCU.DRAM_CLK.FE0 = 0\nDEFE0.FRM_CTRL.WB_EN = 1'),
    after(
      'defe-scaler',
      'DEFE0.CH0_OUTSIZE.OUT_HEIGHT = 300\nDEFE0.WB_ADDR[0] = 0x2000000\nDEFE0.FRM_CTRL.WB_EN = 1\nwait 100 lines\nmark writing\nwait 2 frames',
    ),
  ]));

it('gives every TCON field an effect', () => {
  const interrupts =
    'TCON0.GINT1 = { TCON0_LINE_INT_NUM: 70, TCON1_LINE_INT_NUM: 70 }\nTCON0.GINT0 = 0xf0000000\nwait 1 frame\nTCON0.GINT0 = 0xf0000000\nwait 1 frame';
  const lineOnly = interrupts.replaceAll('0xf0000000', '0x30000000');
  const blankOnly = interrupts.replaceAll('0xf0000000', '0xc0000000');
  const encoders = (mux, block) => after('tcon-fill', `TCON0.TCON1_IO_TRI = 0x0fffffff\nTCON0.MUX = ${mux}\n${block}`);
  return expectFieldsCovered(
    TCON,
    [
      ...['dither', 'gamma', 'colour-enhancement', 'fill'].map((name) => exampleScene(`tcon-${name}`)),
      ...['debe-layers', 'tcon-fill'].flatMap((name) => [after(name, lineOnly), after(name, blankOnly)]),
      after('debe-layers', 'TCON0.TCON0_CTL = { TCON0_EN: 1, TCON0_SRC_SEL: constant, START_DELAY: 31 }'),
      after('tcon-dither', 'TCON0.FRM_SEED[*] = 0x11111111'),
      after('tcon-fill', 'TCON0.TCON1_CTL.START_DELAY = 31'),
      encoders(0, 'HDMI.VID_CTRL.VIDEO_EN = 1'),
      encoders(0, 'TVE0.CFG0 = { CVBS_EN: 1, MODE: NTSC }\nTVE0.DAC0 = 0x403f0008\nTVE0.EN = 0x43211'),
      encoders(0, 'TVE1.CFG0 = { CVBS_EN: 1, MODE: NTSC }\nTVE1.DAC0 = 0x403f0008\nTVE1.EN = 0x87651'),
    ],
    // These act on the pins, whose own test covers them.
    ({ name, register }) => !(register.name in PANEL_REGISTERS) && name !== 'TCON0_IF',
  );
});
