import { describe, expect, it } from 'vitest';
import { changed, DEFCONFIG, DTS, FEX, MODELINE, TIMING, XGA_EDID } from '../../test/support/boards.ts';
import { splitLines } from '../trace/lines.ts';
import { readStatement } from './read.ts';
import { edgesOf, onOutput } from './timing.ts';

const read = (text) => readStatement(splitLines(text), 'f');
const first = (text) => read(text).modes[0];
const numbers = ({ timing }) => [timing.clockKHz, ...edgesOf(timing)].join(' ');

const DRM_MODE = `#define FRONT 40
static const struct drm_display_mode my_mode = {
  .clock = 30000, /* kHz */
  .hdisplay = 800, .hsync_start = 800 + FRONT, .hsync_end = 800 + 40 + 8, .htotal = (800 + 40 + 8 + 80),
  .vdisplay = 480, .vsync_start = 480 + 13, .vsync_end = 480 + 13 + 3, .vtotal = 480 + 13 + 3 + 29,
  .flags = DRM_MODE_FLAG_NHSYNC |
           DRM_MODE_FLAG_NVSYNC,
};`;
const DISPLAY_TIMING = `static const struct display_timing my_timing = {
  .pixelclock = { 27000000, 30000000, 33000000 }, .hactive = { 800, 800, 800 }, .hfront_porch = { 1, 40, 99 },
  .hback_porch = { 80, 80, 80 }, .hsync_len = { 1, 8, 9 }, .vactive = { 480, 480, 480 }, .vfront_porch = { 1, 13, 20 },
  .vback_porch = { 29, 29, 29 }, .vsync_len = { 1, 3, 4 },
  .flags = DISPLAY_FLAGS_HSYNC_LOW | DISPLAY_FLAGS_VSYNC_LOW | DISPLAY_FLAGS_DE_LOW | DISPLAY_FLAGS_PIXDATA_NEGEDGE,
};`;
const XRANDR = `LVDS-1 connected 800x480+0+0
  640x480 (0x40) 25.175MHz -HSync -VSync
        h: width   640 start  656 end  752 total  800 skew    0 clock  31.47KHz
        v: height  480 start  490 end  492 total  525           clock  59.94Hz
  800x480 (0x41) 30.000MHz -HSync -VSync *current +preferred
        h: width   800 start  840 end  848 total  928 skew    0 clock  32.33KHz
        v: height  480 start  493 end  496 total  525           clock  61.58Hz`;
const OTHER_TIMING = TIMING.replace('panel-timing', 'other').replace('<800>', '<640>');

describe('one panel', () => {
  it.each([
    ['a board', DTS],
    ['a timing node', TIMING],
    ['bare properties', TIMING.split('\n').slice(1, -1).join('\n')],
    ['a post', `My screen stays white. I added this:\n\n${TIMING}\n\nWhat is wrong?`],
    ['a mailed patch', DTS.replace(/^/gm, '> ')],
    ['ranges and macros', `#define MHZ(n) ((n) * 1000000)\n${TIMING.replace('30000000', 'MHZ(9) MHZ(30) MHZ(40)')}`],
    ['a native mode', `display-timings { native-mode = <&b>; ${OTHER_TIMING} b: ${TIMING.replace('panel-', '')} };`],
    ['an overlay', `/dts-v1/; /plugin/;\n/ { fragment@0 { target-path = "/"; __overlay__ { p { ${TIMING} }; }; }; };`],
    ['a defconfig', DEFCONFIG],
    ['a fex', FEX],
    ["an A33's fex", `${changed(FEX, '1050', '525')}lcd_lvds_if = 0`],
    ['drm_display_mode', DRM_MODE],
    [
      'DRM_MODE',
      '{ DRM_MODE("p", DRM_MODE_TYPE_DRIVER, 30000, 800, 840,\n848, 928, 0, 480, 493, 496, 525, 0,\nDRM_MODE_FLAG_NHSYNC | DRM_MODE_FLAG_NVSYNC) },',
    ],
    ['display_timing', DISPLAY_TIMING],
    ['fbset', 'mode "800x480-62"\n  geometry 800 480 800 480 32\n  timings 33333 80 40 29 13 8 3\nendmode'],
    ['xrandr --verbose', XRANDR],
    ['xrandr --newmode', MODELINE.replace('Modeline', 'xrandr --newmode')],
    ['modetest', '  #0 800x480 61.58 800 840 848 928 480 493 496 525 30000 flags: nhsync, nvsync; type: preferred'],
    ['an old modetest', '  800x480 62 800 840 848 928 480 493 496 525 30000 flags: nhsync, nvsync; type: preferred'],
  ])('reads the same from %s', (_form, text) => {
    const mode = onOutput(first(text), 'lcd');
    expect(numbers(mode)).toBe('30000 800 840 848 928 480 493 496 525');
    expect([mode.timing.hsyncHigh, mode.timing.vsyncHigh]).toEqual([false, false]);
  });
});

const lvdsDts = (mapping) => changed(DTS, '"panel-dpi";', `"panel-lvds"; data-mapping = "${mapping}";`);
const desc = (members) => `${DRM_MODE}\nstatic const struct panel_desc mine = { .modes = &my_mode, ${members} };`;
const vendor = (type, mode) => `[disp_init]\nscreen0_output_type = ${type}\nscreen0_output_mode = ${mode}`;

it.each([
  [changed(DEFCONFIG, 'PHASE=0', 'PHASE=2'), { panel: { clockPhase: 2 } }],
  [changed(DEFCONFIG, /.*PHASE.*/, ''), { output: 'lcd', panel: { clockPhase: 1 } }],
  [
    `${changed(DEFCONFIG, 'depth:24', 'depth:18')}CONFIG_VIDEO_LCD_PANEL_LVDS=y`,
    { output: 'lvds', panel: { depth: 18, lvds18Bit: true } },
  ],
  [`${DEFCONFIG}CONFIG_VIDEO_LCD_PANEL_HITACHI_TX18D42VM=y`, { output: 'lvds' }],
  [`${DEFCONFIG}# CONFIG_VIDEO_LCD_PANEL_LVDS is not set`, { output: 'lcd' }],
  [
    changed(DTS, 'pixelclk-active = <1>', 'pixelclk-active = <0>'),
    { screen: 0, panel: { drivesOnFallingEdge: true, clockPhase: 0 } },
  ],
  [lvdsDts('jeida-18'), { output: 'lvds', panel: { depth: 18, lvds18Bit: true } }],
  [lvdsDts('jeida-24'), { panel: { jeida: true, lvds18Bit: false } }],
  [DISPLAY_TIMING, { panel: { deLow: true, drivesOnFallingEdge: true } }],
  [
    desc('.bpc = 6, .bus_flags = DRM_BUS_FLAG_PIXDATA_SAMPLE_POSEDGE'),
    { panel: { depth: 18, drivesOnFallingEdge: true } },
  ],
  [desc('.bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA'), { output: 'lvds', panel: { jeida: true } }],
  [
    changed(FEX, 'cfg0 = 0', 'cfg0 = 0x26000000'),
    { timing: { hsyncHigh: true, vsyncHigh: false }, panel: { clockPhase: 2, drivesOnFallingEdge: true } },
  ],
  [`${changed(FEX, 'if = 0', 'if = 1')}lcd_cpu_if = 4`, { panel: { bus: 'i80', busFields: { CPU_MOD: 4 } } }],
  [
    `${FEX}lcd_hv_if = 1\nlcd_hv_s888_if = 6`,
    { panel: { bus: 'serial RGB', busFields: { RGB888_SM0: 1, RGB888_SM1: 2 } } },
  ],
  [`${FEX}lcd_hv_if = 1\nlcd_hv_smode = 1`, { panel: { bus: 'CCIR656' } }],
  [`${changed(FEX, 'if = 0', 'if = 2')}lcd_ttl_stvh = 9`, { panel: { bus: 'TTL', busFields: { STVH: 9 } } }],
  [vendor(2, 5), { output: 'ypbpr', timing: { hdisplay: 1280 } }],
  [vendor(2, 12), { output: 'svideo', colourSystem: 'pal' }],
  [vendor(4, 0), { output: 'vga', timing: { clockKHz: 146_250 } }],
  [vendor(4, 8), { timing: { clockKHz: 119_000 } }],
  [
    'console=ttyS0 video=HDMI-A-1:640x480 root=/dev/sda video=HDMI-A-1:1280x720-24@50e rw',
    { output: 'hdmi', timing: { htotal: 1980 } },
  ],
  ['video=HDMI-A-1:1920x1080@60i', { timing: { interlaced: true } }],
  ['video=Composite-1:720x480i,tv_mode=PAL-M', { output: 'composite', colourSystem: 'pal-m' }],
  ['extraargs=rootwait disp.screen0_output_mode=EDID:1280x720p60', { output: 'hdmi', timing: { htotal: 1650 } }],
  ['disp.screen1_output_type=4 disp.screen1_output_mode=4', { output: 'vga', screen: 1, timing: { hdisplay: 1024 } }],
  [
    'verbosity=1\n#disp_mode=480p\ndisp_mode=1920x1080p50\nargs=disp.screen0_output_mode=${disp_mode}',
    { timing: { htotal: 2640 } },
  ],
  ['setenv video-mode sunxi:monitor=composite-pal', { output: 'composite', colourSystem: 'pal' }],
  ['HDMI-1 connected\n   1920x1080     60.00 +  50.00\n   1280x720      60.00    50.00*', { timing: { htotal: 1980 } }],
  [XGA_EDID, { usualOutput: 'dvi', timing: { clockKHz: 65_000, htotal: 1344, vtotal: 806, hsyncHigh: false } }],
])('reads the settings of sample %#', (text, expected) => {
  expect(first(text)).toMatchObject(expected);
});

it('gives an LVDS panel function 3 where a fex says 2, as the vendor driver does', () => {
  const { pins } = first(`${changed(FEX, 'if = 0', 'if = 3')}lcdd0 = port:PD00<2><0><default><default>`);
  expect(pins.functions.get('PD0').name).toBe('lvds0');
});

it.each([
  [changed(FEX, '1050', '525'), 'f:10: lcd_vt = 525 is too small: on the A10, A13 and A20 it is twice the lines'],
  [changed(FEX, '928', '880'), 'f:8: lcd_ht = 880 is too small: it must be at least lcd_x + lcd_hbp = 888'],
  [changed(FEX, '= 30', '= 30000'), 'f:5: lcd_dclk_freq = 30000 counts MHz; did you mean 30?'],
  [changed(FEX, 'if = 0', 'if = 7'), 'f:6: lcd_if = 7 is no interface'],
  [vendor(2, 13), 'f:3: screen0_output_mode = 13 is no mode'],
  [changed(TIMING, 'hsync-len', 'hsync_len'), 'f:3: the timing lacks hsync-len; is "hsync_len" meant to be it?'],
  [changed(TIMING, '<800>', '<WIDTH>'), 'f:3: hactive needs "WIDTH"'],
  [changed(TIMING, '<800>', '"800"'), 'f:3: hactive must be <value>'],
  [changed(DTS, '<800>;', '<800>'), 'f:11: expected ; after the property "hactive"'],
  [changed(DEFCONFIG, 'PHASE=0', 'PHASE=3'), 'f:5: CONFIG_VIDEO_LCD_DCLK_PHASE is "3"'],
  ['CONFIG_MMU=y\nCONFIG_DRM=y', "this is Linux's configuration"],
  ['geometry 800 480 800 480 32\ntimings 0 0 0 0 0 0 0', 'f:2: the timings are 0'],
  ['video=HDMI-A-1:720p60', 'f:1: Linux cannot read the mode "720p60"'],
])('names the key and the line of mistake %#', (text, reason) => {
  expect(() => read(text)).toThrow(reason);
});

it.each([
  [`${MODELINE} DoubleScan`, 'DoubleScan'],
  [`${DEFCONFIG}CONFIG_VIDEO_VGA_VIA_LCD_FORCE_SYNC_ACTIVE_HIGH=y`, 'FORCE_SYNC_ACTIVE_HIGH'],
  [changed(TIMING, 'de-active', 'de-actve'), 'did you mean de-active?'],
  [lvdsDts('jeida-24'), 'always sends the VESA mapping'],
  ['video=HDMI-A-1:1280x720,rotate=90', 'rotate=90'],
  ['video=HDMI-1:1280x720', 'its HDMI is HDMI-A-1'],
  [changed(XGA_EDID, 'd2', 'd3'), 'checksum'],
])('warns of what sample %# cannot honour', (text, words) => {
  expect(read(text).faults).toContainEqual(
    expect.objectContaining({ severity: 'warning', message: expect.stringContaining(words) }),
  );
});
