/** Reads and writes flattened device trees (Devicetree Specification 0.4, chapter 5). */
import { InputError } from '../../core/errors.ts';
import { roundUp } from '../../core/integers.ts';

const MAGIC = 0xd00dfeed;
const TOKEN = { begin: 1, end: 2, property: 3, nothing: 4, finish: 9 };
const HEADER_BYTES = 40;
const DEEPEST = 64;

/** Cells, strings, or bytes as they are. */
export type PropertyValue = number | readonly number[] | string | Buffer;

function encode(value: PropertyValue): Buffer {
  if (Buffer.isBuffer(value)) return value;
  if (typeof value === 'string') return Buffer.from(`${value}\0`);
  return Buffer.from(Uint32Array.from([value].flat()).buffer).swap32();
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes], roundUp(bytes.length, 4));
}

export class TreeNode {
  readonly properties = new Map<string, Buffer>();
  children: TreeNode[] = [];

  constructor(readonly name: string) {}

  get isEnabled(): boolean {
    return (this.strings('status').at(0) ?? 'okay').startsWith('ok');
  }

  /** This node and all below it. */
  get all(): TreeNode[] {
    return [this, ...this.children.flatMap((child) => child.all)];
  }

  strings(name: string): string[] {
    return this.properties.get(name)?.toString().split('\0').slice(0, -1) ?? [];
  }

  /** The first cell of a property. */
  cell(name: string): number | undefined {
    const value = this.properties.get(name);
    return value && value.length >= 4 ? value.readUInt32BE() : undefined;
  }

  set(properties: Readonly<Record<string, PropertyValue>>): this {
    for (const [name, value] of Object.entries(properties)) this.properties.set(name, encode(value));
    return this;
  }

  /** Makes the child if there is none. */
  child(name: string): TreeNode {
    const child = this.children.find((each) => each.name === name) ?? new TreeNode(name);
    if (!this.children.includes(child)) this.children.push(child);
    return child;
  }
}

export function parseTree(blob: Buffer, name: string): TreeNode {
  if (blob.length < HEADER_BYTES || blob.readUInt32BE() !== MAGIC) {
    const hint = blob.includes('/dts-v1/') ? 'it is source text; compile it with dtc' : 'expected a .dtb file';
    throw new InputError(`${name} is not a compiled device tree: ${hint}`);
  }
  try {
    return parseStructure(blob);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`the device tree ${name} is damaged or cut short`) : error;
  }
}

function parseStructure(blob: Buffer): TreeNode {
  let at = blob.readUInt32BE(8);
  const word = (): number => blob.readUInt32BE((at += 4) - 4);
  const take = (length: number): Buffer => blob.subarray(at, (at += roundUp(length, 4))).subarray(0, length);
  const textAt = (start: number): string => {
    const end = blob.indexOf(0, start);
    if (end < 0) throw new RangeError('a name has no end');
    return blob.toString('latin1', start, end);
  };

  const top = new TreeNode('');
  const open = [top];
  for (let token = word(); token !== TOKEN.finish; token = word()) {
    const parent = open[open.length - 1];
    if (token === TOKEN.begin && open.length < DEEPEST) {
      const node = new TreeNode(textAt(at));
      take(node.name.length + 1);
      parent.children.push(node);
      open.push(node);
    } else if (token === TOKEN.property) {
      const [length, nameAt] = [word(), word()];
      parent.properties.set(textAt(blob.readUInt32BE(12) + nameAt), take(length));
    } else if (token === TOKEN.end && parent !== top) open.pop();
    else if (token !== TOKEN.nothing) throw new RangeError('a token is out of place');
  }
  if (open.length !== 1 || top.children.length !== 1) throw new RangeError('the tree has no single root');
  return top.children[0];
}

/** The blob reserves no memory: that is for what ran before the kernel, and here nothing has. */
export function flattenTree(root: TreeNode): Buffer {
  const offsets = new Map<string, number>();
  let names = '';
  const offsetOf = (name: string): number => {
    if (!offsets.has(name)) {
      offsets.set(name, names.length);
      names += `${name}\0`;
    }
    return offsets.get(name) as number;
  };
  const flatten = ({ name, properties, children }: TreeNode): Buffer[] => [
    encode(TOKEN.begin),
    padded(Buffer.from(`${name}\0`, 'latin1')),
    ...[...properties].flatMap(([key, value]) => [
      encode([TOKEN.property, value.length, offsetOf(key)]),
      padded(value),
    ]),
    ...children.flatMap(flatten),
    encode(TOKEN.end),
  ];
  const structure = Buffer.concat([...flatten(root), encode(TOKEN.finish)]);
  const reservations = Buffer.alloc(16);
  const structureAt = HEADER_BYTES + reservations.length;
  const namesAt = structureAt + structure.length;
  const [version, oldestReader, bootCpu] = [17, 16, 0];
  const places = [namesAt + names.length, structureAt, namesAt, HEADER_BYTES];
  const header = encode([MAGIC, ...places, version, oldestReader, bootCpu, names.length, structure.length]);
  return Buffer.concat([header, reservations, structure, Buffer.from(names, 'latin1')]);
}
