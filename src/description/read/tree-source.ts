/** Puts a device tree together from what is at hand: a blob or source, whole or in part, and its overlays. */
import { InputError, type SourceLocation } from '../../core/errors.ts';
import { a20Outline, addUsualLabels } from '../../devicetree/a20-outline.ts';
import { parseBlob } from '../../devicetree/blob.ts';
import { applyCompiled, applyFragments, isOverlay } from '../../devicetree/overlay.ts';
import { includeOn, Preprocessor, type Includer, type SourceLine } from '../../devicetree/preprocess.ts';
import { parseSource } from '../../devicetree/source.ts';
import { Tree } from '../../devicetree/tree.ts';
import type { Line } from '../statement.ts';

/** One file of a tree: a blob, or the lines of its source. */
export interface TreeFile {
  readonly name: string;
  readonly content: Uint8Array | readonly Line[];
  readonly includer?: Includer;
}

export interface BoardTree {
  readonly tree: Tree;
  readonly source: SourceLocation;
  /** The includes that could not be had. */
  readonly missing: readonly SourceLine[];
  /** Whether all that bears on the display is known, so that what is absent is really missing. */
  readonly isWhole: boolean;
}

const NODE = /^(?:\w+ ?: ?)*(?:\/|&\w+|&\{[^}]*\}|[\w,.+-]+(?:@[\w,]+)?) ?\{/;
const PROPERTY = /(?:^|[{;] ?)[\w#,-]+ ?= ?(?:<[^>]*>|"[^"]*") ?[;,]/;
/** Headers, and the includes for regulators, which say nothing about the display. */
const HARMLESS = /\.h$|(^|\/)(axp\w+|sunxi-common-regulators)\.dtsi$/;
const CHIP_INCLUDE = /(^|\/)sun(7i-a20|4i-a10)\.dtsi$/;

export function isTreeSource(lines: readonly Line[]): boolean {
  const has = (pattern: RegExp): boolean => lines.some(({ text }) => pattern.test(text));
  return has(/^\/dts-v1\/|^#include ["<].*\.dtsi?[">]|^hactive ?= ?</) || (has(NODE) && has(PROPERTY));
}

export function isOverlayFile({ name, content }: TreeFile): boolean {
  if (content instanceof Uint8Array) return isOverlay(parseBlob(content, name));
  return content.some(({ text }) => /\/plugin\/|__overlay__/.test(text));
}

/** A post has words before and after its code. */
function withoutProse(lines: readonly Line[]): readonly Line[] {
  const isCode = ({ text }: Line): boolean => /[{};]|^(#|\/[*/])|\*\/$/.test(text);
  const first = lines.findIndex(
    (line) => NODE.test(line.text) || PROPERTY.test(line.text) || /^(#[a-z]|\/)/.test(line.text),
  );
  return lines.slice(Math.max(0, first), lines.findLastIndex(isCode) + 1).filter(({ text }) => !text.startsWith('```'));
}

/** The first file may be a board's tree or any part of one. The others are applied to it in order. */
export function assembleTree(files: readonly TreeFile[]): BoardTree {
  const missing: SourceLine[] = [];
  const parts = files.map(({ name, content, includer }) => {
    if (content instanceof Uint8Array) return parseBlob(content, name);
    const preprocessor = new Preprocessor(includer);
    const lines = preprocessor.run(withoutProse(content));
    missing.push(...preprocessor.missing);
    return lines;
  });
  const [[first], [{ content, name }]] = [parts, files];
  const isBoardBlob = !Array.isArray(first) && !isOverlay(first);
  const definesChip = Array.isArray(first) && first.some(({ text }) => /\blcd-controller@\w+\s*\{/.test(text));
  const tree = isBoardBlob ? new Tree(first) : definesChip ? new Tree() : a20Outline();
  for (const [at, part] of parts.entries()) {
    if (Array.isArray(part)) {
      const file = files[at].content as readonly Line[];
      parseSource(tree, part, !file.some(({ text }) => text.startsWith('/dts-v1/')));
      applyFragments(tree, tree.root);
    } else if (isOverlay(part)) applyCompiled(tree, part);
    else if (at > 0) throw new InputError(`${files[at].name} is a whole device tree, not an overlay`);
    addUsualLabels(tree);
  }
  const includesChip =
    !(content instanceof Uint8Array) && content.some(({ text }) => CHIP_INCLUDE.test(includeOn(text) ?? ''));
  const hasBoard = isBoardBlob || includesChip || (definesChip && tree.root.properties.has('compatible'));
  const isWhole = hasBoard && missing.every(({ text }) => HARMLESS.test(text) || CHIP_INCLUDE.test(text));
  return { tree: tree.link(), source: { file: name, line: 1 }, missing, isWhole };
}
