/** Writes a mode for X, and for a driver of Linux. */
import { busFormatOf } from '../read/bus-formats.ts';
import { isPanelOutput, type AskedMode } from '../statement.ts';
import { edgesOf, porchesOf } from '../timing.ts';

/** The flags of a mode: each polarity that is known, spelled from its sign and name, and the word for interlace. */
function flagsOf({ timing }: AskedMode, sync: (isHigh: boolean, name: string) => string, interlace: string): string[] {
  const syncs = Object.entries({ hsync: timing.hsyncHigh, vsync: timing.vsyncHigh });
  return [
    ...syncs.flatMap(([name, isHigh]) => (isHigh === undefined ? [] : sync(isHigh, name))),
    ...(timing.interlaced ? [interlace] : []),
  ];
}

export function writeModeline(mode: AskedMode): string[] {
  const { hdisplay, vdisplay, interlaced, clockKHz } = mode.timing;
  const flags = flagsOf(mode, (isHigh, name) => `${isHigh ? '+' : '-'}${name}`, 'interlace');
  const name = `"${hdisplay}x${vdisplay}${interlaced ? 'i' : ''}"`;
  return [['Modeline', name, (clockKHz / 1000).toFixed(3), ...edgesOf(mode.timing), ...flags].join(' ')];
}

function struct(type: string, name: string, members: Readonly<Record<string, string | number | undefined>>): string[] {
  const given = Object.entries(members).filter(([, value]) => value !== undefined && value !== '');
  return [`static const struct ${type} ${name} = {`, ...given.map(([key, value]) => `\t.${key} = ${value},`), '};'];
}

function panelDesc({ panel = {}, output, sizeMm }: AskedMode): string[] {
  const { deLow, drivesOnFallingEdge } = panel;
  const format = busFormatOf(panel, output === 'lvds');
  const flags = [
    ...(deLow === undefined ? [] : [`DRM_BUS_FLAG_DE_${deLow ? 'LOW' : 'HIGH'}`]),
    ...(drivesOnFallingEdge === undefined
      ? []
      : [`DRM_BUS_FLAG_PIXDATA_DRIVE_${drivesOnFallingEdge ? 'NEG' : 'POS'}EDGE`]),
  ];
  return struct('panel_desc', 'board_panel', {
    modes: '&board_mode',
    num_modes: 1,
    bpc: format.panel.depth === 24 ? 8 : 6,
    size: sizeMm && `{ .width = ${sizeMm.width}, .height = ${sizeMm.height} }`,
    bus_format: `MEDIA_BUS_FMT_${format.name}`,
    bus_flags: flags.join(' | '),
    connector_type: `DRM_MODE_CONNECTOR_${output === 'lvds' ? 'LVDS' : 'DPI'}`,
  });
}

/** A panel also gets the entry that Linux's panel-simple needs. */
export function writeDrmMode(mode: AskedMode): string[] {
  const edges = porchesOf(mode.timing).flatMap((porches, at) =>
    ['display', 'sync_start', 'sync_end', 'total'].map((name, count) => [
      'hv'[at] + name,
      porches.slice(0, count + 1).join(' + '),
    ]),
  );
  const flags = flagsOf(mode, (isHigh, name) => `${isHigh ? 'P' : 'N'}${name.toUpperCase()}`, 'INTERLACE');
  const lines = struct('drm_display_mode', 'board_mode', {
    clock: mode.timing.clockKHz,
    ...Object.fromEntries(edges),
    flags: flags.map((flag) => `DRM_MODE_FLAG_${flag}`).join(' | '),
  });
  return isPanelOutput(mode.output) ? [...lines, '', ...panelDesc(mode)] : lines;
}
