import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

/** A page's fenced blocks. After its language, a fence may name a file. */
export function blocksOf(page: string) {
  const fences = readFileSync(page, 'utf8').matchAll(/^```(\w*) ?(\S*)\n([^]*?)^```$/gm);
  return [...fences].map(([, language, file, text]) => ({ language, file, text }));
}
