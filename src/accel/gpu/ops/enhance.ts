import type { Dcti, Steering } from '../../../pixel/kernels/enhance.ts';
import { constants, REREADS, shader, type Op, type Scope, type Shader } from '../shader.ts';

/** Spells a sample of row `y`. The row goes on with its edges. */
function rowOf(scope: Scope, plane: Shader): (column: string) => string {
  const last = scope.int(plane.width - 1);
  return (column) => `${scope.read(plane)}(clamp(${column}, 0, ${last}), y)`;
}

export const peakOp: Op<'peak'> = (node, lower) => {
  const { gains, ...settings } = node.peaking;
  const source = lower(node.source);
  const body = (scope: Scope): string => {
    const at = rowOf(scope, source);
    const sides = [1, 2, 3].map((span) => `${at(`x - ${span}`)} + ${at(`x + ${span}`)}`);
    return `${constants(scope, settings)}
      let here = ${at('x')};
      let sum = dot(${scope.vector(gains)}.xyz, 2 * here - vec3i(${sides}));
      let cored = max(0, (abs(sum) >> 5) - coring);
      let limited = min(cored, limit) + ((max(0, cored - limit) * excessQuarters) >> 2);
      let size = (select(limited, (limited * undershootQuarters) >> 2, sum < 0) * gain) >> 5;
      return clampByte(here + select(size, -size, sum < 0));`;
  };
  return shader(node, [source], body, REREADS);
};

/** Defines `name`: the shift in quarter pixels, away from the middle of the nearest edge. */
function findShift(name: string, at: (column: string) => string): string {
  const slope = (middle: string): string => `abs(${at(`${middle} + near`)} - ${at(`${middle} - near`)})`;
  return `let ${name} = clamp((${slope('x - far')} - ${slope('x + far')}) * gain / 32, -limit, limit);`;
}

/** Whether U's (1) or V's (2) shift is taken: when U's is the smaller, when they tie, and when it is the larger. */
const TAKEN: Readonly<Record<Steering, readonly number[]>> = {
  none: [0, 0, 0],
  u: [1, 1, 1],
  v: [2, 2, 2],
  min: [1, 1, 2],
  max: [2, 1, 1],
};

function steer(scope: Scope, [u, v]: readonly Shader[], { alike, opposed }: NonNullable<Dcti['steering']>): string {
  return `${findShift('u', rowOf(scope, u))} ${findShift('v', rowOf(scope, v))}
    let rule = select(${scope.vector(TAKEN[alike])}, ${scope.vector(TAKEN[opposed])}, u * v < 0);
    let taken = rule[1 + sign(abs(u) - abs(v))];
    let wanted = (taken & 1) * u + (taken >> 1) * v;`;
}

export const steepenOp: Op<'steepen'> = (node, lower) => {
  const { spans, gain, limitPixels, steering, sparesHills, stopsAtHills } = node.dcti;
  const own = lower(node.sources[node.component]);
  const sources = steering ? node.sources.map(lower) : [own];
  const body = (scope: Scope): string => {
    const at = rowOf(scope, own);
    return `${constants(scope, { near: spans[0], far: spans[1], gain, limit: 4 * limitPixels, sparesHills, stopsAtHills })}
      let here = ${at('x')};
      if (sparesHills * (here - ${at('x - 2')}) * (here - ${at('x + 2')}) > 0) { return here; }
      ${steering ? steer(scope, sources, steering) : findShift('wanted', at)}
      var shift = wanted;
      let way = sign(shift);
      let trend = stopsAtHills * (${at('x + way')} - ${at('x - way')});
      for (var reach = 0; trend != 0 && 4 * reach < abs(shift); reach++) {
        if ((${at('x + (reach + 1) * way')} - ${at('x + reach * way')}) * trend < 0) { shift = 4 * reach * way; }
      }
      let sample = x + (shift >> 2); let quarters = shift & 3;
      return (${at('sample')} * (4 - quarters) + ${at('sample + 1')} * quarters + 2) >> 2;`;
  };
  return shader(node, sources, body, REREADS);
};
