/**
 * A shader is one WGSL function of `x` and `y`. A plane's returns an `i32`, and a picture's a `vec4i` of blue, green,
 * red and alpha. It calls the functions of its inputs, so a chain of operations fuses into one pass.
 *
 * Loads cost the most, and one brings four samples. So each function also has a wide form, for the four samples or
 * pixels from an `x` that is a multiple of 4. Unless the shader spells that form itself, it is four calls of the other.
 *
 * Its text must hold only the graph's shape, which includes formats and the order of layers. Sizes,
 * addresses and settings go through the `Scope`, so that the next
 * frame finds the pass already compiled.
 */
import type { PixelNode, NodeOf, Size } from '../../pixel/graph.ts';
import type { Storage } from '../../pixel/storage.ts';

export interface Shader extends Size {
  readonly depth: 1 | 4;
  readonly inputs: readonly Shader[];
  /** It only moves bytes, so reading it twice costs no more than reading a stored copy. */
  readonly onlyMoves?: boolean;
  /** It reads each sample of its inputs several times, so an input that computes anything gets a pass of its own. */
  readonly rereads?: boolean;
  /** Its body heeds `Scope.isWide`. */
  readonly widens?: boolean;
  body(scope: Scope): string;
}

/** Where rows of memory lie in the device's buffer. */
export interface Placement {
  /** A word at or before the first row. */
  readonly word: number;
  /** From that word to the first row, and from one row to the next. */
  readonly firstBit: number;
  readonly pitchBits: number;
}

/** Gives a shader the WGSL expressions for all that is outside it. */
export interface Scope {
  /** The body is to give four samples as a `vec4i`, or four pixels as an array. Those beyond the row may be anything. */
  readonly isWide: boolean;
  /** The name of an input's function, by default in the same form as this one. */
  read(input: Shader, isWide?: boolean): string;
  /** Defines a further function, from its parameters on, and gives its name. */
  define(text: string): string;
  /** An `i32`. A word keeps its 32 bits. */
  int(value: number | boolean): string;
  /** A `vec4i`, padded with zeros. */
  vector(values: readonly number[]): string;
  /** Uploads a table. The result spells the `u32` at an index of its words. */
  table(values: ArrayBufferView): (index: string) => string;
  /** Brings rows of memory to the device, as they lie. */
  place(rows: Storage, rowBytes: number, count: number): Placement;
}

/** Turns one kind of node into a shader. `lower` does the same for its inputs. */
export type Op<Name extends PixelNode['op']> = (node: NodeOf<Name>, lower: (input: PixelNode) => Shader) => Shader;

type Traits = Pick<Shader, 'onlyMoves' | 'rereads' | 'widens'>;

export function shader(
  { width, height, depth }: Size & Pick<Shader, 'depth'>,
  inputs: readonly Shader[],
  body: Shader['body'],
  traits?: Traits,
): Shader {
  return { width, height, depth, inputs, body, ...traits };
}

export const MOVES: Traits = { onlyMoves: true };
export const REREADS: Traits = { rereads: true };

export const LANES = [0, 1, 2, 3];

export function typeOf(depth: 1 | 4, isWide: boolean): string {
  return depth === 1 ? (isWide ? 'vec4i' : 'i32') : isWide ? 'array<vec4i, 4>' : 'vec4i';
}

/** Spells a result in the scope's form. `each` is given its column, and what to append to an input's result for it. */
export function byLane({ isWide }: Scope, depth: 1 | 4, each: (x: string, lane: string) => string): string {
  return isWide ? `${typeOf(depth, true)}(${LANES.map((lane) => each(`x + ${lane}`, `[${lane}]`))})` : each('x', '');
}

/** Declares a WGSL constant for each setting, under its own name. */
export function constants(scope: Scope, settings: Readonly<Record<string, number | boolean>>): string {
  return Object.entries(settings)
    .map(([name, value]) => `let ${name} = ${scope.int(value)};`)
    .join(' ');
}

/** The channels of a 0xAARRGGBB word. */
export function colour(scope: Scope, word: number): string {
  return scope.vector([0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff));
}

/** The byte at a column of row `y`, whatever the input's depth. */
export function byteOf(scope: Scope, input: Shader, column: string): string {
  const read = scope.read(input, false);
  return input.depth === 1 ? `${read}(${column}, y)` : `${read}((${column}) >> 2, y)[(${column}) & 3]`;
}

/** What every shader may call. `heap` is the device's one buffer, which holds memory, tables and stored results. */
export const PRELUDE = `
@group(0) @binding(0) var<storage, read_write> heap: array<u32>;

fn channels(word: u32) -> vec4i { return vec4i((vec4u(word) >> vec4u(0, 8, 16, 24)) & vec4u(255)); }
fn signedBytes(word: u32) -> vec4i { return (vec4i(i32(word)) << vec4u(24, 16, 8, 0)) >> vec4u(24); }
fn packed(bytes: vec4i) -> u32 { return u32(bytes.x | (bytes.y << 8) | (bytes.z << 16) | (bytes.w << 24)); }
fn byteIn(word: u32, column: i32) -> i32 { return i32((word >> u32(8 * (column & 3))) & 255); }
fn clampByte(value: i32) -> i32 { return clamp(value, 0, 255); }
fn clampBytes(values: vec4i) -> vec4i { return clamp(values, vec4i(0), vec4i(255)); }
fn opaque(pixel: vec4i) -> vec4i { return vec4i(pixel.xyz, 255); }
fn isWithin(x: i32, y: i32, area: vec4i) -> bool { return all(vec2u(vec2i(x, y) - area.xy) < vec2u(area.zw)); }

// The key's words are low, high, tested and outside.
fn matchesKey(pixel: vec4i, key: vec4i) -> bool {
  let inside = (pixel >= channels(u32(key.x))) & (pixel <= channels(u32(key.y)));
  return !any((channels(u32(key.z)) != vec4i(0)) & (inside == (channels(u32(key.w)) != vec4i(0))));
}
`;
