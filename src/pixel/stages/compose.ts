import type { Pointer } from '../../core/heap.ts';
import type { Layer, NodeOf, Picture, PixelNode } from '../graph.ts';
import { PIXEL_ALPHA } from '../kernels/blend.ts';
import { BLACK } from '../nodes.ts';
import { coversLine, keyedPair, spansOf, type Span } from '../spans.ts';
import { rowBytes, type Rows, type StageContext } from './stage.ts';

const SAME_ORDER = 0x03020100;

/** Paints one span of line `y`. All that stays the same from line to line was decided when it was made. */
type Painter = (y: number, to: Pointer) => void;

/** The lines from `top` up to `bottom`, which all have the same spans. */
interface Band {
  readonly top: number;
  readonly bottom: number;
  readonly spans: readonly { readonly offset: number; readonly paint: Painter }[];
}

/** A layer's rows, by the line of the screen. */
interface RowSource {
  readonly isOpaque: boolean;
  readonly rows: Rows;
  /** Computes a line only if some span shows it, and then once. */
  readonly lineAt: (y: number) => Pointer;
}

export function composeStage(node: NodeOf<'compose'>, context: StageContext): Rows {
  const compositor = new Compositor(node, context);
  let band: Band = { top: 0, bottom: 0, spans: [] };
  return (y, into) => {
    if (y < band.top || y >= band.bottom) band = compositor.bandAt(y);
    for (const { offset, paint } of band.spans) paint(y, into + offset);
    return into;
  };
}

function rowSourceOf(source: PixelNode, top: number, context: StageContext): RowSource {
  const [rows, buffer] = [context.open(source), context.heap.allocate(rowBytes(source))];
  let [held, row] = [-1, 0];
  return {
    isOpaque: isOpaque(source),
    rows: (y, into) => rows(y - top, into),
    lineAt(y) {
      if (held !== y) row = rows(y - top, buffer);
      held = y;
      return row;
    },
  };
}

class Compositor {
  readonly #sources = new Map<Layer, RowSource>();
  readonly #spare: Pointer;

  constructor(
    private readonly node: NodeOf<'compose'>,
    private readonly context: StageContext,
  ) {
    const hasKey = node.layers.some(({ key }) => key);
    for (const layer of node.layers) {
      const source = hasKey || layer.alpha === 'pixel' ? layer.source : withAnyAlpha(layer.source);
      this.#sources.set(layer, rowSourceOf(source, layer.y, context));
    }
    this.#spare = context.heap.allocate(rowBytes(node));
  }

  bandAt(y: number): Band {
    const { layers, width } = this.node;
    const edges = layers.flatMap((layer) => [layer.y, layer.y + layer.source.height]);
    const crossing = layers.filter((layer) => coversLine(layer, y));
    return {
      top: Math.max(...edges.filter((edge) => edge <= y)),
      bottom: Math.min(...edges.filter((edge) => edge > y)),
      spans: spansOf(crossing, width).map((span) => ({ offset: 4 * span.x, paint: this.#painter(span) })),
    };
  }

  #painter(span: Span): Painter {
    const pair = keyedPair(span.layers);
    if (!pair?.keyed.key) return this.#stack(span.layers, span);

    // Both outcomes are composed, and the key picks one for each pixel.
    const { keyed, probed } = pair;
    const { low, high, tested, outside } = pair.keyed.key;
    const without = (hidden: Layer): Layer[] => span.layers.filter((layer) => layer !== hidden);
    const keyedIsLower = span.layers.indexOf(keyed) < span.layers.indexOf(probed);
    const paintMatched = this.#stack(keyedIsLower ? without(probed) : span.layers, span);
    const paintUnmatched = this.#stack(without(keyed), span);
    const probeAt = this.#pixels(probed, span);
    return (y, to) => {
      paintMatched(y, this.#spare);
      paintUnmatched(y, to);
      this.context.kernels.selectByKey(to, this.#spare, to, probeAt(y), span.count, low, high, tested, outside);
    };
  }

  #stack(layers: readonly Layer[], span: Span): Painter {
    const { blendPixels, blendPixelsBy, shufflePixels } = this.context.kernels;
    const topOpaque = layers.findLastIndex(({ alpha }) => alpha === 255);
    const base = layers[topOpaque] as Layer | undefined;
    const baseAt = this.#base(base, span);
    const blended = layers.slice(topOpaque + 1).map((layer) => ({
      pixelsAt: this.#pixels(layer, span),
      alpha: layer.alpha === 'pixel' ? PIXEL_ALPHA : layer.alpha,
      blending: layer.blending,
    }));

    if (blended.length === 0) {
      const isOpaque = !base || this.#feed(base).isOpaque;
      return (y, to) => {
        const from = baseAt(y, to);
        if (from !== to || !isOpaque) shufflePixels(to, from, span.count, 4, SAME_ORDER, BLACK);
      };
    }
    return (y, to) => {
      let below = baseAt(y, to);
      for (const { pixelsAt, alpha, blending } of blended) {
        if (blending) blendPixelsBy(to, below, pixelsAt(y), span.count, alpha, blending);
        else blendPixels(to, below, pixelsAt(y), span.count, alpha);
        below = to;
      }
    };
  }

  /** What the blended layers lie on: an opaque layer, or else the background. */
  #base(layer: Layer | undefined, span: Span): Rows {
    if (layer) return fills(layer, span) ? this.#feed(layer).rows : this.#pixels(layer, span);
    return (_y, into) => {
      this.context.kernels.fillPixels(into, span.count, this.node.background);
      return into;
    };
  }

  #pixels(layer: Layer, span: Span): (y: number) => Pointer {
    const [{ lineAt }, offset] = [this.#feed(layer), 4 * (span.x - layer.x)];
    return (y) => lineAt(y) + offset;
  }

  #feed(layer: Layer): RowSource {
    return this.#sources.get(layer) as RowSource;
  }
}

/** Whether a span is the layer's whole width, so that the layer can be computed straight into the output. */
function fills({ x, source }: Layer, span: Span): boolean {
  return span.x === x && span.count === source.width;
}

/** For a reader that ignores alpha, XRGB8888 needs no unpacking: its rows are used where they lie. */
function withAnyAlpha(picture: Picture): PixelNode {
  return picture.op === 'unpack' && picture.format.name === 'XRGB8888' ? picture.source : picture;
}

function isOpaque(node: PixelNode): boolean {
  return ['merge', 'matrix', 'compose'].includes(node.op) || (node.op === 'unpack' && !node.format.alpha);
}
