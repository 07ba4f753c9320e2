/** Reads the displays that a device tree describes. */
import { listSome } from '../../core/text.ts';
import type { TreeNode } from '../../devicetree/node.ts';
import { chipNamedIn, TWIN } from '../chips.ts';
import { DESCRIPTION_RULES as RULES, Remarks } from '../rules.ts';
import type { AskedMode } from '../statement.ts';
import { anyMode } from '../timing.ts';
import { readArguments } from './arguments.ts';
import { KNOWN_PANELS } from './known-panels.ts';
import type { Reading } from './reading.ts';
import { Graph, isCompatible } from './tree-graph.ts';
import { isLvdsPanel, isTiming, readTreePanel } from './tree-panel.ts';
import { assembleTree, type BoardTree, type TreeFile } from './tree-source.ts';
import { Wiring } from './tree-wiring.ts';

function chipOf({ tree, missing, source, isWhole }: BoardTree): Reading['chip'] {
  const { root } = tree;
  const place = root.sources.get('compatible') ?? source;
  const names = [
    ...root
      .strings('compatible')
      .toReversed()
      .map((text) => ({ text, source: place })),
    ...missing,
  ];
  const chips = names.flatMap(({ text, source }) => {
    const name = chipNamedIn(text.replace('nextthing,', 'sun5i-'));
    return name ? { name, evidence: text, source } : [];
  });
  // An overlay lists every chip that it fits.
  const chip = chips.find(({ name }) => name === 'A20') ?? chips.at(0);
  const foreign = isWhole && root.strings('compatible').length > 1 ? root.strings('compatible').at(-1) : undefined;
  return chip ?? (foreign ? { name: foreign, evidence: 'by its compatible', source: place } : undefined);
}

/** The nodes that have a timing or are known as panels, and whatever else is at the end of a TCON's pins. */
function displaysOf(graph: Graph, wiring: Wiring): TreeNode[] {
  const linked = graph.tcons
    .flatMap((tcon) => (tcon ? wiring.pinEndpointsOf(tcon) : []))
    .flatMap((endpoint) => graph.remoteOf(endpoint) ?? [])
    .flatMap((remote) => wiring.chainFrom(graph.ownerOf(remote)).slice(-1));
  const timed = graph.nodes.filter(isTiming).map((node) => {
    const parent = graph.parentOf(node) ?? node;
    const holder = parent.name === 'display-timings' ? (graph.parentOf(parent) ?? parent) : parent;
    return node.properties.has('compatible') ? node : holder;
  });
  const named = graph.nodes.filter((node) => {
    const names = node.strings('compatible');
    return (
      names.some((name) => KNOWN_PANELS.has(name) || /^panel-(dpi|lvds)$/.test(name)) ||
      (node.baseName === 'panel' && names.length > 0)
    );
  });
  return [...new Set([...linked, ...timed, ...named])];
}

function readDisplay(graph: Graph, node: TreeNode, remarks: Remarks, wiringRemarks: Remarks): AskedMode[] {
  const wiring = new Wiring(graph, wiringRemarks);
  const isConnector = isCompatible(node, /-connector$/);
  const monitor = isCompatible(node, /^vga/) ? 'vga' : 'dvi';
  const mode = isConnector
    ? { ...anyMode(monitor, graph.sourceOf(node)), output: 'lcd' as const }
    : readTreePanel(graph, node, remarks);
  const route = wiring.routeTo(node);
  if (!route) return mode ? [mode] : [];
  const { screen, tcon, first } = route;
  wiring.inspectEnabled(node, [tcon, ...wiring.chainFrom(first)]);
  if (screen === 1 && isLvdsPanel(first))
    wiringRemarks.add(RULES.graph, "Linux's sun4i has LVDS only on &tcon0", graph.sourceOf(first));
  const pins = wiring.pinsOf(route);
  // Behind a bridge, the TCON itself sends a parallel signal.
  return mode ? [{ ...mode, screen, pins, output: first === node ? (mode.output ?? 'lcd') : 'lcd' }] : [];
}

function readHdmi(graph: Graph, remarks: Remarks): AskedMode[] {
  const { hdmi } = graph;
  const isWired = hdmi && graph.endpointsOf(hdmi, 1).some((endpoint) => graph.remoteOf(endpoint));
  if (!hdmi) return [];
  if (!hdmi.isEnabled) {
    const message = `${graph.nameOf(hdmi)} is linked to a connector, but is not enabled`;
    // A board with a panel often turns HDMI off on purpose.
    const hasPanel = displaysOf(graph, new Wiring(graph, new Remarks())).length > 0;
    if (isWired && !hasPanel) remarks.add(RULES.disabled, message, graph.sourceOf(hdmi, 'status'));
    return [];
  }
  new Wiring(graph, remarks).inspectHdmi(hdmi);
  return [anyMode('hdmi', graph.sourceOf(hdmi, 'status'))];
}

function noteGaps({ tree, missing, isWhole }: BoardTree, remarks: Remarks): void {
  const [first] = [...missing, ...tree.gaps];
  if (!first) return;
  const names = listSome([...new Set(tree.gaps.map(({ name }) => name))]);
  const files = listSome(missing.map(({ text }) => text));
  const parts = [
    ...(files ? [`the source was read without ${files}`] : []),
    ...(names
      ? [`nothing here defines ${names}, so what depends on ${tree.gaps.length > 1 ? 'them' : 'it'} was not read`]
      : []),
    ...(files && isWhole ? ["the A20's own display nodes were taken to be as usual"] : []),
  ];
  remarks.add(RULES.incomplete, parts.join('; '), first.source);
}

function noteNoDisplay({ engine, board }: Graph, remarks: Remarks): void {
  const lack = `${board.isWhole ? 'the tree' : 'what could be read'} has no panel and does not enable &hdmi`;
  const state = !engine ? '' : engine.isEnabled ? ', although &de is enabled' : ', and &de is left disabled';
  remarks.add(
    RULES.noDisplay,
    `${lack}${state}, so Linux's sun4i drives no display`,
    board.source,
    engine?.isEnabled ? undefined : 'note',
  );
}

export function readDeviceTree(files: readonly TreeFile[], remarks: Remarks): Reading {
  const board = assembleTree(files);
  const [graph, chip] = [new Graph(board), chipOf(board)];
  // The nodes and pins of another chip are not held to the A20's.
  const wiringRemarks = !chip || chip.name === 'A20' || chip.name === TWIN ? remarks : new Remarks();
  noteGaps(board, remarks);
  const wiring = new Wiring(graph, wiringRemarks);
  const isLinked = (node: TreeNode): boolean => new Wiring(graph, new Remarks()).routeTo(node) !== undefined;
  const displays = displaysOf(graph, wiring).filter((node) => node.isEnabled || isLinked(node));
  const panels = displays.flatMap((node) => readDisplay(graph, node, remarks, wiringRemarks));
  const chosen = graph.tree.lookUp('/chosen');
  const text = chosen?.strings('bootargs').at(0);
  const stated = chosen && text ? readArguments([{ text, source: graph.sourceOf(chosen, 'bootargs') }], remarks) : [];
  const monitors = readHdmi(graph, wiringRemarks).map((mode) => {
    const own = stated.find(({ output = 'hdmi' }) => output === 'hdmi');
    return own ? { ...own, output: mode.output } : mode;
  });
  if (displays.length + monitors.length === 0 && !remarks.faults.some(({ rule }) => rule === RULES.disabled))
    noteNoDisplay(graph, remarks);
  return { modes: [...panels, ...monitors], chip };
}
