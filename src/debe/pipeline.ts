import type { Assumptions } from '../core/assumptions.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import { BLENDINGS } from '../pixel/blending.ts';
import type { Layer, Picture, Size } from '../pixel/graph.ts';
import { hardwareMatrix, reorderInputs, type Matrix, type MatrixRounding } from '../pixel/matrix.ts';
import { BLACK, channelTable, compose, deflicker, fieldOf, fit, keystone, lookUp, merge } from '../pixel/nodes.ts';
import { scaleAcross, scaleDown, solid, throughPalette, transform, windowOf } from '../pixel/nodes.ts';
import { readComponents } from '../pixel/packed-yuv.ts';
import { enlargingAxis } from '../pixel/polyphase.ts';
import { planesOf, readIndices, readSurface, type Surface } from '../pixel/surface.ts';
import { DEBE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import type { DebePlan, LayerPlan, MatrixRows, OverlayPlan } from './plan.ts';
import type { LayerSource } from './sources.ts';

/** What a front end hands over in one field. */
export interface VideoFeed {
  readonly picture: Picture;
  /** The picture has only this field's lines. */
  readonly isField: boolean;
}

/** The pictures after each stage. All but `output` are whole frames. */
export interface DebePipeline {
  /** By layer number, for the enabled layers. */
  readonly layers: ReadonlyMap<number, Layer>;
  readonly pipes: readonly Picture[];
  readonly blender: Picture;
  /** The lines that leave the block in this field. */
  readonly output: Picture;
}

/** Sprites and the cursor blend like further pipes above the two of the layers. */
const SPRITE_PIPE = 2;
const CURSOR_PIPE = 3;

export interface PipelineInputs {
  readonly assumptions: Assumptions;
  /** 0 in the TCON's first field. */
  readonly parity: number;
  frontEnd(index: number): VideoFeed | undefined;
}

export function buildPipeline(plan: DebePlan, inputs: PipelineInputs): DebePipeline {
  const { assumptions } = inputs;
  const layers = new Map(plan.layers.map((layer) => [layer.index, placeLayer(layer, plan, inputs)]));
  const stack = [
    ...layers.values(),
    ...plan.sprites.map((sprite) => blended(placeOverlay(sprite, SPRITE_PIPE), assumptions)),
    ...(plan.cursor ? [blended(placeOverlay(plan.cursor, CURSOR_PIPE), assumptions)] : []),
  ];
  if (new Set(plan.layers.map(({ priority }) => priority)).size < layers.size) assumptions.use(ASSUME.overlap);
  if (plan.sprites.length > 0) assumptions.use(ASSUME.sprites);
  if (plan.cursor) assumptions.use(ASSUME.cursor);

  const pipes = [0, 1].map((pipe) =>
    compose(
      plan,
      BLACK,
      stack.filter((layer) => layer.pipe === pipe),
    ),
  );
  const blender = compose(plan, plan.background, stack);
  return { layers, pipes, blender, output: correct(blender, plan, inputs) };
}

/** Gives a translucent layer the rule by which it is blended. */
function blended(layer: Layer, assumptions: Assumptions): Layer {
  if (layer.alpha === 255) return layer;
  const rule = assumptions.use(ASSUME.blend);
  if (rule === 'shift') return layer;
  return {
    ...layer,
    blending: BLENDINGS[rule === 'premultiplied' && layer.alpha !== 'pixel' ? 'divide-nearest' : rule],
  };
}

/** Multiplies the pixels' alpha by a global one. Premultiplied colours have to fade with it. */
function faded(picture: Picture, alpha: number, assumptions: Assumptions): Picture {
  const fadesColours = assumptions.use(ASSUME.blend) === 'premultiplied';
  const fade = (value: number): number => Math.round((value * alpha) / 255);
  return lookUp(
    picture,
    channelTable((value, channel) => (channel === 3 || fadesColours ? fade(value) : value)),
  );
}

function correct(blender: Picture, plan: DebePlan, { assumptions, parity }: PipelineInputs): Picture {
  let picture = blender;
  if (plan.keystone) {
    assumptions.use(ASSUME.keystone);
    picture = keystone(picture, plan.keystone);
  }
  if (plan.deflicker || plan.deflickerMatrix || plan.bottomFieldFirst) assumptions.use(ASSUME.interlace);
  if (plan.deflicker) picture = deflicker(picture, assumptions.use(ASSUME.interlace) === '1-2-1-truncate');
  if (plan.interlaced) picture = fieldOf(picture, parity ^ Number(plan.bottomFieldFirst));
  if (plan.deflickerMatrix)
    picture = transform(picture, ocscMatrix(plan.deflickerMatrix, assumptions.use(PIXEL_ASSUMPTIONS.matrixRounding)));
  if (plan.outputMatrix)
    picture = transform(picture, hardwareMatrix(plan.outputMatrix, assumptions.use(ASSUME.outputRounding)));
  return picture;
}

/** The matrix behind OCSC_EN. Its columns are G, R, B, but its rows leave on the lanes R, G, B. */
export function ocscMatrix(rows: MatrixRows, rounding: MatrixRounding): Matrix {
  return reorderInputs(hardwareMatrix(rows, rounding), [1, 0, 2]);
}

/** From rows in the order Y/G, U/R, V/B. */
function greenFirst([green, red, blue]: MatrixRows, assumptions: Assumptions): Matrix {
  return hardwareMatrix([red, green, blue], assumptions.use(PIXEL_ASSUMPTIONS.matrixRounding));
}

function placeOverlay({ x, y, surface, globalAlpha }: OverlayPlan, pipe: number): Layer {
  return { source: readSurface(surface), x, y, pipe, alpha: globalAlpha ?? 'pixel' };
}

export function hasPixelAlpha(source: LayerSource): boolean {
  if (source.kind !== 'memory') return source.kind === 'internal';
  return source.surface.kind === 'packed' ? source.surface.format.alpha !== undefined : !source.isMono;
}

function placeLayer(layer: LayerPlan, plan: DebePlan, inputs: PipelineInputs): Layer {
  const { assumptions } = inputs;
  const { x, y, pipe } = layer;
  const alpha = layer.globalAlpha ?? (hasPixelAlpha(layer.source) ? 'pixel' : 255);
  const delivered = readSource(layer, plan, inputs);
  let source = delivered ? fit(delivered, layer) : solid(layer, BLACK);
  if (source !== delivered) assumptions.use(ASSUME.overlap);
  if (layer.keyed) assumptions.use(ASSUME.colourKey);
  if (alpha === 'pixel' && layer === plan.layers[0] && assumptions.use(ASSUME.lowestAlpha) === 'drop') {
    source = lookUp(
      source,
      channelTable((value, channel) => (channel === 3 && value < 255 ? 0 : value)),
    );
  }
  const placed: Layer = { source, x, y, pipe, alpha, key: layer.keyed ? plan.key : undefined };
  if (alpha !== 'pixel' && hasPixelAlpha(layer.source) && assumptions.use(ASSUME.globalAlpha) === 'multiplies') {
    return blended({ ...placed, source: faded(source, alpha, assumptions), alpha: 'pixel' }, assumptions);
  }
  return blended(placed, assumptions);
}

function readSource(layer: LayerPlan, plan: DebePlan, inputs: PipelineInputs): Picture | undefined {
  const { source, width, height } = layer;
  const { assumptions } = inputs;
  switch (source.kind) {
    case 'nothing':
      return undefined;
    case 'frontEnd': {
      const feed = inputs.frontEnd(source.index);
      return feed && asFrame(feed, plan, layer, assumptions);
    }
    case 'memory': {
      const { surface, gamma, isMono } = source;
      const isShort = surface.kind === 'packed' ? surface.format.bits === 16 : isMono;
      const picture = readSurface(surface, isShort ? assumptions.use(ASSUME.widening) : undefined);
      if (startsInsideByte(surface)) assumptions.use(ASSUME.subByte);
      return gamma ? lookUp(picture, gamma) : picture;
    }
    case 'internal': {
      assumptions.use(ASSUME.internalBuffer);
      const widened = scaleAcross(readIndices(source.surface), enlargingAxis(width, source.zoom.width, 'repeat'));
      return throughPalette(
        scaleDown(widened, enlargingAxis(height, source.zoom.height, 'repeat')),
        source.surface.colours,
      );
    }
    case 'yuv': {
      const isLinear = source.linear === (assumptions.use(ASSUME.yuvChroma) === 'linear-when-set');
      const axis = enlargingAxis(width, source.chromaStep, isLinear ? 'linear' : 'repeat');
      const [luma, ...chroma] = readComponents(source.surface, assumptions);
      return merge([luma, ...chroma.map((plane) => scaleAcross(plane, axis))], greenFirst(plan.yuvMatrix, assumptions));
    }
  }
}

function startsInsideByte(surface: Surface): boolean {
  return planesOf(surface).some(({ storage }) => ((storage.addressBits | storage.strideBits) & 7) !== 0);
}

/** Layers are placed in frame lines, so each line of a field stands for two. */
function asFrame({ picture, isField }: VideoFeed, plan: DebePlan, { height }: Size, assumptions: Assumptions): Picture {
  if (!plan.interlaced || plan.deflicker) return picture;
  if (!isField && assumptions.use(ASSUME.framesIntoFields) === 'skip') return picture;
  return windowOf(picture, { lineStep: 0.5, height: Math.min(height, 2 * picture.height) });
}
