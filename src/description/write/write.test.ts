import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitLines } from '../../trace/lines.ts';
import { readStatement } from '../read.ts';
import { fromPorches, onOutput } from '../timing.ts';
import { DESCRIPTION_FORMS, writeDescription } from './index.ts';

const between = (min, max) => fc.integer({ min, max });
const axis = fc.tuple(between(64, 2048), between(0, 300), between(1, 100), between(0, 300));
const flag = fc.boolean();
const depth = fc.constantFrom(16, 18, 24);
const phase = between(0, 2);
const anyClock = between(2000, 150_000);

const timing = (clock, interlaced = fc.constant(false)) =>
  fc
    .tuple(clock, axis, axis, fc.record({ hsyncHigh: flag, vsyncHigh: flag, interlaced }))
    .map((parts) => fromPorches(...parts));
const panel = (output, settings) => fc.record({ output: fc.constant(output), panel: settings });
const edges = { deLow: flag, drivesOnFallingEdge: flag };
const MAPPINGS = [
  { depth: 18, lvds18Bit: true, jeida: false },
  { depth: 24, lvds18Bit: false, jeida: false },
  { depth: 24, lvds18Bit: false, jeida: true },
];
const merged = (...parts) => fc.tuple(...parts).map((values) => Object.assign({}, ...values));
const LINUX = fc.oneof(
  panel('lcd', fc.record({ depth, ...edges })),
  panel('lvds', merged(fc.record(edges), fc.constantFrom(...MAPPINGS))),
);
const VENDOR = fc.record({
  depth,
  ...edges,
  clockPhase: phase,
  invertedData: between(0, 0xffffff),
  gamma: fc.option(fc.array(between(0, 0xffffff), { minLength: 256, maxLength: 256 }), { nil: undefined, freq: 2 }),
});
const bus = (name, fields) => fc.record({ bus: fc.constant(name), busFields: fc.record(fields) });
const BUSES = fc.oneof(
  fc.constant({ bus: 'parallel' }),
  bus('serial RGB', { RGB888_SM0: phase, RGB888_SM1: phase }),
  bus('CCIR656', { YUV_SM: between(0, 3), F_DELAY: phase }),
  bus('i80', { CPU_MOD: between(0, 7) }),
  bus('TTL', { STVH: between(0, 4095), REVD: between(0, 1023) }),
);
const screen = between(0, 1);

/** For each form, every description that it has the words for. */
const HELD = {
  dts: merged(fc.record({ timing: timing(anyClock, flag), screen }), LINUX).filter(
    (mode) => mode.output === 'lcd' || mode.screen === 0,
  ),
  defconfig: merged(
    fc.record({ timing: timing(anyClock) }),
    fc.oneof(
      panel('lcd', fc.record({ depth, clockPhase: phase })),
      panel('lvds', merged(fc.record({ clockPhase: phase }), fc.constantFrom(...MAPPINGS.slice(0, 2)))),
    ),
  ),
  fex: merged(
    fc.record({ timing: timing(between(2, 150).map((mhz) => 1000 * mhz)), screen }),
    fc.oneof(
      panel('lcd', merged(VENDOR, BUSES)),
      panel('lvds', merged(VENDOR, fc.record({ dualLink: flag, jeida: flag, lvds18Bit: flag, crossedPairs: flag }))),
    ),
  ),
  modeline: fc.record({ timing: timing(anyClock, flag) }),
  'drm-mode': merged(fc.record({ timing: timing(anyClock, flag) }), LINUX),
};

const source = { file: 'f', line: 1 };

function readBack(text) {
  const { modes, faults } = readStatement(splitLines(text), 'written');
  expect(faults.filter(({ severity }) => severity === 'error')).toEqual([]);
  const [mode] = modes;
  const { timing, panel = {}, ...rest } = mode.output ? onOutput(mode, mode.output) : mode;
  return { ...rest, timing: { interlaced: false, ...timing }, panel: { depth: 24, gamma: undefined, ...panel } };
}

it.each(DESCRIPTION_FORMS)('reads back from the form %s the description that it wrote', (form) => {
  const property = fc.property(HELD[form], (mode) => {
    const { text, losses } = writeDescription({ source, ...mode }, form);
    expect(losses).toEqual([]);
    expect(readBack(text)).toMatchObject(mode);
  });
  fc.assert(property, { numRuns: 30 });
});

it.each(['dts', 'defconfig', 'modeline', 'drm-mode'])('names what the form %s cannot hold', (form) => {
  const property = fc.property(HELD.fex, (mode) => {
    const { text, losses } = writeDescription({ source, ...mode, screen: 0 }, form);
    const { timing, panel } = readBack(text);
    const names = (words) => losses.some((loss) => loss.startsWith(words));
    expect(timing).toEqual(mode.timing);
    expect(names('the clock phase')).toBe((panel.clockPhase ?? 0) !== mode.panel.clockPhase);
    expect(names('the depth')).toBe(panel.depth !== mode.panel.depth);
    expect(names('the gamma table')).toBe(mode.panel.gamma !== undefined);
    expect(names('the number of LVDS links')).toBe(mode.panel.dualLink === true);
    expect(names('the bus')).toBe((mode.panel.bus ?? 'parallel') !== 'parallel');
  });
  fc.assert(property, { numRuns: 10 });
});
