/** The page's worker, run in Node. */
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { decodePicture as decodeInNode } from '../src/media/pictures.ts';
import { findTarget } from '../src/soc/names.ts';
import { gather } from '../src/web/gather.ts';
import { boardLines } from '../src/web/page/board-lines.ts';
import { layOut } from '../src/web/page/diagram-layout.ts';
import { Bench } from '../src/web/page/model/bench.ts';
import { Files } from '../src/web/page/model/files.ts';
import { decodePicture } from '../src/web/page/model/pictures.ts';
import { Replay } from '../src/web/page/model/replay.ts';
import { Scene } from '../src/web/page/model/scene.ts';
import { REGISTERS, searchRegisters } from '../src/web/page/register-index.ts';
import { EMPTY_PROJECT } from '../src/web/project.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';
import { expectSameBytes, pixelAt, randomBytes, randomWords, readPng } from './support/pictures.ts';
import { plainScreen } from './support/view.ts';

const urlOf = (content) => URL.createObjectURL(new Blob([content]));
const dropped = (files) => Object.entries(files).map(([name, content]) => ({ name, url: urlOf(content) }));
const editOf = (path, value) => ({ address: findTarget(path).address, field: findTarget(path).field?.name, value });
const rendered = async (...args) => readPng((await a20sim(['render', ...args, '-o', '-'])).bytes);

async function projectOf({ inputs, memory }) {
  const placements = memory.filter((arg) => arg !== '--mem').map((arg) => arg.split('@'));
  const { project, contents } = await gather({
    inputs,
    memory: placements.map(([file, at]) => ({ file, address: Number(at) })),
  });
  return { ...project, files: project.files.map((file) => ({ ...file, url: urlOf(contents.get(file.url)) })) };
}

const bench = new Bench();

async function play(project, wish = {}) {
  const outcome = await bench.play({ project, edits: [], ...wish });
  expect(outcome.failure).toBeUndefined();
  return outcome;
}

/** Each stage has a place of its own in the diagram, and a trace that starts with the pixel that it shows. */
function expectTraceable({ stages }) {
  const { cells } = layOut(stages);
  expect(new Set([...cells.values()].map((cell) => JSON.stringify(cell))).size).toBe(stages.length);
  const next = randomWords(1);
  for (const { id, size } of stages.filter((stage) => stage.size)) {
    const [x, y] = [next() % size.width, next() % size.height];
    expect(bench.trace(id, x, y)[0].colour & 0xffffff, id).toBe(pixelAt(bench.image(id), x, y));
  }
}

describe('the examples of the site', () => {
  const examples = JSON.parse(readFileSync('dist/site/examples.json', 'utf8')).slice(1);

  it('are many', () => expect(examples.length).toBeGreaterThan(10));

  it.each(examples)('$name equals its golden, and its pixels can be traced', async ({ name, project }) => {
    const files = project.files.map((file) => ({ ...file, url: urlOf(readFileSync(`dist/site/${file.url}`)) }));
    const whole = await play({ ...project, files });
    const stop = whole.timeline.markers.find(({ marker }) => marker === project.at)?.index;
    const { snapshot } = stop === undefined ? whole : await play({ ...project, files }, { stop });
    const screen = project.screen === undefined ? snapshot.stages[0].id : `screen${project.screen}`;
    expectSameBytes(bench.image(screen).data, (await readPng(`goldens/${name}.png`)).data);

    expectTraceable(snapshot);
  });
});

describe("a pixel's trace", () => {
  it('names the layers that reach the blender, and their addresses', async () => {
    await play(await projectOf({ inputs: ['examples/debe-layers.a20'], memory: [] }));
    const places = [
      { title: 'Layer 3', x: 146, y: 48 },
      { title: 'Layer 2', x: 110, y: 14 },
      { title: 'Layer 1', x: -16, y: 20 },
    ];
    fc.assert(
      fc.property(fc.nat(219), fc.nat(119), (x, y) => {
        const ball = places.find((at) => x >= at.x && x < at.x + 64 && y >= at.y && y < at.y + 64);
        const above = ball ? [ball.title, 0x41100000 + 4 * (64 * (y - ball.y) + x - ball.x)] : [];
        const steps = bench.trace('screen0', x, y).map(({ title, address }) => address ?? title);
        const lake = ['Layer 0', 0x41000000 + 4 * (320 * y + x)];
        expect(steps).toEqual(['Screen 0', 'TCON0', 'DEBE0 out', 'Blender', ...above, ...lake]);
      }),
    );
  });

  it.each(['linux-nv12-tiled', 'linux-yuyv', 'linux-yvyu-scaled', 'linux-rgb888', 'linux-composite-ntsc'])(
    'in %s gives addresses whose bytes really make the pixel',
    async (name) => {
      const replay = new Replay(new Files(await projectOf(capture(name))));
      await replay.play(undefined, { abandoned: false, breathe: async () => {} });
      const { probe, snapshot } = new Scene(replay, []);
      const [{ dram }, [screen]] = [replay.chip, snapshot.stages];
      const top = screen.outlines.at(-1);
      const made = (steps) => steps.filter(({ address }) => address === undefined);
      fc.assert(
        fc.property(fc.nat(top.width - 1), fc.nat(top.height - 1), (across, down) => {
          const trace = () => probe.trace(screen.id, top.x + across, top.y + down);
          const before = trace();
          const reads = before.filter(({ address }) => address !== undefined);
          expect(reads.length).toBeGreaterThan(0);
          const { address, bytes } = reads[0];
          dram.write(dram.deviceAddress(address), Uint8Array.of(bytes[0] ^ 0x80));
          expect(made(trace())).not.toEqual(made(before));
          dram.write(dram.deviceAddress(address), Uint8Array.of(bytes[0]));
        }),
        { numRuns: 10 },
      );
    },
  );
});

describe('stops', () => {
  it("count a trace's vblanks and markers, and a marker shows what --at does", async () => {
    const flips = capture('linux-flips');
    const project = await projectOf(flips);
    const { timeline } = await play(project);
    expect(timeline.stops).toBe(flips.trace().match(/drm_vblank_event|tracing_mark_write/g).length);
    expect(timeline.markers.map(({ marker }) => marker)).toEqual(flips.trace().match(/shown-\d/g));
    for (const { index, marker } of timeline.markers.slice(1, 3)) {
      await play(project, { stop: index });
      const expected = await rendered(...flips.inputs, ...flips.memory, '--at', marker);
      expectSameBytes(bench.image('screen0').data, expected.data, marker);
    }
  });

  it('fall on each frame of a long wait', async () => {
    const files = dropped({ 'a.a20': `${plainScreen(1)}wait 5 frames\nDEBE0.BACKCOLOR = 2\n` });
    const project = { ...EMPTY_PROJECT, inputs: ['a.a20'], files };
    expect((await play(project)).timeline.stops).toBe(5);
    const { snapshot } = await play(project, { stop: 2 });
    expect(snapshot.stop).toMatchObject({ frame: 3, source: { line: 5 } });
    expect(pixelAt(bench.image('screen0'), 0, 0)).toBe(1);
  });
});

describe('edits', () => {
  it('export as lines that give the same picture, loads included', async () => {
    const video = capture('linux-yvyu-scaled');
    const project = await projectOf(video);
    const edits = [
      editOf('DEBE0.LAYCOOR[1].LAY_XCOOR', -7),
      editOf('DEFE0.BYPASS.CSC_BYPASS_EN', 1),
      editOf('DEFE0.CH0_VERTCOEF[0]', 0x10101010),
    ];
    await play(project);
    let before = bench.image('screen0');
    for (let count = 1; count <= edits.length; count++) {
      const { snapshot } = await play(project, { edits: edits.slice(0, count) });
      const path = scratch({ 'edits.txt': boardLines(snapshot.writes.flat(), count % 2 ? 'devmem' : 'mw') });
      const image = bench.image('screen0');
      expect(Buffer.compare(image.data, before.data), `edit ${count}`).not.toBe(0);
      expectSameBytes(image.data, (await rendered(...video.inputs, path('edits.txt'), ...video.memory)).data);
      before = image;
    }
  });

  it('of any small fields leave a pipeline that can be drawn and traced', async () => {
    const project = await projectOf({ inputs: ['examples/defe-scaler.a20'], memory: [] });
    const small = REGISTERS.filter(({ block, register }) => /^(DE.E|TCON)0/.test(block) && register.count <= 4).flatMap(
      ({ address, register }) =>
        register.fields.filter(({ width }) => width <= 4).map(({ name, width }) => ({ address, field: name, width })),
    );
    const edit = fc
      .constantFrom(...small)
      .chain(({ width, ...target }) => fc.nat(2 ** width - 1).map((value) => ({ ...target, value })));
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 30, maxLength: 40 }), async (edits) => {
        expectTraceable((await play(project, { edits })).snapshot);
      }),
      { numRuns: 10 },
    );
  });

  it('are previewed as a replay then shows them, with no test card left behind', async () => {
    const project = await projectOf({ inputs: capture('linux-argb8888').inputs, memory: [] });
    const edits = [editOf('DEBE0.LAYLINEWIDTH[0]', 32 * 500)];
    await play(project);
    const { writes } = bench.preview(edits[0], 1);
    const previewed = bench.image('screen0');
    expect((await play(project, { edits })).snapshot.writes).toEqual(writes);
    expectSameBytes(previewed.data, bench.image('screen0').data);
  });

  it('say when a line has to guess the other fields', async () => {
    const project = await projectOf({ inputs: ['examples/debe-layers.a20'], memory: [] });
    const edits = [editOf('CCU.AHB_GATING1.FE0', 1), editOf('DEBE0.MODCTL.LAY1_EN', 0)];
    expect(boardLines((await play(project, { edits })).snapshot.writes.flat(), 'mw').split('\n')).toEqual([
      'mw.l 0x01c20064 0x00005010  # CCU.AHB_GATING1.FE0 = 1 (the other fields are guessed)',
      'mw.l 0x01e60800 0x00000d03  # DEBE0.MODCTL.LAY1_EN = 0',
      '',
    ]);
  });
});

describe('dropped files', () => {
  const [ball, lake] = ['ball', 'lake'].map((name) => readFileSync(`examples/pictures/${name}.png`));
  const arrange = async (project, files) => (await bench.arrange(project, dropped(files))).project;

  it('are sorted into inputs, memory and what scripts name', async () => {
    const project = await arrange(EMPTY_PROJECT, {
      'z.txt': 'DEBE0.BACKCOLOR = 1',
      'main.a20': 'include parts/screen.a20\nload pictures/ball.png @ 0x41000000',
      'screen.a20': plainScreen(1),
      'ball.png': ball,
      'mem-74100000.bin': 'text by chance',
      buffer: new Uint8Array(64),
      'regmap/1e60000.display-backend/registers': '804: 00000001',
      'regmap/1e60000.display-backend/name': 'nodev',
    });
    expect(project.inputs).toEqual(['main.a20', 'regmap/1e60000.display-backend/registers', 'z.txt']);
    expect(project.memory).toEqual([{ file: 'buffer' }, { file: 'mem-74100000.bin', address: 0x74100000 }]);
    await play(project);
  });

  it('show a lone picture, and keep it for the registers that follow', async () => {
    const alone = await arrange(await arrange(EMPTY_PROJECT, { 'ball.png': ball }), { 'lake.png': lake });
    await play(alone);
    expectSameBytes(bench.image('screen0').data, (await readPng(lake)).data);

    const { inputs } = capture('linux-nv12-tiled');
    const { snapshot } = await play(await arrange(alone, { 'trace.txt.gz': readFileSync(inputs[0]) }));
    const expected = await rendered(...inputs, '--mem', `examples/pictures/lake.png@${snapshot.addresses[0]}`);
    expectSameBytes(bench.image(snapshot.stages[0].id).data, expected.data);
  });

  it.each([
    [
      'board_defconfig',
      'CONFIG_VIDEO_LCD_MODE="x:480,y:272,depth:24,pclk_khz:9000,le:10,ri:5,up:3,lo:8,hs:30,vs:5,sync:3"',
    ],
    ['board.txt.gz', readFileSync('test/fixtures/stored/collected/devmem.txt.gz')],
  ])('give the screen that render gives for %s', async (name, content) => {
    const { snapshot } = await play(await arrange(EMPTY_PROJECT, { [name]: content }));
    const expected = await rendered(scratch({ [name]: content })(name));
    expectSameBytes(bench.image(snapshot.stages[0].id).data, expected.data);
  });

  it('may be a profile, whose rules then apply', async () => {
    const [script, profile] = ['examples/debe-layers.a20', 'test/fixtures/stored/profile.json'];
    const plain = await projectOf({ inputs: [script], memory: [] });
    const { snapshot } = await play(await arrange(plain, { 'board.json': readFileSync(profile) }));
    const expected = await rendered(script, '--assume', 'blend-arithmetic=plus-one');
    expect(Buffer.from(expected.data).equals((await rendered(script)).data)).toBe(false);
    expectSameBytes(bench.image(snapshot.stages[0].id).data, expected.data);
    expect(snapshot.assumptions).toContainEqual(expect.objectContaining({ choice: 'plus-one', profile: 'settled' }));
  });

  it.each([
    [{ 'a.a20': 'include b.a20' }, 'cannot read b.a20: drop it on the page too'],
    [{ 'a.a20': plainScreen(1), '41000000.png': ball.subarray(0, 100) }, 'cannot read 41000000.png as a picture'],
    [{ 'a.a20': plainScreen(1), '41000000.bin.gz': 'no gzip' }, 'the gzip data is damaged'],
    [{ 'a.txt': '' }, 'no register access found'],
  ])('that cannot be used say why (%#)', async (files, message) => {
    const { failure } = await bench.play({ project: await arrange(EMPTY_PROJECT, files), edits: [] });
    expect(failure.message).toContain(message);
  });

  it('decode as PNGs to the bytes that the command gets', async () => {
    const kinds = fc.record({
      width: fc.integer({ min: 1, max: 19 }),
      height: fc.integer({ min: 1, max: 9 }),
      channels: fc.constantFrom(3, 4),
      space: fc.constantFrom('srgb', 'b-w', 'rgb16', 'grey16'),
      options: fc.constantFrom({}, { progressive: true }, { colours: 2 }, { colours: 16 }, { palette: true }),
    });
    await fc.assert(
      fc.asyncProperty(kinds, async ({ width, height, channels, space, options }) => {
        const noise = sharp(randomBytes(width * height * channels, width), { raw: { width, height, channels } });
        const png = await noise.toColourspace(space).png(options).toBuffer();
        expectSameBytes((await decodePicture(png, 'a.png')).data, (await decodeInNode(png, 'a.png')).data);
      }),
    );
  });
});

it.each([
  ['debe0.modctl.lay0_en', ['DEBE0.MODCTL']],
  ['1e60804', ['DEBE0.BACKCOLOR']],
  ['debe1 background colour', expect.arrayContaining(['DEBE1.BACKCOLOR'])],
  ['no such thing', []],
])('the search for "%s" finds its registers', (query, names) => {
  expect(searchRegisters(query).map(({ name }) => name)).toEqual(names);
});
