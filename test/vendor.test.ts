/** What Allwinner's own display and G2D drivers wrote, held to what they were asked to show. */
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Checker } from '../src/check/checker.ts';
import { Board } from './support/board.ts';

const FOLDER = 'test/fixtures/vendor';
const traceOf = (name: string) => gunzipSync(readFileSync(`${FOLDER}/${name}.a20.gz`)).toString();

/** The quarters of every picture: top left, top right, bottom left, bottom right. */
const COLOURS = [
  [200, 40, 40],
  [40, 200, 40],
  [40, 40, 200],
  [128, 128, 128],
];
/** The same in limited-range BT.601. */
const YUV = [
  [91, 104, 198],
  [131, 81, 69],
  [66, 198, 117],
  [126, 128, 128],
];

const quarter = (x: number, y: number, width: number, height: number) =>
  2 * Number(2 * y >= height) + Number(2 * x >= width);

function argb(width: number, height: number) {
  const words = COLOURS.map(([r, g, b]) => 0xff000000 + (r << 16) + (g << 8) + b);
  const pixels = new Uint32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (const x of [0, width / 2])
      pixels.fill(words[quarter(x, y, width, height)], y * width + x, y * width + x + width / 2);
  }
  return pixels;
}

/** A plane of `parts` of YUV. With `tiled`, it lies in tiles of 32x32 bytes. */
function plane(width: number, height: number, parts: number[], tiled = false) {
  const bytes = new Uint8Array(width * (height + 32));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = tiled ? (y >> 5) * 32 * width + (x >> 5) * 1024 + (y & 31) * 32 + (x & 31) : y * width + x;
      bytes[at] = YUV[quarter(x, y, width, height)][parts[x % parts.length]];
    }
  }
  return bytes;
}

const tiledVideo = (width, height) => ({
  0x48000000: plane(width, height, [0], true),
  0x48400000: plane(width, height / 2, [1, 2], true),
});

function replay(name: string, memory: Record<number, ArrayBufferView>) {
  const board = new Board();
  const checker = new Checker(board.chip);
  for (const [address, bytes] of Object.entries(memory)) board.writeMemory(Number(address), bytes);
  board.play(traceOf(name), name);
  // The boot driver hands its blocks CPU addresses, which is right for its boards.
  const findings = checker.finish().filter(({ rule, severity }) => severity !== 'note' && rule !== 'cpu-address');
  return { board, rules: findings.map(({ rule }) => rule).sort() };
}

/** The middle of each quarter of a rectangle. */
const middles = (width, height, left = 0, top = 0) =>
  [1, 3].flatMap((down) => [1, 3].map((across) => [left + ((across * width) >> 2), top + ((down * height) >> 2)]));

function coloursAt({ width, data }, places: number[][]) {
  return places.map(([x, y]) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)]);
}

const distance = (a: number[][], b: number[][]) =>
  Math.max(...a.flat().map((code, at) => Math.abs(code - b.flat()[at])));

/** An AVI infoframe that announces the YCbCr that the driver sends, with the right checksum. */
const announce = (vic: number, repeats: number, colorimetry: number) =>
  `HDMI.AVI_INFO_PKT[0..1] = ${0x0d0282 + (-(0x91 + 0x50 + colorimetry + vic + repeats) & 255) * 2 ** 24}, ${0x50 + (colorimetry << 8) + (vic << 24)}`;
const HDMI_FAULTS = ['hdmi-colour-space', 'infoframe-checksum'];

/** The trace, the screen, the memory, the findings, the largest error in codes, and writes that mend the driver's fault. */
const DISPLAYS = [
  ['ypbpr-720p', [1280, 720], () => ({ 0x48000000: argb(1280, 720) }), [], 2],
  ['vga-1360x768', [1360, 768], () => ({ 0x48000000: argb(1360, 768) }), [], 0],
  ['lvds-dual', [1920, 1080], () => ({ 0x48000000: argb(1920, 1080) }), [], 0],
  ['lcd-enhanced', [800, 480], () => ({ 0x48000000: argb(800, 480) }), [], 2],
  ['lcd-cursor', [800, 480], () => ({ 0x48000000: argb(800, 480) }), [], 0],
  ['hdmi-720p-scaled', [1280, 720], () => ({ 0x48000000: argb(640, 360) }), HDMI_FAULTS, 3, announce(4, 0, 0x58)],
  ['hdmi-576i-cropped', [720, 576], () => tiledVideo(736, 576), HDMI_FAULTS, 3, announce(21, 1, 0x58)],
] as const;

describe('the display driver', () => {
  it.each(DISPLAYS)('%s', (name, [width, height], memory, expected, tolerance, mend = '') => {
    const { board, rules } = replay(name, memory());
    if (mend) board.play(mend);
    const screen = board.frame();
    expect([screen.width, screen.height, rules]).toEqual([width, height, expected]);
    expect(distance(coloursAt(screen, middles(width, height)), COLOURS)).toBeLessThanOrEqual(tolerance);
  });

  it.each([
    ['pal', []],
    ['svideo', ['tve-no-dac']],
  ])('%s keeps grey, and is told that it converts by BT.709', (name, expected) => {
    const { board, rules } = replay(name, { 0x48000000: argb(720, 576) });
    expect([rules, board.findings.some(({ rule }) => rule === 'ycbcr-standard-mismatch')]).toEqual([expected, true]);
    // What the driver writes once the board's settings give DACs 0 and 1 luma and chroma.
    if (name === 'svideo') board.play('0x01c0a008 = 0x433f0113');
    const shown = coloursAt(board.frame(), middles(720, 576));
    expect(distance(shown.slice(3), COLOURS.slice(3))).toBeLessThanOrEqual(1);
    expect(distance(shown, COLOURS)).toBeLessThan(32);
  });

  it('lcd-cursor puts 32x32 pixels at 100, 50', () => {
    const screen = replay('lcd-cursor', { 0x48000000: argb(800, 480) }).board.frame();
    const covered = coloursAt(screen, [
      [99, 50],
      [100, 49],
      [132, 81],
      [131, 82],
      [100, 50],
      [131, 81],
    ]).map((rgb) => rgb.join() !== COLOURS[0].join());
    expect(covered).toEqual([false, false, false, false, true, true]);
  });

  it('lcd-yuv-layer shows its layer at 400, 40', () => {
    const { board, rules } = replay('lcd-yuv-layer', {
      0x48000000: argb(800, 480),
      0x4a000000: plane(640, 180, [2, 0, 1, 0]),
    });
    expect(rules).toEqual([]);
    expect(distance(coloursAt(board.frame(), middles(320, 180, 400, 40)), COLOURS)).toBeLessThanOrEqual(2);
  });

  it('lcd-vpp darkens the two dark colours, and keeps the two at mid level', () => {
    const { board, rules } = replay('lcd-vpp', tiledVideo(1280, 720));
    const changes = coloursAt(board.frame(), middles(800, 480)).map((rgb, at) => rgb[at % 3] - COLOURS[at][at % 3]);
    expect([rules, changes.map((change) => (Math.abs(change) <= 2 ? 0 : Math.sign(change)))]).toEqual([
      [],
      [-1, 0, -1, 0],
    ]);
  });
});

describe('the G2D driver', () => {
  const [SOURCE, TARGET] = [0x41000000, 0x42000000];
  const half = (colours: number[][], other: number[]) =>
    colours.map((rgb) => rgb.map((code, lane) => (code + other[lane]) / 2));
  const nv12 = () => ({
    [SOURCE]: plane(320, 180, [0]).subarray(0, 57_600),
    [SOURCE + 57_600]: plane(320, 90, [1, 2]),
  });

  it.each([
    ['g2d-rotate', middles(180, 180), [COLOURS[0], COLOURS[2], COLOURS[0], COLOURS[2]]],
    ['g2d-stretch', middles(200, 150, 20, 10), COLOURS],
    ['g2d-from-nv12', middles(320, 180), COLOURS],
    ['g2d-plane-alpha', middles(320, 180), half(COLOURS, [0x20, 0x30, 0x60])],
    ['g2d-blended-fill', middles(320, 180).filter(([x]) => x < 160), half([COLOURS[0], COLOURS[2]], [255, 0, 0])],
  ])('%s', (name, places, expected) => {
    const { board, rules } = replay(name, name === 'g2d-from-nv12' ? nv12() : { [SOURCE]: argb(320, 180) });
    const shown = places.map(([x, y]) => [...board.readMemory(TARGET + 4 * (320 * y + x), 3)].reverse());
    expect(rules).toEqual([]);
    expect(distance(shown, expected), `${shown.join(' ')}`).toBeLessThanOrEqual(2);
  });

  it('g2d-to-nv12', () => {
    const { board, rules } = replay('g2d-to-nv12', { [SOURCE]: argb(320, 180) });
    const shown = middles(320, 180).map(([x, y]) => [
      board.read8(TARGET + 320 * y + x),
      ...board.readMemory(TARGET + 320 * (180 + (y >> 1)) + x, 2),
    ]);
    expect(rules).toEqual([]);
    expect(distance(shown, YUV)).toBeLessThanOrEqual(1);
  });
});

it('has a test for every trace', () => {
  const source = readFileSync('test/vendor.test.ts', 'utf8');
  expect(readdirSync(FOLDER).filter((file) => !source.includes(`'${file.split('.')[0]}'`))).toEqual([]);
});
