/** Builds HTML, SVG and XML in which every interpolated string stays text. */
import { printable } from './text.ts';

export class Markup {
  constructor(readonly source: string) {}
}

/** `false` and `undefined` give nothing, so that a part can be left out with `&&`. */
type Part = Markup | string | number | false | undefined | readonly Part[];

function render(part: Part): string {
  if (part === false || part === undefined) return '';
  if (part instanceof Markup) return part.source;
  if (typeof part === 'object') return part.map(render).join('');
  return printable(`${part}`)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.reduce((source, text, index) => source + render(parts[index - 1]) + text));
}
