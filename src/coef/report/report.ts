/** The bench's results as one HTML page that needs no other file and runs no script. */
import type { RgbaImage } from '../../pixel/image.ts';
import type { Ranking, ScoredTable } from '../bench/bench.ts';
import { COLUMNS, describeOffset, describeRatio, fixed, type Column } from '../bench/columns.ts';
import type { Subject } from '../bench/subjects.ts';
import type { GreyImage } from '../metrics.ts';
import { AXES } from '../table.ts';
import { cropperFor, type Cropper } from './crops.ts';
import { Markup, markup } from '../../core/markup.ts';
import { kernelPlot, responsePlot, swatch } from './plots.ts';

/** Gives a picture as a `data:` address. */
export type EncodeImage = (image: RgbaImage) => Promise<string>;

/** Keeps a crop of each subject's truth, and of what each table made of it, at one ratio. */
export class Crops {
  truths: RgbaImage[] = [];
  readonly byTable = new Map<string, RgbaImage[]>();
  #croppers?: Cropper[];

  add(name: string, outputs: readonly GreyImage[], subjects: readonly Subject[]): void {
    const croppers = (this.#croppers ??= subjects.map(cropperFor));
    if (this.truths.length === 0) this.truths = subjects.map(({ truth }, index) => croppers[index](truth));
    this.byTable.set(
      name,
      outputs.map((output, index) => croppers[index](output)),
    );
  }
}

export interface Section {
  readonly ranking: Ranking;
  readonly crops: Crops;
}

const STYLE = new Markup(`
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1120px; margin: 2em auto; padding: 0 1em }
h2 { border-top: 1px solid #bbb; margin-top: 1.5em; padding-top: 0.8em }
h3, figcaption, p, th { overflow-wrap: anywhere }
.wide { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 0.25em 0.6em; text-align: right; border-bottom: 1px solid #e4e4e4 }
thead th { white-space: nowrap }
th:first-child { text-align: left; min-width: 11em }
tbody th { font-weight: normal }
.best { font-weight: bold; background: #e6f4ea }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 0.5em 1.5em }
.plot { width: 100%; height: auto }
.plot text { font-size: 12px; text-anchor: middle; fill: #333 }
.plot .title { font-size: 13px; font-weight: bold }
.legend { grid-column: 1 / -1; display: flex; flex-wrap: wrap; justify-content: center; gap: 0 1.5em; overflow-wrap: anywhere }
.grid { stroke: #ddd }
.crops { display: flex; flex-wrap: wrap; gap: 12px }
figure { margin: 0; width: min-content; font-size: 13px }
img { display: block; image-rendering: pixelated }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.2em 1em }
dt { font-weight: bold }
dd { margin: 0 }
`);

const SHOWN: readonly Column[] = Object.values(COLUMNS);
/** Crops are zoomed by a whole number, so that the browser adds no pattern of its own. */
const CROP_PIXELS = 240;

function scoreTable({ tables }: Ranking, styleOf: (name: string) => number): Markup {
  const cell = (scored: ScoredTable, { of, cost, digits }: Column): Markup => {
    const shown = (each: ScoredTable): number => cost(Number(fixed(of(each), digits)));
    const isBest = tables.every((other) => shown(scored) <= shown(other));
    return markup`<td class="${isBest ? 'best' : ''}">${fixed(of(scored), digits)}</td>`;
  };
  const rows = tables.map(
    (scored) =>
      markup`<tr><th>${swatch(styleOf(scored.name))}${scored.name}</th>${SHOWN.map((column) => cell(scored, column))}</tr>\n`,
  );
  const titles = SHOWN.map(({ title, about }) => markup`<th title="${about}">${title}</th>`);
  return markup`<div class="wide"><table><thead><tr><th>Table</th>${titles}</tr></thead><tbody>\n${rows}</tbody></table></div>`;
}

async function cropRow({ ranking, crops }: Section, index: number, encode: EncodeImage): Promise<Markup> {
  const figure = async (image: RgbaImage, name: string, note: string): Promise<Markup> => {
    const zoom = Math.max(1, Math.floor(CROP_PIXELS / Math.max(image.width, image.height)));
    const size = markup`width="${zoom * image.width}" height="${zoom * image.height}"`;
    return markup`<figure><img alt="${name}" ${size} src="${await encode(image)}"><figcaption><b>${name}</b><br>${note}</figcaption></figure>\n`;
  };
  const { name, kind } = ranking.tables[0].subjects[index];
  const truth = figure(crops.truths[index], 'wanted', kind === 'chart' ? 'the formula' : 'Lanczos-3 in floating point');
  const results = ranking.tables.map(({ name, subjects }) => {
    const note = `${fixed(subjects[index].psnr, 2)} dB, SSIM ${fixed(subjects[index].ssim, 4)}`;
    return figure((crops.byTable.get(name) as RgbaImage[])[index], name, note);
  });
  return markup`<h3>${name}</h3><div class="crops">${await Promise.all([truth, ...results])}</div>`;
}

async function sectionOf(section: Section, index: number, encode: EncodeImage): Promise<Markup> {
  const { ranking, crops } = section;
  // A table keeps its colour at every ratio, whatever its rank.
  const styleOf = (name: string): number => [...crops.byTable.keys()].indexOf(name);
  const plotted = ranking.tables.map(({ name, table }) => ({ table, style: styleOf(name) })).reverse();
  const legend = ranking.tables.map(({ name }) => markup`<span>${swatch(styleOf(name))}${name}</span>`);
  const plots = [
    ...AXES.map((axis) => kernelPlot(plotted, axis)),
    ...AXES.map((axis) => responsePlot(plotted, axis, ranking.ratio[axis])),
  ];
  return markup`<section id="ratio-${index}"><h2>${describeRatio(ranking.ratio)}</h2>
${scoreTable(ranking, styleOf)}
<p>${describeOffset(ranking)}</p>
<div class="plots">${plots}<div class="legend">${legend}</div></div>
${await Promise.all(crops.truths.map((_, subject) => cropRow(section, subject, encode)))}
</section>\n`;
}

export async function reportHtml(sections: readonly Section[], about: string, encode: EncodeImage): Promise<string> {
  const links = sections.map(
    ({ ranking }, index) => markup` <a href="#ratio-${index}">${describeRatio(ranking.ratio)}</a>`,
  );
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Scaler coefficients: a20sim</title><style>${STYLE}</style></head>
<body><h1>Scaler coefficients</h1>
<p>${about} The figures come from a20sim's model, not from silicon.</p>
<nav>Ratios:${links}</nav>
${await Promise.all(sections.map((section, index) => sectionOf(section, index, encode)))}
<h2>The scores</h2>
<dl>${SHOWN.map(({ title, about }) => markup`<dt>${title}</dt><dd>${about}</dd>\n`)}</dl>
</body></html>
`.source;
}
