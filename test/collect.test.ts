import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { A20, DriverCheck } from '../src/index.ts';
import { collectionPlan } from '../src/trace/collect/plan.ts';
import { a20sim, scratch } from './support/cli.ts';
import { Dice, wrappedUp } from './support/dressing.ts';
import { pixelAt, readPng } from './support/pictures.ts';

const STORED = 'test/fixtures/stored/collected';
const stored = (name: string) => gunzipSync(readFileSync(`${STORED}/${name}.txt.gz`)).toString();

/** Looking at a screen takes most of a check's time, and an empty buffer needs no look. */
const withoutMemory = (text: string) => text.replace(/::a20sim memory[^:]*/, '');

function checked(text: string) {
  const a20 = new A20();
  const check = new DriverCheck(a20);
  a20.play(text);
  return { a20, problems: check.finish().flatMap(({ rule, severity }) => (severity === 'note' ? [] : rule)) };
}

it('plans no read that has an effect, and none without its bus gate', () => {
  const plan = collectionPlan();
  const addresses = plan.flatMap(({ base, spans, tables }) =>
    [...spans, ...tables.flatMap((each) => each.spans)].flatMap(({ offset, words }) =>
      Array.from({ length: words }, (_, at) => base + offset + 4 * at),
    ),
  );
  expect(addresses).toEqual(expect.arrayContaining([0x01e60800, 0x01c16514, 0x01c1651c, 0x01c20064, 0x01c2086c]));
  for (const harmful of [0x01c0c068, 0x01c0d068, 0x01c16400, 0x01c16518]) expect(addresses).not.toContain(harmful);
  // The bits of AHB_GATING1, from pages 53 to 55 of the manual.
  const bits = {
    TVD: 1,
    TVE0: 2,
    TVE1: 3,
    TCON0: 4,
    TCON1: 5,
    CSI0: 8,
    CSI1: 9,
    HDMI: 11,
    DEBE0: 12,
    DEBE1: 13,
    DEFE0: 14,
    DEFE1: 15,
    MP: 18,
  };
  const gated = plan.filter(({ name }) => name !== 'CCU' && name !== 'PIO');
  const busGates = gated.map(({ name, gates }) => [
    name,
    gates.find(({ register }) => register.offset === 0x64)?.shift,
  ]);
  expect(Object.fromEntries(busGates)).toEqual(bits);
});

describe('a collected file', () => {
  it.each(['debugfs', 'devmem'])('through %s shows its frame buffer', async (name) => {
    const { bytes } = await a20sim(['render', `${STORED}/${name}.txt.gz`, '--screen', '0', '-o', '-']);
    expect(pixelAt(await readPng(bytes), 100, 100)).toBe(0x2050a0);
  });

  it.each([
    ['debugfs', [33_300, 74_250]],
    ['devmem', [74_250]],
    ['uboot', [74_250]],
  ])('through %s gives the pixel clocks', async (name, clocks) => {
    const { outputs } = JSON.parse((await a20sim(['explain', `${STORED}/${name}.txt.gz`, '--json'])).stdout);
    expect(outputs.map(({ mode }) => mode.clockKHz)).toEqual(clocks);
  });

  it('is held to its own DRM state, and plugs in its own monitor', () => {
    const text = withoutMemory(stored('devmem'));
    const { a20, problems } = checked(text);
    expect([problems, a20.chip.hdmi.monitor !== undefined]).toEqual([[], true]);
    expect(checked(text.replace('0x01e60820: 0x00000000', '0x01e60820: 0x00000040')).problems).toContain('asked-plane');
  });

  it('serves as a mode, a DRM state and an EDID', async () => {
    const file = scratch({ 'board.txt': stored('devmem') })('board.txt');
    const { status, stdout, stderr } = await a20sim(['check', file, '--asked', file, '--edid', file]);
    expect([status, stdout], stderr).toEqual([0, expect.stringContaining('0 errors, 0 warnings')]);
    expect((await a20sim(['setup', file])).stdout).toContain('1280x720');
  });

  it('survives mail and logs', () => {
    const text = withoutMemory(stored('debugfs'));
    const lines = text.trimEnd().split('\n');
    const words = ({ chip }: A20) =>
      chip.blocks.map(({ registers: file }) => file.layout.slots.map((slot) => slot && file.read(slot.offset)));
    const clean = checked(text);
    for (const seed of [1, 2, 3]) {
      const { a20, problems } = checked(wrappedUp(new Dice(seed), lines));
      expect([words(a20), problems]).toEqual([words(clean.a20), []]);
    }
  });

  it.each([
    ['a row', /^0808: .*\n/m],
    ['a clock', /^clock=de-be0 .*\n/m],
    ['a line of the EDID', /^ 00 ff ff .*\n/m],
    ['a line of the frame buffer', /^d64=.*\n(?=d64=.*\nd64=.*\n::)/m],
    ['its end', /::a20sim edid[^]*/],
  ])('that has lost %s says so', (_name, part) => {
    expect(checked(stored('debugfs').replace(part, '')).problems).toContain('input-damaged');
  });

  it.each(['sh', 'uboot'])('is not confused with the %s script', async (form) => {
    const { stdout } = await a20sim(['collect', '--form', form]);
    expect((await a20sim(['explain', '-'], stdout)).stderr).toMatch(/this is the script that collects/);
  });
});
