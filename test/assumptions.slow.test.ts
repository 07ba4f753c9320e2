/** Every assumption is reported by a scene, and each of its rivals changes what that scene gives. */
import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { ASSUMPTIONS } from '../src/soc/assumptions.ts';
import { listOutputs, screenPicture } from '../src/view/screens.ts';
import { SCENES, type AssumptionScene } from './support/assumption-scenes.ts';
import { Board } from './support/board.ts';
import { scriptScene } from './support/coverage.ts';

async function run({ script, before, after }: AssumptionScene, assume = {}) {
  const a20 = new Board({ assume });
  const { chip } = a20;
  const hash = createHash('md5');
  before?.(a20);
  if (script) await scriptScene('scene', script).play(a20, () => undefined);
  const seen = after?.(a20);
  hash.update(ArrayBuffer.isView(seen) ? seen : JSON.stringify(seen ?? ''));
  for (const output of listOutputs(chip)) hash.update(chip.pixels.toBytes(screenPicture(chip, output)));
  for (const { start, end } of chip.dram.written.ranges)
    hash.update(`${start}`).update(chip.dram.read(start, end - start));
  return { result: hash.digest('hex'), reported: a20.assumptions.map(({ name, choice }) => `${name}=${choice}`) };
}

it.each(ASSUMPTIONS)('$name', async ({ name, choices }) => {
  expect(Object.keys(SCENES), 'it needs a scene in test/support/assumption-scenes.ts').toContain(name);
  const results = new Map<string, string>();
  for (const choice of Object.keys(choices)) {
    const { result, reported } = await run(SCENES[name], results.size > 0 ? { [name]: choice } : {});
    expect(reported).toContain(`${name}=${choice}`);
    expect(results.get(result), `the choice that gives the same result as ${choice}`).toBeUndefined();
    results.set(result, choice);
  }
});

it('has no scene for an assumption that is gone, and reports none for a plain picture', async () => {
  expect(Object.keys(SCENES).filter((scene) => !ASSUMPTIONS.some(({ name }) => name === scene))).toEqual([]);
  expect((await run({ script: 'include parts/lake-layer.a20' })).reported).toEqual([]);
});
