/** The page's memory, editor, links, stepping, comparison and plugs, in headless Chromium. */
import { readFileSync, writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  expectColour,
  hand,
  lacksChromium,
  PATIENTLY,
  rendered,
  serveSite,
  shown,
  useChromium,
} from './support/browser.ts';
import { scratch } from './support/cli.ts';
import { expectSameBytes, pixelAt, readPng } from './support/pictures.ts';
import { plainScreen, startView } from './support/view.ts';

const linkOf = (json) => `#link1=${deflateSync(json).toString('base64url')}`;
const expectText = (page, where, text) =>
  expect.poll(() => page.locator(where).textContent(), PATIENTLY).toContain(text);

async function openEditor(page) {
  await page.getByRole('tab', { name: 'Inputs' }).click();
  await page.locator('.inputs .link').first().click();
  await page.locator('.cm-content').click();
  await page.keyboard.press('Control+End');
}

async function setField(page, path, value) {
  await page.getByRole('tab', { name: 'Registers' }).click();
  await page.getByLabel('Search the registers').fill(path);
  await page.getByLabel(path, { exact: true }).fill(value);
  await page.keyboard.press('Enter');
}

const saved = (page) => page.waitForSelector('body:not([data-saving])');

describe.skipIf(lacksChromium())('the workbench', () => {
  const visit = useChromium();

  it('keeps pasted text and edits across a reload and an example, and Back returns to them', async () => {
    const page = await visit(await serveSite());
    await hand(page, 'paste', plainScreen(0x112233));
    await expectColour(page, 0x112233);
    await setField(page, 'DEBE0.BACKCOLOR.BK_BLUE', '0x44');
    await expectColour(page, 0x112244);
    await saved(page);
    await page.reload();
    await expectColour(page, 0x112244);

    const example = pixelAt(await readPng('goldens/debe-layers.png'), 0, 0);
    await page.getByLabel('Example').selectOption('debe-layers');
    await expectColour(page, example);
    await page.goBack();
    await expectColour(page, 0x112244);
    await page.goForward();
    await expectColour(page, example);
    await page.getByLabel('Example').selectOption({ label: 'Your work' });
    await expectColour(page, 0x112244);
  });

  it('keeps a dropped picture for a later visit', async () => {
    const site = await serveSite();
    const page = await visit(site);
    await hand(page, 'drop', { 'lake.png': readFileSync('examples/pictures/lake.png') });
    const before = await shown(page);
    await saved(page);
    await page.goto('about:blank');
    await page.goto(site);
    await page.getByLabel('Continue your work').click();
    expectSameBytes((await shown(page)).data, before.data);
  });

  it('completes, explains, marks findings and redraws as one types', async () => {
    const page = await visit(await serveSite());
    await hand(page, 'paste', plainScreen(1));
    await openEditor(page);
    await page.keyboard.type('DEBE0.BACKC');
    await expectText(page, '.cm-tooltip-autocomplete li[aria-selected]', 'BACKCOLOR');
    // CodeMirror ignores a key that comes at the very moment its list opens.
    await page.waitForTimeout(200);
    await page.keyboard.press('Tab');
    await page.keyboard.type(' = 0x00ff00\nwait 1 frame\n');
    await expectColour(page, 0x00ff00);

    await page.locator('.cm-line', { hasText: 'DEBE0.DISSIZE' }).hover({ position: { x: 70, y: 8 } });
    await expectText(page, '.cm-tooltip-hover .meaning', 'At 0x01e60808');

    await page.keyboard.insertText('CCU.AHB_GATING1.BE1 = 0\nDEBE1.BACKCOLOR = 1\n');
    await page.locator('.cm-lint-marker-error').hover();
    await expectText(page, '.cm-tooltip-lint', 'write-without-clock');
    await page.keyboard.insertText('DEBE0.NONE = 1');
    await expectText(page, '[role=alert]', 'pasted-1.txt:9');
    await page.keyboard.press('Control+z');
    await expect.poll(() => page.getByRole('alert').count(), PATIENTLY).toBe(0);
  });

  it('lets the disk win over the editor, and keeps the typed text behind Back', async () => {
    const path = scratch({ 'a.a20': plainScreen(1) });
    const page = await visit(await startView([path('a.a20')]));
    await openEditor(page);
    await page.keyboard.insertText('DEBE0.BACKCOLOR = 2\n');
    await expectColour(page, 2);
    expect(readFileSync(path('a.a20'), 'utf8')).toBe(plainScreen(1));
    writeFileSync(path('a.a20'), plainScreen(3));
    await expectColour(page, 3);
    await page.goBack();
    await expectColour(page, 2);
  });

  it('makes a link that gives the same screen to someone else', async () => {
    const page = await visit(`${await serveSite()}#debe-layers`);
    await openEditor(page);
    await page.keyboard.insertText('DEBE0.LAYCOOR[2].LAY_XCOOR = 200\n');
    await setField(page, 'DEBE0.LAYCOOR[3].LAY_YCOOR', '100');
    await page.getByLabel('Make a link').click();
    const link = page.getByLabel('Link', { exact: true });
    await expect.poll(() => link.inputValue(), PATIENTLY).toContain('#link1=');
    const path = scratch({ 'more.a20': 'DEBE0.LAYCOOR[2].LAY_XCOOR = 200\nDEBE0.LAYCOOR[3].LAY_YCOOR = 100' });
    const expected = await rendered('examples/debe-layers.a20', path('more.a20'));
    expectSameBytes((await shown(await visit(await link.inputValue()))).data, expected.data);
  });

  it('keeps what a link holds as text, and refuses one that unpacks to too much', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const text = `${plainScreen(5)}mark ${markup}\n${markup}\n`;
    const state = { inputs: [markup], files: [{ name: markup, text, url: '/elsewhere' }], memory: [], edits: [] };
    const site = await serveSite();
    const page = await visit(site + linkOf(JSON.stringify({ state })));
    await expectColour(page, 5);
    await openEditor(page);
    await expectText(page, '.cm-content', markup);
    expect(await page.locator('main img, [onerror]').count()).toBe(0);
    await page.goto(site + linkOf(' '.repeat(2 ** 26)));
    await expectText(page, '[role=alert]', 'unpacks to more than 4 MiB');
  });

  it('steps by write, shows one channel, and compares two states', async () => {
    const page = await visit(await serveSite());
    await hand(page, 'paste', `${plainScreen(0x102030)}DEBE0.BACKCOLOR = 0x102040\nDEBE0.BACKCOLOR = 0x102050\n`);
    await expectColour(page, 0x102050);
    for (const grey of [0x101010, 0x202020, 0x505050, 0xffffff, 0x102050]) {
      await page.keyboard.press('c');
      await expectColour(page, grey);
    }
    await page.keyboard.press('k');
    await page.keyboard.press('k');
    await expectColour(page, 0x102040);
    await expectText(page, '.place', 'pasted-1.txt:5');
    await page.keyboard.press('d');
    await page.keyboard.press('k');
    await expectText(page, '.comparison', '512 pixels, by up to 16');
    await expectText(page, '[aria-label="Fields that differ"]', 'DEBE0.BACKCOLOR.BK_BLUE64 → 48');
  });

  it('plugs in the camera and the monitor that the command is given, and others by hand', async () => {
    const script = 'examples/csi-to-screen.a20';
    const camera = ['--csi0', 'examples/pictures/fields.png'];
    const page = await visit(await startView([script, ...camera]));
    expectSameBytes((await shown(page)).data, (await rendered(script, ...camera)).data);
    await page.getByRole('tab', { name: 'Inputs' }).click();
    await page.getByLabel('Camera on CSI0').selectOption({ label: 'pattern:bars' });
    expectSameBytes((await shown(page)).data, (await rendered(script, '--csi0', 'pattern:bars')).data);

    const other = await visit(await startView(['examples/hdmi-wrong-colour-space.a20', '--edid', '1024x768:dvi']));
    await other.getByRole('tab', { name: 'Findings' }).click();
    await expectText(other, '.findings', 'DVI');
  });
});
