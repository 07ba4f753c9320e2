import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SCRIPT_FORMS } from '../src/setup/forms.ts';
import { A20, DriverCheck, setupScript } from '../src/index.ts';
import { listOutputs } from '../src/view/screens.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { readPng } from './support/pictures.ts';

const OLIMEX_7 = 'x:800,y:480,depth:18,pclk_khz:33000,le:16,ri:209,up:22,lo:22,hs:30,vs:1,sync:3,vmode:0';
const FEX = `[disp_init]\ndisp_mode = 0\nscreen0_output_type = 3\nscreen0_output_mode = 4\n[lcd0_para]\nlcd_used = 1\nlcd_x = 1920
  lcd_y = 1080\nlcd_dclk_freq = 99\nlcd_if = 3\nlcd_hbp = 148\nlcd_ht = 2200\nlcd_vbp = 13\nlcd_vt = 2250\nlcd_hv_hspw = 0
  lcd_lvds_ch = 1\nlcd_lvds_mode = 1\nlcd_lvds_io_cross = 1\nlcd_io_cfg0 = 268435456`;

/** Plays a script on a chip whose clocks are all off, and holds it to the mode. */
function bringUp(script, asked?) {
  const a20 = new A20({ coldStart: true });
  const check = new DriverCheck(a20);
  a20.play(script);
  return { a20, complaints: check.finish({ asked }).filter(({ severity }) => severity !== 'note') };
}
const read = (a20, ...names) => names.map((name) => a20.get(name));

describe.each([0, 1])('on screen %i', (screen) => {
  it.each([
    [OLIMEX_7, 'lcd', 'parallel panel'],
    [OLIMEX_7, 'lvds', 'LVDS panel'],
    [FEX, 'lvds', 'LVDS panel'],
    [FEX, undefined, 'HDMI'],
    ['1080i50', 'hdmi', 'HDMI'],
    ['480i60', 'hdmi', 'HDMI'],
    ['1280x1024', 'dvi', 'DVI'],
    ['1920x1200', 'dvi', 'DVI'],
    ['Modeline "1024x768" 65 1024 1048 1184 1344 768 771 777 806 -hsync +vsync', 'vga', 'VGA'],
    ['pal', undefined, 'TVE0'],
    ['ntsc', undefined, 'TVE0'],
    ['pal-m', undefined, 'TVE0'],
  ] as const)('case %# gives a signal and breaks no rule', (mode, output, sink) => {
    const { a20, complaints } = bringUp(setupScript(mode, { output, screen }), mode);
    expect(complaints).toEqual([]);
    expect(listOutputs(a20.chip)).toMatchObject([
      { screen, noSignal: undefined, sink: { name: expect.stringContaining(sink) } },
    ]);
  });
});

it("gives Olimex's 7-inch panel the timing registers that its drivers do", () => {
  const { a20 } = bringUp(setupScript(OLIMEX_7));
  expect(read(a20, ...[0, 1, 2, 3].map((n) => `TCON0.TCON0_BASIC${n}`), 'TCON0.TCON0_IO_POL')).toEqual([
    0x031f01df, 0x041e002d, 0x041a0016, 0x001d0000, 0,
  ]);
});

it.each([
  ['uboot-hdmi', '720p60', 'dvi', [0, 1, 2, 3, 4].map((n) => `HDMI.VID_TIMING_${n}`)],
  [
    'uboot-composite-pal',
    'pal',
    'composite',
    ['TVE0.CFG0', 'TVE0.LINES', 'TVE0.CHROMA_FREQ', 'TVE0.EN', 'DEBE0.MODCTL'],
  ],
] as const)('agrees with %s', (name, mode, output, more) => {
  const real = new A20();
  real.play(capture(name).trace());
  const names = [...[0, 1, 2, 3, 4, 5].map((n) => `TCON0.TCON1_BASIC${n}`), 'DEBE0.DISSIZE', ...more];
  expect(read(bringUp(setupScript(mode, { output })).a20, ...names)).toEqual(read(real, ...names));
});

it.each(SCRIPT_FORMS)('sets the same registers in the form %s', (form) => {
  const values = (script) =>
    bringUp(script)
      .a20.registers()
      .map(({ value }) => value)
      .join();
  expect(values(setupScript('1080p60', { form, screen: 1 }))).toBe(values(setupScript('1080p60', { screen: 1 })));
});

it('meets any sound panel timing', () => {
  const axis = (least, most) =>
    fc.tuple(fc.integer({ min: least, max: most }), ...[0, 0, 0].map(() => fc.integer({ min: 3, max: 60 })));
  const edges = (parts) => parts.map((_, at) => parts.slice(0, at + 1).reduce((sum, part) => sum + part));
  fc.assert(
    fc.property(axis(320, 1280), axis(240, 800), (across, down) => {
      const [h, v] = [edges(across), edges(down)];
      const mode = `Modeline "m" ${((h[3] * v[3] * 60) / 1e6).toFixed(3)} ${[...h, ...v].join(' ')} +hsync -vsync`;
      expect(bringUp(setupScript(mode), mode).complaints).toEqual([]);
    }),
    { seed: 20, numRuns: 15 },
  );
});

it('is a base for posted devmem lines', async () => {
  const path = scratch({
    'posted.txt': '# devmem 0x01e60804 32 0x2050a0\ndevmem 0x01e60804 32 0x2050a0\ndevmem 0x01e60800 32 3\n',
  });
  await a20sim(['setup', OLIMEX_7.replace('depth:18', 'depth:24'), '--form', 'devmem', '-o', path('base.sh')]);
  const { width, data } = await readPng(
    (await a20sim(['render', path('base.sh'), path('posted.txt'), '-o', '-'])).bytes,
  );
  expect([width, ...data.subarray(0, 3)]).toEqual([800, 0x20, 0x50, 0xa0]);
});

it.each([
  [['720p60', '--output', 'composite'], 'composite video cannot carry 1280x720@60'],
  [['2560x1440'], 'HDMI carries'],
  [['2200x400', '--output', 'lcd'], 'it needs 2200, and the most is 2048'],
  [['720p60', '--address', '0x3e000000'], 'a frame buffer cannot be at 0x3e000000'],
  [['missing.fex'], 'neither a file nor a mode'],
])('refuses %j', async (args, reason) => {
  expect(await a20sim(['setup', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(reason),
  });
});
