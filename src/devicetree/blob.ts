/** Reads and writes flattened device trees (Devicetree Specification 0.4, chapter 5). */
import { concatenate } from '../core/bytes.ts';
import { InputError } from '../core/errors.ts';
import { roundUp } from '../core/integers.ts';
import { DEEPEST, encodeValue, TreeNode } from './node.ts';

const MAGIC = 0xd00dfeed;
const TOKEN = { begin: 1, end: 2, property: 3, nothing: 4, finish: 9 };
const HEADER_BYTES = 40;

export function isBlob(bytes: Uint8Array): boolean {
  return encodeValue(MAGIC).every((byte, at) => bytes[at] === byte);
}

/** A blob has no lines, so all that is in it is placed on line 1 of `file`. */
export function parseBlob(blob: Uint8Array, file: string): TreeNode {
  try {
    return parseStructure(blob, file);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`the device tree ${file} is damaged or cut short`) : error;
  }
}

function parseStructure(blob: Uint8Array, file: string): TreeNode {
  const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
  let at = view.getUint32(8);
  const word = (): number => view.getUint32((at += 4) - 4);
  const take = (length: number): Uint8Array => blob.subarray(at, (at += roundUp(length, 4))).subarray(0, length);
  const textAt = (start: number): string => {
    const end = blob.indexOf(0, start);
    if (end < 0 || end - start > 1000) throw new RangeError('a name has no end');
    return String.fromCharCode(...blob.subarray(start, end));
  };

  const top = new TreeNode('');
  const open = [top];
  for (let token = word(); token !== TOKEN.finish; token = word()) {
    const parent = open[open.length - 1];
    if (token === TOKEN.begin && open.length < DEEPEST) {
      const node = new TreeNode(textAt(at), { file, line: 1 });
      take(node.name.length + 1);
      parent.children.push(node);
      open.push(node);
    } else if (token === TOKEN.property) {
      const [length, nameAt] = [word(), word()];
      parent.properties.set(textAt(view.getUint32(12) + nameAt), take(length));
    } else if (token === TOKEN.end && parent !== top) open.pop();
    else if (token !== TOKEN.nothing) throw new RangeError('a token is out of place');
  }
  if (open.length !== 1 || top.children.length !== 1) throw new RangeError('the tree has no single root');
  return top.children[0];
}

const padded = (bytes: Uint8Array): Uint8Array => concatenate([bytes, new Uint8Array(-bytes.length & 3)]);
const latin1 = (text: string): Uint8Array => Uint8Array.from(text, (letter) => letter.charCodeAt(0));

/** The blob reserves no memory: that is for what ran before the kernel, and in `boot` nothing has. */
export function writeBlob(root: TreeNode): Uint8Array {
  const offsets = new Map<string, number>();
  let names = '';
  const offsetOf = (name: string): number => {
    if (!offsets.has(name)) {
      offsets.set(name, names.length);
      names += `${name}\0`;
    }
    return offsets.get(name) as number;
  };
  const flatten = ({ name, properties, children }: TreeNode): Uint8Array[] => [
    encodeValue(TOKEN.begin),
    padded(latin1(`${name}\0`)),
    ...[...properties].flatMap(([key, value]) => [
      encodeValue([TOKEN.property, value.length, offsetOf(key)]),
      padded(value),
    ]),
    ...children.flatMap(flatten),
    encodeValue(TOKEN.end),
  ];
  const structure = concatenate([...flatten(root), encodeValue(TOKEN.finish)]);
  const reservations = new Uint8Array(16);
  const structureAt = HEADER_BYTES + reservations.length;
  const namesAt = structureAt + structure.length;
  const [version, oldestReader, bootCpu] = [17, 16, 0];
  const places = [namesAt + names.length, structureAt, namesAt, HEADER_BYTES];
  const header = encodeValue([MAGIC, ...places, version, oldestReader, bootCpu, names.length, structure.length]);
  return concatenate([header, reservations, structure, latin1(names)]);
}
