/** The steps of the mixer's logic as shaders. */
import { PixelWork } from '../../../mixer/pixel-work.ts';
import type { RopNode } from '../../../mixer/rop.ts';
import type { Blending } from '../../../pixel/blending.ts';
import type { ColourKey, Size } from '../../../pixel/graph.ts';
import { OPERATIONS } from '../../../pixel/kernels/blit.ts';
import type { Matrix } from '../../../pixel/matrix.ts';
import { combined, mapped, RGB_OF_VALUE, throughMatrix } from '../ops/colour.ts';
import { blended } from '../ops/compose.ts';
import { colour, MOVES, shader, type Scope, type Shader } from '../shader.ts';

const BITWISE_OPERATORS: Readonly<Record<string, string>> = { and: '&', or: '|', xor: '^' };

/** The GPU runs only the jobs that the library plans, and those use a part of the mixer. */
export function beyondTheLibrary(what: string): never {
  throw new Error(`the GPU back end has no form of the mixer's ${what}`);
}

export class ShaderWork extends PixelWork<Shader> {
  constructor(private readonly size: Size) {
    super();
  }

  solid(word: number): Shader {
    return shader({ ...this.size, depth: 4 }, [], (scope) => `return ${colour(scope, word)};`, MOVES);
  }

  masked(from: Shader, keep: number, flip: number): Shader {
    if (keep === ~0 && flip === 0) return from;
    const body = (scope: Scope): string => `return (value & ${colour(scope, keep)}) ^ ${colour(scope, flip)};`;
    return { ...mapped(4, from, body), onlyMoves: true };
  }

  selected(ones: Shader, zeros: Shader, mask: number): Shader {
    const body = (scope: Scope): string => `let mask = ${colour(scope, mask)}; return (ones & mask) | (zeros & ~mask);`;
    return combined(4, { ones, zeros }, body);
  }

  converted(from: Shader, matrix: Matrix): Shader {
    return mapped(4, from, (scope) => `return ${throughMatrix(scope, matrix, RGB_OF_VALUE)};`);
  }

  faded(from: Shader, alpha: number): Shader {
    return mapped(4, from, (scope) => `return vec4i(value.xyz, (value.w * ${scope.int(alpha)} + 127) / 255);`);
  }

  combined(a: Shader, b: Shader, { operation, flipA, flipB, flipResult }: RopNode): Shader {
    const operator = BITWISE_OPERATORS[OPERATIONS[operation]] ?? beyondTheLibrary('arithmetic');
    const body = (scope: Scope): string =>
      `return ((a ^ ${colour(scope, flipA)}) ${operator} (b ^ ${colour(scope, flipB)})) ^ ${colour(scope, flipResult)};`;
    return combined(4, { a, b }, body);
  }

  subtracted(): Shader {
    return beyondTheLibrary('arithmetic');
  }

  keyed(matched: Shader, unmatched: Shader, probe: Shader, { low, high, tested, outside }: ColourKey): Shader {
    const body = (scope: Scope): string =>
      `return select(unmatched, matched, matchesKey(probe, ${scope.vector([low, high, tested, outside])}));`;
    return combined(4, { matched, unmatched, probe }, body);
  }

  over(high: Shader, low: Shader, lowFloor: number): Shader {
    const body = (scope: Scope): string => `
      let lowWeight = (low.w | ${scope.int(lowFloor)}) * (255 - high.w);
      let highWeight = select(255 * high.w, 1, lowWeight == 0);
      let whole = highWeight + lowWeight;
      let sum = high.xyz * highWeight + low.xyz * lowWeight + (whole >> 1);
      return vec4i(vec3i(vec3u(sum) / u32(whole)), high.w + (low.w * (255 - high.w) + 127) / 255);`;
    return combined(4, { high, low }, body);
  }

  blendedBy(high: Shader, low: Shader, blending: Blending): Shader {
    const body = (scope: Scope): string =>
      `let alpha = high.w; return vec4i(${blended(scope, blending, 'high.xyz', 'low.xyz')}, 255);`;
    return combined(4, { high, low }, body);
  }
}
