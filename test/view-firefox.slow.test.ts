/** The built page in Firefox, over WebDriver BiDi. */
import puppeteer from 'puppeteer-core';
import { expect, it, onTestFinished } from 'vitest';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { PATIENTLY, renderedPlayer, serveSite } from './support/browser.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, pixelAt, readPng } from './support/pictures.ts';

const executablePath = findOnPath('firefox-esr') ?? findOnPath('firefox');

async function shown(page) {
  const canvas = await page.waitForSelector('body[aria-busy=false] .picture canvas');
  return readPng(Buffer.from((await canvas.evaluate((each) => each.toDataURL())).split(',')[1], 'base64'));
}

it.skipIf(lacks('Firefox', executablePath))('draws, edits, remembers and links in Firefox', async () => {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: { width: 1366, height: 768 },
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  const expectColour = (colour) => expect.poll(async () => pixelAt(await shown(page), 0, 0), PATIENTLY).toBe(colour);
  const site = await serveSite();

  await page.goto(`${site}#linux-hdmi-player`);
  expectSameBytes((await shown(page)).data, (await renderedPlayer()).data);

  await page.select('[aria-label=Example]', '');
  await page.locator('[aria-label="Write a script"]').click();
  await expectColour(0x2050a0);
  await page.locator('.cm-line:last-child').click();
  await page.keyboard.type('DEBE0.BACKCOLOR = 0x123456 ');
  await expectColour(0x123456);

  await page.locator('[aria-label="Make a link"]').click();
  const link = () => page.$eval('textarea.url', ({ value }) => value);
  await expect.poll(link, PATIENTLY).toContain('#link1=');
  const url = await link();
  await page.waitForSelector('body:not([data-saving])');
  await page.reload();
  await expectColour(0x123456);
  await page.goto('about:blank');
  await page.goto(url);
  await expectColour(0x123456);
  expect(errors).toEqual([]);
});
