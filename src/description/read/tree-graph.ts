/** Finds the display's nodes in a device tree, and follows the links between their endpoints. */
import type { SourceLocation } from '../../core/errors.ts';
import { OUTLINE_FILE } from '../../devicetree/a20-outline.ts';
import type { TreeNode } from '../../devicetree/node.ts';
import type { Tree } from '../../devicetree/tree.ts';
import type { BoardTree } from './tree-source.ts';

const isPort = ({ baseName }: TreeNode): boolean => baseName === 'port';
const isEndpoint = ({ baseName }: TreeNode): boolean => baseName === 'endpoint';
export const isCompatible = (node: TreeNode, pattern: RegExp): boolean =>
  node.strings('compatible').some((name) => pattern.test(name));

export class Graph {
  readonly tree: Tree;
  readonly nodes: readonly TreeNode[];
  readonly #parents = new Map<TreeNode, TreeNode>();
  readonly #byPhandle = new Map<number | undefined, TreeNode>();

  constructor(readonly board: BoardTree) {
    this.tree = board.tree;
    this.nodes = board.tree.nodes;
    for (const node of this.nodes) {
      for (const child of node.children) this.#parents.set(child, node);
      this.#byPhandle.set(node.cell('phandle') ?? node.cell('linux,phandle'), node);
    }
    this.#byPhandle.delete(undefined);
  }

  /** TCON0 and TCON1, where the tree has them. */
  get tcons(): (TreeNode | undefined)[] {
    return ['1c0c000', '1c0d000'].map((address, index) =>
      this.#find(`tcon${index}`, new RegExp(`^lcd-controller@0?${address}$`)),
    );
  }

  get engine(): TreeNode | undefined {
    return this.#find('de', /^display-engine$/);
  }

  get hdmi(): TreeNode | undefined {
    return this.#find('hdmi', /^hdmi@/);
  }

  parentOf(node: TreeNode): TreeNode | undefined {
    return this.#parents.get(node);
  }

  /** The nodes that the cells of a property point to. One that nothing defines is missing. */
  targetsOf(node: TreeNode, property: string): (TreeNode | undefined)[] {
    return node.cells(property).map((phandle) => this.#byPhandle.get(phandle));
  }

  remoteOf(endpoint: TreeNode): TreeNode | undefined {
    return this.targetsOf(endpoint, 'remote-endpoint').at(0);
  }

  /** All the endpoints of a device, or those of one port. */
  endpointsOf(device: TreeNode, port?: number): TreeNode[] {
    const ports = (device.find('ports') ?? device).children.filter(isPort);
    const chosen = ports.filter((each) => port === undefined || (each.cell('reg') ?? 0) === port);
    return chosen.flatMap(({ children }) => children.filter(isEndpoint));
  }

  /** The device that an endpoint belongs to. */
  ownerOf(endpoint: TreeNode): TreeNode {
    let node = endpoint;
    while (/^(endpoint|ports?)$/.test(node.baseName) && this.#parents.has(node)) node = this.#parents.get(node) ?? node;
    return node;
  }

  /** Whether a property names a label or a macro that nothing defines. */
  hasGap(node: TreeNode, property: string): boolean {
    return this.tree.gaps.some((gap) => gap.node === node && gap.property === property);
  }

  /** A node as its user would name it: `&tcon0`, or its path. */
  nameOf(node: TreeNode): string {
    const label = [...this.tree.labels].find(([name, each]) => each === node && /^\w+$/.test(name))?.[0];
    return label ? `&${label}` : this.tree.pathOf(node);
  }

  /** The line of a property or of its node, if that is in the user's files. */
  sourceOf(node: TreeNode, property = ''): SourceLocation {
    const places = [node.sources.get(property), node.source];
    return places.find((place) => place && place.file !== OUTLINE_FILE) ?? this.board.source;
  }

  /** Whether the user's files say anything about a node or those below it. */
  isMentioned(node: TreeNode): boolean {
    const places = node.all.flatMap(({ source, sources }) => [source, ...sources.values()]);
    return places.some((place) => place && place.file !== OUTLINE_FILE);
  }

  #find(label: string, name: RegExp): TreeNode | undefined {
    return this.tree.lookUp(label) ?? this.nodes.find((node) => name.test(node.name));
  }
}
