/** Applies overlays, as U-Boot's `fdt apply` and the kernel do. */
import { InputError } from '../core/errors.ts';
import { quote } from '../core/text.ts';
import type { TreeNode } from './node.ts';
import { Tree, type Reference } from './tree.ts';

export function isOverlay(root: TreeNode): boolean {
  return root.children.some((child) => child.find('__overlay__'));
}

/** Moves the contents of each `fragment@N` below `holder` to its target. */
export function applyFragments(tree: Tree, holder: TreeNode): void {
  const fragments = holder.children.filter((child) => child.find('__overlay__'));
  holder.children = holder.children.filter((child) => !fragments.includes(child));
  for (const fragment of fragments) {
    const [first] = tree.draftOf(fragment, 'target');
    const name = first && !(first instanceof Uint8Array) ? first.name : fragment.strings('target-path').at(0);
    if (name === undefined)
      throw new InputError(`${quote(fragment.name)} has neither a target label nor a target-path`, fragment.source);
    tree.merge(tree.target(name, fragment.source), fragment.child('__overlay__'));
  }
}

/** Applies a compiled overlay, whose references dtc has listed in `__fixups__` and `__local_fixups__`. */
export function applyCompiled(tree: Tree, root: TreeNode): void {
  const overlay = new Tree(root);
  const refer = (node: TreeNode | undefined, property: string, offset: number, name: string): void => {
    if (!node?.properties.has(property)) throw new InputError('the overlay has a damaged list of fixups', root.source);
    let start = 0;
    const draft = tree.draftOf(node, property).flatMap((part): (Uint8Array | Reference)[] => {
      const [at, length] = [offset - start, part instanceof Uint8Array ? part.length : 4];
      start += length;
      if (!(part instanceof Uint8Array) || at < 0 || at >= length) return [part];
      const around: (Uint8Array | Reference)[] = [part.slice(0, at), { kind: 'phandle', name }, part.slice(at + 4)];
      return around.filter((each) => !(each instanceof Uint8Array) || each.length > 0);
    });
    tree.define(node, property, draft);
  };

  const fixups = root.child('__fixups__');
  for (const label of fixups.properties.keys()) {
    for (const [path, property, offset] of fixups.strings(label).map((place) => place.split(':')))
      refer(overlay.lookUp(path), property, Number(offset), label);
  }
  // The overlay's own phandles would clash with the board's, so each becomes a label that no source can spell.
  const prefix = `overlay ${tree.labels.size} phandle `;
  const referLocally = (list: TreeNode, node?: TreeNode): void => {
    for (const property of list.properties.keys()) {
      const cells = node?.cells(property) ?? [];
      for (const offset of list.cells(property)) refer(node, property, offset, prefix + cells[offset / 4]);
    }
    for (const child of list.children) referLocally(child, node?.find(child.name));
  };
  referLocally(root.child('__local_fixups__'), root);
  for (const node of root.children.filter(({ name }) => !name.startsWith('__')).flatMap(({ all }) => all)) {
    if (node.properties.has('phandle')) tree.labels.set(prefix + node.cell('phandle'), node);
    for (const name of ['phandle', 'linux,phandle']) node.properties.delete(name);
  }
  for (const [label, node] of overlay.labels) tree.labels.set(label, node);
  applyFragments(tree, root);
}
