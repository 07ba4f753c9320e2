import { expect, it } from 'vitest';
import { renderScene, SCENES } from '../../../goldens/scenes.ts';
import { capture } from '../../../test/support/captures.ts';
import { expectSameBytes, readPng } from '../../../test/support/pictures.ts';
import { A20 } from '../../index.ts';
import { openView, withView } from '../../view/view.ts';
import { useThreads } from '../index.ts';
import { Claims } from './claims.ts';

it('hands out each row once, however the threads interleave', () => {
  const claims = new Claims(101);
  const running = [0, 1, 2].map((thread) => claims.rowsFor(thread, 3)[Symbol.iterator]());
  const rows = [];
  for (let turn = 0; running.length > 0; turn++) {
    const index = (turn * turn) % running.length;
    const { done, value } = running[index].next();
    if (done) running.splice(index, 1);
    else rows.push(value);
  }
  expect(rows.sort((a, b) => a - b)).toEqual(Array.from({ length: 101 }, (_, y) => y));
  expect(claims.awaitRest()).toBe(true);
});

it('gives the same frame on three threads, and the others do compute rows', async () => {
  const a20 = new A20({ sharedMemory: true });
  a20.play(capture('linux-hdmi-player').trace());
  const alone = a20.frame({ testCards: true });
  const stop = await useThreads(a20, 3);
  const { pixels } = a20.chip;
  const computeRows = pixels.computeRows.bind(pixels);
  // The calling thread holds back until the others have taken every band.
  pixels.computeRows = (job, rows) => {
    const { bytes, frameStart } = pixels.heap;
    for (const deadline = Date.now() + 30_000; bytes[frameStart + 3] === 0 && Date.now() < deadline;);
    expect(bytes[frameStart + 3], 'the first row, made by another thread').toBe(255);
    computeRows(job, rows);
  };
  const shared = withView(openView(a20.chip, { testCards: true }), (picture) => pixels.toImage(picture));
  await stop();
  expectSameBytes(shared.data, alone.data);
});

it('refuses a chip whose memory is not shared', async () => {
  await expect(useThreads(new A20(), 2)).rejects.toThrow('sharedMemory: true');
});

it.each(SCENES.filter(({ name }) => /^(debe-interlace|defe-deinterlace-adaptive)$/.test(name)))(
  'renders $name with --threads 2',
  async (scene) => {
    const { data } = await readPng(await renderScene(scene, '--threads', '2'));
    expectSameBytes(data, (await readPng(`goldens/${scene.name}.png`)).data);
  },
);
