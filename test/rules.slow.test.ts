import { describe, expect, it } from 'vitest';
import { RULES } from '../src/index.ts';

const files = Object.entries(import.meta.glob('./rules/*.ts', { eager: true }));

describe.each(files)('%s', (_file, { cases }) => {
  it.each(cases)('$rule: $what', async (each) => {
    const [fired, silent] = [await each.fires(), await each.silent()];
    expect(fired.map(({ rule }) => rule)).toContain(each.rule);
    expect(silent.map(({ rule }) => rule)).not.toContain(each.rule);
    each.expect?.(fired, silent);
  });
});

it('every rule has a case in test/rules/ in which it fires, and one in which it stays silent', () => {
  const tested = new Set(files.flatMap(([, { cases }]) => cases.map(({ rule }) => rule)));
  expect([...tested].sort()).toEqual(RULES.map(({ name }) => name).sort());
});
