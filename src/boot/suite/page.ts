/** A suite's results as one HTML page that needs no other file. */
import { markup, Markup } from '../../core/markup.ts';
import { encodePicture, loadSharp } from '../../media/pictures.ts';
import { resizeImage, type RgbaImage } from '../../pixel/image.ts';
import { describeChange, sectionsOf, type Comparison } from './compare.ts';
import { describeStanding, describeTotals, knownFaultsIn, type Run } from './report.ts';
import type { Pictures, Result } from './suite.ts';

const THUMBNAIL_WIDTH = 240;
const SIDES = ['asked', 'shown', 'difference'] as const;

const STYLE = `
  :root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
  body { max-width: 90rem; margin: 2rem auto; padding: 0 1rem }
  details { border-top: 1px solid #8884; padding: .35rem 0 }
  summary { cursor: pointer }
  summary b { display: inline-block; width: 3rem }
  .fail b { color: #e03131 } .pass b { color: #2f9e44 } .skip b, figcaption, small { color: #868e96 }
  pre { margin: .5rem 0; white-space: pre-wrap }
  .pictures { display: grid; grid-template-columns: repeat(3, minmax(0, max-content)); gap: .5rem }
  figure { margin: 0 } img { max-width: 100% }
  figure:focus { grid-column: 1 / -1; outline: 0 } figure:focus img { image-rendering: pixelated; width: 100vw }`;

/** A failure keeps every pixel; a pass gets a thumbnail, which keeps the page small. */
async function embedded(image: RgbaImage, isWhole: boolean): Promise<string> {
  const { width, height, data } = image;
  const sharp = await loadSharp();
  if (!sharp) {
    const small = { width: THUMBNAIL_WIDTH, height: Math.ceil((THUMBNAIL_WIDTH * height) / width) };
    const png = await encodePicture(isWhole ? image : resizeImage(image, small));
    return `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
  }
  const picture = sharp(data, { raw: { width, height, channels: 4 } }).removeAlpha();
  const encoder = isWhole
    ? picture.webp({ lossless: true, effort: 0 })
    : picture.resize(THUMBNAIL_WIDTH).webp({ effort: 0 });
  return `data:image/webp;base64,${(await encoder.toBuffer()).toString('base64')}`;
}

async function sideBySide(pictures: Pictures, isWhole: boolean): Promise<Markup> {
  const figures = SIDES.map(async (side) => {
    const [image, caption] = [pictures[side], `${pictures.label}: ${side}`];
    if (!image) return undefined;
    return markup`<figure tabindex="0"><img alt="${caption}" src="${await embedded(image, isWhole)}"><figcaption>${caption}</figcaption></figure>`;
  });
  return markup`<div class="pictures">${await Promise.all(figures)}</div>\n`;
}

function comparisonSection(comparison: Comparison): Markup {
  const lists = sectionsOf(comparison).map(([heading, changes]) => {
    const items = changes.map((change) => {
      const name = change.after ? markup`<a href="#${change.name}">${change.name}</a>` : change.name;
      return markup`<li>${name} <small>${describeChange(change)}</small></li>\n`;
    });
    return markup`<h3>${heading} (${changes.length})</h3>\n${items.length > 0 && markup`<ul>${items}</ul>\n`}`;
  });
  return markup`<h2>Compared with the earlier run</h2>\n${lists}`;
}

export class ReportPage {
  readonly #sections = new Map<Result, Markup>();

  async add(result: Result, pictures: readonly Pictures[]): Promise<void> {
    const { name, outcome, reasons, findings, known, asked = [] } = result;
    const remarks = findings
      .filter(({ severity }) => severity !== 'error')
      .map(({ severity, rule, message }) => `${severity}: ${rule}: ${message}`);
    const blocks = [[...reasons, ...remarks], asked].filter((lines) => lines.length > 0);
    const section = markup`<details class="${outcome}" id="${name}"${outcome === 'fail' && ' open'}>
<summary><b>${outcome}</b> ${name}${known && markup` <small>known: ${known.name}</small>`}</summary>
${blocks.map((lines) => markup`<pre>${lines.join('\n')}</pre>\n`)}${await Promise.all(pictures.map((each) => sideBySide(each, outcome === 'fail')))}</details>\n`;
    this.#sections.set(result, section);
  }

  toHtml(run: Run): string {
    const { suite, results, comparison } = run;
    const group = (heading: string, belongs: (result: Result) => boolean, intro?: Markup): Markup | false => {
      const sections = results.filter(belongs).map((result) => this.#sections.get(result));
      return sections.length > 0 && markup`<h2>${heading} (${sections.length})</h2>\n${intro}${sections}`;
    };
    const groups = [
      group('Failed', ({ outcome, known }) => outcome === 'fail' && !known),
      knownFaultsIn(results).map((fault) =>
        group(
          `Known fault: ${fault.name}`,
          ({ known }) => known === fault,
          markup`<p>${fault.cause}<br><small>${describeStanding(fault)}</small></p>\n`,
        ),
      ),
      group('Skipped', ({ outcome }) => outcome === 'skip'),
      group('Passed', ({ outcome }) => outcome === 'pass'),
    ];
    return markup`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${suite.title}</title><style>${new Markup(STYLE)}</style>
<h1>${suite.title}</h1><p>Results of ${describeTotals(run)}.</p>
${comparison && comparisonSection(comparison)}<p>A difference is grey, four times enlarged, where it is tolerated, and red where it is not. Click a picture to enlarge it.</p>
${groups}</html>\n`.source;
  }
}
