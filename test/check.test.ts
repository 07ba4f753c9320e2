import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { comparePictures } from '../src/check/compare.ts';
import { A20, DriverCheck } from '../src/index.ts';
import { capture, CAPTURES } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { readPng } from './support/pictures.ts';

const ROUTING = capture('linux-bug-second-pipe-video');
const [DESKTOP, PANEL, PLAYER] = ['linux-desktop', 'linux-argb8888', 'linux-hdmi-player'].map(capture);
const LOAD = 'DEBE0.REGBUFFCTL = 3\nDEFE0.FRM_CTRL.REG_RDY_EN = 1';

/** `then` is played after the capture. Gives each warning and error as its rule and register. */
async function complaints({ inputs }, args, then = '') {
  const { status, stdout, stderr } = await a20sim(
    ['check', '--json', ...inputs, ...(then ? ['-'] : []), ...args],
    then,
  );
  expect(status, stderr).toBeLessThan(2);
  const findings = JSON.parse(stdout).findings.filter(({ severity }) => severity !== 'note');
  expect(status).toBe(Number(findings.some(({ severity }) => severity === 'error')));
  return findings.map(({ rule, register, field }) => [rule, register, field].filter(Boolean).join(' '));
}

describe('reports', () => {
  it('reads like a compiler', async () => {
    const { status, stdout } = await a20sim(['check', ...ROUTING.inputs]);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /^\S+trace.txt.gz:\d+: error: layer 1 of DEBE1 takes DEFE0 .*; no picture arrives \[routing-mismatch\]\n +register: DEFE0.FRM_CTRL.OUT_PORT_SEL\n +fix: .*\n +evidence: manual/,
    );
    expect(stdout).toMatch(/\n1 error, 0 warnings, 1 note\n$/);
  });

  it('writes SARIF with the rule and the line', async () => {
    const path = scratch({ 'a b.txt': ROUTING.trace() });
    await a20sim(['check', path('a b.txt'), '--format', 'sarif', '-o', path('out.sarif')]);
    const { version, runs } = JSON.parse(readFileSync(path('out.sarif'), 'utf8'));
    const [{ ruleId, level, locations }] = runs[0].results;
    const { artifactLocation, region } = locations[0].physicalLocation;
    expect([version, ruleId, level]).toEqual(['2.1.0', 'routing-mismatch', 'error']);
    expect(artifactLocation.uri).toMatch(/^file:\/\/\/.*\/a%20b\.txt$/);
    expect(ROUTING.trace().split('\n')[region.startLine - 1]).toContain('display-frontend reg=4 val=10003');
    expect(runs[0].tool.driver.rules.map(({ id }) => id)).toContain(ruleId);
  });

  it("writes JUnit in which a file's name stays text", async () => {
    const path = scratch({ '<a&b>.txt': ROUTING.trace() });
    const { stdout } = await a20sim(['check', path('<a&b>.txt'), '--format', 'junit']);
    expect(stdout).toContain('failures="1"');
    expect(stdout).toMatch(/name="routing-mismatch"><failure/);
    expect(stdout).not.toContain('<a&b>');
  });

  it('switches rules off, and refuses a misspelt one', async () => {
    expect(await complaints(ROUTING, ['--off', 'cpu-address,routing-mismatch'])).toEqual([]);
    const misspelt = await a20sim(['check', ...ROUTING.inputs, '--off', 'routing-mismach']);
    expect([misspelt.status, misspelt.stderr]).toEqual([2, expect.stringContaining('did you mean routing-mismatch?')]);
  });

  it('fails on a note when told to', async () => {
    expect((await a20sim(['check', ...DESKTOP.inputs, '--fail-on', 'note'])).status).toBe(1);
  });

  it('hides what a baseline accepts, wherever its line moves to, and nothing else', async () => {
    const path = scratch({ 'moved.txt': `\n\n${ROUTING.trace()}`, 'bad.json': '{"a20simBaseline": 1}' });
    const baseline = ['--baseline', path('known.json')];
    expect((await a20sim(['check', ...ROUTING.inputs, '--write-baseline', baseline[1]])).status).toBe(0);
    expect(await complaints({ inputs: [path('moved.txt')] }, baseline)).toEqual([]);
    const worse = await complaints(ROUTING, baseline, 'DEBE1.LAYLINEWIDTH[0] = 32\nDEBE1.REGBUFFCTL = 3');
    expect(worse).toEqual(['stride-too-short DEBE1.LAYLINEWIDTH[0]']);
    expect((await a20sim(['check', ...ROUTING.inputs, '--baseline', path('bad.json')])).stderr).toContain(
      'not a baseline',
    );
  });

  it('judges a dump', async () => {
    expect(
      await complaints({ inputs: [`${DESKTOP.folder}/regmap`] }, ['--asked', `${DESKTOP.folder}/drm-state.txt`]),
    ).toEqual([]);
  });

  it('computes no pixels until a picture is asked for', () => {
    const a20 = new A20();
    const [check, rows] = [new DriverCheck(a20), vi.spyOn(a20.chip.pixels, 'toImage')];
    a20.play(ROUTING.trace());
    expect(check.finish({ asked: '480x272' }).map(({ rule }) => rule)).toContain('routing-mismatch');
    expect(rows).not.toHaveBeenCalled();
    a20.frame();
    expect(rows).toHaveBeenCalled();
  });
});

describe('--asked with a picture', () => {
  const asked = ({ memory, folder }) => [...memory, '--asked', `${folder}/asked.png`];
  const [YUV, TILED] = ['linux-yvyu-scaled', 'linux-nv12-tiled'].map(capture);

  it.each(CAPTURES.filter((each) => each.expect === 'differs'))('catches $name', async (each) => {
    expect(await complaints(each, asked(each))).toContainEqual(expect.stringMatching(/^asked-picture/));
  });

  const sound = ['linux-argb4444', 'linux-composite-ntsc', 'linux-dithered-panel', 'linux-yuyv', 'linux-yuv411-scaled'];
  it.each([...sound.map(capture), YUV])('accepts $name', async (each) => {
    expect(await complaints(each, asked(each))).toEqual([]);
  });

  it.each([
    ['a layer one pixel off', PANEL, 'DEBE0.LAYCOOR[0] = 1', 'DEBE0.LAYCOOR[0] LAY_XCOOR'],
    ['a layer far off', PANEL, 'DEBE0.LAYCOOR[0].LAY_YCOOR = 11', 'DEBE0.LAYCOOR[0] LAY_YCOOR'],
    ['red and blue swapped', PANEL, 'DEBE0.ATTCTL1[1].LAY_BRSWAPEN = 1', 'DEBE0.ATTCTL1[1] LAY_BRSWAPEN'],
    ['gamma switched on', PANEL, 'DEBE0.ATTCTL0[0].LAY_WORKMOD = 3', 'DEBE0.ATTCTL0[0] LAY_WORKMOD'],
    ['NV21 for NV12', TILED, 'DEFE0.INPUT_FMT.DATA_PS = 1', 'DEFE0.INPUT_FMT DATA_PS'],
    ['video four source pixels off', TILED, 'DEFE0.CH0_HORZPHASE = 0x40000', 'DEFE0.CH0_HORZPHASE PHASE'],
  ])('sees %s, and names the field', async (_what, each, mistake, field) => {
    expect(await complaints(each, asked(each), `${mistake}\n${LOAD}`)).toContain(`asked-picture ${field}`);
  });

  it('sees BT.709 for BT.601', async () => {
    const matrix =
      'DEFE0.CSC_COEF0[0] = 1192, -218 & 0x1fff, -546 & 0x1fff\nDEFE0.CSC_COEF03 = 1230\nDEFE0.CSC_COEF1[2] = 1836\nDEFE0.CSC_COEF13.CONT = -3970';
    expect(await complaints(YUV, asked(YUV), `${matrix}\n${LOAD}`)).toContainEqual(
      expect.stringMatching(/^asked-picture/),
    );
  });

  it('marks where the screen differs', async () => {
    const path = scratch();
    await a20sim(['check', ...ROUTING.inputs, ...asked(ROUTING), '--diff-picture', path('diff.png')]);
    const { data, width } = await readPng(path('diff.png'));
    const isRed = (x, y) => data[4 * (y * width + x) + 1] === 0;
    expect([isRed(60, 60), isRed(10, 10)]).toEqual([true, false]);
  });

  it('says which memory it needs', async () => {
    const { status, stderr } = await a20sim(['check', ...DESKTOP.inputs, '--asked', `${DESKTOP.folder}/asked.png`]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('--mem FILE@0x74100000')]);
  });

  it('sees a small patch in a filtered area, and any other size', () => {
    const grey = (width) => ({ width, height: 32, data: new Uint8Array(4 * 32 * width).fill(128) });
    const spotted = grey(32);
    for (let y = 10; y < 16; y++) spotted.data.fill(255, 4 * (32 * y + 10), 4 * (32 * y + 16));
    const soft = [{ x: 0, y: 0, width: 32, height: 32, radius: 1 }];
    expect([grey(32), spotted, grey(33)].map((each) => comparePictures(each, grey(32), soft).matches)).toEqual([
      true,
      false,
      false,
    ]);
  });
});

describe("--asked with DRM's state", () => {
  const asked = ({ folder }) => ['--asked', `${folder}/drm-state.txt`];
  const [PLANAR, PACKED] = ['linux-yuv411-scaled', 'linux-yvyu-scaled'].map(capture);

  it.each(CAPTURES.filter((each) => each.name.startsWith('linux') && each.expect !== 'differs'))(
    'accepts $name',
    async (each) => {
      expect(await complaints(each, asked(each))).toEqual([]);
    },
  );

  it.each([
    [capture('linux-bug-tiled-crop'), '', 'asked-plane DEFE0.BUF_ADDR[0]'],
    [PANEL, 'DEBE0.MODCTL.LAY1_EN = 0', 'asked-plane DEBE0.MODCTL'],
    [PANEL, 'DEBE0.LAYCOOR[1] = 0', 'asked-plane DEBE0.LAYCOOR[1]'],
    [PANEL, 'DEBE0.ATTCTL1[1].LAY_FBFMT = XRGB8888', 'asked-plane DEBE0.ATTCTL1[1]'],
    [PANEL, 'DEBE0.ATTCTL1[0].LAY_BRSWAPEN = 1', 'asked-plane DEBE0.ATTCTL1[0]'],
    [PANEL, 'DEBE0.LAYLINEWIDTH[0] = 512 * 32', 'asked-plane DEBE0.LAYLINEWIDTH[0]'],
    [PACKED, 'DEFE0.INPUT_FMT.DATA_PS = 1', 'asked-plane DEFE0.INPUT_FMT'],
    [PLANAR, 'DEFE0.INPUT_FMT.DATA_FMT = YUV422\nDEFE0.CH1_INSIZE.IN_WIDTH = 119', 'asked-plane DEFE0.INPUT_FMT'],
    [PANEL, 'TCON0.TCON0_BASIC1.HBP = 35', 'asked-timing TCON0.TCON0_BASIC1 HBP'],
    [PANEL, 'TCON0.TCON0_DCLK.TCON0_DCLK_DIV = 5', 'asked-clock TCON0.TCON0_DCLK TCON0_DCLK_DIV'],
    [PANEL, 'TCON0.GCTL.TCON_EN = 0', 'asked-output TCON0.GCTL TCON_EN'],
    [PLAYER, 'HDMI.VID_TIMING_4.VID_HSYNC_ACTIVE_SEL = 0', 'asked-polarity HDMI.VID_TIMING_4 VID_HSYNC_ACTIVE_SEL'],
  ])('finds departure %#', async (each, mistake, found) => {
    expect(await complaints(each, asked(each), mistake && `${mistake}\n${LOAD}`)).toContain(found);
  });

  it('holds the matrix to the colour encoding', async () => {
    const path = scratch({
      state: readFileSync(`${PLANAR.folder}/drm-state.txt`, 'utf8').replaceAll('BT.601', 'BT.709'),
    });
    expect(await complaints(PLANAR, ['--asked', path('state')])).toEqual(['asked-plane DEFE0.CSC_COEF0[0]']);
  });

  it('reads it as people paste it', async () => {
    const state = readFileSync(`${PANEL.folder}/drm-state.txt`, 'utf8');
    const mailed = `# cat state\r\n${state.replace(/^/gm, '> ').replaceAll('\t', '    ').replaceAll('\n', '\r\n')}`;
    const path = scratch({ mailed: gzipSync(Buffer.from(`\ufeff${mailed}`, 'utf16le')), cut: state.slice(0, 300) });
    expect(await complaints(PANEL, ['--asked', path('mailed')], 'DEBE0.LAYCOOR[1] = 0\nDEBE0.REGBUFFCTL = 3')).toEqual([
      'asked-plane DEBE0.LAYCOOR[1]',
    ]);
    expect((await a20sim(['check', ...PANEL.inputs, '--asked', path('cut')])).stderr).toContain('cut short');
  });
});

describe('--asked with a mode', () => {
  // The Olimex 4.3-inch panel, in each form.
  const U_BOOT = 'x:480,y:272,depth:24,pclk_khz:9000,le:10,ri:5,up:3,lo:8,hs:30,vs:5,sync:3,vmode:0';
  const MODELINE = 'Modeline "480x272" 9.00 480 485 515 525 272 280 285 288 -HSync -VSync';
  const FEX = `[lcd0_para]\nlcd_used = 1\nlcd_x = 480\nlcd_y = 272\nlcd_dclk_freq = 9 ; MHz\nlcd_if = 0\nlcd_hbp = 40\nlcd_ht = 525
    lcd_vbp = 8\nlcd_vt = 576\nlcd_hv_hspw = 30\nlcd_hv_vspw = 5\nlcd_frm = 0\nlcd_io_cfg0 = 0\nlcd_power = port:PH08<1><0><default><1>`;
  const file = (text) => ['--asked', scratch({ asked: text })('asked')];

  it.each([U_BOOT, `CONFIG_VIDEO_LCD_MODE="${U_BOOT}"`, MODELINE, FEX])(
    'compares timing and polarity with %s',
    async (text) => {
      expect(await complaints(PANEL, file(text))).toEqual([]);
      expect(await complaints(PANEL, file(text), 'TCON0.TCON0_BASIC2.VBP = 6\nTCON0.TCON0_IO_POL.IO1_INV = 1')).toEqual(
        ['asked-timing TCON0.TCON0_BASIC2 VBP', 'asked-polarity TCON0.TCON0_IO_POL IO1_INV'],
      );
    },
  );

  it.each([
    ['lcd_io_cfg0 = 0', 'lcd_io_cfg0 = 0x10000000', 'asked-polarity TCON0.TCON0_IO_POL DCLK_SEL'],
    ['lcd_frm = 0', 'lcd_frm = 1', 'asked-panel TCON0.FRM_CTL TCON0_FRM_EN'],
    ['lcd_if = 0', 'lcd_if = 3', 'asked-output'],
  ])('holds the TCON to a fex with %s changed', async (from, to, found) => {
    expect(await complaints(PANEL, file(FEX.replace(from, to)))).toEqual([found]);
  });

  it.each([
    ['uboot-hdmi', 'video-mode=sunxi:1280x720-24@60,monitor=dvi,hpd=0,edid=1', []],
    ['uboot-hdmi', '720p50', ['asked-clock TCON0.TCON1_CTL']],
    ['uboot-vga', 'x:1024,y:768,pclk_khz:65000,le:168,ri:8,up:29,lo:3,hs:144,vs:4,sync:0,vmode:0', []],
    ['uboot-composite-pal', 'x:720,y:576,pclk_khz:27000,le:137,ri:5,up:20,lo:27,hs:2,vs:2,sync:0,vmode:1', []],
    ['uboot-composite-pal', 'ntsc', ['asked-timing TCON0.TCON1_BASIC2 TCON1_YO', 'asked-clock TCON0.TCON1_CTL']],
  ])('compares %s with %s on the command line', async (name, mode, found) => {
    expect(await complaints(capture(name), ['--asked', mode])).toEqual(found);
  });

  it.each([
    [U_BOOT.replace('le:10,', ''), 'asked:1: the U-Boot mode lacks le:'],
    [MODELINE.replace('515', '415'), 'asked:1: the horizontal size, sync start, sync end and total must rise'],
    [FEX.replace('272', 'tall'), 'asked:4: expected a number for lcd_y'],
    ['hello', "expected DRM's state"],
  ])('refuses %s', async (text, reason) => {
    const { status, stderr } = await a20sim(['check', ...PANEL.inputs, ...file(text)]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
  });
});
