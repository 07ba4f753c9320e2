/** Writes a display as a device tree overlay. Without its first two lines, it can be added to a board's source. */
import { fieldRateHz } from '../../core/mode.ts';
import { busFormatOf } from '../read/bus-formats.ts';
import { PORCH_KEYS } from '../read/porches.ts';
import type { AskedMode } from '../statement.ts';
import { porchesOf } from '../timing.ts';
import { pinsFor } from './pins.ts';

type Content = string | false | undefined | readonly string[];

const OKAY = 'status = "okay";';
/** For a panel of unknown size: 0.2 mm a pixel is usual for small ones. */
const PIXEL_MM = 0.2;
const PINS_IN_A_LINE = 7;

/** An array among the contents is a child, and has an empty line before it. */
function node(name: string, ...contents: Content[]): string[] {
  const lines = contents.flatMap((content) => (Array.isArray(content) ? ['', ...content] : content || []));
  return [`${name} {`, ...lines.slice(lines[0] === '' ? 1 : 0).map((line) => line && `\t${line}`), '};'];
}

function cell(name: string, value: number | boolean | undefined): string | undefined {
  return value === undefined ? undefined : `${name} = <${Number(value)}>;`;
}

function timingNode({ timing, panel = {} }: AskedMode): string[] {
  const values = [1000 * timing.clockKHz, ...porchesOf(timing).flat()];
  const inverse = (flag?: boolean): boolean | undefined => (flag === undefined ? undefined : !flag);
  return node(
    'panel-timing',
    ...PORCH_KEYS.map((key, at) => cell(key, values[at])),
    cell('hsync-active', timing.hsyncHigh),
    cell('vsync-active', timing.vsyncHigh),
    cell('de-active', inverse(panel.deLow)),
    cell('pixelclk-active', inverse(panel.drivesOnFallingEdge)),
    timing.interlaced && 'interlaced;',
  );
}

function panelNode(mode: AskedMode, remote: string): string[] {
  const { timing, output, panel = {}, sizeMm } = mode;
  const isLvds = output === 'lvds';
  const guess = { width: Math.ceil(PIXEL_MM * timing.hdisplay), height: Math.ceil(PIXEL_MM * timing.vdisplay) };
  const size = sizeMm ?? (isLvds ? guess : undefined);
  const isNarrow = !isLvds && (panel.depth ?? 24) < 24;
  return node(
    'panel',
    `compatible = "panel-${isLvds ? 'lvds' : 'dpi'}";`,
    "/* Add the board's backlight, power-supply and enable-gpios here. */",
    size === guess && '/* The size is a guess. */',
    cell('width-mm', size?.width),
    cell('height-mm', size?.height),
    isLvds && `data-mapping = "${busFormatOf(panel, true).mapping}";`,
    timingNode(mode),
    node(
      'port',
      node(
        'panel_input: endpoint',
        `remote-endpoint = <&${remote}>;`,
        isNarrow && "/* Linux's panel-dpi does not dither to this width. A panel_desc does: see --form drm-mode. */",
        isNarrow && cell('bus-width', panel.depth),
      ),
    ),
  );
}

/** One group for each function that the pins have. */
function pinGroups(mode: AskedMode): Map<string, string[]> {
  const pins = [...pinsFor(mode)];
  const groupOf = (use: string): string[] => {
    const names = pins.filter(([, each]) => each === use).map(([pin]) => `"${pin}"`);
    const rows = names.flatMap((_, at) => (at % PINS_IN_A_LINE ? [] : names.slice(at, at + PINS_IN_A_LINE).join(', ')));
    const list = rows.map((row, at) => `${at ? '       ' : 'pins = '}${row}${at + 1 < rows.length ? ',' : ';'}`);
    return node(`panel_${use}_pins: panel-${use.replace('_', '-')}-pins`, ...list, `function = "${use}";`);
  };
  return new Map([...new Set(pins.map(([, use]) => use))].map((use) => [`panel_${use}_pins`, groupOf(use)]));
}

function panelNodes(mode: AskedMode): string[][] {
  const [tcon, groups] = [`tcon${mode.screen ?? 0}`, pinGroups(mode)];
  const pinctrl = `pinctrl-0 = ${[...groups.keys()].map((label) => `<&${label}>`).join(', ')};`;
  const endpoint = node(`${tcon}_out_panel: endpoint@0`, 'reg = <0>;', 'remote-endpoint = <&panel_input>;');
  return [
    node('&{/}', panelNode(mode, `${tcon}_out_panel`)),
    node('&pio', ...groups.values()),
    node(`&${tcon}`, 'pinctrl-names = "default";', pinctrl, OKAY),
    node(`&${tcon}_out`, '#address-cells = <1>;', '#size-cells = <0>;', endpoint),
  ];
}

function hdmiNodes({ timing, byName, isAnyMode }: AskedMode): string[][] {
  const isReduced = byName?.formula?.includes('reduced') || timing !== byName?.timings[0];
  const blanking = isReduced ? 'R' : byName?.formula === 'CVT' ? 'M' : '';
  const name = `${timing.hdisplay}x${timing.vdisplay}${blanking}@${Math.round(fieldRateHz(timing))}${timing.interlaced ? 'i' : ''}`;
  const chosen = node(
    'chosen',
    '/* U-Boot replaces this with its own bootargs, so add it there too. */',
    `bootargs = "video=HDMI-A-1:${name}";`,
  );
  const port = node('port', node('hdmi_con_in: endpoint', 'remote-endpoint = <&hdmi_out_con>;'));
  return [
    node('&{/}', !isAnyMode && chosen, node('hdmi-connector', 'compatible = "hdmi-connector";', 'type = "a";', port)),
    node('&hdmi', OKAY),
    node('&hdmi_out', node('hdmi_out_con: endpoint', 'remote-endpoint = <&hdmi_con_in>;')),
  ];
}

export function writeDeviceTree(mode: AskedMode): string[] {
  const nodes = [...(mode.output === 'hdmi' ? hdmiNodes(mode) : panelNodes(mode)), node('&de', OKAY)];
  return ['/dts-v1/;', '/plugin/;', ...nodes.flatMap((lines) => ['', ...lines])];
}
