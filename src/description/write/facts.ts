/** A description as a flat list, so that two can be compared. */
import { hex } from '../../core/text.ts';
import { isPanelOutput, type AskedMode } from '../statement.ts';
import { edgesOf } from '../timing.ts';

type Fact = readonly [name: string, value: string | number | undefined, usual?: string | number];

export interface Difference {
  readonly name: string;
  readonly wanted: string | number;
  readonly found?: string | number;
}

const either = (flag: boolean | undefined, no: string, yes: string): string | undefined =>
  flag === undefined ? undefined : flag ? yes : no;

function panelFacts({ panel = {}, output }: AskedMode): Fact[] {
  const fields = Object.entries(panel.busFields ?? {}).map(([name, value]): Fact => [name, value, 0]);
  const mask = (bits?: number): string | undefined => (bits === undefined ? undefined : hex(bits, 1));
  const lvds: Fact[] = [
    ['the number of LVDS links', either(panel.dualLink, '1', '2'), '1'],
    ['the width of LVDS', either(panel.lvds18Bit, '24 bits', '18 bits'), '24 bits'],
    ['the LVDS mapping', panel.lvds18Bit ? undefined : either(panel.jeida, 'VESA', 'JEIDA'), 'VESA'],
    ['each LVDS pair', either(panel.crossedPairs, 'straight', 'crossed'), 'straight'],
  ];
  return [
    ['the depth to dither to', panel.depth, 24],
    ['DE', either(panel.deLow, 'active high', 'active low'), 'active high'],
    ['the edge that drives the data', either(panel.drivesOnFallingEdge, 'rising', 'falling'), 'rising'],
    ['the clock phase', panel.clockPhase, 0],
    ['the mask of inverted data pins', mask(panel.invertedData), '0x0'],
    ['the mask of floating pins', mask(panel.floatingPins), '0x0'],
    ['the order of the colours', either(panel.swapsRedBlue, 'RGB', 'BGR'), 'RGB'],
    ['the gamma table', panel.gamma && 'in use'],
    ...(output === 'lvds' ? lvds : [['the bus', panel.bus, 'parallel'] as const, ...fields]),
  ];
}

function factsOf(mode: AskedMode): Fact[] {
  const { timing, output, screen, colourSystem, dacs } = mode;
  return [
    ['the output', output, 'lcd'],
    ['the screen', screen, 0],
    ['the pixel clock', `${timing.clockKHz} kHz`],
    ['the timing', edgesOf(timing).join(' ')],
    ['the scan', either(timing.interlaced, 'progressive', 'interlaced'), 'progressive'],
    ['HSYNC', either(timing.hsyncHigh, 'active low', 'active high'), 'active low'],
    ['VSYNC', either(timing.vsyncHigh, 'active low', 'active high'), 'active low'],
    ['the colour system', colourSystem],
    ['the list of signals on the DACs', dacs?.join(' ')],
    ...(isPanelOutput(output ?? 'lcd') ? panelFacts(mode) : []),
  ];
}

/** What `wanted` states and `found` does not. A setting that is left out has its usual value. */
export function differences(wanted: AskedMode, found: AskedMode): Difference[] {
  const others = new Map(factsOf(found).map(([name, value]) => [name, value]));
  return factsOf(wanted).flatMap(([name, value, usual]) =>
    value === undefined || value === (others.get(name) ?? usual)
      ? []
      : { name, wanted: value, found: others.get(name) },
  );
}
