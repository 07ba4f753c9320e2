import { Checker } from '../../src/check/checker.ts';
import { Monitor } from '../../src/devices/monitor/monitor.ts';
import { parseEdid } from '../../src/devices/monitor/edid-file.ts';
import { setupScript } from '../../src/index.ts';
import { withDescriptions } from '../../src/setup/play.ts';
import { Chip } from '../../src/soc/chip.ts';
import { Player } from '../../src/trace/player.ts';
import { changed, DEFCONFIG, DTS, F1C100S, FEX, MODELINE, TIMING, XGA_EDID } from '../support/boards.ts';
import type { RuleCase } from '../support/rule-case.ts';
import { expect } from 'vitest';

const dram = new Chip().dram;

async function check(text: string) {
  const chip = new Chip({}, dram);
  chip.hdmi.connect(new Monitor(parseEdid(Buffer.from(XGA_EDID), 'edid')));
  const checker = new Checker(chip);
  async function* chunks() {
    yield Buffer.from(text);
  }
  await new Player(chip).playAll(withDescriptions([{ name: 'board', chunks }], chip));
  return checker.finish();
}

const dts = (from, to) => changed(DTS, from, to);
const PANEL = setupScript(MODELINE);
const LVDS = setupScript(MODELINE, { output: 'lvds' });
const portD = (...words) => words.map((word, at) => `PIO.PD_CFG${at} = ${word}\n`).join('');
const ALL_LCD = [0x22222222, 0x22222222, 0x22222222, 0x2222];
const OWN_SYNCS = 'CSI0.CFG.INPUT_FMT = CCIR656\n';
const camera = (word) => `PIO.PE_CFG0 = ${word}\nPIO.PE_CFG1 = 0x3333\nCSI0.EN = 1\n`;

/** The rule, what it says, the mistake, and the nearest thing that is right. */
const ROWS: [string, string, string, string][] = [
  ['description-played', 'this is a fex, not registers', FEX, PANEL],
  [
    'description-no-display',
    'is in its driver',
    dts(/"panel-dpi";[^]*?\n\};/, '"acme,lcd";'),
    dts(/"panel-dpi";[^]*?\n\};/, '"starry,kr070pe2t";'),
  ],
  ['description-incomplete', 'without sun7i-a20.dtsi', DTS, FEX],
  ['description-key-unused', 'lcd_hv_hpsw = 4 was not used; did you mean lcd_hv_hspw?', `${FEX}lcd_hv_hpsw = 4`, FEX],
  ['mode-made-up', 'made up by CVT', '1000x600', '1024x768'],
  ['description-value', 'so write 1050', changed(FEX, '1050', '525'), FEX],
  [
    'description-value',
    'it does not read display-timings',
    dts(TIMING, `display-timings { ${TIMING.replace('panel-timing', 'one')} };`),
    DTS,
  ],
  ['description-value', 'PD0 has no function "lcd1"', dts('"lcd0"', '"lcd1"'), DTS],
  ['description-disabled', '&de is left disabled', dts('&de { status = "okay"; };', ''), DTS],
  [
    'description-disabled',
    '&tcon0 has status = "disabled"',
    `${DTS}&tcon0 { status = "disabled"; };`,
    `${DTS}&tcon1 { status = "disabled"; };`,
  ],
  ['description-graph', 'no output of the TCON points back', dts('remote-endpoint = <&panel_in>;', ''), DTS],
  ['description-graph', 'only on endpoint 0', dts('@0 { reg = <0>', '@1 { reg = <1>'), DTS],
  ['description-graph', "the TCON's input", dts('&tcon0_out {', '&tcon0_in {'), DTS],
  ['description-graph', 'no TCON is linked', dts(/remote-endpoint = <&\w+>;/g, ''), DTS],
  [
    'description-pins-missing',
    'has no pinctrl-0',
    dts('pinctrl-0 = <&lcd_pins>;', ''),
    dts('<&lcd_pins>', '<&in_an_include>'),
  ],
  ['description-pins-missing', 'needs PD24 as lcd0', dts('"PD24", ', ''), dts('"PD0", "PD1", ', '')],
  ['description-clock', 'clock-frequency: lcd cannot have', dts('30000000', '400000000'), dts('30000000', '33300000')],
  ['description-clock', 'did you mean 30000000?', dts('30000000', '30000'), DTS],
  ['description-does-not-fit', 'hsync-len + hback-porch', dts('<80>', '<1017>'), dts('<80>', '<1016>')],
  ['other-chip', 'for the A33', changed(DEFCONFIG, 'SUN7I', 'SUN8I_A33'), DEFCONFIG],
  ['other-chip', 'for the A13', dts(/sun7i-a20/g, 'sun5i-a13'), DTS],
  ['other-chip', 'resets at offset 0x2c4', F1C100S, `${PANEL}mw.l 0x01c202c4 0x1010`],
  ['other-chip', 'the log says so', `CPU:   Allwinner A13 (SUN5I)\n${PANEL}`, `CPU:   Allwinner A20 (SUN7I)\n${PANEL}`],
  ['pin-function', 'but they are set to lvds0', dts('<&lcd_pins>', '<&lcd_lvds0_pins>'), DTS],
  ['pin-function', 'needs PD0 to PD9 as lvds0', portD(...ALL_LCD) + LVDS, portD(0x33333333, 0x33) + LVDS],
  [
    'pin-function',
    'needs PD24 as lcd0',
    portD(...ALL_LCD.with(3, 0x2221)) + PANEL,
    portD(...ALL_LCD.with(3, 0x1122)) + PANEL,
  ],
  ['pin-function', 'CSI0 needs PE2 to PE3 as csi0', camera(0x33330033), OWN_SYNCS + camera(0x33330033)],
  [
    'monitor-mode',
    'it takes at most 80',
    setupScript('1080p60', { output: 'dvi' }),
    setupScript('800x600', { output: 'dvi' }),
  ],
];

export const cases: RuleCase[] = ROWS.map(([rule, what, mistake, sound]) => ({
  rule,
  what,
  fires: () => check(mistake),
  silent: () => check(sound),
  expect: (fired) =>
    expect(fired).toContainEqual(expect.objectContaining({ rule, message: expect.stringContaining(what) })),
}));
