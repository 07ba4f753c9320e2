import type { Picture, PixelNode } from '../../../pixel/graph.ts';
import { solid } from '../../../pixel/nodes.ts';
import type { Op, Shader } from '../shader.ts';
import { joinOp, pickOp, windowOp } from './arrange.ts';
import { ditherOp, levelsOp, lookUpOp, matrixOp, mergeOp, paletteOp, unpackOp } from './colour.ts';
import { composeOp } from './compose.ts';
import { deinterlaceOp, motionOp } from './deinterlace.ts';
import { peakOp, steepenOp } from './enhance.ts';
import { fetchBitsOp, fetchOp } from './fetch.ts';
import { deflickerOp, keystoneOp } from './filter.ts';
import { scaleOp } from './scale.ts';

export const OPS: { readonly [Name in PixelNode['op']]: Op<Name> } = {
  fetch: fetchOp,
  fetchBits: fetchBitsOp,
  pick: pickOp,
  scaleAcross: scaleOp,
  scaleDown: scaleOp,
  motion: motionOp,
  deinterlace: deinterlaceOp,
  peak: peakOp,
  levels: levelsOp,
  steepen: steepenOp,
  unpack: unpackOp,
  palette: paletteOp,
  merge: mergeOp,
  matrix: matrixOp,
  lookUp: lookUpOp,
  compose: composeOp,
  deflicker: deflickerOp,
  keystone: keystoneOp,
  dither: ditherOp,
  window: windowOp,
  join: joinOp,
};

/** Turns graph nodes into shaders, each node once. */
export class Lowering {
  readonly #shaders = new Map<PixelNode, Shader>();

  readonly lower = (node: PixelNode): Shader => {
    let lowered = this.#shaders.get(node);
    if (!lowered) this.#shaders.set(node, (lowered = (OPS[node.op] as Op<PixelNode['op']>)(node, this.lower)));
    return lowered;
  };

  /** A node that stands for a picture's shader, so that graph nodes can be built on it. */
  asNode(picture: Shader): Picture {
    const standIn = solid(picture, 0);
    this.#shaders.set(standIn, picture);
    return standIn;
  }
}
