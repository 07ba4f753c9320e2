/** The operations that only move bytes. */
import { clamp } from '../../../core/integers.ts';
import { byteOf, constants, MOVES, shader, type Op, type Scope } from '../shader.ts';

export const pickOp: Op<'pick'> = (node, lower) => {
  const { offset, step } = node;
  const source = lower(node.source);
  const body = (scope: Scope): string => {
    const first = scope.int(offset);
    if (!scope.isWide)
      return `let column = ${first} + x * ${scope.int(step)}; return ${byteOf(scope, source, 'column')};`;
    const read = scope.read(source);
    return `let low = ${read}(2 * x, y); let high = ${read}(2 * x + 4, y);
      return select(vec4i(low.xz, high.xz), vec4i(low.yw, high.yw), ${first} == 1);`;
  };
  return shader(node, [source], body, { ...MOVES, widens: source.depth === 1 && step === 2 && offset < 2 });
};

export const windowOp: Op<'window'> = (node, lower) => {
  const { top, lineStep, height } = node;
  const source = lower(node.source);
  const lineOf = (scope: Scope): string =>
    Number.isInteger(top) && Number.isInteger(lineStep)
      ? `${scope.int(top)} + y * ${scope.int(lineStep)}`
      : `i32(${scope.table(new Int32Array(height).map((_, y) => Math.floor(top + y * lineStep)))('y')})`;
  const [lastColumn, lastLine] = [source.width - 1, source.height - 1];
  const left = clamp(node.left, 0, lastColumn);
  const body = (scope: Scope): string => `
    ${constants(scope, { left, lastColumn, lastLine })}
    return ${scope.read(source)}(min(left + x, lastColumn), clamp(${lineOf(scope)}, 0, lastLine));`;
  return shader(node, [source], body, { ...MOVES, widens: left % 4 === 0 && left + node.width <= source.width });
};

/** Which part a pixel is in, and where in that part. */
const JOINTS = {
  lines: 'let part = y % parts; let at = vec2i(x, y / parts);',
  columns: 'let part = x % parts; let at = vec2i(x / parts, y);',
  stacked: 'let part = y / height; let at = vec2i(x, y - part * height);',
  sideBySide: 'let part = x / width; let at = vec2i(x - part * width, y);',
};

export const joinOp: Op<'join'> = (node, lower) => {
  const sources = node.sources.map(lower);
  const [{ width, height }] = sources;
  const body = (scope: Scope): string => {
    const calls = sources.map((source) => `return ${scope.read(source)}(at.x, at.y);`);
    return `const parts = ${sources.length}; ${constants(scope, { width, height })} ${JOINTS[node.by]}
      ${calls.map((call, part) => (part < calls.length - 1 ? `if (part == ${part}) { ${call} }` : call)).join('\n')}`;
  };
  return shader(node, sources, body, { widens: node.by === 'lines' || node.by === 'stacked' });
};
