import type { DiagonalThresholds } from '../../../pixel/kernels/deinterlace.ts';
import { constants, REREADS, shader, type Op, type Scope, type Shader } from '../shader.ts';

/** Defines `above` and `below`. The first and last line have one neighbour, which stands in for both. */
function linesAround(scope: Scope, { width, height }: Shader): string {
  return `${constants(scope, { lastColumn: width - 1, lastLine: height - 1 })}
    let above = min(abs(y - 1), lastLine);
    let below = max(select(y - 1, y + 1, y < lastLine), 0);`;
}

function findChanges(now: string, before: string): string {
  const changes = ['above', 'y', 'below'].map((line) => `abs(${now}(x, ${line}) - ${before}(x, ${line}))`);
  return `return select(0, 255, any(vec3i(${changes}) > vec3i(select(temporal, 0, isFlagged))));`;
}

function findCombing(at: string): string {
  return `var spread = 0;
    for (var side = -1; side <= 1; side++) {
      let column = clamp(x + side, 0, lastColumn);
      spread += abs(${at}(column, y) - ((${at}(column, above) + ${at}(column, below) + 1) >> 1));
    }
    let ends = vec2i(${at}(x, above), ${at}(x, below));
    let low = min(ends.x, ends.y); let high = max(ends.x, ends.y); let here = ${at}(x, y);
    let near = max(here - high, low - here);
    let isTooth = near > nearTooth && near + high - low > farTooth;
    return select(0, 255, isFlagged && spread > flat && (isTooth || spread > combed));`;
}

export const motionOp: Op<'motion'> = (node, lower) => {
  const source = lower(node.source);
  const [previous, flags] = [node.previous, node.flags].map((input) => input && lower(input));
  const body = (scope: Scope): string => `
    ${constants(scope, { field: node.field, ...node.thresholds })} ${linesAround(scope, source)}
    if ((y & 1) == field) { return 0; }
    let isFlagged = ${flags ? `${scope.read(flags)}(x, y) != 0` : !previous};
    ${previous ? findChanges(scope.read(source), scope.read(previous)) : findCombing(scope.read(source))}`;
  const inputs = [source, previous, flags].filter((input) => input !== undefined);
  return shader(node, inputs, body, REREADS);
};

function findSlant(scope: Scope, at: string, thresholds: DiagonalThresholds): string {
  return `${constants(scope, { ...thresholds })}
    let vertical = abs(${at}(x, above) - ${at}(x, below));
    if (vertical > edge && x > 0 && x < lastColumn) {
      let falling = abs(${at}(x - 1, above) - ${at}(x + 1, below));
      let rising = abs(${at}(x + 1, above) - ${at}(x - 1, below));
      let best = min(falling, rising);
      let isClear = vertical - best > overVertical && abs(falling - rising) > overOther;
      if (best < mismatch && isClear) { slant = sign(falling - rising); }
    }`;
}

export const deinterlaceOp: Op<'deinterlace'> = (node, lower) => {
  const { field, diagonal, height } = node;
  const [source, motion] = [lower(node.source), node.motion && lower(node.motion)];
  // Subsampled chroma follows a luma line of its own field.
  const isStill = (scope: Scope, plane: Shader): string => {
    const lines = scope.int(plane.height);
    return `${scope.read(plane)}(x, min(${lines} - 1, 2 * ((y >> 1) * ${lines} / ${scope.int(height)}) + (y & 1))) == 0`;
  };
  const body = (scope: Scope): string => {
    const at = scope.read(source);
    return `${linesAround(scope, source)}
      if ((y & 1) == ${scope.int(field)} || ${motion ? isStill(scope, motion) : false}) { return ${at}(x, y); }
      var slant = 0;
      ${diagonal ? findSlant(scope, at, diagonal) : ''}
      return (${at}(x + slant, above) + ${at}(x - slant, below) + 1) >> 1;`;
  };
  return shader(node, motion ? [source, motion] : [source], body, REREADS);
};
