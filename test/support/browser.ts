/** Drives the built page in headless Chromium. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findOnPath } from '../../src/media/ffmpeg.ts';
import { a20sim } from './cli.ts';
import { lacks } from './needs.ts';
import { pixelAt, readPng } from './pictures.ts';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome'].map((name) => findOnPath(name)).find(Boolean);
export const lacksChromium = () => lacks('Chromium', executablePath);

export const PATIENTLY = { timeout: 30_000 };
export const rendered = async (...args: string[]) => readPng((await a20sim(['render', ...args, '-o', '-'])).bytes);

/** The site's first example, as `render` draws it. */
export const renderedPlayer = (folder = 'examples/linux-hdmi-player') =>
  rendered(
    `${folder}/trace.txt.gz`,
    `${folder}/untraced.txt`,
    '--mem',
    `${folder}/video.png@0x74100000`,
    '--mem',
    `${folder}/controls.png@0x74300000`,
  );

/** A plain web server, with the site in a folder below its root. */
export async function serveSite() {
  const types = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
  const server = createServer(({ url }, response) => {
    const path = `dist${url}`;
    if (!existsSync(path)) return void response.writeHead(404).end();
    response.setHeader('Content-Type', types[extname(path)] ?? 'application/octet-stream').end(readFileSync(path));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/site/index.html`;
}

export async function shown(page: Page) {
  await page.waitForSelector('body[aria-busy=false] .picture canvas');
  const url = await page.locator('.picture canvas').evaluate((canvas) => canvas.toDataURL());
  return readPng(Buffer.from(url.split(',')[1], 'base64'));
}

export const expectColour = (page: Page, colour: number) =>
  expect.poll(async () => pixelAt(await shown(page), 0, 0), PATIENTLY).toBe(colour);

/** Sends files, or text, as a drop or a paste does. */
export function hand(page: Page, how: 'drop' | 'paste', content: string | Record<string, string | Uint8Array>) {
  const files =
    typeof content === 'string'
      ? []
      : Object.entries(content).map(([name, data]) => [name, Buffer.from(data).toString('base64')]);
  return page.evaluate(
    ([how, text, files]) => {
      const data = new DataTransfer();
      if (text) data.setData('text/plain', text);
      for (const [name, bytes] of files)
        data.items.add(new File([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))], name));
      dispatchEvent(
        how === 'drop' ? new DragEvent(how, { dataTransfer: data }) : new ClipboardEvent(how, { clipboardData: data }),
      );
    },
    [how, typeof content === 'string' ? content : '', files],
  );
}

/** Starts a browser for the enclosing `describe`, and returns the function that opens a page in it. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath })));
  afterAll(() => browser?.close());

  /** The test fails if the page reports an error or asks another origin for anything. */
  return async function visit(url: string, viewport = { width: 1366, height: 768 }) {
    const page = await browser.newPage({ viewport });
    const mishaps: string[] = [];
    page.on('pageerror', (error) => mishaps.push(error.message));
    page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
    page.on('request', (sent) => new URL(sent.url()).origin !== new URL(url).origin && mishaps.push(sent.url()));
    onTestFinished(async () => {
      const seen = [...mishaps];
      await page.close();
      expect(seen).toEqual([]);
    });
    await page.goto(url);
    await page.waitForSelector('main');
    return page;
  };
}
