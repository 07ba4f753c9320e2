/** Parses device tree source (Devicetree Specification 0.4, chapter 6) that has been through the preprocessor. */
import { InputError, locate, type SourceLocation } from '../core/errors.ts';
import { quote } from '../core/text.ts';
import { evaluateC, nameIn } from './expression.ts';
import { DEEPEST, encodeValue, type TreeNode } from './node.ts';
import type { SourceLine } from './preprocess.ts';
import type { Reference, Tree } from './tree.ts';

const LABEL = /([a-z_]\w*):/iy;
const REFERENCE = /&(?:([a-z_]\w*)|\{([^}]*)\})/iy;
const NAME = /[\w,.+*#?@-]+/y;
const ESCAPES: Readonly<Partial<Record<string, string>>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
};

/** Adds what the lines say to a tree. An excerpt may start and end inside a node, and have `...` for what is left out. */
export function parseSource(tree: Tree, lines: readonly SourceLine[], isExcerpt: boolean): void {
  if (lines.length > 0) new Parser(tree, lines, isExcerpt).file();
}

function unescaped(text: string): string {
  return text.replace(/\\(?:x([\da-f]{1,2})|([0-7]{1,3})|(.))/gi, (_, hex?: string, octal?: string, letter = '') =>
    letter ? (ESCAPES[letter] ?? letter) : String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8)),
  );
}

class Parser {
  readonly #text: string;
  #at = 0;
  /** The line that holds the place last asked for, and where it starts. */
  readonly #line = { index: 0, start: 0 };

  constructor(
    private readonly tree: Tree,
    private readonly lines: readonly SourceLine[],
    private readonly isExcerpt: boolean,
  ) {
    this.#text = lines.map(({ text }) => text).join('\n');
  }

  file(): void {
    const { tree } = this;
    while (!this.#isAtEnd) {
      if (this.#take(/\/(dts-v1|plugin)\/\s*;|\/memreserve\/[^;]*;|\/omit-if-no-ref\/\s*&\w+\s*;/y)) continue;
      if (this.isExcerpt && this.#take(/\}\s*;?/y)) continue;
      this.#statement(tree.root, 0);
    }
  }

  get #isAtEnd(): boolean {
    this.#take(/(?:)/y);
    return this.#at >= this.#text.length;
  }

  get #source(): SourceLocation {
    const [{ lines }, line] = [this, this.#line];
    while (line.index + 1 < lines.length && line.start + lines[line.index].text.length < this.#at)
      line.start += lines[line.index++].text.length + 1;
    return lines[line.index].source;
  }

  /** Skips spaces, and then what matches. If nothing does, the place stays at what follows the spaces. */
  #take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.#text[this.#at] ?? '')) this.#at++;
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #fail(wanted: string, source = this.#source): never {
    const rest = this.#text.slice(this.#at, this.#at + 60).split('\n')[0];
    throw new InputError(`expected ${wanted}, found ${rest ? quote(rest.trim()) : 'the end of the file'}`, source);
  }

  #statement(parent: TreeNode, depth: number): void {
    const { tree } = this;
    if (this.#take(this.isExcerpt ? /\/omit-if-no-ref\/|\[?(\.{3,}|…)\]?;?/y : /\/omit-if-no-ref\//y)) return;
    const deletion = this.#take(/\/delete-(node|property)\/\s*(&?)\{?([^\s;}]+)\}?\s*;/y);
    if (deletion) {
      const [, kind, isReference, name] = deletion;
      const node = isReference ? tree.lookUp(name) : parent.find(name);
      if (kind === 'property') parent.properties.delete(name);
      else if (node) tree.remove(node);
      return;
    }
    const source = this.#source;
    const labels: string[] = [];
    for (let label = this.#take(LABEL); label; label = this.#take(LABEL)) labels.push(label[1]);
    const reference = depth === 0 || this.isExcerpt ? this.#take(REFERENCE) : null;
    const isRoot = !reference && depth === 0 && this.#take(/\/(?=\s*\{)/y) !== null;
    const name = reference?.[0] ?? (isRoot ? '/' : this.#take(NAME)?.[0]) ?? this.#fail('a node or a property');
    if (!this.#take(/\{/y)) return reference ? this.#fail(`{ after ${name}`) : this.#property(parent, name, source);

    if (depth >= DEEPEST) throw new InputError(`nodes may be nested ${DEEPEST} deep at most`, source);
    const node = reference
      ? tree.target(reference[1] ?? reference[2], source)
      : isRoot
        ? tree.root
        : parent.child(name);
    node.source = source;
    for (const label of labels) tree.labels.set(label, node);
    while (!this.#take(/\}/y)) {
      if (!this.#isAtEnd) this.#statement(node, depth + 1);
      else if (this.isExcerpt) return;
      else throw new InputError(`the node ${quote(name)} is never closed`, source);
    }
    const end = this.#source;
    if (!this.#take(/;/y) && !this.isExcerpt) this.#fail(`; after the } of ${quote(name)}`, end);
  }

  #property(node: TreeNode, name: string, source: SourceLocation): void {
    const parts: (Uint8Array | Reference)[][] = [];
    try {
      if (this.#take(/=/y)) {
        do parts.push(this.#value(name));
        while (this.#take(/,/y));
      }
    } catch (error) {
      throw locate(error, source);
    }
    if (!this.#take(/;/y)) this.#fail(`; after the property ${quote(name)}`, source);
    this.tree.define(node, name, parts.flat(), source);
  }

  #value(property: string): (Uint8Array | Reference)[] {
    this.#take(LABEL);
    const text = this.#take(/"((?:[^"\\]|\\.)*)"/y);
    if (text) return [encodeValue(unescaped(text[1]))];
    const path = this.#take(REFERENCE);
    if (path) return [{ kind: 'path', name: path[1] ?? path[2] }];
    const bytes = this.#take(/\[([\da-f\s]*)\]/iy);
    if (bytes) return [Uint8Array.from(bytes[1].match(/\w\w/g) ?? [], (pair) => parseInt(pair, 16))];
    const opening = this.#take(/(?:\/bits\/\s*(8|16|32|64)\s*)?</y);
    if (!opening) {
      const macro = this.#take(/[A-Z_][A-Z_\d]+\b/y) ?? this.#fail(`<cells> or a "string" for ${quote(property)}`);
      return [{ kind: 'macro', name: macro[0] }];
    }
    const cells: (Uint8Array | Reference)[] = [];
    while (!this.#take(/>/y)) cells.push(this.#cell(property, Number(opening[1] ?? 32)));
    return cells;
  }

  #cell(property: string, bits: number): Uint8Array | Reference {
    this.#take(LABEL);
    const phandle = this.#take(REFERENCE);
    if (phandle) return { kind: 'phandle', name: phandle[1] ?? phandle[2] };
    const word = this.#take(/'.'|\w+/y)?.[0] ?? '';
    const text = word + (this.#text[this.#at] === '(' ? this.#group() : '');
    if (text === '') this.#fail(`a whole number or > in ${quote(property)}`);
    const name = nameIn(text);
    if (name) return { kind: 'macro', name };
    const value = evaluateC(text);
    if (value >= 2n ** BigInt(bits)) throw new InputError(`${text} does not fit a cell of ${quote(property)}`);
    return Uint8Array.from({ length: bits / 8 }, (_, at) => Number((value >> BigInt(bits - 8 * at - 8)) & 255n));
  }

  /** Takes an expression in brackets. */
  #group(): string {
    const start = this.#at;
    for (let depth = 0; this.#at < this.#text.length;) {
      const letter = this.#text[this.#at++];
      depth += Number(letter === '(') - Number(letter === ')');
      if (depth === 0) break;
    }
    return this.#text.slice(start, this.#at);
  }
}
