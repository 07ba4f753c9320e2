/** The operations that turn each pixel into one other. */
import { sequence } from '../../../core/integers.ts';
import type { NodeOf, PixelNode } from '../../../pixel/graph.ts';
import type { Matrix } from '../../../pixel/matrix.ts';
import { wideningGain } from '../../../pixel/stages/colour.ts';
import { byLane, byteOf, colour, MOVES, shader, typeOf, type Op, type Scope, type Shader } from '../shader.ts';
import { fetchWhole } from './fetch.ts';

/** A picture whose low channels are the bytes of each packed pixel. */
function packedPixels(node: NodeOf<'unpack'>, lower: (input: PixelNode) => Shader): Shader {
  const pixelBytes = node.format.bits / 8;
  const whole = node.source.op === 'fetch' ? fetchWhole(node.source, pixelBytes) : undefined;
  if (whole) return whole;
  const source = lower(node.source);
  if (source.depth === pixelBytes) return source;
  const body = (scope: Scope): string => {
    const bytes = sequence(4).map((at) => (at < pixelBytes ? byteOf(scope, source, `${pixelBytes} * x + ${at}`) : 0));
    return `return vec4i(${bytes.join()});`;
  };
  return shader(node, [source], body, MOVES);
}

export const unpackOp: Op<'unpack'> = (node, lower) => {
  const { blue, green, red, alpha } = node.format;
  const source = packedPixels(node, lower);
  const channels = alpha ? [blue, green, red, alpha] : [blue, green, red];
  if (channels.every(({ bits }) => bits === 8)) {
    const lanes = channels.map(({ shift }) => 'xyzw'[shift / 8]).join('');
    const moved = (scope: Scope): string =>
      `return vec4i(${scope.read(source)}(x, y).${lanes}${alpha ? '' : ', 255'});`;
    return shader(node, [source], moved, MOVES);
  }
  const body = (scope: Scope): string => `
    let shifted = vec4u(packed(${scope.read(source)}(x, y))) >> vec4u(${scope.vector(channels.map(({ shift }) => shift))});
    let values = vec4i(shifted) & ${scope.vector(channels.map(({ bits }) => 2 ** bits - 1))};
    let gains = ${scope.vector(channels.map((channel) => wideningGain(channel, node.widening)))};
    return ((values * gains) >> vec4u(4)) | vec4i(0, 0, 0, ${scope.int(alpha ? 0 : 255)});`;
  return shader(node, [source], body, MOVES);
};

/** An operation on each place alone. `body` finds the sources' samples or pixels in the variables `names`. */
export function combined(
  depth: 1 | 4,
  named: Readonly<Record<string, Shader>>,
  body: (scope: Scope) => string,
): Shader {
  const [names, sources] = [Object.keys(named), Object.values(named)];
  const parameters = names.map((name) => `${name}: ${typeOf(named[name].depth, false)}`);
  const whole = (scope: Scope): string => {
    const each = scope.define(`(x: i32, y: i32, ${parameters}) -> ${typeOf(depth, false)} { ${body(scope)} }`);
    return `${names.map((name) => `let ${name} = ${scope.read(named[name])}(x, y);`).join(' ')}
      return ${byLane(scope, depth, (x, lane) => `${each}(${x}, y, ${names.map((name) => name + lane)})`)};`;
  };
  return shader({ ...sources[0], depth }, sources, whole, { widens: true });
}

/** The same for one source, whose variable is `value`. */
export function mapped(depth: 1 | 4, value: Shader, body: (scope: Scope) => string): Shader {
  return combined(depth, { value }, body);
}

export const levelsOp: Op<'levels'> = ({ source, table }, lower) =>
  mapped(1, lower(source), (scope) => `return byteIn(${scope.table(table)('value >> 2')}, value);`);

export const paletteOp: Op<'palette'> = ({ source, colours }, lower) =>
  mapped(4, lower(source), (scope) => `return channels(${scope.table(colours)('value')});`);

export const lookUpOp: Op<'lookUp'> = ({ source, table }, lower) =>
  mapped(4, lower(source), (scope) => {
    const entry = scope.table(table);
    return `return vec4i(${sequence(4).map((channel) => `byteIn(${entry(`value[${channel}]`)}, ${channel})`)});`;
  });

/** An opaque pixel from three inputs. */
export function throughMatrix(scope: Scope, { rows, shift, droppedBits }: Matrix, inputs: readonly string[]): string {
  const column = (index: number): string => scope.vector(rows.map((row) => row[index]).reverse());
  const kept = droppedBits ? ` & vec4i(${scope.int(-1 << droppedBits)})` : '';
  const sum = [...inputs.map((input, index) => `((${column(index)} * ${input})${kept})`), column(3)].join(' + ');
  return `opaque(clampBytes((${sum}) >> vec4u(u32(${scope.int(shift)}))))`;
}

export const RGB_OF_VALUE = ['value.z', 'value.y', 'value.x'];

export const mergeOp: Op<'merge'> = ({ sources, matrix }, lower) => {
  const [first, second, third] = sources.map(lower);
  const body = (scope: Scope): string => `return ${throughMatrix(scope, matrix, ['first', 'second', 'third'])};`;
  return combined(4, { first, second, third }, body);
};

export const matrixOp: Op<'matrix'> = ({ source, matrix }, lower) =>
  mapped(4, lower(source), (scope) => `return ${throughMatrix(scope, matrix, RGB_OF_VALUE)};`);

export const ditherOp: Op<'dither'> = ({ source, fiveBit, patterns, phase, dithered }, lower) => {
  // For each of the 16 positions, bit k says whether k eighths of a step carry.
  const carries = new Int32Array(16).map((_, position) =>
    patterns.reduce((byte, pattern, eighths) => byte | (((pattern >> position) & Number(dithered)) << eighths), 0),
  );
  return mapped(
    4,
    lower(source),
    (scope) => `
      let lost = select(vec3u(2), vec3u(3), ${colour(scope, fiveBit)}.xyz != vec3i(0));
      let eighths = vec3u((value.xyz << (3 - lost)) & vec3i(7));
      let carries = ${scope.table(carries)(`(x + 5 * y + ${scope.int(phase & 15)}) & 15`)};
      let carry = vec3i((vec3u(carries) >> eighths) & vec3u(1));
      return vec4i((min(value.xyz + (carry << lost), vec3i(255)) >> lost) << lost, value.w);`,
  );
};
