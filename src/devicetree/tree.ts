/** A device tree while it is being put together from sources, blobs and overlays. */
import { concatenate } from '../core/bytes.ts';
import type { SourceLocation } from '../core/errors.ts';
import { encodeValue, TreeNode } from './node.ts';

/** A part of a value that is known only when the whole tree is. `name` is a label, a path, or a macro. */
export interface Reference {
  readonly kind: 'phandle' | 'path' | 'macro';
  readonly name: string;
}

export type Draft = readonly (Uint8Array | Reference)[];

/** A label or a macro that nothing defines. */
export interface Gap {
  readonly name: string;
  readonly source?: SourceLocation;
  readonly node: TreeNode;
  /** Missing if the whole node extends one that is not there. */
  readonly property?: string;
}

const NO_PHANDLE = 0xffffffff;

export class Tree {
  readonly labels = new Map<string, TreeNode>();
  /** Each stands for a node that the source extends with `&label { ... }`, but that nothing defines. */
  readonly orphans: TreeNode[] = [];
  /** Complete after `link`. */
  readonly gaps: Gap[] = [];
  /** By the stand-in that the property holds until `link`, so that setting the property again drops its draft. */
  readonly #drafts = new Map<Uint8Array, Draft>();

  constructor(readonly root = new TreeNode('')) {
    const symbols = root.find('__symbols__');
    for (const label of symbols?.properties.keys() ?? []) {
      const node = this.lookUp(symbols?.strings(label).at(0) ?? '');
      if (node) this.labels.set(label, node);
    }
  }

  get nodes(): TreeNode[] {
    return [this.root, ...this.orphans].flatMap((node) => node.all);
  }

  /** Takes a label, or a path from the root, in which a unit address may be left out. */
  lookUp(name: string): TreeNode | undefined {
    if (!name.startsWith('/')) return this.labels.get(name);
    const step = (node: TreeNode | undefined, part: string): TreeNode | undefined =>
      node?.find(part) ?? node?.children.find(({ baseName }) => baseName === part);
    return name.split('/').filter(Boolean).reduce(step, this.root);
  }

  /** The node to extend. If there is none, an orphan takes its place, so that its contents can still be read. */
  target(name: string, source?: SourceLocation): TreeNode {
    const known = this.lookUp(name) ?? this.labels.get(name);
    if (known) return known;
    const node = new TreeNode(`&${name}`, source);
    this.orphans.push(node);
    this.labels.set(name, node);
    this.gaps.push({ name: node.name, source, node });
    return node;
  }

  define(node: TreeNode, property: string, draft: Draft, source?: SourceLocation): void {
    const value = concatenate(draft.map((part) => (part instanceof Uint8Array ? part : encodeValue(NO_PHANDLE))));
    node.properties.set(property, value);
    if (source) node.sources.set(property, source);
    if (draft.some((part) => !(part instanceof Uint8Array))) this.#drafts.set(value, draft);
  }

  draftOf(node: TreeNode, property: string): Draft {
    const value = node.properties.get(property) ?? new Uint8Array();
    return this.#drafts.get(value) ?? [value];
  }

  remove(node: TreeNode): void {
    for (const parent of this.nodes) parent.children = parent.children.filter((child) => child !== node);
    const gone = new Set(node.all);
    for (const [label, each] of this.labels) if (gone.has(each)) this.labels.delete(label);
  }

  /** Adds the properties, children and labels of one node to another. */
  merge(into: TreeNode, from: TreeNode): void {
    for (const [name, value] of from.properties) {
      const source = from.sources.get(name) ?? from.source;
      into.properties.set(name, value);
      if (source) into.sources.set(name, source);
    }
    for (const [label, node] of this.labels) if (node === from) this.labels.set(label, into);
    for (const child of from.children) {
      const same = into.find(child.name);
      if (same) this.merge(same, child);
      else into.children.push(child);
    }
  }

  /** Turns each reference into its phandle or path. */
  link(): this {
    const { nodes } = this;
    const taken = nodes.map((node) => node.cell('phandle') ?? node.cell('linux,phandle') ?? 0);
    let free = 1 + taken.reduce((most, phandle) => (phandle === NO_PHANDLE ? most : Math.max(most, phandle)), 0);
    for (const node of nodes) {
      for (const [property, value] of node.properties) {
        const parts = this.#drafts.get(value)?.map((part) => {
          if (part instanceof Uint8Array) return part;
          const { kind, name } = part;
          const target = kind === 'macro' ? undefined : this.lookUp(name);
          const source = node.sources.get(property) ?? node.source;
          if (!target) this.gaps.push({ name: kind === 'macro' ? name : `&${name}`, source, node, property });
          else if (kind === 'path') return encodeValue(this.pathOf(target));
          else if (!target.properties.has('phandle')) target.set({ phandle: free++ });
          return encodeValue(target?.cell('phandle') ?? NO_PHANDLE);
        });
        if (parts) node.properties.set(property, concatenate(parts));
      }
    }
    return this;
  }

  pathOf(node: TreeNode): string {
    const below = (from: TreeNode, path: string): string[] =>
      from === node ? [path || '/'] : from.children.flatMap((child) => below(child, `${path}/${child.name}`));
    return [...below(this.root, ''), ...this.orphans.flatMap((orphan) => below(orphan, orphan.name))][0] ?? node.name;
  }
}
