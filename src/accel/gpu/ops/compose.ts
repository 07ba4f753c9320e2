/** Blends all the layers in one function. Layer `n` has the variables `shows${n}` and `pixel${n}`. */
import type { Blending } from '../../../pixel/blending.ts';
import type { Layer } from '../../../pixel/graph.ts';
import { byLane, colour, shader, typeOf, type Op, type Scope, type Shader } from '../shader.ts';

/** Reads a layer only where it covers the screen. The wide form of its source serves if the two line up. */
function readLayer(scope: Scope, layer: Layer, source: Shader, n: number): string {
  const area = scope.vector([layer.x, layer.y, source.width, source.height]);
  const reader = (isWide: boolean): string =>
    scope.define(`(x: i32, y: i32) -> ${typeOf(4, isWide)} {
      if (!isWithin(x, y, ${area})) { return ${typeOf(4, isWide)}(); }
      return ${scope.read(source, isWide)}(x - ${area}.x, y - ${area}.y);
    }`);
  if (scope.isWide && source.widens && layer.x % 4 === 0) return `let pixel${n} = ${reader(true)}(x, y);`;
  const read = reader(false);
  return `let pixel${n} = ${byLane(scope, 4, (x) => `${read}(${x}, y)`)};`;
}

/** From the top down, each layer that covers the pixel takes its pipe, unless a higher one has. */
function findShown(scope: Scope, layers: readonly Layer[]): string {
  const steps = layers.map(({ x, y, source, pipe }, n) => {
    const rivals = layers.flatMap((other, above) => (above > n && other.pipe === pipe ? [` & !shows${above}`] : []));
    return `var shows${n} = isWithin(x, y, ${scope.vector([x, y, source.width, source.height])})${rivals.join('')};`;
  });
  return steps.reverse().join('\n');
}

/** Where pipes 0 and 1 both have a pixel, a key hides one of them. The upper layer's key wins. */
function applyKeys(scope: Scope, layers: readonly Layer[]): string {
  const collect = layers.map(({ pipe, key }, n) => {
    const words = scope.vector(key ? [key.low, key.high, key.tested, key.outside] : []);
    return `if (shows${n} && ${scope.int(pipe)} < 2) {
      pair = vec2i(pair.y, ${n}); keyed = vec2i(keyed.y, ${scope.int(key !== undefined)});
      lowerPixel = upperPixel; upperPixel = pixel${n}; lowerKey = upperKey; upperKey = ${words};
    }`;
  });
  return `
    var pair = vec2i(-1); var keyed = vec2i(); var hidden = -1;
    var lowerPixel = vec4i(); var upperPixel = vec4i(); var lowerKey = vec4i(); var upperKey = vec4i();
    ${collect.join('\n')}
    if (pair.x >= 0 && keyed.y != 0) { hidden = select(pair.y, -1, matchesKey(lowerPixel, upperKey)); }
    else if (pair.x >= 0 && keyed.x != 0) { hidden = select(pair.x, pair.y, matchesKey(upperPixel, lowerKey)); }
    ${layers.map((_, n) => `shows${n} = shows${n} && hidden != ${n};`).join('\n')}`;
}

/** Spells the colour that `top` makes over `below` at `alpha`. */
export function blended(scope: Scope, blending: Blending | undefined, top: string, below: string): string {
  if (!blending) return `(${below} * 256 + (${top} - ${below}) * (alpha + (alpha >> 7))) >> vec3u(8)`;
  const weights = `i32(${scope.table(blending.weights)('alpha')})`;
  const sum = `${top} * (${weights} & 0xffff) + ${below} * (${weights} >> 16) + ${scope.int(blending.bias)}`;
  return `min((${sum}) / ${scope.int(blending.divisor)}, vec3i(255))`;
}

function blendIn(scope: Scope, layer: Layer, n: number): string {
  if (layer.alpha === 255) return `if (shows${n}) { below = pixel${n}.xyz; }`;
  return `if (shows${n}) {
    let alpha = ${layer.alpha === 'pixel' ? `pixel${n}.w` : scope.int(layer.alpha)};
    below = ${blended(scope, layer.blending, `pixel${n}.xyz`, 'below')};
  }`;
}

export const composeOp: Op<'compose'> = (node, lower) => {
  const { width, height, background } = node;
  const layers = node.layers.filter(
    ({ x, y, source }) => x < width && y < height && x + source.width > 0 && y + source.height > 0,
  );
  const sources = layers.map(({ source }) => lower(source));
  const body = (scope: Scope): string => {
    const each = scope.define(`(x: i32, y: i32, ${layers.map((_, n) => `pixel${n}: vec4i`)}) -> vec4i {
      ${findShown(scope, layers)}
      ${layers.some(({ key }) => key) ? applyKeys(scope, layers) : ''}
      var below = ${colour(scope, background)}.xyz;
      ${layers.map((layer, n) => blendIn(scope, layer, n)).join('\n')}
      return vec4i(below, 255);
    }`);
    return `${layers.map((layer, n) => readLayer(scope, layer, sources[n], n)).join('\n')}
      return ${byLane(scope, 4, (x, lane) => `${each}(${x}, y, ${layers.map((_, n) => `pixel${n}${lane}`)})`)};`;
  };
  // Four pixels at once gain only where a plane is read, and take four times as long to compile.
  return shader(node, sources, body, { onlyMoves: layers.length === 0, widens: sources.some(({ widens }) => widens) });
};
