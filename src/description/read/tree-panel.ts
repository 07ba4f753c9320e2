/** Reads a panel's node, by Linux's bindings panel-common, panel-timing, panel-dpi and panel-lvds. */
import { InputError } from '../../core/errors.ts';
import { quote, suggest } from '../../core/text.ts';
import type { TreeNode } from '../../devicetree/node.ts';
import { DESCRIPTION_RULES as RULES, DescriptionError, type Remarks } from '../rules.ts';
import type { AskedMode, AskedPanel } from '../statement.ts';
import { panelOfBusFormat } from './bus-formats.ts';
import { KNOWN_PANELS } from './known-panels.ts';
import { PORCH_KEYS, readPorches } from './porches.ts';
import { isCompatible, type Graph } from './tree-graph.ts';

const FLAG_KEYS = ['hsync-active', 'vsync-active', 'de-active', 'pixelclk-active'];
const TIMING_KEYS = [...PORCH_KEYS, ...FLAG_KEYS, 'interlaced', 'native-mode', 'phandle', 'linux,phandle'];
const GENERIC = /^panel-(dpi|lvds)$/;
const MAPPINGS = 'jeida-18, jeida-24 or vesa-24';

export const isTiming = ({ properties }: TreeNode): boolean =>
  properties.has('hactive') || properties.has('hback-porch');
export const isLvdsPanel = (node: TreeNode): boolean => isCompatible(node, /^panel-lvds$/);

/** Its `panel-timing`, or the native mode of its `display-timings`. An excerpt may be the timing itself. */
export function timingNodeOf(graph: Graph, panel: TreeNode): TreeNode | undefined {
  const list = panel.find('display-timings');
  const native = list && (graph.targetsOf(list, 'native-mode').at(0) ?? list.children.at(0));
  return panel.find('panel-timing') ?? native ?? (isTiming(panel) ? panel : panel.children.find(isTiming));
}

function readTiming(graph: Graph, node: TreeNode, remarks: Remarks): AskedMode {
  const valueOf = (key: string): number | undefined => {
    const [cells, source] = [node.cells(key), graph.sourceOf(node, key)];
    const gap = graph.tree.gaps.find((each) => each.node === node && each.property === key);
    if (gap) throw new InputError(`${key} needs ${quote(gap.name)}, which the file does not define`, source);
    if (!node.properties.has(key)) return undefined;
    const isCells =
      node.properties.get(key)?.length === 4 * cells.length && !/^\d{3,}$/.test(node.strings(key).join(''));
    if (isCells && (cells.length === 1 || cells.length === 3)) return cells[cells.length >> 1];
    throw new DescriptionError(RULES.value, `${key} must be <value> or <least typical most>`, source);
  };
  const strays = [...node.properties.keys()].filter((key) => !TIMING_KEYS.includes(key));
  const settings = PORCH_KEYS.map((name) => {
    const value = valueOf(name);
    if (value !== undefined) return { name, value, source: graph.sourceOf(node, name) };
    const misspelt = strays.find((key) => suggest(key, TIMING_KEYS).endsWith(` ${name}?`));
    const reason = `the timing lacks ${name}${misspelt ? `; is ${quote(misspelt)} meant to be it?` : ''}`;
    throw new DescriptionError(RULES.value, reason, graph.sourceOf(node, misspelt));
  });
  for (const key of node === graph.tree.root ? [] : strays) {
    const hint = /; did .*/.exec(suggest(key, TIMING_KEYS))?.[0] ?? '';
    const isIdle = key === 'syncclk-active';
    remarks.add(
      RULES.keyUnused,
      `${key} has no effect on the TCON${isIdle ? '' : hint}`,
      graph.sourceOf(node, key),
      isIdle ? 'note' : undefined,
    );
  }
  const [hsyncHigh, vsyncHigh, deHigh, drivesOnRising] = FLAG_KEYS.map(valueOf).map((value) =>
    value === undefined ? undefined : value !== 0,
  );
  const scan = { hsyncHigh, vsyncHigh, interlaced: node.properties.has('interlaced') };
  const panel = {
    ...(deHigh !== undefined && { deLow: !deHigh }),
    // Linux sets the edge by inverting the clock, and never shifts its phase.
    ...(drivesOnRising !== undefined && { drivesOnFallingEdge: !drivesOnRising, clockPhase: 0 }),
  };
  return { ...readPorches(settings, scan, graph.sourceOf(node)), panel };
}

function busOf(graph: Graph, node: TreeNode, remarks: Remarks): AskedPanel {
  const [text] = node.strings('data-mapping');
  const source = graph.sourceOf(node, 'data-mapping');
  if (text !== undefined && isLvdsPanel(node) && !/^(jeida-(18|24)|vesa-24)$/.test(text))
    throw new DescriptionError(RULES.value, `data-mapping is ${quote(text)}; expected ${MAPPINGS}`, source);
  const mapped = text === undefined ? undefined : panelOfBusFormat({ text, source }, remarks);
  const width = [node, ...graph.endpointsOf(node)].map((each) => each.cell('bus-width')).find(Boolean);
  const isDual = node.all.some(({ properties }) => properties.has('dual-lvds-odd-pixels'));
  const limits = [
    [mapped?.jeida, 'data-mapping', 'always sends the VESA mapping, so the colours of a jeida-24 panel will be wrong'],
    [isDual, '', 'drives one LVDS link, and this panel needs two'],
    [node.properties.has('data-mirror'), 'data-mirror', 'ignores data-mirror'],
    [node.cell('rotation'), 'rotation', 'does not turn the picture; rotation only tells programs to'],
  ] as const;
  for (const [holds, key, what] of limits)
    if (holds)
      remarks.add(
        RULES.keyUnused,
        `Linux 6.1's sun4i ${what}`,
        graph.sourceOf(node, key),
        key === 'rotation' ? 'note' : undefined,
      );
  return {
    ...((width === 16 || width === 18 || width === 24) && { depth: width }),
    ...mapped,
    ...(mapped?.lvds18Bit !== undefined && { dualLink: isDual }),
  };
}

/** What makes Linux's generic panel drivers refuse the node. */
function inspectBinding(graph: Graph, node: TreeNode, remarks: Remarks): void {
  const driver = node.strings('compatible').find((name) => GENERIC.test(name));
  const lacks = (what: string): void =>
    remarks.add(RULES.value, `Linux's ${driver} refuses a panel that has no ${what}`, graph.sourceOf(node));
  if (!driver || node.strings('compatible').some((name) => KNOWN_PANELS.has(name))) return;
  if (!node.find('panel-timing'))
    lacks(`panel-timing node${node.find('display-timings') ? '; it does not read display-timings' : ''}`);
  if (driver !== 'panel-lvds') return;
  if (!node.properties.has('data-mapping')) lacks(`data-mapping; expected ${MAPPINGS}`);
  const sizes = ['width-mm', 'height-mm'].filter((key) => !node.properties.has(key));
  if (sizes.length > 0) lacks(sizes.join(' or '));
}

/** Gives nothing if the panel's timing is only in its driver. */
export function readTreePanel(graph: Graph, node: TreeNode, remarks: Remarks): AskedMode | undefined {
  const [source, names] = [graph.sourceOf(node), node.strings('compatible')];
  const timingNode = timingNodeOf(graph, node);
  const known = names.map((name) => KNOWN_PANELS.get(name)).find(Boolean);
  inspectBinding(graph, node, remarks);
  const mode = timingNode
    ? readTiming(graph, timingNode, remarks)
    : known && { source, timing: known[0], panel: known[1] };
  if (!mode) {
    const message = names[0]
      ? `the timing of the panel ${quote(names[0])} is in its driver, not in the tree; give its drm_display_mode, or run boot --dtb`
      : `${graph.nameOf(node)} has neither a compatible nor a panel-timing, so it has no mode`;
    if (!names.some((name) => GENERIC.test(name))) remarks.add(RULES.noDisplay, message, source);
    return undefined;
  }
  const panel = { ...known?.[1], ...mode.panel, ...busOf(graph, node, remarks) };
  const [width, height] = [node.cell('width-mm'), node.cell('height-mm')];
  const isLvds = isLvdsPanel(node) || panel.lvds18Bit !== undefined;
  if (isLvds && names.length > 0 && !isLvdsPanel(node))
    remarks.add(RULES.value, 'Linux\'s sun4i sends LVDS only to a panel that is compatible with "panel-lvds"', source);
  const output = isLvds ? 'lvds' : names.length > 0 ? 'lcd' : undefined;
  return { ...mode, output, panel, sizeMm: width && height ? { width, height } : undefined };
}
