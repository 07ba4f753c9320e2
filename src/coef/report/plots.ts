/** Line plots of tables, as SVG. */
import { clamp, sequence } from '../../core/integers.ts';
import { UNIT_WEIGHT } from '../../pixel/polyphase.ts';
import { bandEdge, kernelOf, meanGain } from '../response.ts';
import type { Axis, CoefficientTable } from '../table.ts';
import { markup, type Markup } from '../../core/markup.ts';

export interface Plotted {
  readonly table: CoefficientTable;
  /** Picks the line's colour and dashes. */
  readonly style: number;
}

interface Scale {
  readonly label: string;
  readonly from: number;
  readonly to: number;
  readonly step: number;
  /** A tick's text, where that is not its value. */
  readonly spell?: (tick: number) => string;
}

interface Plot {
  readonly title: string;
  readonly x: Scale;
  readonly y: Scale;
  readonly lines: readonly { style: number; points: readonly (readonly [number, number])[] }[];
  /** All to the right of this is shaded. */
  readonly shadedFrom?: number;
}

/** Okabe and Ito's colours, which stay distinct with any colour vision, with grey for yellow. */
const COLOURS = ['#000000', '#e69f00', '#56b4e9', '#009e73', '#cc79a7', '#0072b2', '#d55e00', '#888888'];
const DASHES = ['none', '6 3', '2 2'];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [520, 280, 52, 508, 28, 238];

function stroke(style: number): Markup {
  const dashes = DASHES[Math.floor(style / COLOURS.length) % DASHES.length];
  return markup`fill="none" stroke="${COLOURS[style % COLOURS.length]}" stroke-dasharray="${dashes}"`;
}

/** A piece of a line, for a legend. */
export function swatch(style: number): Markup {
  return markup`<svg width="26" height="10" aria-hidden="true"><path d="M0 5H22" stroke-width="3" ${stroke(style)}/></svg>`;
}

function draw({ title, x, y, lines, shadedFrom }: Plot): Markup {
  const place = ({ from, to }: Scale, value: number, start: number, end: number): number =>
    Number((start + clamp((value - from) / (to - from), 0, 1) * (end - start)).toFixed(1));
  const across = (value: number): number => place(x, value, LEFT, RIGHT);
  const down = (value: number): number => place(y, value, BOTTOM, TOP);
  const ticks = ({ from, to, step }: Scale): number[] =>
    sequence(Math.round((to - from) / step) + 1).map((tick) => Number((from + tick * step).toPrecision(3)));
  const shaded = across(shadedFrom ?? x.to);

  return markup`<svg class="plot" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
<rect x="${shaded}" y="${TOP}" width="${RIGHT - shaded}" height="${BOTTOM - TOP}" fill="#f1f1f1"/>
${ticks(x).map((tick) => markup`<path class="grid" d="M${across(tick)} ${TOP}V${BOTTOM}"/><text x="${across(tick)}" y="${BOTTOM + 16}">${x.spell?.(tick) ?? tick}</text>`)}
${ticks(y).map((tick) => markup`<path class="grid" d="M${LEFT} ${down(tick)}H${RIGHT}"/><text x="${LEFT - 16}" y="${down(tick) + 4}">${tick}</text>`)}
${lines.map(({ style, points }) => markup`<polyline stroke-width="1.5" ${stroke(style)} points="${points.map(([a, b]) => `${across(a)},${down(b)} `)}"/>`)}
<text class="title" x="${(LEFT + RIGHT) / 2}" y="16">${title}</text>
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 8}">${x.label}</text>
<text transform="translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)">${y.label}</text>
</svg>`;
}

export function kernelPlot(tables: readonly Plotted[], axis: Axis): Markup {
  const reach = tables[0].table[axis][0].length / 2;
  const weights = tables.flatMap(({ table }) => table[axis].flat());
  const step = UNIT_WEIGHT / 4;
  const [from, to] = [Math.floor(Math.min(...weights) / step) * step, Math.ceil(Math.max(...weights) / step) * step];
  return draw({
    title: `Kernel, ${axis}`,
    x: { label: 'distance in input samples', from: -reach, to: reach, step: 1 },
    y: { label: 'weight in 64ths', from, to, step },
    lines: tables.map(({ table, style }) => ({
      style,
      points: kernelOf(table[axis]).map(({ distance, weight }) => [distance, weight * UNIT_WEIGHT]),
    })),
  });
}

const RESPONSE_POINTS = 200;

export function responsePlot(tables: readonly Plotted[], axis: Axis, ratio: number): Markup {
  const frequencies = sequence(RESPONSE_POINTS + 1).map((point) => point / RESPONSE_POINTS);
  return draw({
    title: `Frequency response, ${axis}`,
    x: { label: 'cycles per input sample; the shaded part becomes aliasing', from: 0, to: 1, step: 0.125 },
    y: { label: 'gain in dB, mean of the phases', from: -50, to: 10, step: 10 },
    shadedFrom: bandEdge(ratio),
    lines: tables.map(({ table, style }) => {
      const kernel = kernelOf(table[axis]);
      return { style, points: frequencies.map((each) => [each, 20 * Math.log10(meanGain(kernel, each))]) };
    }),
  });
}

const LEGEND_HEIGHT = 24;
const [DB_STEP, HIGHEST_DB] = [5, 65];

/** A file of its own: each curve's PSNR against the ratio, on a scale of octaves. */
export function ratioPlot(
  ratios: readonly number[],
  curves: readonly { name: string; psnr: readonly number[] }[],
  title: string,
): Markup {
  const octaves = ratios.map(Math.log2);
  // An exact result at 1:1 would squeeze all the others.
  const all = curves.flatMap(({ psnr }) => psnr.filter((value) => value < HIGHEST_DB));
  const [from, to] = [Math.floor(Math.min(...all) / DB_STEP), Math.ceil(Math.max(...all) / DB_STEP)];
  const plot = draw({
    title,
    x: {
      label: 'output size over input size',
      from: octaves[0],
      to: octaves[octaves.length - 1],
      step: 0.5,
      spell: (tick) => `${Number((2 ** tick).toFixed(2))}x`,
    },
    y: { label: 'PSNR in dB', from: DB_STEP * from, to: DB_STEP * to, step: DB_STEP },
    lines: curves.map(({ psnr }, style) => ({ style, points: psnr.map((value, at) => [octaves[at], value]) })),
  });
  const legend = curves.map(({ name }, style) => {
    const left = LEFT + (style * (RIGHT - LEFT)) / curves.length;
    return markup`<path d="M${left} ${HEIGHT + 8}h18" stroke-width="3" ${stroke(style)}/><text class="key" x="${left + 23}" y="${HEIGHT + 12}">${name}</text>`;
  });
  const height = HEIGHT + LEGEND_HEIGHT;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${1.5 * WIDTH}" height="${1.5 * height}" viewBox="0 0 ${WIDTH} ${height}">
<style>text { font: 11px sans-serif; text-anchor: middle; fill: #333 } .title { font-weight: bold } .key { text-anchor: start } .grid { stroke: #ddd }</style>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
${plot}
${legend}
</svg>
`;
}
