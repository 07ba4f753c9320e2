import { describe, expect, it } from 'vitest';
import { A20, DriverCheck, setupScript } from '../src/index.ts';
import { arrange } from '../src/web/page/model/arrange.ts';
import { Files } from '../src/web/page/model/files.ts';
import { Replay } from '../src/web/page/model/replay.ts';
import { EMPTY_PROJECT } from '../src/web/project.ts';
import { changed, DEFCONFIG, DTS, F1C100S, FEX, MODELINE, TIMING, XGA_EDID } from './support/boards.ts';
import { a20sim, scratch } from './support/cli.ts';

const json = async (args, stdin?) => JSON.parse((await a20sim([...args, '--json'], stdin)).stdout);
const serious = ({ findings }) =>
  findings.filter(({ severity }) => severity !== 'note').map(({ rule, field }) => [rule, field].join(' ').trim());

describe('a description as an input', () => {
  it('is explained, with the share of the DRAM that it takes', async () => {
    const { stdout, stderr } = await a20sim(['explain', '-', '--json'], `${DEFCONFIG}CONFIG_DRAM_CLK=432`);
    const { outputs, bandwidth } = JSON.parse(stdout);
    expect(stderr).toContain('this is a defconfig, not registers');
    expect(outputs).toMatchObject([{ sink: 'parallel panel', mode: { clockKHz: 30_000, htotal: 928, vtotal: 525 } }]);
    const bytes = (800 * 480 * 4 * 30e6) / (928 * 525);
    expect(bandwidth.readers).toMatchObject([
      { bytesPerSecond: Math.round(bytes), shareOfPeak: expect.closeTo(bytes / (432e6 * 8), 6) },
    ]);
  });

  it('takes its includes and the overlays after it', async () => {
    const path = scratch({
      'board.dts': changed(DTS, TIMING, '#include "timing.dtsi"'),
      'timing.dtsi': TIMING,
      'off.dtso': '/dts-v1/;\n/plugin/;\n&de {\nstatus = "disabled"; };',
    });
    expect(serious(await json(['check', path('board.dts')]))).toEqual([]);
    expect((await json(['check', path('board.dts'), path('off.dtso')])).findings).toContainEqual(
      expect.objectContaining({ rule: 'description-disabled', source: { file: path('off.dtso'), line: 4 } }),
    );
  });

  it('gives way to registers in the same file', async () => {
    const { findings } = await json(['check', '-'], `video=HDMI-A-1:1280x720\n${setupScript(MODELINE)}`);
    expect(findings.map(({ rule }) => rule)).toEqual(['line-skipped']);
  });

  it("plays the monitor's own mode on a board with HDMI", async () => {
    const path = scratch({ edid: XGA_EDID });
    const board = '#include "sun7i-a20.dtsi"\n&de { status = "okay"; };\n&hdmi { status = "okay"; };';
    expect((await json(['explain', '-', '--edid', path('edid')], board)).outputs).toMatchObject([
      { width: 1024, height: 768 },
    ]);
  });

  it('plays in the page too', async () => {
    const project = await arrange(EMPTY_PROJECT, [
      { name: 'board.dts', url: 'a', text: changed(DTS, TIMING, '#include "timing.dtsi"') },
      { name: 'timing.dtsi', url: 'b', text: TIMING },
    ]);
    const replay = new Replay(new Files(project));
    await replay.play(undefined, { breathe: async () => {}, abandoned: false });
    expect(project.inputs).toEqual(['board.dts']);
    expect(replay.checker.finish().at(-1).message).toContain('was played: 800x480@62 on lcd');
  });
});

it.each([
  [DEFCONFIG, DTS, []],
  [changed(DEFCONFIG, 'PHASE=0', 'PHASE=2'), DTS, ['asked-polarity DCLK_SEL']],
  [DEFCONFIG, changed(DTS, 'pixelclk-active = <1>', 'pixelclk-active = <0>'), ['asked-polarity IO2_INV']],
  [changed(DEFCONFIG, 'sync:3', 'sync:2'), DTS, ['asked-polarity IO1_INV']],
  [FEX, `${DEFCONFIG}CONFIG_VIDEO_LCD_PANEL_LVDS=y`, ['asked-output']],
  [FEX, `${FEX}lcd_hv_if = 1`, ['asked-panel HV_MODE']],
  [
    `[disp_init]\nscreen0_output_type = 3\nscreen0_output_mode = 5\n${FEX}`,
    changed(DTS, '<80>', '<81>'),
    ['asked-timing HT', 'asked-timing HBP'],
  ],
])('finds where two descriptions disagree, case %#', async (played, asked, found) => {
  expect(serious(await json(['check', '-', '--asked', scratch({ asked })('asked')], played))).toEqual(found);
});

it.each([
  F1C100S,
  F1C100S.split('\n').slice(4).join('\n'),
  changed(changed(DTS, /sun7i-a20/g, 'sun8i-a33'), '"okay"', '"disabled"'),
])('has one finding for another chip, case %#', async (text) => {
  expect((await json(['check', '-'], text)).findings).toMatchObject([{ rule: 'other-chip', severity: 'warning' }]);
});

describe('setup', () => {
  const heading = (mode, options) => setupScript(mode, options).split('\n\n')[0];

  it.each([
    ['1360x768@60', 'vga', '85.5 MHz'],
    ['1280x1024@75', 'vga', '135 MHz'],
    ['1920x1200', 'vga', '194 MHz'],
    ['1920x1200', 'dvi', 'The blanking is reduced'],
    ['1024x600', 'lcd', 'made up by CVT'],
    ['Modeline "m" 144 1920 2080 2081 2160 1080 1091 1092 1111', 'lvds', 'PLL6 is set to 504 MHz'],
    ['Modeline "m" 108 1280 1328 1440 1688 1024 1025 1028 1066', 'lvds', '108 MHz'],
  ])('gives %s on %s', (mode, output, words) => {
    expect(heading(mode, { output })).toContain(words);
  });

  function bringUp(mode, options, prepare = (_a20) => {}) {
    const a20 = new A20({ coldStart: true });
    const check = new DriverCheck(a20);
    prepare(a20);
    a20.play(setupScript(mode, options));
    expect(check.finish({ asked: mode }).filter(({ severity }) => severity !== 'note')).toEqual([]);
    return a20;
  }

  it.each([
    ['720p50', { output: 'ypbpr' }],
    ['576p', { output: 'ypbpr', screen: 1 }],
    ['ntsc', { output: 'svideo', video: '320x240:YUYV' }],
    ['720p60', { pll: 'PLL7' }],
    ['Modeline "m" 144 1920 2080 2081 2160 1080 1091 1092 1111', { output: 'lvds' }],
    [`${changed(FEX, 'if = 0', 'if = 1')}lcd_cpu_if = 4\nlcd_gamma_correction_en = 1\nlcd_gamma_tbl_7 = 0x123456`, {}],
  ])('breaks no rule in case %#', (mode, options) => {
    expect(bringUp(mode, options).frame().width).toBeGreaterThan(0);
  });

  it.each([0, 1])('adds a video, an overlay and a cursor on screen %i', (screen) => {
    const mode = 'Modeline "m" 3 160 170 180 320 120 125 130 156';
    const layers = {
      video: '32x16:NV12@0x50000000',
      window: '64x32+16+16',
      standard: 'BT.709',
      overlay: '8x8+40+24@0x70000000',
      cursor: '120,80',
    };
    const a20 = bringUp(mode, { screen, ...layers }, (board) => {
      board.writeMemory(0x7e000000, new Uint32Array(160 * 120).fill(0x202020));
      // BT.709's red, as SMPTE's colour bars have it.
      board.writeMemory(
        0x50000000,
        new Uint8Array(768).map((_, at) => (at < 512 ? 63 : at & 1 ? 240 : 102)),
      );
      board.writeMemory(0x70000000, new Uint32Array(64).fill(0x800000ff));
    });
    const { data } = a20.frame();
    const near = (x, y, colour) =>
      Math.max(...colour.map((value, lane) => Math.abs(data[4 * (160 * y + x) + lane] - value)));
    const samples = [
      near(15, 16, [32, 32, 32]),
      near(16, 16, [255, 0, 0]),
      near(79, 47, [255, 0, 0]),
      near(80, 47, [32, 32, 32]),
    ];
    expect(Math.max(...samples, near(44, 28, [127, 0, 128]), near(123, 92, [255, 255, 255]))).toBeLessThanOrEqual(2);
  });

  it.each([
    [['720p60', '--window', '64x64'], '--window needs --video'],
    [['720p60', '--overlay', '64x64+1250+0'], 'does not lie within the 1280x720 screen'],
    [['720p60', '--video', '64x64@0x7e000100'], 'would overlap a frame buffer'],
    [['pal', '--form', 'defconfig'], 'the form defconfig cannot hold'],
  ])('refuses %j', async (args, reason) => {
    expect(await a20sim(['setup', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
  });
});
