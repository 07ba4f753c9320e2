import { clamp } from '../../../core/integers.ts';
import { BLACK } from '../../../pixel/nodes.ts';
import { ROUND_TO_NEAREST, UNIT_STEP } from '../../../pixel/polyphase.ts';
import { colour, constants, REREADS, shader, type Op, type Scope } from '../shader.ts';

export const deflickerOp: Op<'deflicker'> = (node, lower) => {
  const source = lower(node.source);
  const body = (scope: Scope): string => {
    const at = scope.read(source);
    return `let around = ${at}(x, max(y - 1, 0)) + ${at}(x, min(y + 1, ${scope.int(node.height - 1)}));
      return (around + 2 * ${at}(x, y) + ${scope.int(node.truncates ? 0 : 2)}) >> vec4u(2);`;
  };
  return shader(node, [source], body, REREADS);
};

export const keystoneOp: Op<'keystone'> = (node, lower) => {
  const { width, height, firstWidth, slope, background, coefficients } = node;
  const source = lower(node.source);
  const counts = new Int32Array(height).map((_, y) => clamp(firstWidth + Math.trunc((y * slope) / 4096), 1, width));
  const factors = counts.map((count) => Math.floor((width * UNIT_STEP) / count));
  const body = (scope: Scope): string => `${constants(scope, { width })}
    let count = i32(${scope.table(counts)('y')});
    let column = x - ((width - count) >> 1);
    if (column < 0 || column >= count) { return ${colour(scope, background | BLACK)}; }
    let position = column * i32(${scope.table(factors)('y')});
    let weights = signedBytes(${scope.table(coefficients)('(position >> 13) & 7')});
    var sum = vec4i(${ROUND_TO_NEAREST});
    for (var tap = 0; tap < 4; tap++) {
      sum += weights[tap] * ${scope.read(source)}(clamp((position >> 16) + tap - 1, 0, width - 1), y);
    }
    return opaque(clampBytes(sum >> vec4u(6)));`;
  return shader(node, [source], body, REREADS);
};
