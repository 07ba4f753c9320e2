/** Places the channels in the output window, and joins them through the ROP and the alpha and key unit. */
import { BLENDINGS, type Blending } from '../pixel/blending.ts';
import type { ColourKey, Layer } from '../pixel/graph.ts';
import { OPERATIONS } from '../pixel/kernels/blit.ts';
import { solid } from '../pixel/nodes.ts';
import { coversLine, spansOf, type Span } from '../pixel/spans.ts';
import type { StageContext } from '../pixel/stages/stage.ts';
import { MIXER_ASSUMPTIONS as ASSUME, type Choose } from './assumptions.ts';
import { ALPHA, type PixelWork } from './pixel-work.ts';
import { MASK_CHANNEL, type Job } from './plan.ts';
import { asMask, isBitwise, type RopNetwork, type RopNode } from './rop.ts';
import { RowSources, type RowSource } from './row-sources.ts';

/** By channel; one that is disabled, or whose block lies elsewhere, is missing. */
export type Inputs<Source = RowSource> = readonly (Source | undefined)[];

const BLUE_IS_ZERO: ColourKey = { low: 0, high: 0, tested: 0xff, outside: 0 };

/** The rival rules that weigh colours in a way that `blendOver` cannot. */
const COLOUR_BLENDINGS: Partial<Record<keyof typeof ASSUME.blending.choices, Blending>> = {
  'opaque-below-truncate': BLENDINGS.divide,
  'opaque-below-shift': BLENDINGS.shift,
  premultiplied: BLENDINGS.premultiplied,
};

/** Where the channels lie in the window. A pipe for each channel keeps all of them in a span. */
export function windowLayers({ channels }: Job): Layer[] {
  return channels.map((channel) => ({
    source: solid(channel, 0),
    x: channel.x,
    y: channel.y,
    pipe: channel.index,
    alpha: 'pixel',
  }));
}

/** The rows of the whole window. */
export function openWindow(context: StageContext, job: Job, inputs: Inputs, choose: Choose): RowSource {
  const { width } = job.output.surface;
  const layers = windowLayers(job);

  function openSpan({ x, count, layers: present }: Span): RowSource {
    const placed = inputs.map((feed, index) => {
      const layer = present.find(({ pipe }) => pipe === index);
      return feed && layer && ((y: number) => feed(y - layer.y) + 4 * (x - layer.x));
    });
    return new Area(new RowSources(context, count), job, placed, choose).open();
  }

  function openBand(line: number): RowSource {
    const crossing = layers.filter((layer) => coversLine(layer, line));
    const spans = spansOf(crossing, width);
    const sources = spans.map(openSpan);
    if (spans.length === 1) return sources[0];
    return new RowSources(context, width).computed((to, y) => {
      spans.forEach(({ x, count }, index) => context.heap.copy(to + 4 * x, sources[index](y), 4 * count));
    });
  }

  const bands = new Map<number, RowSource>();
  return (y) => {
    const crossing = layers.reduce((set, layer) => 2 * set + Number(coversLine(layer, y)), 0);
    let band = bands.get(crossing);
    if (!band) bands.set(crossing, (band = openBand(y)));
    return band(y);
  };
}

/** A part of the window over which the same channels lie. */
export class Area<Source> {
  constructor(
    private readonly sources: PixelWork<Source>,
    private readonly job: Job,
    private readonly inputs: Inputs<Source>,
    private readonly choose: Choose,
  ) {}

  open(): Source {
    const { sources, inputs } = this;
    const { blender, alphas, background, networks, fills } = this.job;
    const rop = inputs.slice(0, MASK_CHANNEL).some(Boolean) ? this.#rop() : undefined;
    const third = blender && inputs[MASK_CHANNEL];
    const other = third && networks.length > 1 ? sources.solid(fills[MASK_CHANNEL]) : third;
    const [high, low] = blender?.ropIsHigh === false ? [other, rop] : [rop, other];
    if (high && low) return this.#blend(high, low);
    if (high) return sources.withAlpha(high, alphas.high);
    if (low) return sources.withAlpha(low, alphas.low);
    return sources.solid((background & ~ALPHA) | (alphas.neither << 24));
  }

  #operand(channel: number): Source {
    return this.inputs[channel] ?? this.sources.solid(this.job.fills[channel]);
  }

  #rop(): Source {
    const [first, second] = this.job.networks.map((network) => this.#network(network));
    const result = second ? this.sources.keyed(first, second, this.#mask(), BLUE_IS_ZERO) : first;
    return this.job.bypasses.reduce(
      (rest, { channel, mask }) => this.sources.selected(this.#operand(channel), rest, mask),
      result,
    );
  }

  #network(network: RopNetwork): Source {
    const varying = network.order.filter((channel) => this.inputs[channel]);
    // The usual case, and for a plain copy no work at all.
    if (varying.length === 1 && isBitwise(network)) {
      const { keep, flip } = asMask(network, this.job.fills, varying[0]);
      return this.sources.masked(this.#operand(varying[0]), keep, flip);
    }
    const [a, b, c] = network.order.map((channel) => this.#operand(channel));
    return this.#node(network.outer, this.#node(network.inner, a, b), c);
  }

  #node(node: RopNode, a: Source, b: Source): Source {
    const name = OPERATIONS[node.operation];
    const rule = name.startsWith('subtract') ? this.choose(ASSUME.ropArithmetic) : 'high-part';
    if (rule === 'high-part') return this.sources.combined(a, b, node);
    const how = { ...node, byBytes: name === 'subtract-bytes', halved: rule === 'subtract-halves' };
    return this.sources.subtracted(a, b, how);
  }

  #mask(): Source {
    const channel = this.job.channels.find(({ index }) => index === MASK_CHANNEL);
    const surface = this.inputs[MASK_CHANNEL] && channel?.source?.surface;
    const lowestBit = surface?.kind === 'packed' ? 256 >> surface.format.blue.bits : 1;
    return this.sources.masked(this.#operand(MASK_CHANNEL), lowestBit, 0);
  }

  #over(high: Source, low: Source): Source {
    const { sources } = this;
    const rule = this.choose(ASSUME.blending);
    const over = sources.over(high, low, rule === 'over' ? 0 : 0xff);
    const blending = COLOUR_BLENDINGS[rule];
    return blending ? sources.selected(over, sources.blendedBy(high, low, blending), ALPHA) : over;
  }

  #blend(high: Source, low: Source): Source {
    const { sources } = this;
    const { alphas, blender } = this.job;
    let blended = this.#over(high, low);
    if (typeof alphas.both === 'number') blended = sources.withAlpha(blended, alphas.both);
    else if (alphas.both !== 'blended') blended = sources.selected({ high, low }[alphas.both], blended, ALPHA);

    const key = blender?.key;
    if (!key) return blended;
    const uncovered = sources.withAlpha(low, alphas.low);
    return key.layer === 'high'
      ? sources.keyed(uncovered, blended, high, key)
      : sources.keyed(blended, uncovered, low, key);
  }
}
