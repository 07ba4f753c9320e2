/** What Linux's names for the format of a panel's bus mean for the TCON. */
import { quote } from '../../core/text.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedPanel, Line } from '../statement.ts';

interface BusFormat {
  /** After `MEDIA_BUS_FMT_`. */
  readonly name: string;
  /** In `data-mapping`. */
  readonly mapping: string;
  readonly panel: AskedPanel;
}

export const BUS_FORMATS: readonly BusFormat[] = [
  { name: 'RGB888_1X24', mapping: 'rgb24', panel: { depth: 24 } },
  { name: 'RGB666_1X18', mapping: 'rgb666', panel: { depth: 18 } },
  { name: 'RGB666_1X24_CPADHI', mapping: 'lvds666', panel: { depth: 18 } },
  { name: 'RGB565_1X16', mapping: 'rgb565', panel: { depth: 16 } },
  { name: 'RGB666_1X7X3_SPWG', mapping: 'jeida-18', panel: { depth: 18, lvds18Bit: true, jeida: false } },
  { name: 'RGB888_1X7X4_SPWG', mapping: 'vesa-24', panel: { depth: 24, lvds18Bit: false, jeida: false } },
  { name: 'RGB888_1X7X4_JEIDA', mapping: 'jeida-24', panel: { depth: 24, lvds18Bit: false, jeida: true } },
];

export function panelOfBusFormat({ text, source }: Line, remarks: Remarks): AskedPanel | undefined {
  const found = BUS_FORMATS.find(({ name, mapping }) => text === `MEDIA_BUS_FMT_${name}` || text === mapping);
  if (!found)
    remarks.add(RULES.keyUnused, `the bus format ${quote(text)} was not used; Linux's sun4i lacks it`, source);
  return found?.panel;
}

/** The nearest format to a panel's settings. */
export function busFormatOf(
  { depth = 24, jeida = false, lvds18Bit = depth === 18 }: AskedPanel,
  isLvds: boolean,
): BusFormat {
  const fits = ({ panel }: BusFormat): boolean =>
    isLvds ? panel.lvds18Bit === lvds18Bit && (lvds18Bit || panel.jeida === jeida) : panel.depth === depth;
  return BUS_FORMATS.find(fits) as BusFormat;
}
