import type { SourceLocation } from '../core/errors.ts';

/** Cells, a string, or bytes as they are. */
export type PropertyValue = number | readonly number[] | string | Uint8Array;

/** Nodes may be nested this deep. */
export const DEEPEST = 64;

export function encodeValue(value: PropertyValue): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === 'string') return new TextEncoder().encode(`${value}\0`);
  return Uint8Array.from([value].flat().flatMap((cell) => [cell >>> 24, cell >>> 16, cell >>> 8, cell]));
}

/** A node of a device tree. */
export class TreeNode {
  readonly properties = new Map<string, Uint8Array>();
  /** Where each property was last set. */
  readonly sources = new Map<string, SourceLocation>();
  children: TreeNode[] = [];

  constructor(
    readonly name: string,
    public source?: SourceLocation,
  ) {}

  get isEnabled(): boolean {
    return (this.strings('status').at(0) ?? 'okay').startsWith('ok');
  }

  /** The name without its unit address. */
  get baseName(): string {
    return this.name.split('@')[0];
  }

  /** This node and all below it. */
  get all(): TreeNode[] {
    return [this, ...this.children.flatMap((child) => child.all)];
  }

  strings(name: string): string[] {
    return new TextDecoder().decode(this.properties.get(name)).split('\0').slice(0, -1);
  }

  cells(name: string): number[] {
    const { buffer, byteOffset, length } = this.properties.get(name) ?? new Uint8Array();
    const view = new DataView(buffer, byteOffset, length);
    return Array.from({ length: length >> 2 }, (_, index) => view.getUint32(4 * index));
  }

  /** The first cell of a property. */
  cell(name: string): number | undefined {
    return this.cells(name).at(0);
  }

  set(properties: Readonly<Record<string, PropertyValue>>): this {
    for (const [name, value] of Object.entries(properties)) this.properties.set(name, encodeValue(value));
    return this;
  }

  find(name: string): TreeNode | undefined {
    return this.children.find((each) => each.name === name);
  }

  /** Makes the child if there is none. */
  child(name: string): TreeNode {
    const found = this.find(name);
    if (found) return found;
    const made = new TreeNode(name);
    this.children.push(made);
    return made;
  }
}
