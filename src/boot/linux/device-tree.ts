/** Loads the device tree that a kernel boots with: a blob or source, and then any overlays. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { addUsualLabels } from '../../devicetree/a20-outline.ts';
import { isBlob, parseBlob, writeBlob } from '../../devicetree/blob.ts';
import type { TreeNode } from '../../devicetree/node.ts';
import { applyCompiled, applyFragments, isOverlay } from '../../devicetree/overlay.ts';
import { Preprocessor, type Includer, type SourceLine } from '../../devicetree/preprocess.ts';
import { parseSource } from '../../devicetree/source.ts';
import { Tree } from '../../devicetree/tree.ts';
import { readWholeFile } from '../../media/read-file.ts';

export { TreeNode, type PropertyValue } from '../../devicetree/node.ts';

function linesOf(bytes: Uint8Array, file: string): SourceLine[] {
  const lines = new TextDecoder().decode(bytes).split(/\r*\n|\r/);
  return lines.map((text, at) => ({ text, source: { file, line: at + 1 } }));
}

/** Looks beside the file, and then in the `include` folder of the kernel tree that the file lies in. */
const includeFromDisk: Includer = (name, { file }) => {
  const places = [join(dirname(file), name)];
  for (let folder = resolve(file); folder !== dirname(folder); folder = dirname(folder))
    places.push(join(dirname(folder), 'include', name));
  const path = places.find((place) => existsSync(place));
  return path === undefined ? undefined : linesOf(readWholeFile(path), path);
};

function addSource(tree: Tree, bytes: Uint8Array, file: string, missing: SourceLine[]): void {
  if (bytes.includes(0) || !bytes.includes('{'.charCodeAt(0)))
    throw new InputError(`${file} is not a device tree: expected a .dtb file, or source text in UTF-8`);
  const preprocessor = new Preprocessor(includeFromDisk);
  parseSource(tree, preprocessor.run(linesOf(bytes, file)), false);
  applyFragments(tree, tree.root);
  missing.push(...preprocessor.missing);
}

/** `overlays` are the paths of `.dtbo` or source files, applied in order. */
export function parseTree(bytes: Uint8Array, name: string, overlays: readonly string[] = []): TreeNode {
  const tree = new Tree(isBlob(bytes) ? parseBlob(bytes, name) : undefined);
  const missing: SourceLine[] = [];
  if (!isBlob(bytes)) addSource(tree, bytes, name, missing);
  if (
    isOverlay(tree.root) ||
    (tree.orphans.length > 0 && missing.length === 0 && !tree.root.properties.has('compatible'))
  )
    throw new InputError(`${name} is an overlay or a part of a device tree, not a board's; give it to --overlay`);
  addUsualLabels(tree);
  for (const path of overlays) {
    const overlay = readWholeFile(path);
    const compiled = isBlob(overlay) ? parseBlob(overlay, path) : undefined;
    if (!compiled) addSource(tree, overlay, path, missing);
    else if (isOverlay(compiled)) applyCompiled(tree, compiled);
    else throw new InputError(`${path} is a whole device tree, not an overlay; give it to --dtb`);
  }
  const [gap] = tree.link().gaps;
  // A header may go unused, but a tree is incomplete without a part of its source.
  const lost = missing.find(({ text }) => gap !== undefined || !text.endsWith('.h'));
  if (lost) {
    const advice = 'keep the file in a kernel tree, or put what it includes beside it';
    throw new InputError(`cannot find the include ${quote(lost.text)}; ${advice}`, lost.source);
  }
  if (!gap) return tree.root;
  const advice = gap.name.startsWith('&') ? '; a compiled board has all its labels only if dtc was run with -@' : '';
  throw new InputError(`nothing defines ${quote(gap.name)}${advice}`, gap.source);
}

export function flattenTree(root: TreeNode): Buffer {
  return Buffer.from(writeBlob(root));
}
