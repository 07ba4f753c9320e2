/** A panel with a format of its own, which reads the wires whatever the TCON meant by them. */
import { InputError } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';
import { blankFrame, frameRow, pictureOfFrame } from '../../pixel/frame.ts';
import type { Picture } from '../../pixel/graph.ts';
import { ycbcrToRgb } from '../../pixel/matrix.ts';
import { channelTable, lookUp, transform } from '../../pixel/nodes.ts';
import {
  BGR666,
  BGR888,
  bitsOf,
  CCIR656,
  I80,
  JEIDA_18,
  JEIDA_24,
  RGB565,
  RGB666,
  RGB888,
  SERIAL_RGB,
  unpack,
  VESA_24,
  type BusFormat,
} from '../../tcon/panel/bus-formats.ts';
import { linkSlots } from '../../tcon/panel/lvds.ts';
import type { PanelPlan } from '../../tcon/panel/plan.ts';
import type { PanelScan } from '../../tcon/panel/scan.ts';

export interface Panel {
  readonly name: string;
  readonly formats: readonly [BusFormat, BusFormat];
  /** LVDS links; 0 for a panel on the single-ended pins. */
  readonly links: number;
}

const plain = (format: BusFormat, links = 0): Panel => ({
  name: `${format.name}${links > 1 ? '-dual' : ''}`,
  formats: [format, format],
  links,
});
const SERIAL = SERIAL_RGB.slice(0, 3);

const PANELS: readonly Panel[] = [
  ...[RGB888, RGB666, RGB565, BGR888, BGR666, ...SERIAL, ...CCIR656, ...I80].map((format) => plain(format)),
  ...[VESA_24, JEIDA_24, JEIDA_18].flatMap((format) => [plain(format, 1), plain(format, 2)]),
  ...SERIAL.flatMap((odd) =>
    SERIAL.filter((even) => even !== odd).map((even): Panel => ({
      name: `${odd.name}-${even.name.slice(-3)}`,
      formats: [odd, even],
      links: 0,
    })),
  ),
];

/** Data sheets' short names: what each means on the single-ended pins, and on LVDS if that differs. */
const SHORT_NAMES = new Map([
  ['24-bit', ['rgb888', 'vesa-24']],
  ['18-bit', ['rgb666', 'jeida-18']],
  ['16-bit', ['rgb565']],
  ['vesa', ['vesa-24']],
  ['ns', ['vesa-24']],
  ['jeida', ['jeida-24']],
  ['ccir656', ['ccir656-uyvy']],
]);

export const PANEL_NAMES: readonly string[] = [...PANELS.map(({ name }) => name), ...SHORT_NAMES.keys()];

export function findPanel(name: string, onLvds = false): Panel {
  const full = SHORT_NAMES.get(name.toLowerCase())?.at(onLvds ? -1 : 0) ?? name.toLowerCase();
  const panel = PANELS.find((each) => each.name === full);
  if (panel) return panel;
  throw new InputError(
    `unknown panel ${quote(name)}${suggest(name, PANEL_NAMES) || `; expected one of ${PANEL_NAMES.join(', ')}`}`,
  );
}

/** Gives the transfers that a panel takes from the wires for a row, from the row's first clock on. */
function rowReader(scan: PanelScan, panel: Panel): (row: number) => Uint32Array {
  const { plan, timing, activeClocks } = scan;
  if (panel.links === 0) {
    return (row) =>
      scan.wordsOf(row).map((word, at) => (at < activeClocks ? (word ^ plan.inverted) & ~plan.floating : 0));
  }
  const senders = plan.links.map((_, link) => linkSlots(scan, link));
  const words = new Uint32Array(Math.ceil(activeClocks / senders.length) * panel.links);
  return (row) => {
    const line = scan.firstLineOf(timing.interlaced ? row & 1 : 0) + scan.lineInField(row);
    const origin = line * timing.lineClocks + timing.backPorchClocks;
    return words.map((_, at) => senders.at(at % panel.links)?.(origin, Math.floor(at / panel.links)) ?? 0);
  };
}

/** A panel's brightest code is white, however few bits it has. */
function widened(picture: Picture, carried: number): Picture {
  if (carried === 0xffffff) return picture;
  const table = channelTable((value, lane) => {
    const mask = lane === 3 ? 0xff : (carried >> (8 * lane)) & 0xff;
    return (value & mask) | ((value & mask) >> Math.clz32(~(mask << 24)));
  });
  return lookUp(picture, table);
}

/** The panel must be of the kind, LVDS or not, that the scan drives. */
export function showOn(panel: Panel, scan: PanelScan): Picture {
  const [frame, read] = [blankFrame(scan.frame), rowReader(scan, panel)];
  for (let row = 0; row < frame.height; row++)
    unpack(panel.formats[scan.lineInField(row) & 1], read(row), frameRow(frame, row));
  if (!CCIR656.includes(panel.formats[0])) return widened(pictureOfFrame(frame), bitsOf(panel.formats[0]));

  const { pixels, width } = frame;
  for (let at = 0; at < pixels.length; at++) if ((at % width) & 1) pixels[at] |= pixels[at - 1] & 0xffff;
  return transform(pictureOfFrame(frame), ycbcrToRgb());
}

/** The picture on a panel whose format is the one that is sent. A parallel pin that floats is taken as low. */
export function onMatchingPanel(picture: Picture, { formats: [format], inverted, floating }: PanelPlan): Picture {
  if (format !== RGB888) return widened(picture, bitsOf(format));
  if (((inverted | floating) & 0xffffff) === 0) return picture;
  return lookUp(
    picture,
    channelTable((value, lane) =>
      lane === 3 ? value : (value ^ (inverted >>> (8 * lane))) & ~(floating >>> (8 * lane)),
    ),
  );
}
