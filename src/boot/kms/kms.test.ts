import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { lacks } from '../../../test/support/needs.ts';
import { difference, pixelAt } from '../../../test/support/pictures.ts';
import { findMode } from '../../core/standard-modes.ts';
import { findFfmpeg } from '../../media/ffmpeg.ts';
import { generateCases } from './cases.ts';
import type { Layer } from './commit.ts';
import { compose } from './compose.ts';
import { MODIFIER, type Device, type Property } from './device.ts';
import { comparePictures } from './difference.ts';
import { pack } from './pack.ts';
import { Stage } from './stage.ts';

const linear = (fourcc: string) => ({ fourcc, modifier: MODIFIER.linear });

function deviceWith(fourccs: string[], advertised: Record<string, string[]> = {}): Device {
  const property = (names: string[]): Property => ({
    id: 1,
    value: 0n,
    isImmutable: false,
    choices: new Map(names.map((name, index) => [name, BigInt(index)])),
  });
  const properties = new Map(Object.entries(advertised).map(([name, choices]) => [name, property(choices)]));
  return {
    crtcs: [{ id: 1, properties: new Map() }],
    connectors: [{ id: 2, properties: new Map(), name: 'DPI-1', crtcs: 1, modes: [findMode('480x272')] }],
    planes: [3, 4].map((id) => ({ id, properties, crtcs: 1, layouts: fourccs.map(linear) })),
  };
}

const device = deviceWith(['XR24']);
const stage = new Stage(device, device.connectors[0], 0, findMode('480x272'));
const SIZE = { width: 64, height: 48 };
const whole = (fourcc: string, more = {}) => stage.layer(linear(fourcc), { size: [64, 48], at: [0, 0], ...more });
const asked = (...layers: Layer[]) => compose(SIZE, layers, pack);

describe.skipIf(lacks('ffmpeg', findFfmpeg()))('the reference, against ffmpeg', () => {
  const decode = (input: Uint8Array, format: string, filter: string) => {
    const args = `-v error -f rawvideo -pix_fmt ${format} -s 64x48 -i - -vf ${filter} -f rawvideo -pix_fmt rgba -`;
    return { ...SIZE, data: execFileSync(findFfmpeg() as string, args.split(' '), { input }) };
  };

  it.each([
    ['XR24', 'bgr0', 0],
    ['BX24', '0rgb', 0],
    ['RG24', 'bgr24', 0],
    ['RG16', 'rgb565le', 1],
    ['UYVY', 'uyvy422', 3],
    ['NV21', 'nv21', 3],
    ['YU11', 'yuv411p', 3],
  ])('reads %s as ffmpeg reads %s', (fourcc, format, most) => {
    const layer = whole(fourcc);
    const image = decode(pack(layer.content).bytes, format, 'scale=flags=bilinear+accurate_rnd+full_chroma_int');
    expect(difference(asked(layer).image, image).largest).toBeLessThanOrEqual(most);
  });

  it('crops, scales and converts full-range BT.709 as ffmpeg does', () => {
    const options = {
      crop: [8, 6, 40, 30],
      scaledTo: [64, 48],
      encoding: 'ITU-R BT.709 YCbCr',
      range: 'YCbCr full range',
    };
    const layer = whole('YU24', options);
    const filter =
      'crop=40:30:8:6,scale=64:48:in_color_matrix=bt709:in_range=full:flags=bilinear+accurate_rnd+full_chroma_int';
    expect(
      difference(asked(layer).image, decode(pack(layer.content).bytes, 'yuv444p', filter)).largest,
    ).toBeLessThanOrEqual(2);
  });
});

describe('the reference', () => {
  it("blends by DRM's three formulas", () => {
    const [below, above] = [whole('XR24'), whole('AR24', { seed: 2, isTinted: true, alpha: 0x8000 })];
    const [x, y] = [50, 10];
    const [blue, , , alpha] = pack(above.content).bytes.subarray(4 * (64 * y + x));
    const [under, plane, pixel] = [pixelAt(asked(below).image, x, y) & 255, 0x8000 / 0xffff, alpha / 255];
    const blended = (blend: Layer['blend']) => pixelAt(asked(below, { ...above, blend }).image, x, y) & 255;
    expect(pixel).toBeCloseTo(0.56, 1);
    expect(blended('None')).toBe(Math.round(plane * blue + (1 - plane) * under));
    expect(blended('Pre-multiplied')).toBe(Math.round(plane * blue + (1 - plane * pixel) * under));
    expect(blended('Coverage')).toBe(Math.round(plane * pixel * blue + (1 - plane * pixel) * under));
    expect(blended(undefined)).toBe(blended('Pre-multiplied'));
  });

  it('lays tiles out row by row, 32 by 32', () => {
    const { content } = whole('NV12');
    const [plain, tiled] = [pack(content), pack({ ...content, modifier: MODIFIER.tiled })];
    expect(tiled.planes).toEqual([
      { pitch: 64, offset: 0 },
      { pitch: 64, offset: 4096 },
    ]);
    expect(tiled.bytes.subarray(3 * 1024 + 5 * 32).slice(0, 32)).toEqual(
      plain.bytes.subarray(37 * 64 + 32).slice(0, 32),
    );
  });

  it.each([
    ['a shift of one pixel', 'NV12', { at: [1, 0] }],
    ['swapped chroma', 'NV12', {}],
    ['the wrong matrix', 'NV12', { encoding: 'ITU-R BT.709 YCbCr' }],
    ['the wrong range', 'NV12', { range: 'YCbCr full range' }],
    ['alpha that is one step short of opaque', 'XR24', { alpha: 0xfe00 }],
  ])('does not tolerate %s', (name, fourcc, mistake) => {
    const [right, wrong] = [whole(fourcc), whole(fourcc, mistake)];
    const { Y, U, V } = pack(right.content).components;
    const swapped = () => ({ ...pack(right.content), components: { Y, U: V, V: U } });
    const shown = compose(SIZE, [wrong], name === 'swapped chroma' ? swapped : pack).image;
    expect(comparePictures(asked(right), asked(right).image)).toBeUndefined();
    expect(comparePictures(asked(right), shown)).toMatch(/pixels wrong/);
  });
});

describe('the cases', () => {
  const namesFor = (...args: Parameters<typeof deviceWith>) =>
    generateCases(deviceWith(...args)).cases.map(({ name }) => name);

  it('follow what is advertised', () => {
    const plain = namesFor(['XR24']);
    const rich = namesFor(['XR24', 'AR24', 'NV12'], {
      alpha: [],
      zpos: [],
      'pixel blend mode': ['Coverage'],
      COLOR_RANGE: ['YCbCr full range'],
    });
    expect(plain.join()).not.toMatch(/NV12|alpha|zpos|colour/);
    const expected = [
      'format/NV12',
      'scale/NV12/up',
      'alpha/NV12/scaled',
      'zpos/1-0',
      'alpha/ARGB8888/Coverage',
      'colour/NV12/YCbCr-full-range',
    ];
    expect(rich).toEqual(expect.arrayContaining(expected));
    expect(rich).toEqual([...new Set(rich)]);
  });

  it('keep modes that share a name', () => {
    const twins = deviceWith(['XR24']);
    const [mode] = twins.connectors[0].modes;
    twins.connectors[0].modes.push({ ...mode, clockKHz: 9999, htotal: (mode.htotal * 9999) / mode.clockKHz });
    expect(
      generateCases(twins)
        .cases.filter(({ name }) => name.includes('/mode/'))
        .map(({ name }) => name),
    ).toEqual(['DPI-1-pipe0/mode/480x272-59', 'DPI-1-pipe0/mode/480x272-59-9999kHz']);
  });

  it('name the formats that they cannot draw', () => {
    expect(generateCases(deviceWith(['XR24', 'C8  '])).unknown).toEqual(['C8__']);
  });
});
