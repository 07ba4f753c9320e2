/** The built page, in headless Chromium. */
import { readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import {
  expectColour,
  hand,
  lacksChromium,
  PATIENTLY,
  rendered,
  renderedPlayer,
  serveSite,
  shown,
  useChromium,
} from './support/browser.ts';
import { capture } from './support/captures.ts';
import { scratch } from './support/cli.ts';
import { expectSameBytes, pixelAt, readPng } from './support/pictures.ts';
import { plainScreen, startView } from './support/view.ts';

describe.skipIf(lacksChromium())('the page', () => {
  const visit = useChromium();

  it('shows a capture as render does, at a marker, at the end and at a stage', async () => {
    const { inputs, memory } = capture('linux-flips');
    const args = [...inputs, ...memory];
    const page = await visit(await startView([...args, '--at', 'shown-2']));
    expectSameBytes((await shown(page)).data, (await rendered(...args, '--at', 'shown-2')).data);
    await page.getByLabel('Marker shown-0').click();
    expectSameBytes((await shown(page)).data, (await rendered(...args, '--at', 'shown-0')).data);
    await page.getByRole('slider').press('End');
    expectSameBytes((await shown(page)).data, (await rendered(...args)).data);
    await page.getByLabel('Marker shown-2').click();
    await page.locator('.card', { hasText: 'DEFE0 input' }).click();
    expectSameBytes(
      (await shown(page)).data,
      (await rendered(...args, '--at', 'shown-2', '--tap', 'defe0.input')).data,
    );
  });

  it('works from a plain web server, on a phone too', async () => {
    const page = await visit(await serveSite(), { width: 360, height: 740 });
    await page.getByRole('link', { name: /scaled video on 1080p/ }).click();
    expectSameBytes((await shown(page)).data, (await renderedPlayer()).data);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  it('traces a pixel, redraws on an edit, and exports the edit', async () => {
    const page = await visit(`${await serveSite()}#debe-layers`);
    const before = await shown(page);
    await page.keyboard.press('1');
    await page.keyboard.press('o');
    expect(await page.locator('.outline').allTextContents()).toEqual(['Layer 0', 'Layer 1', 'Layer 2', 'Layer 3']);
    await page.locator('.picture').click({ position: { x: 180.5, y: 80.5 } });
    await page.keyboard.press('ArrowDown');
    await page.getByText('(180, 81)', { exact: true }).waitFor();
    const addresses = [0x41100000 + 4 * (64 * 33 + 34), 0x41000000 + 4 * (320 * 81 + 180)];
    expect((await page.locator('.steps .address').allTextContents()).map(Number)).toEqual(addresses);

    await page.getByLabel('Search the registers').fill('debe0.laycoor[3]');
    const field = page.getByLabel('DEBE0.LAYCOOR[3].LAY_XCOOR');
    await field.fill('70000');
    await field.press('Enter');
    expect(await page.getByRole('alert').textContent()).toContain('does not fit');
    await field.fill('250 - 1');
    await field.press('Enter');
    await field.press('ArrowUp');
    const after = await shown(page);
    expect(pixelAt(after, 180, 80)).not.toBe(pixelAt(before, 180, 80));
    expect(pixelAt(after, 284, 80)).toBe(pixelAt(before, 180, 80));

    await page.getByRole('tab', { name: 'Edits' }).click();
    const lines = await page.getByLabel('Lines for a board').textContent();
    expect(lines).toBe('devmem 0x01e6082c 32 0x003000fa  # DEBE0.LAYCOOR[3].LAY_XCOOR = 250\n');
    const path = scratch({ 'edits.txt': lines });
    expectSameBytes(after.data, (await rendered('examples/debe-layers.a20', path('edits.txt'))).data);
    await page.keyboard.press('u');
    expectSameBytes((await shown(page)).data, before.data);
  });

  it('keeps markup as text, links findings to their line and register, and follows the file', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const name = `${markup}.txt`;
    const text = `${plainScreen(1)}${markup}\ntracing_mark_write: ${markup}\nCCU.AHB_GATING1.BE1 = 0\nDEBE1.BACKCOLOR = 1\n`;
    const path = scratch({ [name]: text });
    const page = await visit(await startView([path(name)]));
    const expectText = async (where: string) => {
      await expect.poll(() => page.locator(where).textContent(), PATIENTLY).toContain(markup);
      expect(await page.locator('main img, [onerror]').count()).toBe(0);
    };
    await expectColour(page, 1);

    await page.getByRole('tab', { name: 'Findings' }).click();
    await expectText('.findings li:has-text("line-skipped") p >> nth=0');
    const lost = page.locator('.findings li', { hasText: 'write-without-clock' });
    await lost.getByRole('button', { name: `${name}:8` }).click();
    await expectText('.source');
    expect(await page.locator('.source [aria-current=true]').textContent()).toBe('DEBE1.BACKCOLOR = 1');
    await page.getByLabel('All inputs').click();
    await expectText('.inputs');
    await page.getByRole('tab', { name: 'Findings' }).click();
    await lost.getByRole('button', { name: 'DEBE1.BACKCOLOR' }).click();
    expect(await page.getByLabel('DEBE1.BACKCOLOR', { exact: true }).inputValue()).toBe('0x00000000');
    await page.getByLabel('Previous frame').click();
    await expectText('.place strong');

    writeFileSync(path(name), `DEBE0.BACKCOLOR = ${markup}\nDEBE0.NONE = 1`);
    await expectText('[role=alert]');
    writeFileSync(path(name), `wait 3 frames\n${text.replace('BACKCOLOR = 1', 'BACKCOLOR = 2')}`);
    await expectColour(page, 2);
    await expectText('.place strong');
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('takes a pasted dump and dropped pictures, decoded as the command decodes them', async () => {
    const dump = `=> md.l 1e60800
01e60800: 00000103 00336699 003f003f 00000000    ..........?.?...
01e60810: 003f003f 00000000 00000000 00000000    ?.?.............
01e60840: 00000800 00000000 00000000 00000000    ................
01e60850: 08000000 00000000 00000000 00000000    ................
01e608a0: 00000a00 00000000 00000000 00000000    ................
`;
    const ball = readFileSync('examples/pictures/ball.png');
    const pictures = { 'ball.png': ball, 'ball.jpg': await sharp(ball).jpeg().toBuffer() };
    const path = scratch({ 'dump.txt': dump, ...pictures });
    const page = await visit(await serveSite());
    await hand(page, 'paste', '01e60800: 0000zz03');
    expect(await page.getByRole('alert').textContent()).toContain('pasted-1.txt:1');
    await hand(page, 'paste', dump);
    expectSameBytes((await shown(page)).data, (await rendered(path('dump.txt'))).data);
    await page.getByRole('tab', { name: 'Inputs' }).click();
    for (const [name, bytes] of Object.entries(pictures)) {
      await hand(page, 'drop', { [name]: bytes });
      await page.getByLabel(`Address of ${name}`).waitFor();
      const expected = await rendered(path('dump.txt'), '--mem', `${path(name)}@0x41000000`);
      expectSameBytes((await shown(page)).data, expected.data, name);
    }
  });

  it('stays alive while a long trace plays, and drops it when asked for something else', async () => {
    const path = scratch({ 'long.a20': plainScreen(1) + 'wait 1000000 frames\n'.repeat(1000) });
    const page = await visit(await startView([path('long.a20')]));
    await page.getByRole('progressbar').waitFor({ state: 'attached' });
    await page.getByLabel('Example').selectOption('debe-layers');
    expectSameBytes((await shown(page)).data, (await readPng('goldens/debe-layers.png')).data);
  });
});
