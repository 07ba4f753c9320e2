/** Checks that a device tree switches a display's nodes on, links them, and gives them their pins. */
import type { Severity } from '../../core/faults.ts';
import { quote, suggest } from '../../core/text.ts';
import type { TreeNode } from '../../devicetree/node.ts';
import { functionsOf } from '../../pio/functions.ts';
import { DESCRIPTION_RULES as RULES, type Remarks } from '../rules.ts';
import type { AskedPins } from '../statement.ts';
import type { Graph } from './tree-graph.ts';

const [INPUT_PORT, OUTPUT_PORT] = [0, 1];
const VIDEO_PIN = /^P[DH](\d|1\d|2[0-7])$/;

/** How a display is connected to a TCON. */
export interface Route {
  readonly screen: number;
  readonly tcon: TreeNode;
  /** The node on the TCON's pins: the display, or a bridge on the way to it. */
  readonly first: TreeNode;
}

export class Wiring {
  constructor(
    private readonly graph: Graph,
    private readonly remarks: Remarks,
  ) {}

  /** In a part of a tree, the rest may supply what is absent. */
  get #ifAbsent(): Severity | undefined {
    return this.graph.board.isWhole ? undefined : 'warning';
  }

  /** The devices that a node leads to, itself first, through the outputs of any bridges. */
  chainFrom(node: TreeNode): TreeNode[] {
    const chain = [node];
    for (const each of chain) {
      const remote = this.graph
        .endpointsOf(each, OUTPUT_PORT)
        .map((endpoint) => this.graph.remoteOf(endpoint))
        .at(0);
      const next = remote && this.graph.ownerOf(remote);
      if (next && !chain.includes(next) && !this.graph.tcons.includes(next)) chain.push(next);
    }
    return chain;
  }

  /** The endpoints of a TCON that stand for its pins: all but those that lead to an encoder inside the chip. */
  pinEndpointsOf(tcon: TreeNode): TreeNode[] {
    const { graph } = this;
    return graph.endpointsOf(tcon, OUTPUT_PORT).filter((endpoint) => {
      const remote = graph.remoteOf(endpoint);
      return !remote || !/^(hdmi|tv-encoder|dsi|tcon-top)$/.test(graph.ownerOf(remote).baseName);
    });
  }

  /** Finds the TCON that a display hangs on, and reports what is wrong with the links between them. */
  routeTo(display: TreeNode): Route | undefined {
    const { graph, remarks } = this;
    for (const [screen, tcon] of graph.tcons.entries()) {
      for (const endpoint of tcon ? this.pinEndpointsOf(tcon) : []) {
        const remote = graph.remoteOf(endpoint);
        if (!tcon || !remote || !this.chainFrom(graph.ownerOf(remote)).includes(display)) continue;
        this.#inspectLink(tcon, endpoint, remote);
        return { screen, tcon, first: graph.ownerOf(remote) };
      }
    }
    const own = graph.endpointsOf(display).at(0);
    const back = own && graph.remoteOf(own);
    const screen = back ? graph.tcons.indexOf(graph.ownerOf(back)) : -1;
    const name = graph.nameOf(display);
    if (back && screen >= 0) {
      const cure = graph.endpointsOf(graph.ownerOf(back), INPUT_PORT).includes(back)
        ? "that is the TCON's input; a panel belongs on port 1, &tcon0_out"
        : 'Linux starts from the TCON, so give that endpoint a remote-endpoint that points to the panel';
      const message = `${name} points to ${graph.nameOf(back)}, but no output of the TCON points back: ${cure}`;
      remarks.add(RULES.graph, message, graph.sourceOf(back, 'remote-endpoint'));
      return { screen, tcon: graph.ownerOf(back), first: display };
    }
    if (graph.board.isWhole || graph.tcons.some((tcon) => tcon && graph.isMentioned(tcon))) {
      const cure = `add an endpoint@0 to &tcon0_out, and let it and ${own ? "the panel's" : "an endpoint in the panel's port"} point to each other`;
      remarks.add(
        RULES.graph,
        `no TCON is linked to ${name}, so Linux never drives it; ${cure}`,
        graph.sourceOf(display),
        this.#ifAbsent,
      );
    } else
      remarks.add(
        RULES.incomplete,
        'the file does not show the TCON, so links, pins and status were not checked',
        graph.sourceOf(display),
      );
    return undefined;
  }

  /** For the nodes that a display needs. */
  inspectEnabled(display: TreeNode, nodes: readonly (TreeNode | undefined)[]): void {
    const { graph, remarks } = this;
    const backEnds = graph.nodes.filter(({ baseName }) => baseName === 'display-backend');
    const hasBackEnd = backEnds.some(({ isEnabled }) => isEnabled);
    for (const node of new Set([graph.engine, ...(hasBackEnd ? [] : backEnds.slice(0, 1)), ...nodes])) {
      if (!node || node.isEnabled) continue;
      const [name, isStated] = [graph.nameOf(node), graph.sourceOf(node, 'status') === node.sources.get('status')];
      const source = isStated ? graph.sourceOf(node, 'status') : graph.sourceOf(display);
      const state = isStated ? `has status = ${quote(node.strings('status')[0])}` : 'is left disabled';
      if (isStated || graph.board.isWhole)
        remarks.add(RULES.disabled, `${name} ${state}, and ${graph.nameOf(display)} needs it to be "okay"`, source);
      else
        remarks.add(
          RULES.incomplete,
          `this file does not enable ${name}, so the rest of the board's tree must`,
          source,
        );
    }
  }

  inspectHdmi(hdmi: TreeNode): void {
    const { graph, remarks } = this;
    const feeders = graph.endpointsOf(hdmi, INPUT_PORT).flatMap((endpoint) => graph.remoteOf(endpoint) ?? []);
    const tcons = feeders.map((endpoint) => graph.ownerOf(endpoint));
    this.inspectEnabled(hdmi, [hdmi, ...(tcons.some(({ isEnabled }) => isEnabled) ? [] : tcons)]);
    // The outline that stands in for the chip's own file has no links.
    if (feeders.length === 0 && graph.tcons.some((tcon) => tcon?.properties.has('clocks')))
      remarks.add(RULES.graph, `no TCON is linked to the input of ${graph.nameOf(hdmi)}`, graph.sourceOf(hdmi));
  }

  /** Gives nothing if the pins are set by a group that is not at hand. */
  pinsOf({ tcon, first }: Route): AskedPins | undefined {
    const { graph, remarks } = this;
    const holders = [tcon, first].filter(({ properties }) => properties.has('pinctrl-0'));
    if (holders.some((node) => graph.hasGap(node, 'pinctrl-0'))) return undefined;
    // The pin controller may also claim pins for itself.
    const hogs = graph.nodes.filter(({ baseName }) => baseName === 'pinctrl');
    const functions = new Map<string, { name: string; source: AskedPins['source'] }>();
    for (const holder of [...hogs, ...holders]) {
      for (const group of graph.targetsOf(holder, 'pinctrl-0').flatMap((node) => node?.all ?? [])) {
        const [name] = [...group.strings('function'), ...group.strings('allwinner,function')];
        const source = graph.sourceOf(
          graph.isMentioned(group) ? group : holder,
          graph.isMentioned(group) ? 'function' : 'pinctrl-0',
        );
        const pins = [...group.strings('pins'), ...group.strings('allwinner,pins')].filter((pin) =>
          VIDEO_PIN.test(pin),
        );
        const wrong = pins.find((pin) => !Object.values(functionsOf(pin)).includes(name));
        if (wrong && !hogs.includes(holder)) {
          const message = `${wrong} has no function ${quote(name ?? '')}${suggest(name ?? '', Object.values(functionsOf(wrong)))}`;
          return void remarks.add(RULES.value, message, source);
        }
        for (const pin of wrong ? [] : pins) functions.set(pin, { name, source });
      }
    }
    const unnamed = holders.find((node) => graph.board.isWhole && !node.properties.has('pinctrl-names'));
    if (unnamed) {
      const message = `${graph.nameOf(unnamed)} has pinctrl-0 but no pinctrl-names = "default", so Linux never applies it`;
      remarks.add(RULES.pinsMissing, message, graph.sourceOf(unnamed, 'pinctrl-0'));
    }
    if (functions.size > 0)
      return { source: graph.sourceOf(holders[0] ?? tcon, 'pinctrl-0'), functions, isComplete: true };
    const message = `${graph.nameOf(tcon)} has no pinctrl-0 with the pins of the panel`;
    return void remarks.add(
      RULES.pinsMissing,
      message,
      graph.sourceOf(graph.isMentioned(tcon) && tcon.source?.line !== 1 ? tcon : first),
      this.#ifAbsent,
    );
  }

  #inspectLink(tcon: TreeNode, endpoint: TreeNode, remote: TreeNode): void {
    const { graph, remarks } = this;
    const [name, number] = [graph.nameOf(endpoint), endpoint.cell('reg') ?? 0];
    if (number !== 0) {
      const message = `${name} has reg = <${number}>, but Linux looks for a panel only on endpoint 0 of ${graph.nameOf(tcon)}`;
      remarks.add(RULES.graph, message, graph.sourceOf(endpoint, 'reg'));
    }
    if (endpoint.cell('allwinner,tcon-channel') === 1) {
      const message = `${name} has allwinner,tcon-channel = <1>, but a panel hangs on channel 0`;
      remarks.add(RULES.graph, message, graph.sourceOf(endpoint, 'allwinner,tcon-channel'), 'warning');
    }
    if (remote.baseName !== 'endpoint') {
      const message = `the remote-endpoint of ${name} is ${graph.nameOf(remote)}, which is not an endpoint`;
      remarks.add(RULES.graph, message, graph.sourceOf(endpoint, 'remote-endpoint'));
    } else if (graph.remoteOf(remote) !== endpoint) {
      const message = `${name} points to ${graph.nameOf(remote)}, whose remote-endpoint does not point back`;
      remarks.add(RULES.graph, message, graph.sourceOf(remote, 'remote-endpoint'), 'warning');
    }
  }
}
